"""Queues whose figures can be worked out on paper."""

import numpy as np
import pytest

from tests.helpers import table
from tests.queues.roads import MERGE, NO_DROP, SIGNAL, by_hours, column, delay, follow, minutes_of, narrowing, rush

HBS_TWO_LANES = 3700

CUTS = [(6000,), (50,), (3000, 3000), (20,) * 40, (5000, 20, 700, 35, 245)]


@pytest.mark.parametrize("method", ["hbs", "hcm", "linear", "tp236"])
@pytest.mark.parametrize("minutes", [5, 15, 60])
@pytest.mark.parametrize("lengths_m", CUTS)
def test_the_delay_does_not_depend_on_the_cuts_or_the_periods(lengths_m, minutes, method):
    road = narrowing(lengths_m)

    # 600 vehicles gather in an hour and leave in the next.
    assert delay(follow(road, rush(minutes), method, defaults=NO_DROP)) == pytest.approx(600, rel=1e-4)

    # With the drop 3,348 pass. So 852 gather, and leave at 348 an hour.
    result = follow(road, rush(minutes), method)
    assert delay(result) == pytest.approx(852 * (1 + 852 / 348) / 2, rel=1e-4)
    assert result.periods.groupby("period")[["queue_veh", "waiting_veh"]].sum().sum(axis=1).max() == pytest.approx(852)
    assert result.weakest[["id", "start", "end"]].tolist() == ["neck", "07:00", "10:27"]


def test_length_speed_and_letters_in_the_queue():
    result = follow(narrowing((8000, 1000)), rush(15))
    in_the_queue = result.periods.set_index(["period", "id"]).loc["08:00", "a1"]

    # A kilometre of queue holds J (1 - q/C) delayed vehicles, and those that pass it at 80 km/h.
    held_a_km = 118 * 3 * (1 - 3348 / 6000)
    assert result.weakest["longest_queue_m"] == pytest.approx(1000 * 852 / held_a_km, rel=0.01)
    assert in_the_queue["queue_veh"] == pytest.approx(held_a_km)
    assert in_the_queue["speed_kmh"] == pytest.approx(3348 / (3348 / 80 + held_a_km))
    assert in_the_queue[["los", "los_isolated", "cause"]].tolist() == ["F", "B", "neck"]
    assert in_the_queue[["volume", "served", "queue_m", "capacity_vph"]].tolist() == pytest.approx(
        [3000, 3348, 1000, 6000]
    )

    # The neck heads the queue while its own demand is within capacity. Beyond it, x = 0.558 at 65 mi/h.
    assert column(result, "los").loc["09:00", ["neck", "beyond"]].tolist() == ["F", "C"]
    free_speed = 65 * 1.609344
    assert column(result, "speed_kmh").loc["07:30", "beyond"] == pytest.approx(
        free_speed - (free_speed - 80) * 0.558**2
    )


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_signal_fills_its_ramp_and_then_blocks_the_mainline(method):
    demand = by_hours({"a": [2600] * 4, "d": [500, 900, 300, 300]}, minutes=5)
    result = follow(SIGNAL, demand, method, defaults={"phf": 1})

    # With the drop, 651 veh/h pass the signal and 249 stay. The ramp is full at J (1 - q/C).
    ramp_capacity = column(result, "capacity_vph")["r"].iloc[0]
    if method == "hbs":
        assert ramp_capacity == pytest.approx(1800 / 1.05)
    ramp_holds = 118 * 0.25 / 1.05 * (1 - 651 / ramp_capacity)
    full_at = 7 * 60 + 60 * ramp_holds / 249

    blocked_from = str(result).replace("\n", " ").split("blocks the through lanes at d (from ")[1][:5]
    assert minutes_of(blocked_from) == pytest.approx(full_at, abs=0.6)
    assert column(result, "queue_veh").loc["07:30", "r"] == pytest.approx(ramp_holds)

    # First in, first out: 651 of the 900 exit, and so only that share of the 1,700 goes straight on.
    assert column(result, "served").loc["07:30", ["sig", "b"]].tolist() == pytest.approx([651, 1700 * 651 / 900])
    assert column(result, "cause").loc["07:30", ["a", "d", "r", "b"]].tolist() == ["sig", "sig", "sig", "b"]
    assert result.weakest[["id", "blocks"]].tolist() == ["sig", "d"]


