"""A user's corrections survive a new import, or are listed."""

import random

import geopandas
import networkx as nx
import pandas as pd
import pytest
import shapely

import corridor
from corridor.api.networks import SEGMENT_TABLE_FORMATS
from corridor.network.corrections.record import record_text
from corridor.network.corrections.segments import LINKS
from corridor.schema import SEGMENT_COLUMNS
from tests.helpers import data, refusal, table
from tests.network.made_up_map import MadeUpMap

IN, MERGE, BETWEEN, DIVERGE, OUT = "A1-E-in", "A1-E-merge1", "A1-E-basic1", "A1-E-diverge1", "A1-E-out"
ON, OFF = "A1-E-on1", "A1-E-off1"


@pytest.fixture
def draw(tmp_path):
    """An eastbound road with an on-ramp at 2 km and an exit at 5 km. The ramps are the ways 1 and 2."""

    def drawn(stretches=((2000, 2), (3000, 2), (2000, 2)), on_ramps=(2000,), exits=(5000,), westbound=False, **tags):
        osm = MadeUpMap(tmp_path)
        for east in on_ramps:
            osm.on_ramp(east)
        for east in exits:
            osm.exit(east)

        osm.road(*stretches, **tags)
        if westbound:
            osm.way((7000, 4), (0, 4), lanes=2, ref="A 1")

        return osm

    return drawn


def not_kept(graph):
    return {(misfit["id"], misfit["column"], misfit["value"]) for misfit in graph.graph["not_kept"]}


def warnings_of(graph):
    return "\n".join(graph.graph["warnings"])


def cells(graph, column):
    return {segment: value for segment, value in graph.nodes(data=column) if value is not None}


def assert_same_network(first, second):
    assert set(first.edges) == set(second.edges)
    for column in ("kind", "lanes", "name", "volume", "length_m", "on_ramp", "off_ramp", "on_lanes", "survey", "notes"):
        assert cells(first, column) == cells(second, column), column


# Cells


@pytest.mark.parametrize("suffix", SEGMENT_TABLE_FORMATS)
def test_corrections_are_told_from_changes_of_the_map_in_every_format(suffix, draw, tmp_path):
    old = draw(maxspeed=120).read()
    old.nodes[IN].update(volume=2400, name="Přerov", survey="007")
    old.nodes[ON].update(lanes=2, volume=600)
    del old.nodes[OUT]["speed_limit_kmh"]
    corridor.write_network(old, tmp_path / f"old{suffix}")

    new = draw([(2000, 3), (3000, 3), (2000, 3)], maxspeed=100).read(keep=tmp_path / f"old{suffix}")

    assert cells(new, "lanes") == {IN: 3, MERGE: 3, BETWEEN: 3, DIVERGE: 3, OUT: 3, ON: 2, OFF: 1}
    assert cells(new, "speed_limit_kmh") == {IN: 100, MERGE: 100, BETWEEN: 100, DIVERGE: 100}
    assert cells(new, "volume") == {IN: 2400, ON: 600}
    assert (new.nodes[IN]["name"], cells(new, "survey")) == ("Přerov", {IN: "007"})
    assert new.graph["kept"].endswith(": 6 cells.")
    assert not_kept(new) == set()
    assert f"{OUT} speed_limit_kmh empty (the map now has 100)" in warnings_of(new)


