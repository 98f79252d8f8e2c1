"""The legend's limits. The expected ones are those of the manuals."""

import re
from html import unescape

import pytest

import corridor
from corridor.report.html.letter_limits import letter_limits
from corridor.report.templating import render
from tests.helpers import table

HBS = ["≤ 0.30", "≤ 0.55", "≤ 0.75", "≤ 0.90", "≤ 1.00", "> 1.00"]


def legend(network, *demand, **settings):
    """The rows by their first cell, and the whole text."""
    limits = letter_limits(corridor.evaluate(network, *demand, **settings)._tables)
    html = unescape(render("limits.html", limits=limits))

    rows = {}
    for row in re.findall(r"<tr>\s*<td>(.*?)</tr>", html, re.DOTALL):
        name, *cells = [cell.strip() for cell in re.sub("<.*?>", "", row).strip().splitlines()]
        rows[name] = cells

    return rows, html


def densities(*limits):
    return [f"≤ {limit}" for limit in limits] + [f"> {limits[-1]}"]


def test_the_hbs_rates_by_x_and_a_meter_moves_the_limit_of_d():
    graph = corridor.read_network(corridor.sample("trumpet"))
    rows, text = legend(graph)
    assert rows == {"Segments, x": HBS}
    assert "impedance" in text
    assert "heads a queue" not in text

    graph.nodes["E-entry"]["metered"] = True
    assert legend(graph)[0]["Metered merges, x"][3] == "≤ 0.92"


def test_the_hcm_has_a_scale_for_each_kind_in_the_network():
    rows, text = legend(corridor.sample("cloverleaf"), method="hcm")

    assert rows["Basic segments, pc/mi/ln"] == densities(11, 18, 26, 35, 45)
    assert rows["Merges, diverges, pc/mi/ln"] == [*densities(10, 20, 28, 35), "x > 1"]
    assert rows["Weaves on collector roads, pc/mi/ln"] == densities(12, 24, 32, 36, 40)
    assert rows["Ramps (our rule), x"] == HBS
    assert "F if its demand exceeds a capacity" in text

    rows, _ = legend(corridor.sample("trumpet"), method="hcm")
    assert not [name for name in rows if "Weaves" in name]


def test_edition_7_1_has_one_scale_for_all_junctions():
    rows, _ = legend(corridor.sample("cloverleaf"), method="hcm71")

    assert list(rows) == ["Basic segments, pc/mi/ln", "Merges, diverges, weaves, pc/mi/ln", "Ramps (our rule), x"]
    assert rows["Merges, diverges, weaves, pc/mi/ln"] == densities(11, 18, 25, 30, 35)


def test_the_limits_are_in_the_units_of_the_result():
    rows, _ = legend(corridor.sample("trumpet"), method="hcm", units="metric")

    # 11, 18, 26, 35 and 45 over 1.609344.
    assert rows["Basic segments, pc/km/ln"] == densities("6.84", "11.18", "16.16", "21.75", "27.96")


def test_a_rural_junction_has_two_scales():
    speeds = {"main_speed_kmh": 80, "ramp_speed_kmh": 50}
    rows, _ = legend(corridor.sample("trumpet"), method="rural", defaults=speeds)

    assert rows["E 1-2 RQ 21, ramp and road, veh/km"] == densities(9, 18, 30, 40, 48)
    assert rows["Their ramp alone, veh/km"] == densities(3, 6, 10, 15, 20)
    assert rows["Other segments, x"] == HBS


@pytest.mark.parametrize(("method", "rule"), [("hbs", "or if a queue covers 50 %"), ("hcm", "letter of its density")])
def test_it_says_how_a_queue_makes_an_f(method, rule):
    road = table("id,kind,lanes,length_m,heavy_pct\nroad,basic,2,1000,0")
    _, text = legend(road, table("period,road\n07:00,5000\n07:15,1000"), method=method, queues=True)

    assert "F if it heads a queue" in text
    assert rule in text
