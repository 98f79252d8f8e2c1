import math

import networkx as nx
import pytest

import corridor
from corridor import formulas
from tests.helpers import CASES, chain, rate, refusal

IDEAL = {"phf": 1, "ffs_mph": 65}


def test_the_worked_example_step_by_step():
    found = formulas.hcm(
        "weave", lanes=4, length_ft=1500, ffs_mph=65, phf=0.9, volume=4100, heavy_pct=10, truck_pce=1.5,
        on_volume=600, off_volume=700, ramp_to_ramp=100, interchanges_per_mi=1.2,
    )  # fmt: skip
    assert found["v"] == pytest.approx(4700 * 1.05 / 0.9)
    assert found["VR"] == pytest.approx(1100 / 4700)
    assert found["LC_MIN"] == pytest.approx(1100 * 1.05 / 0.9)
    assert found["LC_NW"] == pytest.approx(908, abs=1)
    assert (round(found["density_pcmiln"], 1), found["los"]) == (27.5, "C")


def test_a_weave_is_f_by_its_exit_however_light_the_weaving():
    found = formulas.hcm(
        "weave", lanes=4, length_ft=2000, volume=1000, on_volume=1900, off_volume=2300, ramp_to_ramp=1850, **IDEAL
    )
    assert (found["los"], found["governs"], found["x"], found["speed_mph"]) == ("F", "exit", 2300 / 2000, None)
    assert "more length or through lanes do not help" in found["notes"]


def test_a_weave_at_f_names_the_weaving_limit():
    found = formulas.hcm(
        "weave", lanes=5, length_ft=2000, volume=3000, on_volume=1300, off_volume=1300, ramp_to_ramp=0, **IDEAL
    )
    assert (found["governs"], found["x"]) == ("weaving flow", pytest.approx(2600 / 2400))


def test_a_weave_from_l_max_on_is_basic():
    found = formulas.hcm("weave", lanes=4, length_ft=6000, volume=3000, on_volume=300, off_volume=300, **IDEAL)
    assert found["density_pcmiln"] == pytest.approx(3300 / 4 / 65) and "no weave" in found["notes"]


def test_collector_weaves_have_their_own_limits():
    weave = {"kind": "weave", "lanes": 2, "on_volume": 500, "off_volume": 500, "ffs_mph": 55, "phf": 1}
    rows = [
        corridor.evaluate(
            chain({"kind": kind, "lanes": 1, "volume": 1450, "ffs_mph": 55}, weave), method="hcm"
        ).segments.loc["1"]
        for kind in ("basic", "ramp")
    ]
    assert all(20 < row["density_pcmiln"] <= 24 for row in rows)
    assert [row["los"] for row in rows] == ["C", "B"]


def test_layouts_outside_the_manual_get_the_basic_curve_and_a_note():
    gain = chain(
        {"kind": "basic", "lanes": 2, "volume": 2000, **IDEAL}, {"kind": "merge", "lanes": 3, "on_volume": 700, **IDEAL}
    )
    row = corridor.evaluate(gain, method="hcm").segments.loc["1"]
    assert row["density_pcmiln"] == pytest.approx(2700 / 3 / 65) and "lane is added" in row["notes"]
    assert "leaves out" in formulas.hcm("merge", lanes=6, volume=5000, on_volume=500)["notes"]
    assert "FFS outside" in formulas.hcm("basic", lanes=2, volume=500, ffs_mph=85)["notes"]
    assert "truck_pce" in refusal(formulas.hcm, "basic", lanes=2, volume=500, terrain="mountainous")


def test_a_lane_drop_is_checked_on_both_sides():
    graph = chain(
        {"kind": "diverge", "lanes": 3, "volume": 5000, "off_volume": 100, **IDEAL}, {"kind": "basic", "lanes": 2}
    )
    assert corridor.evaluate(graph, method="hcm").segments.loc["0", "x"] == pytest.approx(4900 / (2 * 2350))


def test_defaults_and_units():
    found = formulas.hcm("basic", lanes=2, volume=1880, speed_limit_mph=55, units="metric")
    assert found["speed_kmh"] == pytest.approx(60 * 1.609344)
    assert found["density_pckmln"] == pytest.approx(1880 / 0.94 / 2 / found["speed_kmh"])
    assert "speed limit + 5" in found["notes"] and "PHF 0.94" in found["notes"]
    quarter = corridor.evaluate(chain({"kind": "ramp", "lanes": 1, "volume": 1000}), method="hcm", period_minutes=15)
    assert quarter.weakest["x"] == 1000 / 2000


