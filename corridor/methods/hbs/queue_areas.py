"""Rule 1 of the impedance: the areas at which queues start."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from corridor.arrays import Floats, Ints, Mask, is_stated, look_up, with_default
from corridor.methods.hbs.checks import Checks, Ratios
from corridor.methods.hbs.junction_types import TypeColumns
from corridor.methods.hbs.mainline import FLATTEST_GRADE_PCT
from corridor.methods.stated_capacity import caf_of_the_table
from corridor.network.model import Network

CAF_ROUNDING = 1e-9


class AreaKind(NamedTuple):
    """The areas of one kind. `a` and `x` have a row for each of its segments."""

    segments: Ints
    is_at_end: bool
    """Its queue starts at the end of the segment, and not at its start."""
    a: Floats
    x: Callable[[Ratios], Floats]
    """Picks its ratio from the checks. That never includes impedance, so nothing feeds back."""


def area_kinds(checks: Checks) -> list[AreaKind]:
    """Rule 1. The junctions come first, in the network's order."""
    net = checks.net
    a_of_junction = exponent_of_x(checks.types.junctions)

    merges = AreaKind(
        segments=np.flatnonzero(net.is_merge),
        is_at_end=False,
        a=a_of_junction[net.merges],
        x=lambda ratios: ratios.x_isolated[net.merges],
    )
    weave_starts = AreaKind(
        segments=np.flatnonzero(net.is_weave),
        is_at_end=False,
        a=a_of_junction[net.weaves],
        x=lambda ratios: ratios.junction.x[net.weaves],
    )
    diverges = AreaKind(
        segments=np.flatnonzero(net.is_diverge),
        is_at_end=True,
        a=a_of_junction[net.diverges],
        x=lambda ratios: ratios.x_isolated[net.diverges],
    )
    weave_ends = AreaKind(
        segments=np.flatnonzero(net.is_weave),
        is_at_end=True,
        a=exponent_of_x(checks.types.exit_ends),
        x=lambda ratios: np.maximum(ratios.exit_end.x, ratios.mainline.x[net.weaves]),
    )

    constricted = np.flatnonzero(is_constriction(net))
    constrictions = AreaKind(
        segments=constricted,
        is_at_end=False,
        a=net.lanes[constricted],
        x=lambda ratios: ratios.x_isolated[constricted],
    )

    reduced = np.flatnonzero(may_have_a_lower_caf(net) & ~is_constriction(net))
    reductions = AreaKind(
        segments=reduced,
        is_at_end=False,
        a=net.lanes[reduced],
        x=lambda ratios: np.where(has_a_lower_caf(net, ratios.caf, reduced), ratios.x_isolated[reduced], 0),
    )

    return [merges, weave_starts, diverges, weave_ends, constrictions, reductions]


def exponent_of_x(types: TypeColumns) -> Floats:
    """The impedance's `a` for each of these types: the exponent that the combined ratio x has.

    In the general form x^c = x_ramp^a + x_main^b that is c. The HBS's own types have a = b = c.
    """
    return types.c.ravel()


def is_constriction(net: Network) -> Mask:
    """A basic segment or ramp that queues in every period."""
    narrows = is_narrowing(net) | ends_a_hard_shoulder(net)
    return net.is_plain & (narrows | is_foot_of_a_climb(net) | starts_a_stated_capacity(net))


def is_narrowing(net: Network) -> Mask:
    """It has fewer lanes than the segment whose `to` it is. A lane that a diverge drops is no narrowing."""
    lanes_before = look_up(net.carriageway_lanes, net.previous, missing=0)
    follows_a_diverge = look_up(net.is_diverge, net.previous, missing=False)
    return (net.lanes < lanes_before) & ~follows_a_diverge


def ends_a_hard_shoulder(net: Network) -> Mask:
    """The open shoulder of the segment before it ends, and no lane takes its place. A ramp's shoulder is not rated."""
    has_shoulder = net.flag("hard_shoulder") & ~net.is_ramp
    shoulder_before = look_up(has_shoulder, net.previous, missing=False)
    lanes_before = look_up(net.carriageway_lanes, net.previous, missing=0)
    return shoulder_before & ~has_shoulder & (net.lanes <= lanes_before)


def is_foot_of_a_climb(net: Network) -> Mask:
    """Its grade is above both 2 % and that of the segment before it."""
    grade_pct = with_default(net.numbers("grade_pct"), 0)
    grade_before = look_up(grade_pct, net.feeder, missing=0)
    return (grade_pct > FLATTEST_GRADE_PCT) & (grade_pct > grade_before)


def starts_a_stated_capacity(net: Network) -> Mask:
    """It has a `capacity` that the segment before it does not share. Rows that share one are one constriction.

    They share it only if their `caf` is the same too: what is compared is `capacity` times `caf`.
    """
    capacity = net.numbers("capacity") * with_default(net.numbers("caf"), 1)
    capacity_before = look_up(capacity, net.previous, missing=np.nan)
    is_shared: Mask = capacity == capacity_before
    return is_stated(capacity) & ~is_shared


def has_a_lower_caf(net: Network, caf: Floats, segments: Ints) -> Mask:
    """These segments by periods: whether their `caf` is below their feeder's. Only then do they queue for it."""
    is_lower: Mask = caf[segments] < caf[net.feeder[segments]] - CAF_ROUNDING
    return is_lower


def may_have_a_lower_caf(net: Network) -> Mask:
    """The basic segments and ramps that have one in the table, or may get one from the demand."""
    changes = np.zeros(len(net), bool)
    changes[list(net.with_caf_by_period)] = True

    is_lower = has_a_lower_caf(net, caf_of_the_table(net), np.arange(len(net)))[:, 0]
    may_be_lower: Mask = is_lower | changes | changes[net.feeder]
    return may_be_lower & net.is_plain & ~net.is_entry


class QueueAreas:
    """The areas of all kinds in one list. Each array has an entry for each area.

    A junction's own area has the same position as its segment, so `a[junction]` is the exponent of its type.
    """

    def __init__(self, checks: Checks) -> None:
        self._kinds = area_kinds(checks)

        self.segment: Ints = np.concatenate([kind.segments for kind in self._kinds])
        self.is_at_end: Mask = np.concatenate([np.full(len(kind.segments), kind.is_at_end) for kind in self._kinds])
        self.a: Floats = np.concatenate([kind.a for kind in self._kinds])

    def ratios(self, ratios: Ratios) -> Floats:
        """Each area's x, by periods."""
        return np.concatenate([kind.x(ratios) for kind in self._kinds])
