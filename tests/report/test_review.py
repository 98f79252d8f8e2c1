"""The list of an import's guesses, in the terminal and in files."""

import geopandas
import pandas as pd
import pytest

import corridor
from corridor.errors import Log
from corridor.network.compile import compile_graph
from corridor.report.review import review_table
from tests.helpers import data, table
from tests.network.made_up_map import MadeUpMap
from tests.report.gis import add_users_layer, has_users_layer, in_qgis, layer_names, sql_in_gdal

WAY = "https://www.openstreetmap.org/way/"


@pytest.fixture
def osm(tmp_path):
    """Way 2 is a narrowing of 100 m, way 5 an extra lane at the edge, and way 6 an exit of one or two lanes."""
    roads = MadeUpMap(tmp_path)
    roads.road((1000, 3), (100, 2), (1000, 3), (2000, 3), (700, 4))
    roads.exit(2100, lanes="1;2")
    roads.on_ramp(4100)
    roads.write()
    return roads.path


def review_of(source):
    return review_table(compile_graph(corridor.read_network(source), Log()))


def test_each_place_is_listed_once_and_a_narrowing_comes_first(osm):
    review = review_of(osm)

    assert list(review["concerns"]) == ["mainline narrowing", "mainline", "ramp"]
    assert list(review["at_stake_pct"]) == [33, 25, 50]
    assert list(review["osm"]) == [f"{WAY}2", f"{WAY}5", f"{WAY}6"]
    assert list(review["segments"])[1:] == ["A1-E-merge1; A1-E-out", "A1-E-off1; A1-E-diverge1"]


def test_the_command_prints_the_list(command, osm):
    _, out, _ = command("import", osm, "-o", "roads.gpkg")

    assert "a guess at 3 places" in out
    assert f"other reading: lanes 2 -> 3  {WAY}2" in out


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx", ".csv", ".geojson"])
def test_each_format_has_the_list_and_is_read_back_and_replaced_without_fuss(command, osm, tmp_path, suffix):
    command("import", osm, "-o", f"roads{suffix}")
    status, _, err = command("import", osm, "-o", f"roads{suffix}")

    if suffix == ".gpkg":
        review = geopandas.read_file("roads.gpkg", layer="review")
    elif suffix == ".xlsx":
        review = pd.read_excel("roads.xlsx", "review")
    else:
        review = pd.read_csv("roads.review.csv")

    assert list(review["id"]) == list(review_of(f"roads{suffix}")["id"]) == list(review_of(osm)["id"])
    assert status == 0
    assert "yours" not in err
    assert not list(tmp_path.glob("*.old1*"))


def test_a_corrected_place_leaves_the_list_of_the_next_import(command, osm):
    command("import", osm, "-o", "roads.gpkg")
    sql_in_gdal("roads.gpkg", "UPDATE segments SET lanes = 3 WHERE other_reading = 'lanes 2 -> 3'")
    _, out, _ = command("import", osm, "--keep", "roads.gpkg", "-o", "roads.gpkg")

    assert "a guess at 2 places" in out
    assert list(geopandas.read_file("roads.gpkg", layer="review")["concerns"]) == ["mainline", "ramp"]


def test_an_earlier_list_does_not_outlive_its_guesses(command, osm, tmp_path):
    for name in ("a.csv", "b.gpkg"):
        command("import", osm, "-o", name)

    sure = MadeUpMap(tmp_path)
    sure.road((1000, 3))
    sure.write()
    for name in ("a.csv", "b.gpkg"):
        _, out, _ = command("import", sure.path, "-o", name)

    assert "guess" not in out
    assert pd.read_csv("a.review.csv").empty
    assert "review" not in layer_names("b.gpkg")


def test_a_review_of_the_users_own_stays(command, osm, tmp_path):
    add_users_layer("a.gpkg", "review")
    (tmp_path / "b.review.csv").write_text("mine")

    command("import", osm, "-o", "a.gpkg")
    _, out, _ = command("import", osm, "-o", "b.csv")

    assert has_users_layer("a.gpkg", "review")
    assert "corridor_review" in layer_names("a.gpkg")
    assert (tmp_path / "b.review.csv").read_text() == "mine"
    assert "The whole list is in b.review.corridor.csv" in out


def test_only_ways_of_openstreetmap_get_a_link():
    links = table("link_id,from_node,to_node,class,length_m,lanes\n12,1,2,motorway,1000,")

    assert list(review_of(links)["osm"]) == [""]


def test_the_links_of_osm2gmns_are_no_ways():
    assert set(review_of(data("agencies/osm2gmns_wolfsburg"))["osm"]) == {""}


def test_qgis_shows_the_layer_styled(command, osm):
    command("import", osm, "-o", "roads.gpkg")

    _, review = in_qgis("render", "map.png", "roads.gpkg|layername=segments", "roads.gpkg|layername=review")

    assert (review["count"], review["renderer"], review["labelled"]) == (3, "RuleRenderer", True)
