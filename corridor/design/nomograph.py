"""The LOS curves of a junction type, and the junctions of a study that lie on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Floats
from corridor.demand.flows import Flows
from corridor.errors import CorridorError, listing, suggestion
from corridor.methods import rural
from corridor.methods.hbs import junction_types
from corridor.methods.hbs.checks import METERED_FAMILIES, CurveCheck
from corridor.methods.hbs.equations import service_ratio
from corridor.methods.hbs.method import Hbs
from corridor.methods.letters import E
from corridor.parameters import JunctionType, Parameters, type_name
from corridor.result.study import Study
from corridor.schema import LETTERS

DENSITY = "veh/km"
DENSITY_STEP = 1.0
NARROW_ROAD_PCH = 2500
FLOW_STEP_ON_NARROW_ROADS = 100.0
FLOW_STEP = 200.0
ROUNDING = 1e-9


class Point(NamedTuple):
    """A junction in its worst period."""

    id: str
    main: float
    ramp: float
    x: float


@dataclass(frozen=True)
class Curves:
    name: str
    about: str
    unit: str
    most_main: float
    ramp_limits: Callable[[Floats], Floats]
    """The most on the ramp for each of A to E, by the through traffic."""
    points: pd.DataFrame

    def table(self) -> pd.DataFrame:
        if self.unit == DENSITY:
            name = "k_main"
            step = DENSITY_STEP
        else:
            name = "q_main"
            step = FLOW_STEP_ON_NARROW_ROADS if self.most_main <= NARROW_ROAD_PCH else FLOW_STEP

        main = np.append(np.arange(0, self.most_main - ROUNDING, step), self.most_main)
        by_letter = dict(zip(LETTERS, self.ramp_limits(main), strict=False))
        return pd.DataFrame({name: main, **by_letter})


def find_type(name: str, parameters: Parameters) -> JunctionType:
    junction_type = junction_types.find_type(type_name(name), parameters.junction_types)
    if junction_type is None:
        known = list(parameters.junction_types)
        raise CorridorError(f"'{name}' is no junction type. Give one of {listing(known, 40)}.{suggestion(name, known)}")

    return junction_type


def service_volumes(junction_type: JunctionType, q_main: Floats, limits: Sequence[float]) -> Floats:
    """The most pc/h on the ramp, with a row for each limit (Wu and Lemke, eq. 6)."""
    x_main = q_main / junction_type.c_main
    ratios = [service_ratio(x_main, limit, junction_type.a, junction_type.b, junction_type.c) for limit in limits]
    return junction_type.c_ramp * np.array(ratios)


def curves(
    name: str, parameters: Parameters, study: Study | None, metered: bool, speeds: tuple[float, float] | None
) -> Curves:
    name = type_name(name)
    if name in rural.RURAL_TYPES:
        return _rural_curves(name, parameters, study, speeds)

    return _freeway_curves(name, parameters, study, metered)


def _table_of(points: list[Point]) -> pd.DataFrame:
    return pd.DataFrame(points, columns=list(Point._fields))


def _flows_at_its_worst(study: Study, junction: int) -> Flows:
    return study.demand.flows(study.worst_period[[junction]])


def _freeway_curves(name: str, parameters: Parameters, study: Study | None, metered: bool) -> Curves:
    junction_type = find_type(name, parameters)
    if metered and junction_type.family not in METERED_FAMILIES:
        raise CorridorError(
            f"Metering moves the limits only for types E 1 and E 2, not for {name}. Leave --metered out."
        )

    capacities = f"C_ramp = {junction_type.c_ramp:g}, C_main = {junction_type.c_main:g} pc/h"
    about = [f"a = {junction_type.a:g}, {capacities} ({junction_type.source})"]
    if metered:
        about.append("metered")
    if study:
        about.append("junction check only, without queues")

    limits = parameters.limits["hbs_metered" if metered else "hbs"]
    return Curves(
        name=name,
        about=" · ".join(about),
        unit="pc/h",
        most_main=junction_type.c_main,
        ramp_limits=lambda q_main: service_volumes(junction_type, q_main, limits),
        points=_table_of(_freeway_points(study, name) if study else []),
    )


def _freeway_points(study: Study, name: str) -> list[Point]:
    """The junctions of this type, and the weaves whose exit end is."""
    if not isinstance(study.method, Hbs):
        raise CorridorError(f"{name} is a freeway type: plot a result of --method hbs on it.")

    net = study.net
    checks = study.method.checks

    points = []
    for junction, junction_type in enumerate(checks.types.junctions.types):
        weave_row = junction - net.weaves.start
        if net.is_weave[junction] and checks.types.exit_ends.types[weave_row].name == name:
            exit_end = checks.ratios(_flows_at_its_worst(study, junction)).exit_end
            points.append(_point(f"{net.ids[junction]} (exit end)", exit_end, weave_row))
        elif junction_type.name == name:
            points.append(
                _point(net.ids[junction], checks.ratios(_flows_at_its_worst(study, junction)).junction, junction)
            )

    return points


def _point(label: str, check: CurveCheck, row: int) -> Point:
    return Point(label, main=check.q_main[row, 0], ramp=check.q_ramp[row, 0], x=check.x[row, 0])


def _rural_curves(name: str, parameters: Parameters, study: Study | None, speeds: tuple[float, float] | None) -> Curves:
    """In densities; or in flows, at given speeds of the major road and the ramp."""
    sum_limits = rural.sum_limits(name, parameters.limits)
    own_limits = np.array(parameters.limits["rural_lane"])
    main_speed, ramp_speed = speeds or (1.0, 1.0)

    def ramp_limits(main: Floats) -> Floats:
        left_for_the_ramp = sum_limits[:, None] - main / main_speed
        return ramp_speed * np.clip(left_for_the_ramp, 0, own_limits[:, None])

    about = "HBS 2015 for rural highways"
    if speeds:
        about += f", at {main_speed:g} km/h on the major road and {ramp_speed:g} on the ramp"

    return Curves(
        name=name,
        about=about,
        unit="veh/h" if speeds else DENSITY,
        most_main=sum_limits[E] * main_speed,
        ramp_limits=ramp_limits,
        points=_table_of(_rural_points(study, name, main_speed, ramp_speed) if study else []),
    )


def _rural_points(study: Study, name: str, main_speed: float, ramp_speed: float) -> list[Point]:
    method = study.method
    if not isinstance(method, rural.Rural):
        raise CorridorError(f"{name} is a rural type: plot a result of --method rural on it.")

    points = []
    for row, junction in enumerate(method.rows.tolist()):
        if method.types[row] == name:
            flows = _flows_at_its_worst(study, junction)
            densities = method.densities(flows)
            point = Point(
                id=study.net.ids[junction],
                main=densities.k_main[row, 0] * main_speed,
                ramp=densities.k_ramp[row, 0] * ramp_speed,
                x=method.rate_covered(flows).x[row, 0],
            )
            points.append(point)

    return points
