"""A simulation in words: its answer, what went wrong in it, and what it rests on."""

from collections.abc import Mapping

import numpy as np

from corridor.arrays import Mask, any_in_row, is_stated
from corridor.errors import counted, listing
from corridor.methods.csn_73_6110 import CSN_NOTE, CSN_SCALE
from corridor.methods.hbs.for_queues import MAINLINE_FREE_SPEED_KMH, RAMP_FREE_SPEED_KMH
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import element_name
from corridor.simulation import cross_sections, findings, roads, traffic
from corridor.simulation.clock import STANDSTILL_S
from corridor.simulation.findings import Findings
from corridor.simulation.ignored import ignored_input_statements, ignored_input_warnings
from corridor.simulation.ramp_driver import CAR, TRUCK
from corridor.simulation.scenario import Mishaps

TESTED_VERSION = "1.29"

LEAST_FLOW_MISSED_VPH = 60
"""A thinner flow may bring no vehicle by chance."""

NOT_CALIBRATED = (
    "The drivers are not calibrated to your road: they are SUMO's (Krauss), with a time gap of "
    f"{CAR.time_gap_s:g} s in cars and {TRUCK.time_gap_s:g} s in trucks."
)


def answer(found: Findings) -> list[str]:
    """Sentences, the main one first."""
    sentences = [_queue_sentence(found)]

    for text, applies in found.disagreements.items():
        if applies.any():
            sentences.append(f"{_in_how_many(found, applies)}{text}: {_segments(found, applies)}.")
    if len(sentences) == 1:
        sentences.append("SUMO, the wave model and the manual's letters agree on where queues stand.")
    if found.sumo.stood_still.any():
        sentences.append("SUMO's vehicles locked each other, so its queues are not to be trusted: see the warning.")

    total = _in_all(found.sumo.mishaps)
    sentences.append(
        f"Over {counted(found.seed_count, 'seed')}: {counted(total.teleports, 'teleport')}, "
        f"{counted(total.collisions, 'collision')}, and {counted(total.not_inserted, 'vehicle')} not inserted."
    )
    return [*sentences, "The drivers are not calibrated to your road."]


def _in_how_many(found: Findings, applies: Mask) -> str:
    if not found.tables.several:
        return "Here "

    return f"In {applies.max(axis=0).sum()} of {len(found.study.periods)} periods, "


def _queue_sentence(found: Findings) -> str:
    if not found.queue_in_sumo.any():
        if (found.sumo.waiting > findings.MOST_WAITING_UNNAMED).any():
            return "SUMO has no queue on the segments, but vehicles wait to enter the network."
        return "SUMO has no queue on any segment."

    speeds = np.where(found.queue_in_sumo, found.speed_kmh, np.inf)
    segment, period = (int(place) for place in np.unravel_index(speeds.argmin(), speeds.shape))

    when = f" in period {found.study.periods.text(period)}" if found.tables.several else ""
    in_some = ""
    if found.seeds_queued[segment, period] < found.seed_count:
        in_some = f", and has its queue in {found.seeds_queued[segment, period]} of {found.seed_count} seeds"

    return (
        f"SUMO has a queue on {counted(int(found.queue_in_sumo.any(axis=1).sum()), 'segment')}. The slowest is the "
        f"{element_name(found.net, segment)}, at {speeds[segment, period]:.0f} km/h{when}{in_some}."
    )


def _segments(found: Findings, applies: Mask) -> str:
    """Those to which something applies in any period."""
    return listing(found.net.ids[found.net.in_users_order(any_in_row(applies))])


def _in_all(mishaps: Mapping[int, Mishaps]) -> Mishaps:
    return Mishaps(*(sum(counts) for counts in zip(*mishaps.values(), strict=True)))


# Warnings


def warnings_of(found: Findings) -> list[str]:
    return [
        *ignored_input_warnings(found.study),
        *mishap_warnings(found.sumo.mishaps),
        *_waiting_warnings(found),
        *_doubts(found),
        *version_warnings(found.sumo.version),
    ]


def mishap_warnings(mishaps: Mapping[int, Mishaps]) -> list[str]:
    warnings = []
    for seed, of_the_seed in mishaps.items():
        if of_the_seed.teleports or of_the_seed.collisions:
            warnings.append(
                f"Seed {seed} had {counted(of_the_seed.teleports, 'teleport')} and "
                f"{counted(of_the_seed.collisions, 'collision')}. Vehicles there did what no real ones can, so its "
                "flows may be too high."
            )

    return warnings


def version_warnings(version: str) -> list[str]:
    if version.startswith(f"{TESTED_VERSION}."):
        return []

    return [f"This is SUMO {version}. The figures in the manual are from {TESTED_VERSION}, whose drivers may differ."]


def _waiting_warnings(found: Findings) -> list[str]:
    warnings = []
    for row, entry in enumerate(found.sumo.roads.entries):
        most = found.sumo.waiting[:, row].max()
        if most > findings.MOST_WAITING_UNNAMED:
            place = "by the on-ramp of" if entry.is_on_ramp else "at"
            warnings.append(
                f"Up to {most:,.0f} vehicles wait to enter {place} '{found.net.ids[entry.segment]}'. That queue is in "
                "no speed or density. To see it, add road upstream."
            )

    return warnings


