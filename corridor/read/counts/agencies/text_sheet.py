"""An agency's text file, packed or not. It is read in pieces, so that it may be large."""

import bz2
import codecs
import csv
import gzip
import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies.column import Column
from corridor.read.counts.agencies.sheets import Sheet, likeliest_delimiter, top_rows
from corridor.read.tables.delimited import SEP_LINE
from corridor.read.tables.encoding import decode
from corridor.read.tables.table import FileOptions
from corridor.sources import Progress

TOP_BYTES = 200_000
PIECE_BYTES = 4 * 1024 * 1024

GZIP_MARK = b"\x1f\x8b"


def most_unpacked_bytes(first_bytes: bytes) -> int:
    if first_bytes.removeprefix(codecs.BOM_UTF8).startswith(b"TKNR;Zst;"):
        return limits.BAST_YEAR_BYTES

    return limits.UNPACKED_BYTES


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
        self.delimiter = sep_line["delimiter"] if sep_line else likeliest_delimiter(top_text)
        self.top_rows = top_rows(top_text, self.delimiter)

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
            pass

        try:
            return content.decode(self.code_page or "cp1252", errors="replace")
        except LookupError:
            raise CorridorError(
                f"{self.name} cannot be read as '{self.code_page}'. Give --encoding such as cp1252."
            ) from None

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

    def columns(
        self, positions: Mapping[str, int], first_row: int, width: int, progress: Progress | None
    ) -> dict[str, Column]:
        """Rows of one width are read at once. Any others are read one by one."""
        import pyarrow as pa

        try:
            return self._even_columns(positions, first_row, width, progress)
        except (pa.ArrowInvalid, pa.ArrowKeyError):
            self._refuse_long_rows(first_row, width)
            return super().columns(positions, first_row, width, progress)

    def _refuse_long_rows(self, first_row: int, width: int) -> None:
        """A cell too many shifts the others into the wrong columns."""
        for number, row in enumerate(islice(self.rows(), first_row, None), start=first_row + 1):
            if any(cell.strip() for cell in row[width:]):
                raise CorridorError(
                    f"{self.name}, row {number} has more cells than the others. Mend it, or download the file again."
                )

    def _even_columns(
        self, positions: Mapping[str, int], first_row: int, width: int, progress: Progress | None
    ) -> dict[str, Column]:
        import pyarrow as pa
        import pyarrow.csv

        names = [str(position) for position in range(width)]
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
