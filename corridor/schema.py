"""Every column that is read or written. The readers, the checks, the exports and the docs all draw on this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, nan
from typing import Literal, NamedTuple

FOOT = 0.3048
MILE = 1609.344
"""Both in metres."""
MPH = MILE / 1000
"""In km/h."""

SECONDS_IN_A_MINUTE = 60
SECONDS_IN_AN_HOUR = 3600
MINUTES_IN_AN_HOUR = 60
MINUTES_IN_A_DAY = 1440
HOURS_IN_A_DAY = 24

LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": FOOT, "mi": MILE}
SPEED_UNITS = {"kmh": 1.0, "mph": MPH}
DENSITY_UNITS = {"pckmln": 1.0, "pcmiln": 1 / MPH}

LETTERS = "ABCDEF"

# A compiled network sorts its segments in this order, and names its blocks of rows: see network/model.py.
KINDS = ("merge", "weave", "diverge", "basic", "ramp")
MERGE, WEAVE, DIVERGE, BASIC, RAMP = range(len(KINDS))

WITH_ON_RAMP = (MERGE, WEAVE)
WITH_EXIT = (WEAVE, DIVERGE)
JUNCTIONS = (MERGE, WEAVE, DIVERGE)
ALL_KINDS = (MERGE, WEAVE, DIVERGE, BASIC, RAMP)


@dataclass(frozen=True)
class Column:
    """One input column."""

    name: str
    type: Literal["text", "number", "whole", "flag", "choice", "raw"]
    meaning: str = ""
    unit: str = ""
    default: str = ""
    """What an empty cell means, in words."""
    limits: tuple[float, float] = (0.0, inf)
    usual: tuple[float, float] | None = None
    """The range of believable values, which settles whether 2.400 is 2.4 or 2400."""
    aliases: tuple[str, ...] = ()
    """Other names, which say nothing of the unit."""
    local_aliases: tuple[str, ...] = ()
    """Other names that imply the column's own unit."""
    words: Mapping[str, str | float] = field(default_factory=dict)
    """What each word in a cell stands for."""
    kinds: tuple[int, ...] = ALL_KINDS
    """The segments that it applies to."""
    short: str = ""
    """Its name in a shapefile, if its own is too long."""

    @property
    def units(self) -> Mapping[str, float]:
        """The units that the column may be given in."""
        if self.unit in LENGTH_UNITS:
            return LENGTH_UNITS
        if self.unit in SPEED_UNITS:
            return SPEED_UNITS
        if self.unit in DENSITY_UNITS:
            return DENSITY_UNITS

        return {}

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "whole")


class ResultColumn(NamedTuple):
    short: str
    """Its name in a shapefile."""
    meaning: str


def flow(
    name: str,
    meaning: str = "",
    *,
    default: str = "",
    limits: tuple[float, float] = (0, 1e6),
    aliases: tuple[str, ...] = (),
    kinds: tuple[int, ...] = ALL_KINDS,
    short: str = "",
) -> Column:
    """A column in veh/h."""
    return Column(name, "number", meaning, "veh/h", default, limits, (20, 300_000), aliases, kinds=kinds, short=short)


def percent(
    name: str,
    meaning: str = "",
    *,
    default: str = "",
    limits: tuple[float, float] = (0, 100),
    aliases: tuple[str, ...] = (),
    kinds: tuple[int, ...] = ALL_KINDS,
    short: str = "",
) -> Column:
    return Column(name, "number", meaning, "%", default, limits, aliases=aliases, kinds=kinds, short=short)


def choices(**other_spellings: str) -> dict[str, str]:
    """Map each value, and each of its space-separated other spellings, to the value."""
    words = {}
    for value, spellings in other_spellings.items():
        for word in [value, *spellings.split()]:
            words[word] = value

    return words


KIND_WORDS = choices(
    basic="basicfreeway basicsegment overlap overlappingramp rampoverlap strecke freiestrecke",
    merge="onramp einfahrt einfadelung",
    diverge="offramp ausfahrt ausfadelung",
    weave="weaving verflechtung verflechtungsstrecke",
    ramp="connector collector rampe verteilerfahrbahn",
)
LIMIT_WORDS = {"none": nan, "keine": nan, "keins": nan, "ohne": nan, "variable": 100.0, "signals": 100.0, "sba": 100.0}

