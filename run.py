"""Sets up a private environment in .venv on first use, and runs corridor or its tests there.

python run.py demo    any corridor command
python run.py test    the tests; further arguments go to pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PLACE = HOME / "checkout"


def forget_if_moved() -> None:
    """An install points to its checkout's full path. After a move that is gone, and after a copy it is other code."""
    if PLACE.exists() and PLACE.read_bytes() == os.fsencode(ROOT):
        return

    for stamp in HOME.glob("installed*"):
        stamp.write_bytes(b"")


def install(extras: str) -> None:
    """Install unless that was already done for this pyproject.toml, in this folder."""
    is_set_up = any(HOME.glob("installed*"))
    forget_if_moved()

    stamp, wanted = HOME / f"installed{extras}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Setting up {HOME}; this takes a minute.", file=sys.stderr)
    if not is_set_up:
        venv.create(HOME, with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}"]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed: see pip's message above.")
    stamp.write_bytes(wanted)
    PLACE.write_bytes(os.fsencode(ROOT))


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("corridor needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-q", "-n", "2", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    install("")
    status = subprocess.call([str(PYTHON), "-m", "corridor", *arguments])
    if arguments[:1] == ["demo"] and not status:
        print(f"Until you install it with pip, type this for corridor: {Path(sys.executable).stem} {sys.argv[0]}")
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
