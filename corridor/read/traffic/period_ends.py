"""Times that name the end of their period, or its last minute. We name a period by its start."""

import numpy as np

from corridor.arrays import Floats, object_array
from corridor.errors import CorridorError, Log
from corridor.read.traffic.period_names import Names, clock_labels
from corridor.read.traffic.period_rules import usual_step
from corridor.read.traffic.periods import period_text
from corridor.schema import MINUTES_IN_A_DAY

SHORTEST_STEP_MINUTES = 5
ZONE_LENGTH = len("+01:00")


def by_their_starts(names: Names, name_the_end: bool, stated_minutes: float | None, name: str, log: Log) -> Names:
    """Times name the end if the header says so, or if they have a 24:00 and no 00:00."""
    are_ranges = names.range_minutes is not None and not np.isnan(names.range_minutes).all()
    if names.clock is None or are_ranges:
        return names

    step = usual_step(np.diff(np.unique(names.position)).astype(float))
    minutes = step or stated_minutes
    if minutes is None:
        if name_the_end:
            raise CorridorError(f"{name}: the times name the periods' ends. Give their length with --period-minutes.")
        return names

    if _name_the_last_minute(names.clock, minutes):
        starts = _shifted(names, names.clock % minutes)
        meaning = "last minute"
    elif name_the_end or names.has_24_00:
        starts = _shifted(names, np.full(len(names.clock), min(minutes, stated_minutes or minutes)))
        meaning = "end"
    else:
        return names

    if not name_the_end:
        first = int(names.position.argmin())
        log.warn(
            f"{name}: the times are taken to name the {meaning} of each period, so {period_text(names.labels[first])} "
            f"is the period from {starts.labels[first]}."
        )

    return starts


def _name_the_last_minute(clock: Floats, minutes: float) -> bool:
    """As 07:14 and 07:29 do, or 07:14:59."""
    return minutes >= SHORTEST_STEP_MINUTES and bool((clock % minutes >= minutes - 1).all())


def _shifted(names: Names, minutes_earlier: Floats) -> Names:
    assert names.clock is not None
    has_dates = bool(names.clock.max() > MINUTES_IN_A_DAY)

    clock = np.round(names.clock - minutes_earlier)
    if not has_dates:
        clock %= MINUTES_IN_A_DAY

    zones = [_zone_of(period_text(label)) for label in names.labels]
    labels = object_array(label + zone for label, zone in zip(clock_labels(clock, has_dates), zones, strict=True))

    # Without dates, a last 00:00 of a whole day has been sorted first.
    is_a_whole_day = not has_dates and len(np.unique(clock)) * minutes_earlier.max() == MINUTES_IN_A_DAY
    position = clock if is_a_whole_day else np.round(names.position - minutes_earlier)
    return Names(labels, position, clock)


def _zone_of(label: str) -> str:
    ending = label[-ZONE_LENGTH:]
    return ending if ending[0] in "+-" else ""
