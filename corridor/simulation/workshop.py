"""Runs SUMO's programs side by side in a temporary folder. However the work ends, no process and no file is left."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import TypeAlias, TypeVar

from corridor.errors import CorridorError
from corridor.parallel import usable_cores
from corridor.simulation.installation import Installation
from corridor.sources import Progress

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

Process: TypeAlias = "subprocess.Popen[str]"
Tell = Callable[[float], None]
"""Takes how far a piece of work has come."""

PROGRESS_EVERY_S = 0.2
LAST_LINES_SHOWN = 6

STEP_LINE = re.compile(r"Step #(\d+(?:\.\d+)?)")
"""SUMO prints the time that it has reached like this."""

STATUS_AFTER_A_SIGNAL = 128
"""A shell adds the signal's number to this."""


class Stopped(Exception):
    """Ends a job because another one has failed, or because the user has interrupted."""


class Workshop:
    def __init__(self, installation: Installation, folder: Path) -> None:
        self.installation = installation
        self.folder = folder
        self._processes: list[Process] = []
        self._lock = threading.Lock()
        self._is_stopped = False

    def run(self, command: list[str], tell_time: Tell | None = None) -> None:
        self.finish(self.start(command), command, tell_time)

    def start(self, command: list[str]) -> Process:
        """In a process group of its own, since the program may be a script that starts the real one."""
        with self._lock:
            self.check_not_stopped()
            try:
                process = subprocess.Popen(
                    command,
                    cwd=self.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    encoding="utf-8",
                    errors="replace",
                    start_new_session=True,
                )
            except OSError as error:
                raise CorridorError(f"{command[0]} cannot be started ({error.strerror}). Install SUMO anew.") from None

            self._processes.append(process)
            return process

    def finish(self, process: Process, command: list[str], tell_time: Tell | None = None) -> None:
        """Wait for its end. Raises CorridorError, with the program's own words, if it fails."""
        assert process.stdout is not None, "it was started with a pipe"

        last_lines: deque[str] = deque(maxlen=LAST_LINES_SHOWN)
        with process.stdout:
            for line in process.stdout:
                step = STEP_LINE.match(line)
                if step and tell_time:
                    tell_time(float(step[1]))
                elif line.strip() and not step:
                    last_lines.append(line.strip())

        status = process.wait()
        self.check_not_stopped()

        if status != 0:
            said = " ".join(last_lines)
            raise CorridorError(
                f"SUMO failed, and there is no result: {command[0]} ended with status {status}. "
                f"It said: {said or 'nothing'}"
            )

    def check_not_stopped(self) -> None:
        if self._is_stopped:
            raise Stopped

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True

        for process in self._processes:
            self.end(process)

    def end(self, process: Process) -> None:
        if process.returncode is None:
            _kill(process)
            process.wait()

    def side_by_side(
        self, work: Callable[[Job, Tell], Outcome], jobs: Sequence[Job], progress: Progress | None, task: str
    ) -> list[Outcome]:
        """One job to a core. Each tells the share of it that is done. The first failure stops them all."""
        shares_done = [0.0] * len(jobs)

        def do(number: int) -> Outcome:
            def tell(share: float) -> None:
                shares_done[number] = share

            outcome = work(jobs[number], tell)
            tell(1.0)
            return outcome

        pool = ThreadPoolExecutor(usable_cores())
        try:
            futures = [pool.submit(do, number) for number in range(len(jobs))]
            pending = set(futures)
            while pending:
                done, pending = wait(pending, PROGRESS_EVERY_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if progress:
                    progress(task, sum(shares_done) / len(jobs))

            return [future.result() for future in futures]
        except BaseException:
            self.stop()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


def _kill(process: Process) -> None:
    with suppress(ProcessLookupError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def open_workshop(installation: Installation) -> Iterator[Workshop]:
    with _ending_in_order(), tempfile.TemporaryDirectory(prefix="corridor-sumo-") as folder:
        workshop = Workshop(installation, Path(folder))
        try:
            yield workshop
        except OSError as error:
            raise CorridorError(
                f"SUMO's files in {folder} cannot be written or read ({error.strerror or error}). "
                "Make room there, or set TMPDIR to another folder."
            ) from None
        finally:
            workshop.stop()


@contextmanager
def _ending_in_order() -> Iterator[None]:
    """Python tidies up after Ctrl-C, but not when it is told to end or its terminal closes. This makes it do so."""

    def leave(number: int, frame: FrameType | None) -> None:
        raise SystemExit(STATUS_AFTER_A_SIGNAL + number)

    caught = []
    if threading.current_thread() is threading.main_thread():
        for ending in signal.Signals:
            if ending.name in ("SIGTERM", "SIGHUP") and signal.getsignal(ending) == signal.SIG_DFL:
                signal.signal(ending, leave)
                caught.append(ending)

    try:
        yield
    finally:
        for ending in caught:
            signal.signal(ending, signal.SIG_DFL)
