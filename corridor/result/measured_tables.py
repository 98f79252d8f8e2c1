"""What measured speeds add to the tables: the heads' columns, and where the manual and the road disagree."""

import numpy as np
import pandas as pd

from corridor.arrays import Cells, Floats, Ints, Mask, object_array, safe_divide, where_true
from corridor.methods.letters import UNRATED, E
from corridor.result.measured_study import MeasuredStudy
from corridor.schema import MINUTES_IN_AN_HOUR, MPH

WELL_BELOW_CAPACITY = 0.9

TOO_BAD = "F by the manual, but traffic ran fast"
BREAKS_DOWN_EARLY = "heads a queue well below the manual's capacity"
TOO_GOOD = "D or better by the manual, but traffic was slow"


def measured_head_columns(study: MeasuredStudy, causes: Ints) -> dict[str, Cells]:
    """Empty for a cause that heads no measured queue."""
    ids = study.net.ids
    figures = {name: np.full(len(causes), np.nan) for name in ("delay_h", "longest_queue_m", "days", "discharge_vph")}
    texts = {name: np.full(len(causes), None) for name in ("start", "end", "dates", "may_be")}

    for row, head in enumerate(causes.tolist()):
        if head not in study.jams:
            continue

        jams = study.jams[head]
        figures["delay_h"][row] = jams.total_delay_h
        figures["longest_queue_m"][row] = jams.queue_m.max()
        figures["days"][row] = max(len(jams.dates), 1)
        figures["discharge_vph"][row] = jams.mean_discharge

        texts["start"][row], texts["end"][row] = jams.usual_times()
        texts["dates"][row] = "; ".join(jams.dates) or None
        texts["may_be"][row] = "; ".join(ids[study.measured_heads.stretch.get(head, [])]) or None

    return {**figures, **texts, "beyond_edge": study.measured_heads.is_beyond_the_edge[causes]}


def disagreements(study: MeasuredStudy, in_mph: bool) -> pd.DataFrame:
    """A row for each segment and kind of disagreement, with its hours and the means over them."""
    is_rated = study.los_isolated != UNRATED
    is_active = study.measured_heads.is_active(np.arange(len(study.periods)))
    is_active[study.measured_heads.is_beyond_the_edge] = False

    kinds = {
        TOO_BAD: study.ran_fast,
        BREAKS_DOWN_EARLY: is_active & is_rated & (study.x_isolated < WELL_BELOW_CAPACITY),
        TOO_GOOD: study.is_slow & is_rated & (study.los_isolated < E),
    }

    speed = np.hstack([study.speeds.field(block).speed_kmh for block in study.blocks()])
    speed_column = "measured_mph" if in_mph else "measured_kmh"

    parts = []
    for finding, holds in kinds.items():
        minutes = study.periods.minutes_in(holds, slice(None))
        segments = sorted(where_true(minutes), key=lambda segment: -minutes[segment])
        columns = {
            "id": study.net.ids[segments],
            "finding": object_array(finding for _ in segments),
            "hours": minutes[segments] / MINUTES_IN_AN_HOUR,
            "first_period": study.periods.labels[holds[segments].argmax(axis=1)],
            "x_isolated": _mean_where(study.x_isolated[segments], holds[segments]),
            speed_column: _mean_where(speed[segments], holds[segments]) / (MPH if in_mph else 1),
        }
        parts.append(columns)

    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _mean_where(figures: Floats, holds: Mask) -> Floats:
    is_counted = holds & ~np.isnan(figures)
    return safe_divide(np.where(is_counted, figures, 0).sum(axis=1), is_counted.sum(axis=1), if_empty=np.nan)
