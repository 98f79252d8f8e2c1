"""The LOS curves of a junction type, and the junctions of a study that lie on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corridor.arrays import Array
from corridor.errors import CorridorError, listing, suggestion
from corridor.methods import rural
from corridor.methods.hbs.equations import service_ratio
from corridor.methods.hbs.method import Hbs
from corridor.methods.hbs.types import look_up
from corridor.parameters import JunctionType, Parameters, type_name
from corridor.result.study import Study
from corridor.schema import LETTERS, WEAVE

POINT_COLUMNS = ["id", "main", "ramp", "x"]


@dataclass(frozen=True)
class Curves:
    name: str
    about: str
    unit: str
    most_main: float
    ramp_limits: Callable[[Array], Array]
    """The most on the ramp for each of A to E, by the through traffic."""
    points: pd.DataFrame

    def table(self) -> pd.DataFrame:
        step = 1.0 if self.unit == "veh/km" else 100.0 if self.most_main <= 2500 else 200.0
        main = np.append(np.arange(0, self.most_main - 1e-9, step), self.most_main)
        name = "k_main" if self.unit == "veh/km" else "q_main"
        return pd.DataFrame({name: main, **dict(zip(LETTERS, self.ramp_limits(main), strict=False))})


def find_type(name: str, parameters: Parameters) -> JunctionType:
    row = look_up(type_name(name), parameters.junction_types)
    if row is None:
        known = list(parameters.junction_types)
        raise CorridorError(f"'{name}' is no junction type. Give one of {listing(known, 40)}.{suggestion(name, known)}")
    return row


def service_volumes(row: JunctionType, q_main: Array, limits: Sequence[float]) -> Array:
    return np.array([row.c_ramp * service_ratio(q_main / row.c_main, x, row.a, row.b, row.c) for x in limits])


def curves(
    name: str, parameters: Parameters, study: Study | None, metered: bool, speeds: tuple[float, float] | None
) -> Curves:
    name = type_name(name)
    if name in rural.TYPES:
        return _rural(name, parameters, study, speeds)
    row = find_type(name, parameters)
    if metered and row.family not in ("E 1", "E 2"):
        raise CorridorError(
            f"Metering moves the limits only for types E 1 and E 2, not for {name}. Leave --metered out."
        )
    limits = parameters.limits["hbs_metered" if metered else "hbs"]
    about = f"a = {row.a:g}, C_ramp = {row.c_ramp:g}, C_main = {row.c_main:g} pc/h ({row.source})"
    about += " · metered" * metered + " · junction check only, without queues" * bool(study)
    points = pd.DataFrame(_junctions(study, name) if study else [], columns=POINT_COLUMNS)
    return Curves(name, about, "pc/h", row.c_main, lambda main: service_volumes(row, main, limits), points)


def _junctions(study: Study, name: str) -> list[tuple[str, float, float, float]]:
    """The junctions of this type, and the weaves' exit ends, each in its worst period."""
    net, method, found = study.net, study.method, []
    if not isinstance(method, Hbs):
        raise CorridorError(f"{name} is a freeway type: plot a result of --method hbs on it.")
    first = net.weaves.start
    for i, row in enumerate(method.plan.types.rows):
        end = net.kind[i] == WEAVE and method.plan.exits.rows[i - first].name == name
        if row.name == name or end:
            parts, k = study.snapshot(study.worst_period[i : i + 1]).rating.parts, i - first
            if end:
                found.append((f"{net.ids[i]} (exit end)", parts.staying[k, 0], parts.leaving[k, 0], parts.x_exit[k, 0]))
            else:
                found.append((net.ids[i], parts.main[i, 0], parts.ramp[i, 0], parts.x_junction[i, 0]))
    return found


def _rural(name: str, parameters: Parameters, study: Study | None, speeds: tuple[float, float] | None) -> Curves:
    """In densities; or in flows, at given speeds of the major road and the ramp."""
    both, alone = rural.sum_limits(name, parameters.limits)[:, None], np.array(parameters.limits["rural_lane"])[:, None]
    on_main, on_ramp = speeds or (1.0, 1.0)
    found = []
    if study and not isinstance(study.method, rural.Rural):
        raise CorridorError(f"{name} is a rural type: plot a result of --method rural on it.")
    if study and isinstance(study.method, rural.Rural):
        for k, i in enumerate(study.method.rows):
            if study.method.types[k] == name:
                values = study.snapshot(study.worst_period[i : i + 1]).rating.parts[1]
                main, ramp, x = (values[each][k, 0] for each in ("k_main", "k_ramp", "x"))
                found.append((study.net.ids[i], main * on_main, ramp * on_ramp, x))

    def ramp_limits(main: Array) -> Array:
        return np.asarray(on_ramp * np.clip(both - main / on_main, 0, alone))

    about = (
        "HBS 2015 for rural highways"
        + f", at {on_main:g} km/h on the major road and {on_ramp:g} on the ramp" * bool(speeds)
    )
    unit = "veh/h" if speeds else "veh/km"
    return Curves(name, about, unit, both[-1, 0] * on_main, ramp_limits, pd.DataFrame(found, columns=POINT_COLUMNS))
