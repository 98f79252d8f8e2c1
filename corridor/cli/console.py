"""Standard error: warnings, progress and the names of the files written."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

QUIET_SECONDS = 1.0


def tell(text: str) -> None:
    print(text, file=sys.stderr)


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        tell(f"warning: {text}")


@contextmanager
def progress(at_once: bool = False) -> Iterator[Any]:
    """A bar on a terminal, and plain lines elsewhere. Work that is over within a second shows nothing."""
    start, bar, steps = time.monotonic(), None, dict[str, int]()

    def report(task: str, done: float) -> None:
        nonlocal bar
        if not at_once and time.monotonic() - start < QUIET_SECONDS:
            return
        if not sys.stderr.isatty():
            if steps.get(task) != int(done * 4):
                steps[task] = int(done * 4)
                tell(f"{task} ..." + f" {done:.0%}" * (done > 0))
            return
        if bar is None:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.start()
        if task not in steps:
            steps[task] = 0
            for old in bar.task_ids:
                bar.remove_task(old)
            bar.add_task(task, total=None)
        if done:
            bar.update(bar.task_ids[0], completed=done, total=1)

    try:
        yield report
    finally:
        if bar is not None:
            bar.stop()
