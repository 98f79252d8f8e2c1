"""Compiled: a block of periods. A period without overload, on a road without queues, is skipped: all that is due in it
passes."""

from corridor.compiled import Loop
from corridor.methods.base import figure_at
from corridor.methods.capacities import Curve
from corridor.queues import causes, junctions, steps, storage
from corridor.queues.causes import clear_the_sums, find_locked_cycles
from corridor.queues.junctions import UNLIMITED, total_at_share
from corridor.queues.records import LEAST_QUEUE, NEVER, NOBODY, Conditions, Due, JunctionCurve, Node, Reports, Road
from corridor.queues.steps import next_change_of_exit_share, take_step
from corridor.queues.storage import count_up_to, recall_free_flow
from corridor.schema import MINUTES_IN_AN_HOUR

NO_SHARE = -1.0


def simulate(road: Road, conditions: Conditions, due: Due, reports: Reports, first: int, stop: int) -> None:
    """The conditions' columns from `first` up to `stop`."""
    clock = road.clock[0]
    clock.queue_count = 0
    clock.head_count = 0

    for column in range(first, stop):
        if conditions.starts_a_run[column]:
            clock.is_running = False
            clock.has_queue = False

        if not clock.has_queue and not conditions.is_overloaded[column]:
            clock.is_running = False
            continue

        clock.period = conditions.first_period + column
        clock.first_step = clock.step
        begin_period(road, conditions, due, column)

        for _ in range(conditions.steps[column]):
            take_step(road, due)

        end_period(road, reports, column)


def begin_period(road: Road, conditions: Conditions, due: Due, column: int) -> None:
    clock = road.clock[0]

    for number in range(len(road.nodes) - 1):
        node = road.nodes[number]
        if not clock.is_running:
            start_afresh(node, clock.step, clock.period)
            recall_free_flow(node, road.history, clock.step, conditions, column, clock.step_hours)

        take_demand(node, conditions, column, clock.step_hours)
        if not node.is_source:
            take_capacities(node, conditions, column, clock.step_hours)
        if node.exit_to != NOBODY:
            next_change_of_exit_share(node, due, clock.period, clock.step)

        clear_the_sums(node)
        road.awake_from[number] = clock.step

    clock.is_running = True


def start_afresh(node: Node, step: int, period: int) -> None:
    """No vehicle is delayed, and none is overdue."""
    node.held = 0.0
    node.mainline_inflow = 0.0
    node.ramp_inflow = 0.0
    node.demand_on_mainline = 0.0
    node.demand_on_ramp = 0.0
    node.is_intake_dropped = False
    node.is_held_back = False
    node.is_full = False

    node.departed = 0.0
    node.counted_to = step
    node.due_period = period - 1
    node.due_until = 0.0

    node.cause = NOBODY
    node.is_locked = False
    node.highest_x = 0.0


def take_demand(node: Node, conditions: Conditions, column: int, step_hours: float) -> None:
    """A source's inflow is the demand. For a segment, a change in demand gives the first guess at its inflows, which
    is right where nothing is delayed. A cycle would else need many sweeps."""
    on_ramp = 0.0
    if node.segment < len(conditions.on_volume):
        on_ramp = conditions.on_volume[node.segment, column] * step_hours
    on_mainline = max(conditions.volume[node.segment, column] * step_hours - on_ramp, 0.0)

    if node.is_source:
        node.mainline_inflow = on_ramp if node.joins_as_ramp else on_mainline
        return

    node.mainline_inflow = max(node.mainline_inflow + on_mainline - node.demand_on_mainline, 0.0)
    node.ramp_inflow = max(node.ramp_inflow + on_ramp - node.demand_on_ramp, 0.0)
    node.demand_on_mainline = on_mainline
    node.demand_on_ramp = on_ramp

    node.ramp_wish = node.ramp_inflow
    node.has_news_for_mainline = True
    node.has_news_for_ramp = True


