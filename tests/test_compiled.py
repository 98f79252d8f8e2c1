"""Loops give the same as Python and compiled, and a small job never loads numba."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import corridor
from corridor import compiled
from corridor.methods.hbs import impedance, queue_search
from corridor.methods.hcm import facility
from tests.helpers import ROOT
from tests.random_networks import random_network, random_periods


def run_python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("method", ["hbs", "hcm"])
def test_python_and_numba_agree(method, monkeypatch):
    graph = random_network(3, roads=6)
    demand = random_periods(graph, 6)
    monkeypatch.setattr(impedance, "SEARCH_UPSTREAM", compiled.Loop(queue_search.search_upstream))
    monkeypatch.setattr(facility, "LIMIT_SPEEDS", compiled.Loop(facility.limit_speeds))

    monkeypatch.setattr(compiled.Loop, "is_numba_loaded", False)
    monkeypatch.setattr(compiled, "MOST_SECONDS_IN_PYTHON", float("inf"))
    in_python = corridor.evaluate(graph, demand, method).periods

    monkeypatch.setattr(compiled, "MOST_STEPS_IN_PYTHON", -1)
    pd.testing.assert_frame_equal(corridor.evaluate(graph, demand, method).periods, in_python, rtol=1e-12)


def test_one_interchange_does_not_load_numba():
    code = """
import sys, corridor
for method in ("hbs", "hcm"):
    print(corridor.evaluate(corridor.sample("cloverleaf"), method=method).segments["los"].max())
print("numba" in sys.modules)
"""
    assert run_python(code, cwd=ROOT)[-1] == "False"


def test_a_large_job_runs_where_no_cache_can_be_written(tmp_path):
    """Files stand where the cache's folders would be made, which stops even an administrator."""
    shutil.copytree(ROOT / "corridor", tmp_path / "corridor", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "corridor" / "methods" / "hbs" / "__pycache__").touch()
    (tmp_path / "file").touch()
    nowhere = {name: str(tmp_path / "file" / "cache") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}

    code = f"""
import sys, corridor, corridor.compiled
corridor.compiled.MOST_STEPS_IN_PYTHON = -1
print(corridor.evaluate({str(corridor.sample("cloverleaf"))!r}).weakest["id"], "numba" in sys.modules)
"""
    assert run_python(code, cwd=tmp_path, env=os.environ | nowhere) == ["S-entry", "True"]
    assert not list(tmp_path.rglob("*.nbi"))
