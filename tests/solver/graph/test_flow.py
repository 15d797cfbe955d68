import itertools
import math
import random

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from oddpath_solver.errors import Cancelled
from oddpath_solver.graph.flow import SINK, SOURCE, max_flow
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from tests.support.checkers import same_cost
from tests.support.graphs import random_multigraph, seeds


def cut_weight(plain, side):
    return math.fsum(
        weight
        for tail, head, weight in plain.edges
        if side[tail] != side[head] and (side[tail] == SOURCE or not plain.directed)
    )


@pytest.mark.parametrize("directed", [False, True])
def test_cut_is_the_least_and_flow_is_valid(directed):
    for seed in seeds(400):
        rng = random.Random(seed)
        plain = random_multigraph(rng, 8, 22, directed)
        if seed % 3 == 0:
            edges = [(a, b, w * 10.0 ** rng.choice([-30, 0, 30])) for a, b, w in plain.edges]
            plain = plain._replace(edges=edges)
        n = plain.num_vertices
        graph = checked_graph(*plain.columns, num_vertices=n, directed=directed)
        ends = rng.sample(range(n), rng.randint(2, min(n, 4)))
        sources, sinks = ends[::2], ends[1::2]
        choices = [[SOURCE] * (v not in sinks) + [SINK] * (v not in sources) for v in range(n)]
        least = min(cut_weight(plain, side) for side in itertools.product(*choices))

        value, flow, side = max_flow(graph, sources, sinks)

        assert same_cost(value, least) and same_cost(cut_weight(plain, side), least), seed
        assert all(side[v] in choices[v] for v in range(n))
        assert (abs(flow) <= graph.weights).all() and (not directed or (flow >= 0).all())
        excess = np.bincount(graph.heads, flow, n) - np.bincount(graph.tails, flow, n)
        assert (abs(np.delete(excess, ends)) <= 1e-9 * value).all()
        assert same_cost(excess[sinks].sum(), value)


def test_agrees_with_scipy_on_larger_graphs():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        tails = rng.integers(0, 400, 4000)
        heads = (tails + rng.integers(-12, 13, 4000)) % 400
        weights = rng.integers(0, 50, 4000, np.int32)
        expected = maximum_flow(csr_array((weights, (tails, heads)), (400, 400)), 0, 200)
        graph = checked_graph(tails, heads, weights, num_vertices=400, directed=True)
        value, _, side = max_flow(graph, [0], [200])
        assert value == expected.flow_value == weights[side[tails] < side[heads]].sum()


def test_limit_and_infinite_capacities():
    graph = checked_graph([0, 0, 0, 1], [1, 1, 1, 2], [1, 1, 1, 9])
    assert max_flow(graph, [0], [2], limit=2).flow.tolist() == [1, 1, 0, 2]
    assert max_flow(graph, [0], [2], np.array([1, 1, 1, np.inf])).value == 3
    assert max_flow(graph, [0], [2], np.array([1, np.inf, 1, np.inf])).value == math.inf


def test_cancellation():
    budget = Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        max_flow(checked_graph([0], [1]), [0], [1], budget=budget)
