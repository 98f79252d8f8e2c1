"""Made-up roads with known capacities, and what detectors would have measured on them."""

import numpy as np
import pandas as pd

import corridor
from tests.helpers import table

VALLEY = """id,name,kind,lanes,length_m,heavy_pct,speed_limit_kmh
    north,,basic,3,1400,8,110
    heath,,basic,3,1200,,110
    farm-exit,Farm Lane,diverge,3,250,,110
    farm,,basic,3,500,,110
    farm-entry,Farm Lane,merge,3,250,,110
    orchard,,basic,3,1300,,110
    quarry,,basic,3,1200,,110
    town-exit,Town,diverge,3,250,,110
    town,,basic,3,600,,110
    town-entry,Town,merge,3,250,,110
    weir,,basic,3,1100,,110
    abbey,,basic,3,1200,,110
    abbey-exit,Abbey Road,diverge,3,250,,110
    cutting,,basic,3,600,,110
    viaduct,The viaduct,basic,2,700,,110
    ford,,basic,2,900,,110
    ford-entry,Ford Street,merge,3,250,,110
    south,,basic,3,1500,,110"""

VALLEY_STATIONS = [
    "north",
    "heath",
    "farm",
    "orchard",
    "quarry",
    "town",
    "weir",
    "abbey",
    "cutting",
    "viaduct",
    "ford",
    "south",
]
VALLEY_RAMPS = ["farm-entry:on", "town-exit:off", "town-entry:on", "abbey-exit:off", "ford-entry:on"]

BRANCHED = """id,kind,lanes,length_m,to,off_ramp,on_ramp,heavy_pct,speed_limit_kmh
    a1,basic,2,1500,a2,,,8,110
    a2,basic,2,1500,a3,,,,110
    a3,basic,2,1500,a4,,,,110
    a4,basic,2,1000,fork,,,,110
    fork,diverge,2,250,a5,link,,,110
    a5,basic,2,1500,,,,,110
    link,ramp,1,600,join,,,,100
    b1,basic,2,1500,b2,,,8,110
    b2,basic,2,1500,b3,,,,110
    b3,basic,2,1000,join,,,,110
    join,merge,2,250,b4,,link,,110
    b4,basic,2,600,b5,,,,110
    b5,basic,2,800,b6,,,,110
    b6,basic,2,1000,,,,,110"""


def quarter_hours(first_hour=5, hours=6, date=""):
    starts = 60 * first_hour + 15 * np.arange(4 * hours)
    return [f"{date} {start // 60:02}:{start % 60:02}".strip() for start in starts]


def peak(periods):
    """From 0.55 up to 1 and back, with its top two fifths of the way through."""
    return 0.55 + 0.45 * np.exp(-(((np.linspace(0, 1, len(periods)) - 0.4) / 0.22) ** 2))


def valley_demand(periods, level=1.0):
    share = level * peak(periods)
    series = {"north": 3900, "farm-entry": 450, "town-entry": 700, "ford-entry": 900}
    exits = {"farm-exit:off_pct": 8, "town-exit:off_pct": 12, "abbey-exit:off_pct": 16}
    return pd.DataFrame({"period": periods} | {name: vph * share for name, vph in series.items()} | exits)


def with_capacity(network, segment, capacity_vph):
    """The road as it truly is."""
    frame = table(network)
    frame["capacity"] = np.where(frame["id"] == segment, capacity_vph, np.nan)
    return frame.assign(capacity_drop_pct=0, jam_density_pckmln=55)


def measure(network, demand, stations, ramps=(), seed=0, noise=0.02):
    """The counts and the speeds, each off by so much at random; and the true result."""
    truth = corridor.evaluate(network, demand, queues=True)
    cells = truth.periods.set_index(["id", "period"])
    rng = np.random.default_rng(seed)

    def noisy(figures):
        return figures.to_numpy() * rng.normal(1, noise, len(figures))

    counts = []
    speeds = []
    for station in stations:
        rows = cells.loc[station]
        gain_vph = 4 * np.diff(rows["queue_veh"], prepend=0)
        counts.append(
            pd.DataFrame({"id": station, "period": demand["period"], "volume": noisy(rows["served"] + gain_vph / 2)})
        )
        speeds.append(pd.DataFrame({"id": station, "period": demand["period"], "speed_kmh": noisy(rows["speed_kmh"])}))

    for ramp in ramps:
        junction, _, side = ramp.partition(":")
        volume = noisy(cells.loc[junction][f"{side}_served"])
        counts.append(pd.DataFrame({"id": ramp, "period": demand["period"], "volume": volume}))

    return pd.concat(counts, ignore_index=True).round(), pd.concat(speeds, ignore_index=True).round(1), truth


def valley_day(capacity_vph=3200, date="", level=1.0, seed=0):
    demand = valley_demand(quarter_hours(date=date), level)
    return measure(with_capacity(VALLEY, "viaduct", capacity_vph), demand, VALLEY_STATIONS, VALLEY_RAMPS, seed)
