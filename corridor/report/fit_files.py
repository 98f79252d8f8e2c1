"""A fit as a folder of ordinary tables, and as text for the terminal."""

import shlex
import textwrap
from dataclasses import replace
from pathlib import Path

import pandas as pd

from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.scores import JAMMED_KMH
from corridor.errors import CorridorError
from corridor.report import backup, fit_tables, write
from corridor.report.export import Export
from corridor.report.files import is_among, replacing
from corridor.report.formats.text import write_csv
from corridor.report.network_files import network_export
from corridor.report.summary import LINE_WIDTH, bullets, table_text

SEGMENTS = "segments.csv"
DEMAND = "demand.csv"
PAGE = "fit.html"

MOST_SCORES_PRINTED = 24
MOST_FACTORS_PRINTED = 12

WHAT_A_REPLAY_IS = (
    "A replay is scored on the very data that it was fitted on, so it is no forecast. F1 sets the model's "
    f"station-periods under {JAMMED_KMH:g} km/h against the measured ones, from 0 to 1."
)
WHAT_A_PREDICTION_IS = (
    "A prediction gives a day the mean demand and factors of a fit on other days; free speeds and uncounted ramps' "
    "shares come from all days. 'No model' says that a station is jammed whenever it was on most of those other days."
)
EDGE_IS_NO_BOTTLENECK = "An 'edge' segment carries a queue from beyond the network. It is no bottleneck to fix."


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
    paragraphs = [
        textwrap.fill(" ".join(fit_tables.measured_answer(fitted)), LINE_WIDTH, break_on_hyphens=False),
        _section("Replay", fit_tables.replays(fitted), MOST_SCORES_PRINTED, [WHAT_A_REPLAY_IS]),
    ]

    predictions = fit_tables.predictions(fitted)
    if len(predictions):
        remarks = [fit_tables.verdict_on_the_predictions(predictions), WHAT_A_PREDICTION_IS]
        paragraphs.append(_section("Prediction", predictions, MOST_SCORES_PRINTED, remarks))

    if len(fitted.factors):
        factors = fitted.factors.drop(columns=["lowest_factor", "highest_factor"])
        remarks = [EDGE_IS_NO_BOTTLENECK] if fitted.observed.is_added.any() else []
        paragraphs.append(_section("Changed capacities", factors, MOST_FACTORS_PRINTED, remarks))

    return "\n\n".join(paragraphs)


def _section(title: str, table: pd.DataFrame, most_rows: int, remarks: list[str]) -> str:
    return "\n".join([title, table_text(table, most_rows, fit_tables.HEADINGS), bullets(remarks)]).rstrip()
