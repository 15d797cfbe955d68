"""Turns a Steiner tree into a cheaper ring, in which only the bridges count twice.

Each link outside a spanning tree closes one cycle, its *ear*. Ears are added while they save more
than they cost, and then the stretches that have become superfluous are dropped. A link's *cycles*
are a bit for each independent cycle through it. So a bridge has none, and two links are a cut
exactly when their cycles are equal.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals, as_index
from oddpath_solver.diversion.bounds.separators import PathTree
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import pop, push
from oddpath_solver.runtime.jit import kernel, step

MOST_EARS = 63
"""One for each bit of a positive int64. The ears that would come later save the least."""


class _Subgraph(NamedTuple):
    """Slot `v` is the link from vertex `v` to its parent. The ears' slots come after those."""

    near: Ids
    far: Ids
    arc: Ids
    price: Reals
    cycles: Longs
    is_used: Flags
    depth: Ids
    degree: Ids
    incident: Ids
    """For each vertex, the exclusive or of its used slots. Given one of two, it tells the other."""


@kernel
def close_ring(arcs: Adjacency, tree: PathTree, size: int, links: Ids) -> tuple[int, int]:
    """Write the ring's links, with the bridges last. Returns where those begin and end."""
    ring, slots = _subgraph_of(arcs, tree, size), np.empty(size + MOST_EARS, np.int32)
    count = 0
    for slot in range(size + _add_ears(arcs, tree, ring, size, MOST_EARS)):
        if ring.is_used[slot]:
            slots[count] = slot
            count += 1
            _attach(ring, slot, 1)
    for position in range(count):
        _prune(ring, tree, ring.far[slots[position]])
    _drop_superfluous(ring, tree, slots, count)
    middle = stop = 0
    for bridges in range(2):
        middle = stop
        for position in range(count):
            slot = slots[position]
            if ring.is_used[slot] and (ring.cycles[slot] == 0) == bridges:
                links[stop] = arcs.dart[ring.arc[slot]] >> 1
                stop += 1
    return middle, stop


@kernel
def main_cycle(arcs: Adjacency, tree: PathTree, size: int, darts: Ids) -> int:
    """Write the darts, in one direction, of the ear that saves most. Returns their number."""
    ring = _subgraph_of(arcs, tree, size)
    if _add_ears(arcs, tree, ring, size, 1) == 0:
        return 0
    darts[0], count = arcs.dart[ring.arc[size]], 1
    for upwards in range(2):
        vertex = ring.far[size] if upwards else ring.near[size]
        while ring.cycles[vertex]:
            darts[count] = arcs.dart[ring.arc[vertex]] ^ upwards
            count += 1
            vertex = ring.far[vertex]
    return count


@kernel
def _subgraph_of(arcs: Adjacency, tree: PathTree, size: int) -> _Subgraph:
    room = size + MOST_EARS
    ring = _Subgraph(
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room),
        np.empty(room, np.int64),
        np.empty(room, np.uint8),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
    )
    stack = np.empty(size, np.int32)
    for vertex in range(size):
        ring.cycles[vertex] = ring.degree[vertex] = ring.incident[vertex] = 0
        ring.near[vertex], ring.far[vertex] = vertex, tree.parent[vertex]
        if tree.parent[vertex] == NONE:
            ring.depth[vertex], ring.is_used[vertex], ring.arc[vertex] = 0, 0, NONE
        else:
            ring.depth[vertex], ring.is_used[vertex] = NONE, tree.is_joined[vertex]
            ring.arc[vertex], ring.price[vertex] = tree.arc[vertex], arcs.weight[tree.arc[vertex]]
    for start in range(size):
        vertex, height = start, 0
        while ring.depth[vertex] == NONE:
            stack[height], vertex = vertex, tree.parent[vertex]
            height += 1
        for below in range(height):
            ring.depth[stack[below]] = ring.depth[vertex] + height - below
    return ring


