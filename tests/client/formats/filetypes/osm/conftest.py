import pytest

from oddpath_client import Client
from tests.support.osm_maps import Map
from tests.support.servers import shared_server


@pytest.fixture(scope="module")
def client():
    with Client(shared_server().address) as client:
        yield client


@pytest.fixture
def read(files):
    """Reads a `Map`, or the one that these ways, nodes and relations make."""

    def read(ways, nodes=(), relations=(), **options):
        town = ways if isinstance(ways, Map) else Map(ways, nodes, relations)
        return files.read(town.xml(), "map.osm", **options)

    return read


@pytest.fixture
def trip(client):
    """The cost between two nodes, to a tenth; None if there is no route."""

    def trip(graph, source, target):
        cost = client.inline(graph).path(graph.vertex(source), graph.vertex(target)).cost
        return cost and round(cost, 1)

    return trip
