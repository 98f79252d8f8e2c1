"""The report on a phone and on paper, and the numbers on its map."""

import corridor
from tests.report.browser import PHONE, assert_fits_a_phone_and_paper, faults, report_in_browser
from tests.report.every_line import sample, with_odd_ids

DESKTOP = {"width": 1300, "height": 900}
PHONE_ON_ITS_SIDE = {"width": 844, "height": 390}


def show_at(page, size):
    """The map follows a change of size a moment later."""
    page.set_viewport_size(size)
    page.wait_for_function("map.getSize().x === document.getElementById('map').clientWidth")


def is_on_screen(page, selector):
    box = page.locator(selector).bounding_box()
    return box is not None and box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"]


def test_the_demo_keeps_its_numbers_off_their_segments_and_works_on_a_phone(tmp_path):
    with report_in_browser(corridor.evaluate(sample("cloverleaf")), tmp_path) as page:
        for size in (DESKTOP, PHONE_ON_ITS_SIDE, PHONE):
            show_at(page, size)
            assert page.locator("#map .pin").all_inner_texts() == ["1", "2", "3", "4", "5"]
            assert faults(page, "badLabels") == []
            assert faults(page, "segmentsOutOfView") == []

        # A finger that misses the northbound departure by a little.
        page.locator("#map").scroll_into_view_if_needed()
        road = page.locator("path[data-id='N-out']").bounding_box()
        page.mouse.click(road["x"] + road["width"] + 6, road["y"] + road["height"] / 2)

        assert page.inner_text("#worksheet h3").startswith("N-out")
        assert is_on_screen(page, "#worksheet h3")
        assert is_on_screen(page, "#map")
        assert faults(page, "sidewaysScrolling") == []

        page.click("#worksheet button")
        assert not page.is_visible("#worksheet")

        # From the table, the reader keeps their place.
        page.locator("#segments tr[data-id='W-exit'] td").first.click()
        assert page.inner_text("#worksheet h3").startswith("W-exit")
        assert is_on_screen(page, "#worksheet h3")
        page.click("#worksheet button")
        assert is_on_screen(page, "#segments tr[data-id='W-exit']")

        assert_fits_a_phone_and_paper(page)
        assert page.is_visible("#worksheet mfrac >> nth=0")
        assert page.is_visible(".limits table")


def test_the_marks_of_queues_hide_no_segment_of_theirs(tmp_path):
    result = corridor.evaluate(sample("cloverleaf"), sample("cloverleaf.morning"), queues=True)

    with report_in_browser(result, tmp_path) as page:
        for size in (DESKTOP, PHONE):
            show_at(page, size)
            assert page.locator("#map .head-mark, #map .waiting-mark").count() == 2
            assert faults(page, "badLabels") == []

        assert_fits_a_phone_and_paper(page)


def test_the_widest_tables_fit_on_paper(tmp_path):
    measured = {"counts": sample("valley.counts"), "speeds": sample("valley.speeds")}
    result = corridor.evaluate(sample("valley"), method="hcm", queues=True, **measured)

    with report_in_browser(result, tmp_path) as page:
        assert page.locator("#segments th").count() > 20
        assert_fits_a_phone_and_paper(page)


def test_long_ids_fit_on_a_phone_and_on_paper(tmp_path):
    result = corridor.evaluate(with_odd_ids(sample("trumpet"), "_Autobahndreieck" * 4), method="hcm")

    with report_in_browser(result, tmp_path) as page:
        page.set_viewport_size(PHONE)
        page.locator("#map .pin").first.click()
        assert_fits_a_phone_and_paper(page)
