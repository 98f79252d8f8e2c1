"""What a workbook states beside its cells, and openpyxl does not give when it reads row by row."""

import posixpath
import re
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from openpyxl.worksheet.cell_range import CellRange

MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?\bref=["']([^"']+)""")
HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d+)""")
"""A sheet is searched and not parsed, since parsing it once more would take half as long again."""

XML_TRUE = ("1", "true")
XML_FALSE = ("0", "false")


class SheetFacts(NamedTuple):
    merged_ranges: list[CellRange]
    hidden_rows: set[int]
    is_calculated: bool
    """The values that are stored with its formulas are their results."""


def sheet_facts(path: Path, title: str) -> SheetFacts:
    with zipfile.ZipFile(path) as archive:
        book_part = _workbook_part(archive)
        book = ElementTree.fromstring(archive.read(book_part))
        sheet_xml = archive.read(_sheet_part(archive, book_part, book, title))

    return SheetFacts(
        merged_ranges=[CellRange(cells.decode()) for cells in MERGED_RANGE.findall(sheet_xml)],
        hidden_rows={int(number) for number in HIDDEN_ROW.findall(sheet_xml)},
        is_calculated=_is_calculated(book),
    )


def _is_calculated(book: ElementTree.Element) -> bool:
    """A program that cannot calculate, such as XlsxWriter, stores 0 for a formula and asks the reader to calculate."""
    settings = book.find("{*}calcPr")
    if settings is None:
        return True

    if settings.get("fullCalcOnLoad") in XML_TRUE or settings.get("calcCompleted") in XML_FALSE:
        return False

    return not (settings.get("calcMode") == "manual" and settings.get("calcOnSave") in XML_FALSE)


def _workbook_part(archive: zipfile.ZipFile) -> str:
    for link in _links(archive, ""):
        if link.attrib["Type"].endswith("/officeDocument"):
            return _linked_part("", link)

    raise ValueError("it holds no workbook")


def _sheet_part(archive: zipfile.ZipFile, book_part: str, book: ElementTree.Element, title: str) -> str:
    sheets = {sheet.get("name"): sheet for sheet in book.iterfind("{*}sheets/{*}sheet")}
    (link_id,) = [value for name, value in sheets[title].items() if name.endswith("}id")]

    links = {link.get("Id"): link for link in _links(archive, book_part)}
    return _linked_part(book_part, links[link_id])


def _links(archive: zipfile.ZipFile, part: str) -> list[ElementTree.Element]:
    """A part's links to other parts of the archive. The part "" is the archive itself."""
    folder, name = posixpath.split(part)
    return list(ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))))


def _linked_part(part: str, link: ElementTree.Element) -> str:
    target = posixpath.join(posixpath.dirname(part), link.attrib["Target"])
    return posixpath.normpath(target).lstrip("/")
