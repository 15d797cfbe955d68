"""The parity kernel: the cheapest simple path whose edges' bits add up to a wanted parity.

Dijkstra's search gives each vertex its distance `d` and the parity of its tree path. What remains
is `q`, the cost of its cheapest simple path of the *other* parity. An edge whose bit disagrees with
the parities of its ends closes an odd cycle, a blossom, and going round that the long way gives `q`
to the vertices on it. An edge that agrees does the same once one of its ends has a `q`. Taking
vertices by `2d` and edges by the length of the closed walk they make finds every `q` in O(m log n).

This is Derigs' method (1985), in the form that Iwata and Yamaguchi give for group-labelled graphs
in "Finding a shortest non-zero path in group-labeled graphs".

To use it: set `marks` on a `ParitySearch`, call `explore`, read paths with `unfold`, and clear the
marks.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.buckets import (
    RING,
    Buckets,
    bucket_at,
    bucket_width,
    empty,
    new_buckets,
    put,
)
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.graph.prefetch import prefetch
from oddpath_solver.graph.union_find import find
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

FLIPS = 1
"""The mark of an edge that changes a path's parity."""
BARRED = 2
"""The mark of an edge that no path may use."""

NO_BOUND = (np.empty(0), math.inf)
"""The arguments with which `explore` leaves nothing out."""

# A vertex's state. The lowest bit is the parity of its tree path.
_SETTLED = 2
_HAS_OTHER = 4

# Positions in ParitySearch.counts.
_REACHED, _EVENTS, _PRUNED, _NUM_SETTLED = range(4)


class Tree(NamedTuple):
    distance: Reals
    state: Flags
    parent: Ids
    edge: Ids
    rank: Ids
    """When each vertex settled. An ancestor's is lower, which is all that a climb needs."""


class Blossoms(NamedTuple):
    base: Ids
    """A union-find in which a vertex with a `q` is merged into its parent."""
    other: Reals
    """Each vertex's `q`."""
    witness: Ids
    """Twice the event that gave a vertex its `q`, plus 1 if it is on the side of the arc's head."""
    event_tail: Ids
    event_arc: Ids


class ParitySearch(NamedTuple):
    """Working arrays for one search at a time. A fresh start costs only what the last reached."""

    marks: Flags
    tree: Tree
    blossoms: Blossoms
    heap: Heap
    buckets: Buckets
    reached: Ids
    counts: Longs
    pending: Ids
    path: Ids

    @property
    def num_reached(self) -> int:
        return int(self.counts[_REACHED])

    @property
    def was_pruned(self) -> bool:
        """Whether the last search left anything out because of its bound."""
        return bool(self.counts[_PRUNED])

    def is_unsettled(self, vertices: Longs) -> NDArray[np.bool_]:
        return self.tree.state[vertices] < _SETTLED


class _Rules(NamedTuple):
    """What holds throughout one search."""

    flip_all: int
    still_to_go: Reals
    bound: float
    width: float
    per_width: float


def new_search(num_vertices: int, num_edges: int) -> ParitySearch:
    def ids(count: int = num_vertices) -> Ids:
        return np.empty(count, np.int32)

    # An edge is queued at most once from each end, and relaxed at most once.
    num_events = 2 * num_edges
    return ParitySearch(
        np.zeros(num_edges, np.uint8),
        Tree(np.full(num_vertices, np.inf), np.zeros(num_vertices, np.uint8), ids(), ids(), ids()),
        Blossoms(ids(), np.empty(num_vertices), ids(), ids(num_events), ids(num_events)),
        new_heap(num_events + num_edges + 1),
        new_buckets(num_vertices),
        ids(num_vertices + 1),
        np.zeros(4, np.int64),
        ids(3 * (2 * num_vertices + 1)),
        ids(),
    )


@contextmanager
def borrowed_search(graph: Graph) -> Iterator[ParitySearch]:
    """The kernel's working arrays, with no edge marked. Leave them so."""
    with graph.scratch("blossom", lambda: new_search(graph.num_vertices, graph.num_edges)) as found:
        yield found


def path_of_parity(
    arcs: Adjacency,
    search: ParitySearch,
    flip_all: int,
    start: int,
    goal: int,
    parity: int,
    still_to_go: Reals,
    bound: float,
    budget: Budget,
) -> Ids | None:
    """`explore` and `unfold` for one goal: its path's edges in travel order, or None."""
    goals, parities = np.array([goal], np.int32), np.array([parity], np.uint8)
    explore(arcs, search, flip_all, start, goals, parities, still_to_go, bound, budget.flag)
    budget.check()
    length = unfold(arcs, search, start, goal, parity)
    return None if length == NONE else search.path[:length].copy()


