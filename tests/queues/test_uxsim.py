"""Beside UXsim (Seo 2025), which moves single vehicles by the same waves and keeps their free-flow time.

It has no capacity drop and no junction curves. Its lane carries 1 / (1 / (u kappa) + tau) vehicles a second.
"""

import statistics

import pandas as pd
import pytest
import uxsim

from tests.queues.roads import NO_DROP, delay, follow

SPEED_MS = 25
JAM_DENSITY_A_M = 0.125
REACTION_S = 1.5
LANE_VPH = 3600 / (1 / (SPEED_MS * JAM_DENSITY_A_M) + REACTION_S)

RUSH_S = 1800
END_S = 7200


def world(links, seed):
    """Each link is a name, its two nodes, its metres, its lanes and UXsim's other options."""
    simulation = uxsim.World(
        deltan=1, reaction_time=REACTION_S, tmax=END_S, random_seed=seed, print_mode=0, save_mode=0, show_mode=0
    )
    for node in sorted({node for link in links for node in link[1:3]}):
        simulation.addNode(node, 0, 0)

    for name, start, end, metres, lanes, options in links:
        simulation.addLink(
            name, start, end, metres, SPEED_MS, jam_density_per_lane=JAM_DENSITY_A_M, number_of_lanes=lanes, **options
        )

    return simulation


def delay_by_uxsim(links, flows_vph, seed=0):
    """Vehicle-hours beyond those that a vehicle takes alone on the same route."""
    simulation = world(links, seed)
    for (origin, destination), vph in flows_vph.items():
        alone_at = END_S - 900
        simulation.addVehicle(origin, destination, alone_at, name=f"{origin}{destination}")
        count = round(vph * RUSH_S / 3600)
        for number in range(count):
            simulation.addVehicle(origin, destination, (number + 0.5) * RUSH_S / count)
    simulation.exec_simulation()

    def seconds(vehicle):
        assert vehicle.state == "end"
        return (vehicle.arrival_time - vehicle.departure_time) * simulation.DELTAT

    alone = {pair: seconds(simulation.VEHICLES["".join(pair)]) for pair in flows_vph}
    return sum(seconds(each) - alone[each.orig.name, each.dest.name] for each in simulation.VEHICLES.values()) / 3600


def our_delay(rows, flows_vph):
    road = pd.DataFrame(rows).assign(phf=1, heavy_pct=[0] + [None] * (len(rows) - 1))
    demand = pd.DataFrame({name: [vph, 0, 0, 0] for name, vph in flows_vph.items()})
    demand.insert(0, "period", ["07:00", "07:30", "08:00", "08:30"])
    return delay(follow(road, demand, "hcm", defaults={**NO_DROP, "jam_density_pckmln": 1000 * JAM_DENSITY_A_M}))


def row(name, kind, metres, lanes, **more):
    return {"id": name, "kind": kind, "length_m": metres, "lanes": lanes, "capacity": lanes * LANE_VPH, **more}


def test_a_blocked_exit():
    links = [
        ("a", "west", "fork", 3000, 1, {}),
        ("b", "fork", "east", 1000, 1, {}),
        ("r", "fork", "signal", 300, 1, {"capacity_out": 450 / 3600}),
        ("street", "signal", "town", 300, 1, {}),
    ]
    rows = [
        row("a", "basic", 2700, 1, to="d"),
        row("d", "diverge", 300, 1, to="b", off_ramp="r"),
        row("b", "basic", 1000, 1),
        row("r", "ramp", 300, 1, to="street"),
        row("street", "ramp", 300, 1, capacity=450),
    ]
    theirs = delay_by_uxsim(links, {("west", "east"): 800, ("west", "town"): 800})

    assert our_delay(rows, {"a": 1600, "d": 800}) == pytest.approx(theirs, rel=0.02)


def test_a_full_merge_that_blocks_an_exit_upstream():
    links = [
        ("a", "west", "fork", 3000, 1, {}),
        ("off", "fork", "town", 300, 1, {}),
        ("b", "fork", "join", 600, 1, {}),
        ("on", "north", "join", 3000, 1, {}),
        ("c", "join", "east", 1000, 1, {}),
    ]
    rows = [
        row("a", "basic", 2700, 1, to="d"),
        row("d", "diverge", 300, 1, to="b"),
        row("b", "basic", 600, 1, to="m"),
        row("on", "ramp", 3000, 1, to="m"),
        row("m", "merge", 1000, 1),
    ]
    flows_vph = {("west", "east"): 1400, ("west", "town"): 350, ("north", "east"): 1400}

    # UXsim draws lots for who merges next, which moves its delay by 1 %.
    theirs = statistics.mean(delay_by_uxsim(links, flows_vph, seed) for seed in range(3))

    assert our_delay(rows, {"a": 1750, "d": 350, "on": 1400}) == pytest.approx(theirs, rel=0.02)
