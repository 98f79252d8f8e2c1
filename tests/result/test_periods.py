import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import SMALL, assert_same, chain, refusal, table, warned
from tests.random_networks import random_network, random_periods

RAMP = chain({"kind": "ramp", "lanes": 1})


@pytest.mark.parametrize("method", ["hbs", "hcm", "tp236"])
@pytest.mark.parametrize("seed", range(3))
def test_many_periods_give_exactly_what_each_gives_alone(seed, method):
    graph = random_network(seed)
    demand = random_periods(graph, 6, seed)
    together = corridor.evaluate(graph, demand, method).periods
    for t in demand.index:
        alone = corridor.evaluate(graph, demand.loc[[t]], method).periods
        part = together[together["period"] == t].reset_index(drop=True)
        pd.testing.assert_frame_equal(part, alone, check_exact=False, rtol=1e-12, atol=1e-14)


def test_blocks_and_threads_change_nothing(monkeypatch):
    graph = random_network(3)
    demand, steps = random_periods(graph, 90), []
    whole = corridor.evaluate(graph, demand)
    tables = whole.segments, whole.bottlenecks, whole.periods
    monkeypatch.setattr(
        "corridor.result.study.period_blocks", lambda _, n, *more: [slice(k, min(k + 7, n)) for k in range(0, n, 7)]
    )
    split = corridor.evaluate(graph, demand, progress=lambda _, done: steps.append(done))
    assert steps[-1] == 1 and len(steps) == 13
    for first, second in zip(tables, (split.segments, split.bottlenecks, split.periods), strict=True):
        pd.testing.assert_frame_equal(first, second)


def test_a_year_by_its_hours():
    hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    volumes = np.random.default_rng(1).permutation(8760) / 4
    result = corridor.evaluate(RAMP, pd.DataFrame({"0": volumes}, hours))
    row = result.segments.iloc[0]
    assert row["period"] == result.weakest["period"] == hours[volumes.argmax()]
    assert row["hours_a"] == 540 * 4 + 1 and row["hours_f"] == result.weakest["hours"] == 8759 - 1800 * 4
    assert row["x_nth"] == pytest.approx((8760 - 50) / 4 / 1800)
    assert sum(row[f"hours_{letter}"] for letter in "abcdef") == 8760


def test_quarter_hours():
    demand = table("period,0\n07:00,100\n07:15,400\n07:30,300\n07:45,200\n08:00,50")
    assert corridor.evaluate(RAMP, demand).weakest["volume"] == 400
    row = corridor.evaluate(RAMP, demand, per_period=True, nth_hour=1).segments.iloc[0]
    assert (row["volume"], row["hours_a"], row["x_nth"]) == (1600, 0.5, pytest.approx(400 / 1800))
    assert corridor.evaluate(RAMP, demand, between=("07:15", "07:45"), average=True).weakest["volume"] == 350
    assert "--period-minutes" in refusal(corridor.evaluate, RAMP, table("period,0\nam,1\npm,2"), per_period=True)


def test_bottlenecks_rank_by_letter_then_periods_then_ratio():
    ramps = table("id,kind,lanes,length_m,to\nonce,ramp,1,99,\noften,ramp,1,99,\nhigher,ramp,1,99,\nmild,ramp,1,99,")
    demand = table("period,once,often,higher,mild\n1,3000,1900,1950,1700\n2,100,1900,1850,1700\n3,100,100,100,1700")
    found = corridor.evaluate(ramps, demand).bottlenecks
    assert list(found["id"]) == ["higher", "often", "once", "mild"] and list(found["hours"]) == [2, 2, 1, 3]


