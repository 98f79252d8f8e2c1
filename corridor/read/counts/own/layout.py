"""Which column of a table of counts holds what."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from corridor.errors import CorridorError, Log, listing
from corridor.read.counts.own.figure_headers import (
    SEGMENT_TABLES_NAMES,
    UNNAMED,
    Figure,
    Quantity,
    read_figure,
    read_marks,
)
from corridor.read.tables.cells import key, text_of
from corridor.read.tables.headers import BRACKETS, Vocabulary, match_headers
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import Expected, FileOptions, Table
from corridor.read.traffic.headers import ID, WEIGHT_OF_A_NAME, has_figures
from corridor.read.traffic.period_column import TIME_COLUMNS
from corridor.schema import Column

STATION_NAMES = (
    *("station id", "station no", "station number", "site", "site id", "count site", "count point id", "counter"),
    *("detector", "detector id", "sensor", "sensor id", "vds", "tmc", "tmc code", "location id"),
    *("zst", "zählstelle", "zaehlstelle", "messstelle", "messquerschnitt", "detektor"),
)
LANE_NAMES = (
    *("lane no", "lane number", "lane id", "lane index", "spur", "fahrspur", "fahrstreifen", "fs", "rijstrook"),
    *("voie", "carril", "corsia", "pruh"),
)
END_NAMES = ("end time", "period end", "interval end", "hour ending", "time ending", "to", "to time", "ende", "bis")

ROW_COLUMNS = Vocabulary(
    [
        Column("id", "text", aliases=(*ID.aliases, "link id", "link", "source id", "way id")),
        Column("station", "text", aliases=STATION_NAMES),
        *TIME_COLUMNS,
        Column("year", "raw", aliases=("jahr",)),
        Column("month", "raw", aliases=("monat",)),
        Column("minute", "raw"),
        Column("from", "raw", aliases=("von",)),
        Column("end", "raw", aliases=(*END_NAMES, "endzeit", "end datetime")),
        Column("minutes", "number", aliases=("duration min", "interval min", "interval minutes", "period minutes")),
        Column("lane", "text", aliases=LANE_NAMES),
        Column("lanes", "whole", limits=(1, 32), aliases=("number of lanes", "num lanes")),
        Column("direction", "text", aliases=("dir", "travel dir", "direction of travel", "richtung", "fahrtrichtung")),
        Column("k_factor", "number", limits=(0, 100), aliases=("k", "kfctr", "k pct", "k30", "design hour factor")),
        Column("d_factor", "number", limits=(0, 100), aliases=("d", "dfctr", "d pct", "d30", "direction factor")),
    ]
)
"""The columns that say what a row is of."""

TIME_NAMES = ("period", "date", "time", "from", "end")
PLACE_HEADERS = {
    "lat",
    "latitude",
    "lon",
    "lng",
    "long",
    "longitude",
    "x",
    "y",
    "geometry",
    "kind",
    "type",
    "road",
    "name",
}

EVERY_COLUMN = "*"
"""As in --column speed_mph=* or --column veh/h=*: the unit of every column that states none."""

SEPARATOR = re.compile(r"[\s:_(\[-]+")
CELLS_SEARCHED_FOR_TIMES = 20

# Where several headers mean the same, only those of the highest rank are read.
BY_ITS_WORDS, BY_ALIAS, BY_OUR_NAME, BY_COLUMN_OPTION = range(4)


class FigureColumn(NamedTuple):
    position: int
    figure: Figure
    station: str = ""
    """Empty if the rows name the stations, or if the file is of one."""
    rank: int = BY_ITS_WORDS


@dataclass
class Layout:
    row_columns: dict[str, int] = field(default_factory=dict)
    """The positions of the ROW_COLUMNS that the table has."""
    figure_columns: list[FigureColumn] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def names_stations(self) -> bool:
        return "id" in self.row_columns or "station" in self.row_columns


class CountHeaders:
    """Reads headers in the light of the network's ids and of --column."""

    def __init__(self, ids: Ids, options: FileOptions, of_speeds: bool) -> None:
        self.ids = ids
        self.options = options
        self.of_speeds = of_speeds
        self._our_names = {key(header): name for name, header in options.columns.items() if header != EVERY_COLUMN}

    def expected(self) -> Expected:
        what = "speeds" if self.of_speeds else "counts"
        return Expected(what, self._weight, figures=self._holds_figures).with_renamed(self.options)

    def _weight(self, header: str) -> int:
        if header in self.ids.exact:
            return 1

        figure = read_figure(header)
        if ROW_COLUMNS.knows(header) or (figure and figure.is_named):
            return WEIGHT_OF_A_NAME

        return 1 if self._on_the_network(header) else 0

    def _holds_figures(self, header: str) -> bool:
        return not ROW_COLUMNS.knows(header) and (read_figure(header) is not None or self._on_the_network(header))

    def _on_the_network(self, header: str) -> bool:
        return self.segment(self._station_and_figure(header)[0]) is not None

    def segment(self, text: str) -> str | None:
        """An id, `id:on` or `id:off` as the network spells it."""
        found = self.ids.find(text)
        if found:
            return found

        junction, _, ramp = text.rpartition(":")
        found = self.ids.find(junction) if ramp.lower() in ("on", "off") else None
        return f"{found}:{ramp.lower()}" if found else None

    def _station_and_figure(self, header: str) -> tuple[str, Figure]:
        """Read a header such as `west`, `west:heavy_pct`, `west (veh/h)` or `S1 lane 2`."""
        if self.segment(header):
            return header, UNNAMED

        splits = []
        for separator in SEPARATOR.finditer(header, 1):
            figure = read_figure(header[separator.end() :])
            if figure and not figure.direction and figure != UNNAMED:
                splits.append((header[: separator.start()], figure))

        on_the_network = [split for split in splits if self.segment(split[0])]
        return (on_the_network[-1:] or splits or [(header, UNNAMED)])[0]

    # A whole table

    def layout(self, table: Table, log: Log) -> Layout:
        layout = Layout(self._row_columns(table))
        others = [position for position in range(len(table.headers)) if position not in layout.row_columns.values()]

        named = {position: self._named_column(position, table.headers[position]) for position in others}
        if self._is_wide(table, layout, named):
            layout.figure_columns = self._columns_of_stations(table, named, log)
        else:
            layout.figure_columns = [column for column in named.values() if column]
            _refuse_unclear_units(table, layout, log)

        layout.figure_columns = _with_their_directions_ties(layout.figure_columns)
        layout.figure_columns = [self._in_the_unit_of_all(column) for column in layout.figure_columns]
        used = {column.position for column in layout.figure_columns}
        layout.unused = [table.headers[position] for position in others if position not in used]
        return layout

    def _row_columns(self, table: Table) -> dict[str, int]:
        """A segment may be called 'start' or 'd'. Beside other ids, or where it holds no times, it is the segment."""
        matches = match_headers(table, ROW_COLUMNS, self.options)
        is_an_id = [header in self.ids.exact for header in table.headers]
        names_stations = any(match.column.name in ("id", "station") for match in matches.values())
        has_many_ids = sum(is_an_id) > len(matches) / 2

        positions: dict[str, int] = {}
        for position, match in matches.items():
            name = match.column.name
            is_a_segment = is_an_id[position] and (has_many_ids or not (names_stations or name in TIME_NAMES))
            is_tied = self._tie(self._our_names.get(key(table.headers[position]), "")) is not None
            if is_a_segment or is_tied or (name in ("from", "end") and not _holds_times(table, position)):
                continue

            if name not in positions or _holds_times(table, position) > _holds_times(table, positions[name]):
                positions[name] = position

        if "from" in positions:
            positions.setdefault("time", positions.pop("from"))

        return positions

    def _tie(self, our_name: str) -> tuple[str, Figure] | None:
        """What --column north=HEADER says, or --column north:heavy_count=HEADER."""
        if not our_name or (our_name not in self.ids.exact and ROW_COLUMNS.knows(our_name)):
            return None

        station, figure = self._station_and_figure(our_name)
        segment = self.segment(station)
        return (segment, figure) if segment else None

    def _named_column(self, position: int, header: str) -> FigureColumn | None:
        """A column whose header, or --column, says what its figures are."""
        our_name = self._our_names.get(key(header), "")
        own_figure = read_figure(header)

        station, said = self._tie(our_name) or ("", read_figure(our_name))
        if said is not None:
            figure = _completed(said, own_figure or read_marks(header)[0], keeps_direction=bool(station))
            return FigureColumn(position, figure, station, BY_COLUMN_OPTION)

        if own_figure is None:
            return None
        if key(header) in ("volume", "heavypct", "heavycount", "speedkmh", "speedmph"):
            return FigureColumn(position, own_figure, rank=BY_OUR_NAME)

        return FigureColumn(position, own_figure, rank=BY_ALIAS if SEGMENT_TABLES_NAMES.knows(header) else BY_ITS_WORDS)

    def _is_wide(self, table: Table, layout: Layout, named: dict[int, FigureColumn | None]) -> bool:
        """Whether the headers name the stations."""
        columns = [column for column in named.values() if column]
        if any(column.station for column in columns) or (layout.names_stations and columns):
            return False
        if any(self._on_the_network(table.headers[position]) for position in named):
            return True

        is_of_one_station = any(column.figure.is_named or column.figure.lane for column in columns)
        has_times = any(name in layout.row_columns for name in TIME_NAMES)
        return has_times and not is_of_one_station and not layout.names_stations

    def _columns_of_stations(self, table: Table, named: dict[int, FigureColumn | None], log: Log) -> list[FigureColumn]:
        columns = []
        for position in named:
            header = table.headers[position]
            station, figure = self._station_and_figure(header)
            segment = self.segment(station)
            if segment is None and not has_figures(table.cells[position]):
                log.warn(f"{table.name}: column '{header}' has no figures and is not used.")
                continue

            if self.of_speeds and not figure.is_named and figure.minutes is None:
                figure = replace(figure, quantity=Quantity.SPEED)

            columns.append(FigureColumn(position, figure, segment or station))

        meanings = [(column.station, column.figure.quantity, column.figure.lane) for column in columns]
        if len(set(meanings)) < len(meanings):
            headers = [table.headers[column.position] for column in columns]
            repeated = [
                header for header, meaning in zip(headers, meanings, strict=True) if meanings.count(meaning) > 1
            ]
            raise CorridorError(f"{table.name}: the columns {listing(repeated)} say the same. Keep one of each.")

        return columns

    def _in_the_unit_of_all(self, column: FigureColumn) -> FigureColumn:
        figure = column.figure
        for our_name, header in self.options.columns.items():
            if header != EVERY_COLUMN:
                continue

            said = read_marks(our_name)[0]
            if figure.quantity is Quantity.SPEED:
                figure = replace(figure, speed_unit=figure.speed_unit or said.speed_unit)
            elif figure.quantity in (Quantity.VEHICLES, Quantity.CARS):
                figure = replace(figure, minutes=figure.minutes or said.minutes)

        return column._replace(figure=figure)


