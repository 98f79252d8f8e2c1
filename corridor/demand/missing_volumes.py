"""Volumes that are needed and not there: in the whole study, or in some of its periods."""

import numpy as np

from corridor.arrays import Ints, Mask, where_true
from corridor.demand.impossible_flows import exit_row_hint
from corridor.demand.traffic_columns import TrafficColumns, has_gaps
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

MOST_SEGMENTS_NAMED = 12
"""A larger network without any volume gets one message, and not one for each entry and ramp."""


def require_volumes(net: Network, columns: TrafficColumns, log: Log) -> None:
    has_volume = columns["volume"].is_stated
    has_on_volume = columns["on_volume"].is_stated
    has_exit_flow = columns["off_volume"].is_stated | columns["off_pct"].is_stated

    has_any = (has_volume | has_on_volume | has_exit_flow).any()
    if not has_any and not log.errors and len(net) > MOST_SEGMENTS_NAMED:
        log.error(f"{net.name} has no volume at any entry. Fill in its volume column, or give --demand or --counts.")
        log.check()

    for segment in net.in_users_order(net.is_entry & ~has_volume):
        text = "is an entry but has no volume. Enter its volume, or link it to the segment before."
        _refuse(net, segment, "volume", text, log)

    for segment in net.in_users_order(net.has_rowless_on_ramp & ~has_on_volume):
        text = (
            "has no second inflow. Enter its on_volume, or lead a ramp to it "
            "(and name that in on_ramp if the mainline enters here)."
        )
        _refuse(net, segment, "on_volume", text, log)

    for segment in net.in_users_order(net.has_exit & ~has_exit_flow):
        if (net.places[segment], "off_pct") not in log.errors:
            text = f"has no exit flow. Enter its off_volume or off_pct.{exit_row_hint(net, segment)}"
            _refuse(net, segment, "off_volume", text, log)

    for ring in net.rings:
        if not has_volume[ring.anchors].any() and not columns["off_pct"].is_stated[ring.segments].any():
            log.error(
                f"{net.name}: {listing(net.ids[ring.segments])} form a ring, and ramp volumes alone do not fix the "
                "flow that circles it. Enter the volume of one of them, or one exit as off_pct.",
                ("cycle", int(ring.segments.min())),
            )


def _refuse(net: Network, segment: int, column: str, text: str, log: Log) -> None:
    """A segment whose kind or inflows are wrong may not need the figure at all."""
    place = net.places[segment]
    if (place, "kind") not in log.errors and (place, "inflow") not in log.errors:
        log.error(f"{place} {text}", (place, column))


def warn_of_constant_volumes(net: Network, columns: TrafficColumns, demand_name: str, log: Log) -> None:
    """With several periods, a volume that only the segment table has was probably forgotten."""
    needed = {"volume": net.is_entry, "on_volume": net.has_rowless_on_ramp, "off_volume": net.has_exit}

    constant = []
    for name, is_needed in needed.items():
        for segment in where_true(is_needed & (columns[name].fixed > 0)):
            constant.append(f"{net.ids[segment]}:{name}")

    if constant:
        log.warn(f"{demand_name} has no figures for {listing(constant)}: those of {net.name} hold in every period.")


def complete_periods(
    net: Network, columns: TrafficColumns, starts_a_flow: Mask, periods: Periods, demand_name: str, log: Log
) -> Ints:
    """The periods in which every needed figure is there. The others are reported and left out."""
    needed = {
        "volume": starts_a_flow,
        "on_volume": net.has_rowless_on_ramp,
        "off_volume": net.has_exit,
        "off_pct": net.has_exit,
    }

    is_incomplete = np.zeros(len(periods), bool)
    with_gaps = []
    for name, is_needed in needed.items():
        for segment, series in columns[name].series.items():
            if is_needed[segment] and has_gaps(series):
                gaps = _gaps(columns, name, segment)
                if gaps.any():
                    is_incomplete |= gaps
                    with_gaps.append(f"{net.ids[segment]}:{name}")

    if is_incomplete.all():
        log.error(f"{demand_name}: no period has all its volumes. Fill in {listing(with_gaps)}.")
        return np.arange(len(periods))

    if is_incomplete.any():
        log.warn(
            f"{demand_name}: {is_incomplete.sum()} of {len(periods)} periods are not rated, as {listing(with_gaps)} is "
            f"empty in them: {listing(map(periods.text, where_true(is_incomplete)), 4)}."
        )

    complete = np.flatnonzero(~is_incomplete)
    _warn_of_gaps_in_heavy_shares(net, columns, complete, demand_name, log)
    return complete


def _gaps(columns: TrafficColumns, name: str, segment: int) -> Mask:
    """An exit needs only one of its volume and its share."""
    if name in ("off_volume", "off_pct"):
        return np.isnan(columns["off_volume"].figures(segment)) & np.isnan(columns["off_pct"].figures(segment))

    return np.isnan(columns[name].figures(segment))


def _warn_of_gaps_in_heavy_shares(
    net: Network, columns: TrafficColumns, rated: Ints, demand_name: str, log: Log
) -> None:
    for name in ("heavy_pct", "on_heavy_pct", "off_heavy_pct"):
        ids = [net.ids[segment] for segment, series in columns[name].series.items() if has_gaps(series[rated])]
        if ids:
            log.warn(
                f"{demand_name}: the {name} of {listing(ids)} is empty in some periods, and takes its default there."
            )