@kernel
def _add_ears(arcs: Adjacency, tree: PathTree, ring: _Subgraph, size: int, most: int) -> int:
    """Add the ear that saves most, again and again. Returns their number."""
    heap, waiting, count = tree.heap, 0, 0
    for tail in range(size):
        for arc in range(arcs.first_out[tail], arcs.first_out[tail + 1]):
            head = arcs.head[arc]
            if tail < head and tree.parent[head] != tail and tree.parent[tail] != head:
                saving = _saving(ring, tail, head) - arcs.weight[arc]
                if saving > 0:
                    waiting = push(heap, waiting, -saving, arc)
    while waiting and count < most:
        arc = heap.items[0]
        waiting = pop(heap, waiting)
        tail, head = _tail_of(arcs, size, arc), arcs.head[arc]
        saving = _saving(ring, tail, head) - arcs.weight[arc]
        if saving > 0 and waiting and saving < -heap.keys[0]:
            waiting = push(heap, waiting, -saving, arc)
        elif saving > 0:
            slot, bit = size + count, 1 << count
            count += 1
            ring.near[slot], ring.far[slot], ring.arc[slot] = tail, head, arc
            ring.price[slot], ring.cycles[slot], ring.is_used[slot] = arcs.weight[arc], bit, 1
            while tail != head:
                if ring.depth[tail] < ring.depth[head]:
                    tail, head = head, tail
                ring.cycles[tail] |= bit
                ring.is_used[tail] = 1
                tail = ring.far[tail]
    return count


@step
def _tail_of(arcs: Adjacency, size: int, arc: int) -> int:
    low, high = 0, size
    while high - low > 1:
        middle = (low + high) >> 1
        if arcs.first_out[middle] <= arc:
            low = middle
        else:
            high = middle
    return low


@step
def _saving(ring: _Subgraph, one: int, other: int) -> float:
    """What a free link between two vertices would save, given the tree's path between them."""
    saving = covered = dearest = 0.0
    while one != other:
        if ring.depth[as_index(one)] < ring.depth[as_index(other)]:
            one, other = other, one
        slot = as_index(one)
        if not ring.is_used[slot]:
            saving -= ring.price[slot]
        elif ring.cycles[slot] == 0:
            saving += ring.price[slot]
        else:
            covered, dearest = covered + ring.price[slot], max(dearest, ring.price[slot])
        one = ring.far[slot]
    # Of the links that are on a cycle already, one can go if the others then count twice.
    return saving + max(2 * dearest - covered, 0.0)


@step
def _attach(ring: _Subgraph, slot: int, change: int) -> None:
    ring.is_used[slot] = change > 0
    ring.degree[ring.near[slot]] += change
    ring.degree[ring.far[slot]] += change
    ring.incident[ring.near[slot]] ^= slot
    ring.incident[ring.far[slot]] ^= slot


@step
def _prune(ring: _Subgraph, tree: PathTree, vertex: int) -> None:
    """Remove the dead end at this vertex, if it leads to no terminal."""
    while ring.degree[vertex] == 1 and not tree.is_terminal[vertex]:
        slot = ring.incident[vertex]
        _attach(ring, slot, -1)
        vertex ^= ring.near[slot] ^ ring.far[slot]


@step
def _drop_superfluous(ring: _Subgraph, tree: PathTree, slots: Ids, count: int) -> None:
    """Drop each stretch that costs more than the links that it alone keeps from being bridges."""
    heap, waiting = tree.heap, 0
    for position in range(count):
        if ring.cycles[slots[position]]:
            waiting = push(heap, waiting, -ring.price[slots[position]], slots[position])
    while waiting:
        slot = heap.items[0]
        waiting = pop(heap, waiting)
        cycles = ring.cycles[slot]
        if cycles == 0 or not ring.is_used[slot]:
            continue
        near, far = ring.near[slot], ring.far[slot]
        stretch = _run_from(ring, tree, slot, near) + _run_from(ring, tree, slot, far)
        allowance, position = 2 * (stretch + ring.price[slot]), 0
        while position < count and allowance > 0:
            if ring.cycles[slots[position]] == cycles and ring.is_used[slots[position]]:
                allowance -= ring.price[slots[position]]
            position += 1
        if allowance > 0:
            for position in range(count):
                if ring.cycles[slots[position]] & cycles & -cycles:
                    ring.cycles[slots[position]] ^= cycles
            _attach(ring, slot, -1)
            _prune(ring, tree, near)
            _prune(ring, tree, far)


@step
def _run_from(ring: _Subgraph, tree: PathTree, slot: int, vertex: int) -> float:
    """The price of the links beyond this end of a slot, up to a terminal or a fork."""
    price = 0.0
    while ring.degree[vertex] == 2 and not tree.is_terminal[vertex]:
        slot ^= ring.incident[vertex]
        price += ring.price[slot]
        vertex ^= ring.near[slot] ^ ring.far[slot]
    return price
