"""Demand by movement: each origin-destination flow takes its shortest route."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from corridor.arrays import Floats, Ints, Mask, Notes, any_in_row, is_stated, safe_divide, with_default
from corridor.demand import stray_counts
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.matrices import Matrix
from corridor.demand.mean import mean_flows, mean_share, mean_volume, warn_of_other_trucks
from corridor.demand.source import FIRST_PERIOD, NO_TRUCKS, Demand
from corridor.demand.stated_exits import StatedExits
from corridor.demand.streams import HeavyShares, Stream, to_flows
from corridor.demand.traffic_columns import TrafficColumns, has_gaps
from corridor.errors import CorridorError, Log, listing, suggestion
from corridor.network.model import Network
from corridor.network.routes import Router
from corridor.read.tables.columns import warn_of_fractions
from corridor.read.traffic.series import DemandTable, Key

SETTLED_SHARE = 1e-12
MOST_PASSES = 10_000
"""A road needs at most one pass for each of its on-ramps. Round a ring the shares only approach their value."""


class Gate(NamedTuple):
    """A place where traffic enters or leaves the network."""

    segment: int
    by_ramp: bool
    """It is the junction's ramp, which has no row, and not its mainline."""


def gates(net: Network, entries: bool) -> dict[str, Gate]:
    """The places where traffic enters, or those where it leaves, by name. A ramp without a row is `id:on` or `id:off`,
    and also the bare id unless the mainline has that."""
    by_mainline = net.is_entry if entries else net.is_end
    by_ramp = net.has_rowless_on_ramp if entries else net.has_rowless_exit
    suffix = "on" if entries else "off"

    named = {}
    for segment in net.in_users_order(by_mainline | by_ramp):
        named[net.ids[segment]] = Gate(segment, by_ramp=not by_mainline[segment])
        if by_ramp[segment]:
            named[f"{net.ids[segment]}:{suffix}"] = Gate(segment, by_ramp=True)

    return named


class Movement(NamedTuple):
    key: Key
    origin: Gate
    route: Ints
    takes_on_ramp: Mask
    """For each segment of the route, as is `takes_exit`."""
    takes_exit: Mask


class Heirs(NamedTuple):
    """The movements that come from an on-ramp without a row, and have no stated heavy share in some period."""

    movements: Ints
    junctions: Ints
    """The distinct ones at which they join."""
    junction_of_heir: Ints
    """For each heir, its position in `junctions`."""
    on_mainline: Matrix
    """Those junctions by all movements, with a 1 for each movement on the mainline that is joined."""


class Shares(NamedTuple):
    """The heavy shares, once the heirs have theirs."""

    of_movement: Floats
    """By periods."""
    mainline_has_heavy_vehicles: Mask
    """At each of the heirs' junctions."""


def _label(key: Key) -> str:
    return f"{key.id} to {key.destination}"


