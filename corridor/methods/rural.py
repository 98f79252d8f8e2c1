"""Junctions on rural highways by HBS 2015, as given by Wu and Lemke (eq. 7 and 8, tables 5 to 7)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from corridor.arrays import Array, look_up, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log, listing
from corridor.methods.base import letters, scale_text
from corridor.methods.overlay import Overlay
from corridor.parameters import type_name
from corridor.schema import BASIC, DIVERGE

SECTIONS = {"1-1": ("rural_lane", 1), "1-2 RQ 15,5": ("rural_lane", 2), "1-2 RQ 21": ("rural_carriageway", 1)}
"""Each cross-section's scale for the sum of the densities, and the multiple of it that applies."""
PREFIXES = "EVA"
TYPES = [f"{prefix} {section}" for prefix in PREFIXES for section in SECTIONS]


def sum_limits(name: str, limits: Mapping[str, tuple[float, ...]]) -> Array:
    scale, multiple = SECTIONS[name[2:]]
    return np.multiply(multiple, limits[scale])


def rural_rating(k_main: Array, k_ramp: Array, both_limits: Any, ramp_limits: Any) -> dict[str, Array]:
    """The worse of the ramp's density and the sum. `x` is the density over the limit of E."""
    both = k_main + k_ramp
    return {
        "k_main": k_main,
        "k_ramp": k_ramp,
        "density_vehkm": both,
        "x": np.maximum(both / both_limits[-1], k_ramp / ramp_limits[-1]),
        "los": np.maximum(letters(both, both_limits), letters(k_ramp, ramp_limits)),
    }


class Rural(Overlay):
    title = "HBS 2015 for rural highways"

    def prepare(self, log: Log) -> None:
        net, stated = self.net, self.net.texts("rural_type") != ""
        junction, lanes = net.kind < BASIC, net.through_lanes
        covered = junction & ((lanes <= 2) | stated)
        self.rows = np.flatnonzero(covered)
        self.types = []
        for i in self.rows:
            own = [name for name in TYPES if name[0] == PREFIXES[net.kind[i]]]
            name = type_name(net.texts("rural_type")[i]) or own[0 if lanes[i] == 1 else 2]
            if name not in own:
                log.error(f"{net.places[i]}, column 'rural_type': '{name}' does not fit. Enter one of {listing(own)}.")
            self.types.append(name if name in own else own[0])
        limits = self.settings.parameters.limits
        self.ramp_limits = limits["rural_lane"]
        self.both_limits = np.array([sum_limits(name, limits) for name in self.types]).reshape(-1, 5).T[:, :, None]
        self.exits = (net.kind == DIVERGE)[self.rows, None]
        speeds = net.numbers("ramp_speed_kmh")
        speeds = with_default(speeds, look_up(speeds, np.where(net.kind == DIVERGE, net.off_ramp, net.on_ramp), np.nan))
        self.main_speed = self.require("main_speed_kmh", net.numbers("main_speed_kmh"), log)
        self.ramp_speed = self.require("ramp_speed_kmh", speeds, log)
        wide = net.ramp_lanes > 1
        self.notes = {
            "rural type inferred: a single carriageway": covered & ~stated & (lanes == 1),
            "rural type inferred: a dual carriageway (RQ 21), not 2+1": covered & ~stated & (lanes == 2),
            "the rural types have one-lane ramps: the whole ramp is held to one lane's limits": covered & wide,
            "the rural method has no type for three or more through lanes": junction & (lanes > 2),
            "x is the density over the limit of E": covered,
        }

    def cover(self, flows: Flows) -> dict[str, Array]:
        ramp = np.where(self.exits, flows.off[self.rows], flows.on[self.rows])
        main = np.maximum(flows.volume[self.rows] - ramp, 0)
        rating = rural_rating(main / self.main_speed, ramp / self.ramp_speed, self.both_limits, self.ramp_limits)
        return {"main": main, "ramp": ramp, **rating}

    def steps(self, k: int, values: dict[str, float]) -> list[str]:
        return [
            f"type {self.types[k]} (source: Wu and Lemke, tables 5 to 7)",
            f"k_ramp = {values['ramp']:.1f} / {self.ramp_speed[k, 0]:g} = {values['k_ramp']:.2f} veh/km; "
            + scale_text(self.ramp_limits),
            f"k_main = {values['main']:.1f} / {self.main_speed[k, 0]:g} = {values['k_main']:.2f} veh/km",
            f"k_ramp + k_main = {values['density_vehkm']:.2f} veh/km; {scale_text(self.both_limits[:, k, 0])}",
            f"x = the larger density over its limit of E = {values['x']:.3f}; the worse letter holds",
        ]
