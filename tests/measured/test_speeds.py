import json

import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import METHODS, data, refusal, table, warned
from tests.measured.days import BRANCHED, quarter_hours

ROAD = """id,kind,lanes,length_m,speed_limit_kmh
    a,basic,3,1000,100
    b,basic,3,1000,100
    c,basic,3,1000,100
    neck,basic,2,1000,100
    d,basic,2,1000,100"""

PERIODS = quarter_hours(6, 4)
JAM = slice(4, 8)
"""07:00 to 08:00."""


def series(figure, in_the_jam=None):
    figures = np.full(len(PERIODS), float(figure))
    if in_the_jam is not None:
        figures[JAM] = in_the_jam
    return figures


def long(name, periods=PERIODS, **by_id):
    return pd.concat([pd.DataFrame({"id": key, "period": periods, name: values}) for key, values in by_id.items()])


def speeds(**by_id):
    return long("speed_kmh", **by_id)


QUEUE = speeds(a=series(100), c=series(100, 40), d=series(100))
COUNTS = long("volume", c=series(3000))


def cells(result, name):
    return result.periods.pivot(index="period", columns="id", values=name)


@pytest.mark.parametrize("method", METHODS)
def test_a_slow_cell_is_f_whatever_its_count(method):
    result = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE, method=method, units="metric")
    by_counts = corridor.evaluate(table(ROAD), counts=COUNTS, method=method)

    row = result.periods.set_index(["id", "period"]).loc["c", "07:15"]
    assert (row["los"], row["cause"], row["measured_kmh"], row["slow"]) == ("F", "neck", 40, True)
    assert row["los_isolated"] == by_counts.segments.loc["c", "los"] < "E"
    assert list(cells(result, "los")["c"] == "F") == list(series(0, 1) == 1)


def test_slow_is_below_70_per_cent_of_the_85th_percentile():
    # The percentile is 90, though the limit is 100. So 63.1 is not slow, and 62.9 is.
    figures = series(90, [63.1, 62.9, 63.1, 69])
    result = corridor.evaluate(table(ROAD), speeds=speeds(c=figures))
    assert list(cells(result, "slow")["c"]) == list(figures == 62.9)


def test_a_short_or_always_slow_series_takes_the_stated_speed():
    always = corridor.evaluate(table(ROAD), speeds=speeds(c=series(45)))
    short = corridor.evaluate(table(ROAD), speeds=long("speed_kmh", PERIODS[:3], c=[75, 69, 71]))

    assert cells(always, "slow")["c"].all()
    assert list(cells(short, "slow")["c"]) == [False, True, False]
    assert any("free speed is the stated one at c" in text for text in short.assumptions)
    assert not warned(always, "default")

    without_a_limit = corridor.evaluate(table(ROAD).drop(columns="speed_limit_kmh"), speeds=speeds(c=series(45)))
    assert warned(without_a_limit, "rests on our default")


def test_the_pace_is_interpolated_and_marked():
    result = corridor.evaluate(table(ROAD), speeds=QUEUE)
    row = result.periods.set_index(["id", "period"]).loc["b", "07:15"]

    assert row["measured_kmh"] == pytest.approx(2 / (1 / 100 + 1 / 40))
    assert row["speed_estimated"] and "estimated" in row["notes"] and row["los"] == "F"
    assert not cells(result, "speed_estimated")["c"].any()


def test_no_speed_is_made_up_far_from_a_detector():
    road = table(ROAD).assign(length_m=[1000, 3100, 1000, 1000, 1000])
    result = corridor.evaluate(road, speeds=speeds(a=series(100, 40), c=series(100, 40)))

    assert cells(result, "measured_kmh")[["b", "neck", "d"]].isna().all(axis=None)
    assert any("No speed is known on b, neck, d" in text for text in result.assumptions)


