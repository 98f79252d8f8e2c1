"""Link tables, line layers, OSMnx graphs and real networks."""

from collections import Counter
from itertools import product

import geopandas
import networkx as nx
import pandas as pd
import pytest
from shapely import LineString

import corridor
from tests.helpers import assert_conserved, data, refusal, table
from tests.random_networks import shares_for

FOOT_M = 0.3048

LINKS = """link_id,from_node,to_node,type,lanes,length_m
m1,1,2,Freeway,2,1000
m2,2,3,Freeway,2,1000
r,9,2,On-Ramp,1,300
s,8,9,Arterial,1,300"""

NORTHING = 5_800_000

REAL_NETWORKS = [
    "osm/de_niedersachsen.osm.pbf",
    "osm/us_baltimore_i695.osm",
    "osm/us_columbus.osm",
    "gmns/freeway_interchange",
    "gmns/lima",
    "gmns/i95_virginia",
    "i210w/links.csv",
]

COLUMNS_NEEDED_BY = {
    "linear": {"linear_a": 100, "linear_b": 0.3},
    "rural": {"main_speed_kmh": 90, "ramp_speed_kmh": 50},
}


def kinds(graph):
    return Counter(row["kind"] for row in graph.nodes.values())


def kilometres(graph):
    return sum(row["length_m"] for row in graph.nodes.values()) / 1000


def line_layer(gap_m=0.4, **columns):
    """A mainline of 2 km, and a ramp that ends beside its middle."""
    mainline = LineString([(500_000, NORTHING), (502_000, NORTHING)])
    ramp = LineString([(500_700, NORTHING - 100), (501_000, NORTHING - gap_m)])
    return geopandas.GeoDataFrame({"lanes": [2, 1], **columns}, geometry=[mainline, ramp], crs=25832)


def test_a_link_table_without_geometry():
    graph = corridor.read_network(table(LINKS))
    assert kinds(graph) == {"basic": 2, "merge": 1, "ramp": 1}
    assert kilometres(graph) == pytest.approx(2.3)

    segments = corridor.evaluate(graph, counts=table("id,volume\nm1,2000\nr,400")).segments
    assert segments.loc["road-out", "volume"] == pytest.approx(2400, abs=0.01)


def test_columns_and_classes_can_be_named():
    headers = {
        "link_id": "NUM",
        "from_node": "UP",
        "to_node": "DOWN",
        "class": "FT",
        "lanes": "LN",
        "length_ft": "DIST",
    }
    links = table(LINKS.replace("Freeway", "11").replace("On-Ramp", "12"))
    links.columns = list(headers.values())
    options = corridor.FileOptions(columns=headers)

    assert "--mainline" in refusal(corridor.import_network, links, options=options)

    graph = corridor.import_network(links, mainline=11, ramps=12, options=options)
    assert kilometres(graph) == pytest.approx(2.3 * FOOT_M)


def test_without_geometry_a_length_needs_its_unit():
    links = table(LINKS.replace("length_m", "length"))

    assert "no length with a unit" in refusal(corridor.import_network, links)


def test_lines_are_joined_by_their_ends_and_split_where_a_ramp_touches():
    graph = corridor.import_network(line_layer())

    assert kinds(graph) == {"basic": 2, "merge": 1, "ramp": 1}
    assert "short branch" in graph.nodes["road-E-on1"]["notes"]

    merge_line = graph.nodes["road-E-merge1"]["geometry"]
    assert merge_line.bounds == pytest.approx((501_000, NORTHING, 501_250, NORTHING), abs=0.5)


def test_lines_are_joined_only_within_the_snapping_distance():
    assert "merge" not in kinds(corridor.import_network(line_layer(gap_m=4)))
    assert "merge" in kinds(corridor.import_network(line_layer(gap_m=4), snap_m=5))


def test_declared_lengths_are_checked_against_the_geometry():
    graph = corridor.import_network(line_layer(length_mi=[2000 / FOOT_M, 316 / FOOT_M]))

    assert kilometres(graph) == pytest.approx(2.316, abs=0.002)
    assert any("read as feet" in text and "declared as miles" in text for text in graph.graph["warnings"])


def cloverleaf_movements(first_road, second_road):
    """2,000 veh/h straight on in each direction, and 400 veh/h on each turn."""
    rows = []
    for direction in first_road + second_road:
        rows.append((f"{direction}-in", f"{direction}-out", 2000))

    for first, second in product(first_road, second_road):
        rows.append((f"{first}-in", f"{second}-out", 400))
        rows.append((f"{second}-in", f"{first}-out", 400))

    return pd.DataFrame(rows, columns=["origin", "destination", "volume"])


def test_wolfsburg_from_twelve_movements():
    graph = corridor.read_network(data("osm/de_kreuz_wolfsburg.osm"))
    assert [kinds(graph)[kind] for kind in ("merge", "diverge", "weave")] == [8, 8, 4]
    assert round(kilometres(graph), 1) == 21.3

    movements = cloverleaf_movements(["A2-E", "A2-W"], ["A39-N", "A39-S"])
    assert len(movements) == 12

    segments = corridor.evaluate(graph, movements).segments
    weaves = segments[segments["kind"] == "weave"]
    assert list(weaves["volume"]) == [800, 800, 800, 800]
    assert_conserved(segments)


@pytest.mark.parametrize("simplify", [False, True])
def test_an_osmnx_graph(simplify):
    import osmnx

    roads = osmnx.graph_from_xml(data("osm/de_kreuz_wolfsburg.osm"), simplify=simplify, retain_all=True)
    graph = corridor.import_network(roads)

    assert kinds(graph)["merge"] + kinds(graph)["weave"] == 12
    assert round(kilometres(graph), 1) == 21.3


@pytest.mark.parametrize("name", REAL_NETWORKS)
def test_every_real_network_imports_and_is_rated(name, tmp_path):
    graph = corridor.import_network(data(name), trunk=name.startswith("osm"))
    corridor.write_network(graph, tmp_path / "network.gpkg")
    read_again = corridor.read_network(tmp_path / "network.gpkg")

    assert set(read_again.edges) == set(graph.edges)
    assert min(nx.get_node_attributes(read_again, "length_m").values()) > 0
    assert_conserved(corridor.evaluate(read_again, shares_for(read_again)).segments)


@pytest.mark.parametrize("method", ["hbs", "hcm", "tp236", "linear", "rural"])
@pytest.mark.parametrize("name", ["cloverleaf", "trumpet", "corridor", "baltimore"])
def test_every_method_rates_every_network_or_names_what_it_lacks(name, method):
    if name == "baltimore":
        graph = corridor.read_network(data("osm/us_baltimore_i695.osm"))
        demand = shares_for(graph)
    else:
        graph = corridor.read_network(corridor.sample(name))
        demand = None

    for column in COLUMNS_NEEDED_BY.get(method, ()):
        assert f"needs {column} for" in refusal(corridor.evaluate, graph, demand, method)

    result = corridor.evaluate(graph, demand, method, defaults=COLUMNS_NEEDED_BY.get(method))
    assert result.segments["x"].notna().all()

    one_of_each_case = result.segments.drop_duplicates(["kind", "method", "notes"])
    for row in one_of_each_case.itertuples():
        sheet = result.explain(row.id)
        _, below_title = sheet.split("\n", 1)
        assert f"LOS {row.los}" in below_title
        assert "nan" not in sheet.split()
