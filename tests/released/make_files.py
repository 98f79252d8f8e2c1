"""Writes the released files into the current folder. Run it with the release on the path, as README.md says."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

import corridor

NETWORK_SUFFIXES = (".csv", ".xlsx", ".gpkg", ".geojson", ".shp", ".fgb", ".kml", ".parquet", ".graphml")

# A made-up road with a slow exit, whose queue reaches the merge before it. Volumes are veh/h.
ROAD = """id,name,kind,lanes,length_m,to,off_ramp,volume,heavy_pct,on_volume,off_volume,surveyor,geometry
007,Süd,basic,2,700,entry,,2300,10,,,Černý,"LINESTRING (10 52, 10.01 52)"
entry,,merge,2,250,short,,,,600,,,"LINESTRING (10.01 52, 10.0136 52)"
short,,basic,2,100,exit,,,,,,,"LINESTRING (10.0136 52, 10.015 52)"
exit,,diverge,2,250,east,slip,,,,1750,,"LINESTRING (10.015 52, 10.0186 52)"
slip,,ramp,1,300,,,,,,,,"LINESTRING (10.0186 52, 10.0225 51.999)"
east,=Ost,basic,2,700,,,,,,,,"LINESTRING (10.0186 52, 10.0288 52)"
"""
DAY = """period,007,entry,exit
2025-03-04 07:00,2300,600,1750
2025-03-04 08:00,1200,300,400
"""
TEMPLATE_VOLUMES = {"filled.demand.csv": [2000, 900], "filled.movements.csv": [500, 900, None, None, 100, 200]}


def run(*arguments):
    subprocess.run([sys.executable, "-m", "corridor", *arguments], check=True, stdout=subprocess.DEVNULL)


def fill_in(template, volumes):
    """Enter volumes in the template's rows, with 10 % heavy vehicles."""
    table = pd.read_csv(template, dtype=str)
    table["volume"] = volumes
    table["heavy_pct"] = [10 if volume else None for volume in volumes]
    table.to_csv(template, index=False)


def main():
    Path("road.csv").write_text(ROAD, encoding="utf-8")
    Path("day.csv").write_text(DAY, encoding="utf-8")

    network = corridor.read_network("road.csv")
    for suffix in NETWORK_SUFFIXES:
        corridor.write_network(network, f"network{suffix}")
        run("evaluate", "road.csv", "-o", f"result{suffix}")

    run("evaluate", "road.csv", "-o", "result.json")
    run("evaluate", "road.csv", "--demand", "day.csv", "--headroom", "--fixes", "-o", "day.gpkg", "-o", "day.xlsx")
    run("evaluate", "road.csv", "--demand", "day.csv", "-o", "day.json")
    run("compare", "road.csv", "--method-b", "hcm", "-o", "differences.xlsx")
    run("calibrate", "--linear", "350", "0.3968", "-o", "parameters.csv")
    run("evaluate", "road.csv", "--parameters", "parameters.csv", "-o", "parameters.json")

    # The templates of an import, filled in as a user would.
    Path("scratch").mkdir()
    run("import", "network.csv", "-o", "scratch/filled.csv")
    for name, volumes in TEMPLATE_VOLUMES.items():
        shutil.move(f"scratch/{name}", name)
        fill_in(name, volumes)
        run("evaluate", "road.csv", "--demand", name, "-o", name.replace(".csv", ".json"))

    shutil.rmtree("scratch")


if __name__ == "__main__":
    main()
