"""Standard error: warnings, progress and the names of the files written."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

    from corridor.sources import Progress

QUIET_SECONDS = 1.0
"""Work that is over within this time shows no progress."""

LINES_FOR_A_TASK = 4


def tell(text: str) -> None:
    print(text, file=sys.stderr)


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        tell(f"warning: {text}")


class _ProgressDisplay:
    """A bar on a terminal, and plain lines elsewhere."""

    def __init__(self, quiet_seconds: float) -> None:
        self._quiet_until = time.monotonic() + quiet_seconds
        self._bar: Bar | None = None
        self._task = ""
        self._lines_printed: dict[str, int] = {}

    def show(self, task: str, share_done: float) -> None:
        if time.monotonic() < self._quiet_until:
            return

        if sys.stderr.isatty():
            self._show_bar(task, share_done)
        else:
            self._print_line(task, share_done)

    def _print_line(self, task: str, share_done: float) -> None:
        line = int(share_done * LINES_FOR_A_TASK)
        if self._lines_printed.get(task) != line:
            self._lines_printed[task] = line
            tell(f"{task} ... {share_done:.0%}" if share_done else f"{task} ...")

    def _show_bar(self, task: str, share_done: float) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress as Bar

            self._bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.start()

        if task != self._task:
            self._task = task
            for finished in self._bar.task_ids:
                self._bar.remove_task(finished)
            self._bar.add_task(task, total=None)

        if share_done:
            self._bar.update(self._bar.task_ids[0], completed=share_done, total=1)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def progress(at_once: bool = False) -> Iterator["Progress"]:
    display = _ProgressDisplay(0 if at_once else QUIET_SECONDS)
    try:
        yield display.show
    finally:
        display.close()
