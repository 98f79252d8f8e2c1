"""A network as a segment table, and the templates for its demand."""

import numpy as np
import pandas as pd

from corridor.demand.movements import gates
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.export import Export
from corridor.report.layout import side_setting
from corridor.result.tables import input_columns, user_columns

MOST_MOVEMENTS = 3000


def network_export(net: Network) -> Export:
    columns = {"id": net.ids, "kind": np.array([net.kind_name(i) for i in range(len(net))], object)}
    columns |= input_columns(net, net.columns, ("to", "volume", "heavy_pct", "off_volume", "off_pct"))
    columns = {name: columns[name] for name in dict.fromkeys(["id", *["name"] * ("name" in columns), *columns])}
    table = pd.DataFrame(columns | user_columns(net, columns)).iloc[net.order]
    lines = None if net.lines is None else net.lines[net.order]
    return Export(table, lines, net.crs, "kind", palette.KIND, settings=side_setting(net))


def demand_template(net: Network) -> pd.DataFrame:
    """One row for each volume that is needed: the entries, and the ramps that exits lead to."""
    rows = [(net.ids[i], "entry", i) for i in net.order if net.feeder[i] < 0]
    rows += [
        (net.ids[net.off_ramp[i]], f"exit from {net.ids[i]}", net.off_ramp[i])
        for i in net.order
        if net.off_ramp[i] >= 0
    ]
    names = [net.texts("name")[i] for *_, i in rows]
    return pd.DataFrame(
        {
            "id": [row[0] for row in rows],
            "volume": None,
            "heavy_pct": None,
            "what": [row[1] for row in rows],
            "road_name": names,
        }
    )


def movement_template(net: Network) -> pd.DataFrame | None:
    """Every possible movement, unless there are too many to fill in."""
    rows, destinations = [], gates(net, False)
    for origin, (start, _) in gates(net, True).items():
        reached = net.downstream([start])
        rows += [(origin, name) for name, (end, _) in destinations.items() if reached[end]]
        if len(rows) > MOST_MOVEMENTS:
            return None
    return pd.DataFrame(rows, columns=["origin", "destination"]).assign(volume=None, heavy_pct=None)
