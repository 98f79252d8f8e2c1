"""The files that the release wrote open whole, and get the letters that it gave."""

import json

import geopandas
import pandas as pd
import pytest

import corridor
from tests.released.make_files import NETWORK_SUFFIXES
from tests.report.gis import RELEASED


def assert_released_answer(result, answer_file):
    expected = json.loads((RELEASED / answer_file).read_text(encoding="utf-8"))["segments"]

    assert list(result.segments["id"]) == [row["id"] for row in expected]
    assert list(result.segments["los"]) == [row["los"] for row in expected]
    assert list(result.segments["volume"]) == pytest.approx([row["volume"] for row in expected])


@pytest.mark.parametrize("suffix", NETWORK_SUFFIXES)
@pytest.mark.parametrize("stem", ["network", "result"])
def test_a_network_or_result_opens_whole(stem, suffix):
    typed = pd.read_csv(RELEASED / "road.csv", dtype={"id": str})

    result = corridor.evaluate(RELEASED / f"{stem}{suffix}")

    assert_released_answer(result, "result.json")
    assert all("is a result" in warning for warning in result.warnings)

    segments = result.segments.reset_index(drop=True)
    for column in ("name", "kind", "lanes", "length_m", "to", "off_ramp", "surveyor"):
        assert segments[column].dropna().to_dict() == typed[column].dropna().to_dict(), column

    typed_lines = geopandas.GeoSeries.from_wkt(typed["geometry"], crs=4326)
    assert segments.crs.equals(typed_lines.crs, ignore_axis_order=True)
    assert segments.geom_equals_exact(typed_lines.set_crs(segments.crs, allow_override=True), 1e-7).all()


@pytest.mark.parametrize("name", ["day.gpkg", "day.xlsx"])
def test_a_result_of_several_periods_opens_with_its_demand(name):
    result = corridor.evaluate(RELEASED / name, RELEASED / "day.csv")

    assert_released_answer(result, "day.json")


@pytest.mark.parametrize("template", ["filled.demand", "filled.movements"])
def test_a_filled_template_opens(template):
    result = corridor.evaluate(RELEASED / "network.gpkg", RELEASED / f"{template}.csv")

    assert_released_answer(result, f"{template}.json")


def test_a_calibrated_type_opens():
    result = corridor.evaluate(RELEASED / "network.csv", parameters=RELEASED / "parameters.csv")

    assert_released_answer(result, "parameters.json")
    assert "parameters.csv" in result.segments.loc["entry", "notes"]
