"""Makes a file of any form readable by osmium, and reads what osmium passes over: deletions and Overpass's remarks."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

import osmium

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.roads.osm_forms import OsmForm, readable_form
from corridor.read.tables.files import open_unpacked

OSMIUM_OPENS_ONLY_ASCII_PATHS = os.name == "nt"
"""On Windows it opens a file by a name in the system's code page, so a path with ü or č may not be found."""

PIECE_BYTES = 4 * 1024 * 1024
MARKS_WORTH_PARSING = (b'action="delete"', b"action='delete'", b"<remark")
"""Parsing XML in Python is slow. So it is done only if the file holds one of these."""

LONGEST_REMARK = 200


@dataclass
class OsmSource:
    path: Path
    form: OsmForm
    content: bytes | None = None
    """The data unpacked, as XML or PBF, where osmium cannot read the file itself."""
    deleted_ways: set[int] = field(default_factory=set)
    deleted_nodes: set[int] = field(default_factory=set)
    """JOSM keeps what the user has deleted in the file, with a mark."""
    remarks: list[str] = field(default_factory=list)

    def reader(self, objects: osmium.osm.osm_entity_bits) -> osmium.FileProcessor:
        if self.content is None:
            return osmium.FileProcessor(osmium.io.File(str(self.path), self.form.osmium_name), objects)

        syntax = "pbf" if self.form.syntax == "pbf" else "xml"
        return osmium.FileProcessor(osmium.io.FileBuffer(self.content, syntax), objects)


def open_source(path: Path, log: Log) -> OsmSource:
    form = readable_form(path)
    source = OsmSource(path, form)

    is_packed_twice = form.syntax == "pbf" and form.packing != ""
    if form.syntax == "json":
        _convert_json(source)
    elif is_packed_twice or (OSMIUM_OPENS_ONLY_ASCII_PATHS and not str(path).isascii()):
        source.content = _unpacked(path, form)

    if form.syntax == "xml" and _is_worth_parsing(source):
        _read_deletions_and_remarks(source)

    _report_remarks(source, log)
    return source


def _unpacked(path: Path, form: OsmForm) -> bytes:
    pieces = []
    with open_unpacked(path, form.packing) as file:
        while piece := file.read(PIECE_BYTES):
            pieces.append(piece)
            if len(pieces) * PIECE_BYTES > limits.UNPACKED_BYTES:
                raise CorridorError(
                    f"{path.name}: more than the limit of {limits.UNPACKED_BYTES:,} bytes unpacked. "
                    "Save it as .osm.pbf, under a path without accents or other special letters."
                )

    return b"".join(pieces)


def _report_remarks(source: OsmSource, log: Log) -> None:
    """Overpass tells of a time-out only by a remark, in an answer that is otherwise sound."""
    for remark in source.remarks:
        quoted = " ".join(remark.split())[:LONGEST_REMARK]
        if "error" in remark.lower():
            raise CorridorError(
                f"{source.path.name} may lack roads, as Overpass did not finish: '{quoted}' "
                "Download it again, with a higher [timeout:...] or a smaller area."
            )

        log.warn(f"{source.path.name}: Overpass remarks '{quoted}'. Check that no road is missing.")


# XML


def _is_worth_parsing(source: OsmSource) -> bool:
    overlap = max(len(mark) for mark in MARKS_WORTH_PARSING)
    text = b""

    with open_unpacked(source.path, source.form.packing) as file:
        while piece := file.read(PIECE_BYTES):
            text = text[-overlap:] + piece
            if any(mark in text for mark in MARKS_WORTH_PARSING):
                return True

    return False


def _read_deletions_and_remarks(source: OsmSource) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    deleted = {"way": source.deleted_ways, "node": source.deleted_nodes}

    def start_element(name: str, attributes: dict[str, str]) -> None:
        parser.CharacterDataHandler = keep_remark if name == "remark" else None
        if name in deleted and attributes.get("action") == "delete":
            deleted[name].add(int(attributes["id"]))

    def keep_remark(text: str) -> None:
        if text.strip():
            source.remarks.append(text)

    parser.StartElementHandler = start_element
    with open_unpacked(source.path, source.form.packing) as file:
        parser.ParseFile(file)


# JSON


def _convert_json(source: OsmSource) -> None:
    """Write the nodes and ways as XML. With `out geom`, a way carries the positions of its nodes, or null."""
    answer = json.loads(_unpacked(source.path, source.form))
    if answer.get("remark"):
        source.remarks.append(str(answer["remark"]))

    root = ElementTree.Element("osm", version="0.6")
    for element in answer["elements"]:
        if element["type"] not in ("node", "way"):
            continue

        attributes = _attributes(element, ("id", "version", "visible", "lat", "lon"))
        written = ElementTree.SubElement(root, element["type"], attributes)

        nodes = element.get("nodes", [])
        positions = element.get("geometry") or [None] * len(nodes)
        for node, position in zip(nodes, positions, strict=False):
            ElementTree.SubElement(written, "nd", _attributes(position or {}, ("lat", "lon")), ref=str(node))

        for tag, text in element.get("tags", {}).items():
            ElementTree.SubElement(written, "tag", k=tag, v=str(text))

    source.content = ElementTree.tostring(root, encoding="utf-8")


def _attributes(element: dict[str, object], names: tuple[str, ...]) -> dict[str, str]:
    return {name: str(element[name]).lower() for name in names if element.get(name) is not None}
