"""A planar embedding of a graph, from the cheapest source that gives one.

That is the caller's own rotation system, else the angles between straight edges, else the
left-right planarity test: a drawing with crossings may still be of a planar graph.
"""

from oddpath_solver.graph import Graph
from oddpath_solver.planar.angles import sort_by_angle
from oddpath_solver.planar.darts import dart_origins, group_starts
from oddpath_solver.planar.faces import Embedding, count_components, is_plane, trace_faces
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.two_cores import both

__all__ = ["Embedding", "embed", "is_embedded"]

_KEY = "embedding"
_EDGES_FOR_TWO_CORES = 50_000
"""With this many, each step takes some milliseconds, which is far more than a thread's start."""


def embed(graph: Graph, budget: Budget | None = None) -> Embedding | None:
    """The graph's embedding, whatever its direction, or None if it is not planar. It is kept."""
    return graph.derived(_KEY, lambda: _find_embedding(graph, budget or Budget()))


def is_embedded(graph: Graph) -> bool:
    """Whether `embed` has found an embedding already."""
    return graph.peek(_KEY) is not None


def _find_embedding(graph: Graph, budget: Budget) -> Embedding | None:
    budget.check()
    origins = dart_origins(graph.tails, graph.heads)
    if graph.rotation is not None:
        # `check_rotation` refuses a graph whose own rotation system is not planar.
        return trace_faces("rotation", group_starts(origins, graph.num_vertices), graph.rotation)
    if graph.coordinates is not None:
        points = graph.coordinates
        drawn, _ = both(
            lambda: trace_faces("coordinates", *sort_by_angle(origins, points)),
            lambda: count_components(graph),
            budget,
            graph.num_edges >= _EDGES_FOR_TWO_CORES,
        )
        if is_plane(graph, drawn):
            return drawn

    from oddpath_solver.planar.left_right import planar_rotation

    rotation = planar_rotation(graph, origins, budget)
    return None if rotation is None else trace_faces("left-right", *rotation)
