"""The files that a download holds: one file, a zip archive or a folder."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from corridor import limits
from corridor.errors import CorridorError
from corridor.read.counts.agencies.text_sheet import PIECE_BYTES, most_unpacked_bytes
from corridor.read.counts.agencies.workbook_sheet import is_workbook
from corridor.read.tables.files import explaining, locate
from corridor.sources import FilePath

DOCUMENT_SUFFIXES = (".pdf", ".doc", ".docx", ".rtf", ".odt", ".md", ".htm", ".html", ".png", ".jpg", ".jpeg", ".url")
SIDECAR_SUFFIXES = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".xml", ".csvt")
"""What lies beside a shapefile or a table, and is read with it if at all."""

DOCUMENT_NAME = re.compile(r"read[ _-]?me|lies[ _-]?mich|leesmij|licen[cs]e|lizenz|contents\.txt", re.IGNORECASE)
SYSTEM_NAME = re.compile(r"\.|~\$|__MACOSX$|Thumbs\.db$|desktop\.ini$", re.IGNORECASE)
"""How the names of hidden files and folders, and of a spreadsheet's lock files, begin."""

ZIP_MARK = b"PK\x03\x04"

DEEPEST_ARCHIVE = 3
"""Archives within archives are opened down to this depth."""


@dataclass(frozen=True)
class InputFile:
    path: Path
    """Where to read it. A .gz file stays packed, since every reader of text unpacks it as it goes."""
    name: str
    """What messages call it, such as "zst9010.zip/zst9010_2023.csv"."""
    layer: str | None = None
    """The layer or sheet, if the source was written as FILE#LAYER."""
    is_named: bool = True
    """The user named this very file, and not an archive or a folder that holds it."""


@contextmanager
def files_in(source: FilePath) -> Iterator[list[InputFile]]:
    """The files of data that a source holds, in the order of their names. Those of an archive last for the block."""
    path, layer = locate(source)
    if not path.is_dir() and not _is_archive(path):
        yield [InputFile(path, path.name, layer)]
        return

    name = path.resolve().name if path.is_dir() else path.name
    with tempfile.TemporaryDirectory(prefix="corridor-") as scratch:
        with explaining(path):
            files = _Unpacker(name, Path(scratch), layer).files(path, name, depth=0)

        if not files:
            raise CorridorError(f"{name} holds no file of data. Name the download itself, or the folder that it is in.")

        yield files


def _is_archive(path: Path) -> bool:
    """A workbook is a zip file too. A damaged archive is known by its suffix, so that it gets its own message."""
    if not path.is_file() or is_workbook(path):
        return False

    if path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
        return False

    with explaining(path), path.open("rb") as file:
        return path.suffix.lower() == ".zip" or file.read(len(ZIP_MARK)) == ZIP_MARK


def _is_data(name: PurePosixPath) -> bool:
    if any(SYSTEM_NAME.match(part) for part in name.parts):
        return False

    return name.suffix.lower() not in DOCUMENT_SUFFIXES and not DOCUMENT_NAME.match(name.name)


class _Unpacker:
    """Unpacks into a scratch folder, and keeps all that one source unpacks to within the limits."""

    def __init__(self, name: str, scratch: Path, layer: str | None) -> None:
        self.name = name
        self.scratch = scratch
        self.layer = layer
        self.byte_count = 0
        self.file_count = 0

    def files(self, path: Path, name: str, depth: int) -> list[InputFile]:
        if path.is_dir():
            members = _folder_members(path)
        elif not _is_archive(path):
            return [InputFile(path, name, self.layer, is_named=False)]
        elif depth < DEEPEST_ARCHIVE:
            members = self._unpack(path, name)
            depth += 1
        else:
            raise CorridorError(f"{name} is an archive within too many others. Unpack it, and name the folder.")

        files = []
        for member_name, member_path in sorted(members.items()):
            if member_path.suffix.lower() not in SIDECAR_SUFFIXES:
                files += self.files(member_path, f"{name}/{member_name}", depth)

        return files

    def _unpack(self, path: Path, name: str) -> dict[str, Path]:
        """An archive's own folder names never reach the disk, so nothing lands outside the scratch folder."""
        folders: dict[PurePosixPath, Path] = {}
        members = {}

        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                parts = re.split(r"[/\\:]", member.filename)
                member_name = PurePosixPath(*(part for part in parts if part != ".."))
                if member.is_dir() or member.file_size == 0 or not _is_data(member_name):
                    continue

                if str(member_name) in members:
                    raise CorridorError(f"{name} holds two files named {member_name}. Unpack it, and keep one.")

                self._check_limits(archive, member, name)
                if member_name.parent not in folders:
                    folders[member_name.parent] = Path(tempfile.mkdtemp(dir=self.scratch))

                target = folders[member_name.parent] / member_name.name
                with archive.open(member) as packed, target.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked, PIECE_BYTES)

                members[str(member_name)] = target

        return members

    def _check_limits(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> None:
        """A member is never unpacked beyond the size that it states."""
        is_encrypted = member.flag_bits & 1
        if is_encrypted:
            raise CorridorError(f"{name} needs a password. Unpack it, and name the folder.")

        self.file_count += 1
        self.byte_count += member.file_size
        limits.enforce(self.name, self.file_count, limits.FILES, "files")

        with archive.open(member) as packed:
            limits.enforce(self.name, self.byte_count, most_unpacked_bytes(packed.read(100)), "bytes unpacked")


def _folder_members(folder: Path) -> dict[str, Path]:
    members = {}
    for path in folder.rglob("*"):
        name = PurePosixPath(path.relative_to(folder).as_posix())
        if path.is_file() and _is_data(name):
            members[str(name)] = path
            limits.enforce(folder.name, len(members), limits.FILES, "files")

    return members
