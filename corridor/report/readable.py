"""What the terminal and the report both show of a result: which columns, under which headings, how rounded."""

import numpy as np
import pandas as pd

from corridor.methods.letters import figure_text, ratio_text
from corridor.read.parameters import built_in
from corridor.report.export import cell_text, plain
from corridor.result.measured_study import MeasuredStudy
from corridor.result.study import Study
from corridor.result.tables import Tables

BOTTLENECK_COLUMNS = [
    "rank",
    "id",
    "kind",
    "los",
    "x",
    "los_isolated",
    "x_isolated",
    "governs",
    "hbs_type",
    "volume",
    "period",
    "hours",
]

HEAD_COLUMNS = ["rank", "id", "kind", "los", "cause", "x_isolated", "delay_h", "start", "end", "longest_queue_m"]
"""For a result in which queues form."""

MEASURED_HEAD_COLUMNS = [
    "rank",
    "id",
    "kind",
    "los_caused",
    "delay_h",
    "modelled_delay_h",
    "days",
    "hours",
    "start",
    "end",
    "longest_queue_m",
    "discharge_vph",
    "x_isolated",
    "beyond_edge",
]

OPTIONAL_COLUMNS = [
    "speed_mph",
    "density_pcmiln",
    "speed_kmh",
    "density_pckmln",
    "density_vehkm",
    "los_csn",
    "estimated",
]
"""Only some methods and kinds of demand give these."""

HEADINGS = {
    "los": "LOS",
    "los_isolated": "alone",
    "x_isolated": "x alone",
    "hbs_type": "type",
    "volume": "veh/h",
    "hours_e": "h at E",
    "hours_f": "h at F",
    "los_nth": "n-th hour",
    "los_caused": "causes",
    "delay_h": "delay, h",
    "longest_queue_m": "queue, m",
    "queue_m": "queue, m",
    "waiting_veh": "waiting",
    "total_delay_h": "delay in all periods, h",
    "delay_saved_h": "delay saved, h",
    "delay_saved_low_h": "at least, h",
    "delay_saved_high_h": "at most, h",
    "discharge_vph": "discharge",
    "beyond_edge": "from beyond",
    "measured_kmh": "measured, km/h",
    "measured_mph": "measured, mi/h",
    "modelled_delay_h": "modelled, h",
    "measured_travel_time_min": "measured time, min",
    "measured_length_m": "over, m",
    "slow_m": "slow, m",
    "entry_wait_min": "wait to enter, min",
}

HEADINGS_WITH_QUEUES = HEADINGS | {
    "volume": "demand",
    "speed_kmh": "km/h",
    "speed_mph": "mi/h",
    "length_m": "length, m",
    "travel_time_min": "travel time, min",
}
"""Beside the flow that is served, a volume must say that it is the demand."""

MODELLED_HEADINGS = {"speed_kmh": "modelled, km/h", "speed_mph": "modelled, mi/h"}
BY_THE_FLOW_HEADINGS = {"speed_kmh": "by the flow, km/h", "speed_mph": "by the flow, mi/h"}
"""Beside a measured speed, another must say where it comes from."""

WHOLE_NUMBER_PREFIXES = (
    "volume",
    "arriving",
    "served",
    "count",
    "fitted",
    "length_m",
    "measured_length_m",
    "slow_m",
    "q_",
    "c_",
)
WHOLE_NUMBER_SUFFIXES = ("_vph", "_served", "queue_m", "_veh")
"""Flows, capacities, lengths and vehicles."""

WHOLE_FROM = 1000
"""A figure this large needs no decimals, whatever its column."""

TWO_DECIMAL_PREFIXES = ("queue", "lane")
TWO_DECIMAL_SUFFIXES = ("factor", "_ratio", "_share")
TWO_DECIMAL_COLUMNS = ("x_change", "estimate", "low", "high", "table", "used", "f1", "baseline_f1")
"""Probabilities, lane-kilometres, the difference of two ratios, and a calibration's parameters."""

RATIO_DECIMALS = 2
"""A ratio gets more where these would seem to contradict its letter."""

DENSITY_METHODS = {"density_pcmiln": "hcm", "density_vehkm": "rural"}
"""The densities that set a letter, each with the method whose scales are in its unit."""

EMPTY_CELL = "-"

GOOD_GEH = 5
"""A fitted flow meets its count if their GEH statistic is under this."""


def readable_cell(column: str, cell: object) -> str:
    """A cell as a person reads it.

    >>> readable_cell("volume", 2399.6), readable_cell("x", 0.871), readable_cell("x", 1.0003)
    ('2400', '0.87', '1.0003')
    """
    value = plain(cell)
    if value is None:
        return EMPTY_CELL

    if isinstance(value, bool):
        return "yes" if value else "no"

    if isinstance(value, float):
        return _rounded(column, value)

    return cell_text(value)


