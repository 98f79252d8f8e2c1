"""The HCM's chapter 25, examples 2 to 4. Its scheme differs in detail, so cells inside a queue agree only loosely."""

import pandas as pd
import pytest

import corridor
from tests.helpers import CASES

PC_PER_VEHICLE = 1.0225


def rated(name):
    result = corridor.evaluate(CASES / f"{name}.csv", CASES / f"{name}.demand.csv", "hcm", queues=True)

    expected = pd.read_csv(CASES / f"{name}.expected.csv")
    expected["volume_served"] = expected["volume_served"].fillna(expected["freeval_volume_served"])
    expected["density_vehmiln"] = expected["density_vehmiln"].fillna(expected["freeval_density_vehmiln"])
    return result, result.periods.merge(expected, on=["period", "id"])


@pytest.mark.parametrize(
    ("name", "bottleneck", "tolerance_elsewhere"),
    [("hcm_oversaturated", "s8", 0.04), ("hcm_added_lane", "s8", 0.001), ("hcm_work_zone", "s11", 0.15)],
)
def test_flows_speeds_and_densities(name, bottleneck, tolerance_elsewhere):
    result, cells = rated(name)
    assert len(cells) == 55

    through_it = cells[cells["id"] == bottleneck]
    assert list(through_it["served"]) == pytest.approx(list(through_it["volume_served"]), rel=0.01)
    assert list(cells["served"]) == pytest.approx(list(cells["volume_served"]), rel=tolerance_elsewhere)

    facility = pd.read_csv(CASES / f"{name}.facility.expected.csv")
    assert list(result.route()["speed_mph"]) == pytest.approx(list(facility["speed_mph"]), abs=4)

    is_dense = cells["density_pcmiln"] > 45
    assert (is_dense == (cells["density_vehmiln"] * PC_PER_VEHICLE > 45)).sum() >= 52


def test_the_heads():
    assert rated("hcm_oversaturated")[0].weakest[["id", "start"]].tolist() == ["s8", "16:30"]
    assert rated("hcm_work_zone")[0].weakest[["id", "start"]].tolist() == ["s11", "16:00"]
    assert str(rated("hcm_added_lane")[0]).startswith("No queue forms.")
