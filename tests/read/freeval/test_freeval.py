import gzip

import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import assert_same, data, refusal, table, warned
from tests.read.freeval.made_up import MANAGED, NONE, OPENING, made_up_file, text_of_file

# Four ramps on three miles make 2/3 of an interchange a mile.
TYPED = """
id,kind,lanes,length_ft,heavy_pct,ramp_ffs_mph,accel_length_ft,decel_length_ft,ramp_side,off_lanes,short_length_ft,\
weaving_lanes,lc_rf,lc_fr,ramp_to_ramp,off_volume,interchanges_per_mi
s1,basic,3,4000,5,,,,,,,,,,,,
s2,merge,3,1500,,45,700,,,,,,,,,,
s3,basic,3,2000,,,,,,,,,,,,,
s4,weave,4,2000,,40,,,,,1400,3,1,0,50,300,0.6666666667
s5,diverge,3,1500,,35,,450,left,2,,,,,,700,
s6,basic,3,4840,,,,,,,,,,,,,
"""
TYPED_DEMAND = "period,s1,s2,s4:on_volume\n07:00,3000,500,400\n07:15,3600,600,500"
FIGURES = ("volume", "heavy_pct", "x", "speed_mph", "density_pcmiln")


@pytest.fixture
def evaluated(tmp_path):
    def evaluate(changes=None, periods=2, **options):
        return corridor.evaluate(made_up_file(tmp_path, changes, periods), **options)

    return evaluate


def by_period(result, segment_id, column):
    periods = result.periods
    return periods.loc[periods["id"] == segment_id, column].tolist()


@pytest.mark.parametrize("queues", [False, True])
def test_the_file_gives_what_the_same_road_gives_when_typed(evaluated, queues):
    defaults = {"ffs_mph": 65, "truck_pce": 2.5, "capacity_drop_pct": 5, "jam_density_pcmiln": 180}
    demand = table(TYPED_DEMAND.replace("3600", "6000"))
    typed = corridor.evaluate(table(TYPED), demand, "hcm", defaults=defaults, queues=queues)

    result = evaluated({110: ([3000, *[NONE] * 5], [6000, *[NONE] * 5])}, queues=queues)

    assert "F" in set(result.periods["los"])
    assert_same(result.periods, typed.periods, FIGURES)


def test_the_users_method_goes_first_and_a_graph_keeps_the_files(tmp_path):
    graph = corridor.read_network(made_up_file(tmp_path))

    assert set(corridor.evaluate(graph).segments["method"]) == {"hcm"}
    assert set(corridor.evaluate(graph, None, "hbs").segments["method"]) == {"hbs"}
    assert graph.graph["warnings"] == []


def test_rows_that_name_different_methods_are_refused():
    road = table("id,kind,lanes,length_m,volume,default_method\na,basic,2,500,900,hcm\nb,basic,2,500,,hbs")

    assert "default_method is hbs, hcm" in refusal(corridor.evaluate, road)


@pytest.mark.parametrize(("name", "encoding"), [("a.csv", "utf-8-sig"), ("a", "utf-16"), ("a.seed", "cp1252")])
def test_the_content_tells_the_file(tmp_path, name, encoding):
    text = "\n" + text_of_file({1: "Straße", 777: 1}).replace("\n", "\r\n")
    (tmp_path / name).write_bytes(text.encode(encoding))

    result = corridor.evaluate(tmp_path / name)

    assert by_period(result, "s6", "volume") == [2900, 3700]
    assert result.warnings == []


def test_demand_factors_apply_to_each_segments_own_ramps(evaluated):
    result = evaluated({114: [1.1, 1, 1, 1.5, 1, 1], 115: [1, 1, 1, 1.2, 0.5, 1], 132: 5000})

    assert by_period(result, "s4", "volume")[0] == pytest.approx(3300 + 500 + 600)
    assert by_period(result, "s6", "volume")[0] == pytest.approx(4400 - 360 - 350)
    assert "360" in result.explain("s4")


def test_lanes_and_factors_hold_by_period(evaluated):
    result = evaluated({108: ([3, 3, 3, 4, 3, 3], [3, 3, 3, 4, 3, 2]), 113: (1, 0.9), 134: 0.95, 116: (0.9, 1)})

    # A lane takes 2350 pc/h at 65 mi/h, and 5 % trucks of 2.5 cars make 1.075 cars a vehicle.
    capacities = np.array([3 * 2350 * 0.95, 2 * 2350 * 0.95 * 0.9]) / 1.075
    assert by_period(result, "s6", "x") == pytest.approx(np.array([2900, 3700]) / capacities)
    assert by_period(result, "s1", "speed_mph")[0] == pytest.approx(65 * 0.9)
    assert warned(result, "speed factor leaves the capacity")


def test_a_free_flow_speed_that_is_not_given_is_estimated(evaluated):
    result = evaluated({5: "false", 109: None, 103: [12, 11, 10, 12, 12, 12], 104: [6, 6, 6, 2, 2, 8]})

    # 75.4 - 3.22 (4/3)^0.84 = 71.3, less 1.9, 6.6, 4 * 0.2 and 4 * 0.4.
    assert result.segments["ffs_mph"].tolist() == [71, 69, 65, 70, 70, 71]


