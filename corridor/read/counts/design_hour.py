"""From daily and two-way counts to one direction's design hour: AADT x K x D."""

from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Mask, with_default
from corridor.errors import CorridorError, Log
from corridor.read.traffic.period_rules import PeriodOptions, direction_statement

USUAL_DIRECTION_FACTOR = 0.55
"""The busier direction's share that is assumed where a two-way count has none."""

LEAST_USUAL_K = 0.065
"""A lower design-hour factor is likely to have the direction factor in it."""


class Factors(NamedTuple):
    """For each row of a file, and what the result says of them."""

    values: Floats
    statements: list[str]


def design_hour_factors(name: str, in_file: Floats, options: PeriodOptions, log: Log) -> Factors:
    """K for each daily volume. `in_file` is NaN where the file has none. The option goes first."""
    if options.design_hour_factor:
        statement = f"Daily volumes are converted with a design-hour factor of {options.design_hour_factor:g}."
        return Factors(np.full(len(in_file), options.design_hour_factor), [statement])

    lacks_a_factor = np.isnan(in_file)
    if lacks_a_factor.all():
        raise CorridorError(
            f"{name} has daily volumes, and a level of service is of an hour. Give the design hour's share of the day "
            "with --design-hour-factor, such as 0.1, or in a column k_factor."
        )

    statement = f"Daily volumes are converted with their file's design-hour factor, {_range_text(in_file)}."
    if lacks_a_factor.any():
        log.warn(
            f"{name}: {lacks_a_factor.sum():,} daily volumes have no design-hour factor, and are left out. "
            "Fill it in, or give one for all with --design-hour-factor."
        )

    return Factors(in_file, [statement])


def direction_factors(name: str, in_file: Floats, is_two_way: Mask, options: PeriodOptions, log: Log) -> Factors:
    """D for each volume that is, or may be, of both directions. The option goes first.

    Without any, a volume that `is_two_way` is split as is usual, and any other is taken to be of one direction.
    """
    if options.direction_factor:
        statement = direction_statement(options.direction_factor)
        return Factors(np.full(len(in_file), options.direction_factor), [statement])

    statements = []
    lacks_a_factor = np.isnan(in_file)
    if not lacks_a_factor.all():
        statements.append(f"Each direction is rated with its file's direction factor, {_range_text(in_file)}.")

    if not lacks_a_factor.all() and (options.design_hour_factor or 1) < LEAST_USUAL_K:
        log.warn(
            f"{name}: the file's direction factor is applied on top of --design-hour-factor "
            f"{options.design_hour_factor:g}. If that is K x D already, give --direction-factor 1."
        )

    assumptions = []
    if (lacks_a_factor & is_two_way).any():
        assumptions.append(
            f"Two-way volumes without a direction factor are rated with an assumed {USUAL_DIRECTION_FACTOR:g} of them "
            "in each direction. Give yours with --direction-factor."
        )
    if (lacks_a_factor & ~is_two_way).any():
        assumptions.append(direction_statement(None))

    for assumption in assumptions:
        log.warn(f"{name}: {assumption}")

    assumed = np.where(is_two_way, USUAL_DIRECTION_FACTOR, 1.0)
    return Factors(with_default(in_file, assumed), statements + assumptions)


def _range_text(factors: Floats) -> str:
    lowest, highest = np.nanmin(factors), np.nanmax(factors)
    return f"{lowest:.3g}" if lowest == highest else f"{lowest:.3g} to {highest:.3g}"
