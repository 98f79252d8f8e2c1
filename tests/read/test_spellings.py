"""Files as people save them give the result of the clean file."""

import datetime as dt
import gzip

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import corridor
from corridor.read.tables import delimited
from tests.helpers import assert_same, chain, refusal, table, warned

CLEAN = """\
id,name,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume,metered,hbs_type
007,Köln-Süd,basic,2,1500.5,2400,7.5,,,,
NA,Straße,merge,2,250,,,860,,1,E 1-2
12345678901,c,diverge,2,250,,,,500,,
"""
ROWS = [line.split(",") for line in CLEAN.splitlines()]


def respelt(spellings, separator=","):
    """The clean table, with some cells spelt otherwise."""
    lines = []
    for row in ROWS:
        cells = [spellings.get(cell, cell) for cell in row]
        lines.append(separator.join(cells) + "\n")

    return "".join(lines)


DECIMAL_COMMAS = {"1500.5": "1500,5", "7.5": "7,5"}
LOOSE_CASE = {"id": "ID", "heavy_pct": "Heavy PCT", "on_volume": "On-Volume", "merge": " MERGE"}
FEET = {"length_m": "Length (ft)", "1500.5": str(1500.5 / 0.3048), "250": str(250 / 0.3048)}
GERMAN_NAMES = {
    "id": "Abschnitt",
    "kind": "Art",
    "lanes": "Fahrstreifen",
    "length_m": "Länge [m]",
    "volume": "Verkehrsstärke [Kfz/h]",
    "heavy_pct": "SV-Anteil [%]",
    "merge": "Einfahrt",
    "1": "ja",
}
US_NAMES = {
    "id": "Segment ID",
    "kind": "Segment Type",
    "lanes": "Number of Lanes",
    "volume": "Volume (vph)",
    "heavy_pct": "% Trucks",
    "on_volume": "On-Ramp Volume",
    "1": "TRUE",
}
FORMS = {
    "semicolons and decimal commas": respelt(DECIMAL_COMMAS, ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "a sep line": "sep=;\n" + respelt(DECIMAL_COMMAS, ";"),
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "a title": "A 2, morning peak\n\n" + CLEAN,
    "empty rows and columns": "\n,,\n" + "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "case and spacing": respelt(LOOSE_CASE, " , "),
    "feet": respelt(FEET),
    "German names": respelt(DECIMAL_COMMAS | GERMAN_NAMES, ";"),
    "US names": respelt(US_NAMES),
    "per cent signs": respelt({"7.5": "7.5%", "1": "yes"}),
    "a comma for thousands": respelt({"2400": '"2,400"'}),
    "a point for thousands": respelt(DECIMAL_COMMAS | {"2400": "2.400"}, ";"),
    "a space for thousands": respelt({"2400": "2 400"}),
    "a loose type": respelt({"E 1-2": "e1-2"}),
}


def evaluate_file(tmp_path, content, name="network.csv", **options):
    if isinstance(content, str):
        content = content.encode()

    (tmp_path / name).write_bytes(content)
    return corridor.evaluate(tmp_path / name, options=corridor.FileOptions(**options))


def assert_like_the_clean_file(result, tmp_path):
    segments = result.segments
    clean_segments = evaluate_file(tmp_path, CLEAN, "clean.csv").segments
    assert_same(segments, clean_segments, ["volume", "heavy_pct", "x", "length_m"])

    assert list(segments["id"]) == ["007", "NA", "12345678901"]
    assert segments["name"].iloc[0] == "Köln-Süd"
    assert list(segments["volume"]) == [2400, 3260, 3260]
    assert "metered" in segments.loc["NA", "notes"]


def one_ramp():
    """A network whose only segment has the id 0."""
    return chain({"kind": "ramp", "lanes": 1})


@pytest.mark.parametrize("form", FORMS)
def test_text_files(form, tmp_path):
    assert_like_the_clean_file(evaluate_file(tmp_path, FORMS[form]), tmp_path)


def test_a_packed_file(tmp_path):
    result = evaluate_file(tmp_path, gzip.compress(CLEAN.encode()), "network.csv.gz")
    assert_like_the_clean_file(result, tmp_path)


def test_a_code_page_is_guessed_aloud_and_can_be_stated(tmp_path):
    czech = respelt({"c": "Přerov-Čechy"}).encode("cp1250")

    guessed = evaluate_file(tmp_path, czech)
    assert guessed.segments["name"].iloc[2] == "Přerov-Čechy"
    assert warned(guessed, "--encoding")

    assert not evaluate_file(tmp_path, czech, encoding="cp1250").warnings


def test_one_broken_row_in_utf8_is_named(tmp_path):
    content = CLEAN.encode().replace(b",c,", b",\xe4,")
    assert "row 4 is not" in refusal(evaluate_file, tmp_path, content)


def as_typed_into_a_sheet(cell):
    if cell.replace(".", "").isdigit():
        return float(cell)

    return cell or None


def write_workbook(path, *titles):
    """A sheet of prose, and the table under a heading on each of these sheets."""
    book = openpyxl.Workbook()
    book.active.append(["Read me"])

    for title in titles:
        sheet = book.create_sheet(title)
        for row in [["Project 12"], [], *ROWS]:
            sheet.append([as_typed_into_a_sheet(cell) for cell in row])

        # The id 007 is the number 7, the heavy share is a fraction shown as 7.5%, and `metered` is TRUE.
        sheet["A4"].number_format = "000"
        sheet["G4"] = 0.075
        sheet["G4"].number_format = "0.0%"
        sheet["J5"] = True

    book.save(path)
    return path


def test_workbooks(tmp_path):
    one_table = write_workbook(tmp_path / "one.xlsx", "Netz")
    assert_like_the_clean_file(corridor.evaluate(one_table), tmp_path)

    two_tables = write_workbook(tmp_path / "two.xlsx", "2030", "2040")
    assert "--layer" in refusal(corridor.evaluate, two_tables)
    assert_like_the_clean_file(corridor.evaluate(f"{two_tables}#2040"), tmp_path)
    assert "no sheet '2050'" in refusal(corridor.evaluate, f"{two_tables}#2050")


def line_in_two_parts_with_heights(start_m, end_m):
    middle = ((start_m + end_m) / 2, 0, 6)
    return shapely.MultiLineString([[(start_m, 0, 5), middle], [middle, (end_m, 0, 7)]])


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet"])
def test_layers_with_z_parts_short_names_and_a_crs_in_feet(suffix, tmp_path):
    rows = table("""
        id,kind,lanes,volume,on_volume,on_heavy_pct,off_volume,speed_limit_kmh
        a,basic,2,2400,,,,120
        b,merge,2,,700,20,,
        c,diverge,2,,,,500,
    """)
    lines = [line_in_two_parts_with_heights(*ends) for ends in [(0, 1500), (1500, 1750), (1750, 2000)]]
    in_metres = geopandas.GeoDataFrame(rows, geometry=lines, crs="+proj=aeqd +lat_0=40 +lon_0=-84")
    in_ohio_feet = in_metres.to_crs(3735)

    path = tmp_path / f"roads{suffix}"
    if suffix == ".parquet":
        in_ohio_feet.to_parquet(path)
    else:
        in_ohio_feet.to_file(path)

    segments = corridor.evaluate(path).segments
    expected = corridor.evaluate(rows.assign(length_m=[1500, 250, 250])).segments
    assert list(segments["length_m"]) == pytest.approx([1500, 250, 250], abs=0.01)
    assert list(segments["x"]) == pytest.approx(list(expected["x"]), abs=1e-5)


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("2025-03-14T07:00:00", "2025-03-14T07:15:00"),
        ("14.03.2025 07:00", "14.03.2025 07:15"),
        ("3/14/2025 7:00 AM", "3/14/2025 7:15 AM"),
        ("14/03/25 07:00", "14/03/25 07:15"),
        ("14 Mar 2025 07:00", "14 Mar 2025 07:15"),
        ("2025-03-14 07:00-07:15", "2025-03-14 07:15-07:30"),
        (dt.datetime(2025, 3, 14, 7), dt.datetime(2025, 3, 14, 7, 15)),
        (45730.291667, 45730.302083),
    ],
)
def test_dates_and_times(earlier, later):
    demand = table(f"period,0\n{later},200\n{earlier},100")
    periods = corridor.evaluate(one_ramp(), demand, per_period=True).periods

    assert list(periods["period"]) == ["2025-03-14 07:00", "2025-03-14 07:15"]
    assert list(periods["volume"]) == [400, 800]


