"""Shortest odd, even and via paths in undirected graphs, on the kernel in `blossom`. O(m log n).

A path of the other parity is seldom much longer than the shortest of all. So that one is found
first, and the kernel searches only the corridor of vertices that a slightly longer route can visit,
widening it until the answer fits inside.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.errors import Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.paths.blossom import FLIPS, Search, explore, new_search, unfold
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import PathFinder, path_finder
from oddpath_solver.results import Route, total_weight
from oddpath_solver.runtime.budget import Budget

METHOD = "blossom"
NO_BOUND = (np.empty(0), math.inf)
"""The arguments with which `explore` leaves nothing out."""

_SLACKS = (0.5, 4, 32, 256)
"""The corridors to try before the whole graph, in mean edge weights of the shortest path."""
_ROUNDING = 1 + 1e-6
"""Keeps a corridor a little wider than asked, however sums of weights were rounded."""


def parity_path(
    graph: Graph, source: int, target: int, odd: bool, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path with an odd, or else an even, number of edges."""
    graph = _checked(graph, source, target, f"{'an odd' if odd else 'an even'} path")
    with path_finder(graph, None, budget or Budget()) as finder:
        edges = finder.find(source, target)
        if edges is not None and len(edges) % 2 != odd:
            edges = _other_parity(finder, edges) if len(edges) else None
            if edges is not None and finder.goal == finder.local.rank[target]:
                edges = edges[::-1]
    return optimal_route(graph, source, edges, METHOD)


def via_path(
    graph: Graph, source: int, target: int, via: int, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path that uses the edge `via`."""
    graph.check_edge("via", via)
    graph = _checked(graph, source, target, "a path over a given edge")
    local = layout(graph)
    start, goal = int(local.rank[source]), int(local.rank[target])
    with borrowed_search(graph) as search:
        search.marks[via] = FLIPS
        edges = _search(local.arcs, search, 0, start, goal, 1, *NO_BOUND, budget or Budget())
        search.marks[via] = 0
    return optimal_route(graph, source, edges, METHOD)


@contextmanager
def borrowed_search(graph: Graph) -> Iterator[Search]:
    """The kernel's working arrays, with no edge marked. Leave them so."""
    with graph.scratch("blossom", lambda: new_search(graph.num_vertices, graph.num_edges)) as found:
        yield found


def _checked(graph: Graph, source: int, target: int, problem: str) -> Graph:
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    if graph.directed:
        raise Unsupported(
            f"finding {problem} in a directed graph is NP-hard, and this graph is directed; "
            "to ignore direction, use --undirected (in Python, graph.undirected())"
        )
    return graph.between(source, target)


def _other_parity(finder: PathFinder, shortest: Ids) -> Ids | None:
    """The best path of the parity that `shortest` lacks, from the finder's goal to its start."""
    graph, parity = finder.graph, 1 - len(shortest) % 2
    distance = total_weight(graph.weights, shortest)
    with borrowed_search(graph) as search:

        def best_within(bound: float) -> Ids | None:
            bound *= _ROUNDING
            corridor = (finder.widen(bound), bound) if bound < math.inf else NO_BOUND
            ends = finder.goal, finder.start
            return _search(finder.local.arcs, search, 1, *ends, parity, *corridor, finder.budget)

        for slack in _SLACKS:
            bound = distance * (1 + slack / len(shortest))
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


def _search(
    arcs: Adjacency,
    search: Search,
    flip_all: int,
    start: int,
    goal: int,
    parity: int,
    still_to_go: Reals,
    bound: float,
    budget: Budget,
) -> Ids | None:
    goals, parities = np.array([goal], np.int32), np.array([parity], np.uint8)
    explore(arcs, search, flip_all, start, goals, parities, still_to_go, bound, budget.flag)
    budget.check()
    length = unfold(arcs, search, start, goal, parity)
    return None if length == NONE else search.path[:length].copy()
