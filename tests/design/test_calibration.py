"""Junction types are fitted to points that were made on a known curve."""

import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import SMALL, data, rate, refusal, table, warned


def at_capacity(count, a, c_ramp, c_main, noise=0.03, ramp_parts=(0.05, 0.95)):
    """Made-up pairs in pc/h, scattered about the curve (q_ramp / c_ramp)^a + (q_main / c_main)^a = 1."""
    random = np.random.default_rng(1)
    ramp_part = random.uniform(*ramp_parts, count)
    scatter = random.normal(1, noise, count)

    q_main = c_main * (1 - ramp_part) ** (1 / a) * scatter
    q_ramp = c_ramp * ramp_part ** (1 / a) * scatter
    return pd.DataFrame({"q_main": q_main, "q_ramp": q_ramp})


def series_with_breakdowns(pairs):
    """For each pair, 20 periods of five minutes: a blip, and then a breakdown right after the pair's flows."""
    speeds = [100] * 5 + [40] + [100] * 6 + [45] * 4 + [100] * 4
    last_fast_period = 11

    series = pd.DataFrame({"q_main": 1500.0, "q_ramp": 300.0, "speed": np.tile(speeds, len(pairs))})
    series.loc[last_fast_period :: len(speeds), ["q_main", "q_ramp"]] = pairs.to_numpy()
    series["time"] = pd.date_range("2025-05-05", periods=len(series), freq="5min")
    return series


def station(name, series, **columns):
    return series[["time"]].assign(station=name, **columns)


def test_known_parameters_are_recovered_and_the_table_is_accepted(tmp_path):
    calibration = corridor.calibrate(at_capacity(300, 2.0, 1600, 4300), "E 1-2", fit_capacities=True)

    for name, truth in {"a": 2.0, "c_ramp": 1600, "c_main": 4300}.items():
        estimate = calibration.estimates.loc[name]
        assert estimate["determined"]
        assert estimate["low"] < truth < estimate["high"]
        assert estimate["estimate"] == pytest.approx(truth, rel=0.05)

    assert calibration.rmse == pytest.approx(0.03, abs=0.005)
    assert len(calibration.plot().collections[0].get_offsets()) == 300

    calibration.write(tmp_path / "own.csv")
    entry = rate(SMALL, parameters=tmp_path / "own.csv").loc["entry"]
    a, c_ramp, c_main = calibration.estimates["used"]
    assert entry["x_junction"] == pytest.approx(((770 / c_ramp) ** a + (2640 / c_main) ** a) ** (1 / a))


def test_it_says_when_the_data_cannot_fix_a_parameter():
    one_mix_of_flows = at_capacity(60, 1.5, 1800, 4000, ramp_parts=(0.1, 0.11))
    calibration = corridor.calibrate(one_mix_of_flows, fit_capacities=True)
    assert warned(calibration, "cannot fix c_ramp")
    assert calibration.table["c_ramp_pch"][0] == 1800

    empty_ramp = pd.DataFrame({"q_main": [4000] * 9, "q_ramp": 0})
    assert warned(corridor.calibrate(empty_ramp), "cannot fix a")

    assert "needs 3" in refusal(corridor.calibrate, at_capacity(2, 2, 1800, 4000))


def test_a_linear_model():
    # The line from (0, 1800) to (4000, 0) is the curve with a = 1.
    calibration = corridor.calibrate(linear=(400, 0.45))
    assert calibration.table["a"][0] == pytest.approx(1, abs=0.001)


def test_breakdowns_are_found_in_a_series():
    pairs = at_capacity(20, 1.8, 1800, 4000, noise=0.01)
    calibration = corridor.calibrate(series_with_breakdowns(pairs))

    assert list(calibration.points["q_main"]) == list(pairs["q_main"])
    assert calibration.table["a"][0] == pytest.approx(1.8, abs=0.05)


def test_queues_from_a_station_downstream_are_left_out():
    series = series_with_breakdowns(at_capacity(20, 1.8, 1800, 4000, noise=0.01))
    slow_in_five_breakdowns = np.where(series.index < 100, series["speed"], 100)
    stations = pd.concat(
        [
            station("m", series, flow=series["q_main"], speed=series["speed"]),
            station("r", series, flow=series["q_ramp"], speed=np.nan),
            station("d", series, flow=series["q_main"], speed=slow_in_five_breakdowns),
        ]
    )

    assert len(corridor.calibrate(stations, main="m", ramp="r", downstream="d").points) == 15
    assert "Give --ramp one of m, r, d" in refusal(corridor.calibrate, stations, main="m")


def test_the_i210_merge():
    detectors = data("i210w/flow_speed_5min.csv.gz")
    calibration = corridor.calibrate(detectors, "E 1-4", main=764146, ramp=717107, fit_capacities=True)

    # There is a queue here on at least four mornings.
    assert len(calibration.points) >= 4
    assert warned(calibration, "cannot fix c_ramp")
    assert warned(calibration, "--downstream")


# Heavy shares

ON_THE_CURVE = at_capacity(12, 1.5, 1800, 4000, noise=0)


