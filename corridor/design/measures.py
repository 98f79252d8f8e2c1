"""The usual measures against a bottleneck, as changes to the segment table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from corridor.arrays import Array
from corridor.methods.hcm.plan import SPEED_CHANGE
from corridor.network.model import Network
from corridor.schema import DIVERGE, FOOT, MERGE, RAMP, WEAVE

Changes = dict[str, dict[str, Any]]


class Measure(NamedTuple):
    size: int
    """Its place in the order from signs to new carriageway."""
    name: str
    changes: Changes
    lane_km: float = 0.0


def measures(net: Network, i: int, method: str, heavy_pct: float) -> Iterator[Measure]:
    """Of measures of the same size and stem, the lesser comes first."""
    kind, name, hcm = net.kind[i], net.ids[i], method == "hcm"
    if kind == MERGE and not hcm:
        yield Measure(1, "ramp metering", {name: {"metered": True}})
        if (points := min(10.0, float(np.floor(heavy_pct)))) > np.nan_to_num(net.numbers("truck_shift_pct")[i]):
            yield Measure(2, f"move trucks to the far lane ({points:g} points)", {name: {"truck_shift_pct": points}})
    if hcm and kind in SPEED_CHANGE:
        column, word, default = SPEED_CHANGE[kind]
        feet = np.nan_to_num(net.column(column)[i], nan=default)
        if feet < 1500:
            yield Measure(3, f"longer {word} lane (1500 ft)", {name: {column: 1500.0}}, (1500 - feet) * FOOT / 1000)
    for metres in (100, 250, 500) if kind == WEAVE else ():
        cells = {"length_m": float(net.length_m[i] + metres)}
        if not np.isnan(net.numbers("short_length_ft")[i]):
            cells["short_length_ft"] = float(net.numbers("short_length_ft")[i] + metres / FOOT)
        yield Measure(3, f"longer weave (+{metres} m)", {name: cells}, metres / 1000)
    behind, ahead = (net.plain_run(links[i], links) for links in (net.previous, net.following))
    stretch = [*(behind if kind >= DIVERGE else []), i, *(ahead if kind != DIVERGE else [])]
    if kind != RAMP and not hcm and not net.is_collector[i]:
        yield Measure(4, "open the hard shoulder", {net.ids[j]: {"hard_shoulder": True} for j in stretch})
    if net.has_on_ramp[i]:
        yield _ramp_lane(net, i, "on", net.on_ramp[i], net.previous)
    if net.has_exit[i]:
        yield _ramp_lane(net, i, "off", net.off_ramp[i], net.following)
    # An added lane starts at a merge and ends at a diverge where there is one at hand.
    first, last = net.previous[[i, *behind][-1]], net.following[[i, *ahead][-1]]
    behind += [first] * bool(first >= 0 and net.kind[first] == MERGE)
    ahead += [last] * bool(last >= 0 and net.kind[last] == DIVERGE)
    if kind == MERGE and net.through_lanes[i] == net.lanes[i]:
        yield _widened(net, 6, "lane gain at the merge", [i, *ahead])
    if kind == DIVERGE and net.through_lanes[i] == net.lanes[i]:
        yield _widened(net, 6, "added lane that drops at the exit", [*behind, i])
    if kind == RAMP:
        yield _widened(net, 5, "another ramp lane", stretch)
    else:
        yield _widened(net, 7, "another through lane", [*behind, i, *ahead])


def _ramp_lane(net: Network, i: int, end: str, ramp: int, links: Array) -> Measure:
    if ramp >= 0 and (net.off_ramp if end == "on" else net.on_ramp)[ramp] == i:  # Straight from an exit to an entry.
        ramp = -1
    lanes = int((net.on_lanes if end == "on" else net.off_lanes)[i]) + 1
    title = f"{'second' if lanes == 2 else 'another'} lane on the {'on-ramp' if end == 'on' else 'exit ramp'}"
    wider = _widened(net, 5, title, [ramp, *net.plain_run(links[ramp], links)] if ramp >= 0 else [])
    cells: dict[str, Any] = {} if ramp >= 0 else {f"{end}_lanes": lanes}
    if net.texts("hbs_type")[i]:
        cells["hbs_type"] = None
    return wider._replace(changes=wider.changes | ({net.ids[i]: cells} if cells else {}))


def _widened(net: Network, size: int, name: str, segments: Iterable[int]) -> Measure:
    """One more lane. A stated type no longer holds then, and a stated capacity grows with the lanes."""
    changes: Changes = {}
    rows = [j for j in dict.fromkeys(segments) if net.lanes[j] < 16]
    for j in rows:
        lanes, shown = int(net.lanes[j]), net.carriageway_lanes[j]
        changes[net.ids[j]] = cells = dict[str, Any](lanes=lanes + 1)
        if net.texts("hbs_type")[j]:
            cells["hbs_type"] = None
        if not np.isnan(net.numbers("capacity")[j]):
            cells["capacity"] = min(50_000.0, float(net.numbers("capacity")[j] * (shown + 1) / shown))
    return Measure(size, name, changes, float(net.length_m[rows].sum() / 1000))
