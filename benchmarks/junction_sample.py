"""Draw junctions at random from OpenStreetMap extracts, and plot each over its raw ways, to be judged by eye.

    python benchmarks/junction_sample.py FOLDER SEED [--count 40] [--per-extract] [--out sheets]

Each panel has a map with each way's `lanes`, and below it the tags along the road and its ramps, in driving order.
"""

import argparse
import math
import random
import textwrap
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import osmium
import shapely

import corridor

JUNCTION_KINDS = ("merge", "diverge", "weave")
SHEET_ROWS = 2
SHEET_COLUMNS = 3
METRES_PER_DEGREE = 111_200
MARGIN_M = 300
LISTED_M = 700
"""How far from the junction the tags are listed."""
LINE_LETTERS = 78

SHORT_WORDS = {"merge_to_left": "<m", "merge_to_right": "m>", "slight_": "", "through": "t", "none": ""}


class Way(NamedTuple):
    tags: dict[str, str]
    lon_lat: np.ndarray


class Extract(NamedTuple):
    name: str
    graph: nx.DiGraph
    ways: dict[str, Way]


class Drawn(NamedTuple):
    extract: Extract
    id: str


def read_extract(path: Path) -> Extract:
    ways = {}
    for way in osmium.FileProcessor(str(path)).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if way.is_way():
            points = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
            if len(points) > 1:
                ways[str(way.id)] = Way(dict(way.tags), np.array(points))

    return Extract(path.name, corridor.import_network(path), ways)


def junctions_of(extract: Extract) -> list[Drawn]:
    rows = extract.graph.nodes
    return [Drawn(extract, name) for name in sorted(rows) if rows[name]["kind"] in JUNCTION_KINDS]


def draw_sample(extracts: list[Extract], count: int, seed: int, per_extract: bool) -> list[Drawn]:
    """From all junctions alike; or equally many from each extract."""
    chance = random.Random(seed)
    pools = [junctions_of(extract) for extract in extracts]
    if not per_extract:
        pools = [[junction for pool in pools for junction in pool]]

    sample = []
    for pool in pools:
        sample += chance.sample(pool, min(len(pool), math.ceil(count / len(pools))))

    return sample


# Words


def is_ramp_of(graph: nx.DiGraph, one: str, other: str) -> bool:
    """Whether either of two neighbouring segments is the other's ramp."""
    ramps = [graph.nodes[name].get(column) for name in (one, other) for column in ("on_ramp", "off_ramp")]
    return one in ramps or other in ramps


def run_of_segments(graph: nx.DiGraph, first: str, downstream: bool) -> list[str]:
    """A segment and those beyond it on its road, for some 700 m, in driving order."""
    run = [first]
    while sum(graph.nodes[name]["length_m"] for name in run[1:]) < LISTED_M:
        neighbours = graph.successors(run[-1]) if downstream else graph.predecessors(run[-1])
        on_road = [name for name in neighbours if not is_ramp_of(graph, name, run[-1])]
        if not on_road or on_road[0] in run:
            break
        run.append(on_road[0])

    return run if downstream else run[::-1]


def in_metres(lon_lat: np.ndarray, origin: np.ndarray) -> np.ndarray:
    return (lon_lat - origin) * (math.cos(math.radians(origin[1])), 1) * METRES_PER_DEGREE


def lane_tags(way: Way) -> str:
    words = way.tags.get("lanes", "?")
    if way.tags.get("oneway") == "no":
        words += " two-way"

    markings = way.tags.get("turn:lanes")
    if markings:
        for word, short_word in SHORT_WORDS.items():
            markings = markings.replace(word, short_word)
        words += f"[{markings}]"

    return words


def tags_along(extract: Extract, run: list[str]) -> str:
    """Such as "3 x420 ON 4[|||<m] x210": the lanes and metres of the ways, and where ramps join and leave."""
    parts: list[list] = []
    for name in run:
        row = extract.graph.nodes[name]
        line = shapely.get_coordinates(row["geometry"])
        strip = shapely.LineString(in_metres(line, line[0])).buffer(0.1, cap_style="flat")
        if "on_ramp" in row:
            parts.append(["ON", 0])

        for way_id in row["source_ids"].split(";"):
            way = extract.ways[way_id]
            length_m = shapely.LineString(in_metres(way.lon_lat, line[0])).intersection(strip).length
            if parts and parts[-1][0] == lane_tags(way):
                parts[-1][1] += length_m
            else:
                parts.append([lane_tags(way), length_m])

        if "off_ramp" in row:
            parts.append(["OFF", 0])

    return "  ".join(f"{words} x{length_m:.0f}" if length_m else words for words, length_m in parts)


