"""The top of the strip: the road from above, with its lanes, letters, queues and ramps.

Heights are in lanes: the median is at 0, and the road hangs below it. Text is placed in lines, which grow with the
widest segment so that they keep their size on paper.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Floats, Letters, Mask, is_stated, where_true
from corridor.methods.letters import UNRATED
from corridor.report import palette
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.figure import AXIS_FONT_SIZE, NOTE_FONT_SIZE, letter_colours
from corridor.report.pictures.maps.content import QUEUE_DOTS
from corridor.report.readable import has_speeds_alone
from corridor.result.measured_study import MeasuredStudy
from corridor.result.reach import QUEUE_SHOWN
from corridor.result.study import Snapshot
from corridor.schema import LETTERS

LINES_ACROSS_ROAD = 4
FEWEST_LANES = 3
"""The widest segment is so many lines wide. A narrower road gets the lines of one with three lanes."""

LETTER_LINE = 0.25
QUEUE_LINE = 1.25
TOP_LINE = 1.6
"""Lines above the median."""

BOTTOM_LINE = 2.8
"""Lines below the widest segment."""

SHORT_ARROW_LINES = 0.55
"""An arrow without a figure ends so far below its own segment."""

ROOM_FOR_LETTERS = 70
ROOM_FOR_RAMP_FIGURES = 26
"""So many fit side by side."""

ROOM_FOR_ARROWS = 120
"""A ramp's arrow slants along the road, so that this many fit side by side. A short one slants half as far."""


class _Place(NamedTuple):
    distance: float
    height: float


class _RampStyle(NamedTuple):
    joins: bool
    colour: str
    figure_line: float
    """Lines below the widest segment. On-ramps and exits each have their own, so that their figures stay apart."""


ON_RAMPS = _RampStyle(joins=True, colour="#2166ac", figure_line=1.0)
EXITS = _RampStyle(joins=False, colour="#b4500a", figure_line=1.9)


def draw_road_panel(ax: Axes, route: RouteAxis, snapshot: Snapshot) -> None:
    """`snapshot` is of the one period that is shown."""
    net = route.net
    letters = snapshot.rating.los[route.path, 0]
    panel = _RoadPanel(ax, route, snapshot.net.lanes[route.path])

    panel.draw_lanes(_colours(route, snapshot))
    panel.draw_letters(letters)

    # Queues that were followed over time take the place of those that the impedance finds likely.
    columns = snapshot.details.columns
    if "queue_m" in columns:
        panel.draw_standing_queues(np.asarray(columns["queue_m"][route.path, 0], float))
    elif "queue_prob" in columns and snapshot.measured is None:
        panel.draw_likely_queues(np.asarray(columns["queue_prob"][route.path, 0], float) >= QUEUE_SHOWN)

    # With speeds alone no ramp has a flow, but each still shows where it is.
    is_rated = has_a_flow(snapshot)
    is_shown = is_rated | has_speeds_alone(route.tables.study)
    joining, leaving = _flows_beside_the_route(route, snapshot)
    on_volume = np.where(is_rated[net.junctions], joining, np.nan)
    off_volume = np.where(is_rated[net.junctions], leaving, np.nan)

    panel.draw_ramps(ON_RAMPS, net.has_on_ramp & is_shown, on_volume)
    panel.draw_ramps(EXITS, net.has_exit & is_shown, off_volume)
    panel.frame()


def _flows_beside_the_route(route: RouteAxis, snapshot: Snapshot) -> tuple[Floats, Floats]:
    """What joins and leaves the route at each junction. Where the route takes the ramp, that is the mainline's flow."""
    net = route.net
    volume = snapshot.flows.volume[:, 0]
    joining = snapshot.flows.on_volume[:, 0].copy()
    leaving = snapshot.flows.off_volume[:, 0].copy()

    for before, after in pairwise(route.path.tolist()):
        if net.on_ramp[after] == before:
            joining[after] = volume[after] - joining[after]
        if net.off_ramp[before] == after:
            leaving[before] = volume[before] - leaving[before]

    return joining, leaving


def has_a_flow(snapshot: Snapshot) -> Mask:
    """For each segment: a count bears on it, or the demand gives it one."""
    is_unrated = snapshot.flows.is_unrated
    return np.ones(len(snapshot.net), bool) if is_unrated is None else ~is_unrated[:, 0]


def _colours(route: RouteAxis, snapshot: Snapshot) -> list[str]:
    letters = snapshot.rating.los[route.path, 0]
    colours = letter_colours(letters)
    if snapshot.measured is not None and has_speeds_alone(route.tables.study):
        speed_kmh = np.asarray(snapshot.measured.columns["measured_kmh"][route.path, 0], float)
        for position in where_true(is_stated(speed_kmh) & (letters == UNRATED)):
            colours[position] = palette.NOT_SLOW_WHITE

    return colours