def _doubts(found: Findings) -> list[str]:
    sumo = found.sumo
    doubts = []

    if sumo.stood_still.any():
        doubts.append(
            f"Vehicles stood still for {STANDSTILL_S // 60} minutes or more at "
            f"{_segments(found, sumo.stood_still.max(axis=0))}. SUMO's drivers can lock each other where real ones "
            "would find a way out, so flows from then on are too low. Use --keep, and look at it in sumo-gui."
        )

    if not found.is_rated.all():
        doubts.append(
            f"No count bears on {_segments(found, ~found.is_rated)}, so no figure is shown there. SUMO's traffic there "
            "only keeps the network in balance, and may hinder other traffic too much or too little."
        )

    is_never_driven = ~any_in_row(is_stated(found.speed_kmh)) & any_in_row(found.is_rated)
    lacks_its_traffic = is_never_driven & (found.study.highest_volume > LEAST_FLOW_MISSED_VPH)
    if lacks_its_traffic.any():
        doubts.append(
            f"No vehicle came to {_segments(found, lacks_its_traffic[:, None])}, despite the demand there. Either the "
            "way is locked, or the flow only circles a ring and enters nowhere."
        )

    if sumo.longest_route_s > traffic.LONGEST_WARM_UP_S:
        doubts.append("The longest route takes longer than the warm-up, so the first flows may be too low.")

    if found.study.demand.counts is not None and (found.queue_in_sumo.any() or found.some_wave_queue.any()):
        doubts.append("Counts taken in a jam are what got through, and not the demand. They give too short a queue.")

    return doubts


# Assumptions


def assumptions_of(found: Findings) -> list[str]:
    seeds = "seed 1" if found.seed_count == 1 else f"the mean of seeds 1 to {found.seed_count}"
    return [
        f"Simulated with SUMO {found.sumo.version}: {seeds}. {NOT_CALIBRATED} In our tests its merge serves 13 to 16 % "
        "more than the HBS's, and less than the HCM's.",
        *_time_statements(found),
        *_road_statements(found),
        *ignored_input_statements(found.study),
        f"SUMO has a queue where, in any seed, the speed is under {findings.QUEUE_BELOW_SHARE_OF_FREE_SPEED:.0%} of "
        f"the free speed and the density over {findings.QUEUE_ABOVE_PCKMLN} pc/km a lane. A truck counts as 2 cars.",
        *_on_urban_weaves(found),
        *_on_measured_speeds(found),
        "volume, x and los are those of evaluate without --queues, and owe nothing to SUMO. They rest on what follows.",
        *found.tables.statements,
    ]


def _on_urban_weaves(found: Findings) -> list[str]:
    if not found.has_urban_weaves:
        return []

    statement = f"A weave's {CSN_NOTE} ({CSN_SCALE}). It is given SUMO's speed, not a measured one."
    if not is_stated(found.net.numbers("speed_limit_kmh"))[found.net.weaves].all():
        statement += " State the speed_limit_kmh of an urban road, or that speed is far too high."

    return [statement]


def _on_measured_speeds(found: Findings) -> list[str]:
    if not isinstance(found.study, MeasuredStudy):
        return []

    return [
        "The simulation ignores the measured speeds. They stand beside its own as measured_kmh, and los is also F "
        "where they are slow. SUMO is given the counts as they are fitted without what the queues stored."
    ]


def _time_statements(found: Findings) -> list[str]:
    runs = found.sumo.runs
    warm_up = f"a warm-up of {max(run.warm_up_s for run in runs) / 60:.0f} minutes"
    minutes = max(run.seconds.max() for run in runs) / 60

    if len(found.study.periods) == 1:
        return [
            f"SUMO holds the demand steady for {minutes:g} minutes, after {warm_up}. The wave model holds it as long, "
            "but from an empty road, so its queues are younger."
        ]

    if len(runs) == len(found.study.periods):
        return [
            f"The periods do not follow one another, so each is simulated by itself: for up to {minutes:g} minutes, "
            f"after {warm_up}. The wave model starts each from an empty road, so its queues are younger."
        ]

    after_gaps = ", as again after each gap" if len(runs) > 1 else ""
    return [
        f"SUMO starts with {warm_up} at the first period's demand{after_gaps}. A period's demand is what then sets "
        "off, so served lags behind it by the travel time. The wave model's figures are those of --queues, which has "
        "neither a warm-up nor that lag."
    ]


def _road_statements(found: Findings) -> list[str]:
    statements = [
        f"Unless stated, speeds are {MAINLINE_FREE_SPEED_KMH:g} km/h, or {RAMP_FREE_SPEED_KMH:g} on ramps "
        f"and collector roads; acceleration lanes are {cross_sections.ACCELERATION_LANE_M:g} m and deceleration lanes "
        f"{cross_sections.DECELERATION_LANE_M:g} m long. None is longer than its segment. Traffic enters and leaves on "
        f"{roads.OUTER_EDGE_M:g} m of added road, which is in no figure.",
        "Vehicles set off at random times, and keep their routes. These follow from the exits' shares and the weaves' "
        "ramp-to-ramp flows, not from origins and destinations. No peak-hour factor applies.",
    ]

    has_a_shoulder = found.net.flag("hard_shoulder")
    if has_a_shoulder.any():
        statements.append(f"An open hard shoulder is one more lane ({_segments(found, has_a_shoulder[:, None])}).")

    return statements
