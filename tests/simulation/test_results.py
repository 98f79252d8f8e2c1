"""Odd roads, all forms of demand, and what a simulation says and writes."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import pandas as pd
import pytest

import corridor
from tests.helpers import SMALL, refusal, table, warned
from tests.random_networks import random_network
from tests.simulation.sumo_helpers import assert_no_mishap, geh, merge_road, scaled

pytestmark = pytest.mark.usefixtures("sumo")

QUICK = {"seeds": 1, "period_minutes": 10}

ODD_ROADS = {
    "very short segments": """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume
        a,basic,2,400,1200,10,,
        stub,basic,2,1,,,,
        m,merge,2,20,,,200,
        w,weave,3,80,,,150,200
        d,diverge,2,5,,,,200
        b,basic,2,3,,,,""",
    "gains, drops and two-lane ramps": """id,kind,lanes,length_m,volume,on_volume,off_volume,on_lanes,off_lanes
        a,basic,2,400,1000,,,,
        two-on,merge,2,300,,600,,2,
        gain,merge,4,300,,600,,2,
        drop,basic,3,400,,,,,
        w,weave,4,400,,500,700,2,2
        two-off,diverge,3,300,,,900,,2
        b,basic,1,400,,,,,""",
    "ramps on the left": """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume,ramp_side,two_sided
        m,merge,2,300,1200,10,300,,left,
        w,weave,3,400,,,300,400,left,
        across,weave,3,600,,,300,400,right,yes
        d,diverge,2,300,,,,300,left,""",
    "a ring": """id,kind,lanes,length_m,to,on_volume,off_pct
        on,merge,2,400,off,600,
        off,diverge,2,400,on,,40""",
    "a bypass with no row beside it": """id,kind,lanes,length_m,to,off_ramp,volume,off_volume
        d,diverge,2,300,m,bypass,1500,400
        bypass,ramp,1,200,m,,,
        m,merge,2,300,,,,""",
    "an exit that is an on-ramp": """id,kind,lanes,length_m,to,off_ramp,on_ramp,volume,off_volume
        d,diverge,2,300,b,m,,1500,400
        b,basic,2,300,m,,,,
        m,merge,2,300,,,d,,""",
    "a road that ends as an on-ramp": """id,kind,lanes,length_m,to,on_ramp,volume,off_volume
        d,diverge,2,300,m,,1200,400
        a,basic,2,300,m,,1000,
        m,merge,3,400,,d,,""",
    "no traffic": "id,kind,lanes,length_m,volume\na,basic,2,300,0",
}


def connections(path):
    names = ("from", "fromLane", "to", "toLane")
    return {tuple(each.get(name) for name in names) for each in ElementTree.parse(path).iter("connection")}


@pytest.mark.parametrize("name", [*ODD_ROADS, 0, 1])
def test_a_lightly_loaded_road_carries_its_demand(name, tmp_path):
    road = table(ODD_ROADS[name]) if name in ODD_ROADS else scaled(random_network(name, roads=3), 0.4)
    simulation = corridor.simulate(road, seeds=1, period_minutes=20, keep=tmp_path)

    assert geh(simulation.segments).max() < 3
    assert_no_mishap(simulation)
    assert connections(tmp_path / "network.net.xml") == connections(tmp_path / "network.con.xml")


def test_a_flow_that_only_circles_a_ring_is_missed_and_named():
    ring = table("""id,kind,lanes,length_m,to,volume,on_volume,off_volume
        on,merge,2,400,off,,0,
        off,diverge,2,400,round,,,0
        round,basic,2,400,on,900,,""")
    assert warned(corridor.simulate(ring, **QUICK), "No vehicle came to on, off, round")


def test_speed_density_and_flow_fit_together():
    road = table("id,kind,lanes,length_m,volume,heavy_pct,speed_limit_kmh\na,basic,2,2000,1500,20,80")
    row = corridor.simulate(road, seeds=1, period_minutes=30).segments.loc["a"]

    assert 65 < row["speed_kmh"] < 80
    assert row["density_pckmln"] == pytest.approx(1500 * (0.8 + 2 * 0.2) / row["speed_kmh"] / 2, rel=0.04)
    assert pd.isna(row["served_sd"])


def test_the_same_seed_gives_the_same_result_and_the_spread_is_the_samples():
    first, again = (corridor.simulate(merge_road(), **QUICK).segments for _ in range(2))
    pd.testing.assert_frame_equal(first, again)

    # Two values lie sd / sqrt(2) from their mean.
    both = corridor.simulate(merge_road(), seeds=2, period_minutes=10).segments
    for figure, spread in [("served", "served_sd"), ("speed_kmh", "speed_sd"), ("density_pckmln", "density_sd")]:
        assert (both[figure] - first[figure]).abs().tolist() == pytest.approx((both[spread] / 2**0.5).tolist())
    assert both["speed_sd"].min() > 0


def test_a_peak_queues_before_the_merge_in_both_models_and_clears():
    demand = table("""period,west,entry
        06:50,1500,400
        07:00,3400,1300
        07:10,3400,1300
        07:20,800,200
        07:30,800,200
        07:40,800,200""")
    simulation = corridor.simulate(merge_road(), demand, seeds=1)
    periods = simulation.periods.set_index(["id", "period"])
    by_waves = corridor.evaluate(merge_road(), demand, queues=True).periods.set_index(["id", "period"])
    by_manual = corridor.evaluate(merge_road(), demand).periods.set_index(["id", "period"])

    assert periods.loc["west", "queue_in"].iloc[[0, 2, 5]].tolist() == ["neither", "both", "neither"]
    assert set(periods.loc["east", "queue_in"]) == {"neither"}
    assert periods["wave_queue_m"].to_dict() == pytest.approx(by_waves["queue_m"].to_dict())
    assert periods["los"].to_dict() == by_manual["los"].to_dict()
    assert periods.loc["east", "served"].sum() == pytest.approx(periods.loc["east", "volume"].sum(), rel=0.02)
    assert simulation.seeds.loc[0, "not_inserted"] <= 1


def test_periods_that_do_not_follow_one_another_leave_no_queue_behind():
    demand = table("period,west,entry\nheavy,3400,1300\nlight,800,200")
    west = corridor.simulate(merge_road(), demand, **QUICK).periods.query("id == 'west'")

    assert west["queue_in"].tolist() == ["both", "neither"]
    assert west["wave_queue_m"].iloc[1] == 0


def test_what_is_ignored_is_named_and_explains_a_disagreement():
    road = table("""id,kind,lanes,length_m,volume,capacity,grade_pct,caf,phf,metered,on_volume
        a,basic,2,300,2000,,0,1,0.9,,
        works,basic,2,300,,1000,4,,,,
        m,merge,2,300,,,,,,yes,100""")
    simulation = corridor.simulate(road, **QUICK)

    for named in ("capacity (works)", "grade_pct (works)", "metered (m)"):
        assert warned(simulation, f"ignores {named}")
    assert not warned(simulation, "ignores caf")
    assert any("ignores" in text and "phf" in text for text in simulation.assumptions)
    assert any("not calibrated to your road" in text for text in simulation.assumptions)

    assert simulation.segments.loc["a", "queue_in"] == "wave model only"
    assert "the manual gives F" in simulation.segments.loc["works", "disagreement"]

    demand = table("period,a,works:caf\n07:00,500,\n07:05,500,0.5")
    assert warned(corridor.simulate(road, demand, seeds=1), "ignores the demand's works:caf")


def test_a_segment_on_which_no_count_bears_shows_no_figure():
    roads = table("id,kind,lanes,length_m,to\ncounted,basic,2,500,\nother,basic,2,500,")
    simulation = corridor.simulate(roads, counts=table("id,volume\ncounted,1200"), **QUICK)

    assert simulation.segments.loc["counted", "served"] == pytest.approx(1200, rel=0.1)
    assert simulation.segments.loc["other", ["volume", "los", "served", "speed_kmh", "queue_in"]].isna().all()
    assert warned(simulation, "No count bears on other")


def test_an_urban_weave_gets_the_letter_of_its_speed_beside_that_of_its_flows():
    weave = table("""id,kind,lanes,length_m,volume,on_volume,off_volume,speed_limit_kmh,to
        town,weave,3,148,1000,200,400,50,
        crawl,weave,3,148,300,50,100,15,""")
    segments = corridor.simulate(weave, method="tp236", **QUICK).segments

    assert segments["los_csn"].tolist() == ["A-C", "E-F"]
    assert segments["los"].tolist() == corridor.evaluate(weave, method="tp236").segments["los"].tolist()


def test_measured_speeds_stand_beside_sumos():
    counts = table("""period,id,volume,speed_kmh
        07:00,west,1200,110
        07:00,east,1500,105
        07:05,west,1200,30
        07:05,east,1500,100""")
    simulation = corridor.simulate(merge_road(), counts=counts, seeds=1)
    west = simulation.periods.query("id == 'west'")

    assert west["measured_kmh"].tolist() == [110, 30]
    assert west["speed_kmh"].min() > 90
    assert any("ignores the measured speeds" in text for text in simulation.assumptions)
    assert "needs volumes" in refusal(corridor.simulate, merge_road(), speeds=counts.drop(columns="volume"))


def test_too_many_vehicles_are_refused_before_the_work_starts():
    demand = pd.DataFrame({"period": pd.date_range("2025-01-01", periods=2000, freq="h"), "west": 2000})
    assert "--between" in refusal(corridor.simulate, merge_road(), demand)


def test_the_command_keeps_odd_ids_and_writes_every_format(command, sumo):
    ids = ['Süd "A" & 1', "<b>$x$</b>", "007", "s1"]
    road = table(SMALL).assign(id=ids, geometry=[f"LINESTRING (10.0{n} 52, 10.0{n + 1} 52)" for n in range(4)])
    road.to_csv("road.csv", index=False)
    formats = ["gpkg", "geojson", "shp", "fgb", "kml", "parquet", "csv", "xlsx", "json", "html", "png"]
    outputs = [word for suffix in formats for word in ("-o", f"out.{suffix}")]
    arguments = ["simulate", "road.csv", "--seeds", 2, "--period-minutes", 5, "--keep", "my, project"]

    status, out, err = command(*arguments, "--json", "--heatmap", "heat.svg", *outputs)
    assert status == 0, err
    document = json.loads(out)
    by_manual = corridor.evaluate("road.csv").segments

    assert [row["id"] for row in document["segments"]] == ids
    assert [row["los"] for row in document["segments"]] == by_manual["los"].tolist()
    assert {"volume", "served", "served_sd", "speed_kmh", "density_pckmln"} <= set(document["segments"][0])
    assert [list(row) for row in document["seeds"]] == 2 * [["seed", "teleports", "collisions", "not_inserted"]]

    for suffix in ("gpkg", "geojson", "shp"):
        layer = geopandas.read_file(f"out.{suffix}", layer="simulation" if suffix == "gpkg" else None)
        assert layer["id"].tolist() == ids
        assert layer["served"].tolist() == pytest.approx([row["served"] for row in document["segments"]])

    page = Path("out.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "<b>$" not in page and "not calibrated" in page

    names = {edge.get("name") for edge in ElementTree.parse("my, project/network.net.xml").iter("edge")}
    assert ids[0] in names
    subprocess.run([sumo.sumo, "-c", "seed2.sumocfg"], cwd="my, project", check=True, capture_output=True)

    status, out, _ = command(*arguments, "-o", "out.csv", "-o", "out.gpkg", "-o", "out.xlsx")
    assert status == 0 and ids[0] in out
    assert not list(Path().glob("*.old*"))


def test_keep_loses_nothing_of_the_users(tmp_path):
    (tmp_path / "network.net.xml").write_text("my own network")
    (tmp_path / "notes.txt").write_text("my notes")
    assert warned(corridor.simulate(merge_road(), seeds=2, period_minutes=5, keep=tmp_path), "network.net.old1.xml")

    (tmp_path / "seed1.add.xml").write_text("my drivers")
    (tmp_path / "seed2.rou.xml").write_text("my routes")
    corridor.simulate(merge_road(), **QUICK, keep=tmp_path)

    mine = {"network.net.old1.xml": "my own network", "notes.txt": "my notes", "seed1.add.old1.xml": "my drivers"}
    assert {name: (tmp_path / name).read_text() for name in mine} == mine
    assert len(list(tmp_path.glob("*.old*"))) == 2
    assert [path.name for path in tmp_path.glob("seed2*")] == ["seed2.rou.xml"]

    assert "is not a folder" in refusal(corridor.simulate, merge_road(), keep=tmp_path / "notes.txt" / "project")


def test_a_lane_that_an_event_closes_is_simulated_in_a_single_period():
    road = table("id,kind,lanes,length_m,volume\nwest,basic,2,600,3200\nsite,basic,2,200,\neast,basic,2,200,")
    events = table("id,event,lanes_closed\nsite,work_zone,1")
    found = corridor.simulate(road, events=events, **QUICK)

    assert found.segments.loc["site", "los"] == "F"
    assert found.segments.loc["site", "served"] < 3600 / 1.35
    assert warned(found, "has only the closed lanes") and warned(found, "ignores period_caf")


def test_events_by_period_are_said_to_be_ignored():
    road = table("id,kind,lanes,length_m\nwest,basic,2,600\nsite,basic,2,200")
    counts = table("id,period,volume,speed_kmh\nwest,07:00,2000,110\nwest,07:05,2000,105")
    events = table("id,start,end,event,lanes_closed\nsite,07:05,07:10,incident,1")
    found = corridor.simulate(road, counts=counts, events=events, seeds=1)

    site = found.periods.query("id == 'site'")
    assert list(site["wave_served"] < 1500) == [False, True]
    assert warned(found, "ignores the events") and not warned(found, "the demand's")
