"""A study file gives what the same flags give. All roads and figures are made up."""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import typer

import corridor
from corridor.api.studies import keys
from corridor.cli.app import app
from corridor.cli.study_flags import KEY_OF_OPTION
from tests.helpers import refusal

ROAD = """id,kind,lanes,length_m,volume,heavy_pct,on_volume
in,basic,2,1000,2000,10,
entry,merge,2,250,,,600
out,basic,2,1000,,,
"""
DAY = "period,in,entry\n07:00,2000,600\n08:00,3000,1200\n09:00,1000,300\n"
COUNTS = "id,volume\nin,1500\nout,1900\n"
EVENTS = "id,event,lanes_closed\nout,incident,1\n"


@pytest.fixture
def study(command):
    """Writes job/study.toml, beside the road and its traffic."""
    job = Path("job")
    job.mkdir()
    for name, text in {"road.csv": ROAD, "day.csv": DAY, "counts.csv": COUNTS, "events.csv": EVENTS}.items():
        (job / name).write_text(text)

    def write(text, network='network = "road.csv"\n'):
        (job / "study.toml").write_text(network + text, encoding="utf-8")
        return "job/study.toml"

    return write


def as_json(command, *arguments):
    status, out, err = command("evaluate", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)


def volumes(document):
    return [segment["volume"] for segment in document["segments"]]


def test_every_option_has_its_key():
    names = {parameter.name for parameter in typer.main.get_command(app).commands["evaluate"].params}
    wanted = {KEY_OF_OPTION.get(name, name) for name in names - set(keys.OF_THE_COMMAND_ALONE)}
    assert len(wanted) > 40 and names >= set(keys.OF_THE_COMMAND_ALONE)
    assert set(keys.all_keys()) - wanted == {"title", "project", "author", "segments", "keep"}
    assert wanted <= set(keys.all_keys())
    assert all(keys.in_words(hint) for hint in keys.all_keys().values())


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("", ""),
        ('method = "hcm"\nunits = "metric"\nscale = 2', "--method hcm --units metric --scale 2"),
        ('demand = "day.csv"\nqueues = true\nqueue_hours = 2', "--demand job/day.csv --queues --queue-hours 2"),
        ('demand = "day.csv"\nbetween = ["07:00", "09:00"]', "--demand job/day.csv --between 07:00 09:00"),
        ('counts = "count*.csv"\nimpedance = false', "--counts job/counts.csv --no-impedance"),
        ('defaults = { grade_pct = 3 }\ndecimal = "."', "--default grade_pct=3 --decimal ."),
        ('growth_pct = 2\nbase_year = 2030\nexplain = "entry"', "--growth 2 --base-year 2030 --explain entry"),
        ('counts = "counts.csv"\nevents = "events.csv"', "--counts job/counts.csv --events job/events.csv"),
        ('route = ["in", "out"]\nhidden = true\nfixes = true', "--route in out --hidden --fixes"),
    ],
)
def test_a_scenario_gives_exactly_what_the_flags_give(study, command, text, flags):
    by_flags = command("evaluate", "job/road.csv", *flags.split(), "--json", "--save-study", "saved.toml")[1]

    assert command("evaluate", "saved.toml", "--json")[1] == by_flags
    assert command("evaluate", study(text), "--json")[1] == by_flags

    file = study(f'title = "T"\n[scenarios.other]\n[scenarios.it]\n{text}')
    assert command("evaluate", file, "--scenario", "it", "--json")[1] == by_flags
    assert as_json(command, file)["results"]["it"] == json.loads(by_flags)


def test_a_selection_of_roads_and_a_layer(study, command):
    shutil.copy(corridor.sample("trumpet").with_name("interchange.osm"), "job")
    flags = ["--ref", "A 98", "--default", "volume=900", "--default", "off_pct=10", "--default", "on_volume=200"]
    by_flags = as_json(command, "job/interchange.osm", *flags, "--save-study", "job/saved.toml")

    assert by_flags["settings"]["ref"] == "A 98" and list(by_flags["sha256"]) == ["interchange.osm"]
    assert as_json(command, "job/saved.toml") == by_flags

    with pd.ExcelWriter("job/book.xlsx") as book:
        pd.read_csv("job/road.csv").to_excel(book, sheet_name="a", index=False)
        pd.read_csv("job/road.csv").assign(lanes=3).to_excel(book, sheet_name="b", index=False)
    document = as_json(command, study("", 'network = "book.xlsx#b"'), "--save-study", "saved.toml")
    assert document["segments"][0]["lanes"] == 3
    assert tomllib.loads(Path("saved.toml").read_text())["network"] == "job/book.xlsx#b"


