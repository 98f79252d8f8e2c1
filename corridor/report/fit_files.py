"""A fit as a folder of ordinary tables, and as text for the terminal."""

import shlex
import textwrap
from dataclasses import replace
from pathlib import Path

from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.scores import JAMMED_KMH
from corridor.design.fit.tables import PREDICTION
from corridor.errors import CorridorError
from corridor.report import backup, write
from corridor.report.export import Export
from corridor.report.files import is_among, replacing
from corridor.report.formats.text import write_csv
from corridor.report.network_files import network_export
from corridor.report.readable import filled_columns
from corridor.report.summary import LINE_WIDTH, bullets, table_text
from corridor.result.answer import answer
from corridor.result.measured_answer import FIT_HINT

SEGMENTS = "segments.csv"
DEMAND = "demand.csv"
PAGE = "fit.html"

MOST_SCORES_PRINTED = 24
MOST_FACTORS_PRINTED = 12

WHAT_A_REPLAY_IS = (
    "A replay is scored on the very data that it was fitted on, so it is no forecast. f1 sets the station-periods "
    "under "
    f"{JAMMED_KMH:g} km/h against the measured ones, from 0 to 1."
)
WHAT_A_PREDICTION_IS = (
    "A prediction gives a day the mean demand and factors of a fit on other days. 'no model' says that a station is "
    "jammed whenever it was on most of those days: a prediction is of use only if it beats that."
)


def check_folder(folder: Path, inputs: tuple[str, ...] = ()) -> None:
    if folder.exists() and not folder.is_dir():
        raise CorridorError(f"{folder} is a file, but a fit is a folder of {SEGMENTS}, {DEMAND} and {PAGE}. Name one.")

    for name in (SEGMENTS, DEMAND, PAGE):
        if is_among(folder / name, inputs):
            raise CorridorError(f"{folder / name} is an input, and the fit would replace it. Name another folder.")


def write_fit(fitted: FittedDays, folder: Path) -> None:
    from corridor.report.html.fit_page import fit_html

    check_folder(folder, fitted.measured.inputs)
    page = fit_html(fitted, replay_command(fitted, Path()))

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CorridorError(f"The folder {folder} cannot be made: {error.strerror}. Name another.") from None

    warn = fitted.measured.study.warn
    _write_table(replace(network_export(fitted.model.net), warn=warn), folder / SEGMENTS)
    _write_table(Export(fitted.demand, warn=warn), folder / DEMAND)
    write.write_text(page, folder / PAGE)


def _write_table(export: Export, path: Path) -> None:
    """Fitted tables are there to be edited, so any that differs is kept."""
    with replacing(path) as draft:
        write_csv(export, draft)
        backup.keep_if_it_differs(export, path, draft)


def replay_command(fitted: FittedDays, folder: Path) -> str:
    study = fitted.measured.study
    words = [
        "corridor",
        "evaluate",
        (folder / SEGMENTS).as_posix(),
        "--demand",
        (folder / DEMAND).as_posix(),
        "--queues",
    ]
    if study.settings.method != "hbs":
        words += ["--method", study.settings.method]
    if study.periods.clock is None:
        words += ["--period-minutes", f"{study.periods.counted_minutes[0]:g}"]

    return shlex.join(words)


def fit_summary(fitted: FittedDays) -> str:
    sentences = [sentence for sentence in answer(fitted.measured) if sentence != FIT_HINT]
    scores = fitted.scores
    shown = ["score", "day", "f1", "delay_h", "measured_delay_h", "travel_time_share", "fitted_on"]
    headings = {
        "delay_h": "delay, h",
        "measured_delay_h": "measured, h",
        "travel_time_share": "travel time within 15 %",
    }

    explanations = [WHAT_A_REPLAY_IS]
    if (scores["score"] == PREDICTION).any():
        explanations.append(WHAT_A_PREDICTION_IS)

    paragraphs = [
        textwrap.fill(" ".join(sentences), LINE_WIDTH, break_on_hyphens=False),
        table_text(scores[filled_columns(scores, shown)], MOST_SCORES_PRINTED, headings),
        bullets(explanations),
    ]
    if len(fitted.factors):
        factors = fitted.factors.drop(columns=["lowest_factor", "highest_factor"])
        paragraphs.append(f"Changed capacities\n{table_text(factors, MOST_FACTORS_PRINTED)}")

    return "\n\n".join(paragraphs)
