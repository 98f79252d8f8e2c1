"""An agency's file as rows of text, whether it is as downloaded or a spreadsheet has saved it again.

A layout is known by the first rows. Only then is the rest read, and only the columns that its reader asks for.
"""

import bz2
import codecs
import csv
import datetime as dt
import gzip
import io
import warnings
import zipfile
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies.column import Column
from corridor.read.tables.cells import text_of
from corridor.read.tables.delimited import DELIMITERS, SEP_LINE
from corridor.read.tables.encoding import decode
from corridor.read.tables.table import FileOptions
from corridor.sources import Progress

TOP_ROWS = 30
"""A layout shows within this many rows."""

TOP_BYTES = 200_000
PIECE_BYTES = 4 * 1024 * 1024

YEAR_OF_ALL_MOTORWAYS_BYTES = 4_000_000_000
"""BASt's file of all stations passes the usual limit. It is read in pieces, and few of its columns are kept."""

GZIP_MARK = b"\x1f\x8b"


def most_unpacked_bytes(first_bytes: bytes) -> int:
    if first_bytes.removeprefix(codecs.BOM_UTF8).startswith(b"TKNR;Zst;"):
        return YEAR_OF_ALL_MOTORWAYS_BYTES

    return limits.UNPACKED_BYTES


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return False


class Sheet(ABC):
    """A text file, or one sheet of a workbook."""

    name: str
    top_rows: list[list[str]]
    other_sheets: list["Sheet"]

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row, the empty ones too."""

    def columns(self, positions: Mapping[str, int], first_row: int, progress: Progress | None) -> dict[str, Column]:
        """The columns at these positions by their headers, from the row at `first_row` down."""
        texts: dict[str, dict[str, int]] = {header: {} for header in positions}
        codes = {header: array("i") for header in positions}

        row_count = 0
        for row in islice(self.rows(), first_row, None):
            row_count += 1
            limits.enforce(self.name, row_count, limits.ROWS, "rows")
            for header, position in positions.items():
                text = row[position].strip() if position < len(row) else ""
                codes[header].append(texts[header].setdefault(text, len(texts[header])))

        row_numbers = np.arange(row_count) + first_row + 1
        return {
            header: Column(self.name, header, list(texts[header]), np.array(codes[header], np.int32), row_numbers)
            for header in positions
        }


class TextSheet(Sheet):
    def __init__(self, path: Path, name: str, options: FileOptions) -> None:
        self.path = path
        self.name = name
        self.other_sheets = []

        with self._open() as (file, _):
            top = file.read(TOP_BYTES)

        self.most_bytes = most_unpacked_bytes(top)
        self.code_page = options.encoding
        self.is_wide = b"\0" in top[:100]
        """It is UTF-16, as a spreadsheet's "Unicode text" is."""

        top_text = self._top_text(top)
        sep_line = SEP_LINE.match(top_text)
        self.delimiter = sep_line["delimiter"] if sep_line else _likeliest_delimiter(top_text)
        self.top_rows = _top_rows(top_text, self.delimiter)

    def _top_text(self, top: bytes) -> str:
        if self.is_wide:
            try:
                text = decode(top, self.name, None, Log())
            except CorridorError:
                return ""
        else:
            text = self._decode(top.removeprefix(codecs.BOM_UTF8))

        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _decode(self, content: bytes) -> str:
        """Only names have letters beyond ASCII, and the agencies that do not write UTF-8 write Latin-1."""
        try:
            return content.decode()
        except UnicodeDecodeError:
            return content.decode(self.code_page or "cp1252", errors="replace")

    @contextmanager
    def _open(self) -> Iterator[tuple[io.BufferedIOBase, io.BufferedReader]]:
        """The file unpacked, and as it lies on the disk."""
        with self.path.open("rb") as stored:
            if stored.peek(2).startswith(GZIP_MARK):
                yield gzip.GzipFile(fileobj=stored), stored
            elif self.path.suffix.lower() == ".bz2":
                yield bz2.BZ2File(stored), stored
            else:
                yield stored, stored

    def _pieces(self, progress: Progress | None = None) -> Iterator[bytes]:
        """The file in pieces of whole lines."""
        stored_bytes = self.path.stat().st_size
        byte_count = 0

        with self._open() as (file, stored):
            while piece := file.read(self.most_bytes + 1 if self.is_wide else PIECE_BYTES):
                piece += file.readline(self.most_bytes)
                is_first_piece = byte_count == 0
                byte_count += len(piece)
                limits.enforce(self.name, byte_count, self.most_bytes, "bytes unpacked")

                if self.is_wide:
                    piece = decode(piece, self.name, None, Log()).encode()
                elif is_first_piece:
                    piece = piece.removeprefix(codecs.BOM_UTF8)

                yield piece.replace(b"\r\r\n", b"\n").rstrip(b"\x1a")
                if progress and stored_bytes > PIECE_BYTES:
                    progress(f"Reading {self.name}", stored.tell() / stored_bytes)

    def rows(self) -> Iterator[list[str]]:
        width = 0
        for piece in self._pieces():
            text = self._decode(piece)
            rows = list(csv.reader(io.StringIO(text, newline=None), delimiter=self.delimiter, skipinitialspace=True))
            if len(rows) > 1:
                width = len(rows[-2])

            if rows and text[-1] not in "\r\n" and len(rows[-1]) < width and any(rows[-1]):
                raise CorridorError(f"{self.name}: the last row is incomplete, so it looks cut off. Download it again.")

            yield from rows

    def columns(self, positions: Mapping[str, int], first_row: int, progress: Progress | None) -> dict[str, Column]:
        """Rows of one width are read at once. Any others are read one by one."""
        import pyarrow as pa

        try:
            return self._even_columns(positions, first_row, progress)
        except (pa.ArrowInvalid, pa.ArrowKeyError):
            self._refuse_long_rows(first_row)
            return super().columns(positions, first_row, progress)

    def _refuse_long_rows(self, first_row: int) -> None:
        """A cell too many shifts the others into the wrong columns."""
        width = max(len(row) for row in self.top_rows[max(first_row - 1, 0) :][:1])
        for number, row in enumerate(islice(self.rows(), first_row, None), start=first_row + 1):
            if first_row > 0 and any(cell.strip() for cell in row[width:]):
                raise CorridorError(
                    f"{self.name}, row {number} has more cells than the header. Mend it, or download the file again."
                )

    def _even_columns(
        self, positions: Mapping[str, int], first_row: int, progress: Progress | None
    ) -> dict[str, Column]:
        import pyarrow as pa
        import pyarrow.csv

        names = [str(position) for position in range(len(self.top_rows[max(first_row - 1, 0)]))]
        wanted = sorted({str(position) for position in positions.values()})
        parsing = pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False)
        conversion = pyarrow.csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.binary()))

        texts: dict[str, dict[str, int]] = {header: {} for header in positions}
        codes = {header: [np.empty(0, np.int32)] for header in positions}
        row_count = 0
        rows_to_skip = first_row

        for piece in self._pieces(progress):
            reading = pyarrow.csv.ReadOptions(
                column_names=names, skip_rows=rows_to_skip, use_threads=False, block_size=2 * PIECE_BYTES
            )
            table = pyarrow.csv.read_csv(io.BytesIO(piece), reading, parsing, conversion)
            rows_to_skip = 0
            row_count += table.num_rows
            limits.enforce(self.name, row_count, limits.ROWS, "rows")

            for header, position in positions.items():
                cells = table[str(position)].combine_chunks().dictionary_encode()
                known = texts[header]
                distinct = [self._decode(cell or b"").strip() for cell in cells.dictionary.to_pylist()]
                distinct_codes = np.array([known.setdefault(text, len(known)) for text in distinct], np.int32)
                codes[header].append(distinct_codes[cells.indices.to_numpy()])

        row_numbers = np.arange(row_count) + first_row + 1
        return {
            header: Column(self.name, header, list(texts[header]), np.concatenate(codes.pop(header)), row_numbers)
            for header in positions
        }


