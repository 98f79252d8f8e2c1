"""What a header says of its figures: the quantity, the unit, the lane and the direction."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from corridor.read.counts.readings import ALL_LANES
from corridor.read.tables.headers import Vocabulary
from corridor.schema import MINUTES_IN_A_DAY, MINUTES_IN_AN_HOUR, SECONDS_IN_A_MINUTE, SEGMENT_COLUMNS


class Quantity(Enum):
    VEHICLES = "volume"
    CARS = "cars"
    HEAVY_COUNT = "heavy_count"
    HEAVY_PCT = "heavy_pct"
    HEAVY = "heavy"
    """A count or a share: the header does not say."""
    SPEED = "speed"


@dataclass(frozen=True)
class Figure:
    quantity: Quantity = Quantity.VEHICLES
    minutes: float | None = None
    """The time in which the vehicles pass, if the header states it: 60 for veh/h."""
    is_per_lane: bool = False
    speed_unit: str = ""
    lane: int = ALL_LANES
    direction: str = ""
    is_named: bool = True
    """The header names the quantity, and not only a unit, lane or direction."""


UNNAMED = Figure(is_named=False)

RATE_WORDS = {
    *("volume", "volumes", "vol", "flow", "flows", "demand", "q", "verkehrsstarke", "verkehrsstaerke", "belastung"),
    *("intensity", "intensiteit", "intenzita", "debit"),
}
VEHICLE_WORDS = RATE_WORDS | {
    *("count", "counts", "traffic", "vehicles", "vehicle", "veh", "vehs", "kfz", "fz", "fzg", "fahrzeuge", "anzahl"),
    *("verkehr", "verkehrsmenge", "zahlwert", "aantal", "mvt", "voertuigen", "pocet", "vozidel", "voz"),
    *("vehicules", "vehiculos", "veicoli"),
}
TOTAL_WORDS = {"total", "all", "sum", "summe", "gesamt"}
HEAVY_WORDS = {"heavy", "truck", "trucks", "hv", "hgv", "hgvs", "lorries", "sv", "lkw", "schwerverkehr"}
CAR_WORDS = {"car", "cars", "pkw", "light", "lv", "passenger"}
SHARE_WORDS = {"pct", "percent", "percentage", "share", "prozent", "anteil"}
SPEED_WORDS = {"speed", "speeds", "v", "geschwindigkeit", "snelheid", "rychlost"}
FILLERS = {
    *("per", "in", "of", "no", "number", "rate", "observed", "measured", "counted"),
    *("avg", "average", "mean", "mittlere", "value", "carriageway", "peak", "design"),
}
KNOWN_WORDS = VEHICLE_WORDS | TOTAL_WORDS | HEAVY_WORDS | CAR_WORDS | SHARE_WORDS | SPEED_WORDS | FILLERS

SHORT_FORMS = {
    "vph": "veh per h",
    "vphpl": "veh per h per lane",
    "pcph": "pc per h",
    "pcphpl": "pc per h per lane",
    "vpd": "veh per day",
    "aadt": "veh per day",
    "aawt": "veh per day",
    "adt": "veh per day",
    "awdt": "veh per day",
    "aadf": "veh per day",
    "dtv": "veh per day",
    "dtvw": "veh per day",
    "aadtt": "truck veh per day",
    "hourly": "per h",
    "daily": "per day",
    "pro": "per",
    "je": "per",
}

SPEED_UNITS = {
    "kmh": re.compile(r" (km (per )?(h|hr|hour)|kmh|kph|kmph) "),
    "mph": re.compile(r" (mi (per )?(h|hr)|miles per hour|mph) "),
}
PER_MINUTES = re.compile(r" (?P<count>[1-9]\d*) (min|mins|minute|minutes|minuten) ")
PER_SECONDS = re.compile(r" per ((?P<count>[1-9]\d*) )?(s|sec|seconds?) ")
SHORT_MINUTES = re.compile(r"/ ?(\d+) ?(m\b|['′])")
"""As in veh/15m or veh/15'."""
PER_TIME = (
    (re.compile(r" (24 (h|hr|hours?|std)|per (d|day|tag)) |(?<=[a-z]) (d|day|tag) "), MINUTES_IN_A_DAY),
    (re.compile(r" per (1 )?(h|hr|hour|std|stunde|u|uur|hod) |(?<=[a-z]) (h|hr|hour|std) "), MINUTES_IN_AN_HOUR),
    (re.compile(r" per (quarter hour|viertelstunde) "), 15),
    (re.compile(r" per (min|minute) "), 1),
)
PER_LANE = re.compile(
    r" per (ln|lane|fs|fahrstreifen|spur|rijstrook|voie|carril|corsia|pruh) "
    r"|^ ((avg|average|mean) )?lane (?=(volume|flow) )"
)
LANE_AFTER_A_TIME = re.compile(r" (ln|lane|fs) $")
"""As in veh/h-lane or Kfz/(h*FS)."""
LANE = re.compile(r" (lane|ln|l|fs|spur|fahrstreifen|fahrspur|rijstrook) (?P<number>[1-9]\d?) ")
DIRECTION = re.compile(
    r" ((r|ri|richtung|dir|direction) (?P<number>[12])|(?P<word>[nsew]b|(north|south|east|west)(bound)?|nord|sud|ost)) "
)

