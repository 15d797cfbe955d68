"""Exact diversion in a planar undirected graph, in O(m log n) for each via edge.

The closures and the via edge together are a minimal cut between source and target. Minimal cuts are
the simple cycles of the dual graph, and such a cycle parts the two exactly when it crosses a fixed
path between them an odd number of times. So the answer is the cheapest simple dual path between the
via edge's two faces with the right parity of crossings, which the parity kernel finds.

The reduction is from Steinar Simonnes' thesis on shortest odd paths and network diversion.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import connected, tree_path
from oddpath_solver.paths.blossom import (
    BARRED,
    FLIPS,
    NO_BOUND,
    ParitySearch,
    borrowed_search,
    explore,
    unfold,
)
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import two_path_finders
from oddpath_solver.planar.dual import RankedDual, ranked_dual
from oddpath_solver.planar.embedding import embed
from oddpath_solver.results import Diversion, Route, Status, total_weight
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel
from oddpath_solver.runtime.two_cores import both

METHOD = "planar"

LONG_BORDER = 200
"""With this many closures, the open route takes far longer to find than a thread takes to start."""


class DualPaths(NamedTuple):
    """For each via edge, the ends (as ranks in the dual) and the parity of the path it needs."""

    start: Ids
    goal: Ids
    parity: Flags

    def select(self, positions: Longs) -> "DualPaths":
        return DualPaths(self.start[positions], self.goal[positions], self.parity[positions])


def divert_planar(
    graph: Graph, source: int, target: int, via: int, protected: Ids, budget: Budget
) -> Diversion:
    closed = planar_closures(graph, source, target, via, protected, budget)
    route = None if closed is None else open_route(graph, source, target, via, closed, budget)
    return proven_diversion(graph, via, closed, route)


def planar_closures(
    graph: Graph, source: int, target: int, via: int, protected: Ids, budget: Budget
) -> Ids | None:
    """The cheapest closures, ascending, or None if there is no diversion."""
    if not connected(graph, source, target):
        return None
    with dual_search(graph, source, target, protected, budget) as search:
        return search.closures(search.paths_for(np.array([via], np.int32)))[0]


def proven_diversion(graph: Graph, via: int, closed: Ids | None, route: Route | None) -> Diversion:
    if closed is None:
        return Diversion(Status.INFEASIBLE, METHOD, via)
    cost = total_weight(graph.weights, closed)
    return Diversion(Status.OPTIMAL, METHOD, via, cost, cost, closed, route)


def open_route(
    graph: Graph, source: int, target: int, via: int, closed: Ids, budget: Budget
) -> Route:
    """The shortest route that a diversion leaves open in an undirected graph.

    Each half is sought by itself, since a search that heads for the target is misled by the detour.
    """
    near, far = int(graph.tails[via]), int(graph.heads[via])
    bridge = np.array([via], np.int32)
    with two_path_finders(graph, np.concatenate((closed, bridge)), budget) as (one, other):
        # A vertex is on the source's side if a path to it crosses the cut an even number of times.
        if np.count_nonzero(one.frontier.closed[tree_path(graph, source, near)]) % 2:
            near, far = far, near
        first_half, second_half = both(
            lambda: one.find_once(source, near),
            lambda: other.find_once(far, target),
            budget,
            len(closed) >= LONG_BORDER,
        )
    assert first_half is not None and second_half is not None
    edges = np.concatenate((first_half, bridge, second_half))
    return optimal_route(graph, source, edges, "dijkstra")


class DualSearch(NamedTuple):
    """The parity kernel on the dual graph, with the reference path and protected edges marked."""

    dual: Graph
    arcs: Adjacency
    rank: Ids
    search: ParitySearch
    budget: Budget

    def paths_for(self, vias: Ids) -> DualPaths:
        start, goal = np.empty_like(vias), np.empty_like(vias)
        parity = np.empty(len(vias), np.uint8)
        faces = self.dual.tails, self.dual.heads, self.rank, self.arcs.first_out
        _choose_ends(*faces, self.search.marks, vias, start, goal, parity)
        return DualPaths(start, goal, parity)

    def closures(self, paths: DualPaths) -> list[Ids | None]:
        """The edges of each dual path. Consecutive paths with one start share a search."""
        arcs, search, flag = self.arcs, self.search, self.budget.flag
        found: list[Ids | None] = []
        for start, run in groupby(paths.start.tolist()):
            shared = slice(len(found), len(found) + len(list(run)))
            goals, parities = paths.goal[shared], paths.parity[shared]
            explore(arcs, search, 0, start, goals, parities, *NO_BOUND, flag)
            self.budget.check()
            for goal, parity in zip(goals.tolist(), parities.tolist(), strict=True):
                length = unfold(arcs, search, start, goal, parity)
                found.append(None if length == NONE else np.sort(search.path[:length]))
        return found


@kernel
def _choose_ends(
    left: Ids,
    right: Ids,
    rank: Ids,
    first_out: Ids,
    marks: Flags,
    vias: Ids,
    start: Ids,
    goal: Ids,
    parity: Flags,
) -> None:
    """Each path starts at the larger face, so that many share their start."""
    for position, via in enumerate(vias):
        low, high = min(rank[left[via]], rank[right[via]]), max(rank[left[via]], rank[right[via]])
        if first_out[high + 1] - first_out[high] > first_out[low + 1] - first_out[low]:
            low, high = high, low
        start[position], goal[position], parity[position] = low, high, ~marks[via] & FLIPS


@contextmanager
def dual_search(
    graph: Graph, source: int, target: int, protected: Ids, budget: Budget
) -> Iterator[DualSearch]:
    """A search for diversions between two vertices that are connected."""
    reference = tree_path(graph, source, target)
    dual, arcs, rank = graph.derived("dual", lambda: _dual(graph, budget))
    with borrowed_search(dual) as search:
        search.marks[reference] = FLIPS
        search.marks[protected] |= BARRED
        yield DualSearch(dual, arcs, rank, search, budget)
        search.marks[reference] = search.marks[protected] = 0


def _dual(graph: Graph, budget: Budget) -> RankedDual:
    embedding = embed(graph, budget)
    assert embedding is not None
    return ranked_dual(graph, embedding)
