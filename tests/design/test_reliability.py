import json
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import corridor
from corridor import parallel
from corridor.design.reliability.incidents import duration_shares
from corridor.design.reliability.measures import measures
from corridor.events.incidents import severities
from tests.helpers import CASES, refusal, table, warned
from tests.read.freeval.made_up import OPENING, made_up_file

ROAD = table("id,kind,lanes,length_mi,ffs_mph,heavy_pct\nwest,basic,3,6,60,0\neast,basic,3,1,60,")
SAME_EVERY_DAY = table("month,mon,tue,wed,thu,fri\nall,1,1,1,1,1")
A_TUESDAY = "2025-03-11"


def steady(volume, periods=8, minutes=15):
    starts = pd.date_range("07:00", periods=periods, freq=f"{minutes}min")
    return pd.DataFrame({"period": starts.strftime("%H:%M"), "west": volume})


def on_the_road(volume=1500, demand=None, road=ROAD, method="hcm", **options):
    options = {"counted": A_TUESDAY, "ratios": SAME_EVERY_DAY} | options
    return corridor.reliability(road, steady(volume) if demand is None else demand, method, **options)


def work_zone(start, end, lanes_closed=1, segment="east"):
    return pd.DataFrame(
        [{"id": segment, "event": "work_zone", "start": start, "end": end, "lanes_closed": lanes_closed}]
    )


def weather(time_pct, month="all", kind="heavy_snow", minutes=15):
    return pd.DataFrame([{"weather": kind, "month": month, "time_pct": time_pct, "minutes": minutes}])


def events_in(result, column):
    return [event for cell in result.scenarios[column] for event in cell.split("; ") if event]


def delay_by_cause(result):
    return result.causes.set_index("cause")["delay_h"]


# The manual's example 7


def example_7(**options):
    return corridor.reliability(
        CASES / "hcm_facility.csv",
        CASES / "hcm_reliability.demand.csv",
        "hcm",
        counted="2014-11-11",
        ratios=CASES / "hcm_reliability.ratios.csv",
        **options,
    )


EVENTS_OF_EXAMPLE_7 = {"weather": CASES / "hcm_reliability.weather.csv", "crash_rate": 150, "incident_ratio": 7}


@pytest.fixture(scope="module")
def with_events():
    return example_7(**EVENTS_OF_EXAMPLE_7)


def test_example_7_without_events_is_near_the_manuals_queue_scheme():
    """FREEVAL and transportations-library give a PTI of 1.42 and 1.46, where the distribution is steep. So the share
    of the time that lies above it is tested, which is 5 % there."""
    result = example_7()

    assert result.measures["tti_median"] == pytest.approx(1.03, abs=0.005)
    assert result.measures["tti_mean"] == pytest.approx(1.09, abs=0.02)
    assert result.measures["rating_pct"] == pytest.approx(93, abs=1)
    assert result.distribution.query("tti > 1.44")["probability"].sum() == pytest.approx(0.05, abs=0.015)


def test_example_7_with_events_is_within_a_tenth_of_the_other_tools(with_events):
    assert with_events.measures["tti_median"] == pytest.approx(1.03, abs=0.005)
    assert with_events.measures["pti"] == pytest.approx(1.9, rel=0.1)
    assert with_events.measures["free_flow_min"] == pytest.approx(6)


def test_example_7_has_the_manuals_numbers_of_events(with_events):
    incidents = events_in(with_events, "incidents")

    assert len(with_events.scenarios) == 240
    assert with_events.scenarios["demand_factor"].max() == pytest.approx(1.329 / 0.995)
    assert len(events_in(with_events, "weather")) == 27
    assert len(incidents) == 186
    assert Counter(incident.split(" of ")[0] for incident in incidents)["shoulder"] == 140
    assert warned(with_events, "too rare is in no scenario: light medium snow")


def test_the_causes_add_up_and_demand_has_the_delay_without_events(with_events):
    assert delay_by_cause(with_events).sum() == pytest.approx(with_events.measures["delay_h"])
    assert delay_by_cause(with_events)["demand"] == pytest.approx(example_7().measures["delay_h"], rel=0.01)


def test_the_seed_alone_decides_and_not_the_cores(with_events, monkeypatch):
    monkeypatch.setattr(parallel, "usable_cores", lambda: 1)

    assert example_7(**EVENTS_OF_EXAMPLE_7).distribution.equals(with_events.distribution)
    assert not example_7(**EVENTS_OF_EXAMPLE_7, seed=2).distribution.equals(with_events.distribution)


