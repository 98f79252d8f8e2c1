"""Missing, damaged and oversized files get a clear error, and never a traceback."""

import gzip
import zipfile

import numpy as np
import pytest

import corridor
from tests.helpers import SMALL, refusal, table

SUFFIXES = [".csv", ".xlsx", ".gpkg", ".geojson", ".shp", ".fgb", ".parquet", ".graphml", ".osm", ".osm.pbf", ".csv.gz"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("content", [b"", np.random.default_rng(1).bytes(3000)], ids=["empty", "binary"])
def test_empty_and_binary_files_are_named(suffix, content, tmp_path):
    path = tmp_path / f"wrong{suffix}"
    path.write_bytes(content)

    assert path.name in refusal(corridor.evaluate, path)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".parquet", ".graphml"])
def test_cut_off_files_are_named(suffix, tmp_path):
    path = tmp_path / f"cut{suffix}"
    corridor.evaluate(corridor.sample("trumpet")).write(path)

    content = path.read_bytes()
    path.write_bytes(content[: len(content) // 2])

    assert path.name in refusal(corridor.evaluate, path)


def test_missing_files_and_layers(tmp_path):
    assert "no such file" in refusal(corridor.evaluate, tmp_path / "none.csv")
    assert "without link.csv" in refusal(corridor.evaluate, tmp_path)
    assert "Cannot read a int" in refusal(corridor.evaluate, 5)

    corridor.evaluate(corridor.sample("trumpet")).write(tmp_path / "los.gpkg")
    assert "no layer 'roads'" in refusal(corridor.evaluate, f"{tmp_path}/los.gpkg#roads")


def test_missing_columns_and_rows():
    assert "no column 'lanes'" in refusal(corridor.evaluate, table(SMALL).drop(columns="lanes"))
    assert "no rows" in refusal(corridor.evaluate, table(SMALL).head(0))
    assert "fit no form of demand" in refusal(corridor.evaluate, table(SMALL), table("a,b\n1,2"))


@pytest.mark.parametrize(
    ("limit", "counted"),
    [("TABLE_BYTES", "bytes"), ("SEGMENTS", "segments"), ("PERIODS", "periods"), ("COLUMNS", "columns")],
)
def test_limits(limit, counted, monkeypatch):
    # The built-in tables must be read before the limit is lowered.
    corridor.evaluate(table(SMALL))
    monkeypatch.setattr(f"corridor.limits.{limit}", 5)

    message = refusal(corridor.evaluate, corridor.sample("corridor"), corridor.sample("corridor.day"))
    assert f"more than the limit of 5 {counted}" in message


def test_files_that_unpack_too_far_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("corridor.limits.UNPACKED_BYTES", 1_000_000)
    content = b"a" * 9_000_000

    (tmp_path / "big.csv.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)

    for name in ("big.csv.gz", "big.xlsx"):
        assert "1,000,000 bytes unpacked" in refusal(corridor.evaluate, tmp_path / name)


JUNK = ["", "-1", "0", "1e308", "1e-300", "nan", "inf", "x", '"', "1,5", "100", "16", "1000000", "٣", "2025-01-01"]
JUNK += ["merge", "weave", "ramp", "diverge", "E-in", "west", "=1+1", "POINT (1 2)", "LINESTRING (0 0, 0 0)"]

SLIPS = ["repeat a row", "drop a row", "drop a column", "copy a cell", "junk", "junk", "junk"]

CELLS_BEFORE_GEOMETRY = 13
"""The samples' geometry has commas of its own, and is kept in one piece."""


def make_a_slip(rows, random):
    row, other_row = random.integers(len(rows), size=2)
    column = random.integers(len(rows[row]))
    slip = SLIPS[random.integers(len(SLIPS))]

    if slip == "repeat a row":
        rows.insert(row, rows[other_row].copy())
    elif slip == "drop a row":
        del rows[row]
    elif slip == "drop a column":
        for cells in rows:
            del cells[column : column + 1]
            if not cells:
                cells.append("")
    elif slip == "copy a cell":
        rows[row][column] = rows[other_row][column % len(rows[other_row])]
    else:
        rows[row][column] = random.choice(JUNK)


def damaged(text, random):
    """A table with one to three slips in it."""
    rows = [line.split(",", CELLS_BEFORE_GEOMETRY) for line in text.splitlines()]
    for _ in range(random.integers(1, 4)):
        make_a_slip(rows, random)

    return "\n".join(",".join(cells) for cells in rows)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("network", "damaged_sample", "argument", "tries"),
    [
        ("trumpet", "trumpet", "graph", 120),
        ("corridor", "corridor", "graph", 120),
        ("corridor", "corridor.day", "demand", 120),
        ("cloverleaf", "cloverleaf.movements", "demand", 120),
        ("corridor", "corridor.day", "counts", 25),
    ],
)
def test_damaged_tables_give_a_result_or_a_clear_error(network, damaged_sample, argument, tries, tmp_path):
    random = np.random.default_rng(7)
    text = corridor.sample(damaged_sample).read_text()
    path = tmp_path / "damaged.csv"

    inputs = {"graph": corridor.sample(network)}
    inputs[argument] = path

    outcomes = set()
    for attempt in range(tries):
        path.write_text(damaged(text, random), encoding="utf-8")
        method = "hcm" if attempt % 2 else "hbs"
        try:
            result = corridor.evaluate(**inputs, method=method)
        except corridor.CorridorError:
            outcomes.add("error")
            continue

        outcomes.add("result")
        assert np.isfinite(result.segments["x"]).all()
        assert (result.segments["volume"] >= 0).all()
        assert result.weakest["id"] in repr(result)

    assert outcomes == {"error", "result"}
