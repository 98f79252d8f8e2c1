"""Workbooks, plain files and side files: nothing of the user's is lost, and our own output is simply replaced."""

import os
import shutil
from pathlib import Path

import geopandas
import matplotlib.image
import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment

import corridor
from tests.released.make_files import NETWORK_SUFFIXES
from tests.report.gis import RELEASED, USERS_NOTE, assert_refused, copy_released, folder_contents

ROAD = RELEASED / "road.csv"
TRUMPET = corridor.sample("trumpet")
INTERCHANGE = TRUMPET.with_name("interchange.osm")
WRITE_WORKBOOK = {
    "evaluate": ("evaluate", TRUMPET, "-o", "los.xlsx"),
    "compare": ("compare", TRUMPET, "--method-b", "hcm", "-o", "los.xlsx"),
    "nomograph": ("nomograph", "E 1-2", "-o", "los.xlsx"),
    "calibrate": ("calibrate", "--linear", 350, 0.3968, "-o", "los.xlsx"),
}


def copies():
    return sorted(file.name for file in Path().glob("*.old*"))


# Any format


@pytest.mark.parametrize("suffix", [suffix for suffix in NETWORK_SUFFIXES if suffix != ".gpkg"])
def test_a_result_over_a_result_needs_no_copy(command, suffix):
    copy_released("result.*")
    os.remove("result.qml")

    for network in (TRUMPET, ROAD):
        assert command("evaluate", network, "-o", f"result{suffix}")[::2] == (0, f"Wrote result{suffix}\n")

    assert copies() == []


@pytest.mark.filterwarnings("error::corridor.report.export.FileWarning")
@pytest.mark.parametrize("suffix", NETWORK_SUFFIXES)
def test_a_result_over_a_corrected_network_keeps_the_network(command, suffix):
    network = corridor.read_network(ROAD)
    corridor.write_network(network, f"roads{suffix}")
    network.nodes["east"]["lanes"] = 3
    corridor.write_network(network, f"roads{suffix}")
    assert copies() == []

    status, _, err = command("evaluate", TRUMPET, "-o", f"roads{suffix}")

    assert status == 0
    assert f"kept as roads.old1{suffix}" in err
    assert corridor.read_network(f"roads.old1{suffix}").nodes["east"]["lanes"] == 3
    assert len(corridor.read_network(f"roads{suffix}")) == 18


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx"])
def test_a_result_over_a_released_network_keeps_it(command, suffix):
    copy_released(f"network{suffix}")

    command("evaluate", TRUMPET, "-o", f"network{suffix}")

    assert Path(f"network.old1{suffix}").read_bytes() == (RELEASED / f"network{suffix}").read_bytes()


def test_an_import_in_python_keeps_a_corrected_table(tmp_path):
    path = tmp_path / "roads.csv"
    corridor.write_network(corridor.import_network(INTERCHANGE), path)
    pd.read_csv(path).assign(lanes=5).to_csv(path, index=False)

    with pytest.warns(UserWarning, match="roads.old1.csv"):
        corridor.write_network(corridor.import_network(INTERCHANGE), path)

    assert set(pd.read_csv(tmp_path / "roads.old1.csv")["lanes"]) == {5}


def test_the_python_functions_say_what_they_kept(tmp_path):
    (tmp_path / "survey.csv").write_text(USERS_NOTE)
    with pytest.warns(UserWarning, match="survey.old1.csv"):
        corridor.write_network(corridor.read_network(ROAD), tmp_path / "survey.csv")

    result = corridor.evaluate(TRUMPET)
    result.write(tmp_path / "survey.csv")

    assert "survey.old2.csv" in result.warnings[-1]
    assert (tmp_path / "survey.old1.csv").read_text() == USERS_NOTE


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb", ".parquet", ".xlsx"])
@pytest.mark.parametrize("name", ["new!los", "los;2", "Wichtig!/los", "a.zip!/los", "zip:los", "file:los?a=%20#b"])
def test_exactly_the_named_file_is_written(command, name, suffix):
    bystander = Path(f"los{suffix}")
    bystander.write_text(USERS_NOTE)
    path = Path(name + suffix)
    path.parent.mkdir(exist_ok=True)

    for network in (ROAD, TRUMPET):
        assert command("evaluate", network, "-o", path)[::2] == (0, f"Wrote {path}\n")

    assert bystander.read_text() == USERS_NOTE
    written = {file for file in Path().rglob("*") if file.is_file()} - {bystander}
    assert {file.with_suffix("") for file in written} == {Path(name)}
    assert len(corridor.read_network(path)) == 18


