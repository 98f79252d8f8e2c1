"""From the speeds of placed stations to those of the segments, in the periods that are rated."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, is_stated, safe_divide, where_true
from corridor.demand.counts.reasons import Reason
from corridor.demand.counts.speed_check import check_speeds
from corridor.demand.station_speeds import StationSpeeds
from corridor.demand.stations.places import StationPlace
from corridor.errors import CorridorError, Log, listing
from corridor.measured import doubts
from corridor.measured.alignment import in_periods, mean_over_time
from corridor.measured.speeds import SHORTEST_SERIES, Detectors, MeasuredSpeeds, free_speeds
from corridor.methods.hbs.for_queues import free_speed_kmh, has_no_stated_speed
from corridor.network.model import Network
from corridor.read.traffic.period_rules import PeriodOptions
from corridor.read.traffic.periods import Periods


class LoadedSpeeds(NamedTuple):
    speeds: MeasuredSpeeds | None
    """None if speeds that only came with the counts are of no use."""
    statements: list[str]


def load_speeds(given: StationSpeeds, rated: Periods, options: PeriodOptions, log: Log) -> LoadedSpeeds:
    net = given.places.net
    by_segment = _by_segment(given, _checked(given, log), log)
    if not by_segment:
        return _none_can_be_used(given, f"none of them can be placed on {net.name}", log)

    segments = np.array(sorted(by_segment))
    speed_kmh = np.array([by_segment[segment] for segment in segments])
    free_kmh, takes_the_stated = free_speeds(speed_kmh, free_speed_kmh(net)[segments])
    doubts.warn_of_another_unit(net, given.name, segments, speed_kmh, log)

    statements = []
    if options.average and len(given.periods) > 1:
        chosen = given.periods.between(*options.between) if options.between else np.arange(len(given.periods))
        speed_kmh = mean_over_time(speed_kmh[:, chosen], given.periods.take(chosen))
        log.warn(f"{given.name}: --average rates the mean speeds, in which a short queue does not show.")
    else:
        speed_kmh = in_periods(speed_kmh, given.periods, rated, given.name)
        doubts.warn_of_times_in_utc(given.name, given.periods, rated, log)
        statements += doubts.statements_on_other_lengths(given.periods, rated)

    is_used = is_stated(speed_kmh).any(axis=1)
    if not is_used.any():
        return _none_can_be_used(given, "none is of the periods that are rated", log)

    doubts.warn_of_periods_without_speeds(given.name, speed_kmh, rated, log)

    detectors = Detectors(segments[is_used], speed_kmh[is_used], free_kmh[is_used])
    statements += _say_where_the_free_speed_is_not_measured(net, given.name, detectors, takes_the_stated[is_used], log)
    return LoadedSpeeds(MeasuredSpeeds(net, given.name, detectors), statements)


def _none_can_be_used(given: StationSpeeds, reason: str, log: Log) -> LoadedSpeeds:
    text = f"{given.name}: the speeds are not used, as {reason}."
    if given.were_asked_for:
        raise CorridorError(f"{text} Give the ids of segments, or place the stations with --stations or --counts-at.")

    log.warn(text)
    return LoadedSpeeds(None, [])


def _checked(given: StationSpeeds, log: Log) -> dict[str, Floats]:
    """Without the figures that are no measurements. A stuck detector's are kept only at the user's wish."""
    placed = {station: speeds for station, speeds in given.speed_kmh.items() if given.places.by_id[station].matches}

    checked = {}
    stations_of_reason = defaultdict(list)
    for station, reasons in check_speeds(placed, given.periods).items():
        if given.keep_suspect:
            reasons = np.where(reasons == Reason.STUCK, Reason.SOUND, reasons)

        checked[station] = np.where(reasons == Reason.SOUND, placed[station], np.nan)
        for reason in np.unique(reasons[reasons != Reason.SOUND]).tolist():
            stations_of_reason[Reason(reason)].append(f"{station} ({(reasons == reason).sum()})")

    for reason, stations in stations_of_reason.items():
        what = "look stuck" if reason == Reason.STUCK else "are impossible"
        mend = " --keep-suspect keeps them." if reason == Reason.STUCK else ""
        log.warn(f"{given.name}: speeds that {what} are left out at {listing(stations)}.{mend}")

    return checked


def _by_segment(given: StationSpeeds, checked: dict[str, Floats], log: Log) -> dict[int, Floats]:
    """Several stations on one segment give the mean of their paces."""
    paces = defaultdict(list)
    unusable = []
    for station, speed_kmh in checked.items():
        segments = _segments_of(given.places.by_id[station])
        if not segments:
            unusable.append(station)
        elif is_stated(speed_kmh).any():
            for segment in segments:
                paces[segment].append(1 / speed_kmh)

    if unusable and given.were_asked_for:
        log.warn(
            f"{given.name}: the speeds at {listing(unusable)} are not used, as they are of a ramp without a row, or of "
            "both directions together."
        )

    unknown = [station for station in given.speed_kmh if station not in checked]
    if unknown and not given.places.has_stations:
        log.warn(f"{given.name}: the speeds at {listing(unknown)} are not used, as the network has no such segments.")

    by_segment = {}
    for segment, series in paces.items():
        figure_count = is_stated(np.array(series)).sum(axis=0).astype(float)
        by_segment[segment] = np.round(safe_divide(figure_count, np.nansum(series, axis=0), if_empty=np.nan), 9)

    return by_segment


def _segments_of(place: StationPlace) -> list[int]:
    if place.covers:
        return list(place.covers)
    if len(place.matches) > 1 or place.matches[0].part:
        return []

    return [place.matches[0].segment]


def _say_where_the_free_speed_is_not_measured(
    net: Network, name: str, detectors: Detectors, takes_the_stated: Mask, log: Log
) -> list[str]:
    if not takes_the_stated.any():
        return []

    rests_on_a_default = takes_the_stated & has_no_stated_speed(net)[detectors.segment] & detectors.is_slow.any(axis=1)
    if rests_on_a_default.any():
        rows = where_true(rests_on_a_default)
        places = [f"{net.ids[detectors.segment[row]]} ({detectors.free_kmh[row]:g} km/h)" for row in rows]
        log.warn(
            f"{name}: the speeds do not tell the free speed at {listing(places)}, so the F there rests on our default. "
            "Enter its speed_limit_kmh or ffs_mph."
        )

    ids = net.ids[detectors.segment[takes_the_stated]]
    return [
        f"The free speed is the stated one at {listing(ids, 4)}: there are fewer than {SHORTEST_SERIES} speeds, or "
        "nearly all are slow."
    ]
