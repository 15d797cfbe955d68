"""The graph that remains during contraction: lists of arcs that grow and shrink in one pool.

List `v` holds the arcs out of vertex `v`, and list `v + inward` those into it. Without direction
`inward` is 0, so the two are one list. Each arc stands in a list at either end, and knows where its
twin is, so that removing it from a vertex of high degree takes no search. There are no loops and no
parallel arcs. A contracted vertex keeps its own lists, which become its part of the hierarchy.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Longs, Reals
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.routing.network import SearchGraph
from oddpath_solver.runtime.jit import kernel, step

# Positions in Remaining.counts.
POOL_USED, NUM_ARCS = range(2)

_SPARE = 2
"""Free places in each list at the start. They take memory, and spare moving a list for its first
shortcuts."""


class Remaining(NamedTuple):
    head: Ids
    weight: Reals
    dart: Ids
    hops: Ids
    """How many edges the arc stands for."""
    twin: Ids
    """The arc's offset in the list at its other end."""
    first: Longs
    size: Ids
    room: Ids
    inward: int
    counts: Longs


def remaining_graph(network: SearchGraph) -> Remaining:
    """All of a plain network, but for loops and the heavier of parallel arcs."""
    sides = [network.up] if network.symmetric else [network.up, network.down]
    room = np.concatenate([np.diff(arcs.first_out) for arcs in sides]) + np.int32(_SPARE)
    used = int(room.sum())
    remaining = Remaining(
        *_new_pool(3 * used),
        np.cumsum(room, dtype=np.int64) - room,
        np.zeros_like(room),
        room,
        0 if network.symmetric else network.num_ranks,
        np.array([used, 0], np.int64),
    )
    _fill(remaining, network.up)
    return remaining


def with_larger_pool(remaining: Remaining) -> Remaining:
    pool = _new_pool(2 * len(remaining.head))
    larger, used = Remaining(*pool, *remaining[5:]), remaining.counts[POOL_USED]
    for name in Remaining._fields[: len(pool)]:
        getattr(larger, name)[:used] = getattr(remaining, name)[:used]
    return larger


def _new_pool(size: int) -> tuple[Ids, Reals, Ids, Ids, Ids]:
    head, dart, hops, twin = (np.empty(size, np.int32) for _ in range(4))
    return head, np.empty(size), dart, hops, twin


@kernel
def _fill(remaining: Remaining, arcs: Adjacency) -> None:
    lightest = np.empty(len(arcs.first_out) - 1, np.int32)
    for tail in range(len(lightest)):
        first, last = arcs.first_out[tail], arcs.first_out[tail + 1]
        for arc in range(first, last):
            lightest[arcs.head[arc]] = arc
        for arc in range(first, last):
            if arcs.weight[arc] < arcs.weight[lightest[arcs.head[arc]]]:
                lightest[arcs.head[arc]] = arc
        for arc in range(first, last):
            head = arcs.head[arc]
            if lightest[head] == arc and (head > tail or (head < tail and remaining.inward > 0)):
                _append(remaining, tail, head, arcs.weight[arc], arcs.dart[arc], 1)


@step
def arcs_of(remaining: Remaining, owner: int) -> range:
    """The positions of a list's arcs. Unsigned, which spares each use the test for a negative."""
    first = remaining.first[np.uint64(owner)]
    return range(np.uint64(first), np.uint64(first + remaining.size[np.uint64(owner)]))


@step
def add_arc(
    remaining: Remaining, tail: int, head: int, weight: float, dart: int, hops: int
) -> None:
    """Add an arc, or let it replace a heavier one. See `has_room`."""
    owner, other, sought = tail, head + remaining.inward, head
    if remaining.size[other] < remaining.size[owner]:
        owner, other, sought = other, owner, tail
    for arc in arcs_of(remaining, owner):
        if remaining.head[arc] == sought:
            if weight < remaining.weight[arc]:
                for each in (np.int64(arc), remaining.first[other] + remaining.twin[arc]):
                    remaining.weight[each] = weight
                    remaining.dart[each] = dart
                    remaining.hops[each] = hops
            return
    for each in (owner, other):
        if remaining.size[each] == remaining.room[each]:
            _move_to_more_room(remaining, each)
    _append(remaining, tail, head, weight, dart, hops)