def _top_rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        rows = islice(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), TOP_ROWS)
        return [[cell.strip() for cell in row] for row in rows]
    except (csv.Error, ValueError):
        return []


def _likeliest_delimiter(text: str) -> str:
    """The one that gives the most cells with something in them."""

    def filled_cells(delimiter: str) -> int:
        return sum(bool(cell) for row in _top_rows(text, delimiter) for cell in row)

    return max(DELIMITERS, key=filled_cells)


class WorkbookSheet(Sheet):
    def __init__(self, path: Path, name: str, title: str, top_rows: list[list[str]]) -> None:
        self.path = path
        self.name = name
        self.title = title
        self.top_rows = top_rows
        self.other_sheets = []

    def rows(self) -> Iterator[list[str]]:
        with _sheet_rows(self.path, self.name) as sheets:
            yield from sheets[self.title]


def workbook_sheets(path: Path, name: str, wanted_title: str | None) -> list[Sheet]:
    """The sheet that is wanted, or else all."""
    with _sheet_rows(path, name) as rows_by_title:
        sheets = [
            WorkbookSheet(path, name, title, list(islice(rows, TOP_ROWS))) for title, rows in rows_by_title.items()
        ]

    for sheet in sheets:
        sheet.other_sheets = [other for other in sheets if other is not sheet]

    wanted: list[Sheet] = [sheet for sheet in sheets if sheet.title.casefold() == (wanted_title or "").casefold()]
    return wanted or list(sheets)


@contextmanager
def _sheet_rows(path: Path, name: str) -> Iterator[dict[str, Iterator[list[str]]]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())

    limits.enforce(name, unpacked_bytes, limits.UNPACKED_BYTES, "bytes unpacked")

    with warnings.catch_warnings(), path.open("rb") as file:
        # The warnings are about styles and extensions, which hold no values.
        warnings.simplefilter("ignore")

        sheets: dict[str, Iterator[list[str]]] = {}
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            # Some programs state a sheet's extent wrongly.
            sheet.reset_dimensions()
            sheets[str(sheet.title)] = map(row_texts, sheet.values)

        yield sheets


def row_texts(cells: Iterable[object]) -> list[str]:
    return [_cell_text(cell) for cell in cells]


def _cell_text(cell: object) -> str:
    """A spreadsheet keeps a time as a fraction of a day, so 07:00 may come back a moment early."""
    if isinstance(cell, dt.timedelta):
        cell = (dt.datetime.min + cell).time()

    if isinstance(cell, dt.time):
        return _cell_text(dt.datetime.combine(dt.date(2000, 1, 1), cell)).partition(" ")[2]

    if isinstance(cell, dt.datetime):
        return str((cell + dt.timedelta(seconds=0.5)).replace(microsecond=0))

    return text_of(cell)
