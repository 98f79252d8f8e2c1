"""One event's factors on one segment, with its defaults, its notes and its lines of the worksheet."""

import math
from dataclasses import dataclass, field

from corridor.errors import CorridorError
from corridor.events.event import INCIDENT, WEATHER, Event
from corridor.events.incidents import incident_factor, is_in_the_table
from corridor.events.sites import Site
from corridor.events.timing import NIGHT_RULE, lasts_the_mean_time, mean_minutes
from corridor.events.weather import FFS_COLUMNS_MPH, weather_factors, weather_range
from corridor.events.work_zones import DEFAULT_DISCHARGE_DROP, WIDEST_LATERAL_FT, WorkZone, work_zone_factors

LOWEST_SAF = 0.3
"""Far outside its range the work zone's equation gives absurd speeds. They stop here."""


@dataclass
class Factors:
    caf: float = 1.0
    """For each lane that is left open."""
    saf: float = 1.0
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def factors_of(event: Event, site: Site, lanes: int, is_night: bool | None) -> Factors:
    """`lanes` are those that the event finds open. `is_night` is None where the periods do not tell."""
    if event.lanes_closed >= lanes:
        raise CorridorError(
            f"{event.place}: the {event.title} closes {event.lanes_closed} of the {lanes} open "
            f"lane{'s' if lanes > 1 else ''} of '{site.id}'. Traffic takes no detour here, so leave a lane open: "
            "0 lanes closed is the shoulder. For a full closure, move its traffic in the demand."
        )

    if event.kind == WEATHER:
        factors = _of_weather(event, site)
    elif event.kind == INCIDENT:
        factors = _of_an_incident(event, lanes)
    else:
        factors = _of_a_work_zone(event, site, lanes, is_night)

    if event.kind != WEATHER and "lanes_closed" not in event.stated:
        factors.notes.append(f"assumed that the {event.title} closes one lane")
    if not site.is_general_freeway:
        factors.notes.append("the factors of events are for a freeway's general lanes, and are extended to this road")

    factors.caf = event.number("caf", default=factors.caf)
    factors.saf = event.number("saf", default=factors.saf)
    for name in ("caf", "saf"):
        if name in event.stated:
            factors.lines.append(f"the event's own {name} is used instead: {event.stated[name]:g}")
            factors.notes.append(f"the event's own {name} is used")

    return factors


def _of_weather(event: Event, site: Site) -> Factors:
    if "weather" not in event.stated:
        return Factors()

    kind = str(event.stated["weather"])
    caf, saf = map(float, weather_factors(kind, site.ffs_mph))
    line = f"{weather_range(kind)}, FFS {site.ffs_mph:.1f} mi/h: caf {caf:.3f}, saf {saf:.3f} (exhibits 11-20, 11-21)"

    notes = _notes_on_the_speed(site)
    if not FFS_COLUMNS_MPH[0] <= round(site.ffs_mph, 3) <= FFS_COLUMNS_MPH[-1]:
        notes.append("FFS outside the weather table's 55 to 75 mi/h: its nearest column is used")

    return Factors(caf, saf, [line], notes)


def _of_an_incident(event: Event, lanes: int) -> Factors:
    caf = incident_factor(lanes, event.lanes_closed)
    line = f"{_closure_text(event, lanes)}: caf {caf:.2f} for each open lane (exhibit 11-23)"

    notes = []
    if not is_in_the_table(lanes, event.lanes_closed):
        notes.append("the incident table is for 2 to 8 lanes with up to 4 closed: its nearest cell is used")
    if lasts_the_mean_time(event):
        notes.append(f"assumed that the incident lasts the HCM's mean of {mean_minutes(event):g} min")

    return Factors(caf, 1.0, [line], notes)


