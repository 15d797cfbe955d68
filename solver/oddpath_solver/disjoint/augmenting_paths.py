"""The most vertex-disjoint paths where they are few, with one breadth-first search for each.

This is Ford and Fulkerson's method on the graph of `vertex_split`, which is never built. Each
vertex has an entrance and an exit. A search passes from the entrance of a free vertex to its exit.
From the entrance of a vertex on a path it can only back up, to the exit of the vertex before.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, as_index
from oddpath_solver.disjoint.unit_flow import Paths
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel

# The bits of _Residual.seen.
_ENTRANCE, _EXIT = 1, 2


class _Residual(NamedTuple):
    """The paths so far, and the last search. Vertices go by rank."""

    before: Ids
    """The vertex before each on its path, or NONE for a free one."""
    arc_in: Ids
    seen: Flags
    queue: Ids
    """A row for each exit reached: its vertex, and the entrance, row and arc that led to it."""


def few_vertex_disjoint_paths(
    graph: Graph, source: int, target: int, budget: Budget
) -> tuple[Paths, Ids, Ids]:
    """The paths, and a cut as large: the edges from source to target, and some vertices."""
    local, count = layout(graph), graph.num_vertices
    arcs, start, goal = local.arcs, int(local.rank[source]), int(local.rank[target])
    residual = _Residual(
        np.full(count, NONE, np.int32),
        np.empty(count, np.int32),
        np.zeros(count, np.uint8),
        np.empty((count, 4), np.int32),
    )
    out = np.arange(arcs.first_out[start], arcs.first_out[start + 1])
    direct = out[arcs.head[out] == goal]
    last_steps = [(start, arc) for arc in direct.tolist()]
    while (last := _augment(arcs, residual, start, goal))[0] != NONE:
        last_steps.append(last)
        residual.seen[:] = 0
        budget.check()

    ends = np.array(last_steps, np.int32).reshape(-1, 2)
    sizes, edges = np.empty(len(ends), np.int32), np.empty(count + len(ends), np.int32)
    edges = edges[: _list_paths(arcs, residual, start, ends, sizes, edges)].copy()
    vertices = np.empty(len(edges) + len(sizes), np.int32)
    _list_vertices(graph.tails, graph.heads, source, Paths(sizes, edges, vertices))
    # The last search entered each vertex of the cut, and could not leave it.
    cut_vertices = np.flatnonzero((residual.seen == _ENTRANCE)[local.rank]).astype(np.int32)
    return Paths(sizes, edges, vertices), np.sort(arcs.dart[direct] >> 1), cut_vertices


@kernel
def _augment(arcs: Adjacency, residual: _Residual, start: int, goal: int) -> tuple[int, int]:
    """Add a path that has an inner vertex. Returns its last inner vertex and last arc, or NONE."""
    before, arc_in, seen, queue = residual
    queue[0, 0], seen[start] = start, _ENTRANCE | _EXIT
    row, size = 0, 1
    while row < size:
        vertex = queue[row, 0]
        first, stop = arcs.first_out[vertex], arcs.first_out[vertex + 1]
        # A vertex on a path has one more way on: back to its own entrance.
        for arc in range(first, stop + (before[vertex] != NONE)):
            head = arcs.head[as_index(arc)] if arc < stop else vertex
            if head == goal and row > 0:
                while row > 0:
                    entered, taken, row = queue[row, 1], queue[row, 3], queue[row, 2]
                    backed_out = entered == queue[row, 0]
                    before[entered], arc_in[entered] = NONE if backed_out else queue[row, 0], taken
                return vertex, arc
            if head == goal or seen[as_index(head)] & _ENTRANCE:
                continue
            seen[as_index(head)] |= _ENTRANCE
            onward = head if before[as_index(head)] == NONE else before[as_index(head)]
            if not seen[as_index(onward)] & _EXIT:
                seen[as_index(onward)] |= _EXIT
                queue[size, 0], queue[size, 1] = onward, head
                queue[size, 2], queue[size, 3] = row, arc
                size += 1
        row += 1
    return NONE, NONE


@kernel
def _list_paths(
    arcs: Adjacency, residual: _Residual, start: int, ends: Ids, sizes: Ids, edges: Ids
) -> int:
    """Write each path's edges in travel order, and return how many there are in all."""
    filled = 0
    for path in range(len(ends)):
        vertex, size = ends[path, 0], 1
        while vertex != start:
            vertex, size = residual.before[vertex], size + 1
        vertex, arc = ends[path, 0], ends[path, 1]
        for at in range(filled + size - 1, filled - 1, -1):
            edges[at] = arcs.dart[arc] >> 1
            vertex, arc = residual.before[vertex], residual.arc_in[vertex]
        sizes[path] = size
        filled += size
    return filled


@kernel
def _list_vertices(tails: Ids, heads: Ids, source: int, paths: Paths) -> None:
    done = 0
    for path in range(len(paths.sizes)):
        paths.vertices[done + path] = source
        for at in range(done, done + paths.sizes[path]):
            edge = paths.edges[at]
            paths.vertices[at + path + 1] = paths.vertices[at + path] ^ tails[edge] ^ heads[edge]
        done += paths.sizes[path]
