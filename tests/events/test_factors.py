import json

import numpy as np
import pytest

from corridor import formulas
from corridor.events.incidents import severities
from corridor.events.work_zones import WorkZone, work_zone_factors
from tests.helpers import refusal


def test_the_manuals_work_zone():
    """Chapter 25, example 4."""
    limits = {"ffs_mph": 60, "speed_limit_mph": 55, "usual_speed_limit_mph": 60, "ramps_per_mi": 1}
    zone = formulas.work_zone(3, 1, discharge_drop_pct=13.1, **limits)

    assert (zone["LCSI"], zone["QDR"]) == (0.75, 1783.5)
    assert (zone["capacity"], zone["FFS"]) == pytest.approx((2052, 58.9), abs=0.5)
    assert (zone["caf"], zone["saf"]) == pytest.approx((0.892, 0.982), abs=0.0005)
    assert formulas.work_zone(3, 1, **limits)["caf"] == pytest.approx(0.895, abs=0.0005)


def test_random_work_zones_agree_with_the_peer():
    peer = pytest.importorskip("transportations_library")
    random = np.random.default_rng(15)

    for _ in range(200):
        lanes = int(random.integers(2, 7))
        ffs = float(random.uniform(55, 75))
        limit = float(random.uniform(45, 65))
        soft, rural, night = map(bool, random.integers(0, 2, 3))
        zone = WorkZone(
            lanes=lanes,
            open_lanes=int(random.integers(2, lanes + 1)),
            speed_limit_mph=limit,
            usual_speed_limit_mph=limit * random.uniform(1, 1.3),
            ramps_per_mi=random.uniform(0, 2),
            soft_barrier=soft,
            rural=rural,
            night=night,
            lateral_ft=random.uniform(0, 12),
            discharge_drop=random.uniform(0.05, 0.2),
        )
        theirs = {
            "total_lanes": lanes,
            "open_lanes": zone.open_lanes,
            "soft_barrier": soft,
            "rural": rural,
            "night": night,
            "lateral_distance_ft": zone.lateral_ft,
            "speed_ratio": zone.usual_speed_limit_mph / limit,
            "speed_limit_mi_h": limit,
            "total_ramp_density": zone.ramps_per_mi,
            "queue_discharge_drop": zone.discharge_drop,
        }
        segment = {"seg_type": "Basic", "length_ft": 5280, "lanes": zone.open_lanes, "work_zone": theirs}
        road = {"ffs": ffs, "phf": 1, "heavy_vehicle_pct": 0, "terrain": "Level", "city_type": "Urban"}
        facility = peer.FreewayFacility(json.dumps(road | {"mainline_demand": [100], "segments": [segment]}))
        facility.run_analysis()

        ours = work_zone_factors(zone, ffs)
        capacity = ours.caf * min(2400, 2200 + 10 * (ffs - 50)) * zone.open_lanes
        assert capacity == pytest.approx(facility.capacity()[0][0], rel=1e-9)
        assert ours.saf * ffs == pytest.approx(facility.speed()[0][0], rel=1e-9)


def test_weather_is_linear_between_the_columns_and_flat_beyond():
    assert formulas.weather("heavy_rain", 67.5) == pytest.approx({"caf": 0.85, "saf": 0.925})
    assert formulas.weather("Heavy snow", 40) == pytest.approx({"caf": 0.80, "saf": 0.88})
    assert formulas.weather("light_snow", 90) == pytest.approx({"caf": 0.95, "saf": 0.84})
    assert "heavy_rain" in refusal(formulas.weather, "hevy_rain")


def test_incidents():
    assert [formulas.incident_caf(4, closed) for closed in range(4)] == [0.85, 0.77, 0.50, 0.52]
    assert (formulas.incident_caf(1, 0), formulas.incident_caf(10, 6)) == (0.81, 0.66)
    assert "one open" in refusal(formulas.incident_caf, 2, 2)
    assert sum(severity.share for severity in severities()) == pytest.approx(1)
