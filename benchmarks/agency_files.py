"""Times the command on a made-up PeMS district day: 4,000 stations, 1.15 million rows of 52 columns, gzipped."""

import gzip
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

STATIONS = 4000
FIRST_STATION = 400_000
PERIODS = 288
LANES = 4
UNUSED_LANES = ",,,,,0" * (8 - LANES)
SHARE_FILLED_IN = 0.1

SEGMENTS = 100
"""The road that is rated has a station on each segment. The district's other stations lie elsewhere."""


def write_district_day(path: Path) -> None:
    random = np.random.default_rng(1)
    is_filled_in = random.random(STATIONS) < SHARE_FILLED_IN

    with gzip.open(path, "wt", compresslevel=6) as file:
        for period in range(PERIODS):
            stamp = f"03/05/2024 {period // 12:02d}:{period % 12 * 5:02d}:00"
            mean_flow = 70 - 55 * np.cos(period / PERIODS * 2 * np.pi)
            flows = random.poisson(mean_flow, (STATIONS, LANES)).tolist()
            speeds = random.normal(62, 4, (STATIONS, LANES)).round(1).tolist()

            for station in range(STATIONS):
                observed = 0 if is_filled_in[station] else 1
                lanes = "".join(
                    f",10,{flow},{flow / 1500:.4f},{speed},{observed}"
                    for flow, speed in zip(flows[station], speeds[station], strict=True)
                )
                total = f"40,{observed * 100},{sum(flows[station])},.05,{speeds[station][0]}"
                file.write(f"{stamp},{FIRST_STATION + station},4,101,N,ML,.5,{total}{lanes}{UNUSED_LANES}\n")


def write_road(network: Path, stations: Path) -> None:
    segments = [f"s{number},basic,{LANES},800,8\n" for number in range(SEGMENTS)]
    network.write_text("id,kind,lanes,length_m,heavy_pct\n" + "".join(segments))

    ties = [f"{FIRST_STATION + number},s{number}\n" for number in range(SEGMENTS)]
    stations.write_text("station,segment\n" + "".join(ties))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        day, network, stations = (Path(folder, name) for name in ("day.txt.gz", "road.csv", "stations.csv"))
        write_district_day(day)
        write_road(network, stations)

        command = ["evaluate", network, "--method", "hcm", "--counts", day, "--stations", stations]
        subprocess.run([sys.executable, "-m", "corridor", *command], stdout=subprocess.DEVNULL, check=True)

        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(f"{STATIONS * PERIODS:,} rows, {day.stat().st_size / 1e6:.0f} MB packed")
        print(f"{usage.ru_utime + usage.ru_stime:.1f} s of the processor, {usage.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