def _rounded(column: str, figure: float) -> str:
    is_a_ratio = column.startswith("x")
    is_whole = column.startswith(WHOLE_NUMBER_PREFIXES) or (column.endswith(WHOLE_NUMBER_SUFFIXES) and not is_a_ratio)
    if is_whole or abs(figure) >= WHOLE_FROM:
        return f"{figure:.0f}"

    if column.startswith(("hours", "days")):
        return f"{round(figure, 2):g}"

    if (
        column.startswith(TWO_DECIMAL_PREFIXES)
        or column.endswith(TWO_DECIMAL_SUFFIXES)
        or column in TWO_DECIMAL_COLUMNS
    ):
        return f"{figure:.2f}"

    if is_a_ratio:
        return ratio_text(figure, RATIO_DECIMALS)

    if column in DENSITY_METHODS:
        return figure_text(figure, 1, _limits_of(DENSITY_METHODS[column]))

    return f"{figure:.1f}"


def _limits_of(method: str) -> list[float]:
    """Every density at which one of the method's scales changes its letter."""
    limits: list[float] = []
    for scale, scale_limits in built_in().limits.items():
        if scale.startswith(method):
            limits.extend(scale_limits)

    return limits


def has_speeds_alone(study: Study) -> bool:
    return not study.has_volumes


def title_of(tables: Tables) -> str:
    """What the letters rest on."""
    if has_speeds_alone(tables.study):
        return "Measured speeds alone"

    return f"{tables.title}, and measured speeds" if isinstance(tables.study, MeasuredStudy) else tables.title


def headings_of(tables: Tables) -> dict[str, str]:
    """For the tables of the report."""
    if tables.study.settings.queues and isinstance(tables.study, MeasuredStudy):
        return HEADINGS_WITH_QUEUES | MODELLED_HEADINGS
    if isinstance(tables.study, MeasuredStudy):
        return HEADINGS | BY_THE_FLOW_HEADINGS

    return HEADINGS_WITH_QUEUES if tables.study.settings.queues else HEADINGS


def filled_columns(table: pd.DataFrame, wanted: list[str]) -> list[str]:
    """Those of the wanted columns that the table has, and that hold something."""
    return [column for column in wanted if column in table and table[column].notna().any()]


def first_bottlenecks(tables: Tables) -> pd.DataFrame:
    """The head of the ranking, with the columns that tell something in this study."""
    bottlenecks = tables.top
    if isinstance(tables.study, MeasuredStudy) and tables.study.jams:
        return bottlenecks[filled_columns(bottlenecks, _measured_head_columns(bottlenecks))]
    if tables.study.settings.queues and bottlenecks["delay_h"].any():
        return bottlenecks[filled_columns(bottlenecks, [*HEAD_COLUMNS, "estimated"])]

    idle_columns = []
    if not tables.study.settings.impedance:
        idle_columns += ["los_isolated", "x_isolated"]
    if not tables.several:
        idle_columns.append("period")

    columns = filled_columns(bottlenecks, BOTTLENECK_COLUMNS + OPTIONAL_COLUMNS)
    columns = [column for column in columns if column not in idle_columns]
    if (bottlenecks["los_caused"] != bottlenecks["los"]).any():
        columns.append("los_caused")

    return bottlenecks[columns]


def _measured_head_columns(bottlenecks: pd.DataFrame) -> list[str]:
    idle_columns = []
    if not bottlenecks["beyond_edge"].any():
        idle_columns.append("beyond_edge")
    if "hours" not in bottlenecks:
        idle_columns += ["start", "end"]
    if bottlenecks["dates"].dropna().nunique() <= 1 and bottlenecks["days"].max() == 1:
        idle_columns.append("days")

    return [column for column in MEASURED_HEAD_COLUMNS if column not in idle_columns]


def count_statements(tables: Tables) -> list[str]:
    """How well the fitted flows meet the counts, if there are any."""
    counts = tables.counts
    if counts is None:
        return []

    left_out = int((~counts["used"]).sum())
    counts = counts[counts["used"]]
    of_the_rest = f" {left_out} more are left out as faulty." if left_out > 1 else " 1 more is left out as faulty."

    geh = counts["geh"].to_numpy()
    share_met = np.mean(geh < GOOD_GEH)
    worst = int(np.argmax(geh))
    return [
        f"{share_met:.0%} of {len(counts)} counts are met with GEH under {GOOD_GEH}; "
        f"the worst is {counts['id'].iloc[worst]}, with {geh[worst]:.1f}." + (of_the_rest if left_out else "")
    ]
