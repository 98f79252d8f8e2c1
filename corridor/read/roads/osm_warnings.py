"""What OpenStreetMap's tags leave out or leave unrated, counted for the warnings of an import."""

from collections import defaultdict
from dataclasses import dataclass, field

from corridor.errors import Log, counted, listing
from corridor.read.roads import osm_tags
from corridor.read.roads.osm_lanes import Tags


@dataclass
class TagReport:
    left_out: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The ids of the ways, by the reason."""
    unused: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The ids of the ways that have each such tag."""
    barriers: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The ids of the nodes, by the kind of barrier."""

    def count_unused_tags(self, way_id: str, tags: Tags) -> None:
        for key in osm_tags.unused_tags(tags):
            self.unused[key].add(way_id)

    def warn(self, source_name: str, log: Log) -> None:
        for reason, ways in sorted(self.left_out.items()):
            verb = "is" if len(ways) == 1 else "are"
            subject = counted(len(ways), "way")
            log.warn(f"{source_name}: {subject} {reason} {verb} left out ({listing(sorted(ways), 3)}).")

        for barrier, nodes in sorted(self.barriers.items()):
            log.warn(
                f"{source_name}: barrier={barrier} is not rated (node {listing(sorted(nodes), 3)}). "
                "Enter its capacity in the column capacity."
            )

        if self.unused:
            counts = ", ".join(f"{key} ({len(ways)})" for key, ways in sorted(self.unused.items()))
            log.warn(f"{source_name}: tags that may bear on capacity are not used on some ways: {counts}. See notes.")
