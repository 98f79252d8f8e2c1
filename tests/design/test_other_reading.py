"""The first sentence tells if the weakest element rests on a guess. Each other letter is that of a control: the same
road with the other reading entered in its table."""

import json

import pandas as pd
import pytest

import corridor
from corridor.design import other_reading
from tests.helpers import table

HEADER = "id,kind,lanes,length_m,to,off_ramp,on_ramp,volume,heavy_pct,doubt,other_reading"

NARROW = f"""{HEADER}
west,basic,3,1000,a,,,3800,10,,
a,basic,2,500,b,,,,,lanes not given,lanes 2 -> 3
b,basic,2,500,east,,,,,lanes not given,lanes 2 -> 3
east,basic,3,1000,,,,,,,
"""

MERGE = f"""{HEADER}
west,basic,2,1000,m,,,2400,10,,
on,ramp,1,300,m,,,1200,10,,
m,merge,3,250,east,,on,,,,
east,basic,3,1000,,,,,,,
"""

CLOSE_RAMPS = f"""{HEADER}
west,basic,2,1000,m,,,2400,10,,
on,ramp,1,300,m,,,900,10,,
m,merge,2,150,d,,on,,,close ramps,"lanes 2 -> 3, kind merge -> weave with d"
d,diverge,2,150,east,off,,,,close ramps,"lanes 2 -> 3, kind diverge -> weave with m"
off,ramp,1,300,,,,800,,,
east,basic,2,1000,,,,,,,
"""

WEAVE = f"""{HEADER}
west,basic,2,1000,w,,,2400,10,,
on,ramp,1,300,w,,,900,10,,
w,weave,3,300,east,off,on,,,a weaving lane is assumed,"lanes 3 -> 2, kind weave -> merge and diverge"
off,ramp,1,300,,,,800,,,
east,basic,2,1000,,,,,,,
"""


def road(text, **cells_by_id):
    rows = table(text).astype({"doubt": object, "other_reading": object}).set_index("id")
    for segment_id, cells in cells_by_id.items():
        for column, value in cells.items():
            rows.loc[segment_id, column] = value

    return rows.reset_index()


def first_sentence(result):
    paragraph = " ".join(str(result).split("\n\n")[0].split())
    return paragraph.split(". ")[0]


def rating(result, *ids):
    worst = result.segments.loc[list(ids)].sort_values(["los", "x"]).iloc[-1]
    return f"LOS {worst['los']} at x = {worst['x']:.2f}"


def test_guessed_lanes_are_told_with_the_other_letter_everywhere(command):
    """3,800 veh/h with 10 % trucks: 2 lanes take 3,600, and 3 lanes 5,200."""
    road(NARROW).to_csv("road.csv", index=False)
    told = "rests on a guess: with 3 lanes instead of 2, it would be LOS C at x = 0.73"

    result = corridor.evaluate("road.csv")
    assert first_sentence(result).endswith(f"LOS F at x = 1.06, but that {told}")
    assert result.plot().get_title("left").endswith("LOS F at x = 1.06 (a guess; other reading: C)")

    _, out, _ = command("evaluate", "road.csv", "--json", "-o", "report.html")
    assert any("it would be LOS C at x = 0.73" in warning for warning in json.loads(out)["warnings"])
    with open("report.html", encoding="utf-8") as report:
        assert f"{told}.</strong>" in report.read()


@pytest.mark.parametrize("corrected", [{"lanes": 1}, {"doubt": None}])
def test_a_corrected_cell_is_no_guess(corrected):
    result = corridor.evaluate(road(NARROW, a=corrected, b=corrected))

    assert result.weakest["id"] in ("a", "b")
    assert "guess" not in str(result)
    assert not any("guess" in warning for warning in result.warnings)


def test_a_guess_elsewhere_costs_nothing(monkeypatch):
    monkeypatch.delattr(other_reading, "study_of")

    result = corridor.evaluate(road(NARROW, east={"lanes": 1}))

    assert result.weakest["id"] == "east"
    assert "guess" not in first_sentence(result)


