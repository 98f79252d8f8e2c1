"""The SHA-256 of each input, for the record that a result keeps.

A file's is that of its bytes, as `sha256sum` gives it. A folder's is that of the lines which `sha256sum` gives for its
files, in the order of their paths and without hidden ones. A DataFrame's or a graph's is that of its values.
"""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from functools import cache, lru_cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from corridor.api.arguments import several
from corridor.errors import CorridorError
from corridor.read.tables.files import locate
from corridor.sources import SegmentGraph

LARGE_FILE_BYTES = 4_000_000
"""A larger file is hashed beside the work that reads it, and only once for all the scenarios of a study."""

LARGE_FILES_REMEMBERED = 1024
CHUNK_BYTES = 1 << 22

READ_WITH_A_SHAPEFILE = (".dbf", ".prj", ".cpg")

UNREADABLE = "not readable"

Checksum = Callable[[], str]
"""Waits for it, if it is still being worked out."""


def start_checksums(inputs: Mapping[str, object]) -> Callable[[], dict[str, str]]:
    """Begin on the sources of each setting. What is returned gives their checksums by name, in the same order."""
    pending: list[tuple[str, Checksum]] = []
    for setting, value in inputs.items():
        sources: list[object] = several(value)
        for source in sources:
            pending += _checksums_of(setting, source).items()

    return cache(lambda: _with_distinct_names((name, checksum()) for name, checksum in pending))


def _with_distinct_names(checksums: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Different files of one name are numbered, in the order in which they were given.

    >>> _with_distinct_names([("a.csv", "12"), ("a.csv", "34"), ("a.csv", "12")])
    {'a.csv': '12', 'a.csv (2)': '34'}
    """
    named: dict[str, str] = {}
    for name, checksum in checksums:
        candidate = name
        number = 1
        while named.setdefault(candidate, checksum) != checksum:
            number += 1
            candidate = f"{name} ({number})"

    return named


def _checksums_of(setting: str, source: object) -> dict[str, Checksum]:
    if isinstance(source, pd.DataFrame):
        return {f"{setting} (DataFrame)": partial(_of_frame, source.copy(deep=False))}
    if isinstance(source, nx.DiGraph):
        return {f"{setting} (graph)": _of_graph_as_it_is_now(source)}
    if not isinstance(source, str | os.PathLike):
        return {}

    try:
        path, _ = locate(source)
    except CorridorError:
        return {}  # Its reader says so, together with the other faults.

    if path.is_dir():
        return {f"{path.resolve().name}/": _in_the_background(partial(_of_folder, path.resolve()))}

    return {part.name: _of_file_soon(part) for part in _parts(path)}


# Files


def _parts(path: Path) -> list[Path]:
    """The files that are read under this name. A pipe has none, since it can be read only once."""
    parts = [path]
    if path.suffix.lower() == ".shp":
        for suffix in READ_WITH_A_SHAPEFILE:
            part = path.with_suffix(suffix)
            parts.append(part if part.exists() else path.with_suffix(suffix.upper()))

    # Edits that QGIS has saved stay there while it has the GeoPackage open.
    journal = path.with_name(f"{path.name}-wal")
    if os.path.isfile(journal) and journal.stat().st_size > 0:
        parts.append(journal)

    return [part for part in parts if part.is_file()]


def _of_file_soon(path: Path) -> Checksum:
    status = path.stat()
    if status.st_size > LARGE_FILE_BYTES:
        return _of_large_file(path.resolve(), (status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns))

    checksum = _of_file(path)
    return lambda: checksum


@lru_cache(LARGE_FILES_REMEMBERED)
def _of_large_file(path: Path, state: tuple[int, ...]) -> Checksum:
    """`state` changes with the file, which is then hashed again."""
    return _in_the_background(partial(_of_file, path))


def _in_the_background(work: Checksum) -> Checksum:
    """A run that records nothing does not wait for it, not even at its end."""
    checksum: Future[str] = Future()

    def run() -> None:
        try:
            checksum.set_result(work())
        except Exception as error:
            checksum.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return checksum.result


def _of_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return _sha256(iter(partial(file.read, CHUNK_BYTES), b""))
    except OSError:
        return UNREADABLE


def _of_folder(folder: Path) -> str:
    names = []
    for path in folder.rglob("*"):
        name = path.relative_to(folder)
        if os.path.isfile(path) and not any(part.startswith(".") for part in name.parts):
            names.append(name.as_posix())

    return _sha256(os.fsencode(f"{_of_file(folder / name)}  {name}\n") for name in sorted(names))


def _sha256(pieces: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)

    return digest.hexdigest()


# What was given in Python


def _of_frame(frame: pd.DataFrame) -> str:
    def pieces() -> Iterable[bytes]:
        yield _as_bytes(frame.index.tolist())
        for name, column in frame.items():
            yield _as_bytes([name])
            if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufM":
                yield column.to_numpy().tobytes()
            else:
                yield _as_bytes(column.tolist())

    return _sha256(pieces())


def _of_graph_as_it_is_now(graph: SegmentGraph) -> Checksum:
    """Users edit a graph and rate it again, so its values are set aside at once."""
    rows = [(node, *attributes, *attributes.values()) for node, attributes in graph.nodes.items()]
    rows += [(start, end, *attributes, *attributes.values()) for start, end, attributes in graph.edges(data=True)]
    return lambda: _sha256(map(_as_bytes, rows))


def _as_bytes(values: Iterable[object]) -> bytes:
    """`str` gives a figure in full, and a line as its whole WKT."""
    return ("\x1f".join(map(str, values)) + "\x1e").encode(errors="backslashreplace")
