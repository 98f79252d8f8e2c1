"""Warnings for input that is allowed but probably not meant."""

import numpy as np

from corridor.arrays import Array, look_up, where_true
from corridor.errors import Log, listing
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.schema import KINDS, RAMP, SEGMENT_COLUMNS, VOLUMES, WEAVE


def warn_of_slips(net: Network, measured: Array, log: Log) -> None:
    """`measured` holds the lengths of the geometry, NaN where there is none."""
    for name in ("heavy_pct", "on_heavy_pct", "off_heavy_pct", "off_pct"):
        warn_of_fractions(net.name, name, net.column(name), log)
    if 0 < np.fmax.reduce(np.abs(net.numbers("grade_pct")), initial=0) < 0.1:
        log.warn(f"{net.name}: every grade_pct is under 0.1 %. If 0.04 means 4 %, enter 4.")
    _misplaced(net, log)
    _weaving_lanes(net, log)
    _lengths(net, measured, log)
    if net.lines is not None:
        _directions(net, net.lines, log)


def _misplaced(net: Network, log: Log) -> None:
    for name, cells in net.columns.items():
        column = SEGMENT_COLUMNS[name]
        if len(column.kinds) == len(KINDS):
            continue
        given = cells != "" if cells.dtype == object else cells > 0
        wrong = where_true(given & ~np.isin(net.kind, column.kinds))
        kinds = " or ".join(KINDS[kind] for kind in column.kinds)
        if column in VOLUMES and column.unit == "veh/h" or name == "off_pct":
            for i in wrong:
                log.error(
                    f"{net.places[i]}, column '{name}': a {net.kind_name(i)} segment has no such ramp. "
                    f"Make it a {kinds}, or empty the cell.",
                    (net.places[i], "kind"),
                )
        elif wrong:
            log.warn(f"{net.name}: {name} is not used on {listing(net.ids[wrong])}; it is for a {kinds}.")


def _weaving_lanes(net: Network, log: Log) -> None:
    beside = np.minimum(*(look_up(net.carriageway_lanes, links, 0) for links in (net.feeder, net.to)))
    narrow = (net.kind == WEAVE) & (net.lanes <= beside) & ~net.flag("two_sided") & (net.numbers("weaving_lanes") != 0)
    if narrow.any():
        log.warn(
            f"{net.name}: the weave {listing(net.ids[narrow])} has no more lanes than the road on both sides, so it "
            "is rated as a narrowing. A weave's lanes include its weaving lane: add one if that was left out."
        )


def _lengths(net: Network, measured: Array, log: Log) -> None:
    length = net.length_m
    wrong = (np.abs(length - measured) > 100) & ((length > 2 * measured) | (measured > 2 * length))
    wrong &= (net.kind != RAMP) | (length < measured)  # A loop may be drawn as a straight line.
    if wrong.any():
        i = int(np.argmax(wrong))
        log.warn(
            f"{net.name}: the length of {listing(net.ids[wrong])} is far from that of the geometry ({length[i]:g} m "
            f"against {measured[i]:.0f} m). The column was used. If it holds kilometres or feet, name it length_km "
            "or length_ft."
        )
    short = (length < 10) & np.isnan(measured)
    if short.mean() >= 0.5 or (length[short] < 3).any():
        log.warn(
            f"{net.name}: under 10 m long: {listing(net.ids[short])}. If these are kilometres or miles, "
            "name the column length_km or length_mi."
        )


def _directions(net: Network, lines: Array, log: Log) -> None:
    """A line is taken as reversed if its other end lies much nearer to the neighbours."""
    import shapely

    source, target, _, _ = net.links
    starts, ends = shapely.get_point(lines, 0), shapely.get_point(lines, -1)

    def gaps(first: Array, last: Array) -> Array:
        behind = np.fmin(*(shapely.distance(first[target], end[source]) for end in (starts, ends)))
        ahead = np.fmin(*(shapely.distance(last[source], end[target]) for end in (starts, ends)))
        return np.bincount(np.concatenate([target, source]), np.nan_to_num(np.concatenate([behind, ahead])), len(net))

    reversed_ = gaps(ends, starts) < gaps(starts, ends) / 4
    if reversed_.any():
        log.warn(
            f"{net.name}: the line of {listing(net.ids[reversed_])} is drawn against the traffic. "
            "Ratings follow the links, but maps show it on the wrong side. Reverse the line."
        )
