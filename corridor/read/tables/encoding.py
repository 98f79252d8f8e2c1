"""Bytes to text, in whichever encoding a program saved them."""

import codecs
import re

from corridor.errors import CorridorError, Log

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
"""The first bytes by which a file names its encoding. UTF-32 comes first, as its mark begins like that of UTF-16."""

WESTERN = "cp1252"
CENTRAL_EUROPEAN = "cp1250"
ALPHABETS = {
    WESTERN: {
        "German": "äöüßé",
        "French": "àâçéèêëîïôùûœ",
        "Spanish": "áéíñóúü",
        "Portuguese": "àáâãçéêíóôõú",
        "Italian": "àèéìòù",
        "Danish and Norwegian": "åæøé",
        "Swedish": "åäöé",
    },
    CENTRAL_EUROPEAN: {
        "Czech": "áčďéěíňóřšťúůýž",
        "Slovak": "áäčďéíĺľňóôŕšťúýž",
        "Polish": "ąćęłńóśźż",
        "Hungarian": "áéíóöőúüű",
        "Croatian and Slovene": "čćđšž",
        "Romanian": "ăâîşţ",
    },
}
"""The letters beyond ASCII of the languages that each Windows code page serves."""

SAME_IN_BOTH_PAGES = set("–—’„“”\xa0°äöüß")
"""These tell nothing about the code page."""

UNLIKELY_WESTERN = re.compile(r"[ìòù][a-z]|eò|\bè[a-z]|è[kní]|ø[ií]", re.IGNORECASE)
"""Western readings that no word has: a grave i, o or u inside a word, or a grave e or an ø before a Czech ending."""

UNREADABLE = "\ufffd"
"""What lenient decoding puts in the place of bytes that the encoding does not have."""

ODDNESS_OF_UNREADABLE = 9
"""Unreadable bytes speak against a code page as much as this many foreign letters do."""

VALID_PER_BROKEN_CHARACTER = 2
"""With more valid characters beyond ASCII than this for each broken one, a file is UTF-8 with a fault in it."""

BEYOND_ASCII = r"[^\0-\x7f]"
BEYOND_ASCII_IN_A_WORD = re.compile(rf"(?<=[A-Za-z]){BEYOND_ASCII}|{BEYOND_ASCII}(?=[A-Za-z])")
CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")
DOS_END_OF_FILE = "\x1a"

UTF16_SAMPLE = 2000
"""The bytes at a file's start that are searched for signs of UTF-16."""

BINARY_SAMPLE = 100_000
"""The characters at a file's start that are searched for control characters."""


def decode(content: bytes, name: str, encoding: str | None, log: Log) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8 where that fits, else by a code page.

    The user's `encoding` comes in only at that last step, so that one option can serve files of several kinds.
    """
    evident_encoding = _encoding_by_mark(content) or _utf16_without_mark(content)
    try:
        text = content.decode(evident_encoding or "utf-8")
    except UnicodeDecodeError:
        if evident_encoding:
            raise CorridorError(
                f"{name} is cut off or damaged: it is not valid {evident_encoding}. Save it again."
            ) from None

        text = _decode_by_code_page(content, name, encoding, log)

    text = text.rstrip(DOS_END_OF_FILE)
    _refuse_binary(text, name)
    return text


def _encoding_by_mark(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding

    return None


def _utf16_without_mark(content: bytes) -> str | None:
    """In UTF-16, one byte of each Latin letter's two is zero: the second in little-endian, the first in big-endian."""
    sample = content[:UTF16_SAMPLE]
    zeros_first = sample[0::2].count(0)
    zeros_second = sample[1::2].count(0)

    character_count = len(sample) / 2
    most = character_count / 2
    hardly_any = character_count / 25

    if zeros_second > most and zeros_first < hardly_any:
        return "utf-16-le"

    if zeros_first > most and zeros_second < hardly_any:
        return "utf-16-be"

    return None


def _refuse_binary(text: str, name: str) -> None:
    if "\0" in text or CONTROL_CHARACTER.search(text[:BINARY_SAMPLE]):
        raise CorridorError(f"{name} is not a text table. Save it as CSV or XLSX, or give it its right suffix.")


def encoding_of_cells(content: bytes, name: str, encoding: str | None, log: Log) -> str:
    """The encoding of cells of a fixed width, as in a shapefile. Their ends may cut a UTF-8 letter in two."""
    text = content.decode("utf-8", errors="replace")
    if UNREADABLE not in text or _is_mostly_utf8(text):
        return "utf-8"

    if not encoding:
        return _guess_code_page(content, name, log)

    _decode_as_told(content, name, encoding)
    return codecs.lookup(encoding).name


def _decode_by_code_page(content: bytes, name: str, encoding: str | None, log: Log) -> str:
    # Latin-1 has a character for every byte.
    _refuse_binary(content[:BINARY_SAMPLE].decode("latin-1"), name)

    if encoding:
        return _decode_as_told(content, name, encoding)

    _refuse_broken_utf8(content, name)
    return content.decode(_guess_code_page(content, name, log), errors="replace")


def _decode_as_told(content: bytes, name: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except (LookupError, UnicodeError):
        raise CorridorError(f"{name} cannot be read as '{encoding}'. Give --encoding such as cp1252.") from None


def _is_mostly_utf8(text: str) -> bool:
    broken_count = text.count(UNREADABLE)
    valid_count = len(re.findall(BEYOND_ASCII, text)) - broken_count
    return valid_count > VALID_PER_BROKEN_CHARACTER * broken_count


def _refuse_broken_utf8(content: bytes, name: str) -> None:
    """Reading a UTF-8 file by a code page, for the sake of one row, would garble all the others."""
    text = content.decode("utf-8", errors="replace")

    if _is_mostly_utf8(text):
        text_before = text[: text.index(UNREADABLE)]
        row = text_before.count("\n") + 1
        raise CorridorError(f"{name} is UTF-8, but row {row} is not. Type it again, or give --encoding.") from None


def _guess_code_page(content: bytes, name: str, log: Log) -> str:
    """The code page whose reading looks most like one language. A warning says so if the choice matters."""
    readings = {page: content.decode(page, errors="replace") for page in ALPHABETS}
    if readings[WESTERN] == readings[CENTRAL_EUROPEAN] and UNREADABLE not in readings[WESTERN]:
        return WESTERN

    likeliest_page = min(readings, key=lambda page: _oddness(readings[page], page))

    telling_word = re.search(rf"\w*{BEYOND_ASCII}\w*", readings[likeliest_page])
    example = telling_word[0] if telling_word else ""
    log.warn(
        f"{name} does not say its encoding and was read as {likeliest_page}, which gives '{example}'. "
        "If names look wrong, give --encoding."
    )
    return likeliest_page


def _oddness(text: str, page: str) -> int:
    """How much speaks against this reading: above all, the letters that are foreign to the best-fitting language."""
    letters = {letter.lower() for letter in set(BEYOND_ASCII_IN_A_WORD.findall(text))}
    letters -= SAME_IN_BOTH_PAGES
    oddness = min(len(letters - set(alphabet)) for alphabet in ALPHABETS[page].values())

    if page == WESTERN and UNLIKELY_WESTERN.search(text):
        oddness += 1

    if UNREADABLE in text:
        oddness += ODDNESS_OF_UNREADABLE

    return oddness
