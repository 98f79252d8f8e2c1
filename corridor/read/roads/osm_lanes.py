"""How many general lanes a way has in one direction, by its tags, and how many are reserved or closed."""

import re
from collections.abc import Mapping
from typing import TypeAlias

from corridor.read.roads.links import Link
from corridor.schema import SEGMENT_COLUMNS

Tags: TypeAlias = Mapping[str, str]

MOST_LANES = int(max(SEGMENT_COLUMNS["lanes"].limits))
"""The most that a segment may have. A higher figure in a tag is a slip, and is passed over."""
LANE_FIGURE = re.compile(r"(?<![\d.-])\d{1,3}(?:\.\d+)?")
"""Each figure of "2;3" or "2.5", but no negative one."""

LISTS_OF_LANES = ("turn:lanes", "destination:lanes", "destination:ref:lanes", "maxspeed:lanes", "access:lanes")
"""These have an entry for each lane, so they give the count where `lanes` does not."""

ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""Whether cars may pass. The first that is given holds."""
CLOSED = {"no", "private", "emergency", "official", "military", "agricultural", "forestry", "bus", "psv", "hov"}
PRIVILEGED = ("bus", "psv", "hov", "taxi")
"""The vehicles for which lanes are reserved."""
RESERVED = {"designated", "only", "official"}
BUSWAY_KEYS = ("busway", "busway:left", "busway:right")


def count_in(text: str) -> int | None:
    """The lowest figure of a tag such as `lanes`."""
    return min(_counts_in(text), default=None)


def _counts_in(text: str) -> set[int]:
    counts = [int(float(figure)) for figure in LANE_FIGURE.findall(text)]
    return {count for count in counts if 1 <= count <= MOST_LANES}


def _entries(tags: Tags, key: str) -> list[str]:
    """A tag's value for each lane, from left to right. A bare figure, as in `hov:lanes=1`, is no such list."""
    value = tags.get(key, "")
    if not value or value.isdecimal():
        return []

    return [entry.strip().lower() for entry in value.split("|")]


def _listed_lanes(tags: Tags) -> int | None:
    """A single entry may be meant for the whole road, so it tells nothing."""
    counts = [len(_entries(tags, key)) for key in LISTS_OF_LANES]
    return next((count for count in counts if 2 <= count <= MOST_LANES), None)


def set_one_way_lanes(link: Link, tags: Tags) -> None:
    """The lowest figure in `lanes`, else the entries of a list such as `turn:lanes`. `tags` are of one direction."""
    counts = _counts_in(tags.get("lanes", ""))
    listed_lanes = _listed_lanes(tags)

    link.lanes = min(counts, default=listed_lanes)
    if len(counts) > 1:
        link.other_lanes = max(counts)
        link.add_note("several lane counts given: the lowest is used")
    elif counts:
        link.other_lanes = len(_entries(tags, "turn:lanes")) or None
    elif listed_lanes:
        link.add_note("lanes not given: counted from the tags for each lane")


def share_two_way_lanes(link: Link, tags: Tags, opposite: str) -> None:
    """For a direction that states none: the lanes that the opposite one and a centre lane leave, else half, else 1."""
    all_lanes = count_in(tags.get("lanes", ""))
    opposite_lanes = count_in(tags.get(f"lanes:{opposite}", ""))
    centre_lanes = count_in(tags.get("lanes:both_ways", "")) or 0

    if all_lanes and opposite_lanes:
        link.lanes = max(all_lanes - centre_lanes - opposite_lanes, 1)
    elif all_lanes:
        half, odd_lane = divmod(all_lanes - centre_lanes, 2)
        link.lanes = max(half, 1)
        link.other_lanes = max(half + odd_lane, 1)
        link.add_note("half of a two-way road's lanes are used")
    else:
        link.lanes = 1
        link.other_lanes = None if link.is_ramp else 2
        link.add_note("lanes not given on a two-way road: 1 assumed")


