"""Small instances of every problem, so that no caller waits for a kernel to compile or load.

A solver module whose kernels no small instance is sure to reach has a `warm_up()` of its own.
"""

import pkgutil
from importlib import import_module

import numpy as np

import oddpath_solver
from oddpath_server.kernels import compilation
from oddpath_solver.covering.solve import covering_walk
from oddpath_solver.disjoint.solve import disjoint_paths
from oddpath_solver.diversion.scan import scan
from oddpath_solver.diversion.solve import divert
from oddpath_solver.graph import Graph
from oddpath_solver.graph.structure import structure
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.paths.parity import parity_path
from oddpath_solver.paths.via import via_path
from oddpath_solver.paths.walk import parity_walk
from oddpath_solver.planar.embedding import embed
from oddpath_solver.planar.faces import face_boundaries
from oddpath_solver.planar.kuratowski import kuratowski_edges
from oddpath_solver.routing import queries


def warm_up() -> None:
    compilation.listen()
    for found in pkgutil.walk_packages(oddpath_solver.__path__, "oddpath_solver."):
        if own := getattr(import_module(found.name), "warm_up", None):
            own()
    for graph in (_grid(3), _grid(6, flyovers=5), _grid(6, flyovers=5, drawn=False)):
        _ask_any(graph)
        _ask_undirected(graph)
    _ask_any(_grid(6, flyovers=5, directed=True))


def _ask_any(graph: Graph) -> None:
    last, via = graph.num_vertices - 1, graph.num_edges // 4
    some = np.arange(0, last, 2, dtype=np.int32)
    structure(graph)
    parity_walk(graph, 0, last, True)
    divert(graph, 0, last, via, time_limit=0)
    list(scan(graph, 0, last, [via]))
    for count in (None, 1):
        disjoint_paths(graph, 0, last, count=count)
    disjoint_paths(graph, 0, last, vertex_disjoint=True)
    for method in queries.METHODS:
        queries.route(graph, 0, last, method=method)
        list(queries.distances(graph, some, some + 1, method=method).chunks)
        list(queries.matrix(graph, some, method=method).chunks)
    # Many rows for one column are read from buckets, not swept.
    list(queries.matrix(graph, np.resize(some, 1000), [last], method="hierarchy").chunks)


def _ask_undirected(graph: Graph) -> None:
    last = graph.num_vertices - 1
    parity_path(graph, 0, last, True)
    via_path(graph, 0, last, 1)
    for closed in (False, True):
        covering_walk(graph, closed=closed, time_limit=0)
    embedding = embed(graph)
    if embedding is None:
        kuratowski_edges(graph)
        return
    face_boundaries(graph, embedding)
    disjoint_paths(graph, 0, last, method="planar")
    embed(checked_graph(graph.tails, graph.heads))
    embed(checked_graph(graph.tails, graph.heads, rotation=embedding.rotation))


def _grid(side: int, *, flyovers: int = 0, drawn: bool = True, directed: bool = False) -> Graph:
    """A square of streets, and `flyovers` that cross it from the first row to the last."""
    ids = np.arange(side * side).reshape(side, side)
    tails = np.r_[ids[:, :-1].ravel(), ids[:-1].ravel(), ids[0, :flyovers]]
    heads = np.r_[ids[:, 1:].ravel(), ids[1:].ravel(), np.roll(ids[-1], 2)[:flyovers]]
    weights = np.arange(len(tails)) * 7 % 11 + 1
    points = np.column_stack(np.divmod(ids.ravel(), side)) if drawn else None
    return checked_graph(tails, heads, weights, directed=directed, coordinates=points)
