"""Users' own tables of counts and speeds. All figures are made up."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import corridor
from corridor.errors import Log
from corridor.read.counts.load import read_counts
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.series import Key
from tests.helpers import refusal, table, warned

ONE = "id,kind,lanes,length_m\na,basic,2,1500"
TWO_WAYS = "id,kind,lanes,length_m,to\nnorth,basic,2,1500,\nsouth,basic,2,1500,"
QUARTERS = "id,time,count\na,07:00,800\na,07:15,870\na,07:30,900\na,07:45,850"


@pytest.fixture
def file(tmp_path):
    def write(text, name="counts.csv"):
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def rated(file):
    def evaluate(text, network=ONE, columns=None, **options):
        file_options = FileOptions(columns=columns or {})
        return corridor.evaluate(table(network), counts=file(text), options=file_options, **options)

    return evaluate


@pytest.fixture
def read(file):
    def read_text(text, columns=None, of_speeds=False, **options):
        log = Log()
        file_options = FileOptions(columns=columns or {})
        counts = read_counts(file(text), ["a", "b"], file_options, PeriodOptions(**options), log, of_speeds=of_speeds)
        return counts, " ".join(log.warnings)

    return read_text


def figure(result, column="volume", segment="a"):
    return result.segments.set_index("id").loc[segment, column]


def volumes(counts, station="a"):
    return counts.series[Key(station, "volume")].tolist()


# Units


@pytest.mark.parametrize(
    ("header", "vph"),
    [
        ("Flow (Veh/5 Minutes)", 300 * 12),
        ("volume_15min", 300 * 4),
        ("Kfz/15 min", 300 * 4),
        ("15-minute count", 300 * 4),
        ("15 min flow rate (veh/h)", 300),
        ("qKfz [Kfz/h]", 300),
        ("flow (veh/h/ln)", 300 * 2),
        ("vphpl", 300 * 2),
        ("vehicles per lane per 5 min", 300 * 12 * 2),
    ],
)
@pytest.mark.parametrize("per_period", [False, True])
def test_a_headers_unit_is_applied_once(rated, header, vph, per_period):
    text = f"id,time,{header}\na,07:00,300\na,07:05,200"
    assert figure(rated(text, per_period=per_period)) == pytest.approx(vph)
    assert figure(rated(text, columns={"volume": header}, per_period=per_period)) == pytest.approx(vph)


def test_per_lane_takes_the_tables_lanes_or_the_tied_segments(rated):
    assert figure(rated("id,lanes,vphpl\na,3,1000")) == pytest.approx(3000)
    assert figure(rated("station,vphpl\nS1,1000", counts_at="a")) == pytest.approx(2000)
    assert "Add a column 'lanes'" in refusal(rated, "station,vphpl\nS1,1000")


def test_an_unknown_unit_is_refused(rated):
    assert "unit of column 'volume (pcu/h)' is not clear" in refusal(rated, "id,volume (pcu/h)\na,3000")

    as_advised = rated("id,volume (pcu/h)\na,3000", columns={"volume (veh/h)": "volume (pcu/h)"})
    assert as_advised.segments["volume"].max() == pytest.approx(3000)


def test_a_demand_in_five_minutes_is_advised_both_options():
    demand = table("id,time,Flow (Veh/5 Minutes)\na,07:00,280\na,07:05,300")
    assert "together with --per-period" in refusal(corridor.evaluate, table(ONE), demand)


@pytest.mark.parametrize(("text", "options"), [(QUARTERS, {"average": True}), (QUARTERS.replace("900", "1500"), {})])
def test_quarter_hours_are_suspected_in_a_mean_and_beside_a_spike(rated, text, options):
    assert "give --per-period" in refusal(rated, text, **options)
    assert warned(rated(text.replace("count", "volume"), **options), "give --per-period")
    assert not warned(rated(text.replace("count", "veh/h"), **options), "give --per-period")


@pytest.mark.parametrize(
    "text",
    [
        *(QUARTERS.replace("count", header) for header in ("count", "Anzahl", "vehicles", "Kfz", "Total Flow")),
        "id,time,count\na,420,800\na,435,870\na,450,900",
        "Local Date,Local Time,a\n13/03/2031,07:14:00,800\n13/03/2031,07:29:00,900",
        "id,07:00,07:15\na,800,900",
        "id,time,lane 1,lane 2\na,07:00,400,400\na,07:15,400,500",
    ],
)
def test_a_tally_without_a_unit_is_refused_and_both_mends_work(rated, text):
    assert "--column 'veh/h=*'" in refusal(rated, text)
    assert rated(text, per_period=True).segments["volume"].max() == pytest.approx(4 * 900)
    assert rated(text, columns={"veh/h": "*"}).segments["volume"].max() == pytest.approx(900)


def test_numbered_intervals_are_not_taken_for_hours(rated):
    text = "id,interval,count\na,1,800\na,2,900"
    assert "--period-minutes" in refusal(rated, text)
    assert rated(text, per_period=True, period_minutes=15).segments["volume"].max() == pytest.approx(3600)


@pytest.mark.parametrize("text", ["id,period,volume\na,07:00,80\na,07:15,90", "period,a\n07:00,80\n07:15,90"])
def test_light_traffic_in_the_documented_forms_is_rated(rated, text):
    assert rated(text).segments["volume"].max() == pytest.approx(90)


def test_a_count_that_is_too_high_for_a_tally_is_a_rate_in_its_quiet_hours_too(rated):
    text = "id,time,count\na,05:00,300\na,05:15,400\na,05:30,2500\na,05:45,3000"
    assert rated(text, between=("05:00", "05:30"), average=True).segments["volume"].max() == pytest.approx(350)


@pytest.mark.parametrize(
    ("header", "vph"),
    [
        *[(header, 400) for header in ("volume (veh/15')", "flow (veh/15m)", "flow (veh/900 s)", "débit (véh/15 min)")],
        *[(header, 200) for header in ("q (veh/h-lane)", "q (mvt/u/rijstrook)", "avg lane flow", "lane volume")],
    ],
)
def test_more_spellings_of_units(rated, header, vph):
    assert rated(f"id,{header}\na,100").segments["volume"].max() == pytest.approx(vph)


def test_other_classes_of_vehicles_are_not_lost_in_silence(rated):
    assert "would lack vans" in refusal(rated, "id,cars,vans,hgv\na,2000,550,850")
    assert warned(rated("id,volume,Lkw,Bus\na,3400,400,450"), "Bus is not used")
    assert warned(rated("id,volume,vracht\na,3400,400"), "vracht is not used")


def test_a_bare_heavy_column_of_a_demand_gets_a_warning():
    assert warned(corridor.evaluate(table(ONE), table("id,volume,Lkw\na,2700,29")), "'Lkw' is read as per cent")
    assert not corridor.evaluate(table(ONE), table("id,volume,Lkw\na,2700,9.5")).warnings


def test_a_direction_factor_that_may_be_applied_twice_gets_a_warning(rated):
    text = "id,aadt,d_factor\na,40000,55"
    assert warned(rated(text, design_hour_factor=0.055), "give --direction-factor 1")
    assert rated(text, design_hour_factor=0.055, direction_factor=1).segments["volume"].max() == pytest.approx(2200)


# Lanes


@pytest.mark.parametrize(
    "text",
    [
        "id,time,lane,volume\na,07:00,1,1600\na,07:00,2,1900",
        "id,lane,volume\na,0,1600\na,1,1900",
        "id,lane,volume\na,0,3500\na,1,1600\na,2,1900",
        "id,lane,volume\na,left,1900\na,right,1600\na,Total,3500",
        "id,lane,vphpl\na,Lane 1,1600\na,Lane 2,1900",
        "id,lane1,lane2,lane3\na,1600,1900,",
        "id;FS1;FS2;Summe\na;1600;1900;3500",
        "time,a lane 1,a lane 2\n07:00,1600,1900",
    ],
)
def test_lanes_are_added(rated, text):
    result = rated(text)
    assert figure(result) == pytest.approx(3500) and not result.warnings


def test_a_period_that_lacks_a_lane_is_missing(read):
    counts, warnings = read("id,time,lane,volume\na,07:00,1,10\na,07:00,2,20\na,08:00,1,10\na,09:00,1,10\na,09:00,2,-1")
    assert volumes(counts) == pytest.approx([30, np.nan, np.nan], nan_ok=True)
    assert "2 counts at a lack one of the station's lanes" in warnings


def test_an_empty_lane_between_others_is_missing(read):
    counts, _ = read("id,lane 1,lane 2,lane 3\na,10,,30\nb,10,20,")
    assert np.isnan(volumes(counts)).all() and volumes(counts, "b") == [30]


def test_fewer_lanes_than_the_road_has_are_named(rated):
    assert warned(rated("id,lane,volume\na,1,1600"), "a (1 of 2)")
    assert warned(rated("station,lane,volume\nS1,1,1600", counts_at="a"), "S1 (1 of 2)")


def test_lanes_weight_their_shares_and_speeds(read):
    counts, _ = read("id,lane,volume,heavy_pct,speed_kmh\na,1,1000,30,80\na,2,2000,0,120\na,3,0,,")
    assert counts.series[Key("a", "heavy_pct")] == pytest.approx([300 / 3000 * 100])
    assert counts.speeds["a"] == pytest.approx([3000 / (1000 / 80 + 2000 / 120)])


# Heavy vehicles


@pytest.mark.parametrize(
    ("text", "pct"),
    [
        ("id;kfz_h;sv_h\na;3200;640", 20),
        ("id,volume,Lkw\na,2750,29", 100 * 29 / 2750),
        ("id,volume,hgv\na,3200,640", 20),
        ("id,volume,truck count\na,3200,16", 0.5),
        ("id,Pkw,Lkw\na,2970,30", 1),
        ("id,volume,trucks\na,3200,12.5", 12.5),
        ("id,volume,trucks\na,1000,12%", 12),
        ("id,volume,trucks\na,3200,10", 10),
        ("id,volume,SV-Anteil\na,1000,12", 12),
        ("id,volume,heavy_pct,Lkw\na,1000,12,300", 12),
    ],
)
def test_heavy_vehicles_are_counts_or_shares(rated, text, pct):
    assert figure(rated(text), "heavy_pct") == pytest.approx(pct)


def test_a_series_shows_whether_it_counts_heavy_vehicles(read):
    for heavy, pct in ((lambda volume: volume // 10, 10), (lambda volume: 12, 12)):
        rows = [f"a,{period},{100 * period},{heavy(100 * period)}" for period in range(1, 10)]
        counts, warnings = read("\n".join(["id,period,volume,heavy", *rows]))
        assert counts.series[Key("a", "heavy_pct")] == pytest.approx([pct] * 9) and not warnings


def test_an_unclear_heavy_column_is_refused_and_both_mends_work(rated):
    text = "id,volume,heavy\na,1000,20"
    assert "--column 'heavy_count=heavy' or --column 'heavy_pct=heavy'" in refusal(rated, text)
    assert figure(rated(text, columns={"heavy_count": "heavy"}), "heavy_pct") == pytest.approx(2)
    assert figure(rated(text, columns={"heavy_pct": "heavy"}), "heavy_pct") == pytest.approx(20)


def test_a_truck_flag_is_no_share(rated):
    result = rated("id,volume,truck\na,3200,1", "id,kind,lanes,length_m,heavy_pct\na,basic,2,1500,25")
    assert figure(result, "heavy_pct") == pytest.approx(25) and warned(result, "flag")


# Times


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time", ["420", "435", "450"]),
        ("time", ["25200", "26100", "27000"]),
        ("time", ["0700", "0715", "0730"]),
        ("period", ["0.291666667", "0.302083333", "0.3125"]),
        ("Local Time", ["07:14:00", "07:29:00", "07:44:00"]),
        ("end time", ["07:15", "07:30", "07:45"]),
        ("time,interval", ["07:00,1", "07:15,2", "07:30,3"]),
        ("from,to", ["07:00,07:15", "07:15,07:30", "07:30,07:45"]),
        ("start,end", ["07:00,07:14", "07:15,07:29", "07:30,07:44"]),
        ("time,minutes", ["07:00,15", "07:15,15", "07:30,15"]),
        ("year,month,day,hour,minute", ["2031,3,13,7,0", "2031,3,13,7,15", "2031,3,13,7,30"]),
        ("date,time", ["47920,07:00", "47920,07:15", "47920,07:30"]),
        ("date,time", ["20310313,07:00", "20310313,07:15", "20310313,07:30"]),
    ],
)
def test_quarter_hours_however_they_are_written(read, header, times):
    counts, _ = read("\n".join([f"id,{header},count", *(f"a,{time},100" for time in times)]), per_period=True)
    assert [label[-5:] for label in counts.periods.labels] == ["07:00", "07:15", "07:30"]
    assert volumes(counts) == [400] * 3


def test_times_as_headers(read):
    counts, _ = read("id,date,07:00,07:15,Total\na,2031-03-13,100,110,210\nb,2031-03-13,1,2,3", per_period=True)
    assert volumes(counts) == [400, 440] and counts.periods.text(1) == "2031-03-13 07:15"


def test_hours_from_1_to_24_name_their_end(rated):
    rows = [f"a;13.03.2031;{hour:02};{3500 if hour == 8 else 1500}" for hour in range(1, 25)]
    result = rated("\n".join(["id;Datum;Stunde;Kfz/h", *rows]), between=("07:00", "08:00"))
    assert figure(result) == pytest.approx(3500) and warned(result, "name the end")


def test_some_bare_hours_are_starts_until_the_user_says_otherwise(rated):
    text = "id;Datum;Stunde;Kfz/h\na;13.03.2031;7;1500\na;13.03.2031;8;3500"
    assert warned(rated(text), "--column end=HEADER")
    assert figure(rated(text, columns={"end": "Stunde"}, between=("07:00", "08:00"))) == pytest.approx(3500)


def test_a_spreadsheets_24_00_ends_the_day():
    times = [*(dt.time(hour) for hour in range(1, 24)), dt.datetime(1900, 1, 1)]
    demand = pd.DataFrame({"period": pd.Series(times, dtype=object), "a": [1000] * 23 + [3000]})
    assert figure(corridor.evaluate(table(ONE), demand), "period") == "23:00"


@pytest.mark.parametrize(("day", "text"), [("2031-11-16", "a gap of 1 period"), ("2031-03-30", "clocks go forward")])
def test_only_a_night_of_a_clock_change_skips_an_hour(rated, day, text):
    rows = [f"{day} {hour:02}:00,300" for hour in (0, 1, 3, 4)]
    assert warned(rated("\n".join(["period,a", *rows])), text)


@pytest.mark.parametrize("header", ["time", "start,end"])
def test_stations_with_different_periods_are_summed_to_the_longer(read, header):
    def row(station, start, minutes, count):
        times = [f"{minute // 60:02}:{minute % 60:02}" for minute in (start, start + minutes)]
        return ",".join([station, *times[: header.count(",") + 1], str(count)])

    rows = [row("a", start, 15, 100) for start in range(420, 600, 15)]
    rows += [row("b", start, 60, 900) for start in range(420, 600, 60)]
    counts, _ = read("\n".join([f"id,{header},count", *rows]), per_period=True)
    assert volumes(counts) == [400] * 3 and volumes(counts, "b") == [900] * 3


# Stations and columns


def test_renamed_columns_find_the_header_row(rated):
    text = "where,when,n\na,2031-03-13 07:00,3500\na,2031-03-13 08:00,3000"
    assert figure(rated(text, columns={"id": "where", "period": "when", "volume": "n"})) == pytest.approx(3500)


def test_two_directions_side_by_side(rated):
    text = "Datum;Stunde;KFZ_R1;KFZ_R2;Lkw_R1;Lkw_R2\n13.03.2031;07:00;3500;1200;35;60"
    by_column = rated(text, TWO_WAYS, {"north": "KFZ_R1", "south": "KFZ_R2"})
    by_station = rated(text, TWO_WAYS, counts_at={"R1": "north", "R2": "south"})

    for result in (by_column, by_station):
        assert [figure(result, "volume", name) for name in ("north", "south")] == pytest.approx([3500, 1200])
        assert [figure(result, "heavy_pct", name) for name in ("north", "south")] == pytest.approx([1, 5])


def test_a_file_of_one_station_needs_no_id(rated):
    assert figure(rated("time,volume,occupancy\n07:00,3500,0.1", counts_at="a")) == pytest.approx(3500)


def test_stations_keep_their_place_and_direction(read):
    counts, _ = read(
        "station,lat,lon,direction,kind,volume\nS1,52.1,10.2,E,ML,24\nS1,52.1,10.2,W,ML,18\nS2,52,10,E,OR,5"
    )
    assert volumes(counts, "S1 W") == [18]
    assert counts.stations["S1 W"].point == (10.2, 52.1) and counts.stations["S1 W"].direction == "W"
    assert counts.stations["S2"].kind == "on-ramp"


def test_repeats_stop_only_on_the_network(rated):
    assert figure(rated("id,volume\na,3500\nelsewhere,900\nelsewhere,950")) == pytest.approx(3500)
    assert "repeats an earlier row" in refusal(rated, "id,volume\na,3500\na,3500")


def test_unused_columns_of_trucks_and_quality_are_named(rated):
    result = rated("id,volume,trucks over 7 t,status\na,3000,400,ok")
    assert warned(result, "trucks over 7 t is not used") and warned(result, "status is not used")


def test_nan_is_missing(read):
    counts, _ = read("period,a\n07:00,3500\n08:00,NaN")
    assert volumes(counts) == pytest.approx([3500, np.nan], nan_ok=True)


# Daily volumes


@pytest.mark.parametrize(
    ("text", "options", "vph", "is_assumed"),
    [
        ("id,aadt,d_factor\na,40000,55", {"design_hour_factor": 0.1}, 2200, False),
        ("id,aadt,K,D\na,40000,9,0.6", {}, 2160, False),
        ("id,aadt,K,D\na,40000,9,60", {"design_hour_factor": 0.1, "direction_factor": 0.5}, 2000, False),
        ("id,aadt\na,30000", {"design_hour_factor": 0.1, "direction_factor": 1}, 3000, False),
        ("id,aadt\na,30000", {"design_hour_factor": 0.1}, 3000, True),
        ("id,aadt,direction\na,40000,both", {"design_hour_factor": 0.1}, 2200, True),
    ],
)
def test_daily_volumes_take_k_and_d(rated, text, options, vph, is_assumed):
    result = rated(text, **options)
    assert figure(result) == pytest.approx(vph)
    assert warned(result, "--direction-factor") == is_assumed
    assert any("irection" in statement for statement in result.assumptions)


def test_daily_counts_without_k_are_refused(rated):
    assert "--design-hour-factor" in refusal(rated, "id,DTV\na,40000")
    assert "row 2: the daily volume has no design-hour factor" in refusal(rated, "id,aadt,K\na,40000,\nfar,900,9")
    assert warned(rated("id,aadt,K\na,30000,9\nfar,900,"), "1 daily volumes have no design-hour factor")


def test_a_segment_tables_daily_volumes_take_d():
    network = table("id,kind,lanes,length_m,aadt\na,basic,2,1500,40000")
    result = corridor.evaluate(network, design_hour_factor=0.1, direction_factor=0.55)
    assert figure(result) == pytest.approx(2200) and not result.warnings


# Speeds


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id,period,speed_mph\na,07:00,50", {}),
        ("id,period,Avg Speed (mi/h)\na,07:00,50", {}),
        ("id,period,speed (km/h)\na,07:00,80.4672", {}),
        ("id,period,speed\na,07:00,50", {"speed_mph": "speed"}),
        ("period,a (mph)\n07:00,50", {}),
        ("period,a:speed_mph\n07:00,50", {}),
        ("period,a,S7\n07:00,50,60", {"speed_mph": "*"}),
    ],
)
def test_speeds_without_volumes(read, text, columns):
    counts, _ = read(text, columns, of_speeds=True)
    assert counts.speeds["a"] == pytest.approx([50 * 1.609344]) and not counts.series


def test_the_unit_of_a_speed_is_never_guessed(read, rated):
    assert "--column 'speed_kmh=speed'" in refusal(read, "id,speed\na,65", of_speeds=True)
    assert "--column 'speed_kmh=*'" in refusal(read, "period,a\n07:00,65", of_speeds=True)
    assert warned(rated("id,volume,speed\na,3000,65"), "--column 'speed_kmh=speed'")
    assert list(rated("id,speed_kmh\na,65").segments["measured_kmh"]) == [65]


# Calibration


def test_calibration_takes_vehicles_per_period():
    hourly = table("q_main,q_ramp\n3650,520\n3400,760\n3150,1020\n2700,1180\n2350,1400\n1800,1530")
    assert "--per-period" in refusal(corridor.calibrate, hourly / 4)

    fitted = corridor.calibrate(hourly / 4, per_period=True, period_minutes=15)
    assert fitted.points["q_main"].tolist() == pytest.approx(hourly["q_main"].tolist())


def test_a_long_column_names_the_row_of_its_bad_cell(read):
    rows = [f"a,{period},{'x' if period == 250 else '' if period == 7 else 900}" for period in range(1, 301)]
    assert "row 251, column 'volume': 'x' is not a finite number" in refusal(
        read, "\n".join(["id,period,volume", *rows])
    )
