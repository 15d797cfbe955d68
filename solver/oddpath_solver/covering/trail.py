"""From how often each edge is used to the walk itself: Hierholzer's Euler trail, in O(n + m)."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.runtime.jit import kernel


class Trails(NamedTuple):
    """Walks one after another."""

    vertices: Ids
    edges: Ids
    """The edge that leads to each of `vertices`; NONE where a walk starts."""


def euler_trails(graph: Graph, uses: Flags, starts: Ids) -> Trails:
    """A walk from each start over all the used edges of its component."""
    arcs = undirected(graph)
    length = int(uses.sum(dtype=np.int64)) + len(starts)
    trails = Trails(np.empty(length, np.int32), np.empty(length, np.int32))
    _follow(arcs, arcs.first_out.copy(), uses.copy(), starts, trails)
    return trails


def local_trail(graph: Graph, uses: Flags, start: int) -> Trails:
    """The one walk of a connected graph, found in a copy of its used edges in depth-first order.

    That is quicker where most edges are unused, and neighbours have unrelated ids.
    """
    tree = blocks(graph)
    slot_of = tree.slot_of.copy()
    slot_of[0] = tree.first_slot[-2]
    used = np.flatnonzero(uses != 0).astype(np.int32)
    tails, heads = slot_of[graph.tails[used]], slot_of[graph.heads[used]]
    copy = Graph(len(tree.members), tails, heads, graph.weights[used])
    slots, edges = euler_trails(copy, uses[used], slot_of[[start]])
    edges[1:] = used[edges[1:]]
    return Trails(tree.members[slots], edges)


@kernel
def _follow(arcs: Adjacency, next_arc: Ids, left: Flags, starts: Ids, trails: Trails) -> None:
    """The stack grows from the front of `trails`, and the finished walks from its back."""
    vertices, edges = trails
    done = len(vertices)
    for index in range(len(starts) - 1, -1, -1):
        vertices[0], edges[0], top = starts[index], NONE, 0
        while top >= 0:
            vertex = as_index(vertices[as_index(top)])
            arc, end = next_arc[vertex], arcs.first_out[as_index(vertex + 1)]
            while arc < end and not left[as_index(arcs.dart[as_index(arc)] >> 1)]:
                arc += 1
            next_arc[vertex] = arc
            if arc < end:
                edge = arcs.dart[as_index(arc)] >> 1
                left[as_index(edge)] -= 1
                top += 1
                vertices[as_index(top)], edges[as_index(top)] = arcs.head[as_index(arc)], edge
                if top + 1 == done and index == 0:
                    return  # Every edge is taken, and the stack is the front of the walk.
            else:
                done -= 1
                vertices[as_index(done)], edges[as_index(done)] = vertex, edges[as_index(top)]
                top -= 1