def test_gaps_and_the_change_of_clocks():
    autumn = corridor.evaluate(
        RAMP, table("period,0\n2025-10-26 01:00,1\n2025-10-26 02:00,2\n2025-10-26 02:00,3\n2025-10-26 03:00,4")
    )
    assert list(autumn.periods["volume"]) == [1, 2, 3, 4] and warned(autumn, "clocks go back")
    spring = corridor.evaluate(
        RAMP, table("period,0\n2025-03-30 00:00,1\n2025-03-30 01:00,2\n2025-03-30 03:00,3\n2025-03-30 04:00,3")
    )
    assert warned(spring, "clocks go forward")
    assert warned(corridor.evaluate(RAMP, table("period,0\n06:00,1\n07:00,2\n08:00,2\n11:00,3")), "gaps of 2 periods")
    blank = corridor.evaluate(RAMP, table("period,0\n06:00,1\n07:00,\n08:00,3"))
    assert list(blank.periods["period"]) == ["06:00", "08:00"] and warned(blank, "1 of 3 periods are not rated")
    assert "repeats an earlier row" in refusal(
        corridor.evaluate, RAMP, table("period,0\n2025-06-03 02:00,1\n2025-06-03 02:00,2")
    )
    zoned = pd.DataFrame(
        {"0": [1.0, 2, 3, 4]}, pd.date_range("2025-10-26 01:00", periods=4, freq="h", tz="Europe/Berlin")
    )
    assert corridor.evaluate(RAMP, zoned).segments["hours_a"].iloc[0] == 4


def test_rows_and_columns_that_are_no_demand():
    road = table(SMALL.replace("entry", "mill-entry"))
    assert "row 3: 'Total' is no period" in refusal(corridor.evaluate, road, table("period,west\nam,1\npm,2\nTotal,3"))
    hours = "".join(f"\n{hour}:00,900" for hour in range(9))
    assert "but not 9:oo" in refusal(corridor.evaluate, road, table(f"period,west{hours}\n9:oo,900"))
    found = corridor.evaluate(road, table("period,West,Mill Entry,exit,Remarks\nam,900,100,,rain\npm,800,50,,"))
    assert list(found.periods["volume"][3::4]) == [500, 350]
    assert warned(found, "'Remarks' has no figures") and warned(found, "no figures for exit:off_volume")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_every_form_by_period_in_every_format(suffix, tmp_path):
    times = pd.to_datetime(["2025-03-14 07:00", "2025-03-14 07:15"])
    wide = pd.DataFrame({"period": times, "west": [2400, 1200], "entry": [700, 300], "exit": [500, 100]})
    columns = {"west": "volume", "entry": "on_volume", "exit": "off_volume"}
    long = pd.concat(wide[["period"]].assign(id=name, **{column: wide[name]}) for name, column in columns.items())
    moves = [
        ("west", "exit", wide["exit"]),
        ("west", "east", wide["west"] - wide["exit"]),
        ("entry", "east", wide["entry"]),
    ]
    moved = pd.concat(wide[["period"]].assign(origin=a, destination=b, volume=v, heavy_pct=10) for a, b, v in moves)
    expected = corridor.evaluate(table(SMALL), wide).periods
    assert list(expected["volume"]) == [2400, 3100, 3100, 2600, 1200, 1500, 1500, 1400]
    for frame in (wide, long, moved):
        path = tmp_path / f"demand{suffix}"
        {".csv": frame.to_csv, ".xlsx": frame.to_excel, ".parquet": frame.to_parquet}[suffix](path, index=False)
        found = corridor.evaluate(table(SMALL), path).periods
        assert_same(found, expected)
        assert list(found["period"].unique()) == ["2025-03-14 07:00", "2025-03-14 07:15"]


def test_figures_low_enough_to_be_vehicles_per_period_get_a_warning():
    quarters = table("period,west,entry:on,exit:off\n07:00,600,175,125\n07:15,500,150,100")
    assert warned(corridor.evaluate(table(SMALL), quarters), "low enough to be vehicles in 15 minutes")
    converted = corridor.evaluate(table(SMALL), quarters, per_period=True)
    assert not converted.warnings and converted.segments.loc["east", "volume"] == 4 * (600 + 175 - 125)
    assert not warned(corridor.evaluate(table(SMALL), table("period,west\n07:00,2400\n07:15,900")), "low enough")


def test_the_answer_and_the_map_say_what_each_bottleneck_causes():
    road = table("id,kind,lanes,length_m,to,capacity\na,basic,2,999,,1000\nb,basic,2,999,,1000")
    result = corridor.evaluate(road, table("period,a,b\nam,1100,500\npm,1200,950"))
    ax = result.plot()
    assert ax.get_title("left") == "Weakest element: a, causes F for 2 h"
    assert "2. b: causes E for 1 h" in [text.get_text() for text in ax.texts]
