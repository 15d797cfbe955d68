"""Lin and Kernighan's move: a chain of exchanges, each of which reverses a stretch of the tour.

Removing a leg leaves a path from a *loose* node to an *anchor*. An exchange joins the loose node
to one near it, and removes the leg before that one, which reverses the front of the path. A chain
is tried on paper, by passing positions through its reversals, and is made only if it gains.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.covering.heuristics.nearby import Ball, explore
from oddpath_solver.covering.heuristics.tour import Tour, reverse, shifted
from oddpath_solver.runtime.jit import kernel, step

_DEPTH = 12
"""The most exchanges in a chain. Each more finds rarer gains, and slows every later step."""
_CANDIDATES = 8
"""An exchange joins the loose node to one of this many nearest."""
_BREADTH = (5, 3, 1)
"""How many exchanges are tried as a chain's first, as its second, and as each later one. Like Lin
and Kernighan, we backtrack only early in a chain, where it is cheap."""
_LONGEST_REVERSAL = 25_000
"""Keeps the time for a move from growing with the tour."""
_JOURNAL = 4096
"""The reversals that can be undone. A kick whose repair needs more is left half mended."""

# Positions in LinKernighan.counts.
QUEUED, _QUEUE_FRONT, JOURNALLED = range(3)


class Near(NamedTuple):
    """Each vertex's doors, if it may be an end, and its nearest vertices. Filled when needed."""

    known: Ids
    nodes: Ids
    distances: Reals
    tolls: Reals
    reach: int
    """The number of vertices that the search for a row settles."""


class Chain(NamedTuple):
    """An entry for each exchange."""

    loose: Ids
    """The loose node before it."""
    gain: Reals
    """What has been removed, less what has been added, before it."""
    added: Reals
    cut: Ids
    """How many nodes it reverses."""
    tried: Longs
    """A bit for each candidate."""
    tries: Ids


class LinKernighan(NamedTuple):
    near: Near
    chain: Chain
    closing: Reals
    """Each node's distance from the anchor, where that is known, else infinity."""
    queue: Ids
    """The nodes to try as anchors, in a ring buffer."""
    queued: Flags
    journal: Ids
    """The reversals since the journal was cleared: a position and a count for each."""
    journal_lengths: Reals
    counts: Longs


def new_lin_kernighan(tour: Tour, tolls: Reals, reach: int) -> LinKernighan:
    num_nodes = len(tour.order)
    rows = (num_nodes, reach + 1)
    near = Near(
        np.zeros(num_nodes, np.int32), np.empty(rows, np.int32), np.empty(rows), tolls, reach
    )
    loose, cut, tries = np.zeros((3, _DEPTH + 1), np.int32)
    gain, added = np.zeros((2, _DEPTH + 1))
    return LinKernighan(
        near,
        Chain(loose, gain, added, cut, np.zeros(_DEPTH + 1, np.int64), tries),
        np.full(num_nodes, np.inf),
        np.argsort(tour.part_of, kind="stable").astype(np.int32),
        np.ones(num_nodes, np.uint8),
        np.empty((_JOURNAL, 2), np.int32),
        np.empty((_JOURNAL, 2)),
        np.array([num_nodes, 0, 0], np.int64),
    )


@step
def enqueue(search: LinKernighan, node: int) -> None:
    if not search.queued[node]:
        search.queued[node] = 1
        back = search.counts[_QUEUE_FRONT] + search.counts[QUEUED]
        search.queue[back - len(search.queue) * (back >= len(search.queue))] = node
        search.counts[QUEUED] += 1


@step
def dequeue(search: LinKernighan) -> int:
    front = search.counts[_QUEUE_FRONT]
    search.counts[_QUEUE_FRONT] = front + 1 if front + 1 < len(search.queue) else 0
    search.counts[QUEUED] -= 1
    search.queued[search.queue[front]] = 0
    return search.queue[front]


@step
def fill_row(near: Near, tour: Tour, ball: Ball, node: int) -> int:
    """The length of the node's row. A door's is empty."""
    if near.known[node] == 0 and node < len(ball.goals):
        _find_row(near, ball, node, tour.door[tour.part_of[node]])
    return near.known[node]


@kernel
def _find_row(near: Near, ball: Ball, node: int, door: int) -> None:
    """Not a step: inlining it at each use would double the time to compile."""
    count = 0
    for side in range(2):
        if door != NONE and near.tolls[side, node] < np.inf:
            near.nodes[node, count] = door + side
            near.distances[node, count] = near.tolls[side, node]
            count += 1
    for rank in range(1, explore(ball, node, near.reach)):
        near.nodes[node, count] = ball.settled[rank]
        near.distances[node, count] = ball.distance[ball.settled[rank]]
        count += 1
    near.known[node] = count


@step
def has_room(search: LinKernighan) -> bool:
    """Whether the journal can take another move."""
    return search.counts[JOURNALLED] + _DEPTH + 1 < _JOURNAL


@step
def reverse_on_record(
    search: LinKernighan, tour: Tour, part: int, left: int, count: int, before: float, after: float
) -> None:
    """Reverse a stretch so that `undo` can restore it, and queue the nodes at its two joints."""
    entry = search.counts[JOURNALLED]
    search.counts[JOURNALLED] += 1
    search.journal[entry, 0], search.journal[entry, 1] = left, count
    for side in range(2):
        leg = shifted(tour, part, left, side * count - 1)
        search.journal_lengths[entry, side] = tour.length[leg]
        enqueue(search, tour.order[leg])
        enqueue(search, tour.order[shifted(tour, part, leg, 1)])
    reverse(tour, part, left, count, before, after)


