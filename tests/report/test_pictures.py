import shutil
from itertools import combinations

import networkx as nx
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import corridor
from tests.helpers import CASES, SMALL, chain, data, need, random_network, rate, refusal, shares_for, table


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]


def assert_labels_apart(result):
    ax = result.plot()
    ax.figure.canvas.draw()
    labels = [text for text in ax.texts if ": " in text.get_text() and text.get_text()[0].isdigit()]
    assert labels[0].get_text().startswith(f"1. {result.weakest['id']}: {result.weakest['los']}") and len(labels) >= 5
    boxes = [label.get_bbox_patch().get_window_extent() for label in labels]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    return texts(ax)


def test_maps_and_schematics_number_the_bottlenecks_without_overlap():
    assert "200 m" in assert_labels_apart(corridor.evaluate(corridor.sample("cloverleaf")))
    for network in (CASES / "cloverleaf.csv", corridor.sample("corridor"), random_network(1)):
        assert "Schematic: not to scale" in assert_labels_apart(corridor.evaluate(network))


def test_a_city_map_credits_its_data():
    graph = corridor.read_network(data("osm/us_columbus.osm"))
    assert any("OpenStreetMap" in text for text in assert_labels_apart(corridor.evaluate(graph, shares_for(graph))))


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
@pytest.mark.parametrize("kind", ["map", "strip", "heatmap"])
def test_every_picture_in_every_format(kind, suffix, start, tmp_path):
    graph = nx.relabel_nodes(chain({"kind": "merge", "lanes": 2, "volume": 900}), {"0": r"$\bad{$ 道"})
    corridor.evaluate(
        graph, table("period,x:on_volume\n$a$,1\n$\\b{$,2").rename(columns=lambda c: c.replace("x", r"$\bad{$ 道"))
    ).write(tmp_path / f"a{suffix}", kind=kind)
    assert (tmp_path / f"a{suffix}").read_bytes().startswith(start)


def test_the_strip_shows_the_routes_ratios_on_the_users_axes():
    _, ax = pyplot.subplots()
    assert corridor.evaluate(table(SMALL)).plot(ax, kind="strip", route=("entry", "east")) is ax
    steps = next(patch for patch in ax.child_axes[2].patches if patch.get_label() == "x").get_data()
    assert list(steps.values) == list(rate(SMALL)["x"][1:]) and list(steps.edges) == [0, 0.25, 0.5, 2.5]
    assert {"+700", "-500"} < set(texts(ax))


def test_the_heat_map_shows_every_letter():
    result = corridor.evaluate(corridor.sample("corridor"), corridor.sample("corridor.day"))
    cells = result.plot(kind="heatmap").collections[0].get_array().reshape(13, 24)
    assert ["ABCDEF"[k] for k in cells.T.ravel()] == list(result.periods["los"])
    assert "several periods" in refusal(corridor.evaluate(table(SMALL)).plot, kind="heatmap")


def test_a_notebook_shows_the_answer_with_text_as_text():
    shown = corridor.evaluate(table(SMALL.replace("entry", "<b>x</b>")))._repr_html_()
    assert "The weakest element is" in shown and "&lt;b&gt;x" in shown and "<b>x" not in shown


@pytest.mark.parametrize("placed", [True, False])
def test_the_report_works_offline_in_a_browser(placed, tmp_path):
    from playwright.sync_api import sync_playwright

    need(shutil.which("chromium"), "Chromium")
    name = "<b>x</b>"
    graph = nx.relabel_nodes(corridor.read_network(corridor.sample("trumpet")), {"W-in": name})
    graph.nodes[name]["name"] = graph.nodes[name]["notes"] = "</script><b>y</b>"
    for _, row in graph.nodes(data=True) if not placed else ():
        del row["geometry"]
    corridor.evaluate(graph, table(f"period,{name}\nnight,360\npeak,2700")).write(tmp_path / "report.html")
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-first-run"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page, trouble = browser.new_context(offline=True, viewport={"width": 1300, "height": 1300}).new_page(), []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        line = page.locator(f'path[data-id="{name}"]')
        line.click(force=True)
        sheet = page.inner_text("#worksheet")
        assert sheet.startswith(name) and "x = 2700.0 / 3600 = 0.750" in sheet
        assert page.locator("b").count() == 0
        page.click("#segments th:text-is('id')")
        page.click("#segments tr[data-id='E-entry']")
        assert "x_junction = ((" in page.inner_text("#worksheet")
        assert page.inner_text("#segments tbody tr td:nth-child(2)") == name
        page.fill("#period", "0")
        assert page.inner_text("#period-name") == "night" and line.get_attribute("stroke") == "#2166ac"
        assert not trouble
        browser.close()
