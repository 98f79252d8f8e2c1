"""A stated column that a method does not use gets a note, so that nobody takes it for rated."""

from collections.abc import Collection

import numpy as np

from corridor.arrays import Mask, Notes, is_stated
from corridor.network.model import Network
from corridor.network.ramps import ramp_marks
from corridor.schema import METHOD_COLUMNS, SEGMENT_COLUMNS, USED_BY_EVERY_METHOD

RESERVED_LANES = (
    "its reserved lanes are not rated: leave their traffic out, or give them rows of their own with ml_type and "
    "ml_beside, and use the method hcm or hcm71"
)
WHAT_FOLLOWS = {
    "ml_type": ": this managed lane is rated as a general lane, which only hcm and hcm71 avoid",
    "nw_rf": ": only by hcm71",
    "nw_fr": ": only by hcm71",
    "nw_rr": ": only by hcm71",
    "travel_speed_kmh": ": only by tp236",
}


def unused_column_note(name: str) -> str:
    return f"{name} is not used by this method{WHAT_FOLLOWS.get(name, '')}"


def unused_column_notes(net: Network, used: Collection[str], rated: Mask | None = None) -> Notes:
    """Notes for the segments that a method `rated`, by default all, on each column that it has not `used`."""
    notes = {}
    for column in METHOD_COLUMNS:
        if column.name in used or column.name in USED_BY_EVERY_METHOD or column.name not in net.columns:
            continue

        says_something = _says_something(net, column.name)
        if rated is not None:
            says_something &= rated

        notes[unused_column_note(column.name)] = says_something

    if "reserved_lanes" in net.columns:
        has_a_row_beside = np.isin(net.ids, net.texts("ml_beside")[net.is_managed])
        notes[RESERVED_LANES] = (net.numbers("reserved_lanes") > 0) & ~has_a_row_beside

    return notes


def unused_on_ramps_notes(net: Network, names: Collection[str], mend: str) -> Notes:
    """For the columns that a method uses on other segments, but not on a ramp's rows."""
    notes = {}
    for name in names:
        notes[f"{name} is not used by this method on a ramp: {mend}"] = net.is_ramp & _says_something(net, name)

    return notes


def _says_something(net: Network, name: str) -> Mask:
    """The segments for which a column has more than its default. A ramp's mark also speaks for its junctions."""
    column = SEGMENT_COLUMNS[name]
    says_something = is_stated(net.column(name))
    if column.type == "flag" or column.default == "0":
        says_something &= np.asarray(net.numbers(name) != 0)

    if name == "metered":
        says_something |= ramp_marks(net, name).on_ramps
    if name == "upgrade_loop":
        loops = ramp_marks(net, name)
        says_something |= loops.on_ramps | loops.exits

    return says_something
