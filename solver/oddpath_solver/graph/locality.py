"""The graph renumbered in breadth-first order, so that neighbours are close in memory.

Callers number vertices as they please, and a search over a large, randomly numbered graph spends
most of its time waiting for memory. Darts keep the caller's ids.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, dart_weights, sorted_arcs
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.runtime.jit import kernel, step


class Layout(NamedTuple):
    arcs: Adjacency
    """Between ranks, not vertices."""
    rank: Ids
    """Each vertex's new number."""
    root: Ids
    """For each rank, the first of its tree. In an undirected graph a tree spans a component."""
    parent: Ids
    """For each rank, the lower one that it was reached from."""
    parent_edge: Ids


def layout(graph: Graph) -> Layout:
    return graph.derived("layout", lambda: _lay_out(graph))


def _lay_out(graph: Graph) -> Layout:
    num_vertices = graph.num_vertices
    first_out, arcs = sorted_arcs(num_vertices, graph.tails, graph.heads, True, not graph.directed)
    head, dart = np.empty(len(arcs), np.int32), np.empty(len(arcs), np.int32)
    order, root, parent, parent_edge = (np.empty(num_vertices, np.int32) for _ in range(4))
    unweighted = Adjacency(np.empty_like(first_out), head, dart, np.empty(0))
    local = Layout(unweighted, np.full(num_vertices, NONE, np.int32), root, parent, parent_edge)
    _renumber(first_out, arcs, order, local)
    return local._replace(arcs=unweighted._replace(weight=dart_weights(dart, graph.weights)))


@kernel
def _renumber(first_out: Ids, arcs: Ids, order: Ids, local: Layout) -> None:
    new, rank, root, parent, parent_edge = local
    ranked = filled = next_root = 0
    for tail in range(len(rank)):
        if tail == ranked:
            while rank[next_root] != NONE:
                next_root += 1
            rank[next_root], order[tail], root[tail] = tail, next_root, tail
            parent[tail] = parent_edge[tail] = NONE
            ranked += 1
        if tail + AHEAD < ranked:
            _prefetch_queue(first_out, arcs, order, rank, tail)
        new.first_out[tail] = filled
        for arc in range(as_index(first_out[order[tail]]), first_out[order[tail] + 1]):
            head, dart = as_index(arcs[arc, 0]), arcs[arc, 1]
            if rank[head] == NONE:
                rank[head], order[ranked], root[ranked] = ranked, head, root[tail]
                parent[ranked], parent_edge[ranked] = tail, dart >> 1
                ranked += 1
            new.head[filled], new.dart[filled] = rank[head], dart
            filled += 1
    new.first_out[len(rank)] = filled


@step
def _prefetch_queue(first_out: Ids, arcs: Ids, order: Ids, rank: Ids, tail: int) -> None:
    """Each of three vertices down the queue is one fetch nearer to the ranks of its neighbours."""
    later, soon, next_up = order[tail + AHEAD], order[tail + AHEAD // 2], order[tail + AHEAD // 4]
    prefetch(first_out, later)
    prefetch(arcs, 2 * first_out[soon])
    prefetch(arcs, 2 * first_out[soon + 1] - 1)
    # A fixed count spares a mispredicted branch, and a few neighbours too many do no harm.
    for offset in range(4):
        prefetch(rank, arcs[min(first_out[next_up] + offset, len(arcs) - 1), 0])


def connected(graph: Graph, source: int, target: int) -> bool:
    """Whether a path joins two vertices of an undirected graph."""
    local = layout(graph)
    return bool(local.root[local.rank[source]] == local.root[local.rank[target]])


def tree_path(graph: Graph, source: int, target: int) -> Ids:
    """The edges, in no set order, of some simple path between two `connected` vertices."""
    assert connected(graph, source, target)
    local = layout(graph)
    one, other = int(local.rank[source]), int(local.rank[target])
    return _climb_to_meet(local.parent, local.parent_edge, one, other)


@kernel
def _climb_to_meet(parent: Ids, parent_edge: Ids, one: int, other: int) -> Ids:
    length, a, b = 0, one, other
    while a != b:
        a, b = parent[max(a, b)], min(a, b)
        length += 1
    edges = np.empty(length, np.int32)
    for position in range(length):
        edges[position] = parent_edge[max(one, other)]
        one, other = parent[max(one, other)], min(one, other)
    return edges
