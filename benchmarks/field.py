"""Fits the real days, and prints the scores that docs/validation.md gives.

CORRIDOR_DATA=FOLDER python -m benchmarks.field [METHOD]
"""

import sys
import time

import corridor
from tests.measured import real_days

COLUMNS = ["score", "day", "f1", "jammed_cells", "delay_ratio", "travel_time_share"]


def report(name, inputs, method):
    started = time.perf_counter()
    fit = corridor.fit(*inputs, method)
    print(f"{name}, fitted in {time.perf_counter() - started:.0f} s; first head {fit.measured.weakest['id']}")
    print(fit.scores[COLUMNS].round(2).to_string(index=False), end="\n\n")


def main(method="hbs"):
    report("SR-57", real_days.sr57(), method)
    for date in real_days.I210_DAYS:
        report(f"I-210 on {date}", real_days.i210([date]), method)

    report("I-210, all four mornings", real_days.i210(real_days.I210_DAYS), method)


if __name__ == "__main__":
    main(*sys.argv[1:])
