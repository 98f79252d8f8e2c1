"""From a demand or count table, and the options on it, to the flows."""

from dataclasses import dataclass, replace
from typing import Any

from corridor.demand.propagate import by_segment
from corridor.demand.source import Demand
from corridor.errors import CorridorError, Log
from corridor.network.model import Network
from corridor.read.tables.table import FileOptions
from corridor.read.traffic.demand import read_demand


@dataclass(frozen=True)
class Reading:
    """What the figures of a demand mean."""

    per_period: bool = False
    period_minutes: float | None = None
    between: tuple[str, str] | None = None
    average: bool = False
    design_hour_factor: float | None = None


def load_demand(
    net: Network, demand: Any, counts: Any, reading: Reading, options: FileOptions, log: Log
) -> tuple[Demand, list[str]]:
    """The demand, and the statements on how it was read."""
    if demand is not None and counts is not None:
        raise CorridorError("Give --demand or --counts, not both.")
    source, factor, said = counts if demand is None else demand, reading.design_hour_factor or 1.0, []
    table = None
    if source is not None:
        ids = [*net.ids, *(filter(None, ";".join(net.texts("source_ids")).split(";")) if demand is None else ())]
        table = read_demand(source, ids, replace(options, layer=None), log, counts=demand is None)
        if not table.series:
            raise CorridorError(f"{table.name} has no volumes. Fill them in, and save it.")
        if reading.period_minutes:
            table = replace(table, periods=replace(table.periods, minutes=reading.period_minutes))
    minutes = table.periods.minutes if table else reading.period_minutes
    if reading.design_hour_factor:
        said.append(f"Daily volumes are converted with a design-hour factor of {factor:g}.")
    if reading.per_period:
        if not minutes:
            raise CorridorError("--per-period needs the periods' length. Give --period-minutes.")
        factor *= 60 / minutes
        said.append(f"Figures are vehicles in {minutes:g} minutes, converted to veh/h.")
    elif minutes and minutes != 60:
        said.append(f"Figures are read as veh/h. If they are vehicles in {minutes:g} minutes, give --per-period.")
    if table is None or not table.periods.named:
        if reading.between:
            raise CorridorError("--between needs a demand or counts with periods.")
    else:
        if reading.between:
            table = table.take(table.periods.between(*reading.between))
        if reading.average and len(table.periods) > 1:
            table = table.averaged(negative_is_missing=demand is None)
            said.append(f"The flows are the {table.periods.text(0)}.")
    table = table and table.scaled(factor)
    if table and demand is None:
        from corridor.demand.counts import from_counts

        found = from_counts(net, table, log)
    elif table and table.movements:
        from corridor.demand.movements import by_movement

        found = by_movement(net, table, log)
        said.append("Each movement takes its shortest route; through traffic stays on the mainline.")
    else:
        # Beside a table of vehicles per period, the network's own volumes are still veh/h.
        found = by_segment(net, table, (reading.design_hour_factor or 1.0) if table else factor, log)
    if table is None and minutes:
        found = replace(found, periods=replace(found.periods, minutes=minutes))
    if len(found.periods) > 1:
        length = f"{found.periods.minutes:g} minutes" if found.periods.minutes else "an hour (see --period-minutes)"
        said.append(f"{len(found.periods)} periods of {length} are rated independently: queues do not carry over.")
    return found, said
