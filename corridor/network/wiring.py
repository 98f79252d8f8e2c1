"""Which link is the mainline and which the ramp, and the checks on how segments join."""

from collections.abc import Iterable

import numpy as np

from corridor.arrays import where_true
from corridor.errors import Log, listing, suggestion
from corridor.network.model import Network, cycles
from corridor.schema import OFF, ON, RAMP


def wire(net: Network, edges: Iterable[tuple[int, int]], log: Log) -> None:
    """Fill in the network's links. One that cannot stand is logged and left out."""
    successors: list[set[int]] = [set() for _ in net.ids]
    fed_by_ramps = np.ones(len(net), bool)
    linked = np.zeros(len(net), bool)
    for source, target in edges:
        successors[source].add(target)
        linked[target] = True
        fed_by_ramps[target] &= net.kind[source] == RAMP
    to, off, on = (_named(net, column, log) for column in ("to", "off_ramp", "on_ramp"))
    predecessors: list[list[int]] = [[] for _ in net.ids]
    for i in net.order.tolist():
        targets = (successors[i] | {to[i], off[i]}) - {-1}
        if i in targets:
            log.error(f"{net.places[i]} leads to itself, a cycle that traffic can never leave. Name the next segment.")
        if len(targets) == 1 and net.has_exit[i] and to[i] == off[i] == -1 and not (linked[i] and fed_by_ramps[i]):
            (ramp,) = targets
            if _narrower_ramp(net, ramp, i):
                off[i] = ramp
                log.warn(f"{net.places[i]}: '{net.ids[ramp]}' is taken as its exit. Name it in off_ramp, or in `to`.")
        net.to[i], net.off_ramp[i] = _outflows(net, i, sorted(targets - {i}), to[i], off[i], log)
        for target in {net.to[i], net.off_ramp[i]} - {-1}:
            predecessors[target].append(i)
    entering, rowless = (
        ~np.isnan(net.numbers("volume")),
        ~(np.isnan(net.numbers("on_volume")) & np.isnan(net.numbers("on_lanes"))),
    )
    on_row = entering & ~rowless
    for i in net.order.tolist():
        lone = net.has_on_ramp[i] and on[i] < 0 and len(predecessors[i]) == 1 and not on_row[i]
        if lone and (entering[i] or not rowless[i]) and _narrower_ramp(net, predecessors[i][0], i):
            on[i] = predecessors[i][0]
            log.warn(
                f"{net.places[i]}: '{net.ids[on[i]]}' is taken as its on-ramp, so its mainline enters here. "
                "Name it in on_ramp; or, if the on-ramp has no row, give on_lanes and no volume."
            )
        net.feeder[i], net.on_ramp[i] = _inflows(net, i, predecessors[i], on[i], on_row[i], log)
    _check_cycles(net, predecessors, log)


def _narrower_ramp(net: Network, ramp: int, junction: int) -> bool:
    """Whether a junction's only neighbour on one side looks like its ramp, not its mainline."""
    return bool(net.kind[ramp] == RAMP and net.lanes[ramp] < net.carriageway_lanes[junction])


def _named(net: Network, column: str, log: Log) -> list[int]:
    found = [net.index.get(text, -1) for text in net.column(column).tolist()]
    for i in where_true((net.column(column) != "") & (np.array(found) < 0)):
        text = net.column(column)[i]
        log.error(
            f"{net.places[i]}, column '{column}': no segment has the id '{text}'. "
            f"Correct it, or leave the cell empty.{suggestion(text, net.index)}"
        )
    return found


def _in_doubt(net: Network, i: int, log: Log) -> bool:
    """Whether the segment's kind is already refused, so that nothing can be said about its links."""
    return (net.places[i], "kind") in log.errors


def _outflows(net: Network, i: int, targets: list[int], to: int, off: int, log: Log) -> tuple[int, int]:
    place, names = net.places[i], listing(net.ids[targets]) if len(targets) > 1 else ""
    if net.kind[i] not in OFF and (len(targets) > 1 or off >= 0):
        if not _in_doubt(net, i, log):
            fault = f"leads to {names}" if names else "has an off_ramp"
            log.error(f"{place} {fault}, but a {net.kind_name(i)} segment has no exit. Make it a diverge or a weave.")
    elif len(targets) > 2:
        log.error(f"{place} leads to {names}, but it has only one exit. Use two diverges in a row.")
    elif len(targets) == 2 and off < 0:
        ramps = [j for j in targets if (j != to if to >= 0 else net.kind[j] == RAMP)]
        if len(ramps) == 1:
            off = ramps[0]
        else:
            log.error(f"{place} leads to {names}, and their kinds do not tell the exit. Name it in off_ramp.")
    rest = [j for j in targets if j != off]
    if len(rest) > 1 and off < 0:
        off = rest.pop()
    return (rest[0] if rest else -1), (off if off != i else -1)


def _inflows(net: Network, i: int, sources: list[int], on: int, on_row: bool, log: Log) -> tuple[int, int]:
    """`on_row` says that the row has the mainline's volume but no on-ramp, so that a lone ramp must be the on-ramp."""
    place, names = net.places[i], listing(net.ids[sources]) if len(sources) > 1 else ""
    if net.kind[i] not in ON:
        if (names or on >= 0) and not _in_doubt(net, i, log):
            fault = f"has {len(sources)} inflows ({names})" if names else "has an on_ramp"
            log.error(
                f"{place} {fault}, but a {net.kind_name(i)} segment takes only one inflow. "
                "Make it a merge or a weave, or correct the links.",
                (place, "inflow"),
            )
        return (sources[0] if sources else -1), -1
    if on >= 0 and on not in sources:
        log.error(
            f"{place}, column 'on_ramp': '{net.ids[on]}' does not lead here. Give it '{net.ids[i]}' as its `to`.",
            (place, "on_volume"),
        )
        on = -1
    if len(sources) > 2:
        log.error(f"{place} has {len(sources)} inflows ({names}). Use two merges in a row.", (place, "inflow"))
        return sources[0], sources[1]
    if on < 0 and (len(sources) == 2 or on_row):
        ramps = [j for j in sources if net.kind[j] == RAMP]
        if len(ramps) != 1:
            ramps = [j for j in sources if net.off_ramp[j] == i]
        if len(ramps) == 1:
            on = ramps[0]
        elif len(sources) == 2:
            log.error(f"{place}: the kinds do not tell which of {names} is the ramp. Name it in on_ramp.")
            on = sources[1]
    return next((j for j in sources if j != on), -1), on


def _check_cycles(net: Network, predecessors: list[list[int]], log: Log) -> None:
    leaves = (net.to < 0) | (net.has_exit & (net.off_ramp < 0))
    todo = np.flatnonzero(leaves).tolist()
    while todo:
        for j in predecessors[todo.pop()]:
            if not leaves[j]:
                leaves[j] = True
                todo.append(j)
    for cycle in cycles(np.where(leaves, -1, net.to)):
        log.error(
            f"{net.name}: {listing(net.ids[cycle], 12)} form a closed cycle that traffic can never leave. "
            "Add an exit, or empty one `to`.",
            ("cycle", min(cycle)),
        )