def counted(main_includes_ramp=False):
    """A series in veh/h that breaks down on the curve, with 5 % heavy vehicles going through and 30 % on the ramp."""
    series = series_with_breakdowns(ON_THE_CURVE)
    through_volume = series["q_main"] / 1.05
    ramp_volume = series["q_ramp"] / 1.30

    series = series.assign(q_main=through_volume, heavy_pct=5.0, q_ramp=ramp_volume, ramp_heavy_pct=30.0)
    if main_includes_ramp:
        series["q_main"] = through_volume + ramp_volume
        series["heavy_pct"] = (5 * through_volume + 30 * ramp_volume) / series["q_main"]

    return series


def calibrate_by_station(series, **options):
    main = station("M", series, volume=series["q_main"], speed=series["speed"], heavy_pct=series["heavy_pct"])
    ramp = station("R", series, volume=series["q_ramp"], speed=60, heavy_pct=series["ramp_heavy_pct"])
    return corridor.calibrate(pd.concat([main, ramp]), main="M", ramp="R", **options)


in_both_forms = pytest.mark.parametrize("calibrate", [corridor.calibrate, calibrate_by_station])


def assert_on_the_curve(calibration):
    assert calibration.points[["q_main", "q_ramp"]].to_numpy() == pytest.approx(ON_THE_CURVE.to_numpy())
    assert calibration.table["a"][0] == 1.5


@in_both_forms
@pytest.mark.parametrize("main_includes_ramp", [False, True])
def test_each_stream_takes_its_own_heavy_share(calibrate, main_includes_ramp):
    calibration = calibrate(counted(main_includes_ramp), main_includes_ramp=main_includes_ramp)

    assert_on_the_curve(calibration)
    assert not warned(calibration, "heavy")


@pytest.mark.parametrize(
    ("main_header", "ramp_header"),
    [
        ("heavy_pct", "on_heavy_pct"),
        ("main_heavy_pct", "off_heavy_pct"),
        ("heavy_pct_main", "heavy_pct_ramp"),
        ("Mainline Trucks (%)", "Ramp Trucks (%)"),
        ("SV-Anteil", "SV-Anteil Einfahrt"),
    ],
)
def test_the_shares_take_other_headers(main_header, ramp_header):
    series = counted().rename(columns={"heavy_pct": main_header, "ramp_heavy_pct": ramp_header})
    assert_on_the_curve(corridor.calibrate(series))


def test_one_column_of_shares_holds_for_both_streams_and_says_so():
    pairs = (ON_THE_CURVE / 1.1).assign(heavy_pct=10)
    calibration = corridor.calibrate(pairs)

    assert_on_the_curve(calibration)
    assert warned(calibration, "add a column ramp_heavy_pct")


@in_both_forms
def test_a_stream_without_shares_takes_the_option_or_else_the_other_streams(calibrate):
    series = counted().assign(ramp_heavy_pct=np.nan)

    with_option = calibrate(series, heavy_pct=30)
    assert_on_the_curve(with_option)
    assert warned(with_option, "no heavy share in 240 of 240 rows. The 30 % of --heavy-pct")

    without_option = calibrate(series)
    assert list(without_option.points["q_ramp"]) == pytest.approx(list(ON_THE_CURVE["q_ramp"] / 1.30 * 1.05))
    assert warned(without_option, "That of the mainline")

    assert warned(calibrate(counted().assign(heavy_pct=np.nan)), "That of the ramp")


@in_both_forms
def test_a_period_without_a_share_takes_its_streams_mean(calibrate):
    series = counted()
    series.loc[11, "heavy_pct"] = np.nan
    series.loc[[31, 51], "ramp_heavy_pct"] = np.nan
    calibration = calibrate(series)

    assert_on_the_curve(calibration)
    assert warned(calibration, "in 1 of 240 rows. Its mean of 5 %")
    assert warned(calibration, "in 2 of 240 rows. Its mean of 30 %")


def test_the_mean_share_is_weighted_by_volume():
    pairs = table("""
        q_main,q_ramp,heavy_pct,ramp_heavy_pct
        3500,300,0,40
        3000,900,0,0
        2500,1000,0,
    """)
    # 120 of the 1200 classified vehicles are heavy.
    assert list(corridor.calibrate(pairs).points["q_ramp"]) == pytest.approx([420, 900, 1100])


def test_without_any_share_flows_are_passenger_cars_unless_the_option_gives_one():
    assert warned(corridor.calibrate(ON_THE_CURVE), "taken as pc/h")
    assert not corridor.calibrate(ON_THE_CURVE, heavy_pct=0).warnings

    calibration = corridor.calibrate(ON_THE_CURVE / 1.2, heavy_pct=20)
    assert_on_the_curve(calibration)
    assert not calibration.warnings


def test_a_ramp_with_more_trucks_than_the_count_that_includes_it_gets_a_warning():
    series = counted(main_includes_ramp=True).assign(heavy_pct=1)
    assert warned(corridor.calibrate(series, main_includes_ramp=True), "the ramp has more heavy vehicles")