class _RoadPanel:
    def __init__(self, ax: Axes, route: RouteAxis, lanes: Floats) -> None:
        self.ax = ax
        self.route = route
        self.lanes = lanes
        self.most_lanes = float(self.lanes.max())
        self.line_height = max(self.most_lanes, FEWEST_LANES) / LINES_ACROSS_ROAD

    def draw_lanes(self, colours: list[str]) -> None:
        route = self.route
        self.ax.bar(
            route.starts,
            -self.lanes,
            route.lengths,
            align="edge",
            color=colours,
            edgecolor=palette.INK,
            linewidth=0.4,
        )

        for lane in range(1, int(self.most_lanes)):
            has_a_further_lane = self.lanes > lane
            self._line_along(has_a_further_lane, height=-lane, colour="white", dashes=(4, 4), width=0.6)

    def draw_letters(self, letters: Letters) -> None:
        """Where they do not all fit, the worst are shown."""
        route = self.route
        worst_first = [
            position for position in np.argsort(-letters, kind="stable").tolist() if letters[position] != UNRATED
        ]

        for position in route.spaced_out(worst_first, route.middles, ROOM_FOR_LETTERS):
            self.ax.text(
                route.middles[position],
                LETTER_LINE * self.line_height,
                LETTERS[letters[position]],
                ha="center",
                fontsize=NOTE_FONT_SIZE,
                fontweight="bold",
            )

    def draw_likely_queues(self, is_queued: Mask) -> None:
        if not is_queued.any():
            return

        height = QUEUE_LINE * self.line_height
        self._line_along(is_queued, height, QUEUE_DOTS.colour, dashes=(1, 1), width=2, meaning=QUEUE_DOTS.meaning)
        self._draw_legend()

    def draw_standing_queues(self, queue_m: Floats) -> None:
        """Each at its length, from its segment's downstream end."""
        route = self.route
        is_queued = queue_m > 0
        if not is_queued.any():
            return

        tails = route.ends - route.lengths * queue_m / route.net.length_m[route.path]
        heights = np.full(is_queued.sum(), QUEUE_LINE * self.line_height)
        subject = "modelled queue" if isinstance(route.tables.study, MeasuredStudy) else "queue"
        meaning = f"{subject}, at its mean length in the period"
        self.ax.hlines(heights, tails[is_queued], route.ends[is_queued], colors=palette.INK, linewidth=3, label=meaning)
        self._draw_legend()

    def _draw_legend(self) -> None:
        self.ax.legend(
            fontsize=NOTE_FONT_SIZE, loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0
        )

    def _line_along(
        self, where: Mask, height: float, colour: str, dashes: tuple[int, int], width: float, meaning: str = ""
    ) -> None:
        starts = self.route.starts[where]
        ends = self.route.ends[where]
        heights = np.full(len(starts), height)
        self.ax.hlines(heights, starts, ends, colors=colour, linestyle=(0, dashes), linewidth=width, label=meaning)

    def draw_ramps(self, style: _RampStyle, has_ramp: Mask, volumes: Floats) -> None:
        """An arrow for each ramp, and the figures of the busiest. `has_ramp` and `volumes` are of the whole network.

        A ramp without room for its figure stops short, so that each figure belongs to one arrow.
        """
        route = self.route
        gores = route.starts if style.joins else route.ends
        positions = np.flatnonzero(has_ramp[route.path])

        with_flow = positions[is_stated(volumes[route.path[positions]])]
        busiest_first = with_flow[np.argsort(-volumes[route.path[with_flow]])]
        with_figure = route.spaced_out(busiest_first.tolist(), gores, ROOM_FOR_RAMP_FIGURES)
        reach = route.length / ROOM_FOR_ARROWS

        for position in positions.tolist():
            gore = _Place(gores[position], -self.lanes[position])
            if position in with_figure:
                depth = self.most_lanes + style.figure_line * self.line_height
                far_end = self._draw_arrow(style, gore, depth, reach)
                self._write_volume(style, far_end, volumes[route.path[position]])
            else:
                depth = self.lanes[position] + SHORT_ARROW_LINES * self.line_height
                self._draw_arrow(style, gore, depth, reach / 2)

    def _draw_arrow(self, style: _RampStyle, gore: _Place, depth: float, reach: float) -> _Place:
        """An on-ramp comes from behind and below, and an exit leads ahead and down. Gives the end off the road."""
        if style.joins:
            far_end = _Place(gore.distance - reach, -depth)
            tail, tip = far_end, gore
        else:
            far_end = _Place(gore.distance + reach, -depth)
            tail, tip = gore, far_end

        arrow = {"arrowstyle": "->", "color": style.colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
        self.ax.annotate("", xy=tip, xytext=tail, arrowprops=arrow)
        return far_end

    def _write_volume(self, style: _RampStyle, place: _Place, volume: float) -> None:
        """As what it adds to the road or takes from it."""
        change = round(volume) if style.joins else -round(volume)
        self.ax.text(
            place.distance,
            place.height,
            f"{change:+}" if change else "0",
            ha="center",
            va="top",
            fontsize=7,
            color=style.colour,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.6},
            zorder=5,
        )

    def frame(self) -> None:
        bottom = -self.most_lanes - BOTTOM_LINE * self.line_height
        top = TOP_LINE * self.line_height
        self.ax.set(ylim=(bottom, top), xticks=[], yticks=[])

        with_queues = self.route.tables.study.settings.queues
        self.ax.set_ylabel("lanes, and ramps' demand" if with_queues else "lanes and ramps", fontsize=AXIS_FONT_SIZE)

        for spine in self.ax.spines.values():
            spine.set_visible(False)
