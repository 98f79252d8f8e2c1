"""What the tests share: small tables, checks on results, and the way to other people's data."""

import io
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import corridor

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
DATA = Path(os.environ.get("CORRIDOR_DATA", ROOT.parent / "shared" / "data"))

SMALL = """id,kind,lanes,length_m,volume,heavy_pct,on_volume,off_volume
west,basic,2,1500,2400,10,,
entry,merge,2,250,,,700,
exit,diverge,2,250,,,,500
east,basic,2,2000,,,,
"""

METHODS = {
    "hbs": {},
    "hcm": {},
    "hcm71": {},
    "tp236": {},
    "linear": {"linear_a": 300, "linear_b": 0.3},
    "rural": {"main_speed_kmh": 90, "ramp_speed_kmh": 50},
}
"""Each method, with made-up figures for the columns that it needs."""

EMPTY_VPH = 0.01
FLOW_COLUMNS = ["volume", "heavy_pct", "in_volume", "in_hv_pct", "on_volume", "on_heavy_pct"]
EXIT_COLUMNS = ["off_volume", "off_pct", "off_heavy_pct"]


def need(is_there, what):
    """Skip where something is absent, unless everything is required, as in CI."""
    if is_there:
        return
    if os.environ.get("CORRIDOR_REQUIRE_ALL"):
        pytest.fail(f"{what} is not there")

    pytest.skip(f"{what} is not there")


def data(name):
    need((DATA / name).exists(), f"the real data set {name} (see CORRIDOR_DATA)")
    return DATA / name


def table(text):
    """A DataFrame from CSV text, which may be indented."""
    lines = [line.strip() for line in text.strip().splitlines()]
    return pd.read_csv(io.StringIO("\n".join(lines)), dtype={"id": str})


def rate(text, **options):
    return corridor.evaluate(table(text), **options).segments


def chain(*rows):
    """A road of these segments, with the ids 0, 1 and so on; 250 m long unless they say otherwise."""
    graph = nx.DiGraph()
    for number, row in enumerate(rows):
        if "length_ft" not in row:
            row = {"length_m": 250} | row
        graph.add_node(str(number), **row)

    nx.add_path(graph, list(graph))
    return graph


def refusal(call, *arguments, **options):
    """The text of the error that the call must raise."""
    with pytest.raises(corridor.CorridorError) as caught:
        call(*arguments, **options)

    return str(caught.value)


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def _all_and_heavy(volume, heavy_pct):
    return np.array([volume, volume * heavy_pct / 100])


def _stated_or(value, default):
    return default if np.isnan(value) else value


def assert_conserved(segments):
    """Each segment carries what its inflows bring, in all and in heavy vehicles. Uses only the result's columns."""
    rows = segments.reindex(columns=["id", "to", "off_ramp", *FLOW_COLUMNS, *EXIT_COLUMNS])
    has_an_inflow = set(rows["to"].dropna()) | set(rows["off_ramp"].dropna())

    arriving = {segment_id: np.zeros(2) for segment_id in rows["id"]}
    carried = []
    for row in rows.itertuples():
        whole = _all_and_heavy(row.volume, row.heavy_pct)
        carried.append(whole)

        off_volume = _stated_or(row.off_volume, 0) + _stated_or(row.off_pct, 0) / 100 * row.volume
        leaving = _all_and_heavy(off_volume, _stated_or(row.off_heavy_pct, row.heavy_pct))
        if isinstance(row.to, str):
            arriving[row.to] += whole - leaving
        if isinstance(row.off_ramp, str):
            arriving[row.off_ramp] += leaving

        if row.id not in has_an_inflow:
            arriving[row.id] += _all_and_heavy(row.in_volume, _stated_or(row.in_hv_pct, 0))
        if not np.isnan(row.on_volume):
            arriving[row.id] += _all_and_heavy(row.on_volume, _stated_or(row.on_heavy_pct, row.heavy_pct))

    assert np.min(carried) >= 0
    assert rows["volume"].max() > 0
    assert np.array(list(arriving.values())) == pytest.approx(np.array(carried), abs=1e-4)


def _figures(segments, columns):
    """An empty road has no heavy share to speak of."""
    figures = segments[list(columns)].astype(float)
    if "heavy_pct" in figures:
        figures["heavy_pct"] = figures["heavy_pct"].where(segments["volume"] > EMPTY_VPH)

    return figures.to_numpy()


def assert_same(first, second, columns=("volume", "heavy_pct", "x"), tolerance=1e-6):
    assert list(first["los"]) == list(second["los"])
    assert _figures(first, columns) == pytest.approx(_figures(second, columns), abs=tolerance, nan_ok=True)
