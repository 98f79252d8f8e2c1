"""How near a modelled day comes to the measured one."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, is_stated, safe_divide
from corridor.design.fit.observed import Observed
from corridor.methods.base import as_column
from corridor.result.queue_study import QueueStudy
from corridor.schema import MINUTES_IN_AN_HOUR

JAMMED_KMH = 65.0
"""The scores count a station as jammed below this speed."""

NEAR_TRAVEL_TIME = 0.15


class Modelled(NamedTuple):
    speed_kmh: Floats
    """Segments by periods."""
    delay_h: Floats
    """In each period, on the whole network and at its entries and ramps."""

    @classmethod
    def of(cls, study: QueueStudy) -> "Modelled":
        speeds = []
        delays = []
        for block in study.blocks():
            met = study.met_in(np.arange(block.start, block.stop))
            speeds.append(met.speed_kmh)
            delays.append((met.figures.held_hours + met.figures.waiting_hours).sum(axis=0))

        return cls(np.hstack(speeds), np.concatenate(delays))


class Scores(NamedTuple):
    """NaN where there is nothing to score."""

    f1: float
    jammed_cells: int
    """The station-periods that were measured as jammed."""
    measured_delay_h: float
    delay_h: float
    travel_time_share: float
    """Of the periods, on each road with stations: that in which the travel time is within 15 %."""


def f1(found: Mask, measured: Mask) -> float:
    """2 * hits / (found + measured).

    >>> f1(np.array([True, True, False]), np.array([True, False, True]))
    0.5
    """
    both = int(found.sum() + measured.sum())
    return 2 * int((found & measured).sum()) / both if both else np.nan


def scores(observed: Observed, modelled: Modelled) -> Scores:
    at_stations = observed.is_a_station
    was_jammed = observed.speed_kmh[at_stations] < JAMMED_KMH
    hours = observed.periods.counted_minutes / MINUTES_IN_AN_HOUR

    return Scores(
        f1=f1(modelled.speed_kmh[at_stations] < JAMMED_KMH, was_jammed),
        jammed_cells=int(was_jammed.sum()),
        measured_delay_h=float(observed.delayed.sum(axis=0) @ hours),
        delay_h=float(modelled.delay_h.sum()),
        travel_time_share=_share_of_near_travel_times(observed, modelled.speed_kmh),
    )


def travel_minutes(observed: Observed, speed_kmh: Floats, route: list[int]) -> Floats:
    """By periods, over the part of a route on which a speed was measured. NaN where there is none."""
    is_measured = is_stated(observed.speed_kmh[route])
    length_km = np.broadcast_to(as_column(observed.net.length_m[route] / 1000), is_measured.shape)
    hours = np.where(is_measured, safe_divide(length_km, speed_kmh[route], if_empty=np.inf), 0).sum(axis=0)
    return np.where(is_measured.any(axis=0), hours * MINUTES_IN_AN_HOUR, np.nan)


def _share_of_near_travel_times(observed: Observed, speed_kmh: Floats) -> float:
    ratios = []
    for road in observed.net.roads:
        if observed.is_a_station[road].any():
            ratio = travel_minutes(observed, speed_kmh, road) / travel_minutes(observed, observed.speed_kmh, road)
            ratios += ratio[is_stated(ratio)].tolist()

    return float(np.mean(np.abs(np.array(ratios) - 1) <= NEAR_TRAVEL_TIME)) if ratios else np.nan
