"""The one error type, and the log that gathers problems so that they are reported together."""

import difflib
from collections.abc import Hashable, Iterable

MOST_SHOWN = 40
"""An error's text lists this many problems, and counts the rest."""

MOST_CHOICES_COMPARED = 2000
"""Looking for a similar word is slow, so a suggestion comes from the first choices only."""

LEAST_LIKENESS_TO_SUGGEST = 0.7
"""On difflib's scale, from 0 for nothing in common to 1 for the same word."""


class CorridorError(ValueError):
    """Bad input. `problems` lists every fault found, each with its place and its mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]

        lines = [f"{len(self.problems)} problems:"]
        for problem in self.problems[:MOST_SHOWN]:
            lines.append(f"- {problem}")

        if len(self.problems) > MOST_SHOWN:
            lines.append(f"- and {len(self.problems) - MOST_SHOWN} more")

        return "\n".join(lines)


class Log:
    """The errors and warnings of one run."""

    def __init__(self) -> None:
        self.errors: dict[Hashable, str] = {}
        self.warnings: list[str] = []

    def error(self, text: str, about: Hashable = None) -> None:
        """Record an error. Of several `about` the same thing the first is kept: the rest follow from it."""
        if about is None:
            about = text

        if about not in self.errors:
            self.errors[about] = text

    def warn(self, text: str) -> None:
        """Record a warning, once."""
        if text not in self.warnings:
            self.warnings.append(text)

    def check(self) -> None:
        """Raise every error recorded so far."""
        if self.errors:
            raise CorridorError(*self.errors.values())


def listing(names: Iterable[object], most: int = 6) -> str:
    """Join names for a message.

    >>> listing("abcde", most=3)
    'a, b, c and 2 more'
    """
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:most])

    if len(texts) > most:
        return f"{shown} and {len(texts) - most} more"

    return shown


def counted(count: int, noun: str) -> str:
    """A number with its noun, for nouns whose plural ends in s.

    >>> counted(1, "period"), counted(1200, "period")
    ('1 period', '1,200 periods')
    """
    if count == 1:
        return f"1 {noun}"

    return f"{count:,} {noun}s"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence to add to a message if one of the choices is close to the word, else nothing.

    >>> suggestion("merg", ["basic", "merge"])
    " Did you mean 'merge'?"
    """
    compared = list(choices)[:MOST_CHOICES_COMPARED]
    closest = difflib.get_close_matches(word, compared, n=1, cutoff=LEAST_LIKENESS_TO_SUGGEST)
    if not closest:
        return ""

    return f" Did you mean '{closest[0]}'?"
