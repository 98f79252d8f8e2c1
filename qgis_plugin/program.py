"""Finds the installed corridor, and runs it apart from QGIS's libraries. This module does not need QGIS."""

from __future__ import annotations

import json
import os
import queue
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Callable, Mapping, NamedTuple

SETTING = "CORRIDOR_PROGRAM"
SETTING_TITLE = "The corridor command, or the Python that has it"
WHERE_TO_SET = "under Settings > Options > Processing > Providers > corridor"

QGIS_VARIABLES = (
    "PYTHON",
    "__PYVENV_LAUNCHER__",
    "PROJ_",
    "GDAL_",
    "OGR_",
    "CPL_",
    "GEOTIFF_",
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "DYLD_",
    "QT_",
    "QGIS_",
    "MPLBACKEND",
    "MATPLOTLIBDATA",
)
"""How the names of the variables begin that would lead corridor to QGIS's Python, libraries or data."""

POLL_SECONDS = 0.1
SECONDS_TO_TIDY_UP = 3


class ToolError(Exception):
    """Its text is all that the user needs to see."""


class Program(NamedTuple):
    words: list[str]
    """What stands for `corridor` on a command line."""
    environment: dict[str, str]


class Outcome(NamedTuple):
    status: int
    answer: str
    """The standard output."""


# Finding it


def installation() -> dict[str, str]:
    """What `corridor qgis` noted: its `python`, and the `folder` of the package if Python does not look there."""
    try:
        return dict(json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}


def find_program(chosen: str) -> Program:
    """The one that is chosen in the settings, else the one that installed the plugin, else any on the path."""
    environment = clean_environment(os.environ)
    noted = installation()

    if chosen:
        path = chosen
    elif os.path.isfile(noted.get("python", "")):
        path = noted["python"]
        if "folder" in noted:
            environment["PYTHONPATH"] = noted["folder"]
    else:
        path = shutil.which("corridor", path=environment.get("PATH")) or ""

    if not os.path.isfile(path):
        place = chosen or noted.get("python") or "any place on the path"
        raise ToolError(
            f"corridor is not at {place}. Run `corridor qgis` in a terminal again, or give its path {WHERE_TO_SET}."
        )

    if Path(path).name.lower().startswith("python"):
        # With -P, no file in the project's folder is taken for a module.
        return Program([path, "-P", "-m", "corridor"], environment)

    return Program([path], environment)


def clean_environment(of_qgis: Mapping[str, str]) -> dict[str, str]:
    environment = {name: value for name, value in of_qgis.items() if not name.upper().startswith(QGIS_VARIABLES)}

    # On Windows, libraries are looked for along the path.
    bundle = of_qgis.get("OSGEO4W_ROOT")
    if bundle and "PATH" in environment:
        folders = environment["PATH"].split(os.pathsep)
        outside = [folder for folder in folders if Path(bundle) not in (Path(folder), *Path(folder).parents)]
        environment["PATH"] = os.pathsep.join(outside)

    environment.update(PYTHONUTF8="1", PYTHONIOENCODING="utf-8", PYTHONUNBUFFERED="1")
    return environment


def split_options(text: str) -> list[str]:
    """Split as a shell does, but keep the backslashes of Windows and the # of FILE#LAYER."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split = True
    words.escape = ""
    words.commenters = ""

    try:
        return list(words)
    except ValueError:
        raise ToolError(f"The further options have a quotation mark that is not closed: {text}") from None


# Running it


def run(
    program: Program, arguments: list[str], folder: str, tell: Callable[[str], None], is_cancelled: Callable[[], bool]
) -> Outcome | None:
    """Pass each line of standard error to `tell` as it comes. None if the run was cancelled."""
    process = _start(program, arguments, folder)
    answer: queue.Queue[str] = queue.Queue()
    messages: queue.Queue[str] = queue.Queue()
    readers = [_start_reading(process.stdout, answer), _start_reading(process.stderr, messages)]

    try:
        while process.poll() is None or any(reader.is_alive() for reader in readers) or not messages.empty():
            if is_cancelled():
                return None

            with suppress(queue.Empty):
                tell(messages.get(timeout=POLL_SECONDS))
    finally:
        _stop(process)

    return Outcome(process.returncode, "\n".join(answer.queue))


def _start(program: Program, arguments: list[str], folder: str) -> subprocess.Popen[str]:
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW

    try:
        return subprocess.Popen(
            [*program.words, *arguments],
            cwd=folder,
            env=program.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=flags,
            start_new_session=sys.platform != "win32",
        )
    except OSError as error:
        raise ToolError(
            f"{program.words[0]} cannot be started ({error.strerror}). Give corridor's path {WHERE_TO_SET}."
        ) from None


def _start_reading(stream: IO[str] | None, lines: queue.Queue[str]) -> threading.Thread:
    """Each pipe has a thread of its own, so that the process never waits at a full one."""

    def read() -> None:
        if stream is not None:
            with stream:
                for line in stream:
                    lines.put(line.rstrip("\n"))

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    return reader


def _stop(process: subprocess.Popen[str]) -> None:
    """First as Ctrl-C does, which lets corridor remove its drafts. Windows has that only for a console."""
    if process.poll() is not None:
        return

    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(SECONDS_TO_TIDY_UP)
            os.killpg(process.pid, signal.SIGKILL)

    process.wait()
