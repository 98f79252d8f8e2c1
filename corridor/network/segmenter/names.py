"""Readable ids that follow from the roads alone, so that a second import gives the same ones."""

import re
import unicodedata
from collections import Counter, deque

from corridor.network.segmenter.model import Junction, Road

MOST_LETTERS = 16
"""Of a road's ref or name in an id."""


def main_ref(road: Road) -> str:
    """The ref that covers more of a road than any other, such as "A 2"."""
    metres_by_ref = _metres_by_label(road, [link.ref for link in road.links])
    return _longest(metres_by_ref)


def main_name(road: Road) -> str:
    """The name that covers over half of a road. A bridge or a tunnel does not name the whole."""
    metres_by_name = _metres_by_label(road, [link.name for link in road.links])
    name = _longest(metres_by_name)
    return name if metres_by_name[name] > road.length_m / 2 else ""


def _metres_by_label(road: Road, labels: list[str]) -> Counter[str]:
    """Of several labels on one link, as in "A 7;E 45", the first counts."""
    metres: Counter[str] = Counter()
    for link, label in zip(road.links, labels, strict=True):
        first_label = label.split(";")[0].strip()
        if first_label:
            metres[first_label] += round(link.length_m)

    return metres


def _longest(metres_by_label: Counter[str]) -> str:
    """Of equally long labels, the first in the alphabet."""
    return max(sorted(metres_by_label), key=lambda label: metres_by_label[label], default="")


# Roads


class Names:
    """Hands out names that differ in more than their letter case."""

    def __init__(self) -> None:
        self.uses: Counter[str] = Counter()

    def numbered(self, stem: str) -> str:
        """A2-E-on1, A2-E-on2 and so on."""
        return f"{stem}{self._next_number(stem)}"

    def unique(self, stem: str) -> str:
        """A2-E, A2-E.2 and so on."""
        number = self._next_number(stem)
        return stem if number == 1 else f"{stem}.{number}"

    def _next_number(self, stem: str) -> int:
        self.uses[stem.lower()] += 1
        return self.uses[stem.lower()]


def name_roads(roads: list[Road]) -> list[Road]:
    """Name mainlines by their ref and heading (A2-E), and ramps after their mainline (A2-E-off1).

    Returns the roads in reading order: the longest mainline, then its ramps, then the next mainline.
    """
    names = Names()

    mainlines = [road for road in roads if not road.is_ramp]
    mainlines.sort(key=lambda road: (-round(road.length_m), road.links[0].source_id))
    for mainline in mainlines:
        mainline.name = names.unique(_ref_and_heading(mainline))

    # A connector is named after the road that it leaves, so all exits are followed before any on-ramp.
    mainline_of = {mainline: mainline for mainline in mainlines}
    _name_ramps(mainline_of, names, with_on_ramps=False)
    _name_ramps(mainline_of, names, with_on_ramps=True)

    families: dict[Road, list[Road]] = {mainline: [] for mainline in mainlines}
    for road, mainline in mainline_of.items():
        families[mainline].append(road)

    reading_order = []
    for family in families.values():
        reading_order += family

    for road in roads:
        if road not in mainline_of:
            road.name = names.numbered("ramp")
            reading_order.append(road)

    return reading_order


def _ref_and_heading(mainline: Road) -> str:
    label = unicodedata.normalize("NFKC", main_ref(mainline) or main_name(mainline))
    letters_and_digits = re.sub(r"[\W_]", "", label)
    stem = letters_and_digits[:MOST_LETTERS] or "road"

    return f"{stem}-{mainline.heading}" if mainline.heading else stem


def _name_ramps(mainline_of: dict[Road, Road], names: Names, with_on_ramps: bool) -> None:
    """Name the ramps of the roads in `mainline_of`, then the ramps of those, and so on. Each is added to it."""
    waiting = deque(mainline_of)
    while waiting:
        road = waiting.popleft()
        mainline = mainline_of[road]

        for junction in road.junctions:
            ramp = junction.ramp
            if ramp in mainline_of or (junction.is_merge and not with_on_ramps):
                continue

            ramp.name = names.numbered(f"{mainline.name}-{_role_of_ramp(junction)}")
            mainline_of[ramp] = mainline
            waiting.append(ramp)


def _role_of_ramp(junction: Junction) -> str:
    if junction.ramp.leaves and junction.ramp.joins:
        return "link"

    return "on" if junction.is_merge else "off"


# Segments


def name_segments(road: Road) -> None:
    """A2-E-in and A2-E-out where traffic enters and leaves the network, and A2-E-merge1 and the like between them."""
    if len(road.segments) == 1:
        road.segments[0].id = road.name
        return

    starts_at_entry = road.leaves is None and not road.is_ring
    ends_at_exit = road.joins is None and not road.is_ring

    count_of_kind: Counter[str] = Counter()
    for segment in road.segments:
        if starts_at_entry and segment is road.segments[0]:
            segment.id = f"{road.name}-in"
        elif ends_at_exit and segment is road.segments[-1]:
            segment.id = f"{road.name}-out"
        else:
            count_of_kind[segment.kind] += 1
            segment.id = f"{road.name}-{segment.kind}{count_of_kind[segment.kind]}"