class ByMovement(Demand):
    """Arrays of volumes have a row for each movement. The matrices say which movements use each segment and ramp."""

    def __init__(self, net: Network, table: DemandTable, from_table: TrafficColumns, average: bool, log: Log) -> None:
        super().__init__(net, table.name, table.periods)
        log.check()

        movements = _routed_movements(net, table, log)
        self._in_segment = _incidence(net, [movement.route for movement in movements])
        joining = _incidence(net, [movement.route[movement.takes_on_ramp] for movement in movements])
        leaving = _incidence(net, [movement.route[movement.takes_exit] for movement in movements])
        self._on_ramp: Matrix = joining[net.junctions]
        self._on_exit: Matrix = leaving[net.junctions]
        self._ramp_to_ramp = csr_array(joining[net.weaves] * leaving[net.weaves])

        self._volume = np.array([np.nan_to_num(table.series[movement.key]) for movement in movements])
        heavy_pct = np.array([_stated_heavy_pct(movement, table, from_table) for movement in movements])
        _warn_of_forgotten_volumes(table, log)
        warn_of_fractions(table.name, "heavy_pct", heavy_pct, log)

        stated_share = heavy_pct / 100
        heirs = self._heirs(movements, stated_share)
        shares = self._heavy_shares(stated_share, heirs, from_table)
        self._notes = self._share_notes(self._lacks_a_share(stated_share, heirs, shares.mainline_has_heavy_vehicles))

        self._heavy_volume = self._volume * shares.of_movement
        _warn_of_gaps_and_idle_entries(net, table, movements, log)
        if average and len(self.periods) > 1:
            self._take_the_mean(movements, any_in_row(is_stated(heavy_pct)), shares, from_table, log)

        own_share = np.array([_own_heavy_pct(movement, table) for movement in movements])
        self._stated_exits = None if is_stated(own_share).any() else self._possible_stated_exits(from_table)
        self._warn_of_unused_shares(from_table, any_in_row(np.isnan(own_share) & (self._volume > 0)), log)

    def _take_the_mean(
        self, movements: list[Movement], is_ever_stated: Mask, shares: Shares, from_table: TrafficColumns, log: Log
    ) -> None:
        """A share that was never stated follows from the means, as in any period."""
        mean = mean_flows(self.net, self.periods, self._flows_by_route)
        stated = np.where(is_ever_stated[:, None], mean_share(shares.of_movement, self._volume, self.periods), np.nan)

        self._volume = mean_volume(self._volume, self.periods)
        self.periods = self.periods.as_one()
        shares = self._heavy_shares(stated, self._heirs(movements, stated), from_table)
        self._heavy_volume = self._volume * shares.of_movement
        warn_of_other_trucks(self.net, self.name, self._flows_by_route(FIRST_PERIOD), mean, log)

    def _possible_stated_exits(self, from_table: TrafficColumns) -> StatedExits | None:
        if not from_table["off_heavy_pct"].is_stated.any():
            return None

        stated_exits = StatedExits(self.net, from_table, self.periods, self._flows_by_route)
        return stated_exits if stated_exits.are_possible() else None

    def _warn_of_unused_shares(self, from_table: TrafficColumns, lacks_its_own_share: Mask, log: Log) -> None:
        """An exit's share in the table is rightly beaten where all movements that take it have their own."""
        net = self.net
        is_unused = stray_counts.shares_that_start_nothing(net, net.is_entry)

        if self._stated_exits is None:
            is_unused["off_heavy_pct"] = np.zeros(len(net), bool)
            is_unused["off_heavy_pct"][net.junctions] = self._on_exit @ lacks_its_own_share.astype(float) > 0

        stray_counts.warn_of_gaps(net, from_table, is_unused, self.periods, self.flows, log)

    def flows(self, chosen: ChosenPeriods) -> Flows:
        if self._stated_exits:
            return self._stated_exits.flows(chosen)

        return self._flows_by_route(chosen)

    def from_ramp_to_ramp(self, merge: int, diverge: int, chosen: ChosenPeriods) -> Floats:
        """The flow that joins at one junction and leaves at another."""
        takes_both = self._on_ramp[[merge], :].toarray()[0] * self._on_exit[[diverge], :].toarray()[0]
        return np.asarray(takes_both @ self._volume[:, chosen])

    def _flows_by_route(self, chosen: ChosenPeriods) -> Flows:
        volume = self._volume[:, chosen]
        total = self._stream(volume)
        shares = HeavyShares.of(self._stream(self._heavy_volume[:, chosen]), total)
        return to_flows(total, shares, self._ramp_to_ramp @ volume, self.periods.minutes_row(chosen))

    def _stream(self, volume: Floats) -> Stream:
        return Stream(
            volume=np.asarray(self._in_segment @ volume),
            on_volume=np.asarray(self._on_ramp @ volume),
            off_volume=np.asarray(self._on_exit @ volume),
        )

    def notes(self, chosen: ChosenPeriods) -> Notes:
        return self._notes

    def _heirs(self, movements: list[Movement], stated: Floats) -> Heirs | None:
        is_from_a_ramp = np.array([movement.origin.by_ramp for movement in movements])
        heirs = np.flatnonzero(is_from_a_ramp & any_in_row(np.isnan(stated)))
        if len(heirs) == 0:
            return None

        junctions, junction_of_heir = np.unique([movements[heir].origin.segment for heir in heirs], return_inverse=True)
        on_mainline = csr_array(self._in_segment[junctions] - self._on_ramp[junctions])
        return Heirs(heirs, junctions, junction_of_heir, on_mainline)

    def _heavy_shares(self, stated: Floats, heirs: Heirs | None, from_table: TrafficColumns) -> Shares:
        """A movement has its stated share. Without one, an heir has that of the mainline that it joins, and others 0.

        That mainline may carry other heirs, so the shares are passed on until they hold still.
        """
        share = with_default(stated, 0)
        if heirs is None:
            return Shares(share, np.zeros(0, bool))

        stated_by_heirs = stated[heirs.movements]
        mainline_volume = heirs.on_mainline @ self._volume
        share_if_empty = _share_of_road(self.net, from_table)[heirs.junctions, None]

        for _ in range(MOST_PASSES):
            heavy_volume = heirs.on_mainline @ (self._volume * share)
            mainline_share = safe_divide(heavy_volume, mainline_volume, share_if_empty)

            inherited = with_default(stated_by_heirs, mainline_share[heirs.junction_of_heir])
            largest_change = np.abs(inherited - share[heirs.movements]).max()
            share[heirs.movements] = inherited
            if largest_change < SETTLED_SHARE:
                break

        return Shares(share, any_in_row(mainline_share != 0))

    def _lacks_a_share(self, stated: Floats, heirs: Heirs | None, has_heavy_vehicles: Mask) -> Mask:
        """The movements that have traffic whose share rests on none that is stated. They get a note.

        An heir does not, once the mainline that it joins has heavy vehicles or carries a movement that has a share.
        """
        lacks_a_share = any_in_row(np.isnan(stated) & (self._volume > 0))
        if heirs is None:
            return lacks_a_share

        while True:
            carries_a_share = heirs.on_mainline @ (~lacks_a_share).astype(float) > 0
            inherits_one = (has_heavy_vehicles | carries_a_share)[heirs.junction_of_heir]
            if not (lacks_a_share[heirs.movements] & inherits_one).any():
                return lacks_a_share

            lacks_a_share[heirs.movements] &= ~inherits_one

    def _share_notes(self, lacks_a_share: Mask) -> Notes:
        carries_unknown = self._in_segment @ lacks_a_share.astype(float) > 0
        carries_known = self._in_segment @ (~lacks_a_share).astype(float) > 0
        return {
            NO_TRUCKS: carries_unknown & ~carries_known,
            "no heavy share given for some movements: no trucks assumed in them": carries_unknown & carries_known,
            "no movement uses it": ~(carries_unknown | carries_known),
        }


