"""Time and memory as networks and periods grow, and the command's start-up. Run: python benchmarks/scale.py
With the argument "queues", it follows the daily jams of the largest year instead.

Each run has a process of its own; its peak memory includes Python and the demand DataFrame. Needs Unix.
"""

import json
import resource
import statistics
import subprocess
import sys
import time

SIZES = [(1_000, 876), (1_000, 8_760), (10_000, 876), (10_000, 8_760)]
ROUNDS = 3
COMMAND_ROUNDS = 7

PEAK_VPH = 4600
JAMMING_PEAK_VPH = {"hbs": 4600, "hcm": 5400}
"""With these, queues stand somewhere in about three hours of ten."""


def measure(segments: int, periods: int, method: str, queues: bool) -> dict[str, float]:
    from made_up import branching, year

    from corridor import evaluate

    graph = branching(segments)
    demand = year(graph, periods, peak=JAMMING_PEAK_VPH[method] if queues else PEAK_VPH)

    start = time.perf_counter()
    result = evaluate(graph, demand, method, queues=queues)
    assert result.weakest["rank"] == 1
    rated = time.perf_counter()
    segment_count = len(result.segments)

    return {
        "segments": segment_count,
        "delay_h": float(result.segments["total_delay_h"].sum()) if queues else 0,
        "weakest": rated - start,
        "table": time.perf_counter() - rated,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def run_python(*arguments: object) -> bytes:
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True).stdout


def time_sizes(method: str) -> None:
    for segments, periods in SIZES:
        runs = [json.loads(run_python(__file__, segments, periods, method)) for _ in range(ROUNDS)]
        weakest = min(run["weakest"] for run in runs)
        table = min(run["table"] for run in runs)
        megabytes = max(run["megabytes"] for run in runs)
        print(
            f"{method} {runs[0]['segments']:6} segments x {periods:5} periods: weakest in {weakest:5.2f} s, "
            f"table in {table:5.2f} s more, {megabytes:5.0f} MB"
        )


def time_queues(method: str) -> None:
    segments, periods = SIZES[-1]
    run = json.loads(run_python(__file__, segments, periods, method, "queues"))
    daily_delay_h = run["delay_h"] / periods * 24
    print(
        f"{method} {run['segments']} segments x {periods} hours with queues: weakest in {run['weakest']:.0f} s, "
        f"table in {run['table']:.0f} s more, {run['megabytes']:.0f} MB; {daily_delay_h:,.0f} vehicle-hours a day"
    )


def time_command(*arguments: str) -> None:
    seconds = []
    for _ in range(COMMAND_ROUNDS):
        start = time.perf_counter()
        run_python("-m", "corridor", *arguments)
        seconds.append(time.perf_counter() - start)

    print(f"corridor {arguments[0]}: {statistics.median(seconds):.2f} s")


if __name__ == "__main__":
    if sys.argv[1:] == ["queues"]:
        time_queues("hbs")
        time_queues("hcm")
    elif len(sys.argv) > 1:
        print(json.dumps(measure(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3], queues="queues" in sys.argv)))
    else:
        time_sizes("hbs")
        time_sizes("hcm")
        time_command("--help")
        time_command("evaluate", "networks/cloverleaf.csv")
