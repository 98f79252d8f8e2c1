"""Workbooks and layers, read as their formats mean them."""

import json
import zipfile

import geopandas
import openpyxl
import pytest
import shapely

import corridor
from tests.helpers import SMALL, refusal, table, warned

HEADER = ["id", "kind", "lanes", "length_m", "volume", "heavy_pct", "grade_pct"]
UPHILL = [
    HEADER,
    ["a", "basic", 2, 1500, 2900, 10, 5],
    ["b", "basic", 2, 1500],
    ["c", "basic", 2, 1500],
]


def workbook(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)

    book.save(path)
    return path


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    assert old.encode() in parts[part]
    parts[part] = parts[part].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def column(graph, name):
    return [cells.get(name) for cells in graph.nodes.values()]


def has_warning(graph, text):
    return any(text in warning for warning in graph.graph["warnings"])


# Merged cells


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    result = corridor.evaluate(workbook(tmp_path / "a.xlsx", UPHILL, ["G2:G4", "E2:E3"]))

    assert list(result.segments["grade_pct"]) == [5, 5, 5]
    assert list(result.segments["volume"]) == [2900, 2900, 2900]
    assert list(result.segments["los"]) == ["E", "E", "E"]
    assert warned(result, "G2:G4")


def test_a_value_that_a_merged_cell_covers_does_not_count(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [*UPHILL[:2], ["b", "basic", 2, 1500, None, None, 1]])
    merged = '</sheetData><mergeCells><mergeCell ref="G2:G1048576"/></mergeCells>'
    rewrite(path, "xl/worksheets/sheet1.xml", "</sheetData>", merged)

    assert column(corridor.read_network(path), "grade_pct") == [5, 5]


def test_a_merged_id_holds_for_its_periods(tmp_path):
    rows = [["id", "period", "volume"], ["west", "am", 1000], [None, "pm", 2000]]
    result = corridor.evaluate(table(SMALL), workbook(tmp_path / "a.xlsx", rows, ["A2:A3"]))

    assert list(result.periods.query("id == 'west'")["volume"]) == [1000, 2000]


def test_a_row_that_is_merged_throughout_is_one_row(tmp_path):
    rows = [UPHILL[0], UPHILL[1], [], UPHILL[2]]
    graph = corridor.read_network(workbook(tmp_path / "a.xlsx", rows, [f"{letter}2:{letter}3" for letter in "ABCDEFG"]))

    assert list(graph) == ["a", "b"]
    assert graph.graph["warnings"] == []


def test_a_cell_merged_over_columns_is_named(tmp_path):
    graph = corridor.read_network(workbook(tmp_path / "a.xlsx", UPHILL, ["F2:G2"]))

    assert has_warning(graph, "F2:G2 count only in their first column")


@pytest.mark.parametrize("first_columns_are_merged", [True, False])
def test_a_header_of_two_rows_is_read_as_one(first_columns_are_merged, tmp_path):
    names = ["id", "kind", "lanes"]
    rows = [
        ["Made-up road"],
        [*(names if first_columns_are_merged else [None] * 3), "Length", "Mainline", "On-ramp"],
        [*([None] * 3 if first_columns_are_merged else names), "[km]", "volume", "volume", "trucks"],
        ["a", "basic", 2, 1.5, 2400],
        ["b", "merge", 2, 0.25, None, 700, 20],
    ]
    merged = ["A1:G1", "F2:G2", *(["A2:A3", "B2:B3", "C2:C3"] if first_columns_are_merged else [])]
    graph = corridor.read_network(workbook(tmp_path / "a.xlsx", rows, merged))

    assert graph.nodes["a"] == {"kind": "basic", "lanes": 2, "length_m": 1500, "volume": 2400}
    assert graph.nodes["b"] == {"kind": "merge", "lanes": 2, "length_m": 250, "on_volume": 700, "on_heavy_pct": 20}


def test_a_header_and_its_cells_may_be_two_columns_wide(tmp_path):
    rows = [["id", None, "kind", "lanes", "length_m"], ["a", None, "basic", 2, 900]]
    graph = corridor.read_network(workbook(tmp_path / "a.xlsx", rows, ["A1:B1", "A2:B2"]))

    assert dict(graph.nodes) == {"a": {"kind": "basic", "lanes": 2, "length_m": 900}}
    assert graph.graph["warnings"] == []


# Formulas, errors and what is hidden


def with_formula(path, stored, settings):
    workbook(path, [HEADER, ["a", "basic", 2, 1500, "=600+600"]])
    with zipfile.ZipFile(path) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml").decode()

    no_value = sheet.partition("</f>")[2].partition("</c>")[0]
    rewrite(path, "xl/worksheets/sheet1.xml", f"</f>{no_value}", f"</f><v>{stored}</v>")
    rewrite(path, "xl/workbook.xml", 'fullCalcOnLoad="1"', settings)
    return path


