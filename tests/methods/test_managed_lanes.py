"""Managed lanes: the HCM's examples, transportations-library, and made-up roads."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import transportations_library as peer

import corridor
from corridor import formulas
from tests.helpers import CASES, rate, refusal, table, warned

EDITIONS = ["hcm", "hcm71"]
FRICTION = "slowed by friction"
PC_PER_VEHICLE = 1.0225

PAIR = """id,kind,to,lanes,length_ft,ffs_mph,phf,heavy_pct,volume,ml_type,ml_beside
    general,basic,,2,5280,60,0.92,7.5,{general},,
    managed,basic,,{lanes},{feet},60,0.92,7.5,1300,{type},{beside}"""

OPENINGS = """id,kind,to,off_ramp,on_ramp,lanes,length_ft,volume,heavy_pct,off_volume,ramp_to_ramp,ml_type,ml_beside
    g1,basic,w1,,,3,3000,3600,0,,,,
    w1,weave,g2,m2,m1,4,1500,,,810,270,,
    g2,basic,w2,,,3,3000,,,,,,
    w2,weave,g3,m3,m2,4,1500,,,810,600,,
    g3,basic,,,,3,3000,,,,,,
    m1,basic,w1,,,1,3000,540,0,,,barrier,g1
    m2,basic,w2,,,1,3000,,,,,barrier,g2
    m3,basic,,,,1,3000,,,,,barrier,g3"""


def pair(general=2000, lanes=1, feet=5280, type="continuous", beside="general"):
    return PAIR.format(general=general, lanes=lanes, feet=feet, type=type, beside=beside)


def example_5(**options):
    files = CASES / "hcm_managed_lane.csv", CASES / "hcm_managed_lane.demand.csv"
    return corridor.evaluate(*files, "hcm", defaults={"metropolitan": True}, **options)


@pytest.mark.parametrize("method", EDITIONS)
@pytest.mark.parametrize(
    ("general", "beside", "speed", "density", "los"), [(2000, 19.5, 56.3, 27.0, "D"), (3800, 41.9, 41.9, 36.3, "E")]
)
def test_chapter_26_example_7(method, general, beside, speed, density, los):
    segments = rate(pair(general), method=method)
    managed = segments.loc["managed"]

    assert segments.loc["general", "density_pcmiln"] == pytest.approx(beside, abs=0.1)
    assert [managed["speed_mph"], managed["density_pcmiln"]] == pytest.approx([speed, density], abs=0.1)
    assert (managed["los"], FRICTION in managed["notes"]) == (los, beside > 35)
    assert managed["x"] == pytest.approx(1519 / 1650, abs=0.001)


def test_general_lanes_over_capacity_cause_friction():
    result = corridor.evaluate(table(pair(general=6000)), method="hcm")
    assert result.segments.loc["managed", "speed_mph"] == pytest.approx(41.9, abs=0.1)
    assert "general: over capacity, so friction" in result.explain("managed")


@pytest.mark.parametrize("queues", [False, True])
def test_chapter_25_example_5(queues):
    result = example_5(queues=queues)
    cells = result.periods.merge(pd.read_csv(CASES / "hcm_managed_lane.expected.csv"), on=["period", "id"])
    managed = cells[cells["id"].str.startswith("m")]
    assert (len(cells), len(managed)) == (110, 55)

    assert list(cells["speed_mph_x"]) == pytest.approx(list(cells["freeval_speed_mph"]), abs=0.15)
    assert list(managed["x_x"]) == pytest.approx(list(managed["freeval_x"]), abs=0.001)
    assert list(managed["los_x"]) == list(managed["freeval_los"])

    facility = pd.read_csv(CASES / "hcm_managed_lane.facility.expected.csv")
    for group, start in {"general": "s1", "managed": "m1"}.items():
        route = result.route(start)
        expected = facility[facility["lane_group"] == group]
        assert list(route["speed_mph"]) == pytest.approx(list(expected["speed_mph"]), abs=0.1)
        assert list(route["density_pcmiln"] / PC_PER_VEHICLE) == pytest.approx(
            list(expected["density_vehmiln"]), abs=0.1
        )
        assert f"the {group} lane" in route["notes"][0]


def test_random_segments_beside_the_peer():
    random = np.random.default_rng(5)
    lanes = {"continuous": 1, "buffer1": 1, "buffer2": 2, "barrier1": 1, "barrier2": 3}

    graph = nx.DiGraph()
    for number in range(600):
        ml_type = str(random.choice(list(lanes)))
        graph.add_node(
            number, kind="basic", length_m=500, phf=1, heavy_pct=0, ml_type=ml_type, lanes=lanes[ml_type],
            volume=random.uniform(100, 1900) * lanes[ml_type], ffs_mph=random.uniform(60, 75),
            caf=random.uniform(0.85, 1), saf=random.uniform(0.92, 1), ml_density_beside_pcmiln=random.uniform(15, 55),
        )  # fmt: skip

    speeds = corridor.evaluate(graph, method="hcm").segments["speed_mph"]
    assert 300 < speeds.notna().sum() < 600
    for (_, row), speed in zip(graph.nodes(data=True), speeds.fillna(0), strict=True):
        name = row["ml_type"].replace("continuous", "continuous_access")
        flow = row["volume"] / row["lanes"]
        theirs = peer.ManagedLanes(name, row["ffs_mph"], flow, row["ml_density_beside_pcmiln"], row["caf"], row["saf"])
        theirs.run_analysis()
        assert speed == pytest.approx(theirs.speed, abs=1e-6), row


def test_a_slow_lane_does_not_speed_up_with_its_flow():
    """At 40 mi/h, c/K is 1450 / 30 = 48 mi/h."""
    assert formulas.managed_lane("continuous", volume=1400, phf=1, ffs_mph=40)["speed_mph"] == 40


def test_a_stated_capacity_ends_the_curve():
    """There the density is K."""
    rating = formulas.managed_lane("barrier", volume=1400, capacity=1400, ffs_mph=70)
    assert (rating["x"], rating["density_pcmiln"]) == pytest.approx((1, 35))


@pytest.mark.parametrize("method", EDITIONS)
def test_friction_follows_the_queue_beside_it(method):
    """The general lanes' demand is light, but a queue from the narrowing fills them, and outlasts the overload."""
    road = table("""id,kind,to,lanes,length_ft,ffs_mph,heavy_pct,ml_type,ml_beside
        wide,basic,narrow,3,5280,60,0,,
        narrow,basic,,2,1000,60,0,,
        managed,basic,,1,5280,60,0,continuous,wide""")
    demand = pd.DataFrame({"period": ["7:00", "7:15", "7:30"], "wide": [3000, 5400, 3800], "managed": 1519})

    by_demand = corridor.evaluate(road, demand, method).periods.query("id == 'managed'")
    result = corridor.evaluate(road, demand, method, queues=True)
    as_met = result.periods.query("id == 'managed'")

    assert list(by_demand["speed_mph"]) == pytest.approx([56.3] * 3, abs=0.1)
    assert list(as_met["speed_mph"]) == pytest.approx([56.3, 41.9, 41.9], abs=0.1)
    assert list(as_met["density_pcmiln"]) == pytest.approx([27.0, 36.3, 36.3], abs=0.1)
    assert list(as_met["los"]) == ["D", "E", "E"]
    assert list(as_met["notes"].str.contains(FRICTION)) == [False, True, True]
    assert "so friction" in result.explain("managed", "07:30")


