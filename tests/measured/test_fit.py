import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor
from corridor.read.traffic.periods import period_text
from tests.helpers import refusal, table, warned
from tests.measured import real_days
from tests.measured.days import (
    BRANCHED,
    VALLEY,
    VALLEY_STATIONS,
    measure,
    peak,
    quarter_hours,
    valley_day,
    with_capacity,
)
from tests.random_networks import random_network, random_periods


def replay(fit, method="hbs"):
    return corridor.evaluate(fit.segments, fit.demand, method, queues=True)


def f1(result, speeds):
    """Worked out here, from the result's own table."""
    in_kmh = [
        frame.assign(kmh=frame.get("speed_kmh", frame.get("speed_mph", 0) * 1.609344))
        for frame in (result.periods, speeds)
    ]
    both = in_kmh[0].assign(period=lambda rows: rows["period"].map(period_text)).merge(in_kmh[1], on=["id", "period"])
    assert len(both) == len(speeds)

    modelled = both["kmh_x"] < 65
    measured = both["kmh_y"] < 65
    return 2 * (modelled & measured).sum() / (modelled.sum() + measured.sum())


def delay(result):
    return result.periods["delay_h"].sum()


def capacity(fit, segment):
    return fit.factors.set_index("id").loc[segment, "fitted_capacity_vph"]


@pytest.fixture(scope="module")
def valley():
    counts, speeds, truth = valley_day()
    return corridor.fit(table(VALLEY), counts, speeds), speeds, truth


@pytest.mark.parametrize(("true_vph", "seed", "method"), [(3100, 1, "hbs"), (3250, 2, "hbs"), (3150, 3, "hcm")])
def test_a_known_capacity_is_recovered_despite_noise_and_a_dead_detector(true_vph, seed, method):
    counts, speeds, truth = valley_day(true_vph, seed=seed)
    counts.loc[counts["id"] == "weir", "volume"] = 0
    speeds.loc[speeds["id"] == "weir", "speed_kmh"] = 0

    fit = corridor.fit(table(VALLEY), counts, speeds, method)
    result = replay(fit, method)

    assert fit.measured.weakest["id"] == result.weakest["id"] == "viaduct"
    assert capacity(fit, "viaduct") == pytest.approx(true_vph, rel=0.025)
    assert delay(result) == pytest.approx(delay(truth), rel=0.2)
    assert f1(result, speeds[speeds["id"] != "weir"]) >= 0.85


def test_a_queue_that_branches_is_fitted_on_both_roads():
    periods = quarter_hours()
    demand = pd.DataFrame(
        {"period": periods, "a1": 2500 * peak(periods), "b1": 2200 * peak(periods), "fork:off_pct": 30}
    )
    road = with_capacity(BRANCHED, "b5", 2650).assign(
        ramp_share_pct=lambda rows: np.where(rows["id"] == "join", 24, np.nan)
    )
    stations = ["a1", "a2", "a3", "a4", "a5", "link", "b1", "b2", "b3", "b4", "b5", "b6"]
    counts, speeds, truth = measure(road, demand, stations)
    assert (speeds.groupby("id")["speed_kmh"].min()[["a4", "b3"]] < 50).all()

    fit = corridor.fit(table(BRANCHED), counts, speeds)
    result = replay(fit)
    assert fit.measured.weakest["id"] == "b5" and capacity(fit, "b5") == pytest.approx(2650, rel=0.025)
    assert delay(result) == pytest.approx(delay(truth), rel=0.2)
    assert f1(result, speeds) >= 0.8


