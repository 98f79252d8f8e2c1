"""How long a period is, what unit its figures have, and their mean. All figures are made up."""

import pandas as pd
import pytest

import corridor
from corridor import limits
from tests.helpers import SMALL, chain, rate, refusal, table, warned

RAMP = chain({"kind": "ramp", "lanes": 1})
MERGE = """id,kind,lanes,length_m,volume,heavy_pct,on_volume
    west,basic,2,1500,2400,20,
    entry,merge,2,250,,,700
    east,basic,2,2000,,,"""


def on_a_ramp(labels, figures=300, **options):
    return corridor.evaluate(RAMP, pd.DataFrame({"period": labels, "0": figures}), **options)


@pytest.mark.parametrize(
    ("labels", "option", "minutes"),
    [
        (["06:00-07:00", "07:00-08:00", "08:00-08:15"], None, [60, 60, 15]),
        (["06:00-09:00", "09:00-15:00"], None, [180, 360]),
        (["07:00-07:14", "07:15-07:29"], None, [15, 15]),
        (["07:00:00-07:14:59", "07:15:00-07:29:59"], None, [15, 15]),
        (["07:00:00-07:00:59", "23:00:00-23:59:59"], None, [1, 60]),
        (["07:00:00-07:00:29", "07:00:30-07:01:00"], None, [0.5, 0.5]),
        (["07:00-07:15", "07:15-07:30"], 60, [15, 15]),
        (["06:00", "08:00", "10:00"], None, [120, 120, 120]),
        (["07:00", "07:15"], 60, [15, 15]),
        (["07:00", "08:00"], 15, [15, 15]),
        (["07:00", "17:00"], 30, [30, 30]),
        (["am", "pm"], 180, [180, 180]),
    ],
)
def test_the_length_of_each_period(labels, option, minutes):
    result = on_a_ramp(labels, per_period=True, period_minutes=option)

    assert list(result.periods["volume"]) == pytest.approx([300 * 60 / length for length in minutes])
    assert result.segments.filter(like="hours_").iloc[0].sum() == pytest.approx(sum(minutes) / 60)


def test_an_option_at_odds_with_the_times_gets_a_warning():
    assert warned(on_a_ramp(["07:00-07:15", "07:15-07:30"], period_minutes=60), "is not used")
    assert warned(on_a_ramp(["07:00", "07:15"], period_minutes=60), "is not used")
    assert warned(on_a_ramp(["07:00", "08:00"], period_minutes=15), "counts as only 15")
    assert not warned(on_a_ramp(["07:00", "07:15"], period_minutes=15), "--period-minutes")


@pytest.mark.parametrize("labels", [["07:00", "17:00"], ["07:00", "12:00", "17:00"]])
def test_hours_picked_from_a_day_tell_no_length(labels):
    assert on_a_ramp(labels).segments["hours_a"].iloc[0] == len(labels)
    assert "--period-minutes" in refusal(on_a_ramp, labels, per_period=True)


def test_figures_that_are_spread_over_long_blocks_by_a_guess_get_a_warning():
    labels = ["08:00", "12:00", "16:00"]

    assert warned(on_a_ramp(labels, per_period=True), "by 4. If each is a single hour, give --period-minutes 60")
    assert on_a_ramp(labels, per_period=True, period_minutes=60).weakest["volume"] == 300
    assert on_a_ramp(labels, per_period=True, period_minutes=240).warnings == []
    assert on_a_ramp(["08:00-12:00", "12:00-16:00", "16:00-20:00"], per_period=True).warnings == []


def test_uneven_times_are_not_converted():
    labels = ["05:00", "06:00", "07:00", "08:00", "08:15"]
    assert "Write each as a range" in refusal(on_a_ramp, labels, per_period=True)
    assert warned(on_a_ramp(labels), "differ in length")
    assert warned(on_a_ramp(["06:00-09:00", "07:00-08:00"]), "overlap")


def test_uneven_periods_count_by_their_length():
    labels = ["06:00-06:15", "06:15-07:00", "07:00-10:00"]
    figures = [1700, 1200, 400]

    assert on_a_ramp(labels, figures, nth_hour=1).segments["x_nth"].iloc[0] == pytest.approx(1200 / 1800)
    assert on_a_ramp(labels, figures, nth_hour=2).segments["x_nth"].iloc[0] == pytest.approx(400 / 1800)
    assert on_a_ramp(labels, figures, average=True).weakest["volume"] == (1700 * 15 + 1200 * 45 + 400 * 180) / 240

    # The PHF is 1 for the two periods under an hour. A ramp lane has 2000 pc/h.
    by_hcm = on_a_ramp(labels, figures, method="hcm").periods
    assert list(by_hcm["x"]) == pytest.approx([1700 / 2000, 1200 / 2000, 400 / 0.94 / 2000])


def test_a_movement_that_a_period_lacks_counts_as_0_in_the_mean():
    movements = table("""period,origin,destination,volume
        07:00,west,east,2000
        07:00,entry:on,east,1200
        08:00,west,east,2000""")
    result = corridor.evaluate(table(MERGE), movements, average=True)

    assert result.segments.loc["east", "volume"] == 2600
    assert warned(result, "is taken as 0 there")


