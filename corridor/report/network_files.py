"""A network as a segment table, and the templates for its demand."""

from collections import defaultdict
from functools import partial

import networkx as nx
import pandas as pd

from corridor.arrays import object_array
from corridor.demand.movements import gates
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.export import Export
from corridor.report.layout import side_setting
from corridor.report.review import review_table
from corridor.result.input_columns import input_columns, user_columns

ALWAYS_WRITTEN = ("to", "volume", "heavy_pct", "off_volume", "off_pct")
"""A network has these columns even where they are empty, ready to be filled in."""

MOST_MOVEMENTS = 3000
"""Nobody fills in a longer template."""


def network_export(net: Network) -> Export:
    """The segment table, in the user's order of rows and coloured by kind."""
    inputs = input_columns(net, net.columns, ALWAYS_WRITTEN)

    columns: dict[str, object] = {"id": net.ids}
    if "name" in inputs:
        columns["name"] = inputs["name"]

    columns["kind"] = object_array(net.kind_name(segment) for segment in range(len(net)))
    columns.update(inputs)
    columns.update(user_columns(net, columns))

    table = pd.DataFrame(columns).iloc[net.order]
    lines = None if net.lines is None else net.lines[net.order]
    return Export(
        table,
        lines,
        net.crs,
        coloured_by="kind",
        colours=palette.KIND,
        settings=side_setting(net),
        others=partial(_further_tables, net),
    )


def _further_tables(net: Network) -> dict[str, pd.DataFrame]:
    review = review_table(net)
    return {"review": review} if len(review) else {}


def demand_template(net: Network) -> pd.DataFrame:
    """One row for each volume that is needed: the entries, then the ramps that exits lead to."""
    segments = []
    descriptions = []

    for segment in net.order:
        if net.is_entry[segment]:
            segments.append(segment)
            descriptions.append("entry")

    for junction in net.order:
        if net.off_ramp[junction] >= 0:
            segments.append(net.off_ramp[junction])
            descriptions.append(f"exit from {net.ids[junction]}")

    return pd.DataFrame(
        {
            "id": net.ids[segments],
            "volume": None,
            "heavy_pct": None,
            "what": descriptions,
            "road_name": net.texts("name")[segments],
        }
    )


def movement_template(net: Network) -> pd.DataFrame | None:
    """One row for each entry and each exit that it can reach, or None if there are too many to fill in."""
    roads: nx.DiGraph[int] = nx.DiGraph()
    roads.add_nodes_from(range(len(net)))
    roads.add_edges_from(zip(net.links.source.tolist(), net.links.target.tolist(), strict=True))

    destinations_at = defaultdict(list)
    place_in_list: dict[str, int] = {}
    for destination, (segment, _) in gates(net, False).items():
        destinations_at[segment].append(destination)
        place_in_list[destination] = len(place_in_list)

    movements = []
    for origin, (first_segment, _) in gates(net, True).items():
        reached = []
        for segment in nx.descendants(roads, first_segment) | {first_segment}:
            reached.extend(destinations_at[segment])

        for destination in sorted(reached, key=lambda name: place_in_list[name]):
            movements.append((origin, destination))

        if len(movements) > MOST_MOVEMENTS:
            return None

    return pd.DataFrame(movements, columns=["origin", "destination"]).assign(volume=None, heavy_pct=None)
