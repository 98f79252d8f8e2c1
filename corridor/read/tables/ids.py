"""Finds the segment that a typed id means."""

import re
from collections.abc import Iterable
from functools import cached_property

SEPARATORS = re.compile(r"[\s_-]+")
SEPARATOR_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d)_|_(?!\d)")


class Ids:
    """Finds segment ids as typed, or else whatever their letter case and spacing.

    >>> Ids(["West-In", "1-2"]).find("west in"), Ids(["West-In", "1-2"]).find("12")
    ('West-In', None)
    """

    def __init__(self, ids: Iterable[str]) -> None:
        self.exact = dict.fromkeys(ids)

    def find(self, text: str) -> str | None:
        if text in self.exact:
            return text

        return self._by_loose_spelling.get(_loose_spelling(text))

    @cached_property
    def _by_loose_spelling(self) -> dict[str, str | None]:
        """A spelling that fits several ids finds none of them."""
        ids: dict[str, str | None] = {}
        for segment_id in self.exact:
            spelling = _loose_spelling(segment_id)
            if spelling in ids:
                ids[spelling] = None
            else:
                ids[spelling] = segment_id

        return ids


def _loose_spelling(text: str) -> str:
    """An id without letter case and separators. A separator between digits is kept, so that 1-2 is not 12."""
    with_underscores = SEPARATORS.sub("_", text.casefold())
    return SEPARATOR_NOT_BETWEEN_DIGITS.sub("", with_underscores)
