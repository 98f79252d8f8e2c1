"""Demand from counts that need not add up."""

from collections import defaultdict

import numpy as np

from corridor.arrays import Array, object_array, safe_divide
from corridor.demand.balance import Arcs
from corridor.demand.fitting import FAULTY_GEH, Counts, geh
from corridor.demand.flows import Chosen, Flows
from corridor.demand.given import Given
from corridor.demand.propagate import Propagation
from corridor.demand.source import Demand, blocks
from corridor.demand.streams import Stream, as_inputs, carry, to_flows
from corridor.errors import CorridorError, Log, listing
from corridor.network.model import Network
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.demand import DemandTable, Key
from corridor.schema import VOLUMES

SLIVER_M = 25.0


def from_counts(net: Network, table: DemandTable, log: Log) -> Demand:
    log.check()
    arcs = Arcs(net)
    located = _locate(net, arcs, table, log)
    keys = sorted(located)
    values = np.array([table.series[key] for key in keys])
    if (values < 0).any():
        log.warn(f"{table.name}: {(values < 0).sum()} negative counts are taken as missing.")
        values = np.where(values < 0, np.nan, values)
    rows, when = (np.flatnonzero(~np.isnan(values).all(axis=axis)) for axis in (1, 0))
    if not len(rows):
        raise CorridorError(f"{table.name}: every count on {net.name} is missing. Fill in the volume column.")
    if len(when) < len(table.periods):
        log.warn(f"{table.name}: {len(table.periods) - len(when)} periods have no count at all and are not rated.")
    keys, values, table = [keys[k] for k in rows], values[rows][:, when], table.take(when)
    if not np.isnan(net.numbers("volume")).all():
        log.warn(f"The volumes in {net.name} are not used: the flows are fitted to {table.name} alone.")
    counts = Counts(arcs, np.array([located[key][0] for key in keys]))
    missing = np.full(len(when), np.nan)
    shares = np.array([table.series.get(key._replace(column="heavy_pct"), missing) for key in keys])
    warn_of_fractions(table.name, "heavy_pct", shares, log)
    fits = [
        _fit(counts, values[:, b], shares[:, b] / 100, not np.isnan(shares).all())
        for b in blocks(arcs.count, len(when))
    ]
    total, heavy = (np.hstack(each) for each in zip(*fits, strict=True))
    patterns, which = np.unique(counts.on_arc @ (~np.isnan(values)).astype(float) > 0, axis=1, return_inverse=True)
    unknown = np.column_stack([arcs.undetermined(pattern) for pattern in patterns.T])
    estimated = (unknown[arcs.volume] | unknown[arcs.on] | unknown[arcs.off])[:, which.ravel()]
    report = _report(net, table, counts, keys, located, values, total, log)
    if unknown.any():
        log.warn(
            f"{table.name}: the counts do not determine {unknown.any(axis=1).sum()} of {arcs.count} flows, at "
            f"{listing(_open_flows(net, arcs, unknown))}. {estimated.any(axis=1).sum()} ratings rest on "
            "an estimate and are marked in the column 'estimated'. Count there to settle them."
        )
    model = Propagation(net, _heavy_shares(net), table.periods, log)

    def flows(chosen: Chosen) -> Flows:
        """Carried once more, which takes the fit's rounding out of the balance."""
        if not len(heavy):
            return model.flows(chosen, carry(net, model.solver, arcs.stream(total[:, chosen])))
        streams = total[:, chosen] - heavy[:, chosen], heavy[:, chosen]
        cars, trucks = (carry(net, model.solver, arcs.stream(each)) for each in streams)
        return to_flows(net, Stream(*map(np.add, cars, trucks)), trucks)

    notes = model.notes()
    if len(heavy):
        uncounted = arcs.undetermined(counts.on_arc @ (~np.isnan(shares).all(axis=1)).astype(float) > 0)
        notes = {"heavy share estimated from the counts' mean": uncounted[arcs.volume]}
    return Demand(
        table.name, table.periods, flows, notes, estimated, report, lambda: as_inputs(net, flows(slice(0, 1)))
    )


