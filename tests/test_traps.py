"""Small networks on which a simpler method goes wrong, through a real call and back."""

import pytest

from oddpath_client import Client, Graph
from tests.support.checkers import check_diversion, check_path
from tests.support.graphs import Plain
from tests.support.oracles import best_diversion, best_path


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


def network(client, text):
    """Each word is an edge: its tail, its head, a colon and its weight."""
    edges = [(int(word[0]), int(word[1]), float(word[3:])) for word in text.split()]
    plain = Plain(1 + max(max(edge[:2]) for edge in edges), edges)
    return plain, client.upload(Graph(*plain.columns))


ODD_PATHS = {
    "the best odd walk passes a vertex twice": ("01:1 12:1 13:1 34:1 41:1 02:9", 2, 9),
    "a free triangle hangs on the way": ("01:2 12:2 13:0 34:0 41:0 05:3 56:3 62:3", 2, 9),
    "a free triangle lies on the way": ("01:1 12:0 23:0 13:0 34:1 45:1", 5, 3),
    "a blossom holds another": ("01:1 12:1 13:1 23:1 24:1 04:1 45:1", 5, 5),
    "an odd cycle is taken the long way": ("01:1 12:1 23:5 34:5 45:5 51:5 26:1 67:1", 7, 23),
}
VIA_PATHS = {
    "the two shortest halves share a vertex": ("34:1 01:1 12:1 13:1 14:1 03:6 42:7", 2, 9),
    "the edge is best crossed from its far end": ("23:1 02:1 21:1 03:2 31:9", 1, 4),
    "the edge is in a block beside the way": ("34:1 01:1 12:1 13:1 14:1", 2, None),
}
DIVERSIONS = {
    "the source hangs on a bridge": ("12:5 01:1 13:4 32:2", 2, 2),
    "the least cut round the edge cuts it off": ("12:1 01:1 23:1 04:9 43:8 14:3 42:3", 3, 11),
    "the edge has a parallel twin": ("01:1 01:7 12:1", 2, 7),
    "the edge is a bridge on the way": ("12:4 01:1 01:1 23:1", 3, 0),
    "the edge leads to a dead end": ("13:1 01:1 12:1 02:1", 2, None),
}


@pytest.mark.parametrize("case", ODD_PATHS)
def test_odd_paths(client, case):
    text, target, cost = ODD_PATHS[case]
    plain, remote = network(client, text)
    route = remote.path(0, target, "odd")
    assert route.cost == cost == best_path(plain, 0, target, lambda edges: len(edges) % 2)
    check_path(plain, route, 0, target)
    assert len(route.edges) % 2


@pytest.mark.parametrize("case", VIA_PATHS)
def test_paths_over_the_first_edge(client, case):
    text, target, cost = VIA_PATHS[case]
    plain, remote = network(client, text)
    route = remote.path(0, target, via=0)
    assert route.cost == cost == best_path(plain, 0, target, lambda edges: 0 in edges)
    if cost is not None:
        check_path(plain, route, 0, target)
        assert 0 in route.edges


@pytest.mark.parametrize("case", DIVERSIONS)
def test_diversions_over_the_first_edge(client, case):
    text, target, cost = DIVERSIONS[case]
    plain, remote = network(client, text)
    answer = remote.divert(0, target, via=0)
    assert answer.cost == cost == best_diversion(plain, 0, target, 0)
    if cost is not None:
        check_diversion(plain, answer, 0, target, 0)
