"""What a user is told of queues over time, and the design questions with them."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import refusal, table, warned
from tests.queues.roads import NO_DROP, by_hours, column, delay, follow, narrowing, rush

TWO_NECKS = """id,kind,lanes,length_m,capacity
    a0,basic,3,6000,6000
    first,basic,2,500,3600
    open,basic,3,6000,6000
    second,basic,2,500,3900"""


def in_one_line(result):
    return " ".join(str(result).split())


def test_the_answer_comes_first():
    road = narrowing((8000, 300, 700)).assign(kind=["basic", "diverge", "basic", "basic", "basic"])
    result = follow(road, rush(a1=[0] * 6), defaults=NO_DROP)

    # 600 vehicles at 118 * 3 * (1 - 3600 / 6000) a kilometre.
    assert in_one_line(result).startswith(
        "The basic segment neck breaks down at 07:00. Its queue reaches 4.2 km at 08:00, blocks the exit a1, "
        "clears at 09:00 and costs 600 vehicle-hours."
    )


def test_the_sample_morning_backs_through_a_loop_onto_the_other_motorway():
    result = follow(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"))

    assert result.weakest["id"] == "S-entry"
    assert {"W-loop", "W-exit", "W-in"} <= set(result.weakest["reaches"].split("; "))
    assert result.warnings == []


def test_the_worksheet_counts_vehicles_in_out_and_stored():
    lines = follow(narrowing((9000,)), rush(), defaults=NO_DROP).explain("a0").splitlines()
    rows = [line.split() for line in lines]

    assert ["07:00", "4200.0", "3600.0", "600.0", "0.0", "300.0"] in [row[:6] for row in rows]
    assert ["08:00", "3000.0", "3600.0", "0.0", "0.0", "300.0"] in [row[:6] for row in rows]
    assert "  The cause is neck." in lines


def test_the_travel_time_along_a_route():
    result = follow(narrowing((9000,)).assign(ffs_mph=80 / 1.609344), rush(), defaults=NO_DROP)

    # All run at 80 km/h. In the jam, 300 vehicle-hours are shared by 3,600 vehicles.
    free_minutes = 10 / 80 * 60
    assert list(result.route()["travel_time_min"]) == pytest.approx(free_minutes + np.array([0, 5, 5, 0, 0, 0]))


def test_a_hidden_bottleneck_and_the_fix_that_uncovers_it():
    graph = corridor.read_network(table(TWO_NECKS))
    before = follow(graph, rush(), defaults=NO_DROP)

    hidden = before.hidden("E").loc["second"]
    assert hidden[["hidden", "held_by", "los", "los_served"]].tolist() == [True, "first", "F", "E"]
    assert hidden["served"] == pytest.approx(3600)

    # Behind the second neck 300 vehicles would gather, and leave in a third of an hour.
    fixes = before.fixes("E")
    assert list(fixes["delay_saved_h"]) == sorted(fixes["delay_saved_h"], reverse=True)
    nx.set_node_attributes(graph, {"first": {"capacity": 5400}})
    after = follow(graph, rush(), defaults=NO_DROP)

    assert after.weakest["id"] == "second"
    assert delay(after) == pytest.approx(200, rel=1e-4)
    comparison = corridor.compare(before, after)
    assert comparison.table[["delay_h_a", "delay_h_b"]].sum().tolist() == pytest.approx([600, 200], rel=1e-4)
    assert "400 vehicle-hours less" in str(comparison)


def test_a_fix_names_the_bottleneck_that_takes_over():
    road = table(TWO_NECKS).assign(kind=["basic", "basic", "merge", "basic"])
    fixes = follow(road, rush(open=[0] * 6), defaults=NO_DROP).fixes("E", top=1)

    assert fixes.iloc[0][["id", "measure", "next", "takes_over"]].tolist() == [
        "first",
        "another through lane",
        "second",
        "second",
    ]
    assert fixes.iloc[0]["delay_saved_h"] == pytest.approx(600 - 200, rel=1e-4)


def test_headroom_ends_where_a_queue_arrives():
    demand = by_hours({"a0": [1000, 3000, 1000, 1000]})
    headroom = follow(narrowing((3000, 1000)), demand, defaults=NO_DROP).headroom("E").set_index("id")

    # The neck is full at 20 %. The kilometre before it holds 141.6 vehicles, which is 4.7 % more.
    assert headroom.loc["neck", "growth_capacity_pct"] == pytest.approx(20, abs=0.01)
    assert headroom.loc[["neck", "a1", "a0"], "growth_queue_pct"].tolist() == pytest.approx([21, 21, 25])
    assert headroom.loc["a1", "growth_capacity_pct"] == pytest.approx(100, abs=0.01)
    assert 21 < headroom.loc["a1", "growth_target_pct"] < 30


def test_the_option_is_named_only_where_it_would_help():
    def names_it(demand):
        return "--queues tells" in in_one_line(corridor.evaluate(narrowing(), demand))

    assert names_it(rush())
    assert not names_it(by_hours({"a0": [3000, 3500]}))
    assert not names_it(rush().assign(period=list("uvwxyz")))
    assert not names_it(rush()[1:2])


@pytest.mark.parametrize(
    ("periods", "options", "needed"),
    [
        (["07:00"], {}, "several periods"),
        (["07:00", "08:00"], {"average": True}, "leave out --average"),
        (["am", "pm"], {"period_minutes": 60}, "plain labels"),
        ([1, 2], {}, "--period-minutes"),
        (["07:00", "17:00"], {}, "--period-minutes"),
        (["07:00-08:00", "07:15-08:15"], {}, "begins before"),
    ],
)
def test_it_says_what_is_needed(periods, options, needed):
    demand = pd.DataFrame({"period": periods, "a0": 4200})
    assert needed in refusal(follow, narrowing(), demand, **options)


def test_a_gap_starts_with_an_empty_road_and_the_vehicles_left_are_told():
    demand = pd.DataFrame({"period": ["06:00", "07:00", "16:00", "17:00"], "a0": [3000, 4200, 3900, 3000]})
    result = follow(narrowing(), demand, defaults=NO_DROP)

    assert list(column(result, "delay_h").sum(axis=1)) == pytest.approx([0, 300, 150, 75])
    assert warned(result, "600 vehicles at the end of period 07:00")
    assert warned(result, "starts empty in 16:00")
    assert result.weakest["end"] is None


def test_a_night_runs_on_through_midnight():
    demand = pd.DataFrame({"period": ["22:00", "23:00", "00:00"], "a0": [3000, 4200, 3000]})
    assert follow(narrowing(), demand, defaults=NO_DROP).weakest[["start", "end"]].tolist() == ["23:00", "01:00"]


def test_counts_are_not_demand():
    result = corridor.evaluate(narrowing(), counts=rush(), queues=True)
    assert warned(result, "counts taken in a jam")


def test_without_the_option_its_columns_get_a_note():
    segments = corridor.evaluate(narrowing(capacity_drop_pct=5), rush()).segments

    assert "capacity_drop_pct is not used without --queues" in segments.loc["neck", "notes"]
    assert "served" not in segments
    assert segments.loc["neck", "capacity_vph"] == 3600


def test_lanes_by_period_hold_without_queues_too():
    road = narrowing().drop(columns="capacity").assign(lanes=3)
    result = corridor.evaluate(road, by_hours({"a0": [3700] * 3, "neck:lanes": [3, 2, 3]}))

    assert list(column(result, "x")["neck"]) == pytest.approx([3700 / 5300, 1, 3700 / 5300])
    assert result.headroom("E").set_index("id").loc["neck", "growth_capacity_pct"] == pytest.approx(0, abs=0.01)
    assert "2 lanes" in result.explain("neck")


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_an_export_gives_the_same_again_and_json_is_strict(method, tmp_path):
    result = follow(narrowing(jam_density_pcmiln=150), rush(), method)
    result.write(tmp_path / "out.csv")
    result.write(tmp_path / "out.json", tables={"route": result.route()})

    again = follow(tmp_path / "out.csv", rush(), method)
    assert list(again.periods["queue_m"]) == pytest.approx(list(result.periods["queue_m"]))
    assert list(again.segments.columns) == list(result.segments.columns)
    assert json.loads((tmp_path / "out.json").read_text())["weakest"]["end"] == "10:27"


def test_other_lanes_beside_a_stated_capacity_get_a_warning():
    result = follow(narrowing(), rush(**{"neck:lanes": [2, 1, 2, 2, 2, 2]}))
    assert warned(result, "'neck' states its capacity, which other lanes do not change")


@pytest.mark.parametrize(
    "periods",
    [
        pd.date_range("2024-03-31", periods=6, freq="h", tz="Europe/Berlin"),
        pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Berlin"),
        pd.date_range("2024-03-10", periods=6, freq="h", tz="America/New_York"),
        pd.Index([600, 700, 800, 900, 1000, 1100]),
    ],
)
def test_periods_follow_one_another_through_a_clock_change_or_by_any_step(periods):
    demand = rush().drop(columns="period").set_axis(periods.rename("period"))
    assert delay(follow(narrowing(), demand, period_minutes=60)) == pytest.approx(1469, abs=0.5)


def test_a_failure_by_impedance_alone_is_not_hidden():
    result = follow(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"))
    hidden = result.hidden()

    assert result.periods.query("id == 'N-weave'")["x"].max() > 1
    assert not hidden.loc["N-weave", "hidden"]


def test_a_short_queue_on_a_long_segment_gets_a_note():
    cells = follow(narrowing((20_000,)), rush(), defaults=NO_DROP).periods.set_index(["period", "id"])
    assert "a queue covers less than half of it" in cells.loc[("07:00", "a0"), "notes"]


def test_movements_say_that_they_take_no_changes_to_the_road():
    demand = rush().rename(columns={"a0": "volume"}).assign(origin="a0", destination="beyond", **{"neck:caf": 0.5})
    assert warned(follow(narrowing(), demand), "neck:caf is not used")


def test_a_queue_that_moves_up_to_a_segment_within_capacity_keeps_its_cause():
    road = """id,kind,lanes,length_m,capacity
        a,basic,3,3000,6000
        crash,basic,3,500,6000
        neck,basic,2,500,3600"""
    demand = by_hours({"a": [3500, 3500, 2000, 2000], "crash:caf": [0.55, 1, 1, 1]})
    result = follow(road, demand)

    assert column(result, "queue_veh")["crash"].max() > 10
    assert list(result.bottlenecks["id"][result.bottlenecks["delay_h"] > 0]) == ["crash"]