def test_the_lanes_of_a_neighbour_that_set_the_type_count():
    guessed = {"doubt": "lanes not given", "other_reading": "lanes 2 -> 3"}
    cells = {"on": {"volume": 1600}, "east": {"lanes": 4}}
    result = corridor.evaluate(road(MERGE, west=guessed, **cells))
    control = corridor.evaluate(road(MERGE, west={"lanes": 3}, **cells))

    assert result.weakest["id"] == "m"
    assert first_sentence(result).endswith(f"with 3 lanes instead of 2 on west, it would be {rating(control, 'm')}")


def test_only_the_part_that_is_not_corrected_is_told():
    guessed = {"doubt": "extra lane; on-ramp: not given", "other_reading": "lanes 3 -> 2, on_lanes 1 -> 2", "lanes": 2}
    result = corridor.evaluate(road(MERGE, m=guessed))
    control = corridor.evaluate(road(MERGE, m={"lanes": 2}, on={"lanes": 2}))

    told = f"guess: with 2 lanes instead of 1 on its on-ramp, it would be {rating(control, 'm')}"
    assert first_sentence(result).endswith(told)
    assert not any("extra lane" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["hbs", "hcm"])
@pytest.mark.parametrize("by_movement", [False, True])
def test_a_weave_and_two_junctions_are_each_others_reading(method, by_movement):
    movements = "origin,destination,volume,heavy_pct\nwest,east,1600,10\nwest,off,800,10\non,east,900,10"
    demand = table(movements) if by_movement else None
    apart = corridor.evaluate(road(CLOSE_RAMPS), demand, method)
    weave = corridor.evaluate(road(WEAVE), demand, method)

    assert first_sentence(apart).endswith(f"on 3 lanes, it would be {rating(weave, 'w')}")
    assert first_sentence(weave).endswith(f"a diverge on 2 lanes, it would be {rating(apart, 'm', 'd')}")


def test_a_doubt_without_another_reading_is_told_in_its_words():
    result = corridor.evaluate(road(MERGE, m={"lanes": 2, "doubt": "this may be a terminal"}))

    assert first_sentence(result).endswith("but that rests on a guess: this may be a terminal")


PERIODS = pd.DataFrame({"period": ["07:00", "07:15", "07:30", "07:45"], "west": [3000, 3800, 3800, 2000]})


def test_a_queue_that_rests_on_a_guess():
    sentence = first_sentence(corridor.evaluate(road(NARROW), PERIODS, queues=True))

    assert "breaks down at 07:15, but that rests on a guess" in sentence
    assert sentence.endswith("it would be LOS C at x = 0.73")


def test_the_lack_of_a_queue_that_rests_on_a_guess():
    wide = {"lanes": 3, "other_reading": "lanes 3 -> 2"}
    network = road(NARROW, a=wide, b=wide, west={"lanes": 4}, east={"lanes": 4})

    sentence = first_sentence(corridor.evaluate(network, PERIODS, queues=True))

    assert sentence.startswith("No queue forms, but that rests on a guess: with 2 lanes instead of 3, a would be LOS F")


@pytest.mark.parametrize("queues", [False, True])
def test_a_measured_queue_stands_and_only_the_manuals_letter_is_in_doubt(queues):
    rows = []
    for number, period in enumerate(pd.date_range("2024-03-05 06:00", periods=16, freq="15min")):
        is_jammed = 6 <= number < 10
        for segment in ("west", "a", "b", "east"):
            rows.append((period, segment, 3400, 30 if is_jammed and segment == "west" else 110))
    counts = pd.DataFrame(rows, columns=["period", "id", "volume", "speed_kmh"])

    result = corridor.evaluate(road(NARROW), counts=counts, queues=queues, keep_suspect=True)

    assert first_sentence(result).startswith("The worst measured queue has its head at the basic segment a")
    assert "instead of 2, the manual would rate it LOS C" in first_sentence(result)  # 3,400 / 5,200 = 0.65


def test_another_kind_is_rated_with_queues_and_a_factor_by_period():
    demand = PERIODS.assign(west=[2000, 2700, 2700, 1500])
    apart = corridor.evaluate(road(CLOSE_RAMPS), demand.assign(**{"m:caf": 0.9, "d:caf": 0.9}), queues=True)
    weave = corridor.evaluate(road(WEAVE), demand.assign(**{"w:caf": 0.9}), queues=True)

    assert first_sentence(apart).endswith(f"would be {rating(weave, 'w')}")
    assert first_sentence(weave).endswith(f"would be {rating(apart, 'm', 'd')}")