def test_changed_cells_give_what_an_edited_table_gives(study, command):
    edited = pd.read_csv("job/road.csv").assign(lanes=[2, 3, 3], length_m=[1000, 250, 304.8], heavy_pct=None)
    edited.to_csv("edited.csv", index=False)
    file = study(
        '[scenarios.a]\nsegments.out = { lanes = 3, length_m = 5 }\nsegments.in = { heavy_pct = "" }\n'
        '[scenarios.b]\nbase = "a"\n[scenarios.b.segments.ENTRY]\nLanes = 3\n'
        "[scenarios.b.segments.out]\nlength_ft = 1000"
    )
    changed = as_json(command, file, "--scenario", "b")

    assert "changed by the study: lanes 3 (was 2), length_m 304.8 (was 1000)" in changed["segments"][2]["notes"]
    assert "in: heavy_pct empty (was 10)" in changed["assumptions"][-1]
    assert list(changed["sha256"]) == ["road.csv"]
    for row, expected in zip(changed["segments"], as_json(command, "edited.csv")["segments"], strict=True):
        assert row | {"notes": "", "in_notes": ""} == expected | {"notes": "", "in_notes": ""}


def test_one_scenario_does_not_change_the_next(study):
    results = corridor.evaluate_study(study("[scenarios.a]\nsegments.out.lanes = 3\n[scenarios.b]")).results
    assert [result.segments.loc["out", "lanes"] for result in results.values()] == [3, 2]
    assert "changed" not in results["b"].segments.loc["out", "notes"]


def test_only_flags_that_were_given_override(study, command):
    file = study('impedance = false\nscale = 2\ndemand = "day.csv"\nqueues = true\ndefaults = { grade_pct = 1 }')
    assert as_json(command, file)["settings"].items() >= {"impedance": False, "scale": 2, "queues": True}.items()

    shutil.copy("job/counts.csv", "here.csv")
    flags = ["--impedance", "--scale", "1", "--no-queues", "--counts", "here.csv", "--default", "speed_limit_kmh=100"]
    document = as_json(command, file, *flags)
    assert volumes(document) == pytest.approx([1500, 1900, 1900])
    assert document["settings"]["impedance"] and "queues" not in document["settings"]
    assert document["settings"]["defaults"] == "grade_pct=1, speed_limit_kmh=100"


def test_what_a_scenario_inherits(study):
    file = study(
        'counts = "counts.csv"\n[scenarios.counted]\n[scenarios.late]\nbase = "twice"\nscale = 1.5\n'
        '[scenarios.twice]\nbase = "planned"\nscale = 2\n[scenarios.planned]\ndemand = "day.csv"\n'
        '[scenarios.bare]\nunset = ["counts"]'
    )
    result = corridor.evaluate_study(file)
    assert list(result.table.filter(like="volume_").loc["in"]) == pytest.approx([1500, 4500, 6000, 3000, 2000])
    assert list(result.scenarios["against"].fillna("")) == ["", "twice", "planned", "counted", "counted"]

    levelled = corridor.evaluate_study(file, scale=1)
    assert any("differ in scale, but that is overridden" in warning for warning in levelled.warnings)
    assert list(corridor.evaluate_study(file, scenario="late", demand=None).table["volume_late"]) == [3000, 3900, 3900]
    assert list(corridor.evaluate_study(study("")).results) == ["study"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('methd = "hcm"', "study.toml: the key 'methd' is not known. Did you mean 'method'?"),
        ("[scenarios.a]\nscael = 2", "scenario 'a': the key 'scael' is not known. Did you mean 'scale'?"),
        ("[scenario.a]", "Did you mean 'scenarios'?"),
        ("default = { lanes = 2 }", "Did you mean 'defaults'?"),
        ('queues = "no"', "queues is the text 'no'. Give true or false."),
        ("scale = true", "scale is true. Give a number."),
        ("scale = 20", "such as 1.2 for 20 % more"),
        ("scale = nan", "--scale is nan"),
        ("nth_hour = 1.5", "Give a whole number."),
        ("between = [06:00:00, 09:00:00]", "Give two texts in quotes"),
        ("demand = 3", "demand is 3. Give text in quotes."),
        ("scale = 1,08\n", "such as 1.08 and 1200. The line is: scale = 1,08"),
        ('scale = "8%"', "For 8 % more, that is 1.08"),
        ("queue_hours = 2 h\n", "without its unit"),
        ("queues = yes\n", "Write true or false"),
        ("queues = True", "Write true or false"),
        ("title = „Ost“\n", "Use plain"),
        ("[scenarios.Variante 3]\n", '[scenarios."Variant 3"]'),
        ("[scenarios.V1.2]\n", "Put a name with a dot in quotes"),
        ("[scenarios.a]\n[scenarios.a]\n", "Name each scenario once"),
        ('demand = "traffic\\new.csv"', "Write paths with /"),
        ('demand = "C:\\Users\\day.csv"', "Write paths with /"),
        ('# was "C:\\old"\nmethod = hcm\n', 'with text in "quotes". The line is: method = hcm'),
        ('demand = ""', "demand is empty"),
        ('demand = "*.csv"', "demand takes one file"),
        ('output = "x.csv"', "Give --output on the command line."),
        ('[scenarios.a]\n[scenarios.b]\ndemand = "gone.csv"', "scenario 'b': demand is job"),
        ('[scenarios.a]\nmethod = "hmc"', "scenario 'a': --method is 'hmc'"),
        ('[scenarios.a]\nbase = "b"\n[scenarios.b]\nbase = "a"', "cycle, a -> b -> a"),
        ('[scenarios.a]\nbase = "a"', "cycle, a -> a"),
        ('[scenarios.today]\n[scenarios.b]\nbase = "todya"', "Did you mean 'today'?"),
        ('[scenarios.a]\nunset = ["count"]', "Did you mean 'counts'?"),
        ('[scenarios.a]\nauthor = "me"', "Move it above the first scenario."),
        ('[scenarios."a b"]\n[scenarios.A_b]', "would share a layer's name"),
        ('[[scenarios]]\nname = "a"', "such as [scenarios.today]"),
        ("[scenarios.a.segments.entyr]\nlanes = 3", "has no segment 'entyr'. Did you mean 'entry'?"),
        ("[scenarios.a.segments.entry]\nlanse = 3", "there is no column 'lanse'. Did you mean 'lanes'?"),
        ("[scenarios.a.segments.entry]\nlanes = 2.5", "segments.entry, column 'lanes': '2.5' is out of range"),
        ("[scenarios.a.segments.entry]\nlength = 300", "the unit of column 'length' is not clear"),
        ('[scenarios.a.segments.entry]\nto = "in"', "'to' cannot be changed here"),
        ("[scenarios.a.segments.1.2]\nlanes = 3", "Put an id with a dot"),
        ('demand = "data\\day.csv"', "Write paths with /"),
    ],
)
def test_a_fault_names_its_place_and_its_mend(study, command, text, expected):
    status, _, err = command("evaluate", study(text))
    assert status == 2 and expected in err and "study.toml" in err