def test_the_worst_scenarios_are_what_evaluate_gives_for_their_events(with_events):
    only_incidents = with_events.scenarios.query("weather == ''")
    for scenario in only_incidents.nlargest(4, "tti_max").itertuples():
        events = []
        for incident in scenario.incidents.split("; "):
            closed, *_, segment, _, start, _, minutes, _ = incident.split()
            end = f"{pd.Timestamp(start) + pd.Timedelta(minutes=int(minutes)):%H:%M}"
            lanes = 0 if closed == "shoulder" else int(closed)
            events.append({"id": segment, "event": "incident", "start": start, "end": end, "lanes_closed": lanes})

        demand = pd.read_csv(CASES / "hcm_reliability.demand.csv", index_col="period") * scenario.demand_factor
        alone = corridor.evaluate(CASES / "hcm_facility.csv", demand, "hcm", queues=True, events=pd.DataFrame(events))

        minutes = with_events.distribution.query("scenario == @scenario.scenario")["travel_time_min"]
        assert minutes.tolist() == pytest.approx(alone.route("s1", "s11")["travel_time_min"].tolist(), rel=0.02)


@pytest.mark.parametrize(
    ("lanes_closed", "shares"),
    [
        (1, {1: 0.182, 2: 0.492, 3: 0.250, 4: 0.076}),
        (2, {2: 0.119, 3: 0.491, 4: 0.389}),
        (3, {2: 0.046, 3: 0.235, 4: 0.332, 5: 0.250, 6: 0.136}),
    ],
)
def test_the_durations_of_incidents(lanes_closed, shares):
    assert duration_shares(severities()[lanes_closed]) == pytest.approx(shares, abs=0.001)


# By arithmetic


def test_the_measures_of_a_small_distribution():
    tti = np.array([1.0, 1.2, 1.5, 3.0])

    found = measures(tti, weights=np.array([60, 25, 13, 2]), travel_weights=np.array([1, 1, 1, 1]))

    assert [found[name] for name in ("tti_median", "tti_80", "pti", "tti_max")] == [1.0, 1.2, 1.5, 3.0]
    assert found["tti_mean"] == pytest.approx(0.6 + 0.3 + 0.195 + 0.06)
    assert found["misery_index"] == pytest.approx((2 * 3.0 + 3 * 1.5) / 5)
    assert found["semi_sd"] == pytest.approx((0.25 * 0.04 + 0.13 * 0.25 + 0.02 * 4) ** 0.5)
    assert [found[name] for name in ("rating_pct", "rating_by_travel_pct", "over_2_pct")] == pytest.approx([85, 50, 2])


def test_a_light_road_without_events_is_at_free_flow_and_says_what_is_left_out():
    result = on_the_road()

    assert result.distribution["travel_time_min"].tolist() == pytest.approx([7] * 240 * 8)
    assert result.measures["delay_h"] == pytest.approx(0, abs=1e-9)
    assert warned(result, "Weather is left out")
    assert "weather none in the scenarios" in " ".join(str(result).split())
    assert warned(result, "Incidents are left out")


def test_a_scenario_has_the_probability_of_its_days():
    scenarios = on_the_road(dates=("2025-03-01", "2025-03-31"), days="mon,tue", replications=2).scenarios

    # March 2025 has five Mondays and four Tuesdays.
    assert scenarios["probability"].tolist() == pytest.approx([5 / 18, 5 / 18, 4 / 18, 4 / 18])


@pytest.mark.parametrize(("metropolitan", "factor"), [(None, 1.62 / 1.12), (True, 1.62 / 1.12), (False, 2.03 / 1.19)])
def test_the_default_ratios_follow_the_area(metropolitan, factor):
    scenarios = on_the_road(road=ROAD.assign(metropolitan=metropolitan), ratios=None).scenarios

    assert scenarios.query("month == 7 and weekday == 'Friday'")["demand_factor"].tolist() == pytest.approx(
        [factor] * 4
    )


def test_a_demand_without_a_date_is_the_mean_day():
    result = on_the_road(counted=None, ratios="rural")

    assert result.scenarios["demand_factor"] @ result.scenarios["probability"] == pytest.approx(1)
    assert warned(result, "--counted")


def test_the_periods_date_is_the_day_counted():
    demand = steady(1500).assign(period=lambda day: "2025-07-04 " + day["period"])

    result = on_the_road(demand=demand, counted=None, ratios="urban")

    assert result.scenarios["demand_factor"].max() == pytest.approx(1)
    assert result.periods["period"].tolist()[:2] == ["07:00", "07:15"]


