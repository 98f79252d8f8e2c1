"""A study in words: which variant helps most, and what each saves."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from corridor.design.fit.roles import WHAT_A_SAVING_MEANS, is_fitted
from corridor.errors import counted, listing
from corridor.report.readable import count_statements, filled_columns
from corridor.report.study_tables import RatedScenario, comparison_table, scenario_table, short_name, telling_first
from corridor.report.summary import LINE_WIDTH, MOST_IDS_IN_A_NOTE, bullets, table_text
from corridor.result.queue_answer import vehicle_hours

VISIBLE_DELAY_H = 0.05
MOST_PRINTED_ROWS = 25

X_WITH_QUEUES = (
    "With queues a letter is what drivers meet, while x sets the demand against the segment's own capacity. So a "
    "segment can be F at a low x, in another's queue."
)

SCENARIO_HEADINGS = {
    "scenario": "scenario",
    "worst_los": "worst LOS",
    "delay_h": "delay, h",
    "weakest": "weakest element",
    "x": "its x",
    "segments_f": "segments at F",
    "hours_f": "h with an F",
}


def study_answer(scenarios: Sequence[RatedScenario]) -> list[str]:
    """The sentences that a study begins with."""
    variants_by_base = defaultdict(list)
    for scenario in scenarios:
        saving = scenario.saving_of_all_measures
        if saving is not None:
            variants_by_base[saving.against.name].append(replace(scenario, saving=saving))

    by_name = {scenario.name: scenario for scenario in scenarios}
    sentences = [_best_variant(by_name[base], variants) for base, variants in variants_by_base.items()]
    return [*filter(None, sentences), *_cut_off_delays(scenarios), _worst_letters(scenarios), *_targets(scenarios)]


def _best_variant(base: RatedScenario, variants: list[RatedScenario]) -> str:
    """Nothing if none improves on the base."""
    ranked = sorted(variants, key=_benefit, reverse=True)
    best = ranked[0]
    if _benefit(best) <= (0,) * len(_benefit(best)):
        return ""

    text = f"Against {_quoted([base.name])}, {_quoted([best.name])} {_gain(best)}"
    if len(variants) == 1:
        return f"{text}."

    rivals = [variant.name for variant in ranked[1:] if _may_do_as_well(variant, best)]
    if rivals:
        return f"{text}; {_quoted(rivals)} {_as_well(best, len(rivals))}."

    return f"{text}, which is the best of {len(variants)} variants."


def _as_well(best: RatedScenario, rival_count: int) -> str:
    least_h, most_h = (best.saving and best.saving.delay_h) or (0, 0)
    if most_h < VISIBLE_DELAY_H:
        return "does as well" if rival_count == 1 else "do as well"
    if least_h < most_h:
        return "may save as much"

    return "saves as much" if rival_count == 1 else "save as much"


def _benefit(scenario: RatedScenario) -> tuple[float, ...]:
    """The least delay that it saves; then the hours and segments at F that it saves; then the letters."""
    saving = scenario.saving
    assert saving is not None
    return (
        0 if saving.delay_h is None else round(saving.delay_h[0], 1),
        scenario.hours_at_f_saved or 0,
        saving.against.segments_at_f - scenario.segments_at_f,
        saving.better - saving.worse,
    )


def _may_do_as_well(variant: RatedScenario, best: RatedScenario) -> bool:
    """They are level, or their savings of delay are, or the ranges of those overlap."""
    if _benefit(variant) == _benefit(best):
        return True

    own = variant.saving and variant.saving.delay_h
    of_the_best = best.saving and best.saving.delay_h
    if not own or not of_the_best or own[1] < VISIBLE_DELAY_H:
        return False

    return own[1] > of_the_best[0] - VISIBLE_DELAY_H


def _gain(scenario: RatedScenario) -> str:
    saving = scenario.saving
    assert saving is not None
    if saving.delay_h is not None and saving.delay_h[1] >= VISIBLE_DELAY_H:
        return _delay_saved(*saving.delay_h)

    return f"makes {_letters_changed(saving.better, saving.worse)}"


def _cut_off_delays(scenarios: Sequence[RatedScenario]) -> list[str]:
    names = [scenario.name for scenario in scenarios if scenario.ends_with_a_queue]
    if not names:
        return []

    return [
        f"In {_quoted(names)} a queue outlasts the periods, so that delay is too low, and savings may change with "
        "later periods."
    ]


def _worst_letters(scenarios: Sequence[RatedScenario]) -> str:
    names_by_letter = defaultdict(list)
    for scenario in scenarios:
        names_by_letter[scenario.worst_letter or "not rated"].append(scenario.name)

    if len(scenarios) > 1 and len(names_by_letter) == 1:
        return f"The worst LOS is {next(iter(names_by_letter))} in every scenario."

    parts = [f"{letter} in {_quoted(names)}" for letter, names in sorted(names_by_letter.items())]
    return f"The worst LOS is {'; '.join(parts)}."


def _targets(scenarios: Sequence[RatedScenario]) -> list[str]:
    sentences = []
    for target in dict.fromkeys(scenario.target for scenario in scenarios if scenario.target):
        meeting = [scenario.name for scenario in scenarios if scenario.target == target and not scenario.misses]
        sentences.append(f"The target {target} is met in {_quoted(meeting) or 'no scenario'}.")

    return sentences


def savings(scenarios: Sequence[RatedScenario]) -> dict[str, str]:
    """By name, such as "Against 'today', it saves 12 vehicle-hours; 3 segments better and none worse."."""
    sentences = {}
    for scenario in scenarios:
        saving = scenario.saving
        if saving is None:
            continue

        parts = []
        if saving.delay_h is not None:
            parts.append(_delay_saved(*saving.delay_h))
        parts.append(f"makes {_letters_changed(saving.better, saving.worse)}")
        if scenario.hours_at_f_saved is not None and (scenario.hours_at_f or saving.against.hours_at_f):
            parts.append(f"has an F for {scenario.hours_at_f:g} h, against {saving.against.hours_at_f:g} h")

        sentence = f"Against {_quoted([saving.against.name])}, it {'; '.join(parts)}."
        if not saving.is_by_the_road_alone:
            sentence += f" The two differ in {listing(saving.differs_in)}, and not only in the road."
        sentences[scenario.name] = sentence

    return sentences


def meaning_of_a_saving(scenarios: Sequence[RatedScenario]) -> list[str]:
    """Only on a fitted road."""
    for scenario in scenarios:
        saving = scenario.saving
        if saving and saving.delay_h and all(is_fitted(each.tables.study.net) for each in (scenario, saving.against)):
            return [WHAT_A_SAVING_MEANS]

    return []


def _delay_saved(least_h: float, most_h: float) -> str:
    """
    >>> _delay_saved(120, 120), _delay_saved(-30, -20), _delay_saved(80, 120), _delay_saved(0, 0)
    ('saves 120 vehicle-hours', 'costs 20 to 30 vehicle-hours more', 'saves 80 to 120 vehicle-hours', 'saves no delay')
    """
    if max(abs(least_h), abs(most_h)) < VISIBLE_DELAY_H:
        return "saves no delay"
    if most_h <= 0:
        return f"costs {_hours_range(abs(most_h), abs(least_h))} more"
    if least_h <= -VISIBLE_DELAY_H:
        return f"saves up to {vehicle_hours(most_h)}, or costs up to {vehicle_hours(-least_h)} more"

    return f"saves {_hours_range(abs(least_h), most_h)}"


def _hours_range(least_h: float, most_h: float) -> str:
    least = vehicle_hours(least_h)
    most = vehicle_hours(most_h)
    return most if least == most else f"{least.removesuffix(' vehicle-hours')} to {most}"


def _letters_changed(better: int, worse: int) -> str:
    if not better and not worse:
        return "no segment better or worse"
    if not better:
        return f"{counted(worse, 'segment')} worse and none better"

    return f"{counted(better, 'segment')} better and {worse or 'none'} worse"


def _quoted(names: Iterable[str]) -> str:
    return listing((f"'{name}'" for name in names), most=12)


def with_their_scenarios(texts_by_scenario: Mapping[str, Iterable[str]]) -> list[str]:
    """Each text once. One that does not hold for all begins with those that it holds for."""
    names_by_text = defaultdict(list)
    for name, texts in texts_by_scenario.items():
        for text in dict.fromkeys(texts):
            names_by_text[text].append(name)

    for_all = [text for text, names in names_by_text.items() if len(names) == len(texts_by_scenario)]
    for_some = [f"In {_quoted(names)}: {text}" for text, names in names_by_text.items() if text not in for_all]
    return for_all + for_some


def study_warnings(scenarios: Sequence[RatedScenario]) -> list[str]:
    return with_their_scenarios({scenario.name: scenario.tables.study.warnings for scenario in scenarios})


def study_statements(scenarios: Sequence[RatedScenario]) -> list[str]:
    return with_their_scenarios(
        {each.name: [*each.tables.statements, *count_statements(each.tables)] for each in scenarios}
    )


def common_notes(scenarios: Sequence[RatedScenario]) -> list[str]:
    """Each note once, with the segments that carry it in any scenario."""
    ids_by_note: dict[str, dict[str, None]] = defaultdict(dict)
    for scenario in scenarios:
        for note, ids in scenario.tables.assumptions.items():
            ids_by_note[note].update(dict.fromkeys(ids))

    notes = {}
    for scenario in scenarios:
        own_notes = scenario.tables.assumptions
        notes[scenario.name] = [f"{note} ({listing(ids_by_note[note], MOST_IDS_IN_A_NOTE)})" for note in own_notes]

    return with_their_scenarios(notes)


def overview(scenarios: Sequence[RatedScenario]) -> pd.DataFrame:
    table = scenario_table(scenarios)
    return table[filled_columns(table, list(SCENARIO_HEADINGS))]


def study_summary(scenarios: Sequence[RatedScenario], title: str, more: Iterable[str] = ()) -> str:
    """For the terminal."""
    saving_texts = [f"{name}: {sentence}" for name, sentence in savings(scenarios).items()]
    paragraphs = [
        title,
        textwrap.fill(" ".join(study_answer(scenarios)), LINE_WIDTH, break_on_hyphens=False),
        table_text(overview(scenarios), headers=SCENARIO_HEADINGS),
        bullets([*saving_texts, *meaning_of_a_saving(scenarios)]),
        _letters_by_scenario(scenarios),
        *more,
        "Assumptions\n" + bullets([*study_statements(scenarios), *common_notes(scenarios)]),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _letters_by_scenario(scenarios: Sequence[RatedScenario]) -> str:
    table, differing = telling_first(comparison_table(scenarios), scenarios)

    headings = {"id": "id"}
    for scenario in scenarios:
        name = short_name(scenario.name)
        headings |= {f"los_{name}": scenario.name, f"x_{name}": "x"}

    heading = f"The letters differ in {differing} of {counted(len(table), 'segment')}, which come first."
    if any(scenario.delay_h is not None for scenario in scenarios):
        heading += f"\n{textwrap.fill(X_WITH_QUEUES, LINE_WIDTH)}"

    return f"{heading}\n{table_text(table[list(headings)], MOST_PRINTED_ROWS, headings)}"
