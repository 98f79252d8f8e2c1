"""A result in words: the answer, and each segment's worksheet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from corridor.arrays import Array
from corridor.errors import listing
from corridor.methods.base import Section, cell
from corridor.read.traffic.periods import period_text
from corridor.result.rows import rows
from corridor.result.tables import Tables
from corridor.schema import LETTERS, SEGMENT_COLUMNS, VOLUMES

GOVERNS = {
    "junction": "The combined ramp and through flow governs",
    "mainline": "The capacity of the mainline governs",
    "exit": "Its exit governs",
    "basic": "The capacity of the carriageway governs",
    "ramp": "The capacity of the ramp governs",
    "weave capacity": "The capacity of the weaving section governs",
    "weaving flow": "The limit on weaving flow governs",
    "on-ramp": "The capacity of the on-ramp governs",
    "density": "Its density governs",
}


def answer(tables: Tables) -> list[str]:
    """Which element is weakest, its letter and ratio, what governs it, and whom its queue reaches."""
    study, net = tables.study, tables.study.net
    (row, reach), peak = tables.weakest, study.peak[study.ranked[0]]
    label = f" ({row['name']})" if isinstance(row.get("name"), str) else ""
    kind = row["kind"] + " segment" * (row["kind"] == "basic")
    when = f" in period {study.periods.text(peak)}" if tables.several else ""
    found = [f"The weakest element is the {kind} {row['id']}{label}: LOS {row['los']} at x = {row['x']:.2f}{when}."]
    for column, unit in (("density_pcmiln", "pc/mi/ln"), ("density_pckmln", "pc/km/ln"), ("density_vehkm", "veh/km")):
        if pd.notna(row.get(column)):
            found.append(f"The letter follows from its density of {row[column]:.1f} {unit}.")
    only_x = " x" * (row["method"] == "hcm" and row["governs"] != "density" and len(found) > 1)
    hbs_type = f" (type {row['hbs_type']})" if isinstance(row["hbs_type"], str) else ""
    found.append(f"{GOVERNS[row['governs']]}{only_x}{hbs_type}.")
    if row["x"] - row["x_isolated"] >= 0.005:
        source = f"the queue of {row['cause']}" if row["cause"] != row["id"] else "the queues from downstream"
        found.append(f"Without {source} it would be {row['los_isolated']} at {row['x_isolated']:.2f}.")
    if reach.covers:
        found.append(f"Its queue reaches {listing(net.ids[reach.covers])}.")
    elif study.settings.impedance:
        found.append("Its queue reaches no other segment.")
    if reach.worsens:
        victims = np.array(reach.worsens)
        los = study.los[victims, peak]
        worsened = (f"{listing(net.ids[victims[los == k]], 4)} to {LETTERS[k]}" for k in np.unique(los)[::-1])
        found.append(f"It worsens {'; '.join(worsened)}.")
    if tables.several:
        found.append(f"It causes LOS {row['los_caused']} for {row['hours']:g} h.")
        own = tables.segments.loc[row["id"]]
        if (own["los"], round(own["x"], 2)) != (row["los"], round(row["x"], 2)):
            found.append(f"Its own worst period is {period_text(own['period'])}, with {own['los']} at {own['x']:.2f}.")
    if row["los_isolated"] != "F" and len(failing := tables.top.query("los_isolated == 'F'")):
        found.append(f"At F without any queue: {listing(failing['id'])}.")
    if row.get("estimated"):
        found.append("This rests on a flow that the counts do not determine.")
    return found


def verdict(tables: Tables, row: "pd.Series") -> str:
    """A bottleneck's rating in few words. Over several periods, or through its queue, it is what it causes."""
    if tables.several:
        return f"causes {row['los_caused']} for {row['hours']:g} h"
    worse = f", causes {row['los_caused']}" if row["los_caused"] > row["los"] else ""
    return f"{row['los']} at x = {row['x']:.2f}{worse}"


def worksheets(tables: Tables, segment: Array, period: Array) -> Iterator[tuple[int, list[Section]]]:
    """The worksheets of these segments in these periods, in any order, each with its place in the list."""
    study = tables.study
    table = rows(study, segment, period, False)
    for when, places, columns in study.batches(period):
        _, flows, rating, details = study.snapshot(when)
        for place, t in zip(places.tolist(), columns.tolist(), strict=True):
            i = int(segment[place])
            lines = _inputs(tables, i, int(when[t]))
            lines.append(f"whole flow {flows.volume[i, t]:.1f} veh/h, {100 * cell(flows.heavy, i, t):.2f} % heavy")
            ramps = (
                ("on-ramp", study.net.has_on_ramp, flows.on, flows.on_heavy),
                ("exit", study.net.has_exit, flows.off, flows.off_heavy),
            )
            for name, has, volume, heavy in ramps:
                if has[i]:
                    lines.append(f"{name} {volume[i, t]:.1f} veh/h, {100 * cell(heavy, i, t):.2f} % heavy")
            sections = [Section("Inputs", lines), *study.method.worksheet(i, t, flows, rating, details)]
            if table["cause"][place] != table["id"][place]:
                sections[-1].lines.append(f"The cause is {table['cause'][place]}, whose queue is the most likely.")
            if table["notes"][place]:
                sections.append(Section("Assumptions", table["notes"][place].split("; ")))
            yield place, sections


def _inputs(tables: Tables, i: int, period: int) -> list[str]:
    net, periods = tables.study.net, tables.study.periods
    lines = [f"{net.kind_name(i)}, {net.column('lanes')[i]:g} lanes, {net.column('length_m')[i]:.0f} m"]
    if periods.named:
        lines[0] += f", period {periods.text(period)}"
    links = {"from": net.feeder[i], "on-ramp": net.on_ramp[i], "to": net.to[i], "exit to": net.off_ramp[i]}
    lines.append(", ".join(f"{name} {net.ids[j]}" for name, j in links.items() if j >= 0))
    given = [
        f"{name} = {value if isinstance(value, str) else f'{value:g}'}"
        for name, values in net.columns.items()
        if name not in ("name", "lanes", "length_m", "notes", "source_ids") and SEGMENT_COLUMNS[name] not in VOLUMES
        if (value := values[i]) != "" and value == value
    ]
    return list(filter(None, [*lines, ", ".join(given)]))


def worksheet_text(tables: Tables, i: int, period: int) -> str:
    ((_, sections),) = worksheets(tables, np.array([i]), np.array([period]))
    net, study = tables.study.net, tables.study
    label = f" ({net.column('name')[i]})" if net.texts("name")[i] else ""
    lines = [f"{net.ids[i]}{label}: LOS {LETTERS[study.los[i, period]]}, x = {study.x[i, period]:.3f}"]
    for title, steps in sections:
        lines += ["", title, *(f"  {step}" for step in steps)]
    return "\n".join(lines)
