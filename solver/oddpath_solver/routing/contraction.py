"""Contraction: take out the vertices one by one, adding shortcuts that keep all distances.

The least important goes first. Importance is a vertex's level in the hierarchy so far, plus the
arcs that contracting it adds for each that it removes, plus the same for the edges that those arcs
stand for. It is brought up to date only when a vertex reaches the front of the queue.

A vertex stays in the core if it has too many arcs, or if its shortcuts would make the remaining
graph grow where a road network's shrinks. The work is capped too, so time and memory are linear in
the graph's size, but for the queue. A small, dense remainder is also left: contracting it would be
most of the work, and speed up nothing.

Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies: Faster and Simpler
Hierarchical Routing in Road Networks" (2008).
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Longs, Reals
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.routing.network import SMALL_CORE, SearchGraph
from oddpath_solver.routing.remaining import (
    NUM_ARCS,
    Remaining,
    add_arc,
    arcs_of,
    detach,
    has_room,
    ranked_arcs,
    remaining_graph,
    with_larger_pool,
)
from oddpath_solver.routing.witness import MAX_DEGREE, Witnesses, find_shortcuts, new_witnesses
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step

_STAGE = "contracting vertices"

_WORK_PER_CALL = 2_000_000
"""Arcs followed between two looks at the budget: some milliseconds."""
_WORK_PER_ARC, _WORK_PER_ARC_REMOVED = 400, 20_000
"""The work allowed, most of which has to be earned by making the remaining graph smaller."""
_LEAST_WORK = 50_000_000
"""Allowed on any graph, so that a small one is never cut short. It takes under a second."""
_SHORTCUTS_PER_ARC = 8
"""Caps the memory. A road network needs about one shortcut for each arc."""
_GROWTH = 1.5
"""The remaining graph may have this many times the fewest arcs that it has had."""
_ALLOWANCE = 10_000
"""Arcs added to each limit, so that a small graph is contracted whole in any order."""
_MAX_REFUSED = 32
"""When this many of the least important vertices need too many shortcuts, so will the rest."""
_LOW_DEGREE = 8
"""Up to this degree, the first estimate of importance is 0. Junctions have no more."""
_DENSE_DEGREE = 32
"""Above this mean degree, contracting a small remainder costs more than searching it."""
_DENSE_SHARE = 1 / 16
"""A dense remainder with less than this share of the graph's arcs is cheap enough to finish."""
_HUB_DEGREE = 4096
"""A list this long takes as long to search as the longest witness search."""
_LAST = 1e18
"""The importance of a crowded vertex, which gets a second try when all others have had theirs."""
_GRADES = 8
"""Importance is rounded to this many grades a level. Within a grade, vertices go in the order of
the layout, so that one after another touches the same memory."""
_MAX_HOPS = 2**29

# Positions in Queue.counts.
_QUEUED, _CONTRACTED, _FEWEST_ARCS, _SHORTCUTS_LEFT, _REFUSED = range(5)


class Queue(NamedTuple):
    heap: Heap
    by_importance: bool
    level: Ids
    quotients: Reals
    """The rest of each vertex's importance, when it was last worked out."""
    contracted: Ids
    counts: Longs


def contract(plain: SearchGraph, order: Ids | None, budget: Budget) -> SearchGraph:
    """Contract a plain network's ranks by importance, or in the given order."""
    num_ranks = plain.num_ranks
    remaining, witnesses = remaining_graph(plain), new_witnesses(num_ranks)
    num_arcs = int(remaining.counts[NUM_ARCS])
    queue = _new_queue(remaining, num_ranks, order)
    while queue.counts[_QUEUED] and witnesses.scanned[0] < _allowed_work(queue, num_arcs):
        budget.check()
        budget.report(_STAGE, 1 - int(queue.counts[_QUEUED]) / num_ranks)
        if order is None and _is_core(remaining, queue, num_arcs):
            break
        if not _contract_some(remaining, witnesses, queue):
            remaining = with_larger_pool(remaining)
    budget.check()
    budget.report(_STAGE, 1.0)
    return _by_rank(plain, remaining, queue.contracted[: queue.counts[_CONTRACTED]])


