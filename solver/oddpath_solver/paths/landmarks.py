"""Landmarks: distances from a few far-flung vertices, which bound every other distance from below.

They steer a search on an undirected graph towards its target (Goldberg and Harrelson, "Computing
the shortest path: A* search meets graph theory"). Choosing them costs nine full searches, so a
graph gets them only once it has had a long query and is asked again.
"""

import math

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.paths.blossom import explore, new_search
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, NUM_LANDMARKS, Landmarks
from oddpath_solver.runtime.budget import Budget

_WORTHWHILE = 0.5
"""The share of the vertices that searches must have reached, added up."""
MIN_VERTICES = 50_000
"""A smaller graph is quick anyway, and without landmarks always breaks a tie the same way."""


def landmarks_if_earned(graph: Graph, budget: Budget) -> Landmarks:
    if graph.directed or graph.num_vertices < MIN_VERTICES:
        return NO_LANDMARKS
    if (graph.peek("searched") or 0) < _WORTHWHILE * graph.num_vertices:
        return NO_LANDMARKS
    return graph.derived("landmarks", lambda: _choose(graph, budget))


def count_search(graph: Graph, num_reached: int) -> None:
    # A count lost between threads only delays the landmarks.
    graph.keep("searched", (graph.peek("searched") or 0) + num_reached)


def is_better_backwards(landmarks: Landmarks, source: int, target: int) -> bool:
    """A landmark guides best from behind the end that the search is heading for."""
    if not landmarks.unit:
        return False
    gaps = (landmarks.distances[target] - landmarks.distances[source]).tolist()
    return max(gaps) > -min(gaps)


def _choose(graph: Graph, budget: Budget) -> Landmarks:
    """In the largest component, take the vertex furthest from those taken, again and again."""
    local = layout(graph)
    search = new_search(graph.num_vertices, graph.num_edges)
    sizes = np.bincount(local.root)
    first = int(sizes.argmax())
    component = slice(first, first + sizes[first])

    def distances_from(arcs: Adjacency, source: int) -> Reals:
        # With no edge marked there is no odd path, so this is a full search, and our quickest.
        odd_goal = np.array([source], np.int32), np.ones(1, np.uint8)
        explore(arcs, search, 0, source, *odd_goal, np.empty(0), math.inf, budget.flag)
        budget.check()
        return search.tree.distance[component]

    nearest = distances_from(local.arcs, first).copy()
    # Rounding each weight down to a power of two makes the bounds exact, and 32 bits hold them.
    unit = math.ldexp(1.0, max(math.frexp(nearest.max())[1] - 29, -1000))
    rounded = local.arcs._replace(weight=np.minimum(local.arcs.weight, unit * 2**31) / unit)
    np.floor(rounded.weight, out=rounded.weight)
    table = np.zeros((graph.num_vertices, NUM_LANDMARKS), np.int32)
    for landmark in range(NUM_LANDMARKS):
        distances = distances_from(rounded, first + int(nearest.argmax()))
        table[component, landmark] = distances
        nearest = np.minimum(nearest, distances) if landmark else distances.copy()
    return Landmarks(table, unit)
