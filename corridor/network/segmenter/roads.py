"""Rules 1 and 2: from links to roads, with the ramps that join and leave each."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import networkx as nx

from corridor import geo
from corridor.network.segmenter.bearings import Bearings
from corridor.network.segmenter.model import NO_LENGTH, Junction, Road
from corridor.read.roads.links import Link, NodeId, RawRoads, RoadClass

SHARPEST_TURN_DEGREES = 120
"""Rule 1c: a sharper turn is a U-turn."""
TURN_LOOK_M = 15.0
"""Rule 1c: how far from the node that turn is judged."""
LONGEST_UNCLASSED_RAMP_M = 3000
"""Rule 2d: a longer branch is a road in its own right."""


class Turn(NamedTuple):
    """A way through a node."""

    arriving: Link
    leaving: Link


@dataclass
class Meeting:
    """Links that meet at one node."""

    arriving: list[Link] = field(default_factory=list)
    leaving: list[Link] = field(default_factory=list)


class Crossing(NamedTuple):
    """How a road crosses a node."""

    through: Turn
    on_ramps: list[Link]
    exits: list[Link]


def find_roads(raw: RawRoads) -> list[Road]:
    """String the links into roads. Every link is part of exactly one."""
    bearings = Bearings(raw)

    crossing_after: dict[Link, Crossing] = {}
    for node, meeting in _meetings(raw.links).items():
        for connected in rule_1_connections(meeting, node in raw.street_nodes, bearings):
            crossing = rule_2_through_road(connected, bearings)
            crossing_after[crossing.through.arriving] = crossing

    roads = _follow_through_traffic(raw.links, crossing_after, bearings)
    _add_junctions(roads, crossing_after, bearings)

    for road in roads:
        if road.is_ring:
            _start_ring_in_mid_link(road)

    # Rule 2d
    if not any(link.is_ramp for link in raw.links):
        _rule_2d_short_branches_are_ramps(roads)

    return roads


def _meetings(links: list[Link]) -> dict[NodeId, Meeting]:
    meetings: dict[NodeId, Meeting] = defaultdict(Meeting)
    for link in links:
        meetings[link.to_node].arriving.append(link)
        meetings[link.from_node].leaving.append(link)

    return meetings


# Rule 1


def rule_1_connections(meeting: Meeting, at_street: bool, bearings: Bearings) -> list[Meeting]:
    """Traffic passes from each link that ends at a node to each that starts there, with these exceptions:

    a. Where only ramps meet, and a street does too, the ramps end.
    b. Traffic does not turn back along the other direction of the same way.
    c. It makes no turn of over 120°, judged over 15 m on either side.
    d. But where just one mainline runs through, a ramp is its ramp at any angle, since a loop may be drawn straight.

    Returns the groups of links that are connected. The two directions of a two-way road are two groups.
    """
    # Rule 1a
    if at_street and all(link.is_ramp for link in meeting.arriving + meeting.leaving):
        return []

    turns = []
    sharp_turns = []
    for arriving, leaving in product(meeting.arriving, meeting.leaving):
        # Rule 1b
        if _are_opposite_directions(arriving, leaving):
            continue

        # Rule 1c
        if bearings.turn_degrees(arriving, leaving, TURN_LOOK_M) > SHARPEST_TURN_DEGREES:
            sharp_turns.append(Turn(arriving, leaving))
        else:
            turns.append(Turn(arriving, leaving))

    # Rule 1d
    mainline_turns = [turn for turn in turns if turn.arriving.is_mainline and turn.leaving.is_mainline]
    if len(mainline_turns) == 1:
        mainline = mainline_turns[0]
        for turn in sharp_turns:
            is_exit = turn.arriving is mainline.arriving and turn.leaving.is_ramp
            is_on_ramp = turn.arriving.is_ramp and turn.leaving is mainline.leaving
            if is_exit or is_on_ramp:
                turns.append(turn)

    return _connected_groups(meeting, turns)


def _are_opposite_directions(arriving: Link, leaving: Link) -> bool:
    if arriving is leaving:  # A ring of one link.
        return False

    return arriving.source_id == leaving.source_id and arriving.from_node == leaving.to_node


def _connected_groups(meeting: Meeting, turns: list[Turn]) -> list[Meeting]:
    """Turns that share a link belong to one group."""
    if not turns:
        return []

    if len(turns) == 1:  # As at most nodes.
        return [Meeting([turns[0].arriving], [turns[0].leaving])]

    # A link that ends where it starts is there twice, so each is labelled with its part.
    connections: nx.Graph[tuple[str, Link]] = nx.Graph()
    for turn in turns:
        connections.add_edge(("arriving", turn.arriving), ("leaving", turn.leaving))

    groups = []
    for members in nx.connected_components(connections):
        arriving = [link for link in meeting.arriving if ("arriving", link) in members]
        leaving = [link for link in meeting.leaving if ("leaving", link) in members]
        groups.append(Meeting(arriving, leaving))

    return groups


# Rule 2


def rule_2_through_road(connected: Meeting, bearings: Bearings) -> Crossing:
    """Of several branches that arrive or leave, the road takes:

    a. those of the highest class: motorway, then trunk road, then ramp;
    b. of these, those with the most lanes, if all of them state their lanes;
    c. of these, the two that make the least turn, judged over 60 m on either side.

    The other branches are its ramps. Rule 2d needs whole roads: see `_rule_2d_short_branches_are_ramps`.
    """
    # Rule 2a
    arriving = _of_highest_class(connected.arriving)
    leaving = _of_highest_class(connected.leaving)

    # Rule 2b
    arriving = _with_most_lanes(arriving)
    leaving = _with_most_lanes(leaving)

    # Rule 2c
    through = _straightest_turn(arriving, leaving, bearings)

    on_ramps = [link for link in connected.arriving if link is not through.arriving]
    exits = [link for link in connected.leaving if link is not through.leaving]
    return Crossing(through, on_ramps, exits)


def _of_highest_class(branches: list[Link]) -> list[Link]:
    highest_class = max(link.road_class for link in branches)
    return [link for link in branches if link.road_class == highest_class]


def _with_most_lanes(branches: list[Link]) -> list[Link]:
    stated_lanes = [link.lanes for link in branches if link.lanes is not None]
    if len(stated_lanes) < len(branches):
        return branches

    return [link for link in branches if link.lanes == max(stated_lanes)]


def _straightest_turn(arriving: list[Link], leaving: list[Link], bearings: Bearings) -> Turn:
    """Of turns that are the same to a thousandth of a degree, the first."""
    turns = [Turn(*links) for links in product(arriving, leaving)]
    if len(turns) == 1:
        return turns[0]

    return min(turns, key=lambda turn: round(bearings.turn_degrees(turn.arriving, turn.leaving), 3))


def _rule_2d_short_branches_are_ramps(roads: list[Road]) -> None:
    """If the source has no ramps at all, a road under 3 km that leaves or joins another is one."""
    for road in roads:
        is_branch = road.leaves is not None or road.joins is not None
        if is_branch and road.length_m < LONGEST_UNCLASSED_RAMP_M:
            for link in road.links:
                link.road_class = RoadClass.RAMP
                link.add_note("taken as a ramp, being a short branch")


# From crossings to roads


def _follow_through_traffic(links: list[Link], crossing_after: dict[Link, Crossing], bearings: Bearings) -> list[Road]:
    """A road starts with a link that continues no other. The links that are then left over form rings."""
    continuations = {crossing.through.leaving for crossing in crossing_after.values()}

    roads = []
    taken = set()
    for link in links:
        if link not in continuations:
            road_links = _links_from(link, crossing_after)
            roads.append(Road(road_links, heading=bearings.heading(road_links)))
            taken.update(road_links)

    # A ring starts with its longest link.
    left_over = [link for link in links if link not in taken]
    for link in sorted(left_over, key=lambda link: link.length_m, reverse=True):
        if link not in taken:
            road_links = _links_from(link, crossing_after)
            roads.append(Road(road_links, is_ring=True, heading="ring"))
            taken.update(road_links)

    return roads


def _links_from(first_link: Link, crossing_after: dict[Link, Crossing]) -> list[Link]:
    """The links that through traffic takes, until the road ends or is back at its start."""
    links = [first_link]
    while links[-1] in crossing_after:
        next_link = crossing_after[links[-1]].through.leaving
        if next_link is first_link:
            break

        links.append(next_link)

    return links


def _add_junctions(roads: list[Road], crossing_after: dict[Link, Crossing], bearings: Bearings) -> None:
    """Give each road a junction for each of its ramps, and tell each ramp which road it leaves or joins."""
    road_starting_with = {road.links[0]: road for road in roads}
    road_ending_with = {road.links[-1]: road for road in roads}

    for road in roads:
        for node, link in enumerate(road.links, start=1):
            if link not in crossing_after:
                continue

            crossing = crossing_after[link]
            at_m = float(road.node_m[node])

            # Rule 7a: at one node, the merges come first.
            for ramp_link in crossing.on_ramps:
                ramp = road_ending_with[ramp_link]
                ramp.joins = road
                side = bearings.side_of_on_ramp(ramp_link, crossing.through.arriving)
                road.junctions.append(Junction(is_merge=True, ramp=ramp, side=side, node=node, at_m=at_m))

            for ramp_link in crossing.exits:
                ramp = road_starting_with[ramp_link]
                ramp.leaves = road
                side = bearings.side_of_exit(ramp_link, crossing.through.leaving)
                road.junctions.append(Junction(is_merge=False, ramp=ramp, side=side, node=node, at_m=at_m))


def _start_ring_in_mid_link(ring: Road) -> None:
    """Move a ring's start to the middle of its first link, so that no junction lies where it starts and ends."""
    link = ring.links[0]
    half_m = link.length_m / 2
    first_half = replace(link, length_m=half_m)
    second_half = replace(link, length_m=half_m)

    if link.xy is not None:
        vertex_m = geo.distances(link.xy)
        vertex_m *= link.length_m / max(vertex_m[-1], NO_LENGTH)
        first_half.xy = geo.cut(link.xy, vertex_m, 0.0, half_m)
        second_half.xy = geo.cut(link.xy, vertex_m, half_m, link.length_m)

    ring.set_links([second_half, *ring.links[1:], first_half])
    for junction in ring.junctions:
        junction.at_m -= half_m
