"""Measured speeds in the pictures, the report and a route. All figures are made up."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.text import Text

import corridor
from corridor.report import palette
from tests.helpers import table
from tests.measured.days import BRANCHED, quarter_hours
from tests.measured.test_speeds import COUNTS, PERIODS, QUEUE, ROAD, long, series, speeds
from tests.report.browser import report_in_browser

IN_THE_JAM = PERIODS.index("07:15")


def drawn(result, **options):
    return result.plot(Figure(figsize=(11, 6.4)).add_subplot(), **options)


def texts(ax):
    return [text.get_text() for text in ax.figure.findobj(Text) if text.get_text()]


def painted(ax):
    mesh = next(item for item in ax.collections if isinstance(item, QuadMesh))
    return mesh.get_array().reshape(np.subtract(mesh.get_coordinates().shape[:2], 1))


@pytest.mark.parametrize("options", [{}, {"counts": COUNTS}, {"counts": COUNTS, "queues": True}])
def test_the_heat_map_shows_the_measured_speeds_and_their_head(options):
    ax = drawn(corridor.evaluate(table(ROAD), speeds=QUEUE, **options), kind="heatmap")

    # Midway between 100 and 40, the pace gives 2 / (1/100 + 1/40) = 57.1.
    assert painted(ax)[:, IN_THE_JAM].tolist() == pytest.approx([100, 57.14, 40, 57.14, 100], abs=0.01)
    assert "Measured speed from a to d" in texts(ax)
    assert any(text.startswith("1. neck: ") and text.endswith("07:00 to 08:00") for text in texts(ax))

    hatching = next(item for item in ax.collections if isinstance(item, PolyCollection) and item.get_hatch())
    assert [path.vertices[:, 1].min() for path in hatching.get_paths()] == [1, 3]


def test_a_month_keeps_its_one_slow_period_and_is_ticked_by_days():
    periods = [period for day in range(1, 31) for period in quarter_hours(0, 24, f"2031-04-{day:02}")]
    slow_once = np.full(len(periods), 100.0)
    slow_once[1001] = 20
    ax = drawn(corridor.evaluate(table(ROAD), speeds=long("speed_kmh", periods, c=slow_once)), kind="heatmap")

    assert painted(ax).min() == 20
    assert [label.get_text() for label in ax.get_xticklabels()][:2] == ["2031-04-01", "2031-04-05"]
    assert palette.NOT_MEASURED in texts(ax)


def test_the_route_follows_a_queue_back_over_a_ramp():
    slow = {name: series(100, 30) for name in ("a3", "a4", "link")}
    fast = {name: series(100) for name in ("a1", "a5", "b1", "b3", "b4", "b6")}
    result = corridor.evaluate(table(BRANCHED), speeds=speeds(**slow, **fast))

    assert result.weakest["id"] == "join"
    assert result.route().loc[0, ["start", "end"]].tolist() == ["a1", "b6"]
    assert "Measured speed from a1 to b6" in texts(drawn(result, kind="heatmap"))
    assert any("1. join, off this route" in text for text in texts(drawn(result, kind="heatmap", route=("a1", "a5"))))


@pytest.mark.parametrize("options", [{}, {"counts": COUNTS}, {"counts": COUNTS, "method": "hcm", "units": "metric"}])
def test_a_route_has_the_measured_travel_time(options):
    route = corridor.evaluate(table(ROAD), speeds=QUEUE, **options).route()

    # Minutes for each km: 0.6 + 1.05 + 1.5 + 1.05 + 0.6 in the jam, and else 5 * 0.6.
    assert route["measured_travel_time_min"].tolist() == pytest.approx(series(3.0, 4.8))
    assert route["measured_kmh"].tolist() == pytest.approx(series(100, 62.5))
    assert (route["los"] == "F").tolist() == (series(0, 1) == 1).tolist()
    assert route.loc[IN_THE_JAM, ["worst", "slow_m"]].tolist() == ["c", 3000]
    assert pd.isna(route.loc[IN_THE_JAM].get("travel_time_min"))
    assert not route["notes"].str.contains("count").any()


def test_a_route_says_when_only_a_part_was_measured():
    route = corridor.evaluate(table(ROAD), speeds=speeds(b=series(120), c=series(120))).route()

    assert route.loc[0, ["measured_travel_time_min", "measured_length_m", "length_m"]].tolist() == [1, 2000, 5000]
    assert "a part of the route" in route.loc[0, "notes"]


def test_speeds_alone_suggest_no_letter_but_f_and_no_flow():
    result = corridor.evaluate(table(ROAD), speeds=QUEUE)

    on_the_map = texts(drawn(result))
    assert "Measured queue from neck: 07:00 to 08:00, up to 3.0 km" in on_the_map
    assert palette.NOT_SLOW in on_the_map
    assert not {"A", "E", palette.NOT_RATED} & set(on_the_map)

    on_the_strip = texts(drawn(result, kind="strip"))
    assert "speed, km/h" in on_the_strip
    assert not [text for text in on_the_strip if "veh/h" in text or "capacity" in text]


def test_the_style_of_speeds_alone_has_no_letter_but_f(tmp_path):
    lines = [f"LINESTRING ({10 + 0.0146 * row} 52, {10 + 0.0146 * (row + 1)} 52)" for row in range(5)]
    corridor.evaluate(table(ROAD).assign(geometry=lines), speeds=QUEUE).write(tmp_path / "los.gpkg")

    with closing(sqlite3.connect(tmp_path / "los.gpkg")) as database:
        (style,) = database.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = 'segments'").fetchone()

    assert 'label="F"' in style and 'label="not slow, or no speed known' in style
    assert 'label="A"' not in style


def test_the_slider_shows_the_measured_speed_and_no_ratio_without_counts(tmp_path):
    result = corridor.evaluate(table(ROAD), speeds=speeds(a=series(100), c=series(100, 40), neck=series(100)))

    with report_in_browser(result, tmp_path) as page:
        page.evaluate(f"choosePeriod({IN_THE_JAM})")
        assert page.locator("#segments tr[data-id=b] td").all_inner_texts()[-2:] == ["F", "~57"]
        assert page.evaluate("tooltipOf(DATA.segments[2]).textContent") == "c: F, measured 40 km/h"

        colours = [page.get_attribute(f"path[data-id={name}]", "stroke") for name in ("a", "c", "d")]
        assert colours == [palette.NOT_SLOW_WHITE, palette.LOS["F"], palette.NOT_RATED_GREY]


def test_the_report_lists_where_the_manual_and_the_road_disagree(tmp_path):
    corridor.evaluate(table(ROAD), counts=COUNTS, speeds=QUEUE, queues=True).write(tmp_path / "los.html")
    page = (tmp_path / "los.html").read_text(encoding="utf-8")

    assert "D or better by the manual, but traffic was slow" in page
    assert 'alt="Measured speed by time' in page and 'alt="Modelled speed by time' in page