def test_a_jam_that_stands_when_the_window_opens():
    counts, speeds, truth = valley_day()
    fit = corridor.fit(table(VALLEY), counts, speeds, between=("08:00", "11:00"))

    late = truth.periods[truth.periods["period"] >= "08:00"]
    assert late["queue_veh"][late["period"] == "08:00"].sum() > 200

    # The model fills its empty road in the first period, which so has half its delay.
    missing_h = late["delay_h"][late["period"] == "08:00"].sum() / 2
    assert delay(replay(fit)) == pytest.approx(late["delay_h"].sum() - missing_h, rel=0.15)
    assert capacity(fit, "viaduct") == pytest.approx(3200, rel=0.025)
    assert f1(replay(fit), speeds[speeds["period"] >= "08:00"]) >= 0.8


def test_a_queue_from_beyond_the_edge_gets_a_segment_that_is_no_bottleneck_to_fix():
    counts, speeds, _ = valley_day()
    road = table(VALLEY)[:12]
    road["geometry"] = [f"LINESTRING ({10 + 0.01 * row} 52, {10.01 + 0.01 * row} 52)" for row in range(12)]
    speeds = speeds[speeds["id"].isin(road["id"])]
    fit = corridor.fit(road, counts[counts["id"].str.split(":").str[0].isin(road["id"])], speeds)

    added = fit.segments.loc["beyond-abbey"]
    assert (added["length_m"], added["fit_role"], fit.segments.loc["abbey", "to"]) == (200, "edge", "beyond-abbey")
    assert added.geometry.coords[0] == fit.segments.loc["abbey"].geometry.coords[-1]

    result = replay(fit)
    assert result.weakest["id"] == "beyond-abbey" and f1(result, speeds) >= 0.85
    assert "beyond-abbey" not in set(result.fixes()["id"])


def test_a_large_uncounted_exit_keeps_its_share():
    counts, speeds, _ = valley_day()
    fit = corridor.fit(table(VALLEY), counts[counts["id"].isin(VALLEY_STATIONS)], speeds)
    assert fit.demand["abbey-exit:off_pct"].mean() == pytest.approx(16, abs=2)
    assert capacity(fit, "viaduct") == pytest.approx(3200, rel=0.03)


def test_a_ring_road_is_fitted():
    ring = """id,kind,lanes,length_m,to,speed_limit_kmh
        in,merge,3,250,a,100
        a,basic,3,1500,b,100
        b,basic,3,1500,neck,100
        neck,basic,2,500,c,100
        c,basic,2,800,out,100
        out,diverge,2,250,d,100
        d,basic,2,2500,in,100"""
    periods = quarter_hours()
    demand = pd.DataFrame({"period": periods, "in": 1250 * peak(periods), "out:off_pct": 40})
    counts, speeds, truth = measure(with_capacity(ring, "neck", 2900), demand, ["a", "b", "neck", "c", "d"], ["in:on"])

    fit = corridor.fit(table(ring), counts, speeds)
    assert capacity(fit, "neck") == pytest.approx(2900, rel=0.03)
    assert delay(replay(fit)) == pytest.approx(delay(truth), rel=0.3)


