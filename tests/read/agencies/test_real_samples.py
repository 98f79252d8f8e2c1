"""Real downloads. Each test works a figure out from a raw row, which it reads in place."""

import csv
import datetime as dt

import numpy as np
import openpyxl
import pytest

from corridor.read.counts.readings import Quality
from tests.helpers import data
from tests.read.agencies.made_up_files import minute, read_path, stations_of

MILE_KM = 1.609344


def sample(name):
    return data(f"agencies/{name}")


def raw_rows(name, delimiter=",", skipped=0):
    lines = sample(name).read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader(lines[skipped:], delimiter=delimiter, skipinitialspace=True))


def row_at(readings, station_id, start=None):
    fits = np.array([station.id == station_id for station in readings.stations])[readings.station]
    if start is not None:
        fits &= readings.start == start

    (row,) = np.flatnonzero(fits)
    return row


def minute_of(text, spelling="%Y-%m-%d %H:%M:%S"):
    return minute(*dt.datetime.strptime(text, spelling).timetuple()[:5])


def test_bast():
    name = "bast_zst9010_2023_first_day.csv"
    raw = raw_rows(name, ";")[7]
    readings = read_path(sample(name))
    row = row_at(readings, f"{raw['Zst']}-R2", minute_of(raw["Datum"], "%y%m%d") + (int(raw["Stunde"]) - 1) * 60)
    assert readings.vehicles[row] == int(raw["KFZ_R2"])
    assert readings.heavy_vehicles[row] == sum(int(raw[f"{group}_R2"]) for group in ("Bus", "LoA", "Lzg"))


def test_webtris():
    name = "webtris_midas_M25_2023-01.csv"
    rows = raw_rows(name, skipped=3)
    raw = rows[1000]
    readings = read_path(sample(name))
    last_minute = minute_of(f"{raw['Local Date']} {raw['Local Time']}", "%Y/%m/%d %H:%M:%S")
    row = row_at(readings, raw_rows(name)[0]["MIDAS ID"], last_minute - 14)

    by_length = [int(count) for header, count in raw.items() if header.startswith("Total Flow vehicles")]
    assert readings.vehicles[row] == int(raw["Total Carriageway Flow"])
    assert readings.heavy_vehicles[row] == sum(by_length[2:])
    assert (readings.quality == Quality.MEASURED).sum() == sum(raw["Quality Index"] == "15" for raw in rows)


def test_pems_clearinghouse():
    path = sample("pems_d04_station_5min_two_lines.txt")
    observed, filled_in = (line.split(",") for line in path.read_text().splitlines())
    readings = read_path(path)
    row = row_at(readings, observed[1], minute_of(observed[0], "%m/%d/%Y %H:%M:%S"))
    assert readings.vehicles[row] == sum(int(flow or 0) for flow in observed[13::5])
    assert readings.speed_kmh[row] == pytest.approx(float(observed[11]) * MILE_KM)
    assert readings.quality[row_at(readings, filled_in[1])] == Quality.FILLED_IN


def test_pems_report():
    path = sample("pems_output_timeseries_759685.xlsx")
    time, *lanes, _, _, _ = list(openpyxl.load_workbook(path).worksheets[0].values)[100]
    readings = read_path(path)
    row = row_at(readings, path.stem.rpartition("_")[2], minute(*time.timetuple()[:5]))
    assert (readings.vehicles[row], readings.minutes[row]) == (sum(lanes), 5)


def test_pems_lists():
    name = "pems_d04_text_meta_2021_03_19_head.txt"
    places = [(raw["ID"], (float(raw["Longitude"]), float(raw["Latitude"]))) for raw in raw_rows(name, "\t")]
    assert [(station.id, station.point) for station in stations_of(sample(name))] == places

    path = sample("pems_output_stations_I880N.xlsx")
    headers, *rows = openpyxl.load_workbook(path).worksheets[0].values
    on_ramps = [str(row[headers.index("ID")]) for row in rows if row[headers.index("Type")] == "On Ramp"]
    assert [station.id for station in stations_of(path) if station.kind == "on-ramp"] == on_ramps


def test_tmas():
    path = sample("tmas_two_records.VOL")
    record = path.read_text().splitlines()[0]
    readings = read_path(path)
    row = row_at(readings, f"{record[1:3]}-{record[5:11]}-E", minute_of(record[13:19], "%y%m%d") + 7 * 60)
    assert readings.vehicles[row] == int(record[20 + 7 * 5 : 20 + 8 * 5])


def test_ndw():
    name = "ndw_A10_2024_one_site.csv"
    rows = raw_rows(name)
    lanes = [raw for raw in rows if raw["start_meetperiode"] == rows[24]["start_meetperiode"]]
    readings = read_path(sample(name))
    row = row_at(readings, lanes[0]["id_meetlocatie"], minute_of(lanes[0]["start_meetperiode"]))
    assert readings.vehicles[row] == sum(float(raw["gem_intensiteit"]) for raw in lanes)


def test_ndw_excluded_rows():
    name = "ndw_A10_2022_excluded_rows.csv"
    readings = read_path(sample(name))
    assert len(readings.start) == len({raw["start_meetperiode"] for raw in raw_rows(name)})
    assert Quality.MEASURED not in readings.quality


def test_ritis():
    name = "ritis_readings_AZ101.csv"
    readings = read_path(sample(name))
    for raw in raw_rows(name):
        row = row_at(readings, raw["tmc_code"], minute_of(raw["measurement_tstamp"]))
        expected = float(raw["speed"]) * MILE_KM if float(raw["confidence_score"]) == 30 else np.nan
        assert readings.speed_kmh[row] == pytest.approx(expected, nan_ok=True)


def test_tmc_identification():
    name = "ritis_TMC_Identification_AZ101.csv"
    active = {raw["tmc"]: raw["direction"] for raw in raw_rows(name) if raw["active_end_date"] in ("", "null")}
    assert {station.id: station.direction for station in stations_of(sample(name))} == active


def test_florida():
    name = "fdot_aadt_2022_two_roadways.csv"
    readings = read_path(sample(name))
    for raw in raw_rows(name):
        row = row_at(readings, raw["COSITE"])
        design_volume = readings.vehicles[row] * readings.design_hour_factor[row] * readings.direction_factor[row]
        assert design_volume == pytest.approx(int(raw["AADT"]) * float(raw["KFCTR"]) * float(raw["DFCTR"]) / 100**2)


def test_california():
    name = "caltrans_aadt_route210.csv"
    raw = raw_rows(name)[3]
    readings = read_path(sample(name))
    row = row_at(readings, f"{raw['ROUTE']}-{raw['COUNTY']}-{raw['PM_PFX']}{raw['PM']}-ahead")
    assert readings.vehicles[row] == int(raw["AHEAD_AADT"])
    assert readings.vehicles[row] * readings.design_hour_factor[row] == pytest.approx(int(raw["AHEAD_PEAK_HOUR"]))


def test_sumo():
    raw = raw_rows("sumo_flows.csv")[200]
    readings = read_path(sample("sumo_flows.csv"))
    row = row_at(readings, raw["Detector"], int(raw["Time"]))
    assert (readings.vehicles[row], readings.minutes[row]) == (int(raw["qPKW"]), 15)
