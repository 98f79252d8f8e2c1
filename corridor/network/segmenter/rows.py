"""A segment's row in the segment table, from the links that it lies on."""

import numpy as np
import shapely

from corridor import geo
from corridor.arrays import Floats
from corridor.network.segmenter.doubts import doubts_in_words
from corridor.network.segmenter.model import NO_LENGTH, Road, Segment, Side
from corridor.network.segmenter.weaves import lane_changes
from corridor.read.roads.links import Link
from corridor.read.roads.osm_lanes import MOST_LANES

SHORTEST_SEGMENT_M = 0.01
"""Lengths are rounded to centimetres, and none may be 0."""

Row = dict[str, object]


def rows_of(road: Road, near_side: Side, credit: str) -> dict[str, Row]:
    """The row of each of a road's segments, by its id. `near_side` is the side to which traffic keeps."""
    road_notes = _road_notes(road, credit)

    rows = {}
    for segment in road.segments:
        row = _row(road, segment, road_notes, near_side)
        rows[segment.id] = {column: value for column, value in row.items() if value != ""}

    return rows


def _road_notes(road: Road, credit: str) -> list[str]:
    """The notes that go on each of a road's segments."""
    notes = []

    returns_to_its_road = road.leaves is not None and road.leaves is road.joins
    if road.is_ramp and returns_to_its_road and not road.junctions:
        notes.append("leads straight back to its road: a rest area, or a junction whose street is not in the data")

    if credit:
        notes.append(f"road data {credit}")

    return notes


def _row(road: Road, segment: Segment, road_notes: list[str], near_side: Side) -> Row:
    """A segment has the name and the other columns of the link that it has most of, and the notes of all its links."""
    positions = road.links_under(segment)
    links = [road.links[position] for position in positions]
    main_link = road.links[int(road.overlap_with_each_link_m(segment).argmax())]
    section = road.section_at(segment.middle_m)

    row: Row = {
        "name": main_link.name or section.ref,
        "kind": segment.kind,
        "lanes": min(segment.lanes, MOST_LANES),
        "length_m": max(round(segment.length_m, 2), SHORTEST_SEGMENT_M),
    }

    row.update(main_link.cells)
    lane_capacities = [link.lane_capacity for link in links if link.lane_capacity is not None]
    if lane_capacities:
        row["capacity"] = min(lane_capacities) * segment.lanes

    for junction in segment.junctions:
        row.update(junction.cells)

    sides = {junction.side for junction in segment.junctions if junction.side}
    notes = _notes(segment, links)
    if len(sides) > 1:
        row["two_sided"] = True
    elif sides and near_side not in sides:
        row["ramp_side"] = "left"  # In the table, "left" is the far side, also where traffic keeps left.

    if segment.kind == "weave" and len(sides) <= 1 and (changes := lane_changes(road, segment)):
        row.update(changes)
        notes.append("the weave's lane changes follow from its lanes and those of its ramps")

    row["source_ids"] = ";".join(dict.fromkeys(link.source_id for link in links))
    row["notes"] = "; ".join(dict.fromkeys(notes + road_notes))
    row["doubt"], row["other_reading"] = doubts_in_words(road, segment)
    row["road"] = section.name
    row["km"] = round(segment.start_m / 1000, 3)

    if all(link.xy is not None for link in links):
        row["geometry"] = _line(road, segment, positions)

    return row


def _notes(segment: Segment, links: list[Link]) -> list[str]:
    notes: list[str] = []
    for link in links:
        notes += link.notes
    for junction in segment.junctions:
        notes += junction.notes

    return notes


def _line(road: Road, segment: Segment, positions: list[int]) -> shapely.LineString:
    """The segment's part of the lines of the links at these positions."""
    points: list[Floats] = []
    points_m: list[Floats] = []

    for position in positions:
        xy = road.links[position].xy
        assert xy is not None
        vertex_m = _vertices_along_road_m(xy, road.node_m[position], road.node_m[position + 1])

        starts_where_last_ended = len(points) > 0 and np.array_equal(points[-1][-1], xy[0])
        first_new_vertex = 1 if starts_where_last_ended else 0
        points.append(xy[first_new_vertex:])
        points_m.append(vertex_m[first_new_vertex:])

    return shapely.LineString(geo.cut(np.vstack(points), np.concatenate(points_m), segment.start_m, segment.end_m))


def _vertices_along_road_m(xy: Floats, link_start_m: float, link_end_m: float) -> Floats:
    """How far along the road a link's vertices lie. Its line is stretched to fit its length, which may be declared."""
    if _looks_like_degrees(xy):
        # A degree of longitude is shorter than one of latitude.
        latitude = np.radians(xy[0, 1])
        xy = xy * (np.cos(latitude), 1)

    along_line = geo.distances(xy)
    line_length: float = max(along_line[-1], NO_LENGTH)
    return link_start_m + along_line * (link_end_m - link_start_m) / line_length


def _looks_like_degrees(xy: Floats) -> bool:
    """A link in degrees spans less than 1. A link in metres that lies as near the origin spans more."""
    return bool(np.abs(xy).max() <= 180 and np.ptp(xy, axis=0).max() < 1)
