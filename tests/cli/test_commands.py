import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import corridor
from tests.helpers import CASES, SMALL, data


def test_the_answer_comes_first_then_the_table_then_grouped_assumptions(command):
    status, out, err = command("evaluate", CASES / "overloaded_exit.csv", "--explain", "near")
    first = " ".join(out.split("\n\n")[0].split())
    assert first.startswith("The weakest element is the diverge exit: LOS F at x = 1.08.")
    assert "governs (type A 1-2)" in first and "Its queue reaches short, near" in first
    assert out.split("\n\n")[1].split()[:2] == ["rank", "id"] and (status, err) == (0, "")
    assert out.split("near: LOS F")[0].count("not verified") == 1 and "from exit: x = 1.0818, a = 1.9" in out


def test_json_and_exit_status(command):
    Path("road.csv").write_text(SMALL.replace("2400,10", "2400,0.1"))
    status, out, err = command(
        "evaluate", "road.csv", "--json", "--target", "c", "--queue-hours", "inf", "--headroom", "--fixes", "--hidden"
    )
    found = json.loads(out, parse_constant=pytest.fail)
    assert status == 1 and "warning:" in err and found["warnings"]
    assert found["weakest"] == found["bottlenecks"][0] and found["segments"][0]["x"] == 2400 / 3700
    assert found["fixes"] and len(found["headroom"]) == len(found["hidden"]) == 4
    assert command("evaluate", "road.csv", "--target", "E")[0] == 0


@pytest.mark.parametrize(
    "wrong",
    ["--target G", "--method x", "--queue-hours 0", "--queue-hours nan", "--explain nobody", "--demand none.csv",
     "--default lanes", "--default lanse=2", "--column length_m=NONE", "--between 6 7", "--ref A2", "--heatmap h.png",
     "-o road.csv", "-o a.gpkg", "-o no/a.csv", "--route east west", "--decimal ;", "--units si", "--growth -1"],
)  # fmt: skip
def test_bad_input_gives_status_2_and_writes_nothing(command, wrong):
    Path("road.csv").write_text(SMALL)
    status, out, err = command("evaluate", "road.csv", "-o", "los.csv", *wrong.split())
    assert (status, out) == (2, "") and err.startswith("error: ") and os.listdir() == ["road.csv"]


def test_the_demo_leaves_files_and_keeps_edits(command):
    status, out, _ = command("demo")
    assert status == 0 and "It worsens S-join" in " ".join(out.split())
    assert {"cloverleaf.csv", "los.gpkg", "los.png", "report.html"} < set(os.listdir("corridor-demo"))
    network = Path("corridor-demo/cloverleaf.csv")
    network.write_text(network.read_text().replace("S-entry", "edited"))
    assert "merge edited" in command("demo")[1]


def test_import_writes_templates_that_work_and_never_replaces_a_filled_one(command):
    source = data("osm/de_kreuz_wolfsburg.osm")
    status, _, err = command("import", source, "-o", "kreuz.gpkg")
    assert status == 0 and "Reading" in err and Path("kreuz.png").exists()
    by_segment, movements = pd.read_csv("kreuz.demand.csv"), pd.read_csv("kreuz.movements.csv")
    by_segment["volume"] = [2500 if what == "entry" else 300 if "link" in what else 700 for what in by_segment["what"]]
    by_segment.to_csv("kreuz.demand.csv", index=False)
    movements.assign(volume=300).to_csv("kreuz.movements.csv", index=False)
    assert command("import", source, "-o", "kreuz.gpkg")[2].count("is filled in") == 2
    for demand in ("kreuz.demand.csv", "kreuz.movements.csv"):
        assert command("evaluate", "kreuz.gpkg", "--demand", demand)[::2] == (0, "")


def test_compare_nomograph_and_calibrate(command):
    network = corridor.sample("trumpet")
    assert command("compare", network)[0] == 2
    found = json.loads(command("compare", network, "--method-b", "hcm", "--json", "-o", "d.gpkg", "-o", "d.png")[1])
    assert [row["los_b"] for row in found["segments"]] == list(corridor.evaluate(network, method="hcm").segments["los"])
    assert "E-entry" in command("nomograph", "E 1-2", "--network", network, "-o", "n.svg", "-o", "n.xlsx")[1]
    assert (
        "95 %" in command("calibrate", "--linear", 350, 0.3968, "--type", "V 1-2", "-o", "own.csv", "-o", "own.png")[1]
    )
    assert (
        "parameters of V 1-2 from own.csv"
        in command("evaluate", CASES / "short_weave.csv", "--parameters", "own.csv")[1]
    )


def run(*arguments, **environment):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, env=os.environ | environment)


def test_output_survives_a_windows_code_page(tmp_path):
    (tmp_path / "road.csv").write_text(SMALL.replace("entry", "Přerov→"), encoding="utf-8")
    done = run("-m", "corridor", "evaluate", tmp_path / "road.csv", PYTHONIOENCODING="cp437")
    assert done.returncode == 0 and b"erov" in done.stdout


def test_help_and_version_load_nothing_heavy():
    done = run("-X", "importtime", "-m", "corridor", "--version")
    assert done.stdout.decode().split() == ["corridor", corridor.__version__]
    assert not any(name in done.stderr for name in (b"numpy", b"pandas", b"networkx"))
    rated = run("-X", "importtime", "-m", "corridor", "evaluate", corridor.sample("cloverleaf"))
    assert rated.returncode == 0 and not any(name in rated.stderr for name in (b"geopandas", b"matplotlib"))


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx", ".csv", ".shp"])
def test_a_second_import_keeps_a_corrected_table(command, suffix):
    again = "import", corridor.sample("trumpet").with_name("interchange.osm"), "-o", f"roads{suffix}"
    assert command(*again)[0] == command(*again)[0] == 0 and not list(Path().glob("*.old*"))
    graph = corridor.read_network(f"roads{suffix}")
    graph.nodes["A98-E-in"]["lanes"] = 5
    corridor.write_network(graph, f"roads{suffix}", overwrite=True)
    assert f"kept as roads.old1{suffix}" in command(*again)[2]
    assert [corridor.read_network(f"roads{old}{suffix}").nodes["A98-E-in"]["lanes"] for old in (".old1", "")] == [5, 3]
