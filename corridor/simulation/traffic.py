"""The vehicles of a run, each with its time and its whole route."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from corridor.arrays import Ints
from corridor.demand.flows import Flows
from corridor.schema import SECONDS_IN_AN_HOUR
from corridor.simulation.clock import Run
from corridor.simulation.plain_network import KMH_IN_A_METRE_A_SECOND, Edge
from corridor.simulation.roads import Entry, Roads
from corridor.simulation.streams import Streams, streams_of
from corridor.simulation.vehicles import VEHICLE_TYPES, VehicleType, vehicle_element

SHORTEST_WARM_UP_S = 600
LONGEST_WARM_UP_S = 7200
WARM_UP_SPEED_KMH = 70

FASTEST_MS = 60
"""No vehicle is faster. This bounds a route that circles without end."""

ROUNDING = 1e-9


class Router:
    """At each exit a vehicle adds the exit's share to a running sum, and leaves if that reaches 1.

    So every exit gets its share to within one vehicle, and a cycle needs no rule of its own.
    """

    def __init__(self, roads: Roads, streams: Streams, longest_m: float) -> None:
        self._roads = roads
        self._streams = streams
        self._longest_m = longest_m
        self._sums: dict[tuple[int, bool], float] = defaultdict(float)

    def route(self, entry: Entry, period: int) -> list[Edge]:
        """The shares are those of the period in which the vehicle sets off."""
        roads = self._roads
        net = roads.net

        edges = [entry.edge]
        driven_m = 0.0
        segment = entry.segment
        by_on_ramp = entry.is_on_ramp

        while driven_m < self._longest_m:
            edges += roads.edges_of[segment]
            driven_m += net.length_m[segment]

            exits = bool(net.has_exit[segment]) and self._takes_the_exit(segment, by_on_ramp, period)
            following = int(net.off_ramp[segment] if exits else net.to[segment])
            if following < 0:
                return [*edges, roads.beyond_the_exit[segment] if exits else roads.beyond_the_end[segment]]

            by_on_ramp = bool(net.on_ramp[following] == segment)
            segment = following

        return edges

    def _takes_the_exit(self, junction: int, by_on_ramp: bool, period: int) -> bool:
        shares = self._streams.on_ramp_exit_share if by_on_ramp else self._streams.mainline_exit_share
        running_sum = self._sums[junction, by_on_ramp] + float(shares[junction, period])

        exits = running_sum >= 1 - ROUNDING
        self._sums[junction, by_on_ramp] = running_sum - 1 if exits else running_sum
        return exits


class Traffic:
    """The same for every seed, but for the times. Its periods count from the run's first."""

    def __init__(self, roads: Roads, flows: Flows, run: Run) -> None:
        self.roads = roads
        self._streams = [streams_of(roads, flows, each.is_truck) for each in VEHICLE_TYPES]

        self.longest_route_s = self._longest_route_m() / WARM_UP_SPEED_KMH * KMH_IN_A_METRE_A_SECOND
        warm_up_s = min(max(math.ceil(self.longest_route_s), SHORTEST_WARM_UP_S), LONGEST_WARM_UP_S)
        self.run = run._replace(warm_up_s=warm_up_s)

        self.counts: Ints = np.array([self._counts(streams) for streams in self._streams])
        """Vehicles by type, entry, and the warm-up followed by each period."""

    def _longest_route_m(self) -> float:
        """Among the vehicles of the shortest warm-up."""
        longest_m = 0.0
        for streams in self._streams:
            router = Router(self.roads, streams, LONGEST_WARM_UP_S * FASTEST_MS)
            for entry, flow_vph in zip(self.roads.entries, streams.entering_vph[:, 0], strict=True):
                for _ in range(math.ceil(flow_vph * SHORTEST_WARM_UP_S / SECONDS_IN_AN_HOUR - ROUNDING)):
                    longest_m = max(longest_m, sum(edge.length_m for edge in router.route(entry, 0)))

        return longest_m

    def _counts(self, streams: Streams) -> Ints:
        """What is left over of a vehicle in one period sets off in a later one."""
        in_the_warm_up = np.round(streams.entering_vph[:, :1] * self.run.warm_up_s / SECONDS_IN_AN_HOUR)
        so_far = np.round(np.cumsum(streams.entering_vph * self.run.seconds / SECONDS_IN_AN_HOUR, axis=1))
        return np.hstack([in_the_warm_up, np.diff(so_far, prepend=0)]).astype(np.int64)

    def vehicles(self, seed: int) -> Iterator[str]:
        """In the order in which they set off, as SUMO needs them."""
        run = self.run
        random = np.random.default_rng([seed, int(run.periods[0])])
        routers = {
            each.id: Router(self.roads, streams, run.end_s * FASTEST_MS)
            for each, streams in zip(VEHICLE_TYPES, self._streams, strict=True)
        }

        number = 0
        for column in range(self.counts.shape[2]):
            period = max(column - 1, 0)
            for depart_s, vehicle_type, entry in self._setting_off(column, random):
                number += 1
                route = routers[vehicle_type.id].route(entry, period)
                yield vehicle_element(number, vehicle_type, depart_s, [edge.id for edge in route])

    def _setting_off(self, column: int, random: np.random.Generator) -> list[tuple[float, VehicleType, Entry]]:
        times_s = [0, self.run.warm_up_s, *self.run.period_ends_s.tolist()]

        setting_off = []
        for vehicle_type, counts in zip(VEHICLE_TYPES, self.counts[:, :, column].tolist(), strict=True):
            for entry, count in zip(self.roads.entries, counts, strict=True):
                for depart_s in random.uniform(times_s[column], times_s[column + 1], count).tolist():
                    setting_off.append((depart_s, vehicle_type, entry))

        return sorted(setting_off, key=lambda vehicle: vehicle[0])