def test_ramps_on_opposite_sides_make_a_weave_two_sided(tmp_path):
    weave = corridor.read_network(made_up_file(tmp_path, {123: 1})).nodes["s4"]

    assert (weave["two_sided"], weave["lc_rr"]) == (True, 3)
    assert "weaving_lanes" not in weave


def test_only_a_fixed_meter_holds_vehicles_back(evaluated):
    result = evaluated({133: (1, 0), 122: [NONE, 300, NONE, 2100, NONE, NONE]}, queues=True)

    assert by_period(result, "s2", "waiting_veh") == pytest.approx([(500 - 300) / 4, 0], abs=0.01)


def test_the_ramps_bring_about_each_segments_heavy_share(evaluated):
    shares = [5, 8, 8, 9, 7, 6]

    result = evaluated({111: shares, 112: 0})

    assert result.periods["heavy_pct"].tolist() == pytest.approx(
        [shares[int(segment_id[1]) - 1] for segment_id in result.periods["id"]]
    )
    assert result.warnings == []


@pytest.mark.parametrize(
    ("changes", "segment_id", "words"),
    [
        ({133: [NONE, 2, NONE, 0, NONE, NONE]}, "s2", "adaptive ramp metering is not modelled"),
        ({133: None}, "s2", "the metering rate is not used"),
        ({111: [3, 3, 9, 3, 3, 3]}, "s3", "heavy share cannot come about"),
        ({111: [3, 30, 3, 3, 3, 3]}, "s2", "heavy share cannot come about"),
        ({109: (65, 55)}, "s1", "free-flow speed changes by period"),
        ({120: (45, 30)}, "s2", "change by period, and the lowest"),
        ({125: 25}, "s4", "different free-flow speeds"),
        ({**MANAGED, 203: 0, 204: 2}, "m1", "several lanes behind a painted line"),
        ({**MANAGED, 230: "true", 231: 900, 232: (200, 300)}, "s1", "cross-weave's flow changes"),
        ({**OPENING, 216: 10}, "s3", "the two groups disagree"),
    ],
)
def test_what_is_not_modelled_is_a_warning_and_a_note(evaluated, changes, segment_id, words):
    result = evaluated(changes)

    assert any(words in warning and segment_id in warning for warning in result.warnings)
    assert words in result.segments.set_index("id").loc[segment_id, "notes"]


def test_a_free_flow_speed_by_period_sets_the_speed(evaluated):
    result = evaluated({109: (65, 55), 110: [1000, *[NONE] * 5]})

    assert by_period(result, "s1", "speed_mph") == pytest.approx([65, 55])


def test_managed_lanes_run_beside_the_general_ones(tmp_path):
    crossed = {230: ["false", "true", *["false"] * 4], 231: 900, 232: 200}
    graph = corridor.read_network(made_up_file(tmp_path, MANAGED | crossed))

    assert [graph.nodes["m2"][name] for name in ("ml_type", "ml_beside", "ffs_mph")] == ["buffer", "s2", 70]
    assert [graph.nodes["s2"][name] for name in ("cross_weave_vph", "cross_weave_length_ft")] == [200, 900]
    assert by_period(corridor.evaluate(graph), "m6", "volume") == [800, 1000]


def test_an_opening_is_one_weave_over_both_groups(evaluated):
    result = evaluated(OPENING)

    assert "m3" not in set(result.segments["id"])
    assert by_period(result, "s3", "lanes") == [4, 4]
    assert by_period(result, "s3", "volume") == [3500 + 800, 4100 + 1000]
    assert by_period(result, "m4", "volume") == [800 - 100 + 250, 1000 - 100 + 250]
    assert by_period(result, "s4", "volume") == [3500 + 100 - 250 + 400, 4100 + 100 - 250 + 400]


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [("23:45", "0:15", 2), ("17:00", "17:00", 96), ("0:00", "0:00", 96), ("17:00", "16:45", 95), ("6:00", "6:15", 1)],
)
def test_periods_may_pass_midnight(evaluated, start, end, count):
    rising = tuple([3000 + period, *[NONE] * 5] for period in range(count))

    result = evaluated({2: start, 3: end, 110: rising, 121: 400}, periods=count, queues=count > 1)

    assert by_period(result, "s1", "volume") == list(range(3000, 3000 + count))


