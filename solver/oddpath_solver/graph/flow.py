"""The one maximum flow and minimum cut, for real capacities.

Two search trees grow from the sources and the sinks, and are mended after each augmentation
instead of being grown again (Boykov and Kolmogorov, 2004). The smaller tree grows first, and the
search ends when either is closed, so a cut near one end is found without reading the whole graph.

A saturated dart has its flow set to its capacity, never summed up to it. So no tolerance decides a
side, and the rounding error is relative to the cut, whatever larger capacities there are elsewhere.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

SOURCE, SINK, FREE = 0, 1, 2
"""A vertex's side. `side ^ 1` is the other one."""

_ROOT = -2


class Flow(NamedTuple):
    value: float
    flow: Reals
    """For each edge, from tail to head; negative the other way. It may hold cycles."""
    side: Flags
    """SOURCE or SINK for each vertex: a minimum cut, if `value` is below the limit."""


class _Forest(NamedTuple):
    parent: Ids
    """NONE for a free vertex or an orphan."""
    dart: Ids
    """Between a vertex and its parent, pointing the way that flow goes."""
    depth: Ids
    checked: Longs
    """The augmentation after which the vertex was last seen to have a root."""
    orphans: Ids
    following: Ids
    """At `2 * vertex + side`, the next in that side's queue to grow from; NONE outside it."""
    ends: Ids
    """The first of each side's queue, then the last of each."""


def max_flow(
    graph: Graph,
    sources: ArrayLike,
    sinks: ArrayLike,
    capacities: Reals | None = None,
    *,
    limit: float = math.inf,
    budget: Budget | None = None,
) -> Flow:
    """The largest flow, up to `limit`, between two disjoint sets of vertices.

    `capacities` has one for each edge, maybe infinite, and defaults to the weights.
    """
    budget = budget or Budget()
    capacity = np.repeat(graph.weights if capacities is None else capacities, 2)
    if graph.directed:
        capacity[1::2] = 0
    side = np.full(graph.num_vertices, FREE, np.uint8)
    side[np.asarray(sources, np.intp)] = SOURCE
    side[np.asarray(sinks, np.intp)] = SINK
    flow = np.zeros(2 * graph.num_edges)
    value = augment(undirected(graph), capacity, flow, side, float(limit), budget.flag)
    budget.check()
    return Flow(value, flow[::2].copy(), side)


@kernel
def augment(
    arcs: Adjacency, capacity: Reals, flow: Reals, side: Flags, limit: float, flag: Flags
) -> float:
    """Add to `flow` until it is largest or has grown by `limit`, and return the gain.

    `arcs` holds both darts of each edge. `capacity` and `flow` have an entry for each dart, and
    opposite darts have opposite flows. `side` marks the terminals on entry, and the cut on return.
    """
    n = len(side)
    forest = _Forest(
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n, np.int64),
        np.empty(n, np.int32),
        np.empty(2 * n, np.int32),
        np.empty(4, np.int32),
    )
    parent, dart, depth, checked, _, following, ends = forest
    ends[SOURCE] = ends[SINK] = NONE
    for vertex in range(n):
        parent[vertex] = following[2 * vertex] = following[2 * vertex + 1] = NONE
        if side[vertex] != FREE:
            parent[vertex], depth[vertex], checked[vertex] = _ROOT, 0, 0
            _enqueue(forest, side[vertex], vertex)
    gain, clock, lead = 0.0, 0, 0
    while ends[SOURCE] != NONE and ends[SINK] != NONE and gain < limit and not stopped(flag):
        tree = SINK if lead > 0 else SOURCE
        vertex = ends[tree]
        arc, last = arcs.first_out[vertex], arcs.first_out[vertex + 1]
        lead += (1 + last - arc) * (1 - 2 * tree)
        # It leaves the queue first, so that mending the trees can put it back.
        behind = following[2 * vertex + tree]
        ends[tree] = NONE if behind == vertex else behind
        following[2 * vertex + tree] = NONE
        while arc < last and side[vertex] == tree and gain < limit:
            other, along = arcs.head[arc], arcs.dart[arc] ^ tree
            if side[other] == tree or flow[along] >= capacity[along]:
                arc += 1
            elif side[other] == FREE:
                side[other], parent[other], dart[other] = tree, vertex, along
                depth[other], checked[other] = depth[vertex] + 1, checked[vertex]
                _enqueue(forest, tree, other)
                arc += 1
            else:
                room = min(limit - gain, capacity[along] - flow[along])
                room = min(room, _room(forest, capacity, flow, vertex))
                room = min(room, _room(forest, capacity, flow, other))
                if room >= limit - gain:
                    gain = limit
                else:
                    gain += room
                if room < np.inf:
                    clock += 1
                    _send(capacity, flow, along, room)
                    count = _send_to_root(forest, capacity, flow, vertex, room, 0)
                    count = _send_to_root(forest, capacity, flow, other, room, count)
                    _adopt(arcs, forest, capacity, flow, side, count, clock)
    closed = SOURCE if ends[SOURCE] == NONE else SINK
    for vertex in range(n):
        if side[vertex] == FREE:
            side[vertex] = closed ^ 1
    return gain


