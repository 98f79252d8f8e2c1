"""A route's summary in each period: its worst letter; with queues its travel time; and for the HCM the facility's
speed, density, travel time and letter."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Mask, safe_divide
from corridor.demand.flows import Flows
from corridor.errors import listing
from corridor.methods.base import Method, as_column
from corridor.methods.hcm.method import Hcm
from corridor.methods.letters import UNRATED, F, is_over_capacity, letters
from corridor.network.model import Network
from corridor.queues.speeds import Met
from corridor.result.columns import LETTER_NAMES
from corridor.result.measured_route import with_measured_speeds
from corridor.result.measured_study import MeasuredStudy
from corridor.result.queue_study import QueueStudy
from corridor.result.study import Study, badness
from corridor.result.tables import Tables
from corridor.schema import MILE, MINUTES_IN_AN_HOUR, MPH

STANDSTILL_KMH = 0.1

Columns = dict[str, Cells | str | float]


class Facility(NamedTuple):
    """By periods."""

    speed_mph: Floats
    density_pcmiln: Floats
    travel_time_min: Floats


class Queued(NamedTuple):
    """By periods."""

    queue_m: Floats
    delay_h: Floats
    entry_wait_min: Floats


def summarise(tables: Tables, path: Ints) -> pd.DataFrame:
    study = tables.study
    net = study.net
    x = study.x[path]
    los = study.los[path]

    columns: Columns = {"period": study.periods.labels} if study.periods.named else {}
    columns |= {
        "start": net.ids[path[0]],
        "end": net.ids[path[-1]],
        "length_m": net.length_m[path].sum(),
        "x": x.max(axis=0),
        "los": LETTER_NAMES[los.max(axis=0)],
        "worst": net.ids[path[badness(los, x).argmax(axis=0)]],
    }
    if isinstance(study, QueueStudy):
        columns |= _with_queues(tables, study, path)
    elif isinstance(study.method, Hcm) and study.has_volumes:
        columns |= _without_queues(tables, path)

    table = _emptied_where_unrated(pd.DataFrame(columns), (study.los_by_demand[path] == UNRATED).any(axis=0))
    if isinstance(study, MeasuredStudy):
        return with_measured_speeds(table, study, path, in_mph="measured_mph" in tables.weakest)

    return table


def _emptied_where_unrated(table: pd.DataFrame, has_an_unrated_segment: Mask) -> pd.DataFrame:
    """A route is only as good as its worst segment, so it has no rating in a period in which one has none."""
    if not has_an_unrated_segment.any():
        return table

    for name in table.columns.difference(["period", "start", "end", "length_m"]):
        table[name] = table[name].mask(has_an_unrated_segment)

    table.loc[has_an_unrated_segment, "notes"] = "not rated: no count bears on a part of the route"
    return table


def _without_queues(tables: Tables, path: Ints) -> Columns:
    """There is no speed or density if any segment is over capacity."""
    study = tables.study
    parts = [
        _facility(study.states.method_in(block.start), study.demand.flows(block), path) for block in study.blocks()
    ]

    is_overloaded = is_over_capacity(study.x[path].max(axis=0))
    facility = Facility(*np.where(is_overloaded, np.nan, np.hstack(parts)))

    notes = ["ramps count at their free-flow speed"] if study.net.is_ramp[path].any() else []
    return _facility_columns(tables, path, facility, is_overloaded, notes)


def _with_queues(tables: Tables, study: QueueStudy, path: Ints) -> Columns:
    """The travel time is that at the period's speeds. There is none where a segment stands still."""
    facility_parts = []
    queued_parts = []
    worst_parts = []
    for block in study.blocks():
        met = study.met_in(np.arange(block.start, block.stop))
        facility_parts.append(_facility_as_met(met, path))
        queued_parts.append(_queued(met, path))

        # Of segments with one letter, a head is the worst, and then the one with the highest x as it is served.
        x = np.where(met.figures.breaks_down[path], np.inf, met.as_served.x[path])
        worst_parts.append(badness(study.los[path, block], x).argmax(axis=0))

    facility = Facility(*np.hstack(facility_parts))
    queued: Columns = dict(Queued(*np.hstack(queued_parts))._asdict())
    queued["worst"] = study.net.ids[path[np.concatenate(worst_parts)]]
    if not isinstance(study.method, Hcm):
        return {"speed_kmh": facility.speed_mph * MPH, "travel_time_min": facility.travel_time_min, **queued}

    is_overloaded = is_over_capacity(study.x[path].max(axis=0))
    columns = _facility_columns(tables, path, facility, is_overloaded, notes=[])
    notes = columns.pop("notes")
    return {**columns, **queued, "notes": notes}


