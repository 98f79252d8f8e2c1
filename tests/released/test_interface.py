"""A program written against a release keeps working: its names, arguments, flags and columns are all still there."""

import json
from pathlib import Path

import pytest

import corridor
from tests.released.interface import interface

BY_POSITION = "POSITIONAL_OR_KEYWORD"

METHOD_AS_RELEASED = ["method", BY_POSITION, "'hbs'"]
METHOD_TODAY = ["method", BY_POSITION, "None"]
"""That still means the HBS for every source that the release could read."""


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.fixture(params=["0.1.0", "0.2.0"])
def release(request):
    return json.loads(Path(__file__).with_name(f"interface-{request.param}.json").read_text(encoding="utf-8"))


def test_every_name_flag_and_column_is_still_there(today, release):
    assert len(release["names"]) > 60

    lost = {}
    for place, names in release["names"].items():
        missing = set(names) - set(today["names"][place])
        if missing:
            lost[place] = missing

    assert lost == {}


def test_every_call_still_means_the_same(today, release):
    assert len(release["functions"]) > 25

    for function, released in release["functions"].items():
        arguments = today["functions"][function]
        if function == "evaluate":
            released = [METHOD_TODAY if argument == METHOD_AS_RELEASED else argument for argument in released]

        by_position = [argument for argument in released if argument[1] == BY_POSITION]
        assert arguments[: len(by_position)] == by_position, function
        assert [argument for argument in released if argument not in arguments] == [], function

        added = [argument for argument in arguments if argument not in released]
        assert [name for name, _, default in added if default == "required"] == [], function


def test_a_call_without_a_method_still_rates_by_the_hbs():
    road = corridor.sample("corridor")

    assert corridor.evaluate(road).segments.equals(corridor.evaluate(road, None, "hbs").segments)
