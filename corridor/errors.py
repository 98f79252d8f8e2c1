"""The one error type, and the log that gathers problems so that they are reported together."""

import difflib
from collections.abc import Hashable, Iterable

MOST_SHOWN = 40


class CorridorError(ValueError):
    """Bad input. `problems` lists every fault found, each with its place and its mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        lines = [f"{len(self.problems)} problems:", *(f"- {text}" for text in self.problems[:MOST_SHOWN])]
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
        self.errors.setdefault(text if about is None else about, text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def check(self) -> None:
        """Raise every error recorded so far."""
        if self.errors:
            raise CorridorError(*self.errors.values())


def listing(names: Iterable[object], most: int = 6) -> str:
    """Join names for a message: 'a, b, c and 4 more'."""
    items = [str(name) for name in names]
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def suggestion(word: str, choices: Iterable[str]) -> str:
    """' Did you mean ...?' if one of the choices is close, else nothing."""
    close = difflib.get_close_matches(word, list(choices)[:2000], n=1, cutoff=0.7)
    return f" Did you mean '{close[0]}'?" if close else ""
