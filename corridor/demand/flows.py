"""The flows in a block of periods."""

from dataclasses import dataclass, field, replace

import numpy as np

from corridor.arrays import Floats, Ints, Mask, safe_divide, with_default
from corridor.network.model import Network

ChosenPeriods = slice | Ints

NOISE_VPH = 1e-6
"""Flows below this are rounding noise."""


@dataclass(frozen=True)
class Flows:
    """Arrays of segments by periods, in veh/h. Heavy shares are fractions.

    What is the same in all periods may have a single column.
    """

    volume: Floats
    """The whole flow in each segment, ramp included."""
    on_volume: Floats
    """With a row for each junction, as have `off_volume` and the heavy shares of both."""
    off_volume: Floats
    heavy_share: Floats
    on_heavy_share: Floats
    off_heavy_share: Floats
    ramp_to_ramp: Floats
    """With a row for each weave; NaN where it is not known."""
    period_minutes: Floats
    """A single row, of the length of each period."""
    period_caf: Floats | None = None
    period_saf: Floats | None = None
    """Each segment's factors of the period, where the demand gives any."""
    is_unrated: Mask | None = None
    """Where no count bears on a segment. Its flow there only keeps the network in balance, and is never shown."""
    density_met: Floats | None = None
    """Of served flows: each segment's pc/mi/ln with its queue, which a managed lane beside it feels."""
    worked_out: dict[object, object] = field(default_factory=dict, init=False, repr=False, compare=False)
    """Where a method may keep what it has worked out from these flows, for as long as they last."""

    def in_periods(self, columns: Ints) -> "Flows":
        """Some of its periods, in any order and as often as they are named."""

        def taken(values: Floats) -> Floats:
            return values if values.shape[1] == 1 else values.take(columns, axis=1)

        return Flows(
            volume=self.volume.take(columns, axis=1),
            on_volume=self.on_volume.take(columns, axis=1),
            off_volume=self.off_volume.take(columns, axis=1),
            heavy_share=taken(self.heavy_share),
            on_heavy_share=taken(self.on_heavy_share),
            off_heavy_share=taken(self.off_heavy_share),
            ramp_to_ramp=taken(self.ramp_to_ramp),
            period_minutes=taken(self.period_minutes),
            period_caf=None if self.period_caf is None else taken(self.period_caf),
            period_saf=None if self.period_saf is None else taken(self.period_saf),
            is_unrated=None if self.is_unrated is None else self.is_unrated.take(columns, axis=1),
            density_met=None if self.density_met is None else self.density_met.take(columns, axis=1),
        )

    def scaled(self, factor: Floats | float) -> "Flows":
        """With every volume multiplied. `factor` is a number, or one for each period."""
        return replace(
            self,
            volume=self.volume * factor,
            on_volume=self.on_volume * factor,
            off_volume=self.off_volume * factor,
            ramp_to_ramp=self.ramp_to_ramp * factor,
        )

    def scaled_by_segment(self, net: Network, factors: Floats) -> "Flows":
        """With a factor of its own for each segment and period. The flows then no longer add up along the road."""
        return replace(
            self,
            volume=self.volume * factors,
            on_volume=self.on_volume * factors[net.junctions],
            off_volume=self.off_volume * factors[net.junctions],
            ramp_to_ramp=self.ramp_to_ramp * factors[net.weaves],
        )

    def staying_volume(self, junctions: slice) -> Floats:
        """The flow that stays on the road beyond the exit of these junctions."""
        return np.maximum(self.volume[junctions] - self.off_volume[junctions], 0)

    def staying_heavy_share(self, junctions: slice) -> Floats:
        """The heavy share of that flow."""
        arriving_share = self.heavy_share[junctions]
        exit_share = self.off_heavy_share[junctions]
        if np.array_equal(arriving_share, exit_share):
            return arriving_share

        heavy_left_behind = (arriving_share - exit_share) * self.off_volume[junctions]
        return np.clip(arriving_share + safe_divide(heavy_left_behind, self.staying_volume(junctions)), 0, 1)

    def ramp_to_ramp_or_default(self, net: Network) -> Floats:
        """Each weave's ramp-to-ramp flow. By default, on-ramp and mainline traffic exit in the same proportion."""
        if not np.isnan(self.ramp_to_ramp).any():
            return self.ramp_to_ramp

        exit_share = self.off_volume[net.weaves] / np.maximum(self.volume[net.weaves], NOISE_VPH)
        return with_default(self.ramp_to_ramp, self.on_volume[net.weaves] * exit_share)


def ramp_to_ramp_range(net: Network, volume: Floats, on_volume: Floats, off_volume: Floats) -> tuple[Floats, Floats]:
    """The least and the most that can go from ramp to ramp in each weave.

    What the mainline cannot supply to the exit must come from the on-ramp, and neither ramp can give more than it has.
    """
    joining = on_volume[net.weaves]
    leaving = off_volume[net.weaves]
    mainline = volume[net.weaves] - joining
    return np.maximum(leaving - mainline, 0), np.minimum(joining, leaving)


def nearest_ramp_to_ramp(net: Network, wanted: Floats, volume: Floats, on_volume: Floats, off_volume: Floats) -> Floats:
    """Each weave's wanted flow from ramp to ramp, as far as its ramps allow."""
    least, most = ramp_to_ramp_range(net, volume, on_volume, off_volume)
    return np.minimum(np.maximum(wanted, least), most)


def remove_noise(volumes: Floats) -> Floats:
    """Set rounding noise to zero, in place, so that an empty link is exactly empty."""
    if volumes.size and volumes.min() < NOISE_VPH:
        volumes[np.abs(volumes) < NOISE_VPH] = 0

    return volumes
