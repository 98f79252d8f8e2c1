"""What a table of counts says of where its stations are."""

from dataclasses import replace

import numpy as np

from corridor.errors import Log
from corridor.read.counts.own.layout import CountHeaders, Layout
from corridor.read.counts.own.row_subjects import Subject
from corridor.read.counts.station import Station
from corridor.read.counts.station_lists import station_kind
from corridor.read.counts.station_rows import Rows
from corridor.read.tables.cells import key
from corridor.read.tables.table import FileOptions, Table

BOTH_WAYS = {
    *("both", "bothways", "bothdirections", "twoway", "2way", "bidirectional", "combined"),
    *("beide", "beiderichtungen", "querschnitt", "ns", "ew", "nbsb", "ebwb"),
}


def stations_in_rows(table: Table, options: FileOptions, log: Log) -> list[Station]:
    """One for each row, as a list of stations would give it."""
    our_names = {key(header): our_name for our_name, header in options.columns.items()}
    headers = [our_names.get(key(header), header) for header in table.headers]

    rows = Rows(replace(table, headers=headers), options.crs, log)
    points, ends = rows.starts_and_ends()
    ids, names, directions, kinds, roads = map(rows.texts, ("station", "name", "direction", "kind", "road"))
    log.check()

    stations = []
    for row, station_id in enumerate(ids):
        kind = station_kind(kinds[row])
        stations.append(Station(station_id, names[row], points[row], ends[row], directions[row], kind, roads[row]))

    return stations


class Sites:
    """Coordinates, kind and road are taken from the first row of each station.

    A table that names links of the network is not asked for them: its other rows are other roads.
    """

    def __init__(self, table: Table, layout: Layout, subjects: list[Subject], headers: CountHeaders, log: Log) -> None:
        rows = [subject.first_row for subject in subjects if not headers.segment(subject.site)]
        names_links = len(rows) < len(subjects) and "station" not in layout.row_columns
        is_wide = any(column.station for column in layout.figure_columns)

        self._place_in_row: dict[int, Station] = {}
        if rows and not names_links and not is_wide:
            places = stations_in_rows(table.take(np.array(rows)), headers.options, log)
            self._place_in_row = dict(zip(rows, places, strict=True))

    def station(self, station_id: str, subject: Subject, direction: str, is_daily: bool) -> Station:
        """A daily volume at a point without a direction is of both directions, as agencies publish it."""
        place = self._place_in_row.get(subject.first_row, Station(""))
        place = replace(place, segment=subject.segment)
        if key(direction) in BOTH_WAYS:
            return replace(place, id=station_id, direction="", is_two_way=True)

        direction = direction or place.direction
        is_two_way = is_daily and place.point is not None and not direction and place.kind in ("", "mainline")
        return replace(place, id=station_id, direction=direction, is_two_way=is_two_way)
