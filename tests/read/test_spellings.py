"""Files as people save them give the result of the clean file."""

import datetime as dt
import gzip

import geopandas
import openpyxl
import pytest
import shapely

import corridor
from tests.helpers import assert_same, chain, refusal, table, warned

ROWS = [
    [
        "id",
        "name",
        "kind",
        "lanes",
        "length_m",
        "volume",
        "heavy_pct",
        "on_volume",
        "off_volume",
        "metered",
        "hbs_type",
    ],
    ["007", "Köln-Süd", "basic", "2", "1500.5", "2400", "7.5", "", "", "", ""],
    ["NA", "Straße", "merge", "2", "250", "", "", "860", "", "1", "E 1-2"],
    ["12345678901", "c", "diverge", "2", "250", "", "", "", "500", "", ""],
]


def text(separator=",", end="\n", **spellings):
    """The table, with some cells spelt otherwise. A keyword is the clean cell without its dots and spaces."""
    rows = [
        [spellings.get("_" + cell.replace(".", "").replace(" ", "").replace("-", ""), cell) for cell in row]
        for row in ROWS
    ]
    return "".join(separator.join(row) + end for row in rows)


GERMAN = {"_15005": "1500,5", "_75": "7,5"}
FORMS = {
    "semicolons and decimal commas": text(";", **GERMAN),
    "tabs": text("\t"),
    "a sep line": "sep=;\n" + text(";", **GERMAN),
    "UTF-8 with a mark": text().encode("utf-8-sig"),
    "UTF-16": text("\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-le"),
    "Windows-1252": text().encode("cp1252"),
    "Windows line ends": text(end="\r\n"),
    "old Mac line ends": text(end="\r"),
    "no last line end": text().strip(),
    "a title": "A 2, morning peak\n\n" + text(),
    "empty rows and columns": "\n,,\n" + "".join(f",{line},,\n,,,\n" for line in text().splitlines()),
    "case and spacing": text(" , ", _id="ID", _heavy_pct="Heavy PCT", _on_volume="On-Volume", _merge=" MERGE"),
    "feet": text(_length_m="Length (ft)", _15005=str(1500.5 / 0.3048), _250=str(250 / 0.3048)),
    "German names": text(";", **GERMAN, _id="Abschnitt", _kind="Art", _lanes="Fahrstreifen", _length_m="Länge [m]",
                         _volume="Verkehrsstärke [Kfz/h]", _heavy_pct="SV-Anteil [%]", _merge="Einfahrt", _1="ja"),
    "US names": text(_id="Segment ID", _kind="Segment Type", _lanes="Number of Lanes", _volume="Volume (vph)",
                     _heavy_pct="% Trucks", _on_volume="On-Ramp Volume", _1="TRUE"),
    "per cent signs": text(_75="7.5%", _1="yes"),
    "a comma for thousands": text(_2400='"2,400"'),
    "a point for thousands": text(";", **GERMAN, _2400="2.400"),
    "a space for thousands": text(_2400="2 400"),
    "a loose type": text(_E12="e1-2"),
}  # fmt: skip


