"""The frame for a method that covers some junctions and leaves the rest to HBS 2015."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from corridor.arrays import Array, Notes
from corridor.demand.flows import Flows
from corridor.errors import Log, listing
from corridor.methods.base import Details, Rating, Section, Settings, cell, letters, scale_text, spread
from corridor.methods.hbs.method import Hbs
from corridor.network.model import Network
from corridor.schema import LETTERS


class Overlay(ABC):
    """These methods have no impedance term, so the segments left to HBS are rated without it too."""

    title: str
    rows: Array
    """The junctions that are covered."""
    notes: Notes

    def __init__(self, net: Network, settings: Settings, log: Log) -> None:
        self.net, self.settings = net, settings
        self.hbs = Hbs(net, replace(settings, impedance=False), log)
        self.prepare(log)
        if not len(self.rows):
            log.warn(f"{net.name} has no segment that {self.title} covers: all are rated by HBS 2015.")

    @abstractmethod
    def prepare(self, log: Log) -> None:
        """Set `rows` and `notes`."""

    @abstractmethod
    def cover(self, flows: Flows) -> dict[str, Array]:
        """`x` and any other values of the covered junctions; `los` if it does not follow from the HBS limits."""

    @abstractmethod
    def steps(self, k: int, values: dict[str, float]) -> list[str]:
        """The worksheet of the k-th covered junction."""

    def require(self, name: str, values: Array, log: Log) -> Array:
        """A column's values on the covered junctions, all of which must have one."""
        lacking = self.rows[np.isnan(values[self.rows])]
        if len(lacking):
            log.error(
                f"{self.net.name}: --method {self.settings.method} needs {name} for {listing(self.net.ids[lacking])}. "
                f"Add the column, or give --default {name}=VALUE."
            )
        return values[self.rows, None]

    def passenger_cars(self, flows: Flows) -> dict[str, Array]:
        """The on-ramp's and the mainline's flow, with a heavy vehicle as two cars."""
        rows = self.rows
        ramp = flows.on[rows] * (1 + flows.on_heavy[rows])
        return {"q_on": ramp, "q_main": np.maximum(flows.volume[rows] * (1 + flows.heavy[rows]) - ramp, 0)}

    def rate(self, flows: Flows) -> Rating:
        base, values = self.hbs.rate(flows), self.cover(flows)
        x, los = base.x.copy(), base.los.copy()
        x[self.rows] = values["x"]
        los[self.rows] = values["los"] if "los" in values else letters(values["x"], self.hbs_limits)
        return Rating(x, los, x, los, parts=(base, values))

    @property
    def hbs_limits(self) -> tuple[float, ...]:
        return self.settings.parameters.limits["hbs"]

    def describe(self, flows: Flows, rating: Rating) -> Details:
        base, values = rating.parts
        details, count = self.hbs.describe(flows, base), len(self.net)
        covered = spread(count, self.rows, np.ones((len(self.rows), 1), bool), False)
        own: dict[str, Any] = {"x_junction": rating.x, "x_mainline": np.nan, "x_exit": np.nan, "governs": "junction"}
        own |= {"method": self.settings.method, "hbs_type": None}
        columns = {name: np.where(covered, own.get(name, cells), cells) for name, cells in details.columns.items()}
        if "density_vehkm" in values:
            columns["density_vehkm"] = spread(count, self.rows, values["density_vehkm"])
        notes = {text: mask.reshape(count, -1) & ~covered for text, mask in details.notes.items()}
        notes["HBS 2015 gives this junction a worse letter"] = base.los > rating.los
        return Details(columns, self.notes | notes)

    def worksheet(self, i: int, t: int, flows: Flows, rating: Rating, details: Details) -> list[Section]:
        base, values = rating.parts
        if i not in self.rows:
            return self.hbs.worksheet(i, t, flows, base, details)
        k = int(np.searchsorted(self.rows, i))
        lines = self.steps(k, {name: cell(cells, k, t) for name, cells in values.items()})
        letter = f"LOS {LETTERS[rating.los[i, t]]}"
        lines.append(letter if "los" in values else f"{scale_text(self.hbs_limits)}: {letter}")
        return [
            Section(
                self.title,
                [*lines, f"For comparison, HBS 2015 gives {LETTERS[base.los[i, t]]} (x = {base.x[i, t]:.3f})."],
            )
        ]