def test_an_ambiguous_date_names_the_option_that_settles_it():
    demand = table("period,0\n02/04/2014 07:00,1\n02/04/2014 08:00,2")
    assert "--date-order" in refusal(corridor.evaluate, one_ramp(), demand)

    result = corridor.evaluate(one_ramp(), demand, options=corridor.FileOptions(date_order="mdy"))
    assert result.weakest["period"].startswith("2014-02-04")


def test_an_ambiguous_unit_names_the_headers_that_settle_it(tmp_path):
    content = respelt({"length_m": "Length"})
    assert "length_m or length_km" in refusal(evaluate_file, tmp_path, content)
    assert_like_the_clean_file(evaluate_file(tmp_path, content, columns={"length_m": "Length"}), tmp_path)


def test_an_ambiguous_decimal_mark_names_the_option_that_settles_it(tmp_path):
    both_marks = "id\tkind\tlanes\tlength_m\tvolume\na\tbasic\t2\t1.500\t2400\nb\tbasic\t2\t1,500\t\n"
    assert "--decimal" in refusal(evaluate_file, tmp_path, both_marks)
    assert list(evaluate_file(tmp_path, both_marks, decimal=",").segments["length_m"]) == [1500, 1.5]


@pytest.mark.parametrize(
    ("content", "volumes"),
    [
        ("period,0\n1,1200\n2,950.5\n", [1200, 950.5]),
        ("period;0\n1;1.200\n2;950\n", [1200, 950]),
        ("period;0\n1;1200,5\n2;9\n", [1200.5, 9]),
    ],
)
def test_a_large_file_takes_the_same_spellings(content, volumes, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE", 0)
    (tmp_path / "demand.csv").write_text(content)

    assert list(corridor.evaluate(one_ramp(), tmp_path / "demand.csv").periods["volume"]) == volumes


def test_an_empty_column_of_the_road_keeps_out_no_alias():
    road = pd.DataFrame({"id": ["a"], "kind": "basic", "lanes": 2, "length_m": 3000, "volume": 3000, "heavy_pct": 10})
    with_both = corridor.evaluate(road.assign(grade_pct=None, Steigung=5))

    assert with_both.weakest["x"] == corridor.evaluate(road.assign(grade_pct=5)).weakest["x"]
    assert with_both.weakest["x"] > corridor.evaluate(road).weakest["x"] and with_both.warnings == []


@pytest.mark.parametrize("segment_id", ["start", "end", "hour"])
def test_the_only_entry_may_have_the_name_of_a_time(segment_id):
    road = pd.DataFrame({"id": [segment_id], "kind": "basic", "lanes": 2, "length_m": 500})
    demand = pd.DataFrame({"period": ["07:00", "08:00"], segment_id: [3000, 2000]})
    assert list(corridor.evaluate(road, demand).periods["volume"]) == [3000, 2000]
