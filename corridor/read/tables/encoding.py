"""Bytes to text."""

import codecs
import re

from corridor.errors import CorridorError, Log

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The letters beyond ASCII of the languages that each Windows code page serves.
ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûœ", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åæøé", "åäöé"),
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
}
# Western readings that no word has: a grave i, o or u inside a word, or a grave e or an ø before a Czech ending.
UNLIKELY_WESTERN = re.compile(r"[ìòù][a-z]|eò|\bè[a-z]|è[kní]|ø[ií]", re.IGNORECASE)


def decode(data: bytes, name: str, encoding: str | None, log: Log) -> str:
    """Decode by the byte-order mark, else as UTF-16 or UTF-8 where that fits, else by a code page."""
    marked = next((codec for mark, codec in MARKS if data.startswith(mark)), None) or _bare_utf16(data[:2000])
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise CorridorError(f"{name} is cut off or damaged: it is not valid {marked}. Save it again.") from None
        _refuse_binary(data[:100_000].decode("latin-1"), name)
        lenient = data.decode(errors="replace")
        if not encoding and len(re.findall("[^\0-\x7f]", lenient)) > 3 * lenient.count("\ufffd"):
            row = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
            raise CorridorError(f"{name} is UTF-8, but row {row} is not. Type it again, or give --encoding.") from None
        text = _stated(data, name, encoding) if encoding else _code_page(data, name, log)
    text = text.rstrip("\x1a")
    _refuse_binary(text, name)
    return text


def _refuse_binary(text: str, name: str) -> None:
    if "\0" in text or re.search(r"[\x01-\x08\x0e-\x19]", text[:100_000]):
        raise CorridorError(f"{name} is not a text table. Save it as CSV or XLSX, or give it its right suffix.")


def _bare_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _stated(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, UnicodeError):
        raise CorridorError(f"{name} cannot be read as '{encoding}'. Give --encoding such as cp1252.") from None


def _code_page(data: bytes, name: str, log: Log) -> str:
    readings = {page: data.decode(page, errors="replace") for page in ALPHABETS}
    if readings["cp1252"] == readings["cp1250"] and "\ufffd" not in readings["cp1252"]:
        return readings["cp1252"]

    def oddness(page: str) -> int:
        text = readings[page]
        inside_words = set(re.findall(r"(?<=[A-Za-z])[^\0-\x7f]|[^\0-\x7f](?=[A-Za-z])", text))
        letters = {c.lower() for c in inside_words} - set("–—’„“”\xa0°äöüß")  # The same in both pages.
        unlikely = page == "cp1252" and UNLIKELY_WESTERN.search(text) is not None
        return min(len(letters - set(alphabet)) for alphabet in ALPHABETS[page]) + unlikely + 9 * ("\ufffd" in text)

    page = min(ALPHABETS, key=oddness)
    word = re.search(r"\w*[^\0-\x7f]\w*", readings[page])
    log.warn(
        f"{name} does not say its encoding and was read as {page}, which gives '{word[0] if word else ''}'. "
        "If names look wrong, give --encoding."
    )
    return readings[page]