@pytest.mark.parametrize("name", ["LOS.SHP", "LOS.GPKG", "LOS.FGB", "LOS.XLSX"])
def test_a_suffix_in_capitals_is_kept(command, name):
    for network in (ROAD, TRUMPET):
        assert command("evaluate", network, "-o", name)[::2] == (0, f"Wrote {name}\n")

    assert name in os.listdir()
    assert len(corridor.read_network(name)) == 18


# Workbooks


@pytest.fixture(params=["marked", "released"])
def earlier_workbook(request, command):
    if request.param == "marked":
        command("evaluate", ROAD, "--demand", RELEASED / "day.csv", "--headroom", "--fixes", "-o", "los.xlsx")
    else:
        shutil.copyfile(RELEASED / "day.xlsx", "los.xlsx")


def test_our_own_workbook_is_replaced_by_every_command(command, earlier_workbook):
    for arguments in (*WRITE_WORKBOOK.values(), WRITE_WORKBOOK["evaluate"]):
        assert command(*arguments)[0] == 0

    assert os.listdir() == ["los.xlsx"]
    assert openpyxl.load_workbook("los.xlsx").sheetnames == ["segments", "bottlenecks", "assumptions", "settings"]


@pytest.mark.parametrize("title", ["my survey", "segments", "settings"])
@pytest.mark.parametrize("name", WRITE_WORKBOOK)
def test_a_users_workbook_is_refused(command, name, title):
    pd.DataFrame({"key": ["note"], "value": [USERS_NOTE]}).to_excel("los.xlsx", sheet_name=title, index=False)

    assert_refused(command, WRITE_WORKBOOK[name], f"did not write ({title})")


@pytest.mark.parametrize("title", ["my survey", "counts", "periods"])
def test_a_users_sheet_in_our_workbook_is_refused(command, earlier_workbook, title):
    with pd.ExcelWriter("los.xlsx", mode="a", if_sheet_exists="replace") as book:
        pd.DataFrame({"note": [USERS_NOTE]}).to_excel(book, sheet_name=title)

    assert_refused(command, WRITE_WORKBOOK["evaluate"], f"did not write ({title})")


def test_a_users_chart_sheet_in_our_workbook_is_refused(command, earlier_workbook):
    book = openpyxl.load_workbook("los.xlsx")
    book.create_chartsheet("my chart").add_chart(BarChart())
    book.save("los.xlsx")

    assert_refused(command, WRITE_WORKBOOK["evaluate"], "did not write (my chart)")


def test_a_comment_in_our_workbook_is_kept_in_a_copy(command, earlier_workbook):
    book = openpyxl.load_workbook("los.xlsx")
    book["segments"]["A2"].comment = Comment(USERS_NOTE, "me")
    book.save("los.xlsx")
    before = Path("los.xlsx").read_bytes()

    status, _, err = command(*WRITE_WORKBOOK["evaluate"])

    assert status == 0
    assert "kept as los.old1.xlsx" in err
    assert Path("los.old1.xlsx").read_bytes() == before


def test_overwrite_keeps_a_copy_of_the_users_other_sheets(command):
    with pd.ExcelWriter("mine.xlsx") as book:
        pd.read_csv(TRUMPET).to_excel(book, sheet_name="segments", index=False)
        pd.DataFrame({"note": [USERS_NOTE]}).to_excel(book, sheet_name="my survey")
    before = Path("mine.xlsx").read_bytes()

    assert "kept as mine.old1.xlsx" in command("evaluate", "mine.xlsx", "-o", "mine.xlsx", "--overwrite")[2]
    assert Path("mine.old1.xlsx").read_bytes() == before


def test_a_file_that_is_no_workbook_is_refused(command):
    Path("los.xlsx").write_text(USERS_NOTE)

    assert_refused(command, WRITE_WORKBOOK["evaluate"], "is no workbook")


# Shapefiles


