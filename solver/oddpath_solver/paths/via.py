"""The shortest simple path over a given edge of an undirected graph, in O(m log n).

With only that edge marked, it is the shortest path of odd parity. It is seldom much longer than the
shortest paths from the source to the edge and from the edge to the target together. So the parity
kernel searches only the corridors around those two, which widen until the answer fits inside.
"""

import numpy as np

from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.locality import layout
from oddpath_solver.paths import landmarks
from oddpath_solver.paths.blossom import (
    FLIPS,
    NO_BOUND,
    ParitySearch,
    borrowed_search,
    path_of_parity,
)
from oddpath_solver.paths.parity import METHOD, ROUNDING, checked_view
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import PathFinder, two_path_finders
from oddpath_solver.results import Route, total_weight
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.two_cores import both

MIN_VERTICES = 5_000
"""A smaller graph is searched whole in less time than the corridors take to set up."""
_SLACKS = (2, 8, 32, 128)
"""The corridors to try before the whole graph, in mean edge weights of the two shortest paths. On
Delaunay graphs the first holds a path in most queries."""


def via_path(
    graph: Graph, source: int, target: int, via: int, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path that uses the edge `via`."""
    graph.check_edge("via", via)
    graph = checked_view(graph, source, target, "a path over a given edge")
    budget = budget or Budget()
    if graph.num_vertices < MIN_VERTICES:
        edges = _over_edge(graph, source, target, via, NO_BOUND, budget)
    else:
        edges = _within_corridors(graph, source, target, via, budget)
    return optimal_route(graph, source, edges, METHOD)


def _over_edge(
    graph: Graph, source: int, target: int, via: int, within: tuple[Reals, float], budget: Budget
) -> Ids | None:
    local = layout(graph)
    start, goal = int(local.rank[source]), int(local.rank[target])
    with borrowed_search(graph) as search:
        search.marks[via] = FLIPS
        edges = path_of_parity(local.arcs, search, 0, start, goal, 1, *within, budget)
        search.marks[via] = 0
    return edges


def _within_corridors(
    graph: Graph, source: int, target: int, via: int, budget: Budget
) -> Ids | None:
    """A via path that exceeds the two distances by `slack` keeps within `slack` of each."""
    middle = int(graph.tails[via])
    if source == target or middle == graph.heads[via]:
        return None
    with (
        two_path_finders(graph, None, budget) as finders,
        graph.scratch("corridors", lambda: np.full(graph.num_vertices, np.inf)) as outside,
    ):
        first, second = both(
            lambda: finders[0].find(source, middle),
            lambda: finders[1].find(middle, target),
            budget,
            graph.num_vertices >= landmarks.MIN_VERTICES,
        )
        if first is None or second is None:
            return None
        distances = total_weight(graph.weights, first), total_weight(graph.weights, second)
        least = sum(distances)

        def best_within(slack: float) -> Ids | None:
            margin = slack + (least + slack) * (ROUNDING - 1)
            with borrowed_search(graph) as search:
                halves = zip(finders, distances, strict=True)
                inside = np.concatenate([_corridor(f, d + margin, search) for f, d in halves])
            outside[inside] = 0.0
            edges = _over_edge(graph, source, target, via, (outside, np.finfo(float).max), budget)
            outside[inside] = np.inf
            return edges

        for factor in _SLACKS:
            slack = graph.weights[via] + factor * least / (len(first) + len(second))
            if (edges := best_within(slack)) is not None:
                excess = total_weight(graph.weights, edges) - least
                # A path that exceeds the slack could be beaten by one outside the corridors.
                return edges if excess <= slack else best_within(excess)
    return _over_edge(graph, source, target, via, NO_BOUND, budget)


def _corridor(finder: PathFinder, bound: float, search: ParitySearch) -> Ids:
    """The ranks on every route of at most `bound` between the finder's ends."""
    # With no edge marked there is no odd path, so the search reaches all that the bound allows.
    ends = finder.goal, finder.start
    path_of_parity(
        finder.local.arcs, search, 0, *ends, 1, finder.widen(bound), bound, finder.budget
    )
    return search.reached[: search.num_reached].copy()
