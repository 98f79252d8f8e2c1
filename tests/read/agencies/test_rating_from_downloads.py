"""From an agency's made-up download to the volume that is rated."""

import io
import zipfile

import pandas as pd
import pytest

import corridor
from tests.helpers import table
from tests.read.agencies.made_up_files import LAYOUTS, NDW, PEMS, RITIS

ROAD = "id,kind,lanes,length_m,heavy_pct\nmain,basic,4,2000,5"


@pytest.mark.parametrize(
    ("layout", "station", "options", "volume"),
    [
        ("bast", "777-R2", {}, 2200),
        ("autobahn", "7777", {}, 3100),
        ("webtris", "M99/1234K", {}, 800 * 4),
        ("pems", "900001", {}, 300 * 12),
        ("tmas", "000123", {}, 123),
        ("tmas_pipes", "06-000123-N", {}, 700 + 1400),
        ("ndw", "X", {}, 1200 + 1200),
        ("tmc", "999+00001", {"design_hour_factor": 0.1, "direction_factor": 0.6}, 60000 * 0.1 * 0.6),
        ("tmc", "999P00002", {"design_hour_factor": 0.1, "direction_factor": 0.6}, 9000 * 0.1),
        ("florida", "010001", {}, 100000 * 0.09 * 0.555),
        ("california", "999-XX-R0-ahead", {"direction_factor": 0.6}, 8000 * 0.6),
        ("california", "999-XX-R1.25L-back", {"direction_factor": 0.6}, 4500),
        ("sumo", "a", {}, 400 * 4),
    ],
)
def test_the_highest_measured_volume_is_rated(layout, station, options, volume, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("data/file.txt", LAYOUTS[layout])

    result = corridor.evaluate(table(ROAD), counts=tmp_path / "download.zip", counts_at={station: "main"}, **options)
    assert result.periods["volume"].max() == pytest.approx(volume, abs=0.5)


def test_a_frame_of_an_agencys_file():
    result = corridor.evaluate(table(ROAD), counts=pd.read_csv(io.StringIO(NDW)), counts_at="main")
    assert result.periods["volume"].max() == pytest.approx(2400, abs=0.5)


def test_a_list_of_stations_may_lie_beside_the_counts(tmp_path):
    (tmp_path / "day.txt").write_text(PEMS)
    (tmp_path / "meta.txt").write_text("ID\tFwy\tDir\tAbs_PM\tType\tLanes\n900001\t99\tN\t1.5\tML\t4\n")
    result = corridor.evaluate(table(ROAD), counts=tmp_path, counts_at={"900001": "main"})
    assert result.periods["volume"].max() == pytest.approx(3600, abs=0.5)


def test_speeds_alone_give_no_letter_but_f(tmp_path):
    (tmp_path / "readings.csv").write_text(RITIS)
    result = corridor.evaluate(table(ROAD), counts=tmp_path / "readings.csv", counts_at="main")
    assert result.segments["x"].isna().all() and "no letter but F" in " ".join(str(result).split())
