"""Which figure wins: counts or demand, then the segment table, then --default. All roads are made up."""

import pandas as pd
import pytest

import corridor
from tests.helpers import rate, refusal, table, warned

WITH_RAMP_ROWS = """id,kind,lanes,length_m,to,off_ramp,volume,heavy_pct,on_volume,on_heavy_pct,off_volume,off_pct
    west,basic,2,1500,entry,,2000,10,,,,
    ramp,ramp,1,300,entry,,,,,,,
    entry,merge,2,250,exit,,,,,,,
    exit,diverge,2,250,east,slip,,,,,,
    slip,ramp,1,300,,,,,,,,
    east,basic,2,1500,,,,,,,,"""

MERGE = """id,kind,lanes,length_m,volume,heavy_pct,on_volume
    west,basic,2,1500,2400,20,
    entry,merge,2,250,,,700
    east,basic,2,2000,,,"""

WEAVE = """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume,ramp_to_ramp
    west,basic,2,1500,2200,0,,,
    weave,weave,3,400,,,1200,1200,0
    east,basic,2,1500,,,,,"""

# Each way to state 900 veh/h on the on-ramp, and to state that 580 of the 2900 exit.
ON_RAMP_CELLS = [("ramp", "volume", 900), ("entry", "on_volume", 900)]
EXIT_CELLS = [("exit", "off_volume", 580), ("exit", "off_pct", 20), ("slip", "volume", 580)]


def road_with(*cells):
    road = table(WITH_RAMP_ROWS).set_index("id")
    for segment_id, column, value in cells:
        road.loc[segment_id, column] = value

    return road


@pytest.mark.parametrize("defaults", [{"volume": 50}, {"on_volume": 50}, {"off_volume": 50}, {"off_pct": 50}])
@pytest.mark.parametrize("exit_cell", EXIT_CELLS)
@pytest.mark.parametrize("on_ramp_cell", ON_RAMP_CELLS)
def test_a_default_beats_no_figure_of_the_table(on_ramp_cell, exit_cell, defaults):
    result = corridor.evaluate(road_with(on_ramp_cell, exit_cell), defaults=defaults)

    assert list(result.segments["volume"]) == pytest.approx([2000, 900, 2900, 2900, 580, 2320])
    assert not result.warnings
    assert not result.segments["notes"].str.contains("your default").any()


@pytest.mark.parametrize("in_the_demand", EXIT_CELLS)
@pytest.mark.parametrize("in_the_table", EXIT_CELLS)
def test_the_demand_beats_the_table_and_the_table_fills_its_gaps(in_the_table, in_the_demand):
    segment_id, column, value = in_the_demand
    demand = pd.DataFrame({"period": ["am", "pm"], f"{segment_id}:{column}": [value / 2, None], "entry": [900, None]})
    result = corridor.evaluate(road_with(ON_RAMP_CELLS[0], in_the_table), demand)

    assert list(result.periods.query("id == 'slip'")["volume"]) == pytest.approx([290, 580])
    assert warned(result, "is empty in some periods; the figure of")
    assert not warned(result, "is a count")


def test_a_default_that_the_demand_replaces_is_not_noted():
    segments = rate(MERGE.replace("2400", ""), demand=table("id,volume\nwest,1000"), defaults={"volume": 50})
    assert segments.loc["west", "volume"] == 1000
    assert "your default" not in segments.loc["west", "notes"]


@pytest.mark.parametrize(
    "traffic",
    [
        {},
        {"demand": table("origin,destination,volume\nwest,east,2000\nramp,east,900")},
        {"counts": table("id,volume\nwest,2000\nramp,900\nslip,0")},
    ],
)
def test_a_default_heavy_share_does_not_beat_the_junctions(traffic):
    road = road_with(("ramp", "volume", 900), ("entry", "on_heavy_pct", 30), ("exit", "off_pct", 0))
    segments = corridor.evaluate(road, defaults={"heavy_pct": 5}, **traffic).segments

    assert segments.loc["ramp", "heavy_pct"] == pytest.approx(30)
    assert segments.loc["entry", "x_junction"] == pytest.approx(
        ((900 * 1.3 / 1800) ** 1.5 + (2200 / 4000) ** 1.5) ** (1 / 1.5)
    )


@pytest.mark.parametrize(
    ("segment_id", "column"), [("ramp", "ffs_mph"), ("ramp", "ramp_ffs_mph"), ("entry", "ramp_ffs_mph")]
)
def test_a_default_ramp_speed_does_not_beat_a_stated_one(segment_id, column):
    road = road_with(("ramp", "volume", 1700), ("exit", "off_pct", 0), (segment_id, column, 15))
    segments = corridor.evaluate(road, method="hcm", defaults={"ramp_ffs_mph": 55, "phf": 1}).segments

    # Below 20 mi/h a ramp lane has 1800 pc/h.
    assert segments.loc["ramp", "x"] == segments.loc["entry", "x_junction"] == pytest.approx(1700 / 1800)


