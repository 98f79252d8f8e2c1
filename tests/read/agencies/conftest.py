import pytest

from tests.read.agencies.made_up_files import read_path


@pytest.fixture
def read(tmp_path):
    """Read a text under a file name that tells nothing."""

    def read_text(text, **options):
        path = tmp_path / "download.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_path(path, **options)

    return read_text
