"""The volume columns of the segment table, with a demand table's figures on top."""

from dataclasses import dataclass, field

import numpy as np

from corridor.arrays import Array, where_true, with_default
from corridor.demand.flows import Chosen
from corridor.errors import Log, listing, suggestion
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.demand import DemandTable
from corridor.schema import BASIC, DIVERGE, MERGE, SEGMENT_COLUMNS, VOLUMES


@dataclass
class Given:
    """One column: a figure for each segment, and for some a series over the periods instead."""

    fixed: Array
    series: dict[int, Array] = field(default_factory=dict)

    @property
    def present(self) -> Array:
        marks = ~np.isnan(self.fixed)
        marks[list(self.series)] = True
        return marks

    def row(self, i: int) -> Array:
        return self.series.get(i, self.fixed[i : i + 1])

    def copy_row(self, i: int, source: "Given", j: int) -> None:
        self.fixed[i] = source.fixed[j]
        if j in source.series:
            self.series[i] = source.series[j]

    def clear(self, i: int) -> None:
        self.fixed[i] = np.nan
        self.series.pop(i, None)

    def block(self, rows: Array, chosen: Chosen, empty: float = np.nan) -> Array:
        """These rows in these periods; a single column if none of them changes."""
        values = with_default(self.fixed[rows], empty)[:, None]
        varying = [(k, self.series[i][chosen]) for k, i in enumerate(rows.tolist()) if i in self.series]
        if varying:
            values = np.repeat(values, len(varying[0][1]), axis=1)
            for k, series in varying:
                values[k] = series
            if empty == empty and np.isnan(values.sum()):
                values = with_default(values, empty)
        return values


def gather(net: Network, table: DemandTable | None, factor: float, log: Log) -> dict[str, Given]:
    """`factor` converts the segment table's own volumes to veh/h."""
    given = {c.name: Given(net.column(c.name) * (factor if c.unit == "veh/h" else 1.0)) for c in VOLUMES}
    for i in where_true(given["off_volume"].present & given["off_pct"].present):
        log.error(f"{net.places[i]} has both off_volume and off_pct. Keep one of them.")
    if table is not None:
        _override(net, given, table, log)
    for i, ramp in net.ramp_entries.items():
        # Figures for an on-ramp that is an entry with a row of its own may stand on the junction.
        for own, junctions in (("volume", "on_volume"), ("heavy_pct", "on_heavy_pct")):
            overrides = i in given[junctions].series and ramp not in given[own].series
            if overrides or np.isnan(given[own].row(ramp)).all():
                given[own].copy_row(ramp, given[junctions], i)
                given[junctions].clear(i)
    exits = given["off_volume"].present | given["off_pct"].present
    for i in where_true((net.off_ramp >= 0) & (net.on_ramp[net.off_ramp] != np.arange(len(net)))):
        fresh = net.off_ramp[i] in given["volume"].series and not any(i in given[c].series for c in OTHER_EXIT)
        if fresh or not exits[i]:
            given["off_pct"].clear(i)
            given["off_volume"].copy_row(i, given["volume"], net.off_ramp[i])
            given["volume"].clear(net.off_ramp[i])
    if table is not None and len(table.periods) > 1:
        needed = {"volume": net.feeder < 0, "on_volume": net.on_ramp < 0, "off_volume": net.has_exit}
        fixed = [
            f"{net.ids[i]}:{name}"
            for name, rows in needed.items()
            for i in where_true(rows & (given[name].fixed > 0))
            if i not in given[name].series
        ]
        if fixed:
            log.warn(f"{table.name} has no figures for {listing(fixed)}: those of {net.name} hold in every period.")
    return given


OTHER_EXIT = {"off_volume": "off_pct", "off_pct": "off_volume"}


def _override(net: Network, given: dict[str, Given], table: DemandTable, log: Log) -> None:
    patched, fresh = [], {name: dict[int, Array]() for name in given}
    for key, values in table.series.items():
        i = net.index.get(key.id)
        if i is None:
            hint = suggestion(key.id, net.index) if len(log.errors) < 50 else ""
            log.error(f"{table.name}: {net.name} has no segment '{key.id}'. Correct the id.{hint}", key.id)
            continue
        column = key.column or _meaning(net, i, table, log)
        if not column or np.isnan(values[0]) and np.isnan(values).all():
            continue
        if net.kind[i] not in SEGMENT_COLUMNS[column].kinds:
            if np.nanmax(values) > 0:
                log.error(f"{table.name}: '{key.id}' is a {net.kind_name(i)} segment and has no {column}. Remove it.")
        elif i in fresh[column]:
            log.error(f"{table.name} gives the {column} of '{key.id}' twice. Keep one.")
        else:
            fresh[column][i] = values
    for column, series in fresh.items():
        for i, values in series.items():
            other = fresh[OTHER_EXIT[column]].get(i) if column in OTHER_EXIT else None
            if other is not None:
                if (~np.isnan(values + other)).any():
                    log.error(f"{table.name}: '{net.ids[i]}' has both off_volume and off_pct. Keep one of them.")
            elif not np.isnan(net.column(column)[i]) and np.isnan(values).any():
                values = with_default(values, given[column].fixed[i])
                patched.append(f"{net.ids[i]}:{column}")
            if column in OTHER_EXIT and other is None:
                given[OTHER_EXIT[column]].clear(i)
            given[column].series[i] = values
        if column.endswith("_pct") and series:
            warn_of_fractions(table.name, column, np.array([np.nanmax(values) for values in series.values()]), log)
    if patched:
        log.warn(f"{table.name}: {listing(patched)} is empty in some periods; the figure of {net.name} is used there.")


def _meaning(net: Network, i: int, table: DemandTable, log: Log) -> str:
    """What a column headed by a bare id holds."""
    name = net.ids[i]
    if net.kind[i] >= BASIC:
        return "volume"
    ramp = {MERGE: "on_volume", DIVERGE: "off_volume"}.get(int(net.kind[i]))
    if ramp:
        others = {key.column for key in table.series if key.id == name} if net.feeder[i] < 0 else {"volume"}
        if "volume" in others:
            return ramp
        if ramp in others or "off_pct" in others or net.on_ramp[i] >= 0:
            return "volume"
        if not np.isnan(net.numbers("volume")[i]):
            log.warn(f"{table.name}: column '{name}' is read as its {ramp}. For its mainline, write '{name}:volume'.")
            return ramp
    elif net.feeder[i] < 0 and any(key.id == name and key.column == "on_volume" for key in table.series):
        return "volume"
    forms = [f"'{name}:{c.name}'" for c in VOLUMES if c.name.endswith("volume") and net.kind[i] in c.kinds]
    log.error(f"{table.name}: column '{name}' could mean more than one flow. Name it {' or '.join(forms)}.")
    return ""
