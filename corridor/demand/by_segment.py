"""Demand by segment or by period: the volumes at a network's entries, on-ramps and exits."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Floats, Notes, safe_divide, with_default
from corridor.demand import missing_volumes, stray_counts
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.heavy_shares import HeavyShareCarrier
from corridor.demand.impossible_flows import Messages, check_flows
from corridor.demand.mean import mean_flows, mean_volume, warn_of_other_trucks
from corridor.demand.road_changes import RoadChanges
from corridor.demand.source import FIRST_PERIOD, Demand
from corridor.demand.streams import link_solver, to_flows
from corridor.demand.traffic_columns import TrafficColumns
from corridor.demand.volume_columns import volume_columns
from corridor.demand.volumes import VolumeCarrier
from corridor.errors import Log
from corridor.network.model import Network
from corridor.read.traffic.periods import Periods

PERIODS_CHECKED_BESIDE_OTHER_FAULTS = 64


class BySegment(Demand):
    def __init__(
        self,
        net: Network,
        columns: TrafficColumns,
        road_changes: RoadChanges,
        name: str,
        periods: Periods,
        average: bool,
        log: Log,
    ) -> None:
        super().__init__(net, name, periods)
        self.road_changes = road_changes
        self._columns = columns
        self._log = log

        solver = link_solver(net)
        self._volumes = VolumeCarrier(net, columns, solver)
        self._heavy_shares = HeavyShareCarrier(net, columns, solver)

        if len(periods) > 1:
            missing_volumes.warn_of_constant_volumes(net, columns, name, log)
        missing_volumes.require_volumes(net, columns, log)
        self._leave_out_incomplete_periods()

        if log.errors:
            # This raises them, together with the exits that are too large.
            self.flows(slice(0, PERIODS_CHECKED_BESIDE_OTHER_FAULTS))

        if average and len(self.periods) > 1:
            self._take_the_mean()

        if len(self.periods) == 1:
            self.net = self.road_changes.written_into(net)
            self.road_changes = RoadChanges()
        else:
            self.net = replace(net, with_caf_by_period=tuple(road_changes.of("caf")))

        is_count = {
            "volume": ~self._volumes.starts_a_flow,
            "on_volume": net.on_ramp >= 0,
            **stray_counts.shares_that_start_nothing(net, self._heavy_shares.starts_a_share),
        }
        stray_counts.warn_of_gaps(net, columns, is_count, self.periods, self.flows, log)

    def _leave_out_incomplete_periods(self) -> None:
        complete = missing_volumes.complete_periods(
            self.net, self._columns, self._volumes.starts_a_flow, self.periods, self.name, self._log
        )
        if len(complete) == len(self.periods):
            return

        self.periods = self.periods.take(complete)
        self.road_changes = self.road_changes.take(complete)
        for column in self._columns.values():
            column.series = {segment: series[complete] for segment, series in column.series.items()}

    def _take_the_mean(self) -> None:
        """Put the mean in the place of each series. What was not stated follows from the means, as in any period."""
        net = self.net
        mean = mean_flows(net, self.periods, self._flows_with_any_exits)

        of_the_flows = volume_columns(net, mean)
        of_the_flows["off_pct"][net.junctions] = 100 * safe_divide(mean.off_volume, mean.volume[net.junctions])[:, 0]

        for name, column in self._columns.items():
            for segment, series in column.series.items():
                of_the_series = mean_volume(series[None, :], self.periods)[0]
                column.series[segment] = with_default(of_the_flows[name][[segment]], of_the_series)

        # An exit that is a volume in some periods and a share in others is now a share.
        for junction in self._columns["off_pct"].series:
            self._columns["off_volume"].series.pop(junction, None)

        self.road_changes = self.road_changes.averaged(net, self.periods)
        self.periods = self.periods.as_one()

        carried = self._carry(FIRST_PERIOD, Messages.for_block(self._log, self.periods, FIRST_PERIOD))
        warn_of_other_trucks(net, self.name, carried, mean, self._log)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        messages = Messages.for_block(self._log, self.periods, chosen)
        flows = self._carry(chosen, messages)

        check_flows(self.net, flows, messages)
        messages.log.check()
        return flows

    def _flows_with_any_exits(self, chosen: ChosenPeriods) -> Flows:
        """An exit may take more than arrives in one period, as long as it does not in the mean."""
        messages = Messages.for_block(self._log, self.periods, chosen)
        flows = self._carry(chosen, messages)

        messages.log.check()
        return flows

    def _carry(self, chosen: ChosenPeriods, messages: Messages) -> Flows:
        total = self._volumes.carry(chosen, len(messages.period_of_column), messages)
        shares = self._heavy_shares.carry(chosen, total, messages)
        ramp_to_ramp = self._columns["ramp_to_ramp"].block(np.flatnonzero(self.net.is_weave), chosen)
        return replace(
            to_flows(total, shares, ramp_to_ramp, self.periods.minutes_row(chosen)),
            period_caf=self.road_changes.factors(self.net, "caf", chosen),
            period_saf=self.road_changes.factors(self.net, "saf", chosen),
        )

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self._heavy_shares.notes

    def volume_columns(self) -> dict[str, Floats]:
        """The figures as they were stated, so that a share stays a share."""
        every_segment = np.arange(len(self.net))
        return {name: column.block(every_segment, FIRST_PERIOD)[:, 0] for name, column in self._columns.items()}