def _allowed_work(queue: Queue, arcs_at_first: int) -> int:
    # The caller's own order is followed as far as any could be.
    removed = arcs_at_first - (queue.counts[_FEWEST_ARCS] if queue.by_importance else 0)
    size = len(queue.level) + arcs_at_first
    return _LEAST_WORK + _WORK_PER_ARC * size + _WORK_PER_ARC_REMOVED * removed


def _is_core(remaining: Remaining, queue: Queue, arcs_at_first: int) -> bool:
    """Whether all that remains is best left as it is."""
    size, num_arcs = len(queue.level) - queue.counts[_CONTRACTED], remaining.counts[NUM_ARCS]
    degree = (1 if remaining.inward else 2) * num_arcs / size
    is_large = num_arcs > max(_ALLOWANCE, _DENSE_SHARE * arcs_at_first)
    is_dense = size <= SMALL_CORE and degree > _DENSE_DEGREE and is_large
    return is_dense or queue.counts[_REFUSED] >= _MAX_REFUSED


def _new_queue(remaining: Remaining, num_ranks: int, order: Ids | None) -> Queue:
    num_arcs = remaining.counts[NUM_ARCS]
    # A high degree stands in for the first estimate, which would be slow and soon out of date.
    degree = np.minimum(remaining.size[:num_ranks], remaining.size[remaining.inward :])
    heap = new_heap(num_ranks)
    # Keys that ascend are a heap already.
    heap.keys[:num_ranks] = np.arange(num_ranks) / max(num_ranks, 1) / _GRADES
    heap.keys[num_ranks:] = np.inf
    heap.items[:num_ranks] = np.arange(num_ranks) if order is None else order
    most_shortcuts = min(_SHORTCUTS_PER_ARC * (num_arcs + _ALLOWANCE), 2**29)
    return Queue(
        heap,
        order is None,
        np.zeros(num_ranks, np.int32),
        np.maximum(degree - _LOW_DEGREE, 0.0),
        np.empty(num_ranks, np.int32),
        np.array([num_ranks, 0, num_arcs, most_shortcuts, 0], np.int64),
    )


def _by_rank(plain: SearchGraph, remaining: Remaining, contracted: Ids) -> SearchGraph:
    in_core = np.ones(plain.num_ranks, np.bool_)
    in_core[contracted] = False
    order = np.concatenate([contracted, np.flatnonzero(in_core)], dtype=np.int32)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    up = ranked_arcs(remaining, 0, order, rank)
    down = up if plain.symmetric else ranked_arcs(remaining, remaining.inward, order, rank)
    return SearchGraph(up, down, rank[plain.start], rank[plain.end], len(contracted))


@kernel
def _contract_some(remaining: Remaining, witnesses: Witnesses, queue: Queue) -> bool:
    """Work through the queue for a while. False if the pool has to grow first."""
    heap, counts = queue.heap, queue.counts
    pause = witnesses.scanned[0] + _WORK_PER_CALL
    while counts[_QUEUED] > 0 and witnesses.scanned[0] < pause:
        key, vertex = heap.keys[0], heap.items[0]
        crowded = _is_crowded(remaining, vertex)
        if not crowded and not has_room(remaining, vertex):
            return False
        counts[_QUEUED] = pop(heap, counts[_QUEUED])
        witnesses.scanned[0] += 32
        if crowded:
            if queue.by_importance and key < _LAST:
                counts[_QUEUED] = push(heap, counts[_QUEUED], _LAST, vertex)
            continue
        # The last estimate, with the level brought up to date, often spares the searches.
        if queue.by_importance and _is_postponed(queue, vertex, key):
            continue
        count = find_shortcuts(remaining, witnesses, vertex)
        if queue.by_importance:
            queue.quotients[vertex] = _quotients(remaining, witnesses, vertex, count)
            if _is_postponed(queue, vertex, key):
                continue
        if _is_affordable(remaining, queue, vertex, count):
            _contract(remaining, witnesses, queue, vertex, count)
        else:
            counts[_REFUSED] += 1
    return True


