"""The shortest path between two vertices, with no preparation."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.locality import Layout, connected, layout
from oddpath_solver.paths.blossom import BARRED, NO_BOUND, borrowed_search, path_of_parity
from oddpath_solver.paths.dijkstra import Frontier, Landmarks, advance, new_frontier, trace_back
from oddpath_solver.paths.landmarks import count_search, is_better_backwards, landmarks_for_query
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
    closed: Ids | None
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
        self.search(*((goal, start) if backwards else (start, goal)))
        if not self.frontier.settled[self.goal]:
            return None
        edges = trace_back(self.frontier, self.goal)
        return edges if backwards else edges[::-1]

    def search(self, start: int, goal: int) -> None:
        """From one rank until another is settled, or all that can be reached."""
        self.start, self.goal = start, goal
        self._advance(start, -np.inf)
        count_search(self.graph, self.frontier.num_reached)

    def find_once(self, source: int, target: int) -> Ids | None:
        """`find` in an undirected graph, for a search that need not be widened.

        Without landmarks, the parity kernel does that twice as fast.
        """
        if self.landmarks.unit:
            return self.find(source, target)
        ends = int(self.local.rank[source]), int(self.local.rank[target])
        closed = no_ids() if self.closed is None else self.closed
        with borrowed_search(self.graph) as search:
            search.marks[closed] = BARRED
            edges = path_of_parity(self.local.arcs, search, 0, *ends, 0, *NO_BOUND, self.budget)
            search.marks[closed] = 0
            count_search(self.graph, search.num_reached)
        return edges

    def widen(self, bound: float) -> Reals:
        """Distances from `start` by rank: exact on every route to `goal` of at most `bound`, and
        never too low elsewhere."""
        self._advance(NONE, bound)
        return self.frontier.distance

    def _advance(self, start: int, bound: float) -> None:
        arcs, flag, any_closed = self.local.arcs, self.budget.flag, self.closed is not None
        advance(arcs, self.frontier, self.landmarks, any_closed, start, self.goal, bound, flag)
        self.budget.check()


@contextmanager
def path_finder(graph: Graph, closed: Ids | None, budget: Budget) -> Iterator[PathFinder]:
    with borrowed_finder(graph, landmarks_for_query(graph, budget), closed, budget) as finder:
        yield finder


@contextmanager
def two_path_finders(
    graph: Graph, closed: Ids | None, budget: Budget
) -> Iterator[tuple[PathFinder, PathFinder]]:
    """For one query that keeps two searches open, or runs them at once."""
    landmarks = landmarks_for_query(graph, budget)
    with (
        borrowed_finder(graph, landmarks, closed, budget) as first,
        borrowed_finder(graph, landmarks, closed, budget) as second,
    ):
        yield first, second


def borrowed_frontier(graph: Graph) -> AbstractContextManager[Frontier]:
    return graph.scratch("frontier", lambda: new_frontier(graph.num_vertices, graph.num_edges))


@contextmanager
def borrowed_finder(
    graph: Graph, landmarks: Landmarks, closed: Ids | None, budget: Budget
) -> Iterator[PathFinder]:
    with borrowed_frontier(graph) as frontier:
        if closed is not None:
            frontier.closed[closed] = 1
        yield PathFinder(graph, layout(graph), frontier, landmarks, closed, budget)
        if closed is not None:
            frontier.closed[closed] = 0
