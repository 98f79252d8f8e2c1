"""Small OpenStreetMap files, drawn in code."""

from typing import NamedTuple

import corridor

METRES_PER_DEGREE_EAST = 111319.49
METRES_PER_DEGREE_NORTH = 110574.3

LEFT = 1
RIGHT = -1
"""The sides of an eastbound road."""


class Way(NamedTuple):
    nodes: list[int]
    tags: dict


class Cut(NamedTuple):
    """A segment in brief."""

    kind: str
    lanes: int
    length_m: int


class MadeUpMap:
    """Ways through points given in metres east and north, on the equator. A tag that is None is left out."""

    def __init__(self, folder):
        self.path = folder / "made-up.osm"
        self.node_ids = {}
        self.ways = []
        self.missing_points = set()

    def way(self, *points, **tags):
        """A one-way motorway, unless the tags say otherwise."""
        for point in points:
            self.node_ids.setdefault(point, len(self.node_ids) + 1)

        nodes = [self.node_ids[point] for point in points]
        self.ways.append(Way(nodes, {"highway": "motorway", "oneway": "yes"} | tags))

    def road(self, *stretches, **tags):
        """The eastbound A 1, with a way for each stretch of (metres, lanes)."""
        east = 0
        for metres, lanes in stretches:
            self.way((east, 0), (east + metres, 0), **({"lanes": lanes, "ref": "A 1"} | tags))
            east += metres

    def on_ramp(self, east, side=RIGHT, **tags):
        self._ramp((east - 300, side * 100), (east, 0), tags)

    def exit(self, east, side=RIGHT, **tags):
        self._ramp((east, 0), (east + 300, side * 101), tags)

    def _ramp(self, start, end, tags):
        self.way(start, end, **({"highway": "motorway_link", "lanes": 1} | tags))

    def write(self):
        lines = ['<osm version="0.6">']

        for (east, north), node_id in self.node_ids.items():
            if (east, north) not in self.missing_points:
                lon = east / METRES_PER_DEGREE_EAST
                lat = north / METRES_PER_DEGREE_NORTH
                lines.append(f'<node id="{node_id}" lon="{lon}" lat="{lat}"/>')

        for way_id, way in enumerate(self.ways, start=1):
            lines.append(f'<way id="{way_id}">')
            lines += [f'<nd ref="{node_id}"/>' for node_id in way.nodes]
            lines += [f'<tag k="{name}" v="{value}"/>' for name, value in way.tags.items() if value is not None]
            lines.append("</way>")

        lines.append("</osm>")
        self.path.write_text("\n".join(lines))

    def read(self, **options):
        self.write()
        return corridor.import_network(self.path, **options)

    def cuts(self, road="A1-E"):
        """A road's segments in driving order."""
        rows = [row for row in self.read().nodes.values() if row["road"] == road]
        return [Cut(row["kind"], row["lanes"], round(row["length_m"])) for row in rows]
