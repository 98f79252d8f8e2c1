"""A demand by segment or by period, from its series."""

import numpy as np

from corridor.arrays import Floats
from corridor.demand import precedence
from corridor.demand.by_segment import BySegment
from corridor.demand.demand_cells import demand_cells
from corridor.demand.road_changes import TABLE_COLUMN, RoadChanges
from corridor.errors import Log
from corridor.network.model import Network
from corridor.read.traffic.series import DemandTable


def demand_of_table(
    net: Network,
    table: DemandTable,
    log: Log,
    defaults: precedence.Defaults | None = None,
    to_vph: Floats | None = None,
    average: bool = False,
) -> BySegment:
    """`to_vph` turns the segment table's own volumes into veh/h, where they are not."""
    cells = demand_cells(net, table, log)
    traffic_cells = {cell: series for cell, series in cells.items() if cell.column not in TABLE_COLUMN}
    road_changes = RoadChanges({cell: series for cell, series in cells.items() if cell.column in TABLE_COLUMN})
    road_changes.check(net, table.name, log)

    net = precedence.with_traffic_defaults(net, defaults or {}, traffic_cells)
    columns = precedence.settle(net, np.ones(len(net)) if to_vph is None else to_vph, traffic_cells, table.name, log)
    return BySegment(net, columns, road_changes, table.name, table.periods, average, log)