def _routed_movements(net: Network, table: DemandTable, log: Log) -> list[Movement]:
    """The movements that have a volume. Those from one origin come in a row, which makes routing quick."""
    origins = gates(net, entries=True)
    destinations = gates(net, entries=False)
    router = Router(net)

    movements = []
    for key in sorted(table.series):
        if key.column != "volume" or not np.nanmax(table.series[key]) > 0:
            continue

        origin = _gate(net, table.name, key.id, origins, "entry", log)
        destination = _gate(net, table.name, key.destination, destinations, "exit", log)
        if origin is None or destination is None:
            continue

        path = router.route(origin.segment, destination.segment)
        if path is None:
            log.error(
                f"{table.name}: no route leads from '{key.id}' to '{key.destination}'. "
                "Remove the movement, or add its ramp."
            )
            continue

        route = np.array(path)
        comes_from, goes_to = route[:-1], route[1:]
        takes_on_ramp = np.append(origin.by_ramp, net.on_ramp[goes_to] == comes_from)
        takes_exit = np.append(net.off_ramp[comes_from] == goes_to, destination.by_ramp)
        movements.append(Movement(key, origin, route, takes_on_ramp, takes_exit))

    log.check()
    if not movements:
        raise CorridorError(f"{table.name}: no movement has a volume. Fill in the volume column.")

    return movements


def _gate(net: Network, table_name: str, name: str, known: dict[str, Gate], role: str, log: Log) -> Gate | None:
    if name in known:
        return known[name]

    subject = f"'{name}' lies inside the network and" if name in net.index else f"'{name}'"
    log.error(
        f"{table_name}: {subject} is no {role} of {net.name}. Use one of {listing(known)}.{suggestion(name, known)}"
    )
    return None


def _incidence(net: Network, segments_of_movement: list[Ints]) -> Matrix:
    """Segments by movements, with a 1 for each segment that is listed for a movement."""
    segments = np.concatenate(segments_of_movement)
    movements = np.repeat(np.arange(len(segments_of_movement)), [len(listed) for listed in segments_of_movement])
    return csr_array((np.ones(len(segments)), (segments, movements)), shape=(len(net), len(segments_of_movement)))


def _own_heavy_pct(movement: Movement, table: DemandTable) -> Floats:
    """By periods, with NaN where the movement has none."""
    no_figures = np.full(len(table.periods), np.nan)
    return table.series.get(movement.key.with_column("heavy_pct"), no_figures)


def _stated_heavy_pct(movement: Movement, table: DemandTable, from_table: TrafficColumns) -> Floats:
    """By periods: the movement's own, else that of its origin in the segment table, else NaN."""
    column = "on_heavy_pct" if movement.origin.by_ramp else "heavy_pct"
    return with_default(_own_heavy_pct(movement, table), from_table[column].fixed[movement.origin.segment])


def _share_of_road(net: Network, from_table: TrafficColumns) -> Floats:
    """For each segment, the heavy share that the table gives the first segment of its road."""
    stated = with_default(from_table["heavy_pct"].fixed, 0) / 100

    share = np.zeros(len(net))
    for road in net.roads:
        share[road] = stated[road[0]]

    return share


def _warn_of_forgotten_volumes(table: DemandTable, log: Log) -> None:
    forgotten = [_label(key) for key in table.series if key.with_column("volume") not in table.series]
    if forgotten:
        log.warn(
            f"{table.name}: {listing(forgotten)} has a heavy_pct but no volume, and carries nothing. "
            "If that is meant, enter 0."
        )


def _warn_of_gaps_and_idle_entries(net: Network, table: DemandTable, movements: list[Movement], log: Log) -> None:
    with_gaps = [_label(movement.key) for movement in movements if has_gaps(table.series[movement.key])]
    if with_gaps:
        log.warn(f"{table.name}: {listing(with_gaps)} has no volume in some periods, and is taken as 0 there.")

    named = {movement.origin for movement in movements}
    idle = []
    for name, gate in gates(net, entries=True).items():
        if gate not in named:
            idle.append(name)
            named.add(gate)

    if idle:
        log.warn(f"{table.name}: no movement starts at {listing(idle)}, so nothing enters there.")
