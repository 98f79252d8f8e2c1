"""Placing stations on made-up roads. Lines are drawn in metres east and north of 10 E, 52 N."""

import json
import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

import corridor
from corridor.demand.stations.directions import read_directions
from corridor.demand.stations.place import place_stations
from corridor.errors import Log
from corridor.network.compile import to_arrays
from corridor.read.counts.options import CountOptions
from corridor.read.counts.station import Point, Station
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable, Key
from tests.helpers import refusal, table, warned
from tests.report.gis import in_qgis, layer_names, sql

PLANE = "+proj=aeqd +lat_0=52 +lon_0=10 +datum=WGS84"
TO_DEGREES = Transformer.from_crs(PLANE, 4326, always_xy=True)


def roads(*rows):
    """Each row is an id, a kind, the next id and the vertices."""
    cells = [{"id": name, "kind": kind, "lanes": 2, "to": to} for name, kind, to, _ in rows]
    return geopandas.GeoDataFrame(cells, geometry=[shapely.LineString(row[3]) for row in rows], crs=PLANE).to_crs(4326)


EASTBOUND = [
    ("e1", "basic", "merge", [(0, 0), (1000, 0)]),
    ("merge", "merge", "e2", [(1000, 0), (1250, 0)]),
    ("e2", "basic", "exit", [(1250, 0), (2000, 0)]),
    ("exit", "diverge", "e3", [(2000, 0), (2250, 0)]),
    ("e3", "basic", None, [(2250, 0), (3000, 0)]),
]
ROAD = roads(*EASTBOUND, ("w", "basic", None, [(3000, 24), (0, 24)]))


def point(x, y):
    return Point(*TO_DEGREES.transform(x, y))


def listed(*rows):
    """Each row is an id, x, y, a direction and a kind."""
    cells = [(name, *point(x, y), direction, kind) for name, x, y, direction, kind in rows]
    return pd.DataFrame(cells, columns=["station", "lon", "lat", "direction", "kind"])


def rated(stations, network=ROAD, **options):
    counts = pd.DataFrame({"id": stations["station"].unique(), "volume": 1000})
    return corridor.evaluate(network, counts=counts, stations=stations, **options)


ANCHOR = ("anchor", 2700, 0, "E", "ML")


def one(x, y, direction, kind="ML", network=ROAD, anchor=ANCHOR):
    return rated(listed(("s", x, y, direction, kind), anchor), network).stations.set_index("station").loc["s"]


def places_of(*stations, network=ROAD, series=None, speeds=()):
    series = series or {
        Key(station.id, "volume"): np.array([900.0]) for station in stations if station.id not in speeds
    }
    by_id = {station.id: station for station in stations}
    measured = DemandTable("made up", Periods.single(None), series, False, dict.fromkeys(speeds, np.ones(1)), by_id)
    net = to_arrays(corridor.read_network(network), Log())
    return place_stations(net, measured, CountOptions(), FileOptions(), Log()), measured


# Coordinates


def test_a_count_goes_to_its_own_carriageway_though_the_other_is_nearer():
    stations = listed(("east", 500, 22, "EB", "ML"), ("west", 500, 2, "Westbound", "ML"))
    result = corridor.evaluate(ROAD, counts=table("id,volume\neast,2400\nwest,1800"), stations=stations)

    assert list(result.segments.loc[["e1", "w"], "volume"]) == pytest.approx([2400, 1800])
    assert list(result.counts["id"]) == ["east", "west"]
    assert list(result.stations["segment"]) == ["e1", "w"]
    assert list(result.stations["distance_m"]) == pytest.approx([22, 22], abs=0.3)
    assert list(result.stations["along_m"]) == pytest.approx([500, 2500], abs=1)
    assert "east on e1, 22 m; west on w, 22 m" in " ".join(result.assumptions)


def test_counts_that_carry_their_own_coordinates():
    counts = listed(("S1", 500, 0, "E", ""), ("S2", 500, 22, "W", "")).drop(columns="kind").assign(volume=[2400, 1800])
    assert list(corridor.evaluate(ROAD, counts=counts).segments.loc[["e1", "w"], "volume"]) == pytest.approx(
        [2400, 1800]
    )


def test_a_two_way_aadt_is_rated_on_both_carriageways():
    counts = listed(("S1", 500, 12, "", ""))[["station", "lon", "lat"]].assign(aadt=40_000)
    result = corridor.evaluate(ROAD, counts=counts, design_hour_factor=0.1, direction_factor=0.55)
    assert list(result.segments.loc[["e1", "w"], "volume"]) == pytest.approx([40_000 * 0.1 * 0.55] * 2)


