"""All scenarios in one table, GeoPackage and report. The samples are made up."""

import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

import corridor
from corridor.report.html import study_page
from tests.report.browser import report_in_browser

SAMPLE = corridor.sample("cloverleaf").with_name("cloverleaf.study.toml")
NAMES = ["today", "2040", "trucks", "ramp", "lane-gain"]

AWKWARD = "</script><b>=1+1 'x' & \"y\""


@pytest.fixture(scope="module")
def study():
    return corridor.evaluate_study(SAMPLE)


def study_of(folder, text, network="cloverleaf"):
    (folder / "study.toml").write_text(f"network = '{corridor.sample(network)}'\n{text}", encoding="utf-8")
    return corridor.evaluate_study(folder / "study.toml")


def test_a_saving_is_that_of_a_comparison_with_the_base(study):
    graph = corridor.read_network(corridor.sample("cloverleaf"))
    settings = {"demand": corridor.sample("cloverleaf.morning"), "queues": True, "scale": 1.05}
    before = corridor.evaluate(graph, **settings)
    graph.nodes["S-entry"]["truck_shift_pct"] = 9
    after = corridor.evaluate(graph, **settings)
    saved = before.segments["total_delay_h"].sum() - after.segments["total_delay_h"].sum()

    row = study.scenarios.loc["trucks"]
    assert saved > 100 and row["against"] == "2040" and row["differs_in"] == "segments"
    assert [row["delay_saved_low_h"], row["delay_saved_high_h"]] == pytest.approx([saved, saved])
    assert row["hours_f"] == after.periods.query("los == 'F'")["period"].nunique() / 4
    assert list(study.table["los_trucks"]) == list(after.segments["los"])
    assert f"trucks: Against '2040', it saves {saved:,.0f} vehicle-hours" in str(study)


def test_without_queues_a_variant_saves_letters(tmp_path):
    text = (
        "[scenarios.today]\n[scenarios.narrow]\nsegments.N-in.lanes = 1\n"
        "[scenarios.ramp]\nsegments.S-collector4.lanes = 2\n"
        "[scenarios.more]\nbase = 'ramp'\nsegments.N-in.lanes = 4\n[scenarios.night]\nscale = 0.1"
    )
    result = study_of(tmp_path, text)
    better = (result.table["los_more"] < result.table["los_today"]).sum()

    assert str(result).startswith(f"Against 'today', 'more' makes {better} segments better and none worse, which is")
    assert result.scenarios.loc["more", "better"] == 1 and result.scenarios.loc["narrow", "worse"] == 1
    assert result.scenarios["delay_saved_low_h"].isna().all()


def test_on_a_fitted_road_a_saving_is_a_range(tmp_path):
    road = pd.read_csv(corridor.sample("cloverleaf"))
    road.assign(fit_role=road["id"].map({"S-entry": "head"}).fillna("free")).to_csv(tmp_path / "fit.csv", index=False)
    result = corridor.evaluate_study(SAMPLE, network=tmp_path / "fit.csv", scale=1.15)
    least, most = corridor.compare(result.results["2040"], result.results["ramp"]).delay_saved_h

    assert least < most and f"saves {least:,.0f} to {most:,.0f} vehicle-hours" in " ".join(str(result).split())
    assert "A saving is a range" in str(result)


def test_measured_speeds_are_warned_of_in_variants(tmp_path):
    first_id = pd.read_csv(corridor.sample("valley"))["id"][0]
    text = (
        f"counts = '{corridor.sample('valley.counts')}'\nspeeds = '{corridor.sample('valley.speeds')}'\n"
        f"[scenarios.today]\n[scenarios.later]\nscale = 1.1\n[scenarios.wide]\nsegments.'{first_id}'.lanes = 5"
    )
    result = study_of(tmp_path, text, "valley")
    result.write(tmp_path / "study.html")

    warnings = "\n".join(result.warnings)
    assert "Measured speeds set letters in 'today', 'wide', but not" in warnings
    assert "In 'wide': The speeds were measured on the road as it was" in warnings


def test_scenarios_of_different_networks_and_methods(tmp_path):
    text = f"[scenarios.a]\n[scenarios.b]\nnetwork = '{corridor.sample('trumpet')}'\nmethod = 'hcm'\nheadroom = true"
    result = study_of(tmp_path, text, "corridor")
    for suffix in (".gpkg", ".xlsx", ".csv", ".geojson", ".parquet", ".json"):
        result.write(tmp_path / f"study{suffix}")
        result.write(tmp_path / f"study{suffix}")

    table = pd.read_csv(tmp_path / "study.csv").set_index("id")
    for name, each in result.results.items():
        assert table[f"los_{name}"].dropna().to_dict() == each.segments["los"].to_dict()
    assert set(pd.read_excel(tmp_path / "study.xlsx", "headroom")["scenario"]) == {"b"}
    assert not list(tmp_path.glob("*.old*"))


