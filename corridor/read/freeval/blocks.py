"""The file's layout: a run of numbered blocks, with one value, a row by segment, or a row for each period.

Blocks are known by their numbers alone. Older files swap some labels, but not the figures under them.
"""

import math
import re
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from corridor import limits
from corridor.arrays import Floats, Mask
from corridor.errors import CorridorError, listing
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

START, END, SEGMENT_COUNT, DATE_OF_THE_COUNTS = 2, 3, 4, 10
PERIOD_MINUTES = 15

HEAD = re.compile(r'[\s"]*<(\d{3})>')
TIME = re.compile(r"([01]?\d|2[0-4]):([0-5]?\d)(:00)?")
PERIOD_LABEL = re.compile(r"^t=\s*\d+")
"""Rows count in their order, as in FREEVAL: one of its own examples has a wrong number here."""

FIGURE_OF_WORD = {"n/a": math.nan, "n/a_s": math.nan, "true": 1.0, "false": 0.0}

MEND = "Correct it, or export the file from FREEVAL again."


class Line(NamedTuple):
    number: int
    text: str


class Blocks:
    """Figures come as segments by periods, or with one entry for each segment. NaN stands for none."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self._lines = _lines_by_block(name, text)

        segment_count = self.figure(SEGMENT_COUNT)
        if segment_count < 1 or not segment_count.is_integer():
            raise self.error(SEGMENT_COUNT, f"{segment_count:g} is no number of segments")
        limits.enforce(name, segment_count, limits.SEGMENTS, "segments")
        self.segment_count = int(segment_count)

        self.start_minute = self._minute(START)
        minutes = (self._minute(END) - self.start_minute) % MINUTES_IN_A_DAY or MINUTES_IN_A_DAY
        if minutes % PERIOD_MINUTES:
            raise self.error(END, f"the study lasts {minutes} minutes, which are no whole quarters of an hour")
        self.period_count = minutes // PERIOD_MINUTES

    def __contains__(self, block: int) -> bool:
        return block in self._lines

    def error(self, block: int, fault: str) -> CorridorError:
        return CorridorError(f"{self.name}, block <{block:03}>: {fault}. {MEND}")

    def text(self, block: int) -> str:
        lines = self._lines_of(block)
        if len(lines) != 1:
            raise self.error(block, f"it needs one value, and has {len(lines)} lines")

        return lines[0].text

    def figure(self, block: int) -> float:
        """1 for true, and 0 for false."""
        figure = self._figure(block, self.text(block), self._lines[block][0])
        if math.isnan(figure):
            raise self.error(block, "it has no value")

        return figure

    def date_of_the_counts(self) -> date | None:
        """No rating depends on it, so one that cannot be read is no fault."""
        try:
            return datetime.strptime(self.text(DATE_OF_THE_COUNTS), "%Y-%m-%d").date()
        except ValueError:
            return None

    def by_segment(self, block: int, needed: Mask | bool = True) -> Floats:
        """Only the figures of the segments that need one are kept. If none does, the block may be missing."""
        return self._needed_figures(block, needed, 1)[:, 0]

    def by_period(self, block: int, needed: Mask | bool = True) -> Floats:
        return self._needed_figures(block, needed, self.period_count)

    def by_period_or(self, block: int, default: float) -> Floats:
        """For a block that older files lack, or that has gaps."""
        if block not in self:
            return np.full((self.segment_count, self.period_count), default)

        figures = self._rows(block, self.period_count)
        return np.where(np.isnan(figures), default, figures)

    def codes(self, block: int, known: tuple[int, ...], needed: Mask | bool = True) -> Floats:
        codes = self.by_segment(block, needed)
        unknown = np.flatnonzero(~np.isin(codes, known) & ~np.isnan(codes))
        if len(unknown):
            raise self.error(block, f"segment {unknown[0] + 1} has {codes[unknown[0]]:g}, not one of {listing(known)}")

        return codes

    def _needed_figures(self, block: int, needed: Mask | bool, row_count: int) -> Floats:
        is_needed = np.broadcast_to(needed, self.segment_count)
        if not is_needed.any():
            return np.full((self.segment_count, row_count), np.nan)

        figures = self._rows(block, row_count)
        lacking = np.flatnonzero(is_needed & np.isnan(figures).any(axis=1))
        if len(lacking):
            raise self.error(block, f"a figure is missing for segment {listing(lacking + 1)}")

        return np.where(is_needed[:, None], figures, np.nan)

    def _rows(self, block: int, row_count: int) -> Floats:
        lines = [line for line in self._lines_of(block) if not line.text.lower().startswith("seg")]
        if len(lines) != row_count:
            span = f", one for each quarter of an hour from {self.text(START)} to {self.text(END)}"
            raise self.error(block, f"it has {len(lines)} rows and needs {row_count}{span if row_count > 1 else ''}")

        rows = []
        for line in lines:
            words = PERIOD_LABEL.sub("", line.text).split()
            if len(words) != self.segment_count:
                raise self.error(block, f"line {line.number} has {len(words)} values for {self.segment_count} segments")

            rows.append([self._figure(block, word, line) for word in words])

        return np.array(rows).T

    def _lines_of(self, block: int) -> list[Line]:
        if block not in self:
            raise CorridorError(f"{self.name} lacks block <{block:03}>, and may be cut off. Export it again.")

        return self._lines[block]

    def _figure(self, block: int, word: str, line: Line) -> float:
        if word.lower() in FIGURE_OF_WORD:
            return FIGURE_OF_WORD[word.lower()]

        try:
            figure = float(word)
        except ValueError:
            figure = math.nan

        if not 0 <= figure < math.inf:
            raise self.error(block, f"'{word[:20]}' in line {line.number} is no figure of 0 or more")

        return figure

    def _minute(self, block: int) -> int:
        time = TIME.fullmatch(self.text(block))
        if time is None:
            raise self.error(block, f"'{self.text(block)[:20]}' is no time such as 17:00")

        return int(time[1]) * MINUTES_IN_AN_HOUR + int(time[2])


def _lines_by_block(name: str, text: str) -> dict[int, list[Line]]:
    blocks: dict[int, list[Line]] = {}
    lines: list[Line] = []

    for number, line in enumerate(text.lstrip("\ufeff").splitlines(), start=1):
        head = HEAD.match(line)
        if head and int(head[1]) in blocks:
            raise CorridorError(f"{name}, line {number}: block <{head[1]}> comes a second time. Keep one.")

        if head:
            lines = blocks.setdefault(int(head[1]), [])
        elif line.strip():
            lines.append(Line(number, line.strip()))

    return blocks
