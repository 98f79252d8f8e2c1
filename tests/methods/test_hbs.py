import pandas as pd
import pytest

import corridor
from corridor import formulas
from tests.helpers import SMALL, chain, rate, refusal, table


def combined(ramp, main, a):
    return (ramp**a + main**a) ** (1 / a)


@pytest.mark.parametrize(
    ("kind", "lanes", "neighbour", "ramp", "length", "expected"),
    [
        ("merge", 2, 2, 1, 250, "E 1-2"), ("merge", 1, 1, 1, 250, "ER 1-1"), ("merge", 3, 3, 2, 250, "E 4-3"),
        ("merge", 3, 2, 1, 250, "E 3-2"), ("merge", 4, 3, 2, 250, "E 5-3"), ("merge", 2, 3, 1, 250, "E 1-2"),
        ("diverge", 4, 4, 1, 250, "A 1-4"), ("diverge", 1, 1, 1, 250, "AR 1-1"), ("diverge", 2, 2, 2, 250, "A 2-2"),
        ("diverge", 3, 2, 1, 250, "A 6-2"), ("diverge", 4, 3, 2, 250, "A 4-3"), ("diverge", 4, 2, 2, 250, "A 8-2"),
        ("diverge", 4, 2, 1, 250, "A 6-2"), ("weave", 3, 2, 1, 500, "V 1-2"), ("weave", 2, 1, 1, 200, "VR 1-1"),
        ("weave", 3, 2, 1, 501, "E 3-2"), ("weave", 4, 3, 1, 200, "E 3-3"), ("weave", 3, 2, 2, 200, "E 5-2"),
    ],
)  # fmt: skip
def test_types_follow_from_the_lanes(kind, lanes, neighbour, ramp, length, expected):
    row = {"kind": kind, "lanes": lanes, "length_m": length}
    row |= {"on_volume": 300, "on_lanes": ramp} if kind != "diverge" else {}
    row |= {"off_volume": 300, "off_lanes": ramp} if kind != "merge" else {}
    road = {"kind": "basic", "lanes": neighbour}
    found = corridor.evaluate(chain(road | {"volume": 900}, row, road)).segments.loc["1"]
    assert found["hbs_type"] == expected
    assert "type inferred" in found["notes"]
    assert ("no type for this weave" in found["notes"]) == (kind == "weave" and expected[0] == "E")


def test_a_merge_by_hand():
    entry = rate(SMALL, impedance=False).loc["entry"]
    assert entry["x_junction"] == pytest.approx(combined(770 / 1800, 2640 / 4000, 1.5))
    assert entry["x_mainline"] == pytest.approx(3100 / 3600)
    assert (entry["governs"], entry["los"], entry["queue_prob"]) == ("junction", "D", 0)


def test_a_stated_type_is_used_and_a_contradiction_noted():
    found = formulas.hbs("diverge", lanes=2, volume=3000, off_volume=1000, hbs_type="a5-3")
    assert found["x_junction"] == pytest.approx(combined(1000 / 3600, 2000 / 5800, 2.5))
    assert "stated type A 5-3 is used although the lanes suggest A 1-2" in found["notes"]
    assert (
        "stated" not in formulas.hbs("diverge", lanes=2, volume=9, off_volume=1, off_lanes=2, hbs_type="A 3-2")["notes"]
    )
    assert "is a merge type" in refusal(formulas.hbs, "diverge", lanes=2, volume=9, off_volume=1, hbs_type="E 1-2")
    assert "no junction type" in refusal(formulas.hbs, "merge", lanes=2, volume=9, on_volume=1, hbs_type="E 9-2")


def test_types_beyond_the_table_are_extended_and_flagged():
    five = formulas.hbs("merge", lanes=5, volume=7000, on_volume=900)
    assert five["x_junction"] == pytest.approx(combined(900 / 1800, 7000 / 10000, 2.1))
    assert "beyond the HBS table" in five["notes"]
    fork = formulas.hbs("diverge", lanes=3, volume=5000, off_volume=2500, off_lanes=3)
    assert fork["x_junction"] == pytest.approx(combined(2500 / 5800, 2500 / 5800, 1.4))
    assert "three or more lanes" in fork["notes"]


def table_row(**cells):
    rows = pd.read_csv(corridor.sample("trumpet").parents[1] / "corridor/methods/data/hbs_basic_capacity.csv")
    cells = {"lanes": 2, "hard_shoulder": 0, "metropolitan": 0} | cells
    return rows.loc[(rows[list(cells)] == pd.Series(cells)).all(axis=1)].iloc[0]