SEGMENT_TABLES_NAMES = Vocabulary([SEGMENT_COLUMNS["volume"], SEGMENT_COLUMNS["heavy_pct"]])


@lru_cache(maxsize=4096)
def read_figure(header: str) -> Figure | None:
    """None unless every word of the header is known.

    >>> figure = read_figure("Lane 2 Flow (Veh/5 Minutes)")
    >>> figure.quantity.value, figure.lane, figure.minutes
    ('volume', 2, 5.0)
    >>> read_figure("sv_h").quantity.value, read_figure("speed limit")
    ('heavy_count', None)
    """
    figure, words = read_marks(header)
    if not words <= KNOWN_WORDS or (figure == UNNAMED and words <= FILLERS):
        return _by_a_segment_tables_name(header)

    quantity = _quantity(figure, words)
    if quantity is None:
        return None

    return replace(figure, quantity=quantity, is_named=not words <= FILLERS | TOTAL_WORDS or bool(figure.speed_unit))


def read_marks(header: str) -> tuple[Figure, set[str]]:
    """The unit, lane and direction that a header states, and its other words."""
    text = _spaced_words(header)
    figure = UNNAMED

    for unit, pattern in SPEED_UNITS.items():
        if pattern.search(text):
            figure = replace(figure, speed_unit=unit)
            text = pattern.sub(" ", text)

    if found := PER_MINUTES.search(text):
        figure = replace(figure, minutes=float(found["count"]))
        text = PER_MINUTES.sub(" ", text)

    if found := PER_SECONDS.search(text):
        figure = replace(figure, minutes=int(found["count"] or 1) / SECONDS_IN_A_MINUTE)
        text = PER_SECONDS.sub(" ", text)

    # In "15 min flow (veh/h)" the figures are veh/h.
    for pattern, minutes in PER_TIME:
        if pattern.search(text):
            figure = replace(figure, minutes=float(minutes))
            text = pattern.sub(" ", text)

    if found := LANE.search(text):
        figure = replace(figure, lane=int(found["number"]))
        text = LANE.sub(" ", text, count=1)

    per_lane = LANE_AFTER_A_TIME if figure.minutes and not PER_LANE.search(text) else PER_LANE
    if per_lane.search(text):
        figure = replace(figure, is_per_lane=True)
        text = per_lane.sub(" ", text)

    if found := DIRECTION.search(text):
        word = found["word"] or f"R{found['number']}"
        figure = replace(figure, direction=word.upper() if len(word) == 2 else word)
        text = DIRECTION.sub(" ", text, count=1)

    return figure, set(text.split())


def _spaced_words(header: str) -> str:
    """Lower-case words and numbers without accents, each with a space on either side."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    text = SHORT_MINUTES.sub(r"/\1 min", text)
    text = text.replace("%", " pct ").replace("/", " per ")
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))

    words = [SHORT_FORMS.get(word, word) for word in re.findall(r"\d+|[^\W\d_]+", text)]
    return f" {' '.join(words)} "


def _quantity(figure: Figure, words: set[str]) -> Quantity | None:
    is_heavy = bool(words & HEAVY_WORDS)
    is_cars = bool(words & CAR_WORDS)
    is_a_share = bool(words & SHARE_WORDS)

    if figure.speed_unit or words & SPEED_WORDS:
        return None if is_heavy or is_cars or is_a_share else Quantity.SPEED
    if is_cars:
        return None if is_heavy or is_a_share else Quantity.CARS
    if not is_heavy:
        return None if is_a_share else Quantity.VEHICLES
    if is_a_share:
        return Quantity.HEAVY_PCT

    says_count = words & (VEHICLE_WORDS - {"vehicle", "vehicles", "traffic"}) or words & {"number", "no"}
    if says_count or figure.minutes or figure.direction or figure.lane:
        return Quantity.HEAVY_COUNT

    return Quantity.HEAVY


def _by_a_segment_tables_name(header: str) -> Figure | None:
    match = SEGMENT_TABLES_NAMES.match(header)
    if match is None or match.unit is None:
        return None

    quantity = Quantity.VEHICLES if match.column.name == "volume" else Quantity.HEAVY_PCT
    return Figure(quantity, minutes=read_marks(header)[0].minutes)