LAYOUT = (
    Column(
        "id",
        "text",
        "Unique text; `007` stays `007`.",
        default="required",
        aliases=("segment", "segment id", "seg id", "abschnitt", "abschnitt id", "kennung", "nr"),
    ),
    Column("name", "text", "A label.", aliases=("bezeichnung", "label")),
    Column(
        "kind",
        "choice",
        "`basic`, `merge`, `diverge`, `weave`, or `ramp` for a connector or collector road.",
        default="required",
        words=KIND_WORDS,
        aliases=("type", "segment type", "seg type", "art", "typ"),
    ),
    Column(
        "lanes",
        "whole",
        "Lanes that run the whole length. A weave counts its weaving lane. A merge or diverge "
        "counts a lane gained or dropped, but no acceleration or deceleration lane.",
        default="required",
        limits=(1, 16),
        aliases=(
            "number of lanes",
            "num lanes",
            "no of lanes",
            "n lanes",
            "lane count",
            "fahrstreifen",
            "anzahl fahrstreifen",
            "fahrstreifenanzahl",
            "spuren",
        ),
    ),
    Column(
        "reserved_lanes",
        "whole",
        "Bus, HOV and other managed lanes. `lanes` leaves them out, so leave their traffic out of the volumes. To rate "
        "them, give them rows of their own with an `ml_type`.",
        default="0",
        limits=(0, 16),
        short="reserved",
    ),
    Column(
        "closed_lanes",
        "whole",
        "Lanes that are closed to traffic. `lanes` leaves them out.",
        default="0",
        limits=(0, 16),
        short="closed_lns",
    ),
    Column(
        "length_m",
        "number",
        "Length.",
        "m",
        "from the geometry",
        (0.001, 2e6),
        (10, 100_000),
        aliases=("segment length", "len"),
        local_aliases=("länge", "laenge"),
    ),
    Column(
        "to",
        "text",
        "The next segment; empty where traffic leaves.",
        default="the next row, without the column",
        aliases=("next", "to id", "next segment", "downstream", "nach", "nachfolger"),
    ),
    Column(
        "off_ramp",
        "text",
        "The segment that the exit leads to.",
        default="leaves the network",
        kinds=WITH_EXIT,
        aliases=("ausfahrrampe",),
    ),
    Column(
        "on_ramp",
        "text",
        "Which of the segments leading here is the ramp.",
        default="told by the kinds",
        kinds=WITH_ON_RAMP,
        aliases=("einfahrrampe",),
    ),
    Column(
        "on_lanes",
        "whole",
        "Lanes of an on-ramp that has no row.",
        default="1",
        limits=(1, 16),
        kinds=WITH_ON_RAMP,
        aliases=("on ramp lanes", "fahrstreifen einfahrt"),
    ),
    Column(
        "off_lanes",
        "whole",
        "Lanes of an exit that has no row.",
        default="1",
        limits=(1, 16),
        kinds=WITH_EXIT,
        aliases=("off ramp lanes", "fahrstreifen ausfahrt"),
    ),
    Column(
        "geometry",
        "raw",
        "A line in driving direction. In CSV and XLSX it is WKT, in longitude and latitude "
        "unless `--crs` says otherwise.",
        default="schematic maps",
        aliases=("wkt", "geom", "geometrie"),
    ),
    Column("source_ids", "text", "The ways or links that the segment came from, joined by `;`."),
    Column("notes", "text", "Assumptions behind the row, joined by `; `. The result repeats them."),
    Column(
        "imported",
        "text",
        "Checksums of the cells as `import` wrote them, by which `--keep` knows your corrections. Leave it as it is; "
        "empty it in a row that you add.",
    ),
    Column(
        "default_method",
        "choice",
        "The method for the whole network where `--method` is not given. An import of FREEVAL's file writes `hcm`.",
        default="`hbs`",
        words=choices(hbs="", hcm="", hcm71="", tp236="", linear="", rural=""),
        short="def_method",
    ),
    Column("doubt", "text", "What an import guessed about the segment's lanes or kind.", default="nothing"),
    Column(
        "other_reading",
        "text",
        "The other likely reading, such as `lanes 2 -> 3`; see [doubts](import.md#doubts).",
        default="none",
        short="other_read",
    ),
)
VOLUMES = (
    flow(
        "volume",
        "Flow entering the network here. Further on, a count to compare with.",
        default="required at entries",
        aliases=(
            "flow",
            "demand",
            "mainline volume",
            "mainline demand",
            "traffic volume",
            "vol",
            "verkehrsstärke",
            "verkehrsstaerke",
            "verkehrsmenge",
            "belastung",
            "kfz/h",
            "aadt",
            "adt",
            "dtv",
        ),
    ),
    percent(
        "heavy_pct",
        "Heavy vehicles in that flow (10, not 0.1).",
        default="0",
        aliases=(
            "heavy",
            "heavy vehicles",
            "heavy vehicle",
            "heavy share",
            "trucks",
            "truck",
            "hv",
            "hgv",
            "sv",
            "sv anteil",
            "schwerverkehr",
            "schwerverkehrsanteil",
            "lkw",
            "lkw anteil",
        ),
    ),
    flow(
        "on_volume",
        "Flow of an on-ramp that has no row.",
        kinds=WITH_ON_RAMP,
        aliases=("on ramp volume", "on ramp flow", "on ramp demand", "einfahrt", "zufluss", "einfahrende"),
    ),
    percent(
        "on_heavy_pct",
        "Its heavy vehicles.",
        default="the mainline's",
        kinds=WITH_ON_RAMP,
        short="on_hv_pct",
        aliases=("on ramp trucks", "sv anteil einfahrt"),
    ),
    flow(
        "off_volume",
        "Flow that takes the exit.",
        default="the `volume` of the `off_ramp` row",
        kinds=WITH_EXIT,
        aliases=(
            "off ramp volume",
            "off ramp flow",
            "off ramp demand",
            "exit volume",
            "ausfahrt",
            "abfluss",
            "ausfahrende",
        ),
    ),
    percent(
        "off_pct",
        "Instead of `off_volume`: the share of the arriving flow that exits.",
        kinds=WITH_EXIT,
        aliases=("exit share", "exit pct", "ausfahranteil"),
    ),
    percent(
        "off_heavy_pct",
        "Heavy vehicles in the exiting flow.",
        default="the arriving flow's",
        kinds=WITH_EXIT,
        short="off_hv_pct",
        aliases=("off ramp trucks", "sv anteil ausfahrt"),
    ),
    flow(
        "ramp_to_ramp",
        "A weave's flow from its on-ramp to its exit.",
        default="in proportion",
        kinds=(WEAVE,),
        short="ramp2ramp",
        aliases=("ramp to ramp volume", "randstrom"),
    ),
)
HBS = (
    Column(
        "hbs_type",
        "text",
        "Junction type, such as `E 1-2`.",
        default="from the lanes",
        kinds=JUNCTIONS,
        aliases=("hbs typ", "junction type", "knotentyp"),
    ),
    percent(
        "grade_pct",
        "Grade; uphill is positive.",
        default="0",
        limits=(-15, 15),
        aliases=("slope", "steigung", "längsneigung", "laengsneigung"),
    ),
    Column(
        "speed_limit_kmh",
        "number",
        "Speed limit, `none`, or `variable` (taken as 100 km/h).",
        "kmh",
        "none",
        (10, 200),
        words=LIMIT_WORDS,
        short="limit_kmh",
        aliases=("posted speed", "maxspeed"),
        local_aliases=("tempolimit", "vzul", "zulässige geschwindigkeit", "geschwindigkeitsbeschränkung"),
    ),
    Column(
        "metropolitan",
        "flag",
        "Within a metropolitan area.",
        default="no",
        short="metro",
        aliases=("ballungsraum", "urban"),
    ),
    Column(
        "hard_shoulder",
        "flag",
        "The hard shoulder is open to traffic, and counts as a through lane; `lanes` leaves it out.",
        default="no",
        short="shoulder",
        aliases=("hard shoulder running", "seitenstreifenfreigabe", "tsf"),
    ),
    Column(
        "metered",
        "flag",
        "The on-ramp is metered. It holds for the whole ramp.",
        default="no",
        kinds=(*WITH_ON_RAMP, RAMP),
        aliases=("metering", "ramp metering", "zuflussregelung"),
    ),
    Column(
        "upgrade_loop",
        "flag",
        "An uphill loop, where a heavy vehicle is 2.5 cars. On a junction it marks the "
        "on-ramp, or a diverge's exit. It holds for the whole ramp.",
        default="no",
        short="up_loop",
    ),
    flow(
        "capacity",
        "Under every method: replaces the capacity of a basic segment, a ramp or a junction's mainline check; "
        "all lanes. A signal at a ramp's end is a `capacity` on its last row.",
        default="the method's",
        limits=(100, 50_000),
        aliases=("kapazität", "kapazitaet"),
    ),
    Column(
        "exponent_a",
        "number",
        "General exponent of the ramp's ratio.",
        default="the type's",
        limits=(0.5, 20),
        kinds=JUNCTIONS,
        short="exp_a",
    ),
    Column(
        "exponent_b",
        "number",
        "General exponent of the mainline's ratio.",
        default="a",
        limits=(0.5, 20),
        kinds=JUNCTIONS,
        short="exp_b",
    ),
    Column(
        "exponent_c",
        "number",
        "General exponent of the combined ratio.",
        default="a",
        limits=(0.5, 20),
        kinds=JUNCTIONS,
        short="exp_c",
    ),
    percent(
        "truck_shift_pct",
        "Percentage points of trucks moved from the near-side lane to the far one.",
        default="0",
        limits=(0, 10),
        kinds=(MERGE,),
        short="truckshift",
    ),
)
HCM = (
    Column(
        "ffs_mph",
        "number",
        "Free-flow speed.",
        "mph",
        "the limit + 5, else 65",
        (10, 100),
        aliases=("free flow speed",),
        local_aliases=("ffs",),
    ),
    Column(
        "ramp_ffs_mph",
        "number",
        "The ramp's free-flow speed.",
        "mph",
        "that of the ramp's row, else 35",
        (5, 100),
        short="rffs_mph",
        aliases=("ramp free flow speed",),
        local_aliases=("ramp ffs",),
    ),
    Column(
        "phf",
        "number",
        "Peak-hour factor.",
        default="0.94; 1 for periods under an hour",
        limits=(0.25, 1),
        aliases=("peak hour factor",),
    ),
    Column(
        "terrain",
        "choice",
        "`level`, `rolling`, or `mountainous` with a `truck_pce`.",
        default="level",
        words=choices(level="flat eben", rolling="hugelig", mountainous="bergig"),
    ),
    Column(
        "truck_pce", "number", "Cars per heavy vehicle.", default="2 level, 3 rolling", limits=(1, 20), aliases=("pce",)
    ),
    Column(
        "accel_length_ft",
        "number",
        "Acceleration lane; for two lanes, the effective length.",
        "ft",
        "800",
        (0, 10_000),
        (30, 10_000),
        kinds=WITH_ON_RAMP,
        short="accel_ft",
        aliases=("acceleration lane length", "accel lane"),
    ),
    Column(
        "decel_length_ft",
        "number",
        "Deceleration lane; for two lanes, the effective length.",
        "ft",
        "400",
        (0, 10_000),
        (30, 10_000),
        kinds=WITH_EXIT,
        short="decel_ft",
        aliases=("deceleration lane length", "decel lane"),
    ),
    Column(
        "ramp_side",
        "choice",
        "`right` (the near side) or `left` (the far side).",
        default="right",
        words=choices(right="r rechts", left="l links"),
        kinds=JUNCTIONS,
    ),
    Column(
        "short_length_ft",
        "number",
        "A weave's short length.",
        "ft",
        "its length",
        (1, 50_000),
        (30, 50_000),
        kinds=(WEAVE,),
        short="short_ft",
    ),
    Column(
        "weaving_lanes",
        "whole",
        "Lanes from which a weave takes at most one lane change: 2 or 3.",
        default="2",
        limits=(0, 3),
        kinds=(WEAVE,),
        short="weave_lns",
    ),
    Column("lc_rf", "whole", "Lane changes from ramp to freeway.", default="1", limits=(0, 8), kinds=(WEAVE,)),
    Column("lc_fr", "whole", "Lane changes from freeway to ramp.", default="1", limits=(0, 8), kinds=(WEAVE,)),
    Column(
        "lc_rr",
        "whole",
        "Lane changes from ramp to ramp, if two-sided.",
        default="`lanes` - 1",
        limits=(0, 8),
        kinds=(WEAVE,),
    ),
    Column("two_sided", "flag", "A weave's ramps are on opposite sides.", default="no", kinds=(WEAVE,)),
    Column(
        "interchanges_per_mi",
        "number",
        "Interchange density.",
        default="0.8",
        limits=(0, 10),
        short="ic_per_mi",
        aliases=("interchange density",),
    ),
    Column(
        "caf",
        "number",
        "Under every method: multiplies all of the segment's capacities.",
        default="1",
        limits=(0.05, 1.5),
    ),
    Column("saf", "number", "Speed adjustment factor.", default="1", limits=(0.3, 1.5)),
)
HCM_71 = (
    Column(
        "nw_rf",
        "whole",
        "Lanes from which ramp-to-freeway traffic can weave.",
        default="2 - `lc_rf`, at least 0",
        limits=(0, 8),
        kinds=(WEAVE,),
    ),
    Column(
        "nw_fr",
        "whole",
        "The same from freeway to ramp.",
        default="2 - `lc_fr`, at least 0",
        limits=(0, 8),
        kinds=(WEAVE,),
    ),
    Column(
        "nw_rr",
        "whole",
        "The same from ramp to ramp, if two-sided.",
        default="2 - `lc_rr`, at least 0",
        limits=(0, 8),
        kinds=(WEAVE,),
    ),
)
MANAGED_KINDS = (MERGE, DIVERGE, BASIC)
MANAGED_LANES = (
    Column(
        "ml_type",
        "choice",
        "Makes the row a managed lane, by what separates it: `continuous` (a painted line), `buffer` or `barrier`. "
        "`buffer1` and `barrier1` must have one lane, `buffer2` and `barrier2` more.",
        default="general lanes",
        words=choices(
            continuous="continuousaccess line paintedline painted marking stripe",
            buffer="",
            barrier="",
            buffer1="",
            buffer2="",
            barrier1="",
            barrier2="",
        ),
        kinds=MANAGED_KINDS,
        aliases=("managed lane type", "ml separation"),
    ),
    Column(
        "ml_beside",
        "text",
        "The id of the general lanes' segment that a managed lane runs beside.",
        default="no friction",
        kinds=MANAGED_KINDS,
        aliases=("managed lane beside",),
    ),
    Column(
        "ml_density_beside_pcmiln",
        "number",
        "Instead of `ml_beside`, where the general lanes have no row: their density.",
        "pcmiln",
        limits=(0, 400),
        kinds=MANAGED_KINDS,
        short="ml_dens_by",
    ),
    flow(
        "cross_weave_vph",
        "On general lanes: the flow that crosses them between a ramp and an access opening, the same in all periods.",
        default="0",
        limits=(0, 50_000),
        kinds=(*JUNCTIONS, BASIC),
        short="cw_vph",
        aliases=("cross weave volume", "cross weave flow"),
    ),
    percent(
        "cross_weave_pct",
        "Instead of `cross_weave_vph`: that flow as a share of the segment's, so that it follows the demand.",
        default="0",
        kinds=(*JUNCTIONS, BASIC),
        short="cw_pct",
    ),
    Column(
        "cross_weave_length_ft",
        "number",
        "From that ramp's gore to the start of the opening.",
        "ft",
        "required with a cross-weave",
        (0, 50_000),
        (30, 50_000),
        kinds=(*JUNCTIONS, BASIC),
        short="cw_len_ft",
    ),
)
OTHER_METHODS = (
    Column(
        "travel_speed_kmh",
        "number",
        "TP 236: an urban weave's measured or simulated speed, which gives `los_csn`.",
        "kmh",
        limits=(0, 200),
        kinds=(WEAVE,),
        short="travel_kmh",
    ),
    Column(
        "linear_a",
        "number",
        "Linear method: the near-side lane's flow is a + b * mainline flow.",
        "pc/h",
        "required",
        (-2200, 2200),
        kinds=WITH_ON_RAMP,
    ),
    Column("linear_b", "number", "Linear method: b.", default="required", limits=(0, 1), kinds=WITH_ON_RAMP),
    Column(
        "rural_type",
        "text",
        "Rural method: the type, such as `E 1-2 RQ 15,5`.",
        default="from the lanes",
        kinds=JUNCTIONS,
    ),
    Column(
        "main_speed_kmh",
        "number",
        "Rural method: mean speed on the major road.",
        "kmh",
        "required",
        (5, 200),
        short="main_kmh",
    ),
    Column(
        "ramp_speed_kmh",
        "number",
        "Rural method: mean speed on the ramp.",
        "kmh",
        "required",
        (5, 200),
        short="ramp_kmh",
    ),
)
QUEUES = (
    percent(
        "capacity_drop_pct",
        "By how much capacity drops at a queue.",
        default="7",
        limits=(0, 50),
        short="drop_pct",
        aliases=("queue discharge drop",),
    ),
    Column(
        "jam_density_pckmln",
        "number",
        "Passenger cars a kilometre and lane in a standing queue; or `jam_density_pcmiln`.",
        "pckmln",
        "118",
        (5, 400),
        short="jam_pckm",
    ),
    percent(
        "ramp_share_pct",
        "The share of a full merge or weave that its on-ramp gets at the least.",
        default="from the lanes",
        kinds=WITH_ON_RAMP,
        short="rshare_pct",
    ),
    flow(
        "meter_vph",
        "The most that a meter lets on; on a ramp's row it stands at the row's end.",
        default="no meter",
        limits=(0, 50_000),
        kinds=(*WITH_ON_RAMP, RAMP),
    ),
)
PERIOD_FACTORS = (
    Column(
        "period_caf",
        "number",
        "Multiplies `caf`, unless the demand gives `id:caf`. An export of one period keeps that here.",
        default="1",
        limits=(0.01, 3),
    ),
    Column("period_saf", "number", "The same for `saf`.", default="1", limits=(0.1, 3)),
    Column(
        "built_lanes",
        "whole",
        "`lanes` with those that an event closes. An export of one period keeps them, for the junctions beside it.",
        default="`lanes`",
        limits=(1, 16),
        short="built_lns",
    ),
)
FITTED = (
    Column(
        "fit_role",
        "choice",
        "`head`: its capacity was measured. `free`: that is known only from below. `edge`: it stands for a "
        "bottleneck beyond the network.",
        default="`free` in a fitted table",
        words=choices(head="", free="", edge=""),
    ),
    Column("fit_method", "text", "The method whose capacities the fitted factors multiply."),
)
KEPT_BY_EXPORTS = (
    Column(
        "is_hourly",
        "flag",
        "The row's volumes are veh/h, so `--design-hour-factor` and `--per-period` do not convert them.",
        default="no; yes in a result of one period",
    ),
    Column(
        "period_phf",
        "number",
        "The PHF that followed from the period's length. It stands in for an empty `phf`, unless a demand, counts or "
        "`--period-minutes` give other periods.",
        default="see `phf`",
        limits=(0.25, 1),
    ),
)