def test_snow_slows_a_light_road_for_its_share_of_the_time():
    result = on_the_road(900, weather=weather(10))

    # Heavy snow leaves 86 % of 60 mi/h. A day has 900 * 2 trips of 7 minutes, and a tenth of them are in snow.
    assert result.measures["pti"] == pytest.approx(1 / 0.86)
    assert len(events_in(result, "weather")) == 240 * 8 / 10
    assert delay_by_cause(result)["weather"] == pytest.approx(180 * 7 / 60 * (1 / 0.86 - 1), rel=0.02)
    assert delay_by_cause(result).drop("weather").tolist() == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_work_zones_queue_costs_what_arithmetic_says():
    road = ROAD.assign(capacity=[None, 4500], capacity_drop_pct=0, length_mi=[0.01, 0.01])
    zone = work_zone("07:00", "08:00").assign(caf=1, saf=1)

    result = on_the_road(3600, road=road, work_zones=zone)

    # Two of three lanes pass 3000, so 600 queue up in the hour. They clear at 900 an hour.
    assert delay_by_cause(result)["work_zones"] == pytest.approx(600 * (1 + 600 / 900) / 2, rel=0.01)
    assert warned(result, "which the travel time index does not count")


def test_two_causes_that_only_queue_together_share_the_delay():
    road = ROAD.assign(capacity=[None, 4000], capacity_drop_pct=0, length_mi=[0.001, 0.001])
    zone = work_zone("", "", lanes_closed=0).assign(caf=0.78, saf=1)
    options = {"dates": (A_TUESDAY, A_TUESDAY), "replications": 1}

    result = on_the_road(3000, road=road, work_zones=zone, weather=weather(100), **options)

    # Each leaves 3120 veh/h, and both 2433.6. The queue grows for the two hours.
    delay_h = (3000 - 4000 * 0.78**2) * 2 * 2 / 2
    assert delay_by_cause(result)[["weather", "work_zones"]].tolist() == pytest.approx([delay_h / 2] * 2, rel=0.01)
    assert warned(result, "a queue outlasts the periods")


def test_a_work_zone_gets_the_replications_of_its_days():
    zones = pd.concat([work_zone("2025-02-01", "2025-02-14"), work_zone("2025-02-15", "2025-02-21", segment="west")])

    scenarios = on_the_road(work_zones=zones).scenarios

    # February 2025 has four of each weekday.
    assert set(scenarios.query("work_zones != ''")["month"]) == {2}
    assert Counter(scenarios.query("month == 2")["work_zones"]) == {
        "1 lane of east from 07:00 for 120 min": 10,
        "1 lane of west from 07:00 for 120 min": 5,
        "": 5,
    }


@pytest.mark.parametrize(("start", "end"), [("21:00", "05:00"), ("2031-01-01", "2031-02-01")])
def test_a_work_zone_at_other_times_is_named(start, end):
    result = on_the_road(work_zones=work_zone(start, end))

    assert events_in(result, "work_zones") == []
    assert warned(result, "change nothing")


def test_incidents_follow_the_vehicle_miles_and_leave_a_lane_open():
    result = on_the_road(road=ROAD.assign(lanes=2), crash_rate=300, incident_ratio=10, work_zones=work_zone("", ""))
    incidents = Counter(event.split(" from ")[0] for event in events_in(result, "incidents"))

    # A day has 21,000 vehicle-miles, a seventh of them in the work zone, and so 0.63 incidents. By Poisson, of a
    # month's 20 scenarios 10.7 have none, 6.7 one, 2.1 two and 0.4 three.
    assert incidents.total() == 12 * (7 + 2 * 2)
    assert set(incidents) == {"shoulder of west", "1 lane of west", "shoulder of east"}
    assert incidents["shoulder of east"] == pytest.approx(incidents.total() / 7, abs=1)


def test_incidents_that_are_rounded_away_are_named():
    # A month's 20 scenarios are due 0.4 incidents.
    assert warned(on_the_road(crash_rate=20), "gives 0 incidents where the crash rate gives 5")


def test_a_crash_rate_is_estimated_from_the_aadt():
    # Ten times the two-way capacity of 2 * 3 * 2300 gives 154 - 12.03 + 25.8 - 0.524.
    assert "from 167.2 crashes" in " ".join(on_the_road(aadt=138_000).assumptions)