def test_a_station_of_a_carriageway_that_the_network_lacks_is_left_out():
    row = one(500, 0, "W", network=roads(*EASTBOUND))
    assert (row["status"], row["reason"]) == ("left out", "its direction is W, and e1 runs the other way")


@pytest.mark.parametrize("crs", [25832, 3857, 2263])
def test_the_networks_coordinate_system_changes_nothing(crs):
    row = one(1500, 10, "E", network=ROAD.to_crs(crs))
    assert (row["segment"], round(row["distance_m"])) == ("e2", 10)


def test_lines_drawn_against_the_traffic():
    backwards = roads(*[(*row[:3], row[3][::-1]) for row in EASTBOUND])
    row = one(1400, 0, "E", network=backwards)
    assert (row["segment"], round(row["along_m"])) == ("e2", 150)


def test_where_the_road_bends_back_its_course_decides_and_is_doubted():
    east = [(0, 0), (6000, 0), (6000, 500), (5400, 500), (5400, 1000), (12_000, 1000)]
    west = shapely.LineString(east).offset_curve(24).reverse().coords
    network = roads(("e", "basic", None, east), ("w", "basic", None, west))

    row = one(5700, 478, "E", network=network)

    assert (row["segment"], row["status"]) == ("e", "doubtful")


def test_the_segment_table_may_state_the_direction_on_the_signs():
    network = ROAD.assign(direction=["NB"] * 5 + ["SB"])
    row = one(500, 24, "N", network=network)
    assert (row["segment"], row["status"]) == ("e1", "placed")


def test_a_station_of_a_crossing_road_is_left_out():
    assert one(500, 0, "N")["status"] == "left out"


def test_a_station_of_a_road_with_another_number():
    stations = listed(("beside", 500, -60, "E", "ML"), ("on it", 1500, 0, "E", "ML"), ANCHOR).assign(road=[7, 7, 2])
    rows = rated(stations, ROAD.assign(name="A 2")).stations.set_index("station")
    assert list(rows.loc[["beside", "on it", "anchor"], "status"]) == ["left out", "doubtful", "placed"]


@pytest.mark.parametrize(
    ("direction", "segment"), [("clockwise", "inner"), ("anti-clockwise", "outer"), ("N", "outer")]
)
def test_a_ring_road(direction, segment):
    angles = np.linspace(-3, 3, 80)
    outer = np.column_stack([np.cos(angles), np.sin(angles)]) * 3012
    network = roads(("outer", "basic", None, outer), ("inner", "basic", None, outer[::-1] * 0.992))

    row = rated(listed(("s", 3000, 0, direction, "")), network).stations.iloc[0]

    assert (row["segment"], row["status"]) == (segment, "placed")


@pytest.mark.parametrize(("y", "status"), [(10, "left out"), (0, "doubtful")])
def test_without_a_direction_no_carriageway_is_chosen_in_silence(y, status):
    result = rated(listed(("s", 500, y, "", "ML"), ANCHOR))

    assert result.stations["status"].iloc[0] == status
    assert warned(result, "it has no direction")


@pytest.mark.parametrize(
    ("x", "segment", "status"),
    [(940, "e1", "placed"), (990, "e1", "doubtful"), (1010, "merge", "doubtful"), (1060, "merge", "placed"),
     (2240, "exit", "doubtful"), (1255, "e2", "placed")],
)  # fmt: skip
def test_a_station_at_a_gore_is_doubtful(x, segment, status):
    assert list(one(x, 0, "E")[["segment", "status"]]) == [segment, status]


def test_ramp_stations_at_the_mainlines_coordinates_go_to_the_ramps():
    stations = listed(("m", 850, 0, "E", "ML"), ("on", 850, 0, "E", "OR"), ("off", 2400, 0, "E", "Off Ramp"))
    counts = table("id,volume\nm,2000\non,600\noff,400")

    result = corridor.evaluate(ROAD, counts=counts, stations=stations)

    assert list(result.stations["segment"]) == ["e1", "merge:on", "exit:off"]
    assert result.segments.loc["e3", "volume"] == pytest.approx(2000 + 600 - 400)


