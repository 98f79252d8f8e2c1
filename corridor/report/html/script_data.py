"""What the report's script gets as `DATA`. Segments are in the user's order.

Every figure that the script shows is sent as text, so that it is rounded by the same rule as everywhere else.
"""

import base64
from typing import NamedTuple, TypedDict

import numpy as np
import pandas as pd

from corridor.arrays import Floats, Ints, where_true
from corridor.methods.letters import RATIO_LIMITS, UNRATED, ratio_text
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.html.grid import Grid, grid_of
from corridor.report.html.measured_data import MOST_CELLS, MeasuredData, measured_data
from corridor.report.html.playback import Playback, playback, played_periods
from corridor.report.html.worksheet_data import Forms, WorksheetSection
from corridor.report.layout import Layout, lay_out, vertices_of
from corridor.report.readable import (
    EMPTY_CELL,
    OPTIONAL_COLUMNS,
    RATIO_DECIMALS,
    filled_columns,
    has_speeds_alone,
    headings_of,
)
from corridor.report.standing_queues import numbered_count
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.reach import QUEUE_SHOWN
from corridor.result.study import Study
from corridor.result.tables import Tables
from corridor.result.worksheets import worksheets
from corridor.schema import LETTERS

TABLE_COLUMNS = [
    "rank",
    "id",
    "name",
    "kind",
    "lanes",
    "volume",
    "los",
    "x",
    "los_isolated",
    "measured_kmh",
    "measured_mph",
    "governs",
    "cause",
    "period",
    *OPTIONAL_COLUMNS,
    "hours_e",
    "hours_f",
    "los_nth",
]

TABLE_COLUMNS_WITH_QUEUES = [
    "rank",
    "id",
    "name",
    "kind",
    "lanes",
    "period",
    "volume",
    "served",
    "los",
    "x",
    "los_isolated",
    "measured_kmh",
    "measured_mph",
    "speed_kmh",
    "speed_mph",
    "queue_m",
    "waiting_veh",
    "delay_h",
    "cause",
    "total_delay_h",
    "governs",
    "density_pcmiln",
    "density_pckmln",
    "density_vehkm",
    "estimated",
    "hours_e",
    "hours_f",
    "los_nth",
]

TABLE_COLUMNS_OF_SPEEDS_ALONE = [
    "rank",
    "id",
    "name",
    "kind",
    "lanes",
    "los",
    "measured_kmh",
    "measured_mph",
    "cause",
    "period",
    "hours_f",
]

WORKSHEET_DECIMALS = 3
"""Of the ratio in a worksheet's heading."""

DEGREE_DECIMALS = 6
METRE_DECIMALS = 1
"""Either places a vertex to about 10 cm."""

MOST_SLIDER_CELLS = 1_500_000
"""Segments times periods, which take 4 MB of the report. Beyond this the slider holds the busiest periods."""

LARGEST_SLIDER_RATIO = 40.95
LETTER_STEP = 8192
"""A slider's cell is 16 bits: its letter times this step, plus the position of its ratio in a list of texts.

The hundredths up to the largest ratio fill half a step. The rest is for the ratios that need more digits.
"""

MapLine = list[list[float]]
"""Vertices as Leaflet takes them: north first, then east."""


class Segment(TypedDict):
    """A segment in its worst period."""

    id: str
    lanes: int
    los: str
    """A dash if it is not rated, as are its ratios."""
    x: str
    worksheet_x: str
    rank: int
    """Its place among the bottlenecks, from 1; 0 if it is no cause."""
    is_queued: bool
    """By the impedance, a queue is likely to reach it. Queues over time are drawn in the place of that."""
    is_estimated: bool
    line: MapLine | None
    worksheet: list[WorksheetSection]


class Slider(TypedDict):
    labels: list[str]
    """Of the periods that it holds."""
    period_count: int
    """Of the whole study."""
    cells: str
    """Segments by periods, in base 64. See `LETTER_STEP`."""
    letter_step: int
    ratios: list[str]


class ScriptData(TypedDict):
    segments: list[Segment]
    forms: list[str]
    """The markup of the worksheets' lines. See worksheet_data.py."""
    table: Grid
    slider: Slider | None
    playback: Playback | None
    """With queues over time."""
    measured: MeasuredData | None
    """With measured speeds."""
    pinned_ranks: int
    """So many bottlenecks are numbered on the map."""
    is_in_degrees: bool
    """The lines are latitudes and longitudes, so that a background map fits them."""
    is_schematic: bool
    driving_side: int
    not_rated_colour: str | None
    """None if every segment is rated in every period."""


class _ListedRatios(NamedTuple):
    texts: list[str]
    positions: Ints
    """For each ratio, the position of its text."""


