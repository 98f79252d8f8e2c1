"""What all pictures share: the size of the sheet, the heading, and how users' text and colour keys are set."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from corridor.arrays import Letters
from corridor.methods.letters import UNRATED
from corridor.report import palette
from corridor.schema import LETTERS

HEADING_INCHES = 0.65
"""The top margin, which holds the title and the subtitle."""

LONGEST_TITLE = 110
LONGEST_SUBTITLE = 160
LONGEST_TEXT = 200
"""In characters. Longer text would run off the sheet."""

AXIS_FONT_SIZE = 9
TICK_FONT_SIZE = 8
LEGEND_FONT_SIZE = 8
NOTE_FONT_SIZE = 7.5
"""In points. A note is text inside a picture, such as a segment's name."""


class Paper(NamedTuple):
    """A figure's size and its margins, in inches."""

    width: float
    height: float
    left: float
    right: float
    bottom: float


def resize(ax: Axes, paper: Paper) -> None:
    figure = ax.figure
    assert isinstance(figure, Figure), "only a whole figure has a size"

    figure.set_size_inches(paper.width, paper.height)
    figure.subplots_adjust(
        left=paper.left / paper.width,
        bottom=paper.bottom / paper.height,
        right=1 - paper.right / paper.width,
        top=1 - HEADING_INCHES / paper.height,
    )


def draw_heading(ax: Axes, title: str, subtitle: str) -> None:
    ax.set_title(literal(title, LONGEST_TITLE), loc="left", fontsize=12, fontweight="bold", color=palette.INK, pad=20)
    ax.annotate(
        literal(subtitle, LONGEST_SUBTITLE),
        xy=(0, 1),
        xycoords="axes fraction",
        xytext=(0, 6),
        textcoords="offset points",
        fontsize=8.5,
        color=palette.MUTED,
    )


def letter_colours(letters: Letters) -> list[str]:
    return [
        palette.NOT_RATED_GREY if letter == UNRATED else palette.LOS[LETTERS[letter]] for letter in letters.tolist()
    ]


def colour_keys(colours: Mapping[str, str]) -> list[Patch]:
    """A legend's entry for each colour."""
    return [
        Patch(facecolor=colour, edgecolor=palette.INK, linewidth=0.5, label=meaning)
        for meaning, colour in colours.items()
    ]


def joined_remarks(remarks: Iterable[str]) -> str:
    """One line of those remarks that are not empty."""
    return " · ".join(remark for remark in remarks if remark)


def shortened(text: str, longest: int) -> str:
    """At most so many characters.

    >>> shortened("Northern approach", 9)
    'Northern…'
    """
    if len(text) <= longest:
        return text

    return f"{text[: longest - 1]}…"


def literal(text: str, longest: int = LONGEST_TEXT) -> str:
    """Users' text on one line. Its dollar signs are escaped, or Matplotlib would read a formula between them."""
    one_line = " ".join(text.split())
    return shortened(one_line, longest).replace("$", r"\$")
