"""Shortest odd and even paths in undirected graphs, on the kernel in `blossom`. O(m log n).

A path of the other parity is seldom much longer than the shortest of all. So that one is found
first, and the kernel searches only the corridor of vertices that a slightly longer route can visit,
widening it until the answer fits inside.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.errors import Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.locality import connected, layout
from oddpath_solver.paths.blossom import NO_BOUND, ParitySearch, borrowed_search, path_of_parity
from oddpath_solver.paths.dijkstra import Landmarks
from oddpath_solver.paths.landmarks import count_search, landmarks_for_query
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import borrowed_finder
from oddpath_solver.results import Route, total_weight
from oddpath_solver.runtime.budget import Budget

METHOD = "blossom"

_SLACKS = (0.5, 4, 32, 256)
"""The corridors to try before the whole graph, in mean edge weights of the shortest path.
Each is about eight times the last, so that the misses cost little beside the one that holds."""
_ROUNDING = 1 + 1e-6
"""Keeps a corridor a little wider than asked, however sums of weights were rounded."""


class _Shortest(NamedTuple):
    edges: Ids
    """From the source to the target."""
    start: int
    goal: int
    """The ranks between which it was sought."""
    is_from_source: bool
    corridor: Callable[[float], tuple[Reals, float]]
    """The limits that keep a search from `goal` to `start` on the routes within a bound."""


def parity_path(
    graph: Graph, source: int, target: int, odd: bool, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path with an odd, or else an even, number of edges."""
    graph = checked_view(graph, source, target, f"{'an odd' if odd else 'an even'} path")
    budget = budget or Budget()
    guides = landmarks_for_query(graph, budget)
    edges: Ids | None = None
    if connected(graph, source, target):
        with (
            borrowed_search(graph) as search,
            _steered(graph, guides, source, target, budget)
            if guides.unit
            else _unsteered(graph, search, source, target, budget) as shortest,
        ):
            edges = shortest.edges
            if len(edges) % 2 != odd:
                edges = _other_parity(graph, search, shortest, budget) if len(edges) else None
    return optimal_route(graph, source, edges, METHOD)


def checked_view(graph: Graph, source: int, target: int, problem: str) -> Graph:
    """The graph to search, once the ends are checked and it is known to be undirected."""
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    if graph.directed:
        raise Unsupported(
            f"finding {problem} in a directed graph is NP-hard, and this graph is directed; "
            "to ignore direction, use --undirected (in Python, graph.undirected())"
        )
    return graph.between(source, target)


@contextmanager
def _steered(
    graph: Graph, guides: Landmarks, source: int, target: int, budget: Budget
) -> Iterator[_Shortest]:
    with borrowed_finder(graph, guides, None, budget) as finder:
        edges = finder.find(source, target)
        assert edges is not None
        is_from_source = finder.start == finder.local.rank[source]
        ends = finder.start, finder.goal
        yield _Shortest(edges, *ends, is_from_source, lambda bound: (finder.widen(bound), bound))


@contextmanager
def _unsteered(
    graph: Graph, search: ParitySearch, source: int, target: int, budget: Budget
) -> Iterator[_Shortest]:
    """The parity kernel is twice as quick as a `PathFinder` here, but its search can't be widened.

    All that it has not settled is at least as far as its rim. So distances count from the rim.
    """
    local = layout(graph)
    start, goal = int(local.rank[source]), int(local.rank[target])
    edges = path_of_parity(local.arcs, search, 0, start, goal, 0, *NO_BOUND, budget)
    assert edges is not None
    count_search(graph, search.num_reached)
    reached = search.reached[: search.num_reached].astype(np.intp)
    distances = search.tree.distance[reached]
    rim = float(distances[search.is_unsettled(reached)].min(initial=search.tree.distance[goal]))
    with graph.scratch("from the rim", lambda: np.zeros(graph.num_vertices)) as from_rim:
        from_rim[reached] = np.minimum(distances - rim, 0)
        yield _Shortest(edges, start, goal, True, lambda bound: (from_rim, bound - rim))
        from_rim[reached] = 0


def _other_parity(
    graph: Graph, search: ParitySearch, shortest: _Shortest, budget: Budget
) -> Ids | None:
    """The best path of the parity that `shortest` lacks, from the source to the target."""
    arcs, parity = layout(graph).arcs, 1 - len(shortest.edges) % 2
    distance = total_weight(graph.weights, shortest.edges)

    def best_within(bound: float) -> Ids | None:
        corridor = shortest.corridor(bound * _ROUNDING) if bound < math.inf else NO_BOUND
        ends = shortest.goal, shortest.start
        edges = path_of_parity(arcs, search, 1, *ends, parity, *corridor, budget)
        return edges[::-1] if edges is not None and shortest.is_from_source else edges

    for slack in _SLACKS:
        bound = distance * (1 + slack / len(shortest.edges))
        edges = best_within(bound)
        if not search.was_pruned:
            return edges
        if edges is not None:
            cost = total_weight(graph.weights, edges)
            # A path that is longer than the bound could be beaten by one outside the corridor.
            return edges if cost <= bound else best_within(cost)
        if search.num_reached > graph.num_vertices / 4:
            break
    return best_within(math.inf)
