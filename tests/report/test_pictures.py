"""Maps and diagrams."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import corridor
from corridor.errors import Log
from corridor.network.compile import compile_graph
from corridor.report.layout import lay_out
from tests.helpers import CASES, SMALL, chain, data, rate, refusal, table
from tests.random_networks import random_network, shares_for


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def all_texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]


def bottleneck_labels(ax):
    """Those that read like "1. entry: E 0.93"."""
    labels = []
    for text in ax.texts:
        words = text.get_text()
        if ": " in words and words[0].isdigit():
            labels.append(text)

    return labels


def map_with_labels_apart(result):
    """Draw the map, and check that it labels the first bottlenecks clear of each other."""
    ax = result.plot()
    ax.figure.canvas.draw()
    labels = bottleneck_labels(ax)

    assert len(labels) >= 5
    assert labels[0].get_text().startswith(f"1. {result.weakest['id']}: {result.weakest['los']}")

    boxes = [label.get_bbox_patch().get_window_extent() for label in labels]
    for box, other_box in combinations(boxes, 2):
        assert not box.overlaps(other_box)

    return ax


def test_a_map_numbers_the_bottlenecks_without_overlap():
    ax = map_with_labels_apart(corridor.evaluate(corridor.sample("cloverleaf")))

    assert "200 m" in all_texts(ax)


def test_a_schematic_numbers_the_bottlenecks_without_overlap():
    for network in (CASES / "cloverleaf.csv", corridor.sample("corridor"), random_network(1)):
        ax = map_with_labels_apart(corridor.evaluate(network))

        assert "Schematic: not to scale" in all_texts(ax)


def test_a_schematic_places_ramps_that_only_join_each_other():
    """Neither collector road can hang from a main road: each ends in a merge of the other."""
    segments = table("""
        id,kind,lanes,length_m,to,on_ramp
        a-in,ramp,1,200,a-merge,
        a-merge,merge,1,200,a-out,b-out
        a-out,ramp,1,200,b-merge,
        b-in,ramp,1,200,b-merge,
        b-merge,merge,1,200,b-exit,a-out
        b-exit,diverge,1,200,b-out,
        b-out,ramp,1,200,a-merge,
    """)
    net = compile_graph(corridor.read_network(segments), Log())

    lines = lay_out(net).lines

    for segment_id, next_id in (("a-in", "a-merge"), ("b-merge", "b-exit"), ("b-out", "a-merge")):
        end = lines[net.index[segment_id]][-1]
        next_start = lines[net.index[next_id]][0]
        assert np.allclose(end, next_start)


def test_a_city_map_credits_its_data():
    graph = corridor.read_network(data("osm/us_columbus.osm"))

    ax = map_with_labels_apart(corridor.evaluate(graph, shares_for(graph)))

    assert any("OpenStreetMap" in text for text in all_texts(ax))


@pytest.mark.parametrize(("suffix", "signature"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
@pytest.mark.parametrize("kind", ["map", "strip", "heatmap"])
def test_every_picture_in_every_format(kind, suffix, signature, tmp_path):
    """The id and the periods would be broken formulas to Matplotlib, and its font lacks one character."""
    awkward_id = r"$\bad{$ 道"
    graph = nx.relabel_nodes(chain({"kind": "merge", "lanes": 2, "volume": 900}), {"0": awkward_id})
    demand = pd.DataFrame({"period": ["$a$", r"$\b{$"], f"{awkward_id}:on_volume": [1, 2]})
    path = tmp_path / f"picture{suffix}"

    corridor.evaluate(graph, demand).write(path, kind=kind)

    assert path.read_bytes().startswith(signature)


def test_the_strip_shows_the_routes_ratios_on_the_users_axes():
    _, ax = pyplot.subplots()

    drawn_on = corridor.evaluate(table(SMALL)).plot(ax, kind="strip", route=("entry", "east"))

    assert drawn_on is ax
    ratio_panel = ax.child_axes[2]
    (steps,) = [patch.get_data() for patch in ratio_panel.patches if patch.get_label() == "x"]
    assert list(steps.values) == list(rate(SMALL)["x"][1:])
    assert list(steps.edges) == [0, 0.25, 0.5, 2.5]
    assert {"+700", "-500"} < set(all_texts(ax))


def test_the_heat_map_shows_every_letter():
    result = corridor.evaluate(corridor.sample("corridor"), corridor.sample("corridor.day"))

    mesh = result.plot(kind="heatmap").collections[0]

    segments_by_periods = mesh.get_array().reshape(13, 24)
    letters = ["ABCDEF"[letter] for letter in segments_by_periods.T.ravel()]
    assert letters == list(result.periods["los"])


def test_the_heat_map_needs_several_periods():
    assert "several periods" in refusal(corridor.evaluate(table(SMALL)).plot, kind="heatmap")
