"""Checks on volumes: those that are missing, impossible, or at odds with a count."""

from collections.abc import Callable

import numpy as np

from corridor.arrays import Array, where_true
from corridor.demand.flows import Chosen, Flows
from corridor.demand.given import Given
from corridor.demand.source import blocks
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

SLACK = 1e-4
MOST_GAPS = 12


def _in(periods: Periods, t: int) -> str:
    return f" in period '{periods.text(t)}'" if periods.named else ""


def _exit_row(net: Network, i: int) -> str:
    """Demand templates give an exit's flow on its ramp."""
    return f" The volume of '{net.ids[net.off_ramp[i]]}' serves as its off_volume." if net.off_ramp[i] >= 0 else ""


def require_volumes(net: Network, given: dict[str, Given], log: Log) -> None:
    counted, exits = given["volume"].present, given["off_volume"].present | given["off_pct"].present
    if not log.errors and not (counted | exits | given["on_volume"].present).any() and len(net) > 12:
        log.error(f"{net.name} has no volume at any entry. Fill in its volume column, or give --demand or --counts.")
        log.check()
    lacks = {
        "volume": ((net.feeder < 0) & ~counted, "is an entry but has no volume. Enter its volume, or link it to the "
                   "segment before."),
        "on_volume": (net.has_on_ramp & (net.on_ramp < 0) & ~given["on_volume"].present, "has no second inflow. Enter its "
                      "on_volume, or lead a ramp to it (and name that in on_ramp if the mainline enters here)."),
        "off_volume": (net.has_exit & ~exits, "has no exit flow. Enter its off_volume or off_pct."),
    }  # fmt: skip
    for column, (wrong, text) in lacks.items():
        for i in net.order[wrong[net.order]]:
            place = net.places[i]
            if not any((place, other) in log.errors for other in ("kind", "inflow", column.replace("_volume", "_pct"))):
                log.error(f"{place} {text}{_exit_row(net, i) * (column == 'off_volume')}", (place, column))
    for ring, anchors in net.rings:
        if not (counted[anchors].any() or given["off_pct"].present[ring].any()):
            log.error(
                f"{net.name}: {listing(net.ids[ring])} form a ring, and ramp volumes alone do not fix the flow that "
                "circles it. Enter the volume of one of them, or one exit as off_pct.",
                ("cycle", int(ring.min())),
            )


def complete_periods(
    net: Network, given: dict[str, Given], starts: Array, periods: Periods, name: str, log: Log
) -> Array:
    """The periods in which every needed figure is there. The others are reported and left out."""
    missing, where = np.zeros(len(periods), bool), []
    needed = {"volume": starts, "on_volume": net.on_ramp < 0, "off_volume": net.has_exit, "off_pct": net.has_exit}
    for column, rows in needed.items():
        for i, values in given[column].series.items():
            if rows[i] and np.isnan(values.sum()):
                gaps = np.isnan(values)
                if column.startswith("off"):
                    gaps = np.isnan(given["off_volume"].row(i)) & np.isnan(given["off_pct"].row(i))
                if gaps.any():
                    missing |= gaps
                    where.append(f"{net.ids[i]}:{column}")
    if missing.all():
        log.error(f"{name}: no period has all its volumes. Fill in {listing(where)}.")
        return np.arange(len(periods))
    if missing.any():
        log.warn(
            f"{name}: {missing.sum()} of {len(periods)} periods are not rated, as {listing(where)} is empty in them: "
            f"{listing(map(periods.text, where_true(missing)), 4)}."
        )
    for column in ("heavy_pct", "on_heavy_pct", "off_heavy_pct"):
        gappy = [net.ids[i] for i, values in given[column].series.items() if np.isnan(values[~missing]).any()]
        if gappy:
            log.warn(f"{name}: the {column} of {listing(gappy)} is empty in some periods, and takes its default there.")
    return np.flatnonzero(~missing)


