"""Random segments beside transportations-library. docs/validation.md explains each difference that is allowed."""

import networkx as nx
import numpy as np
import pytest
import transportations_library as peer

import corridor

COUNT = 500


def draw(random, kind):
    lanes = int(random.integers(3 if kind == "weave" else 2, 6))
    row = {
        "kind": kind, "lanes": lanes, "length_ft": 1500.0, "ffs_mph": random.uniform(55, 75),
        "phf": random.uniform(0.85, 1), "heavy_pct": random.uniform(0, 20),
        "terrain": random.choice(["level", "rolling"]),
        "volume": random.uniform(300, 1750) * (lanes - (kind == "weave")),
    }  # fmt: skip
    if random.random() < 0.3:
        row |= {"caf": random.uniform(0.85, 1), "saf": random.uniform(0.9, 1)}
    if kind in ("merge", "diverge"):
        end, wide = "on" if kind == "merge" else "off", random.random() < 0.2
        row |= {"ramp_ffs_mph": random.uniform(20, 55), "ramp_side": random.choice(["right"] * 4 + ["left"])}
        row |= {f"{end}_volume": random.uniform(0.03, 0.3) * row["volume"], f"{end}_lanes": 1 + wide}
        row[f"{'accel' if kind == 'merge' else 'decel'}_length_ft"] = random.uniform(200, 1400)
    if kind == "weave":
        on, off = random.uniform(100, 1200), random.uniform(0.05, 0.3) * row["volume"]
        row |= {"on_volume": on, "off_volume": off, "ramp_to_ramp": random.uniform(0, 0.4) * min(on, off)}
        row |= {"on_lanes": 2, "off_lanes": 2, "length_ft": random.uniform(300, 3500), "lc_rr": 2}
        row |= {"weaving_lanes": int(random.choice([0, 2, 2, 3])), "interchanges_per_mi": random.uniform(0.3, 2)}
        row |= {"lc_rf": int(random.integers(0, 3)), "lc_fr": int(random.integers(0, 3))}
    return row


def theirs(row, **neighbours):
    """The peer's speed, density, letter and, for a weave, ratio."""
    kind, heavy = row["kind"], row["heavy_pct"] / 100
    shared = {"phf": row["phf"], "caf": row.get("caf", 1), "saf": row.get("saf", 1), "terrain": row["terrain"].title()}
    if kind == "weave":
        both, sides = row["ramp_to_ramp"], "OneSided" if row["weaving_lanes"] else "TwoSided"
        found = peer.WeavingSegment(
            weaving_type=sides, facility_type="Freeway", length_short=row["length_ft"], num_lanes=row["lanes"],
            num_weaving_lanes=row["weaving_lanes"], ffs=row["ffs_mph"], v_rr=both, v_rf=row["on_volume"] - both,
            v_fr=row["off_volume"] - both, v_ff=row["volume"] - row["off_volume"] + both, heavy_vehicle_pct=heavy,
            lc_rf=row["lc_rf"], lc_fr=row["lc_fr"], lc_rr=row["lc_rr"], interchange_density=row["interchanges_per_mi"],
            basic_freeway_capacity=min(2400, 2200 + 10 * (row["ffs_mph"] - 50)), **shared,
        )  # fmt: skip
    else:
        end = "on" if kind == "merge" else "off"
        found = peer.RampSegment(
            ramp_type=f"{end.title()}Ramp", ramp_side=row["ramp_side"].title(), ramp_lanes=row[f"{end}_lanes"],
            freeway_lanes=row["lanes"], freeway_ffs=row["ffs_mph"], ramp_ffs=row["ramp_ffs_mph"],
            accel_lane_length=row.get("accel_length_ft"), decel_lane_length=row.get("decel_length_ft"),
            freeway_demand=row["volume"], ramp_demand=row[f"{end}_volume"], heavy_vehicle_pct=heavy,
            **shared, **neighbours,
        )  # fmt: skip
    found.run_analysis()
    return found


def rated(rows):
    graph = nx.DiGraph()
    graph.add_nodes_from(enumerate(rows))
    return corridor.evaluate(graph, method="hcm").segments.itertuples()


