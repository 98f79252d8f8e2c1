"""Counts from several files, and from the rows that agencies' readers yield. All figures are made up."""

import zipfile

import numpy as np
import pytest

import corridor
from corridor.cli.app import main
from corridor.errors import Log
from corridor.read.counts.from_readings import grid_of_readings, rows_left_out
from corridor.read.counts.load import read_counts
from corridor.read.counts.readings import Quality, Readings
from corridor.read.counts.station import Station
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.series import Key
from tests.helpers import refusal, table

ONE = "id,kind,lanes,length_m\na,basic,2,1500\n"


def counts_text(station, minutes, counts, first="2031-03-13T07:00"):
    starts = np.datetime64(first) + minutes * np.arange(len(counts))
    rows = [f"{station},{start},{count}\n" for start, count in zip(starts, counts, strict=True)]
    return f"id,period,veh/{minutes} min\n" + "".join(rows)


def folder_of(path, *texts):
    folder = path / "counts"
    folder.mkdir()
    for number, text in enumerate(texts):
        (folder / f"{number}.csv").write_text(text, encoding="utf-8")

    return folder


def read(sources, **options):
    log = Log()
    return read_counts(sources, ["a", "b"], FileOptions(), PeriodOptions(**options), log), " ".join(log.warnings)


def volumes(counts, station="a"):
    return pytest.approx(counts.series[Key(station, "volume")].tolist(), nan_ok=True)


def test_overlapping_files_count_once_and_contradictions_not_at_all(tmp_path):
    later = counts_text("a", 15, [20, 31, 40], "2031-03-13T07:15")
    counts, warnings = read(folder_of(tmp_path, later, counts_text("a", 15, [10, 20, 30])))
    assert volumes(counts) == [40, 80, np.nan, 160]
    assert "a has different figures for the same period" in warnings


def test_lengths_are_summed_to_the_common_one_where_complete(tmp_path):
    folder = folder_of(tmp_path, counts_text("a", 5, [10, 20, 30, 40, 50]), counts_text("b", 15, [100, 200]))
    counts, warnings = read(folder)
    assert volumes(counts) == [60 * 4, np.nan] and volumes(counts, "b") == [400, 800]
    assert "lack a part" in warnings and any("summed to 15 minutes" in text for text in counts.statements)


def test_lengths_that_do_not_overlap_stay(tmp_path):
    hourly = counts_text("a", 60, [900, 800], "2031-03-13T08:00")
    counts, warnings = read(folder_of(tmp_path, counts_text("a", 30, [10, 20]), hourly))
    assert counts.periods.lengths.tolist() == [30, 30, 60, 60] and not warnings


@pytest.mark.parametrize("seed", range(5))
def test_sums_keep_every_vehicle_however_the_files_are_cut(tmp_path, seed):
    random = np.random.default_rng(seed)
    counted = random.integers(0, 300, 36)
    cut = int(random.integers(2, 34))
    second_start = np.datetime64("2031-03-13T07:00") + 5 * cut

    folder = folder_of(tmp_path, counts_text("a", 5, counted[cut:], second_start), counts_text("a", 5, counted[:cut]))
    counts, _ = read(folder, period_minutes=60)
    assert volumes(counts) == counted.reshape(3, 12).sum(axis=1).tolist()


def test_the_hour_that_comes_twice_is_summed_twice(tmp_path):
    rows = [f"a,2031-10-26 02:{minute:02},{count}\n" for count in (10, 20) for minute in (0, 15, 30, 45)]
    folder = folder_of(
        tmp_path, "id,period,veh/15 min\n" + "".join(rows), counts_text("a", 60, [7], "2031-10-26T03:00")
    )
    counts, _ = read(folder, period_minutes=60)
    assert [label[11:] for label in counts.periods.labels] == ["02:00", "02:00 (again)", "03:00"]
    assert volumes(counts) == [40, 80, 7]


