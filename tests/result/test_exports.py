"""An exported result as the next run's input. All roads are made up."""

import pandas as pd
import pytest

import corridor
from tests.helpers import refusal, table, warned
from tests.released.make_files import NETWORK_SUFFIXES
from tests.report.gis import RELEASED

EXIT = """id,kind,lanes,length_m,volume,heavy_pct,off_volume,off_lanes
    west,basic,3,1500,4300,5,,
    exit,diverge,3,250,,,2550,2
    east,basic,2,2000,,,,"""

DAILY = """id,kind,lanes,length_m,volume,heavy_pct,on_volume
    west,basic,2,1500,24000,20,
    entry,merge,2,250,,,7000
    east,basic,2,900,,,"""
DAYS = "period,west\nMon,24000\nTue,26000"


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
    assert "assumed PHF 1" in west["notes"]


@pytest.mark.parametrize(
    ("options", "phf"),
    [
        ({"demand": table("period,west\n07:00,4400\n08:00,3000")}, 0.94),
        ({"demand": table("id,volume\nwest,4400")}, 0.94),
        ({"counts": table("id,volume\nwest,4400\nexit:off,2550")}, 0.94),
        ({"period_minutes": 60}, 0.94),
        ({"defaults": {"phf": 0.9}}, 0.9),
        ({"demand": table("period,west\n07:00-07:15,4400")}, 1),
    ],
)
def test_the_peak_hour_factor_of_an_exported_period_does_not_hold_for_others(tmp_path, options, phf):
    quarter = table("period,west\n07:00-07:15,4400")
    corridor.evaluate(table(EXIT), quarter, "hcm").write(tmp_path / "result.csv")
    west = corridor.evaluate(tmp_path / "result.csv", method="hcm", **options).segments.loc["west"]

    assert west["x"] == pytest.approx(4400 * 1.05 / phf / (3 * 2350))
    assert ("assumed PHF 1" in west["notes"]) == (phf == 1)


def test_volumes_are_converted_once_through_any_number_of_results(tmp_path):
    corridor.evaluate(table(DAILY), design_hour_factor=0.1).write(tmp_path / "0.csv")

    for number in range(3):
        result = corridor.evaluate(tmp_path / f"{number}.csv", table(DAYS), design_hour_factor=0.1)
        assert result.segments.loc["east", "volume"] == pytest.approx((26000 + 7000) * 0.1)
        result.write(tmp_path / f"{number + 1}.csv")


def test_a_result_of_several_periods_keeps_the_daily_volumes_of_its_table(tmp_path):
    corridor.evaluate(table(DAILY), table(DAYS), design_hour_factor=0.1).write(tmp_path / "result.csv")
    result = corridor.evaluate(tmp_path / "result.csv", table(DAYS), design_hour_factor=0.1)

    assert result.segments.loc["east", "volume"] == pytest.approx((26000 + 7000) * 0.1)


@pytest.mark.parametrize("suffix", NETWORK_SUFFIXES)
def test_a_network_made_from_a_result_is_not_converted_again(tmp_path, suffix):
    path = tmp_path / f"network{suffix}"
    corridor.write_network(corridor.read_network(RELEASED / "result.gpkg"), path)

    assert "would convert them again" in refusal(corridor.evaluate, path, design_hour_factor=0.1)
    assert "would convert them again" in refusal(corridor.evaluate, path, per_period=True, period_minutes=15)


def test_a_converted_result_is_known_without_its_result_columns():
    segments = corridor.evaluate(table(DAILY), design_hour_factor=0.1).segments
    inputs = pd.DataFrame(segments[["id", "kind", "lanes", "length_m"]]).join(segments.loc[:, "to":"is_hourly"])

    assert "would convert them again" in refusal(corridor.evaluate, inputs, design_hour_factor=0.1)


def test_a_row_that_is_not_hourly_is_converted(tmp_path):
    corridor.evaluate(table(DAILY), design_hour_factor=0.1).write(tmp_path / "result.csv")
    export = pd.read_csv(tmp_path / "result.csv", dtype=str).set_index("id")
    export.loc["entry", ["on_volume", "is_hourly"]] = ["9000", "no"]
    result = corridor.evaluate(export.reset_index(), table(DAYS), design_hour_factor=0.1)

    assert result.segments.loc["east", "volume"] == pytest.approx((26000 + 9000) * 0.1)
