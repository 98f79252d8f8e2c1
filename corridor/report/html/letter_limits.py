"""The legend's table: each letter's limit on the scales that rate this network, and what else makes an F."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from corridor.measured.speeds import SLOW_SHARE
from corridor.methods.base import Method
from corridor.methods.hbs.method import Hbs
from corridor.methods.hcm.method import Hcm
from corridor.methods.hcm71.method import Hcm71
from corridor.methods.letters import E
from corridor.methods.overlay import Overlay
from corridor.methods.rural import Rural, sum_limits
from corridor.queues.speeds import COVERED_FOR_F
from corridor.report.readable import has_speeds_alone
from corridor.result.measured_study import MeasuredStudy
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.schema import MPH

RATIO = "x"
HCM_DENSITY = "pc/mi/ln"
RURAL_DENSITY = "veh/km"

LimitsByScale = Mapping[str, tuple[float, ...]]


class Scale(NamedTuple):
    segments: str
    """Those that it rates."""
    measure: str
    limits: tuple[float, ...]
    """The upper limits of A to E. That of E may be infinite."""


class ScaleRow(NamedTuple):
    segments: str
    measure: str
    cells: list[str]
    """For A to F."""


class LetterLimits(NamedTuple):
    rows: list[ScaleRow]
    remarks: list[str]


def letter_limits(tables: Tables) -> LetterLimits:
    study = tables.study
    slow = f"A segment is F if its measured speed is below {100 * SLOW_SHARE:g} % of its free speed."
    if has_speeds_alone(study):
        return LetterLimits([], [slow])

    # Closed lanes can move a junction to another scale.
    scales = []
    for method in study.states.methods:
        scales += _scales_of(method, study.settings.parameters.limits)
    rows = [_row(scale, tables.metric) for scale in dict.fromkeys(scales)]

    remarks = _remarks_on_the_method(study, tables.metric)
    if study.settings.queues:
        remarks.append(_remark_on_queues(study.method))
    if isinstance(study, MeasuredStudy):
        remarks.append(slow)

    return LetterLimits(rows, remarks)


def _scales_of(method: Method, limits: LimitsByScale) -> list[Scale]:
    if isinstance(method, Hcm):
        return _hcm_scales(method, limits)
    if isinstance(method, Rural):
        return _rural_scales(method, limits)

    hbs = method.hbs if isinstance(method, Overlay) else method
    assert isinstance(hbs, Hbs), f"{method.title} has no scales in the legend"
    return [Scale("Segments", RATIO, limits["hbs"]), *_metered_scale(method, hbs, limits)]


def _metered_scale(method: Method, hbs: Hbs, limits: LimitsByScale) -> list[Scale]:
    """A meter moves no limit on a junction that another method covers."""
    is_metered = hbs.checks.is_metered
    if isinstance(method, Overlay):
        is_metered = is_metered & ~method.is_covered

    return [Scale("Metered merges", RATIO, limits["hbs_metered"])] if is_metered.any() else []


def _rural_scales(method: Rural, limits: LimitsByScale) -> list[Scale]:
    scales = []
    for rural_type in sorted(set(method.types)):
        of_the_sum = tuple(sum_limits(rural_type, limits).tolist())
        scales.append(Scale(f"{rural_type}, ramp and road", RURAL_DENSITY, of_the_sum))
    if scales:
        scales.append(Scale("Their ramp alone", RURAL_DENSITY, method.ramp_limits))

    return [*scales, Scale("Other segments", RATIO, limits["hbs"]), *_metered_scale(method, method.hbs, limits)]


def _hcm_scales(method: Hcm, limits: LimitsByScale) -> list[Scale]:
    net = method.net
    inputs = method.segments.inputs

    if isinstance(method, Hcm71):
        junctions = [("Merges, diverges, weaves", "hcm71_junction", method.segments.inputs.is_turbulent)]
    else:
        junctions = [
            ("Merges, diverges", "hcm_ramp", inputs.has_influence_area),
            ("Weaves", "hcm_weave", net.is_weave & ~inputs.is_collector_weave),
            ("Weaves on collector roads", "hcm_collector_weave", net.is_weave & inputs.is_collector_weave),
        ]

    scales = [Scale("Basic segments", HCM_DENSITY, limits["hcm_basic"])]
    for segments, name, is_on_the_scale in junctions:
        if is_on_the_scale.any():
            scales.append(Scale(segments, HCM_DENSITY, limits[name]))
    if net.is_ramp.any():
        scales.append(Scale("Ramps (our rule)", RATIO, limits["hbs"]))

    return scales


def _row(scale: Scale, metric: bool) -> ScaleRow:
    measure = scale.measure
    limits: Iterable[float] = [limit for limit in scale.limits if np.isfinite(limit)]

    if measure == RATIO:
        texts = [f"{limit:.2f}" for limit in limits]
    elif measure == HCM_DENSITY and metric:
        measure = "pc/km/ln"
        texts = [f"{limit / MPH:.2f}" for limit in limits]
    else:
        texts = [f"{limit:g}" for limit in limits]

    cells = [f"≤ {text}" for text in texts] + [f"> {texts[-1]}"]
    has_no_limit_for_e = len(texts) == E
    if has_no_limit_for_e:
        cells.append("x > 1")

    return ScaleRow(scale.segments, measure, cells)


def _remarks_on_the_method(study: Study, metric: bool) -> list[str]:
    method = study.method
    if isinstance(method, Hcm):
        remarks = [
            "Any segment is F if its demand exceeds a capacity (x > 1).",
            "A junction that is rated as a basic segment takes those limits: its worksheet shows which hold.",
        ]
        if metric:
            remarks.append("The limits are converted from the manual's pc/mi/ln, which the worksheets use.")
        return remarks

    remarks = ["x is demand over capacity."]
    if isinstance(method, Rural) and method.types:
        remarks.append("A rural junction takes the worse of its two letters, and a caf multiplies their limits.")
    if study.settings.impedance and isinstance(method, Hbs):
        remarks.append("A junction's x includes the impedance by queues from downstream, which can make it F.")

    return remarks


def _remark_on_queues(method: Method) -> str:
    covered = f"a queue covers {100 * COVERED_FOR_F:g} % of it or more"
    if method.rates_by_density:
        return (
            "With queues over time the limits apply to the served flows. A segment is F if it heads a queue. "
            "One in a queue takes the letter of its density over all lanes, if that is worse; "
            f"a ramp is F if {covered}."
        )

    return (
        "With queues over time the limits apply to the served flows. "
        f"A segment is F if it heads a queue, or if {covered}."
    )
