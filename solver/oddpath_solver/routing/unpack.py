"""One route: from the two halves of a search to a simple path over the caller's edges."""

import numpy as np

from oddpath_solver.arrays import NONE, Ids, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.routing.network import SearchGraph
from oddpath_solver.routing.search import Side, arcs_at, borrow_sides, connect, reach, restart
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step


def find_edges(
    graph: Graph, network: SearchGraph, source: int, target: int, budget: Budget
) -> Ids | None:
    """The edges of a shortest path in travel order, or None."""
    if source == target:
        return no_ids()
    with borrow_sides(graph, network) as (forward, backward):
        _, meeting = connect(network, forward, backward, source, target, budget.flag)
        budget.check()
        if meeting == NONE:
            return None
        edges = _unpack(network, forward, backward, meeting)
    return edges[edges < graph.num_edges] if graph.has_rules else edges


@kernel
def _unpack(network: SearchGraph, forward: Side, backward: Side, meeting: int) -> Ids:
    """Walk the route, replacing each shortcut by its halves, and keep each vertex's first arrival.

    With zero weights the walk can come back to a vertex. An arc that does is skipped unopened, so
    the result is simple, and no shortcut is opened twice.
    """
    size = _depth(backward, meeting)
    # A stack of arcs still to travel. Opening one adds an entry and lowers the middle's rank.
    capacity = size + _depth(forward, meeting) + network.first_core + 1
    heads, darts = np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    end = here = meeting
    for position in range(size - 1, -1, -1):
        heads[position], darts[position] = backward.parent[end], backward.dart[end]
        end = backward.parent[end]
    while forward.parent[here] != NONE:
        heads[size], darts[size] = here, forward.dart[here]
        here = forward.parent[here]
        size += 1

    restart(forward, here)
    while size > 0:
        head, dart = heads[size - 1], darts[size - 1]
        is_new = forward.distance[head] == np.inf
        if is_new and dart < 0:
            middle = ~dart
            darts[size - 1] = _dart_between(network.up, middle, head)
            heads[size], darts[size] = middle, _dart_between(network.down, middle, here)
            size += 1
            continue
        if is_new:
            reach(forward, head, 0.0, here, dart)
        here = head
        size -= 1

    edges = np.empty(_depth(forward, end), np.int32)
    for position in range(len(edges) - 1, -1, -1):
        edges[position] = forward.dart[end] >> 1
        end = forward.parent[end]
    return edges


@step
def _depth(side: Side, vertex: int) -> int:
    depth = 0
    while side.parent[vertex] != NONE:
        vertex = side.parent[vertex]
        depth += 1
    return depth


@step
def _dart_between(arcs: Adjacency, lower: int, higher: int) -> int:
    for arc in arcs_at(arcs, lower):
        if arcs.head[arc] == higher:
            return arcs.dart[arc]
    return 0  # only in a damaged hierarchy, which must not lead outside the arrays
