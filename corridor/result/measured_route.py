"""What measured speeds add to a route's summary: its travel time, and F wherever a part of it was slow."""

import numpy as np
import pandas as pd

from corridor.arrays import Ints, Notes, any_in_row, is_stated, safe_divide
from corridor.methods.base import as_column
from corridor.result.measured_study import MeasuredStudy
from corridor.schema import MINUTES_IN_AN_HOUR, MPH

BY_THE_FLOWS = ("speed_mph", "speed_kmh", "density_pcmiln", "density_pckmln", "travel_time_min")
"""The manual works these out from the flows. In a queue, that gives the speed of an empty road."""

SLOW = "F, as a part was measured to be slow"
IN_PART = "the measured time is of a part of the route"
NO_SPEED = "no speed is known"


def with_measured_speeds(table: pd.DataFrame, study: MeasuredStudy, path: Ints, in_mph: bool) -> pd.DataFrame:
    """The travel time is that at the period's speeds, over the segments whose speed is measured or interpolated."""
    speed_kmh = np.hstack([study.speeds.field(block).speed_kmh[path] for block in study.blocks()])
    length_m = study.net.length_m[path]
    has_a_speed = is_stated(speed_kmh)

    measured_m = length_m @ has_a_speed
    hours = np.where(measured_m > 0, np.nansum(as_column(length_m) / 1000 / speed_kmh, axis=0), np.nan)
    mean_kmh = safe_divide(measured_m / 1000, hours, if_empty=np.nan)

    is_slow = study.is_slow[path]
    has_a_queue = any_in_row(is_slow.T)
    slowest = study.net.ids[path[np.where(is_slow, speed_kmh, np.inf).argmin(axis=0)]]

    summary = table.drop(columns="notes", errors="ignore")
    summary["los"] = np.where(has_a_queue, "F", table["los"].to_numpy(object))
    summary["worst"] = np.where(has_a_queue, slowest, table["worst"].to_numpy(object))
    if not study.settings.queues:
        for name in summary.columns.intersection(list(BY_THE_FLOWS)):
            summary[name] = summary[name].mask(has_a_queue)

    summary["measured_travel_time_min"] = hours * MINUTES_IN_AN_HOUR
    summary["measured_mph" if in_mph else "measured_kmh"] = mean_kmh / (MPH if in_mph else 1)
    summary["measured_length_m"] = measured_m
    summary["slow_m"] = np.where(measured_m > 0, length_m @ is_slow, np.nan)

    notes = {SLOW: has_a_queue, IN_PART: (measured_m > 0) & ~has_a_speed.all(axis=0), NO_SPEED: measured_m == 0}
    notes_on_the_flows = [""] * len(table)
    if "notes" in table and study.has_volumes:
        notes_on_the_flows = table["notes"].fillna("").tolist()

    return summary.assign(notes=_note_texts(notes, notes_on_the_flows))


def _note_texts(notes: Notes, notes_on_the_flows: list[str]) -> list[str]:
    """For each period: the notes on its speeds, and then that on its flows."""
    texts = []
    for period, on_its_flows in enumerate(notes_on_the_flows):
        parts = [text for text, applies in notes.items() if applies[period]]
        if on_its_flows:
            parts.append(on_its_flows)
        texts.append("; ".join(parts))

    return texts
