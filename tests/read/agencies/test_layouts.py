"""Each agency's layout and flags, on made-up files."""

import datetime as dt
import io
from math import nan

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from shapely import LineString

from corridor.errors import CorridorError, Log
from corridor.read.counts.readings import Quality
from tests.read.agencies import made_up_files as files
from tests.read.agencies.made_up_files import minute, read_path, stations_of, tmas_record

MEASURED, MISSING, FAULTY, FILLED_IN = Quality
SEVEN = minute(2024, 3, 5, 7)


def ids(readings):
    return [station.id for station in readings.stations]


def test_bast_hours_name_their_end_and_only_good_flags_count(read):
    readings = read(files.BAST)
    assert ids(readings) == ["777-R1", "777-R2"]
    assert readings.start[:4].tolist() == [SEVEN, SEVEN + 60, SEVEN + 120, minute(2024, 3, 5, 23)]
    assert readings.quality.tolist() == [MEASURED, FILLED_IN, FAULTY, MEASURED, MEASURED, MISSING, MISSING, FAULTY]
    assert_allclose(readings.vehicles, [3100, nan, nan, 500, 2200, nan, nan, nan])
    assert_allclose(readings.heavy_vehicles, [310] + [nan] * 7)


def test_bast_file_of_several_stations(read):
    readings = read(files.BAST + files.BAST.replace("0777", "0888").replace("3100", "1234"))
    assert ids(readings) == ["777-R1", "888-R1", "777-R2", "888-R2"]
    assert readings.vehicles[readings.station == 1][0] == 1234


def test_bast_hours_from_zero_are_refused(read):
    with pytest.raises(CorridorError, match="row 2, column 'Stunde': '00' is not an hour from 1 to 24"):
        read(files.BAST.replace(";w;08;", ";w;00;"))


def test_bast_summary_places_both_directions(tmp_path):
    text = "DZ_Nr;DZ_Name;Str_Kl;Str_Nr;Hi_Ri1;Hi_Ri2;Koor_WGS84_N;Koor_WGS84_E\n0777;Süd;A;99;O;W;51,5;7,25\n   \n"
    (tmp_path / "list").write_text(text, encoding="latin-1")
    first, second = stations_of(tmp_path / "list")
    assert (first.id, first.name, first.direction, first.point) == ("777-R1", "Süd", "E", (7.25, 51.5))
    assert (second.id, second.direction, second.road) == ("777-R2", "W", "A 99")


def test_autobahn(read):
    readings = read("\ufeff" + files.AUTOBAHN)
    assert readings.start.tolist() == [SEVEN, SEVEN + 60]
    assert_allclose(readings.vehicles, [3100, nan])
    assert_allclose(readings.heavy_vehicles, [310, nan])


def test_webtris(read):
    readings = read(files.WEBTRIS)
    assert (readings.start - SEVEN).tolist() == [0, 15, 30, 45]
    assert readings.quality.tolist() == [MEASURED, FAULTY, MISSING, MEASURED]
    assert_allclose(readings.heavy_vehicles, [60 + 40, nan, nan, nan])
    assert_allclose(readings.speed_kmh, [95.5, nan, nan, nan])

    (site,) = readings.stations
    assert (site.id, site.road, site.kind, site.direction) == ("ABC123", "M99", "on-ramp", "Anti-clockwise")
    assert site.aliases == ("30000001", "M99/1234K")

    # The grid's origin is at 2 W, 49 N, with an easting of 400 km and a northing of -100 km.
    assert site.point == pytest.approx((-2, 49 + 400 / 111.2), abs=0.01)


def test_webtris_legacy_rows_name_their_start(read):
    text = files.WEBTRIS.replace("MIDAS ID, Legacy MIDAS ID", "Legacy ID").replace("ABC123,", "")
    readings = read(text.replace("2024-03-05", "25/03/2024").replace("07:14:00,1,800", "07:00:00,1,801.25"))
    assert ids(readings) == ["30000001"]
    assert (readings.start[0], readings.vehicles[0]) == (minute(2024, 3, 25, 7), 801.25)


def test_dates_and_times_as_a_spreadsheets_numbers(read):
    readings = read(files.WEBTRIS.replace("2024-03-05", "45356").replace("07:14:00", str(434 / 1440)))
    assert readings.start[0] == SEVEN


def test_a_doubtful_date_is_never_guessed(read):
    for text in (files.WEBTRIS.replace("2024-03-05", "03/05/2024"), files.PEMS.replace("03/05/2024 0", "3/5/2024 ")):
        with pytest.raises(CorridorError, match="--date-order"):
            read(text)

        assert read(text, date_order="mdy").start[0] == SEVEN
        assert read(text, date_order="dmy").start[0] == minute(2024, 5, 3, 7)


