"""110 segments by 8,760 hours, beside transportations-library. Run: python benchmarks/peer.py

Ours is timed from the graph and the demand DataFrame to the result. The peer is timed for
FreewayFacility.run_analysis alone, without reading its input.
"""

import json
import statistics
import time
from collections.abc import Callable

import networkx as nx
import pandas as pd
import transportations_library
from made_up import OVERLAP_FT, straight, year

import corridor
from corridor.parallel import period_blocks, side_by_side, usable_cores

SEGMENTS = 110
PERIODS = 8760
ROUNDS = 15

PEAK_VPH = 4000
"""The mean of the peak hour, so that up to 4,800 veh/h enter on three lanes. The peer switches to a method that is a
hundred times slower once any hour is over the HCM's capacity, and this demand stays under that."""

MORE_TRAFFIC = 1.2

PEER_KINDS = {"basic": "Basic", "merge": "Merge", "diverge": "Diverge", "weave": "Weaving"}
PEER_ROAD = {
    "ffs": 60,
    "heavy_vehicle_pct": 0.05,
    "terrain": "Level",
    "city_type": "Urban",
    "phf": 1,
    "jam_density_pc": 190,
    "queue_discharge_drop": 0.07,
    "total_ramp_density": 1,
    "interchange_density": 0.8,
}


def peer_input(graph: nx.DiGraph, demand: pd.DataFrame) -> str:
    segments = []
    for node, row in graph.nodes(data=True):
        segment = {
            "seg_type": "OverlappingRamp" if row["length_ft"] == OVERLAP_FT else PEER_KINDS[row["kind"]],
            "lanes": row["lanes"],
            "length_ft": row["length_ft"],
            "ramp_ffs": 35,
            "accel_lane_ft": 800,
            "decel_lane_ft": 400,
        }
        for ramp in ("on", "off"):
            if f"{node}:{ramp}_volume" in demand:
                segment[f"{ramp}_ramp_demand"] = demand[f"{node}:{ramp}_volume"].tolist()

        if row["kind"] == "weave":
            segment |= {"short_length_ft": row["length_ft"], "num_weaving_lanes": 2, "lc_rf": 1, "lc_fr": 1}
            segment["ramp_to_ramp_demand"] = (demand[f"{node}:on_volume"] / 10).tolist()
        segments.append(segment)

    return json.dumps({"segments": segments, "mainline_demand": demand["s0"].tolist(), **PEER_ROAD})


def speeds_and_densities(graph: nx.DiGraph, demand: pd.DataFrame) -> list:
    """The peer's own work: two arrays of segments by periods. A result does not keep them, so after the rating they
    are worked out again, by corridor's internal functions."""
    study = corridor.evaluate(graph, demand, "hcm")._study

    def work_out(block: slice) -> tuple:
        workings = study.method.segments.work_out(study.demand.flows(block))
        return workings.speed, workings.density

    return list(side_by_side(work_out, period_blocks(SEGMENTS, PERIODS)))


def seconds_for(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def main() -> None:
    graph = straight(SEGMENTS)
    demand = year(graph, PERIODS, peak=PEAK_VPH)
    congested = demand * MORE_TRAFFIC
    peer_text = peer_input(graph, demand)
    if corridor.evaluate(graph, demand, "hcm").weakest["x"] > 1:
        raise SystemExit("The demand is over capacity, so the peer would do other work.")

    our_runs = {
        "HCM, to the weakest element": lambda: corridor.evaluate(graph, demand, "hcm").weakest,
        "HBS with impedance, to the weakest element": lambda: corridor.evaluate(graph, demand, "hbs").weakest,
        "the same with 20 % more traffic": lambda: corridor.evaluate(graph, congested, "hbs").weakest,
        "HCM, every cell's speed and density": lambda: speeds_and_densities(graph, demand),
        "HCM, the whole table `result.periods`": lambda: corridor.evaluate(graph, demand, "hcm").periods,
    }

    # The runs take turns, so that a busy moment of the machine slows them all alike.
    times: dict[str, list[float]] = {name: [] for name in ["peer, HCM", *our_runs]}
    for _ in range(ROUNDS):
        facility = transportations_library.FreewayFacility(peer_text)
        times["peer, HCM"].append(seconds_for(facility.run_analysis))
        for name, run in our_runs.items():
            times[name].append(seconds_for(run))

    peer_seconds = statistics.median(times["peer, HCM"])
    for name, seconds in times.items():
        median = statistics.median(seconds)
        million_cells = SEGMENTS * PERIODS / median / 1e6
        print(f"{name:44} {1000 * median:5.0f} ms {million_cells:5.1f} million/s {peer_seconds / median:5.2f} x peer")

    print(f"On {usable_cores()} cores, with up to {demand['s0'].max():.0f} veh/h entering.")
    hours_at_f = corridor.evaluate(graph, congested).segments["hours_f"]
    print(f"With more traffic, {hours_at_f.mean() / PERIODS:.1%} of the cells are at F by the HBS.")


if __name__ == "__main__":
    main()