@step
def _enqueue(forest: _Forest, tree: int, vertex: int) -> None:
    following, ends = forest.following, forest.ends
    if following[2 * vertex + tree] == NONE:
        following[2 * vertex + tree] = vertex
        if ends[tree] == NONE:
            ends[tree] = vertex
        else:
            following[2 * ends[tree + 2] + tree] = vertex
        ends[tree + 2] = vertex


@step
def _room(forest: _Forest, capacity: Reals, flow: Reals, vertex: int) -> float:
    room = np.inf
    while forest.parent[vertex] != _ROOT:
        room = min(room, capacity[forest.dart[vertex]] - flow[forest.dart[vertex]])
        vertex = forest.parent[vertex]
    return room


@step
def _send(capacity: Reals, flow: Reals, dart: int, amount: float) -> bool:
    """Send flow along a dart, and say whether that saturates it."""
    full = amount >= capacity[dart] - flow[dart] or flow[dart] + amount >= capacity[dart]
    flow[dart] = capacity[dart] if full else flow[dart] + amount
    flow[dart ^ 1] = -flow[dart]
    return full


@step
def _send_to_root(
    forest: _Forest, capacity: Reals, flow: Reals, vertex: int, amount: float, count: int
) -> int:
    """Send flow along a tree path, and return the new count of orphans."""
    while forest.parent[vertex] != _ROOT:
        above = forest.parent[vertex]
        if _send(capacity, flow, forest.dart[vertex], amount):
            forest.parent[vertex] = NONE
            forest.orphans[count] = vertex
            count += 1
        vertex = above
    return count


@step
def _adopt(
    arcs: Adjacency,
    forest: _Forest,
    capacity: Reals,
    flow: Reals,
    side: Flags,
    count: int,
    clock: int,
) -> None:
    """Give each orphan the shallowest parent that has a root, or free it and orphan its own."""
    parent, dart, depth, checked, orphans, _, _ = forest
    # The orphans wait in a ring. The newest is likeliest to be in the cache, but where a deep tree
    # falls apart, taking it would mean climbing to the same far orphans again and again.
    oldest = climbed = 0
    while count:
        count -= 1
        if climbed < 16 * len(side):
            vertex = orphans[count]
        else:
            vertex, oldest = orphans[oldest], (oldest + 1) % len(orphans)
        climbed += depth[vertex]
        tree, least = side[vertex], len(side)
        chosen = NONE
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            along = arcs.dart[arc] ^ tree ^ 1
            if side[arcs.head[arc]] == tree and flow[along] < capacity[along]:
                steps = _steps_to_root(forest, arcs.head[arc], clock)
                if 0 <= steps < least:
                    least, chosen = steps, arc
        if chosen != NONE:
            parent[vertex], dart[vertex] = arcs.head[chosen], arcs.dart[chosen] ^ tree ^ 1
            depth[vertex], checked[vertex] = least + 1, clock
            continue
        side[vertex] = FREE
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            other, along = arcs.head[arc], arcs.dart[arc] ^ tree ^ 1
            if side[other] == tree:
                if flow[along] < capacity[along]:
                    _enqueue(forest, tree, other)
                if parent[other] == vertex:
                    parent[other] = NONE
                    orphans[(oldest + count) % len(orphans)] = other
                    count += 1


@step
def _steps_to_root(forest: _Forest, start: int, clock: int) -> int:
    """The vertex's depth, or NONE if it hangs below an orphan."""
    parent, _, depth, checked, _, _, _ = forest
    vertex, steps = start, 0
    while checked[vertex] != clock and parent[vertex] != _ROOT:
        if parent[vertex] == NONE:
            return NONE
        vertex = parent[vertex]
        steps += 1
    total = steps + depth[vertex]
    vertex = start
    for passed in range(steps):
        depth[vertex], checked[vertex] = total - passed, clock
        vertex = parent[vertex]
    return total
