import ast

import pytest

import corridor
from tests.helpers import ROOT

ORDER = [
    "",
    "read",
    "network",
    "demand",
    "methods",
    "events",
    "queues",
    "measured",
    "result",
    "design",
    "simulation",
    "report",
    "api",
    "formulas",
    "cli",
]
MODULES = [path for path in sorted((ROOT / "corridor").rglob("*.py")) if not path.name.startswith("__")]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer(name):
    """The package itself holds the public names, so it stands with the API."""
    part = [*name.split("."), "api"][1]
    return ORDER.index(part if part in ORDER else "api" if part in corridor.__all__ else "")


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def test_imports_point_one_way():
    pairs = [(name_of(path), name) for path in MODULES for name in imports(path) if name.split(".")[0] == "corridor"]
    assert len(pairs) > 100
    assert [(module, name) for module, name in pairs if layer(name) > layer(module)] == []


def test_methods_know_no_files_graphs_or_frames():
    used = {name for path in MODULES if name_of(path).startswith("corridor.methods") for name in imports(path)}
    assert "numpy" in used
    assert not [name for name in used if name.startswith(("pandas", "networkx", "pathlib", "corridor.read"))]


@pytest.mark.parametrize("name", [name for name in corridor.__all__ if name != "__version__"])
def test_each_public_name_is_there_and_documented(name):
    assert getattr(corridor, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
