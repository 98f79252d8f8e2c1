"""Results whose worksheets hold, between them, the lines of every method and feature. All networks are made up."""

from functools import cache

import networkx as nx

import corridor
from corridor.result.worksheets import worksheets
from tests.helpers import METHODS, table

MANAGED = """id,to,kind,lanes,length_ft,ffs_mph,volume,ml_type,ml_beside,cross_weave_vph,cross_weave_length_ft
    general,,basic,2,5280,60,3700,,,300,1000
    managed,,basic,1,5280,60,1300,continuous,general,,"""

ADJACENT_RAMPS = """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume,caf,capacity
    west,basic,3,500,3000,5,,,,
    first,merge,3,450,,,500,,0.9,
    between,basic,3,100,,,,,,5000
    second,diverge,3,450,,,,400,,5200"""

EVENTS = """id,start,end,event,lanes_closed,weather,name
    west,07:00,08:00,work_zone,1,,new joints
    between,07:00,07:30,incident,1,,
    ,07:00,08:00,weather,,heavy_rain,"""

DEFAULTS = METHODS | {"linear": {"linear_a": -100, "linear_b": 0.4}, "tp236": {"travel_speed_kmh": 22}}


def sample(name):
    return corridor.sample("cloverleaf").with_name(f"{name}.csv")


def with_odd_ids(network, odd):
    """The network with this text in each id and name."""
    graph = corridor.read_network(network)
    for _, cells in graph.nodes(data=True):
        cells["name"] = odd
        for link in {"ml_beside", "on_ramp", "off_ramp"} & set(cells):
            cells[link] += odd

    return nx.relabel_nodes(graph, {node: node + odd for node in graph})


@cache
def results():
    cloverleaf = sample("cloverleaf")
    found = [corridor.evaluate(cloverleaf, queue_hours=float("inf"))]

    for method, defaults in DEFAULTS.items():
        for network in (cloverleaf, sample("trumpet"), table(ADJACENT_RAMPS)):
            found.append(corridor.evaluate(network, method=method, defaults=defaults))

    for method in ("hbs", "hcm"):
        found.append(corridor.evaluate(cloverleaf, sample("cloverleaf.morning"), method, queues=True))

    return [
        *found,
        corridor.evaluate(table(MANAGED), method="hcm"),
        corridor.evaluate(table(ADJACENT_RAMPS), table("period,west\n07:00,3000\n08:00,10"), events=table(EVENTS)),
        corridor.evaluate(sample("valley"), counts=sample("valley.counts"), speeds=sample("valley.speeds")),
    ]


def lines_of(result):
    """Of each segment's worst period, as in the report."""
    study = result._tables.study
    order = study.net.order
    sheets = worksheets(result._tables, order, study.worst_period[order])
    return [line for _, sections in sheets for section in sections for line in section.lines]