@pytest.mark.parametrize(("direction", "kind"), [("E", "HV"), ("E", "CD"), ("W", "OR")])
def test_what_the_network_lacks_is_left_out(direction, kind):
    assert one(850, 0, direction, kind)["status"] == "left out"


def test_a_districts_other_stations_raise_no_warning():
    far = [(f"far{number}", 5000 + 20 * number, 900, "E", "ML") for number in range(500)]
    result = rated(listed(ANCHOR, *far))

    assert not warned(result, "far")
    assert "1 of 501 placed" in " ".join(result.assumptions)
    assert result.stations["reason"].iloc[1] == "it is 2.2 km from the network"


def test_a_ramp_that_the_network_lacks_is_named_among_them():
    far = [(f"far{number}", 5000 + 20 * number, 900, "E", "ML") for number in range(50)]
    result = rated(listed(ANCHOR, ("ramp", 900, 24, "W", "OR"), *far))
    assert warned(result, "1 station is left out. ramp: the network has no on-ramp near it")


def test_a_two_way_station_goes_on_both_carriageways():
    places, measured = places_of(Station("s", point=point(500, 12), is_two_way=True))
    tied = places.tied(measured)

    assert [tied.stations[key.id].segment for key in tied.series] == ["e1", "w"]
    assert [figures[0] for figures in tied.series.values()] == [900, 900]


def test_a_stretch_covers_the_segments_between_its_ends():
    places, _ = places_of(
        Station("east", point=point(500, 20), end=point(2010, 20)),
        Station("west", point=point(3400, 0), end=point(1000, 0)),
        speeds=["east", "west"],
    )

    assert list(places.net.ids[list(places.by_id["east"].covers)]) == ["e1", "merge", "e2"]
    assert list(places.net.ids[list(places.by_id["west"].covers)]) == ["w"]


def test_a_stretch_that_is_drawn_against_its_direction_is_left_out():
    places, _ = places_of(
        Station("s", point=point(100, 12), end=point(900, 12), direction="W"),
        Station("anchor", point=point(2700, 0), direction="E"),
    )
    assert places.by_id["s"].reason == "its direction is W, but it is drawn the other way"


def test_a_network_without_geometry_says_so():
    network = pd.DataFrame(ROAD.drop(columns="geometry")).assign(length_m=250)
    message = refusal(rated, listed(ANCHOR), network)
    assert "has no geometry" in message
    assert "--counts-at" in message


@pytest.mark.parametrize(
    ("texts", "bearings"),
    [
        (["N", "nb", "Northbound", "NORD", "I-5 NB", "Richtung Norden"], [0] * 6),
        (["O", "W", "Ost", "Süd", "Nordost", "NW", "south-west"], [90, 270, 90, 180, 45, 315, 225]),
        (["E", "O", "Ouest"], [90, 270, 270]),
        (["N", "Z"], [0, 180]),
        (["S", "J", "V", "Z"], [0, 180, 90, 270]),
        (["1", "3", "5", "7"], [0, 90, 180, 270]),
        (["5", "185", "271,5°"], [5, 185, 271.5]),
        (["1", "2", "R1", "Berlin", "north to south", ""], [None] * 6),
    ],
)
def test_spellings_of_directions(texts, bearings):
    directions = read_directions(texts)
    assert [directions[text].bearing for text in texts] == bearings


# Ids and ties


def test_an_id_that_is_a_links_by_chance():
    network = ROAD.assign(source_ids=["", "", "", "", "", "17"])
    stations = listed(("17", 500, 0, "E", "ML"), ANCHOR)
    assert rated(stations, network).stations["status"].iloc[0] == "doubtful"

    network = ROAD.assign(source_ids=["", "", "", "", "17", ""])
    assert rated(stations, network).stations["segment"].iloc[0] == "e1"


def test_the_users_table_wins_and_its_empty_cell_leaves_out():
    stations = listed(("007", 500, 0, "E", "ML"), ("b", 1500, 0, "E", "ML"), ANCHOR)
    counts = pd.DataFrame({"id": stations["station"], "volume": 1000})

    result = corridor.evaluate(ROAD, counts=counts, stations=[table("station,segment\n7,W\nb,"), stations])

    rows = result.stations.set_index("station")
    assert list(rows.loc["007", ["segment", "placed_by"]]) == ["w", "your table"]
    assert rows.loc["b", "reason"] == "you left it out"


def test_a_lists_own_column_of_links_ties_nothing():
    assert list(rated(listed(ANCHOR).assign(link_id="w")).stations["segment"]) == ["e3"]


