"""The heat map and the strip with queues over time."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import corridor
from corridor.report.queue_route import along_the_worst_queue
from tests.helpers import table

LANE_DROP = """id,kind,lanes,length_m,heavy_pct,capacity_drop_pct
before,basic,3,9000,0,0
narrow,basic,2,1000,0,0
"""

RUSH = pd.DataFrame({"period": ["06:00", "06:15", "06:30", "06:45", "07:00"], "before": [2000, 5200, 3000, 1000, 1000]})


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def morning():
    return corridor.evaluate(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"), queues=True)


def all_texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]


def head_labels(ax):
    return [text for text in ax.texts if text.get_bbox_patch() is not None]


def painted_speeds(ax):
    """The rows' edges, and the speeds by rows and columns."""
    mesh = ax.collections[0]
    edges = np.asarray(mesh.get_coordinates()[:, 0, 1])
    return edges, np.asarray(mesh.get_array()).reshape(len(edges) - 1, -1)


def test_driving_through_the_heat_map_takes_the_routes_travel_time():
    result = corridor.evaluate(table(LANE_DROP), RUSH, queues=True)

    ax = result.plot(kind="heatmap")

    edges_km, speeds = painted_speeds(ax)
    minutes = 60 * (np.diff(edges_km)[:, None] / speeds).sum(axis=0)
    assert minutes == pytest.approx(result.route()["travel_time_min"].to_numpy(), rel=0.02)
    assert "speed, km/h" in all_texts(ax)


def test_a_queue_is_painted_at_its_length_before_its_head():
    result = corridor.evaluate(table(LANE_DROP), RUSH, queues=True)
    queue_km = result.periods.set_index(["id", "period"]).loc[("before", "06:15"), "queue_m"] / 1000

    edges_km, speeds = painted_speeds(result.plot(kind="heatmap"))

    slow_rows = np.flatnonzero(speeds[:, 1] < 60)
    assert edges_km[slow_rows[0]] == pytest.approx(9 - queue_km, abs=0.04)
    assert edges_km[slow_rows[-1] + 1] == pytest.approx(9)


@pytest.mark.parametrize(("options", "unit"), [({}, "mi/h"), ({"units": "metric"}, "km/h")])
def test_the_hcm_shows_speeds_in_the_units_of_its_tables(options, unit):
    result = corridor.evaluate(table(LANE_DROP), RUSH, method="hcm", queues=True, **options)
    in_the_table = result.periods.filter(like="speed_").iloc[0, 0]

    ax = result.plot(kind="heatmap")

    assert painted_speeds(ax)[1][0, 0] == pytest.approx(in_the_table)
    assert f"speed, {unit}" in all_texts(ax)


def test_a_head_is_named_where_and_when_it_stands(morning):
    weakest = morning.weakest
    before_the_head_m = morning.route("W-in", "S-collector4")["length_m"].iloc[0]

    (label,) = head_labels(morning.plot(kind="heatmap", route=("W-in", "S-out")))

    assert (
        label.get_text()
        == f"1. S-entry: {weakest['delay_h']:.0f} vehicle-hours\n{weakest['start']} to {weakest['end']}"
    )
    assert label.xy[1] == pytest.approx(before_the_head_m / 1000)
    assert 4 < label.xy[0] < 12, "between 07:00 and 09:00"


def test_a_head_off_the_route_is_named_where_its_queue_enters(morning):
    ax = morning.plot(kind="heatmap", route=("W-in", "W-out"))

    (label,) = head_labels(ax)
    assert label.get_text().startswith("1. S-entry, off this route\nits queue reaches W-exit at 07:")
    assert label.xy[1] == pytest.approx(0.65)
    assert f"waiting to enter:\nup to {morning.periods['waiting_veh'].max():.0f} vehicles" in all_texts(ax)


def test_a_route_that_no_queue_touches_names_no_head(morning):
    assert head_labels(morning.plot(kind="heatmap", route=("N-in", "N-out"))) == []


def test_many_heads_in_a_year_are_labelled_clear_of_each_other():
    """Each of ten short segments has an incident on a day of its own."""
    ids = [f"s{number}" for number in range(10)]
    road = pd.DataFrame({"id": ["in", *ids], "kind": "basic", "lanes": 2, "length_m": [9000] + [100] * 10})
    demand = pd.DataFrame({"period": pd.date_range("2025-01-01", periods=8760, freq="h"), "in": 2500})
    for day, segment_id in enumerate(ids):
        demand[f"{segment_id}:caf"] = np.where(demand.index == 24 * day + 8, 0.5, 1)

    ax = corridor.evaluate(road, demand, queues=True).plot(kind="heatmap")
    ax.figure.canvas.draw()

    boxes = [label.get_bbox_patch().get_window_extent() for label in head_labels(ax)]
    assert len(boxes) == 6
    for box, other_box in combinations(boxes, 2):
        assert not box.overlaps(other_box)

    has_a_queue = painted_speeds(ax)[1].min(axis=0) < 40
    assert has_a_queue.sum() == 10


def test_the_strip_shows_the_served_flow_and_the_lanes_of_its_period():
    demand = RUSH.assign(**{"narrow:lanes": [2, 1, 2, 2, 2]})
    result = corridor.evaluate(table(LANE_DROP), demand, queues=True)
    rows = result.periods[result.periods["period"] == "06:15"]

    road_panel, volume_panel, _ = result.plot(kind="strip", period="06:15").child_axes

    steps = {patch.get_label(): list(patch.get_data().values) for patch in volume_panel.patches}
    assert steps == {"demand": [5200, 5200], "served": list(rows["served"])}
    assert [-bar.get_height() for bar in road_panel.containers[0]] == [3, 1]


def test_where_the_strip_takes_a_ramp_the_mainline_is_what_leaves_or_joins():
    roads = """id,kind,lanes,length_m,to,off_ramp,on_ramp,volume,off_volume
a-in,basic,2,500,fork,,,2000,
fork,diverge,2,250,a-out,link,,,600
a-out,basic,2,500,,,,,
link,ramp,1,400,join,,,,
b-in,basic,2,500,join,,,1500,
join,merge,2,250,b-out,,link,,
b-out,basic,2,500,,,,,
"""
    road_panel = corridor.evaluate(table(roads)).plot(kind="strip", route=("a-in", "b-out")).child_axes[0]

    assert {text for text in all_texts(road_panel) if text.startswith(("+", "-"))} == {"-1400", "+1500"}


def test_the_route_along_the_worst_queue_follows_it_through_the_loop(morning):
    study = morning._study

    ids = list(study.net.ids[along_the_worst_queue(study)])

    assert (ids[0], ids[-1]) == ("W-in", "S-out")
    assert {"W-loop", "S-entry"} < set(ids)
