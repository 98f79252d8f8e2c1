"""What to tell someone whose study file is not valid TOML, and who may never have seen that format."""

import re

LINE_NUMBER = re.compile(r"at line (\d+)")
LONGEST_QUOTED_LINE = 80

USUAL_MEND = 'Write each setting as key = value, with text in "quotes".'
PATH_MEND = "Write paths with / in place of \\, or in 'single quotes'."

MEND_OF_LINE = {
    r'"[^"]*\\[^"]*"': PATH_MEND,
    r"[„“”‘’]": 'Use plain "quotes", as a text editor writes them.',  # noqa: RUF001
    r"^\[": 'Put a name with a space or an accent in quotes, as in [scenarios."Variant 3"].',
    r"=\s*-?\d+,\d": "Write figures with a decimal point and nothing between the thousands, such as 1.08 and 1200.",
    r"=\s*-?[\d.]+\s*[%a-zA-Z]": 'Write a figure without its unit, and text in "quotes".',
    r"=\s*((?i:yes|no|ja|nein)|True|TRUE|False|FALSE)\s*($|[,}#])": "Write true or false, in small letters.",
}
"""By a pattern in the faulty line. The first that is found holds."""

SAID_TWICE = ("Cannot declare", "Cannot overwrite", "Cannot mutate", "Cannot redefine", "Duplicate")


def fault_in_words(text: str, error: str) -> str:
    """`error` is the parser's message."""
    number = LINE_NUMBER.search(error)
    if number is None:
        last_line = text.rstrip().rpartition("\n")[2]
        return f"{error}. {_mend(last_line, error)}"

    line = text.split("\n")[int(number[1]) - 1].strip()
    return f"{error}. {_mend(line, error)} The line is: {line[:LONGEST_QUOTED_LINE]}"


def _mend(line: str, error: str) -> str:
    if error.startswith(SAID_TWICE):
        return "Name each scenario once, and each key or segment once in it."

    for pattern, mend in MEND_OF_LINE.items():
        if re.search(pattern, line):
            return mend

    return USUAL_MEND
