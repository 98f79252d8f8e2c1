"""Rule 2: from connected links to roads, with the ramps that join and leave each."""

from itertools import product
from typing import NamedTuple

from corridor.network.segmenter.bearings import Bearings
from corridor.network.segmenter.connections import Meeting, Turn
from corridor.network.segmenter.model import Junction, Road, part_of_link
from corridor.read.roads.links import Link, RoadClass

LONGEST_UNCLASSED_RAMP_M = 3000
"""Rule 2e: a longer branch is a road in its own right."""


class Crossing(NamedTuple):
    """How a road crosses a node."""

    through: Turn
    on_ramps: list[Link]
    exits: list[Link]


def find_roads(links: list[Link], connections: list[Meeting], bearings: Bearings) -> list[Road]:
    """String the links into roads. Every link is part of exactly one."""
    crossing_after: dict[Link, Crossing] = {}
    for connected in connections:
        crossing = rule_2_through_road(connected, bearings)
        crossing_after[crossing.through.arriving] = crossing

    roads = _follow_through_traffic(links, crossing_after, bearings)
    _add_junctions(roads, crossing_after, bearings)

    for road in roads:
        if road.is_ring:
            _start_ring_in_mid_link(road)

    return roads


# Rule 2


def rule_2_through_road(connected: Meeting, bearings: Bearings) -> Crossing:
    """Of several branches that arrive or leave, the road takes:

    a. those of the highest class: motorway, then trunk road, then ramp;
    b. of these, those with the most lanes, if all of them state their lanes;
    c. of these, the mainlines that have the same ref, if any do;
    d. of these, the two that make the least turn, judged over 60 m on either side.

    The other branches are its ramps. Rule 2e needs whole roads: see `take_short_branches_as_ramps`.
    """
    # Rule 2a
    arriving = _of_highest_class(connected.arriving)
    leaving = _of_highest_class(connected.leaving)

    # Rule 2b
    arriving = _with_most_lanes(arriving)
    leaving = _with_most_lanes(leaving)

    # Rule 2c
    turns = [Turn(*links) for links in product(arriving, leaving)]
    turns = [turn for turn in turns if _keeps_its_ref(turn)] or turns

    # Rule 2d
    through = _straightest(turns, bearings)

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


def _keeps_its_ref(turn: Turn) -> bool:
    """A ramp's ref may be that of either road, so it tells nothing."""
    return turn.arriving.is_mainline and turn.leaving.is_mainline and bool(turn.arriving.refs & turn.leaving.refs)


def _straightest(turns: list[Turn], bearings: Bearings) -> Turn:
    """Of turns that are the same to a thousandth of a degree, the first."""
    if len(turns) == 1:
        return turns[0]

    return min(turns, key=lambda turn: round(bearings.turn_degrees(turn.arriving, turn.leaving), 3))


def take_short_branches_as_ramps(roads: list[Road]) -> None:
    """If the source has no ramps at all, a road under 3 km that leaves or joins another is one."""
    # Rule 2e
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

            # Rule 8a: at one node, the merges come first.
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
    first_half = part_of_link(link, 0.0, half_m)
    second_half = part_of_link(link, half_m, link.length_m)

    ring.set_links([second_half, *ring.links[1:], first_half])
    for junction in ring.junctions:
        junction.at_m -= half_m
