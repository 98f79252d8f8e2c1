"""What the tests of the simulation share. All roads and figures here are made up."""

import numpy as np

from corridor.errors import CorridorError
from corridor.simulation.installation import find_sumo
from tests.helpers import need, table


def need_sumo():
    try:
        return find_sumo()
    except CorridorError:
        need(False, "SUMO (the extra [sumo])")


def merge_road(volume=1000, on_volume=300, heavy_pct=0):
    return table(f"""id,kind,lanes,length_m,volume,heavy_pct,on_volume
        west,basic,2,1000,{volume},{heavy_pct},
        entry,merge,2,250,,,{on_volume}
        east,basic,2,700,,,""")


def geh(rows):
    """Of the served flow against the demand."""
    return np.sqrt(2 * (rows["served"] - rows["volume"]) ** 2 / (rows["served"] + rows["volume"])).fillna(0)


def scaled(graph, factor):
    for _, row in graph.nodes(data=True):
        for column in ("volume", "on_volume", "off_volume", "ramp_to_ramp"):
            if column in row:
                row[column] *= factor

    return graph


def assert_no_mishap(simulation):
    assert not simulation.seeds[["teleports", "collisions"]].to_numpy().any()
