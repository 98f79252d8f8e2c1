"""Stations at the midpoints of real links, moved by up to 15 m. The right answer is the link that each came from."""

import math
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import corridor
from tests.helpers import data

GEOD = Geod(ellps="WGS84")
MOVED_M = 15
SEEDS = range(5)


def moved(stations, seed):
    random = np.random.default_rng(seed)
    bearings, metres = random.uniform(0, 360, len(stations)), random.uniform(0, MOVED_M, len(stations))
    longitude, latitude, _ = GEOD.fwd(stations["lon"].to_numpy(), stations["lat"].to_numpy(), bearings, metres)
    return stations.assign(lon=longitude, lat=latitude)


def placed(network, stations):
    counts = pd.DataFrame({"id": stations["station"], "volume": 500})
    result = corridor.evaluate(network, counts=counts, stations=stations, keep_suspect=True)
    return result.stations.set_index("station").loc[stations["station"]].assign(link=stations["own"].to_numpy())


def is_on_its_link(network, rows):
    """A junction's `:on` or `:off` is the last or first row of that ramp."""
    answers = []
    for row in rows.itertuples():
        segment, _, part = row.segment.partition(":")
        if part:
            segment = network.nodes[segment][f"{part}_ramp"]
        answers.append(bool(segment) and str(row.link) in network.nodes[segment]["source_ids"].split(";"))

    return np.array(answers)


def tally(network, stations, seeds=SEEDS):
    rows = pd.concat([placed(network, moved(stations, seed)) for seed in seeds])
    return rows.assign(is_right=is_on_its_link(network, rows))


def i210_stations():
    links = pd.read_csv(data("i210w/links.csv")).set_index("link_id")
    listed = pd.read_csv(data("i210w/stations.csv"))
    own = links.loc[listed["link_id"]].reset_index()
    return pd.DataFrame(
        {
            "station": listed["vds"].astype(str),
            "lon": (own["from_lon"] + own["to_lon"]) / 2,
            "lat": (own["from_lat"] + own["to_lat"]) / 2,
            "direction": "W",
            "kind": listed["type"],
            "own": listed["link_id"],
        }
    )


def wolfsburg_stations(network):
    """One for each way. Its direction is that of its carriageway, or of the one that its ramp leaves."""
    root = ElementTree.parse(data("osm/de_kreuz_wolfsburg.osm")).getroot()
    nodes = {node.get("id"): (float(node.get("lon")), float(node.get("lat"))) for node in root.iter("node")}
    road_of_way = {way: row["road"] for row in network.nodes.values() for way in row["source_ids"].split(";")}

    rows = []
    for way in root.iter("way"):
        road = road_of_way.get(way.get("id"))
        if road is None:
            continue

        squeeze = np.array([math.cos(math.radians(52.3)), 1])
        line = shapely.LineString([nodes[node.get("ref")] * squeeze for node in way.iter("nd")])
        longitude, latitude = np.array(line.interpolate(0.5, normalized=True).coords[0]) / squeeze

        kind = "collector" if road.endswith("link1") else "off-ramp" if "link" in road else "mainline"
        rows.append((f"S{len(rows)}", longitude, latitude, road.split("-")[1], kind, way.get("id")))

    return pd.DataFrame(rows, columns=["station", "lon", "lat", "direction", "kind", "own"])


def assert_right_or_doubtful(rows, least_share):
    assert rows["is_right"].mean() >= least_share
    assert "placed" not in set(rows.loc[~rows["is_right"], "status"])


def test_i210():
    rows = tally(corridor.read_network(data("i210w/links.csv")), i210_stations())

    assert_right_or_doubtful(rows, 0.95)
    assert (rows["status"] == "placed").mean() > 0.8


def test_no_eastbound_station_is_put_on_i210_westbound():
    stations = moved(i210_stations(), 0)
    stations.loc[1:, "direction"] = "E"

    rows = placed(corridor.read_network(data("i210w/links.csv")), stations)

    assert set(rows["status"].iloc[1:]) == {"left out"}


@pytest.fixture(scope="module")
def wolfsburg():
    return corridor.read_network(data("osm/de_kreuz_wolfsburg.osm"))


def test_wolfsburg(wolfsburg):
    rows = tally(wolfsburg, wolfsburg_stations(wolfsburg))

    assert_right_or_doubtful(rows, 0.95)
    assert (rows["status"] == "placed").mean() > 0.6


@pytest.mark.parametrize("lacking", [["kind"], ["direction"], ["kind", "direction"]])
def test_stations_that_say_less_are_still_right_or_reported(wolfsburg, lacking):
    rows = tally(wolfsburg, wolfsburg_stations(wolfsburg).drop(columns=lacking), seeds=[0, 1])

    assert_right_or_doubtful(rows, 0.5)