def on_the_curve(flow, capacity, other_capacity):
    """What the HBS's curve for one ramp lane and two through lanes leaves beside a flow."""
    return other_capacity * (1 - (flow / capacity) ** 1.5) ** (1 / 1.5)


def full_merge(west, entry, method="hbs", **defaults):
    demand = by_hours({"west": [1000, west, west], "entry": [100, entry, entry]}, minutes=15)
    return follow(MERGE, demand, method, defaults=defaults).periods.set_index(["period", "id"]).loc["07:45"]


def test_a_ramp_gets_what_the_mainline_leaves_and_its_queue_drops_nothing():
    cells = full_merge(west=2000, entry=1600)

    assert cells.loc["entry", "on_served"] == pytest.approx(on_the_curve(2000, 4000, 1800))
    assert cells.loc["west", ["served", "delay_h"]].tolist() == [2000, 0]


@pytest.mark.parametrize(("share", "defaults"), [(0.25, {}), (0.4, {"ramp_share_pct": 40})])
def test_a_full_merge_gives_the_ramp_its_share_of_the_dropped_total(share, defaults):
    cells = full_merge(west=3300, entry=1500, **defaults)
    by_the_curve = ((share / 1800) ** 1.5 + ((1 - share) / 4000) ** 1.5) ** (-1 / 1.5)
    total = 0.93 * min(by_the_curve, HBS_TWO_LANES)

    assert cells.loc["entry", ["served", "on_served"]].tolist() == pytest.approx([total, share * total])


def test_the_mainline_takes_what_a_small_ramp_leaves():
    cells = full_merge(west=4700, entry=400, method="hcm")
    assert cells.loc["entry", ["served", "on_served"]].tolist() == pytest.approx([0.93 * 4800, 400])


def test_a_diverge_passes_what_its_curve_allows_whatever_its_length():
    delays = []
    for metres in (20, 250, 3000):
        road = f"id,kind,lanes,length_m,heavy_pct\nwest,basic,2,2000,0\nexit,diverge,2,{metres},\neast,basic,2,500,"
        result = follow(road, by_hours({"west": [1000, 3400, 0, 0], "exit": [500, 1700, 0, 0]}))
        delays.append(delay(result))

    passing = 0.93 * 3400 / result.weakest["x_isolated"]
    held = 3400 - passing
    assert delays == pytest.approx([held * (1 + held / passing) / 2] * 3, rel=1e-3)


@pytest.mark.parametrize("where", ["on the merge", "on the ramp's row", "by period"])
@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_meter_holds_its_ramp_and_drops_nothing(where, method):
    road = table("""id,kind,lanes,length_m,to,heavy_pct,phf
        west,basic,2,3000,entry,0,1
        ramp,ramp,1,200,entry,0,1
        entry,merge,2,250,east,,1
        east,basic,2,1000,,,1""").set_index("id")
    series = {"west": [3000] * 4, "ramp": [300, 900, 300, 300]}
    if where == "by period":
        series["entry:meter_vph"] = [np.nan, 600, 600, np.nan]
    else:
        road.loc["entry" if where == "on the merge" else "ramp", "meter_vph"] = 600

    result = follow(road.reset_index(), by_hours(series), method)
    assert delay(result) == pytest.approx(300, rel=1e-4)
    assert column(result, "served").loc["07:00", ["west", "entry"]].tolist() == pytest.approx([3000, 3600])
    assert column(result, "los").loc["07:00", "entry"] != "F"
    assert str(result).startswith("The meter of the")


def test_a_queue_keeps_its_cause_after_an_incident():
    demand = by_hours({"a0": [3000] * 4, "beyond:caf": [1, 0.4, 1, 1]}, minutes=15)
    result = follow(narrowing(), demand, defaults=NO_DROP)

    # 2,400 pass for an hour. The 600 then leave through the neck, whose own demand is within capacity.
    assert delay(result) == pytest.approx(600, rel=0.01)
    assert set(result.periods.query("delay_h > 0")["cause"]) == {"beyond"}
    assert list(result.bottlenecks["delay_h"] > 0) == [True, False, False, False]


