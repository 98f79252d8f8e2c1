"""`scale` gives what multiplied inputs give. The samples are made up."""

import pandas as pd
import pytest

import corridor
from tests import helpers
from tests.helpers import refusal, warned


def assert_same(first, second, columns=("volume", "heavy_pct", "x")):
    helpers.assert_same(first.segments, second.segments, columns)


def sample(name):
    return pd.read_csv(corridor.sample(name))


def times(table, factor, columns):
    return table.assign(**{name: table[name] * factor for name in columns})


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_segment_table(method):
    road = sample("cloverleaf")
    grown = times(road, 1.2, ["volume", "off_volume", "ramp_to_ramp"])
    result = corridor.evaluate(road, method=method, scale=1.2)

    assert_same(result, corridor.evaluate(grown, method=method))
    assert any("multiplied by 1.2" in text for text in result.assumptions)


def test_movements():
    movements = sample("cloverleaf.movements")
    road = corridor.sample("cloverleaf")
    assert_same(
        corridor.evaluate(road, movements, scale=0.7), corridor.evaluate(road, times(movements, 0.7, ["volume"]))
    )


def test_periods_with_queues():
    morning = sample("cloverleaf.morning")
    road = corridor.sample("cloverleaf")
    scaled = corridor.evaluate(road, morning, queues=True, scale=1.05)
    grown = corridor.evaluate(road, times(morning, 1.05, morning.columns[1:]), queues=True)
    assert_same(scaled, grown, ["volume", "x", "total_delay_h"])


def test_counts_keep_what_is_only_estimated():
    counts = pd.DataFrame({"id": ["N-in", "N-out"], "volume": [2400, 2000]})
    today = corridor.evaluate(corridor.sample("cloverleaf"), counts=counts).segments
    later = corridor.evaluate(corridor.sample("cloverleaf"), counts=counts, scale=1.5).segments

    assert later.loc["N-in", "volume"] == pytest.approx(3600)
    assert today["estimated"].any() and later["estimated"].equals(today["estimated"])
    assert later["los"].isna().equals(today["los"].isna())


def test_an_export_holds_the_scaled_volumes(tmp_path):
    result = corridor.evaluate(corridor.sample("trumpet"), scale=1.3)
    result.write(tmp_path / "result.csv")
    assert_same(corridor.evaluate(tmp_path / "result.csv"), result)


def test_measured_speeds_do_not_hold_for_other_traffic():
    road, counts, speeds = (corridor.sample(name) for name in ("valley", "valley.counts", "valley.speeds"))
    result = corridor.evaluate(road, counts=counts, speeds=speeds, scale=0.5)

    assert warned(result, "do not hold for 0.5 times the traffic")
    assert "slow" not in result.segments and "F" not in set(result.segments["los"])
    assert "--scale needs volumes" in str(refusal(corridor.evaluate, road, speeds=speeds, scale=2))
