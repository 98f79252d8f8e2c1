"""Each method on plain numbers, without a graph.

The functions rate a single segment with the code that rates networks, so they have the same checks, defaults and
notes. Keyword arguments are the columns of the segment table, with any unit suffix.
"""

import math
from collections.abc import Sequence
from typing import Any, overload

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from corridor.api.arguments import letter, one_of, parameter_tables, positive
from corridor.api.evaluation import evaluate
from corridor.api.results import Result
from corridor.arrays import Objects
from corridor.demand.source import FIRST_PERIOD
from corridor.design.nomograph import find_type, service_volumes
from corridor.errors import CorridorError, Log, listing
from corridor.events.incidents import incident_factor
from corridor.events.table import BARRIER_WORDS, VOCABULARY, WEATHER_WORDS
from corridor.events.weather import weather_factors
from corridor.events.work_zones import DEFAULT_DISCHARGE_DROP, WorkZone, work_zone_factors
from corridor.methods.csn_73_6110 import csn_letters
from corridor.methods.hbs import equations
from corridor.methods.hcm import planning
from corridor.methods.hcm.cross_weaves import capacity_reduction
from corridor.methods.hcm.method import Hcm
from corridor.methods.letters import F
from corridor.read.parameters import built_in
from corridor.read.roads.segment_table import SEGMENTS
from corridor.read.tables.cells import key
from corridor.report.export import plain
from corridor.schema import RESULT_COLUMNS, SEGMENT_COLUMNS
from corridor.simulation.ramp_driver import ramp_acceleration
from corridor.sources import ParameterSources, SegmentGraph

__all__ = [
    "cross_weave_caf",
    "csn_73_6110",
    "hbs",
    "hcm",
    "hcm71",
    "incident_caf",
    "linear",
    "managed_lane",
    "planning_reliability",
    "queue_probability",
    "ramp_acceleration",
    "rural",
    "service_volume",
    "tp236",
    "truck_gain_pct",
    "weather",
    "work_zone",
]

# Each key has a type of its own, which a caller knows and a checker cannot.
Values = dict[str, Any]

ANY_LENGTH_M = 250
"""Alone, only a weave's rating depends on its length."""

RURAL_WEAVE_M = 200
MOST_MPH = 100
MOST_FLOW = 1e6
MOST_ARGUMENT = 1e9
MOST_LANES = SEGMENT_COLUMNS["lanes"].limits[1]
MOST_FFS_MPH = SEGMENT_COLUMNS["ffs_mph"].limits[1]
MOST_TRUCK_POINTS = SEGMENT_COLUMNS["truck_shift_pct"].limits[1]


def _one_segment(kind: str, **columns: object) -> SegmentGraph:
    meanings = set()
    unknown = []
    for name in columns:
        match = SEGMENTS.match(name)
        if match:
            meanings.add(match.column.name)
        else:
            unknown.append(name)

    if unknown:
        raise CorridorError(f"{listing(unknown)} is no column of the segment table. Correct the argument's name.")
    if kind != "weave" and "length_m" not in meanings:
        columns["length_m"] = ANY_LENGTH_M

    graph: SegmentGraph = nx.DiGraph(name="the arguments")
    graph.add_node(kind, kind=kind, **columns)
    return graph


def _values(result: Result) -> Values:
    """The result columns of its one segment, the HCM's intermediate values, the warnings and the worksheet."""
    values: Values = {}
    for name, value in result.weakest.items():
        if name in RESULT_COLUMNS and name not in ("cause", "rank"):
            values[str(name)] = plain(value)

    study = result._study
    if isinstance(study.method, Hcm):
        values |= study.method.intermediate_values(study.demand.flows(FIRST_PERIOD), segment=0)

    return values | {"warnings": result.warnings, "worksheet": result.explain(result.weakest["id"])}


def hbs(
    kind: str,
    *,
    impedance: bool = True,
    queue_hours: float = 1.0,
    parameters: ParameterSources = None,
    **columns: object,
) -> Values:
    """Rate one segment by HBS 2015: x = ((q_ramp / C_ramp)^a + (q_main / C_main)^a)^(1/a) at a junction.

    Returns the result columns, `warnings` and the `worksheet`. With `exponent_a`, `exponent_b` and `exponent_c` the
    general form x^c = x_ramp^a + x_main^b is used (Wu and Lemke 2011, eq. 9).

    >>> rating = hbs("merge", lanes=2, volume=2000, on_volume=900)  # (0.5^1.5 + 0.5^1.5)^(1/1.5)
    >>> rating["hbs_type"], round(rating["x_junction"], 3), rating["los"]
    ('E 1-2', 0.794, 'D')
    """
    graph = _one_segment(kind, **columns)
    return _values(evaluate(graph, impedance=impedance, queue_hours=queue_hours, parameters=parameters))


