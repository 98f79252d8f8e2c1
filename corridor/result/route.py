"""A route's summary in each period: for the HCM, the facility's speed, density, travel time and letter."""

import numpy as np
import pandas as pd

from corridor.arrays import Array, safe_divide
from corridor.demand.source import blocks
from corridor.methods.base import TOLERANCE, F, letters
from corridor.methods.hcm.method import Hcm
from corridor.result.rows import LETTER_NAMES
from corridor.result.tables import Tables
from corridor.schema import MILE, MPH, RAMP


def summarise(tables: Tables, path: Array) -> pd.DataFrame:
    study, net = tables.study, tables.study.net
    x, los = study.x[path], study.los[path]
    columns = {
        **({"period": study.periods.labels} if study.periods.named else {}),
        "start": net.ids[path[0]],
        "end": net.ids[path[-1]],
        "length_m": net.length_m[path].sum(),
        "x": x.max(axis=0),
        "los": LETTER_NAMES[los.max(axis=0)],
        "worst": net.ids[path[(los * 1000.0 + x).argmax(axis=0)]],
    }
    if isinstance(study.method, Hcm):
        parts = [_facility(tables, study.method, path, block) for block in blocks(len(net), len(study.periods))]
        speed, density, minutes = np.where(columns["x"] > 1 + TOLERANCE, np.nan, np.hstack(parts))
        urban = np.average(net.flag("metropolitan")[path], weights=net.length_m[path]) >= 0.5
        scale = study.settings.parameters.limits["hcm_urban_facility" if urban else "hcm_rural_facility"]
        columns["los"] = LETTER_NAMES[np.where(np.isnan(speed), F, letters(density, scale))]
        if tables.metric:
            columns |= {"speed_kmh": speed * MPH, "density_pckmln": density / MPH}
        else:
            columns |= {"speed_mph": speed, "density_pcmiln": density}
        notes = ["limits for urban facilities" if urban else "limits for rural facilities, as metropolitan is not set"]
        notes += ["ramps count at their free-flow speed"] * bool((net.kind[path] == RAMP).any())
        columns |= {"travel_time_min": minutes, "notes": "; ".join(notes)}
    return pd.DataFrame(columns)


def _facility(tables: Tables, method: Hcm, path: Array, block: slice) -> Array:
    """Speed as vehicle-miles over vehicle-hours, density weighted by lane-miles, and the minutes to drive it."""
    net, flows = tables.study.net, tables.study.demand.flows(block)
    parts = method.rate(flows).parts
    miles, lanes = net.length_m[path, None] / MILE, net.lanes[path, None]
    hours = miles / np.where(net.kind[path, None] == RAMP, method.plan.own_ramp_ffs[path, None], parts.speed[path])
    volume, time = flows.volume[path], hours.sum(axis=0)
    speed = safe_divide(
        (volume * miles).sum(axis=0), (volume * hours).sum(axis=0), safe_divide(miles.sum(axis=0), time)
    )
    return np.stack([speed, (parts.flow[path] * hours).sum(axis=0) / (miles * lanes).sum(), 60 * time])