def test_a_managed_lane_queues_at_its_own_capacity():
    """1850 veh/h meet 1650 for a quarter of an hour, and 50 are left."""
    road = table(
        "id,kind,lanes,length_ft,ffs_mph,heavy_pct,ml_type,capacity_drop_pct\nm,basic,1,5280,60,0,continuous,0"
    )
    demand = pd.DataFrame({"period": ["7:00", "7:15"], "m": [1850, 0]})
    first = corridor.evaluate(road, demand, "hcm", queues=True).periods.iloc[0]
    assert (first["served"], first["waiting_veh"], first["los"]) == (pytest.approx(1650), pytest.approx(50), "F")


def test_headroom_lets_the_lanes_beside_grow_too():
    def rated(factor):
        road = table(pair(general=3300))
        return corridor.evaluate(road.assign(volume=road["volume"] * factor), method="hcm")

    headroom = rated(1).headroom("D").set_index("id").loc["managed"]
    growth = headroom.filter(like="pct").iloc[0] / 100
    assert [rated(1 + growth + step).segments.loc["managed", "los"] for step in (-0.002, 0.002)] == ["D", "E"]


def test_a_second_managed_lane_is_a_fix_that_can_be_applied():
    graph = corridor.read_network(table(pair(general=3800)))
    fixes = corridor.evaluate(graph, method="hcm").fixes("C").set_index("id")
    assert fixes.loc["managed", "changes"] == {"managed": {"lanes": 2, "ml_type": "buffer"}}


def test_an_access_opening_is_chapter_27_example_6():
    defaults = {"ffs_mph": 65, "phf": 0.9, "interchanges_per_mi": 1}
    opening = rate(OPENINGS, method="hcm", defaults=defaults).loc["w1"]

    assert [opening["speed_mph"], opening["density_pcmiln"]] == pytest.approx([53.1, 21.7], abs=0.1)
    assert opening["los"] == "C"
    assert "access opening" in opening["notes"]