def hcm(kind: str, *, units: str = "us", **columns: object) -> Values:
    """Rate one segment by the HCM, 6th and 7th edition.

    Returns the result columns, `warnings`, the `worksheet`, and every intermediate value under the manual's name,
    in US units. Adjacent ramps need a graph.

    >>> rating = hcm("merge", lanes=2, volume=2500, on_volume=535, heavy_pct=5, phf=0.9, ffs_mph=60,
    ...              ramp_ffs_mph=45, accel_length_ft=740)  # Chapter 28, example 1.
    >>> round(rating["D_R"], 1), round(rating["speed_mph"]), rating["los"]
    (28.2, 53, 'D')
    """
    return _values(evaluate(_one_segment(kind, **columns), method="hcm", units=units))


def hcm71(kind: str, *, units: str = "us", **columns: object) -> Values:
    """Rate one segment by edition 7.1 of the HCM. At a junction, S = S_b - W max(0, v_p - 500).

    Returns the same as `hcm`, with this edition's intermediate values. `C` is the capacity in pc/h/ln.

    >>> rating = hcm71("merge", lanes=2, volume=2500, on_volume=535, heavy_pct=5, phf=0.9, ffs_mph=60,
    ...                ramp_ffs_mph=45, accel_length_ft=740)  # Chapter 28, example 1.
    >>> round(rating["speed_mph"], 1), round(rating["density_pcmiln"], 1), rating["los"]
    (55.1, 32.1, 'E')
    """
    return _values(evaluate(_one_segment(kind, **columns), method="hcm71", units=units))


def managed_lane(
    ml_type: str, *, density_beside_pcmiln: float | None = None, lanes: int = 1, units: str = "us", **columns: object
) -> Values:
    """Rate a basic segment of a managed lane by the HCM (eq. 12-12 to 12-19), as `hcm` does.

    `ml_type` is "continuous", "buffer" or "barrier". Friction needs the density of the general lanes beside it.

    >>> rating = managed_lane("continuous", density_beside_pcmiln=41.9, volume=1300, heavy_pct=7.5, phf=0.92,
    ...                       ffs_mph=60)  # Chapter 26, example 7.
    >>> round(rating["speed_mph"], 1), rating["los"]
    (41.9, 'E')
    """
    if not ml_type:
        raise CorridorError("A managed lane needs its ml_type. Give continuous, buffer or barrier.")
    if density_beside_pcmiln is not None:
        columns["ml_density_beside_pcmiln"] = density_beside_pcmiln

    return hcm("basic", units=units, ml_type=ml_type, lanes=lanes, **columns)


def cross_weave_caf(flow_pch: float, length_ft: float, lanes: int) -> float:
    """The factor on the capacity of general lanes that `flow_pch` crosses, between a ramp's gore and a managed lane's
    opening `length_ft` away: 1 - max(0, -0.0897 + 0.0252 ln CW - 0.00001453 L + 0.002967 N) (HCM, eq. 13-24, 13-25).

    >>> round(cross_weave_caf(400, 1000, 3), 3)  # Chapter 27, example 6.
    0.944
    """
    for name, value in {"flow_pch": flow_pch, "length_ft": length_ft}.items():
        if value != 0:
            positive(name, value, MOST_FLOW)
    positive("lanes", lanes, MOST_LANES)

    return float(1 - capacity_reduction(np.array(flow_pch), np.array(length_ft), np.array(lanes)))


def planning_reliability(ffs_mph: float, speed_mph: float, lanes: int, x: float) -> Values:
    """A facility's reliability by the HCM's planning shortcut (eq. 11-1 to 11-5), from its peak hour's speed and x.

    Returns the mean travel time index `tti_mean`, its 95th percentile `pti`, `under_45_mph_pct` of the trips, and
    `notes`.

    >>> found = planning_reliability(75, 62, 3, 0.95)  # Example 10.
    >>> round(found["tti_mean"], 3), round(found["pti"], 3), round(found["under_45_mph_pct"], 1)
    (1.899, 3.353, 74.3)
    """
    positive("ffs_mph", ffs_mph, MOST_FFS_MPH)
    positive("speed_mph", speed_mph, MOST_FFS_MPH)
    positive("lanes", lanes, MOST_LANES)
    if x != 0:
        positive("x", x, MOST_ARGUMENT)
    if speed_mph > ffs_mph:
        raise CorridorError(f"speed_mph {speed_mph:g} is above ffs_mph {ffs_mph:g}. Give the free-flow speed first.")

    notes = []
    if x > 1:
        notes.append("x is taken as 1, where the equation ends")
    if not planning.FEWEST_LANES <= lanes <= planning.MOST_LANES:
        notes.append(f"the lanes are kept within the equation's {planning.FEWEST_LANES} to {planning.MOST_LANES}")

    mean_index = planning.mean_travel_time_index(ffs_mph, speed_mph, lanes, x)
    return {
        "tti_mean": mean_index,
        "pti": planning.planning_time_index(mean_index),
        "under_45_mph_pct": 100 * planning.share_under_45_mph(mean_index),
        "notes": "; ".join(notes),
    }


