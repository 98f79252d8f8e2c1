"""On the map of an import, no two leader lines cross, and no label hides another."""

from itertools import combinations

import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import corridor
from corridor.errors import Log
from corridor.network.compile import compile_graph
from corridor.report.pictures.maps import layers
from corridor.report.pictures.themes import draw_network
from tests.helpers import data

EXTRACTS = {
    "Wolfsburg": ("de_kreuz_wolfsburg.osm", None),
    "Baltimore": ("us_baltimore_i695.osm", None),
    "Owings Mills": ("us_baltimore_i695.osm", (-76.80, 39.40, -76.77, 39.425)),
    "Columbus, centre": ("us_columbus.osm", (-83.025, 39.945, -82.975, 39.98)),
    "Columbus, north-east": ("us_columbus.osm", (-83.0, 39.96, -82.97, 39.985)),
    "Columbus, south": ("us_columbus.osm", (-83.02, 39.945, -82.98, 39.958)),
}


def drawn(name):
    if name in EXTRACTS:
        file, bbox = EXTRACTS[name]
        graph = corridor.import_network(data(f"osm/{file}"), bbox=bbox)
    else:
        graph = corridor.read_network(corridor.sample(name))

    figure = Figure()
    FigureCanvasAgg(figure)
    draw_network(compile_graph(graph, Log()), figure.add_subplot(), True)
    figure.canvas.draw()
    return figure.axes[0]


@pytest.mark.parametrize("name", ["cloverleaf", *EXTRACTS])
def test_no_leader_lines_cross(name):
    ax = drawn(name)
    leaders = [shapely.LineString(line.get_xydata()) for line in ax.lines if line.zorder == layers.LEADERS]
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts if text.zorder == layers.LABELS]

    assert len(leaders) == len(boxes) >= 8
    assert sum(one.crosses(other) for one, other in combinations(leaders, 2)) == 0
    assert sum(one.overlaps(other) for one, other in combinations(boxes, 2)) == 0