def test_routes_keep_to_their_group_across_openings():
    result = corridor.evaluate(table(OPENINGS), method="hcm")

    for ends in (("m1", "m3"), ("m1", None), (None, "m3")):
        route = result.route(*ends).iloc[0]
        assert (route["start"], route["end"]) == ("m1", "m3")
        assert "the managed lane alone" in route["notes"]

    assert "the general lanes alone" in result.route("g1", "g3")["notes"][0]
    assert "partly in a managed lane" in result.route("g1", "m3")["notes"][0]


@pytest.mark.parametrize(("flow", "feet", "lanes", "reduction"), [(400, 1000, 3, 0.056), (100, 1500, 2, 0.0105)])
def test_the_cross_weaves_of_chapter_27(flow, feet, lanes, reduction):
    assert 1 - formulas.cross_weave_caf(flow, feet, lanes) == pytest.approx(reduction, rel=0.01)

    road = {"lanes": lanes, "volume": 2000, "phf": 1, "ffs_mph": 70, "caf": 0.9, "cross_weave_length_ft": feet}
    for cross_weave in ({"cross_weave_vph": flow}, {"cross_weave_pct": flow / 20}):
        rating = formulas.hcm("basic", **road, **cross_weave)
        assert rating["capacity_vph"] == pytest.approx(2400 * lanes * 0.9 * (1 - reduction), abs=3)
        assert "CRF" in rating["worksheet"]


def test_random_cross_weaves_beside_the_peer():
    random = np.random.default_rng(6)
    for _ in range(200):
        flow, feet, lanes = random.uniform(1, 900), random.uniform(0, 4000), int(random.integers(2, 6))
        _, caf, _ = peer.cross_weave_gp_capacity(flow, feet, lanes, 2400)
        assert formulas.cross_weave_caf(flow, feet, lanes) == pytest.approx(min(caf, 1))

    assert formulas.cross_weave_caf(0, 0, 16) == 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"beside": "generl"}, "there is no segment 'generl'. Did you mean 'general'?"),
        ({"beside": "managed"}, "is a managed lane itself"),
        ({"lanes": 2}, "continuous access for one lane only"),
        ({"type": "barrier 2"}, "barrier2 contradicts lanes = 1"),
        ({"type": "Buffer1", "lanes": 2}, "buffer1 contradicts lanes = 2"),
        ({"type": ""}, "but no ml_type"),
        ({"type": "hov"}, "ml_type"),
    ],
)
def test_bad_input_is_refused(cells, message):
    assert message in refusal(rate, pair(**cells), method="hcm")


def test_a_bad_cross_weave_is_refused():
    road = {"lanes": 1, "volume": 900, "cross_weave_vph": 100}
    assert "cross_weave_length_ft" in refusal(formulas.hcm, "basic", **road)
    assert "Empty one" in refusal(formulas.hcm, "basic", **road, cross_weave_pct=5)
    assert "slows the general lanes" in refusal(formulas.managed_lane, "buffer", **road)


@pytest.mark.parametrize(
    ("cells", "method", "warning", "note"),
    [
        ({"feet": 2000}, "hcm", "managed (610 m) beside general (1609 m)", "not as long as"),
        ({"beside": ""}, "hcm", "cannot be slowed by friction", "assumed no friction"),
        ({}, "hbs", "knows no managed lanes", "rated as a general lane"),
        ({}, "tp236", "knows no managed lanes", "rated as a general lane"),
    ],
)
def test_what_is_doubtful_is_said(cells, method, warning, note):
    result = corridor.evaluate(table(pair(**cells)), method=method)
    assert warned(result, warning)
    assert note in result.segments.loc["managed", "notes"]


def test_ids_that_are_numbers_are_found():
    road = table(pair(general=3800)).assign(id=[1, 2], ml_beside=[np.nan, 1])
    assert FRICTION in corridor.evaluate(road, method="hcm").segments.loc["2", "notes"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_result_is_rated_the_same_again(suffix, tmp_path):
    first = corridor.evaluate(table(pair(general=3800)), method="hcm")
    first.write(tmp_path / f"result.{suffix}")
    assert corridor.evaluate(tmp_path / f"result.{suffix}", method="hcm").segments.loc["managed", "los"] == "E"


def test_reserved_lanes_get_a_note_until_they_have_a_row():
    assert "ml_type and ml_beside" in formulas.hbs("basic", lanes=2, volume=2000, reserved_lanes=1)["notes"]

    with_a_row = corridor.evaluate(table(pair()).assign(reserved_lanes=[1, 0]), method="hcm")
    assert "reserved" not in with_a_row.segments.loc["general", "notes"]
