"""From a demand or count table, and the options on it, to the flows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from corridor import limits
from corridor.arrays import Floats, is_stated
from corridor.demand import precedence
from corridor.demand.by_segment import BySegment
from corridor.demand.count_tables import counts_on, speeds_on, warn_of_uncounted_lanes
from corridor.demand.mean_of_periods import MeanOfPeriods
from corridor.demand.of_table import demand_of_table
from corridor.demand.road_changes import RoadChanges
from corridor.demand.source import Demand
from corridor.demand.station_speeds import NoVolumes, StationSpeeds
from corridor.demand.stations.places import StationPlaces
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
    speeds: TableSources | None
    count_options: CountOptions
    defaults: precedence.Defaults
    period_options: PeriodOptions
    file_options: FileOptions
    progress: Progress | None = None
    demand_is_in_vph: bool = False
    """Its format says so, as FREEVAL's does."""


class LoadedDemand(NamedTuple):
    demand: Demand
    """Its network has the defaults of the volume columns filled in."""
    statements: list[str]
    """How it was read."""
    minutes_if_per_period: Floats | None = None
    """The length of the periods as they were given, if their figures are veh/h only because nothing says otherwise."""
    speeds: StationSpeeds | None = None


def load_demand(net: Network, traffic: TrafficInput, log: Log) -> LoadedDemand:
    table = _read(net, traffic, log)
    counts = table if traffic.counts is not None else None
    speeds = counts
    if traffic.speeds is not None:
        file_options = replace(traffic.file_options, layer=None)
        speeds = speeds_on(net, traffic.speeds, file_options, traffic.period_options, log, traffic.progress)
    if table is not None and not table.series:
        table = None

    places = _place(net, counts, speeds, traffic, log)
    if table is not None and counts is not None and places is not None:
        warn_of_uncounted_lanes(table, places, log)
        table = places.tied(table)

    if table is None and speeds is not None and not _table_has_their_volumes(net, speeds, traffic):
        loaded = _without_volumes(net, speeds, traffic.period_options, log)
    else:
        loaded = _load_volumes(net, table, traffic, log)

    if places is None:
        return loaded

    loaded.demand.stations = places
    loaded.statements.extend(places.statements())
    if speeds is None or not speeds.speeds:
        return loaded

    loaded.statements.extend(text for text in speeds.statements if text not in loaded.statements)
    if traffic.speeds is not None and counts is not None and counts.speeds:
        loaded.statements.append(f"The speeds are those of --speeds, and not those in {counts.name}.")

    were_asked_for = traffic.speeds is not None or table is None
    keep_suspect = traffic.count_options.keep_suspect
    return loaded._replace(
        speeds=StationSpeeds(speeds.name, speeds.periods, speeds.speeds, places, were_asked_for, keep_suspect)
    )


def _place(
    net: Network, counts: DemandTable | None, speeds: DemandTable | None, traffic: TrafficInput, log: Log
) -> StationPlaces | None:
    """The stations of counts and speeds are placed together, as a table of stations speaks of both."""
    if speeds is None:
        return None

    from corridor.demand.stations.place import place_stations

    both = replace(counts or speeds, speeds=speeds.speeds)
    if counts is not None:
        both = replace(both, stations=speeds.stations | counts.stations)

    return place_stations(net, both, traffic.count_options, traffic.file_options, log)


def _table_has_their_volumes(net: Network, speeds: DemandTable, traffic: TrafficInput) -> bool:
    """A segment table's volumes are of one period, and so go only with the speeds of one."""
    has_volumes = bool(is_stated(net.numbers("volume")).any()) or "volume" in traffic.defaults
    return has_volumes and len(speeds.periods) == 1


def _without_volumes(net: Network, speeds: DemandTable, options: PeriodOptions, log: Log) -> LoadedDemand:
    if is_stated(net.numbers("volume")).any():
        log.warn(f"The volumes in {net.name} are not used: they are of one period, and {speeds.name} has several.")

    periods = speeds.periods
    if options.between:
        periods = periods.take(periods.between(*options.between))
    if options.average and len(periods) > 1:
        periods = periods.as_one()

    limits.enforce(speeds.name, len(net) * len(periods), limits.CELLS, "segments times periods")
    return LoadedDemand(NoVolumes(net, speeds.name, periods), [])


def _load_volumes(net: Network, table: DemandTable | None, traffic: TrafficInput, log: Log) -> LoadedDemand:
    options = traffic.period_options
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

    demand = _from_table(net, table, traffic, to_vph, log)

    statements = list(table.statements)
    if traffic.counts is None:
        statements += period_rules.unit_statements(table.periods.lengths, options, table.unit_is_assumed)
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
        table = replace(table, unit_is_assumed=not options.per_period and not traffic.demand_is_in_vph)
    else:
        return None

    if not table.series and not table.speeds:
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
        return demand_of_table(net, table, log, traffic.defaults, to_vph, average)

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
