"""The rules by which OpenStreetMap's tags are read. Each gives the note that goes on the segment."""

import re
from collections.abc import Mapping
from typing import Any

from corridor.read.roads.links import MOTORWAY, RAMP_CLASS, STREET, TRUNK
from corridor.schema import MPH

CLASSES = {"motorway": MOTORWAY, "motorway_link": RAMP_CLASS, "trunk": TRUNK, "trunk_link": RAMP_CLASS}


def road_class(tags: Mapping[str, str], trunk: bool) -> int:
    highway = tags.get("highway", "")
    if tags.get("junction") in ("roundabout", "circular") or highway.startswith("trunk") and not trunk:
        return STREET
    return CLASSES.get(highway, STREET)


def directions(tags: Mapping[str, str]) -> tuple[list[bool], str]:
    """For each direction of travel, whether it runs along the way."""
    oneway = tags.get("oneway", "")
    if oneway in ("yes", "true", "1"):
        return [True], ""
    if oneway in ("-1", "reverse"):
        return [False], "oneway=-1: the way was reversed"
    if oneway in ("no", "false", "0") or not oneway and tags.get("highway") == "trunk":
        return [True, False], "two-way road: each direction is a segment of its own"
    return [True], f"oneway {'is ' + oneway if oneway else 'not given'}: taken as one-way, as drawn"


def lane_count(text: str) -> tuple[int | None, str]:
    counts = [int(float(part)) for part in re.findall(r"(?<![\d.-])\d{1,3}(?:\.\d+)?", text)]
    counts = [count for count in counts if 1 <= count <= 16]
    if not counts:
        return None, ""
    return min(counts), "several lane counts given: the lowest is used" if len(set(counts)) > 1 else ""


def lanes(tags: Mapping[str, str], forwards: bool, two_way: bool) -> tuple[int | None, str]:
    count, note = lane_count(tags.get("lanes", ""))
    if not two_way:
        return count, note
    own, other = (
        lane_count(tags.get(f"lanes:{'forward' if way else 'backward'}", ""))[0] for way in (forwards, not forwards)
    )
    if own or not count:
        return own or 1, "" if own else "lanes not given on a two-way road: 1 assumed"
    return (max(count - other, 1), "") if other else (max(count // 2, 1), "half of a two-way road's lanes are used")


def speed_limit(tags: Mapping[str, str]) -> tuple[dict[str, float], str]:
    text = tags.get("maxspeed", "").lower()
    found = re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", text)
    limits = [kmh for number, _ in found if 10 <= (kmh := float(number) * (MPH if "mph" in text else 1)) <= 200]
    if "signals" in text or "variable" in text or tags.get("maxspeed:variable", "no") != "no":
        return {"speed_limit_kmh": min([100.0, *limits])}, "variable speed limit: taken as at most 100 km/h"
    if "none" in text:
        return {}, "maxspeed=none: no speed limit"
    if not limits:
        return {}, "maxspeed is not a figure: no speed limit assumed" if text else ""
    notes = ["several speed limits given: the highest is used"] * (len(set(limits)) > 1)
    return {"speed_limit_kmh": round(max(limits), 6)}, "; ".join(
        notes + ["maxspeed converted from mph"] * ("mph" in text)
    )


def signposted(tags: Mapping[str, str]) -> str:
    """A name for a ramp, from the first place of each kind on its sign."""
    kinds = ("destination:ref", "destination:street", "destination", "exit_to")
    places = [tags[kind].split(";")[0].strip() for kind in kinds if tags.get(kind)]
    return f"to {', '.join(places)}" if places and tags.get("highway", "").endswith("_link") else ""


def describe(tags: Mapping[str, str], forwards: bool, two_way: bool, *more: str) -> dict[str, Any]:
    """The fields of a link that follow from its tags."""
    (count, lane_note), (cells, limit_note) = lanes(tags, forwards, two_way), speed_limit(tags)
    works = "tagged as under construction but open: rated as mapped" * (tags.get("construction", "no") != "no")
    notes = tuple(filter(None, (*more, lane_note, *limit_note.split("; "), works)))
    ending = sum(lane.startswith("merge_to") for lane in tags.get("turn:lanes", "").split("|")) * (not two_way)
    names = {"ref": tags.get("ref", ""), "name": tags.get("name") or signposted(tags)}
    return {"lanes": count, "cells": cells, "notes": notes, "ending": ending, **names}
