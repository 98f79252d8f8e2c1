"""Each form of the package installs outside the checkout and runs the demo, with this environment's dependencies."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT, need


def run(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_it_installs_and_runs_the_demo_and_holds_the_plugin(form, tmp_path):
    if form == "git":
        need(shutil.which("git") and (ROOT / ".git").exists(), "a git repository")
        source = f"git+{ROOT.as_uri()}"
    else:
        run("-m", "hatchling", "build", "-t", form, "-d", tmp_path / "dist", cwd=ROOT)
        (source,) = (tmp_path / "dist").iterdir()
    site = tmp_path / "site"
    run("-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target", site, source)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run("-c", "import corridor; print(corridor.sample('trumpet'))", **outside).startswith(str(site))
    assert "The weakest element" in run("-m", "corridor", "demo", **outside)
    assert (tmp_path / "corridor-demo" / "report.html").exists() and (site / "corridor" / "py.typed").exists()

    run("-m", "corridor", "qgis", "--folder", "plugins", **outside)
    plugin = tmp_path / "plugins" / "corridor_qgis"
    assert {"metadata.txt", "__init__.py", "tools.py"} <= {file.name for file in plugin.iterdir()}
    assert json.loads((plugin / "installation.json").read_bytes()) == {"python": sys.executable, "folder": str(site)}
