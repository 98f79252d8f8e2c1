"""corridor qgis, in a made-up home."""

import ast
import configparser
import json
import sys
import zipfile
from pathlib import Path

import pytest

import corridor
from corridor.report import plugin_files, qgis_profiles
from tests.helpers import ROOT

PLUGIN = Path("python", "plugins", "corridor_qgis")


@pytest.fixture
def home(command, tmp_path, monkeypatch):
    for name in ("QGIS_CUSTOM_CONFIG_PATH", "XDG_DATA_HOME", "APPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    return tmp_path / "home"


@pytest.fixture
def profiles(home):
    """Those of QGIS 3 and QGIS 4, which are not there yet."""
    return qgis_profiles._places_of_profiles()


@pytest.mark.parametrize(
    ("platform", "place"),
    [("linux", ".local/share"), ("darwin", "Library/Application Support"), ("win32", "AppData/Roaming")],
)
def test_each_system_has_its_place(home, monkeypatch, platform, place):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        folders = qgis_profiles.plugin_folders(None)

    assert folders == [home / place / "QGIS/QGIS3/profiles/default/python/plugins"]


def test_it_points_at_this_installation_and_says_how_to_go_on(command, profiles):
    status, out, _ = command("qgis")

    plugin = profiles[0] / "default" / PLUGIN
    assert status == 0 and str(plugin) in out and "tick corridor" in out
    assert json.loads((plugin / "installation.json").read_bytes())["python"] == sys.executable
    assert not profiles[1].parent.exists()


def test_each_qgis_gets_it_in_the_profile_that_it_starts_with(command, profiles):
    for place, settings in zip(profiles, ["", "selectionPolicy=1"], strict=True):
        (place / "office").mkdir(parents=True)
        (place / "field").mkdir()
        (place / "profiles.ini").write_text(f"[core]\ndefaultProfile=office\nlastProfile=field\n{settings}")

    command("qgis")

    assert list(profiles[0].glob(f"*/{PLUGIN}")) == [profiles[0] / "field" / PLUGIN]
    assert list(profiles[1].glob(f"*/{PLUGIN}")) == [profiles[1] / "office" / PLUGIN]


def test_a_profile_is_a_name_or_a_folder(command, profiles, tmp_path):
    (profiles[1] / "Büro").mkdir(parents=True)
    (tmp_path / "portable").mkdir()

    assert command("qgis", "--profile", "Büro")[0] == 0 and (profiles[1] / "Büro" / PLUGIN).is_dir()
    assert command("qgis", "--profile", tmp_path / "portable")[0] == 0 and (tmp_path / "portable" / PLUGIN).is_dir()

    status, _, err = command("qgis", "--profile", "Buero")
    assert status == 2 and "no profile 'Buero'" in err and "Büro" in err


def test_an_older_copy_is_replaced_and_nothing_of_the_users_is_lost(command, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(plugin_files, "VERSION", "0.0.1")
        command("qgis", "--folder", "plugins")

    plugin = Path("plugins", "corridor_qgis")
    (plugin / "mine.py").write_text("my tool")
    (plugin / "tools.py").write_text("my change")
    (plugin / "gone.py").write_text("an older module")
    written = json.loads((plugin / "checksums.json").read_text())
    (plugin / "checksums.json").write_text(
        json.dumps(written | {"gone.py": plugin_files.checksum([b"an older module"])})
    )

    status, _, err = command("qgis", "--folder", "plugins")

    expected = plugin_files.plugin_files() | {"mine.py": b"my tool", "tools.py.old1": b"my change"}
    assert {file.name: file.read_bytes() for file in plugin.iterdir()} == expected
    assert status == 0 and "tools.py.old1" in err


def test_another_plugin_of_that_name_is_left_alone(command):
    other = Path("plugins", "corridor_qgis", "__init__.py")
    other.parent.mkdir(parents=True)
    other.write_text("not ours")

    status, _, err = command("qgis", "--folder", "plugins")

    assert status == 2 and "not a plugin that corridor installed" in err
    assert list(other.parent.iterdir()) == [other] and other.read_text() == "not ours"


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["-o", "plugin.txt"], "Use one of .zip"),
        (["-o", "a.zip", "--folder", "b"], "only one of"),
        (["--folder", "a file"], "cannot be written"),
    ],
)
def test_wrong_places_are_refused(command, arguments, reason):
    Path("a file").write_text("")
    status, _, err = command("qgis", *arguments)
    assert status == 2 and reason in err


def test_the_zip_holds_one_folder_for_qgis_3_22_to_4(command, home):
    assert command("qgis", "-o", "plugin.zip")[0] == 0

    with zipfile.ZipFile("plugin.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"corridor_qgis"}
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("corridor_qgis/metadata.txt").decode())

    facts = [metadata["general"][key] for key in ("qgisMinimumVersion", "qgisMaximumVersion", "version")]
    assert facts == ["3.22", "4.99", corridor.__version__]
    assert not home.exists()


@pytest.mark.parametrize("path", sorted((ROOT / "qgis_plugin").glob("*.py")), ids=lambda path: path.name)
def test_the_plugin_is_python_3_7_and_needs_only_qgis(path):
    packages = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))):
        if isinstance(node, ast.Import):
            packages |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            packages.add(node.module.split(".")[0])

    assert "__future__" in packages
    assert packages - sys.stdlib_module_names <= {"qgis", "processing"}
