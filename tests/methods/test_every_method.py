"""The rules that hold under every method. All roads are made up."""

import pytest

import corridor
from corridor.methods.letters import RATIO_LIMITS
from corridor.read.parameters import built_in
from tests.helpers import METHODS, chain, rate

SEGMENTS = {
    "basic": {"lanes": 2, "volume": 1800},
    "ramp": {"lanes": 2, "volume": 1800},
    "merge": {"lanes": 2, "volume": 1400, "on_volume": 400},
    "diverge": {"lanes": 2, "volume": 1800, "off_volume": 400},
    "weave": {"lanes": 3, "volume": 1700, "on_volume": 400, "off_volume": 300},
}
"""In each, the mainline check sees 1800 veh/h."""


def rated(method, kind, **columns):
    graph = chain({"kind": kind, "heavy_pct": 10, **SEGMENTS[kind], **columns})
    return corridor.evaluate(graph, method=method, defaults=METHODS[method], impedance=False)


@pytest.mark.parametrize("kind", SEGMENTS)
@pytest.mark.parametrize("method", METHODS)
def test_a_stated_capacity_holds(method, kind):
    result = rated(method, kind, capacity=1000, caf=0.9)

    assert (result.weakest["los"], result.weakest["x"]) == ("F", pytest.approx(1800 / 900))
    assert "own capacity is used" in result.weakest["notes"]
    assert "1800.0 / 900 = 2.000" in result.explain("0")


@pytest.mark.parametrize("kind", SEGMENTS)
@pytest.mark.parametrize("method", METHODS)
def test_caf_multiplies_all_capacities(method, kind):
    """Edition 7.1 takes a junction's capacity from the basic curve, so there it falls by less."""
    ratios = ["x", "x_junction", "x_mainline", "x_exit"]
    if method == "hcm71" and kind not in ("basic", "ramp"):
        ratios = ["x_mainline", "x_exit"]

    plain = rated(method, kind).weakest[ratios]
    adjusted = rated(method, kind, caf=0.7).weakest[ratios]

    assert list(adjusted) == pytest.approx(list(plain / 0.7), nan_ok=True)


@pytest.mark.parametrize("capacity", [1810, 5400])
def test_the_hcms_curve_ends_at_a_stated_capacity(capacity):
    weakest = rated("hcm", "basic", capacity=capacity, volume=capacity, ffs_mph=75).weakest
    assert (weakest["los"], weakest["density_pcmiln"]) == ("E", pytest.approx(45))


@pytest.mark.parametrize(
    ("method", "kind", "column", "value"),
    [
        ("hbs", "basic", "saf", 0.9),
        ("hbs", "basic", "terrain", "rolling"),
        ("hbs", "merge", "linear_b", 0.3),
        ("hcm", "merge", "hbs_type", "E 1-2"),
        ("hcm", "basic", "hard_shoulder", True),
        ("tp236", "weave", "grade_pct", 4),
        ("tp236", "basic", "phf", 0.9),
        ("linear", "merge", "metered", True),
        ("rural", "diverge", "upgrade_loop", True),
    ],
)
def test_a_column_that_the_method_does_not_use_gets_a_note(method, kind, column, value):
    assert f"{column} is not used by this method" in rated(method, kind, **{column: value}).weakest["notes"]
    assert "is not used" not in rated(method, kind).weakest["notes"]


CUT_RAMP = """id,kind,lanes,length_m,to,volume,{column}
    west,basic,2,1500,entry,1800,
    entry,merge,2,250,,,
    head,ramp,1,250,tail,900,{value}
    tail,ramp,1,50,entry,,"""


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_speed_limit_on_a_ramp_gets_a_note(method):
    notes = rate(CUT_RAMP.format(column="speed_limit_kmh", value=30), method=method)["notes"]
    assert list(notes.index[notes.str.contains("speed_limit_kmh is not used")]) == ["head"]


@pytest.mark.parametrize("column", ["upgrade_loop", "metered"])
def test_a_mark_on_a_ramp_gets_a_note_at_the_junction_that_does_not_use_it(column):
    road = CUT_RAMP.format(column=column, value="yes")
    by_linear = rate(road, method="linear", defaults={"linear_a": 100, "linear_b": 0.4})

    assert f"{column} is not used by this method" in by_linear.loc["entry", "notes"]
    assert "is not used" not in rate(road).loc["entry", "notes"]


def test_a_signal_at_the_end_of_an_exit_is_the_weakest_element_by_the_hcm_too():
    road = """id,kind,lanes,length_m,to,off_ramp,volume,heavy_pct,off_volume,capacity
        a,basic,2,1500,d,,2600,5,,
        d,diverge,2,250,b,r,,,900,
        b,basic,2,800,,,,,,
        r,ramp,1,250,signal,,,,,
        signal,ramp,1,20,,,,,,700"""
    signal = rate(road, method="hcm").loc["signal"]
    assert (signal["rank"], signal["los"], signal["x"]) == (1, "F", pytest.approx(900 / 700))


def test_a_ratio_just_past_a_limit_is_printed_with_enough_digits():
    result = corridor.evaluate(chain({"kind": "basic", "lanes": 2, "volume": 3601, "heavy_pct": 10}))

    assert "x = 1.0003 is LOS F" in result.explain("0")
    assert "LOS F at x = 1.0003" in repr(result)


def test_the_printed_ratios_know_every_limit():
    limits = built_in().limits
    assert set(RATIO_LIMITS) == set(limits["hbs"]) | set(limits["hbs_metered"])