def test_basic_segments():
    random = np.random.default_rng(1)
    rows = [{name: v for name, v in draw(random, "basic").items() if name not in ("caf", "saf")} for _ in range(COUNT)]
    for row, ours in zip(rows, rated(rows), strict=True):
        found = peer.BasicFreeways(
            bffs=row["ffs_mph"], lane_width=12, lane_count=row["lanes"], lc_r=6, lc_l=6, trd=0, apd=0, grade=0,
            terrain_type=row["terrain"].title(), speed_limit=65, phf=row["phf"], p_t=row["heavy_pct"] / 100,
            demand_flow_i=row["volume"], length=1, highway_type="basic", city_type="urban",
        )  # fmt: skip
        assert ours.los == found.run_operational_analysis()
        if ours.los != "F":
            assert ours.density_pcmiln == pytest.approx(found.density(), abs=0.1)  # It rounds its capacity.


def test_weaves():
    random = np.random.default_rng(2)
    rows, compared = [draw(random, "weave") for _ in range(COUNT)], 0
    for row, ours in zip(rows, rated(rows), strict=True):
        found = theirs(row)
        assert found.is_weaving == ("no weave" not in ours.notes)
        if found.is_weaving:
            compared += 1
            assert ours.los == found.los
            assert ours.x == pytest.approx(found.vc_ratio, abs=0.001) or ours.governs in ("on-ramp", "exit")
            if ours.x <= 1:
                assert (ours.speed_mph, ours.density_pcmiln) == pytest.approx(
                    (found.speed_avg, found.density), abs=0.01
                )
    assert compared > 0.8 * COUNT


@pytest.mark.parametrize("kind", ["merge", "diverge"])
def test_ramps(kind):
    random = np.random.default_rng(3)
    rows, compared = [draw(random, kind) for _ in range(COUNT)], 0
    for row, ours in zip(rows, rated(rows), strict=True):
        found = theirs(row)
        leaves_out_fifth_lane = row["lanes"] == 5 and ours.x > 1
        rounds_ffs_down = 0.978 < ours.x <= 1 and found.los == "F"
        assert ours.los == found.los or leaves_out_fifth_lane or rounds_ffs_down
        if ours.x <= 1:
            compared += 1
            assert ours.density_pcmiln == pytest.approx(max(found.density, 0), abs=0.01)
            assert ours.speed_mph == pytest.approx(found.speed_avg, abs=0.01)
    assert compared > 0.8 * COUNT


@pytest.mark.parametrize("kind", ["merge", "diverge"])
def test_adjacent_ramps_are_found_in_the_graph(kind):
    random, graph, cases = np.random.default_rng(4), nx.DiGraph(), []
    for case in range(COUNT // 2):
        row = draw(random, kind) | {"lanes": 3, "volume": random.uniform(2000, 4000), "length_ft": 300}
        end = "on" if kind == "merge" else "off"
        row |= {f"{end}_lanes": 1, f"{end}_volume": random.uniform(100, 800), "ramp_side": "right"}
        road = {name: row[name] for name in ("lanes", "ffs_mph", "phf", "terrain")}
        (up, down), (up_ft, down_ft) = random.uniform(100, 700, 2), random.uniform(700, 4000, 2)
        # Gores are at a merge's start and a diverge's end, so 600 ft of junction lie between an entry and an exit.
        first = {"kind": "diverge", "off_volume": up} if kind == "merge" else {"kind": "merge", "on_volume": up}
        first |= {"volume": row["volume"] + (up if kind == "merge" else -up), "heavy_pct": row["heavy_pct"]}
        parts = [
            first | road | {"length_ft": 300},
            road | {"kind": "basic", "length_ft": up_ft - 600 * (kind == "diverge")},
            {name: value for name, value in row.items() if name not in ("volume", "heavy_pct")},
            road | {"kind": "basic", "length_ft": down_ft - 300 - 300 * (kind == "merge")},
            road | {"kind": "diverge", "off_volume": down, "length_ft": 300},
        ][: 5 if case % 3 else 3]
        graph.add_nodes_from((f"{case}-{k}", part) for k, part in enumerate(parts))
        nx.add_path(graph, [f"{case}-{k}" for k in range(len(parts))])
        near = {"adjacent_upstream": "OffRamp" if kind == "merge" else "OnRamp"}
        near |= {"upstream_distance": up_ft, "upstream_ramp_flow": up}
        if case % 3:
            near |= {"adjacent_downstream": "OffRamp", "downstream_distance": down_ft, "downstream_ramp_flow": down}
        cases.append((theirs(row, **near).density, theirs(row).density))
    ours = corridor.evaluate(graph, method="hcm").segments["density_pcmiln"][[f"{k}-2" for k in range(len(cases))]]
    with_neighbours, alone = np.array(cases).T
    assert (np.abs(with_neighbours - alone) > 0.1).sum() > 30
    assert ours.dropna().to_numpy() == pytest.approx(with_neighbours[ours.notna()], abs=0.01)
