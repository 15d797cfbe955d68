"""Adjacency arrays, and connected components.

Edge `e` has two *darts*: `2e` runs from its tail to its head, and `2e + 1` back. So `dart >> 1` is
the edge and `dart ^ 1` the opposite dart.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.graph.union_find import find
from oddpath_solver.runtime.jit import kernel, step


class Adjacency(NamedTuple):
    """The arcs out of vertex `v` are at positions `first_out[v]` up to `first_out[v + 1]`."""

    first_out: Ids
    head: Ids
    dart: Ids
    weight: Reals


def outgoing(graph: Graph) -> Adjacency:
    """The arcs that traffic can take: both darts of an undirected edge, loops included."""
    return _derive(graph, backward=not graph.directed)


def undirected(graph: Graph) -> Adjacency:
    """Both darts of every edge, whatever the graph's direction."""
    return _derive(graph, backward=True)


def components(graph: Graph) -> Ids:
    """Each vertex's component, ignoring direction, numbered from 0 by least vertex."""
    return graph.derived(
        "components", lambda: label_components(graph.num_vertices, graph.tails, graph.heads)
    )


def _derive(graph: Graph, backward: bool) -> Adjacency:
    return graph.derived(
        ("adjacency", backward),
        lambda: build_adjacency(
            graph.num_vertices, graph.tails, graph.heads, graph.weights, True, backward
        ),
    )


def build_adjacency(
    num_vertices: int, tails: Ids, heads: Ids, weights: Reals, forward: bool, backward: bool
) -> Adjacency:
    """Sort the chosen darts by the vertex that they leave, in ascending order at each.

    Only that end need be a vertex: the other may be any number.
    """
    first_out, arcs = sorted_arcs(num_vertices, tails, heads, forward, backward)
    dart = arcs[:, 1].copy()
    return Adjacency(first_out, arcs[:, 0].copy(), dart, dart_weights(dart, weights))


def sorted_arcs(
    num_vertices: int, tails: Ids, heads: Ids, forward: bool, backward: bool
) -> tuple[Ids, Ids]:
    """`first_out`, and a row `head, dart` for each arc, which one fetch from memory brings."""
    # Large arrays come from NumPy, which asks for huge pages, and not from inside a kernel.
    first_out = np.zeros(num_vertices + 2, np.int32)
    arcs = np.empty(((forward + backward) * len(tails), 2), np.int32)
    _sort_arcs(tails, heads, forward, backward, first_out, arcs)
    return first_out[:-1], arcs


def dart_weights(darts: Ids, weights: Reals) -> Reals:
    gathered = np.empty(len(darts))
    _gather_weights(darts, weights, gathered)
    return gathered


@kernel
def _sort_arcs(
    tails: Ids, heads: Ids, forward: bool, backward: bool, first_out: Ids, arcs: Ids
) -> None:
    """A counting sort, in which `first_out[v + 1]` is the next free place at `v`."""
    last = len(tails) - 1
    for edge in range(len(tails)):
        if forward:
            first_out[tails[edge] + 2] += 1
        if backward:
            first_out[heads[edge] + 2] += 1
    for vertex in range(2, len(first_out)):
        first_out[vertex] += first_out[vertex - 1]
    for edge in range(len(tails)):
        later, soon = min(edge + 2 * AHEAD, last), min(edge + AHEAD, last)
        if forward:
            prefetch(first_out, tails[later] + 1)
            prefetch(arcs, 2 * first_out[tails[soon] + 1])
            _place(first_out, arcs, tails[edge], heads[edge], 2 * edge)
        if backward:
            prefetch(first_out, heads[later] + 1)
            prefetch(arcs, 2 * first_out[heads[soon] + 1])
            _place(first_out, arcs, heads[edge], tails[edge], 2 * edge + 1)


@step
def _place(first_out: Ids, arcs: Ids, tail: int, head: int, dart: int) -> None:
    place = as_index(first_out[as_index(tail + 1)])
    first_out[as_index(tail + 1)] = place + 1
    arcs[place, 0], arcs[place, 1] = head, dart


@kernel
def _gather_weights(darts: Ids, weights: Reals, gathered: Reals) -> None:
    for arc in range(len(darts)):
        gathered[arc] = weights[as_index(darts[arc] >> 1)]


@kernel
def label_components(num_vertices: int, tails: Ids, heads: Ids) -> Ids:
    parent = np.empty(num_vertices, np.int32)
    for vertex in range(num_vertices):
        parent[vertex] = vertex
    for edge in range(len(tails)):
        a, b = find(parent, tails[edge]), find(parent, heads[edge])
        parent[max(a, b)] = min(a, b)
    # A parent is never above its child, so it has its label by the time the child asks.
    count = 0
    for vertex in range(num_vertices):
        if parent[vertex] == vertex:
            parent[vertex] = count
            count += 1
        else:
            parent[vertex] = parent[parent[vertex]]
    return parent
