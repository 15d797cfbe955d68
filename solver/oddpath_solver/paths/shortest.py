"""The shortest path between two vertices, with no preparation."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.locality import Layout, connected, layout
from oddpath_solver.paths.dijkstra import Frontier, Landmarks, advance, new_frontier, trace_back
from oddpath_solver.paths.landmarks import count_search, is_better_backwards, landmarks_if_earned
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.results import Route
from oddpath_solver.runtime.budget import Budget


def shortest_path(
    graph: Graph,
    source: int,
    target: int,
    *,
    closed: Ids | None = None,
    budget: Budget | None = None,
) -> Route:
    """The path of least weight that uses none of the `closed` edges. O(m log n)."""
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    graph = graph.between(source, target)
    with path_finder(graph, closed, budget or Budget()) as finder:
        return optimal_route(graph, source, finder.find(source, target), "dijkstra")


@dataclass
class PathFinder:
    """Finds shortest paths one after another, and can widen the last search."""

    graph: Graph
    local: Layout
    frontier: Frontier
    landmarks: Landmarks
    any_closed: bool
    budget: Budget
    start: int = NONE
    """The rank at which the last search began, which may be its target's."""
    goal: int = NONE

    def find(self, source: int, target: int) -> Ids | None:
        """The edges of a shortest path in travel order, or None."""
        if not self.graph.directed and not connected(self.graph, source, target):
            return None
        start, goal = int(self.local.rank[source]), int(self.local.rank[target])
        backwards = is_better_backwards(self.landmarks, start, goal)
        self.start, self.goal = (goal, start) if backwards else (start, goal)
        self._advance(self.start, -np.inf)
        count_search(self.graph, self.frontier.num_reached)
        if not self.frontier.settled[self.goal]:
            return None
        edges = trace_back(self.frontier, self.goal)
        return edges if backwards else edges[::-1]

    def widen(self, bound: float) -> Reals:
        """Distances from `start` by rank: exact on every route to `goal` of at most `bound`, and
        never too low elsewhere."""
        self._advance(NONE, bound)
        return self.frontier.distance

    def _advance(self, start: int, bound: float) -> None:
        arcs, flag = self.local.arcs, self.budget.flag
        advance(arcs, self.frontier, self.landmarks, self.any_closed, start, self.goal, bound, flag)
        self.budget.check()


@contextmanager
def path_finder(graph: Graph, closed: Ids | None, budget: Budget) -> Iterator[PathFinder]:
    local, landmarks = layout(graph), landmarks_if_earned(graph, budget)
    with graph.scratch(
        "frontier", lambda: new_frontier(graph.num_vertices, graph.num_edges)
    ) as frontier:
        if closed is not None:
            frontier.closed[closed] = 1
        yield PathFinder(graph, local, frontier, landmarks, closed is not None, budget)
        if closed is not None:
            frontier.closed[closed] = 0
