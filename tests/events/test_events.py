"""The road's lanes take 2300 veh/h each by the HCM: FFS 60, no trucks, PHF 1."""

import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import CASES, assert_same, refusal, table, warned

ROAD = """
    id,kind,lanes,length_m,ffs_mph,phf,heavy_pct,volume,on_volume,off_volume
    a,basic,3,3000,60,1,0,3000,,
    exit,diverge,3,450,60,1,,,,300
    b,basic,3,1000,60,1,,,,
    entry,merge,3,450,60,1,,,300,
    c,basic,3,1000,60,1,,,,
    weave,weave,4,500,60,1,,,300,300
    d,basic,3,1000,60,1,,,,
"""
QUARTERS = ["07:00", "07:15", "07:30", "07:45"]
DATED = ["2025-03-03 23:00", "2025-03-04 00:00", "2025-03-04 01:00", "2025-03-04 02:00"]
HEADER = "id,start,end,event,lanes_closed"


def demand(periods=QUARTERS, **columns):
    return pd.DataFrame({"period": periods, "a": 3000, **columns})


def rated(rows, periods=QUARTERS, road=None, method="hcm", header=HEADER, **options):
    events = table("\n".join([header, *rows])) if rows else None
    options.setdefault("demand", None if periods is None else demand(periods))
    return corridor.evaluate(table(ROAD) if road is None else road, method=method, events=events, **options)


def of(result, segment, column):
    return list(result.periods.loc[result.periods["id"] == segment, column])


def capacities(result, segment):
    return pytest.approx(list(np.array(of(result, segment, "volume")) / of(result, segment, "x")))


def changed(segment, **cells):
    road = table(ROAD).set_index("id")
    for name, value in cells.items():
        road[name] = pd.Series({segment: value}).combine_first(road.get(name, pd.Series()))
    return road.reset_index()


def test_the_manuals_work_zone_from_its_event():
    road = pd.read_csv(CASES / "hcm_work_zone.csv").drop(columns=["caf", "saf"])
    road.loc[road["id"] == "s11", "lanes"] = 3
    events = table("id,event,lanes_closed,speed_limit_mph,discharge_drop_pct\ns11,work_zone,1,55,13.1")
    result = corridor.evaluate(road, CASES / "hcm_work_zone.demand.csv", "hcm", events=events, queues=True)

    expected = pd.read_csv(CASES / "hcm_work_zone.expected.csv")
    cells = result.periods.merge(
        expected.merge(pd.read_csv(CASES / "hcm_work_zone.x.expected.csv")), on=["period", "id"]
    )
    assert len(cells) == 55
    assert list(cells["x"]) == pytest.approx(list(cells["freeval_x"]), abs=0.01)
    zone = cells[cells["id"] == "s11"]
    assert list(zone["served"]) == pytest.approx(list(zone["volume_served"]), rel=0.01)
    assert list(cells["served"]) == pytest.approx(list(cells["volume_served"]), rel=0.15)
    assert ((cells["density_pcmiln"] > 45) == (cells["freeval_density_vehmiln"] * 1.0225 > 45)).sum() >= 52

    facility = pd.read_csv(CASES / "hcm_work_zone.facility.expected.csv")
    assert list(result.route()["speed_mph"]) == pytest.approx(list(facility["speed_mph"]), abs=4)
    assert "caf 0.892" in result.explain("s11") and "saf 0.982" in result.explain("s11")


@pytest.mark.parametrize("queues", [False, True])
def test_an_incident_closes_lanes_in_its_periods(queues):
    result = rated(["b,07:15,07:45,incident,1"], queues=queues)
    assert of(result, "b", "lanes") == [3, 2, 2, 3]
    assert capacities(result, "b") == [6900, 4600 * 0.74, 4600 * 0.74, 6900]
    assert "1 of 3 lanes closed: caf 0.74" in result.explain("b")


