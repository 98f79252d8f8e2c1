"""From a demand or count table, and the options on it, to the flows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from corridor import limits
from corridor.arrays import Floats
from corridor.demand import precedence
from corridor.demand.by_segment import BySegment
from corridor.demand.count_tables import counts_on, warn_of_uncounted_lanes
from corridor.demand.demand_cells import demand_cells
from corridor.demand.mean_of_periods import MeanOfPeriods
from corridor.demand.road_changes import TABLE_COLUMN, RoadChanges
from corridor.demand.source import Demand
from corridor.errors import CorridorError, Log
from corridor.network.model import Network
from corridor.read.counts.options import CountOptions
from corridor.read.tables.converter import NEEDS_A_DESIGN_HOUR
from corridor.read.tables.table import FileOptions
from corridor.read.traffic import period_rules
from corridor.read.traffic.demand import read_demand
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods
from corridor.read.traffic.series import DemandTable
from corridor.sources import Progress, TableSource, TableSources


@dataclass(frozen=True)
class TrafficInput:
    """All that the user gives of the traffic, apart from the segment table."""

    demand: TableSource | None
    counts: TableSources | None
    count_options: CountOptions
    defaults: precedence.Defaults
    period_options: PeriodOptions
    file_options: FileOptions
    progress: Progress | None = None


class LoadedDemand(NamedTuple):
    demand: Demand
    """Its network has the defaults of the volume columns filled in."""
    statements: list[str]
    """How it was read."""
    minutes_if_per_period: Floats | None = None
    """The length of the periods as they were given, if their figures are veh/h only because nothing says otherwise."""


def load_demand(net: Network, traffic: TrafficInput, log: Log) -> LoadedDemand:
    options = traffic.period_options
    table = _read(net, traffic, log)
    if options.design_hour_factor:
        log.warnings[:] = [warning for warning in log.warnings if not warning.endswith(NEEDS_A_DESIGN_HOUR)]
    if traffic.counts is None:
        _settle_daily_volumes(net.name if table is None else table.name, options, log)

    to_vph = period_rules.segment_table_to_vph(net.name, net.flag("is_hourly"), table is not None, options)

    has_periods_of_its_own = table is not None or options.period_minutes is not None
    if has_periods_of_its_own:
        net = net.without("period_phf")

    if options.between and (table is None or not table.periods.named):
        raise CorridorError("--between needs a demand or counts with periods.")

    if table is None:
        periods = Periods.single(options.period_minutes)
        net = precedence.with_traffic_defaults(net, traffic.defaults, {})
        columns = precedence.settle(net, to_vph, {}, net.name, log)
        demand: Demand = BySegment(net, columns, RoadChanges(), net.name, periods, average=False, log=log)
        demand.is_the_tables_own = bool((to_vph == 1).all())
        statements = period_rules.unit_statements(periods.lengths, options)
        return LoadedDemand(demand, statements, None if options.per_period else periods.lengths)

    if options.between:
        table = table.take(table.periods.between(*options.between))
    limits.enforce(table.name, len(net) * len(table.periods), limits.CELLS, "segments times periods")

    places = None
    if traffic.counts is not None and not table.has_movements:
        from corridor.demand.stations.place import place_stations

        places = place_stations(net, table, traffic.count_options, traffic.file_options, log)
        warn_of_uncounted_lanes(table, places, log)
        table = places.tied(table)

    demand = _from_table(net, table, traffic, to_vph, log)
    demand.stations = places

    statements = list(table.statements)
    if traffic.counts is None:
        statements += period_rules.unit_statements(table.periods.lengths, options)
    if places is not None:
        statements += places.statements()
    if options.average and len(table.periods) > 1:
        statements.append(f"The flows are the {demand.periods.text(0)}.")
    if table.has_movements:
        statements.append("Each movement takes its shortest route; through traffic stays on the mainline.")

    return LoadedDemand(demand, statements, table.periods.lengths if table.unit_is_assumed else None)


def _read(net: Network, traffic: TrafficInput, log: Log) -> DemandTable | None:
    """In veh/h."""
    if traffic.demand is not None and traffic.counts is not None:
        raise CorridorError("Give --demand or --counts, not both.")

    # --layer is the network's alone.
    file_options = replace(traffic.file_options, layer=None)
    options = traffic.period_options

    if traffic.counts is not None:
        table = counts_on(net, traffic.counts, traffic.count_options, file_options, options, log, traffic.progress)
    elif traffic.demand is not None:
        table = read_demand(traffic.demand, net.ids, file_options, options, log)
        table = table.scaled(period_rules.demand_to_vph(table.periods.lengths, options))
        table = replace(table, unit_is_assumed=not options.per_period)
    else:
        return None

    if not table.series:
        raise CorridorError(f"{table.name} has no volumes. Fill them in, and save it.")

    return table


def _settle_daily_volumes(name: str, options: PeriodOptions, log: Log) -> None:
    """For a segment table or a demand. Counts may have factors of their own, and settle this as they are read."""
    if options.design_hour_factor is None:
        if options.direction_factor:
            log.warn("--direction-factor is not used: it speaks of daily volumes, so give --design-hour-factor too.")
    elif options.direction_factor is None:
        log.warn(f"{name}: {period_rules.direction_statement(None)}")


def _from_table(net: Network, table: DemandTable, traffic: TrafficInput, to_vph: Floats, log: Log) -> Demand:
    average = traffic.period_options.average
    if traffic.counts is None and not table.has_movements:
        cells = demand_cells(net, table, log)
        traffic_cells = {cell: series for cell, series in cells.items() if cell.column not in TABLE_COLUMN}
        road_changes = RoadChanges({cell: series for cell, series in cells.items() if cell.column in TABLE_COLUMN})
        road_changes.check(net, table.name, log)

        net = precedence.with_traffic_defaults(net, traffic.defaults, traffic_cells)
        columns = precedence.settle(net, to_vph, traffic_cells, table.name, log)
        return BySegment(net, columns, road_changes, table.name, table.periods, average, log)

    net = precedence.with_traffic_defaults(net, traffic.defaults, {})
    from_table = precedence.beside_counts_or_movements(net, to_vph)
    if table.has_movements:
        from corridor.demand.movements import ByMovement

        return ByMovement(net, table, from_table, average, log)

    from corridor.demand.counts.from_counts import FromCounts

    fitted = FromCounts(net, table, from_table, average, log, keep_suspect=traffic.count_options.keep_suspect)
    if average and len(fitted.periods) > 1:
        return MeanOfPeriods(fitted)

    return fitted
