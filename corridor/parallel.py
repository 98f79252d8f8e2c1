"""Splits the periods into blocks, and works on them with all the cores that the process may use."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

import numpy as np

if TYPE_CHECKING:
    from corridor.sources import Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CELLS_IN_A_BLOCK = 500_000
"""Segments times periods. Larger blocks take more memory; with smaller ones, threads mostly wait."""

NARROWEST_BLOCK = 96
"""With fewer periods in a block, the time goes into starting array operations and not into them."""

MOST_THREADS = 8
"""Each thread holds a block's arrays in memory, and more of them mostly wait for Python's interpreter."""

LARGE_ARRAY_BYTES = 31_000_000


def period_blocks(segment_count: int, period_count: int, narrowest: int = NARROWEST_BLOCK) -> list[slice]:
    """Blocks of about equal width that together cover the periods."""
    widest = max(narrowest, CELLS_IN_A_BLOCK // segment_count)
    block_count = math.ceil(period_count / widest)
    width = math.ceil(period_count / block_count)

    return [slice(start, min(start + width, period_count)) for start in range(0, period_count, width)]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))

    return os.cpu_count() or 1


def side_by_side(
    work: Callable[[Item], Outcome], items: Sequence[Item], progress: "Progress | None" = None, task: str = ""
) -> Iterator[Outcome]:
    """Do the work on each item, and give the outcomes in order. NumPy and numba let threads compute at once."""
    _keep_freed_memory()
    if len(items) <= 1:
        yield from map(work, items)
        return

    pool = ThreadPoolExecutor(min(usable_cores(), MOST_THREADS))
    try:
        for done, outcome in enumerate(pool.map(work, items), start=1):
            if progress:
                progress(task, done / len(items))
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)


def _keep_freed_memory() -> None:
    """Once glibc has seen an array this large freed, it keeps freed memory for the next one.

    Otherwise it hands it back to the system each time, and fetching it again takes half of the run.
    """
    np.empty(LARGE_ARRAY_BYTES, np.uint8)
