"""Each method on plain numbers, without a graph.

The functions rate a single segment with the code that rates networks, so they have the same checks, defaults and
notes. Keyword arguments are the columns of the segment table, with any unit suffix.
"""

import math
from typing import Any

import networkx as nx
import numpy as np

from corridor.api.arguments import letter, parameter_tables, positive
from corridor.api.evaluation import evaluate
from corridor.api.results import Result
from corridor.demand.source import FIRST_PERIOD
from corridor.design.nomograph import find_type, service_volumes
from corridor.errors import CorridorError, Log, listing
from corridor.methods.hbs import equations
from corridor.methods.hcm.method import Hcm
from corridor.methods.letters import F
from corridor.read.parameters import built_in
from corridor.read.roads.segment_table import SEGMENTS
from corridor.report.export import plain
from corridor.schema import RESULT_COLUMNS, SEGMENT_COLUMNS
from corridor.sources import ParameterSources, SegmentGraph

__all__ = ["hbs", "hcm", "linear", "queue_probability", "rural", "service_volume", "tp236", "truck_gain_pct"]

# Each key has a type of its own, which a caller knows and a checker cannot.
Values = dict[str, Any]

ANY_LENGTH_M = 250
"""Alone, only a weave's rating depends on its length."""

RURAL_WEAVE_M = 200
MOST_FLOW = 1e6
MOST_ARGUMENT = 1e9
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


def tp236(q_main: float, q_on: float, *, length_m: float = 200, lanes: int = 3) -> Values:
    """Rate a weave by TP 236: x = (q_on + 0.3968 q_main) / 1850, in pc/h.

    It is for two through lanes and 150 to 250 m; outside that, `notes` says so.

    >>> round(tp236(2075, 265)["x"], 2)  # Mahdalova, Petru and Krivda (2017), table 2.
    0.59
    """
    graph = _one_segment(
        "weave", volume=q_main, on_volume=q_on, off_volume=0, heavy_pct=0, length_m=length_m, lanes=lanes
    )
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
    lane to the far one (Sarvi, table 2). Measured on two-lane merges in Tokyo, from 0 to 10 points.

    >>> round(truck_gain_pct(10), 2)  # 3426 / 3313
    3.41
    """
    if not 0 <= points <= MOST_TRUCK_POINTS:
        raise CorridorError(
            f"Sarvi measured shifts of 0 to 10 points, and {points:g} is outside that. Give one within."
        )

    return float(100 * equations.truck_gain(np.array(points), built_in().truck_discharge))
