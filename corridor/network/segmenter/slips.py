"""Rule 4: stated lanes that no road has, and that are taken as slips of the mapper."""

from itertools import pairwise

from corridor.network.segmenter.model import Doubt, Junction, Road

AT_JUNCTION_M = 30.0
"""Rule 4a: a change of lanes this near a junction is taken to be at it."""
GORE_M = 100.0
"""Rule 4b: so is a lane gained this near a merge, or lost this near a diverge."""
SHORTEST_NARROWING_M = 50.0
"""Rule 4c: a shorter one is a slip."""
SHORTEST_SURE_NARROWING_M = 150.0
"""Rule 4c: a shorter one on a mainline is in doubt."""
LONGEST_TIP_M = 150.0
"""Rule 4d."""


def rule_4_slips(road: Road, start_balance: int | None, end_balance: int | None) -> None:
    """Mappers change `lanes` near the place where the road does, not at it.

    a. A change of lanes within 30 m of a junction is taken to be at it.
    b. So is a lane gained within 100 m of a merge, or lost within 100 m of a diverge, if none is at the node itself.
    c. A narrowing under 50 m long is passed over, unless a lane is marked as ending there. One under 150 m is in doubt.
    d. A ramp's tip of up to 150 m has the lanes of the rest, if it states more than its junction's balance allows.
    e. A mainline that loses more lanes at an exit than that has, and gains more at the next on-ramp than that has, is
       in doubt between them: see `doubt_unbalanced_narrowings`.

    The balances are those of the junctions at which the road starts and ends, where they are known.
    """
    for stretch in road.stretches():
        # Rule 4a
        _move_lane_changes_to_junctions(road, stretch)

    for junction in road.junctions:
        # Rule 4b
        _move_ramp_lane_to_junction(road, junction)

    for stretch in road.stretches():
        # Rule 4c
        _pass_over_short_narrowings(road, stretch)

    # Rule 4d
    stretches = road.stretches()
    _narrow_wide_tip(road, road.runs_of_equal_lanes(stretches[0]), start_balance)
    _narrow_wide_tip(road, road.runs_of_equal_lanes(stretches[-1])[::-1], end_balance)


def _correct(road: Road, links: range, lanes: int, note: str) -> None:
    for link in links:
        if road.lanes[link] != lanes:
            road.lanes[link] = lanes
            road.links[link].add_note(note)


def _move_lane_changes_to_junctions(road: Road, stretch: range) -> None:
    """Lanes that hold only within 30 m of a junction give way to the nearest that reach further.

    If none do, the longest run of lanes holds for the whole stretch.
    """
    runs = road.runs_of_equal_lanes(stretch)
    starts_at_junction = stretch.start > 0
    ends_at_junction = stretch.stop < road.last_node

    clear_runs = []
    for run in runs:
        is_near_start = starts_at_junction and road.distance_m(stretch.start, run.stop) <= AT_JUNCTION_M
        is_near_end = ends_at_junction and road.distance_m(run.start, stretch.stop) <= AT_JUNCTION_M
        if not is_near_start and not is_near_end:
            clear_runs.append(run)

    if not clear_runs:
        clear_runs = [max(runs, key=road.length_of_m)]

    note = "a change of lanes beside a junction is taken to be at it"
    _correct(road, range(stretch.start, clear_runs[0].start), road.lanes[clear_runs[0].start], note)
    _correct(road, range(clear_runs[-1].stop, stretch.stop), road.lanes[clear_runs[-1].start], note)


def _move_ramp_lane_to_junction(road: Road, junction: Junction) -> None:
    lanes = road.lanes[junction.link_before]
    if lanes != road.lanes[junction.link_after]:
        return

    for stretch in road.stretches():
        runs = road.runs_of_equal_lanes(stretch) if junction.node in (stretch.start, stretch.stop) else []
        if len(runs) < 2:
            continue

        is_after = stretch.start == junction.node
        near, beyond = (runs[0], runs[1]) if is_after else (runs[-1], runs[-2])
        change = road.lanes[beyond.start] - lanes if is_after else lanes - road.lanes[beyond.start]

        is_ramps_lane = change > 0 if junction.is_merge else change < 0
        is_marked_drop = junction.is_diverge and road.links[min(near.stop, beyond.stop) - 1].ending_lanes > 0
        if is_ramps_lane and not is_marked_drop and road.length_of_m(near) <= GORE_M:
            _correct(road, near, road.lanes[beyond.start], "a change of lanes beside a junction is taken to be at it")
            return


def _pass_over_short_narrowings(road: Road, stretch: range) -> None:
    """A narrowing has more lanes on both sides; or, where a mainline starts or ends, on its one side."""
    for run in road.runs_of_equal_lanes(stretch):
        neighbours = [link for link in (run.start - 1, run.stop) if link in stretch]
        is_mainline = road.links[run.start].is_mainline
        is_at_edge = (run.start == 0 and not road.leaves) or (run.stop == road.last_node and not road.joins)
        if len(neighbours) < (1 if is_at_edge and is_mainline else 2):
            continue

        missing_lanes = min(road.lanes[link] for link in neighbours) - road.lanes[run.start]
        is_marked = run.start > 0 and road.links[run.start - 1].ending_lanes > 0
        if missing_lanes <= 0 or is_marked:
            continue

        length_m = road.length_of_m(run)
        if length_m < SHORTEST_NARROWING_M:
            note = f"a narrowing of {length_m:.0f} m is taken as a slip in the data"
            _correct(road, run, road.lanes[run.start] + missing_lanes, note)
        elif length_m < SHORTEST_SURE_NARROWING_M and is_mainline:
            doubt = Doubt(f"a narrowing of only {length_m:.0f} m may be a slip in the data", more_lanes=missing_lanes)
            road.lane_doubts.update(dict.fromkeys(run, doubt))


def _narrow_wide_tip(road: Road, runs_from_junction: list[range], balance: int | None) -> None:
    if balance is None or len(runs_from_junction) < 2:
        return

    tip, rest = runs_from_junction[:2]
    most_lanes = max(balance + 1, road.lanes[rest.start])
    if road.links[tip.start].is_ramp and road.lanes[tip.start] > most_lanes and road.length_of_m(tip) <= LONGEST_TIP_M:
        note = f"the {road.lanes[tip.start]} lanes stated for the ramp's tip do not fit its junction, and are not used"
        _correct(road, tip, max(balance, road.lanes[rest.start]), note)


def doubt_unbalanced_narrowings(road: Road) -> None:
    """It needs the junctions' balances, so it is applied after the rest of rule 4."""
    # Rule 4e
    for diverge, merge in pairwise(road.junctions):
        if not (diverge.is_diverge and merge.is_merge and road.links[diverge.link_after].is_mainline):
            continue

        missing_lanes = min(_lanes_beyond_its_ramps(diverge), _lanes_beyond_its_ramps(merge))
        if missing_lanes > 0:
            doubt = Doubt("more lanes end at the exit and begin at the on-ramp than these have", missing_lanes)
            road.lane_doubts.update(dict.fromkeys(range(diverge.node, merge.node), doubt))


def _lanes_beyond_its_ramps(junction: Junction) -> int:
    """How many more lanes the road gains or loses than the ramp states; 0 if either is not known."""
    if junction.balance is None or junction.ramp_link.lanes is None:
        return 0

    return junction.balance - junction.ramp_link.lanes
