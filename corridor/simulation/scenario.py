"""One start of SUMO: its configuration, and what SUMO tells of the run as a whole."""

import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from corridor.simulation.plain_network import NETWORK_FILE
from corridor.simulation.sumo_xml import figure, read_elements, unfinished, write_configuration, write_xml
from corridor.simulation.vehicles import type_elements
from corridor.simulation.workshop import Workshop

STEPS_BETWEEN_PROGRESS = 200


class Mishaps(NamedTuple):
    teleports: int
    collisions: int
    not_inserted: int
    """The vehicles that were due, and still waited to enter at the end."""


class Scenario(NamedTuple):
    name: str
    """Begins the name of each of its files."""
    seed: int
    step_s: float
    end_s: float

    def write(self, workshop: Workshop, vehicles: Iterable[str], measurements: Iterable[str]) -> list[str]:
        """Write its files, and give the command that runs it. No vehicle jumps a jam, or is removed after a crash."""
        name = self.name
        write_xml(workshop.folder / f"{name}.add.xml", "additional", chain(type_elements(), measurements))
        write_xml(workshop.folder / f"{name}.rou.xml", "routes", vehicles)

        options: dict[str, str | float] = {
            "net-file": NETWORK_FILE,
            "additional-files": f"{name}.add.xml",
            "route-files": f"{name}.rou.xml",
            "statistic-output": f"{name}.statistics.xml",
            "seed": self.seed,
            "end": self.end_s,
            "step-length": self.step_s,
            "extrapolate-departpos": "true",
            "time-to-teleport": -1,
            "collision.action": "warn",
            "step-log.period": STEPS_BETWEEN_PROGRESS,
        }
        write_configuration(workshop.folder / f"{name}.sumocfg", options)
        return [workshop.installation.sumo, "-c", f"{name}.sumocfg"]

    def mishaps(self, folder: Path) -> Mishaps:
        """SUMO ends in good order even if it is interrupted, so the time that it reached is checked too."""
        path = folder / f"{self.name}.statistics.xml"
        attribute_of = {"performance": "end", "teleports": "total", "safety": "collisions", "vehicles": "waiting"}

        found = {each.tag: figure(each, attribute_of[each.tag]) for each in read_elements(path, *attribute_of)}
        if len(found) < len(attribute_of) or found["performance"] < self.end_s - self.step_s:
            raise unfinished(path)

        return Mishaps(int(found["teleports"]), int(found["safety"]), int(found["vehicles"]))


def sumo_version(workshop: Workshop) -> str:
    """As netconvert has written it at the head of the network."""
    with (workshop.folder / NETWORK_FILE).open(encoding="utf-8", errors="replace") as file:
        head = file.readline() + file.readline() + file.readline() + file.readline()

    version = re.search(r"netconvert (?:Version )?(\S+)", head)
    return version[1] if version else "of an unknown version"
