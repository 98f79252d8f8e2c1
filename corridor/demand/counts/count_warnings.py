"""The warnings on suspect figures, and on the roads that the counts do not cover."""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, any_in_row, where_true
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.placing import PlacedCounts
from corridor.demand.counts.reasons import TEXTS, Reason, is_faulty, is_left_out
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

MOST_COUNTS_NAMED = 8
"""For each reason."""


def warn_of_suspects(name: str, placed: PlacedCounts, reasons: Ints, keep_suspect: bool, log: Log) -> None:
    is_dropped = is_left_out(reasons) & (not keep_suspect)
    if is_dropped.any():
        verdict = "looks faulty and is left out" if is_dropped.sum() == 1 else "look faulty and are left out"
        log.warn(
            f"{name}: {is_dropped.sum()} of {np.isfinite(placed.volume).sum()} figures {verdict}. "
            f"{_by_reason(placed, reasons, is_dropped)} See the table 'counts'. To use them, give --keep-suspect."
        )

    is_kept = is_faulty(reasons) & ~is_dropped
    if is_kept.any():
        log.warn(
            f"{name}: some figures look faulty, but are still in the fit: check or remove them. "
            f"{_by_reason(placed, reasons, is_kept)}"
        )

    is_closed = reasons == Reason.CLOSED
    if is_closed.any():
        log.warn(
            f"{name}: the road is taken as closed at {_counts_text(placed, is_closed)}, as other counts bear out that "
            "it has no traffic. If the detectors were out, empty these figures."
        )


def warn_of_lowered_flows(name: str, arcs: Arcs, lowered_vph: Floats, log: Log) -> None:
    """`lowered_vph` is by arcs."""
    by_segment = np.maximum.reduce([lowered_vph[arc] for arc in (arcs.of_segment, arcs.of_on_ramp, arcs.of_exit)])
    most_first = sorted(where_true(by_segment >= 1), key=lambda segment: -by_segment[segment])
    if most_first:
        log.warn(
            f"{name}: leaving figures out lowers the flow at {listing(arcs.net.ids[most_first], 4)}, by up to "
            f"{by_segment.max():,.0f} veh/h. The letter there may be too good: compare with --keep-suspect."
        )


def _by_reason(placed: PlacedCounts, reasons: Ints, is_meant: Mask) -> str:
    """Such as "Dead: down (in 07:00). Stuck: up (in 6 periods, first 09:00)."."""
    sentences = []
    for reason in np.unique(reasons[is_meant]):
        text = str(TEXTS[Reason(reason)]).capitalize()
        sentences.append(f"{text}: {_counts_text(placed, is_meant & (reasons == reason))}.")

    return " ".join(sentences)


def _counts_text(placed: PlacedCounts, is_meant: Mask) -> str:
    period_count = is_meant.sum(axis=1)
    most_often_first = sorted(where_true(period_count), key=lambda row: -period_count[row])
    return listing([_count_text(placed, row, is_meant[row]) for row in most_often_first], MOST_COUNTS_NAMED)


def _count_text(placed: PlacedCounts, row: int, is_meant: Mask) -> str:
    periods = where_true(is_meant)
    if len(placed.periods) == 1:
        return str(placed.ids[row])
    if len(periods) == 1:
        return f"{placed.ids[row]} (in {placed.periods.text(periods[0])})"

    return f"{placed.ids[row]} (in {len(periods)} periods, first {placed.periods.text(periods[0])})"


def warn_of_unrated_roads(name: str, net: Network, periods: Periods, is_unrated: Mask, log: Log) -> None:
    is_always_unrated = ~any_in_row(~is_unrated)
    if is_always_unrated.any():
        log.warn(
            f"{name}: no count bears on {_roads_text(net, is_always_unrated)}. There is no volume, letter or rank "
            f"for {is_always_unrated.sum()} of {len(net)} segments. Count there to rate them."
        )

    is_in_a_gap = is_unrated & ~is_always_unrated[:, None]
    if is_in_a_gap.any():
        gaps = listing(map(periods.text, where_true(any_in_row(is_in_a_gap.T))), 4)
        log.warn(
            f"{name}: no count bears on {_roads_text(net, any_in_row(is_in_a_gap))} in {gaps}. "
            "These segments are not rated then, and their worst period may be among those."
        )


def _roads_text(net: Network, is_meant: Mask) -> str:
    """Names each run of such segments by its first one. Mainlines come first."""
    continues_a_run = (net.feeder >= 0) & is_meant[net.feeder]
    is_first = is_meant & ~continues_a_run
    if not is_first.any():
        is_first = is_meant

    names = []
    for is_kind in (~net.is_collector, net.is_collector):
        for segment in net.in_users_order(is_first & is_kind):
            goes_on = net.to[segment] >= 0 and is_meant[net.to[segment]]
            names.append(f"the road from {net.ids[segment]}" if goes_on else net.ids[segment])

    return listing(names)


def warn_of_estimates(name: str, arcs: Arcs, is_open: Mask, estimated_count: int, log: Log) -> None:
    """`is_open` marks the arcs whose flow is an estimate in any period."""
    if not is_open.any():
        return

    # One place for each such flow. Ramps are the likeliest place for a count, so they name it first.
    net = arcs.net
    places = {"": arcs.of_segment, ":on": arcs.of_on_ramp, ":off": arcs.of_exit}
    names: dict[int, str] = {}
    for is_kind in (net.is_ramp, net.is_basic, net.is_diverge, net.is_weave, net.is_merge):
        for segment in net.in_users_order(is_kind):
            for suffix, arc_of in places.items():
                if is_open[arc_of[segment]]:
                    names.setdefault(arc_of[segment], net.ids[segment] + suffix)

    log.warn(
        f"{name}: the counts do not determine {is_open.sum()} of {arcs.count} flows, at {listing(names.values())}. "
        f"{estimated_count} ratings rest on an estimate and are marked in the column 'estimated'. "
        "Count there to settle them."
    )