def check_flows(net: Network, flows: Flows, periods: Periods, when: Array, log: Log) -> None:
    """Refuse exits above the arriving flow, and a ramp-to-ramp flow that the ramps do not allow."""
    rows = slice(net.weaves.start, net.junctions.stop)
    volume, off = flows.volume[rows], flows.off[rows]

    def first(wrong: Array, offset: int) -> list[tuple[int, int, int, str]]:
        found = [(k, int(np.argmax(wrong[k]))) for k in where_true(wrong.any(axis=1))]
        return [(k + offset, k, t, _in(periods, when[t])) for k, t in found]

    over = off - volume > SLACK
    if over.any():
        for i, k, t, period in first(over & (volume >= 0), rows.start) or first(over, rows.start):
            log.error(
                f"{net.places[i]}: the exit takes {off[k, t]:g} veh/h{period}, but only {volume[k, t]:g} arrive. "
                f"Lower its off_volume, or raise the volumes upstream.{_exit_row(net, i)}",
                (net.places[i], "off_volume"),
            )
        return
    if not np.array_equal(flows.heavy[rows], flows.off_heavy[rows]):
        arriving, leaving = volume * flows.heavy[rows], off * flows.off_heavy[rows]
        for what, there, out in (("heavy vehicles", arriving, leaving), ("cars", volume - arriving, off - leaving)):
            for i, k, t, period in first(out - there > SLACK, rows.start):
                log.error(
                    f"{net.places[i]}: the exit takes {out[k, t]:g} {what} an hour{period}, but only {there[k, t]:g} "
                    "arrive. Correct its off_heavy_pct, or the heavy shares upstream.",
                    (net.places[i], "off_heavy_pct"),
                )
    if not np.isnan(flows.ramp_to_ramp).all():
        rows = net.weaves
        on, off, stated = np.broadcast_arrays(flows.on[rows], flows.off[rows], flows.ramp_to_ramp)
        low, high = np.maximum(on + off - flows.volume[rows], 0), np.minimum(on, off)
        for i, k, t, period in first((stated < low - SLACK) | (stated > high + SLACK), rows.start):
            log.error(
                f"{net.places[i]}: ramp_to_ramp is {stated[k, t]:g} veh/h{period}, but its ramps carry {on[k, t]:g} "
                f"on and {off[k, t]:g} off. Enter from {low[k, t]:g} to {high[k, t]:g}.",
                (net.places[i], "ramp_to_ramp"),
            )


def refuse_stuck(net: Network, i: int, periods: Periods, t: int, log: Log) -> None:
    cycle = np.flatnonzero(net.downstream([i]) & net.upstream([i]))
    log.error(
        f"{net.name}: traffic can never leave the cycle of {listing(net.ids[cycle], 12)}{_in(periods, t)}. "
        "Give one of its exits an off_pct between 0 and 100.",
        ("cycle", int(cycle[0])),
    )


def check_rings(net: Network, anchors: Array, gain: Array, unit: str, periods: Periods, when: Array, log: Log) -> None:
    for k in where_true((np.abs(gain) > 0.5).any(axis=1)):
        t = int(np.argmax(np.abs(gain[k])))
        log.error(
            f"{net.places[anchors[k]]} lies on a ring whose entries and exits differ by {gain[k, t]:+g} {unit}"
            f"{_in(periods, when[t])}. Balance them, give one exit as off_pct, or pass the volumes as --counts.",
            (net.places[anchors[k]], "ring"),
        )


def compare_counts(
    net: Network,
    given: dict[str, Given],
    starts: Array,
    heavy_starts: Array,
    periods: Periods,
    flows_in: Callable[[Chosen], Flows],
    log: Log,
) -> None:
    """Report where a figure that starts no flow differs from the flow carried there."""
    unused = {
        "volume": ~starts,
        "on_volume": net.on_ramp >= 0,
        "heavy_pct": ~heavy_starts,
        "on_heavy_pct": net.on_ramp >= 0,
    }
    counted = {name: rows for name in unused if len(rows := np.flatnonzero(unused[name] & given[name].present))}
    worst: dict[tuple[str, int], tuple[float, float, float, int]] = {}
    for block in blocks(len(net), len(periods)) if counted else ():
        flows = flows_in(block)
        parts = {
            "volume": flows.volume,
            "on_volume": flows.on,
            "heavy_pct": flows.heavy,
            "on_heavy_pct": flows.on_heavy,
        }
        for name, rows in counted.items():
            count, carried = np.broadcast_arrays(given[name].block(rows, block), parts[name][rows])
            carried = carried * (100 if name.endswith("pct") else 1)
            if name == "volume":  # On a merge, the count may be of the mainline alone.
                merges = np.flatnonzero(net.has_on_ramp[rows])
                main = carried[merges] - flows.on[rows[merges]]
                carried[merges] = np.where(np.abs(count[merges] - main) < 0.5, main, carried[merges])
            gap = np.nan_to_num(np.abs(count - carried))
            for k, t in enumerate(gap.argmax(axis=1)):
                if gap[k, t] > worst.get((name, rows[k]), (0.5,))[0]:
                    worst[name, rows[k]] = gap[k, t], count[k, t], carried[k, t], block.start + t
    ranked = sorted(worst, key=lambda each: -worst[each][0])
    for name, i in ranked[:MOST_GAPS]:
        size, stated, found, t = worst[name, i]
        unit, digits = ("%", 1) if name.endswith("pct") else ("veh/h", 0)
        mend = " To set it, give on_heavy_pct or off_heavy_pct at the ramps." if digits else ""
        if name == "volume" and not net.has_on_ramp[i]:
            mend = " If another road starts here, add a column 'to' and leave it empty in the row before."
        log.warn(
            f"{net.places[i]}: its {name} is a count of {stated:g} {unit}{_in(periods, t)}, but {found:.{digits}f} "
            f"are carried there, a gap of {size:.{digits}f}. The carried figure is rated.{mend}"
        )
    if len(ranked) > MOST_GAPS:
        rest = listing(dict.fromkeys(net.ids[i] for _, i in ranked[MOST_GAPS:]))
        log.warn(f"{net.name}: smaller gaps between count and flow at {rest}. --counts balances such figures.")