def test_the_users_demand_replaces_the_files(evaluated):
    demand = table("period,s1,s2,s4:on_volume,s4:off_volume,s5\n08:00,2000,100,100,100,100\n08:15,2100,100,100,100,100")

    result = evaluated({113: ([1] * 6, [1, 1, 0.5, 1, 1, 1])}, demand=demand)

    assert by_period(result, "s6", "volume") == [2000, 2100]
    assert by_period(result, "s6", "heavy_pct") == pytest.approx([5, 5])
    assert warned(result, "and with it s3:caf")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_import_gives_the_same_result(tmp_path, command, suffix):
    changes = {**OPENING, 113: (1, 0.6), 133: (1, 0), 111: (3, 6), 108: ([3, 3, 3, 4, 3, 3], [3, 3, 3, 4, 3, 2])}
    source = made_up_file(tmp_path, changes)

    _, out, _ = command("import", source, "-o", tmp_path / f"road{suffix}")

    direct = corridor.evaluate(source, queues=True)
    imported = corridor.evaluate(tmp_path / f"road{suffix}", tmp_path / "road.demand.csv", queues=True)
    assert direct.periods["delay_h"].sum() > 0
    assert_same(direct.periods, imported.periods, (*FIGURES, "delay_h"))
    assert "fill in" not in out


def test_an_import_leaves_the_users_demand_alone(tmp_path, command):
    (tmp_path / "road.demand.csv").write_text("mine")

    _, out, _ = command("import", made_up_file(tmp_path), "-o", tmp_path / "road.csv")

    assert (tmp_path / "road.demand.csv").read_text() == "mine"
    assert out.strip().endswith("road.demand.corridor.csv")


def test_compare_takes_two_such_files(tmp_path, command):
    _, out, _ = command("compare", made_up_file(tmp_path), made_up_file(tmp_path, {114: 1.5}, name="grown.txt"))

    assert "b: grown.txt, hcm" in out


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({108: None}, "lacks block <108>"),
        ({3: "7:45"}, "it has 2 rows and needs 3"),
        ({3: "7:40"}, "no whole quarters"),
        ({2: "early"}, "block <002>: 'early' is no time"),
        ({4: 7}, "6 values for 7 segments"),
        ({101: [0, 1, 0, 4, 2, 9]}, "segment 6 has 9"),
        ({121: [NONE] * 6}, "block <121>: a figure is missing for segment 2, 4"),
        ({102: [4000, "1,500", 1, 1, 1, 1]}, "'1,500' in line"),
        ({126: -5}, "'-5' in line"),
        ({126: 9000}, "facility.txt"),
        ({109: 400}, "segment 's1'"),
        ({133: 1, 122: [NONE] * 6}, "has no rate"),
        ({101: OPENING[101], 121: OPENING[121], 126: OPENING[126]}, "in only one lane group"),
        ({**OPENING, 121: 900}, "at t=1, more leave the managed lanes in segment 3"),
    ],
)
def test_a_fault_is_named(evaluated, changes, words):
    assert words in refusal(evaluated, changes)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.seed", gzip.compress(b"\xac\xed\x00\x05sr", mtime=0), "Export Seed to ASCII File"),
        ("a.txt", gzip.compress(b"\xac\xed\x00\x05sr", mtime=0), "Export Seed to ASCII File"),
        ("a.txt", b"-----------\r\n   Seed File Data\r\n-----------\r\n", "older spreadsheet version"),
        ("a.xuf", b"<?xml version='1.0'?><Facility/>", "HCS Freeways"),
    ],
)
def test_other_files_get_advice(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)

    assert words in refusal(corridor.read_network, tmp_path / name)


def beside_freeval(name):
    """FREEVAL's result, with ours beside it. Its periods are numbered from 1."""
    ours = corridor.evaluate(data(f"freeval/{name}.txt"), queues=True).periods
    ours = ours.assign(period=pd.factorize(ours["period"])[0] + 1)
    theirs = pd.read_csv(data(f"freeval/{name}.freeval.csv"))
    return theirs.merge(ours, on=["period", "id"], suffixes=("_freeval", ""))


@pytest.mark.parametrize(
    ("name", "periods_before_a_queue", "cells"),
    [("GP_Example_1", 5, 55), ("GP_Example_2", 2, 22), ("I40_Java_Format", 8, 272)],
)
def test_real_files_have_freevals_speeds_before_any_queue(name, periods_before_a_queue, cells):
    both = beside_freeval(name).query(f"period <= {periods_before_a_queue}")

    assert len(both) == cells
    assert both["speed_mph"].tolist() == pytest.approx(both["speed_mph_freeval"].tolist(), abs=0.6)


@pytest.mark.parametrize("name", ["i40_hc", "ML_Example_1", "ML_Example_2"])
def test_the_other_real_files_have_freevals_ratios_on_basic_segments(name):
    both = beside_freeval(name).query("kind == 'basic' and id.str.startswith('s')")

    assert len(both) > 20
    assert both["x"].tolist() == pytest.approx(both["x_freeval"].tolist(), abs=0.01)


def test_only_a_demand_of_the_users_may_be_in_vehicles_per_period(evaluated):
    low = {110: ([700, *[NONE] * 5], [800, *[NONE] * 5])}
    own = evaluated(low)
    users = corridor.evaluate(table(TYPED), table(TYPED_DEMAND))

    assert "--per-period" not in " ".join([*own.assumptions, *own.warnings])
    assert "--per-period" in " ".join(users.assumptions)
