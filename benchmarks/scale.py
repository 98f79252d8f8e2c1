"""Time and memory as networks and periods grow, and the command's start-up. Run: python benchmarks/scale.py

Each size runs in a process of its own; its peak memory includes Python and the demand DataFrame. Needs Unix.
"""

import resource
import statistics
import subprocess
import sys
import time

SIZES = [(1_000, 876), (1_000, 8_760), (10_000, 876), (10_000, 8_760)]


def one(segments: int, periods: int, method: str) -> None:
    from made_up import branching, year

    import corridor

    graph = branching(segments)
    demand, evaluate = year(graph, periods, peak=4600), corridor.evaluate
    start = time.perf_counter()
    result = evaluate(graph, demand, method)
    letter, rated = result.weakest["los"], time.perf_counter()
    share = result.segments["hours_f"].mean() / periods
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{method} {len(graph):6} segments x {periods:5} periods: weakest ({letter}) in {rated - start:5.1f} s, "
        f"table in {time.perf_counter() - rated:4.1f} s more, {megabytes:5.0f} MB, {share:.1%} of cells at F"
    )


def command(*arguments: str) -> None:
    seconds = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "corridor", *arguments], capture_output=True, check=True)
        seconds.append(time.perf_counter() - start)
    print(f"corridor {arguments[0]}: {statistics.median(seconds):.2f} s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
    else:
        for method in ("hbs", "hcm"):
            for size in SIZES:
                subprocess.run([sys.executable, __file__, *map(str, size), method], check=True)
        command("--help")
        command("evaluate", "networks/cloverleaf.csv")
