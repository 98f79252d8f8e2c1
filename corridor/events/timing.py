"""Which periods an event covers, and which part of each.

1. An event holds from its start up to its end. Without a start, or an end, it holds from the first period, or to the
   last. But an incident with only a start lasts the manual's mean time.
2. A time without a date holds on every day, and an end before its start is past midnight.
3. A date without a time, as an end, includes that day.
4. Where the periods are no times, an event names its first and its last period.
5. A single period without a time is taken to lie within all the events.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask
from corridor.errors import CorridorError, Log, listing
from corridor.events.event import INCIDENT, Event, Time
from corridor.events.incidents import MOST_LANES_CLOSED, severities
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.times import LOOKS_LIKE_A_TIME, Moment
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR

NIGHT_FROM_HOUR = 20
NIGHT_UNTIL_HOUR = 6
NIGHT_RULE = f"night is from {NIGHT_FROM_HOUR}:00 to {NIGHT_UNTIL_HOUR:02}:00"

SHARE_DIGITS = 6


class Span(NamedTuple):
    """In the minutes of the periods' clock."""

    start: float
    end: float
    is_daily: bool = False


class Part(NamedTuple):
    """An event within one period. The period runs from 0 to 1."""

    event: Event
    start: float
    end: float


class Schedule:
    def __init__(self, events: list[Event], periods: Periods, log: Log) -> None:
        self._periods = periods
        self._log = log
        self.statements: list[str] = []

        self._lengths = periods.counted_minutes
        self._starts: Floats = np.cumsum(self._lengths) - self._lengths if periods.clock is None else periods.clock
        self.has_a_clock = periods.clock is not None

        spans = {}
        for event in events:
            try:
                spans[event] = self._span(event)
            except CorridorError as error:
                log.error(f"{event.place}: {error}")

        log.check()
        if len(periods) == 1 and not self.has_a_clock:
            self._put_the_period_within(spans)

        self.parts: dict[Event, list[tuple[int, Part]]] = {event: self._parts(event, spans[event]) for event in events}
        """For each event, the periods that it touches."""
        self._say_how_times_were_read(spans)

    @property
    def is_night(self) -> Mask:
        """By the middle of each period."""
        hour = (self._starts + self._lengths / 2) % MINUTES_IN_A_DAY / MINUTES_IN_AN_HOUR
        return np.asarray(self.has_a_clock & ((hour >= NIGHT_FROM_HOUR) | (hour < NIGHT_UNTIL_HOUR)))

    def _span(self, event: Event) -> Span:
        periods = self._periods
        times = [time for time in (event.start, event.end) if time.text]
        if not times:
            return Span(-math.inf, math.inf)

        if periods.clock is None and (len(periods) > 1 or any(time.moment is None for time in times)):
            return self._span_by_names(event)

        for time in times:
            if time.moment is None:
                raise CorridorError(f"'{time.text}' is no time. Write it as 07:30 or 2025-03-14 07:30.")
            if time.moment.day is not None and periods.clock is not None and not periods.has_dates:
                raise CorridorError(
                    f"'{time.text}' has a date, but the periods have none. Leave out the date, or give them theirs."
                )
            if time.moment.offset is not None:
                self._log.warn("The events' time zones are not used: write their times as the periods are written.")

        return _span_by_times(event)

    def _span_by_names(self, event: Event) -> Span:
        start = self._starts[self._period_named(event.start)] if event.start.text else -math.inf
        end = (self._starts + self._lengths)[self._period_named(event.end)] if event.end.text else math.inf
        if end <= start:
            raise CorridorError(f"period '{event.end.text}' comes before '{event.start.text}'. Swap start and end.")

        return Span(start, end)

    def _period_named(self, time: Time) -> int:
        periods = self._periods
        try:
            return periods.find(time.text)
        except CorridorError:
            names = f"name the first and last of {listing(map(periods.text, range(len(periods))))}, or "
            raise CorridorError(
                f"'{time.text}' is no period's name, and the periods are no times. In start and end, "
                f"{names if periods.named else ''}leave both empty."
            ) from None

    def _put_the_period_within(self, spans: dict[Event, Span]) -> None:
        timed = [span for event, span in spans.items() if event.start.moment or event.end.moment]
        if not timed:
            return

        candidates = [span.start if math.isfinite(span.start) else span.end - 1 for span in timed]
        shared = [minute for minute in candidates if all(_holds_at(span, minute) for span in timed)]
        if not shared:
            raise CorridorError(
                "The events are at different times, but the demand is one period without a time. Give a demand by "
                "period, or keep only the events that hold together."
            )

        self._log.warn("The demand is one period without a time, so every event is taken to hold throughout it.")
        self._starts = np.array([max(shared)])
        self._lengths = np.array([1.0])
        self.has_a_clock = True
        for event in spans:
            spans[event] = Span(-math.inf, math.inf)

    def _parts(self, event: Event, span: Span) -> list[tuple[int, Part]]:
        shifts = [np.zeros(len(self._starts))]
        if span.is_daily:
            midnight = self._starts // MINUTES_IN_A_DAY * MINUTES_IN_A_DAY
            days = math.ceil(self._lengths.max() / MINUTES_IN_A_DAY)
            shifts = [midnight + day * MINUTES_IN_A_DAY for day in range(-1, days + 1)]

        parts = []
        for shift in shifts:
            start = np.clip((span.start + shift - self._starts) / self._lengths, 0, 1).round(SHARE_DIGITS)
            end = np.clip((span.end + shift - self._starts) / self._lengths, 0, 1).round(SHARE_DIGITS)
            for period in np.flatnonzero(end > start).tolist():
                parts.append((period, Part(event, float(start[period]), float(end[period]))))

        return parts

    def _say_how_times_were_read(self, spans: dict[Event, Span]) -> None:
        periods = self._periods
        outside = [f"({event.place})" for event, parts in self.parts.items() if not parts]
        if outside:
            self._log.warn(
                f"Events outside the periods, which run from {periods.text(0)} to {periods.text(-1)}, change nothing: "
                f"{listing(outside, 3)}."
            )

        if periods.has_dates and any(span.is_daily for span in spans.values()):
            self.statements.append("An event whose times have no date holds on every day.")
        if not self.has_a_clock and any(event.end.text for event in spans):
            self.statements.append("The periods are no times, so an event includes the period that its end names.")


