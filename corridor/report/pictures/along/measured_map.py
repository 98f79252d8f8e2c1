"""The heat map with measured speeds: what the detectors saw, and the heads of those queues."""

import numpy as np
from matplotlib.axes import Axes

from corridor.arrays import Ints, is_stated
from corridor.report.pictures.along import speed_map
from corridor.report.pictures.along.head_labels import draw_heads
from corridor.report.pictures.along.measured_field import (
    MeasuredField,
    field_keys,
    hatch_the_interpolated,
    mark_stations,
)
from corridor.report.pictures.along.route_axis import RouteAxis
from corridor.report.pictures.along.route_heads import LONGEST_NAME, MOST_HEADS, RouteHead, ranked_name
from corridor.report.pictures.along.speed_scale import SpeedScale
from corridor.report.pictures.along.time_axis import TimeAxis
from corridor.report.pictures.figure import (
    AXIS_FONT_SIZE,
    TICK_FONT_SIZE,
    draw_heading,
    joined_remarks,
    literal,
    resize,
)
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_answer import queue_length, vehicle_hours
from corridor.result.tables import Tables


def draw_measured_map(tables: Tables, study: MeasuredStudy, path: Ints, ax: Axes, may_resize: bool) -> None:
    route = RouteAxis(tables, path)
    time = TimeAxis(study.periods, speed_map.MOST_SHARED_COLUMNS)
    field = _field_along(study, path).in_columns(time)

    if may_resize:
        resize(ax, speed_map.PAPER)

    subtitle = joined_remarks([study.net.name, study.speeds.name, "" if study.jams else "no queue was measured"])
    draw_heading(ax, f"Measured speed from {route.from_first_to_last}", subtitle)

    scale = SpeedScale(field.speed_kmh, route.in_miles)
    scale.draw_bar(ax, scale.paint(ax, time.edges, route.edges, field.speed_kmh), speed_map.BAR_BOX)
    hatch_the_interpolated(ax, field, route, time)
    mark_stations(ax, field, route)
    if study.periods.clock is not None:
        speed_map.mark_gaps(ax, ~study.periods.follows_on())

    time.label_by_the_clock(ax, shared_column_shows="slowest")
    ax.set_ylabel(f"{route.unit} in driving direction (upwards)", fontsize=AXIS_FONT_SIZE)
    ax.tick_params(labelsize=TICK_FONT_SIZE)
    ax.set(xlim=(0, len(study.periods)), ylim=(0, route.length))

    speed_map.name_segments(ax, route)
    draw_heads(ax, _heads_on_route(study, route), field_keys(field))


def _field_along(study: MeasuredStudy, path: Ints) -> MeasuredField:
    speeds = []
    at_stations = []
    for block in study.blocks():
        field = study.speeds.field(block)
        speeds.append(field.speed_kmh[path])
        at_stations.append(is_stated(field.speed_kmh[path]) & ~field.is_estimated[path])

    return MeasuredField(np.hstack(speeds), np.hstack(at_stations))


def _heads_on_route(study: MeasuredStudy, route: RouteAxis) -> list[RouteHead]:
    """The costliest of the heads that lie on the route, or whose queue reaches it."""
    position_of = {segment: position for position, segment in enumerate(route.path.tolist())}

    heads = []
    for head in study.ranked[: len(study.jams)].tolist():
        covered = [position_of[segment] for segment in study.jams[head].covers if segment in position_of]
        if head in position_of:
            heads.append(_on_the_route(study, route, head, position_of[head], is_seen=bool(covered)))
        elif covered:
            heads.append(_off_the_route(study, route, head, max(covered)))

    return heads[:MOST_HEADS]


def _on_the_route(study: MeasuredStudy, route: RouteAxis, head: int, position: int, is_seen: bool) -> RouteHead:
    """A head stands at its start, where it lets no more in. An exit and the network's edge lie at the end."""
    jams = study.jams[head]
    is_beyond_the_edge = study.measured_heads.is_beyond_the_edge[head]

    has_a_delay = not np.isnan(jams.total_delay_h)
    cost = vehicle_hours(jams.total_delay_h) if has_a_delay else f"up to {queue_length(jams.queue_m.max())}"
    lines = [f"{ranked_name(route, head)}: {cost}"]

    start, end = jams.usual_times()
    if len(jams.dates) > 1:
        lines.append(f"{len(jams.dates)} days, usually {start} to {end}")
    elif len(jams.spells()) > 1 and start is not None:
        lines.append(f"{len(jams.spells())} queues, the worst {start} to {end}")
    elif start is not None:
        lines.append(f"{jams.dates[0] if jams.dates else ''} {start} to {end}".strip())

    if is_beyond_the_edge:
        lines.append("from beyond the edge")
    if not is_seen:
        lines.append("its queue stands off this route")

    stands_at_its_end = is_beyond_the_edge or (study.net.has_exit[head] and not study.net.has_on_ramp[head])
    return RouteHead(
        text="\n".join([lines[0], *map(literal, lines[1:])]),
        distance=route.ends[position] if stands_at_its_end else route.starts[position],
        starts=jams.active.astype(float),
        ends=(jams.active + 1).astype(float),
        named_at=jams.worst_period + 0.5,
        is_off_the_route=False,
    )


def _off_the_route(study: MeasuredStudy, route: RouteAxis, head: int, position: int) -> RouteHead:
    """`position` is that of the segment through which its queue enters the route."""
    entering = route.path[position]
    active = study.jams[head].active
    periods = active[study.is_slow[entering, active] & (study.measured_heads.of_segments(active)[entering] == head)]
    where = literal(route.net.ids[entering], LONGEST_NAME)

    return RouteHead(
        text=f"{ranked_name(route, head)}, off this route\nits queue reaches {where}",
        distance=route.ends[position],
        starts=periods.astype(float),
        ends=periods + 1.0,
        named_at=periods[len(periods) // 2] + 0.5,
        is_off_the_route=True,
    )
