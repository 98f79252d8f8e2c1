"""Roads on which no count bears get no letter, and estimates overload no road. All figures are made up."""

import json

import numpy as np
import pandas as pd
import pytest

import corridor
from tests.helpers import data, refusal, table, warned
from tests.random_networks import random_network

CROSSING = table(
    """id,kind,lanes,length_m,to,off_ramp,on_ramp
    a-in,basic,3,2000,a-exit,,
    a-exit,diverge,3,250,a-out,link,
    a-out,basic,3,2000,,,
    link,ramp,1,400,b-entry,,
    b-in,basic,2,2000,b-entry,,
    b-entry,merge,2,250,b-out,,link
    b-out,basic,2,2000,,,"""
)
ROAD_B = ["b-in", "b-entry", "b-out"]
ON_A = table("id,volume\na-in,4000\na-out,3300")
BY_PERIOD = table("period,a-in,a-out,b-in\n07:00,4000,3300,2000\n08:00,4100,3300,")


def long_road(interchanges):
    rows = [("start", "basic")]
    for number in range(interchanges):
        rows += [(f"off{number}", "diverge"), (f"on{number}", "merge"), (f"after{number}", "basic")]

    return pd.DataFrame(rows, columns=["id", "kind"]).assign(lanes=2, length_m=400)


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_a_crossing_road_without_counts_has_no_letter_and_no_rank(method):
    result = corridor.evaluate(CROSSING, counts=ON_A, method=method)
    unrated = result.segments.loc[ROAD_B]

    assert unrated[["volume", "heavy_pct", "x", "los", "x_isolated", "los_isolated", "rank"]].isna().all(axis=None)
    assert unrated["notes"].str.contains("no count bears").all()
    assert result.segments.loc["link", "volume"] == pytest.approx(700, abs=0.1)
    assert warned(result, "no count bears on the road from b-in")
    assert "3 not rated" in repr(result) and "not rated" in result.explain("b-out")

    for listed in (result.bottlenecks, result.headroom(), result.hidden()):
        assert set(listed["id"]) == {"a-in", "a-exit", "a-out", "link"}
    assert result.route("a-in", "b-out")[["x", "los"]].isna().all(axis=None)


def test_a_road_is_unrated_only_in_the_periods_without_its_count():
    result = corridor.evaluate(CROSSING, counts=BY_PERIOD, nth_hour=2)
    b_in = result.segments.loc["b-in"]

    assert list(result.periods.query("id == 'b-in'")["los"].isna()) == [False, True]
    assert b_in["volume"] == pytest.approx(2000, abs=0.1)
    assert b_in[[f"hours_{letter}" for letter in "abcdef"]].sum() == 1
    assert pd.isna(b_in["x_nth"]) and pd.isna(b_in["los_nth"])
    assert warned(result, "the road from b-in in 08:00")

    mean = corridor.evaluate(CROSSING, counts=BY_PERIOD, average=True).segments
    assert list(mean.index[mean["los"].isna()]) == ROAD_B


def test_a_count_reaches_two_interchanges_or_to_the_next_count():
    from_one_end = corridor.evaluate(long_road(5), counts=table("id,volume\nstart,2000")).segments
    assert from_one_end["los"].last_valid_index() == "after1"

    from_both_ends = corridor.evaluate(long_road(8), counts=table("id,volume\nstart,2000\nafter7,2200")).segments
    assert from_both_ends["los"].notna().all()


def test_counts_on_ramps_alone_rate_no_mainline():
    assert "Add a count on the mainline" in refusal(
        corridor.evaluate, long_road(1), counts=table("id,volume\non0:on,500")
    )


def test_an_uncounted_ramp_does_not_overload_a_busy_road():
    # Two lanes carry 3,700 veh/h.
    road = table("id,kind,lanes,length_m\nup,basic,2,999\nentry,merge,2,250\ndown,basic,2,999")
    segments = corridor.evaluate(road, counts=table("id,volume\nup,3500")).segments
    assert segments.loc["down", "estimated"] and 3500 <= round(segments.loc["down", "volume"]) < 3700


def test_an_estimate_does_not_lead_the_ranking():
    road = table("id,kind,lanes,length_m\nup,basic,2,999\nentry,merge,2,250\ndown,basic,2,999")
    result = corridor.evaluate(road, counts=table("id,volume\nup,2400"))

    assert result.segments.loc["entry", "x"] > result.segments.loc["up", "x"]
    assert result.weakest["id"] == "up" and "only estimated, entry" in " ".join(repr(result).split())


def test_a_comparison_does_not_judge_what_is_not_rated():
    counted = corridor.evaluate(CROSSING, counts=BY_PERIOD[:1])
    verdicts = corridor.compare(counted, corridor.evaluate(CROSSING, counts=ON_A)).table["verdict"]
    assert list(verdicts[ROAD_B]) == ["not rated"] * 3 and verdicts["a-in"] == "same"


def test_files_and_pictures_show_what_is_not_rated(tmp_path):
    result = corridor.evaluate(CROSSING, counts=BY_PERIOD.drop(columns="b-in"))
    for suffix in ("html", "json", "xlsx"):
        result.write(tmp_path / f"result.{suffix}")

    segments = json.loads((tmp_path / "result.json").read_text())["segments"]
    assert [segment["id"] for segment in segments if segment["los"] is None] == ROAD_B

    for kind, route in {"map": None, "heatmap": ("a-in", "b-out")}.items():
        legend = result.plot(kind=kind, route=route).get_legend()
        assert "not rated" in [text.get_text() for text in legend.get_texts()]


def test_an_export_read_back_asks_for_the_missing_volume(tmp_path):
    corridor.evaluate(CROSSING, counts=ON_A).write(tmp_path / "result.csv")
    message = refusal(corridor.evaluate, tmp_path / "result.csv")
    assert "b-in" in message and "has no volume" in message


@pytest.mark.parametrize("seed", range(6))
def test_with_few_counts_a_segment_has_a_whole_rating_or_none(seed):
    graph = random_network(seed)
    truth = corridor.evaluate(graph).segments
    counts = truth[truth["kind"] == "basic"][["id", "volume"]].sample(2, random_state=seed)
    result = corridor.evaluate(graph, counts=counts.reset_index(drop=True))

    is_empty = result.segments[["volume", "x", "los"]].isna()
    assert np.array_equal(is_empty.any(axis=1), is_empty.all(axis=1))
    assert result.bottlenecks["los"].notna().all()
    assert list(result.segments.loc[counts["id"], "volume"]) == pytest.approx(list(counts["volume"]), abs=0.5)


def test_i210_is_rated_throughout():
    result = corridor.evaluate(
        data("i210w/links.csv"), counts=data("i210w/counts_2014-02-04.csv"), between=("05:00", "09:00")
    )
    assert result.periods["los"].notna().all()
