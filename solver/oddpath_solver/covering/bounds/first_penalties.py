"""A first guess at Held and Karp's penalties, from each vertex's own edges.

The best penalties make a spanning tree look like a tour, in which each vertex has two edges. So
each vertex is given a *prize*, the negative of its penalty, that pays for its two best edges and
not for a third. That is dual ascent for the cheapest 2-matching. A pass takes a tenth of the time
of a spanning tree, and three passes raise the bound as much as six rounds of subgradient ascent.
"""

import numpy as np

from oddpath_solver.arrays import Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.jit import kernel, step

# These did best on Delaunay graphs, grids and Rome. Twice the passes add 0.2% to the bound.
_PASSES = 6
_TOWARDS_THIRD = 0.8
"""Where a prize lies between the net costs of the second edge and the third."""
_DAMPING = 0.6
"""The share of the way to its new value that a prize moves, since its neighbours move too."""

# The columns of a vertex's row, after its three least net costs.
_CEILING = 3


def first_penalties(graph: Graph, lightest: Reals, second: Reals) -> Reals:
    """`lightest` and `second` are the weights of the two lightest edges at each vertex."""
    prizes = 0.5 * lightest + 0.35 * second
    _balance(graph.tails, graph.heads, graph.weights, prizes, np.empty((graph.num_vertices, 4)))
    return -prizes


@kernel
def _balance(tails: Ids, heads: Ids, weights: Reals, prizes: Reals, rows: Reals) -> None:
    for _ in range(_PASSES):
        for vertex in range(len(prizes)):
            rows[vertex, 0] = rows[vertex, 1] = rows[vertex, 2] = rows[vertex, _CEILING] = np.inf
        for edge in range(len(tails)):
            tail, head = as_index(tails[edge]), as_index(heads[edge])
            _offer(rows, tail, weights[edge], prizes[head])
            _offer(rows, head, weights[edge], prizes[tail])
        for vertex in range(len(prizes)):
            ceiling = rows[vertex, _CEILING]
            second, third = min(rows[vertex, 1], ceiling), min(rows[vertex, 2], ceiling)
            wanted = max(0.0, second + _TOWARDS_THIRD * (third - second))
            prizes[vertex] += _DAMPING * (wanted - prizes[vertex])


@step
def _offer(rows: Reals, vertex: int, weight: float, prize: float) -> None:
    """Note an edge to a vertex with that prize. A walk can also go there and back by it."""
    net = weight - prize
    rows[vertex, _CEILING] = min(rows[vertex, _CEILING], weight + prize)
    rows[vertex, 2] = min(rows[vertex, 2], max(rows[vertex, 1], net))
    rows[vertex, 1] = min(rows[vertex, 1], max(rows[vertex, 0], net))
    rows[vertex, 0] = min(rows[vertex, 0], net)
