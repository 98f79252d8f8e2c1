"""Links that a table lists twice. Kept, the second would be a road beside the first, with a diverge and a merge."""

from collections import defaultdict
from collections.abc import Hashable

from corridor.errors import Log, listing
from corridor.read.roads.links import Link

SAME_LENGTH_M = 0.5
"""Lengths that differ by less are one length, rounded in two ways."""


def without_repeats(links: list[Link], table_name: str, log: Log) -> list[Link]:
    """A link repeats another if it runs between the same nodes on the same line, and is alike in all but its id."""
    kept = []
    kept_on_course: dict[Hashable, list[Link]] = defaultdict(list)
    repeats = []

    for link in links:
        beside = kept_on_course[_course(link)]
        twin = next((other for other in beside if _are_alike(link, other)), None)

        if twin is None:
            _refuse_same_id(link, beside, table_name, log)
            beside.append(link)
            kept.append(link)
        elif link.source_id in ids_of(twin):
            repeats.append(link.source_id)
        else:
            repeats.append(f"{link.source_id} (as {twin.source_id})")
            twin.source_id += f";{link.source_id}"

    if repeats:
        log.warn(f"{table_name}: link {listing(dict.fromkeys(repeats))} is listed more than once, and is taken once.")

    _warn_of_parallel_links(list(kept_on_course.values()), table_name, log)
    return kept


def ids_of(link: Link) -> list[str]:
    """A link that was listed under several ids keeps them all, so that counts can name any."""
    return link.source_id.split(";")


def _course(link: Link) -> Hashable:
    line = None if link.xy is None else link.xy.tobytes()
    return link.from_node, link.to_node, line


def _are_alike(link: Link, other: Link) -> bool:
    same_road = link.road_class == other.road_class and abs(link.length_m - other.length_m) < SAME_LENGTH_M
    same_lanes = link.lanes == other.lanes and link.lane_capacity == other.lane_capacity
    return same_road and same_lanes and link.cells == other.cells


def _refuse_same_id(link: Link, beside: list[Link], table_name: str, log: Log) -> None:
    if any(link.source_id in ids_of(other) for other in beside):
        log.error(
            f"{table_name}: link {link.source_id} is listed twice, with different figures. "
            "Delete one row or, if they are two roads, give each its own id."
        )


def _warn_of_parallel_links(groups: list[list[Link]], table_name: str, log: Log) -> None:
    parallel = []
    for group in groups:
        if sum(link.is_mainline for link in group) > 1:
            parallel.append(" and ".join(link.source_id for link in group))

    if parallel:
        log.warn(
            f"{table_name}: links {listing(parallel)} have the same course, and are taken as roads side by side. "
            "If they are one road, delete one."
        )
