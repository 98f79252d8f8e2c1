"""The real days, as tables of counts and speeds. They are read in place."""

import numpy as np
import pandas as pd

from tests.helpers import data

I210_DAYS = ["2014-02-03", "2014-02-04", "2014-02-05", "2014-02-06"]


def sr57():
    folder = data("sr57n")
    return folder / "segments.csv", folder / "counts_2019-10-08.csv", folder / "speeds_2019-10-08.csv"


def i210(dates):
    """04:30 to 12:00 by quarter hours, from the healthy detectors, each on the segment at its link's middle."""
    segments = pd.read_csv(data("i210w/segments.csv")).drop(columns=["volume", "on_volume", "off_volume"])
    links = pd.read_csv(data("i210w/links.csv")).set_index("link_id")
    stations = pd.read_csv(data("i210w/stations.csv"))
    healthy = stations[stations["link_id"].isin(pd.read_csv(data("i210w/counts_2014-02-04.csv"))["id"])]
    place = {station.vds: _place(segments, links.loc[station.link_id]) for station in healthy.itertuples()}

    rows = pd.read_csv(data("i210w/flow_speed_5min.csv.gz"), parse_dates=["time"])
    times = rows["time"].dt.strftime("%H:%M")
    rows = rows[rows["time"].dt.strftime("%Y-%m-%d").isin(dates) & (times >= "04:30") & (times < "12:00")]
    rows = rows.assign(id=rows["vds"].map(place), period=rows["time"].dt.floor("15min").dt.strftime("%Y-%m-%d %H:%M"))

    means = rows.groupby(["id", "period"], as_index=False)[["flow_vph", "speed_mph"]].mean()
    counts = means[["id", "period"]].assign(volume=means["flow_vph"])
    return segments, counts, means.loc[~means["id"].str.contains(":"), ["id", "period", "speed_mph"]]


def _place(segments, link):
    end_km = segments["length_m"].cumsum() / 1000
    if link["type"] == "Freeway":
        return segments["id"][np.searchsorted(end_km, link["km"] + link["length_m"] / 2000)]

    if link["type"] == "On-Ramp":
        gores = (end_km - segments["length_m"] / 1000)[segments["kind"].isin(["merge", "weave"])]
        return segments["id"][(gores - link["km"]).abs().idxmin()] + ":on"

    gores = end_km[segments["kind"].isin(["diverge", "weave"])]
    return segments["id"][(gores - link["km"]).abs().idxmin()] + ":off"
