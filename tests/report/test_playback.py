"""Queues over time in the report, in a notebook and on the map."""

import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from matplotlib.text import Text

import corridor
from corridor.report.html import playback
from corridor.report.palette import LOS
from corridor.report.pictures.maps import layers
from tests.helpers import ROOT, table
from tests.report.browser import report_in_browser

NECK = "<b>neck</b>"

QUIET_VPH = 3000
BUSY_VPH = 4200
MORNING = [QUIET_VPH] * 2 + [BUSY_VPH] * 4 + [QUIET_VPH] * 6
"""Quarter hours from 06:00. At a capacity of 3,600, 600 vehicles queue from 06:30 to 07:30, and are gone by 08:30."""

MEASURE_QUEUES = """() => [...document.querySelectorAll("path.queue")].map(queue => {
    const road = document.querySelector(`path[data-id="${queue.dataset.queueOf}"]`);
    const front = queue.getPointAtLength(0);
    const end = road.getPointAtLength(road.getTotalLength());
    return {
        id: queue.dataset.queueOf,
        pixels: queue.getTotalLength(),
        road_pixels: road.getTotalLength(),
        gap: Math.hypot(front.x - end.x, front.y - end.y),
    };
})"""

ROUNDING_PIXELS = 3
"""The map puts every vertex on a whole pixel."""


def lane_drop(volumes, approach_m=20_000, start="2026-03-02 06:00"):
    network = table(f"""
        id,kind,to,lanes,length_m,heavy_pct,capacity,capacity_drop_pct
        approach,basic,{NECK},3,{approach_m},0,5400,0
        {NECK},basic,,2,1000,0,3600,0
    """)
    periods = pd.date_range(start, periods=len(volumes), freq="15min")
    return corridor.evaluate(network, pd.DataFrame({"period": periods, "approach": volumes}), queues=True)


@pytest.fixture(scope="module")
def cloverleaf():
    return corridor.evaluate(ROOT / "networks/cloverleaf.csv", ROOT / "networks/cloverleaf.morning.csv", queues=True)


def shown_row(page, segment_id):
    """The cells of a segment in the table, by their headings."""
    headings = page.locator("#segments th").all_inner_texts()
    cells = page.locator(f"#segments tr[data-id='{segment_id}'] td").all_inner_texts()
    return dict(zip(headings, cells, strict=True))


def assert_queues_are_drawn(page, share_by_id):
    drawn = {queue["id"]: queue for queue in page.evaluate(MEASURE_QUEUES)}

    assert set(share_by_id[share_by_id > 0.001].index) <= set(drawn) <= set(share_by_id[share_by_id > 0].index)
    for segment_id, queue in drawn.items():
        assert queue["pixels"] == pytest.approx(share_by_id[segment_id] * queue["road_pixels"], abs=ROUNDING_PIXELS)
        assert queue["gap"] < ROUNDING_PIXELS


def test_each_period_shows_its_letters_and_its_queues_at_their_length(cloverleaf, tmp_path):
    length_m = cloverleaf.segments["length_m"]

    with report_in_browser(cloverleaf, tmp_path) as page:
        assert_queues_are_drawn(page, cloverleaf.periods.groupby("id")["queue_m"].max() / length_m)

        for position, (_, rows) in enumerate(cloverleaf.periods.groupby("period", sort=False)):
            segments = rows.set_index("id")
            page.fill("#period", str(position))

            colours = page.eval_on_selector_all(
                "path.segment", "paths => paths.map(path => [path.dataset.id, path.getAttribute('stroke')])"
            )
            assert dict(colours) == {segment_id: LOS[letter] for segment_id, letter in segments["los"].items()}
            assert_queues_are_drawn(page, segments["queue_m"] / length_m)

            entry = segments.loc["W-in"]
            numbers = [f"+{entry['waiting_veh']:.0f}"] if entry["waiting_veh"] > 0.5 else []
            assert page.locator("#map .waiting").all_inner_texts() == numbers

            shown = shown_row(page, "W-in")
            assert shown["served"] == f"{entry['served']:.0f}"
            assert shown["km/h"] == f"{entry['speed_kmh']:.1f}"
            assert shown["queue, m"] == f"{entry['queue_m']:.0f}"
            assert shown["cause"] == entry["cause"]


def test_the_head_and_the_vehicles_outside_are_marked_while_the_queue_stands(tmp_path):
    # Of 118 * 3 * 0.5 = 177 vehicles at a standstill, a third are delayed ones at 3,600 of 5,400 veh/h.
    waiting_at_the_peak = 600 - 177 / 3

    with report_in_browser(lane_drop(MORNING, approach_m=500), tmp_path) as page:
        assert page.inner_text("#map .waiting") == f"up to +{waiting_at_the_peak:.0f}"

        page.fill("#period", "5")
        assert page.inner_text("#period-name") == "2026-03-02 07:15"
        assert page.inner_text("#map .waiting") == f"+{waiting_at_the_peak:.0f}"
        assert page.get_attribute("#map .head-mark", "title") == f"{NECK} heads a queue"

        page.dispatch_event("path[data-id='approach']", "mouseover")
        assert page.inner_text(".leaflet-tooltip").endswith(f"queue of 500 m from {NECK}")
        assert page.locator("b").count() == 0

        for position in ("1", "11"):
            page.fill("#period", position)
            assert page.locator("#map .head, #map .waiting, path.queue").count() == 0


