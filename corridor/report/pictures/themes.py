"""The three maps: of a result, of an imported network, and of the differences between two results."""

from typing import Any

import numpy as np
import pandas as pd

from corridor.arrays import object_array
from corridor.network.model import Network
from corridor.report import palette
from corridor.report.pictures.network_map import draw_map
from corridor.report.pictures.painter import Label, Theme
from corridor.result.explain import verdict
from corridor.result.rows import QUEUE_SHOWN
from corridor.result.tables import Tables
from corridor.schema import WEAVE

MOST_GATES = 60


def _short(text: str) -> str:
    return text if len(text) <= 28 else f"{text[:27]}…"


def _called(net: Network, i: int) -> str:
    """The id. A bare number would run into the rank before it."""
    return f"no. {net.ids[i]} {net.column('name')[i]}".strip() if net.ids[i].isdigit() else str(net.ids[i])


def draw_result(tables: Tables, ax: Any, ours: bool) -> None:
    study, net = tables.study, tables.study.net
    segments, top = tables.segments.loc[net.ids], tables.top
    first, letters, labels = top.iloc[0], segments["los"].to_numpy(object), []
    for _, row in top.iterrows():
        i, rating = net.index[row["id"]], verdict(tables, row).replace("at x = ", "")
        if tables.several and letters[i] != row["los_caused"]:
            rating = f"{letters[i]}, {rating}"
        text = f"{row['rank']}. {_short(_called(net, i))}: {rating}"
        labels.append(Label(i, text, palette.LOS[letters[i]], number=str(row["rank"])))
    overlays = {"queue": segments["queue_prob"].to_numpy() >= QUEUE_SHOWN}
    if "estimated" in segments:
        overlays["estimated"] = segments["estimated"].to_numpy()
    when = f"worst of {len(study.periods)} periods" if tables.several else study.periods.text(0)
    theme = Theme(
        f"Weakest element: {_called(net, labels[0].segment)}, {'LOS ' * (not tables.several)}{verdict(tables, first)}",
        " · ".join(filter(None, [net.name, tables.title, when, "numbers rank the bottlenecks"])),
        letters,
        palette.LOS,
        "Level of service",
        letters,
        labels,
        overlays,
        labels[0].segment,
    )
    draw_map(net, theme, ax, ours)


def draw_network(net: Network, ax: Any, ours: bool) -> None:
    entries, exits = (net.order[links[net.order] < 0] for links in (net.feeder, net.to))
    gates = [Label(i, _short(net.ids[i]), "#dcebf7", 0.0) for i in entries]
    gates += [Label(i, _short(net.ids[i]), "#fde9d0", 1.0) for i in exits]
    subtitle = f"{len(entries)} entries (blue labels) and {len(exits)} exits (orange labels)"
    if len(gates) > MOST_GATES:
        mains = sorted(
            (gate for gate in gates if not net.is_collector[gate.segment]), key=lambda gate: -net.lanes[gate.segment]
        )
        gates, subtitle = (
            mains[: MOST_GATES // 2],
            f"{subtitle}; only main roads are labelled: see the GIS layer for the rest",
        )
    kinds = object_array(net.kind_name(i) for i in range(len(net)))
    title = f"{net.name}: {len(net)} segments, {net.column('length_m').sum() / 1000:,.1f} km"
    knots = np.flatnonzero(net.is_collector & (net.kind == WEAVE))
    focus = int(knots[0]) if 0 < len(knots) <= 4 else None
    draw_map(net, Theme(title, subtitle, kinds, palette.KIND, "Kind", labels=gates, focus=focus), ax, ours)


def draw_differences(net: Network, table: pd.DataFrame, sides: str, ax: Any, ours: bool) -> None:
    rows, counts = table.loc[net.ids], table["verdict"].value_counts()
    changed = rows[rows["verdict"].isin(["better", "worse"])]
    largest = changed.iloc[np.argsort(-changed["x_change"].abs().to_numpy(), kind="stable")[:10]]
    labels = [
        Label(net.index[row.id], f"{_short(row.id)}: {row.los_a} to {row.los_b}", palette.VERDICT[row.verdict])
        for row in largest.itertuples()
    ]
    title = ", ".join(f"{counts[name]} {name}" for name in palette.VERDICT if name in counts)
    colours = {name: colour for name, colour in palette.VERDICT.items() if name != "only in a"}
    verdicts, letters = rows["verdict"].to_numpy(object), rows["los_b"].to_numpy(object)
    draw_map(
        net,
        Theme(
            f"Segments: {title}", f"{sides} · letters are those of b", verdicts, colours, "From a to b", letters, labels
        ),
        ax,
        ours,
    )