def measured_everywhere(result):
    cells = result.periods
    return cells[["id", "period"]].assign(volume=cells["served"]), cells[["id", "period", "speed_kmh"]]


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_an_interchange_with_loops_and_weaves_is_fitted(method):
    truth = corridor.evaluate(corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning"), queues=True)
    counts, speeds = measured_everywhere(truth)
    fit = corridor.fit(corridor.sample("cloverleaf"), counts, speeds, method)

    on_the_roads_h = fit.measured.periods["measured_delay_h"].sum()
    assert delay(replay(fit, method)) == pytest.approx(on_the_roads_h, rel=0.35)
    assert f1(replay(fit, method), speeds) >= 0.75


@pytest.mark.parametrize("seed", range(4))
def test_any_network_is_fitted_and_its_replay_carries_the_counted_traffic(seed):
    graph = random_network(seed)
    demand = random_periods(graph, 8, seed).assign(period=quarter_hours(hours=2))
    counts, speeds = measured_everywhere(corridor.evaluate(graph, demand, queues=True))
    result = replay(corridor.fit(graph, counts, speeds))

    assert result.periods["served"].sum() == pytest.approx(counts["volume"].sum(), rel=0.1)


def test_the_scores_are_those_of_the_written_tables(valley, tmp_path):
    fit, speeds, _ = valley
    fit.write(tmp_path / "new" / "fit")
    result = corridor.evaluate(tmp_path / "new/fit/segments.csv", tmp_path / "new/fit/demand.csv", queues=True)

    scores = fit.scores.iloc[0]
    assert list(fit.scores["score"]) == ["replay"] and "no forecast" in repr(fit)
    assert scores["f1"] == pytest.approx(f1(result, speeds))
    assert scores["delay_h"] == pytest.approx(delay(result))
    assert not [name for name in fit.demand if name.endswith(":saf")]
    assert (fit.segments["capacity_drop_pct"] == 0).all() and "capacity" not in fit.segments


def test_a_saving_is_a_range_by_fixes_and_by_compare(valley):
    before = replay(valley[0])
    fixes = before.fixes()
    assert fixes["delay_saved_h"].is_monotonic_decreasing
    assert fixes["delay_saved_h"].between(fixes["delay_saved_low_h"], fixes["delay_saved_high_h"]).all()

    fix = fixes[(fixes["id"] == "viaduct") & fixes["measure"].str.startswith("another through lane")].iloc[0]
    assert fix["delay_saved_low_h"] > 0.9 * delay(before)

    # The ford has no queue of its own: its lane saves delay only as it runs over the viaduct.
    assert "another through lane, over viaduct too" in set(fixes.loc[fixes["id"] == "ford", "measure"])
    assert "viaduct" not in fix["measure"]

    graph = corridor.read_network(valley[0].segments)
    nx.set_node_attributes(graph, fix["changes"])
    comparison = corridor.compare(before, corridor.evaluate(graph, valley[0].demand, queues=True))
    assert comparison.delay_saved_h == pytest.approx((fix["delay_saved_low_h"], fix["delay_saved_high_h"]))
    assert "Demand is held fixed" in " ".join(repr(comparison).split())


def test_a_head_in_anothers_queue_is_tried_together_with_it():
    road = """id,kind,lanes,length_m,capacity
        a,basic,3,4000,
        first,basic,2,500,3050
        in,merge,2,250,
        out,diverge,2,250,
        second,basic,2,500,3000
        c,basic,3,500,"""
    demand = pd.DataFrame({"period": quarter_hours(6, 3), "a": [3500] * 4 + [2000] * 8, "in": 0, "out": 0})
    result = corridor.evaluate(table(road), demand, queues=True, defaults={"capacity_drop_pct": 0})
    fixes = result.fixes()

    assert fixes["delay_saved_h"][0] == pytest.approx(delay(result))
    assert {"first", "second"} <= set(fixes["changes"][0]) and ", and at " in fixes["measure"][0]


def test_several_days_are_each_predicted_from_the_others():
    levels = {"2026-03-02": 1.0, "2026-03-03": 1.03, "2026-03-04": 0.8}
    days = [valley_day(date=date, level=level, seed=seed) for seed, (date, level) in enumerate(levels.items())]
    speeds = pd.concat([day[1] for day in days])
    fit = corridor.fit(table(VALLEY), pd.concat([day[0] for day in days]), speeds)
    scores = fit.scores.set_index(["score", "day"])

    assert scores.loc["prediction", "2026-03-03"]["fitted_on"] == "2026-03-02, 2026-03-04"
    assert (scores.loc["replay"]["f1"][:2] >= 0.85).all()

    # The third day has no jam. So no station is jammed on most of the first day's others, and its own is all wrong.
    assert list(scores.loc["no model"]["f1"]) == [0, 0, 0]
    assert scores.loc["prediction", "2026-03-04"]["delay_h"] > 100 > scores.loc["replay", "2026-03-04"]["delay_h"]


def test_wrong_lanes_give_a_factor_far_from_1_and_a_warning():
    counts, speeds, _ = valley_day()
    road = table(VALLEY)
    road.loc[road["id"].isin(["weir"]), "lanes"] = 1
    fit = corridor.fit(road, counts, speeds)

    assert fit.factors.set_index("id").loc["weir", "check_lanes"] and warned(fit, "Check the lanes")
    assert f1(replay(fit), speeds) >= 0.8


def test_fitted_tables_warn_of_another_method_or_no_queues(valley):
    fit = valley[0]
    assert warned(replay(fit, "hcm"), "was fitted with --method hbs")
    assert warned(corridor.evaluate(fit.segments, fit.demand), "was fitted for --queues")
    assert not warned(replay(fit), "was fitted")


def test_a_day_without_a_queue_is_fitted_and_said_to_be_that():
    counts, speeds, _ = valley_day(level=0.8)
    fit = corridor.fit(table(VALLEY), counts, speeds)
    assert warned(fit, "No queue was measured") and delay(replay(fit)) == 0


def test_what_a_fit_needs_is_named():
    counts, speeds, _ = valley_day()
    assert "needs speeds" in refusal(corridor.fit, table(VALLEY), counts)
    assert "needs counts" in refusal(corridor.fit, table(VALLEY), None, speeds)

    one_period = [frame[frame["period"] == "08:00"] for frame in (counts, speeds)]
    assert "follow one another" in refusal(corridor.fit, table(VALLEY), *one_period)


def test_neither_an_input_nor_an_edited_table_is_lost(command, tmp_path):
    counts, speeds, _ = valley_day()
    for name, frame in {"segments": table(VALLEY), "counts": counts, "speeds": speeds}.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    arguments = [
        "fit",
        tmp_path / "segments.csv",
        "--counts",
        tmp_path / "counts.csv",
        "--speeds",
        tmp_path / "speeds.csv",
    ]

    status, _, errors = command(*arguments, "-o", tmp_path)
    assert status == 2 and "is an input" in errors

    command(*arguments, "-o", tmp_path / "fit")
    edited = (tmp_path / "fit/segments.csv").read_text().replace("basic,2", "basic,3")
    (tmp_path / "fit/segments.csv").write_text(edited)

    _, printed, _ = command(*arguments, "-o", tmp_path / "fit", "--json")
    assert (tmp_path / "fit/segments.old1.csv").read_text() == edited
    assert not (tmp_path / "fit/demand.old1.csv").exists()
    assert json.loads(printed)["scores"][0]["score"] == "replay"


def test_sr57_is_replayed_and_a_fourth_lane_saves_over_half():
    network, counts, speeds = real_days.sr57()
    fit = corridor.fit(network, counts, speeds)
    result = replay(fit)

    assert f1(result, pd.read_csv(speeds)) >= 0.8
    assert delay(result) == pytest.approx(fit.measured.periods["measured_delay_h"].sum(), rel=0.2)

    fixes = result.fixes()
    fourth_lane = fixes[[changes.get("pm4.52") == {"lanes": 4} for changes in fixes["changes"]]]
    assert fourth_lane.loc[fourth_lane["id"] == "pm4.52", "delay_saved_low_h"].max() > delay(result) / 2


@pytest.mark.parametrize("date", real_days.I210_DAYS)
def test_an_i210_morning_has_both_heads_and_is_replayed(date):
    network, counts, speeds = real_days.i210([date])
    fit = corridor.fit(network, counts, speeds)
    result = replay(fit)

    heads = fit.measured.bottlenecks.dropna(subset="delay_h")
    km = heads["id"].str.removeprefix("km").astype(float)
    assert km.between(6.8, 9.1).any() and km.between(16.3, 19.4).any()
    assert f1(result, speeds) >= 0.85
    assert delay(result) == pytest.approx(fit.measured.periods["measured_delay_h"].sum(), rel=0.2)
