"""run.py, with pip and venv replaced by recorders."""

import runpy
import shutil
import subprocess
import venv

from tests.helpers import ROOT


def test_a_moved_or_copied_checkout_is_installed_again(tmp_path, monkeypatch):
    installed_in = []
    monkeypatch.setattr(venv, "create", lambda home, **_: home.mkdir())
    monkeypatch.setattr(subprocess, "call", lambda _, cwd, **__: installed_in.append(cwd.name))

    def install(folder, extras=""):
        runpy.run_path(str(tmp_path / folder / "run.py"))["install"](extras)

    (tmp_path / "first").mkdir()
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path / "first")

    install("first")
    install("first")
    assert installed_in == ["first"]

    (tmp_path / "first").rename(tmp_path / "moved")
    install("moved", "[test]")
    install("moved", "[test]")
    assert installed_in == ["first", "moved"]

    shutil.copytree(tmp_path / "moved", tmp_path / "copy")
    install("copy", "[test]")
    assert installed_in == ["first", "moved", "copy"]