def test_a_heads_figures_by_arithmetic():
    result = corridor.evaluate(table(ROAD), pd.DataFrame({"period": PERIODS, "a": 3000}), speeds=QUEUE)
    head = result.weakest

    # c runs at 40 km/h, and b and the neck at a pace halfway to 100. Each is 1 km long, for an hour.
    lost_h = (1 / 40 - 1 / 80) + 2 * ((1 / 40 + 1 / 100) / 2 - 1 / 80)
    assert head["delay_h"] == pytest.approx(3000 * lost_h)
    assert result.periods["measured_delay_h"].sum() == pytest.approx(3000 * lost_h)
    assert list(head[["id", "start", "end", "hours", "days"]]) == ["neck", "07:00", "08:00", 1, 1]
    assert (head["discharge_vph"], head["longest_queue_m"], head["reaches"]) == (3000, 3000, "b; c")


def test_no_more_vehicles_are_delayed_than_fit_on_the_road():
    demand = pd.DataFrame({"period": PERIODS, "a": 3000})
    result = corridor.evaluate(table(ROAD), demand, speeds=speeds(c=series(100, 0.5)))
    assert result.weakest["delay_h"] == pytest.approx(200 * 3)


def test_counts_are_balanced_with_what_the_queue_gains():
    road = table(ROAD)[:3]
    measured = speeds(a=series(100), b=series(100, 40), c=series(100))

    # With 3,000 veh/h in b, U is 3000 * (1/40 - 1/80) = 37.5. Half of it is gained in each of the two periods around
    # its start, which is 75 veh/h. The count after b is that much lower than the one before it.
    gain = np.zeros(len(PERIODS))
    gain[[3, 4, 7, 8]] = [75, 75, -75, -75]
    result = corridor.evaluate(road, counts=long("volume", a=3000 + gain / 2, c=3000 - gain / 2), speeds=measured)

    assert result.counts["geh"].max() < 1e-3
    assert cells(result, "volume")["b"].to_numpy() == pytest.approx(3000, abs=0.1)


def test_a_detector_that_is_15_km_h_faster_ends_a_queue():
    def heads(second_kmh):
        measured = speeds(a=series(100, 30), c=series(100, second_kmh), d=series(100))
        return sorted(corridor.evaluate(table(ROAD), speeds=measured).bottlenecks["id"])

    assert heads(44) == ["neck"]
    assert heads(45) == ["b", "neck"]


def test_the_junction_with_the_highest_x_is_named():
    road = """id,kind,lanes,length_m
        a,basic,2,800
        first,merge,2,250
        exit,diverge,2,250
        second,merge,2,250
        z,basic,2,800"""

    def head(first_vph, second_vph):
        demand = pd.DataFrame({"period": PERIODS, "a": 2400, "first": first_vph, "exit": 600, "second": second_vph})
        return corridor.evaluate(table(road), demand, speeds=speeds(a=series(100, 40), z=series(100))).weakest

    assert (head(900, 100)["id"], head(100, 1300)["id"]) == ("first", "second")
    assert head(900, 100)["may_be"] == "first; exit; second; z"


def test_a_queue_from_beyond_the_edge_is_said_to_be_that():
    result = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=speeds(c=series(100, 40), d=series(100, 40)))
    assert result.weakest["beyond_edge"] and "from beyond the edge" in repr(result).split(".")[0]


def test_a_queue_is_followed_through_an_exit():
    slow = {station: series(105, 30) for station in ("a3", "a4", "link", "b3")}
    result = corridor.evaluate(table(BRANCHED), speeds=speeds(**slow, a5=series(105), b4=series(105)))

    assert list(result.bottlenecks["id"]) == ["join"]
    assert set(cells(result, "cause").loc["07:15", ["a3", "a4", "link", "b3"]]) == {"join"}


def test_a_ramp_that_is_slower_than_the_queue_that_it_joins_makes_no_head():
    measured = speeds(link=series(100, 15), b4=series(105, 40), b5=series(105))
    assert list(corridor.evaluate(table(BRANCHED), speeds=measured).bottlenecks["id"]) == ["b5"]


