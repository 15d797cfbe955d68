"""An order in which to contract vertices that suits any costs: least degree first.

Eliminating a vertex joins all its neighbours to each other, as in sparse Cholesky factorisation.
A road network is eliminated whole. Where that would add too many edges, the rest stays as a *core*.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.graph.adjacency import sorted_arcs
from oddpath_solver.graph.heap import SLACK, Heap, pop, push
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

MOST_DEGREE = 256
"""Eliminating a vertex costs the square of its degree, in every round of an assignment."""
_MOST_GROWTH = 3
"""Elimination stops before the remaining graph has this many times the edges that it began with.
On road networks it only shrinks."""
_HUB_DEGREE = 2048
"""Longer lists are appended to unread, since a pass for each neighbour would be quadratic."""
_PER_LEVEL = 0.1
"""The degree that a level of the elimination tree counts for. It keeps the tree shallow."""


class Elimination(NamedTuple):
    rank: Ids
    first_core: int
    keys: Longs
    """Ascending: `n * lower + higher` for each two ranks that are joined. The core has both."""


class _Lists(NamedTuple):
    """Each vertex's neighbours, as a slice of one pool."""

    start: Longs
    size: Ids
    room: Ids


def eliminate(count: int, tails: Ids, heads: Ids, most_degree: int, budget: Budget) -> Elimination:
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    pairs = _distinct((low.astype(np.int64) * count + high)[low != high])
    low, high = (ends.astype(np.int32) for ends in np.divmod(pairs, max(count, 1)))
    first_out, arcs = sorted_arcs(count, low, high, True, True)
    lists = _Lists(first_out[:-1].astype(np.int64), np.diff(first_out), np.diff(first_out))
    rank = np.full(count, NONE, np.int32)
    pool = _eliminate(lists, arcs[:, 0].copy(), rank, most_degree, budget.flag)
    budget.check()

    first_core = int(np.count_nonzero(rank != NONE))
    rank[rank == NONE] = np.arange(first_core, count)
    ends = np.cumsum(lists.size)
    places = np.arange(lists.size.sum()) + np.repeat(lists.start - ends + lists.size, lists.size)
    owner, other = np.repeat(rank, lists.size).astype(np.int64), rank[pool[places]]
    kept = (other != owner) & (other >= np.minimum(owner, first_core))
    return Elimination(rank, first_core, _distinct((owner * count + other)[kept]))


def _distinct(keys: Longs) -> Longs:
    """As `np.unique`, whose hashing is several times slower here."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) != 0]


@kernel
def _eliminate(lists: _Lists, pool: Ids, rank: Ids, most_degree: int, flag: Flags) -> Ids:
    """Rank all but the core, and return the pool. A list stays as its vertex's turn found it."""
    start, size, room = lists
    count = len(rank)
    used = remaining = len(pool)
    most_remaining = _MOST_GROWTH * remaining + most_degree**2
    level, seen = np.zeros(count, np.int32), np.zeros(count, np.int64)
    queued = np.empty(count)
    heap = Heap(np.empty(2 * count + SLACK), np.empty(2 * count + SLACK, np.int32))
    waiting = ranked = stamp = 0
    while ranked < count and remaining <= most_remaining and not stopped(flag):
        if waiting == 0:
            waiting = _queue_all(heap, queued, size, level, rank)
        key, vertex = heap.keys[0], heap.items[0]
        waiting = pop(heap, waiting)
        if rank[vertex] != NONE or key != queued[vertex]:
            continue
        degree = size[vertex]
        if degree > most_degree:
            break
        rank[vertex] = ranked
        ranked += 1
        remaining -= degree
        for place in range(start[vertex], start[vertex] + degree):
            other = pool[place]
            if size[other] + degree > room[other]:
                room[other] = 2 * (size[other] + degree)
                if used + room[other] > len(pool):
                    larger = np.empty(2 * (used + room[other]), np.int32)
                    _copy(pool, 0, larger, 0, used)
                    pool = larger
                _copy(pool, start[other], pool, used, size[other])
                start[other] = used
                used += room[other]
            stamp += 1
            remaining += _absorb(lists, pool, other, vertex, seen, stamp)
            level[other] = max(level[other], level[vertex] + 1)
            queued[other] = _priority(size[other], level[other])
            if waiting == 2 * count:
                waiting = _queue_all(heap, queued, size, level, rank)
            waiting = push(heap, waiting, queued[other], other)
    return pool


@step
def _priority(degree: int, level: int) -> float:
    # A hub's list may name vertices that are gone, so it must never have its turn.
    return np.inf if degree > _HUB_DEGREE else degree + _PER_LEVEL * level


@step
def _queue_all(heap: Heap, queued: Reals, size: Ids, level: Ids, rank: Ids) -> int:
    """Fill the heap afresh, which rids it of stale entries."""
    waiting = 0
    for vertex in range(len(rank)):
        if rank[vertex] == NONE:
            queued[vertex] = _priority(size[vertex], level[vertex])
            waiting = push(heap, waiting, queued[vertex], vertex)
    return waiting


@step
def _absorb(lists: _Lists, pool: Ids, owner: int, gone: int, seen: Longs, stamp: int) -> int:
    """In the list of `owner`, replace `gone` by its neighbours. Return the list's growth."""
    start, size, _ = lists
    first, end = start[owner], start[owner] + size[owner]
    if size[owner] <= _HUB_DEGREE:
        end = first
        for place in range(first, first + size[owner]):
            seen[pool[place]] = stamp
            pool[end] = pool[place]
            end += pool[place] != gone
    seen[owner] = stamp
    for place in range(start[gone], start[gone] + size[gone]):
        pool[end] = pool[place]
        end += seen[pool[place]] != stamp
    growth = end - first - size[owner]
    size[owner] = end - first
    return int(growth)


@step
def _copy(source: Ids, start: int, target: Ids, place: int, count: int) -> None:
    for offset in range(count):
        target[place + offset] = source[start + offset]