@pytest.mark.parametrize("style", ["the user's", "changed", "released"])
def test_a_style_that_is_not_as_we_wrote_it_stays(command, style):
    command("evaluate", ROAD, "-o", "los.shp")
    texts = {
        "the user's": USERS_NOTE,
        "changed": Path("los.qml").read_text().replace('fontSize="9"', 'fontSize="12"'),
        "released": (RELEASED / "result.qml").read_text(),
    }
    Path("los.qml").write_text(texts[style])

    status, _, err = command("evaluate", TRUMPET, "-o", "los.shp")

    assert status == 0
    assert "los.qml is yours or was changed" in err
    assert Path("los.qml").read_text() == texts[style]


def test_our_style_and_a_stale_index_go_with_the_old_shapefile(command):
    command("compare", ROAD, "--method-b", "hcm", "-o", "los.shp")
    Path("los.qix").write_text("an index of the old lines")

    assert command("evaluate", ROAD, "-o", "los.shp")[::2] == (0, "Wrote los.shp\n")
    assert 'attr="los"' in Path("los.qml").read_text()
    assert sorted(os.listdir()) == ["los.cpg", "los.dbf", "los.prj", "los.qml", "los.shp", "los.shx"]


@pytest.mark.parametrize("name", ["los.dbf", "los.prj", "los.DBF"])
def test_a_part_without_its_shapefile_is_the_users(command, name):
    Path(name).write_text(USERS_NOTE)

    status, _, err = command("evaluate", ROAD, "-o", "los.shp")

    assert status == 2
    assert f"the place of {name.lower()}" in err.lower()
    assert folder_contents() == {name: USERS_NOTE.encode()}


def test_a_users_shapefile_is_kept_with_all_its_parts(command):
    geopandas.read_file(RELEASED / "network.fgb")[["name", "geometry"]].to_file("los.shp")
    Path("los.old1.dbf").write_text(USERS_NOTE)

    assert "kept as los.old2.shp" in command("evaluate", TRUMPET, "-o", "los.shp")[2]

    copy = geopandas.read_file("los.old2.shp")
    assert (len(copy), copy.crs.to_epsg(), copy["name"][0]) == (6, 4326, "Süd")
    assert Path("los.old1.dbf").read_text() == USERS_NOTE


# The side files of import and demo


def test_an_import_replaces_its_own_map_and_templates(command):
    command("import", TRUMPET, "-o", "roads.csv")
    old_map = Path("roads.png").read_bytes()

    status, _, err = command("import", INTERCHANGE, "-o", "roads.gpkg")

    assert status == 0
    assert "warning" not in err
    assert sorted(os.listdir()) == ["roads.csv", "roads.demand.csv", "roads.gpkg", "roads.movements.csv", "roads.png"]
    assert "A98-E-in" in Path("roads.demand.csv").read_text()
    assert Path("roads.png").read_bytes() != old_map
    assert matplotlib.image.imread("roads.png").size


def test_an_import_leaves_a_users_picture(command):
    Path("roads.png").write_text(USERS_NOTE)

    for source in (TRUMPET, INTERCHANGE):
        status, out, err = command("import", source, "-o", "roads.csv")
        assert status == 0
        assert "The new one is roads.corridor.png" in err
        assert "Wrote roads.csv, roads.corridor.png, roads.demand.csv" in out

    assert Path("roads.png").read_text() == USERS_NOTE


def test_an_import_leaves_a_template_that_is_changed_but_has_no_volumes(command):
    command("import", TRUMPET, "-o", "roads.csv")
    template = Path("roads.demand.csv")
    annotated = template.read_text().replace(",entry,", ",ask the county,")
    template.write_text(annotated)

    assert "roads.demand.csv is filled in or changed" in command("import", TRUMPET, "-o", "roads.csv")[2]
    assert template.read_text() == annotated


def test_the_demo_replaces_only_its_own_results(command):
    command("demo", ".")
    Path("report.html").write_text(USERS_NOTE)
    network = Path("cloverleaf.csv")
    network.write_text(network.read_text().replace("S-entry", "edited"))
    names_before = set(os.listdir())

    for _ in range(2):
        status, out, err = command("demo", ".")
        assert status == 0
        assert "report.html is yours" in err
        assert "Open report.corridor.html" in out

    assert Path("report.html").read_text() == USERS_NOTE
    assert "edited" in Path("los.csv").read_text(encoding="utf-8")
    assert set(os.listdir()) - names_before == {"report.corridor.html"}
