"""A route's summary in each period: for the HCM, the facility's speed, density, travel time and letter."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, safe_divide
from corridor.demand.flows import Flows
from corridor.methods.base import as_column
from corridor.methods.hcm.method import Hcm
from corridor.methods.letters import F, is_over_capacity, letters
from corridor.parallel import period_blocks
from corridor.result.columns import LETTER_NAMES
from corridor.result.study import badness
from corridor.result.tables import Tables
from corridor.schema import MILE, MINUTES_IN_AN_HOUR, MPH

Columns = dict[str, Cells | str | float]


class Facility(NamedTuple):
    """By periods."""

    speed_mph: Floats
    density_pcmiln: Floats
    travel_time_min: Floats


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
    if isinstance(study.method, Hcm):
        columns |= _facility_columns(tables, study.method, path)

    return pd.DataFrame(columns)


def _facility_columns(tables: Tables, method: Hcm, path: Ints) -> Columns:
    """The letter follows from the density, on the urban limits if most of the route is `metropolitan`. It is F, with
    no speed or density, if any segment is over capacity."""
    study = tables.study
    net = study.net

    blocks = period_blocks(len(net), len(study.periods))
    parts = [_facility(method, study.demand.flows(block), path) for block in blocks]
    is_overloaded = is_over_capacity(study.x[path].max(axis=0))
    speed = np.where(is_overloaded, np.nan, np.concatenate([part.speed_mph for part in parts]))
    density = np.where(is_overloaded, np.nan, np.concatenate([part.density_pcmiln for part in parts]))
    travel_time = np.where(is_overloaded, np.nan, np.concatenate([part.travel_time_min for part in parts]))

    metropolitan_share = np.average(net.flag("metropolitan")[path], weights=net.length_m[path])
    if metropolitan_share >= 0.5:
        limits = study.settings.parameters.limits["hcm_urban_facility"]
        notes = ["limits for urban facilities"]
    else:
        limits = study.settings.parameters.limits["hcm_rural_facility"]
        notes = ["limits for rural facilities, as metropolitan is not set"]
    if net.is_ramp[path].any():
        notes.append("ramps count at their free-flow speed")

    columns: Columns = {"los": LETTER_NAMES[np.where(is_overloaded, F, letters(density, limits))]}
    if tables.metric:
        columns |= {"speed_kmh": speed * MPH, "density_pckmln": density / MPH}
    else:
        columns |= {"speed_mph": speed, "density_pcmiln": density}

    return columns | {"travel_time_min": travel_time, "notes": "; ".join(notes)}


def _facility(method: Hcm, flows: Flows, path: Ints) -> Facility:
    """Speed is vehicle-miles over vehicle-hours, and density is weighted by lane-miles."""
    net = method.net
    workings = method.segments.work_out(flows)
    miles = as_column(net.length_m[path] / MILE)
    lane_miles = (miles * as_column(net.lanes[path])).sum()

    ramp_speed = as_column(method.segments.inputs.ramp_row_ffs[path])
    hours = miles / np.where(as_column(net.is_ramp[path]), ramp_speed, workings.speed[path])
    travel_hours = hours.sum(axis=0)

    vehicle_miles = (flows.volume[path] * miles).sum(axis=0)
    vehicle_hours = (flows.volume[path] * hours).sum(axis=0)
    speed_of_a_lone_driver = safe_divide(miles.sum(axis=0), travel_hours)
    return Facility(
        speed_mph=safe_divide(vehicle_miles, vehicle_hours, if_empty=speed_of_a_lone_driver),
        density_pcmiln=(workings.rates.whole[path] * hours).sum(axis=0) / lane_miles,
        travel_time_min=travel_hours * MINUTES_IN_AN_HOUR,
    )