def test_a_queue_all_round_a_ring_has_a_head():
    ring = """id,kind,lanes,length_m,to
        in,merge,2,250,a
        a,basic,2,1000,out
        out,diverge,2,250,b
        b,basic,2,1000,in"""
    counts = long("volume", a=series(3000), b=series(2500))
    result = corridor.evaluate(table(ring), counts=counts, speeds=speeds(a=series(100, 42), b=series(100, 40)))

    assert result.weakest["id"] == "in"
    assert (cells(result, "los").loc["07:15"] == "F").all()
    assert np.isfinite(result.periods["volume"]).all()


def test_an_overload_that_runs_fast_is_reported_and_ranks_after_a_measured_head():
    counts = long("volume", a=series(4200))
    measured = speeds(a=series(100, 40), b=series(100), c=series(100), d=series(100))
    result = corridor.evaluate(table(ROAD), counts=counts, speeds=measured)

    assert corridor.evaluate(table(ROAD), counts=counts).weakest["id"] in ("neck", "d")
    assert result.weakest["id"] == "b"
    assert "measured to run fast" in result.segments.loc["neck", "notes"]

    findings = result.disagreements.groupby("finding")["id"].apply(set)
    assert findings["F by the manual, but traffic ran fast"] == {"neck", "d"}
    assert findings["D or better by the manual, but traffic was slow"] == {"a"}


def test_days_and_usual_times():
    days = []
    for date, first in {"2026-03-02": 4, "2026-03-03": 5, "2026-03-04": 6, "2026-03-05": None}.items():
        figures = series(100)
        if first:
            figures[first:9] = 40
        days.append(long("speed_kmh", quarter_hours(6, 4, date), c=figures, d=series(100)))

    result = corridor.evaluate(table(ROAD), speeds=pd.concat(days))
    assert list(result.weakest[["days", "start", "end", "hours"]]) == [3, "07:15", "08:15", (5 + 4 + 3) / 4]
    assert result.weakest["dates"] == "2026-03-02; 2026-03-03; 2026-03-04"
    assert "on 3 of 4 days" in " ".join(repr(result).split())


def test_the_times_are_those_of_the_costliest_spell():
    figures = series(100, 65)
    figures[13] = 10
    result = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=speeds(c=figures, d=series(100)))
    assert list(result.weakest[["start", "end", "hours"]]) == ["09:15", "09:30", 1.25]


def test_speeds_alone_give_no_other_letter_and_say_what_needs_volumes():
    result = corridor.evaluate(table(ROAD), speeds=QUEUE)

    assert set(result.periods["los"].dropna()) == {"F"}
    assert result.periods[["volume", "x", "measured_delay_h"]].isna().all(axis=None)
    assert result.weakest["id"] == "neck" and np.isnan(result.weakest["delay_h"])
    assert "Without volumes" in repr(result)
    assert "needs volumes" in refusal(result.fixes)
    assert "needs volumes" in refusal(corridor.evaluate, table(ROAD), speeds=QUEUE, queues=True)


def test_a_segments_row_is_that_of_its_lowest_speed():
    measured = speeds(a=[np.nan, *series(100, [95, 90, 99, 98])[1:]], c=series(100, [50, 45, 30, 60]))
    rows = corridor.evaluate(table(ROAD), speeds=measured).segments
    assert list(rows.loc[["a", "c"], "measured_kmh"]) == [90, 30]
    assert corridor.evaluate(table(ROAD), counts=COUNTS, speeds=measured).segments.loc["c", "period"] == "07:30"


def test_speeds_that_come_with_the_counts_are_used():
    counts = QUEUE.assign(volume=3000, speed_mph=QUEUE["speed_kmh"] / 1.609344).drop(columns="speed_kmh")
    result = corridor.evaluate(table(ROAD), counts=counts, method="hcm")

    assert result.weakest["id"] == "neck"
    assert cells(result, "measured_mph").loc["07:15", "c"] == pytest.approx(40 / 1.609344)


