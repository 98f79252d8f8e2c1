"""The rules by which OpenStreetMap's tags are read. Whatever is assumed is noted on the link."""

import math
import re
from typing import NamedTuple

from corridor.read.roads import osm_lanes
from corridor.read.roads.links import Link, RoadClass
from corridor.read.roads.osm_lanes import Tags
from corridor.schema import MPH, SEGMENT_COLUMNS

HIGHWAY_CLASSES = {
    "motorway": RoadClass.MOTORWAY,
    "motorway_link": RoadClass.RAMP,
    "trunk": RoadClass.TRUNK,
    "trunk_link": RoadClass.RAMP,
}

LOWEST_LIMIT_KMH = 10
HIGHEST_LIMIT_KMH = 200
"""A figure outside these two is no speed limit, and is passed over."""
VARIABLE_LIMIT_KMH = 100.0
"""The most that a variable speed limit is taken to show."""

SPEED_FIGURE = re.compile(r"\d+(?:\.\d+)?")
INCLINE = re.compile(r"([+-]?\d+(?:\.\d+)?) *(%|°)?")
STEEPEST_GRADE_PCT = max(SEGMENT_COLUMNS["grade_pct"].limits)

ROUNDABOUTS = ("roundabout", "circular")
BARRIERS = ("toll_booth", "border_control", "lift_gate")
"""Those at which traffic stops."""

UNUSED_TAGS = (
    *("tunnel", "narrow", "traffic_calming", "overtaking", "overtaking:hgv", "maxspeed:hgv", "maxspeed:advisory"),
    *("minspeed:lanes", "hgv:lanes", "change:lanes", "width:lanes", "lanes:hgv"),
)
"""These bear on capacity, but no column holds them. Neither does one hold what is in force only at times."""
WORDS_OF_CAPACITY = {"lanes", "maxspeed", "oneway", "overtaking", "shoulder", "hgv"}
CONDITIONS_THAT_MATTER = WORDS_OF_CAPACITY | {*osm_lanes.ACCESS_KEYS, *osm_lanes.PRIVILEGED}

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
    """Trunk roads are streets unless they are asked for. See also `why_left_out`."""
    highway = tags.get("highway", "")
    if highway.startswith("trunk") and not with_trunk_roads:
        return RoadClass.STREET

    return HIGHWAY_CLASSES.get(highway, RoadClass.STREET)


def is_roundabout(tags: Tags) -> bool:
    """A motorway is none, though it may be a ring."""
    return tags.get("junction") in ROUNDABOUTS and tags.get("highway") != "motorway"


def why_left_out(tags: Tags) -> str:
    """Why a way of an imported class is no road for general traffic, such as "closed to general traffic"; else ""."""
    if is_roundabout(tags):
        return "in a roundabout"

    access = next((tags[key] for key in osm_lanes.ACCESS_KEYS if tags.get(key)), "")
    is_reserved_ramp = tags.get("hov") in osm_lanes.RESERVED and tags.get("highway", "").endswith("_link")
    is_reserved_ramp = is_reserved_ramp and not access and not tags.get("hov:lanes")
    if access in osm_lanes.CLOSED or is_reserved_ramp or osm_lanes.has_no_general_lane(tags):
        return "closed to general traffic"

    return ""


def barrier_note(barrier: str) -> str:
    return f"barrier={barrier} is not rated: enter its capacity"


