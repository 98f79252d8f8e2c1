"""Readable ids that follow from the roads alone, so that a second import gives the same ones."""

import re
import unicodedata
from collections import Counter, deque
from itertools import pairwise

from corridor.network.segmenter.model import SAME_PLACE_M, Junction, Road, Section
from corridor.read.roads.links import Link

MOST_LETTERS = 16
"""Of a road's ref or name in an id."""


def _main_ref(links: list[Link]) -> str:
    """The ref that covers more of these links than any other, such as "A 2"."""
    return _longest(_metres_by_label(links, [link.ref for link in links]))


def _main_name(links: list[Link]) -> str:
    """The name that covers over half of these links. A bridge or a tunnel does not name the whole."""
    metres_by_name = _metres_by_label(links, [link.name for link in links])
    name = _longest(metres_by_name)
    return name if metres_by_name[name] > sum(link.length_m for link in links) / 2 else ""


def _metres_by_label(links: list[Link], labels: list[str]) -> Counter[str]:
    """Of several labels on one link, as in "A 7;E 45", the first counts."""
    metres: Counter[str] = Counter()
    for link, label in zip(links, labels, strict=True):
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

    def unique(self, stem: str) -> str:
        """A2-E, A2-E.2 and so on."""
        number = self.next_number(stem)
        return stem if number == 1 else f"{stem}.{number}"

    def next_number(self, stem: str) -> int:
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
        _name_mainline(mainline, names)
    for mainline in mainlines:
        _name_sections(mainline, names)

    # A connector is named after the road that it leaves, so all exits are followed before any on-ramp.
    mainline_of = {mainline: mainline for mainline in mainlines}
    stem_of: dict[Road, str] = {}
    _name_ramps(mainline_of, stem_of, names, with_on_ramps=False)
    _name_ramps(mainline_of, stem_of, names, with_on_ramps=True)

    families: dict[Road, list[Road]] = {mainline: [] for mainline in mainlines}
    for road, mainline in mainline_of.items():
        families[mainline].append(road)

    reading_order = []
    for family in families.values():
        reading_order += family

    for road in roads:
        if road not in mainline_of:
            _name_ramp(road, f"ramp{names.next_number('ramp')}")
            reading_order.append(road)

    return reading_order


def _name_mainline(mainline: Road, names: Names) -> None:
    links = [link for link in mainline.links if link.is_selected] or mainline.links
    ref = _main_ref(links)

    mainline.name = names.unique(_with_heading(ref or _main_name(links), mainline))
    mainline.sections = [Section(mainline.name, ref=ref)]


def _with_heading(label: str, mainline: Road) -> str:
    letters_and_digits = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label))
    stem = letters_and_digits[:MOST_LETTERS] or "road"
    return f"{stem}-{mainline.heading}" if mainline.heading else stem


def _name_sections(mainline: Road, names: Names) -> None:
    """A part of the road that has another number, from a fork on or up to one, is named after that."""
    (whole,) = mainline.sections
    name_of_ref = {whole.ref: whole.name}

    mainline.sections = []
    for first, last in pairwise([None, *_changes_of_number(mainline), None]):
        links = mainline.links[first.node if first else 0 : last.node if last else mainline.last_node]
        with_own_ref_m = sum(link.length_m for link in links if whole.ref in link.refs or not link.refs)
        keeps_its_ref = with_own_ref_m > sum(link.length_m for link in links) / 2 or first is last

        ref = whole.ref if keeps_its_ref else _main_ref(links)
        if ref not in name_of_ref:
            name_of_ref[ref] = names.unique(_with_heading(ref, mainline))

        mainline.sections.append(Section(name_of_ref[ref], first.at_m if first else 0.0, ref))


def _changes_of_number(road: Road) -> list[Junction]:
    """The junctions at which a road's number leaves by the exit, or its new number comes by the on-ramp."""
    changes = {}
    for junction in road.junctions:
        before = road.links[junction.link_before]
        after = road.links[junction.link_after]
        if not (before.is_selected and after.is_selected and before.is_mainline and after.is_mainline):
            continue

        changed_refs = after.refs - before.refs if junction.is_merge else before.refs - after.refs
        if before.refs and after.refs and changed_refs & junction.ramp_link.refs:
            changes[junction.node] = junction

    return list(changes.values())


def _name_ramps(mainline_of: dict[Road, Road], stem_of: dict[Road, str], names: Names, with_on_ramps: bool) -> None:
    """Name the ramps of the roads in `mainline_of`, then the ramps of those, and so on. Each is added to it.

    `stem_of` holds the name of the mainline that each ramp is named after.
    """
    waiting = deque(mainline_of)
    while waiting:
        road = waiting.popleft()

        for junction in road.junctions:
            ramp = junction.ramp
            if ramp in mainline_of or (junction.is_merge and not with_on_ramps):
                continue

            # An exit belongs to the road before its node, and an on-ramp to the road after it.
            beside_m = junction.at_m if junction.is_merge else junction.at_m - SAME_PLACE_M
            stem_of[ramp] = stem_of.get(road) or road.section_at(beside_m).name
            mainline_of[ramp] = mainline_of[road]

            role = _role_of_ramp(junction)
            number = names.next_number(f"{mainline_of[road].name}-{role}")
            _name_ramp(ramp, f"{stem_of[ramp]}-{role}{number}")
            waiting.append(ramp)


def _name_ramp(ramp: Road, name: str) -> None:
    ramp.name = name
    ramp.sections = [Section(name)]


def _role_of_ramp(junction: Junction) -> str:
    if junction.ramp.leaves and junction.ramp.joins:
        return "link"

    return "on" if junction.is_merge else "off"


# Segments


def name_segments(road: Road) -> None:
    """A2-E-in and A2-E-out where traffic enters and leaves the network, and A2-E-merge1 and the like between them.

    Release 0.1.0 knew only plain weaves, and cut any other as a merge and a diverge. So that its ids name the same
    junctions, such a weave leaves a merge's and a diverge's number unused, and is numbered after the plain ones.
    """
    if len(road.segments) == 1:
        road.segments[0].id = road.name
        return

    starts_at_entry = road.leaves is None and not road.is_ring
    ends_at_exit = road.joins is None and not road.is_ring

    count_of_kind: Counter[str] = Counter()
    last_weave_number = sum(junction.starts_plain_weave for junction in road.junctions)
    for segment in road.segments:
        name = road.section_at(segment.middle_m).name
        if starts_at_entry and segment is road.segments[0]:
            segment.id = f"{name}-in"
        elif ends_at_exit and segment is road.segments[-1]:
            segment.id = f"{name}-out"
        elif segment.merge and segment.merge.starts_weave and not segment.merge.starts_plain_weave:
            count_of_kind.update(["merge", "diverge"])
            last_weave_number += 1
            segment.id = f"{name}-weave{last_weave_number}"
        else:
            count_of_kind[segment.kind] += 1
            segment.id = f"{name}-{segment.kind}{count_of_kind[segment.kind]}"