def test_an_event_multiplies_what_the_table_and_the_demand_give():
    given = demand(**{"b:caf": [0.9, None, None, None], "b:lanes": [None, 4, None, None]})
    result = rated(["b,07:00,07:30,incident,1"], road=changed("b", caf=0.5), demand=given)
    assert capacities(result, "b") == [4600 * 0.5 * 0.9 * 0.74, 6900 * 0.5 * 0.77, 3450, 3450]


@pytest.mark.parametrize(
    "traffic",
    [
        {"demand": None},
        {"demand": table("id,volume\na,3000")},
        {"demand": demand(), "average": True},
        {"demand": table("from,to,volume\na,d,2700")},
        {"demand": table("period,from,to,volume\n07:00,a,d,2700\n07:15,a,d,2800")},
        {"demand": None, "counts": demand(b=2700, c=3000, d=3000)},
    ],
)
def test_any_form_of_demand(traffic):
    row = rated(["b,,,incident,1"], **traffic).segments.loc["b"]
    assert (row["lanes"], row["volume"] / row["x"]) == pytest.approx((2, 4600 * 0.74))


def test_weather_without_an_id_acts_everywhere():
    result = rated(["07:15,07:30,Heavy rain,", "07:45,08:00,weather,heavy_snow"], header="start,end,event,weather")
    for segment in "abcd":
        assert capacities(result, segment) == [6900, 6900 * 0.88, 6900, 6900 * 0.78]
    assert of(result, "a", "speed_mph")[1] == pytest.approx(60 * 0.93, abs=0.01)


def test_a_minimal_row_notes_its_defaults():
    result = rated(["b,work_zone"], header="id,event", periods=None)
    row = result.segments.loc["b"]
    assert row["volume"] / row["x"] == pytest.approx(2 * 1783.5 / 0.866)
    for default in ("closes one lane", "cones or drums", "urban", "daylight", "ramps a mile"):
        assert default in row["notes"]


def test_a_work_zones_details_in_other_units_and_night_by_the_clock():
    header = "Segment;From;To;Type;Closed lanes;barrier;rural;lateral_m".replace(";", ",")
    result = rated(["b,18:00,22:00,Work zone,1,concrete,yes,0.6096"], ["19:00", "20:00"], header=header)
    by_day = 2093 - 154 * 0.75 - 179 + 9 * 2
    assert [2 * by_day / 0.866, 2 * (by_day - 59) / 0.866] == capacities(result, "b")


def test_other_methods_say_that_the_factors_are_us_ones():
    assert "US ones" in rated(["b,,,incident,1"], method="hbs").segments.loc["b", "notes"]
    assert "US ones" not in rated(["b,,,incident,1"]).segments.loc["b", "notes"]


@pytest.mark.parametrize(
    ("times", "periods", "lanes"),
    [
        ("23:00,01:00", ["22:00", "23:00", "00:00", "01:00"], [3, 2, 2, 3]),
        ("23:00,01:00", DATED, [2, 2, 3, 3]),
        ("00:00,24:00", DATED, [2, 2, 2, 2]),
        ("2025-03-03 23:00,01:00", DATED, [2, 2, 3, 3]),
        ("04.03.2025 01:00,", DATED, [3, 3, 2, 2]),
        (",2025-03-04 01:00", DATED, [2, 2, 3, 3]),
        ("2025-03-03,2025-03-03", DATED, [2, 3, 3, 3]),
        ("04.03.2025,04.03.2025", DATED, [3, 2, 2, 2]),
        ("2025-03-03 20:00,2025-03-04 00:00", DATED, [2, 3, 3, 3]),
        ("07:15-07:45,", QUARTERS, [3, 2, 2, 3]),
        ("2,3", [1, 2, 3, 4], [3, 2, 2, 3]),
        ("pm,pm", ["am", "pm"], [3, 2]),
    ],
)
def test_times(times, periods, lanes):
    assert of(rated([f"b,{times},work_zone,1"], periods), "b", "lanes") == lanes


