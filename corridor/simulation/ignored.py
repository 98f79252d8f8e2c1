"""The inputs that the manual or the wave model may use, and the simulation does not."""

from corridor.arrays import Mask, is_stated
from corridor.errors import listing
from corridor.events.with_events import WithEvents
from corridor.network.model import Network
from corridor.result.study import Study
from corridor.schema import METHOD_COLUMNS, PERIOD_FACTORS, QUEUES

SIMULATED = (
    "speed_limit_kmh",
    "ffs_mph",
    "ramp_ffs_mph",
    "hard_shoulder",
    "accel_length_ft",
    "decel_length_ft",
    "ramp_side",
    "two_sided",
)

OF_THE_ROAD = (
    "grade_pct",
    "terrain",
    "upgrade_loop",
    "metered",
    "meter_vph",
    "capacity",
    "caf",
    "saf",
    "period_caf",
    "period_saf",
    "truck_shift_pct",
    "cross_weave_vph",
    "cross_weave_pct",
)
"""Without these SUMO drives another road than the user's, so each gets a warning. The others set a method's terms."""

CHANGES_NOTHING: dict[str, float | str] = {
    "grade_pct": 0,
    "terrain": "level",
    "caf": 1,
    "saf": 1,
    "period_caf": 1,
    "period_saf": 1,
    "truck_shift_pct": 0,
}


def ignored_columns(net: Network) -> dict[str, Mask]:
    """Each with the segments that state it."""
    ignored = {}
    for column in (*METHOD_COLUMNS, *QUEUES, *PERIOD_FACTORS):
        cells = net.column(column.name)
        states_it = net.flag(column.name) if column.type == "flag" else is_stated(cells)
        if column.name in CHANGES_NOTHING:
            states_it = states_it & (cells != CHANGES_NOTHING[column.name])

        if column.name not in SIMULATED and states_it.any():
            ignored[column.name] = states_it

    return ignored


def ignored_input_warnings(study: Study) -> list[str]:
    net = study.net
    consequence = "The manual's letter or the wave model may differ from SUMO for that reason alone."

    warnings = []
    for name, states_it in ignored_columns(net).items():
        if name in OF_THE_ROAD:
            segments = listing(net.ids[net.in_users_order(states_it)])
            warnings.append(f"The simulation ignores {name} ({segments}). {consequence}")

    demand = study.demand
    if isinstance(demand, WithEvents):
        if demand.notes_on_events and len(study.periods) > 1:
            warnings.append(f"The simulation ignores the events: its road is the same in all periods. {consequence}")
        elif demand.notes_on_events:
            warnings.append("Of the events, the simulation has only the closed lanes, for the whole of their segments.")
        demand = demand.without_events

    series = [f"{net.ids[cell.segment]}:{cell.column}" for cell in demand.road_changes.series]
    if series and len(study.periods) > 1:
        warnings.append(
            f"The simulation ignores the demand's {listing(series, len(series))}: its road is the same in all periods. "
            f"{consequence}"
        )

    return warnings


def ignored_input_statements(study: Study) -> list[str]:
    names = [name for name in ignored_columns(study.net) if name not in OF_THE_ROAD]
    if not names:
        return []

    return [f"The simulation ignores these columns, which only a method can use: {listing(names, len(names))}."]
