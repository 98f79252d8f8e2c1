"""Applies a GMNS folder's segments, lanes and allowed uses to its links.

A GMNS segment is a part of a link, between two distances from one of its nodes. What it states holds there instead of
the link's. Of two segments, the shorter prevails.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import isnan
from typing import NamedTuple

import numpy as np

from corridor import geo
from corridor.errors import Log, listing
from corridor.read.roads.gmns_folder import GmnsFolder, Row
from corridor.read.roads.gmns_lanes import LaneCount, LinkLanes, Use, Uses
from corridor.read.roads.link_columns import LINKS, LinkTable
from corridor.read.roads.link_figures import free_speed_mph, speed_unit
from corridor.read.roads.link_repeats import ids_of
from corridor.read.roads.links import Link
from corridor.read.tables.cells import key
from corridor.schema import LENGTH_UNITS, MPH, SPEED_UNITS

SAME_PLACE_M = 10.0
"""Ends of segments that lie nearer than this to each other, or to a node, are one place."""
OVERRUN_SHARE = 0.1
"""A segment may end this share of its link's length beyond it, as lengths are rounded. More gets a warning."""

STANDARD_LANE_M = 3.45
"""The methods take lanes to be about 3.5 m or 12 ft wide. A narrower one gets a warning."""


class Extent(NamedTuple):
    """Where a segment lies, from the start of a link in the direction of travel."""

    start_m: float
    end_m: float
    segment: Row