def keep_general_lanes(link: Link, tags: Tags) -> None:
    """Take the reserved and closed lanes off a link's count, and see which of the others are about to end."""
    reserved, closed = _reserved_and_closed_places(tags)
    for place, marking in enumerate(_entries(tags, "turn:lanes")):
        if marking.startswith("merge_to") and place not in reserved | closed:
            link.ending_lanes += 1

    link.has_turn_lanes = {"left", "right"} <= set(re.split("[|;]", tags.get("turn:lanes", "")))

    reserved_lanes = max(len(reserved), _counted_reserved_lanes(tags))
    closed_lanes = len(closed) if reserved else max(len(closed) - reserved_lanes, 0)
    lanes_in_lists = max((len(_entries(tags, f"{key}:lanes")) for key in (*ACCESS_KEYS, *PRIVILEGED)), default=0)
    if link.lanes is None and lanes_in_lists:
        link.lanes = min(lanes_in_lists, MOST_LANES)

    if link.lanes is None:
        link.set_lanes_aside(reserved_lanes)
        return

    # The lists may hold lanes that `lanes` does not count, such as a hard shoulder.
    uncounted_lanes = max(lanes_in_lists - link.lanes, 0)
    counted_aside = max(reserved_lanes + closed_lanes - uncounted_lanes, 0)
    link.set_lanes_aside(reserved_lanes, closed_lanes)
    if counted_aside >= link.lanes:
        link.add_note("by its tags no lane is open to all traffic: rated with one")

    link.lanes = max(link.lanes - counted_aside, 1)
    if link.other_lanes:
        link.other_lanes = max(link.other_lanes - counted_aside, 1)

    at_times = count_in(tags.get("lanes:conditional", "").partition("@")[0])
    if at_times:
        link.other_lanes = max(at_times - counted_aside, 1)
    elif any(tags.get(f"{who}:lanes:conditional") or tags.get(f"lanes:{who}:conditional") for who in PRIVILEGED):
        link.other_lanes = link.lanes + 1 if reserved_lanes else max(link.lanes - 1, 1)
    elif tags.get("hov") in RESERVED and not reserved_lanes:
        link.other_lanes = max(link.lanes - 1, 1)
        link.add_note("hov=designated does not say which lanes are reserved: all are counted")


def has_no_general_lane(tags: Tags) -> bool:
    """Whether a one-way road's lanes are all reserved or closed."""
    reserved, closed = _reserved_and_closed_places(tags)
    lanes_in_lists = max(len(_entries(tags, f"{key}:lanes")) for key in (*ACCESS_KEYS, *PRIVILEGED))
    lanes = max(count_in(tags.get("lanes", "")) or 0, lanes_in_lists)
    return 0 < lanes <= max(len(reserved | closed), _counted_reserved_lanes(tags))


def _reserved_and_closed_places(tags: Tags) -> tuple[set[int], set[int]]:
    """The places in the lists of lanes. A toll lane beside free ones is reserved."""
    reserved: set[int] = set()
    for who in PRIVILEGED:
        entries = _entries(tags, f"{who}:lanes")
        reserved.update(place for place, entry in enumerate(entries) if entry in RESERVED or entry == "lane")

    tolls = _entries(tags, "toll:lanes")
    if set(tolls) != {"yes"}:
        reserved.update(place for place, entry in enumerate(tolls) if entry == "yes")

    access: dict[int, str] = {}
    for key in reversed(ACCESS_KEYS):
        access.update((place, entry) for place, entry in enumerate(_entries(tags, f"{key}:lanes")) if entry)

    closed = {place for place, entry in access.items() if entry in CLOSED}
    return reserved, closed - reserved


def _counted_reserved_lanes(tags: Tags) -> int:
    """By tags such as `lanes:bus=1`. Buses are public service vehicles, so those two count the same lanes."""
    bus_lanes = max(
        count_in(tags.get("lanes:bus", "")) or 0,
        count_in(tags.get("lanes:psv", "")) or 0,
        count_in(tags.get("bus:lanes", "")) or 0,
        int(any(tags.get(key) == "lane" for key in BUSWAY_KEYS)),
    )
    hov_lanes = count_in(tags.get("lanes:hov", "")) or count_in(tags.get("hov:lanes", "")) or 0
    return bus_lanes + max(hov_lanes, int(tags.get("hov") == "lane"))
