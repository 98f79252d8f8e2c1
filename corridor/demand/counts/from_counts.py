"""The flows that fit a table of counts, period by period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Cells, Floats, Ints, Mask, Notes, any_in_row, is_stated, safe_divide, where_true
from corridor.demand import stray_counts
from corridor.demand.counts.arcs import Arcs
from corridor.demand.counts.bearing import Bearing
from corridor.demand.counts.count_warnings import (
    warn_of_estimates,
    warn_of_lowered_flows,
    warn_of_suspects,
    warn_of_unrated_roads,
)
from corridor.demand.counts.detector_check import check_counts
from corridor.demand.counts.fitting import CountFitter, geh
from corridor.demand.counts.guesses import emptied_out_of_reach, held_below_capacity
from corridor.demand.counts.open_shares import OpenShares
from corridor.demand.counts.placing import PlacedCounts, place_counts
from corridor.demand.counts.reasons import Reason, gravest, is_faulty, is_left_out, reason_texts
from corridor.demand.counts.unit_check import refuse_an_unclear_unit
from corridor.demand.flows import ChosenPeriods, Flows, nearest_ramp_to_ramp
from corridor.demand.heavy_shares import HeavyShareCarrier
from corridor.demand.impossible_flows import Messages, check_flows
from corridor.demand.source import Demand
from corridor.demand.streams import HeavyShares, Stream, carry, link_solver, to_flows
from corridor.demand.traffic_columns import TrafficColumns
from corridor.errors import CorridorError, Log, listing
from corridor.network.model import Network
from corridor.parallel import period_blocks
from corridor.read.traffic.series import DemandTable

NOTICEABLE_VPH = 0.5
NOTICEABLE_SHARE = 0.02


class Fit(NamedTuple):
    """Arcs by periods."""

    total: Floats
    heavy: Floats


class FromCounts(Demand):
    """In a period in which any count has a heavy share, heavy vehicles are fitted to those, and `OpenShares` settles
    what they leave open. In the others, the heavy shares are the segment table's."""

    def __init__(
        self,
        net: Network,
        table: DemandTable,
        from_table: TrafficColumns,
        average: bool,
        log: Log,
        keep_suspect: bool = False,
    ) -> None:
        log.check()
        self.arcs = Arcs(net)
        placed = place_counts(self.arcs, table, log)

        self._fitter = CountFitter(self.arcs, placed.arc)
        refuse_an_unclear_unit(table, placed, self._fitter)

        self._bearing = Bearing(self.arcs)
        self._solver = link_solver(net)
        self._table_shares = HeavyShareCarrier(net, from_table, self._solver)
        self._open_shares = OpenShares(self._fitter, self._table_shares)

        reasons = check_counts(placed, self._fitter)
        warn_of_suspects(table.name, placed, reasons, keep_suspect, log)

        uses_all = keep_suspect or not is_left_out(reasons).any()
        if average and len(placed.periods) > 1 and uses_all and self._may_be_averaged_first(placed):
            placed = placed.averaged()
            reasons = gravest(reasons)

        self._as_counted = placed
        self._reasons = reasons
        if not keep_suspect:
            placed = _without(placed, is_left_out(reasons))

        super().__init__(net, table.name, placed.periods)
        self._log = log
        self.placed = placed
        """Without the figures that are left out."""
        self._stated_ramp_to_ramp = from_table["ramp_to_ramp"].fixed[net.weaves, None]

        self._has_heavy_counts = any_in_row(is_stated(placed.heavy_share).T)
        self._is_undetermined = self._fitter.is_undetermined(placed.volume)
        self._is_out_of_reach = self._bearing.is_out_of_reach(self._is_undetermined)
        self._is_unrated = self._at_segments(self._is_out_of_reach)
        self._require_a_rated_segment()

        self._heavy_is_undetermined = self._fitter.is_undetermined(placed.heavy_share)
        self._fit = self._fit_all_periods()
        self.counts = self.table_of_counts(self.flow_on_arcs[placed.arc])

        if is_stated(net.numbers("volume")).any():
            log.warn(f"The volumes in {net.name} are not used: the flows are fitted to {table.name} alone.")
        if self._fitter.balance.has_stopped_short:
            log.warn(f"{table.name}: in some periods the fit did not reach its optimum. Check the GEH of the counts.")
        if not keep_suspect:
            warn_of_lowered_flows(table.name, self.arcs, self._lowered_by_leaving_out(), log)
        self._warn_of_open_flows()
        self._warn_of_periods_without_heavy_counts()

        is_unused = stray_counts.shares_that_start_nothing(net, self._table_shares.starts_a_share)
        stray_counts.warn_of_gaps(net, from_table, is_unused, self.periods, self.flows, log)

    def _may_be_averaged_first(self, placed: PlacedCounts) -> bool:
        """Otherwise each period is fitted, and the flows are averaged.

        Means over different periods would not add up. And a share that is passed on from mean to mean is not the mean
        of those that are passed on in each period.
        """
        if placed.has_gaps:
            return False

        heavy_shares = placed.heavy_share[:, :1]
        if is_stated(heavy_shares).any():
            return bool(is_stated(heavy_shares).all() or not self._fitter.is_undetermined(heavy_shares).any())

        return not self._open_shares.differ()

    # Fitting

    def _fit_all_periods(self) -> Fit:
        blocks = period_blocks(self.arcs.count, len(self.periods))
        fits = [self._fit_block(block) for block in blocks]
        return Fit(
            total=np.hstack([fit.total for fit in fits]),
            heavy=np.hstack([fit.heavy for fit in fits]),
        )

    @property
    def flow_on_arcs(self) -> Floats:
        return self._fit.total

    def refitted(self, counts: Floats) -> Floats:
        """The flows on the arcs, if the counts in use had these figures. Only the periods that differ are fitted."""
        flows = self.flow_on_arcs.copy()
        changed = np.flatnonzero((np.abs(counts - self.placed.volume) > NOTICEABLE_VPH).any(axis=0))
        if len(changed):
            for block in period_blocks(self.arcs.count, len(changed)):
                periods = changed[block]
                flows[:, periods] = self._fit_totals(np.maximum(counts[:, periods], 0), periods)

        return flows

    def _fit_totals(self, counts: Floats, chosen: ChosenPeriods) -> Floats:
        total = self._fitter.fit(counts)
        total = held_below_capacity(self._fitter, self._bearing, counts, total, self._is_undetermined[:, chosen])
        return emptied_out_of_reach(self._fitter, counts, total, self._is_out_of_reach[:, chosen])

    def _fit_block(self, block: slice) -> Fit:
        total = self._fit_totals(self.placed.volume[:, block], block)

        heavy = np.zeros(total.shape)
        classified = np.flatnonzero(self._has_heavy_counts[block])
        if len(classified):
            cars, trucks = self._fit_both_classes(block.start + classified, total[:, classified])
            heavy[:, classified] = trucks
            total[:, classified] = cars + trucks

        return Fit(total, heavy)

    def _fit_both_classes(self, periods: Ints, total: Floats) -> tuple[Floats, Floats]:
        """Cars and heavy vehicles are each conserved."""
        counts = self.placed.volume[:, periods]
        heavy_shares = self.placed.heavy_share[:, periods]

        heavy_counts = counts * heavy_shares
        classified_counts = np.where(np.isnan(heavy_shares), 0, counts)
        mean_share = safe_divide(np.nansum(heavy_counts, axis=0), classified_counts.sum(axis=0))
        trucks = self._open_shares.fit_trucks(heavy_counts, total, mean_share, self._heavy_is_undetermined[:, periods])

        car_counts = np.maximum(counts - trucks[self.placed.arc], 0)
        cars = self._fitter.fit(car_counts, prior=np.maximum(total - trucks, 0))
        return cars, trucks

    # The flows

    def _carried(self, flow_on_arcs: Floats) -> Stream:
        """Carried through the network once more, which takes the fit's rounding out of the balance."""
        return carry(self.net, self._solver, self.arcs.stream(flow_on_arcs))

    def flows(self, chosen: ChosenPeriods) -> Flows:
        messages = Messages.for_block(self._log, self.periods, chosen)
        heavy_on_arcs = self._fit.heavy[:, chosen]
        has_heavy_counts = self._has_heavy_counts[chosen]

        total = self._carried(self._fit.total[:, chosen] - heavy_on_arcs)
        if has_heavy_counts.any():
            heavy = self._carried(heavy_on_arcs)
            total = total.plus(heavy)
            shares = HeavyShares.of(heavy, total)
            self._put_in_table_shares(shares, total, np.flatnonzero(~has_heavy_counts), messages)
        else:
            shares = self._table_shares.carry(chosen, total, messages)

        flows = to_flows(total, shares, self._ramp_to_ramp(total), self.periods.minutes_row(chosen))
        check_flows(self.net, flows, messages)
        messages.log.check()

        is_unrated = self._is_unrated[:, chosen]
        return replace(flows, is_unrated=is_unrated) if is_unrated.any() else flows

    def _put_in_table_shares(self, shares: HeavyShares, total: Stream, columns: Ints, messages: Messages) -> None:
        if len(columns) == 0:
            return

        periods = messages.period_of_column[columns]
        in_those = Stream(total.volume[:, columns], total.on_volume[:, columns], total.off_volume[:, columns])
        from_table = self._table_shares.carry(periods, in_those, messages._replace(period_of_column=periods))

        shares.whole[:, columns] = from_table.whole
        shares.on_ramp[:, columns] = from_table.on_ramp
        shares.exit[:, columns] = from_table.exit

    def _ramp_to_ramp(self, total: Stream) -> Floats:
        """Counts cannot give it, so the table's holds, as far as the fitted ramps allow."""
        return nearest_ramp_to_ramp(self.net, self._stated_ramp_to_ramp, *total)

    def is_estimated(self, chosen: ChosenPeriods) -> Mask:
        return self._at_segments(self._is_undetermined[:, chosen]) & ~self._is_unrated[:, chosen]

    def _at_segments(self, holds_on_arc: Mask) -> Mask:
        """Where it holds for a segment's whole flow, or for one of its ramps."""
        arcs = self.arcs
        return holds_on_arc[arcs.of_segment] | holds_on_arc[arcs.of_on_ramp] | holds_on_arc[arcs.of_exit]

    def notes(self, chosen: ChosenPeriods) -> Notes:
        net = self.net
        has_heavy_counts = self._has_heavy_counts[chosen]
        notes = {text: applies[:, None] & ~has_heavy_counts for text, applies in self._table_shares.notes.items()}

        if self._has_heavy_counts.any():
            is_undetermined = self._heavy_is_undetermined[:, chosen][self.arcs.of_segment]
            is_estimated = is_undetermined & has_heavy_counts
            rests_on_the_table = self._open_shares.rests_on_the_table[:, None]
            notes["heavy share estimated from the segment table and the counts"] = is_estimated & rests_on_the_table
            notes["heavy share estimated from the counts' mean or those upstream"] = is_estimated & ~rests_on_the_table

            lacks_heavy_counts = np.broadcast_to(~has_heavy_counts, is_undetermined.shape)
            notes["no count has a heavy share in this period: the segment table's is used"] = lacks_heavy_counts

        if is_stated(self._stated_ramp_to_ramp).any():
            ramp_to_ramp = self._ramp_to_ramp(self.arcs.stream(self._fit.total[:, chosen]))
            is_moved = np.zeros((len(net), len(has_heavy_counts)), bool)
            is_moved[net.weaves] = np.abs(ramp_to_ramp - self._stated_ramp_to_ramp) > NOTICEABLE_VPH

            is_taken = net.is_weave & is_stated(net.numbers("ramp_to_ramp"))
            notes["ramp_to_ramp is the segment table's, as counts cannot give it"] = is_taken
            notes["ramp_to_ramp is moved to the nearest flow that the counted ramps allow"] = is_moved

        return notes

    # What is reported

    def table_of_counts(self, flow_at_counts: Floats) -> dict[str, Cells]:
        """Also those that are left out. Where the other counts do not reach such a one, it has no fitted flow."""
        placed = self._as_counted
        reasons = self._reasons

        period, row = np.nonzero(is_stated(placed.volume).T)
        count = placed.volume[row, period]
        arc = placed.arc[row]
        fitted = np.where(self._is_out_of_reach[arc, period], np.nan, flow_at_counts[row, period])

        columns: dict[str, Cells] = {"period": self.periods.labels[period]} if self.periods.named else {}
        return columns | {
            "id": placed.ids[row],
            "segment": self.net.ids[placed.segment[row]],
            "count": count,
            "fitted": fitted,
            "geh": np.where(np.isnan(fitted), np.nan, geh(count, fitted)),
            "faulty": is_faulty(reasons[row, period]),
            "reason": reason_texts(reasons[row, period]),
            "used": is_stated(self.placed.volume[row, period]),
        }

    def _lowered_by_leaving_out(self) -> Floats:
        """For each mainline and each flow with such a count, the most veh/h that it loses as suspects are left out."""
        is_dead = self._reasons == Reason.DEAD
        is_dropped = is_left_out(self._reasons) & ~is_dead
        periods = np.flatnonzero(any_in_row(is_dropped.T))

        lowered = np.zeros(self.arcs.count)
        if len(periods) == 0:
            return lowered

        for block in period_blocks(self.arcs.count, len(periods)):
            chosen = periods[block]
            counts = np.where(is_dead[:, chosen], np.nan, self._as_counted.volume[:, chosen])
            with_them = self._fitter.fit_roughly(counts)
            without = self._fitter.fit_roughly(self.placed.volume[:, chosen])

            is_lower = (with_them - without > NOTICEABLE_SHARE * with_them) & ~self._is_out_of_reach[:, chosen]
            lowered = np.maximum(lowered, np.where(is_lower, with_them - without, 0).max(axis=1))

        is_meant = ~self._fitter.is_ramp
        is_meant[self.placed.arc[any_in_row(is_dropped)]] = True
        return np.where(is_meant, lowered, 0)

    def _require_a_rated_segment(self) -> None:
        if self._is_unrated.all():
            raise CorridorError(
                f"{self.name}: no segment of {self.net.name} can be rated, as the usable counts are on ramps only. "
                "Add a count on the mainline."
            )

    def _warn_of_open_flows(self) -> None:
        warn_of_unrated_roads(self.name, self.net, self.periods, self._is_unrated, self._log)

        is_open = any_in_row(self._is_undetermined & ~self._is_out_of_reach)
        estimated_count = int(any_in_row(self.is_estimated(slice(None))).sum())
        warn_of_estimates(self.name, self.arcs, is_open, estimated_count, self._log)

    def _warn_of_periods_without_heavy_counts(self) -> None:
        lacking = where_true(~self._has_heavy_counts)
        if 0 < len(lacking) < len(self.periods):
            self._log.warn(
                f"{self.name}: no count has a heavy_pct in {listing(map(self.periods.text, lacking), 4)}. "
                f"The heavy shares of {self.net.name} are used there."
            )


def _without(placed: PlacedCounts, is_dropped: Mask) -> PlacedCounts:
    volume = np.where(is_dropped, np.nan, placed.volume)
    return replace(placed, volume=volume, heavy_share=np.where(is_dropped, np.nan, placed.heavy_share))
