"""Warnings for a result that suggests that the input was not meant as it was read."""

from corridor.arrays import Floats, where_true
from corridor.errors import listing
from corridor.methods.hbs.method import Hbs
from corridor.methods.overlay import Overlay
from corridor.parameters import type_name
from corridor.read.counts.own.tallies import LONGEST_SHORT_PERIOD_MINUTES, highest_but_outliers
from corridor.read.roads.exported_results import ExportedResult
from corridor.read.traffic.period_rules import length_text
from corridor.result.study import Study
from corridor.schema import MINUTES_IN_AN_HOUR

MOST_HOURLY_LANE_VPH = 4000

MOST_BELIEVABLE_RATIO = 1.5
MOST_COUNTED_RATIO = 1.25


def warn_of_daily_volumes(study: Study) -> None:
    net = study.net
    too_high = where_true(study.highest_volume > MOST_HOURLY_LANE_VPH * net.lanes)
    if too_high:
        study.warn(
            f"Over {MOST_HOURLY_LANE_VPH} veh/h a lane at {listing(net.ids[too_high], 3)}: the volumes look daily. "
            "If they are, give --design-hour-factor, such as 0.1."
        )


def warn_of_vehicles_per_period(study: Study, given_minutes: Floats) -> None:
    """For figures that were read as veh/h: would they still be believable as vehicles in a short period?

    `given_minutes` are the lengths of the periods before any were averaged.
    """
    if given_minutes.min() > LONGEST_SHORT_PERIOD_MINUTES:
        return

    minutes = given_minutes if len(given_minutes) == len(study.periods) else given_minutes.min()
    x_if_per_period = study.x.max(axis=0) * MINUTES_IN_AN_HOUR / minutes
    if highest_but_outliers(x_if_per_period) < MOST_BELIEVABLE_RATIO:
        study.warn(
            f"{study.demand.name}: the figures are read as veh/h, but are low enough to be vehicles in "
            f"{length_text(given_minutes)}. If they are, give --per-period."
        )


def warn_of_impossible_counts(study: Study) -> None:
    far_over_capacity = study.ranked[study.caused.peak_x[study.ranked] > MOST_COUNTED_RATIO]
    if study.demand.counts is not None and len(far_over_capacity):
        study.warn(
            f"{study.demand.name}: the counts put {listing(study.net.ids[far_over_capacity])} at over "
            f"{MOST_COUNTED_RATIO:.0%} of capacity, which measured traffic hardly reaches. "
            "Check the lanes there, and the counts nearby."
        )


def warn_of_differences_from_the_export(study: Study, exported: ExportedResult, has_demand: bool) -> None:
    """For a network that is an exported result."""
    net = study.net
    if exported["has_several_periods"] and not has_demand:
        study.warn(
            f"{net.name} is a result of several periods, and does not hold their volumes: only those of its original "
            "segment table are rated. Give its --demand or --counts again."
        )

    method = study.method.hbs if isinstance(study.method, Overlay) else study.method
    if not isinstance(method, Hbs):
        return

    differences = []
    for junction, used in enumerate(method.checks.types.junctions.types):
        shown = exported["hbs_types"].get(net.ids[junction])
        is_stated = net.texts("hbs_type")[junction] != ""
        if shown and type_name(shown) != used.name and not is_stated:
            differences.append(f"{net.ids[junction]} as {used.name} and not {shown}")

    if differences:
        study.warn(
            f"{net.name}: its hbs_type is a result and is not read, so this rates {listing(differences)}. "
            "To state a type, enter it in the column in_hbstype."
        )
