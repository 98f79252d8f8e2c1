"""An exported result as the next run's input. All roads are made up."""

import pandas as pd
import pytest

import corridor
from tests.helpers import table, warned

EXIT = """id,kind,lanes,length_m,volume,heavy_pct,off_volume,off_lanes
    west,basic,3,1500,4300,5,,
    exit,diverge,3,250,,,2550,2
    east,basic,2,2000,,,,"""


def exported_and_edited(folder, column, text):
    corridor.evaluate(table(EXIT)).write(folder / "result.csv")

    export = pd.read_csv(folder / "result.csv", dtype=str).set_index("id")
    export.loc["exit", column] = text
    export.to_csv(folder / "edited.csv")
    return corridor.evaluate(folder / "edited.csv")


def test_a_type_is_stated_in_its_input_column(tmp_path):
    junction = exported_and_edited(tmp_path, "in_hbstype", "A 7-2").segments.loc["exit"]

    assert junction["hbs_type"] == "A 7-2"
    assert junction["x_junction"] == pytest.approx(1.05 * ((2550 / 3060) ** 2 + (1750 / 4000) ** 2) ** 0.5)


def test_an_edit_of_the_resulting_type_gets_a_warning(tmp_path):
    assert warned(exported_and_edited(tmp_path, "hbs_type", "A 7-2"), "rates exit as A 4-2 and not A 7-2")


def test_an_untouched_type_gets_none(tmp_path):
    assert not warned(exported_and_edited(tmp_path, "name", "Mill Road"), "and not A")
    assert not warned(exported_and_edited(tmp_path, "in_hbstype", "A 7-2"), "and not A")


def test_a_peak_hour_factor_that_followed_from_the_period_is_exported(tmp_path):
    quarters = table("period,west\n07:00,4000\n07:15,4400")
    result = corridor.evaluate(table(EXIT), quarters, "hcm", between=("07:15", "07:30"))
    result.write(tmp_path / "result.csv")
    west = corridor.evaluate(tmp_path / "result.csv", method="hcm").segments.loc["west"]

    assert west["x"] == pytest.approx(4400 * 1.05 / (3 * 2350))
    assert "assumed phf = 1 (for a period of 15 minutes)" in west["notes"]
