"""The rules by which OpenStreetMap's tags are read. Whatever is assumed is noted on the link."""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from corridor.read.roads.links import Link, RoadClass
from corridor.schema import MPH, SEGMENT_COLUMNS

Tags: TypeAlias = Mapping[str, str]

HIGHWAY_CLASSES = {
    "motorway": RoadClass.MOTORWAY,
    "motorway_link": RoadClass.RAMP,
    "trunk": RoadClass.TRUNK,
    "trunk_link": RoadClass.RAMP,
}

MOST_LANES = int(max(SEGMENT_COLUMNS["lanes"].limits))
"""The most that a segment may have. A higher figure in a tag is a slip, and is passed over."""
LOWEST_LIMIT_KMH = 10
HIGHEST_LIMIT_KMH = 200
"""A figure outside these two is no speed limit, and is passed over."""
VARIABLE_LIMIT_KMH = 100.0
"""The most that a variable speed limit is taken to show."""

LANE_FIGURE = re.compile(r"(?<![\d.-])\d{1,3}(?:\.\d+)?")
"""Each figure of "2;3" or "2.5", but no negative one."""
SPEED_FIGURE = re.compile(r"\d+(?:\.\d+)?")

SIGN_TAGS = ("destination:ref", "destination:street", "destination", "exit_to")
"""The tags that say what stands on a ramp's sign."""


class Travel(NamedTuple):
    """A direction of travel on a way."""

    forwards: bool
    """It runs as the way is drawn."""
    two_way: bool = False
    """The way's `lanes` count both directions."""
    note: str = ""


def road_class(tags: Tags, with_trunk_roads: bool) -> RoadClass:
    """Roundabouts are streets whatever their `highway`, and so are trunk roads unless they are asked for."""
    highway = tags.get("highway", "")

    if tags.get("junction") in ("roundabout", "circular"):
        return RoadClass.STREET

    if highway.startswith("trunk") and not with_trunk_roads:
        return RoadClass.STREET

    return HIGHWAY_CLASSES.get(highway, RoadClass.STREET)


def directions(tags: Tags) -> list[Travel]:
    """The directions in which a way is driven. Without `oneway`, only a trunk road is two-way."""
    oneway = tags.get("oneway", "")

    if oneway in ("yes", "true", "1"):
        return [Travel(forwards=True)]

    if oneway in ("-1", "reverse"):
        return [Travel(forwards=False, note="oneway=-1: the way was reversed")]

    untagged_trunk_road = not oneway and tags.get("highway") == "trunk"
    if oneway in ("no", "false", "0") or untagged_trunk_road:
        note = "two-way road: each direction is a segment of its own"
        return [Travel(forwards=True, two_way=True, note=note), Travel(forwards=False, two_way=True, note=note)]

    if oneway:
        return [Travel(forwards=True, note=f"oneway is {oneway}: taken as one-way, as drawn")]

    return [Travel(forwards=True, note="oneway not given: taken as one-way, as drawn")]


def apply_tags(link: Link, tags: Tags, travel: Travel) -> None:
    """Give a link the name, lanes and speed limit that its tags state for this direction of travel."""
    link.ref = tags.get("ref", "")
    link.name = tags.get("name") or _name_from_sign(tags)

    if travel.two_way:
        _set_two_way_lanes(link, tags, travel.forwards)
    else:
        _set_one_way_lanes(link, tags)

    _set_speed_limit(link, tags)

    if tags.get("construction", "no") != "no":
        link.add_note("tagged as under construction but open: rated as mapped")


def _name_from_sign(tags: Tags) -> str:
    """A name for a ramp, from the first place of each kind on its sign, such as "to B 3, Mill"."""
    if not tags.get("highway", "").endswith("_link"):
        return ""

    places = [tags[tag].split(";")[0].strip() for tag in SIGN_TAGS if tags.get(tag)]
    if not places:
        return ""

    return f"to {', '.join(places)}"


def _lane_counts(text: str) -> set[int]:
    counts = [int(float(figure)) for figure in LANE_FIGURE.findall(text)]
    return {count for count in counts if 1 <= count <= MOST_LANES}


def _lowest_lane_count(text: str) -> int | None:
    return min(_lane_counts(text), default=None)


def _set_one_way_lanes(link: Link, tags: Tags) -> None:
    """The lowest figure in `lanes`. Those that `turn:lanes` marks as merging are about to end."""
    counts = _lane_counts(tags.get("lanes", ""))
    link.lanes = min(counts, default=None)
    if len(counts) > 1:
        link.add_note("several lane counts given: the lowest is used")

    for marking in tags.get("turn:lanes", "").split("|"):
        if marking.startswith("merge_to"):
            link.ending_lanes += 1


def _set_two_way_lanes(link: Link, tags: Tags, forwards: bool) -> None:
    """The lanes stated for this direction, else those that the opposite one leaves, else half of all, else 1."""
    all_lanes = _lowest_lane_count(tags.get("lanes", ""))
    forward_lanes = _lowest_lane_count(tags.get("lanes:forward", ""))
    backward_lanes = _lowest_lane_count(tags.get("lanes:backward", ""))

    stated_lanes = forward_lanes if forwards else backward_lanes
    opposite_lanes = backward_lanes if forwards else forward_lanes

    if stated_lanes:
        link.lanes = stated_lanes
    elif all_lanes and opposite_lanes:
        link.lanes = max(all_lanes - opposite_lanes, 1)
    elif all_lanes:
        link.lanes = max(all_lanes // 2, 1)
        link.add_note("half of a two-way road's lanes are used")
    else:
        link.lanes = 1
        link.add_note("lanes not given on a two-way road: 1 assumed")


def _speed_limits_kmh(maxspeed: str) -> set[float]:
    kmh_per_unit = MPH if "mph" in maxspeed else 1
    limits = [float(figure) * kmh_per_unit for figure in SPEED_FIGURE.findall(maxspeed)]
    return {limit for limit in limits if LOWEST_LIMIT_KMH <= limit <= HIGHEST_LIMIT_KMH}


def _set_speed_limit(link: Link, tags: Tags) -> None:
    """The highest figure in `maxspeed`; but of a variable limit the lowest, and at most 100 km/h."""
    maxspeed = tags.get("maxspeed", "").lower()
    limits_kmh = _speed_limits_kmh(maxspeed)
    is_variable = "signals" in maxspeed or "variable" in maxspeed or tags.get("maxspeed:variable", "no") != "no"

    if is_variable:
        link.cells["speed_limit_kmh"] = min([VARIABLE_LIMIT_KMH, *limits_kmh])
        link.add_note(f"variable speed limit: taken as at most {VARIABLE_LIMIT_KMH:g} km/h")
    elif "none" in maxspeed:
        link.add_note("maxspeed=none: no speed limit")
    elif limits_kmh:
        link.cells["speed_limit_kmh"] = round(max(limits_kmh), 6)
        if len(limits_kmh) > 1:
            link.add_note("several speed limits given: the highest is used")
        if "mph" in maxspeed:
            link.add_note("maxspeed converted from mph")
    elif maxspeed:
        link.add_note("maxspeed is not a figure: no speed limit assumed")
