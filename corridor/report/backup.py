"""Keeps a file as NAME.old1, NAME.old2 and so on, where writing over it would lose the user's work."""

import os
import shutil
from pathlib import Path

from corridor.errors import CorridorError, Log
from corridor.network.load import ANY_TABLE
from corridor.read.tables.cells import text_of
from corridor.read.tables.files import read_table
from corridor.read.tables.table import FileOptions, Table
from corridor.report.export import Export
from corridor.report.files import behind_link, existing_parts, has_content, is_among, replacing, require_unlocked
from corridor.report.ownership import OldTable, Owner, has_our_columns, is_network


def table_in_plain_file(export: Export, path: Path) -> OldTable | None:
    """What a file of one table holds, such as a CSV file. It has no room for a mark, so its columns must tell.

    An input counts as nothing: a write gets this far only if the user has asked to overwrite it.
    """
    if not has_content(path) or is_among(path, export.inputs):
        return None

    table = _read_segments(behind_link(path))
    headers = [] if table is None else table.headers
    if any(has_our_columns(name, headers) for name in ("segments", "differences", "comparison", export.layer)):
        return OldTable(Owner.CORRIDOR, is_network(headers))

    return OldTable(Owner.USER, is_network=False)


def keep_users_work(old: OldTable, export: Export, path: Path, draft: Path) -> None:
    """Copy the file at `path` before the draft takes its place, unless nothing in it would be lost."""
    if _may_hold_users_work(old, export, path, draft):
        copy = keep_copy(behind_link(path))
        export.warn(f"{path} held another table, perhaps with your corrections. That is kept as {copy}.")


def keep_if_it_differs(export: Export, path: Path, draft: Path) -> None:
    """For a table that is written in order to be edited."""
    if has_content(path) and path.read_bytes() != draft.read_bytes():
        copy = keep_copy(behind_link(path))
        export.warn(f"{path} held another table, perhaps with your changes. That is kept as {copy}.")


def _may_hold_users_work(old: OldTable, export: Export, path: Path, draft: Path) -> bool:
    """The old table is worth keeping in four cases.

    1. The user made it or changed it, or no mark tells otherwise.
    2. It is a network, and something else takes its place. Users correct networks, also by reading and writing them
       with corridor, which leaves our mark on their work.
    3. For the same reason, an import takes its place and differs from it.
    4. It is a layer of another name, which the user may not expect to go.
    """
    if old.owner != Owner.CORRIDOR or old.is_another_layer:
        return True

    if old.is_network and not is_network(export.table.columns):
        return True

    if export.is_import:
        old_cells = _cells_as_text(behind_link(path))
        return old_cells is None or old_cells != _cells_as_text(draft)

    return False


def _read_segments(path: Path) -> Table | None:
    """The file's table, or None if it cannot be read."""
    try:
        return read_table(path, ANY_TABLE, FileOptions(), Log())
    except CorridorError:
        return None


def _cells_as_text(path: Path) -> list[list[str]] | None:
    table = _read_segments(path)
    if table is None:
        return None

    texts = [table.headers]
    for column in table.cells:
        texts.append([text_of(cell) for cell in column.tolist()])

    return texts


def keep_copy(path: Path) -> Path:
    require_unlocked(path)  # A write that must fail leaves no copy behind.

    copy = _unused_name(path)
    with replacing(copy) as draft:
        for part in existing_parts(path):
            shutil.copy(part, draft.with_suffix(part.suffix))

    return copy


def _unused_name(path: Path) -> Path:
    number = 1
    while True:
        candidate = path.with_stem(f"{path.stem}.old{number}")
        if not os.path.lexists(candidate) and not existing_parts(candidate):
            return candidate

        number += 1