def test_an_empty_segment_beside_coordinates_is_warned_of():
    result = rated(listed(ANCHOR, ("s", 500, 0, "E", "ML")).assign(segment=["e3", ""]))
    assert warned(result, "an empty 'segment' leaves out s")


def test_a_site_with_a_row_for_each_direction():
    counts = table("id,volume\nS1-E,2400\nS1-W,1800")
    for stations in (
        listed(("S1", 500, 12, "E", ""), ("S1", 500, 12, "W", "")),
        table("station,direction,segment\nS1,E,e1\nS1,W,w"),
    ):
        assert list(corridor.evaluate(ROAD, counts=counts, stations=stations).stations["segment"]) == ["e1", "w"]


def test_counts_at():
    counts = table("id,volume\nloop,1500")
    assert corridor.evaluate(ROAD, counts=counts, counts_at="w").segments.loc["w", "volume"] == pytest.approx(1500)
    assert "Did you mean 'merge'" in refusal(corridor.evaluate, ROAD, counts=counts, counts_at="merg")
    assert "no station 'lop'" in refusal(corridor.evaluate, ROAD, counts=counts, counts_at={"lop": "w"})

    two = table("id,volume\na,1500\nb,300")
    assert '"a=w"' in refusal(corridor.evaluate, ROAD, counts=two, counts_at="w")
    result = corridor.evaluate(ROAD, counts=two, counts_at={"a": "e1", "b": "merge:on"})
    assert result.segments.loc["e2", "volume"] == pytest.approx(1800)


def test_the_segment_tables_own_column_of_stations():
    network = ROAD.assign(station=[1201.0, math.nan, math.nan, math.nan, math.nan, 1202.0])
    result = corridor.evaluate(network, counts=table("id,volume\n1201,2000\n1202,1500"))
    assert list(result.segments.loc[["e1", "w"], "volume"]) == pytest.approx([2000, 1500])


def test_counts_by_segment_have_no_table_of_stations():
    assert corridor.evaluate(ROAD, counts=table("id,volume\ne1,2000\nw,900")).stations is None


def test_two_counts_on_one_segment_are_said_to_be_averaged():
    network = table("id,kind,lanes,length_m,source_ids\na,basic,2,1500,loop1;loop2")
    result = corridor.evaluate(network, counts=table("id,volume\nloop1,1700\nloop2,1800"))
    assert warned(result, "the counts on a (loop1, loop2) are averaged")

    as_advised = table("id,lane,volume\nloop1,1,1700\nloop1,2,1800")
    assert corridor.evaluate(network, counts=as_advised).segments.loc["a", "volume"] == pytest.approx(3500)


def test_detectors_of_single_lanes_are_added():
    lanes = [Station(name, segment="w", may_be_one_lane=True) for name in "ab"]
    figures = {("a", "volume"): 600, ("a", "heavy_pct"): 30, ("b", "volume"): 1200, ("b", "heavy_pct"): 0}
    places, measured = places_of(*lanes, series={Key(*key): np.array([value * 1.0]) for key, value in figures.items()})

    added = {key: values[0] for key, values in places.tied(measured).series.items()}

    assert added == {Key("a+b", "volume"): 1800, Key("a+b", "heavy_pct"): 10}
    assert "and added" in places.statements()[1]


# Lists


def test_a_list_in_a_projection_or_with_decimal_commas(tmp_path):
    layer = geopandas.GeoDataFrame({"Zst": ["s"], "Richtung": ["Ost"]}, geometry=[shapely.Point(500, 20)], crs=PLANE)
    layer.to_crs(25832).to_file(tmp_path / "list.gpkg")
    listed(("s", 500, 20, "Ost", "")).to_csv(tmp_path / "list.csv", sep=";", decimal=",", index=False)

    for name in ("list.gpkg", "list.csv"):
        result = corridor.evaluate(ROAD, counts=table("id,volume\ns,900"), stations=tmp_path / name)
        assert list(result.stations.iloc[0][["segment", "status"]]) == ["e1", "placed"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("station,colour\ns,red", "either 'segment' or 'longitude'"),
        ("station,lon,lat\ns,east,52", "'east' is no figure"),
        ("station,lon,lat\ns,34,-118", "swapped"),
        ("station,segment\ns,e1:on", "no segment or ramp 'e1:on'"),
    ],
)
def test_bad_lists(text, reason):
    assert reason in refusal(corridor.evaluate, ROAD, counts=table("id,volume\ns,900"), stations=table(text))


