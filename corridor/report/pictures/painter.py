"""Paints segments on a canvas: coloured lines, letters, direction and labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from corridor import geo
from corridor.arrays import Array
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.layout import Layout
from corridor.report.pictures.canvas import Canvas, literal

OVERLAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "queue": ("queue from downstream", {"color": "black", "linestyle": (0, (0.01, 2.0))}),
    "estimated": ("flow is an estimate", {"color": "white", "linestyle": (0, (2.5, 2.5))}),
}


class Label(NamedTuple):
    segment: int
    text: str
    colour: str
    along: float = 0.5
    number: str = ""
    """Stands for the text where there is no room for it."""


@dataclass
class Theme:
    """What a map shows. `values` are keys of `colours`, and are drawn in that order."""

    title: str
    subtitle: str
    values: Array
    colours: Mapping[str, str]
    legend_title: str
    badges: Array | None = None
    labels: list[Label] = field(default_factory=list)
    overlays: dict[str, Array] = field(default_factory=dict)
    focus: int | None = None
    """The segment that matters most, which gets a detail."""


class Painter:
    """Lines are set off to the driving side by their own width on paper, so both carriageways show at any scale."""

    def __init__(self, canvas: Canvas, net: Network, layout: Layout, theme: Theme) -> None:
        self.canvas, self.net, self.layout, self.theme = canvas, net, layout, theme
        self.weight = float(np.interp(np.log(canvas.scale), np.log([2, 8, 40, 400]), [1.5, 1.15, 1.0, 0.55]))
        self.weight *= 0.8 if net.is_collector.any() and not layout.schematic else 1  # Ramps need room.
        self.width = self.weight * (1.3 + 1.0 * np.minimum(net.lanes, 6))
        self.lines: dict[int, Array] = {}
        for i, line in enumerate(layout.lines):
            points = None if line is None else canvas.points(line)
            if points is not None and (points.max(axis=0) > 0).all() and (points.min(axis=0) < canvas.size).all():
                self.lines[i] = points if layout.schematic else _offset(points, layout.side * self._shift(i))
        self.marks = {i: geo.distances(line) for i, line in self.lines.items()}
        samples = [self.at(i, np.linspace(0, 1, min(400, int(marks[-1] / 4)) + 2)) for i, marks in self.marks.items()]
        self.samples, self.sampled = np.vstack(samples), np.repeat(list(self.marks), list(map(len, samples)))
        canvas.ink = np.unique(np.round(self.samples / 3), axis=0) * 3
        rank = {value: k for k, value in enumerate(theme.colours)}
        self.order = sorted(self.lines, key=lambda i: rank[str(theme.values[i])])
        self._strokes(self.order, self.width + 0.9 * min(self.weight, 1), 2, color=palette.INK, capstyle="round")
        colours = [theme.colours[theme.values[i]] for i in self.order]
        self._strokes(self.order, self.width, 3, color=colours, capstyle="round")  # Closes the joints.
        self._strokes(self.order, self.width, 3, color=colours)
        for name, mask in theme.overlays.items():
            widths, cap = (
                (np.clip(self.width * 0.5, 1.2, 2.4), "round") if name == "queue" else (self.width * 0.3, "butt")
            )
            self._strokes([i for i in self.order if mask[i]], widths, 4, capstyle=cap, **OVERLAYS[name][1])
        if canvas.scale < 100:
            self._stubs()

    def _shift(self, i: int) -> float:
        """Carriageways lie some metres apart of themselves; the shift makes up what that lacks at this scale."""
        return max(
            self.weight * (2.2 + 0.5 * (max(self.net.carriageway_lanes[i], 2) - 2)) - 7 / self.canvas.scale + 0.5, 0
        )

    def at(self, i: int, share: Any) -> Array:
        return geo.points_along(self.lines[i], self.marks[i], share * self.marks[i][-1])

    def _heading(self, i: int, share: float) -> Array:
        step = self.at(i, share + 0.02) - self.at(i, share - 0.02)
        return np.asarray(step / max(np.hypot(*step), 1e-9))

    def _strokes(self, rows: list[int], widths: Array, layer: int, **style: Any) -> None:
        if rows:
            lines = [self.canvas.metres(self.lines[i]) for i in rows]
            style = {"capstyle": "round" if self.canvas.scale > 100 else "butt", "joinstyle": "round", **style}
            self.canvas.ax.add_collection(
                LineCollection(lines, linewidths=widths[rows], zorder=layer, **style), autolim=False
            )

    def _stubs(self) -> None:
        """A short stroke for each ramp that has no row."""
        net, stubs = self.net, []
        for i in self.lines:
            for there, end in (
                (net.has_on_ramp[i] and net.on_ramp[i] < 0, 0),
                (net.has_exit[i] and net.off_ramp[i] < 0, 1),
            ):
                if there:
                    ahead, size = self._heading(i, end), 13 if self.layout.schematic else 7
                    side = self.layout.side * (-1 if net.texts("ramp_side")[i] == "left" else 1)
                    away = ahead * (2 * end - 1) + side * ahead[::-1] * (1, -1)
                    stubs.append(self.canvas.metres([self.at(i, end), self.at(i, end) + size * away]))
        self.canvas.ax.add_collection(
            LineCollection(stubs, linewidths=1.1, color=palette.MUTED, zorder=1), autolim=False
        )

    def annotate(self) -> None:
        canvas, theme = self.canvas, self.theme
        for label in theme.labels:
            if label.segment in self.lines and canvas.holds(anchor := self.at(label.segment, label.along), 0):
                first = theme.focus == label.segment
                texts = [label.text, *[label.number] * bool(label.number and not first)]
                canvas.call_out(anchor, texts, label.colour, 8 if len(theme.labels) < 20 else 6, first)
        longest = sorted(self.lines, key=lambda i: -self.marks[i][-1])
        for label in theme.labels:  # A badge must not hide the segment that a label points at.
            if label.segment in self.lines and self.marks[label.segment][-1] < 14:
                canvas.reserve(canvas.box(self.at(label.segment, label.along), (2, 2)))
        for i in sorted(longest, key=lambda i: theme.values[i], reverse=True) if theme.badges is not None else ():
            self._badge(i)
        if self.layout.schematic and len(self.net) <= 120:
            for i in longest:
                self._name(i)
        self._arrows(longest)

    def _free(self, centre: Array, size: Any) -> bool:
        box = self.canvas.box(centre, size)
        if not self.canvas.holds(centre) or self.canvas.overlaps(box):
            return False
        self.canvas.reserve(box)
        return True

    def _hides_worse(self, i: int, centre: Array) -> bool:
        """Whether a ramp's letter there would be read as that of a mainline whose own is worse."""
        assert self.theme.badges is not None
        near = self.sampled[np.abs(self.samples - centre).max(axis=1) < 3.5]
        return bool((self.theme.badges[near[~self.net.is_collector[near]]] > self.theme.badges[i]).any())

    def _badge(self, i: int) -> None:
        assert self.theme.badges is not None
        colour, sparse = self.theme.colours[self.theme.values[i]], self.canvas.scale > 100
        for share in (
            (0.5, 0.3, 0.7)
            if self.marks[i][-1] >= (9 if sparse else 14 if self.canvas.scale < 25 else 4) and self.theme.badges[i]
            else ()
        ):
            if self.net.is_collector[i] and self._hides_worse(i, self.at(i, share)):
                continue
            if self._free(self.at(i, share), (26, 26) if sparse else (13, 13) if self.canvas.scale < 25 else (20, 20)):
                self.canvas.ax.text(
                    *self.canvas.metres(self.at(i, share)),
                    self.theme.badges[i],
                    ha="center",
                    va="center_baseline",
                    fontsize=6,
                    fontweight="bold",
                    color=palette.ink_on(colour),
                    zorder=7,
                    bbox={
                        "boxstyle": "circle,pad=0.2",
                        "facecolor": colour,
                        "edgecolor": palette.INK,
                        "linewidth": 0.5,
                    },
                )
                return

    def _name(self, i: int) -> None:
        text = literal(self.net.ids[i], 18)
        for lift in (12, -12, 21) if all(label.segment != i for label in self.theme.labels) else ():
            centre, size = self.at(i, 0.5) + (0, lift), (len(text) * 3.9 + 2, 8)
            if not self.canvas.covers(self.canvas.box(centre, size)) and self._free(centre, size):
                self.canvas.ax.text(
                    *self.canvas.metres(centre), text, ha="center", va="center", fontsize=6.5, color=palette.MUTED
                )
                return

    def _arrows(self, longest: list[int]) -> None:
        heads, placed = [], np.zeros((0, 4))
        for i in longest:
            if self.marks[i][-1] < (16 if self.canvas.scale < 25 else 7):
                break
            tip, ahead = self.at(i, 0.8), self._heading(i, 0.8)
            crowded = (np.hypot(*(placed[:, :2] - tip).T) < 55) & (placed[:, 2:] @ ahead > 0.5)
            if not crowded.any() and self._free(tip, (4, 4)):
                placed, size = np.vstack([placed, [*tip, *ahead]]), max(self.width[i] * 0.62, 2)
                aside = ahead[::-1] * (size, -size)
                heads.append(
                    self.canvas.metres([tip + ahead * size, tip - ahead * size + aside, tip - ahead * size - aside])
                )
        self.canvas.ax.add_collection(
            PolyCollection(heads, facecolors=palette.INK, edgecolors="white", linewidths=0.4, zorder=6), autolim=False
        )


def _offset(points: Array, distance: float) -> Array:
    """Shift a line to its right, after dropping the vertices that are too close to matter."""
    marks = geo.distances(points)
    keep = np.append(np.diff(np.floor(marks[:-1] / 2), prepend=-1) > 0, True)
    points = points[keep]
    ahead = np.gradient(points, axis=0)
    ahead /= np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    return np.asarray(points + distance * ahead[:, ::-1] * (1, -1))
