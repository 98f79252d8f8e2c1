import json
from pathlib import Path

import pandas as pd
import pytest

import corridor
from tests.helpers import refusal, table, warned

ZONE_VPH = 2 * (2093 - 154 * 0.75 - 194) / (1 - 0.134)
"""Three lanes to two, by day."""


def road(approach_m=20_000):
    return table(f"""
        id,kind,lanes,length_m,ffs_mph,phf,heavy_pct
        approach,basic,3,{approach_m},60,1,0
        site,basic,3,500,60,1,
    """)


def hourly(*volumes, first=6):
    return pd.DataFrame({"period": [f"{first + hour:02}:00" for hour in range(len(volumes))], "approach": volumes})


def closures(demand, network=None, **options):
    options = {"at": "site", "hours": 1} | options
    return corridor.closures(road() if network is None else network, demand, "hcm", **options)


def test_one_window_by_arithmetic():
    found = closures(hourly(3000, 4500, 3000, 3000), max_queue_m=5000)
    window = found.table.set_index("start").loc["07:00"]

    discharge = 0.93 * ZONE_VPH
    stored = 4500 - discharge
    hours_to_clear = stored / (0.93 * 6900 - 3000)
    assert window["added_delay_h"] == pytest.approx(stored * (1 + hours_to_clear) / 2, rel=0.005)

    # The tail goes on growing until the wave of recovery meets it, so this is the length at the closure's end.
    length_m = 1000 * stored / (3 * 118 * (1 - discharge / 6900))
    assert length_m <= window["added_queue_m"] * 1.01 < 1.5 * length_m
    assert list(found.table["added_delay_h"].drop(1)) == [0, 0, 0]


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_windows_equal_a_whole_run_with_that_event(method):
    network = corridor.sample("corridor")
    demand = pd.read_csv(corridor.sample("corridor.week")).iloc[96:288]
    found = corridor.closures(network, demand, method, at=["meadow", "park-entry"], hours=2)

    def delay_h(events):
        return corridor.evaluate(network, demand, method, events=events, queues=True).segments["total_delay_h"].sum()

    without = delay_h(None)
    windows = found.table.iloc[[8, 22, 29, 33, 66, 125]]
    assert (windows["added_delay_h"] > 10).sum() >= 3
    for window in windows.itertuples():
        events = {"id": ["meadow", "park-entry"], "start": window.start, "end": window.end, "event": "work_zone"}
        assert window.added_delay_h == pytest.approx(delay_h(pd.DataFrame(events)) - without, rel=0.002, abs=0.1)


def test_the_limits():
    demand = hourly(3000, 4200, 3000, 4500, 3000, 3000)
    assert list(closures(demand).windows["start"]) == ["06:00", "08:00", "10:00", "11:00"]
    assert list(closures(demand, max_delay_h=300).windows["start"]) == ["06:00", "07:00", "08:00", "10:00", "11:00"]
    assert "start from 06:00 to 08:00" in str(closures(demand, max_queue_m=3500))


def test_a_queue_that_outlasts_the_demand_is_never_ok():
    found = closures(hourly(3000, 4200), max_delay_h=1e6)
    assert list(found.table["verdict"]) == ["ok", "queue outlasts the demand"]
    assert found.table["left_veh"][1] == pytest.approx(4200 - 0.93 * ZONE_VPH, rel=0.01)
    assert "still stands" in str(found)


@pytest.mark.parametrize("at", ["approach", "site"])
def test_a_queue_outside_the_network_never_meets_a_length(at):
    demand = hourly(3000, 4500, 3000)
    found = closures(demand, road(approach_m=300), at=at, max_queue_m=1000)
    assert list(found.table["verdict"]) == ["ok", "queue leaves the network", "ok"]
    assert warned(found, "beyond the network")
    assert len(closures(demand, road(approach_m=300), at=at, max_delay_h=1000).windows) == 3


def test_a_day_without_dates_repeats():
    found = closures(hourly(*[1000] * 6, *[5000] * 14, *[1000] * 4, first=0), hours=8)
    assert len(found.table) == 24
    assert list(found.windows["start"]) == ["20:00", "21:00", "22:00"]
    assert found.windows["end"][0] == "04:00"
    assert len(closures(hourly(*[1000] * 24, first=0), hours=60).windows) == 24


def test_a_window_lies_within_periods_that_follow_one_another():
    demand = pd.concat([hourly(1000, 1000, 1000), hourly(1000, 1000, first=15)])
    found = closures(demand, hours=1.5)
    assert list(found.table["start"]) == ["06:00", "07:00", "15:00"]
    assert warned(found, "no whole number of periods")


def test_the_zones_details():
    demand = hourly(3000, 4500, 3000)
    assert len(closures(demand).windows) == 2
    assert len(closures(demand, zone={"barrier": "concrete"}).windows) == 3  # 2 * 1977.5 / 0.866 = 4567 veh/h


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "sit"}, "Did you mean 'site'"),
        ({"lanes_closed": 3}, "leave a lane open"),
        ({"lanes_closed": -1}, "whole number"),
        ({"hours": 5}, "fewer --hours"),
        ({"hours": 0}, "--hours"),
        ({"max_queue_m": -1}, "--max-queue"),
        ({"zone": {"colour": "red"}}, "no detail"),
        ({"zone": {"barrier": "hedge"}}, "hedge"),
    ],
)
def test_refusals(options, message):
    assert message in refusal(closures, hourly(3000, 3000), **options)


def test_it_needs_times():
    assert "--demand" in refusal(closures, None, corridor.sample("corridor"))
    assert "closures needs" in refusal(closures, table("period,approach\nam,1\npm,2"))
    assert "closures needs" in refusal(closures, table("period,approach\n1,1\n2,2"), period_minutes=60)


def test_the_command(command):
    given = [corridor.sample("corridor"), "--demand", corridor.sample("corridor.day"), "--at", "bridge", "--hours", 6]
    status, out, _ = command("closures", *given, "--max-queue", "0.5mi", "--json", "-o", "all.csv", "-o", "chart.svg")

    starts = json.loads(out)["starts"]
    assert status == 0 and len(starts) == len(pd.read_csv("all.csv")) == 24
    assert (starts[22]["verdict"], starts[7]["verdict"]) == ("ok", "over")
    assert "804.7 m" in Path("chart.svg").read_text(encoding="utf-8")


def test_a_closure_in_the_rain_that_falls_anyway():
    rain = pd.DataFrame([{"id": "site", "start": "07:00", "end": "08:00", "event": "heavy_rain"}])
    demand = hourly(3900, 3900, 3000, 3000)
    assert 0.88 * ZONE_VPH < 3900 < ZONE_VPH

    stored = 3900 - 0.93 * 0.88 * ZONE_VPH
    hours_to_clear = stored / (0.93 * 6900 - 3000)
    added = closures(demand, events=rain).table["added_delay_h"]
    assert list(added) == [0, pytest.approx(stored * (1 + hours_to_clear) / 2, rel=0.005), 0, 0]
    assert not closures(demand).table["added_delay_h"].any()
