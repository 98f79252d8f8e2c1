"""Published and independently computed results."""

import pandas as pd
import pytest

import corridor
from corridor import formulas
from tests.helpers import CASES, data


def assert_matches(result, file):
    expected = pd.read_csv(file).set_index("id")
    found = result.segments.loc[expected.index]
    for name in ("volume", "heavy_pct", "x_junction", "x_isolated", "queue_prob", "x"):
        assert list(found[name]) == pytest.approx(list(expected[name]), abs=0.001, nan_ok=True), name
    assert list(found["los"]) == list(expected["los"])
    assert list(found["cause"]) == list(expected["cause"])


@pytest.mark.parametrize("name", ["short_weave", "overloaded_exit", "cloverleaf"])
def test_hbs_cases(name):
    assert_matches(corridor.evaluate(CASES / f"{name}.csv"), CASES / f"{name}.expected.csv")


def test_i210_has_both_measured_queue_heads_among_its_first_five():
    result = corridor.evaluate(data("i210w/segments.csv"))
    assert_matches(result, data("i210w/segments.expected.csv"))
    km = result.bottlenecks["id"][:5].str[2:].astype(float)
    assert km.between(6.8, 9.1).any() and km.between(16.3, 19.4).any()


def test_hcm_segments():
    found = corridor.evaluate(CASES / "hcm_segments.csv", method="hcm").segments
    assert list(found["speed_mph"]) == pytest.approx(list(found["expected_speed_mph"]), abs=0.1)
    assert list(found["density_pcmiln"]) == pytest.approx(list(found["expected_density"]), abs=0.15)
    assert list(found["los"]) == list(found["expected_los"])


def test_hcm_facility_in_each_period():
    result = corridor.evaluate(CASES / "hcm_facility.csv", CASES / "hcm_facility.demand.csv", "hcm")
    both = result.periods.merge(pd.read_csv(CASES / "hcm_facility.expected.csv"), on=["period", "id"])
    assert len(both) == 55
    assert list(both["speed_mph_x"]) == pytest.approx(list(both["speed_mph_y"]), abs=0.06)
    # The manual rounds a density before it takes the letter.
    for density in both["density_pcmiln"][both["los_x"] != both["los_y"]]:
        assert round(density) in (28, 35)


def test_tp236_prague():
    found = corridor.evaluate(CASES / "tp236_prague.csv", method="tp236").segments
    assert list(found["x"]) == pytest.approx(list(found["expected_x"]), abs=0.005)
    assert list(found["los"]) == list(found["expected_los"])
    assert found["notes"].str.contains("shown usable at 148 m").all()


@pytest.mark.parametrize(("points", "discharge"), [(0, 3313), (2, 3343), (4, 3372), (6, 3386), (8, 3400), (10, 3426)])
def test_sarvi_table_2(points, discharge):
    assert 3313 * (1 + formulas.truck_gain_pct(points) / 100) == pytest.approx(discharge)


@pytest.mark.parametrize("prefix", "AEV")
@pytest.mark.parametrize(
    ("section", "limits"),
    [("1-1", [3, 6, 10, 15, 20]), ("1-2 RQ 15,5", [6, 12, 20, 30, 40]), ("1-2 RQ 21", [9, 18, 30, 40, 48])],
)
def test_rural_limits(prefix, section, limits):
    """Wu and Lemke, tables 5 to 7. The ramp has 1 veh/km here."""
    for k, limit in enumerate(limits):
        on, over = (formulas.rural(f"{prefix} {section}", 80 * (limit - 1) + more, 50, 80, 50) for more in (0, 1))
        assert (on["los"], over["los"]) == ("ABCDEF"[k], "ABCDEF"[k + 1])


def test_a_rural_ramp_is_held_to_one_lane():
    assert formulas.rural("E 1-2 RQ 21", 0, 50 * 16, 100, 50)["los"] == "E"  # 16 is B for the sum, but E for a lane.
