"""Which figure wins. That is decided here and nowhere else.

In each period, a figure is taken from the first of these that has it:

1. The counts or the demand.
2. The segment table, and for a length the geometry.
3. `--default`.
4. The method's own default, with a note.

Some figures can be stated in more than one cell: see `figures_with_several_cells`. A source has the figure if it has
any of those cells, so `--default off_pct` never beats an exit row's `volume`.

Counts and movements give every flow, and so replace all of the table's volumes. What they leave open comes from
`beside_counts_or_movements`.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Mask, is_stated, object_array, where_true, with_default
from corridor.demand.traffic_columns import Cell, TrafficColumn, TrafficColumns, has_gaps
from corridor.errors import Log, listing, suggestion
from corridor.network.compile import STRUCTURE
from corridor.network.model import Network
from corridor.network.ramp_speeds import free_flow_speeds, mean_speeds
from corridor.read.roads.segment_table import SEGMENTS
from corridor.read.tables.cells import clean
from corridor.read.tables.columns import convert
from corridor.read.tables.table import FileOptions, Table
from corridor.schema import SEGMENT_COLUMNS, VOLUMES

Figure = list[Cell]
"""The cells that can state one figure. Within one source, the first of them wins."""

Defaults = dict[str, float | str]

TRAFFIC_COLUMNS = [column.name for column in VOLUMES]
LEFT_OPEN_BY_COUNTS = ("heavy_pct", "on_heavy_pct", "off_heavy_pct", "ramp_to_ramp")


class Source(NamedTuple):
    """A cell of the demand or of the segment table that states a figure."""

    carried_from: Cell
    """The cell in which its values must stand for the flows to be carried from them."""
    values: Floats
    """By periods, with NaN where it has none. The table has one value for all periods."""
    is_the_table: bool


def figures_with_several_cells(net: Network) -> list[Figure]:
    figures = []

    # An on-ramp that enters with rows of its own: on its first row, or on its junction.
    for junction, first_row in net.ramp_entries.items():
        figures.append([Cell(first_row, "volume"), Cell(junction, "on_volume")])
        figures.append([Cell(first_row, "heavy_pct"), Cell(junction, "on_heavy_pct")])

    # An exit: as a volume or as a share on its junction, or as the volume of the row that it leads to.
    for junction in where_true(net.has_exit):
        figure = [Cell(junction, "off_volume"), Cell(junction, "off_pct")]
        if net.off_ramp[junction] >= 0 and not net.exit_is_an_on_ramp[junction]:
            figure.append(Cell(int(net.off_ramp[junction]), "volume"))
        figures.append(figure)

    return figures


def _cell_that_is_carried(figure: Figure, stated_in: Cell) -> Cell:
    """The flows are carried from a figure's first cell, wherever it was stated. A share stays a share."""
    return stated_in if stated_in.column == "off_pct" else figure[0]


# The demand over the segment table


def settle(net: Network, to_vph: Floats, demand: Mapping[Cell, Floats], demand_name: str, log: Log) -> TrafficColumns:
    """The volume columns that hold. `to_vph` converts the segment table's own volumes, row by row.

    A cell that loses to another of the same source stays where it is, as a count to compare with.
    """
    columns = {}
    for column in VOLUMES:
        columns[column.name] = TrafficColumn(net.numbers(column.name) * (to_vph if column.unit == "veh/h" else 1))

    for junction in where_true(columns["off_volume"].is_stated & columns["off_pct"].is_stated):
        log.error(f"{net.places[junction]} has both off_volume and off_pct. Keep one of them.")

    figures = figures_with_several_cells(net)
    in_those = set().union(*figures)
    figures += [[cell] for cell in demand if cell not in in_those]

    patched = []
    for figure in figures:
        by_table = _take_from_the_table(figure, columns)
        in_demand = [cell for cell in figure if cell in demand]
        if not in_demand:
            continue

        _refuse_volume_and_share(net, figure, demand, demand_name, log)
        winners = _take_from_the_demand(figure, demand, by_table, columns)
        if any(winner.is_the_table for winner in winners):
            patched.append(f"{net.ids[in_demand[0].segment]}:{in_demand[0].column}")

    if patched:
        log.warn(f"{demand_name}: {listing(patched)} is empty in some periods; the figure of {net.name} is used there.")

    return columns


def _take_from_the_table(figure: Figure, columns: TrafficColumns) -> Source | None:
    """Move the table's figure, if it has one, to the cell that it is carried from."""
    for cell in figure:
        value = columns[cell.column].fixed[cell.segment]
        if not np.isnan(value):
            carried = _cell_that_is_carried(figure, cell)
            columns[cell.column].fixed[cell.segment] = np.nan
            columns[carried.column].fixed[carried.segment] = value
            return Source(carried, np.array([value]), is_the_table=True)

    return None


def _take_from_the_demand(
    figure: Figure, demand: Mapping[Cell, Floats], by_table: Source | None, columns: TrafficColumns
) -> list[Source]:
    """In each period, take the figure from the first source that has it: the demand's cells in order, then the table.

    Gives the sources that were used.
    """
    in_demand = [cell for cell in figure if cell in demand]
    sources = [Source(_cell_that_is_carried(figure, cell), demand[cell], is_the_table=False) for cell in in_demand]
    if by_table:
        sources.append(by_table)

    # The table's cells give way. The demand's later cells stay where they are, as counts to compare with.
    for cell in figure:
        columns[cell.column].fixed[cell.segment] = np.nan
    for cell in in_demand[1:]:
        columns[cell.column].series[cell.segment] = demand[cell]

    winners = _first_source_in_each_period(sources)
    for winner in winners:
        _fill_empty_periods(columns, winner.carried_from, winner.values)

    return winners


