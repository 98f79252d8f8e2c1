"""Tells FREEVAL's text file by its content, and says what to do with the other files of FREEVAL and HCS."""

import gzip
import re
from pathlib import Path

from corridor.errors import CorridorError
from corridor.read.tables.files import explaining

OPENING_BYTES = 4096
"""A file is judged by this much of its start."""

BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
GZIP_MARK = b"\x1f\x8b"
JAVA_OBJECT_MARK = b"\xac\xed\x00\x05"

FIRST_BLOCK = re.compile(rb'[\s"]*<\d{3}>')
SPREADSHEET_TITLE = re.compile(rb'[\s"]*---.{0,400}?Seed File Data', re.DOTALL | re.IGNORECASE)

HOW_TO_EXPORT = "choose Project > Export Seed to ASCII File, and give that text file"


def is_freeval(path: Path) -> bool:
    """Raises CorridorError for the files of FREEVAL and HCS that are not read."""
    if not path.is_file():
        return False

    with explaining(path):
        opening = _opening(path)

    # Without its zero bytes, the start of a text in UTF-16 reads like any other.
    text = opening.lstrip(BYTE_ORDER_MARKS).replace(b"\0", b"")
    if FIRST_BLOCK.match(text):
        return True

    if opening.startswith(JAVA_OBJECT_MARK) or path.suffix.lower() == ".seed":
        raise CorridorError(f"{path.name}: FREEVAL's .seed files are not read. Open it in FREEVAL, {HOW_TO_EXPORT}.")

    if SPREADSHEET_TITLE.match(text):
        raise CorridorError(
            f"{path.name} has the layout of FREEVAL's older spreadsheet version, which is not read. Bring the facility "
            f"into the Java version of FREEVAL, {HOW_TO_EXPORT}; or enter its segments in a segment table."
        )

    if path.suffix.lower() == ".xuf":
        raise CorridorError(
            f"{path.name}: the files of HCS Freeways (.xuf) are not read. Enter its segments in a segment table, with "
            "id, kind, lanes and length_ft, give its demand by period with --demand, and rate them with --method hcm."
        )

    return False


def _opening(path: Path) -> bytes:
    """A .seed file is a packed Java object. Of any other packed file, the packed bytes are given."""
    with path.open("rb") as file:
        opening = file.read(OPENING_BYTES)

    if opening.startswith(GZIP_MARK):
        with gzip.open(path, "rb") as unpacked:
            if unpacked.read(len(JAVA_OBJECT_MARK)) == JAVA_OBJECT_MARK:
                return JAVA_OBJECT_MARK

    return opening
