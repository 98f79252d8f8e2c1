"""Axes measured in points, which know what is already drawn where, so that labels can keep clear of it."""

from typing import Any

import numpy as np

from corridor.arrays import Array
from corridor.report import palette

LETTER_WIDTH = 0.6
CROWDED = 100


def literal(text: str, longest: int = 200) -> str:
    """Users' text, shortened, and kept from being read as a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def heading(ax: Any, title: str, subtitle: str) -> None:
    ax.set_title(literal(title, 110), loc="left", fontsize=12, fontweight="bold", color=palette.INK, pad=20)
    ax.annotate(
        literal(subtitle, 160), (0, 1), (0, 6), "axes fraction", "offset points", fontsize=8.5, color=palette.MUTED
    )


def own_figure(ax: Any, width: float, height: float, left: float, right: float, bottom: float) -> None:
    """Size our own figure, with margins in inches and room for the heading."""
    ax.figure.set_size_inches(width, height)
    ax.figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - 0.65 / height)


class Canvas:
    """Fits `bounds` (west, south, east, north) into the axes at one scale in both directions."""

    def __init__(self, ax: Any, bounds: Array, margin: float = 0.07) -> None:
        self.ax = ax
        self.size = np.array(ax.get_window_extent().size) * 72 / ax.figure.dpi
        self.scale = max(float(((bounds[2:] - bounds[:2]) / (self.size * (1 - 2 * margin))).max()), 0.3)
        """Metres a point."""
        self.origin = (bounds[:2] + bounds[2:]) / 2 - self.size / 2 * self.scale
        self.ink, self.boxes = np.zeros((0, 2)), np.zeros((0, 4))
        ax.set(xlim=(self.origin[0], self.origin[0] + self.size[0] * self.scale), xticks=[])
        ax.set(ylim=(self.origin[1], self.origin[1] + self.size[1] * self.scale), yticks=[], aspect="equal")
        for spine in ax.spines.values():
            spine.set_color("#b9c0c7")

    def points(self, xy: Array) -> Array:
        return np.asarray((xy - self.origin) / self.scale)

    def metres(self, points: Any) -> Array:
        return np.asarray(self.origin + np.asarray(points) * self.scale)

    def holds(self, point: Array, margin: float = 6) -> bool:
        return bool((point > margin).all() and (point < self.size - margin).all())

    def box(self, centre: Array, size: Any) -> Array:
        return np.concatenate([centre - np.asarray(size) / 2, centre + np.asarray(size) / 2])

    def overlaps(self, box: Array) -> int:
        return int(((self.boxes[:, :2] < box[2:]) & (self.boxes[:, 2:] > box[:2])).all(axis=1).sum())

    def covers(self, box: Array) -> int:
        return int(((self.ink > box[:2] - 3) & (self.ink < box[2:] + 3)).all(axis=1).sum())

    def reserve(self, box: Array) -> Array:
        self.boxes = np.vstack([self.boxes, box])
        return box

    def corner(self, size: Any, take: bool = True) -> Array:
        """The emptiest place along the edge, corners first."""
        room = self.size - size - 12
        spots = ((0, 0), (1, 0), (0, 1), (1, 1), (0.5, 0), (0.5, 1), (0, 0.5), (1, 0.5))
        boxes = [self.box(6 + room * spot + np.asarray(size) / 2, size) for spot in spots]
        best = min(boxes, key=lambda box: 1000 * self.overlaps(box) + self.covers(box))
        return self.reserve(best) if take else best

    def _place(self, anchor: Array, extent: Array) -> tuple[Array, float]:
        """The nearest free place for a label, and its cost: the distance, plus whatever it or its leader crosses."""
        best, least = anchor, np.inf
        for reach in (10, 22, 38, 58, 85, 120):
            for turn in np.exp(1j * np.pi / 8 * np.arange(16)) if reach < least else ():
                centre = anchor + (turn.real, turn.imag) * (reach + extent / 2)
                box = self.box(centre, extent)
                cost = reach + 1000 * self.overlaps(box) + 12 * self.covers(box)
                if cost < least and self.holds(box[:2], 2) and self.holds(box[2:], 2):
                    leader = np.linspace(anchor, centre, 12)[2:, None]
                    cost += 40 * ((leader > self.boxes[:, :2]) & (leader < self.boxes[:, 2:])).all(axis=2).sum()
                    best, least = (centre, cost) if cost < least else (best, least)
        return best, least

    def call_out(self, anchor: Array, texts: list[str], colour: str, size: float = 8, bold: bool = False) -> None:
        """A label with a leader line. Where the place is crowded, it takes a later and shorter one of the texts."""
        for text in texts:
            extent = np.array([len(text) * size * LETTER_WIDTH * (1.1 if bold else 1) + 8, size + 9])
            best, cost = self._place(anchor, extent)
            if cost <= CROWDED:
                break
        self.reserve(self.box(best, extent))
        self.ink = np.vstack([self.ink, np.linspace(anchor, best, 10)])
        self.ax.plot(*self.metres([anchor, best]).T, color=palette.INK, linewidth=0.7, zorder=6.5)
        self.ax.text(
            *self.metres(best),
            literal(text),
            ha="center",
            va="center",
            fontsize=size,
            fontweight="bold" if bold else "normal",
            color=palette.ink_on(colour),
            bbox={"boxstyle": "round,pad=0.3", "facecolor": colour, "edgecolor": palette.INK, "linewidth": 0.6},
            zorder=9,
        )

    def scale_bar(self) -> None:
        most = min(90, self.size[0] / 3) * self.scale
        metres = max(step * 10.0**power for power in range(-1, 8) for step in (1, 2, 5) if step * 10.0**power <= most)
        box = self.corner((metres / self.scale + 10, 20))
        ends = self.metres([box[:2] + (5, 3), (box[2] - 5, box[1] + 3)])
        self.ax.plot(*ends.T, color=palette.INK, linewidth=1.4, marker="|", markersize=5, zorder=8)
        text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        self.ax.annotate(
            text, ends.mean(axis=0), (0, 4), textcoords="offset points", ha="center", fontsize=7.5, zorder=8
        )