@kernel
def explore(
    arcs: Adjacency,
    search: ParitySearch,
    flip_all: int,
    source: int,
    targets: Ids,
    parities: Flags,
    still_to_go: Reals,
    bound: float,
    flag: Flags,
) -> None:
    """Search an undirected graph until each target has a path of its parity, or can have none.

    With `flip_all` 1, every edge flips and the marks are not read. With a finite `bound`, a vertex
    is left out if its distance plus its `still_to_go` exceeds that.
    """
    tree, heap, buckets = search.tree, search.heap, search.buckets
    width = bucket_width(arcs.weight)
    rules = _Rules(flip_all, still_to_go, bound, width, 1 / width)
    _start(search, source)
    size = push(heap, 0, 0.0, source)
    bucket = served = 0
    while served < len(targets) and not stopped(flag):
        is_due = False
        if not buckets.sizes[bucket % RING]:
            if bucket < buckets.last[0] and (size == 0 or heap.keys[0] >= 2 * width * (bucket + 1)):
                bucket += 1
                continue
            if size == 0:
                break
            key, item = heap.keys[0], heap.items[0]
            size = pop(heap, size)
            bucket = max(bucket, bucket_at(key / 2 * rules.per_width))
            if item < 0:
                size = _shrink_blossom(arcs, search, flip_all, ~item, key, size)
            else:
                # It goes through its bucket, which is empty, so that settling is compiled once.
                buckets.vertices[bucket % RING, 0], buckets.sizes[bucket % RING] = item, 1
                is_due = True
        size = _settle_bucket(arcs, search, rules, bucket, is_due, size)
        while served < len(targets) and _has_path(tree, targets[served], parities[served]):
            served += 1


@step
def _start(search: ParitySearch, source: int) -> None:
    tree = search.tree
    for position in range(search.counts[_REACHED]):
        tree.distance[search.reached[position]] = np.inf
        tree.state[search.reached[position]] = 0
    tree.distance[source] = 0.0
    search.reached[0] = source
    search.counts[_REACHED] = 1
    search.counts[_EVENTS] = search.counts[_PRUNED] = search.counts[_NUM_SETTLED] = 0
    empty(search.buckets)


@step
def _has_path(tree: Tree, vertex: int, parity: int) -> bool:
    state = tree.state[vertex]
    return state == _SETTLED + parity or state >= _HAS_OTHER


@step
def _mark_of(arcs: Adjacency, marks: Flags, flip_all: int, arc: int) -> int:
    return FLIPS if flip_all else marks[as_index(arcs.dart[arc] >> 1)]


@step
def _settle_bucket(
    arcs: Adjacency, search: ParitySearch, rules: _Rules, bucket: int, is_due: bool, size: int
) -> int:
    """Settle the vertices that are due, or whose order does not matter. The heap gets the rest."""
    tree, vertices, row = search.tree, search.buckets.vertices, bucket % RING
    light = 0.0 if is_due else rules.width
    count = search.buckets.sizes[row]
    search.buckets.sizes[row] = 0
    for slot in range(count):
        # Ask early for what later turns will read: first where the arcs are, then the arcs.
        later = vertices[row, as_index(min(slot + 6, count - 1))]
        prefetch(arcs.first_out, later)
        prefetch(tree.distance, later)
        soon = arcs.first_out[as_index(vertices[row, as_index(min(slot + 3, count - 1))])]
        prefetch(arcs.head, soon)
        prefetch(arcs.dart, soon)
        prefetch(arcs.weight, soon)
        vertex = as_index(vertices[row, slot])
        if tree.state[vertex] & _SETTLED:
            continue
        for arc in range(as_index(arcs.first_out[vertex]), arcs.first_out[vertex + 1]):
            if arcs.weight[arc] < light:
                size = push(search.heap, size, 2 * tree.distance[vertex], vertices[row, slot])
                break
        else:
            size = _settle(arcs, search, rules, vertex, bucket, size)
    return size


@step
def _settle(
    arcs: Adjacency, search: ParitySearch, rules: _Rules, vertex: int, bucket: int, size: int
) -> int:
    """Relax the arcs to unsettled vertices, and queue those to settled ones that make a blossom."""
    tree, blossoms = search.tree, search.blossoms
    distance, parity = tree.distance[vertex], tree.state[vertex]
    tree.state[vertex] = parity | _SETTLED
    tree.rank[vertex] = search.counts[_NUM_SETTLED]
    search.counts[_NUM_SETTLED] += 1
    blossoms.base[vertex] = vertex
    for arc in range(as_index(arcs.first_out[vertex]), arcs.first_out[vertex + 1]):
        head, mark = as_index(arcs.head[arc]), _mark_of(arcs, search.marks, rules.flip_all, arc)
        if mark & BARRED:
            continue
        further, known = distance + arcs.weight[arc], tree.distance[head]
        # This is above _SETTLED if the head is settled, and either disagrees or has a `q`.
        relation = tree.state[head] ^ parity ^ mark
        if relation > _SETTLED:
            way, rest = (arc, known) if relation & 1 else (~arc, blossoms.other[head])
            size = _queue_event(search, int(np.int64(vertex)), way, further + rest, size)
        elif further < known:
            if rules.bound < np.inf and further + rules.still_to_go[head] > rules.bound:
                search.counts[_PRUNED] = 1
                continue
            search.reached[as_index(search.counts[_REACHED])] = head
            search.counts[_REACHED] += known == np.inf
            tree.distance[head] = further
            tree.state[head] = parity ^ mark
            tree.parent[head] = vertex
            tree.edge[head] = arcs.dart[arc] >> 1
            if not put(search.buckets, bucket, further * rules.per_width, head):
                size = push(search.heap, size, 2 * further, arcs.head[arc])
    return size


