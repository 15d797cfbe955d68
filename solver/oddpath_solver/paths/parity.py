"""Shortest odd and even paths in undirected graphs, on the kernel in `blossom`. O(m log n).

A path of the other parity is seldom much longer than the shortest of all. So that one is found
first, and the kernel searches only the corridor of vertices that a slightly longer route can visit,
widening it until the answer fits inside.
"""

import math

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.paths.blossom import NO_BOUND, borrowed_search, path_of_parity
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import PathFinder, path_finder
from oddpath_solver.results import Route, total_weight
from oddpath_solver.runtime.budget import Budget

METHOD = "blossom"

_SLACKS = (0.5, 4, 32, 256)
"""The corridors to try before the whole graph, in mean edge weights of the shortest path.
Each is about eight times the last, so that the misses cost little beside the one that holds."""
_ROUNDING = 1 + 1e-6
"""Keeps a corridor a little wider than asked, however sums of weights were rounded."""


def parity_path(
    graph: Graph, source: int, target: int, odd: bool, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path with an odd, or else an even, number of edges."""
    graph = checked_view(graph, source, target, f"{'an odd' if odd else 'an even'} path")
    with path_finder(graph, None, budget or Budget()) as finder:
        edges = finder.find(source, target)
        if edges is not None and len(edges) % 2 != odd:
            edges = _other_parity(finder, edges) if len(edges) else None
            if edges is not None and finder.goal == finder.local.rank[target]:
                edges = edges[::-1]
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


def _other_parity(finder: PathFinder, shortest: Ids) -> Ids | None:
    """The best path of the parity that `shortest` lacks, from the finder's goal to its start."""
    graph, parity = finder.graph, 1 - len(shortest) % 2
    distance = total_weight(graph.weights, shortest)
    with borrowed_search(graph) as search:

        def best_within(bound: float) -> Ids | None:
            bound *= _ROUNDING
            corridor = (finder.widen(bound), bound) if bound < math.inf else NO_BOUND
            ends = finder.goal, finder.start
            return path_of_parity(
                finder.local.arcs, search, 1, *ends, parity, *corridor, finder.budget
            )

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
