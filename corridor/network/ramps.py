"""What is said of a ramp holds for the whole ramp, however many rows it has."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Ints, Mask, where_true
from corridor.network.model import NO_SEGMENT, Network


class Ramp(NamedTuple):
    rows: list[int]
    """Empty if it has no row of its own."""
    leaves: int
    """The junction whose exit it is, or NO_SEGMENT."""
    joins: int
    """The junction whose on-ramp it is, or NO_SEGMENT."""


class RampMarks(NamedTuple):
    """Where a flag such as `upgrade_loop` holds."""

    rows: Mask
    """On these basic segments and ramps."""
    on_ramps: Mask
    """On the on-ramp of these junctions."""
    exits: Mask
    """On the exit of these junctions."""


def ramp_marks(net: Network, flag: str) -> RampMarks:
    """Spread a flag over each ramp that has it somewhere.

    It may stand on any of the ramp's rows. On a merge or weave it marks the on-ramp, and on a diverge the exit.
    """
    is_flagged = net.flag(flag)
    marks = RampMarks(is_flagged & net.is_plain, np.zeros(len(net), bool), np.zeros(len(net), bool))

    is_done = np.zeros(len(net), bool)
    for segment in where_true(is_flagged):
        if is_done[segment]:
            continue

        ramp = _ramp_meant_by(net, segment)
        is_done[ramp.rows] = True
        marks.rows[ramp.rows] |= net.is_ramp[ramp.rows]
        if ramp.joins >= 0:
            marks.on_ramps[ramp.joins] = True
        if ramp.leaves >= 0:
            marks.exits[ramp.leaves] = True

    return marks


def _ramp_meant_by(net: Network, segment: int) -> Ramp:
    if net.has_on_ramp[segment]:
        return on_ramp_of(net, segment)
    if net.is_diverge[segment]:
        return exit_of(net, segment)

    return ramp_through(net, segment)


def on_ramp_of(net: Network, junction: int) -> Ramp:
    source = int(net.on_ramp[junction])
    if source >= 0 and net.is_plain[source]:
        return ramp_through(net, source)

    leaves = source if net.on_ramp_is_an_exit[junction] else NO_SEGMENT
    return Ramp([], leaves, junction)


def exit_of(net: Network, junction: int) -> Ramp:
    target = int(net.off_ramp[junction])
    if target >= 0 and net.is_plain[target]:
        return ramp_through(net, target)

    joins = target if net.exit_is_an_on_ramp[junction] else NO_SEGMENT
    return Ramp([], junction, joins)


def ramp_through(net: Network, row: int) -> Ramp:
    """The run of rows of one kind that this row lies in, and the junctions at its ends."""
    rows_upstream = _run_of_one_kind(net, row, net.feeder)
    rows_downstream = _run_of_one_kind(net, row, net.to)
    first_row = rows_upstream[-1]
    last_row = rows_downstream[-1]

    leaves = int(net.feeder[first_row])
    if leaves >= 0 and net.off_ramp[leaves] != first_row:
        leaves = NO_SEGMENT

    joins = int(net.to[last_row])
    if joins >= 0 and net.on_ramp[joins] != last_row:
        joins = NO_SEGMENT

    return Ramp(rows_upstream[::-1] + rows_downstream[1:], leaves, joins)


def _run_of_one_kind(net: Network, row: int, links: Ints) -> list[int]:
    run = []
    for segment in net.plain_run(row, links):
        if net.kind[segment] != net.kind[row]:
            break
        run.append(segment)

    return run