def _holds_times(table: Table, position: int) -> bool:
    texts = [text for text in map(text_of, table.cells[position][:CELLS_SEARCHED_FOR_TIMES]) if text]
    is_headed_as_a_time = re.search("time|hour|zeit|stunde", key(table.headers[position])) is not None
    return bool(texts) and all(re.search(r"\d:\d\d", text) or is_headed_as_a_time for text in texts)


def _completed(said: Figure, in_header: Figure, keeps_direction: bool) -> Figure:
    """What --column says goes first. The header still tells the unit."""
    return Figure(
        quantity=said.quantity if said.is_named else in_header.quantity,
        minutes=said.minutes or in_header.minutes,
        is_per_lane=said.is_per_lane or in_header.is_per_lane,
        speed_unit=said.speed_unit or in_header.speed_unit,
        lane=said.lane,
        direction=in_header.direction if keeps_direction else said.direction,
    )


def _with_their_directions_ties(columns: list[FigureColumn]) -> list[FigureColumn]:
    """Where KFZ_R1 is tied to a segment, so is Lkw_R1."""
    segments_of: dict[str, set[str]] = {}
    for column in columns:
        if column.rank == BY_COLUMN_OPTION and column.station:
            segments_of.setdefault(column.figure.direction, set()).add(column.station)

    tied = []
    for column in columns:
        segments = segments_of.get(column.figure.direction, set())
        if not column.station and len(segments) == 1:
            column = column._replace(station=min(segments))
        tied.append(column)

    return tied


def _refuse_unclear_units(table: Table, layout: Layout, log: Log) -> None:
    """A header such as `volume (pcu/h)` is not passed over, unless another column gives the same."""
    used = {column.position for column in layout.figure_columns}
    quantities = {column.figure.quantity for column in layout.figure_columns}

    for position, header in enumerate(table.headers):
        bracketed = BRACKETS.fullmatch(header)
        figure = read_figure(bracketed["name"]) if bracketed and position not in used else None
        if figure is None or not figure.is_named or figure.quantity in quantities:
            continue

        if figure.quantity is Quantity.SPEED:
            layout.figure_columns.append(FigureColumn(position, replace(figure, speed_unit="")))
        elif figure.quantity is Quantity.VEHICLES:
            log.error(
                f"{table.name}: the unit of column '{header}' is not clear. Name it as in "
                f"--column 'volume (veh/h)={header}', or with veh/15 min or veh/h/ln."
            )
        elif figure.quantity is not Quantity.CARS:
            log.error(
                f"{table.name}: the unit of column '{header}' is not clear. "
                f"Give --column 'heavy_pct={header}' or --column 'heavy_count={header}'."
            )

    log.check()