@step
def _queue_event(search: ParitySearch, tail: int, arc: int, key: float, size: int) -> int:
    """Queue an arc. Its tail or the arc itself is complemented if the tail or head uses its `q`."""
    event = search.counts[_EVENTS]
    search.counts[_EVENTS] += 1
    search.blossoms.event_tail[event] = tail
    search.blossoms.event_arc[event] = arc
    return push(search.heap, size, key, ~event)


@step
def _plain(number: int) -> int:
    return ~number if number < 0 else number


@step
def _shrink_blossom(
    arcs: Adjacency, search: ParitySearch, flip_all: int, event: int, key: float, size: int
) -> int:
    """Climb from both ends of an edge until they meet, giving a `q` to each base on the way."""
    tree, blossoms = search.tree, search.blossoms
    climber = find(blossoms.base, _plain(blossoms.event_tail[event]))
    waiter = find(blossoms.base, arcs.head[_plain(blossoms.event_arc[event])])
    side = 0
    while climber != waiter:
        if tree.rank[climber] < tree.rank[waiter]:
            climber, waiter, side = waiter, climber, 1 - side
        other = key - tree.distance[climber]
        blossoms.other[climber] = other
        blossoms.witness[climber] = 2 * event + side
        blossoms.base[climber] = tree.parent[climber]
        tree.state[climber] |= _HAS_OTHER
        for arc in range(arcs.first_out[climber], arcs.first_out[climber + 1]):
            head, mark = arcs.head[arc], _mark_of(arcs, search.marks, flip_all, arc)
            state = tree.state[head]
            agrees = not (tree.state[climber] ^ mark ^ state) & 1
            if agrees and state & _SETTLED and not mark & BARRED:
                if find(blossoms.base, head) != find(blossoms.base, climber):
                    length = other + arcs.weight[arc] + tree.distance[head]
                    size = _queue_event(search, ~climber, arc, length, size)
        climber = find(blossoms.base, climber)
    return size


# What an entry on the unfolding stack stands for.
_FORWARDS, _BACKWARDS, _ONE_EDGE = range(3)


@kernel
def unfold(arcs: Adjacency, search: ParitySearch, source: int, target: int, parity: int) -> int:
    """Write the edges of a target's path into `search.path`. Returns their number, or NONE.

    A `q` path is the far end's path, the event's edge, and the near end's path backwards as far as
    the vertex itself. So every piece is some vertex's path from one of its ancestors on.
    """
    tree, blossoms, pending = search.tree, search.blossoms, search.pending
    if not _has_path(tree, target, parity):
        return NONE
    whole = target if (tree.state[target] & 1) == parity else ~target
    top = _defer(pending, 0, whole, source, _FORWARDS)
    length = 0
    while top > 0:
        top -= 3
        end, start, way = pending[top], pending[top + 1], pending[top + 2]
        if way == _ONE_EDGE:
            search.path[length] = end
            length += 1
        elif end >= 0:
            length = _append_tree_path(search, length, start, end, way)
        else:
            vertex, event = ~end, blossoms.witness[~end] >> 1
            arc = blossoms.event_arc[event]
            near, far = blossoms.event_tail[event], arcs.head[_plain(arc)]
            if arc < 0:
                far = ~far
            if blossoms.witness[vertex] & 1:
                near, far = far, near
            if way == _FORWARDS:
                near, vertex, far, start = far, start, near, vertex
            top = _defer(pending, top, far, start, _BACKWARDS)
            top = _defer(pending, top, arcs.dart[_plain(arc)] >> 1, 0, _ONE_EDGE)
            top = _defer(pending, top, near, vertex, _FORWARDS)
    return length


@step
def _defer(pending: Ids, top: int, end: int, start: int, way: int) -> int:
    """Stack the path from `start` to `end`, which is complemented to mean its `q` path."""
    pending[top], pending[top + 1], pending[top + 2] = end, start, way
    return top + 3


@step
def _append_tree_path(search: ParitySearch, length: int, start: int, end: int, way: int) -> int:
    path, first = search.path, length
    while end != start:
        path[length] = search.tree.edge[end]
        end = search.tree.parent[end]
        length += 1
    if way == _FORWARDS:
        for offset in range((length - first) // 2):
            left, right = first + offset, length - 1 - offset
            path[left], path[right] = path[right], path[left]
    return length