def test_a_default_length_does_not_beat_the_geometry():
    road = pd.DataFrame({"id": ["a", "b"], "kind": "basic", "lanes": 2, "volume": [900, None]})
    road["geometry"] = ["LINESTRING (0 0, 0.01 0)", None]
    segments = corridor.evaluate(road, defaults={"length_m": 50}).segments

    # A hundredth of a degree along the equator is 40,075 km / 36,000.
    assert list(segments["length_m"]) == pytest.approx([1113.2, 50], abs=0.1)


def test_both_exit_columns_as_defaults_are_refused():
    assert "--default has both" in refusal(rate, MERGE, defaults={"off_volume": 5, "off_pct": 5})


def test_a_period_without_heavy_counts_takes_the_tables_shares():
    counts = table("""period,id,volume,heavy_pct
        07:00,west,2400,8
        07:00,entry:on,700,8
        08:00,west,2400,
        08:00,entry:on,700,""")
    result = corridor.evaluate(table(MERGE), counts=counts)
    entry = result.periods.query("id == 'entry'")

    assert list(entry["heavy_pct"]) == pytest.approx([8, 20], abs=1e-3)
    assert list(entry["notes"].str.contains("no count has a heavy share")) == [False, True]
    assert warned(result, "no count has a heavy_pct in 08:00")

    mean = corridor.evaluate(table(MERGE), counts=counts, average=True).segments
    assert mean.loc["entry", "heavy_pct"] == pytest.approx(14, abs=1e-3)


def test_counts_keep_the_tables_ramp_to_ramp():
    counts = table("id,volume\nwest,2200\nweave:on,1200\nweave:off,1200\neast,2200")
    weave = rate(WEAVE, counts=counts, method="hcm").loc["weave"]

    # All 2400 veh/h weave, against a limit of 2400 pc/h.
    assert (weave["los"], weave["x"]) == ("F", pytest.approx(2400 / 0.94 / 2400, abs=1e-5))


def test_a_ramp_to_ramp_flow_that_the_counts_do_not_allow_is_moved():
    counts = table("id,volume\nwest,2200\nweave:on,100\nweave:off,300")
    weave = rate(WEAVE.replace("1200,0", "1200,500"), counts=counts, method="hcm").loc["weave"]

    assert weave["ramp_to_ramp"] == pytest.approx(100, abs=0.01)
    assert "moved to the nearest flow" in weave["notes"]


def test_a_movement_takes_a_share_that_its_mainline_took_from_another_road():
    road = """id,kind,lanes,length_m,to,heavy_pct
        a1,basic,2,999,a2,20
        a2,basic,2,999,a3,
        a3,merge,2,250,b1,
        b0,basic,2,999,b1,10
        b1,merge,2,250,b2,
        b2,merge,2,250,,"""
    graph = corridor.read_network(table(road).assign(on_ramp=[None, None, None, None, "a3", None]))
    movements = table("origin,destination,volume\na1,b2,500\na3,b2,500\nb0,b2,1000\nb2,b2,400")

    # (1000 * 20 % + 1000 * 10 %) / 2000
    assert corridor.evaluate(graph, movements).segments.loc["b2", "heavy_pct"] == pytest.approx(15)


CONNECTOR = """id,kind,lanes,length_m,to,off_ramp,volume,off_volume
    south,basic,2,1500,exit,,2000,
    exit,diverge,2,250,north,head,,1000
    north,basic,2,1500,,,,
    head,ramp,1,50,middle,,,
    middle,ramp,1,250,tail,,,
    tail,ramp,1,50,entry,,,
    west,basic,2,1500,entry,,900,
    entry,merge,2,250,,,,"""
ALONG_THE_CONNECTOR = ["exit", "head", "middle", "tail", "entry"]


def connector_with(column, **figures):
    road = table(CONNECTOR)
    return road.assign(**{column: road["id"].map(figures)})


@pytest.mark.parametrize("defaults", [{}, {"ramp_speed_kmh": 70}])
@pytest.mark.parametrize("place", ALONG_THE_CONNECTOR)
def test_a_mean_speed_holds_for_the_whole_ramp(place, defaults):
    road = connector_with("ramp_speed_kmh", **{place: 30})
    segments = corridor.evaluate(road, method="rural", defaults={"main_speed_kmh": 80} | defaults).segments

    # A ramp's density is at the limit of E at 20 veh/km.
    assert list(segments.loc[["exit", "entry"], "x"]) == pytest.approx([1000 / 30 / 20] * 2)


