"""Reads a table of events."""

from collections.abc import Mapping
from dataclasses import replace

from corridor.arrays import is_stated
from corridor.errors import Log, listing, suggestion
from corridor.events.event import INCIDENT, WEATHER, WORK_ZONE, Event, Time
from corridor.events.weather import WEATHER_KINDS
from corridor.network.model import Network
from corridor.read.tables.cells import key
from corridor.read.tables.columns import convert, require, warn_of_fractions, warn_of_misspellings
from corridor.read.tables.converter import Columns
from corridor.read.tables.files import read_table
from corridor.read.tables.headers import Vocabulary
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.read.traffic.times import parse_moments
from corridor.schema import SEGMENT_COLUMNS, Column, choices, percent
from corridor.sources import TableSource

WEATHER_WORDS = {key(kind): kind for kind in WEATHER_KINDS} | {
    "moderaterain": "medium_rain",
    "lighttomediumsnow": "light_medium_snow",
    "mediumtoheavysnow": "medium_heavy_snow",
}
EVENT_WORDS = {
    **dict.fromkeys(("workzone", "roadworks", "roadwork", "construction", "baustelle", "arbeitsstelle"), WORK_ZONE),
    **dict.fromkeys(("incident", "crash", "accident", "breakdown", "unfall", "panne"), INCIDENT),
    **dict.fromkeys(("weather", "wetter"), WEATHER),
}
BARRIER_WORDS = choices(soft="cones cone drums drum plastic", hard="concrete steel")

OF_EVERY_EVENT = (
    SEGMENT_COLUMNS["id"],
    Column("start", "text", aliases=("from", "begin", "start time", "von", "beginn")),
    Column("end", "text", aliases=("to", "until", "end time", "bis", "ende")),
    Column("event", "choice", words=EVENT_WORDS | WEATHER_WORDS, aliases=("kind", "type", "event type", "ereignis")),
    Column("lanes_closed", "whole", limits=(0, 16), aliases=("closed lanes", "lanes blocked", "blocked lanes")),
    Column("name", "text", aliases=("label", "description", "comment", "note", "notes")),
    Column("caf", "number", limits=(0.05, 1)),
    Column("saf", "number", limits=(0.3, 1)),
)
OF_WEATHER = (Column("weather", "choice", words=WEATHER_WORDS, aliases=("weather type", "condition", "wetter")),)
OF_WORK_ZONES = (
    Column("barrier", "choice", words=BARRIER_WORDS, aliases=("barrier type",)),
    Column("rural", "flag"),
    Column("night", "flag"),
    Column("lateral_ft", "number", unit="ft", limits=(0, 100), aliases=("lateral distance", "lateral clearance")),
    Column("speed_limit_mph", "number", unit="mph", limits=(10, 100), aliases=("work zone speed limit",)),
    Column("usual_speed_limit_mph", "number", unit="mph", limits=(10, 100), aliases=("normal speed limit",)),
    Column("ramps_per_mi", "number", limits=(0, 6), aliases=("trd", "total ramp density", "ramps per mile")),
    percent("discharge_drop_pct", limits=(0, 40), aliases=("queue discharge drop",)),
)
VOCABULARY = Vocabulary([*OF_EVERY_EVENT, *OF_WEATHER, *OF_WORK_ZONES])

KIND_OF_COLUMN = {column.name: WEATHER for column in OF_WEATHER} | {column.name: WORK_ZONE for column in OF_WORK_ZONES}


def read_events(source: TableSource, net: Network, options: FileOptions, log: Log) -> list[Event]:
    """Raises CorridorError with every fault of the table."""
    options = replace(options, layer=None)
    table = read_table(source, Expected("events", VOCABULARY.knows), options, log)
    columns = convert(table, VOCABULARY, options, log)
    require(table, columns, ["event"], log)
    log.check()
    _warn_of_doubtful_columns(table, columns, log)

    rows = [_stated_cells(columns, row) for row in range(len(table))]
    texts = [str(cells.pop(name, "")) for cells in rows for name in ("start", "end")]
    times = list(map(Time, texts, parse_moments(texts, options.date_order, table.name)))

    events = []
    for row, cells in enumerate(rows):
        event = _event(table.place(row), cells, net, log)
        events.append(replace(event, start=times[2 * row], end=times[2 * row + 1]))

    log.check()
    return events


def _warn_of_doubtful_columns(table: Table, columns: Columns, log: Log) -> None:
    warn_of_misspellings(table.name, columns, VOCABULARY, log)
    if columns.other:
        log.warn(f"{table.name}: these columns are not used: {listing(columns.other)}.")
    if "discharge_drop_pct" in columns.known:
        warn_of_fractions(table.name, "discharge_drop_pct", columns.numbers("discharge_drop_pct"), log)


def _stated_cells(columns: Columns, row: int) -> dict[str, float | str]:
    return {name: cells[row] for name, cells in columns.known.items() if is_stated(cells[row : row + 1])[0]}


def _event(place: str, cells: dict[str, float | str], net: Network, log: Log) -> Event:
    kind = str(cells.pop("event", ""))
    if kind in WEATHER_KINDS:
        if cells.setdefault("weather", kind) != kind:
            log.error(f"{place} names two kinds of weather. Keep one of them.")
        kind = WEATHER

    if not kind:
        log.error(f"{place}, column 'event' is empty. Enter work_zone, incident or weather.")
    if kind == WEATHER:
        _check_weather(place, cells, log)

    for name in [name for name in cells if KIND_OF_COLUMN.get(name, kind) != kind]:
        log.warn(f"{place}: {name} is not used, as it is only for {KIND_OF_COLUMN[name]}.")
        del cells[name]

    segment_id = str(cells.pop("id", ""))
    if segment_id and segment_id not in net.index:
        log.error(
            f"{place}: {net.name} has no segment '{segment_id}'. Correct the id.{suggestion(segment_id, net.ids)}"
        )
    if not segment_id and kind in (WORK_ZONE, INCIDENT):
        log.error(f"{place} has no id, and only weather acts everywhere. Enter the segment's id.")

    return Event(place, kind, net.index.get(segment_id), stated=cells)


def _check_weather(place: str, cells: Mapping[str, float | str], log: Log) -> None:
    if "weather" not in cells and "caf" not in cells:
        log.error(
            f"{place} does not say which weather. In a column 'weather', enter one of {', '.join(WEATHER_KINDS)}; "
            "or give your own caf."
        )

    if cells.get("lanes_closed"):
        log.error(f"{place}: weather closes no lanes. Empty lanes_closed, and give the closure a row of its own.")