GROUPS = {
    "Layout": LAYOUT,
    "Volumes": VOLUMES,
    "HBS": HBS,
    "HCM": HCM,
    "HCM, edition 7.1": HCM_71,
    "Managed lanes": MANAGED_LANES,
    "TP 236, linear and rural": OTHER_METHODS,
    "Queues over time": (*QUEUES, *PERIOD_FACTORS),
    "Written by a fit": FITTED,
    "Kept by exports": KEPT_BY_EXPORTS,
}
METHOD_COLUMNS = (*HBS, *HCM, *HCM_71, *MANAGED_LANES, *OTHER_METHODS)
USED_BY_EVERY_METHOD = ("capacity", "caf")

SEGMENT_COLUMNS = {column.name: column for group in GROUPS.values() for column in group}

RESULT_COLUMNS = {
    "period": ResultColumn("period", "With several periods: the segment's worst, by letter and then by `x`."),
    "volume": ResultColumn("volume", "The whole flow in the segment, ramp included, in veh/h."),
    "heavy_pct": ResultColumn("heavy_pct", "Heavy vehicles in it."),
    "x": ResultColumn("x", "The volume-to-capacity ratio, with impedance."),
    "los": ResultColumn("los", "The level of service, A to F."),
    "x_isolated": ResultColumn("x_isolated", "The ratio without impedance: the largest of the segment's own checks."),
    "los_isolated": ResultColumn("los_isol", "Its letter."),
    "los_csn": ResultColumn(
        "los_csn", "TP 236 with a stated or measured speed: the letter of ČSN 73 6110, as `A-C`, `D` or `E-F`."
    ),
    "x_junction": ResultColumn("x_junction", "The combined ratio of ramp and through flow."),
    "x_mainline": ResultColumn("x_mainline", "A junction's mainline check."),
    "x_exit": ResultColumn("x_exit", "A weave's exit end."),
    "governs": ResultColumn("governs", "The check that sets `x_isolated`."),
    "queue_prob": ResultColumn("queue_prob", "The probability that a queue from downstream covers the segment."),
    "cause": ResultColumn("cause", "The segment to blame for the letter."),
    "rank": ResultColumn("rank", "A cause's place among the bottlenecks, from 1; empty if it causes no letter."),
    "method": ResultColumn("method", "The method that rated the segment."),
    "hbs_type": ResultColumn("hbs_type", "The junction type used."),
    "estimated": ResultColumn("estimated", "With counts: the rating rests on a flow that they do not determine."),
    "speed_mph": ResultColumn("speed_mph", "HCM: mean speed."),
    "density_pcmiln": ResultColumn("dens_pcmi", "HCM: the density that sets the letter."),
    "speed_kmh": ResultColumn("speed_kmh", "HCM with metric units, or the other methods with queues: mean speed."),
    "density_pckmln": ResultColumn("dens_pckm", "HCM with metric units: the density that sets the letter."),
    "density_vehkm": ResultColumn("dens_vehkm", "Rural method: the density of ramp and major road together."),
    "capacity_vph": ResultColumn(
        "cap_vph",
        "The most that can enter or leave the segment, before any drop. A junction's curve or ramp may allow less.",
    ),
    "served": ResultColumn("served", "With queues: the veh/h that leave the segment, exit included."),
    "on_served": ResultColumn("on_served", "With queues: the veh/h that join it from the on-ramp."),
    "off_served": ResultColumn("off_served", "With queues: the veh/h that take its exit."),
    "queue_m": ResultColumn("queue_m", "With queues: the mean length of the segment that a queue covers."),
    "queue_veh": ResultColumn("queue_veh", "With queues: the delayed vehicles in it at the period's end."),
    "waiting_veh": ResultColumn(
        "wait_veh", "With queues: those that then wait at its entry, or on its on-ramp without a row."
    ),
    "delay_h": ResultColumn("delay_h", "With queues: the vehicle-hours that both lose in the period."),
    "total_delay_h": ResultColumn("all_delay", "With queues: the segment's `delay_h` over all periods."),
    "measured_kmh": ResultColumn("meas_kmh", "With speeds: the measured one, or that estimated between two detectors."),
    "measured_mph": ResultColumn("meas_mph", "The same under the HCM with US units."),
    "speed_estimated": ResultColumn("speed_est", "With speeds: it is interpolated, as the segment has no detector."),
    "slow": ResultColumn("slow", "With speeds: it is under 70 % of the free speed, which makes the letter F."),
    "measured_delay_h": ResultColumn(
        "meas_delay", "With speeds and volumes: the vehicle-hours lost in the period, below the speed at capacity."
    ),
    "hours_a": ResultColumn("hours_a", "With several periods: hours at A."),
    "hours_b": ResultColumn("hours_b", "With several periods: hours at B."),
    "hours_c": ResultColumn("hours_c", "With several periods: hours at C."),
    "hours_d": ResultColumn("hours_d", "With several periods: hours at D."),
    "hours_e": ResultColumn("hours_e", "With several periods: hours at E."),
    "hours_f": ResultColumn("hours_f", "With several periods: hours at F."),
    "x_nth": ResultColumn(
        "x_nth", "With several periods: `x` in the n-th highest hour; empty if there are fewer hours."
    ),
    "los_nth": ResultColumn("los_nth", "The letter in that hour."),
    "period_nth": ResultColumn("period_nth", "Its period."),
    "notes": ResultColumn(
        "notes", "Each assumption, inference and extension that the rating rests on, joined by `; `."
    ),
}

QUEUE_RESULTS = ("served", "on_served", "off_served", "queue_m", "queue_veh", "waiting_veh", "delay_h", "total_delay_h")
"""Only a result with queues has these. In any other, such a name is the user's own column."""

MEASURED_RESULTS = ("measured_kmh", "measured_mph", "speed_estimated", "slow", "measured_delay_h")
"""The same for a result with measured speeds."""

# Input columns that a result column would hide are exported under these names.
KEPT_INPUTS = {"volume": "in_volume", "heavy_pct": "in_hv_pct", "hbs_type": "in_hbstype", "notes": "in_notes"}