def capacity(**columns):
    return 1000 / formulas.hbs("basic", **{"lanes": 2, "volume": 1000, **columns})["x"]


def test_basic_capacity():
    assert capacity() == capacity(heavy_pct=5, grade_pct=-4) == pytest.approx(3700)
    assert capacity(heavy_pct=15) == pytest.approx(3500)
    assert capacity(heavy_pct=40) == pytest.approx(3000)
    assert capacity(speed_limit_kmh=120) == pytest.approx(3800)
    assert capacity(speed_limit_kmh=130) == pytest.approx(3700)
    assert capacity(speed_limit_kmh="variable", metropolitan=True) == pytest.approx(4000)
    three, four, five = (table_row(grade_pct=grade)["c_hv10"] for grade in (3, 4, 5))
    assert capacity(heavy_pct=10, grade_pct=2.5) == pytest.approx((3600 + three) / 2)
    assert capacity(heavy_pct=10, grade_pct=6) == pytest.approx(2 * five - four)
    assert capacity(lanes=6) == pytest.approx(capacity(lanes=4) * 6 / 4)
    assert capacity(hard_shoulder=True) == pytest.approx(table_row(hard_shoulder=1, grade_pct=2)["c_hv5"])
    assert capacity(capacity=2500, heavy_pct=30) == pytest.approx(2500)
    assert capacity(lanes=1, heavy_pct=20) == pytest.approx(1800 / 1.2)


@pytest.mark.parametrize(
    ("columns", "note"),
    [({"heavy_pct": 31}, "30 % heavy"), ({"grade_pct": 6}, "5 % grade"), ({"lanes": 5}, "table's lanes"),
     ({}, "no trucks assumed"), ({}, "not verified")],
)  # fmt: skip
def test_extensions_are_flagged(columns, note):
    assert note in formulas.hbs("basic", **{"lanes": 2, "volume": 1000, **columns})["notes"]
    assert note not in formulas.hbs("basic", lanes=2, volume=1000, heavy_pct=30, grade_pct=5)["notes"]


@pytest.mark.parametrize(("limit", "letter"), [(0.3, "A"), (0.55, "B"), (0.75, "C"), (0.9, "D"), (1, "E")])
def test_a_ratio_on_a_limit_keeps_the_better_letter(limit, letter):
    on, over = (formulas.hbs("ramp", lanes=1, volume=1800 * limit / 1.1 + more, heavy_pct=10) for more in (0, 0.01))
    assert (on["los"], over["los"]) == (letter, chr(ord(letter) + 1))


def test_metering_moves_d_only_for_e1_and_e2():
    flows = {"lanes": 2, "volume": 0, "on_volume": 0.91 * 1800}
    assert [formulas.hbs("merge", **flows, metered=metered)["los"] for metered in (False, True)] == ["E", "D"]
    gain = formulas.hbs("merge", **flows | {"on_volume": 0.91 * 2000}, metered=True, hbs_type="E 3-2")
    assert gain["los"] == "E" and "only for types E 1 and E 2" in gain["notes"]


def test_an_upgrade_loop_counts_on_its_row_and_at_both_its_junctions():
    found = rate("""id,kind,lanes,length_m,to,off_ramp,volume,heavy_pct,off_volume,upgrade_loop
        out,diverge,2,250,,loop,2000,20,500,
        loop,ramp,1,300,in,,,,,yes
        in,merge,2,250,,,1000,0,,""")
    assert found.loc["loop", "x"] == pytest.approx((400 + 2.5 * 100) / 1800)
    assert found.loc["out", "x_junction"] == pytest.approx(combined(650 / 1800, 1800 / 4000, 1.9))
    assert found.loc["in", "x_junction"] == pytest.approx(combined(650 / 1800, 1000 / 4000, 1.5))


def test_own_parameter_tables():
    types = table("type,role,through_lanes,a,c_ramp_pch,c_main_pch\nE 1-2,merge,2,2,1500,4400")
    basics = table(
        "lanes,hard_shoulder,grade_pct,speed_limit,metropolitan,c_hv5,c_hv10,c_hv20,c_hv30\n2,0,2,any,0,4100,4000,3900,3800"
    )
    found = rate(SMALL, parameters=[types, basics])
    assert found.loc["entry", "x_junction"] == pytest.approx(combined(770 / 1500, 2640 / 4400, 2))
    assert found.loc["west", "x"] == pytest.approx(2400 / 4000)
    assert "your own table" in found.loc["west", "notes"] and "not verified" not in found.loc["west", "notes"]
    assert rate(SMALL).loc["west", "x"] == pytest.approx(2400 / 3600)