@pytest.mark.parametrize("header", ["west", "west:volume"])
def test_heavy_shares_are_averaged_by_their_volumes(header):
    demand = table(f"period,{header},west:heavy_pct,entry\n07:00,3800,5,900\n08:00,1000,35,500")
    segments = rate(MERGE, demand=demand, average=True)

    assert list(segments["heavy_pct"]) == pytest.approx([(3800 * 5 + 1000 * 35) / 4800] * 3)
    assert segments.loc["entry", "x"] == pytest.approx(0.883, abs=0.001)


@pytest.mark.parametrize(
    "traffic",
    [
        {"demand": table("period,west,west:heavy_pct,entry\n07:00,3000,0,100\n08:00,1000,30,1700")},
        {
            "demand": table("""period,origin,destination,volume,heavy_pct
                07:00,west,east,3000,0
                07:00,entry,east,100,
                08:00,west,east,1000,30
                08:00,entry,east,1700,""")
        },
    ],
)
def test_a_mean_with_other_trucks_than_its_periods_gets_a_warning(traffic):
    result = corridor.evaluate(table(MERGE.replace(",20,", ",,")), average=True, **traffic)

    # The mainline has 1000 * 30 / 4000 = 7.5 %. Beyond the entry, the periods have 2700 * 30 / 5800 = 14.0 %.
    assert list(result.segments["heavy_pct"]) == pytest.approx([7.5] * 3)
    assert warned(result, "with 7.5 % heavy vehicles, but its periods have 14.0 %")


def test_counts_keep_their_trucks_in_the_mean():
    road = """id,kind,lanes,length_m,heavy_pct,on_heavy_pct
        west,basic,2,1500,0,
        entry,merge,2,250,,40
        exit,diverge,2,250,,
        east,basic,2,2000,,"""
    counts = table("period,west,entry:on,exit:off\nam,1000,1000,1500\npm,2000,0,100")
    east = rate(road, average=True, counts=counts).loc["east"]

    # In the morning 500 veh/h stay, a fifth of them heavy. In the evening 1900 do, and none is.
    assert east["heavy_pct"] == pytest.approx(100 * 100 / 2400, abs=1e-3)


def test_exit_shares_are_averaged_by_their_volumes():
    demand = table("period,west,entry,exit:off_pct\nam,3000,0,10\npm,1000,0,50")
    assert rate(SMALL, demand=demand, average=True).loc["east", "volume"] == pytest.approx((2700 + 500) / 2)


def test_a_gap_takes_the_tables_figure_before_the_mean():
    demand = table("period,west,entry\nam,2000,100\npm,2000,")
    assert rate(MERGE, demand=demand, average=True).loc["east", "volume"] == 2000 + (100 + 700) / 2


def test_a_count_that_misses_the_peak_does_not_lower_the_mean():
    counts = table("period,west,entry:on,east\n06:00,1000,200,1200\n07:00,3000,600,")
    assert rate(MERGE, counts=counts, average=True).loc["east", "volume"] == pytest.approx(2400, abs=0.01)


def test_a_count_is_judged_in_each_period():
    road = chain(*[{"kind": "basic", "lanes": 2}] * 4)
    counts = pd.DataFrame(2000, pd.Index([f"{hour:02}:00" for hour in range(24)], name="period"), list(road))
    counts.loc["16:00"] = [3700, 0, 3700, 3700]
    result = corridor.evaluate(road, counts=counts)

    assert result.counts.query("faulty")[["period", "id"]].values.tolist() == [["16:00", "1"]]
    assert warned(result, "Dead: 1 (in 16:00)")


def test_too_many_cells_are_refused_before_any_flow_is_carried(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 7)

    # Carrying these flows would find the exit that is too large.
    road = SMALL.replace("2000,", "2000,2600")
    assert "segments times periods" in refusal(rate, road, demand=table("period,exit\nam,500\npm,9000"))


def test_compare_converts_only_the_side_that_has_a_demand(command, tmp_path):
    table(MERGE).to_csv("road.csv", index=False)
    (tmp_path / "quarters.csv").write_text("period,west,entry\n07:00,600,175\n07:15,600,175\n")

    for options in ([], ["--period-minutes", "15"], ["--between", "07:00", "07:15"]):
        status, out, err = command("compare", "road.csv", "--demand-b", "quarters.csv", "--per-period", *options)
        assert (status, err) == (0, "")
        assert "From a to b: 3 same." in out


def test_compare_gives_no_length_to_the_side_without_a_demand(command, tmp_path):
    table(MERGE).to_csv("road.csv", index=False)
    (tmp_path / "quarters.csv").write_text("period,west,entry\n07:00,600,175\n07:15,600,175\n")

    options = ["--per-period", "--period-minutes", "15", "--method", "hcm"]
    assert command("compare", "road.csv", "--demand-b", "quarters.csv", *options, "-o", "both.csv")[0] == 0

    west = pd.read_csv("both.csv", index_col="id").loc["west"]
    assert (west["x_a"], west["x_b"]) == pytest.approx((2400 * 1.2 / 0.94 / 4700, 2400 * 1.2 / 4700))
