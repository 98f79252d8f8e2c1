"""Queues over time: 110 segments by 672 quarter hours with two jams a day, beside transportations-library.
Run: python benchmarks/queues.py

Ours is timed from the graph and the demand DataFrame to the weakest element. The peer is timed for
FreewayFacility.run_analysis alone, without reading its input. Both take steps of 15 s.
"""

import statistics

import transportations_library
from made_up import straight, year
from peer import SEGMENTS, peer_input, seconds_for

import corridor
from corridor.parallel import usable_cores

DAYS = 7
QUARTER_HOURS = 96 * DAYS
PEAK_VPH = 6000
FAR_MORE_TRAFFIC = 7 / 6
"""Queues then stand in 15 % of the cells. The peer takes as long as before."""

ROUNDS = 7
OUR_RUNS_IN_A_ROUND = 3


def main() -> None:
    graph = straight(SEGMENTS)
    demand = year(graph, QUARTER_HOURS, peak=PEAK_VPH, minutes=15)
    far_worse = demand * FAR_MORE_TRAFFIC
    peer_text = peer_input(graph, demand)

    # This run also loads the compiled code.
    cells = corridor.evaluate(graph, demand, "hcm", queues=True).periods
    has_a_queue = cells.groupby("period")["delay_h"].sum() > 0
    jams = int((has_a_queue & ~has_a_queue.shift(fill_value=False)).sum())
    print(
        f"{jams} jams in {DAYS} days stand in {has_a_queue.mean():.0%} of the periods and "
        f"{(cells['delay_h'] > 0).mean():.1%} of the cells, and cost {cells['delay_h'].sum():,.0f} vehicle-hours."
    )

    our_runs = {
        "HCM": lambda: corridor.evaluate(graph, demand, "hcm", queues=True).weakest,
        "HCM, with far worse jams": lambda: corridor.evaluate(graph, far_worse, "hcm", queues=True).weakest,
        "HBS": lambda: corridor.evaluate(graph, demand * 0.8, "hbs", queues=True).weakest,
        "HCM, the whole table `result.periods`": lambda: corridor.evaluate(graph, demand, "hcm", queues=True).periods,
    }

    # The runs take turns, so that a busy moment of the machine slows them all alike.
    times: dict[str, list[float]] = {name: [] for name in ["peer, HCM", *our_runs]}
    for _ in range(ROUNDS):
        facility = transportations_library.FreewayFacility(peer_text)
        times["peer, HCM"].append(seconds_for(facility.run_analysis))
        for name, run in our_runs.items():
            times[name] += [seconds_for(run) for _ in range(OUR_RUNS_IN_A_ROUND)]

    peer_seconds = statistics.median(times["peer, HCM"])
    for name, seconds in times.items():
        median = statistics.median(seconds)
        print(f"{name:40} {1000 * median:5.0f} ms {peer_seconds / median:5.1f} x peer")

    print(f"On {usable_cores()} cores.")


if __name__ == "__main__":
    main()
