"""With queues, a managed lane feels the density that drivers meet beside it, and not that of the demand."""

from dataclasses import replace
from typing import TYPE_CHECKING

from corridor.methods.base import Details, Section
from corridor.methods.hcm.managed_lanes import FRICTION, WORKSHEET_TITLE

if TYPE_CHECKING:
    from corridor.queues.speeds import Met


def with_friction(met: "Met") -> "Met":
    """Friction changes no capacity, and so no flow: only speeds and letters are worked out again."""
    if not met.method.net.is_managed.any() or met.density is None:
        return met

    flows = replace(met.flows, density_met=met.density.density_pcmiln)
    return replace(met, flows=flows, as_served=met.method.rate(flows))


def with_friction_explained(details: Details, as_served: Details) -> Details:
    """The note on friction follows the served flows, and a managed lane's worksheet shows its curve at those too."""
    if FRICTION not in as_served.notes:
        return details

    def worksheet(segment: int, column: int) -> list[Section]:
        sections = details.worksheet(segment, column)
        for section in as_served.worksheet(segment, column):
            if section.title == WORKSHEET_TITLE and section not in sections:
                sections.append(Section("Managed lane, at the served flows and beside the queue", section.lines))

        return sections

    return replace(details, notes=details.notes | {FRICTION: as_served.notes[FRICTION]}, worksheet=worksheet)
