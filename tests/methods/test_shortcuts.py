"""The planning shortcut for reliability, ČSN 73 6110, and what is said of Sarvi's table."""

import numpy as np
import pandas as pd
import pytest
import transportations_library as peer

import corridor
from corridor import formulas
from tests.helpers import CASES, chain, refusal


def figures(*arguments):
    found = formulas.planning_reliability(*arguments)
    return [found["tti_mean"], found["pti"], found["under_45_mph_pct"] / 100]


def test_reliability_example_10():
    assert figures(75, 62, 3, 0.95) == pytest.approx([1.899, 3.353, 0.743], abs=0.0005)


def test_random_facilities_beside_the_peer():
    random = np.random.default_rng(10)
    for _ in range(200):
        ffs = random.uniform(55, 75)
        arguments = ffs, random.uniform(20, ffs), int(random.integers(1, 7)), random.uniform(0.2, 1.2)
        assert figures(*arguments) == pytest.approx(list(peer.planning_reliability(*arguments)))


def test_the_shortcut_says_where_it_ends():
    assert "x is taken as 1" in formulas.planning_reliability(70, 50, 3, 1.1)["notes"]
    assert "2 to 4" in formulas.planning_reliability(70, 50, 5, 0.9)["notes"]
    assert "above ffs_mph" in refusal(formulas.planning_reliability, 62, 75, 3, 0.9)


def test_the_prague_weave_is_c_by_its_flows_and_d_by_its_speed():
    weaves = pd.read_csv(CASES / "tp236_prague.csv").assign(travel_speed_kmh=[None, None, None, None, 22])
    result = corridor.evaluate(weaves, method="tp236")
    record_5 = result.segments.iloc[4]

    assert (record_5["los"], record_5["los_csn"]) == ("C", "D")
    assert result.segments["los_csn"].isna().sum() == 4
    assert "group B" in record_5["notes"]
    assert "22 km/h is D" in result.explain(record_5["id"])

    assert "los_csn" not in corridor.evaluate(CASES / "tp236_prague.csv", method="tp236").segments
    assert "travel_speed_kmh is not used" in corridor.evaluate(weaves).segments["notes"].iloc[4]
    assert formulas.tp236(2075, 265, travel_speed_kmh=22)["los_csn"] == "D"


def test_the_limits_of_csn_73_6110():
    letters = formulas.csn_73_6110(np.array([[25, 24.9], [20, 19.9], [0, np.nan]]))
    assert letters.tolist() == [["A-C", "D"], ["D", "E-F"], ["E-F", None]]
    assert "negative" in refusal(formulas.csn_73_6110, -1)
    assert "must be a number" in refusal(formulas.csn_73_6110, "slow")


def test_moving_trucks_is_said_to_rest_on_weak_evidence():
    merge = {"lanes": 2, "volume": 2400, "on_volume": 800, "heavy_pct": 10}
    assert "weak evidence" in formulas.hbs("merge", **merge, truck_shift_pct=4)["notes"]

    # x = ((880 / 1800)^1.5 + (2640 / 4000)^1.5)^(1/1.5) = 0.917, and 3.4 % more capacity brings it under 0.90.
    measures = corridor.evaluate(chain({"kind": "merge", **merge})).fixes("D")["measure"]
    assert "move trucks to the far lane (10 points; weak evidence)" in list(measures)
