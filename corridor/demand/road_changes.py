"""What a demand says of the road itself, period by period: `caf`, `saf`, `lanes` and `meter_vph`."""

from dataclasses import dataclass, field, replace

import numpy as np

from corridor.arrays import Floats, Ints, is_stated, with_default
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.mean import mean_volume
from corridor.demand.traffic_columns import Cell, TrafficColumn
from corridor.errors import CorridorError, Log
from corridor.network.model import Changes, Network
from corridor.read.traffic.periods import Periods

TABLE_COLUMN = {"caf": "period_caf", "saf": "period_saf", "lanes": "lanes", "meter_vph": "meter_vph"}
"""The column of the segment table that each series takes the place of."""


@dataclass(frozen=True)
class RoadChanges:
    series: dict[Cell, Floats] = field(default_factory=dict)
    """An empty cell leaves the segment table's figure."""

    def of(self, name: str) -> dict[int, Floats]:
        return {cell.segment: figures for cell, figures in self.series.items() if cell.column == name}

    def check(self, net: Network, demand_name: str, log: Log) -> None:
        for weave, lanes in self.of("lanes").items():
            if net.is_weave[weave] and (lanes < 2).any():
                log.error(
                    f"{demand_name}: the weave '{net.ids[weave]}' counts its weaving lane, so give it at least 2."
                )

        for segment in self.of("lanes"):
            for name in ("capacity", "hbs_type"):
                if is_stated(net.column(name))[segment]:
                    log.warn(
                        f"{demand_name}: '{net.ids[segment]}' states its {name}, which other lanes do not change. "
                        f"Empty that cell, or give {net.ids[segment]}:caf."
                    )

    def take(self, periods: Ints) -> "RoadChanges":
        return RoadChanges({cell: figures[periods] for cell, figures in self.series.items()})

    def figures(self, net: Network, name: str, segments: Ints, chosen: ChosenPeriods, if_empty: float) -> Floats:
        """These segments by these periods."""
        in_the_table = with_default(net.numbers(TABLE_COLUMN[name]), if_empty)
        values = TrafficColumn(in_the_table, self.of(name)).block(segments, chosen)
        return with_default(values, in_the_table[segments, None])

    def factors(self, net: Network, name: str, chosen: ChosenPeriods) -> Floats | None:
        """Every segment's `caf` or `saf` of the period; None if the demand gives none."""
        if not self.of(name):
            return None

        return self.figures(net, name, np.arange(len(net)), chosen, if_empty=1)

    def put_into(self, flows: Flows, net: Network, chosen: ChosenPeriods) -> Flows:
        """The flows of these periods, with their factors."""
        return replace(flows, period_caf=self.factors(net, "caf", chosen), period_saf=self.factors(net, "saf", chosen))

    def averaged(self, net: Network, periods: Periods) -> "RoadChanges":
        """Factors have a mean. Lanes and meters that change have none."""
        means = {}
        for cell in self.series:
            no_figure = 1.0 if cell.column in ("caf", "saf") else np.inf
            figures = self.figures(net, cell.column, np.array([cell.segment]), slice(None), no_figure)
            if cell.column in ("caf", "saf"):
                means[cell] = mean_volume(figures, periods)[0]
            elif figures.min() == figures.max():
                means[cell] = figures[0, :1]
            else:
                raise CorridorError(
                    f"--average: {net.ids[cell.segment]}:{cell.column} changes between the periods, and has no mean. "
                    "Choose periods in which it does not, with --between."
                )

        return RoadChanges(means)

    def written_into(self, net: Network) -> Network:
        """For a single period: the network with these figures in its own cells, so that an export holds them."""
        changes: Changes = {}
        for cell, figures in self.series.items():
            if is_stated(figures)[0]:
                changes.setdefault(net.ids[cell.segment], {})[TABLE_COLUMN[cell.column]] = float(figures[0])

        return net.changed(changes) if changes else net