def test_part_of_a_period_gives_its_mean_capacity():
    result = rated(["b,07:05,07:30,incident,1"])
    assert capacities(result, "b") == [6900 / 3 + 4600 * 0.74 * 2 / 3, 4600 * 0.74, 6900, 6900]
    assert warned(result, "within a period")


def test_an_incident_without_an_end_lasts_the_mean_time():
    share = (34.6 - 30) / 15
    assert [3404, 3404, share * 3404 + (1 - share) * 6900, 6900] == capacities(rated(["b,07:00,,incident,1"]), "b")


def test_an_event_outside_the_periods_is_warned_of():
    result = rated(["b,08:00,09:00,incident,1"])
    assert capacities(result, "b") == [6900] * 4
    assert warned(result, "outside the periods")


def test_one_period_without_a_time_lies_within_its_events():
    result = rated(["b,07:00,08:00,incident,1", ",07:30,09:00,heavy_rain,"], periods=None)
    assert result.segments.loc["b", "x"] == pytest.approx(2700 / (4600 * 0.74 * 0.88))
    assert warned(result, "hold throughout")


def test_overlapping_events():
    kinds = rated(["b,,,work_zone,1", "b,,,incident,1", ",,,heavy_rain,", ",,,medium_rain,"])
    assert capacities(kinds, "b") == [1783.5 / 0.866 * 0.70 * 0.88] * 4

    twice = rated(["b,07:00,07:30,incident,1", "b,07:15,07:45,incident,2"])
    assert capacities(twice, "b") == [3404, 2300 * 0.51, 2300 * 0.51, 6900]
    assert warned(twice, "only the worst holds")


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (["b,,,incident,3"], {}, "closes 3 of the 3 open lanes"),
        (["b,,,work_zone,2", "b,,,incident,1"], {}, "closes 1 of the 1 open lane"),
        (["bb,,,incident,1"], {}, "no segment 'bb'"),
        ([",,,incident,1"], {}, "only weather acts everywhere"),
        ([",,,weather,"], {}, "which weather"),
        (["b,,,heavy_rain,1"], {}, "closes no lanes"),
        (["b,,,parade,1"], {}, "parade"),
        (["b,soon,08:00,incident,1"], {}, "is no time"),
        (["b,07:00,07:00,incident,1"], {}, "ends as it starts"),
        (["b,07:00,,work_zone,1"], {}, "Give both"),
        (["b,2025-03-03 07:00,2025-03-03 08:00,incident,1"], {}, "periods have none"),
        (["b,2025-03-04 07:00,2025-03-03 08:00,incident,1"], {"periods": DATED}, "not after its start"),
        (["b,07:00,08:00,incident,1"], {"periods": [1, 2]}, "periods are no times"),
        (["b,07:00,07:30,incident,1"], {"average": True}, "--average"),
        (["b,07:00,07:30,incident,1", "c,09:00,10:00,incident,1"], {"periods": None}, "different times"),
    ],
)
def test_refusals(rows, options, message):
    assert message in refusal(rated, rows, **options)


@pytest.mark.parametrize("method", ["hbs", "hcm", "hcm71", "tp236", "rural"])
def test_a_closure_is_charged_to_its_own_segment_alone(method):
    road = table(ROAD).assign(main_speed_kmh=100, ramp_speed_kmh=60) if method == "rural" else None
    options = {"method": method, "periods": None, "impedance": False, "road": road}
    before = rated([], **options).segments

    for segment in before.index:
        x_before = before.loc[segment, "x_isolated"]
        for closed in range(before.loc[segment, "lanes"]):
            after = rated([f"{segment},,,incident,{closed}"], **options).segments
            assert after.loc[segment, "x_isolated"] > x_before
            assert list(after["x_isolated"].drop(segment)) == pytest.approx(list(before["x_isolated"].drop(segment)))
            x_before = after.loc[segment, "x_isolated"] * (closed == 0)