def _fit(counts: Counts, values: Array, shares: Array, classified: bool) -> tuple[Array, Array]:
    """The whole flow and the heavy flow on each arc. Heavy vehicles and cars are each conserved."""
    total = counts.fit(values)
    if not classified:
        return total, total[:0]
    trucks = values * shares
    mean = safe_divide(np.nansum(trucks, axis=0), np.nansum(values * ~np.isnan(shares), axis=0))
    heavy = counts.fit(trucks, total * mean)
    return heavy + counts.fit(np.maximum(values - heavy[counts.arc], 0), np.maximum(total - heavy, 0)), heavy


def _heavy_shares(net: Network) -> dict[str, Given]:
    """Of the network's own volume columns, only the heavy shares."""
    given = {c.name: Given(net.column(c.name) if "heavy" in c.name else np.full(len(net), np.nan)) for c in VOLUMES}
    return given | {"heavy_pct": Given(net.entry_heavy_pct)}


def _locate(net: Network, arcs: Arcs, table: DemandTable, log: Log) -> dict[Key, tuple[int, int]]:
    """Each count's arc and segment."""
    sources = defaultdict(list)
    for i, text in enumerate(net.texts("source_ids").tolist()):
        for source in filter(None, text.split(";")):
            sources[source.strip()].append(i)
    found, strangers, ambiguous = {}, [], []
    for key in (key for key in table.series if key.column != "heavy_pct"):
        name, _, end = key.id.rpartition(":")
        i, rows = net.index.get(name, -1), [net.index[key.id]] if key.id in net.index else sources.get(key.id, [])
        if len(set(arcs.volume[rows])) > 1:
            rows = [row for row in rows if net.length_m[row] > SLIVER_M] or rows
        if len(set(arcs.volume[rows])) > 1:
            ambiguous.append(key.id)
        elif rows:
            found[key] = int(arcs.volume[rows[0]]), rows[0]
        elif i >= 0 and (end == "on" and net.has_on_ramp[i] or end == "off" and net.has_exit[i]):
            found[key] = int((arcs.on if end == "on" else arcs.off)[i]), i
        else:
            strangers.append(key.id)
    if ambiguous:
        log.warn(
            f"{table.name}: the counts at {listing(ambiguous)} are not used, as each of these source ids spans "
            "more than one flow. Give the segment's id instead."
        )
    if not found:
        raise CorridorError(
            f"{table.name}: no count can be placed on {net.name} ({listing(strangers + ambiguous)}). "
            "Give the id of a segment, or one of its source_ids."
        )
    if strangers:
        log.warn(f"{table.name}: the counts at {listing(strangers)} are not used, as {net.name} has no such ids.")
    return found


def _open_flows(net: Network, arcs: Arcs, unknown: Array) -> list[str]:
    """One place for each undetermined flow, ramps first."""
    names: dict[int, str] = {}
    for i in net.order[np.argsort(-net.kind[net.order], kind="stable")]:
        for arc, end in ((arcs.volume[i], ""), (arcs.on[i], ":on"), (arcs.off[i], ":off")):
            if unknown[arc].any():
                names.setdefault(arc, net.ids[i] + end)
    return list(names.values())


def _report(
    net: Network,
    table: DemandTable,
    counts: Counts,
    keys: list[Key],
    located: dict[Key, tuple[int, int]],
    values: Array,
    total: Array,
    log: Log,
) -> dict[str, Array]:
    fitted = total[counts.arc]
    # Means over different periods would not add up, so each count's mean misfit is laid on the mean flow.
    faulty = counts.faulty(np.maximum(fitted.mean(axis=1) + np.nanmean(values - fitted, axis=1), 0))
    names = object_array(key.id for key in keys)
    if faulty.any():
        log.warn(
            f"{table.name}: the counts at {listing(names[faulty], 12)} look faulty, with GEH {FAULTY_GEH:g} or more "
            "against what the others imply. They are still in the fit: check or remove them."
        )
    when, row = np.nonzero(~np.isnan(values.T))
    return {
        **({"period": table.periods.labels[when]} if table.periods.named else {}),
        "id": names[row],
        "segment": net.ids[[located[key][1] for key in keys]][row],
        "count": values[row, when],
        "fitted": fitted[row, when],
        "geh": geh(values, fitted)[row, when],
        "faulty": faulty[row],
    }
