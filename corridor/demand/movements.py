"""Demand by movement: each origin-destination flow takes its shortest route."""

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Array, safe_divide, with_default
from corridor.demand.flows import Chosen, Flows
from corridor.demand.source import NO_TRUCKS, Demand
from corridor.demand.streams import Stream, as_inputs, to_flows
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.network.model import Network
from corridor.network.routes import Router
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.demand import DemandTable

Gate = tuple[int, bool]
"""A segment, and whether traffic passes by its ramp."""


def gates(net: Network, entries: bool) -> dict[str, Gate]:
    """The names of the places where traffic enters, or leaves. A ramp without a row is `id:on` or `id:off`."""
    main, ramps = (
        (net.feeder < 0, net.has_on_ramp & (net.on_ramp < 0))
        if entries
        else (net.to < 0, net.has_exit & (net.off_ramp < 0))
    )
    found: dict[str, Gate] = {}
    for i in net.order[(main | ramps)[net.order]].tolist():
        found[net.ids[i]] = i, not main[i]
        if ramps[i]:
            found[f"{net.ids[i]}:{'on' if entries else 'off'}"] = i, True
    return found


def by_movement(net: Network, table: DemandTable, log: Log) -> Demand:
    log.check()
    origins, destinations, router = gates(net, True), gates(net, False), Router(net)
    cells: list[list[tuple[int, int]]] = [[], [], [], []]  # In the segment, on, off, and from ramp to ramp.
    volumes: list[Array] = []
    shares, unknown, gappy, inheriting = [], [], [], []
    for key in sorted(key for key, values in table.series.items() if key.column == "volume" and np.nanmax(values) > 0):
        ends = [
            _gate(net, table.name, *each, log)
            for each in ((key.id, origins, "entry"), (key.destination, destinations, "exit"))
        ]
        if ends[0] is None or ends[1] is None:
            continue
        (start, joins), (end, leaves) = ends[0], ends[1]
        path = router.route(start, end)
        if path is None:
            log.error(
                f"{table.name}: no route leads from '{key.id}' to '{key.destination}'. "
                "Remove the movement, or add its ramp."
            )
            continue
        route = np.array(path)
        on, off = (
            np.append(joins, net.on_ramp[route[1:]] == route[:-1]),
            np.append(net.off_ramp[route[:-1]] == route[1:], leaves),
        )
        for found, rows in zip(cells, (route, route[on], route[off], route[on & off]), strict=True):
            found += [(row, len(volumes)) for row in rows.tolist()]
        values = table.series[key]
        share = table.series.get(key._replace(column="heavy_pct"), np.full(len(values), np.nan))
        share = with_default(share, (net.numbers("on_heavy_pct") if joins else net.entry_heavy_pct)[start])
        if joins:
            inheriting.append((len(volumes), start, np.isnan(share)))
        unknown.append(bool(np.isnan(share[values > 0]).any()))
        gappy += [f"{key.id} to {key.destination}"] * bool(np.isnan(values).any())
        volumes.append(np.nan_to_num(values))
        shares.append(np.nan_to_num(share))
    log.check()
    if not volumes:
        raise CorridorError(f"{table.name}: no movement has a volume. Fill in the volume column.")
    if blank := [key for key in table.series if key._replace(column="volume") not in table.series]:
        named = listing(f"{key.id} to {key.destination}" for key in blank)
        log.warn(
            f"{table.name}: {named} has a heavy_pct but no volume, and carries nothing. If that is meant, enter 0."
        )
    total, weaves = np.array(volumes), net.weaves
    warn_of_fractions(table.name, "heavy_pct", np.array(shares), log)
    heavy = total * np.array(shares) / 100
    whole, on, off, both = (_matrix(found, len(net), len(total)) for found in cells)
    parts = whole, on[net.junctions], off[net.junctions]
    # An on-ramp without a row or a share has that of its mainline, so those upstream are settled first.
    place = {i: k for road in net.roads for k, i in enumerate(road)}
    for k, start, lacking in sorted(inheriting, key=lambda each: place[each[1]]):
        if lacking.any():
            main = np.setdiff1d(whole[[start]].indices, on[[start]].indices)
            heavy[k, lacking] = (total[k] * safe_divide(heavy[main].sum(axis=0), total[main].sum(axis=0)))[lacking]
            unknown[k] = all(unknown[j] for j in main)

    def flows(chosen: Chosen) -> Flows:
        streams = (Stream(*(part @ each[:, chosen] for part in parts)) for each in (total, heavy))
        return to_flows(net, next(streams), next(streams), both[weaves] @ total[:, chosen])

    if gappy:
        log.warn(f"{table.name}: {listing(gappy)} has no volume in some periods, and is taken as 0 there.")
    idle = [
        name for name, (i, ramp) in origins.items() if not (on if ramp else whole)[[i]].nnz and ":" not in name[-4:]
    ]
    if idle:
        log.warn(f"{table.name}: no movement starts at {listing(idle)}, so nothing enters there.")
    lacking, stated = whole @ np.array(unknown, float) > 0, whole @ (1 - np.array(unknown, float)) > 0
    notes = {
        NO_TRUCKS: lacking & ~stated,
        "no heavy share given for some movements: no trucks assumed in them": lacking & stated,
        "no movement uses it": ~(lacking | stated),
    }
    return Demand(table.name, table.periods, flows, notes, inputs=lambda: as_inputs(net, flows(slice(0, 1))))


def _gate(net: Network, table: str, name: str, known: dict[str, Gate], what: str, log: Log) -> Gate | None:
    if name not in known:
        fault = f"'{name}' lies inside the network and" if name in net.index else f"'{name}'"
        log.error(f"{table}: {fault} is no {what} of {net.name}. Use one of {listing(known)}.{suggestion(name, known)}")
    return known.get(name)


def _matrix(cells: list[tuple[int, int]], rows: int, columns: int) -> csr_array:
    places: Array = np.array(cells, int).reshape(-1, 2)
    return csr_array((np.ones(len(places)), (places[:, 0], places[:, 1])), shape=(rows, columns))
