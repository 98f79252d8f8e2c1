"""Whose a workbook is.

A workbook can hold charts, comments and formats that openpyxl would drop, so it is never edited: it is replaced whole,
kept whole, or left alone. Our mark is the comment of its zip archive. Any program that saves the workbook drops that.
"""

import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

import openpyxl

from corridor.errors import CorridorError, listing
from corridor.report.export import PRODUCT, Export
from corridor.report.files import has_content, is_among
from corridor.report.ownership import OldTable, Owner, checksum, has_our_columns, is_network, mark, owner_by_mark

SETTINGS_SHEET = "settings"

MARKED_NAME = "workbook"
"""What stands in the mark for a name. The user names the file, so it stays ours when it is renamed."""

UNMARKED_CREATOR = "openpyxl"
"""The author of our workbooks from before the marks."""


@dataclass(frozen=True)
class Sheet:
    title: str
    headers: list[str]
    states_its_size: bool
    """Ours never do, since they are written row by row. Every program that saves a workbook adds the size."""


@dataclass(frozen=True)
class OldWorkbook:
    sheets: list[Sheet]
    creator: str | None
    has_our_settings: bool


def mark_workbook(path: Path) -> None:
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = mark(MARKED_NAME, _archive_checksum(archive)).encode()


def table_in_workbook(export: Export, path: Path) -> OldTable | None:
    """What is in the way at `path`. Refuses a workbook with sheets of the user's.

    An import, or --overwrite on an input, says that the user means to replace it. Then it is kept as a copy instead.
    """
    if not has_content(path):
        return None

    workbook = _read_workbook(path)
    holds_network = any(is_network(sheet.headers) for sheet in workbook.sheets)
    if _has_unbroken_mark(path) or _is_untouched_from_before_marks(workbook):
        return OldTable(Owner.CORRIDOR, holds_network)

    users_sheets = _users_sheets(workbook)
    if not users_sheets:
        return OldTable(Owner.BOTH, holds_network)

    if export.is_import or is_among(path, export.inputs):
        return OldTable(Owner.USER, holds_network)

    raise CorridorError(
        f"{path} has sheets that corridor did not write ({listing(users_sheets)}), and is left as it was. "
        "Choose another name."
    )


def _archive_checksum(archive: zipfile.ZipFile) -> str:
    """Made of the checksums that the archive has of its members, so nothing needs to be unpacked."""
    return checksum(f"{member.filename} {member.file_size} {member.CRC}\n".encode() for member in archive.infolist())


def _has_unbroken_mark(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        comment = archive.comment.decode(errors="replace")
        return owner_by_mark(comment, MARKED_NAME, lambda: _archive_checksum(archive)) == Owner.CORRIDOR


def _is_untouched_from_before_marks(workbook: OldWorkbook) -> bool:
    was_saved_again = any(sheet.states_its_size for sheet in workbook.sheets)
    return workbook.has_our_settings and workbook.creator == UNMARKED_CREATOR and not was_saved_again


def _users_sheets(workbook: OldWorkbook) -> list[str]:
    titles = []
    for sheet in workbook.sheets:
        if not workbook.has_our_settings or not has_our_columns(sheet.title, sheet.headers):
            titles.append(sheet.title)

    return titles


def _read_workbook(path: Path) -> OldWorkbook:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which are not needed here.
        try:
            return _describe(openpyxl.load_workbook(file, read_only=True))
        except MemoryError:
            raise
        except Exception:  # openpyxl has no error of its own for a damaged file.
            raise CorridorError(f"{path} exists and is no workbook. Delete it, or choose another name.") from None


def _describe(book: openpyxl.Workbook) -> OldWorkbook:
    sheets = [Sheet(chart.title, [], states_its_size=True) for chart in book.chartsheets]
    has_our_settings = False

    for sheet in book.worksheets:
        rows = sheet.iter_rows(values_only=True)
        headers = [str(header) for header in next(rows, ())]
        sheets.append(Sheet(sheet.title, headers, states_its_size=sheet.max_row is not None))

        if sheet.title == SETTINGS_SHEET:
            has_our_settings = tuple(next(rows, ()))[:2] == ("product", PRODUCT)

    return OldWorkbook(sheets, book.properties.creator, has_our_settings)