def test_a_geopackage_has_a_styled_layer_for_each_and_keeps_an_edited_one(tmp_path):
    result = study_of(tmp_path, "[scenarios.today]\n[scenarios.'in 2040']\nscale = 1.2")
    path = tmp_path / "study.gpkg"
    result.write(path)

    later = pyogrio.read_dataframe(path, layer="scenario_in_2040")
    assert list(later["los"]) == list(result.results["in 2040"].segments["los"]) and later.geometry.notna().all()
    with closing(sqlite3.connect(path)) as database, database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
        database.execute("ALTER TABLE scenario_today ADD COLUMN mine TEXT")
    assert set(styles) == {"comparison", "scenario_today", "scenario_in_2040"}
    assert 'attr="worst_los"' in styles["comparison"]

    again = study_of(tmp_path, "[scenarios.today]")
    again.write(path)
    layers = {name for name, _ in pyogrio.list_layers(path)}
    assert {"scenario_today", "corridor_scenario_today"} <= layers and "scenario_in_2040" not in layers
    assert any("corridor_scenario_today" in warning for warning in again.warnings)


def colour_of(page, segment_id):
    return page.locator(f'path.segment[data-id="{segment_id}"]').get_attribute("stroke")


def test_the_report_switches_scenarios(study, tmp_path):
    from corridor.report.palette import LOS

    with report_in_browser(study, tmp_path) as page:
        assert page.locator("h1").inner_text() == "Cloverleaf: the southbound entry in 2040"
        assert "A made-up example · Nobody in particular" in page.locator("header").first.inner_text()
        assert page.locator("#switch button").all_inner_texts() == NAMES

        page.click('#comparison td[data-segment="W-weave"]')
        seen = set()
        for name in [*NAMES, "today"]:
            page.locator("#switch").get_by_text(name, exact=True).click()
            los = study.results[name].segments.loc["W-weave", "los"]
            seen.add(los)

            assert colour_of(page, "W-weave") == LOS[los]
            assert page.locator("#worksheet h3").inner_text().startswith(f"W-weave {los}")
            assert page.locator("section.scenario:visible h2").inner_text().startswith(name)
        assert len(seen) > 1

        page.locator("#period").fill("6")
        label = page.locator("#period-name").inner_text()
        page.locator("#switch").get_by_text("ramp").click()
        assert page.locator("#period-name").inner_text() == label

        page.click("#play")
        page.locator("#switch").get_by_text("2040").click()
        page.click('#comparison td[data-segment="S-out"]')
        assert page.locator("#worksheet h3").inner_text().startswith("S-out")

        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        page.emulate_media(media="print")
        assert not page.locator("#switch").is_visible() and page.locator("#comparison .limits").is_visible()
        assert page.locator("section.scenario img.paper:visible").count() == len(NAMES)


def test_users_text_stays_text_and_a_large_page_leaves_out_worksheets(tmp_path, monkeypatch):
    monkeypatch.setattr(study_page, "MOST_DATA_BYTES", 1)
    quoted = '"' + AWKWARD.replace('"', '\\"') + '"'
    text = (
        f"title = {quoted}\nauthor = {quoted}\n[scenarios.{quoted}]\ntitle = {quoted}\nqueues = true\n"
        f"demand = '{corridor.sample('corridor.day')}'\n[scenarios.b]\nnetwork = '{corridor.sample('trumpet')}'"
    )

    with report_in_browser(study_of(tmp_path, text, "corridor"), tmp_path) as page:
        assert page.title() == page.locator("h1").inner_text() == AWKWARD
        assert page.locator("#switch button").first.inner_text() == AWKWARD and page.locator("b").count() == 0
        assert "worksheets and single periods are left out" in page.locator("#shown-scenario").inner_text()

        page.locator("#switch button").last.click()
        assert page.locator("path.segment").count() == len(pd.read_csv(corridor.sample("trumpet")))


def test_the_answer_tells_where_a_queue_outlasts_the_periods(study, tmp_path):
    text = (
        f"demand = '{corridor.sample('cloverleaf.morning')}'\nqueues = true\nbetween = ['06:00', '08:00']\n"
        "[scenarios.today]\n[scenarios.ramp]\nsegments.S-collector4.lanes = 2"
    )
    answer = " ".join(str(study_of(tmp_path, text)).split("\n\n")[0].split())

    assert "In 'today' a queue outlasts the periods" in answer
    assert "outlasts" not in str(study)


def test_the_head_of_a_queue_is_shown_with_its_own_x(tmp_path):
    (tmp_path / "road.csv").write_text(
        "id,kind,lanes,length_m,on_volume,capacity\n"
        "in,basic,2,3000,,9000\nentry,merge,2,250,100,3000\nout,basic,2,200,,3100\n"
    )
    (tmp_path / "day.csv").write_text("period,in\n06:00,1000\n07:00,3500\n08:00,500\n")
    (tmp_path / "study.toml").write_text("network = 'road.csv'\ndemand = 'day.csv'\nqueues = true\n[scenarios.a]")
    result = corridor.evaluate_study(tmp_path / "study.toml")
    weakest = result.results["a"].weakest

    assert weakest["id"] == "entry" and weakest["x"] > 1.21
    assert result.scenarios.loc["a", "x"] == pytest.approx(3600 / 3000)
