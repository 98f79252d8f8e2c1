from collections import Counter

import geopandas
import networkx as nx
import pandas as pd
import pytest
from shapely import LineString

import corridor
from tests.helpers import assert_conserved, data, refusal, shares_for, table

LINKS = """link_id,from_node,to_node,type,lanes,length_m
m1,1,2,Freeway,2,1000
m2,2,3,Freeway,2,1000
r,9,2,On-Ramp,1,300
s,8,9,Arterial,1,300"""


def kinds(graph):
    return Counter(kind for _, kind in graph.nodes(data="kind"))


def kilometres(graph):
    return sum(length for _, length in graph.nodes(data="length_m")) / 1000


def test_a_link_table_without_geometry():
    graph = corridor.read_network(table(LINKS))
    assert kinds(graph) == {"basic": 2, "merge": 1, "ramp": 1} and kilometres(graph) == pytest.approx(2.3)
    found = corridor.evaluate(graph, counts=table("id,volume\nm1,2000\nr,400")).segments
    assert found.loc["road-out", "volume"] == pytest.approx(2400, abs=0.01)


def test_columns_and_classes_can_be_named():
    links = table(LINKS.replace("Freeway", "11").replace("On-Ramp", "12"))
    links.columns = ["NUM", "UP", "DOWN", "FT", "LN", "DIST"]
    names = dict(zip(["link_id", "from_node", "to_node", "class", "lanes", "length_ft"], links.columns, strict=True))
    options = corridor.FileOptions(columns=names)
    assert "--mainline" in refusal(corridor.import_network, links, options=options)
    assert kilometres(corridor.import_network(links, mainline=11, ramps=12, options=options)) == pytest.approx(
        2.3 * 0.3048
    )
    assert "no length with a unit" in refusal(corridor.import_network, table(LINKS.replace("length_m", "length")))


def layer(gap=0.4, **columns):
    lines = [LineString([(5e5, 58e5), (502_000, 58e5)]), LineString([(500_700, 58e5 - 100), (501_000, 58e5 - gap)])]
    return geopandas.GeoDataFrame({"lanes": [2, 1], **columns}, geometry=lines, crs=25832)


def test_lines_are_joined_by_their_ends_and_split_where_a_ramp_touches():
    graph = corridor.import_network(layer())
    assert kinds(graph) == {"basic": 2, "merge": 1, "ramp": 1}
    assert "short branch" in graph.nodes["road-E-on1"]["notes"]
    assert graph.nodes["road-E-merge1"]["geometry"].bounds == pytest.approx((501_000, 58e5, 501_250, 58e5), abs=0.5)
    assert "merge" not in kinds(corridor.import_network(layer(gap=4)))
    assert "merge" in kinds(corridor.import_network(layer(gap=4), snap_m=5))


def test_declared_lengths_are_checked_against_the_geometry():
    graph = corridor.import_network(layer(length_mi=[2000 / 0.3048, 316 / 0.3048]))
    assert kilometres(graph) == pytest.approx(2.316, abs=0.002)
    assert any("read as feet" in text and "declared as miles" in text for text in graph.graph["warnings"])


def test_wolfsburg_from_twelve_movements():
    graph = corridor.read_network(data("osm/de_kreuz_wolfsburg.osm"))
    assert [kinds(graph)[kind] for kind in ("merge", "diverge", "weave")] == [8, 8, 4]
    assert round(kilometres(graph), 1) == 21.3
    arms = ["A2-E", "A2-W", "A39-N", "A39-S"]
    rows = [(f"{a}-in", f"{b}-out", 2000 if a == b else 400) for a in arms for b in arms if a == b or a[:2] != b[:2]]
    found = corridor.evaluate(graph, pd.DataFrame(rows, columns=["origin", "destination", "volume"])).segments
    assert len(rows) == 12 and list(found["volume"][found["kind"] == "weave"]) == [800] * 4
    assert_conserved(found)


@pytest.mark.parametrize("simplify", [False, True])
def test_an_osmnx_graph(simplify):
    import osmnx

    graph = corridor.import_network(
        osmnx.graph_from_xml(data("osm/de_kreuz_wolfsburg.osm"), simplify=simplify, retain_all=True)
    )
    assert kinds(graph)["merge"] + kinds(graph)["weave"] == 12 and round(kilometres(graph), 1) == 21.3


@pytest.mark.parametrize(
    "name",
    ["osm/de_niedersachsen.osm.pbf", "osm/us_baltimore_i695.osm", "osm/us_columbus.osm", "gmns/freeway_interchange",
     "gmns/lima", "gmns/i95_virginia", "i210w/links.csv"],
)  # fmt: skip
def test_every_real_network_imports_and_is_rated(name, tmp_path):
    graph = corridor.import_network(data(name), trunk=name.startswith("osm"))
    corridor.write_network(graph, tmp_path / "network.gpkg")
    again = corridor.read_network(tmp_path / "network.gpkg")
    assert set(again.edges) == set(graph.edges) and min(nx.get_node_attributes(again, "length_m").values()) > 0
    assert_conserved(corridor.evaluate(again, shares_for(again)).segments)


@pytest.mark.parametrize("method", ["hbs", "hcm", "tp236", "linear", "rural"])
@pytest.mark.parametrize("name", ["cloverleaf", "trumpet", "corridor", "baltimore"])
def test_every_method_rates_every_network_or_names_what_it_lacks(name, method):
    graph = corridor.read_network(data("osm/us_baltimore_i695.osm") if name == "baltimore" else corridor.sample(name))
    demand = shares_for(graph) if name == "baltimore" else None
    needs = {"linear": {"linear_a": 100, "linear_b": 0.3}, "rural": {"main_speed_kmh": 90, "ramp_speed_kmh": 50}}
    for column in needs.get(method, ()):
        assert f"needs {column} for" in refusal(corridor.evaluate, graph, demand, method)
    result = corridor.evaluate(graph, demand, method, defaults=needs.get(method))
    assert result.segments["x"].notna().all()
    for row in result.segments.drop_duplicates(["kind", "method", "notes"]).itertuples():
        sheet = result.explain(row.id)
        assert f"LOS {row.los}" in sheet.split("\n", 1)[1] and "nan" not in sheet.split()