def _of_a_work_zone(event: Event, site: Site, lanes: int, is_night: bool | None) -> Factors:
    usual_limit = site.ffs_mph if math.isnan(site.speed_limit_mph) else site.speed_limit_mph
    usual_limit = event.number("usual_speed_limit_mph", default=usual_limit)
    zone = WorkZone(
        lanes=lanes,
        open_lanes=lanes - event.lanes_closed,
        speed_limit_mph=event.number("speed_limit_mph", default=usual_limit),
        usual_speed_limit_mph=usual_limit,
        ramps_per_mi=event.number("ramps_per_mi", default=site.ramps_per_mi),
        soft_barrier=event.stated.get("barrier", "soft") == "soft",
        rural=bool(event.number("rural", default=site.metropolitan == 0)),
        night=bool(event.number("night", default=bool(is_night))),
        lateral_ft=event.number("lateral_ft", default=0),
        discharge_drop=event.number("discharge_drop_pct", default=100 * DEFAULT_DISCHARGE_DROP) / 100,
    )
    result = work_zone_factors(zone, site.ffs_mph)
    saf = max(result.saf, LOWEST_SAF)

    notes = _notes_on_a_work_zone(event, site, zone, has_a_clock=is_night is not None)
    if result.saf < LOWEST_SAF:
        notes.append(f"the work zone's speed is outside its equation's range: saf stops at {LOWEST_SAF}")

    setting = [
        "cones or drums" if zone.soft_barrier else "concrete barrier",
        "rural" if zone.rural else "urban",
        "night" if zone.night else "day",
        f"{zone.lateral_ft:.3g} ft to the barrier",
    ]
    lines = [
        f"{_closure_text(event, lanes)}, {', '.join(setting)} (eq. 10-7 to 10-12)",
        f"LCSI = min(2, {lanes} / {zone.open_lanes}^2) = {result.LCSI:.2f}, QDR = {result.QDR:.1f} pc/h/ln",
        f"capacity = QDR / (1 - {zone.discharge_drop:.3f}) = {result.capacity:.0f} pc/h/ln: "
        f"caf {result.caf:.3f} for each open lane",
        f"limit {zone.speed_limit_mph:.0f} instead of {usual_limit:.0f} mi/h, {zone.ramps_per_mi:.2f} ramps a mile: "
        f"FFS {result.FFS:.1f} instead of {site.ffs_mph:.1f} mi/h, saf {saf:.3f}",
    ]
    return Factors(result.caf, saf, lines, notes)


def _notes_on_a_work_zone(event: Event, site: Site, zone: WorkZone, has_a_clock: bool) -> list[str]:
    assumed = {
        "barrier": "cones or drums",
        "rural": "a rural area" if zone.rural else "an urban area",
        "night": f"that {NIGHT_RULE}" if has_a_clock else "daylight",
        "lateral_ft": "no gap to the barrier",
        "speed_limit_mph": "the usual speed limit",
        "ramps_per_mi": f"its road's {zone.ramps_per_mi:.2f} ramps a mile",
        "discharge_drop_pct": f"a capacity of QDR / (1 - {DEFAULT_DISCHARGE_DROP})",
    }
    if math.isnan(site.speed_limit_mph):
        assumed["usual_speed_limit_mph"] = "a usual limit equal to the FFS"

    notes = _notes_on_the_speed(site)
    defaults = [text for name, text in assumed.items() if name not in event.stated]
    if defaults:
        notes.append(f"assumed for the work zone: {', '.join(defaults)}")
    if zone.lateral_ft > WIDEST_LATERAL_FT:
        notes.append(f"a gap to the barrier counts up to {WIDEST_LATERAL_FT:g} ft")
    if zone.lanes == 1:
        notes.append("the work zone's equations are for two or more lanes, and are extended to one")

    return notes


def _notes_on_the_speed(site: Site) -> list[str]:
    return [] if site.has_a_stated_speed else [f"assumed FFS {site.ffs_mph:.0f} mi/h for the event's factors"]


def _closure_text(event: Event, lanes: int) -> str:
    return f"{event.lanes_closed} of {lanes} lanes closed" if event.lanes_closed else "on the shoulder"
