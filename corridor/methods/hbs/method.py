"""Rates a network by HBS 2015."""

import numpy as np

from corridor.arrays import Cells, Mask, Notes, Objects, object_array, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import Details, Method, Rating, Settings, as_column, on_all_segments
from corridor.methods.capacities import Capacities, Driving
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.for_queues import SPEED_COLUMNS, HbsForQueues, driving, speed_notes
from corridor.methods.hbs.impedance import Impedance, any_queue_probability
from corridor.methods.hbs.mainline import HEAVY_SHARES
from corridor.methods.hbs.worksheet import Worksheets
from corridor.methods.letters import TOLERANCE
from corridor.methods.stated_capacity import heavy_share_at_mainline_check
from corridor.methods.unused_columns import unused_column_notes, unused_on_ramps_notes
from corridor.network.model import Network
from corridor.schema import HBS

HBS_COLUMNS = [column.name for column in HBS]
WORSENED = "a queue from downstream worsens the letter (impedance is our addition to HBS 2015)"


class Hbs(Method):
    title = "HBS 2015"

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net = net
        self.checks = Checks(net, settings.parameters, log)
        self.for_queues = HbsForQueues(self.checks, settings.parameters.capacities)
        self._has_queues = settings.queues
        self.impedance = Impedance(self.checks, settings.impedance) if settings.impedance else None

    def _isolated(self, ratios: Ratios) -> Rating:
        return Rating.without_queues(ratios.x_isolated, self.checks.letters(ratios.x_isolated))

    def rate_isolated(self, flows: Flows) -> Rating:
        return self._isolated(self.checks.ratios(flows))

    def rate(self, flows: Flows, wanted: Mask | None = None) -> Rating:
        ratios = self.checks.ratios(flows)
        isolated = self._isolated(ratios)

        wanted_junctions = self.net.is_junction if wanted is None else self.net.is_junction & wanted
        if self.impedance is None or not wanted_junctions.any():
            return isolated

        queues = self.impedance.queues(flows, ratios, wanted_junctions)
        return self.impedance.impeded(isolated, ratios, queues)

    def capacities(self, flows: Flows) -> Capacities:
        return self.for_queues.capacities(flows, self.checks.ratios(flows))

    def driving(self, flows: Flows) -> Driving:
        return driving(self.net, flows, self.checks.ratios(flows).x_isolated)

    def describe(self, flows: Flows) -> Details:
        ratios = self.checks.ratios(flows)
        rating = self._isolated(ratios)

        queues = None
        queue_prob = np.zeros((len(self.net), 1))
        if self.impedance:
            queues = self.impedance.queues(flows, ratios, wanted=np.ones(len(self.net), bool))
            queue_prob = any_queue_probability(queues, rating.x.shape)
            rating = self.impedance.impeded(rating, ratios, queues)

        governs = self._governing_check(ratios)
        columns = {**self._check_columns(ratios), "governs": governs, "queue_prob": queue_prob}
        columns["capacity_vph"] = self.for_queues.capacities(flows, ratios).segment
        worksheets = Worksheets(self.checks, self.impedance, flows, ratios, rating, queues, queue_prob, governs)
        return Details(rating, columns, self._notes(flows, ratios, rating), worksheets.sections, queues)

    def _check_columns(self, ratios: Ratios) -> dict[str, Cells]:
        net = self.net
        has_mainline_check = net.is_junction & self.checks.mainline.is_checked
        type_names = object_array(junction_type.name for junction_type in self.checks.types.junctions.types)

        return {
            "x_junction": on_all_segments(net, net.junctions, ratios.junction.x, np.nan),
            "x_mainline": np.where(as_column(has_mainline_check), ratios.mainline.x, np.nan),
            "x_exit": on_all_segments(net, net.weaves, ratios.exit_end.x, np.nan),
            "method": np.full((len(net), 1), "hbs", object),
            "hbs_type": as_column(on_all_segments(net, net.junctions, type_names, None)),
        }

    def _governing_check(self, ratios: Ratios) -> Objects:
        """The check that sets `x_isolated`. Of equal ones, the junction's is named first, then the mainline's."""
        net = self.net
        x_junction = with_default(on_all_segments(net, net.junctions, ratios.junction.x, np.nan), -1)

        governs = np.full(ratios.x_isolated.shape, "exit", object)
        governs[ratios.mainline.x == ratios.x_isolated] = "mainline"
        governs[x_junction == ratios.x_isolated] = "junction"
        governs[net.is_basic] = "basic"
        governs[net.is_ramp] = "ramp"
        return governs

    def _notes(self, flows: Flows, ratios: Ratios, rating: Rating) -> Notes:
        net = self.net
        is_beyond_table = heavy_share_at_mainline_check(net, flows) > HEAVY_SHARES[-1] + TOLERANCE
        is_from_table = as_column(self.checks.mainline.is_from_table)

        notes = {
            WORSENED: rating.los > rating.los_isolated,
            **self.checks.notes(ratios),
            "capacity extended beyond 30 % heavy vehicles": is_from_table & is_beyond_table,
        }
        if self._has_queues:
            return notes | speed_notes(net) | unused_column_notes(net, used=[*HBS_COLUMNS, *SPEED_COLUMNS])

        notes |= unused_on_ramps_notes(net, ["speed_limit_kmh"], mend="give a capacity if it lowers that")
        return notes | unused_column_notes(net, used=HBS_COLUMNS)
