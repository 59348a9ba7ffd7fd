import lzma
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def lines(data):
    """The 11,117 connected graphs on 8 vertices, with their line ends."""
    return lzma.decompress((data / "connected8.g6.xz").read_bytes()).splitlines(keepends=True)
