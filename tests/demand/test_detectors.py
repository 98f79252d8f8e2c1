"""The check of detectors, and the fit's optimum. The figures are made up, unless they come from `data`."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

import corridor
from corridor.demand.counts.reasons import Reason
from corridor.demand.counts.speed_check import check_speeds
from corridor.read.traffic.periods import Periods
from tests.helpers import chain, data, table, warned

MERGE = table("id,kind,lanes,length_m,heavy_pct\nup,basic,2,1500,10\nentry,merge,2,250,\ndown,basic,2,1500,")
ONE = MERGE[:1]


def day(seed=0):
    """Quarter hours in veh/h, from a quiet night to a busy noon."""
    random = np.random.default_rng(seed)
    level = 0.03 + np.sin(np.linspace(0, np.pi, 96)) ** 2
    up = 4.0 * random.poisson(600 * level)
    on = 4.0 * random.poisson(60 * level)
    times = pd.date_range("2026-03-03", periods=96, freq="15min")
    return pd.DataFrame({"time": times, "up": up, "entry:on": on, "down": up + on})


def left_out(result):
    return result.counts[~result.counts["used"]].groupby(["id", "reason"]).size().to_dict()


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_day_loses_nothing(seed):
    assert not corridor.evaluate(MERGE, counts=day(seed)).counts["faulty"].any()


def test_a_dead_hour_is_left_out_unless_it_is_kept():
    counts = pd.DataFrame({"time": [f"{hour:02}:00" for hour in range(24)], "up": 1500, "entry:on": 300, "down": 1800})
    counts.loc[7, ["up", "entry:on", "down"]] = [2800, 700, 0]

    result = corridor.evaluate(MERGE, counts=counts)
    assert left_out(result) == {("down", "dead"): 1} and warned(result, "Dead: down (in 07:00)")
    assert result.weakest["los"] == "E" and result.weakest["volume"] == pytest.approx(2800 + 700, abs=0.1)

    kept = corridor.evaluate(MERGE, counts=counts, keep_suspect=True)
    assert kept.counts["used"].all() and kept.counts["faulty"].sum() == 1 and warned(kept, "still in the fit")


@pytest.mark.parametrize("network", [MERGE, ONE], ids=["with neighbours", "alone"])
@pytest.mark.parametrize(
    ("reason", "periods", "figure"),
    [("dead", 8, 0), ("stuck", 8, 2212), ("impossible for its lanes", 1, 9999), ("spike", 1, 5600)],
)
def test_each_fault_is_named(network, reason, periods, figure):
    counts = day()[["time", "up"]] if network is ONE else day()
    counts.loc[24 : 24 + periods - 1, "up"] = figure
    assert left_out(corridor.evaluate(network, counts=counts)) == {("up", reason): periods}


def test_the_mean_is_that_of_the_sound_figures():
    counts = day()[["time", "up"]]
    counts.loc[40:47, "up"] = 0
    mean = corridor.evaluate(ONE, counts=counts, average=True).weakest["volume"]
    assert mean == pytest.approx(counts["up"][counts["up"] > 0].mean(), abs=0.1)


def test_a_closed_ramp_and_a_closed_road_are_not_dead():
    counts = day()
    counts.loc[40:47, "entry:on"] = 0
    counts.loc[60:63, ["up", "entry:on"]] = 0
    counts["down"] = counts["up"] + counts["entry:on"]

    result = corridor.evaluate(MERGE, counts=counts)
    assert warned(result, "taken as closed") and not result.counts.query("id != 'entry:on'")["faulty"].any()
    assert result.counts.query("id == 'entry:on'")["used"].to_numpy()[40:48].all()


@pytest.mark.parametrize("figures", [(3500, 1700), (1700, 3500)])
def test_of_two_counts_equally_to_blame_the_high_one_stays(figures):
    road = table("id,kind,lanes,length_m\na,basic,2,999\nb,basic,2,999")
    result = corridor.evaluate(road, counts=pd.DataFrame({"id": ["a", "b"], "volume": figures}))
    assert list(result.segments["volume"]) == pytest.approx([3500, 3500], abs=0.1) and result.counts["faulty"].all()


def counts_along_a_road(*volumes):
    road = chain(*({"kind": "basic", "lanes": 3} for _ in volumes))
    return corridor.evaluate(road, counts=pd.DataFrame({"id": list(road), "volume": volumes}))


def test_two_neighbours_that_bear_each_other_out_stay_in():
    result = counts_along_a_road(*[3000] * 6, 4500, 4500)
    assert result.counts["used"].all() and result.counts["faulty"].sum() == 2


def test_a_letter_does_not_get_better_in_silence():
    # With the high count, the flow would be about the mean, 3,500.
    assert warned(counts_along_a_road(3000, 3000, 5000, 3000), "by up to 500 veh/h. The letter there may be too good")
    assert not warned(counts_along_a_road(3000, 3000, 1000, 3000), "too good")


def test_a_queue_between_two_stations_is_no_fault():
    # 800 veh/h for a quarter of an hour are 200 vehicles, on 3.5 lane-km between the stations.
    counts = day()
    counts.loc[48, "down"] -= 800
    counts.loc[49, "down"] += 800
    assert not corridor.evaluate(MERGE, counts=counts).counts["faulty"].any()

    counts.loc[40:47, "down"] -= 800
    assert ("down", "at odds with its neighbours") in left_out(corridor.evaluate(MERGE, counts=counts))


def test_speeds_may_drop_but_not_stick():
    speeds = np.random.default_rng(0).normal(105, 3, 96).round(1)
    speeds[10:12] = [0, 255]
    speeds[30] = 18.5
    speeds[50:70] = 104.6
    periods = Periods(np.arange(96), np.full(96, 15.0), 15.0 * np.arange(96))

    reasons = check_speeds({"a": speeds, "made up": np.full(96, 100.0)}, periods)
    expected = {10: Reason.DEAD, 11: Reason.IMPOSSIBLE} | dict.fromkeys(range(50, 70), Reason.STUCK)
    assert {period: reason for period, reason in enumerate(reasons["a"]) if reason} == expected
    assert not reasons["made up"].any()


@pytest.mark.parametrize("seed", range(5))
def test_a_long_noisy_road_is_fitted_as_scipy_fits_it(seed):
    # The unknowns are the entry and the ramps. Every mainline flow is counted, and two ramps in three.
    random = np.random.default_rng(seed)
    unknowns = np.eye(25)
    rows = [("b", "basic")]
    design = {"b": unknowns[0]}
    mainline = unknowns[0]
    for ramp in range(1, 25):
        kind, side, sign = ("merge", "on", 1) if ramp % 2 else ("diverge", "off", -1)
        rows += [(f"j{ramp}", kind), (f"b{ramp}", "basic")]
        mainline = mainline + sign * unknowns[ramp]
        design[f"b{ramp}"] = mainline
        if ramp % 3:
            design[f"j{ramp}:{side}"] = unknowns[ramp]

    matrix = np.array(list(design.values()))
    counts = matrix @ np.append(6000, random.uniform(100, 700, 24)) * random.uniform(0.75, 1.25, len(matrix))
    weights = np.maximum(matrix @ nnls(matrix, counts)[0], 100) ** -0.5
    expected = matrix @ nnls(matrix * weights[:, None], counts * weights)[0]

    road = pd.DataFrame(rows, columns=["id", "kind"]).assign(lanes=4, length_m=400)
    result = corridor.evaluate(road, counts=pd.DataFrame({"id": list(design), "volume": counts}), keep_suspect=True)
    assert list(result.counts.set_index("id").loc[list(design), "fitted"]) == pytest.approx(expected, abs=0.5)


def test_few_figures_of_sr57_are_left_out():
    result = corridor.evaluate(data("sr57n/segments.csv"), counts=data("sr57n/counts_2019-10-08.csv"))
    assert result.counts["used"].mean() > 0.99


def test_the_faulty_stations_of_i210_are_found():
    faulty = [772902, 717657, 717642]
    stations = pd.read_csv(data("i210w/stations.csv")).set_index("vds")["link_id"]
    healthy_links = pd.read_csv(data("i210w/counts_2014-02-04.csv"))["id"]
    chosen = stations[stations.isin(healthy_links) | stations.index.isin(faulty)]

    flows = pd.read_csv(data("i210w/flow_speed_5min.csv.gz"), parse_dates=["time"])
    flows = flows.pivot(index="time", columns="vds", values="flow_vph").loc["2014-02-04", chosen.index]
    counts = flows.resample("15min").mean().set_axis(list(chosen.astype(str)), axis=1).reset_index()

    share_left_out = 1 - corridor.evaluate(data("i210w/links.csv"), counts=counts).counts.groupby("id")["used"].mean()
    faulty_links = stations[faulty].astype(str)
    assert (share_left_out[faulty_links] > 0.15).all() and share_left_out.drop(faulty_links).mean() < 0.05


def test_where_all_counts_scatter_none_is_left_out_but_a_gross_one():
    road = table("id,kind,lanes,length_m\n" + "\n".join(f"b{number},basic,4,600" for number in range(16)))
    volumes = [6000] * 10 + [4400, 7700, 4500, 7600, 4300, 2000]
    order = np.random.default_rng(1).permutation(16)
    counts = corridor.evaluate(road, counts=road[["id"]].assign(volume=np.array(volumes)[order])).counts

    assert list(counts["count"][~counts["used"]]) == [2000]
    assert counts["faulty"].sum() >= 4
