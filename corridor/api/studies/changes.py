"""A scenario's changes to the cells of segments."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from corridor.api.studies.inheritance import column_of
from corridor.arrays import Cells, object_array
from corridor.errors import Log, listing, suggestion
from corridor.read.roads.segment_table import LINK_COLUMNS, SEGMENTS, is_given
from corridor.read.tables.cells import clean, text_of
from corridor.read.tables.columns import convert
from corridor.read.tables.ids import Ids
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import SEGMENT_COLUMNS
from corridor.sources import SegmentGraph

FIXED_COLUMNS = ("id", "geometry", *LINK_COLUMNS)

MOST_SEGMENTS_STATED = 20
"""The others have their changes only in their notes."""


class ChangedNetwork(NamedTuple):
    graph: SegmentGraph
    changes: dict[str, str]
    """By id, such as "lanes 3 (was 2)"."""
    columns: set[str]

    def statement(self) -> str:
        texts = [f"{segment_id}: {text}" for segment_id, text in self.changes.items()]
        more = len(texts) - MOST_SEGMENTS_STATED
        rest = f"; and {more} more segments, as their notes say" if more > 0 else ""
        return f"The study changes {'; '.join(texts[:MOST_SEGMENTS_STATED])}{rest}."


def changed_network(graph: SegmentGraph, changes: Mapping[str, Mapping[str, object]]) -> ChangedNetwork:
    """A copy of the graph with these cells. An empty text empties a cell."""
    log = Log()
    node_of_id = {text_of(node): node for node in graph}
    ids = Ids(node_of_id)
    own_columns = {str(name) for attributes in graph.nodes.values() for name in attributes}

    cells_by_id: dict[str, dict[str, object]] = {}
    for typed_id, cells in changes.items():
        segment_id = ids.find(str(typed_id))
        if segment_id is None:
            hint = suggestion(str(typed_id), node_of_id)
            log.error(f"segments: {graph.name or 'the network'} has no segment '{typed_id}'.{hint}")
        else:
            cells_by_id.setdefault(segment_id, {}).update(_checked_cells(segment_id, cells, own_columns, log))
    log.check()

    changed = ChangedNetwork(graph.copy(), {}, set())
    for segment_id, new_cells in cells_by_id.items():
        _change(changed, segment_id, changed.graph.nodes[node_of_id[segment_id]], new_cells)

    return changed


def _checked_cells(segment_id: str, cells: Mapping[str, object], own_columns: set[str], log: Log) -> dict[str, object]:
    """In our names and units, by the same conversions as a file's cells."""
    place = f"segments.{segment_id}"
    row: list[Cells] = [object_array([clean(value)]) for value in cells.values()]
    table = Table(place, list(cells), row, np.ones(1, np.int64), places=[place])
    columns = convert(table, SEGMENTS, FileOptions(), log)

    for header in cells:
        name = column_of(header)
        if name in FIXED_COLUMNS:
            log.error(f"{place}: '{header}' cannot be changed here. Give the scenario a network of its own.")
        elif header in columns.other and header not in own_columns:
            hint = suggestion(header.lower(), [*SEGMENT_COLUMNS, *own_columns])
            log.error(f"{place}: there is no column '{header}'.{hint}")
        elif name not in columns.known and header not in columns.other:
            continue  # Its unit is not clear, which has been logged.
        elif name != header and name in cells:
            log.error(f"{place}: {listing([name, header])} are the same column. Keep one of them.")

    return {name: _plain(name, values.tolist()[0]) for name, values in (columns.other | columns.known).items()}


def _plain(name: str, value: object) -> object:
    """As a graph holds it: None where the cell is empty, and a flag as True or False."""
    if not is_given(value):
        return None
    if name in SEGMENT_COLUMNS and SEGMENT_COLUMNS[name].type == "flag":
        return bool(value)

    return value


def _change(changed: ChangedNetwork, segment_id: str, attributes: dict[str, object], cells: dict[str, object]) -> None:
    texts = []
    for name, value in cells.items():
        old_value = attributes.pop(name, None)
        for other_spelling in [header for header in attributes if column_of(str(header)) == name]:
            del attributes[other_spelling]
        if value is not None:
            attributes[name] = value

        if _text(value) != _text(old_value):
            texts.append(f"{name} {_text(value)} (was {_text(old_value)})")
            changed.columns.add(name)

    if texts:
        changed.changes[segment_id] = ", ".join(texts)
        notes = [text_of(attributes.get("notes")), f"changed by the study: {changed.changes[segment_id]}"]
        attributes["notes"] = "; ".join(filter(None, notes))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"

    return text_of(value) or "empty"
