"""The terminal's summary, the notebook's, and the report in a browser."""

import networkx as nx
import pytest

import corridor
from corridor.report.readable import readable_cell
from tests.helpers import SMALL, table
from tests.report.browser import report_in_browser

LOS_A_BLUE = "#2166ac"

ROAD_OF_4000 = """
    id,kind,lanes,length_m,heavy_pct,capacity
    road,basic,2,1000,0,4000
"""

NEAR_THE_LIMITS = [
    # Period, veh/h, and its letter and ratio on a capacity of 4,000.
    ("just over", 4001.2, "F", "1.0003"),
    ("full", 4000, "E", "1.00"),
    ("just E", 3612, "E", "0.903"),
    ("just B", 1200.04, "B", "0.30001"),
    ("plain", 2600, "C", "0.65"),
]


def result_near_the_limits():
    rows = [f"{period},{volume}" for period, volume, _, _ in NEAR_THE_LIMITS]
    return corridor.evaluate(table(ROAD_OF_4000), table("\n".join(["period,road", *rows])))


def test_a_notebook_shows_the_answer_with_text_as_text():
    html = corridor.evaluate(table(SMALL.replace("entry", "<b>x</b>")))._repr_html_()

    assert "The weakest element is" in html
    assert "&lt;b&gt;x" in html
    assert "<b>x" not in html


@pytest.mark.parametrize("has_geometry", [True, False])
def test_the_report_works_offline_in_a_browser(has_geometry, tmp_path):
    markup_id = "<b>x</b>"
    graph = nx.relabel_nodes(corridor.read_network(corridor.sample("trumpet")), {"W-in": markup_id})
    graph.nodes[markup_id].update(name="</script><b>y</b>", notes="</script><b>y</b>")
    if not has_geometry:
        for _, cells in graph.nodes(data=True):
            del cells["geometry"]

    result = corridor.evaluate(graph, table(f"period,{markup_id}\nnight,360\npeak,2700"))

    with report_in_browser(result, tmp_path) as page:
        line = page.locator(f'path[data-id="{markup_id}"]')
        line.click(force=True)
        assert page.inner_text("#worksheet").startswith(markup_id)
        assert page.locator("#worksheet mfrac").first.locator("mn").all_text_contents() == ["2700.0", "3600"]
        assert page.locator("b").count() == 0

        page.click("#segments th:text-is('id')")
        assert page.inner_text("#segments tbody tr td:nth-child(2)") == markup_id

        page.click("#segments tr[data-id='E-entry']")
        assert "xjunction=((" in page.text_content("#worksheet")

        page.fill("#period", "0")
        assert page.inner_text("#period-name") == "night"
        assert line.get_attribute("stroke") == LOS_A_BLUE


def test_the_terminal_and_a_notebook_print_a_ratio_that_agrees_with_its_letter():
    result = result_near_the_limits()

    (table_row,) = [line for line in repr(result).splitlines() if line.split()[:2] == ["1", "road"]]

    assert table_row.split()[3:7] == ["F", "1.0003", "F", "1.0003"]
    assert '<td class="number">1.0003</td>' in result._repr_html_()


@pytest.mark.parametrize(
    ("column", "figure", "text"),
    [
        ("x_served", 0.9004, "0.9004"),
        ("x_b", 0.752, "0.752"),
        ("x_b", 0.748, "0.75"),
        ("x_change", 0.302, "0.30"),
        ("density_pcmiln", 35.04, "35.04"),
        ("density_pcmiln", 34.04, "34.0"),
        ("density_vehkm", 48.02, "48.02"),
    ],
)
def test_only_a_figure_just_past_a_limit_of_its_letter_gets_more_digits(column, figure, text):
    assert readable_cell(column, figure) == text


def test_the_report_prints_a_ratio_that_agrees_with_its_letter(tmp_path):
    with report_in_browser(result_near_the_limits(), tmp_path) as page:
        assert page.inner_text("#worksheet h3") == "road F x = 1.0003, in its worst period"
        assert "\tF\t1.0003\t" in page.inner_text("#segments tbody tr")

        for position, (period, _, letter, ratio) in enumerate(NEAR_THE_LIMITS):
            page.fill("#period", str(position))
            page.dispatch_event("path[data-id='road']", "mouseover")

            assert page.inner_text("#period-name") == period
            assert page.inner_text("#segments tbody tr").split()[-2:] == [letter, ratio]
            assert page.inner_text(".leaflet-tooltip") == f"road: {letter}, x = {ratio}"
            page.dispatch_event("path[data-id='road']", "mouseout")