def test_sorting_and_saving_in_other_programs_corrects_nothing(draw, tmp_path):
    osm = draw()
    corridor.write_network(osm.read(), tmp_path / "old.csv")
    corridor.write_network(osm.read(), tmp_path / "old.gpkg")

    sheet = pd.read_csv(tmp_path / "old.csv").iloc[::-1]
    sheet.to_csv(tmp_path / "sheet.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    geopandas.read_file(tmp_path / "old.gpkg", layer="segments").to_crs(32631).to_file(tmp_path / "utm.gpkg")

    for name in ("sheet.csv", "utm.gpkg"):
        new = osm.read(keep=tmp_path / name)
        assert new.graph["kept"].endswith(": 0 cells.")
        assert not_kept(new) == set()


def test_a_correction_outlasts_several_imports(draw):
    old = draw().read()
    old.nodes[BETWEEN]["lanes"] = 4
    old.nodes[BETWEEN]["notes"] += "; seen on site"

    middle = draw([(2000, 3), (3000, 3), (2000, 3)]).read(keep=old)
    new = draw().read(keep=middle)

    assert (new.nodes[IN]["lanes"], new.nodes[BETWEEN]["lanes"]) == (2, 4)
    assert new.nodes[BETWEEN]["notes"] == old.nodes[BETWEEN]["notes"]


def test_corrections_follow_their_place_when_ids_and_ways_are_renumbered(draw):
    old = draw().read()
    old.nodes[IN].update(volume=2400, grade_pct=3)
    old.nodes[MERGE]["hbs_type"] = "E 1-2"
    old.nodes[ON]["volume"] = 600

    new = draw([(1000, 2), (1000, 2), (3000, 2), (2000, 2)], on_ramps=(1000, 2000)).read(keep=old)

    assert cells(new, "volume") == {IN: 2400, "A1-E-on2": 600}
    assert cells(new, "hbs_type") == {"A1-E-merge2": "E 1-2"}
    assert cells(new, "grade_pct") == {IN: 3, BETWEEN: 3}
    assert f"{ON} is now A1-E-on2" in warnings_of(new)


def test_a_correction_covers_the_pieces_of_a_split_way_and_a_volume_stays_single(draw):
    old = draw().read()
    old.nodes[IN].update(volume=2400, grade_pct=3)

    osm = draw([(1000, 2), (1000, 2), (3000, 2), (2000, 2)])
    osm.ways[2].tags["maxspeed"] = 80
    new = osm.read(keep=old)

    assert cells(new, "grade_pct") == {IN: 3, BETWEEN: 3}
    assert cells(new, "volume") == {IN: 2400}
    assert not_kept(new) == set()


def test_a_correction_does_not_spread_beyond_its_stretch(draw):
    osm = draw([(1000, 2), (1000, 2), (3000, 2), (2000, 2)])
    osm.ways[2].tags["maxspeed"] = 80
    old = osm.read()
    old.nodes[IN].update(lanes=3, volume=2400)

    new = draw().read(keep=old)

    assert (new.nodes[IN]["lanes"], new.nodes[IN]["volume"]) == (2, 2400)
    assert not_kept(new) == {(IN, "lanes", "3")}


def test_the_other_direction_takes_no_correction(draw):
    old = draw([(7000, 2)], (), (), westbound=True).read()
    (eastbound,) = [segment for segment in old if "-E" in segment]
    old.nodes[eastbound]["volume"] = 2400

    osm = draw([], (), ())
    osm.way((7000, 3), (0, 3), lanes=2, ref="A 1")
    new = osm.read(keep=old)

    assert cells(new, "volume") == {}
    assert not_kept(new) == {(eastbound, "volume", "2400")}


def test_corrections_on_a_ramp_that_is_gone_are_listed(draw):
    old = draw().read()
    old.nodes[ON].update(volume=600, survey="May")

    new = draw(on_ramps=()).read(keep=old)

    assert not_kept(new) == {(ON, "volume", "600"), (ON, "survey", "May")}
    assert "volume = 600, survey = May" in warnings_of(new)


def test_a_branchs_volume_does_not_become_the_whole_ramps(draw):
    def forked(*branches):
        osm = draw(on_ramps=())
        osm.way((1200, -200), (2000, 0), highway="motorway_link", lanes=1)
        for start in branches:
            osm.way(start, (1200, -200), highway="motorway_link", lanes=1)
        return osm

    old = forked((400, -400), (600, -700)).read()
    branches = [segment for segment in old if old.in_degree(segment) == 0 and segment != IN]
    for branch in branches:
        old.nodes[branch]["volume"] = 300

    new = forked((400, -400)).read(keep=old)

    assert len(branches) == 2
    assert cells(new, "volume") == {}
    assert not_kept(new) == {(branch, "volume", "300") for branch in branches}


def test_the_users_ids_stay(draw):
    old = nx.relabel_nodes(draw().read(), {IN: "west", OUT: "A1-E-on2"})

    new = draw([(2000, 2), (1000, 2), (2000, 2), (2000, 2)], on_ramps=(2000, 3000)).read(keep=old)

    assert new.has_edge("west", MERGE)
    assert new.has_edge(DIVERGE, "A1-E-on2-kept")
    assert "A1-E-on2 is now A1-E-on2-kept" in warnings_of(new)


def test_a_settled_doubt_stays_settled_until_it_is_another(draw):
    unstated = [(2000, None), (3000, None), (2000, None)]
    old = draw(unstated).read()
    doubts = cells(old, "doubt")
    del old.nodes[IN]["doubt"]

    assert cells(draw(unstated).read(keep=old), "doubt").keys() == doubts.keys() - {IN}
    assert cells(draw().read(keep=old), "doubt") == {}


def test_links_without_lines_are_matched_by_their_ids():
    links = """
        link_id,from_node,to_node,class,lanes,length_m
        1,a,b,freeway,2,2000
        2,b,c,freeway,2,2000
        3,c,d,freeway,2,2000
        9,r,c,ramp,1,300
    """
    old = corridor.import_network(table(links))
    for row in old.nodes.values():
        row["survey"] = f"{row['kind']} on {row['source_ids']}"

    new = corridor.import_network(table(links + "8,q,b,ramp,1,300"), keep=old)

    surveys = {(row["kind"], row["source_ids"]): row.get("survey") for row in new.nodes.values()}
    assert (surveys["merge", "3"], surveys["merge", "2"]) == ("merge on 3", None)
    assert (surveys["ramp", "9"], surveys["ramp", "8"]) == ("ramp on 9", None)


# The layout


def as_a_weave(graph):
    graph.remove_nodes_from([BETWEEN, DIVERGE])
    graph.add_edges_from([(MERGE, OUT), (MERGE, OFF)])
    graph.nodes[MERGE].update(kind="weave", lanes=3, length_m=900, off_ramp=OFF)


def without_ramp_row(graph):
    graph.remove_node(ON)
    del graph.nodes[MERGE]["on_ramp"]
    graph.nodes[MERGE]["on_lanes"] = 2


def with_a_split_row(graph):
    """As a GIS splits a line: both parts have all its cells."""
    start, end = graph.nodes[OUT]["geometry"].coords
    middle = graph.nodes[OUT]["geometry"].centroid
    graph.nodes[OUT].update(length_m=1000, geometry=shapely.LineString([start, middle]))
    graph.add_node("tunnel", **(graph.nodes[OUT] | {"lanes": 1, "geometry": shapely.LineString([middle, end])}))
    graph.add_edge(OUT, "tunnel")


def with_a_planned_ramp(graph):
    graph.nodes[BETWEEN].update(kind="merge", on_ramp="planned")
    graph.add_node("planned", kind="ramp", lanes=1, length_m=200, volume=300)
    graph.add_edge("planned", BETWEEN)


def without_the_entry(graph):
    graph.remove_node(IN)
    graph.nodes[MERGE]["volume"] = 2400


def without_the_other_direction(graph):
    graph.remove_nodes_from([segment for segment in list(graph) if "-W" in segment])


def with_the_exit_led_back(graph):
    graph.add_edge(OFF, ON)


def with_another_kind(graph):
    graph.nodes[OUT]["kind"] = "ramp"


REWORKS = [
    as_a_weave,
    without_ramp_row,
    with_a_split_row,
    with_a_planned_ramp,
    without_the_entry,
    without_the_other_direction,
    with_the_exit_led_back,
    with_another_kind,
]


@pytest.mark.parametrize("rework", REWORKS)
def test_a_reworked_layout_is_carried_over_again_and_again(rework, draw, tmp_path):
    osm = draw(westbound=True)
    old = osm.read()
    rework(old)
    corridor.write_network(old, tmp_path / "old.csv")

    new = osm.read(keep=osm.read(keep=tmp_path / "old.csv"))

    assert_same_network(new, old)
    assert not_kept(new) == set()


def test_a_rework_survives_a_change_of_the_map_elsewhere(draw):
    old = draw().read()
    without_ramp_row(old)

    new = draw([(2000, 2), (3000, 2), (1000, 2), (1000, 2)], on_ramps=(2000, 6000)).read(keep=old)

    assert ON not in new and "A1-E-on2" in new
    assert cells(new, "on_lanes") == {MERGE: 2}


def test_a_rework_that_no_longer_fits_is_listed_whole(draw):
    old = draw().read()
    with_a_planned_ramp(old)
    old.nodes[BETWEEN]["lanes"] = 3

    osm = draw([(2000, 2), (1500, 2), (1500, 2), (2000, 2)], on_ramps=(2000, 3500))
    new = osm.read(keep=old)

    assert_same_network(new, osm.read())
    assert not_kept(new) >= {(BETWEEN, "kind", "merge"), (BETWEEN, "lanes", "3"), ("planned", "volume", "300")}


def test_a_ramp_that_is_new_on_a_deleted_stretch_is_not_deleted_in_silence(draw):
    old = draw().read()
    as_a_weave(old)

    osm = draw([(2000, 2), (1500, 2), (1500, 2), (2000, 2)], on_ramps=(2000, 3500))
    new = osm.read(keep=old)

    assert_same_network(new, osm.read())
    assert not_kept(new) >= {(MERGE, "kind", "weave"), (MERGE, "length_m", "900"), ("", "deleted rows", "2")}


def test_a_road_that_is_new_on_the_map_comes_in(draw):
    new = draw(westbound=True).read(keep=draw().read())

    assert len(new) == 8
    assert not_kept(new) == set()


# Files without a record, and wrong input


def test_without_a_record_volumes_are_carried_over_and_differences_listed(draw):
    old = draw().read()
    for row in old.nodes.values():
        del row["imported"]
    old.nodes[IN].update(volume=2400, lanes=3, survey="May")

    new = draw().read(keep=old)

    assert [new.nodes[IN][column] for column in ("volume", "survey", "lanes")] == [2400, "May", 2]
    assert not_kept(new) == {(IN, "lanes", "3")}
    assert "7 rows do not record" in warnings_of(new)


def test_a_damaged_record_counts_as_none(draw):
    old = draw().read()
    old.nodes[MERGE].update(imported=old.nodes[MERGE]["imported"][:-13], lanes=3)

    new = draw().read(keep=old)

    assert_same_network(new, draw().read())
    assert not_kept(new) == {(MERGE, "lanes", "3")}


def test_what_is_no_earlier_import_is_refused(draw):
    osm = draw()
    old = osm.read()

    assert "holds raw roads" in refusal(osm.read, keep=osm.path)
    assert "lies on the roads of this import" in refusal(osm.read, keep=corridor.sample("trumpet"))
    assert "already a segment table" in refusal(corridor.import_network, old, keep=old)


def test_reading_a_corrected_graph_again_does_not_renew_its_records(draw):
    old = draw().read()
    old.nodes[IN]["lanes"] = 3

    assert draw().read(keep=corridor.read_network(old)).nodes[IN]["lanes"] == 3


def test_no_two_columns_have_the_same_code():
    columns = [*SEGMENT_COLUMNS, LINKS[-1], "road", "km"]

    assert len({record_text({column: "aaaaaa"}, 1) for column in columns}) == len(columns)


def test_keeping_in_place_loses_nothing(draw, command, tmp_path):
    old = draw().read()
    old.nodes[IN]["volume"] = 2400
    old.nodes[ON]["volume"] = 600
    corridor.write_network(old, "road.csv")
    before = (tmp_path / "road.csv").read_bytes()
    (tmp_path / "road.not_kept.csv").write_text("an earlier list")

    osm = draw(on_ramps=())
    osm.write()
    status, output, _ = command("import", osm.path, "--keep", "road.csv", "-o", "road.csv")

    assert status == 0
    assert "Carried over from road.csv: 1 cell." in output
    assert cells(corridor.read_network("road.csv"), "volume") == {IN: 2400}
    assert (tmp_path / "road.old1.csv").read_bytes() == before
    assert (tmp_path / "road.not_kept.csv").read_text() == "an earlier list"
    assert pd.read_csv("road.not_kept2.csv")[["id", "column", "value"]].to_numpy().tolist() == [[ON, "volume", 600]]


def test_a_real_interchange_is_matched_after_it_was_redrawn_and_renumbered():
    source = data("osm/de_kreuz_wolfsburg.osm")
    old = corridor.import_network(source)
    chance = random.Random(1)

    # No record and other source ids leave only the position to go by.
    for segment, row in old.nodes.items():
        line = shapely.transform(row["geometry"], lambda xy: xy + chance.uniform(-1e-5, 1e-5))
        row.update(survey=segment, geometry=line, source_ids=f"x{segment}")
        del row["imported"]

    new = corridor.import_network(source, keep=old)

    assert cells(new, "survey") == {segment: segment for segment in old}
