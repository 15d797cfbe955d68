import random
from collections import Counter

import numpy as np
import pytest

from oddpath_client import Graph, InvalidInputError, Labels
from tests.support.files import edges
from tests.support.graphs import random_multigraph, seeds


def test_defaults():
    graph = Graph([0, 4], [1, 1])
    assert (graph.num_vertices, graph.num_edges, graph.weights.tolist()) == (5, 2, [1, 1])
    assert Graph([0], [1], coordinates=np.zeros((3, 2))).num_vertices == 3
    assert Graph([], []).num_vertices == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tails": [0, -1]}, "tails[1] is -1"),
        ({"tails": [0, 2**32]}, "tails[1] is 4294967296"),
        ({"tails": [0, 0.5]}, "tails[1] is 0.5, not a whole number"),
        ({"tails": [0, "a"]}, "tails[1] is 'a'"),
        ({"tails": [[0, 1]]}, "tails has shape (1, 2)"),
        ({"heads": [1]}, "heads has 1 entries, but there are 2 tails"),
        ({"num_vertices": 2}, "heads[1] is 2, but vertices are numbered 0 to 1"),
        ({"num_vertices": 2.5}, "num_vertices is 2.5"),
        ({"weights": [1, -2]}, "weights[1] is -2.0"),
        ({"weights": [np.nan, 1]}, "weights[0] is nan"),
        ({"weights": [1, None]}, "weights[1] is None"),
        ({"weights": [1e308, 1e308]}, "add up to more than"),
        ({"coordinates": [[0, 0]]}, "coordinates has 1 entries, but there are 3 vertices"),
        ({"coordinates": [[0, 0], [0, np.inf], [1, 1]]}, "coordinates[1] is (0.0, inf)"),
        ({"directed": "no"}, "directed is 'no'"),
        ({"zones": [3]}, "zones[0] is 3"),
        ({"rotation": [[0], [0], [1]]}, "rotation[1] does not list edge 1"),
        ({"rotation": [[1], [0, 1], [1]]}, "rotation[0] lists edge 1, which joins 1 and 2"),
        ({"rotation": [[0], [0, 7], [1]]}, "rotation[1][1] is 7"),
        ({"labels": Labels(vertex_names=["a"])}, "labels.vertex_names has 1 entries"),
    ],
)
def test_bad_arguments_are_named_with_position_and_value(arguments, message):
    with pytest.raises(InvalidInputError) as caught:
        Graph(**{"tails": [0, 1], "heads": [1, 2]} | arguments)
    assert message in str(caught.value)


def test_names_are_found_or_suggested():
    towns = Graph([0], [1], labels=Labels(vertex_names=["Zürich", "Geneva"]))
    assert towns.vertex("Zu\u0308rich") == 0 and towns.edge(("Geneva", "Zürich")) == 0
    with pytest.raises(InvalidInputError, match="did you mean Geneva"):
        towns.vertex("genva")
    numbers = Graph([0], [1], labels=Labels(vertex_names=np.array([70, 10**12])))
    assert numbers.vertex("70") == numbers.vertex("70.0") == numbers.vertex(70) == 0
    with pytest.raises(InvalidInputError, match="did you mean 70"):
        numbers.vertex(71)


def test_undirected_merges_each_arc_with_at_most_one_opposite():
    for seed in seeds(200):
        plain = random_multigraph(random.Random(seed), max_vertices=4, directed=True)
        graph = Graph(*plain.columns, plain.num_vertices, directed=True)
        merged = graph.undirected()
        arcs = Counter(edge[:2] for edge in plain.edges)
        streets = Counter(tuple(sorted(edge[:2])) for edge in edges(merged))
        assert streets == {(min(p), max(p)): max(arcs[p], arcs[p[::-1]]) for p in arcs}, seed
        assert not Counter(merged.weights.tolist()) - Counter(graph.weights.tolist()), seed
        lightest = [
            {frozenset(e[:2]): e[2] for e in sorted(edges(each), key=lambda e: -e[2])}
            for each in (graph, merged)
        ]
        assert lightest[0] == lightest[1], seed
