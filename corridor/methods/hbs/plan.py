"""All of an HBS rating that does not depend on the flows."""

from typing import Any, NamedTuple

import numpy as np

from corridor.arrays import Array, look_up, with_default
from corridor.errors import Log
from corridor.methods.base import Settings
from corridor.methods.hbs.basic import Mainline
from corridor.methods.hbs.equations import truck_gain
from corridor.methods.hbs.impedance import Impedance
from corridor.methods.hbs.types import junction_types
from corridor.network.model import Network
from corridor.schema import DIVERGE, MERGE


class Parts(NamedTuple):
    """The intermediate values of a rating. Flows are in pc/h, capacities in veh/h."""

    whole: Array
    ramp: Array
    main: Array
    leaving: Array
    """At each weave's exit, like `staying`, `x_exit` and the capacity `beyond` it."""
    staying: Array
    x_junction: Array
    x_mainline: Array
    x_exit: Array
    capacity: Array
    beyond: Array
    areas: Array


class Plan:
    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net, self.settings, tables = net, settings, settings.parameters
        self.types, self.exits, notes = junction_types(net, tables.junction_types, log)
        self.mainline = Mainline(net, tables.capacities)
        loop = net.flag("upgrade_loop")
        self.on_truck = np.where(loop | look_up(loop, net.on_ramp, False), 2.5, 2.0)[:, None]
        self.off_truck = np.where(loop & (net.kind == DIVERGE) | look_up(loop, net.off_ramp, False), 2.5, 2.0)[:, None]
        shift = np.where(net.kind == MERGE, with_default(net.numbers("truck_shift_pct"), 0), 0)
        self.gain = 1 + truck_gain(shift, tables.truck_discharge)[:, None]
        asked = net.has_on_ramp & (net.flag("metered") | look_up(net.flag("metered"), net.on_ramp, False))
        self.metered = asked.copy()
        self.metered[net.junctions] &= np.array([row.family in ("E 1", "E 2") for row in self.types.rows], bool)
        self.limits: list[Any] = [
            np.where(self.metered, metered, plain)[:, None] if metered != plain and self.metered.any() else plain
            for plain, metered in zip(tables.limits["hbs"], tables.limits["hbs_metered"], strict=True)
        ]
        self.impedance = (
            Impedance(net, settings, self.types.c[:, 0], self.exits.c[:, 0]) if settings.impedance else None
        )
        self.notes = {
            **notes,
            **self.mainline.notes,
            "metered: D reaches to 0.92": self.metered,
            "metering moves the limits only for types E 1 and E 2": asked & ~self.metered,
            "capacity raised for trucks moved to the far lane (Sarvi: two-lane merges in Tokyo)": shift > 0,
            "the truck gain is extended to a merge that has not two lanes": (shift > 0) & (net.lanes != 2),
        }
