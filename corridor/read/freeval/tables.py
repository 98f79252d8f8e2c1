"""The segment table and the demand by period that the file is written into."""

from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from corridor.arrays import Floats
from corridor.errors import Log, listing
from corridor.read.freeval.blocks import PERIOD_MINUTES, Blocks

ANY_DAY = date(2014, 1, 1)
"""FREEVAL's own default."""

DIGITS = 9
"""4505 times 1.11 is then written as 5000.55."""


class Tables:
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self.rows: dict[str, dict[str, object]] = {}
        self._series: dict[str, Floats] = {}
        self._departures: dict[str, list[str]] = {}

    def put(self, segment_id: str, **cells: object) -> None:
        self.rows.setdefault(segment_id, {"id": segment_id}).update(cells)

    def put_series(self, segment_id: str, column: str, figures: Floats) -> None:
        self._series[f"{segment_id}:{column}"] = figures.round(DIGITS)

    def put_where_it_fits(self, segment_id: str, column: str, figures: Floats, usual: float = np.nan) -> None:
        """What is the same in all periods goes into the segment table, and so also holds with another demand."""
        figures = figures.round(DIGITS)
        if np.isnan(figures).all() or (figures == usual).all():
            return

        if (figures == figures[0]).all():
            self.put(segment_id, **{column: float(figures[0])})
        else:
            self.put_series(segment_id, column, figures)

    def remove(self, segment_id: str) -> None:
        del self.rows[segment_id]
        self._series = {
            header: figures for header, figures in self._series.items() if header.split(":")[0] != segment_id
        }
        for segment_ids in self._departures.values():
            if segment_id in segment_ids:
                segment_ids.remove(segment_id)

    def depart(self, segment_id: str, how: str) -> None:
        """Where the segment is not taken as the file has it. That becomes its note, and a warning."""
        segment_ids = self._departures.setdefault(how, [])
        if segment_id not in segment_ids:
            segment_ids.append(segment_id)

    def warn_of_departures(self, log: Log) -> None:
        for how, segment_ids in self._departures.items():
            if segment_ids:
                log.warn(f"{self._blocks.name}, {listing(segment_ids)}: {how}.")

    def segments(self) -> pd.DataFrame:
        rows = []
        for segment_id, row in self.rows.items():
            notes = [how for how, segment_ids in self._departures.items() if segment_id in segment_ids]
            rows.append(row | {"notes": "; ".join(notes)} if notes else row)

        return pd.DataFrame(rows)

    def demand(self) -> pd.DataFrame:
        demand = pd.DataFrame({"period": _period_names(self._blocks), **self._series})
        demand.attrs["corridor_source"] = self._blocks.name
        return demand


def _period_names(blocks: Blocks) -> list[str]:
    """Bare times, where they say enough: they give no length to a single period, and no start to a whole day."""
    length = timedelta(minutes=PERIOD_MINUTES)
    first = datetime.combine(blocks.date_of_the_counts() or ANY_DAY, time()) + timedelta(minutes=blocks.start_minute)
    starts = [first + period * length for period in range(blocks.period_count)]

    if len(starts) == 1:
        return [f"{first:%H:%M}-{first + length:%H:%M}"]
    if len(starts) * length == timedelta(days=1) and first.time() != time():
        return [f"{start:%Y-%m-%d %H:%M}" for start in starts]

    return [f"{start:%H:%M}" for start in starts]
