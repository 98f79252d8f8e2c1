import pytest

from tests.network.made_up_map import MadeUpMap


@pytest.fixture
def osm(tmp_path):
    return MadeUpMap(tmp_path)
