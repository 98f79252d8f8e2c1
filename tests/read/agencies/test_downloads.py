"""Agencies' files as they are packed, saved again or damaged."""

import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from corridor import limits
from corridor.errors import CorridorError, Log
from corridor.read.counts.agencies import text_sheet
from corridor.read.counts.agencies.archives import files_in
from corridor.read.counts.agencies.detect import read_agency_file, read_agency_frame
from corridor.read.tables.table import FileOptions
from tests.read.agencies.made_up_files import BAST, FLORIDA, LAYOUTS, NDW, PEMS, SUMO, read_path


def rows_of(text):
    delimiter = max(";,|", key=text.splitlines()[0].count)
    return list(csv.reader(io.StringIO(text), delimiter=delimiter))


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_typed(cell):
    """What a spreadsheet makes of a cell."""
    try:
        return float(cell) if len(cell) < 15 else cell
    except ValueError:
        return cell or None


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)

    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)

    return content.getvalue()


def with_point_zero(cell):
    return f"{cell.strip()}.0" if cell.strip().isdigit() else cell


def german(cell):
    return cell.replace(".", ",") if isinstance(as_typed(cell), float) else cell


SAVED_AS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": lambda text: zipped({"a/b/data.txt": text, "__MACOSX/a/._data.txt": "x", "README.txt": "x", "a.pdf": "x"}),
    "bom and crlf": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "empty rows": lambda text: "\n" + text + "\n\n",
    "a title": lambda text: text if text.startswith("3") else "Exported today\n" + text,
    "point zero": lambda text: written([map(with_point_zero, row) for row in rows_of(text)]),
    "no last line end": lambda text: text.rstrip("\n"),
    "upper case": lambda text: text.upper(),
    "quoted": lambda text: written(rows_of(text), quoting=csv.QUOTE_ALL),
    "german": lambda text: written([map(german, row) for row in rows_of(text)], delimiter=";"),
    "unicode text": lambda text: written(rows_of(text), delimiter="\t").encode("utf-16"),
    "workbook": lambda text: workbook([[as_typed(cell) for cell in row] for row in rows_of(text)]),
    "workbook of one column": lambda text: workbook([[line] for line in text.splitlines()]),
}


def assert_same(readings, expected):
    for field in ("station", "start", "minutes", "vehicles", "heavy_vehicles", "speed_kmh", "quality"):
        np.testing.assert_array_equal(getattr(readings, field), getattr(expected, field), err_msg=field)


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_reads_the_same_however_it_is_saved(read, layout, form):
    text = LAYOUTS[layout]
    assert_same(read(SAVED_AS[form](text)), read(text))


def test_a_frame_reads_as_its_file_does(read):
    frame = pd.read_csv(io.StringIO(NDW), parse_dates=["start_meetperiode"])
    assert_same(read_agency_frame(frame, "the table", FileOptions(), Log()), read(NDW))


@pytest.mark.parametrize("spelling", ['"100,000"', "100.000", "100 000", "100'000", '"100,000.0"'])
def test_marks_for_thousands(read, spelling):
    assert read(FLORIDA.replace(",100000,", f",{spelling},")).vehicles[0] == 100_000


def test_three_decimals_are_no_thousands(read):
    assert read("Detector;Time;qPKW\na;0;143.000\na;15;120.000\n").vehicles.tolist() == [143, 120]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SUMO.replace("310", "31O"), "download.txt, row 4, column 'qPKW': '31O' is not a number"),
        (SUMO.replace("a;450", "\na;;450"), "row 4 has more cells"),
        (SUMO + "a;480;1;1;1;1\na;487;1;1;1;1\n", "'487' is not in the steps of 15 minutes"),
        (SUMO + "a;480;1;1;1;1\na;495;1;1;1;1\nb;0;1;1;1;1\nb;60;1;1;1;1\nb;120;1;1;1;1\n", "'b' is not a detector"),
        (NDW.replace("rijstrook_rijbaan", "other"), "without 'rijstrook_rijbaan'"),
        (SUMO[:-13], "looks cut off"),
        (SUMO.splitlines()[0], "has a header but no rows"),
        (BAST.replace("240305", "240230"), "'240230' is not a date"),
        (gzip.compress(PEMS.encode())[:-20], "damaged, cut off"),
    ],
)
def test_damage_is_named(read, text, message):
    with pytest.raises(CorridorError, match=message):
        read(text)


def test_a_large_file_is_read_in_pieces_with_progress(read, tmp_path, monkeypatch):
    whole = read(PEMS)
    monkeypatch.setattr(text_sheet, "PIECE_BYTES", 200)

    shares = []
    with files_in(tmp_path / "download.txt") as (file,):
        assert_same(read_agency_file(file, FileOptions(), Log(), lambda step, share: shares.append(share)), whole)

    assert len(shares) > 1 and shares == sorted(shares) and shares[-1] == 1


def test_a_folder_with_archives(tmp_path):
    (tmp_path / "year" / ".git").mkdir(parents=True)
    (tmp_path / "year" / ".git" / "config").write_text("x")
    (tmp_path / "year" / "a.csv").write_text(SUMO)
    (tmp_path / "year" / "b.zip").write_bytes(zipped({"../../c.csv": BAST, "d.zip": zipped({"e.csv": NDW})}))

    with files_in(tmp_path / "year") as files:
        assert [file.name for file in files] == ["year/a.csv", "year/b.zip/c.csv", "year/b.zip/d.zip/e.csv"]
        assert [file.path.read_text() for file in files] == [SUMO, BAST, NDW]

    assert [file.path.exists() for file in files] == [True, False, False]


def test_an_archive_without_data(read):
    with pytest.raises(CorridorError, match="holds no file of data"):
        read(zipped({"readme.txt": "x"}))


@pytest.mark.parametrize("form", ["gzip", "zip", "workbook"])
def test_the_limit_on_unpacked_bytes(form, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    (tmp_path / "packed").write_bytes(SAVED_AS[form](NDW))
    with pytest.raises(CorridorError, match="limit of 100 bytes unpacked"):
        read_path(tmp_path / "packed")
