"""Any demand, on a road that events change from period to period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, Notes
from corridor.demand.flows import ChosenPeriods, Flows
from corridor.demand.road_changes import RoadChanges
from corridor.demand.source import Demand
from corridor.demand.traffic_columns import Cell
from corridor.errors import CorridorError, Log
from corridor.events.effects import PART_OF_THE_PERIOD, Effect, effect_in_a_period
from corridor.events.event import Event
from corridor.events.sites import Site, sites
from corridor.events.timing import Part, Schedule
from corridor.methods.base import HCM_METHODS
from corridor.network.model import Changes

US_FACTORS = "the factors of events are US ones, from the HCM"
ALL_PERIODS = slice(None)


class Effects(NamedTuple):
    """Those on one segment."""

    distinct: list[Effect]
    """The first is that of no event."""
    of_period: Ints


class WithEvents(Demand):
    def __init__(self, whole: Demand, events: list[Event], method: str, log: Log) -> None:
        super().__init__(whole.net, whole.name, whole.periods)
        self.without_events = whole
        self.counts = whole.counts
        self.stations = whole.stations
        self.is_the_tables_own = whole.is_the_tables_own
        self._notes_on_any_event = () if method in HCM_METHODS else (US_FACTORS,)
        self._log = log

        self._schedule = Schedule(events, self.periods, log)
        self._effects = self._effects_by_segment(events, sites(self.net, method))
        log.check()

        self._change_the_road()
        self.statements = self._statements(events)

    def _effects_by_segment(self, events: list[Event], all_sites: list[Site]) -> dict[int, Effects]:
        events_on: dict[int | None, list[Event]] = {}
        for event in events:
            if self._schedule.parts[event]:
                events_on.setdefault(event.segment, []).append(event)

        everywhere = events_on.get(None, [])
        has_other_lanes = self.without_events.road_changes.of("lanes")
        of_weather_alone: dict[object, Effects] = {}

        effects = {}
        for segment, site in enumerate(all_sites):
            if segment in events_on or (everywhere and segment in has_other_lanes):
                effects[segment] = self._effects_on(segment, site, events_on.get(segment, []) + everywhere)
            elif everywhere:
                alike = (site.ffs_mph, site.has_a_stated_speed, site.is_general_freeway, self.net.lanes[segment])
                if alike not in of_weather_alone:
                    of_weather_alone[alike] = self._effects_on(segment, site, everywhere)
                effects[segment] = of_weather_alone[alike]

        return effects

    def _effects_on(self, segment: int, site: Site, events: list[Event]) -> Effects:
        parts_in: dict[int, list[Part]] = {}
        for event in events:
            for period, part in self._schedule.parts[event]:
                parts_in.setdefault(period, []).append(part)

        lanes = self._without_events("lanes", segment)
        is_night = self._schedule.is_night
        effects = Effects([Effect()], np.zeros(len(self.periods), np.int64))

        known: dict[object, int] = {}
        for period, parts in parts_in.items():
            night = bool(is_night[period]) if self._schedule.has_a_clock else None
            case = (tuple(parts), lanes[period], night)
            if case not in known:
                known[case] = len(effects.distinct)
                effects.distinct.append(self._effect(tuple(parts), site, int(lanes[period]), night))

            effects.of_period[period] = known[case]

        return effects

    def _effect(self, parts: tuple[Part, ...], site: Site, lanes: int, is_night: bool | None) -> Effect:
        try:
            effect = effect_in_a_period(parts, site, lanes, is_night, self._log)
        except CorridorError as error:
            self._log.error(str(error))
            return Effect()

        if PART_OF_THE_PERIOD in effect.notes:
            self._log.warn(
                "An event starts or ends within a period, which is rated at its mean capacity. That hides the worst "
                "minutes and their queue. Give shorter periods, or move the event's times to the periods' ends."
            )

        return effect._replace(notes=effect.notes + self._notes_on_any_event)

    def _without_events(self, name: str, segment: int) -> Floats:
        """A segment's `lanes`, `caf` or `saf` in each period, as the demand and the segment table give it."""
        changes = self.without_events.road_changes
        figures = changes.figures(self.net, name, np.array([segment]), ALL_PERIODS, if_empty=1)
        return np.broadcast_to(figures[0], len(self.periods))

    def _change_the_road(self) -> None:
        series = dict(self.without_events.road_changes.series)
        as_built: Changes = {}

        for segment, effects in self._effects.items():
            lanes_closed = np.array([effect.lanes_closed for effect in effects.distinct])[effects.of_period]
            if lanes_closed.any():
                series[Cell(segment, "lanes")] = self._without_events("lanes", segment) - lanes_closed
                as_built[self.net.ids[segment]] = {"built_lanes": float(self.net.built_lanes[segment])}

            cafs = np.array([effect.caf for effect in effects.distinct])
            safs = np.array([effect.saf for effect in effects.distinct])
            for name, factors in {"caf": cafs, "saf": safs}.items():
                if (factors != 1).any():
                    series[Cell(segment, name)] = self._without_events(name, segment) * factors[effects.of_period]

        changes = RoadChanges(series)
        net = self.net.changed(as_built)
        if len(self.periods) == 1:
            self.net = changes.written_into(net)
        else:
            self.net = replace(net, with_caf_by_period=tuple(changes.of("caf")))
            self.road_changes = changes

    def _statements(self, events: list[Event]) -> list[str]:
        acting = sum(1 for event in events if self._schedule.parts[event])
        if not acting:
            return []

        subject = "1 event changes" if acting == 1 else f"{acting} events change"
        origin = " These are US factors, which the method itself does not have." if self._notes_on_any_event else ""
        return [
            f"{subject} lanes, capacities and speeds by the HCM's factors.{origin}",
            *self._schedule.statements,
        ]

    def flows(self, chosen: ChosenPeriods) -> Flows:
        return self.road_changes.put_into(self.without_events.flows(chosen), self.net, chosen)

    def notes(self, chosen: ChosenPeriods) -> Notes:
        notes: Notes = {}
        for segment, effects in self._effects.items():
            of_column = effects.of_period[chosen]
            for number in np.unique(of_column).tolist():
                for text in effects.distinct[number].notes:
                    if text not in notes:
                        notes[text] = np.zeros((len(self.net), len(of_column)), bool)
                    notes[text][segment] |= of_column == number

        return self.without_events.notes(chosen) | notes

    @property
    def notes_on_events(self) -> list[str]:
        """Those of any segment and period."""
        effects = [effect for on_a_segment in self._effects.values() for effect in on_a_segment.distinct]
        return list(dict.fromkeys(note for effect in effects for note in effect.notes))

    def lines_on_events(self, segment: int, period: int) -> list[str]:
        if segment not in self._effects:
            return []

        effects = self._effects[segment]
        return list(effects.distinct[effects.of_period[period]].lines)

    def is_estimated(self, chosen: ChosenPeriods) -> Mask | None:
        return self.without_events.is_estimated(chosen)

    def volume_columns(self) -> dict[str, Floats]:
        return self.without_events.volume_columns()