def _first_source_in_each_period(sources: list[Source]) -> list[Source]:
    """The first source, and each later one that fills a gap, with its values only for the periods that it fills."""
    first, *later_sources = sources
    winners = [first]
    if not has_gaps(first.values):
        return winners

    is_open = np.isnan(first.values)
    for source in later_sources:
        wins = is_open & is_stated(source.values)
        if wins.any():
            winners.append(source._replace(values=np.where(wins, source.values, np.nan)))
            is_open &= ~wins

    return winners


def _fill_empty_periods(columns: TrafficColumns, cell: Cell, values: Floats) -> None:
    series = columns[cell.column].series
    if cell.segment in series:
        series[cell.segment] = with_default(series[cell.segment], values)
    else:
        series[cell.segment] = values


def _refuse_volume_and_share(
    net: Network, figure: Figure, demand: Mapping[Cell, Floats], demand_name: str, log: Log
) -> None:
    """An exit may be a volume in some periods and a share in others, but not both in one."""
    if figure[0].column != "off_volume":
        return

    junction = figure[0].segment
    volume = demand.get(Cell(junction, "off_volume"))
    share = demand.get(Cell(junction, "off_pct"))
    if volume is not None and share is not None and (is_stated(volume) & is_stated(share)).any():
        log.error(f"{demand_name}: '{net.ids[junction]}' has both off_volume and off_pct. Keep one of them.")


def beside_counts_or_movements(net: Network, to_vph: Floats) -> TrafficColumns:
    """Of the segment table's volume columns, those that such flows may leave open: heavy shares and `ramp_to_ramp`."""
    columns = settle(net, to_vph, {}, "", Log())
    for name, column in columns.items():
        if name not in LEFT_OPEN_BY_COUNTS:
            column.fixed[:] = np.nan

    return columns


# `--default` under both


def read_defaults(defaults: Mapping[str, object], log: Log) -> Defaults:
    """They pass the same conversions and checks as a table's cells."""
    if not defaults:
        return {}

    cells: list[Cells] = [object_array([clean(value)]) for value in defaults.values()]
    table = Table("--default", list(defaults), cells, np.ones(1, np.int64), places=["--default"])
    columns = convert(table, SEGMENTS, FileOptions(), log)

    for name in [*columns.other, *columns.known]:
        if name in columns.other or name in STRUCTURE:
            log.error(f"--default: '{name}' is no column that takes a default.{suggestion(name, SEGMENT_COLUMNS)}")
    if "off_volume" in columns.known and "off_pct" in columns.known:
        log.error("--default has both off_volume and off_pct. Keep one of them.")

    return {name: values.tolist()[0] for name, values in columns.known.items() if name not in STRUCTURE}


def with_road_defaults(net: Network, defaults: Defaults) -> Network:
    """Fill the empty cells of the columns that describe the road."""
    as_stated = net
    for name, value in defaults.items():
        if name not in TRAFFIC_COLUMNS:
            net = _filled(net, name, value, _takes_a_default(net, name) & ~_is_stated_elsewhere(as_stated, name))

    return net


def with_traffic_defaults(net: Network, defaults: Defaults, demand: Mapping[Cell, Floats]) -> Network:
    """Fill the volume columns, where neither the table nor the demand has the figure in any of its cells."""
    wanted = [name for name in TRAFFIC_COLUMNS if name in defaults]
    if not wanted:
        return net

    figures = figures_with_several_cells(net)
    for name in wanted:
        has_figure = {column: is_stated(net.numbers(column)) for column in TRAFFIC_COLUMNS}
        for cell, series in demand.items():
            has_figure[cell.column][cell.segment] |= not has_gaps(series)

        for figure in figures:
            if any(has_figure[cell.column][cell.segment] for cell in figure):
                for cell in figure:
                    has_figure[cell.column][cell.segment] = True

        net = _filled(net, name, defaults[name], _takes_a_default(net, name) & ~has_figure[name])

    return net


def _takes_a_default(net: Network, name: str) -> Mask:
    if name in ("volume", "heavy_pct"):
        return net.is_entry
    if name in ("ffs_mph", "speed_limit_kmh"):
        return ~net.is_ramp

    return np.isin(net.kind, SEGMENT_COLUMNS[name].kinds)


def _is_stated_elsewhere(net: Network, name: str) -> Mask:
    """A ramp's lanes and speeds can be stated at either of its ends, or on its rows."""
    if name == "on_lanes":
        return net.on_ramp_is_an_exit & is_stated(net.numbers("off_lanes"))[net.on_ramp]
    if name == "off_lanes":
        return net.exit_is_an_on_ramp & is_stated(net.numbers("on_lanes"))[net.off_ramp]
    if name == "ramp_speed_kmh":
        return is_stated(mean_speeds(net))
    if name == "ramp_ffs_mph":
        speeds = free_flow_speeds(net)
        return is_stated(speeds.rows) | is_stated(speeds.on_ramps) | is_stated(speeds.exits)

    return np.zeros(len(net), bool)


def _filled(net: Network, name: str, value: float | str, where: Mask) -> Network:
    values = net.column(name).copy()
    values[where] = value

    shown = value if isinstance(value, str) else f"{value:g}"
    return net.filled(name, values, f"assumed {name} = {shown} (your default)")
