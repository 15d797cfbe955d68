"""Which shortcuts contracting a vertex needs.

A path `u, v, w` needs a shortcut unless a *witness*, a path from `u` to `w` that avoids `v`, is no
longer. The searches for witnesses are bounded: a missed one costs a spare shortcut, never a wrong
distance.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Longs, Reals, as_index
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.routing.remaining import Remaining, arcs_of, remove_arc
from oddpath_solver.runtime.jit import step

MAX_DEGREE = 256
"""A vertex with more arcs in or out is not contracted, since the pairs to test grow with the
square."""

MAX_SCANNED = 4096
"""The most arcs that one search follows. A search that is cut short costs a needless shortcut,
never a wrong distance."""


class Witnesses(NamedTuple):
    distance: Reals
    reached: Ids
    heap: Heap
    exits: Longs
    """The arcs out of the vertex, by falling `reach`."""
    reach: Reals
    """An exit's weight, less that of the lightest last arc that a witness to its head can have."""
    shortcuts: Longs
    """Rows of an arc into the vertex and an arc out of it."""
    scanned: Longs
    """One number: the arcs followed so far, as a measure of work."""


def new_witnesses(num_vertices: int) -> Witnesses:
    return Witnesses(
        np.full(num_vertices, np.inf),
        np.empty(MAX_SCANNED + 1, np.int32),
        new_heap(MAX_SCANNED + 1),
        np.empty(MAX_DEGREE, np.int64),
        np.empty(MAX_DEGREE),
        np.empty((MAX_DEGREE**2, 2), np.int64),
        np.zeros(1, np.int64),
    )


@step
def find_shortcuts(remaining: Remaining, witnesses: Witnesses, vertex: int) -> int:
    """Fill `witnesses.shortcuts` and return their number."""
    distance, exits = witnesses.distance, witnesses.exits
    num_exits = _sort_exits(remaining, witnesses, vertex)
    distance[vertex] = -1.0  # never improved, so never entered
    count = 0
    for position in range(remaining.size[vertex + remaining.inward]):
        # Without direction, each pair is tried from one end only.
        entry, first_exit = exits[position], position + 1
        if remaining.inward:
            entry, first_exit = remaining.first[vertex + remaining.inward] + position, 0
        if first_exit == num_exits:
            break
        tail, weight = remaining.head[entry], remaining.weight[entry]
        num_reached = _search(remaining, witnesses, tail, weight, first_exit, num_exits)
        for index in range(first_exit, num_exits):
            arc = exits[index]
            if distance[remaining.head[arc]] > weight + remaining.weight[arc]:
                witnesses.shortcuts[count, 0], witnesses.shortcuts[count, 1] = entry, arc
                count += 1
        if num_reached > 1:
            _remove_detours(remaining, distance, tail, vertex)
        for index in range(num_reached):
            distance[as_index(witnesses.reached[index])] = np.inf
    distance[vertex] = np.inf
    return count


@step
def _sort_exits(remaining: Remaining, witnesses: Witnesses, vertex: int) -> int:
    exits, reach = witnesses.exits, witnesses.reach
    count = 0
    for arc in arcs_of(remaining, vertex):
        into = remaining.head[arc] + remaining.inward
        lightest = 0.0
        if remaining.size[into] <= MAX_DEGREE:
            lightest = np.inf
            for last in arcs_of(remaining, into):
                if remaining.head[last] != vertex:
                    lightest = min(lightest, remaining.weight[last])
        key, hole = remaining.weight[arc] - lightest, count
        while hole > 0 and reach[hole - 1] < key:
            exits[hole], reach[hole] = exits[hole - 1], reach[hole - 1]
            hole -= 1
        exits[hole], reach[hole] = arc, key
        count += 1
    return count


@step
def _search(
    remaining: Remaining,
    witnesses: Witnesses,
    source: int,
    entry_weight: float,
    open_exit: int,
    num_exits: int,
) -> int:
    """Search until each exit has a witness or can't get one. Returns the vertices reached."""
    distance, heap, exits = witnesses.distance, witnesses.heap, witnesses.exits
    distance[source], witnesses.reached[0] = 0.0, source
    num_reached, scanned, size = 1, 0, push(heap, 0, 0.0, source)
    while size > 0:
        arc = exits[open_exit]
        if distance[remaining.head[arc]] <= entry_weight + remaining.weight[arc]:
            open_exit += 1
            if open_exit == num_exits:
                break
            continue
        radius = entry_weight + witnesses.reach[open_exit]
        so_far, vertex = heap.keys[0], heap.items[0]
        if so_far > radius:
            break
        size = pop(heap, size)
        if so_far > distance[vertex] or scanned + remaining.size[vertex] > MAX_SCANNED:
            continue
        scanned += remaining.size[vertex]
        for each in arcs_of(remaining, vertex):
            head, further = as_index(remaining.head[each]), so_far + remaining.weight[each]
            if further < distance[head]:
                distance[head] = further
                witnesses.reached[np.uint64(num_reached)] = head
                num_reached += 1
                if further <= radius:
                    size = push(heap, size, further, head)
    witnesses.scanned[0] += scanned + num_exits
    return num_reached


@step
def _remove_detours(remaining: Remaining, distance: Reals, tail: int, vertex: int) -> None:
    """An arc that the search from its tail has beaten is on no shortest path."""
    for offset in range(remaining.size[tail] - 1, -1, -1):
        arc = np.uint64(remaining.first[tail] + offset)
        head = as_index(remaining.head[arc])
        if distance[head] < remaining.weight[arc] and head != vertex:
            remove_arc(remaining, tail, offset)