def read(tmp_path, content, name="network.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return corridor.evaluate(tmp_path / name, options=corridor.FileOptions(**options))


def assert_clean(found, tmp_path):
    assert_same(found, read(tmp_path, text(), "clean.csv").segments, ["volume", "heavy_pct", "x", "length_m"])
    assert list(found["id"]) == ["007", "NA", "12345678901"] and found["name"].iloc[0] == "Köln-Süd"
    assert list(found["volume"]) == [2400, 3260, 3260] and "metered" in found.loc["NA", "notes"]


@pytest.mark.parametrize("form", FORMS)
def test_text_files(form, tmp_path):
    assert_clean(read(tmp_path, FORMS[form]).segments, tmp_path)


def test_a_packed_file(tmp_path):
    assert_clean(read(tmp_path, gzip.compress(text().encode()), "network.csv.gz").segments, tmp_path)


def test_a_code_page_is_guessed_aloud_and_can_be_stated(tmp_path):
    czech = text(_c="Přerov-Čechy").encode("cp1250")
    guessed = read(tmp_path, czech)
    assert guessed.segments["name"].iloc[2] == "Přerov-Čechy" and warned(guessed, "--encoding")
    assert not read(tmp_path, czech, encoding="cp1250").warnings
    assert "row 4 is not" in refusal(read, tmp_path, text().encode().replace(b",c,", b",\xe4,"))


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title in sheets:
        sheet = book.create_sheet(title)
        for row in [["Project 12"], [], *ROWS]:
            sheet.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
        sheet["A4"].number_format, sheet["G4"].number_format, sheet["G4"], sheet["J5"] = "000", "0.0%", 0.075, True
    book.save(path)
    return path


def test_workbooks(tmp_path):
    assert_clean(corridor.evaluate(workbook(tmp_path / "one.xlsx", "Netz")).segments, tmp_path)
    two = workbook(tmp_path / "two.xlsx", "2030", "2040")
    assert "--layer" in refusal(corridor.evaluate, two)
    assert_clean(corridor.evaluate(f"{two}#2040").segments, tmp_path)
    assert "no sheet '2050'" in refusal(corridor.evaluate, f"{two}#2050")


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet"])
def test_layers_with_z_parts_short_names_and_a_crs_in_feet(suffix, tmp_path):
    ends = [(0, 1500), (1500, 1750), (1750, 2000)]
    lines = [
        shapely.MultiLineString([[(a, 0, 5), ((a + b) / 2, 0, 6)], [((a + b) / 2, 0, 6), (b, 0, 7)]]) for a, b in ends
    ]
    rows = table(
        "id,kind,lanes,volume,on_volume,on_heavy_pct,off_volume,speed_limit_kmh\na,basic,2,2400,,,,120\nb,merge,2,,700,20,,\nc,diverge,2,,,,500,"
    )
    frame = geopandas.GeoDataFrame(rows, geometry=lines, crs="+proj=aeqd +lat_0=40 +lon_0=-84").to_crs(3735)
    (frame.to_parquet if suffix == ".parquet" else frame.to_file)(tmp_path / f"roads{suffix}")
    found, expected = (
        corridor.evaluate(tmp_path / f"roads{suffix}").segments,
        corridor.evaluate(rows.assign(length_m=[1500, 250, 250])).segments,
    )
    assert list(found["length_m"]) == pytest.approx([1500, 250, 250], abs=0.01)
    assert list(found["x"]) == pytest.approx(list(expected["x"]), abs=1e-5)


@pytest.mark.parametrize(
    "times",
    [
        ("2025-03-14T07:00:00", "2025-03-14T07:15:00"), ("14.03.2025 07:00", "14.03.2025 07:15"),
        ("3/14/2025 7:00 AM", "3/14/2025 7:15 AM"), ("14/03/25 07:00", "14/03/25 07:15"),
        ("14 Mar 2025 07:00", "14 Mar 2025 07:15"), ("2025-03-14 07:00-07:15", "2025-03-14 07:15-07:30"),
        (dt.datetime(2025, 3, 14, 7), dt.datetime(2025, 3, 14, 7, 15)), (45730.291667, 45730.302083),
    ],
)  # fmt: skip
def test_dates_and_times(times):
    demand = table("period,0\n{1},200\n{0},100".format(*times))
    found = corridor.evaluate(chain({"kind": "ramp", "lanes": 1}), demand, per_period=True).periods
    assert list(found["period"]) == ["2025-03-14 07:00", "2025-03-14 07:15"] and list(found["volume"]) == [400, 800]


def test_what_is_ambiguous_names_the_option_that_settles_it(tmp_path):
    ramp, dates = chain({"kind": "ramp", "lanes": 1}), table("period,0\n02/04/2014 07:00,1\n02/04/2014 08:00,2")
    assert "--date-order" in refusal(corridor.evaluate, ramp, dates)
    assert (
        corridor.evaluate(ramp, dates, options=corridor.FileOptions(date_order="mdy")).weakest["period"][:10]
        == "2014-02-04"
    )
    assert "length_m or length_km" in refusal(read, tmp_path, text(_length_m="Length"))
    assert_clean(read(tmp_path, text(_length_m="Length"), columns={"length_m": "Length"}).segments, tmp_path)
    mixed = "id\tkind\tlanes\tlength_m\tvolume\na\tbasic\t2\t1.500\t2400\nb\tbasic\t2\t1,500\t\n"
    assert "--decimal" in refusal(read, tmp_path, mixed)
    assert list(read(tmp_path, mixed, decimal=",").segments["length_m"]) == [1500, 1.5]


def test_a_large_file_takes_the_same_spellings(tmp_path, monkeypatch):
    monkeypatch.setattr("corridor.read.delimited.LARGE", 0)
    ramp = chain({"kind": "ramp", "lanes": 1})
    for rows, expected in (
        ("1,1200\n2,950.5", [1200, 950.5]),
        ("1;1.200\n2;950", [1200, 950]),
        ("1;1200,5\n2;9", [1200.5, 9]),
    ):
        (tmp_path / "demand.csv").write_text(f"period{rows[1]}0\n{rows}\n")
        assert list(corridor.evaluate(ramp, tmp_path / "demand.csv").periods["volume"]) == expected
