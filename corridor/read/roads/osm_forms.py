"""The forms in which OpenStreetMap's data come. A file's content says which it has, since its name often does not."""

import re
from pathlib import Path
from typing import NamedTuple

from corridor.errors import CorridorError
from corridor.read.tables.files import explaining, open_unpacked

OPENING_BYTES = 8192
"""A file is judged by this much of its start."""

PACKING_OF_MARK = {b"\x1f\x8b": "gz", b"BZh": "bz2"}
"""How packed files begin."""

XML_ROOT = re.compile(rb"\A\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*)*+<(\w+)", re.DOTALL)
JSON_ELEMENTS = re.compile(rb'"elements"\s*:\s*\[\s*(\{.*?"type"\s*:\s*"(node|way|relation)"|\])', re.DOTALL)
PBF_START = re.compile(rb".{6}OSMHeader", re.DOTALL)
BYTE_ORDER_MARK = b"\xef\xbb\xbf"

OSM_SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml", ".osm.xml.gz", ".osm.xml.bz2")
"""A file with such a name and other content is a damaged map, and no table."""


class OsmForm(NamedTuple):
    syntax: str
    """xml, pbf, json, or change for a file of edits. Empty for anything else."""
    packing: str = ""
    """gz or bz2."""

    @property
    def osmium_name(self) -> str:
        return f"{self.syntax}.{self.packing}" if self.packing else self.syntax


def is_osm(path: Path) -> bool:
    if path.name.lower().endswith(OSM_SUFFIXES):
        return True

    with explaining(path):
        return path.is_file() and form_of(path).syntax != ""


def form_of(path: Path) -> OsmForm:
    with path.open("rb") as file:
        opening = file.read(OPENING_BYTES)

    for mark, packing in PACKING_OF_MARK.items():
        if opening.startswith(mark):
            with open_unpacked(path, packing) as unpacked:
                return OsmForm(_syntax_of(unpacked.read(OPENING_BYTES)), packing)

    return OsmForm(_syntax_of(opening))


def readable_form(path: Path) -> OsmForm:
    form = form_of(path)
    if form.syntax == "change":
        raise CorridorError(f"{path.name} holds edits to a map (osmChange), and no map. Download an extract.")

    if not form.syntax:
        # The name decides, and osmium will say what is wrong.
        return form._replace(syntax="pbf" if path.suffix.lower() == ".pbf" else "xml")

    return form


def _syntax_of(opening: bytes) -> str:
    if PBF_START.match(opening):
        return "pbf"

    text = opening.removeprefix(BYTE_ORDER_MARK).lstrip()
    if text.startswith(b"{") and JSON_ELEMENTS.search(text):
        return "json"

    root = XML_ROOT.match(text)
    if root is None:
        return ""

    return {b"osm": "xml", b"osmChange": "change"}.get(root[1], "")
