"""110 segments by 8,760 hours, beside transportations-library. Run: python benchmarks/peer.py

Ours is timed from the graph and the demand DataFrame to the weakest element. The peer is timed for
FreewayFacility.run_analysis alone, without reading its input.
"""

import json
import statistics
import time

import pandas as pd
import transportations_library
from made_up import straight, year

import corridor

SEGMENTS, PERIODS, ROUNDS = 110, 8760, 15


def peer_input(graph, demand: pd.DataFrame) -> str:
    segments = []
    for node, data in graph.nodes(data=True):
        kind = {"weave": "Weaving"}.get(data["kind"], data["kind"].title())
        segment = {"seg_type": "OverlappingRamp" if data["length_ft"] == 360 else kind, "lanes": data["lanes"]}
        segment |= {"length_ft": data["length_ft"], "ramp_ffs": 35, "accel_lane_ft": 800, "decel_lane_ft": 400}
        for end in ("on", "off"):
            if f"{node}:{end}_volume" in demand:
                segment[f"{end}_ramp_demand"] = demand[f"{node}:{end}_volume"].tolist()
        if kind == "Weaving":
            segment |= {"short_length_ft": data["length_ft"], "num_weaving_lanes": 2, "lc_rf": 1, "lc_fr": 1}
            segment["ramp_to_ramp_demand"] = (demand[f"{node}:on_volume"] / 10).tolist()
        segments.append(segment)
    road = {"ffs": 60, "heavy_vehicle_pct": 0.05, "terrain": "Level", "city_type": "Urban", "phf": 1}
    road |= {"jam_density_pc": 190, "queue_discharge_drop": 0.07, "total_ramp_density": 1, "interchange_density": 0.8}
    return json.dumps({"segments": segments, "mainline_demand": demand["s0"].tolist(), **road})


def main() -> None:
    graph = straight(SEGMENTS)
    # The peer switches to a much slower method once any hour is over capacity, so this demand stays under it.
    demand = year(graph, PERIODS, peak=3900)
    heavy, text = demand * 1.35, peer_input(graph, demand)
    times: dict[str, list[float]] = {"peer": [], "hcm": [], "hbs": [], "hbs, congested": []}
    for _ in range(ROUNDS):
        facility = transportations_library.FreewayFacility(text)
        runs = (
            facility.run_analysis,
            lambda: corridor.evaluate(graph, demand, "hcm").weakest,
            lambda: corridor.evaluate(graph, demand, "hbs").weakest,
            lambda: corridor.evaluate(graph, heavy, "hbs").weakest,
        )
        for name, run in zip(times, runs, strict=True):
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        median = statistics.median(seconds)
        ratio = statistics.median(times["peer"]) / median
        print(
            f"{name:15} {1000 * median:6.0f} ms {SEGMENTS * PERIODS / median / 1e6:5.1f} million/s {ratio:5.2f} x peer"
        )
    for name, table in (("hbs", demand), ("hbs, congested", heavy)):
        print(f"{name}: {corridor.evaluate(graph, table).segments['hours_f'].mean() / PERIODS:.1%} of cells at F")


if __name__ == "__main__":
    main()
