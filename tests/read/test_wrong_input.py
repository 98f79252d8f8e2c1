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
    (tmp_path / f"wrong{suffix}").write_bytes(content)
    assert f"wrong{suffix}" in refusal(corridor.evaluate, tmp_path / f"wrong{suffix}")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".parquet", ".graphml"])
def test_cut_off_files_are_named(suffix, tmp_path):
    path = tmp_path / f"cut{suffix}"
    corridor.evaluate(corridor.sample("trumpet")).write(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert f"cut{suffix}" in refusal(corridor.evaluate, path)


def test_missing_things(tmp_path):
    assert "no such file" in refusal(corridor.evaluate, tmp_path / "none.csv")
    assert "without link.csv" in refusal(corridor.evaluate, tmp_path)
    assert "Cannot read a int" in refusal(corridor.evaluate, 5)
    assert "no column 'lanes'" in refusal(corridor.evaluate, table(SMALL).drop(columns="lanes"))
    assert "no rows" in refusal(corridor.evaluate, table(SMALL)[:0])
    assert "fit no form of demand" in refusal(corridor.evaluate, table(SMALL), table("a,b\n1,2"))
    corridor.evaluate(corridor.sample("trumpet")).write(tmp_path / "los.gpkg")
    assert "no layer 'roads'" in refusal(corridor.evaluate, f"{tmp_path}/los.gpkg#roads")


@pytest.mark.parametrize(
    ("limit", "text"),
    [("TABLE_BYTES", "bytes"), ("SEGMENTS", "segments"), ("PERIODS", "periods"), ("COLUMNS", "columns")],
)
def test_limits(limit, text, monkeypatch):
    corridor.evaluate(table(SMALL))  # Reads the built-in tables.
    monkeypatch.setattr(f"corridor.limits.{limit}", 5)
    message = refusal(corridor.evaluate, corridor.sample("corridor"), corridor.sample("corridor.day"))
    assert f"more than the limit of 5 {text}" in message


def test_files_that_unpack_too_far_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("corridor.limits.UNPACKED_BYTES", 1_000_000)
    (tmp_path / "big.csv.gz").write_bytes(gzip.compress(b"a" * 9_000_000))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"a" * 9_000_000)
    for name in ("big.csv.gz", "big.xlsx"):
        assert "1,000,000 bytes unpacked" in refusal(corridor.evaluate, tmp_path / name)


JUNK = ["", "-1", "0", "1e308", "1e-300", "nan", "inf", "x", '"', "1,5", "100", "16", "1000000", "٣", "2025-01-01"]
JUNK += ["merge", "weave", "ramp", "diverge", "E-in", "west", "=1+1", "POINT (1 2)", "LINESTRING (0 0, 0 0)"]


def damaged(text, random):
    rows = [line.split(",", 13) for line in text.splitlines()]
    for _ in range(random.integers(1, 4)):
        r, other = random.integers(len(rows), size=2)
        c = random.integers(len(rows[r]))
        match random.integers(7):
            case 0:
                rows.insert(r, rows[other].copy())
            case 1:
                rows = [row for k, row in enumerate(rows) if k != r]
            case 2:
                rows = [row[:c] + row[c + 1 :] or [""] for row in rows]
            case 3:
                rows[r][c] = rows[other][c % len(rows[other])]
            case _:
                rows[r][c] = random.choice(JUNK)
    return "\n".join(map(",".join, rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("network", "demand", "role"),
    [("trumpet", None, None), ("corridor", None, None), ("corridor", "corridor.day", "demand"),
     ("cloverleaf", "cloverleaf.movements", "demand"), ("corridor", "corridor.day", "counts")],
)  # fmt: skip
def test_damaged_tables_give_a_result_or_a_clear_error(network, demand, role, tmp_path):
    random, path, outcomes = np.random.default_rng(7), tmp_path / "damaged.csv", set()
    text = corridor.sample(demand or network).read_text()
    for k in range(25 if role == "counts" else 120):
        path.write_text(damaged(text, random), encoding="utf-8")
        inputs = {"graph": corridor.sample(network), role: path} if demand else {"graph": path}
        try:
            result = corridor.evaluate(**inputs, method=["hbs", "hcm"][k % 2])
        except corridor.CorridorError:
            outcomes.add("error")
        else:
            assert np.isfinite(result.segments["x"]).all() and (result.segments["volume"] >= 0).all()
            assert result.weakest["id"] in repr(result)
            outcomes.add("result")
    assert outcomes == {"error", "result"}
