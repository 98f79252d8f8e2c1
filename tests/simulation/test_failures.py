"""SUMO is missing, fails or is interrupted. A shell script stands in for it."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import corridor
from corridor.simulation import installation
from tests.helpers import ROOT, refusal, warned
from tests.simulation.sumo_helpers import merge_road

posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-in for SUMO is a shell script")


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


@pytest.fixture
def stand_in(sumo, tmp_path, monkeypatch, temporary):
    """Installs a SUMO_HOME whose sumo is this script. $REAL is the real one, and $PIDS a file for process ids."""

    def install(script):
        programs = tmp_path / "home" / "bin"
        programs.mkdir(parents=True)
        for name, text in {"sumo": script, "netconvert": f'exec "{sumo.netconvert}" "$@"'}.items():
            (programs / name).write_text(f'#!/bin/sh\nREAL="{sumo.sumo}"\nPIDS="{tmp_path / "pids"}"\n{text}\n')
            (programs / name).chmod(0o755)

        monkeypatch.setenv("SUMO_HOME", str(programs.parent))
        return tmp_path / "pids"

    return install


HANGS = 'sleep 600 & echo $$ $! >> "$PIDS"; wait'
"""Like a script that starts the real program."""


def eventually(condition, seconds=60):
    gives_up = time.monotonic() + seconds
    while not condition() and time.monotonic() < gives_up:
        time.sleep(0.05)

    return condition()


def has_started(pids):
    return pids.exists() and pids.read_text().endswith("\n")


def is_running(pid):
    """One that has ended may still be listed, as a zombie."""
    try:
        os.kill(int(pid), 0)
        return not Path("/proc").exists() or ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return False


def assert_nothing_is_left(pids, temporary):
    assert pids.read_text()
    assert eventually(lambda: not any(map(is_running, pids.read_text().split())), seconds=5)
    assert list(temporary.iterdir()) == []


def test_without_sumo_the_message_says_how_to_install_it(command, monkeypatch, tmp_path):
    monkeypatch.delenv("SUMO_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(installation, "_home_of_the_package", lambda: None)

    status, _, err = command("simulate", corridor.sample("trumpet"))
    assert status == 2 and "pip install" in err and "[sumo]" in err
    assert "pip install" in refusal(corridor.merge_study)


@pytest.mark.parametrize("seeds", [0, -1, 2.5, "3", None, True])
def test_wrong_seeds(seeds):
    assert "whole number" in refusal(corridor.simulate, merge_road(), seeds=seeds)


def test_a_wrong_share_of_trucks():
    assert "far_heavy_pct is 117" in refusal(corridor.merge_study, 20, 117)


@posix_only
def test_what_cannot_be_written_is_refused_before_sumo_runs(command, stand_in):
    pids = stand_in('echo $$ >> "$PIDS"')
    merge_road().to_csv("road.csv", index=False)

    for wrong in (["-o", "out.gpkg"], ["-o", "road.csv"], ["-o", "out.doc"], ["--route", "west", "nowhere"]):
        assert command("simulate", "road.csv", *wrong)[0] == 2
    assert not pids.exists()


@posix_only
def test_a_failing_seed_stops_the_others_and_leaves_nothing(command, stand_in, temporary, monkeypatch):
    monkeypatch.setattr("corridor.simulation.workshop.usable_cores", lambda: 2)
    fails = 'until [ -s "$PIDS" ]; do sleep 0.1; done; echo "<half" > seed2.car.xml; echo "Error: made up" >&2; exit 1'
    pids = stand_in(f'case "$2" in seed2*) {fails};; *) {HANGS};; esac')
    merge_road().to_csv("road.csv", index=False)
    Path("out.json").write_text("the old result")

    status, out, err = command("simulate", "road.csv", "-o", "out.json", "--keep", "project")

    assert (status, out) == (2, "") and "Error: made up" in err
    assert Path("out.json").read_text() == "the old result" and not Path("project").exists()
    assert_nothing_is_left(pids, temporary)


@posix_only
@pytest.mark.parametrize("script", ["exit 0", '"$REAL" "$@" --end 700'])
def test_a_sumo_that_ends_early_without_an_error_gives_no_result(stand_in, script):
    stand_in(script)
    assert "stopped before the end" in refusal(corridor.simulate, merge_road(), seeds=1, period_minutes=10)


@posix_only
def test_a_sumo_that_fails_under_traci(stand_in, temporary):
    pids = stand_in('echo $$ >> "$PIDS"; echo "Error: made up"; exit 1')
    assert "Error: made up" in refusal(corridor.merge_study, ramp_model=True, seeds=1)
    assert_nothing_is_left(pids, temporary)


@posix_only
def test_an_interrupt_under_traci(stand_in, temporary):
    def interrupt(task, share_done):
        if share_done > 0:
            raise KeyboardInterrupt

    pids = stand_in('echo $$ >> "$PIDS"; exec "$REAL" "$@"')
    with pytest.raises(KeyboardInterrupt):
        corridor.merge_study(ramp_model=True, progress=interrupt)
    assert_nothing_is_left(pids, temporary)


@posix_only
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_nothing(stand_in, temporary, tmp_path, ending):
    pids = stand_in(HANGS)
    merge_road().to_csv(tmp_path / "road.csv", index=False)
    outputs = ["-o", tmp_path / "out.csv", "--keep", tmp_path / "project"]

    # Tests that run in the background would pass on that they ignore Ctrl-C.
    start = "import signal, corridor.cli.app as a; signal.signal(signal.SIGINT, signal.default_int_handler); a.main()"
    process = subprocess.Popen([sys.executable, "-c", start, "simulate", tmp_path / "road.csv", *outputs], cwd=ROOT)
    try:
        assert eventually(lambda: has_started(pids))
        process.send_signal(ending)
        assert process.wait(60) == 128 + ending
    finally:
        process.kill()

    assert_nothing_is_left(pids, temporary)
    assert not (tmp_path / "out.csv").exists() and not (tmp_path / "project").exists()


@posix_only
def test_teleports_and_collisions_are_reported(stand_in):
    made_up = 's/teleports total=.0./teleports total="2"/; s/collisions=.0./collisions="1"/'
    stand_in(f'"$REAL" "$@" && sed \'{made_up}\' seed1.statistics.xml > edited && mv edited seed1.statistics.xml')
    simulation = corridor.simulate(merge_road(), seeds=1, period_minutes=5)

    assert simulation.seeds.loc[0, ["teleports", "collisions"]].tolist() == [2, 1]
    assert warned(simulation, "Seed 1 had 2 teleports and 1 collision")
    assert re.search(r"2\s+teleports", str(simulation))


@posix_only
def test_vehicles_that_are_locked_are_reported(stand_in):
    breaks_down = '1,/s1_in/s|</vehicle>|<stop lane="s1_0" endPos="500" duration="9999"/></vehicle>|'
    stand_in(f'sed \'{breaks_down}\' seed1.rou.xml > edited && mv edited seed1.rou.xml && "$REAL" "$@"')
    road = merge_road(on_volume=0).assign(lanes=1)
    assert warned(corridor.simulate(road, seeds=1, period_minutes=10), "stood still for 5 minutes or more at west")
