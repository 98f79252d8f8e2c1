"""Warnings for input that is allowed but probably not meant."""

import numpy as np

from corridor.arrays import Floats, Mask, Objects, is_stated, look_up, where_true
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.schema import KINDS, SEGMENT_COLUMNS, VOLUMES, Column

PERCENT_COLUMNS = ("heavy_pct", "on_heavy_pct", "off_heavy_pct", "off_pct")

FLATTEST_GRADE_PCT = 0.1
"""If even the steepest grade is less than this, the grades are probably fractions."""

LENGTH_TOLERANCE_M = 100
LENGTH_TOLERANCE_FACTOR = 2
"""A length is far from that of its line if the two differ by more than both of these."""

SHORT_M = 10
"""If half of the segments are shorter than this, the lengths are probably kilometres or miles."""
TOO_SHORT_M = 3
"""So they are if any segment is shorter than this."""

REVERSED_GAP_FACTOR = 4
"""A line is drawn against the traffic if turning it would make the gaps to its neighbours this many times smaller."""


def warn_of_likely_mistakes(net: Network, measured_m: Floats, log: Log) -> None:
    """`measured_m` holds the lengths of the geometry, with NaN where there is none."""
    for name in PERCENT_COLUMNS:
        warn_of_fractions(net.name, name, net.numbers(name), log)

    _warn_of_grades_as_fractions(net, log)
    _check_cells_on_wrong_kinds(net, log)
    _warn_of_missing_weaving_lanes(net, log)
    _warn_of_lengths_unlike_lines(net, measured_m, log)
    _warn_of_short_lengths(net, measured_m, log)

    if net.lines is not None:
        _warn_of_reversed_lines(net, net.lines, log)


def _warn_of_grades_as_fractions(net: Network, log: Log) -> None:
    steepest_pct = np.nanmax(np.abs(net.numbers("grade_pct")), initial=0)
    if 0 < steepest_pct < FLATTEST_GRADE_PCT:
        log.warn(f"{net.name}: every grade_pct is under {FLATTEST_GRADE_PCT} %. If 0.04 means 4 %, enter 4.")


def _check_cells_on_wrong_kinds(net: Network, log: Log) -> None:
    """A cell that its segment's kind has no use for gets a warning. If traffic would be lost by that, it is refused."""
    for name in net.columns:
        column = SEGMENT_COLUMNS[name]
        if len(column.kinds) == len(KINDS):
            continue

        misplaced = where_true(_says_something(net, name) & ~np.isin(net.kind, column.kinds))
        if not misplaced:
            continue

        right_kinds = " or ".join(KINDS[kind] for kind in column.kinds)
        if not _is_ramp_traffic(column):
            log.warn(f"{net.name}: {name} is not used on {listing(net.ids[misplaced])}; it is for a {right_kinds}.")
            continue

        for segment in misplaced:
            log.error(
                f"{net.places[segment]}, column '{name}': a {net.kind_name(segment)} segment has no such ramp. "
                f"Make it a {right_kinds}, or empty the cell.",
                (net.places[segment], "kind"),
            )


def _says_something(net: Network, name: str) -> Mask:
    """Which cells of a column are neither empty nor 0."""
    cells = net.column(name)
    if cells.dtype == object:
        return is_stated(cells)

    return net.numbers(name) > 0


def _is_ramp_traffic(column: Column) -> bool:
    return column.name == "off_pct" or (column in VOLUMES and column.unit == "veh/h")


def _warn_of_missing_weaving_lanes(net: Network, log: Log) -> None:
    """A weave is wider than its road, unless it is two-sided or states that it has no weaving lanes."""
    lanes_before = look_up(net.carriageway_lanes, net.feeder, missing=0)
    lanes_after = look_up(net.carriageway_lanes, net.to, missing=0)
    is_no_wider = net.lanes <= np.minimum(lanes_before, lanes_after)
    needs_no_lane = net.flag("two_sided") | (net.numbers("weaving_lanes") == 0)

    lacks_lane = net.is_weave & is_no_wider & ~needs_no_lane
    if lacks_lane.any():
        log.warn(
            f"{net.name}: the weave {listing(net.ids[lacks_lane])} has no more lanes than the road on both sides, so "
            "it is rated as a narrowing. A weave's lanes include its weaving lane: add one if that was left out."
        )


def _warn_of_lengths_unlike_lines(net: Network, measured_m: Floats, log: Log) -> None:
    """A ramp may be much longer than its line, since a loop may be drawn straight."""
    length_m = net.length_m
    too_short = measured_m > LENGTH_TOLERANCE_FACTOR * length_m
    too_long = (length_m > LENGTH_TOLERANCE_FACTOR * measured_m) & ~net.is_ramp
    far_off = np.abs(length_m - measured_m) > LENGTH_TOLERANCE_M

    doubtful = where_true(far_off & (too_short | too_long))
    if doubtful:
        example = doubtful[0]
        log.warn(
            f"{net.name}: the length of {listing(net.ids[doubtful])} is far from that of the geometry "
            f"({length_m[example]:g} m against {measured_m[example]:.0f} m). The column was used. "
            "If it holds kilometres or feet, name it length_km or length_ft."
        )


def _warn_of_short_lengths(net: Network, measured_m: Floats, log: Log) -> None:
    """Only for segments without a line: those with one are checked against it."""
    has_no_line = np.isnan(measured_m)
    is_short = has_no_line & (net.length_m < SHORT_M)
    is_too_short = has_no_line & (net.length_m < TOO_SHORT_M)

    if is_short.sum() >= len(net) / 2 or is_too_short.any():
        log.warn(
            f"{net.name}: under {SHORT_M} m long: {listing(net.ids[is_short])}. If these are kilometres or miles, "
            "name the column length_km or length_mi."
        )


def _warn_of_reversed_lines(net: Network, lines: Objects, log: Log) -> None:
    import shapely

    first_points = shapely.get_point(lines, 0)
    last_points = shapely.get_point(lines, -1)
    gaps_as_drawn = _gaps_to_neighbours(net, starts=first_points, ends=last_points)
    gaps_if_turned = _gaps_to_neighbours(net, starts=last_points, ends=first_points)

    is_reversed = gaps_if_turned < gaps_as_drawn / REVERSED_GAP_FACTOR
    if is_reversed.any():
        log.warn(
            f"{net.name}: the line of {listing(net.ids[is_reversed])} is drawn against the traffic. "
            "Ratings follow the links, but maps show it on the wrong side. Reverse the line."
        )


def _gaps_to_neighbours(net: Network, starts: Objects, ends: Objects) -> Floats:
    """For each segment, the sum of the gaps from its start to the lines before it, and from its end to those after."""
    upstream = net.links.source
    downstream = net.links.target
    gaps_behind = _gap_to_nearer_end(starts[downstream], starts[upstream], ends[upstream])
    gaps_ahead = _gap_to_nearer_end(ends[upstream], starts[downstream], ends[downstream])

    total_gaps = np.zeros(len(net))
    np.add.at(total_gaps, downstream, gaps_behind)
    np.add.at(total_gaps, upstream, gaps_ahead)
    return total_gaps


def _gap_to_nearer_end(points: Objects, neighbours_starts: Objects, neighbours_ends: Objects) -> Floats:
    """Either end of a neighbour will do, since it may be reversed itself. Where a line is missing, there is no gap."""
    import shapely

    gaps: Floats = np.fmin(shapely.distance(points, neighbours_starts), shapely.distance(points, neighbours_ends))
    return np.nan_to_num(gaps)