def test_shorter_periods_give_the_mean_of_their_paces():
    minutes = [f"07:{minute:02}" for minute in range(0, 30, 5)]
    measured = long("speed_kmh", minutes, c=[100, 50, 25, 90, 90, 90])
    result = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=measured)

    assert list(cells(result, "measured_kmh")["c"].dropna()) == pytest.approx([3 / (1 / 100 + 1 / 50 + 1 / 25), 90])


def test_speeds_of_other_times_or_places_are_refused():
    evening = long("speed_kmh", quarter_hours(17, 4), c=series(100))
    assert "the speeds are of 17:00 to 20:45" in refusal(corridor.evaluate, table(ROAD), counts=COUNTS, speeds=evening)
    assert "can be placed" in refusal(corridor.evaluate, table(ROAD), counts=COUNTS, speeds=speeds(x=series(100)))


def test_a_speed_of_0_is_no_jam():
    result = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=speeds(c=series(100, 0)))
    assert not result.periods["slow"].any() and any(
        "A speed of 0 is taken as missing" in text for text in result.assumptions
    )


def test_a_model_never_overwrites_a_measured_speed():
    demand = pd.DataFrame({"period": PERIODS, "a": series(3000, 4200)})
    measured = speeds(a=series(100, 40), b=series(100), c=series(100), d=series(100))
    result = corridor.evaluate(table(ROAD), demand, speeds=measured, queues=True)
    without = corridor.evaluate(table(ROAD), demand, queues=True)

    assert (cells(result, "measured_kmh")["c"] == 100).all() and cells(result, "speed_kmh")["c"].min() < 60
    assert list(result.bottlenecks["id"][:2]) == ["b", "neck"]
    assert result.bottlenecks["modelled_delay_h"][1] == without.weakest["delay_h"]


def test_an_urban_weave_gets_the_letter_of_its_measured_speed_too():
    # Mahdalova, Petru and Krivda (2017), record 5.
    weave = table("id,kind,lanes,length_m,volume,on_volume,off_volume,speed_limit_kmh\nw,weave,3,148,2132,227,1324,50")
    row = corridor.evaluate(weave, method="tp236", speeds=table("id,speed_kmh\nw,22")).segments.loc["w"]
    assert (row["los_isolated"], row["los_csn"]) == ("C", "D")


def test_the_order_of_rows_changes_nothing():
    first = corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE)
    second = corridor.evaluate(
        table(ROAD), counts=COUNTS.sample(frac=1, random_state=1), speeds=QUEUE.sample(frac=1, random_state=2)
    )
    pd.testing.assert_frame_equal(first.periods, second.periods)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "html", "png", "gpkg"])
@pytest.mark.parametrize("case", ["counts", "queues", "speeds alone", "no queue", "one period"])
def test_every_kind_of_result_is_written(tmp_path, suffix, case):
    options = {
        "counts": {"counts": COUNTS, "speeds": QUEUE},
        "queues": {"counts": long("volume", c=series(3000, 4200)), "speeds": QUEUE, "queues": True},
        "speeds alone": {"speeds": QUEUE},
        "no queue": {"speeds": speeds(c=series(100))},
        "one period": {"defaults": {"volume": 3000}, "speeds": table("id,speed_kmh\nc,40\nd,100")},
    }[case]
    lines = [f"LINESTRING ({10 + 0.0146 * row} 52, {10 + 0.0146 * (row + 1)} 52)" for row in range(5)]
    result = corridor.evaluate(table(ROAD).assign(geometry=lines), **options)

    result.write(tmp_path / f"los.{suffix}")
    assert (tmp_path / f"los.{suffix}").stat().st_size > 200
    assert "Measured speed" in result.explain("c") and "queue" in repr(result)


def test_an_export_is_read_as_a_network_again(tmp_path):
    corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE).write(tmp_path / "los.csv")
    again = corridor.evaluate(tmp_path / "los.csv", counts=COUNTS)
    assert not {"slow", "measured_kmh", "in_slow"} & set(again.segments)