@pytest.mark.parametrize(
    "settings", ['fullCalcOnLoad="1"', 'fullCalcOnLoad="true"', 'calcMode="manual" calcOnSave="0"']
)
def test_a_formula_that_was_not_calculated_is_refused_or_named(settings, tmp_path):
    placeholder = with_formula(tmp_path / "a.xlsx", 0, settings)
    assert "cell E2: the formula has no stored value" in refusal(corridor.read_network, placeholder)

    graph = corridor.read_network(with_formula(tmp_path / "b.xlsx", 1200, settings))
    assert column(graph, "volume") == [1200]
    assert has_warning(graph, "E2 were not calculated")


def test_a_calculated_zero_is_a_zero(tmp_path):
    graph = corridor.read_network(with_formula(tmp_path / "a.xlsx", 0, ""))

    assert column(graph, "volume") == [0]
    assert graph.graph["warnings"] == []


def test_a_failed_look_up_is_named(tmp_path):
    row = ["a", "basic", "2", "1500", "2900", "10", "#N/A"]
    (tmp_path / "a.csv").write_text(f"{','.join(HEADER)}\n{','.join(row)}\n")

    for path in (workbook(tmp_path / "a.xlsx", [HEADER, row]), tmp_path / "a.csv"):
        assert has_warning(corridor.read_network(path), "empty cell in column 'grade_pct' (row 2)")


@pytest.mark.parametrize("hidden_title", ["old", "segments"])
def test_a_hidden_sheet_is_read_only_if_named_or_alone(hidden_title, tmp_path):
    path = workbook(tmp_path / "a.xlsx", UPHILL)
    book = openpyxl.load_workbook(path)
    book.active.title = hidden_title
    book.active.sheet_state = "hidden"
    current = book.create_sheet("current")
    book.active = current
    book.save(path)
    assert has_warning(corridor.read_network(path), f"the hidden sheet '{hidden_title}' was read")

    current.append(HEADER[:4])
    current.append(["z", "basic", 3, 1000])
    book.save(path)
    assert list(corridor.read_network(path)) == ["z"]
    assert list(corridor.read_network(f"{path}#{hidden_title}")) == ["a", "b", "c"]


def test_a_hidden_row_is_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", UPHILL)
    rewrite(path, "xl/worksheets/sheet1.xml", '<row r="3"', '<row r="3" hidden="1"')

    assert has_warning(corridor.read_network(path), "the hidden rows 3 are read")


# Layers


def shapefile(path, name, encoding):
    line = shapely.LineString([(10, 50), (10.02, 50)])
    frame = geopandas.GeoDataFrame({"id": [name], "kind": "basic", "lanes": 2}, geometry=[line], crs=4326)
    frame.to_file(path, encoding=encoding)
    return path


@pytest.mark.parametrize(
    ("name", "written_as", "option"),
    [("Černý", "cp1250", "cp1250"), ("Černý", "cp1250", None), ("Černý", "utf-8", None), ("Юг", "cp1251", "cp1251")],
)
def test_a_shapefile_that_states_no_encoding_is_read_like_text(name, written_as, option, tmp_path):
    path = shapefile(tmp_path / "a.shp", name, written_as)
    path.with_suffix(".cpg").unlink()

    assert list(corridor.read_network(path, options=corridor.FileOptions(encoding=option))) == [name]


def test_a_shapefiles_own_encoding_comes_before_the_option(tmp_path):
    path = shapefile(tmp_path / "a.shp", "Černý", "cp1250")

    assert list(corridor.read_network(path, options=corridor.FileOptions(encoding="cp1252"))) == ["Černý"]


def geojson(path, *members_and_properties):
    features = []
    for step, (members, properties) in enumerate(members_and_properties):
        line = {"type": "LineString", "coordinates": [[10 + step / 50, 50], [10 + (step + 1) / 50, 50]]}
        properties = {"kind": "basic", "lanes": 2 + step} | properties
        features.append({"type": "Feature", "geometry": line, "properties": properties} | members)

    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return corridor.read_network(path)


def test_text_in_geojson_is_not_taken_for_a_date(tmp_path):
    graph = geojson(tmp_path / "a.geojson", ({}, {"id": "10-11-12", "to": "10-11-13"}), ({}, {"id": "10-11-13"}))

    assert list(graph.edges) == [("10-11-12", "10-11-13")]


@pytest.mark.parametrize("ids", [(7, 3), (0, 1), (-1, 2.5), (7, "b")])
def test_a_features_id_may_be_a_number(ids, tmp_path):
    graph = geojson(tmp_path / "a.geojson", *[({"id": feature_id}, {}) for feature_id in ids])

    assert dict(graph.nodes(data="lanes")) == {str(ids[0]): 2, str(ids[1]): 3}


def test_a_property_comes_before_a_features_number_and_no_id_is_made_up(tmp_path):
    assert list(geojson(tmp_path / "a.geojson", ({"id": 1}, {"Segment ID": "west"}))) == ["west"]
    assert "no column 'id'" in refusal(geojson, tmp_path / "b.geojson", ({}, {}))
