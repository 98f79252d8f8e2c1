"""What SUMO makes of our model. The expected figures are from a model that was built separately, with SUMO 1.29."""

import runpy
from functools import partial

import pytest

import corridor
from tests.helpers import CASES, ROOT, data, table, warned
from tests.random_networks import shares_for
from tests.simulation.sumo_helpers import assert_no_mishap, geh, merge_road, scaled

pytestmark = pytest.mark.usefixtures("sumo")


@pytest.mark.parametrize(("heavy_pct", "served"), [(0, 4080), (10, 3750), (20, 3530)])
def test_two_saturated_lanes(heavy_pct, served):
    road = table(f"id,kind,lanes,length_m,volume,heavy_pct\nroad,basic,2,1500,4600,{heavy_pct}")
    simulation = corridor.simulate(road, seeds=1, period_minutes=30)

    assert simulation.segments.loc["road", "served"] == pytest.approx(served, rel=0.02)
    assert simulation.seeds.loc[0, "not_inserted"] > 200
    assert simulation.segments.loc["road", "waiting_veh"] == pytest.approx(
        simulation.seeds.loc[0, "not_inserted"], abs=3
    )
    assert warned(simulation, "wait to enter at 'road'")
    assert "the manual gives F" not in simulation.segments.loc["road", "disagreement"]


@pytest.mark.parametrize(("heavy_pct", "served"), [(0, 4000), (10, 3570)])
def test_a_saturated_merge_queues_in_both_models(heavy_pct, served):
    simulation = corridor.simulate(merge_road(3400, 1200, heavy_pct), seeds=1, period_minutes=30)
    segments = simulation.segments

    assert segments.loc["entry", "served"] == pytest.approx(served, rel=0.02)
    assert simulation.seeds.loc[0, "not_inserted"] > 200
    assert segments["queue_in"].tolist() == ["both", "both", "neither"]
    assert segments.loc["west", "wave_queue_m"] > 500


@pytest.mark.parametrize("load", [0.5, 1])
def test_the_cloverleaf_carries_its_demand(load):
    simulation = corridor.simulate(scaled(corridor.read_network(CASES / "cloverleaf.csv"), load), seeds=1)

    assert len(simulation.segments) == 56
    assert geh(simulation.segments).max() < 1
    assert_no_mishap(simulation)


def test_an_imported_interchange_carries_its_demand():
    graph = corridor.import_network(data("osm/de_kreuz_wolfsburg.osm"))
    demand = shares_for(graph)
    demand["volume"] /= 2
    simulation = corridor.simulate(graph, demand, seeds=1, period_minutes=30)

    assert geh(simulation.segments).max() < 5
    assert_no_mishap(simulation)


@pytest.mark.parametrize(
    ("ramp_model", "seeds", "discharge", "tolerance", "change"),
    [(False, 10, 3155, 0.02, -45), (True, 5, 2600, 0.03, -62)],
)
def test_moving_trucks_to_the_far_lane_gains_nothing(ramp_model, seeds, discharge, tolerance, change):
    today = corridor.merge_study(20, 17, ramp_model=ramp_model, seeds=seeds)
    moved = corridor.merge_study(10, 27, ramp_model=ramp_model, seeds=seeds)

    assert today.discharge_vph == pytest.approx(discharge, rel=tolerance)
    assert moved.discharge_vph - today.discharge_vph == pytest.approx(change, abs=25)
    assert today.near_vph + today.far_vph == pytest.approx(today.discharge_vph)
    assert_no_mishap(today)
    assert_no_mishap(moved)
    assert "does not reproduce" in " ".join(str(today).split())


def test_the_example(monkeypatch, capsys):
    def with_one_seed(study, *shares, **options):
        return study(*shares, **options | {"seeds": 1})

    monkeypatch.setattr(corridor, "merge_study", partial(with_one_seed, corridor.merge_study))
    runpy.run_path(str(ROOT / "examples" / "trucks_at_a_merge.py"))
    assert "With Sarvi's ramp driver" in capsys.readouterr().out
