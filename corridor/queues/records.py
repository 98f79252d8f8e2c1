"""What the compiled loops work on. Each class lists the fields of one kind of record in a NumPy array.

Flows and capacities in a record are vehicles a step.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

from corridor.arrays import Floats, Ints, Mask
from corridor.methods.capacities import Curve

Record = TypeVar("Record")
Table = NDArray[np.void]
"""An array of records, as NumPy sees it: `table["period"]` is a column."""

SmallInt = Annotated[int, np.int32]
SmallFloat = Annotated[float, np.float32]
"""Half the size, for reports of which a year has millions."""

NOBODY = -1
"""Stands for no node, or no segment."""

NEVER = 2**62
"""A step that does not come."""

LEAST_QUEUE = 1e-6
"""More delayed vehicles than this are a queue. Fewer are rounding, and pass."""


class JunctionCurve:
    """(ramp flow / c_ramp)^a + (through flow / c_main)^b <= 1, in the period at hand."""

    c_ramp: float
    c_main: float
    a: float
    b: float
    ramp_limit: float
    share: float
    total_at_share: float
    """The most that it passes if `share` of that is the ramp's. It is kept, as powers are slow."""


class Node:
    """A segment; or a source, where vehicles wait to enter the network; or the one sink, where they leave it."""

    # In this step
    held: float
    """U, the delayed vehicles in it at the start of the step."""
    mainline_inflow: float
    ramp_inflow: float
    ramp_wish: float
    """What its on-ramp would bring if it were let in."""
    outflow: float
    exit_outflow: float
    room: float
    blocked_by: int
    """The node that limits its outflow: one of the next two, or itself."""
    is_intake_dropped: bool
    is_held_back: bool
    is_full: bool
    """It takes in all that it has room for."""
    has_news_for_mainline: bool
    has_news_for_ramp: bool
    """What one inflow of a merge may pass depends on the other, which has changed."""
    drop_changes: int

    # In this period
    capacity: float
    meter: float
    """At the end of a ramp's row."""
    ramp_meter: float
    beyond_exit: float
    storage: float
    """J, the vehicles that it holds at a standstill."""
    x: float
    demand_on_mainline: float
    demand_on_ramp: float

    # Always
    segment: int
    """Its own; for a source, the one that it feeds."""
    feeder: int
    ramp_feeder: int
    to: int
    exit_to: int
    joins_as_ramp: bool
    exit_joins_as_ramp: bool
    is_source: bool
    after_drop: float
    """The share of its capacity that is left at a queue."""
    length_m: float
    history_start: int
    history_size: int

    # Since the road was last free of queues
    departed: float
    """D, the vehicles that have left it."""
    counted_to: int
    """The step up to which its sums are made. A node whose flows do not change is left asleep."""
    due_period: int
    """The period in which the vehicles that now leave it were due."""
    due_until: float
    """The D at which those are through."""
    highest_x: float

    # Sums over this period, in vehicles and steps
    left: float
    joined: float
    exited: float
    delay: float
    covered: float
    queued_from: int
    first_blocked_by: int

    # Its queue
    cause: int
    is_caused_by_meter: bool
    queue_reach_m: float
    """The length of the queue from its head up to its end in this node."""
    main_cause: int
    main_cause_lead: float
    walked_from: int
    """For the search for locked cycles."""
    is_locked: bool

    # The queue that it heads, in this period
    caused_delay: float
    heads_from: int
    heads_until: int
    longest_queue_m: float
    longest_at: int
    all_branches_m: float
    """The length of all of it, in the latest step that it stood, and in the one before."""
    all_branches_before_m: float
    breaks_down: bool
    """It heads a queue by its capacity, and not only by its meter."""

    entry: JunctionCurve
    exit: JunctionCurve