@overload
def csn_73_6110(speed_kmh: float) -> str | None: ...
@overload
def csn_73_6110(speed_kmh: Sequence[float] | NDArray[np.float64]) -> Objects: ...
def csn_73_6110(speed_kmh: float | Sequence[float] | NDArray[np.float64]) -> str | Objects | None:
    """The letter of an urban collector road (group B) by ČSN 73 6110, from a measured or simulated speed, or from an
    array of them. We know only two limits: "A-C" from 25 km/h, "D" from 20, else "E-F". NaN gives None.

    >>> csn_73_6110(22), csn_73_6110([40, 12]).tolist()  # Mahdalova, Petru and Krivda (2017), record 5.
    ('D', ['A-C', 'E-F'])
    """
    try:
        speeds = np.asarray(speed_kmh, float)
    except (TypeError, ValueError):
        raise CorridorError("speed_kmh must be a number or an array of numbers. Give speeds in km/h.") from None

    if (speeds < 0).any() or np.isinf(speeds).any():
        raise CorridorError("speed_kmh cannot be negative or infinite. Give NaN where there is no speed.")

    letters = csn_letters(speeds)
    return letters if letters.ndim else letters.item()


def tp236(
    q_main: float, q_on: float, *, length_m: float = 200, lanes: int = 3, travel_speed_kmh: float | None = None
) -> Values:
    """Rate a weave by TP 236: x = (q_on + 0.3968 q_main) / 1850, in pc/h.

    It is for two through lanes and 150 to 250 m; outside that, `notes` says so. With `travel_speed_kmh`, `los_csn`
    has the letter of ČSN 73 6110.

    >>> round(tp236(2075, 265)["x"], 2)  # Mahdalova, Petru and Krivda (2017), table 2.
    0.59
    """
    graph = _one_segment(
        "weave", volume=q_main, on_volume=q_on, off_volume=0, heavy_pct=0, length_m=length_m, lanes=lanes
    )
    if travel_speed_kmh is not None:
        graph.nodes["weave"]["travel_speed_kmh"] = travel_speed_kmh

    return _values(evaluate(graph, method="tp236"))


def linear(q_main: float, q_on: float, a: float, b: float) -> Values:
    """Rate a merge by the linear model of HBS 2001: x = (a + b q_main + q_on) / 2200, in pc/h.

    >>> linear(2000, 600, a=100, b=0.2)["x"]  # 1100 / 2200
    0.5
    """
    graph = _one_segment("merge", volume=q_main, on_volume=q_on, heavy_pct=0, lanes=2, linear_a=a, linear_b=b)
    return _values(evaluate(graph, method="linear"))


def rural(type: str, q_main: float, q_ramp: float, main_speed_kmh: float, ramp_speed_kmh: float) -> Values:
    """Rate a junction on a rural highway by HBS 2015 (Wu and Lemke, eq. 7): the worse of the ramp's density and the
    sum of both. Flows are in veh/h; `q_main` is the through traffic.

    >>> rating = rural("E 1-1", 560, 150, 80, 50)  # 7 + 3 veh/km is on the limit of C.
    >>> rating["density_vehkm"], rating["los"]
    (10.0, 'C')
    """
    road = {
        "main_speed_kmh": main_speed_kmh,
        "ramp_speed_kmh": ramp_speed_kmh,
        "rural_type": type,
        "lanes": 2,
        "heavy_pct": 0,
    }

    type_letter = type.strip()[:1].upper()
    if type_letter == "A":
        graph = _one_segment("diverge", volume=q_main + q_ramp, off_volume=q_ramp, **road)
    elif type_letter == "V":
        graph = _one_segment("weave", volume=q_main, on_volume=q_ramp, off_volume=0, length_m=RURAL_WEAVE_M, **road)
    else:
        graph = _one_segment("merge", volume=q_main, on_volume=q_ramp, **road)

    return _values(evaluate(graph, method="rural"))


def service_volume(type: str, q_main: float, los: str = "E", *, parameters: ParameterSources = None) -> float:
    """The most pc/h on the ramp of a freeway type at a letter (Wu and Lemke, eq. 6):
    C_ramp x (1 - (q_main / (C_main x))^a)^(1/a), and 0 past the mainline's limit.

    >>> round(service_volume("E 1-2", 2000))  # 1800 (1 - 0.5^1.5)^(1/1.5)
    1346
    """
    if q_main != 0:
        positive("q_main", q_main, MOST_FLOW)
    if letter(los) == F:
        raise CorridorError("F has no upper limit. Give a letter from A to E.")

    tables = parameter_tables(parameters, None, Log())
    by_letter = service_volumes(find_type(type, tables), np.array(q_main), tables.limits["hbs"])
    return float(by_letter[letter(los)])


