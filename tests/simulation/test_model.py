"""The roads and vehicles that SUMO is given. These tests do not need it."""

from collections import Counter
from xml.etree import ElementTree

import pytest

import corridor
from corridor.report.schematic import schematic_lines
from corridor.simulation.clock import runs_of
from corridor.simulation.ramp_driver import ramp_acceleration
from corridor.simulation.roads import Roads
from corridor.simulation.traffic import Traffic
from tests.helpers import SMALL, refusal, table
from tests.random_networks import random_network


def roads_of(network, **options):
    study = corridor.evaluate(table(network) if isinstance(network, str) else network, **options)._study
    return study, Roads(study.net, schematic_lines(study.net))


def edges(roads):
    return {edge.id: (edge.lanes, round(edge.length_m), round(edge.speed_kmh)) for edge in roads.plain.edges}


def lanes_between(roads, source, target):
    return {(c.from_lane, c.to_lane) for c in roads.plain.connections if (c.from_edge, c.to_edge) == (source, target)}


def traffic_of(network, **options):
    study, roads = roads_of(network, **options)
    run = runs_of(study.periods)[0]
    return study, Traffic(roads, study.demand.flows(run.periods), run)


def vehicles_after_the_warm_up(traffic):
    vehicles = [ElementTree.fromstring(text) for text in traffic.vehicles(seed=1)]
    return [(each.get("type"), each[0].get("edges").split()) for each in vehicles[traffic.counts[:, :, 0].sum() :]]


def test_speed_change_lanes_have_edges_of_their_own():
    _, roads = roads_of(SMALL)

    assert edges(roads) == {
        "s1_in": (2, 300, 120),
        "s1": (2, 1500, 120),
        "s2_on": (1, 300, 60),
        "s2_acc": (3, 250, 120),  # The rest of 6 m joins it.
        "s3": (2, 128, 120),
        "s3_dec": (3, 122, 120),
        "s3_off": (1, 300, 60),
        "s4": (2, 2000, 120),
        "s4_out": (2, 300, 120),
    }
    assert lanes_between(roads, "s1", "s2_acc") == {(0, 1), (1, 2)}
    assert lanes_between(roads, "s2_on", "s2_acc") == {(0, 0)}
    assert lanes_between(roads, "s2_acc", "s3") == {(1, 0), (2, 1)}
    assert lanes_between(roads, "s3_dec", "s3_off") == {(0, 0)}


def test_ramps_on_the_left_with_stated_lengths_and_speeds():
    _, roads = (
        roads_of("""id,kind,lanes,length_m,volume,on_volume,off_volume,ramp_side,accel_length_m,ramp_ffs_kmh,speed_limit_kmh
        a,basic,2,500,1000,,,,,,100
        m,merge,2,400,,300,,left,150,80,100
        d,diverge,2,100,,,200,left,,,100""")
    )

    assert edges(roads)["s2_acc"] == (3, 150, 100)
    assert edges(roads)["s2_on"] == (1, 300, 80)
    assert lanes_between(roads, "s1", "s2_acc") == {(0, 0), (1, 1)}
    assert lanes_between(roads, "s2_on", "s2_acc") == {(0, 2)}
    assert lanes_between(roads, "s3_dec", "s3_off") == {(2, 0)}
    assert lanes_between(roads, "s3_dec", "s3_out") == {(0, 0), (1, 1)}


def test_a_lane_that_is_gained_or_dropped_is_the_ramps():
    _, roads = roads_of("""id,kind,lanes,length_m,volume,on_volume,off_volume,off_lanes
        a,basic,2,500,1000,,,
        m,merge,3,250,,300,,
        d,diverge,3,250,,,200,2
        b,basic,2,500,,,,
        c,basic,1,500,,,,""")

    assert lanes_between(roads, "s2_on", "s2") == {(0, 0)}
    assert lanes_between(roads, "s3_dec", "s3_off") == {(0, 0), (1, 1)}
    assert lanes_between(roads, "s3_dec", "s4") == {(2, 0), (3, 1)}
    assert lanes_between(roads, "s4", "s5") == {(1, 0)}


def test_weaves():
    _, roads = roads_of("""id,kind,lanes,length_m,volume,on_volume,off_volume,off_lanes,two_sided
        a,basic,2,500,1000,,,,
        w,weave,3,300,,300,200,2,
        b,basic,2,500,,,,,
        across,weave,2,600,,300,200,,yes
        c,basic,2,500,,,,,""")

    assert lanes_between(roads, "s2", "s2_off") == {(0, 0), (1, 1)}
    assert lanes_between(roads, "s2", "s3") == {(1, 0), (2, 1)}
    assert lanes_between(roads, "s4_on", "s4_acc") == {(0, 0)}
    assert lanes_between(roads, "s4_dec", "s4_off") == {(2, 0)}