def test_sr57_names_the_sr91_exit(command):
    folder = data("sr57n")
    inputs = ["--counts", folder / "counts_2019-10-08.csv", "--speeds", folder / "speeds_2019-10-08.csv"]
    bottlenecks = json.loads(command("evaluate", folder / "segments.csv", *inputs, "--json")[1])["bottlenecks"]

    labelled = [names.split(";") for names in pd.read_csv(folder / "heads.csv")["segments"]]
    ids = [row["id"] for row in bottlenecks]
    heads = [row["id"] for row in bottlenecks if row["delay_h"]]
    assert ids[0] in labelled[0] and set(heads) & set(labelled[1])
    assert ids[: len(heads)] == heads and not {"on-SR91W", "on-SR91E"} & set(heads)


def test_periods_without_any_speed_are_named():
    early = QUEUE[QUEUE["period"] < "09:00"]
    assert warned(corridor.evaluate(table(ROAD), counts=COUNTS, speeds=early), "no speed in 4 of the 16 periods: 09:00")
    assert not corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE).warnings


def test_speeds_in_the_other_unit_get_a_warning():
    really_mph = QUEUE.assign(speed_kmh=QUEUE["speed_kmh"] / 1.609)
    really_kmh = QUEUE.rename(columns={"speed_kmh": "speed_mph"})

    assert warned(corridor.evaluate(table(ROAD), speeds=really_mph), "hardly passes 62 km/h")
    assert warned(corridor.evaluate(table(ROAD), speeds=really_kmh), "runs at 161 km/h")


def slow_periods(count_times, speed_times, first_skipped=0):
    """The jam is in the 5th to the 8th period."""
    figures = series(100, 40) + np.arange(len(PERIODS)) / 10
    result = corridor.evaluate(
        table(ROAD),
        counts=long("volume", count_times, c=series(3000) + np.arange(len(PERIODS))),
        speeds=long("speed_kmh", speed_times, c=figures)[first_skipped:],
    )
    return result, list(np.flatnonzero(result.periods.query("id == 'c'")["slow"]))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/St_Johns"])
def test_speeds_in_utc_meet_counts_in_local_time(zone):
    times = pd.date_range("2031-06-03 06:00", periods=len(PERIODS), freq="15min", tz=zone)
    in_utc = [time.isoformat() for time in times.tz_convert("UTC")]

    assert slow_periods([time.isoformat() for time in times], in_utc)[1] == [4, 5, 6, 7]
    assert warned(slow_periods(list(times.strftime("%Y-%m-%d %H:%M")), in_utc)[0], "one is in UTC")


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z"])
def test_a_jam_in_the_hour_that_comes_twice_stays_in_its_own(spelling):
    times = pd.date_range("2031-10-26 01:00", periods=len(PERIODS), freq="15min", tz="Europe/Berlin")
    texts = list(times.strftime(spelling))
    assert slow_periods(texts, texts, first_skipped=1)[1] == [4, 5, 6, 7]


def test_speeds_of_shorter_periods_are_said_to_be_averaged():
    hourly = long("volume", ["06:00", "07:00", "08:00", "09:00"], c=3000)
    result = corridor.evaluate(table(ROAD), counts=hourly, speeds=QUEUE)
    assert any("speeds of 15 minutes are averaged over periods of 60" in text for text in result.assumptions)


@pytest.mark.parametrize("words", ["Rated by", "the manual's letter", "Their delay"])
def test_speeds_alone_claim_nothing_that_needs_volumes(words):
    assert words in " ".join(corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE).assumptions)
    assert words not in " ".join(corridor.evaluate(table(ROAD), speeds=QUEUE).assumptions)


def test_speeds_alone_do_not_blame_the_counts():
    notes = corridor.evaluate(table(ROAD), speeds=QUEUE).segments["notes"]
    assert notes.str.contains("speeds, but no volumes").all() and not notes.str.contains("no count").any()
