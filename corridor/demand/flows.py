"""The flows in a block of periods."""

from dataclasses import dataclass, replace

import numpy as np

from corridor.arrays import Array, safe_divide
from corridor.network.model import Network

Chosen = slice | Array
"""Some of the periods."""
NOTHING = 1e-6
"""Flows below this, in veh/h, are rounding noise."""


@dataclass(frozen=True)
class Flows:
    """Arrays of segments by periods, in veh/h. Heavy shares are fractions, with one column if they never change.

    `volume` is the whole flow, ramp included. `on` and `off` have a row for each junction, and `ramp_to_ramp` one for
    each weave, with NaN where it is not known.
    """

    volume: Array
    on: Array
    off: Array
    heavy: Array
    on_heavy: Array
    off_heavy: Array
    ramp_to_ramp: Array

    def scaled(self, factor: Array | float) -> "Flows":
        names = ("volume", "on", "off", "ramp_to_ramp")
        return replace(self, **{name: getattr(self, name) * factor for name in names})

    def through_heavy(self, rows: slice) -> Array:
        """The heavy share of the flow that stays on the road at these junctions."""
        heavy, off_heavy = self.heavy[rows], self.off_heavy[rows]
        if np.array_equal(heavy, off_heavy):
            return heavy
        volume, off = self.volume[rows], self.off[rows]
        return np.asarray(np.clip(heavy + safe_divide((heavy - off_heavy) * off, volume - off), 0, 1))

    def weaving(self, net: Network) -> Array:
        """Each weave's ramp-to-ramp flow; by default on-ramp and mainline traffic exit in the same proportion."""
        rows, unknown = net.weaves, np.isnan(self.ramp_to_ramp)
        if not unknown.any():
            return self.ramp_to_ramp
        default = self.on[rows] * self.off[rows] / np.maximum(self.volume[rows], NOTHING)
        return np.asarray(default if unknown.all() else np.where(unknown, default, self.ramp_to_ramp))


def denoised(values: Array) -> Array:
    """Set rounding noise to zero, in place, so that an empty link is exactly empty."""
    if values.size and values.min() < NOTHING:
        values[np.abs(values) < NOTHING] = 0
    return values
