"""Plain loops that run as Python on small jobs and are compiled by numba for large ones.

Loading numba takes half a second, and compiling a loop for the first time several more. One interchange is done
sooner than that in plain Python. The code is the same either way, and so is the result.
"""

import threading
import time
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

MOST_STEPS_IN_PYTHON = 50_000
"""A job with more steps than this is compiled at once."""

MOST_SECONDS_IN_PYTHON = 0.5
"""Once small jobs have taken this long in all, numba is worth its start."""


class Loop(Generic[Arguments, Outcome]):
    """A function written in the part of Python that numba compiles. `helpers` are the functions that it calls.

    One that makes no arrays can do without numba's counting of references, which is slow in small functions.
    """

    is_numba_loaded = False

    def __init__(
        self,
        function: Callable[Arguments, Outcome],
        helpers: Sequence[Callable[..., object]] = (),
        makes_arrays: bool = True,
    ) -> None:
        self._function = function
        self._helpers = helpers
        self._makes_arrays = makes_arrays
        self._compiled: Callable[Arguments, Outcome] | None = None
        self._seconds_in_python = 0.0
        self._lock = threading.Lock()

    def for_job(self, steps: int) -> Callable[Arguments, Outcome]:
        """The quicker form of the function, for a job of about so many steps."""
        is_small = steps <= MOST_STEPS_IN_PYTHON and self._seconds_in_python <= MOST_SECONDS_IN_PYTHON
        if is_small and not Loop.is_numba_loaded:
            return self._run_in_python

        return self.compiled()

    @property
    def has_run_compiled(self) -> bool:
        """If not, the first call loads the machine code, or makes it."""
        return bool(getattr(self._compiled, "signatures", None))

    def compiled(self) -> Callable[Arguments, Outcome]:
        with self._lock:
            if self._compiled is None:
                self._compiled = self._compile()
                Loop.is_numba_loaded = True

        return self._compiled

    def _run_in_python(self, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        start = time.perf_counter()
        outcome = self._function(*arguments, **keywords)
        self._seconds_in_python += time.perf_counter() - start
        return outcome

    def _compile(self) -> Callable[Arguments, Outcome]:
        import numba
        from numba.extending import register_jitable

        # `_nrt` switches the counting of references, and is missing from numba's types.
        options: dict[str, Any] = {"error_model": "numpy", "_nrt": self._makes_arrays}
        for helper in self._helpers:
            register_jitable(forceinline=True, **options)(helper)

        # numba compiles again when the function's own file has changed. This name makes it watch the helpers' too.
        self._function.__qualname__ += f"_{self._checksum_of_the_helpers():x}"

        try:
            # The machine code is kept beside the package or, if that is read-only, in the user's cache folder.
            compiled = numba.njit(nogil=True, cache=True, **options)(self._function)
        except RuntimeError:
            # Neither can be written, so it is compiled in each run.
            compiled = numba.njit(nogil=True, **options)(self._function)

        return cast(Callable[Arguments, Outcome], compiled)

    def _checksum_of_the_helpers(self) -> int:
        files = sorted({Path(helper.__code__.co_filename) for helper in self._helpers})
        return zlib.crc32(b"".join(file.read_bytes() for file in files if file.is_file()))