def describe(drawn: Drawn) -> list[str]:
    graph = drawn.extract.graph
    row = graph.nodes[drawn.id]

    road = run_of_segments(graph, drawn.id, False)[:-1] + run_of_segments(graph, drawn.id, True)
    cuts = []
    for name in road:
        cut = f"{graph.nodes[name]['kind']} {graph.nodes[name]['lanes']} x{graph.nodes[name]['length_m']:.0f}"
        cuts.append(f"**{cut}**" if name == drawn.id else cut)

    lines = [f"cut: {', '.join(cuts)}", f"tags: {tags_along(drawn.extract, road)}"]
    for column in ("on_ramp", "off_ramp"):
        if column in row:
            ramp = run_of_segments(graph, row[column], downstream=column == "off_ramp")
            lines.append(f"{column} {graph.nodes[row[column]]['lanes']}; tags: {tags_along(drawn.extract, ramp)}")

    if row.get("doubt"):
        lines.append(f"FLAGGED: {row['doubt']} ({row.get('other_reading', '')})")

    return lines


# Pictures


def plot(axes: plt.Axes, number: int, drawn: Drawn) -> None:
    rows = drawn.extract.graph.nodes
    row = rows[drawn.id]
    line = shapely.get_coordinates(row["geometry"])
    origin = line.mean(axis=0)
    reach_m = np.abs(in_metres(line, origin)).max() + MARGIN_M

    for way in drawn.extract.ways.values():
        xy = in_metres(way.lon_lat, origin)
        in_view = xy[np.abs(xy).max(axis=1) < reach_m]
        if len(in_view):
            colour = "tab:blue" if way.tags["highway"].endswith("_link") else "black"
            axes.plot(*xy.T, color=colour, linewidth=0.7, marker="o", markersize=2, markevery=[0, -1])
            axes.text(*in_view.mean(axis=0), way.tags.get("lanes", "?"), color=colour, fontsize=8, clip_on=True)

    for name, colour in [(drawn.id, "red"), (row.get("on_ramp"), "green"), (row.get("off_ramp"), "orange")]:
        if name:
            xy = in_metres(shapely.get_coordinates(rows[name]["geometry"]), origin)
            axes.plot(*xy.T, color=colour, linewidth=5, alpha=0.35)
            axes.annotate("", xy[-1], xy[-2], arrowprops={"arrowstyle": "->", "color": colour})

    axes.set(xlim=(-reach_m, reach_m), ylim=(-reach_m, reach_m), aspect="equal", xticks=[], yticks=[])
    axes.set_title(f"{number}. {drawn.extract.name} {drawn.id}: {row['kind']}, {row['lanes']} lanes", fontsize=10)

    words = "\n".join(textwrap.fill(line, LINE_LETTERS, subsequent_indent="    ") for line in describe(drawn))
    axes.text(-0.1, -0.02, words, transform=axes.transAxes, va="top", fontsize=8.5)


def write_sheets(sample: list[Drawn], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    per_sheet = SHEET_ROWS * SHEET_COLUMNS

    for sheet, first in enumerate(range(0, len(sample), per_sheet), start=1):
        figure = plt.figure(figsize=(18, 14))
        figure.subplots_adjust(left=0.05, right=0.98, top=0.97, bottom=0.17, hspace=0.55)
        for place, drawn in enumerate(sample[first : first + per_sheet], start=1):
            plot(figure.add_subplot(SHEET_ROWS, SHEET_COLUMNS, place), first + place, drawn)

        figure.savefig(folder / f"sheet{sheet}.png", dpi=100)
        plt.close(figure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .osm and .osm.pbf files")
    parser.add_argument("seed", type=int)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--per-extract", action="store_true", help="draw equally many from each extract")
    parser.add_argument("--out", type=Path, default=Path("sheets"), help="the folder for the pictures")
    arguments = parser.parse_args()

    extracts = [read_extract(path) for path in sorted(arguments.folder.glob("*.osm*"))]
    sample = draw_sample(extracts, arguments.count, arguments.seed, arguments.per_extract)

    for number, drawn in enumerate(sample, start=1):
        print(f"{number}. {drawn.extract.name} {drawn.id}", *describe(drawn), sep="\n    ")

    flagged = [drawn for drawn in sample if drawn.extract.graph.nodes[drawn.id].get("doubt")]
    print(f"{len(flagged)} of {len(sample)} are flagged.")
    write_sheets(sample, arguments.out)


if __name__ == "__main__":
    main()