def test_other_refusals(study, command):
    file = study("[scenarios.today]\n[scenarios.later]")
    assert "Did you mean 'later'?" in command("evaluate", file, "--scenario", "latr")[2]
    assert "needs a study file" in command("evaluate", "job/road.csv", "--scenario", "a")[2]
    assert "Give --scenario NAME" in command("evaluate", file, "-o", "map.png")[2]
    assert "is an input" in command("evaluate", file, "-o", "job/road.csv")[2]
    assert "'.csv' is not written here" in command("evaluate", file, "--save-study", "job/road.csv")[2]
    assert "Did you mean 'queues'?" in str(refusal(corridor.evaluate_study, file, queue=True))
    assert "there is no network" in command("evaluate", study("", network=""))[2]
    assert Path("job/road.csv").read_text() == ROAD


def test_any_scenario_that_misses_its_target_sets_the_status(study, command):
    file = study('target = "D"\n[scenarios.today]\n[scenarios.later]\nscale = 2')
    status, out, err = command("evaluate", file)
    assert status == 1 and "in 'later'" in err and "The target D is met in 'today'." in " ".join(out.split())
    assert command("evaluate", file, "--scenario", "today")[0] == command("evaluate", file, "--target", "F")[0] == 0


def test_a_whole_study_is_saved_with_its_flags_and_the_old_file_is_kept(study, command):
    file = study(
        'title = "Süd"\ncounts = "counts.csv"\ndefaults = { grade_pct = 3 }\n[scenarios."a b"]\ntitle = "first"\n'
        'segments.out.lanes = 3\n[scenarios.b]\nbase = "a b"\nunset = ["defaults", "segments"]\ndemand = "day.csv"'
    )
    Path("elsewhere").mkdir()
    Path("elsewhere/saved.toml").write_text("# mine")
    first = as_json(command, file, "--method", "hcm", "--save-study", "elsewhere/saved.toml")
    again = as_json(command, "elsewhere/saved.toml")

    assert (again["results"], again["scenarios"]) == (first["results"], first["scenarios"])
    assert Path("elsewhere/saved.old1.toml").read_text() == "# mine"
    assert tomllib.loads(Path("elsewhere/saved.toml").read_text(encoding="utf-8"))["network"] == "../job/road.csv"


def test_a_changed_volume_that_the_demand_overrides_is_warned_of(study):
    result = corridor.evaluate_study(study('demand = "day.csv"\n[scenarios.a]\nsegments.in.volume = 10'))
    assert any("day.csv overrides the network" in warning for warning in result.warnings)


def test_a_path_with_backslashes_is_found_on_any_system(command, study):
    document = as_json(command, study("", network="network = '..\\job\\road.csv'\n"))
    assert volumes(document) == [2000, 2600, 2600]
