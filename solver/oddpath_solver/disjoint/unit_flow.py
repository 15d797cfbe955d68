"""A flow in which each edge carries one unit or none, and the paths that it is made of."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import Flags, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.jit import kernel

Signs = NDArray[np.int8]

# The columns of an exit. A vertex's row also says where in the paths the vertex was last written.
_EDGE, _FAR_END, _PLACE = range(3)


class UnitFlow(NamedTuple):
    value: int
    flow: Signs
    """For each edge: 1 from tail to head, -1 back, or 0. It may hold cycles."""
    near: Flags | None
    """The source's side of a cut of `value` edges; None if the flow need not be the largest."""


class Paths(NamedTuple):
    """Path after path, each in travel order, with one vertex more than it has edges."""

    sizes: Ids
    edges: Ids
    vertices: Ids


def split_into_paths(graph: Graph, source: int, target: int, found: UnitFlow) -> Paths:
    """One simple path for each unit of the flow. Its cycles are left out."""
    used = np.count_nonzero(found.flow)
    first_exit = np.zeros((graph.num_vertices, 3), np.int32)
    exits = np.empty((graph.num_edges, 2), np.int32)
    _list_exits(graph.tails, graph.heads, found.flow, first_exit, exits)
    sizes = np.empty(found.value, np.int32)
    paths = Paths(sizes, np.empty(used, np.int32), np.empty(used + found.value, np.int32))
    total = _follow(first_exit, exits, source, target, paths)
    return Paths(sizes, paths.edges[:total], paths.vertices[: total + found.value])


def cut_edges(graph: Graph, near: Flags) -> Ids:
    """The edges, ascending, on which traffic can leave the `near` side."""
    crossing = np.empty(graph.num_edges, np.int32)
    return crossing[: _list_crossing(graph.tails, graph.heads, graph.directed, near, crossing)]


@kernel
def _list_exits(tails: Ids, heads: Ids, flow: Signs, first_exit: Ids, exits: Ids) -> None:
    """Chain the edges on which flow leaves each vertex. An edge's row holds the exit after it."""
    for edge in range(len(flow)):
        if flow[edge]:
            start = as_index(tails[edge] if flow[edge] > 0 else heads[edge])
            exits[edge, _EDGE] = first_exit[start, _EDGE]
            exits[edge, _FAR_END] = first_exit[start, _FAR_END]
            first_exit[start, _EDGE] = edge
            first_exit[start, _FAR_END] = tails[edge] ^ heads[edge] ^ start


@kernel
def _follow(first_exit: Ids, exits: Ids, source: int, target: int, paths: Paths) -> int:
    """Walk along the flow, cutting back on each return to a vertex. Give the number of edges."""
    end = 0
    for path in range(len(paths.sizes)):
        start, vertex = end, as_index(source)
        paths.vertices[start + path], first_exit[source, _PLACE] = source, start
        while vertex != target:
            edge, far_end = as_index(first_exit[vertex, _EDGE]), first_exit[vertex, _FAR_END]
            first_exit[vertex, _EDGE] = exits[edge, _EDGE]
            first_exit[vertex, _FAR_END] = exits[edge, _FAR_END]
            vertex = as_index(far_end)
            # A place counts only if the vertex is still there.
            earlier = first_exit[vertex, _PLACE]
            if start <= earlier <= end and paths.vertices[earlier + path] == vertex:
                end = earlier
            else:
                paths.edges[end] = edge
                end += 1
                paths.vertices[end + path], first_exit[vertex, _PLACE] = vertex, end
        paths.sizes[path] = end - start
    return end


@kernel
def _list_crossing(tails: Ids, heads: Ids, directed: bool, near: Flags, crossing: Ids) -> int:
    count = 0
    for edge in range(len(tails)):
        if near[tails[edge]] != near[heads[edge]] and (near[tails[edge]] or not directed):
            crossing[count] = edge
            count += 1
    return count