def unused_tags(tags: Tags) -> list[str]:
    """The keys that bear on capacity and are not used."""
    unused = []
    for key, value in tags.items():
        words = [word for word in key.split(":") if word not in ("forward", "backward")]
        is_conditional = words[-1:] == ["conditional"] and words[0] in CONDITIONS_THAT_MATTER
        is_vague_incline = key == "incline" and _grade_pct(value) is None
        says_nothing = not value or (value == "no" and key in ("tunnel", "narrow", "traffic_calming", "incline"))

        if (is_conditional or is_vague_incline or ":".join(words) in UNUSED_TAGS) and not says_nothing:
            unused.append(key)

    return sorted(unused)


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
    """Give a link the name, lanes, speed limit and grade that its tags state for this direction of travel."""
    link.ref = tags.get("ref", "")
    link.name = tags.get("name") or _name_from_sign(tags)
    own_tags = _of_direction(tags, travel)

    osm_lanes.set_one_way_lanes(link, own_tags)
    if travel.two_way and link.lanes is None:
        osm_lanes.share_two_way_lanes(link, tags, opposite="backward" if travel.forwards else "forward")
    osm_lanes.keep_general_lanes(link, own_tags)

    _set_speed_limit(link, own_tags)

    grade_pct = _grade_pct(tags.get("incline", ""))
    if grade_pct:
        link.cells["grade_pct"] = grade_pct if travel.forwards else -grade_pct
        link.add_note("the grade is that of the tag incline, which may be the steepest on the way")

    for key in unused_tags(tags):
        link.add_note(f"{key}={tags[key].replace(';', ',')} is not used")

    if tags.get("construction", "no") != "no":
        link.add_note("tagged as under construction but open: rated as mapped")

    if tags.get("junction") == "roundabout":
        link.add_note("a motorway tagged as a roundabout: rated as a ring road, on which no one gives way")


def _of_direction(tags: Tags, travel: Travel) -> Tags:
    """The tags as a one-way road would have them: `maxspeed:forward` stands in for `maxspeed`, and so on.

    On a two-way road, the lanes of both directions are left out; but half of its bus lanes are this direction's.
    """
    direction = "forward" if travel.forwards else "backward"

    own_tags = {}
    for key, value in tags.items():
        if not (travel.two_way and "lanes" in key.split(":")):
            own_tags[key] = value
        elif key.removeprefix("lanes:") in osm_lanes.PRIVILEGED:
            other_direction = "backward" if travel.forwards else "forward"
            both_ways = osm_lanes.count_in(value) or 0
            opposite = osm_lanes.count_in(tags.get(f"{key}:{other_direction}", "")) or both_ways // 2
            own_tags[key] = str(both_ways - opposite)

    for key, value in tags.items():
        words = key.split(":")
        if direction in words and value:
            words.remove(direction)
            own_tags[":".join(words)] = value

    return own_tags


def _grade_pct(incline: str) -> float | None:
    """None for "up", "down" and figures that no freeway has."""
    match = INCLINE.fullmatch(incline.strip().replace(",", "."))
    if match is None:
        return None

    figure, unit = float(match[1]), match[2]
    grade_pct = round(100 * math.tan(math.radians(figure)), 1) if unit == "°" else figure
    return grade_pct if abs(grade_pct) <= STEEPEST_GRADE_PCT else None


def _name_from_sign(tags: Tags) -> str:
    """A name for a ramp, from the first place of each kind on its sign, such as "to B 3, Mill"."""
    if not tags.get("highway", "").endswith("_link"):
        return ""

    places = [tags[tag].split(";")[0].strip() for tag in SIGN_TAGS if tags.get(tag)]
    if not places:
        return ""

    return f"to {', '.join(places)}"


def _speed_limits_kmh(maxspeed: str) -> set[float]:
    kmh_per_unit = MPH if "mph" in maxspeed else 1
    limits = [float(figure) * kmh_per_unit for figure in SPEED_FIGURE.findall(maxspeed)]
    return {limit for limit in limits if LOWEST_LIMIT_KMH <= limit <= HIGHEST_LIMIT_KMH}


def _set_speed_limit(link: Link, tags: Tags) -> None:
    """The highest figure in `maxspeed` or `maxspeed:lanes`; but of a variable limit the lowest, at most 100 km/h."""
    maxspeed = (tags.get("maxspeed") or tags.get("maxspeed:lanes", "")).lower()
    if tags.get("maxspeed") and tags.get("maxspeed:lanes"):
        link.add_note("maxspeed is used, and not maxspeed:lanes")

    limits_kmh = _speed_limits_kmh(maxspeed)
    is_variable = "signals" in maxspeed or "variable" in maxspeed or tags.get("maxspeed:variable", "no") != "no"

    if is_variable:
        link.cells["speed_limit_kmh"] = min([VARIABLE_LIMIT_KMH, *limits_kmh])
        link.add_note(f"variable speed limit: taken as at most {VARIABLE_LIMIT_KMH:g} km/h")
    elif "none" in maxspeed and tags.get("maxspeed:conditional"):
        link.add_note("a speed limit holds only at times: enter it if it holds in the hours that you rate")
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
