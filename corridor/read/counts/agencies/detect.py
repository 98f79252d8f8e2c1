"""Knows an agency's file by what it holds, and hands it to that agency's reader."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import pandas as pd

from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies import autobahn, bast, california, florida, ndw, npmrds, pems, sumo, tmas, webtris
from corridor.read.counts.agencies.archives import InputFile
from corridor.read.counts.agencies.layout import AgencyFile, header_row
from corridor.read.counts.agencies.sheets import Sheet
from corridor.read.counts.agencies.table_sheet import TABLE_SUFFIXES, TableSheet, layer_sheets
from corridor.read.counts.agencies.text_sheet import TextSheet
from corridor.read.counts.agencies.workbook_sheet import is_workbook, workbook_sheets
from corridor.read.counts.readings import Readings
from corridor.read.counts.station import Station
from corridor.read.tables.files import explaining
from corridor.read.tables.table import FileOptions
from corridor.sources import Progress

Content = TypeVar("Content")

Signature = Sequence[str] | Callable[[Sheet], tuple[int, list[str]] | None]
"""The headers that mark a layout. For one without a header, a function that gives its first row and column names."""

COUNT_LAYOUTS: list[tuple[Signature, Callable[[AgencyFile], Readings]]] = [
    (bast.HEADERS, bast.read),
    (autobahn.HEADERS, autobahn.read),
    (webtris.HEADERS, webtris.read),
    (pems.clearinghouse_head, pems.read_clearinghouse),
    (pems.REPORT_HEADERS, pems.read_report),
    (tmas.HEADERS, tmas.read_pipes),
    (tmas.fixed_width_head, tmas.read_fixed_width),
    (ndw.HEADERS, ndw.read),
    (npmrds.SPEED_HEADERS, npmrds.read_speeds),
    (npmrds.VOLUME_HEADERS, npmrds.read_volumes),
    (florida.HEADERS, florida.read),
    (california.HEADERS, california.read),
    (sumo.HEADERS, sumo.read),
]

STATION_LAYOUTS: list[tuple[Signature, Callable[[AgencyFile], list[Station]]]] = [
    (bast.STATION_HEADERS, bast.read_stations),
    (pems.STATION_HEADERS, pems.read_stations),
    (tmas.STATION_HEADERS, tmas.read_stations),
    (npmrds.STATION_HEADERS, npmrds.read_stations),
]


def read_agency_file(
    file: InputFile, options: FileOptions, log: Log, progress: Progress | None = None
) -> Readings | None:
    """The counts or speeds of a file; None if it is in no agency's layout."""
    with explaining(file.path):
        return _read(_sheets(file, options), COUNT_LAYOUTS, options, log, progress)


def read_agency_frame(frame: pd.DataFrame, name: str, options: FileOptions, log: Log) -> Readings | None:
    """The same for an agency's file that the user has read into a DataFrame."""
    return _read([TableSheet.of_frame(frame, name)], COUNT_LAYOUTS, options, log, None)


def read_agency_stations(file: InputFile, options: FileOptions, log: Log) -> list[Station] | None:
    """The stations of an agency's list; None if the file is no such list."""
    with explaining(file.path):
        return _read(_sheets(file, options), STATION_LAYOUTS, options, log, None)


def _read(
    sheets: list[Sheet],
    layouts: Sequence[tuple[Signature, Callable[[AgencyFile], Content]]],
    options: FileOptions,
    log: Log,
    progress: Progress | None,
) -> Content | None:
    found = []
    for sheet in sheets:
        for signature, reader in layouts:
            head = _head(sheet, signature)
            if head:
                found.append((reader, AgencyFile(sheet, options, log, progress, *head)))
                break

    if not found:
        return None

    reader, file = found[0]
    if len(found) > 1:
        raise CorridorError(f"{file.name}: {len(found)} sheets hold an agency's table. Name each, as FILE#SHEET.")

    return reader(file)


def _sheets(file: InputFile, options: FileOptions) -> list[Sheet]:
    if is_workbook(file.path):
        return workbook_sheets(file.path, file.name, file.layer or options.layer)

    if file.path.suffix.lower() in TABLE_SUFFIXES:
        return layer_sheets(file, options)

    return [TextSheet(file.path, file.name, options)]


def _head(sheet: Sheet, signature: Signature) -> tuple[int, list[str]] | None:
    """The position of the first row of figures, and the columns' names."""
    if callable(signature):
        return signature(sheet)

    position = header_row(sheet, signature)
    if position is None:
        return None

    return position + 1, sheet.top_rows[position]
