"""Readable ids that follow from the roads alone, so that a second import gives the same ones."""

import re
import unicodedata
from collections import Counter, deque

from corridor.network.segmenter.pieces import Piece
from corridor.network.segmenter.roads import Road


def label(road: Road, field: str) -> str:
    """The ref or name that covers most of a road."""
    lengths: Counter[str] = Counter()
    for link in road.links:
        if text := getattr(link, field).split(";")[0].strip():
            lengths[text] += round(link.length_m)
    most = max(sorted(lengths), key=lengths.__getitem__, default="")
    return most if field == "ref" or lengths[most] > road.marks[-1] / 2 else ""


def name_roads(roads: list[Road]) -> list[Road]:
    """Mainlines by ref and heading (A2-E), ramps by their mainline (A2-E-off1). Returns them in reading order."""
    used: Counter[str] = Counter()
    family: dict[Road, Road] = {}

    def name(road: Road, stem: str, numbered: bool) -> None:
        used[stem.lower()] += 1
        count = used[stem.lower()]
        road.name = f"{stem}{count}" if numbered else stem if count == 1 else f"{stem}.{count}"

    mains = sorted(
        (road for road in roads if not road.is_ramp), key=lambda road: (-round(road.marks[-1]), road.links[0].source)
    )
    for road in mains:
        text = unicodedata.normalize("NFKC", label(road, "ref") or label(road, "name"))
        name(road, "-".join(filter(None, [re.sub(r"[\W_]", "", text)[:16] or "road", road.heading])), False)
        family[road] = road
    # A connector is named after the road that it leaves, so exits come first.
    for exits_only in (True, False):
        todo = deque(family)
        while todo:
            parent = todo.popleft()
            for event in parent.events:
                ramp = event.ramp
                if ramp not in family and not (exits_only and event.joins):
                    family[ramp] = family[parent]
                    role = "link" if ramp.leaves and ramp.joins else "on" if event.joins else "off"
                    name(ramp, f"{family[ramp].name}-{role}", True)
                    todo.append(ramp)
    for road in roads:
        if road not in family:
            name(road, "ramp", True)
            family[road] = road
    place = {road: k for k, road in enumerate(family)}
    return sorted(family, key=lambda road: (place[family[road]], place[road]))


def name_pieces(road: Road, pieces: list[Piece]) -> None:
    counts: Counter[str] = Counter()
    for piece in pieces:
        if len(pieces) == 1:
            piece.id = road.name
        elif piece is pieces[0] and not (road.leaves or road.ring):
            piece.id = f"{road.name}-in"
        elif piece is pieces[-1] and not (road.joins or road.ring):
            piece.id = f"{road.name}-out"
        else:
            counts[piece.kind] += 1
            piece.id = f"{road.name}-{piece.kind}{counts[piece.kind]}"
