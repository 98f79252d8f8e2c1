"""Plain loops that run as Python on small jobs and are compiled by numba for large ones.

Loading numba takes half a second, and compiling a loop for the first time several more. One interchange is done
sooner than that in plain Python. The code is the same either way, and so is the result.
"""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Generic, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

MOST_STEPS_IN_PYTHON = 50_000
"""A job with more steps than this is compiled at once."""

MOST_SECONDS_IN_PYTHON = 0.5
"""Once small jobs have taken this long in all, numba is worth its start."""


class Loop(Generic[Arguments, Outcome]):
    """A function written in the part of Python that numba compiles.

    `helpers` are the functions that it calls. They must stand in the same file, since numba watches only that file to
    know when to compile again.
    """

    def __init__(self, function: Callable[Arguments, Outcome], helpers: Sequence[Callable[..., object]] = ()) -> None:
        self._function = function
        self._helpers = helpers
        self._compiled: Callable[Arguments, Outcome] | None = None
        self._seconds_in_python = 0.0
        self._lock = threading.Lock()

    def for_job(self, steps: int) -> Callable[Arguments, Outcome]:
        """The quicker form of the function, for a job of about so many steps."""
        is_small = steps <= MOST_STEPS_IN_PYTHON and self._seconds_in_python <= MOST_SECONDS_IN_PYTHON
        if is_small and self._compiled is None:
            return self._run_in_python

        with self._lock:
            if self._compiled is None:
                self._compiled = self._compile()

        return self._compiled

    def _run_in_python(self, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        start = time.perf_counter()
        outcome = self._function(*arguments, **keywords)
        self._seconds_in_python += time.perf_counter() - start
        return outcome

    def _compile(self) -> Callable[Arguments, Outcome]:
        import numba
        from numba.extending import register_jitable

        for helper in self._helpers:
            register_jitable(inline="always")(helper)

        try:
            # The machine code is kept beside the package or, if that is read-only, in the user's cache folder.
            compiled = numba.njit(nogil=True, cache=True)(self._function)
        except RuntimeError:
            # Neither can be written, so it is compiled in each run.
            compiled = numba.njit(nogil=True)(self._function)

        return cast(Callable[Arguments, Outcome], compiled)
