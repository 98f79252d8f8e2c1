"""How the plugin starts corridor. That part needs no QGIS."""

import os
import sys

import pytest

from qgis_plugin import program
from qgis_plugin.program import Program, ToolError


def run_python(code, *arguments, tell=print, is_cancelled=lambda: False):
    python = Program([sys.executable, "-c", code], program.clean_environment(os.environ))
    return program.run(python, list(arguments), ".", tell, is_cancelled)


def test_nothing_of_a_bundled_qgis_is_passed_on():
    of_qgis = "PYTHONHOME PYTHONPATH PYTHONEXECUTABLE PROJ_LIB PROJ_DATA GDAL_DATA GDAL_DRIVER_PATH LD_LIBRARY_PATH"
    environment = dict.fromkeys([*of_qgis.split(), "DYLD_FRAMEWORK_PATH", "QT_PLUGIN_PATH"], "/OSGeo4W/x")
    folders = ["/OSGeo4W/bin", "/OSGeo4W/apps/qgis/bin", "/OSGeo4W-tools", "/system"]
    kept = {"OSGEO4W_ROOT": "/OSGeo4W", "CORRIDOR_TILES": "mine", "PROJECT": "mine"}

    cleaned = program.clean_environment(environment | kept | {"PATH": os.pathsep.join(folders)})

    ours = {"PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    assert cleaned == kept | ours | {"PATH": os.pathsep.join(folders[2:])}


def test_text_is_utf_8_both_ways_and_a_long_answer_arrives_whole(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    lines = []
    code = "import sys; print(sys.argv[1] * 100_000); print(sys.argv[1], file=sys.stderr); sys.exit(2)"

    assert run_python(code, "Žďár", tell=lines.append) == (2, "Žďár" * 100_000)
    assert lines == ["Žďár"]


@pytest.mark.skipif(os.name == "nt", reason="It has no signals.")
def test_a_process_that_ignores_ctrl_c_is_ended_all_the_same(monkeypatch):
    monkeypatch.setattr(program, "SECONDS_TO_TIDY_UP", 0.1)
    lines = []
    code = (
        "import os, signal, sys, time; signal.signal(signal.SIGINT, signal.SIG_IGN); "
        "print(os.getpid(), file=sys.stderr); time.sleep(600)"
    )

    assert run_python(code, tell=lines.append, is_cancelled=lambda: bool(lines)) is None
    with pytest.raises(ProcessLookupError):
        os.kill(int(lines[0]), 0)


def test_the_setting_comes_before_the_installation(monkeypatch, tmp_path):
    monkeypatch.setattr(program, "installation", lambda: {"python": sys.executable, "folder": "checkout"})
    (tmp_path / "corridor.exe").touch()

    noted = program.find_program("")
    assert (noted.words, noted.environment["PYTHONPATH"]) == ([sys.executable, "-P", "-m", "corridor"], "checkout")

    chosen = program.find_program(str(tmp_path / "corridor.exe"))
    assert chosen.words == [str(tmp_path / "corridor.exe")] and "PYTHONPATH" not in chosen.environment


def test_a_moved_installation_is_named_with_the_mend(monkeypatch, tmp_path):
    monkeypatch.setattr(program, "installation", lambda: {"python": "/moved/python"})
    monkeypatch.setenv("PATH", str(tmp_path))

    with pytest.raises(ToolError, match="not at /moved/python. Run `corridor qgis`"):
        program.find_program("")


def test_further_options_keep_backslashes_and_layer_names():
    words = program.split_options(r'--counts "C:\Zählung 1\a.csv" --demand a.xlsx#morning')
    assert words == ["--counts", r"C:\Zählung 1\a.csv", "--demand", "a.xlsx#morning"]

    with pytest.raises(ToolError, match="not closed"):
        program.split_options("--ref 'A 2")
