"""TraCI, by which Python steers a running SUMO. It comes with SUMO, and has no types of its own."""

import importlib
import importlib.util
import socket
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from types import ModuleType
from typing import Protocol

from corridor.errors import CorridorError
from corridor.simulation.installation import Installation
from corridor.simulation.workshop import Process, Workshop

LOOPBACK = "127.0.0.1"

RETRY_AFTER_S = 0.05
LONGEST_START_S = 120
LAST_WORDS_S = 2

# TraCI's numbers for what it can be asked.
GET_VEHICLE = 0xA4
SPEED = 0x40
LANE_ID = 0x51
LANE_POSITION = 0x56


class _Vehicles(Protocol):
    def setSpeed(self, vehicle: str, speed: float) -> None: ...


class _Edges(Protocol):
    def subscribeContext(self, edge: str, domain: int, distance: float, variables: Sequence[int]) -> None: ...

    def getContextSubscriptionResults(self, edge: str) -> Mapping[str, Mapping[int, str | float]]: ...


class Link(Protocol):
    """The part of a TraCI connection that we use."""

    vehicle: _Vehicles
    edge: _Edges

    def simulationStep(self) -> object: ...

    def close(self, wait: bool) -> None: ...


def import_traci(installation: Installation) -> ModuleType:
    """That of the SUMO which is to run, else any that Python has."""
    folders = [str(tools) for tools in installation.tools if (tools / "traci").is_dir()][:1]
    if not folders and importlib.util.find_spec("traci") is None:
        raise CorridorError("This SUMO lacks TraCI, which the model needs. Install it: python -m pip install traci")

    search_path = list(sys.path)
    sys.path[:0] = folders
    try:
        return importlib.import_module("traci")
    finally:
        sys.path[:] = search_path


@contextmanager
def steering(traci: ModuleType, workshop: Workshop, command: list[str]) -> Iterator[Link]:
    """Start SUMO and connect to it on this computer. On leaving, SUMO writes its output and ends."""
    port = _free_port()
    process = workshop.start([*command, "--remote-port", str(port)])

    # SUMO would stall if nobody read what it prints.
    with ThreadPoolExecutor(1) as reader:
        finished = reader.submit(workshop.finish, process, command)
        try:
            link = _connect(traci, port, process)
            yield link
            link.close(False)
        except (traci.FatalTraCIError, traci.TraCIException, OSError) as error:
            # SUMO's own words say more than TraCI's, so it gets a moment to end by itself.
            wait([finished], LAST_WORDS_S)
            workshop.end(process)
            finished.result()
            raise CorridorError(f"SUMO failed, and there is no result. TraCI said: {error}") from None
        except BaseException:
            workshop.end(process)
            raise

        finished.result()


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def _connect(traci: ModuleType, port: int, process: Process) -> Link:
    """Only while our own SUMO runs: it ends at once if another program has taken the port."""
    gives_up = time.monotonic() + LONGEST_START_S
    while True:
        time.sleep(RETRY_AFTER_S)
        if process.poll() is not None:
            raise ConnectionError("SUMO has ended")

        try:
            link: Link = traci.connect(port, numRetries=0, host=LOOPBACK)
            return link
        except traci.FatalTraCIError:
            if time.monotonic() > gives_up:
                raise