def test_a_closure_on_a_ramp_leaves_its_junctions_type():
    road = table("""
        id,kind,lanes,length_m,to,off_ramp,volume,off_volume
        exit,diverge,3,250,on,ramp,4000,1200
        on,basic,3,500,,,,
        ramp,ramp,2,300,,,,
    """)
    result = rated(["ramp,,,incident,1"], periods=None, road=road, method="hbs").segments
    assert result.loc["exit", "hbs_type"] == "A 2-3"
    assert result.loc["ramp", "x"] == pytest.approx(1200 / (1800 * 0.70))


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_stated_capacity_falls_with_the_lanes(method):
    result = rated(["b,07:00,07:15,incident,1"], road=changed("b", capacity=6000), method=method, impedance=False)
    assert capacities(result, "b") == [6000 * 0.74 * 2 / 3, 6000, 6000, 6000]


@pytest.mark.parametrize(
    ("segment", "cells", "share_left"),
    [("entry", {"hbs_type": "E 1-3"}, 0.74 * 2 / 3), ("b", {"hard_shoulder": 1}, 0.77 * 3 / 4)],
)
def test_where_the_lanes_do_not_tell_caf_holds_the_closure(segment, cells, share_left):
    result = rated([f"{segment},07:00,07:15,incident,1"], road=changed(segment, **cells), method="hbs")
    closed, *_, as_built = of(result, segment, "x_isolated")
    assert closed == pytest.approx(as_built / share_left)


@pytest.mark.parametrize("method", ["hbs", "hcm"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_of_one_period_gives_the_same_again(method, suffix, tmp_path):
    result = rated(["b,,,work_zone,1", "weave,,,incident,3", ",,,heavy_rain,"], periods=None, method=method)
    result.write(tmp_path / f"los{suffix}")
    assert_same(corridor.evaluate(tmp_path / f"los{suffix}", method=method).segments, result.segments, tolerance=1e-4)


def test_a_lane_that_a_fix_adds_is_there_during_a_closure():
    road = table("id,kind,lanes,length_m,ffs_mph,phf,heavy_pct\na,basic,2,1000,60,1,0")
    fixes = rated(["a,07:15,07:30,incident,1"], road=road).fixes()
    assert fixes.loc[fixes["lane_km"] == 2, "x"].item() == pytest.approx(3000 / (3 * 2300 * 0.70))


def test_the_commands(command):
    road = [corridor.sample("corridor"), "--demand", corridor.sample("corridor.day")]
    table(f"{HEADER}\nmeadow,07:00,08:00,incident,1").to_csv("events.csv", index=False)

    status, out, _ = command("evaluate", *road, "--events", "events.csv", "--explain", "meadow")
    assert status == 0 and "Incident (events.csv, row 2)" in out
    status, out, _ = command("compare", *road, "--events-b", "events.csv")
    assert status == 0 and "meadow" in out and "worse" in out
    status, _, err = command("evaluate", *road, "--events", "events.csv", "-o", "events.csv")
    assert status == 2 and "is an input" in err


def test_the_note_says_what_an_event_lowers():
    result = rated(["b,07:00,07:15,incident,1", ",07:15,07:30,heavy_rain,"])
    assert "lanes, caf lowered by the incident in this period" in result.explain("b", "07:00")
    assert "caf, saf lowered by the heavy rain in this period" in result.explain("b", "07:15")


def test_a_period_is_found_however_its_time_is_spelled():
    result = rated([], periods=["7:00", "7:30"])
    assert result.explain("b", "7:30") == result.explain("b", "7:30 am") == result.explain("b", "07:30")
    assert "no period '7:45'" in refusal(result.explain, "b", "7:45")

    dated = rated([], periods=DATED)
    assert dated.explain("b", "1:00") == dated.explain("b", "04.03.2025 1:00") == dated.explain("b", DATED[2])

    two_days = rated([], periods=list(pd.date_range("2025-03-03", periods=30, freq="h")))
    assert "Several periods start at '1:00'" in refusal(two_days.explain, "b", "1:00")