def _facility_columns(tables: Tables, path: Ints, facility: Facility, is_overloaded: Mask, notes: list[str]) -> Columns:
    """The HCM's letter follows from the density. It is F if any segment's demand is over capacity."""
    limits, limits_note = _facility_limits(tables.study, path)
    notes = [limits_note, *notes, *_lane_group_notes(tables.study.net, path)]

    columns: Columns = {"los": LETTER_NAMES[np.where(is_overloaded, F, letters(facility.density_pcmiln, limits))]}
    if tables.metric:
        columns |= {"speed_kmh": facility.speed_mph * MPH, "density_pckmln": facility.density_pcmiln / MPH}
    else:
        columns |= {"speed_mph": facility.speed_mph, "density_pcmiln": facility.density_pcmiln}

    return columns | {"travel_time_min": facility.travel_time_min, "notes": "; ".join(notes)}


def _lane_group_notes(net: Network, path: Ints) -> list[str]:
    """A route has the figures of its own rows alone, and says which group of lanes those are."""
    is_managed = net.is_managed[path]
    is_opening = net.is_access_opening[path]
    beside = net.is_managed & np.isin(net.texts("ml_beside"), net.ids[path[~is_managed]])

    notes = []
    if is_managed.any():
        keeps_to_it = (is_managed | is_opening).all()
        notes.append("the managed lane alone" if keeps_to_it else "partly in a managed lane, partly in general lanes")
    elif beside.any():
        notes.append(f"the general lanes alone, without {listing(net.ids[net.in_users_order(beside)], 2)} beside them")
    if is_opening.any():
        notes.append("an access opening counts with the lanes and traffic of both groups")

    return notes


def _facility_limits(study: Study, path: Ints) -> tuple[list[float], str]:
    """The urban ones if most of the route is `metropolitan`."""
    limits = study.settings.parameters.limits
    metropolitan_share = np.average(study.net.flag("metropolitan")[path], weights=study.net.length_m[path])
    if metropolitan_share >= 0.5:
        return list(limits["hcm_urban_facility"]), "limits for urban facilities"

    return list(limits["hcm_rural_facility"]), "limits for rural facilities, as metropolitan is not set"


def _lane_miles(net: Network, path: Ints) -> float:
    return float((net.length_m[path] / MILE * net.lanes[path]).sum())


def _facility(method: Method, flows: Flows, path: Ints) -> Facility:
    """Speed is vehicle-miles over vehicle-hours, and density is weighted by lane-miles."""
    assert isinstance(method, Hcm)
    net = method.net
    workings = method.segments.work_out(flows)
    miles = as_column(net.length_m[path] / MILE)

    ramp_speed = as_column(method.segments.inputs.ramp_row_ffs[path])
    hours = miles / np.where(as_column(net.is_ramp[path]), ramp_speed, workings.speed[path])
    travel_hours = hours.sum(axis=0)

    vehicle_miles = (flows.volume[path] * miles).sum(axis=0)
    vehicle_hours = (flows.volume[path] * hours).sum(axis=0)
    speed_of_a_lone_driver = safe_divide(miles.sum(axis=0), travel_hours)
    return Facility(
        speed_mph=safe_divide(vehicle_miles, vehicle_hours, if_empty=speed_of_a_lone_driver),
        density_pcmiln=(workings.rates.whole[path] * hours).sum(axis=0) / _lane_miles(net, path),
        travel_time_min=travel_hours * MINUTES_IN_AN_HOUR,
    )


def _facility_as_met(met: Met, path: Ints) -> Facility:
    net = met.method.net
    length_km = as_column(net.length_m[path] / 1000)
    speed_if_moving = np.where(met.speed_kmh[path] >= STANDSTILL_KMH, met.speed_kmh[path], np.nan)
    travel_hours = (length_km / speed_if_moving).sum(axis=0)

    vehicle_hours = (met.moving[path] + met.delayed[path]).sum(axis=0)
    speed_of_a_lone_driver = length_km.sum() / travel_hours
    speed_kmh = safe_divide(met.vehicle_km[path].sum(axis=0), vehicle_hours, if_empty=speed_of_a_lone_driver)

    density = np.full(len(travel_hours), np.nan)
    if met.density is not None:
        lane_km = net.length_m[path] * net.lanes[path]
        density = np.average(met.density.density_pcmiln[path], axis=0, weights=lane_km)

    return Facility(speed_kmh / MPH, density, travel_hours * MINUTES_IN_AN_HOUR)


def _queued(met: Met, path: Ints) -> Queued:
    """`entry_wait_min` is the delay at the route's start, outside the network, for each vehicle that got through."""
    net = met.method.net
    figures = met.figures

    start = path[0]
    vehicles = figures.served.volume[start] * met.flows.period_minutes[0] / MINUTES_IN_AN_HOUR
    waiting_hours = figures.waiting_hours[start] * net.is_entry[start]
    no_vehicles = np.where(waiting_hours > 0, np.nan, 0.0)

    return Queued(
        queue_m=(figures.covered[path] * as_column(net.length_m[path])).sum(axis=0),
        delay_h=(figures.held_hours[path] + figures.waiting_hours[path]).sum(axis=0),
        entry_wait_min=safe_divide(waiting_hours * MINUTES_IN_AN_HOUR, vehicles, if_empty=no_vehicles),
    )