@pytest.mark.parametrize("minutes", [5, 60])
def test_other_period_lengths_give_the_same_queue(minutes):
    road = ROAD.assign(phf=1, capacity=[None, 4500])
    options = {"road": road, "work_zones": work_zone("07:15", "07:45"), "dates": (A_TUESDAY, A_TUESDAY)}

    result = on_the_road(demand=steady(3600, 120 // minutes, minutes), **options)

    assert result.measures["delay_h"] > 50
    assert result.measures["delay_h"] == pytest.approx(on_the_road(3600, **options).measures["delay_h"], rel=0.02)


def test_hours_keep_their_peak_hour_factor():
    demand = steady(6000, periods=2, minutes=60)

    result = on_the_road(demand=demand, dates=(A_TUESDAY, A_TUESDAY))

    by_evaluate = corridor.evaluate(ROAD, demand, "hcm").route()["travel_time_min"][0]
    assert result.distribution["travel_time_min"].tolist() == pytest.approx([by_evaluate] * 32)


def test_no_queue_passes_a_gap_or_into_the_next_scenario():
    demand = table("period,west\n07:00,1000\n07:15,9000\n16:00,1000\n16:15,9000")

    result = on_the_road(demand=demand, road=ROAD.assign(lanes=[5, 3]))

    assert result.periods["pti"][[0, 2]].tolist() == pytest.approx([1, 1])
    assert result.periods["tti_median"][1] > 1.2


# Other networks, methods and files


@pytest.mark.parametrize("method", ["hbs", "hcm71", "tp236"])
def test_a_route_through_an_interchange_has_the_travel_time_of_evaluate(method):
    road, demand = corridor.sample("cloverleaf"), corridor.sample("cloverleaf.morning")
    alone = corridor.evaluate(road, demand, method, queues=True).route()
    options = {"route": (alone["start"][0], alone["end"][0]), "dates": (A_TUESDAY, A_TUESDAY), "crash_rate": 40}

    result = on_the_road(road=road, demand=demand, method=method, replications=8, **options)

    quiet = result.scenarios.query("incidents == ''")["scenario"].iloc[0]
    minutes = result.distribution.query("scenario == @quiet")["travel_time_min"]
    assert quiet and minutes.tolist() == pytest.approx(alone["travel_time_min"].tolist(), rel=0.03)
    assert any("US ones" in sentence for sentence in result.assumptions) == (method != "hcm71")


def test_freevals_file_brings_its_demand_method_and_date(tmp_path):
    result = corridor.reliability(made_up_file(tmp_path, OPENING), crash_rate=3000)

    assert "from s1 to s6" in str(result)
    assert "times that of Tuesday, 2025-03-11" in " ".join(result.assumptions)
    assert any(" of m" in incident for incident in events_in(result, "incidents"))


def test_the_command_prints_json_and_writes_files(command):
    ROAD.to_csv("road.csv", index=False)
    steady(5000).to_csv("day.csv", index=False)
    weather(5).to_csv("weather.csv", index=False)
    arguments = ["reliability", "road.csv", "--demand", "day.csv", "--weather", "weather.csv", "--counted", A_TUESDAY]

    status, out, err = command(*arguments, "--json", "-o", "year.xlsx", "-o", "year.svg", "-o", "year.csv")

    document = json.loads(out)
    sheets = pd.read_excel("year.xlsx", sheet_name=None)
    assert status == 0 and "Incidents are left out" in err
    assert sheets["measures"].set_index("measure")["value"]["pti"] == pytest.approx(document["measures"]["pti"])
    assert len(pd.read_csv("year.csv")) == len(document["distribution"]) == 240 * 8
    assert "<svg" in Path("year.svg").read_text(encoding="utf-8")
    assert command(*arguments, "-o", "weather.csv")[0] == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"demand": table("id,volume\nwest,900")}, "reliability needs several periods"),
        ({"demand": pd.DataFrame({"west": 900}, pd.date_range(A_TUESDAY, periods=48, freq="h"))}, "from one day"),
        ({"route": ("east", "west")}, "No route leads"),
        ({"route": "west"}, "--route takes two segments"),
        ({"counted": "someday"}, "--counted is 'someday'"),
        ({"counted": date(2025, 3, 9)}, "no ratio for Sunday in March"),
        ({"dates": ("2025-06-01", "2025-01-01")}, "the earlier one first"),
        ({"dates": (A_TUESDAY, A_TUESDAY), "days": "fri"}, "No day from"),
        ({"days": "1-5"}, "--days is '1-5'"),
        ({"ratios": table("month,mon\n1,1\n1,2")}, "comes a second time"),
        ({"ratios": SAME_EVERY_DAY.assign(fri=105)}, "on one scale"),
        ({"weather": weather(5, month="13")}, "'13' is no month"),
        ({"weather": weather(5, kind="drizzle")}, "drizzle"),
        ({"weather": weather(5).drop(columns="minutes")}, "no column 'minutes'"),
        ({"weather": pd.concat([weather(60), weather(60, kind="heavy_rain")])}, "takes 120 %"),
        ({"weather": pd.concat([weather(1), weather(1, month="Jan")])}, "an earlier row"),
        ({"work_zones": work_zone("", "", lanes_closed=3)}, "leave a lane open"),
        ({"work_zones": work_zone("", "").assign(event="incident")}, "is no work_zone"),
        ({"crash_rate": -1}, "--crash-rate is -1"),
        ({"crash_rate": 100, "aadt": 50_000}, "Give one of the two"),
        ({"aadt": 5e6}, "times the route's two-way capacity"),
        ({"replications": 0}, "--replications is 0"),
        ({"seed": 1.5}, "--seed is 1.5"),
    ],
)
def test_a_fault_is_named(options, words):
    assert words in refusal(on_the_road, **options)
