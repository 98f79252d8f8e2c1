"""Nomographs and calibration."""

import numpy as np
import pandas as pd
import pytest

import corridor
from corridor import formulas
from tests.helpers import SMALL, data, rate, refusal, table, warned


def test_service_volumes_lie_on_the_limits():
    for row in corridor.nomograph("a1-3").table.itertuples():
        for letter, limit in zip("ABCDE", (0.3, 0.55, 0.75, 0.9, 1), strict=True):
            ramp = getattr(row, letter)
            x = ((ramp / 1800) ** 1.9 + (row.q_main / 5800) ** 1.9) ** (1 / 1.9)
            assert x == pytest.approx(limit) if ramp else row.q_main >= limit * 5800 - 1e-6
    assert corridor.nomograph("E 1-2", metered=True).table["D"][0] == pytest.approx(0.92 * 1800)
    assert formulas.service_volume("E 1-2", 3700, "D") == 0
    assert "no junction type" in refusal(corridor.nomograph, "Q 1-2")


def test_a_rural_nomograph():
    found = corridor.nomograph("E 1-2 RQ 15,5").table.set_index("k_main")
    assert list(found.loc[0]) == [3, 6, 10, 15, 20] and list(found.loc[25]) == [0, 0, 0, 5, 15]
    assert corridor.nomograph("E 1-1", speeds_kmh=(80, 50)).table.set_index("q_main").loc[800, "E"] == (20 - 10) * 50


def test_a_networks_junctions_are_plotted():
    found = corridor.nomograph("E 1-2", corridor.evaluate(table(SMALL)))
    assert found.plot().collections[-1].get_offsets().tolist() == [pytest.approx([2640, 770])]


def at_capacity(count, a, c_ramp, c_main, noise=0.03, shares=(0.05, 0.95)):
    """Made-up pairs scattered about a known curve."""
    random = np.random.default_rng(1)
    share, scatter = random.uniform(*shares, count), random.normal(1, noise, count)
    return pd.DataFrame(
        {"q_main": c_main * (1 - share) ** (1 / a) * scatter, "q_ramp": c_ramp * share ** (1 / a) * scatter}
    )


def test_known_parameters_are_recovered_and_the_table_is_accepted(tmp_path):
    found = corridor.calibrate(at_capacity(300, 2.0, 1600, 4300), "E 1-2", fit_capacities=True)
    for name, truth in {"a": 2.0, "c_ramp": 1600, "c_main": 4300}.items():
        row = found.estimates.loc[name]
        assert (
            row["determined"] and row["low"] < truth < row["high"] and row["estimate"] == pytest.approx(truth, rel=0.05)
        )
    assert found.rmse == pytest.approx(0.03, abs=0.005)
    found.write(tmp_path / "own.csv")
    a, c_ramp, c_main = found.estimates["used"]
    entry = rate(SMALL, parameters=tmp_path / "own.csv").loc["entry"]
    assert entry["x_junction"] == pytest.approx(((770 / c_ramp) ** a + (2640 / c_main) ** a) ** (1 / a))
    assert len(found.plot().collections[0].get_offsets()) == 300


def test_it_says_when_the_data_cannot_fix_a_parameter():
    found = corridor.calibrate(at_capacity(60, 1.5, 1800, 4000, shares=(0.1, 0.11)), fit_capacities=True)
    assert warned(found, "cannot fix c_ramp") and found.table["c_ramp_pch"][0] == 1800
    assert warned(corridor.calibrate(pd.DataFrame({"q_main": [4000] * 9, "q_ramp": 0})), "cannot fix a")
    assert "needs 3" in refusal(corridor.calibrate, at_capacity(2, 2, 1800, 4000))


def test_a_linear_model():
    found = corridor.calibrate(linear=(400, 0.45))  # The line from (0, 1800) to (4000, 0) is the curve with a = 1.
    assert found.table["a"][0] == pytest.approx(1, abs=0.001)


def test_breakdowns_are_found_in_series():
    pairs = at_capacity(20, 1.8, 1800, 4000, noise=0.01)
    speed = np.tile([100] * 5 + [40] + [100] * 6 + [45] * 4 + [100] * 4, 20)  # A blip, then a breakdown.
    series = pd.DataFrame({"q_main": 1500.0, "q_ramp": 300.0, "speed": speed})
    series.loc[11::20, ["q_main", "q_ramp"]] = pairs.to_numpy()
    series["time"] = pd.date_range("2025-05-05", periods=len(series), freq="5min")
    found = corridor.calibrate(series)
    assert list(found.points["q_main"]) == list(pairs["q_main"]) and found.table["a"][0] == pytest.approx(1.8, abs=0.05)
    stations = {
        "m": ("q_main", speed),
        "r": ("q_ramp", np.nan),
        "d": ("q_main", np.where(series.index < 100, speed, 100)),
    }
    long = pd.concat(
        series[["time"]].assign(station=name, flow=series[q], speed=v) for name, (q, v) in stations.items()
    )
    assert len(corridor.calibrate(long, main="m", ramp="r", downstream="d").points) == 15
    assert "Give --ramp one of m, r, d" in refusal(corridor.calibrate, long, main="m")


def test_the_i210_merge():
    found = corridor.calibrate(
        data("i210w/flow_speed_5min.csv.gz"), "E 1-4", main=764146, ramp=717107, fit_capacities=True
    )
    assert len(found.points) >= 4  # There is a queue here on at least four mornings.
    assert warned(found, "cannot fix c_ramp") and warned(found, "--downstream")
