"""The worksheets as the report's script gets them.

Thousands of lines differ only in their figures. So the page holds the markup of each shape of line once, as a form,
and a line is the number of its form and the texts that fill it. Users' text only ever fills a form.
"""

import re
from typing import TypedDict

from corridor.methods.base import QuotingLine, Section
from corridor.report.html.mathml import FIGURE_IN_TEXT, FIGURE_MARK, typeset

FIGURE = re.compile(rf"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?(?!\w)|{FIGURE_MARK}")
"""The digits of a name, such as v_12, are no figure. The mark itself counts as one, so that it too is put back."""

COLUMN_GAP = "  "
"""Parts the columns of a table in a worksheet."""

Line = str | list[int | str]
"""Plain text, or else the number of a form followed by what fills its empty elements."""


class WorksheetSection(TypedDict):
    title: str
    lines: list[Line]
    is_a_table: bool
    """Its lines are plain text, aligned by spaces."""


class Forms:
    """Gathers the forms of the lines that pass through it."""

    def __init__(self) -> None:
        self.markup: list[str] = []
        self._number_by_shapes: dict[tuple[str, ...], int | None] = {}

    def section(self, section: Section) -> WorksheetSection:
        is_a_table = len(section.lines) > 1 and all(COLUMN_GAP in line for line in section.lines)
        lines: list[Line] = [line if is_a_table else self.line(line) for line in section.lines]
        return WorksheetSection(title=section.title, lines=lines, is_a_table=is_a_table)

    def line(self, line: str) -> Line:
        if isinstance(line, QuotingLine):
            number = self._form_of(line.before, line.after)
            fillings = [*FIGURE.findall(line.before), line.quoted, *FIGURE.findall(line.after)]
        else:
            number = self._form_of(line)
            fillings = FIGURE.findall(line)

        return str(line) if number is None else [number, *fillings]

    def _form_of(self, *texts: str) -> int | None:
        """The form of these texts with a gap between them, or None if they hold no mathematics."""
        shapes = tuple(FIGURE.sub(FIGURE_MARK, text) for text in texts)

        if shapes not in self._number_by_shapes:
            markup = FIGURE_IN_TEXT.join(typeset(shape) for shape in shapes)
            if "<math>" in markup:
                self._number_by_shapes[shapes] = len(self.markup)
                self.markup.append(markup)
            else:
                self._number_by_shapes[shapes] = None

        return self._number_by_shapes[shapes]
