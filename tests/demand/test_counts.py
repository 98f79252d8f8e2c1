import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

import corridor
from tests.helpers import SMALL, assert_conserved, assert_same, data, refusal, table, warned
from tests.random_networks import random_network

BARE = table(SMALL).iloc[:, :4]


def counted(network=BARE, **counts):
    ids = [name.replace("_", ":") for name in counts]
    return corridor.evaluate(network, counts=pd.DataFrame({"id": ids, "volume": counts.values()}))


@pytest.mark.parametrize("seed", range(6))
def test_counts_that_add_up_are_met_exactly(seed):
    graph = random_network(seed)
    truth = corridor.evaluate(graph).segments
    found = corridor.evaluate(graph, counts=truth[["id", "volume", "heavy_pct"]].reset_index(drop=True))
    assert list(found.segments["volume"]) == pytest.approx(list(truth["volume"]), abs=0.02)
    assert list(found.segments["heavy_pct"]) == pytest.approx(list(truth["heavy_pct"]), abs=0.01)
    assert found.counts["geh"].max() < 0.01 and not found.counts["faulty"].any()
    assert_conserved(found.segments)


@pytest.mark.parametrize("seed", range(6))
def test_noisy_counts_give_conserved_flows(seed):
    graph, random = random_network(seed), np.random.default_rng(seed)
    counts = corridor.evaluate(graph).segments[["id", "volume"]].sample(frac=0.7, random_state=seed)
    counts["volume"] *= random.uniform(0.3, 1.7, len(counts))
    assert_conserved(corridor.evaluate(graph, counts=counts.reset_index(drop=True)).segments)


@pytest.mark.parametrize("counts", [(4000, 500, 600, 4200), (3000, 20, 100, 2200)])
def test_the_fit_agrees_with_non_negative_least_squares(counts):
    # The unknowns are the entry, the on-ramp and the exit.
    design, counts = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, -1.0]]), np.array(counts)
    weights = np.maximum(design @ nnls(design, counts)[0], 100) ** -0.5
    expected = design @ nnls(design * weights[:, None], counts * weights)[0]
    given = pd.DataFrame({"id": ["west", "entry:on", "exit:off", "east"], "volume": counts})
    report = corridor.evaluate(BARE, counts=given, keep_suspect=True).counts.set_index("id")
    report = report.loc[["west", "entry:on", "exit:off", "east"]]
    assert list(report["fitted"]) == pytest.approx(expected, abs=0.05)
    assert list(report["geh"]) == pytest.approx(np.sqrt(2 * (expected - counts) ** 2 / (expected + counts)), abs=0.01)


def test_flows_that_the_counts_leave_open_are_named_and_marked():
    result = counted(west=2400, east=2600)
    assert list(result.segments["estimated"]) == [False, True, True, False]
    assert (
        warned(result, "do not determine 3 of 5 flows") and "do not determine" in result.segments.loc["exit", "notes"]
    )
    assert not counted(west=2400, exit_off=500, east=2600).segments["estimated"].any()
    assert counted(west=2400, exit_off=500, east=2600).segments.loc["entry", "volume"] == pytest.approx(3100, abs=0.01)


def test_a_faulty_count_is_found():
    network = corridor.sample("cloverleaf")
    counts = corridor.evaluate(network).segments[["id", "volume"]].reset_index(drop=True)
    counts.loc[counts["id"] == "W-main", "volume"] /= 2
    report = corridor.evaluate(network, counts=counts).counts
    assert list(report["id"][report["faulty"]]) == ["W-main"]


def test_missing_negative_and_unknown_counts():
    result = counted(west=2400, entry=-1, east=2600, elsewhere=5)
    assert warned(result, "negative counts are taken as missing") and warned(result, "elsewhere are not used")
    assert list(result.counts["id"]) == ["east", "west"]
    assert "no count can be placed" in refusal(counted, elsewhere=5)


def test_periods_are_fitted_independently():
    counts = table("period,west,entry,east\n1,2400,3000,2650\n2,900,,1000\n3,0,0,0")
    together = corridor.evaluate(BARE, counts=counts).periods
    for k in range(3):
        alone = corridor.evaluate(BARE, counts=counts[k : k + 1]).periods
        assert_same(together[together["period"] == k + 1], alone)
    assert list(together.groupby("period")["estimated"].any()) == [False, True, False]


@pytest.mark.parametrize("keep_suspect", [True, False])
def test_i210_from_raw_files_to_bottlenecks(keep_suspect):
    result = corridor.evaluate(
        data("i210w/links.csv"), counts=data("i210w/counts_2014-02-04.csv"), between=("05:30", "06:30"), average=True,
        defaults={"heavy_pct": 5, "metropolitan": True}, keep_suspect=keep_suspect,
    )  # fmt: skip
    assert result.counts["id"].nunique() == 60 and (result.counts["geh"] < 5).mean() >= 0.85
    km = result.segments.loc[result.bottlenecks["id"][:5], "km"]
    assert km.between(6.8, 9.1).any() and km.between(16.3, 19.4).any()
    assert_conserved(result.segments)


def test_i95_from_its_own_daily_counts():
    folder = data("gmns/i95_virginia")
    assert warned(corridor.evaluate(folder, counts=folder / "link.csv"), "look daily")
    assert_conserved(corridor.evaluate(folder, counts=folder / "link.csv", design_hour_factor=0.07).segments)


def test_counts_far_above_capacity_get_a_warning():
    # Two lanes without trucks carry 3,700 veh/h, and 125 % of that is 4,625.
    road = table("id,kind,lanes,length_m\na,basic,2,999")
    assert warned(counted(road, a=4700), "put a at over 125% of capacity") and not counted(road, a=4600).warnings


def test_a_fit_that_runs_out_of_steps_says_so(monkeypatch):
    assert not warned(counted(west=2400, east=2600), "optimum")

    monkeypatch.setattr("corridor.demand.counts.balance.MOST_STEPS", 20)
    assert warned(counted(west=2400, east=2600), "did not reach its optimum")