@step
def undo(search: LinKernighan, tour: Tour, part: int) -> None:
    for entry in range(search.counts[JOURNALLED] - 1, -1, -1):
        before, after = search.journal_lengths[entry, 0], search.journal_lengths[entry, 1]
        reverse(tour, part, search.journal[entry, 0], search.journal[entry, 1], before, after)


@step
def improve(search: LinKernighan, tour: Tour, ball: Ball, anchor: int, noise: float) -> float:
    """Make a move that removes a leg at the anchor and gains over `noise`. Returns its gain."""
    near = search.near
    known = fill_row(near, tour, ball, anchor)
    for rank in range(known):
        search.closing[near.nodes[anchor, rank]] = near.distances[anchor, rank]
    gain = 0.0
    for way in range(-1, 2, 2):
        gain, depth = _find_chain(search, tour, ball, anchor, way, noise)
        if gain > 0:
            _make_chain(search, tour, anchor, depth)
            break
    for rank in range(known):
        search.closing[near.nodes[anchor, rank]] = np.inf
    return gain


@step
def _closing_length(search: LinKernighan, tour: Tour, anchor: int, node: int) -> float:
    num_vertices = search.near.tolls.shape[1]
    if anchor >= num_vertices > node:
        return search.near.tolls[anchor - tour.door[tour.part_of[anchor]], node]
    return search.closing[node]


@step
def _find_chain(
    search: LinKernighan, tour: Tour, ball: Ball, anchor: int, way: int, noise: float
) -> tuple[float, int]:
    """The gain and the depth of a chain from the anchor's leg in direction `way`, or no gain."""
    chain, part = search.chain, tour.part_of[anchor]
    front = shifted(tour, part, tour.position[anchor], way)
    chain.loose[0] = tour.order[front]
    chain.gain[0] = tour.length[front if way < 0 else tour.position[anchor]]
    best, best_depth, depth, arrived = noise, NONE, 0, True
    while depth >= 0:
        if arrived:
            closed = chain.gain[depth] - _closing_length(search, tour, anchor, chain.loose[depth])
            if closed > best:
                best, best_depth = closed, depth
            chain.tried[depth] = 0
            chain.tries[depth] = _BREADTH[min(depth, 2)] if depth < _DEPTH else 0
        arrived = chain.tries[depth] > 0 and _exchange(search, tour, ball, front, way, depth, best)
        if not arrived and best_depth != NONE:
            return best, best_depth
        depth += 1 if arrived else -1
    return 0.0, 0


@step
def _exchange(
    search: LinKernighan, tour: Tour, ball: Ball, front: int, way: int, depth: int, least: float
) -> bool:
    """Extend the chain by its most promising untried exchange that keeps the gain above `least`."""
    near, chain = search.near, search.chain
    loose, gain = chain.loose[depth], chain.gain[depth]
    part = tour.part_of[loose]
    size = tour.first[part + 1] - tour.first[part]
    best, best_rank = -np.inf, NONE
    for rank in range(min(fill_row(near, tour, ball, loose), _CANDIDATES)):
        node, added = near.nodes[loose, rank], near.distances[loose, rank]
        if gain - added <= least or chain.tried[depth] >> rank & 1:
            continue
        index = (tour.position[node] - front) * way
        index += size * (index < 0)
        cut, backwards, fresh = _follow_reversals(chain, depth, index)
        if fresh or cut < 2 or cut == size - 1 or min(cut, size - cut) > _LONGEST_REVERSAL:
            continue
        back = way if backwards else -way
        beside = shifted(tour, part, tour.position[node], back)
        removed = tour.length[beside if back < 0 else tour.position[node]]
        if removed - added > best:
            best, best_rank = removed - added, rank
            chain.added[depth], chain.cut[depth] = added, cut
            chain.loose[depth + 1] = tour.order[beside]
    if best_rank == NONE:
        return False
    chain.gain[depth + 1] = gain + best
    chain.tried[depth] |= 1 << best_rank
    chain.tries[depth] -= 1
    return True


@step
def _follow_reversals(chain: Chain, depth: int, index: int) -> tuple[int, bool, bool]:
    """A node's place after the chain, whether it is reversed, and whether the leg before it is new.

    A leg that the chain has added may not be removed again.
    """
    backwards = new_before = new_after = False
    for level in range(depth):
        cut = chain.cut[level]
        inside = index < cut
        new_before |= index == cut
        index = cut - 1 - index if inside else index
        backwards ^= inside
        new_before, new_after = (new_after, new_before) if inside else (new_before, new_after)
        new_after |= index == cut - 1
    return index, backwards, new_before


@step
def _make_chain(search: LinKernighan, tour: Tour, anchor: int, depth: int) -> None:
    chain, part = search.chain, tour.part_of[anchor]
    size = tour.first[part + 1] - tour.first[part]
    closing = _closing_length(search, tour, anchor, chain.loose[depth])
    # With no exchange, the leg is only made shorter, by reversing the loose node alone.
    for level in range(max(depth, 1)):
        at = tour.position[anchor]
        way = 1 if tour.order[shifted(tour, part, at, 1)] == chain.loose[level] else -1
        count, added = chain.cut[level], chain.added[level]
        if depth == 0:
            count, added = 1, tour.length[shifted(tour, part, at, 1 if way > 0 else -2)]
        left = shifted(tour, part, at, 1 if way > 0 else -count)
        if 2 * count > size:
            # Reversing the rest of the cycle instead gives the same tour.
            left, count = shifted(tour, part, left, count), size - count
        before, after = (closing, added) if way > 0 else (added, closing)
        reverse_on_record(search, tour, part, left, count, before, after)
