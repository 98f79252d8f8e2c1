"""A road as SUMO's plain nodes, edges and lane-to-lane connections, which netconvert makes into its network."""

from dataclasses import dataclass, field
from typing import NamedTuple

from corridor.arrays import Floats
from corridor.simulation.sumo_xml import element, write_configuration, write_xml
from corridor.simulation.workshop import Workshop

NETWORK_FILE = "network.net.xml"

KMH_IN_A_METRE_A_SECOND = 3.6


@dataclass(frozen=True)
class Edge:
    """Its lanes are numbered from the right, from 0."""

    id: str
    name: str
    start_node: str
    end_node: str
    lanes: int
    length_m: float
    speed_kmh: float
    shape: Floats
    """This only draws: vehicles drive `length_m`."""
    kept_lanes: range = range(0)
    """The lanes that nobody may change out of."""


class Connection(NamedTuple):
    from_edge: str
    from_lane: int
    to_edge: str
    to_lane: int


@dataclass
class PlainNetwork:
    edges: list[Edge] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)

    def connect(self, source: Edge, source_lanes: range, target: Edge, target_lanes: range) -> None:
        """Lane by lane, in the order given, for as long as both have one."""
        for from_lane, to_lane in zip(source_lanes, target_lanes, strict=False):
            self.connections.append(Connection(source.id, from_lane, target.id, to_lane))


def convert(network: PlainNetwork, workshop: Workshop) -> None:
    """Write NETWORK_FILE. Junctions have no length, no speed limit and no right of way."""
    folder = workshop.folder
    write_xml(folder / "network.nod.xml", "nodes", _nodes(network))
    write_xml(folder / "network.edg.xml", "edges", map(_edge, network.edges))
    write_xml(folder / "network.con.xml", "connections", map(_connection, network.connections))

    options = {
        "node-files": "network.nod.xml",
        "edge-files": "network.edg.xml",
        "connection-files": "network.con.xml",
        "output-file": NETWORK_FILE,
        "no-turnarounds": "true",
        "no-internal-links": "true",
        "junctions.limit-turn-speed": "-1",
        "no-warnings": "true",  # They speak of bends and angles, which only draw.
    }
    write_configuration(folder / "network.netccfg", options)
    workshop.run([workshop.installation.netconvert, "-c", "network.netccfg"])


def _nodes(network: PlainNetwork) -> list[str]:
    places = {edge.end_node: edge.shape[-1] for edge in network.edges}
    places |= {edge.start_node: edge.shape[0] for edge in network.edges}
    return [element("node", {"id": node, "x": x, "y": y, "type": "priority"}) for node, (x, y) in places.items()]


def _edge(edge: Edge) -> str:
    attributes: dict[str, str | float] = {
        "id": edge.id,
        "name": edge.name,
        "from": edge.start_node,
        "to": edge.end_node,
        "numLanes": edge.lanes,
        "length": edge.length_m,
        "speed": edge.speed_kmh / KMH_IN_A_METRE_A_SECOND,
        "shape": " ".join(f"{x:.2f},{y:.2f}" for x, y in edge.shape),
    }
    lanes = [
        element("lane", {"index": lane, "changeLeft": "emergency", "changeRight": "emergency"})
        for lane in edge.kept_lanes
    ]
    return element("edge", attributes, "".join(lanes))


def _connection(connection: Connection) -> str:
    attributes: dict[str, str | float] = {
        "from": connection.from_edge,
        "to": connection.to_edge,
        "fromLane": connection.from_lane,
        "toLane": connection.to_lane,
        "pass": "true",
    }
    return element("connection", attributes)