def queue_probability(x: float, a: float, storage: float, flow: float, *, hours: float = 1.0, k: float = 1.0) -> float:
    """The probability that the queue of an area with ratio `x`, exponent `a` and `flow` pc/h is longer than
    `storage` cars after `hours`. Infinite hours give x^(a k (storage + 1)) (Wu and Lemke 2011, eq. 12).

    >>> round(queue_probability(0.9, 2, 9, 3000, hours=float("inf")), 4)  # 0.9^20
    0.1216
    """
    for name, value in {"x": x, "a": a, "storage + 1": storage + 1, "flow": flow, "k": k}.items():
        positive(name, value, MOST_ARGUMENT)
    positive("hours", hours, math.inf)

    probability = equations.queue_probability(np.array([x], float), np.array([flow]), a * k, hours, np.array([storage]))
    return float(probability[0])


def truck_gain_pct(points: float) -> float:
    """The capacity that a congested merge gains when `points` percentage points of trucks move from the near-side
    lane to the far one (Sarvi, table 2), from 0 to 10 points. The evidence is weak: the table comes from the author's
    simulation of one two-lane merge in Tokyo, and SUMO does not reproduce it.

    >>> round(truck_gain_pct(10), 2)  # 3426 / 3313
    3.41
    """
    if not 0 <= points <= MOST_TRUCK_POINTS:
        raise CorridorError(
            f"Sarvi simulated shifts of 0 to 10 points, and {points:g} is outside that. Give one within."
        )

    return float(100 * equations.truck_gain(np.array(points), built_in().truck_discharge))


def work_zone(
    lanes: int,
    lanes_closed: int,
    *,
    ffs_mph: float,
    speed_limit_mph: float,
    usual_speed_limit_mph: float,
    ramps_per_mi: float,
    barrier: str = "soft",
    rural: bool = False,
    night: bool = False,
    lateral_ft: float = 0,
    discharge_drop_pct: float = 100 * DEFAULT_DISCHARGE_DROP,
) -> dict[str, float]:
    """A work zone's `caf` for each open lane and its `saf`, with `LCSI`, `QDR`, `capacity` and `FFS` (HCM eq. 10-7
    to 10-12). The barrier is "soft" for cones or drums, or "hard" for concrete.

    >>> zone = work_zone(3, 1, ffs_mph=60, speed_limit_mph=55, usual_speed_limit_mph=60, ramps_per_mi=1)
    >>> round(zone["caf"], 3), round(zone["saf"], 3)
    (0.895, 0.982)
    """
    speeds = {"ffs_mph": ffs_mph, "speed_limit_mph": speed_limit_mph, "usual_speed_limit_mph": usual_speed_limit_mph}
    for name, speed in speeds.items():
        positive(name, speed, MOST_MPH)

    may_be_zero = {"ramps_per_mi": ramps_per_mi, "lateral_ft": lateral_ft, "discharge_drop_pct": discharge_drop_pct}
    for name, value in may_be_zero.items():
        if value != 0:
            positive(name, value, VOCABULARY.columns[name].limits[1])

    zone = WorkZone(
        lanes=lanes,
        open_lanes=lanes - lanes_closed,
        speed_limit_mph=speed_limit_mph,
        usual_speed_limit_mph=usual_speed_limit_mph,
        ramps_per_mi=ramps_per_mi,
        soft_barrier=BARRIER_WORDS[one_of("barrier", barrier, BARRIER_WORDS)] == "soft",
        rural=rural,
        night=night,
        lateral_ft=lateral_ft,
        discharge_drop=discharge_drop_pct / 100,
    )
    return work_zone_factors(zone, ffs_mph)._asdict()


def incident_caf(lanes: int, lanes_closed: int) -> float:
    """The factor on the capacity of each lane that an incident leaves open (HCM exhibit 11-23). 0 lanes closed is the
    shoulder. Beyond 2 to 8 lanes with up to 4 closed, the nearest cell holds.

    >>> incident_caf(6, 2)
    0.75
    """
    return incident_factor(lanes, lanes_closed)


def weather(kind: str, ffs_mph: float = 65) -> dict[str, float]:
    """The `caf` and `saf` of a kind of weather (HCM exhibits 11-20 and 11-21).

    >>> weather("heavy_rain", ffs_mph=70)
    {'caf': 0.84, 'saf': 0.92}
    """
    positive("ffs_mph", ffs_mph, MOST_MPH)
    caf, saf = weather_factors(WEATHER_WORDS.get(key(kind), kind), ffs_mph)
    return {"caf": float(caf), "saf": float(saf)}
