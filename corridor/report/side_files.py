"""The files that a command writes although the user has not named them: a map, templates, the demo's results.

One of them is replaced only if it is exactly as we wrote it. A CSV file has no room for a mark, so the map carries the
marks of the whole set, in a PNG text chunk that viewers pass over.
"""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from corridor.report.files import write_bytes
from corridor.report.ownership import checksum, mark

MARKS_CHUNK = b"tEXtcorridor\0"
"""How our chunk begins: its type, and the keyword of its text."""

NUMBER = struct.Struct(">I")
"""How a PNG file writes a chunk's length, before it, and its CRC, after it."""

PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
"""The chunk with which every PNG file ends."""


class MarkedMap(NamedTuple):
    picture: bytes
    """The PNG file without the marks."""
    marks: list[str]


class SideFiles:
    """A set of side files. Write the others first and the map last, since it records them."""

    def __init__(self, map_path: Path, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._usual_map_path = map_path
        self._map_path = next(path for path in _names_for(map_path) if _is_free_or_our_map(path))

        self._old_marks = _split_map(_content(self._map_path)).marks
        self._new_marks: list[str] = []

    def write(self, content: bytes, path: Path) -> bool:
        """Write a file unless one of the user's is in the way. Returns whether it was written."""
        new_mark = _mark_of(path, content)

        if os.path.lexists(path):
            old_mark = _mark_of(path, _content(path))
            if old_mark != new_mark and old_mark not in self._old_marks:
                return False

        write_bytes(content, path)
        self._new_marks.append(new_mark)
        return True

    def write_or_rename(self, content: bytes, usual_path: Path) -> Path:
        """Write a file, under another name if one of the user's is in the way. Returns the path that it got."""
        for path in _names_for(usual_path):
            if self.write(content, path):
                break

        self._tell_if_renamed(usual_path, path)
        return path

    def write_map(self, picture: bytes) -> Path:
        """Write the map with the marks, under another name if need be. Returns the path that it got."""
        marks = [_mark_of(self._map_path, picture), *self._new_marks]
        write_bytes(_join_map(MarkedMap(picture, marks)), self._map_path)

        self._tell_if_renamed(self._usual_map_path, self._map_path)
        return self._map_path

    def _tell_if_renamed(self, usual_path: Path, path: Path) -> None:
        if path != usual_path:
            self._warn(f"{usual_path} is yours or was changed, and was left as it is. The new one is {path}.")


def _names_for(path: Path) -> Iterator[Path]:
    """roads.png, then roads.corridor.png, roads.corridor2.png and so on."""
    yield path
    yield path.with_stem(f"{path.stem}.corridor")
    for number in count(2):
        yield path.with_stem(f"{path.stem}.corridor{number}")


def _content(path: Path) -> bytes:
    """A file's bytes. A folder, or a file that may not be read, has none that we could have written."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""


def _mark_of(path: Path, content: bytes) -> str:
    return mark(path.name, checksum([content]))


def _is_free_or_our_map(path: Path) -> bool:
    if not os.path.lexists(path):
        return True

    old_map = _split_map(_content(path))
    return _mark_of(path, old_map.picture) in old_map.marks


def _join_map(marked_map: MarkedMap) -> bytes:
    """A PNG file with the marks as its last chunk before the end."""
    chunk = MARKS_CHUNK + "\n".join(marked_map.marks).encode()
    length = NUMBER.pack(len(chunk) - len(b"tEXt"))
    crc = NUMBER.pack(zlib.crc32(chunk))
    return marked_map.picture.removesuffix(PNG_END) + length + chunk + crc + PNG_END


def _split_map(content: bytes) -> MarkedMap:
    """Undo `_join_map`. Any other file has no marks."""
    before, chunk_start, after = content.rpartition(MARKS_CHUNK)
    if not chunk_start or not after.endswith(PNG_END):
        return MarkedMap(content, [])

    without_length = before[: -NUMBER.size]
    without_crc = after.removesuffix(PNG_END)[: -NUMBER.size]
    return MarkedMap(without_length + PNG_END, without_crc.decode(errors="replace").split("\n"))
