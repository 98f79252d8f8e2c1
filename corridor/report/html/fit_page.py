"""Gathers what the template fit.html shows."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import any_in_row, is_stated
from corridor.design.fit import observing, road, roles
from corridor.design.fit.fitted import FittedDays
from corridor.design.fit.scores import JAMMED_KMH
from corridor.design.fit.tables import FAR_FROM_1
from corridor.errors import listing
from corridor.measured.speeds import REACH_M
from corridor.report import fit_tables
from corridor.report.fit_routes import days_by_delay, queued_routes
from corridor.report.html.grid import Grid, grid_of
from corridor.report.html.pages import MOST_IDS_IN_A_NOTE, Note, embedded_png, findings_of
from corridor.report.readable import first_bottlenecks
from corridor.report.templating import render
from corridor.result.measured_study import MeasuredStudy
from corridor.version import VERSION

MOST_ROADS = 6
MOST_DAYS = 7
MOST_PICTURES = 12
"""Each takes about 100 kB of the page. Where there are more, those with the most delay are shown."""

MOST_ROWS = 400


class Picture(NamedTuple):
    source: str
    description: str


class Pictures(NamedTuple):
    shown: list[Picture]
    days_shown: int
    day_count: int
    roads_shown: int
    road_count: int


def fit_html(fitted: FittedDays, command: str) -> str:
    """One file that works offline. `command` replays the days."""
    tables = fitted.measured
    findings = findings_of(tables)
    factors = fitted.factors
    is_edge = factors["fit_role"] == roles.EDGE
    predictions = fit_tables.predictions(fitted)

    return render(
        "fit.html",
        name=tables.study.net.name,
        method=tables.study.method.title,
        findings=findings._replace(answer=fit_tables.measured_answer(fitted), notes=_notes(fitted) + findings.notes),
        heads=_heads(fitted),
        pictures=_pictures(fitted),
        replays=_grid(fit_tables.replays(fitted)),
        predictions=_grid(predictions),
        verdict=fit_tables.verdict_on_the_predictions(predictions),
        factors=_grid(factors[~is_edge]),
        lanes_to_check=factors["check_lanes"][~is_edge].tolist(),
        edges=_grid(_edges(fitted)),
        densities=_grid(_jam_densities(fitted)),
        command=command,
        what_a_saving_means=roles.WHAT_A_SAVING_MEANS,
        jammed_kmh=JAMMED_KMH,
        far_from_1=FAR_FROM_1,
        margin=road.MARGIN,
        reach_m=REACH_M,
        version=VERSION,
        settings=tables.options,
    )


def _grid(table: pd.DataFrame) -> Grid:
    return grid_of(table, MOST_ROWS, fit_tables.HEADINGS)


def _heads(fitted: FittedDays) -> Grid:
    """The first of the measured ones, without the elements that only the manual ranks."""
    study = fitted.measured.study
    assert isinstance(study, MeasuredStudy)

    grid = grid_of(first_bottlenecks(fitted.measured).head(len(study.jams)))
    grid["rows_left_out"] = len(study.jams) - len(grid["rows"])
    return grid


def _pictures(fitted: FittedDays) -> Pictures:
    from corridor.report.pictures.along.fit_picture import draw_fit

    ids = fitted.observed.net.ids
    all_paths = queued_routes(fitted)
    all_days = days_by_delay(fitted)

    paths = all_paths[:MOST_ROADS]
    days = all_days[: min(MOST_DAYS, MOST_PICTURES // len(paths))]

    shown = []
    for path in paths:
        for day in sorted(days, key=lambda day: day.date):
            description = f"Measured and modelled speed from {ids[path[0]]} to {ids[path[-1]]} {day.date}"
            shown.append(Picture(embedded_png(partial(draw_fit, fitted, day, path)), description.strip()))

    return Pictures(shown, len(days), len(all_days), len(paths), len(all_paths))


def _edges(fitted: FittedDays) -> pd.DataFrame:
    """The segments that were added, each with the one that it follows."""
    net = fitted.observed.net
    added = net.in_users_order(fitted.observed.is_added)
    edges = pd.DataFrame({"id": net.ids[added], "after": net.ids[net.feeder[added]]}, dtype=object)

    figures = fitted.factors[["id", "fitted_capacity_vph", "factor", "hours_active"]]
    return edges.merge(figures.astype({"id": object}), on="id", how="left")


def _jam_densities(fitted: FittedDays) -> pd.DataFrame:
    """Of the segments in which a queue stood."""
    observed = fitted.observed
    net = fitted.model.net
    density = net.numbers("jam_density_pckmln")

    is_queued = observed.is_slow & ~observed.heads_a_queue
    segments = np.array(net.in_users_order(any_in_row(is_queued) & is_stated(density)), np.int64)
    columns = {
        "id": net.ids[segments],
        "lanes": net.lanes[segments].astype(int),
        "length_m": net.length_m[segments],
        "jam_density_pckmln": density[segments],
        "most_delayed_veh": observed.delayed[segments].max(axis=1),
    }
    return pd.DataFrame(columns)


def _notes(fitted: FittedDays) -> list[Note]:
    """What the counts left open of the fitted demand."""
    net = fitted.model.net
    notes_of_segments = net.texts("notes")

    notes = []
    for text in (observing.NOT_COUNTED, observing.ESTIMATED):
        ids = [net.ids[segment] for segment in net.order.tolist() if text in notes_of_segments[segment]]
        if ids:
            notes.append(Note(text, len(ids), listing(ids, MOST_IDS_IN_A_NOTE)))

    return notes
