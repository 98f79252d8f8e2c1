"""How the design questions, counts and the report grow with the network. Run: python benchmarks/questions.py

Times are the processor's seconds, the best of two runs, on branching networks with a day of hours.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from made_up import branching, year

import corridor

SIZES = (100, 1_000, 10_000)
HOURS = 24
PEAK_VPH = 4600
ROUNDS = 2

COUNTED_SHARE = 0.6
COUNT_ERROR = 0.05


def noisy_counts(result: corridor.Result) -> pd.DataFrame:
    random = np.random.default_rng(1)
    ids = result.segments["id"].sample(frac=COUNTED_SHARE, random_state=1)

    counts = result.periods.loc[result.periods["id"].isin(ids), ["period", "id", "volume"]]
    return counts.assign(volume=counts["volume"] * random.normal(1, COUNT_ERROR, len(counts)))


def jobs(graph: nx.DiGraph, folder: Path) -> dict[str, Callable[[], object]]:
    demand = year(graph, HOURS, peak=PEAK_VPH)
    by_hbs = corridor.evaluate(graph, demand)
    by_hcm = corridor.evaluate(graph, demand, "hcm")
    counts = noisy_counts(by_hbs)
    return {
        "headroom, HBS": by_hbs.headroom,
        "headroom, HCM": by_hcm.headroom,
        "hidden": by_hbs.hidden,
        "fixes": by_hbs.fixes,
        "counts": lambda: corridor.evaluate(graph, counts=counts),
        "report": lambda: corridor.evaluate(graph, demand).write(folder / "report.html"),
    }


def processor_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            graph = branching(size)
            for name, job in jobs(graph, Path(folder)).items():
                seconds = min(processor_seconds(job) for _ in range(ROUNDS))
                print(f"{name:14} {len(graph):6} segments {seconds:7.2f} s", flush=True)


if __name__ == "__main__":
    main()
