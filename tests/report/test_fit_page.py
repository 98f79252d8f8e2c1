"""fit.html and the picture of a fit. All figures are made up."""

import datetime

import numpy as np
import pandas as pd
import pytest

import corridor
from corridor.report.fit_tables import verdict_on_the_predictions
from tests.helpers import table
from tests.measured.days import VALLEY, valley_day
from tests.measured.test_speeds import COUNTS, QUEUE, ROAD, long, series, speeds
from tests.report.browser import assert_fits_a_phone_and_paper, page_in_browser
from tests.report.test_measured_pages import drawn, painted, texts


def page_of(fit, folder):
    fit.write(folder)
    return " ".join((folder / "fit.html").read_text(encoding="utf-8").split())


def section(page, name):
    return page.partition(f'<section id="{name}">')[2].partition("</section>")[0]


@pytest.fixture(scope="module")
def two_days():
    days = [valley_day(date="2031-03-11"), valley_day(date="2031-03-12", level=1.03, seed=1)]
    measured = pd.concat([day[1] for day in days])
    return corridor.fit(table(VALLEY), pd.concat([day[0] for day in days]), measured), measured


def test_the_picture_shows_the_chosen_day_on_one_scale(two_days):
    fit, measured = two_days
    ax = drawn(fit, day=datetime.date(2031, 3, 11))
    left, right = ax.child_axes[:2]

    first_station = measured[(measured["id"] == "north") & measured["period"].str.startswith("2031-03-11")]
    assert painted(left)[0].tolist() == pytest.approx(first_station["speed_kmh"].tolist())

    replay = corridor.evaluate(fit.segments, fit.demand, queues=True).periods
    assert painted(right)[0].tolist() == pytest.approx(replay[replay["id"] == "north"]["speed_kmh"][:24].tolist())
    assert left.collections[0].get_clim() == right.collections[0].get_clim()
    assert "1. viaduct" in texts(ax)


def test_the_picture_is_of_the_worst_day_unless_another_is_named(two_days):
    fit, _ = two_days
    assert any(text.startswith("2031-03-12") for text in texts(drawn(fit)))
    with pytest.raises(corridor.CorridorError, match=r"no day 2031-03-20.*2031-03-11"):
        drawn(fit, day="2031-03-20")


def test_the_page_has_each_day_and_each_prediction_beside_its_baseline(two_days, tmp_path):
    fit, _ = two_days
    page = page_of(fit, tmp_path)

    assert page.index("its head at the basic segment viaduct") < page.index("<img")
    assert section(page, "pictures").count("<img") == 2
    assert "come from all days, also in a prediction" in section(page, "scores")
    assert "no bumper-to-bumper density" in section(page, "densities")
    assert "corridor evaluate segments.csv --demand demand.csv --queues" in section(page, "replay")

    f1 = fit.scores.set_index(["score", "day"])["f1"]
    for day in ("2031-03-11", "2031-03-12"):
        cells = [f'<td class="number">{f1[kind, day]:.2f}</td>' for kind in ("prediction", "no model")]
        assert " ".join([f"<td>{day}</td>", *cells]) in page


@pytest.mark.parametrize(
    ("model", "words"),
    [([0.9, 0.9], "baseline on these days"), ([1, 0.7], "but not on every day"), ([0.9, 0.7], "does not beat")],
)
def test_the_verdict_follows_the_scores(model, words):
    scores = pd.DataFrame({"f1": model, "baseline_f1": 0.8, "beats_baseline": np.array(model) > 0.8})
    assert words in verdict_on_the_predictions(scores)


def test_a_far_factor_is_marked_and_names_stay_text(tmp_path):
    # Two lanes that pass 2,000 veh/h have little more than half the manual's capacity.
    road = table(ROAD).assign(name="<script>$x^$")
    page = page_of(corridor.fit(road, long("volume", c=series(2000)), QUEUE), tmp_path)

    assert '<tr class="marked"> <td data-segment="neck">' in section(page, "factors")
    assert "No prediction was tested" in page
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_a_segment_beyond_the_edge_is_no_bottleneck_to_fix(tmp_path):
    fit = corridor.fit(table(ROAD).assign(lanes=3), COUNTS, speeds(a=series(100), d=series(100, 40)))
    page = page_of(fit, tmp_path)

    assert "no bottleneck to fix" in section(page, "edges") and "beyond-d" in section(page, "edges")
    assert "beyond-d" not in section(page, "factors")
    assert "1. beyond the edge" in texts(drawn(fit))
    assert any(text.startswith("1. beyond d: ") for text in texts(drawn(fit.measured)))


def test_each_road_with_a_queue_gets_a_picture(tmp_path):
    def on_both_roads(frame):
        return pd.concat([frame, frame.assign(id=frame["id"] + "2")], ignore_index=True)

    roads = on_both_roads(table(ROAD)).assign(to=["b", "c", "neck", "d", "", "b2", "c2", "neck2", "d2", ""])
    page = page_of(corridor.fit(roads, on_both_roads(COUNTS), on_both_roads(QUEUE)), tmp_path)

    assert 'speed from a to d"' in page and 'speed from a2 to d2"' in page


def test_a_day_without_a_queue_still_has_its_picture(tmp_path):
    page = page_of(corridor.fit(table(ROAD), COUNTS, speeds(a=series(100), d=series(100))), tmp_path)
    assert "<strong>No queue was measured.</strong>" in page and page.count("<img") == 1


def test_the_page_fits_a_phone_and_paper(two_days, tmp_path):
    two_days[0].write(tmp_path)

    with page_in_browser(tmp_path / "fit.html") as page:
        assert_fits_a_phone_and_paper(page)
