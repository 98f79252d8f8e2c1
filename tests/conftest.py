import matplotlib
import pytest

from corridor.cli.app import main

matplotlib.use("agg")
pytest.register_assert_rewrite("tests.helpers")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, and gives its exit status, output and error output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CORRIDOR_TRACEBACK", "1")
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path / "QGIS"))  # No test may touch a real profile.

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run