def test_pems_takes_only_what_is_wholly_observed(read):
    readings = read(files.PEMS)
    assert [(station.kind, station.direction) for station in readings.stations] == [("mainline", "N"), ("on-ramp", "N")]
    assert (readings.start[0], readings.minutes[0]) == (SEVEN, 5)
    assert readings.quality.tolist() == [MEASURED, MEASURED, FILLED_IN, MISSING]
    assert_allclose(readings.vehicles, [300, 50, nan, nan])
    assert_allclose(readings.speed_kmh, [60 * 1.609344, nan, nan, nan])


def test_pems_hours_and_days_do_not_pass_for_five_minutes(read):
    shorter = files.PEMS.replace(files.LANES, ",0" * 30)
    assert read(shorter.replace("07:05", "08:00")).minutes[0] == 60

    with pytest.raises(CorridorError, match="neither 5 minutes nor hours"):
        read(shorter.replace("07:05", "00:00").replace("07:00", "00:00"))


def test_pems_report_finds_its_station_on_the_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["Hour", "Lane 1 Flow (Veh/Hour)", "Flow (Veh/Hour)", "Speed (mph)", "# Lane Points", "% Observed"]
    )
    book.active.append([dt.datetime(2024, 3, 5, 6, 59, 59, 999000), 900, 1900, 50, 24, 100])
    book.active.append([dt.datetime(2024, 3, 5, 8), 900, 1800, 50, 24, 50])
    book.create_sheet("About").append([None, "Segment Name", "Off Ramp VDS 900003 - MAIN ST"])
    book.save(tmp_path / "report.xlsx")

    readings = read_path(tmp_path / "report.xlsx")
    assert (ids(readings), readings.stations[0].kind) == (["900003"], "off-ramp")
    assert (readings.start[0], readings.minutes[0]) == (SEVEN, 60)
    assert_allclose(readings.vehicles, [1900, nan])


@pytest.mark.parametrize(
    "text",
    [
        "ID\tFwy\tDir\tAbs_PM\tLatitude\tLongitude\tType\tLanes\n900001\t99\tS\t1.5\t37.5\t-122.25\tHV\t1\n",
        "Fwy,Abs PM,ID,Lat,Lng,Lanes,Type\n99-S,1.5,900001,37.5,-122.25,1,HOV\n",
    ],
)
def test_pems_lists(text, tmp_path):
    (tmp_path / "list").write_text(text)
    (station,) = stations_of(tmp_path / "list")
    assert (station.id, station.road, station.direction, station.kind) == ("900001", "99", "S", "managed")
    assert (station.point, station.lanes) == ((-122.25, 37.5), 1)


@pytest.mark.parametrize("year", ["24", "2024"])
def test_tmas_counts_each_vehicle_once(read, year):
    records = [
        tmas_record(0, [300] * 24, day=5, year=year),
        tmas_record(1, [100] * 24, day=5, year=year),
        tmas_record(2, [200] * 24, day=5, year=year),
        tmas_record(1, [110] * 24, day=6, year=year),
        tmas_record(1, [110] * 24, day=6, year=year),
        tmas_record(2, [220, None, -1] + [220] * 21, restriction=1, day=6, year=year),
        tmas_record(1, [120] * 24, day=7, year=year),
        tmas_record(0, [400] * 24, restriction=2, day=8, year=year),
    ]
    readings = read("".join(records))
    assert ids(readings) == ["06-000123-N"]
    assert readings.start[7] == SEVEN
    assert_allclose(readings.vehicles, [300] * 24 + [330, nan, nan] + [330] * 21 + [nan] * 48)
    assert readings.quality[::24].tolist() == [MEASURED, MEASURED, MISSING, FAULTY]


def test_tmas_keeps_states_and_directions_apart(read):
    day = [100] * 24
    readings = read(tmas_record(0, day) + tmas_record(0, day, state="08") + tmas_record(0, day, direction=9))
    assert ids(readings) == ["06-000123-N", "08-000123-N", "06-000123-NS"]
    assert [station.is_two_way for station in readings.stations] == [False, False, True]


def test_tmas_warns_of_a_lane_that_never_comes(read):
    log = Log()
    read(tmas_record(1, [100] * 24) + tmas_record(3, [100] * 24), log=log)
    assert "the volume is too low" in log.warnings[0]