def test_speed_recovers_gradually_on_a_ring_too():
    rows = [{"kind": "basic", "lanes": 2, "length_ft": 200, "ffs_mph": 70, "phf": 1} for _ in range(9)]
    rows[7] |= {"ffs_mph": 55}
    rows[0] |= {"kind": "weave", "lanes": 3, "volume": 300, "on_volume": 0, "off_volume": 0}
    rows[1] |= {"volume": 300}
    ring = chain(*rows)
    nx.add_path(ring, ["8", "0"])
    speeds = corridor.evaluate(ring, method="hcm").segments["speed_mph"]
    assert speeds["6"] == pytest.approx(70 - 15 * math.exp(-0.00162 * 200 * 8))


def test_a_route_by_hand():
    result = corridor.evaluate(
        CASES / "hcm_facility.csv", CASES / "hcm_facility.demand.csv", "hcm", defaults={"metropolitan": 1}
    )
    first, rows = result.route().iloc[0], result.periods[:11]
    miles = result.segments["length_m"].to_numpy() / 1609.344
    hours = miles / rows["speed_mph"]
    assert first["travel_time_min"] == pytest.approx(60 * hours.sum())
    assert first["speed_mph"] == pytest.approx((rows["volume"] * miles).sum() / (rows["volume"] * hours).sum())
    assert first["density_pcmiln"] == pytest.approx(
        (rows["volume"] * 1.0225 * hours).sum() / (rows["lanes"] * miles).sum()
    )
    assert first["los"] == "D" and 26 < first["density_pcmiln"] <= 35
    assert "driving order" in refusal(result.route, "s5", "s1")


def test_a_junctions_ramp_speed_holds_on_the_ramps_row():
    graph = chain(
        {"kind": "ramp", "lanes": 1, "volume": 1100, "phf": 1},
        {"kind": "merge", "lanes": 2, "volume": 900, "ramp_ffs_mph": 55},
    )
    assert corridor.evaluate(graph, method="hcm").segments.loc["0", "x"] == 1100 / 2200


def test_a_fork_on_a_slow_ramp_is_rated_at_the_lowest_speed_of_the_curves():
    rows = """id,kind,lanes,length_m,volume,off_volume,speed_limit_mph,phf
        ramp,ramp,1,200,880,,20,1
        fork,diverge,1,200,,300,20,1"""
    fork = rate(rows, method="hcm").loc["fork"]
    assert (fork["density_pcmiln"], fork["los"]) == (pytest.approx(880 / 55), "B") and "on a slow ramp" in fork["notes"]
    assert rate(rows.replace("ramp,1", "basic,1"), method="hcm").loc["fork", "speed_mph"] == pytest.approx(25)


def test_an_overlap_takes_the_worse_letter_of_its_merge_and_diverge():
    road = """id,kind,lanes,length_ft,volume,on_volume,off_volume,decel_length_ft,phf
        up,basic,3,5000,3700,,,,1
        on,merge,3,800,,700,,,1
        both,basic,3,700,,,,,1
        off,diverge,3,800,,,1100,150,1
        down,basic,3,5000,,,,,1"""
    segments = rate(road, method="hcm")

    assert list(segments["los"][1:4]) == ["C", "D", "D"]
    assert segments.loc["both", "density_pcmiln"] < 26  # By itself, that is C.
    assert "takes the worse letter" in segments.loc["both", "notes"]
    assert segments.loc["off", "rank"] == 1


def test_an_overlap_keeps_its_own_letter_if_that_is_worse():
    """As in the manual's example 1 of chapter 25, in its second period."""
    result = corridor.evaluate(CASES / "hcm_facility.csv", CASES / "hcm_facility.demand.csv", "hcm")
    letters = result.periods.query("period == '16:15'").set_index("id")["los"]
    assert list(letters[["s8", "s9", "s10"]]) == ["D", "E", "D"]


def test_a_stated_capacity_replaces_both_mainline_checks_of_a_diverge():
    """By the manual, 4,900 veh/h would be too many for the two lanes beyond the exit."""
    road = """id,kind,lanes,length_m,volume,off_volume,capacity,phf,ffs_mph
        west,basic,3,900,5400,,,1,70
        exit,diverge,3,450,,500,6000,1,70
        east,basic,2,900,,,,1,70"""
    segments = rate(road, method="hcm")

    assert segments.loc["exit", "x_mainline"] == pytest.approx(5400 / 6000)
    assert segments.loc["east", "x"] == pytest.approx(4900 / 4800)


@pytest.mark.parametrize(("stated", "at_the_merge"), [(2500, 2500), (1500, 2000)])
def test_only_a_higher_capacity_of_a_ramp_holds_at_its_junction(stated, at_the_merge):
    """The manual gives a ramp of 35 mi/h 2,000 pc/h."""
    road = f"""id,kind,lanes,length_m,to,volume,capacity,phf
        west,basic,3,900,entry,1000,,1
        ramp,ramp,1,300,entry,1400,{stated},1
        entry,merge,3,450,,,,1"""
    segments = rate(road, method="hcm")

    assert segments.loc["ramp", "x"] == pytest.approx(1400 / stated)
    assert segments.loc["entry", "x_junction"] == pytest.approx(1400 / at_the_merge)
