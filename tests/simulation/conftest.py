import pytest

from tests.simulation.sumo_helpers import need_sumo


@pytest.fixture(scope="session")
def sumo():
    return need_sumo()
