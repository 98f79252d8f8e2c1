"""From a study of counts and speeds to what a fit starts from."""

from dataclasses import replace

import numpy as np

from corridor.arrays import Mask, any_in_row, is_stated, safe_divide
from corridor.demand.counts.from_counts import FromCounts
from corridor.design.fit.balancing import RampsByShare
from corridor.design.fit.observed import Observed, with_segments_beyond
from corridor.design.fit.road import with_cells
from corridor.measured.flows import ALL_PERIODS, measured_loss, with_volumes
from corridor.measured.storage import balance_with_storage
from corridor.network.model import Network, with_note
from corridor.queues.timeline import Timeline
from corridor.result.measured_study import MeasuredStudy

NOT_COUNTED = "no count bears on it, so its fitted demand is a guess"
ESTIMATED = "its fitted demand rests on a flow that the counts do not determine"


def observe(study: MeasuredStudy, counted: FromCounts) -> Observed:
    """A speed holds for 2 km beyond the outermost detectors too, since a queue does not end where they do."""
    periods = study.periods
    field = study.speeds.field(ALL_PERIODS, is_extended=True)
    flows = counted.flows(ALL_PERIODS)

    balancer = RampsByShare(counted.arcs, counted.placed.arc, counted.flow_on_arcs)
    lost = measured_loss(study.method, flows, field)
    balanced = balance_with_storage(counted.arcs, counted.placed, balancer, flows.volume, lost, Timeline(periods))

    has_a_speed = is_stated(field.speed_kmh)
    heads = study.measured_heads
    observed = Observed(
        net=_with_notes(study.net, counted, flows.is_unrated),
        periods=periods,
        flows=replace(with_volumes(study.net, flows, balanced.flowed), is_unrated=None),
        gain_vph=balanced.gain_vph,
        speed_kmh=field.speed_kmh,
        free_kmh=safe_divide(np.nansum(field.free_kmh, axis=1), has_a_speed.sum(axis=1), if_empty=np.nan),
        is_a_station=has_a_speed & ~field.is_estimated,
        is_slow=field.is_slow,
        delayed=balanced.delayed,
        heads_a_queue=heads.is_active(np.arange(len(periods))),
        is_added=np.zeros(len(study.net), bool),
        has_counted_trucks=bool(is_stated(counted.placed.heavy_share).any()),
    )
    return with_segments_beyond(observed, heads.is_beyond_the_edge)


def _with_notes(net: Network, counted: FromCounts, is_unrated: Mask | None) -> Network:
    """A replay knows nothing of the counts, so the table must say what they left open."""
    notes = with_note(net.texts("notes"), counted.is_estimated(ALL_PERIODS).mean(axis=1) > 0.5, ESTIMATED)
    if is_unrated is not None:
        notes = with_note(notes, any_in_row(is_unrated), NOT_COUNTED)

    return with_cells(net, notes=notes)
