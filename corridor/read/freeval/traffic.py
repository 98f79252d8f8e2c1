"""The file's flows and heavy shares.

The file gives each segment a heavy share of its own, whereas here heavy vehicles are carried along the road. So each
ramp gets the share that leads to the file's. Where no ramp can do that, the carried share stands, and that is said.
"""

from dataclasses import dataclass

import numpy as np

from corridor.arrays import Floats, safe_divide
from corridor.read.freeval.blocks import Blocks
from corridor.read.freeval.lane_groups import LaneGroup
from corridor.read.freeval.tables import Tables

SAME_FLOW_VPH = 0.5
SAME_PCT = 0.05
"""Figures that differ by less are taken for the same, but rounded."""
NOISE = 1e-9

UNEQUAL_EXCHANGE = "the two groups disagree on the flows between them, and those of the general lanes are taken"
SHARE_NOT_CARRIED = (
    "the file's heavy share cannot come about by the ramps' traffic, so the share that is carried there is taken"
)


@dataclass(frozen=True)
class Stream:
    """By periods."""

    volume: Floats
    heavy_pct: Floats

    def joined_by(self, volume: Floats, heavy_pct: Floats) -> "Stream":
        """A negative volume leaves."""
        total = self.volume + volume
        change = safe_divide(volume * (heavy_pct - self.heavy_pct), np.where(total > NOISE, total, 0))
        return Stream(total, self.heavy_pct + change)

    def share_that_leads_to(self, wanted_pct: Floats, volume: Floats) -> Floats:
        """The heavy share of a ramp with this volume, negative for an exit, that comes nearest to doing so."""
        change = (wanted_pct - self.heavy_pct) * (self.volume + volume) * np.sign(volume)
        return np.clip(self.heavy_pct + safe_divide(change, np.abs(volume)), 0, 100)


def put_traffic(blocks: Blocks, general: LaneGroup, managed: LaneGroup | None, tables: Tables) -> None:
    in_general_lanes = _enter(general, tables)
    in_managed_lanes = _enter(managed, tables) if managed else None

    for segment in range(blocks.segment_count):
        if managed and in_managed_lanes and general.is_opening[segment]:
            _check_opening(blocks, general, managed, segment, in_managed_lanes, tables)
            in_general_lanes, in_managed_lanes = _through_opening(
                general, managed, segment, in_general_lanes, in_managed_lanes, tables
            )
            continue

        in_general_lanes = _through_segment(general, segment, in_general_lanes, tables)
        if managed and in_managed_lanes:
            in_managed_lanes = _through_segment(managed, segment, in_managed_lanes, tables)


def _enter(group: LaneGroup, tables: Tables) -> Stream:
    tables.put_series(group.ids[0], "volume", group.entering)
    tables.put_where_it_fits(group.ids[0], "heavy_pct", group.heavy_pct[0])
    return Stream(group.entering, group.heavy_pct[0])


def _through_segment(group: LaneGroup, segment: int, stream: Stream, tables: Tables) -> Stream:
    segment_id = group.ids[segment]

    if group.has_on_ramp[segment]:
        joining = group.joining[segment]
        ramp_pct = stream.share_that_leads_to(group.heavy_pct[segment], joining)
        tables.put_series(segment_id, "on_volume", joining)
        _put_ramp_share(segment_id, "on_heavy_pct", ramp_pct, stream, tables)
        stream = stream.joined_by(joining, ramp_pct)

    is_another_share = np.abs(stream.heavy_pct - group.heavy_pct[segment]) > SAME_PCT
    if (is_another_share & (stream.volume > NOISE)).any():
        tables.depart(segment_id, SHARE_NOT_CARRIED)

    if group.has_exit[segment]:
        leaving = group.leaving[segment]
        ramp_pct = stream.share_that_leads_to(_share_beyond_exit(group, segment, stream), -leaving)
        tables.put_series(segment_id, "off_volume", leaving)
        _put_ramp_share(segment_id, "off_heavy_pct", ramp_pct, stream, tables)
        stream = stream.joined_by(-leaving, ramp_pct)

    if group.is_weave[segment]:
        tables.put_series(segment_id, "ramp_to_ramp", group.ramp_to_ramp[segment])

    return stream


def _share_beyond_exit(group: LaneGroup, segment: int, stream: Stream) -> Floats:
    """That of the next segment. If that has an on-ramp, the exit does only what the on-ramp cannot."""
    following = segment + 1
    if following == len(group.ids):
        return stream.heavy_pct

    wanted_pct: Floats = group.heavy_pct[following]
    if not group.has_on_ramp[following]:
        return wanted_pct

    staying = Stream(stream.volume - group.leaving[segment], stream.heavy_pct)
    joining = group.joining[following]
    ramp_pct = staying.share_that_leads_to(wanted_pct, joining)
    return Stream(staying.volume + joining, wanted_pct).joined_by(-joining, ramp_pct).heavy_pct.clip(0, 100)


def _put_ramp_share(segment_id: str, column: str, ramp_pct: Floats, mainline: Stream, tables: Tables) -> None:
    if (np.abs(ramp_pct - mainline.heavy_pct) > NOISE).any():
        tables.put_where_it_fits(segment_id, column, ramp_pct)


def _check_opening(
    blocks: Blocks, general: LaneGroup, managed: LaneGroup, segment: int, in_managed_lanes: Stream, tables: Tables
) -> None:
    too_many = np.flatnonzero(general.joining[segment] > in_managed_lanes.volume + SAME_FLOW_VPH)
    if len(too_many):
        raise blocks.error(
            general.numbers.on_flow,
            f"at t={too_many[0] + 1}, more leave the managed lanes in segment {segment + 1} than arrive in them",
        )

    differences = [
        general.joining[segment] - managed.leaving[segment],
        general.leaving[segment] - managed.joining[segment],
    ]
    if np.abs(differences).max() > SAME_FLOW_VPH:
        tables.depart(general.ids[segment], UNEQUAL_EXCHANGE)


def _through_opening(
    general: LaneGroup,
    managed: LaneGroup,
    segment: int,
    in_general_lanes: Stream,
    in_managed_lanes: Stream,
    tables: Tables,
) -> tuple[Stream, Stream]:
    """The weave's exit is the managed lanes beyond it, and what stays in them goes from ramp to ramp."""
    opening = general.ids[segment]
    stays_managed = np.maximum(in_managed_lanes.volume - general.joining[segment], 0)
    both = in_general_lanes.joined_by(in_managed_lanes.volume, in_managed_lanes.heavy_pct)

    leaving = stays_managed + general.leaving[segment]
    most_pct = safe_divide(both.volume * both.heavy_pct, leaving, if_empty=100.0)
    leaving_pct = np.minimum(managed.heavy_pct[segment + 1], most_pct)

    tables.put_series(opening, "off_volume", leaving)
    tables.put_series(opening, "ramp_to_ramp", stays_managed)
    _put_ramp_share(opening, "off_heavy_pct", leaving_pct, both, tables)
    return both.joined_by(-leaving, leaving_pct), Stream(leaving, leaving_pct)