class LinkDetails:
    """What the other files say of each link."""

    def __init__(self, folder: GmnsFolder, link_table: LinkTable, log: Log) -> None:
        self.folder = folder
        self.link_table = link_table
        self.log = log

        self.segments_of_link = folder.rows_by("segment", "link_id", ("ref_node_id", "start_lr", "end_lr"))
        self.lanes_of_link = folder.rows_by("lane", "link_id", ("lane_num",))
        self.lanes_of_segment = folder.rows_by("segment_lane", "segment_id", ("lane_num",))
        self.uses = Uses(folder)

        ids = link_table.texts("link_id")
        self.from_node_of = dict(zip(ids, link_table.texts("from_node"), strict=True))
        allowed_uses = link_table.texts_under("allowed_uses")
        self.allowed_uses_of = {} if allowed_uses is None else dict(zip(ids, allowed_uses, strict=True))

        self.links_with: dict[str, list[str]] = defaultdict(list)
        """For each thing to warn of, the ids of its links."""

    def apply(self, links: list[Link]) -> list[Link]:
        """The links, cut where their segments start and end, and without the parts that no car may use."""
        self._warn_of_unknown_links("segment", self.segments_of_link)
        self._warn_of_unknown_links("lane", self.lanes_of_link)

        parts = []
        for link in links:
            parts += self._parts(link)

        for finding, ids in self.links_with.items():
            self.log.warn(f"{self.folder.path.resolve().name}, link {listing(dict.fromkeys(ids))}: {finding}.")

        if self.uses.unknown:
            self.log.warn(
                f"{self.folder.path.resolve().name}: the allowed uses {listing(sorted(self.uses.unknown))} are not "
                "known, and are taken as general traffic. Say what they are in use_group.csv, such as bus or hov."
            )

        self.log.check()
        return parts

    def _warn_of_unknown_links(self, table: str, rows_of_link: dict[str, list[Row]]) -> None:
        unknown = [link_id for link_id in rows_of_link if link_id not in self.from_node_of]
        if unknown:
            self.log.warn(f"{self.folder.name_of(table)}: link {listing(unknown)} is not in link.csv, so is not used.")

    def _found(self, link: Link, finding: str) -> None:
        self.links_with[finding].append(link.source_id)

    def _parts(self, link: Link) -> list[Link]:
        lane_rows = _rows_of(link, self.lanes_of_link)
        lanes = LinkLanes(link.lanes, lane_rows, self.uses)
        self._check_widths(link, lane_rows)

        extents = self._extents(link)
        parts = []
        for start_m, end_m in pairwise(_cuts_m(extents, link.length_m)):
            middle_m = (start_m + end_m) / 2
            segments = [extent.segment for extent in extents if extent.start_m <= middle_m <= extent.end_m]

            part = self._part(link, start_m, end_m) if extents else link
            for segment in segments:
                self._apply_figures(part, segment)

            if self._apply_uses_and_lanes(part, lanes, segments):
                parts.append(part)

        return parts

    # Where segments lie

    def _extents(self, link: Link) -> list[Extent]:
        """The longest first."""
        extents = []
        for segment in _rows_of(link, self.segments_of_link):
            if not self._can_be_placed(segment, link):
                continue

            metres = LENGTH_UNITS[self.folder.length_unit("short_length") or ""]
            start_m, end_m = sorted([segment.number("start_lr") * metres, segment.number("end_lr") * metres])
            if start_m >= link.length_m or end_m > link.length_m * (1 + OVERRUN_SHARE):
                self._found(link, "a segment runs beyond the link, and is used only on it. Check short_length's unit")

            if segment.text("ref_node_id") != link.from_node:
                start_m, end_m = link.length_m - end_m, link.length_m - start_m

            extents.append(Extent(start_m, end_m, segment))

        return sorted(extents, key=lambda extent: extent.start_m - extent.end_m)

    def _can_be_placed(self, segment: Row, link: Link) -> bool:
        place = f"{self.folder.name_of('segment')}, segment {segment.text('segment_id')} of link {link.source_id}"

        if self.folder.length_unit("short_length") is None:
            self.log.error(
                f"{self.folder.name_of('segment')}: start_lr and end_lr have no known unit. "
                "State it as short_length in config.csv: meter or foot."
            )
        elif segment.text("ref_node_id") not in (link.from_node, link.to_node):
            self.log.error(f"{place}: ref_node_id is no end of the link. Give {link.from_node} or {link.to_node}.")
        elif isnan(segment.number("start_lr") + segment.number("end_lr")):
            self.log.error(f"{place}: start_lr or end_lr is empty. Fill it in.")
        else:
            return True

        return False

    def _runs_backward(self, link: Link) -> bool:
        return bool(link.from_node != self.from_node_of[ids_of(link)[0]])

    def _part(self, link: Link, start_m: float, end_m: float) -> Link:
        part = replace(link, length_m=end_m - start_m, cells=dict(link.cells))
        if start_m > 0:
            part.from_node = self._node_at(link, start_m)
        if end_m < link.length_m:
            part.to_node = self._node_at(link, end_m)

        if link.xy is not None and link.length_m > 0:
            vertex_m = geo.distances(link.xy)
            drawn_per_m = vertex_m[-1] / link.length_m
            part.xy = geo.cut(link.xy, vertex_m, start_m * drawn_per_m, end_m * drawn_per_m)

        return part

    def _node_at(self, link: Link, distance_m: float) -> str:
        """Both directions of a two-way link share it."""
        if self._runs_backward(link):
            distance_m = link.length_m - distance_m

        return f"{link.source_id} at {distance_m:.1f} m"

    # What holds on them

    def _apply_uses_and_lanes(self, part: Link, lanes: LinkLanes, segments: list[Row]) -> bool:
        """Gives whether cars may use the part."""
        allowed_uses = self.allowed_uses_of.get(ids_of(part)[0], "")
        lane_rows = []
        for segment in segments:
            allowed_uses = segment.text("allowed_uses") or allowed_uses
            lane_rows += self.lanes_of_segment.get(segment.text("segment_id"), [])

        self._check_widths(part, lane_rows)
        use = self.uses.of("" if allowed_uses == "NaN" else allowed_uses)
        count = lanes.on_segments(segments, lane_rows) if segments else lanes.on_link()

        if count.general == 0 and count.reserved and lanes.has_managed_lane(lane_rows):
            use = min(use, Use.MANAGED)
            count = LaneCount(count.reserved)

        if use < Use.MANAGED or count.general == 0:
            self._found(part, "left out where no lane is open to cars")
            return False

        if use == Use.MANAGED:
            self._found(part, "only for HOV, toll or truck traffic, but rated as general lanes")
            part.add_note("only for HOV, toll or truck traffic, but rated as general lanes")

        if count.reserved:
            self._found(part, "bus and HOV lanes are not counted. Leave their traffic out of the volumes")
        elif not segments and part.lanes not in (None, count.general):
            self._found(part, "lane.csv has fewer general lanes than link.csv, and is followed")

        part.lanes = count.general
        part.set_lanes_aside(reserved=count.reserved)
        return True

    def _apply_figures(self, part: Link, segment: Row) -> None:
        part.add_note("as stated in segment.csv")

        grade_pct = segment.number("grade")
        if not isnan(grade_pct):
            part.cells["grade_pct"] = 0 - grade_pct if self._runs_backward(part) else grade_pct

        if segment.number("free_speed") > 0:
            self._apply_free_speed(part, segment.number("free_speed"))

        if segment.number("capacity") > 0 and self.link_table.is_chosen("lane_capacity"):
            part.lane_capacity = segment.number("capacity")
        elif segment.number("capacity") > 0:
            self._found(part, "the capacity in segment.csv is not used, unless link.csv's is, as lane_capacity")

        if key(segment.text("toll")).strip("0"):
            self._found(part, "the toll in segment.csv is not used")

    def _apply_free_speed(self, part: Link, free_speed: float) -> None:
        """It has the unit of link.csv's free_speed."""
        for name, header in self.link_table.options.columns.items():
            match = LINKS.match(name)
            if key(header) == "freespeed" and match and match.column.name == "ffs_mph" and match.unit:
                part.cells["ffs_mph"] = free_speed * SPEED_UNITS[match.unit] / MPH
                return

        if speed_unit(self.link_table) is None:
            self._found(part, "free_speed in segment.csv is not used. State its unit as speed in config.csv")
            return

        speed_mph = float(free_speed_mph(self.link_table, np.array([free_speed]), self.log)[0])
        if not isnan(speed_mph):
            part.cells["ffs_mph"] = speed_mph

    def _check_widths(self, link: Link, lane_rows: list[Row]) -> None:
        unit = self.folder.length_unit("short_length")

        for row in lane_rows:
            width = row.number("width")
            is_standard = unit is not None and width * LENGTH_UNITS[unit] >= STANDARD_LANE_M
            if width > 0 and not is_standard and self.uses.of(row.text("allowed_uses")) == Use.GENERAL:
                self._found(link, "the lanes' width is not used. Narrow lanes call for a lower ffs_mph or a caf")


def _rows_of(link: Link, rows_of_link: dict[str, list[Row]]) -> list[Row]:
    rows = []
    for link_id in ids_of(link):
        rows += rows_of_link.get(link_id, [])

    return rows


def _cuts_m(extents: list[Extent], length_m: float) -> list[float]:
    """The link's ends, and those of its segments between them."""
    ends_m = [extent.start_m for extent in extents] + [extent.end_m for extent in extents]

    cuts_m = [0.0]
    for end_m in sorted(ends_m):
        if cuts_m[-1] + SAME_PLACE_M <= end_m <= length_m - SAME_PLACE_M:
            cuts_m.append(end_m)

    return [*cuts_m, length_m]
