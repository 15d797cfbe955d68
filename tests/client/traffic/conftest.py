import pytest

from oddpath_client import Client, read_graph
from tests.support.commands import EXAMPLES


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def town():
    return read_graph(EXAMPLES / "riverton.osm")


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write
