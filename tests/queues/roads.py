"""Made-up roads and demands for the tests of queues over time."""

import numpy as np
import pandas as pd

import corridor
from tests.helpers import table

NO_DROP = {"capacity_drop_pct": 0}

SIGNAL = """id,kind,lanes,length_m,to,off_ramp,heavy_pct,capacity
    a,basic,2,1500,d,,5,
    d,diverge,2,250,b,r,,
    b,basic,2,800,,,,
    r,ramp,1,250,sig,,,
    sig,ramp,1,20,,,,700"""

MERGE = """id,kind,lanes,length_m,heavy_pct,ffs_mph,phf
    west,basic,2,6000,0,70,1
    entry,merge,2,250,,70,1
    east,basic,2,1000,,70,1"""


def narrowing(lengths_m=(3000, 3000), **columns):
    """Three lanes for 6,000 veh/h in pieces of these lengths, and then two for 3,600."""
    rows = [{"id": f"a{n}", "lanes": 3, "length_m": metres, "capacity": 6000} for n, metres in enumerate(lengths_m)]
    rows.append({"id": "neck", "lanes": 2, "length_m": 500, "capacity": 3600})
    rows.append({"id": "beyond", "lanes": 3, "length_m": 500, "capacity": 6000})
    return pd.DataFrame(rows).assign(kind="basic", ffs_mph=65, phf=1, **columns)


def by_hours(series, minutes=60):
    """A demand from 06:00 on. Each series has a figure for each hour, which is cut into periods of so many minutes."""
    frame = pd.DataFrame({name: np.repeat(figures, 60 // minutes) for name, figures in series.items()})
    starts = 360 + minutes * np.arange(len(frame))
    frame.insert(0, "period", [f"{start // 60:02}:{start % 60:02}" for start in starts])
    return frame


def rush(minutes=60, **more):
    """4,200 veh/h from 07:00 to 08:00, and 3,000 before and after."""
    return by_hours({"a0": [3000, 4200, 3000, 3000, 3000, 3000], **more}, minutes)


def follow(network, demand, method="hbs", **options):
    network = table(network) if isinstance(network, str) else network
    return corridor.evaluate(network, demand, method, queues=True, **options)


def column(result, name):
    """A result column as periods by ids."""
    return result.periods.pivot(index="period", columns="id", values=name)


def delay(result):
    return result.periods["delay_h"].sum()


def minutes_of(time):
    hours, minutes = time.split(":")
    return 60 * int(hours) + int(minutes)