def test_files_with_and_without_times_are_refused(tmp_path):
    folder = folder_of(tmp_path, counts_text("a", 15, [1, 2]), "id,volume\nb,900\n")
    assert "cannot be rated together" in refusal(read, folder)


def test_an_archive_may_hold_a_list_of_stations_and_other_tables(tmp_path):
    with zipfile.ZipFile(tmp_path / "counts.zip", "w") as archive:
        archive.writestr("day.csv", counts_text("S1", 15, [100, 200]))
        archive.writestr("sites.csv", "station,lat,lon,direction\nS1,52.1,10.2,E\n")
        archive.writestr("weather.csv", "place,rain\nhere,much\n")

    counts, warnings = read(tmp_path / "counts.zip")
    assert volumes(counts, "S1") == [400, 800] and counts.stations["S1"].point == (10.2, 52.1)
    assert "weather.csv is not used" in warnings


def test_evaluate_takes_a_list_and_keeps_a_folders_files(tmp_path):
    folder = folder_of(tmp_path, counts_text("a", 60, [1000, 2000]))
    result = corridor.evaluate(table(ONE), counts=[folder, table(counts_text("a", 60, [3000], "2031-03-13T09:00"))])
    assert result.segments["volume"].tolist() == pytest.approx([3000])
    assert "input" in refusal(result.write, folder / "0.csv")


@pytest.mark.parametrize("counts", ["counts/0.csv counts/1.csv", "counts/*.csv", "counts/1.csv --counts counts/0.csv"])
def test_the_command_takes_several_files(tmp_path, monkeypatch, capsys, counts):
    folder_of(tmp_path, counts_text("a", 60, [1000]), counts_text("a", 60, [3500], "2031-03-13T08:00"))
    (tmp_path / "one.csv").write_text(ONE, encoding="utf-8")
    monkeypatch.chdir(tmp_path)

    with pytest.raises(SystemExit) as stop:
        main(["evaluate", "one.csv", "--counts", *counts.split()])

    printed = " ".join(capsys.readouterr().out.split())
    assert stop.value.code == 0 and "LOS E" in printed and "2 periods" in printed


def readings(station, vehicles, minutes, quality, **factors):
    count = len(vehicles)
    start = np.arange(count) * float(minutes) if minutes < 1440 else np.full(count, np.nan)
    no_figures = np.full(count, np.nan)
    return Readings(
        *("day.txt", "a layout", [station], np.zeros(count, int), np.zeros(count, int), start),
        *(np.full(count, float(minutes)), np.array(vehicles, float), no_figures, no_figures),
        np.array(quality, np.int8),
        **factors,
    )


def test_only_measured_rows_are_used_and_not_converted_twice():
    rows = readings(Station("S"), [100, 110, 120], 5, [Quality.MEASURED, Quality.FILLED_IN, Quality.FAULTY])
    grid = grid_of_readings(rows, PeriodOptions(per_period=True, design_hour_factor=0.1), False, Log())
    assert grid.figures["volume"][0].tolist() == pytest.approx([1200, np.nan, np.nan], nan_ok=True)
    assert "1 as faulty; 1 as filled in" in rows_left_out(rows)


@pytest.mark.parametrize(
    ("is_two_way", "in_file", "option", "vph"),
    [(True, 0.6, None, 2400), (True, 0.6, 0.5, 2000), (True, np.nan, None, 2200), (False, 1.0, 0.5, 4000)],
)
def test_the_direction_factor_splits_only_two_way_volumes(is_two_way, in_file, option, vph):
    factors = {"design_hour_factor": np.array([0.1]), "direction_factor": np.array([in_file])}
    rows = readings(Station("S", is_two_way=is_two_way), [40000], 1440, [Quality.MEASURED], **factors)
    grid = grid_of_readings(rows, PeriodOptions(direction_factor=option), False, Log())
    assert grid.figures["volume"][0, 0] == pytest.approx(vph)