def test_an_open_hard_shoulder_is_a_lane():
    _, roads = roads_of("id,kind,lanes,length_m,volume,hard_shoulder\na,basic,3,500,1000,yes")
    assert edges(roads)["s1"][0] == 4


@pytest.mark.parametrize("seed", range(12))
def test_any_network_is_joined_up_and_its_routes_carry_the_demand(seed):
    study, traffic = traffic_of(random_network(seed, roads=3), period_minutes=20)
    roads = traffic.roads
    by_id = {edge.id: edge for edge in roads.plain.edges}

    led_into = Counter((each.to_edge, each.to_lane) for each in roads.plain.connections)
    assert max(led_into.values()) == 1
    for source, from_lane, target, to_lane in roads.plain.connections:
        assert 0 <= from_lane < by_id[source].lanes and 0 <= to_lane < by_id[target].lanes
        assert by_id[source].end_node == by_id[target].start_node

    joined = {(each.from_edge, each.to_edge) for each in roads.plain.connections}
    passing = Counter()
    for vehicle_type, route in vehicles_after_the_warm_up(traffic):
        assert set(zip(route, route[1:], strict=False)) <= joined
        passing.update((vehicle_type, edge) for edge in route)

    flows = study.demand.flows(slice(None))
    for segment, of_the_segment in roads.edges_of.items():
        assert sum(edge.length_m for edge in of_the_segment) == pytest.approx(study.net.length_m[segment])

        due = flows.volume[segment, 0] / 3
        trucks_due = due * flows.heavy_share[segment, 0]
        assert passing["truck", of_the_segment[0].id] == pytest.approx(trucks_due, abs=4)
        assert passing["car", of_the_segment[0].id] == pytest.approx(due - trucks_due, abs=4)


@pytest.mark.parametrize(("stated", "expected"), [("", 100), (0, 0), (400, 400)])
def test_a_weaves_ramp_to_ramp_flow(stated, expected):
    # In proportion, 500 * 500 / 2500 go from ramp to ramp.
    _, traffic = traffic_of(f"""id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume,ramp_to_ramp
        w,weave,3,300,2000,10,500,500,{stated}""")
    ends = Counter((route[0], route[-1]) for _, route in vehicles_after_the_warm_up(traffic))

    assert ends["s1_on", "s1_off"] == pytest.approx(expected, abs=2)
    assert ends["s1_in", "s1_off"] == pytest.approx(500 - expected, abs=2)


def test_a_thin_flow_is_not_rounded_away():
    demand = table("period,a\n" + "\n".join(f"07:{minute:02},4" for minute in range(0, 60, 5)))
    _, traffic = traffic_of("id,kind,lanes,length_m\na,basic,2,500", demand=demand)
    assert traffic.counts[:, :, 1:].sum() == 4


def test_the_warm_up_lasts_as_long_as_the_longest_route():
    assert traffic_of(SMALL)[1].run.warm_up_s == 600

    # 34,400 m and the two outer edges, at 70 km/h.
    assert traffic_of("id,kind,lanes,length_m,volume\na,basic,2,34400,100")[1].run.warm_up_s == pytest.approx(
        1800, abs=1
    )


@pytest.mark.parametrize(
    ("periods", "options", "expected"),
    [
        ("07:00 07:15 07:30", {}, [[900, 900, 900]]),
        ("07:00 07:15 16:00 16:15", {}, [[900, 900], [900, 900]]),
        ("today forecast", {}, [[3600], [3600]]),
        ("06:00 07:00 08:00", {"average": True}, [[3600]]),
    ],
)
def test_which_periods_run_together(periods, options, expected):
    demand = table("period,a\n" + "\n".join(f"{period},100" for period in periods.split()))
    study, _ = roads_of("id,kind,lanes,length_m\na,basic,2,500", demand=demand, **options)
    assert [run.seconds.tolist() for run in runs_of(study.periods)] == expected


def test_sarvis_model():
    situation = {"speed_ms": 8, "lead_speed_ms": 10, "lag_speed_ms": 7, "spacing_m": 20}

    truck = 0.079 + 1.34 * 2 / 20 - 0.327 * 1 + 0.112 * (20 - (5 + 2.5 + 1.8 * 8))
    assert ramp_acceleration(**situation, truck=True) == pytest.approx(truck)
    car = 0.103 + 1.84 * 2 / 20 - 0.5 * 1 + 0.134 * (20 - 12)
    assert ramp_acceleration(**situation, desired_spacing_m=12) == pytest.approx(car)
    side_by_side = 0.103 + 1.84 * 2 / 5 - 0.5 * 1 + 0.134 * (0 - (16.5 + 2.5 + 1.35 * 8))
    assert ramp_acceleration(**situation | {"spacing_m": 0}, lead_length_m=16.5) == pytest.approx(side_by_side)

    assert "speed_ms is -1" in refusal(ramp_acceleration, **situation | {"speed_ms": -1})