def take_capacities(node: Node, conditions: Conditions, column: int, step_hours: float) -> None:
    segment = node.segment
    node.capacity = conditions.capacity[segment, column] * step_hours
    node.storage = figure_at(conditions.storage, segment, column)
    node.x = conditions.x[segment, column]
    node.highest_x = max(node.highest_x, node.x)

    meter = figure_at(conditions.meter, segment, column) * step_hours
    if node.ramp_feeder == NOBODY:
        node.meter = meter
    else:
        node.ramp_meter = meter
        take_curve(node.entry, conditions.entry, segment, column, step_hours)
        total_at_share(node.entry, figure_at(conditions.ramp_share, segment, column))

    if node.exit_to != NOBODY:
        take_curve(node.exit, conditions.exit, segment, column, step_hours)
        node.beyond_exit = figure_at(conditions.beyond_exit, segment, column) * step_hours


def take_curve(curve: JunctionCurve, curves: Curve, junction: int, column: int, step_hours: float) -> None:
    curve.c_ramp = figure_at(curves.c_ramp, junction, column) * step_hours
    curve.c_main = figure_at(curves.c_main, junction, column) * step_hours
    curve.ramp_limit = figure_at(curves.ramp_limit, junction, column) * step_hours
    curve.a = figure_at(curves.a, junction, column)
    curve.b = figure_at(curves.b, junction, column)
    curve.share = NO_SHARE
    curve.total_at_share = UNLIMITED


def end_period(road: Road, reports: Reports, column: int) -> None:
    clock = road.clock[0]
    steps = clock.step - clock.first_step
    hours = steps * clock.step_hours

    for number in range(len(road.nodes) - 1):
        count_up_to(road.nodes[number], road.history, clock.step)
    find_locked_cycles(road.nodes, steps)

    reports.is_simulated[column] = True
    for number in range(len(road.nodes) - 1):
        node = road.nodes[number]
        if node.queued_from != NEVER:
            report_queue(road, reports, node)
        if node.is_source:
            continue

        reports.served[node.segment, column] = node.left / hours
        if node.ramp_feeder != NOBODY:
            reports.on_served[node.segment, column] = node.joined / hours
        if node.exit_to != NOBODY:
            reports.off_served[node.segment, column] = node.exited / hours
        if node.heads_from != NEVER:
            report_head(road, reports, node)


def minute_of(road: Road, step: int) -> float:
    clock = road.clock[0]
    return (min(step, clock.step) - clock.first_step) * clock.step_hours * MINUTES_IN_AN_HOUR


def report_queue(road: Road, reports: Reports, node: Node) -> None:
    clock = road.clock[0]
    report = reports.queues[clock.queue_count]
    clock.queue_count += 1

    report.period = clock.period
    report.segment = node.segment
    report.cause = road.nodes[node.main_cause].segment
    report.blocked_by = road.nodes[node.first_blocked_by if not node.is_locked else node.blocked_by].segment
    report.held = node.held if node.held > LEAST_QUEUE else 0.0
    report.delay_h = node.delay * clock.step_hours
    report.covered = node.covered / (clock.step - clock.first_step)
    report.from_minute = minute_of(road, node.queued_from)
    report.is_waiting = node.is_source
    report.is_locked = node.is_locked


def report_head(road: Road, reports: Reports, node: Node) -> None:
    clock = road.clock[0]
    report = reports.heads[clock.head_count]
    clock.head_count += 1

    report.period = clock.period
    report.segment = node.segment
    report.delay_h = node.caused_delay * clock.step_hours
    report.from_minute = minute_of(road, node.heads_from)
    report.until_minute = minute_of(road, node.heads_until)
    report.longest_queue_m = node.longest_queue_m
    report.longest_minute = minute_of(road, node.longest_at)
    report.breaks_down = node.breaks_down


HELPERS = (
    begin_period,
    start_afresh,
    take_demand,
    take_capacities,
    take_curve,
    figure_at,
    end_period,
    minute_of,
    report_queue,
    report_head,
)
SIMULATE = Loop(
    simulate, (*HELPERS, *steps.HELPERS, *junctions.HELPERS, *storage.HELPERS, *causes.HELPERS), makes_arrays=False
)
