"""Measured queues in words."""

import numpy as np

from corridor.arrays import any_in_row, is_stated
from corridor.errors import counted, listing
from corridor.measured.jams import Jams
from corridor.measured.speeds import FREE_PERCENTILE, REACH_M, SLOW_SHARE
from corridor.methods.letters import UNRATED, E, ratio_text
from corridor.network.model import Network
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import element_name, queue_length, vehicle_hours
from corridor.schema import MINUTES_IN_AN_HOUR

NEEDS_VOLUMES = (
    "Without volumes there is no delay, no discharge and no letter but F, and the heads rank by the length of their "
    "queue times its duration: give --counts for those."
)
FIT_HINT = "To ask what a change would save, run corridor fit."
MOST_NAMED = 4


def measured_story(study: MeasuredStudy) -> list[str]:
    """Of the first head, which there must be."""
    head = int(study.ranked[0])
    jams = study.jams[head]

    sentences = [*_where(study, head), _when(jams) + _cost(jams)]
    if not np.isnan(jams.mean_discharge) and not study.measured_heads.is_beyond_the_edge[head]:
        x = float(study.x_isolated[head, jams.active].mean())
        sentences.append(
            f"It then passes {jams.mean_discharge:,.0f} veh/h, which the manual rates at x = {ratio_text(x, 2)}."
        )

    if len(study.jams) > 1 and study.has_volumes:
        sentences.append(f"The road has {len(study.jams)} heads, and loses {vehicle_hours(study.measured_delay_h)}.")

    return sentences


def _where(study: MeasuredStudy, head: int) -> list[str]:
    net = study.net
    heads = study.measured_heads
    if heads.is_beyond_the_edge[head]:
        return [
            f"The worst measured queue comes from beyond the edge of the network, after the {element_name(net, head)}."
        ]

    sentence = f"The worst measured queue has its head at the {element_name(net, head)}{_lane_drop(net, head)}."
    stretch = heads.stretch[head]
    if heads.is_unconfirmed[head]:
        return [sentence, "No detector lies beyond it, so the true head may lie further on."]
    if len(stretch) > 1:
        return [sentence, f"The detectors only place it between {net.ids[stretch[0]]} and {net.ids[stretch[-1]]}."]

    return [sentence]


def _lane_drop(net: Network, head: int) -> str:
    before = net.previous[head]
    if before < 0 or net.carriageway_lanes[before] <= net.carriageway_lanes[head]:
        return ""

    lanes = f"{net.carriageway_lanes[before]:g} lanes become {net.carriageway_lanes[head]:g}"
    return f", where {lanes} after the exit {net.ids[before]}" if net.has_exit[before] else f", where {lanes}"


def _when(jams: Jams) -> str:
    periods = jams.periods
    hours = f"{jams.minutes / MINUTES_IN_AN_HOUR:.3g} h"
    start, end = jams.usual_times()
    if len(periods) == 1 or start is None:
        return "It is active"

    day_count = len({periods.text(period).partition(" ")[0] for period in range(len(periods))})
    if periods.has_dates and day_count > 1:
        return (
            f"It is active on {len(jams.dates)} of {day_count} days, usually from {start} to {end}, for {hours} in all"
        )

    return f"It is active for {hours}, chiefly from {start} to {end}"


def _cost(jams: Jams) -> str:
    length = f"; its queue reaches {queue_length(jams.queue_m.max())}"
    if np.isnan(jams.total_delay_h):
        return f"{length}."

    return f"{length} and costs {vehicle_hours(jams.total_delay_h)}."


def slowest_detector(study: MeasuredStudy) -> str:
    """Where there are neither volumes nor a queue."""
    segment = int(study.ranked[0])
    speed_kmh = np.nanmin(study.speeds.detectors.speed_kmh[study.speeds.row_of_segment[segment]])
    return f"The {element_name(study.net, segment)} came nearest to one, with {speed_kmh:.0f} km/h."


def against_the_manual(study: MeasuredStudy) -> list[str]:
    """In both directions."""
    if not study.has_volumes:
        return [NEEDS_VOLUMES]

    sentences = []
    fast_minutes = study.periods.minutes_in(study.ran_fast, slice(None))
    if fast_minutes.any():
        longest_first = np.argsort(-fast_minutes, kind="stable")[: np.count_nonzero(fast_minutes)]
        ids = listing(study.net.ids[longest_first], MOST_NAMED)
        sentences.append(f"The manual rates {ids} F at times when traffic there ran fast.")

    is_slow = study.is_slow & (study.los_isolated != UNRATED)
    looks_good = is_slow & (study.los_isolated < E)
    if looks_good.any():
        share = looks_good.sum() / is_slow.sum()
        sentences.append(f"From the flows alone, {share:.0%} of the slow segments and periods would be D or better.")

    return [*sentences, FIT_HINT] if study.jams and len(study.periods) > 1 else sentences


def measured_statements(study: MeasuredStudy) -> list[str]:
    speeds = study.speeds
    segments = counted(len(speeds.detectors.segment), "segment")
    on_the_speeds = (
        f"Speeds were measured on {segments} ({speeds.name}). A segment is slow, and "
        f"F, below {SLOW_SHARE:.0%} of its free speed, which is the {FREE_PERCENTILE}th percentile of its speeds. Gaps "
        f"of up to {2 * REACH_M / 1000:g} km between detectors are interpolated. A speed of 0 is taken as missing."
    )
    on_the_heads = "Heads of queues are found after Chen, Skabardonis and Varaiya (2004)."
    if study.has_volumes:
        on_the_speeds += " los_isolated keeps the manual's letter."
        on_the_heads += " Their delay is the time lost below the speed at capacity, on the measured roads alone."

    statements = [on_the_speeds, on_the_heads]

    was_measured = np.zeros(len(study.net), bool)
    for block in study.blocks():
        was_measured |= any_in_row(is_stated(speeds.field(block).speed_kmh))
    if not was_measured.all():
        unseen = study.net.ids[study.net.in_users_order(~was_measured)]
        statements.append(f"No speed is known on {listing(unseen, MOST_NAMED)}: a queue there would not show.")

    return statements
