"""Edition 7.1: its published examples, transportations-library, and made-up roads."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import transportations_library as peer

import corridor
from corridor import formulas
from tests.helpers import CASES, SMALL, refusal, table
from tests.methods.test_hcm_peer import draw

MERGE = {"lanes": 2, "volume": 2500, "on_volume": 500, "phf": 1, "ffs_mph": 60}
WEAVE = {"lanes": 4, "volume": 4000, "on_volume": 500, "off_volume": 500, "length_ft": 1500}


def test_the_published_examples():
    cases = pd.read_csv(CASES / "hcm71_segments.csv")
    result = corridor.evaluate(CASES / "hcm71_segments.csv", method="hcm71")
    found = result.segments

    assert list(found["speed_mph"]) == pytest.approx(list(cases["expected_speed_mph"]), abs=0.011)
    assert list(found["density_pcmiln"]) == pytest.approx(list(cases["expected_density_pcmiln"]), abs=0.1)
    assert list(found["los"]) == list(cases["expected_los"])

    for case in cases.dropna(subset="expected_capacity_pchln").to_dict("records"):
        columns = {name: value for name, value in case.items() if pd.notna(value) and "expected" not in name}
        del columns["id"]
        assert formulas.hcm71(**columns)["C"] == pytest.approx(case["expected_capacity_pchln"], abs=1)


def test_the_default_of_nw_fits_the_examples():
    cases = pd.read_csv(CASES / "hcm71_segments.csv").drop(columns=["nw_rf", "nw_fr", "nw_rr"])
    found = corridor.evaluate(cases, method="hcm71").segments

    assert list(found["speed_mph"]) == pytest.approx(list(cases["expected_speed_mph"]), abs=0.011)
    assert "assumed nw_rr" in found.loc["ch27_ex3", "notes"]


def theirs(row):
    shared = {"phf": row["phf"], "caf": row.get("caf", 1), "saf": row.get("saf", 1), "version": "7.1"}
    shared |= {"terrain": row["terrain"].title(), "heavy_vehicle_pct": row["heavy_pct"] / 100}
    if row["kind"] == "weave":
        both = row["ramp_to_ramp"]
        found = peer.WeavingSegment(
            weaving_type="OneSided" if row["weaving_lanes"] else "TwoSided", length_short=row["length_ft"],
            num_lanes=row["lanes"], ffs=row["ffs_mph"], v_rr=both, v_rf=row["on_volume"] - both,
            v_fr=row["off_volume"] - both, v_ff=row["volume"] - row["off_volume"] + both,
            **{name: row[name] for name in ("lc_rf", "lc_fr", "lc_rr", "nw_rf", "nw_fr", "nw_rr")}, **shared,
        )  # fmt: skip
    else:
        end = "on" if row["kind"] == "merge" else "off"
        found = peer.RampSegment(
            ramp_type=f"{end.title()}Ramp", ramp_lanes=row[f"{end}_lanes"], freeway_lanes=row["lanes"],
            freeway_ffs=row["ffs_mph"], ramp_ffs=row["ramp_ffs_mph"], accel_lane_length=row.get("accel_length_ft"),
            decel_lane_length=row.get("decel_length_ft"), freeway_demand=row["volume"],
            ramp_demand=row[f"{end}_volume"], **shared,
        )  # fmt: skip

    found.run_analysis()
    return json.loads(found.analysis_v7_1())


@pytest.mark.parametrize("kind", ["merge", "diverge", "weave"])
def test_random_junctions_beside_the_peer(kind):
    random = np.random.default_rng(71)
    rows = [draw(random, kind) for _ in range(400)]
    if kind == "weave":
        for row in rows:
            row |= {name: int(random.integers(0, 3)) for name in ("nw_rf", "nw_fr", "nw_rr")}

    graph = nx.DiGraph()
    graph.add_nodes_from(enumerate(rows))
    segments = corridor.evaluate(graph, method="hcm71").segments
    assert 200 < (segments["x"] <= 1).sum() < 400

    capacities_compared = 0
    for row, ours in zip(rows, segments.itertuples(), strict=True):
        found = theirs(row)
        if ours.x <= 1:
            assert (ours.speed_mph, ours.density_pcmiln) == pytest.approx((found["speed_avg"], found["density"])), row

        # Up to the breakpoint the peer's capacity is too low, and can give a wrong F.
        cars = (1 + row["heavy_pct"] / 100 * (2 if row["terrain"] == "rolling" else 1)) / row["phf"]
        capacity = ours.capacity_vph * cars / row["lanes"]
        if capacity > found["breakpoint_adj"]:
            assert capacity == pytest.approx(found["capacity_per_lane"]), row
            assert ours.los == found["los"] or ours.governs in ("on-ramp", "exit"), row
            capacities_compared += 1

    assert capacities_compared > 200


def test_capacity_below_the_breakpoint():
    """W = 0.0102, so C = 35 (55 + 500 W) / (1 + 35 W) = 1550. The quadratic would give 1488."""
    rating = formulas.hcm71("merge", **MERGE | {"volume": 2050, "on_volume": 1000, "ffs_mph": 55}, accel_length_ft=400)
    assert (round(rating["C"]), rating["los"]) == (1550, "E")


@pytest.mark.parametrize("caf", [0.1, 0.3, 0.6, 1])
@pytest.mark.parametrize("ffs", [55, 75])
def test_the_density_at_capacity_is_35(caf, ffs):
    road = {"lanes": 4, "on_volume": 100, "accel_length_ft": 100, "phf": 1, "ffs_mph": ffs, "caf": caf}
    capacity = formulas.hcm71("merge", volume=100, **road)["capacity_vph"]

    full = formulas.hcm71("merge", volume=capacity - 100, **road)
    assert (full["x"], full["density_pcmiln"], full["los"]) == (pytest.approx(1), pytest.approx(35), "E")


def test_far_past_capacity_there_is_no_speed():
    rating = formulas.hcm71("merge", **MERGE | {"volume": 9000, "on_volume": 1900}, accel_length_ft=50)
    assert (rating["los"], rating["speed_mph"], rating["density_pcmiln"]) == ("F", None, None)


def test_bad_input_is_refused():
    assert "cannot be 0" in refusal(formulas.hcm71, "merge", **MERGE, accel_length_ft=0)
    assert "cannot be 0" in refusal(formulas.hcm71, "diverge", lanes=2, volume=900, off_volume=90, decel_length_ft=0)
    assert "more than the weave's lanes" in refusal(formulas.hcm71, "weave", **WEAVE, nw_rf=5)


@pytest.mark.parametrize(
    ("kind", "columns", "note"),
    [
        ("merge", MERGE, "ranges of validity"),
        ("merge", MERGE | {"on_lanes": 2}, "rule for two-lane ramps"),
        ("merge", MERGE | {"on_lanes": 3}, "a major fork"),
        ("merge", MERGE | {"ramp_side": "left"}, "ramp_side is not used"),
        ("weave", WEAVE | {"length_ft": 9000}, "whether edition 7.1 keeps that limit"),
    ],
)
def test_what_was_not_found_is_noted(kind, columns, note):
    assert note in formulas.hcm71(kind, **columns)["notes"]


def test_an_added_lane_is_rated_as_in_the_seventh_edition():
    road = table("id,kind,lanes,length_m,volume,on_volume\na,basic,2,900,3000,\nb,merge,3,450,,1200")
    old, new = (corridor.evaluate(road, method=method).segments.loc["b"] for method in ("hcm", "hcm71"))

    assert list(new[["x", "los", "speed_mph"]]) == list(old[["x", "los", "speed_mph"]])
    assert "an added or dropped lane" in new["notes"]


@pytest.mark.parametrize(("method", "edition"), [("hcm", "6th and 7th edition"), ("hcm71", "edition 7.1")])
def test_a_result_names_its_edition(method, edition):
    result = corridor.evaluate(table(SMALL), method=method, units="metric")

    assert edition in str(result)
    assert all(edition in result.explain(segment) for segment in result.segments.index)
    assert set(result.segments["method"]) == {method}
    assert result.route()["density_pckmln"].notna().all()


def test_a_merge_queues_at_its_capacity():
    """Chapter 28, example 1 has C = 1882 pc/h/ln at a ramp flow of 624 pc/h, far below the basic 2300."""
    road = table("""id,kind,lanes,length_ft,ffs_mph,heavy_pct,accel_length_ft,capacity_drop_pct
        before,basic,2,9000,60,0,,0
        merge,merge,2,1500,60,,740,0""")
    demand = pd.DataFrame({"period": ["7:00", "7:15"], "before": [3500, 1000], "merge": 624})
    result = corridor.evaluate(road, demand, "hcm71", queues=True)

    merge = result.periods.query("id == 'merge'").iloc[0]
    assert (merge["served"], merge["los"]) == (pytest.approx(2 * 1882, abs=2), "F")
    assert str(corridor.evaluate(road, demand, "hcm", queues=True)).startswith("No queue forms")


def test_headroom_and_fixes():
    def rated(factor=1.0, **columns):
        flows = {"volume": 2800 * factor, "on_volume": 700 * factor}
        graph = nx.DiGraph()
        graph.add_node("merge", kind="merge", length_m=450, **MERGE | flows | {"accel_length_ft": 500} | columns)
        return corridor.evaluate(graph, method="hcm71")

    growth = rated().headroom("E").filter(like="pct").iloc[0, 0] / 100
    assert [rated(1 + growth + step).weakest["los"] for step in (-0.002, 0.002)] == ["E", "F"]

    measures = list(rated(0.97).fixes("D")["measure"])
    assert measures[0] == "longer acceleration lane (1500 ft)"
    assert not [name for name in measures if "meter" in name or "shoulder" in name]