def script_data(tables: Tables) -> ScriptData:
    study = tables.study
    net = study.net
    layout = lay_out(net)

    columns = TABLE_COLUMNS_OF_SPEEDS_ALONE if has_speeds_alone(study) else TABLE_COLUMNS
    periods = None
    queues_to_play = None
    if isinstance(study, QueueStudy):
        periods = played_periods(study)
        columns = TABLE_COLUMNS_WITH_QUEUES
        queues_to_play = playback(study, periods, tables.metric)
    elif tables.several:
        periods = _busiest_periods(study)

    measured = None
    if isinstance(study, MeasuredStudy):
        measured = measured_data(study, periods, in_mph="measured_mph" in tables.segments)

    table = tables.segments[filled_columns(tables.segments, columns)]

    forms = Forms()
    segments = _segments(tables, _map_lines(net, layout), forms)

    return ScriptData(
        segments=segments,
        forms=forms.markup,
        table=grid_of(table, most_rows=len(table), headings=headings_of(tables)),
        slider=None if periods is None else _slider(study, periods),
        measured=measured,
        playback=queues_to_play,
        pinned_ranks=numbered_count(tables),
        is_in_degrees=net.lines is not None and net.crs is not None,
        is_schematic=layout.is_schematic,
        driving_side=layout.driving_side,
        not_rated_colour=palette.NOT_RATED_GREY if study.los.min() == UNRATED else None,
    )


def _map_lines(net: Network, layout: Layout) -> list[MapLine | None]:
    """In degrees if the network's place on earth is known, else as it is laid out."""
    if net.lines is None or net.crs is None:
        return [_map_line(vertices, METRE_DECIMALS) for vertices in layout.lines]

    from corridor import geo

    in_degrees = vertices_of(geo.reproject(net.lines, net.crs))
    return [_map_line(vertices, DEGREE_DECIMALS) for vertices in in_degrees]


def _map_line(vertices: Floats | None, decimals: int) -> MapLine | None:
    if vertices is None:
        return None

    north_first: MapLine = np.round(np.fliplr(vertices), decimals).tolist()
    return north_first


def _segments(tables: Tables, map_lines: list[MapLine | None], forms: Forms) -> list[Segment]:
    study = tables.study
    order = study.net.order
    worksheet_by_row = dict(worksheets(tables, order, study.worst_period[order]))

    columns = filled_columns(tables.segments, ["id", "lanes", "los", "x", "queue_prob", "estimated"])
    results = tables.segments[columns].to_dict("records")
    shows_likely_queues = not study.settings.queues and not isinstance(study, MeasuredStudy)
    has_no_flows = has_speeds_alone(study)

    segments = []
    for row, result in enumerate(results):
        segment = order[row]
        is_rated = isinstance(result.get("los"), str)
        has_a_ratio = pd.notna(result.get("x"))
        worksheet = [forms.section(section) for section in worksheet_by_row[row]]
        segments.append(
            Segment(
                id=result["id"],
                lanes=result["lanes"],
                los=result["los"] if is_rated else EMPTY_CELL,
                x=ratio_text(result["x"], RATIO_DECIMALS) if has_a_ratio else EMPTY_CELL,
                worksheet_x=ratio_text(result["x"], WORKSHEET_DECIMALS) if has_a_ratio else EMPTY_CELL,
                rank=int(tables.rank[segment]),
                is_queued=shows_likely_queues and result.get("queue_prob", 0) >= QUEUE_SHOWN,
                is_estimated=bool(result.get("estimated")) and not has_no_flows,
                line=map_lines[segment],
                worksheet=worksheet,
            )
        )

    return segments


def _slider(study: Study, periods: Ints) -> Slider:
    segments_by_periods = np.ix_(study.net.order, periods)

    letters = study.los[segments_by_periods].ravel().astype(np.int64)
    ratios = _listed_ratios(study.x[segments_by_periods].ravel())

    # The script has the mark of a segment that is not rated after its letters, and that of its ratio comes last too.
    # One that was measured to be slow has a letter even without a ratio.
    has_no_ratio = study.los_by_demand[segments_by_periods].ravel() == UNRATED
    cells = np.where(letters == UNRATED, len(LETTERS), letters) * LETTER_STEP
    cells += np.where(has_no_ratio, len(ratios.texts), ratios.positions)
    low_byte_first = cells.astype("<u2").tobytes()

    return Slider(
        labels=[study.periods.text(period) for period in periods.tolist()],
        period_count=len(study.periods),
        cells=base64.b64encode(low_byte_first).decode(),
        letter_step=LETTER_STEP,
        ratios=[*ratios.texts, EMPTY_CELL],
    )


def _busiest_periods(study: Study) -> Ints:
    """As many periods as the slider holds, in their own order: those in which the letters add up to the worst."""
    most_cells = MOST_CELLS if isinstance(study, MeasuredStudy) else MOST_SLIDER_CELLS
    most_periods = max(1, most_cells // len(study.net))
    sum_of_letters = study.los.sum(axis=0, dtype=np.int64)

    busiest_first = np.argsort(-sum_of_letters, kind="stable")
    return np.sort(busiest_first[:most_periods])


def _listed_ratios(x: Floats) -> _ListedRatios:
    """List every hundredth, and after them the longer texts of the ratios that rounding would put back on a limit."""
    hundredths = np.round(np.minimum(x, LARGEST_SLIDER_RATIO) * 100).astype(np.int64)
    position_of = {f"{hundredth / 100:.2f}": hundredth for hundredth in range(hundredths.max() + 1)}

    positions = hundredths.copy()
    rounded = hundredths / 100
    falls_back_on_a_limit = np.isin(rounded, RATIO_LIMITS) & (x > rounded)
    for cell in where_true(falls_back_on_a_limit):
        text = ratio_text(float(x[cell]), RATIO_DECIMALS)
        if text not in position_of:
            position_of[text] = len(position_of)

        positions[cell] = position_of[text]

    return _ListedRatios(list(position_of), positions)
