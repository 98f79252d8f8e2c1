"""A result in words: which element is weakest, and why."""

import numpy as np
import pandas as pd

from corridor.errors import listing
from corridor.methods.base import HCM_METHODS
from corridor.methods.hbs.method import Hbs
from corridor.methods.letters import UNRATED, ratio_text
from corridor.queues.timeline import has_consecutive_periods
from corridor.read.traffic.periods import period_text
from corridor.result.measured_answer import against_the_manual, measured_story, slowest_detector
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import element_name, queue_story, the_other_queues, vehicle_hours
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.schema import LETTERS

GOVERNS = {
    "junction": "The combined ramp and through flow governs",
    "mainline": "The capacity of the mainline governs",
    "exit": "Its exit governs",
    "basic": "The capacity of the carriageway governs",
    "ramp": "The capacity of the ramp governs",
    "weave capacity": "The capacity of the weaving section governs",
    "weaving flow": "The limit on weaving flow governs",
    "on-ramp": "The capacity of the on-ramp governs",
    "density": "Its density governs",
}
DENSITY_UNITS = {"density_pcmiln": "pc/mi/ln", "density_pckmln": "pc/km/ln", "density_vehkm": "veh/km"}

QUEUES_HINT = "Demand is over capacity: --queues tells how long the queues get, and what they cost."
ESTIMATED = "This rests on a flow that the counts do not determine."

DIGITS = 2
VISIBLE_CHANGE = 0.005
"""A smaller change in x does not show in two decimals."""


def answer(tables: Tables) -> list[str]:
    """The sentences that a result begins with."""
    first, *others = _sentences(tables)
    if tables.other_reading is not None:
        first = tables.other_reading.in_first_sentence(first)

    return [first, *others]


def _sentences(tables: Tables) -> list[str]:
    study = tables.study
    if isinstance(study, MeasuredStudy):
        sentences = [*_of_the_measured(tables, study), *against_the_manual(study)]
        if not study.has_volumes:
            return sentences
    else:
        sentences = _of_the_rated(tables)

    unrated_count = int((study.los.max(axis=1) == UNRATED).sum())
    if unrated_count:
        sentences.append(f"This leaves out {unrated_count} of {len(study.net)} segments, on which no count bears.")

    return sentences


def _of_the_measured(tables: Tables, study: MeasuredStudy) -> list[str]:
    if study.jams:
        return measured_story(study)
    if study.has_volumes:
        return ["No queue was measured.", *_of_the_rated(tables)]

    return ["No queue was measured.", slowest_detector(study)]


def _of_the_rated(tables: Tables) -> list[str]:
    study = tables.study
    if not isinstance(study, QueueStudy):
        could_follow_queues = study.is_overloaded.any() and has_consecutive_periods(study.periods)
        return [*_by_the_manual(tables), QUEUES_HINT] if could_follow_queues else _by_the_manual(tables)
    if not study.heads.is_head.any():
        return ["No queue forms.", *_by_the_manual(tables)]

    weakest = tables.weakest
    sentences = queue_story(study)
    sentences.append(
        f"Its demand peaks at x = {ratio_text(weakest['x_isolated'], DIGITS)} in period "
        f"{period_text(weakest['period'])}."
    )
    sentences += the_other_queues(study)
    if weakest.get("estimated"):
        sentences.append(ESTIMATED)

    return sentences


def _by_the_manual(tables: Tables) -> list[str]:
    weakest = tables.weakest
    sentences = [_headline(tables), *_what_governs(weakest), *_queues(tables)]

    if tables.several:
        sentences += _over_the_periods(tables)

    failing = tables.top["id"][tables.top["los_isolated"] == "F"]
    if weakest["los_isolated"] != "F" and len(failing):
        sentences.append(f"At F without any queue: {listing(failing)}.")
    if weakest.get("estimated"):
        sentences.append(ESTIMATED)

    return sentences + _worse_by_estimate(tables.study)


def _worse_by_estimate(study: Study) -> list[str]:
    if len(study.worse_by_estimate) == 0:
        return []

    ids = listing(study.net.ids[study.worse_by_estimate], 4)
    letter = LETTERS[study.caused.worst_letter[study.worse_by_estimate[0]]]
    return [f"On flows that are only estimated, {ids} would rank before it, with LOS {letter} at worst: count there."]