def lasts_the_mean_time(event: Event) -> bool:
    start = event.start.moment
    return event.kind == INCIDENT and start is not None and start.duration is None and not event.end.text


def mean_minutes(incident: Event) -> float:
    return severities()[min(incident.lanes_closed, MOST_LANES_CLOSED)].mean_minutes


def _span_by_times(event: Event) -> Span:
    start = event.start.moment
    end = event.end.moment

    if start is not None and end is None:
        minutes = mean_minutes(event) if lasts_the_mean_time(event) else start.duration
        if minutes is not None:
            return Span(_on_the_clock(start), _on_the_clock(start) + minutes, is_daily=start.day is None)
        if start.day is not None:
            return Span(_on_the_clock(start), math.inf)

    if start is not None and end is not None and end.day is None:
        minutes = (end.minute - start.minute) % MINUTES_IN_A_DAY
        if end.minute == start.minute:
            raise CorridorError("it ends as it starts. For a whole day write 00:00 and 24:00, or give dates.")

        first = _on_the_clock(start)
        return Span(first, first + (minutes or MINUTES_IN_A_DAY), is_daily=start.day is None)

    if end is None or end.day is None or (start is not None and start.day is None):
        raise CorridorError("a time without a date needs a start and an end of that kind. Give both, or add the date.")

    first = -math.inf if start is None else _on_the_clock(start)
    last = _on_the_clock(end) + (MINUTES_IN_A_DAY if _is_a_date_alone(event.end.text, end) else 0)
    if last <= first:
        raise CorridorError(f"its end, {event.end.text}, is not after its start, {event.start.text}. Correct one.")

    return Span(first, last)


def _on_the_clock(moment: Moment) -> float:
    return (moment.day or 0) * MINUTES_IN_A_DAY + moment.minute


def _is_a_date_alone(text: str, moment: Moment) -> bool:
    last_word = text.split()[-1]
    has_a_time = ":" in text or (last_word != text and LOOKS_LIKE_A_TIME.search(last_word) and last_word.count(".") < 2)
    return moment.minute == 0 and not has_a_time


def _holds_at(span: Span, minute: float) -> bool:
    if span.is_daily:
        return (minute - span.start) % MINUTES_IN_A_DAY < span.end - span.start

    return span.start <= minute < span.end
