"""Time and memory as networks and periods grow, and the command's start-up. Run: python benchmarks/scale.py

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


def one(segments: int, periods: int, method: str) -> list[float]:
    """The segments, the seconds to the weakest element, those for the table after it, and the peak megabytes."""
    from made_up import branching, year

    import corridor

    graph = branching(segments)
    demand, evaluate = year(graph, periods, peak=4600), corridor.evaluate
    start = time.perf_counter()
    result = evaluate(graph, demand, method)
    _, rated = result.weakest, time.perf_counter()
    count = len(result.segments)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [count, rated - start, time.perf_counter() - rated, megabytes]


def python(*arguments: object) -> bytes:
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True).stdout


def grow(method: str) -> None:
    runs = [[json.loads(python(__file__, *size, method)) for size in SIZES] for _ in range(ROUNDS)]
    for (_, periods), rounds in zip(SIZES, zip(*runs, strict=True), strict=True):
        count, weakest, table, megabytes = zip(*rounds, strict=True)
        print(
            f"{method} {count[0]:6} segments x {periods:5} periods: weakest in {min(weakest):5.2f} s, "
            f"table in {min(table):5.2f} s more, {max(megabytes):5.0f} MB"
        )


def command(*arguments: str) -> None:
    seconds = []
    for _ in range(7):
        start = time.perf_counter()
        python("-m", "corridor", *arguments)
        seconds.append(time.perf_counter() - start)
    print(f"corridor {arguments[0]}: {statistics.median(seconds):.2f} s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(one(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])))
    else:
        grow("hbs")
        grow("hcm")
        command("--help")
        command("evaluate", "networks/cloverleaf.csv")