def test_general_exponents():
    found = formulas.hbs("merge", lanes=2, volume=2000, on_volume=720, exponent_a=1.2, exponent_b=2, exponent_c=1.6)
    assert found["x_junction"] == pytest.approx((0.4**1.2 + 0.5**2) ** (1 / 1.6))


def test_moving_trucks_changes_nothing_unless_asked():
    flows = {"lanes": 2, "volume": 2500, "on_volume": 600, "heavy_pct": 20}
    plain, moved = formulas.hbs("merge", **flows), formulas.hbs("merge", **flows, truck_shift_pct=4)
    assert moved["x"] == pytest.approx(plain["x"] * 3313 / 3372)
    assert "Tokyo" in moved["notes"] and "Tokyo" not in plain["notes"]
    assert "from 0 to 10" in refusal(formulas.hbs, "merge", **flows, truck_shift_pct=11)
    assert "0 to 10" in refusal(formulas.truck_gain_pct, 11)


def test_partial_methods_leave_the_rest_to_hbs_or_name_what_they_lack():
    assert "needs linear_a for entry" in refusal(rate, SMALL, method="linear")
    assert "needs main_speed_kmh for entry, exit" in refusal(rate, SMALL, method="rural")
    found = rate(SMALL, method="linear", defaults={"linear_a": 100, "linear_b": 0.25})
    assert list(found["method"]) == ["hbs", "linear", "hbs", "hbs"]
    assert found.loc["entry", "x"] == pytest.approx((100 + 0.25 * 2640 + 770) / 2200)
    assert "outside the range" in formulas.tp236(2000, 300, length_m=400)["notes"]
    assert "outside" not in formulas.tp236(2000, 300)["notes"]


@pytest.mark.parametrize(
    ("row", "hbs_type"),
    [
        ({"kind": "merge", "lanes": 2, "on_volume": 900}, "E 1-3"),
        ({"kind": "diverge", "lanes": 3, "off_volume": 900}, "A 1-4"),
        ({"kind": "weave", "lanes": 3, "on_volume": 900, "off_volume": 900}, "E 3-3"),
    ],
)
def test_an_open_hard_shoulder_counts_as_a_through_lane(row, hbs_type):
    junction = corridor.evaluate(chain(row | {"volume": 3000, "hard_shoulder": True})).weakest
    assert junction["hbs_type"] == hbs_type


def test_a_merge_with_an_open_hard_shoulder_by_hand():
    merge = formulas.hbs("merge", lanes=2, hard_shoulder=True, volume=3000, on_volume=900)

    assert merge["x_junction"] == pytest.approx(((900 / 1800) ** 2.1 + (3000 / 5800) ** 2.1) ** (1 / 2.1))
    assert merge["x_mainline"] == pytest.approx(3900 / table_row(hard_shoulder=1, grade_pct=2)["c_hv5"])


LOOP = """id,kind,lanes,length_m,to,off_ramp,volume,heavy_pct,off_volume
    exit,diverge,2,250,,head,2000,25,1000
    head,ramp,1,50,loop,,,,
    loop,ramp,1,200,tail,,,,
    tail,ramp,1,50,entry,,,,
    west,basic,2,1500,entry,,1400,10,
    entry,merge,2,250,,,,,"""


@pytest.mark.parametrize("marked", ["exit", "head", "loop", "tail", "entry"])
def test_an_upgrade_loop_holds_for_the_whole_ramp(marked):
    road = table(LOOP)
    road["upgrade_loop"] = road["id"] == marked
    segments = corridor.evaluate(road, impedance=False).segments

    x_ramp = (750 + 2.5 * 250) / 1800
    assert list(segments.loc[["head", "loop", "tail"], "x"]) == pytest.approx([x_ramp] * 3)
    assert segments.at["entry", "x_junction"] == pytest.approx((x_ramp**1.5 + (1540 / 4000) ** 1.5) ** (1 / 1.5))
    assert segments.at["exit", "x_junction"] == pytest.approx((x_ramp**1.9 + (1250 / 4000) ** 1.9) ** (1 / 1.9))


@pytest.mark.parametrize("marked", ["head", "loop", "tail", "entry"])
def test_a_meter_holds_for_the_whole_ramp(marked):
    road = table(LOOP.replace("1400", "1580"))
    road["metered"] = road["id"] == marked
    entry = corridor.evaluate(road).segments.loc["entry"]

    assert 0.90 < entry["x"] < 0.92
    assert entry["los"] == "D"
