"""Disjoint paths between two vertices: as many as there can be, or a given number at least weight.

By Menger's theorem the most paths are as many as the edges of a smallest cut, so the cut is the
proof. Every method finds a flow of one unit for each path.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.disjoint.augmenting_paths import few_vertex_disjoint_paths
from oddpath_solver.disjoint.cheapest import cheapest_flow
from oddpath_solver.disjoint.right_first import right_first_flow
from oddpath_solver.disjoint.unit_flow import Paths, UnitFlow, cut_edges, split_into_paths
from oddpath_solver.disjoint.vertex_split import split_vertices, unsplit_cut, unsplit_paths
from oddpath_solver.errors import InvalidInput, Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.flow import SOURCE, max_flow
from oddpath_solver.planar.embedding import embed, is_embedded
from oddpath_solver.results import Status, total_weight
from oddpath_solver.runtime.budget import Budget

Method = Literal["planar", "flow"]

# The planar method is chosen if both ends have this many edges. `benchmarks.disjoint` shows where
# it overtakes the flow. With the embedding ready it wins on fewer still if the ends are far apart,
# but loses much more if they are close, since it always reads the whole graph.
_MANY_PATHS_EMBEDDED = 8
_MANY_PATHS = 48

FEW_PATHS = 12
"""Up to this many vertex-disjoint paths, a search for each is quicker than splitting the graph."""


@dataclass(frozen=True, eq=False)
class DisjointPaths:
    """Simple paths, one after another in `edges` and in `vertices`.

    Removing `cut_edges` and `cut_vertices` separates the two ends, and together they are as many
    as the most paths there can be. They are empty if a count was asked for and met.
    """

    status: Status
    method: str
    cost: float | None = None
    lower_bound: float | None = None
    path_sizes: Ids = field(default_factory=no_ids)
    edges: Ids = field(default_factory=no_ids)
    vertices: Ids = field(default_factory=no_ids)
    cut_edges: Ids = field(default_factory=no_ids)
    cut_vertices: Ids = field(default_factory=no_ids)


def disjoint_paths(
    graph: Graph,
    source: int,
    target: int,
    *,
    vertex_disjoint: bool = False,
    count: int | None = None,
    method: Method | None = None,
    budget: Budget | None = None,
) -> DisjointPaths:
    """The most paths that share no edge (or inner vertex), or the cheapest `count` such paths.

    The most may be none, which is an answer like any other. The cheapest come lightest first.
    """
    _check_request(graph, source, target, vertex_disjoint, count, method)
    budget = budget or Budget()
    graph = graph.between(source, target)
    if vertex_disjoint and count is None and _most_paths(graph, source, target) <= FEW_PATHS:
        paths, *separator = few_vertex_disjoint_paths(graph, source, target, budget)
        cost = total_weight(graph.weights, paths.edges)
        return DisjointPaths(Status.OPTIMAL, "flow", cost, None, *paths, *separator)
    network, start = graph, source
    if vertex_disjoint:
        network, start = split_vertices(graph), source + graph.num_vertices
    name, found = _find_flow(network, start, target, count, method, budget)

    cut = no_ids(), no_ids()
    if found.near is not None:
        cut = cut_edges(network, found.near), no_ids()
        if vertex_disjoint:
            cut = unsplit_cut(graph, source, target, cut[0])
    if count is not None and found.value < count:
        return DisjointPaths(Status.INFEASIBLE, name, cut_edges=cut[0], cut_vertices=cut[1])

    paths = split_into_paths(network, start, target, found)
    if vertex_disjoint:
        paths = unsplit_paths(graph, paths)
    cost = total_weight(graph.weights, paths.edges)
    if count is None:
        return DisjointPaths(Status.OPTIMAL, name, cost, None, *paths, *cut)
    return DisjointPaths(Status.OPTIMAL, name, cost, cost, *_lightest_first(graph, paths))


def _check_request(
    graph: Graph,
    source: int,
    target: int,
    vertex_disjoint: bool,
    count: int | None,
    method: Method | None,
) -> None:
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    if source == target:
        raise InvalidInput("target", f"source and target are both {source}, but must differ")
    if count is not None and count < 1:
        raise InvalidInput("count", f"count is {count}, but must be 1 or more")
    if method not in (None, "planar", "flow"):
        raise InvalidInput("method", f"method is {method!r}, but must be 'planar' or 'flow'")
    if method == "planar" and (vertex_disjoint or count is not None):
        raise InvalidInput(
            "method",
            "the planar method finds only the most edge-disjoint paths: leave the method out "
            "to ask for vertex-disjoint paths or for a count",
        )
    if method == "planar" and graph.directed:
        raise Unsupported("the planar method needs an undirected graph: use the flow method")


def _find_flow(
    graph: Graph, source: int, target: int, count: int | None, method: Method | None, budget: Budget
) -> tuple[str, UnitFlow]:
    """The name of the method that was used, and its flow."""
    most = _most_paths(graph, source, target)
    if count is not None and count <= most:
        return "min-cost flow", cheapest_flow(graph, source, target, count, budget)
    many = most >= (_MANY_PATHS_EMBEDDED if is_embedded(graph) else _MANY_PATHS)
    if method == "planar" or (method is None and many and not graph.directed):
        embedding = embed(graph, budget)
        if embedding is not None:
            return "planar", right_first_flow(graph, embedding, source, target, budget)
        if method == "planar":
            raise Unsupported("the graph is not planar: use the flow method")
    largest = max_flow(graph, [source], [target], np.ones(graph.num_edges), budget=budget)
    near = (largest.side == SOURCE).view(np.uint8)
    return "flow", UnitFlow(int(largest.value), largest.flow.astype(np.int8), near)


def _most_paths(graph: Graph, source: int, target: int) -> int:
    return min(_degree(graph, source), _degree(graph, target))


def _degree(graph: Graph, vertex: int) -> int:
    return int(np.count_nonzero((graph.tails == vertex) != (graph.heads == vertex)))


def _lightest_first(graph: Graph, paths: Paths) -> Paths:
    weights = np.add.reduceat(graph.weights[paths.edges], np.cumsum(paths.sizes) - paths.sizes)
    by_edge = np.argsort(np.repeat(weights, paths.sizes), kind="stable")
    by_vertex = np.argsort(np.repeat(weights, paths.sizes + 1), kind="stable")
    sizes = paths.sizes[np.argsort(weights, kind="stable")]
    return Paths(sizes, paths.edges[by_edge], paths.vertices[by_vertex])
