"""Landmarks: distances from a few far-flung vertices, which bound every other distance from below.

They steer a search on an undirected graph towards its target (Goldberg and Harrelson, "Computing
the shortest path: A* search meets graph theory"). Choosing them costs nine full searches. So a
graph gets them only once it has had a long query, and each later query makes one of the nine.
"""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.paths.blossom import explore, new_search
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, NUM_LANDMARKS, Landmarks
from oddpath_solver.runtime.budget import Budget

_WORTHWHILE = 1.0
"""The share of the vertices that searches must have reached, added up. With less, a few cheap
queries would pay nine full searches for landmarks. More would delay them where they are needed."""
MIN_VERTICES = 50_000
"""A smaller graph is quick anyway, and without landmarks always breaks a tie the same way."""


@dataclass
class _Selection:
    """In the largest component, the vertex furthest from those taken is taken next."""

    landmarks: Landmarks = NO_LANDMARKS
    """Replaced and never changed, since other queries may be reading it."""
    num_taken: int = 0
    num_searched: int = 0
    """The vertices that queries have reached. A count lost between threads only delays us."""
    component: slice | None = None
    nearest: Reals | None = None
    """The distance from each vertex of the component to the nearest landmark."""
    rounded: Adjacency | None = None
    unit: float = 0.0
    lock: threading.Lock = field(default_factory=threading.Lock)


def landmarks_for_query(graph: Graph, budget: Budget) -> Landmarks:
    """The landmarks so far, after one more step of choosing them if that is due."""
    if graph.directed or graph.num_vertices < MIN_VERTICES:
        return NO_LANDMARKS
    selection = graph.derived("landmarks", _Selection)
    earned = selection.num_searched >= _WORTHWHILE * graph.num_vertices
    if earned and selection.num_taken < NUM_LANDMARKS and selection.lock.acquire(blocking=False):
        try:
            if selection.component is None:
                _begin(graph, selection, budget)
            elif selection.num_taken < NUM_LANDMARKS:
                _take_next(graph, selection, budget)
        finally:
            selection.lock.release()
    return selection.landmarks


def count_search(graph: Graph, num_reached: int) -> None:
    if selection := graph.peek("landmarks"):
        selection.num_searched += num_reached


def is_better_backwards(landmarks: Landmarks, source: int, target: int) -> bool:
    """A landmark guides best from behind the end that the search is heading for."""
    if not landmarks.unit:
        return False
    gaps = (landmarks.distances[target] - landmarks.distances[source]).tolist()
    return max(gaps) > -min(gaps)


def _begin(graph: Graph, selection: _Selection, budget: Budget) -> None:
    local = layout(graph)
    sizes = np.bincount(local.root)
    first = int(sizes.argmax())
    component = slice(first, first + sizes[first])
    selection.nearest = _distances(graph, local.arcs, first, component, budget)
    # Rounding each weight down to a power of two makes the bounds exact, and 32 bits hold them.
    unit = math.ldexp(1.0, max(math.frexp(selection.nearest.max())[1] - 29, -1000))
    weights = np.minimum(local.arcs.weight, unit * 2**31)
    weights /= unit
    selection.rounded = local.arcs._replace(weight=np.floor(weights, out=weights))
    selection.unit, selection.component = unit, component


def _take_next(graph: Graph, selection: _Selection, budget: Budget) -> None:
    component, nearest, arcs = selection.component, selection.nearest, selection.rounded
    assert component is not None and nearest is not None and arcs is not None
    found = _distances(graph, arcs, component.start + int(nearest.argmax()), component, budget)
    if selection.num_taken:
        table, nearest = selection.landmarks.distances.copy(), np.minimum(nearest, found)
    else:
        # A column of zeros bounds nothing, so the table is sound at every step.
        table, nearest = np.zeros((graph.num_vertices, NUM_LANDMARKS), np.int32), found
    table[component, selection.num_taken] = found
    selection.landmarks, selection.nearest = Landmarks(table, selection.unit), nearest
    selection.num_taken += 1
    if selection.num_taken == NUM_LANDMARKS:
        selection.nearest = selection.rounded = None


def _distances(graph: Graph, arcs: Adjacency, source: int, part: slice, budget: Budget) -> Reals:
    # With no edge marked there is no odd path, so this is a full search, and our quickest.
    odd_goal = np.array([source], np.int32), np.ones(1, np.uint8)
    search = new_search(graph.num_vertices, graph.num_edges)
    explore(arcs, search, 0, source, *odd_goal, np.empty(0), math.inf, budget.flag)
    budget.check()
    return search.tree.distance[part]
