"""Reliability: the 240 scenarios of the HCM's example 7, beside transportations-library.
Run: python benchmarks/reliability.py

Ours is timed from the files to all tables, and so includes the further runs that split the delay among its causes. The
peer is timed for FreewayReliability.run alone. Each draws its own events.
"""

import json
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import transportations_library

import corridor
from corridor.design.reliability.days import MONTHS, named
from corridor.events.weather import WEATHER_KINDS
from corridor.parallel import usable_cores

CASES = Path(__file__).parents[1] / "tests" / "cases"
ROAD = CASES / "hcm_facility.csv"
DEMAND = CASES / "hcm_reliability.demand.csv"
RATIOS = CASES / "hcm_reliability.ratios.csv"
WEATHER = CASES / "hcm_reliability.weather.csv"

CRASH_RATE = 150
INCIDENT_RATIO = 7
ROUNDS = 7

PEER_KINDS = {"basic": "Basic", "merge": "Merge", "diverge": "Diverge", "weave": "Weaving"}
PEER_RAMP_FLOWS = {"merge": "on_ramp_demand", "diverge": "off_ramp_demand"}
OVERLAP = "s9"


def ours() -> corridor.Reliability:
    return corridor.reliability(
        ROAD,
        DEMAND,
        "hcm",
        counted="2014-11-11",
        ratios=RATIOS,
        weather=WEATHER,
        crash_rate=CRASH_RATE,
        incident_ratio=INCIDENT_RATIO,
    )


def peer_facility(demand: pd.DataFrame) -> dict:
    segments = []
    for row in pd.read_csv(ROAD).itertuples():
        kind = "OverlappingRamp" if row.id == OVERLAP else PEER_KINDS[row.kind]
        segment = {"seg_type": kind, "lanes": row.lanes, "length_ft": row.length_ft}
        segment |= {"ramp_ffs": 40, "accel_lane_ft": 500, "decel_lane_ft": 500}

        if row.kind in PEER_RAMP_FLOWS:
            segment[PEER_RAMP_FLOWS[row.kind]] = demand[row.id].tolist()
        if row.kind == "weave":
            segment |= {"short_length_ft": row.short_length_ft, "num_weaving_lanes": 2, "lc_rf": 1, "lc_fr": 1}
            segment["on_ramp_demand"] = demand[f"{row.id}:on_volume"].tolist()
            segment["off_ramp_demand"] = demand[f"{row.id}:off_volume"].tolist()
            segment["ramp_to_ramp_demand"] = demand[f"{row.id}:ramp_to_ramp"].tolist()
        segments.append(segment)

    road = {"ffs": 60, "phf": 1, "heavy_vehicle_pct": 0.0225, "terrain": "Level", "city_type": "Urban"}
    road |= {"jam_density_pc": 190, "queue_discharge_drop": 0.07, "total_ramp_density": 1, "interchange_density": 0.8}
    return {"segments": segments, "mainline_demand": demand["s1"].tolist(), **road}


def peer_input() -> str:
    probabilities = [[0.0] * len(WEATHER_KINDS) for _ in MONTHS]
    minutes = [0.0] * len(WEATHER_KINDS)
    for row in pd.read_csv(WEATHER).itertuples():
        minutes[WEATHER_KINDS.index(row.weather)] = row.minutes
        for month in named(row.month, MONTHS):
            probabilities[month][WEATHER_KINDS.index(row.weather)] = row.time_pct / 100

    scenarios = {
        "seed_month": 11,
        "seed_weekday": "Tuesday",
        "demand_multipliers": pd.read_csv(RATIOS, index_col="month").assign(sat=1, sun=1).to_numpy().tolist(),
        "weather": {"probabilities_by_month": probabilities, "durations_min": minutes},
        "incidents": {"crash_rate_per_100mvmt": CRASH_RATE, "incident_to_crash_ratio": INCIDENT_RATIO},
    }
    facility = peer_facility(pd.read_csv(DEMAND))
    return json.dumps({"facility": facility, "scenario_generation": scenarios, "vmt_weighted": False})


def seconds_for(work: Callable[[], object]) -> tuple[float, float]:
    """On the clock, and of the processor."""
    clock, processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - clock, time.process_time() - processor


def main() -> None:
    text = peer_input()
    pti = ours().measures["pti"]  # This run also loads the compiled code.

    times: dict[str, list[tuple[float, float]]] = {"peer": [], "ours": []}
    for _ in range(ROUNDS):
        peer = transportations_library.FreewayReliability(text)
        times["peer"].append(seconds_for(peer.run))
        times["ours"].append(seconds_for(ours))

    for name, rounds in times.items():
        clock, processor = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name}: {1000 * clock:5.0f} ms on the clock, {1000 * processor:5.0f} ms of the processor")

    print(f"PTI {pti:.2f}; the peer's, from {peer.num_scenarios} scenarios, {peer.tti_percentile(95):.2f}.")
    print(f"On {usable_cores()} cores.")


if __name__ == "__main__":
    main()