def test_the_player_plays_pauses_and_goes_back_by_the_keyboard(tmp_path):
    with report_in_browser(lane_drop(MORNING), tmp_path) as page:
        page.clock.install(time=0)
        page.clock.pause_at(1000)

        page.press("#play", "Enter")
        assert page.inner_text("#period-name").endswith("06:00")
        page.clock.run_for(1500)
        assert page.inner_text("#period-name").endswith("06:30")
        assert page.inner_text("#play") == "Pause"

        page.press("#play", "Space")
        page.clock.run_for(5000)
        assert page.input_value("#period") == "2"

        page.press("#play", "Enter")
        page.press("#period", "ArrowRight")
        page.clock.run_for(5000)
        assert page.get_attribute("#period", "aria-valuetext").endswith("06:45")

        page.press("#play", "Enter")
        page.clock.run_for(60_000)
        assert page.inner_text("#period-name").endswith("08:45")
        assert page.inner_text("#play") == "Play"

        page.press("#worst", "Enter")
        assert page.inner_text("#period-name") == "each segment's worst"
        assert page.locator("#window").count() == 0


def test_a_long_study_plays_its_costliest_queue_and_says_so(tmp_path):
    volumes = [QUIET_VPH] * 4 * 96
    volumes[28] = BUSY_VPH
    volumes[2 * 96 + 28 : 2 * 96 + 32] = [BUSY_VPH] * 3 + [BUSY_VPH - 100]

    # The queue of the third day stands from 07:00 until just before 09:00. Two hours are added on either side.
    with report_in_browser(lane_drop(volumes, start="2026-03-02 00:00"), tmp_path) as page:
        assert "24 of the 384 periods, from 2026-03-04 05:00 to 2026-03-04 10:45" in page.inner_text("#window")

        page.fill("#period", "8")
        assert shown_row(page, "approach")["demand"] == str(BUSY_VPH)
        assert shown_row(page, "approach")["served"] == "3600"


def test_a_queue_too_long_for_the_page_is_played_around_its_costliest_period(monkeypatch, tmp_path):
    monkeypatch.setattr(playback, "MOST_PERIODS", 3)

    # After the peak at 07:30 the queue shrinks more slowly than it grew, so that quarter hour costs the most.
    lane_drop([*MORNING[:6], 3300, *MORNING[7:]]).write(tmp_path / "report.html")

    assert "from 2026-03-02 07:15 to 2026-03-02 07:45" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_worksheet_keeps_its_table_aligned(tmp_path):
    with report_in_browser(lane_drop(MORNING), tmp_path) as page:
        page.click("#segments tr[data-id='approach']")
        lines = page.inner_text("#worksheet pre").splitlines()

        assert lines[0].split()[:4] == ["period", "in", "out", "stored"]
        assert lines[1].split()[1:5] == ["06:30", "1050.0", "900.0", "150.0"]
        assert len({len(line) for line in lines}) == 1
        assert "monospace" in page.eval_on_selector("#worksheet pre", "table => getComputedStyle(table).fontFamily")


def test_the_page_says_when_no_queue_forms(tmp_path):
    with report_in_browser(lane_drop([QUIET_VPH] * 3), tmp_path) as page:
        page.click("#play")

        assert "No queue forms in any period." in page.inner_text("body")
        assert page.locator("#map .pin").count() > 0
        assert page.locator(".keys, path.queue").count() == 0


def test_without_queues_there_is_no_player(tmp_path):
    result = corridor.evaluate(ROOT / "networks/cloverleaf.csv", ROOT / "networks/cloverleaf.morning.csv")

    with report_in_browser(result, tmp_path) as page:
        assert page.locator("#play, .keys, path.queue, #worksheet pre").count() == 0
        assert "black dots a queue from downstream" in page.inner_text("body")


def test_a_notebook_says_how_heads_are_ranked():
    html = lane_drop(MORNING)._repr_html_()

    assert "The heads of queues come first" in html
    assert '<td class="number">600.0</td>' in html
    assert NECK not in html


def test_the_map_numbers_only_heads_and_draws_no_dots_of_the_impedance(cloverleaf):
    ax = cloverleaf.plot()
    texts = [text.get_text() for text in ax.findobj(Text)]
    pyplot.close("all")

    assert [text.split(":")[0] for text in texts if text[:1].isdigit() and ": " in text] == ["1. S-entry"]
    assert f"up to {cloverleaf.periods['waiting_veh'].max():.0f} waiting to enter" in texts
    assert "queue at its longest" in texts
    assert "queue from downstream" not in texts


def test_the_map_draws_a_queue_at_its_longest():
    result = lane_drop(MORNING)
    ax = result.plot()
    strokes_on = {strokes.get_zorder(): strokes.get_segments() for strokes in ax.findobj(LineCollection)}
    pyplot.close("all")

    (queue,) = strokes_on[layers.QUEUES]
    approach = min(strokes_on[layers.ROADS], key=lambda line: line[0, 0])
    share = (queue[-1, 0] - queue[0, 0]) / (approach[-1, 0] - approach[0, 0])

    # Over the last busy quarter hour 525 vehicles are delayed on average, at 118 a kilometre.
    assert share == pytest.approx(525 / 118 / 20, rel=0.01)
    assert queue[-1] == pytest.approx(approach[-1])
    assert ax.get_title("left").endswith("2026-03-02 06:30 to 08:30, up to 5.1 km")