# Passing the table back

DOUBTED = listed(("gore", 1010, 0, "E", "ML"), ("other", 2240, 0, "E", "ML"), ("median", 500, 12, "", "ML"), ANCHOR)


@pytest.mark.parametrize("name", ["los.gpkg", "los.xlsx"])
def test_an_untouched_table_keeps_its_doubts(name, tmp_path):
    first = rated(DOUBTED)
    first.write(tmp_path / name)

    counts = pd.DataFrame({"id": DOUBTED["station"], "volume": 1000})
    second = corridor.evaluate(ROAD, counts=counts, stations=tmp_path / name)

    pd.testing.assert_frame_equal(second.stations, first.stations)


def test_corrections_hold_round_after_round():
    corrected = rated(DOUBTED).stations.set_index("station")
    corrected.loc["gore", "segment"] = "e1"
    corrected.loc["median", "segment"] = "w"
    corrected.loc["other", "checked"] = True
    corrected.loc["anchor", "segment"] = ""

    second = rated(corrected.reset_index())
    third = rated(second.stations)

    for result in (second, third):
        assert result.stations.set_index("station")[["segment", "status"]].T.to_dict("list") == {
            "gore": ["e1", "placed"],
            "median": ["w", "placed"],
            "other": ["exit", "placed"],
            "anchor": ["", "left out"],
        }


def test_a_corrected_layer_is_read_and_never_replaced(command):
    ROAD.to_file("road.gpkg")
    DOUBTED.to_csv("list.csv", index=False)
    DOUBTED[["station"]].assign(volume=1000).rename(columns={"station": "id"}).to_csv("counts.csv", index=False)
    evaluate = ["evaluate", "road.gpkg", "--counts", "counts.csv"]
    assert command(*evaluate, "--stations", "list.csv", "-o", "los.gpkg")[0] == 0

    layer = geopandas.read_file("los.gpkg", layer="stations").set_index("station")
    layer.loc["median", "segment"] = "w"
    layer.loc["gore", "geometry"] = shapely.Point(point(900, 0))
    layer.reset_index().to_file("los.gpkg", layer="stations")

    status, out, _ = command(*evaluate, "--stations", "los.gpkg", "-o", "los.gpkg", "--overwrite", "--json")

    assert status == 0
    rows = {row["station"]: (row["segment"], row["status"]) for row in json.loads(out)["stations"]}
    assert (rows["median"], rows["gore"], rows["other"]) == (("w", "placed"), ("e1", "placed"), ("exit", "doubtful"))
    assert sql("los.gpkg", "SELECT segment, status FROM stations WHERE station = 'median'") == [("w", "left out")]
    assert "corridor_stations" in layer_names("los.gpkg")
    assert "los.gpkg#corridor_stations" in command(*evaluate, "--stations", "los.gpkg", "--json")[1]


def test_the_layer_is_styled_in_qgis(tmp_path):
    rated(DOUBTED).write(tmp_path / "los.gpkg")
    (style,) = in_qgis("render", tmp_path / "map.png", f"{tmp_path / 'los.gpkg'}|layername=stations")
    assert (style["count"], style["renderer"], style["labelled"]) == (4, "RuleRenderer", True)


SPANNING = "id,kind,lanes,length_m,source_ids\nup,basic,2,900,L1\nentry,merge,2,250,L1\ndown,basic,2,900,L1;L2"


@pytest.mark.parametrize(
    "given",
    [
        {"speeds": table("id,speed_kmh\nL1,77")},
        {"speeds": table("id,speed_kmh\nS1,77"), "counts_at": {"S1": "L1"}},
        {"counts": table("id,volume,speed_kmh\nL1,900,77\nup,2000,\ndown,2500,")},
        {"counts": table("id,volume,speed_kmh\nL1,900,77\nup,2000,\nS2,2500,"), "counts_at": {"S2": "down"}},
    ],
)
def test_a_source_link_gives_its_speed_to_each_of_its_segments(given):
    segments = corridor.evaluate(table(SPANNING), **given).segments
    assert list(segments["measured_kmh"]) == pytest.approx([77] * 3) and not segments["speed_estimated"].any()
    if "counts" in given:
        assert list(segments["volume"]) == pytest.approx([2000, 2500, 2500], abs=1)