@step
def _is_postponed(queue: Queue, vertex: int, key: float) -> bool:
    """Queue the vertex again if its importance has risen to a higher grade than its key's."""
    grade = np.floor((queue.level[vertex] + queue.quotients[vertex]) * _GRADES)
    importance = (grade + vertex / len(queue.level)) / _GRADES
    if importance < key + 0.5 / _GRADES:
        return False
    queue.counts[_QUEUED] = push(queue.heap, queue.counts[_QUEUED], importance, vertex)
    return True


@step
def _is_crowded(remaining: Remaining, vertex: int) -> bool:
    """Whether the vertex has too many arcs, or joins two hubs, whose lists are slow to search."""
    inward = remaining.inward
    if max(remaining.size[vertex], remaining.size[vertex + inward]) > MAX_DEGREE:
        return True
    hub = NONE
    for own, opposite in ((0, inward), (inward, 0)):
        for arc in arcs_of(remaining, vertex + own):
            neighbour = remaining.head[arc]
            if remaining.size[neighbour + opposite] > _HUB_DEGREE:
                if hub != NONE and hub != neighbour:
                    return True
                hub = neighbour
    return False


@step
def _quotients(remaining: Remaining, witnesses: Witnesses, vertex: int, count: int) -> float:
    arcs_removed = hops_removed = hops_added = 0
    for side in range(2 if remaining.inward else 1):
        for arc in arcs_of(remaining, vertex + side * remaining.inward):
            arcs_removed += 1
            hops_removed += remaining.hops[arc]
    for row in range(count):
        hops_added += _hops(remaining, witnesses, row)
    return 2 * count / max(arcs_removed, 1) + 2 * hops_added / max(hops_removed, 1)


@step
def _hops(remaining: Remaining, witnesses: Witnesses, row: int) -> int:
    one, other = witnesses.shortcuts[row, 0], witnesses.shortcuts[row, 1]
    return min(remaining.hops[one] + remaining.hops[other], _MAX_HOPS)


@step
def _is_affordable(remaining: Remaining, queue: Queue, vertex: int, count: int) -> bool:
    most_arcs = _GROWTH * queue.counts[_FEWEST_ARCS] + _ALLOWANCE
    return count <= queue.counts[_SHORTCUTS_LEFT] and (
        count <= remaining.size[vertex] or remaining.counts[NUM_ARCS] + count <= most_arcs
    )


@step
def _contract(
    remaining: Remaining, witnesses: Witnesses, queue: Queue, vertex: int, count: int
) -> None:
    detach(remaining, vertex)
    for row in range(count):
        entry, arc = witnesses.shortcuts[row, 0], witnesses.shortcuts[row, 1]
        weight = remaining.weight[entry] + remaining.weight[arc]
        hops = _hops(remaining, witnesses, row)
        add_arc(remaining, remaining.head[entry], remaining.head[arc], weight, ~vertex, hops)
    for side in range(2 if remaining.inward else 1):
        for each in arcs_of(remaining, vertex + side * remaining.inward):
            neighbour = remaining.head[each]
            queue.level[neighbour] = max(queue.level[neighbour], queue.level[vertex] + 1)
    counts = queue.counts
    queue.contracted[counts[_CONTRACTED]] = vertex
    counts[_CONTRACTED] += 1
    counts[_SHORTCUTS_LEFT] -= count
    counts[_FEWEST_ARCS] = min(counts[_FEWEST_ARCS], remaining.counts[NUM_ARCS])