@pytest.mark.parametrize("defaults", [{}, {"ramp_ffs_mph": 55}])
@pytest.mark.parametrize(
    ("place", "column"), [*((place, "ramp_ffs_mph") for place in ALONG_THE_CONNECTOR), ("middle", "ffs_mph")]
)
def test_a_free_flow_speed_holds_for_the_whole_ramp(place, column, defaults):
    segments = corridor.evaluate(connector_with(column, **{place: 18}), method="hcm", defaults=defaults).segments

    ratios = [segments.loc["exit", "x_exit"], *segments["x"][["head", "tail"]], segments.loc["entry", "x_junction"]]
    assert ratios == pytest.approx([1000 / 0.94 / 1800] * 4)


def test_of_several_speeds_on_a_ramp_the_nearest_holds():
    road = connector_with("ramp_speed_kmh", head=40, middle=25)
    segments = corridor.evaluate(road, method="rural", defaults={"main_speed_kmh": 80}).segments

    assert list(segments.loc[["exit", "entry"], "x"]) == pytest.approx([1000 / 40 / 20, 1000 / 25 / 20])


TWO_EXITS = """id,kind,lanes,length_m,heavy_pct,on_heavy_pct,off_heavy_pct
    west,basic,3,1500,10,,
    entry,merge,3,250,,0,
    first,diverge,3,250,,,
    second,diverge,3,250,,,24
    east,basic,3,1500,,,"""
TO_TWO_EXITS = """origin,destination,volume
    west,second,1200
    west,east,1800
    entry,first,500"""


def test_movements_without_shares_take_the_tables_share_at_an_exit():
    result = corridor.evaluate(table(TWO_EXITS), table(TO_TWO_EXITS))

    # Only cars from the on-ramp take the first exit. Of the 300 trucks, 288 take the second.
    assert list(result.segments["heavy_pct"][["second", "east"]]) == pytest.approx([10, 100 * 12 / 1800])
    assert not result.warnings


def test_an_exits_share_that_movements_cannot_meet_gets_a_warning():
    too_many_trucks = corridor.evaluate(table(TWO_EXITS.replace(",24", ",30")), table(TO_TWO_EXITS))
    one_has_its_own = corridor.evaluate(table(TWO_EXITS), table(TO_TWO_EXITS).assign(heavy_pct=[None, 10, None]))

    for result in (too_many_trucks, one_has_its_own):
        assert result.segments.loc["east", "heavy_pct"] == pytest.approx(10)
        assert warned(result, "give a heavy_pct to the movements that take this exit")


def test_the_shares_of_movements_beat_the_tables_at_an_exit():
    result = corridor.evaluate(table(TWO_EXITS), table(TO_TWO_EXITS).assign(heavy_pct=[5, 10, 0]))

    assert result.segments.loc["east", "heavy_pct"] == pytest.approx(10)
    assert not result.warnings


@pytest.mark.parametrize(
    ("heavy_pct", "trucks_west", "trucks_joining"),
    [
        ([None, 0, None], 480, 0),
        ([8, None, None], 192, 56),
        ([None, None, 25], 480, 775 - 480),
        ([None, None, 8], 248, 0),
    ],
)
def test_a_share_that_the_counts_leave_open_is_the_tables(heavy_pct, trucks_west, trucks_joining):
    counts = table("id,volume\nwest,2400\nentry:on,700\neast,3100").assign(heavy_pct=heavy_pct)
    segments = rate(MERGE, counts=counts)

    trucks = segments["volume"] * segments["heavy_pct"] / 100
    assert list(trucks[["west", "east"]]) == pytest.approx([trucks_west, trucks_west + trucks_joining], abs=0.5)
    assert list(segments["volume"]) == pytest.approx([2400, 3100, 3100], abs=0.01)


def test_the_tables_share_gives_way_where_a_ramp_cannot_hold_the_counted_trucks():
    counts = table("id,volume,heavy_pct\nwest,2400,\nentry:on,200,\neast,2600,30")
    segments = rate(MERGE, counts=counts)

    assert list(segments["volume"]) == pytest.approx([2400, 2600, 2600], abs=0.01)
    assert segments.loc["east", "heavy_pct"] == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("row", ["slip", "east"])
@pytest.mark.parametrize(
    "traffic",
    [
        {"demand": table("origin,destination,volume\nwest,east,1500\nwest,slip,500\nramp,east,0")},
        {"counts": table("id,volume\nwest,2000\nramp,0\nslip,500")},
    ],
)
def test_a_heavy_share_that_starts_nothing_gets_a_warning_with_any_traffic(traffic, row):
    assert warned(corridor.evaluate(road_with((row, "heavy_pct", 30)), **traffic), "a count of 30 %, but 10.0 are")
    assert not warned(corridor.evaluate(road_with((row, "heavy_pct", 10)), **traffic), "is a count")