@step
def has_room(remaining: Remaining, vertex: int) -> bool:
    """Whether the pool could take a shortcut between every two of the vertex's neighbours."""
    inward, needed = remaining.inward, 0
    for own, opposite in ((0, inward), (inward, 0)):
        for arc in arcs_of(remaining, vertex + own):
            longest = remaining.size[remaining.head[arc] + opposite]
            needed += 4 * (longest + remaining.size[vertex + opposite])
    return remaining.counts[POOL_USED] + needed <= len(remaining.head)


@step
def detach(remaining: Remaining, vertex: int) -> None:
    """Take the vertex out of its neighbours' lists."""
    inward = remaining.inward
    for side in range(2 if inward else 1):
        own, opposite = side * inward, (1 - side) * inward
        for arc in arcs_of(remaining, vertex + own):
            _drop(remaining, remaining.head[arc] + opposite, remaining.twin[arc], own)
        remaining.counts[NUM_ARCS] -= remaining.size[vertex + own]


@step
def remove_arc(remaining: Remaining, tail: int, offset: int) -> None:
    """Remove an arc out of `tail`. The last one takes its place."""
    arc = remaining.first[tail] + offset
    _drop(remaining, remaining.head[arc] + remaining.inward, remaining.twin[arc], 0)
    _drop(remaining, tail, offset, remaining.inward)
    remaining.counts[NUM_ARCS] -= 1


@step
def _drop(remaining: Remaining, owner: int, offset: int, twins_at: int) -> None:
    remaining.size[owner] -= 1
    if offset < remaining.size[owner]:
        arc = remaining.first[owner] + offset
        _copy(remaining, remaining.first[owner] + remaining.size[owner], arc)
        twin = remaining.first[remaining.head[arc] + twins_at] + remaining.twin[arc]
        remaining.twin[twin] = offset


@step
def _append(
    remaining: Remaining, tail: int, head: int, weight: float, dart: int, hops: int
) -> None:
    into = head + remaining.inward
    for owner, other, far_end in ((tail, into, head), (into, tail, tail)):
        arc = np.uint64(remaining.first[owner] + remaining.size[owner])
        remaining.head[arc], remaining.weight[arc] = far_end, weight
        remaining.dart[arc], remaining.hops[arc] = dart, hops
        remaining.twin[arc] = remaining.size[other]
    remaining.size[tail] += 1
    remaining.size[into] += 1
    remaining.counts[NUM_ARCS] += 1


@step
def _move_to_more_room(remaining: Remaining, owner: int) -> None:
    first = remaining.counts[POOL_USED]
    for offset in range(remaining.size[owner]):
        _copy(remaining, remaining.first[owner] + offset, first + offset)
    remaining.first[owner] = first
    remaining.room[owner] *= 2
    remaining.counts[POOL_USED] += remaining.room[owner]


@step
def _copy(remaining: Remaining, origin: int, destination: int) -> None:
    old, new = np.uint64(origin), np.uint64(destination)
    remaining.head[new], remaining.weight[new] = remaining.head[old], remaining.weight[old]
    remaining.dart[new], remaining.hops[new] = remaining.dart[old], remaining.hops[old]
    remaining.twin[new] = remaining.twin[old]


@kernel
def ranked_arcs(remaining: Remaining, lists_at: int, order: Ids, rank: Ids) -> Adjacency:
    """One side's lists, packed and renumbered by rank."""
    first_out = np.empty(len(order) + 1, np.int32)
    first_out[0] = 0
    for position in range(len(order)):
        first_out[position + 1] = first_out[position] + remaining.size[order[position] + lists_at]
    count = first_out[len(order)]
    head, dart = np.empty(count, np.int32), np.empty(count, np.int32)
    weight = np.empty(count, np.float64)
    for vertex in range(len(order)):
        packed = first_out[rank[vertex]]
        for arc in arcs_of(remaining, vertex + lists_at):
            head[packed], weight[packed] = rank[remaining.head[arc]], remaining.weight[arc]
            old = remaining.dart[arc]
            dart[packed] = old if old >= 0 else ~rank[~old]
            packed += 1
    return Adjacency(first_out, head, dart, weight)
