"""Keeps SUMO's files in a folder of the user's, without losing anything that is there.

A list in the folder holds a checksum of each file that we wrote. Only a file that still has its checksum is replaced or
removed. Any other that has a name we need is first renamed to NAME.old1, NAME.old2 and so on.
"""

import hashlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from corridor.errors import CorridorError
from corridor.report.files import replacing, require_unlocked
from corridor.sources import FilePath

LIST_FILE = "corridor-files.txt"
LIST_HEADING = "Written by corridor simulate. It replaces these files for as long as they are unchanged."


def check_folder(keep: FilePath) -> Path:
    """Refuse, before the work starts, a folder that cannot be made or written."""
    folder = Path(keep)
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
        if not existing.is_dir():
            raise CorridorError(f"--keep {folder}: {existing} is not a folder. Choose another name.")
    except OSError as error:
        raise CorridorError(f"--keep {folder} cannot be written ({error.strerror}). Choose another name.") from None

    if not os.access(existing, os.W_OK | os.X_OK):
        raise CorridorError(f"--keep {folder}: {existing} is read-only. Choose another place.")

    return folder


def keep_project(files: Path, folder: Path, warn: Callable[[str], None]) -> None:
    """Copy all that is in `files`. Nothing appears in `folder` until all of it is written."""
    new_files = sorted(files.iterdir())
    new_names = {LIST_FILE, *(file.name for file in new_files)}

    try:
        folder.mkdir(parents=True, exist_ok=True)
        ours = _our_unchanged_files(folder)
        for name in sorted(new_names - ours):
            if os.path.lexists(folder / name):
                copy = _move_aside(folder / name)
                warn(f"{folder / name} was yours, or was changed. It is kept as {copy}.")
    except OSError as error:
        raise CorridorError(f"--keep {folder} cannot be written ({error.strerror}). Choose another place.") from None

    with replacing(folder / LIST_FILE) as draft:
        for name in ours:
            require_unlocked(folder / name)
        for file in new_files:
            shutil.copyfile(file, draft.with_name(file.name))
        draft.write_text("\n".join([LIST_HEADING, *map(_list_line, new_files), ""]), encoding="utf-8")

    for name in ours - new_names:
        (folder / name).unlink(missing_ok=True)


def _list_line(file: Path) -> str:
    with file.open("rb") as content:
        return f"{hashlib.file_digest(content, 'sha256').hexdigest()} {file.name}"


def _our_unchanged_files(folder: Path) -> set[str]:
    plain_files = {file.name: file for file in folder.iterdir() if file.is_file() and not file.is_symlink()}
    if LIST_FILE not in plain_files:
        return set()

    lines = plain_files[LIST_FILE].read_text(encoding="utf-8", errors="replace").splitlines()
    if lines[:1] != [LIST_HEADING]:
        return set()

    ours = {LIST_FILE}
    for line in lines[1:]:
        _, _, name = line.partition(" ")
        if name in plain_files and _list_line(plain_files[name]) == line:
            ours.add(name)

    return ours


def _move_aside(path: Path) -> Path:
    number = 1
    while os.path.lexists(path.with_stem(f"{path.stem}.old{number}")):
        number += 1

    return path.rename(path.with_stem(f"{path.stem}.old{number}"))
