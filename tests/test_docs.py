"""The manual's commands and the examples run, in the folder that the demo leaves."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import corridor
from tests.helpers import ROOT
from tests.simulation.sumo_helpers import need_sumo

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"```(sh|python|\w+ file=\S+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page(page, command, tmp_path, capsys):
    if page.name == "simulation.md":
        need_sumo()

    shutil.copytree(corridor.sample("trumpet").parent, tmp_path, dirs_exist_ok=True)
    for kind, text in blocks(page):
        if kind == "python":
            exec(text, {})
            assert capsys.readouterr().out
        elif kind == "sh":
            for line in text.splitlines():
                words = shlex.split(line)
                status, out, err = command(*words[1:])
                assert status == 0 and out, err
                assert all(Path(name).exists() for flag, name in zip(words, words[1:], strict=False) if flag == "-o")
        else:
            Path(kind.partition("=")[2]).write_text(text)
    if page.name == "walkthrough.md":
        assert corridor.evaluate("variant.gpkg").weakest["id"] == "A99-S-merge1"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'\]\(([^)#]+)\)|src="([^"]+)"', page.read_text(encoding="utf-8"))
    assert all((page.parent / "".join(link)).exists() for link in links)


def test_the_answer_printed_for_the_signal_is_todays(tmp_path):
    page = ROOT / "docs" / "queues.md"
    for kind, text in blocks(page):
        if kind.startswith("csv"):
            (tmp_path / kind.partition("=")[2]).write_text(text)

    result = corridor.evaluate(tmp_path / "signal.csv", tmp_path / "signal.demand.csv", queues=True)
    assert str(result).split("\n\n")[0] in page.read_text(encoding="utf-8")


def test_the_column_page_follows_the_schema():
    page = runpy.run_path(str(ROOT / "docs" / "make_columns.py"))["page"]()
    assert page == (ROOT / "docs" / "columns.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("assess_an_interchange", "The cause is S-entry"),
        ("export_to_gis", "Wrote trumpet.html"),
        ("find_the_bottleneck", "The weakest element is exit"),
        ("fit_measured_days", "b saves"),
        ("follow_a_queue", "breaks down at 07:00"),
        ("what_to_build", "better"),
    ],
)
def test_examples(name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert expected in capsys.readouterr().out
