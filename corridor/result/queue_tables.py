"""What queues over time add to the table of bottlenecks."""

import numpy as np

from corridor.arrays import Cells, Ints
from corridor.result.queue_study import QueueStudy


def head_columns(study: QueueStudy, causes: Ints) -> dict[str, Cells]:
    """`delay_h` is what all of a head's queues cost. The other columns speak of the costliest of them.

    `end` is empty if that one does not clear. A cause that heads no queue has no delay, and the rest empty.
    """
    start = np.full(len(causes), None)
    end = np.full(len(causes), None)
    longest_queue_m = np.full(len(causes), np.nan)
    blocks = np.full(len(causes), "", object)

    for row in np.flatnonzero(study.heads.is_head[causes]).tolist():
        head = int(causes[row])
        jam = study.heads.worst_jam(head)

        start[row] = study.timeline.moment(*jam.start)
        if jam.clears:
            end[row] = study.timeline.moment(*jam.end)
        longest_queue_m[row] = jam.longest_queue_m
        blocks[row] = "; ".join(
            study.net.ids[spillback.junction] for spillback in study.heads.extent(head, jam).spillbacks
        )

    return {
        "delay_h": study.heads.delay_h[causes],
        "start": start,
        "end": end,
        "longest_queue_m": longest_queue_m,
        "blocks": blocks,
    }