def test_tmas_record_that_is_cut_off(read):
    with pytest.raises(CorridorError, match="row 2.* is not a volume record of 141"):
        read(tmas_record(1, [100] * 24) + tmas_record(2, [100] * 24)[:58])


def test_tmas_pipes_and_their_list(read, tmp_path):
    readings = read(files.TMAS_PIPES)
    assert (readings.start[7], readings.vehicles[7]) == (SEVEN, 700 + 1400)

    header = "state_code|station_id|travel_dir|travel_lane|num_lanes|latitude|longitude\n"
    for place in ("40500000|122250000", "40.5|-122.25"):
        (tmp_path / "list").write_text(f"{header}06|000123|1|1|2|{place}\n06|000123|1|2|2|{place}\n")
        (station,) = stations_of(tmp_path / "list")
        assert (station.id, station.point, station.lanes) == (ids(readings)[0], (-122.25, 40.5), 2)


def test_ndw_adds_the_rates_of_whole_carriageways_only(read):
    readings = read(files.NDW)
    assert readings.quality.tolist() == [MEASURED, MISSING, FAULTY, FAULTY]
    assert_allclose(readings.vehicles, [(1200 + 1200) / 4, nan, nan, nan])
    assert readings.speed_kmh[0] == pytest.approx(2 / (1 / 120 + 1 / 80))


def test_ritis_leaves_out_historic_speeds(read):
    readings = read(files.RITIS)
    assert readings.minutes[0] == 15
    assert readings.quality.tolist() == [MEASURED, FILLED_IN, FILLED_IN]
    assert_allclose(readings.speed_kmh, [50 * 1.609344, nan, nan])
    assert_allclose(readings.vehicles, [nan] * 3)


def test_npmrds_volumes_come_from_the_newest_map(read):
    readings = read(files.TMC)
    assert [station.is_two_way for station in readings.stations] == [True, False, True]
    assert (readings.stations[0].direction, readings.stations[0].point) == ("NORTHBOUND", (-100.1, 40.1))
    assert_allclose(readings.vehicles, [60000, 9000, nan])
    assert_allclose(readings.heavy_vehicles, [6000, 300, nan])
    assert_allclose(readings.direction_factor, [nan, 1, nan])


def test_florida(read):
    readings = read(files.FLORIDA)
    assert ids(readings) == ["010001", "010002-01000001-0", "010002-01000002-0"]
    assert [station.is_two_way for station in readings.stations] == [True, False, False]
    assert_allclose(readings.vehicles, [100000, 8000, 7000])
    assert_allclose(readings.heavy_vehicles, [10000, 400, 350])
    assert_allclose(readings.design_hour_factor, [0.09, 0.095, nan])
    assert_allclose(readings.direction_factor, [0.555, 1, 1])


def test_florida_as_a_layer_has_places(tmp_path):
    frame = pd.read_csv(io.StringIO(files.FLORIDA)).tail(2)
    lines = [LineString([(-81, 28), (-81, 28.02)]), LineString([(-82, 28), (-82.02, 28)])]
    gpd.GeoDataFrame(frame, geometry=lines, crs=4326).to_crs(26917).to_file(tmp_path / "aadt.shp")

    north, west = read_path(tmp_path).stations
    assert (north.direction, west.direction) == ("0", "270")
    assert west.point == pytest.approx((-82.01, 28))


def test_california(read):
    readings = read(files.CALIFORNIA)
    assert ids(readings) == ["999-XX-R0-ahead", "999-XX-R1.25L-back"]
    assert [station.is_two_way for station in readings.stations] == [True, False]
    assert_allclose(readings.vehicles, [100000, 50000])
    assert_allclose(readings.design_hour_factor, [0.08, 0.09])


def test_sumo(read):
    readings = read(files.SUMO)
    assert (readings.start.tolist(), readings.minutes[0], readings.has_dates) == ([420, 450, 465], 15, False)
    assert_allclose(readings.vehicles, [400, 0, 400])
    assert_allclose(readings.heavy_vehicles, [100, 0, 90])
    assert_allclose(readings.speed_kmh[:2], [400 / (300 / 120 + 100 / 60), nan])


def test_a_period_given_twice_counts_once_or_not_at_all(read):
    readings = read(files.SUMO + "a;420;300;100;120;60\na;465;200;90;110;80\n")
    assert_allclose(readings.vehicles, [400, 0, nan])
    assert "given twice" in readings.statements[-1]


def test_other_tables_are_no_agencys(read):
    assert read("id,period,count\nwest,07:00,2400\n") is None
    assert read(b"\x00\x01\xff" * 50) is None
    assert read("") is None