class Clock:
    step: int
    period: int
    """Counted from the first of the study."""
    first_step: int
    """That of the period."""
    step_hours: float
    nodes_to_settle: int
    flows_may_only_fall: bool
    is_running: bool
    """The period before was simulated, so the nodes' state holds."""
    has_queue: bool
    queue_count: int
    head_count: int


class QueueReport:
    """A node's queue in a period."""

    period: SmallInt
    segment: SmallInt
    cause: SmallInt
    blocked_by: SmallInt
    held: float
    """At the period's end."""
    delay_h: float
    covered: SmallFloat
    """The mean of phi, the share of the segment that it covers."""
    from_minute: SmallFloat
    is_waiting: bool
    """It stands at the segment's entry, or on its on-ramp without a row."""
    is_locked: bool


class HeadReport:
    """The queue that a segment heads in a period. Minutes count from the period's start."""

    period: int
    segment: int
    delay_h: float
    from_minute: float
    until_minute: float
    longest_queue_m: float
    longest_minute: float
    breaks_down: bool


class Conditions(NamedTuple):
    """Demand and supply in a block of periods, by segments or junctions and periods. Flows are veh/h.

    What is the same in all periods may have a single column.
    """

    first_period: int
    steps: Ints
    """In each period."""
    starts_a_run: Mask
    is_overloaded: Mask

    volume: Floats
    on_volume: Floats
    x: Floats
    capacity: Floats
    storage: Floats
    meter: Floats
    entry: Curve
    ramp_share: Floats
    exit: Curve
    beyond_exit: Floats


class Due(NamedTuple):
    """The vehicles that are due at each junction in each period, from the oldest that has not yet passed."""

    first_period: int
    vehicles: Floats
    exit_share: Floats


class Road(NamedTuple):
    """All that changes from step to step."""

    nodes: Sequence[Node]
    """In the order in which traffic passes them, as far as cycles allow. The sink is the last."""
    clock: Sequence[Clock]
    """A single record."""
    awake_from: Ints
    """For each node, the next step in which it must be looked at."""
    is_unsettled: Mask
    history: Floats
    """Each node's D in the latest steps, in a ring of its own."""


class Reports(NamedTuple):
    """What the loops fill in for a block of periods. The flows are veh/h, in the periods that were simulated."""

    is_simulated: Mask
    served: Floats
    on_served: Floats
    off_served: Floats
    queues: Sequence[QueueReport]
    heads: Sequence[HeadReport]


def record_type(fields: type) -> np.dtype[np.void]:
    """The NumPy type of a record with a class's fields."""
    columns: list[tuple[str, np.dtype[np.generic]]] = []
    for name, kind in fields.__annotations__.items():
        if kind is JunctionCurve:
            columns.append((name, record_type(kind)))
        elif kind in (SmallInt, SmallFloat):
            columns.append((name, np.dtype(get_args(kind)[1])))
        else:
            columns.append((name, np.dtype(np.int64 if kind is int else kind)))

    return np.dtype(columns, align=True)


RECORD_TYPES: dict[type, np.dtype[np.void]] = {
    fields: record_type(fields) for fields in (Node, Clock, QueueReport, HeadReport)
}


def as_records(table: Table, fields: type[Record]) -> Sequence[Record]:
    """In compiled code, the rows of a table have its columns as attributes. This tells the type checker so."""
    return cast(Sequence[Record], table)


def as_table(records: Sequence[object]) -> Table:
    return cast(Table, records)


def empty_reports(segment_count: int, junction_count: int, period_count: int, most_reports: int) -> Reports:
    return Reports(
        is_simulated=np.zeros(period_count, bool),
        served=np.zeros((segment_count, period_count)),
        on_served=np.zeros((junction_count, period_count)),
        off_served=np.zeros((junction_count, period_count)),
        queues=as_records(np.empty(most_reports, RECORD_TYPES[QueueReport]), QueueReport),
        heads=as_records(np.empty(most_reports, RECORD_TYPES[HeadReport]), HeadReport),
    )