def _headline(tables: Tables) -> str:
    study = tables.study
    weakest = tables.weakest

    element = element_name(study.net, study.ranked[0])
    rating = f"LOS {weakest['los']} at x = {ratio_text(weakest['x'], DIGITS)}"
    if tables.several:
        rating += f" in period {study.periods.text(study.caused.peak_period[study.ranked[0]])}"

    return f"The weakest element is the {element}: {rating}."


def _what_governs(weakest: pd.Series) -> list[str]:
    sentences = []
    for column, unit in DENSITY_UNITS.items():
        if pd.notna(weakest.get(column)):
            sentences.append(f"The letter follows from its density of {weakest[column]:.1f} {unit}.")

    governs = GOVERNS[weakest["governs"]]
    density_sets_the_letter = weakest["method"] in HCM_METHODS and len(sentences) > 0
    if density_sets_the_letter and weakest["governs"] != "density":
        governs += " x"
    if isinstance(weakest["hbs_type"], str):
        governs += f" (type {weakest['hbs_type']})"

    return [*sentences, f"{governs}."]


def _queues(tables: Tables) -> list[str]:
    """The queues that worsen the weakest element, and what its own does."""
    study = tables.study
    weakest = tables.weakest
    reach = tables.reach_of_the_weakest
    if not isinstance(study.method, Hbs) or study.method.impedance is None:
        return []

    is_impeded = weakest["x"] - weakest["x_isolated"] >= VISIBLE_CHANGE
    alone = f"{weakest['los_isolated']} at {ratio_text(weakest['x_isolated'], DIGITS)}"
    if study.settings.queues:
        return [f"Without impedance it would be {alone}."] if is_impeded else []

    sentences = []
    if is_impeded:
        queues = (
            "the queues from downstream" if weakest["cause"] == weakest["id"] else f"the queue of {weakest['cause']}"
        )
        sentences.append(f"Without {queues} it would be {alone}.")

    if reach.covers:
        sentences.append(f"Its queue reaches {listing(study.net.ids[reach.covers])}.")
    elif study.ranked[0] in study.method.impedance.areas.segment:
        sentences.append("Its queue reaches no other segment.")
    else:
        sentences.append(
            "No queue was followed from it: queues start only at junctions, and where a narrowing, a climb, a stated "
            "capacity or a lower caf begins, or a hard shoulder ends."
        )

    if reach.worsens:
        sentences.append(_worsened(tables, reach.worsens))

    return sentences


def _worsened(tables: Tables, victims: list[int]) -> str:
    study = tables.study
    ids = study.net.ids[victims]
    los = study.los[victims, study.caused.peak_period[study.ranked[0]]]

    parts = [f"{listing(ids[los == letter], 4)} to {LETTERS[letter]}" for letter in np.unique(los)[::-1]]
    return f"It worsens {'; '.join(parts)}."


def _over_the_periods(tables: Tables) -> list[str]:
    weakest = tables.weakest
    sentences = [f"It causes LOS {weakest['los_caused']} for {round(weakest['hours'], DIGITS):g} h."]

    at_its_worst = tables.segments.loc[weakest["id"]]
    same_ratio = round(at_its_worst["x"], DIGITS) == round(weakest["x"], DIGITS)
    if at_its_worst["los"] != weakest["los"] or not same_ratio:
        rating = f"{at_its_worst['los']} at {ratio_text(at_its_worst['x'], DIGITS)}"
        sentences.append(f"Its own worst period is {period_text(at_its_worst['period'])}, with {rating}.")

    return sentences


def verdict(tables: Tables, bottleneck: pd.Series) -> str:
    """A bottleneck's rating in few words. Over several periods, or through its queue, it is what it causes."""
    if pd.isna(bottleneck["los_caused"]):
        return "not rated"
    if bottleneck.get("delay_h", 0) > 0:
        return f"costs {vehicle_hours(bottleneck['delay_h'])}"
    if tables.several:
        return f"causes {bottleneck['los_caused']} for {round(bottleneck['hours'], DIGITS):g} h"

    if pd.isna(bottleneck["x"]):
        return f"causes {bottleneck['los_caused']}"

    rating = f"{bottleneck['los']} at x = {ratio_text(bottleneck['x'], DIGITS)}"
    if bottleneck["los_caused"] > bottleneck["los"]:
        return f"{rating}, causes {bottleneck['los_caused']}"

    return rating