@pytest.mark.parametrize(("method", "two_lanes"), [("hcm", 2 * 2350), ("hbs", HBS_TWO_LANES)])
def test_a_lane_is_closed_for_an_hour(method, two_lanes):
    road = narrowing().drop(columns="capacity").assign(lanes=3)
    result = follow(road, by_hours({"a0": [5000] * 6, "neck:lanes": [np.nan, 2, 3, 3, 3, 3]}), method, defaults=NO_DROP)

    assert list(column(result, "lanes")["neck"]) == [3, 2, 3, 3, 3, 3]
    assert column(result, "served").loc["07:00", "neck"] == pytest.approx(two_lanes)
    assert column(result, "queue_veh").loc["07:00"].sum() + column(result, "waiting_veh").loc[
        "07:00"
    ].sum() == pytest.approx(5000 - two_lanes)


def test_the_peak_hour_factor_is_part_of_the_capacity():
    road = narrowing().drop(columns="capacity").assign(phf=0.9)
    result = follow(road, by_hours({"a0": [3000, 4400, 3000]}), "hcm", defaults=NO_DROP)

    assert column(result, "served").loc["07:00", "neck"] == pytest.approx(2 * 2350 * 0.9)


def test_a_period_without_demand_keeps_the_last_heavy_share():
    road = table("id,kind,lanes,length_m\na,ramp,2,500\nneck,ramp,1,100")
    result = follow(road, by_hours({"a": [0, 3600, 0, 0], "a:heavy_pct": [0, 20, 0, 0]}), defaults=NO_DROP)

    assert list(column(result, "served")["neck"]) == pytest.approx([0, 1500, 1500, 600])
    assert list(column(result, "capacity_vph")["neck"])[1:] == pytest.approx([1500] * 3)


def test_those_who_leave_late_take_the_exits_that_they_were_due_at():
    road = narrowing((2000,)).assign(kind=["basic", "basic", "diverge"])
    demand = by_hours({"a0": [0, 5400, 3600, 0], "beyond": [0, 1080, 0, 0]})
    exits = column(follow(road, demand, defaults=NO_DROP), "off_served")["beyond"]

    # A fifth of the first 5,400 exit: 3,600 of those pass in their own hour, and 1,800 in the next.
    assert list(exits) == pytest.approx([0, 720, 360, 0])


@pytest.mark.parametrize("lengths_m", [(20_000,), (10_000,), (250,) * 20])
def test_a_queue_is_as_long_on_one_long_segment_as_on_its_pieces(lengths_m):
    demand = by_hours({"a0": [3000] * 2}, minutes=15).assign(**{"neck:caf": [1, 1 / 3, 1, 1, 1, 1, 1, 1]})
    road = narrowing(lengths_m).assign(capacity_drop_pct=0)
    result = follow(road, demand)

    # For a quarter hour 1,200 veh/h pass, and 450 gather. The 3,600 that then pass need more room for each that waits:
    # the tail runs back at 1,800 / 283.2 km/h, until the wave of 6,000 / 354 km/h reaches it.
    tail_kmh = 1800 / (354 * (1 - 1200 / 6000))
    wave_kmh = 6000 / 354
    assert result.weakest["longest_queue_m"] == pytest.approx(
        1000 * tail_kmh * 0.25 * wave_kmh / (wave_kmh - tail_kmh), rel=0.03
    )


def test_a_narrowing_within_capacity_does_not_take_over_an_incidents_queue():
    road = "id,kind,lanes,length_m,heavy_pct\na,basic,3,5000,0\ncrash,basic,3,200,\nnarrow,basic,2,500,"
    demand = by_hours({"a": [3000] * 4}, minutes=15).assign(**{"crash:caf": [1, 0.2] + [1] * 14})
    result = follow(road, demand)

    assert result.weakest["id"] == "crash"
    assert set(result.periods.query("id == 'a' and delay_h > 0")["cause"]) == {"crash"}
