"""Refuses flows that cannot be: exits that take more than arrives, and cycles that do not add up."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, any_in_row, where_true
from corridor.demand.flows import ChosenPeriods, Flows, ramp_to_ramp_range
from corridor.demand.solver import Stuck
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

SLACK_VPH = 1e-4
"""Rounding may break a rule by this much."""

RING_SLACK_VPH = 0.5


class Messages(NamedTuple):
    """Where the faults of one block of periods go, and how its periods are named."""

    log: Log
    periods: Periods
    period_of_column: Ints

    @classmethod
    def for_block(cls, earlier: Log, periods: Periods, chosen: ChosenPeriods) -> "Messages":
        """Each block has a log of its own, since blocks run side by side."""
        log = Log()
        log.errors = dict(earlier.errors)
        return cls(log, periods, np.arange(len(periods))[chosen])

    def when(self, column: int) -> str:
        return in_period(self.periods, self.period_of_column[column])


def in_period(periods: Periods, period: int) -> str:
    return f" in period '{periods.text(period)}'" if periods.named else ""


def exit_row_hint(net: Network, junction: int) -> str:
    """Demand templates give an exit's flow on its ramp."""
    if net.off_ramp[junction] < 0:
        return ""

    return f" The volume of '{net.ids[net.off_ramp[junction]]}' serves as its off_volume."


def refused_segments(net: Network, log: Log) -> list[int]:
    """Those whose kind or inflows are already refused, so that nothing can be said about their flow."""
    if not log.errors:
        return []

    return where_true([(place, "inflow") in log.errors or (place, "kind") in log.errors for place in net.places])


def _first_faults(is_wrong: Mask) -> list[tuple[int, int]]:
    """Each row that is wrong, with the first column in which it is."""
    return [(row, int(is_wrong[row].argmax())) for row in where_true(any_in_row(is_wrong))]


def check_flows(net: Network, flows: Flows, messages: Messages) -> None:
    if _refuse_large_exits(net, flows, messages):
        return

    _refuse_impossible_exit_shares(net, flows, messages)
    _refuse_impossible_ramp_to_ramp(net, flows, messages)


def _refuse_large_exits(net: Network, flows: Flows, messages: Messages) -> bool:
    rows = net.weaves_and_diverges
    arriving = flows.volume[rows]
    leaving = flows.off_volume[rows]

    is_too_large = leaving > arriving + SLACK_VPH
    if not is_too_large.any():
        return False

    # After such an exit the flow is negative, and every later exit looks too large as well.
    for row, column in _first_faults(is_too_large & (arriving >= 0)) or _first_faults(is_too_large):
        junction = rows.start + row
        messages.log.error(
            f"{net.places[junction]}: the exit takes {leaving[row, column]:g} veh/h{messages.when(column)}, but only "
            f"{arriving[row, column]:g} arrive. Lower its off_volume, or raise the volumes upstream."
            f"{exit_row_hint(net, junction)}",
            (net.places[junction], "off_volume"),
        )

    return True


def _refuse_impossible_exit_shares(net: Network, flows: Flows, messages: Messages) -> None:
    rows = net.weaves_and_diverges
    if np.array_equal(flows.heavy_share[rows], flows.off_heavy_share[rows]):
        return

    heavy_arriving = flows.volume[rows] * flows.heavy_share[rows]
    heavy_leaving = flows.off_volume[rows] * flows.off_heavy_share[rows]
    classes = {
        "heavy vehicles": (heavy_arriving, heavy_leaving),
        "cars": (flows.volume[rows] - heavy_arriving, flows.off_volume[rows] - heavy_leaving),
    }

    for vehicles, (arriving, leaving) in classes.items():
        for row, column in _first_faults(leaving > arriving + SLACK_VPH):
            place = net.places[rows.start + row]
            messages.log.error(
                f"{place}: the exit takes {leaving[row, column]:g} {vehicles} an hour{messages.when(column)}, but only "
                f"{arriving[row, column]:g} arrive. Correct its off_heavy_pct, or the heavy shares upstream.",
                (place, "off_heavy_pct"),
            )


def _refuse_impossible_ramp_to_ramp(net: Network, flows: Flows, messages: Messages) -> None:
    if np.isnan(flows.ramp_to_ramp).all():
        return

    least, most = ramp_to_ramp_range(net, flows.volume, flows.on_volume, flows.off_volume)
    stated = np.broadcast_to(flows.ramp_to_ramp, least.shape)

    for row, column in _first_faults((stated < least - SLACK_VPH) | (stated > most + SLACK_VPH)):
        weave = net.weaves.start + row
        messages.log.error(
            f"{net.places[weave]}: ramp_to_ramp is {stated[row, column]:g} veh/h{messages.when(column)}, but its ramps "
            f"carry {flows.on_volume[weave, column]:g} on and {flows.off_volume[weave, column]:g} off. "
            f"Enter from {least[row, column]:g} to {most[row, column]:g}.",
            (net.places[weave], "ramp_to_ramp"),
        )


def refuse_closed_cycle(net: Network, stuck: Stuck, messages: Messages) -> None:
    cycle = where_true(net.downstream([stuck.node]) & net.upstream([stuck.node]))
    messages.log.error(
        f"{net.name}: traffic can never leave the cycle of {listing(net.ids[cycle], 12)}{messages.when(stuck.period)}. "
        "Give one of its exits an off_pct between 0 and 100.",
        ("cycle", cycle[0]),
    )


def refuse_unbalanced_rings(net: Network, anchors: Ints, surplus: Floats, unit: str, messages: Messages) -> None:
    """`surplus` is how much more comes back to each anchor than it sent off."""
    for row in where_true(any_in_row(np.abs(surplus) > RING_SLACK_VPH)):
        column = int(np.abs(surplus[row]).argmax())
        place = net.places[anchors[row]]
        messages.log.error(
            f"{place} lies on a ring whose entries and exits differ by {surplus[row, column]:+g} {unit}"
            f"{messages.when(column)}. Balance them, give one exit as off_pct, or pass the volumes as --counts.",
            (place, "ring"),
        )
