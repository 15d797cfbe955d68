"""Large batches of pairs by table look-up: transit-node routing on a hierarchy.

Nearly every long route passes the few highest ranks, the *transit nodes*. It first meets them at
one of a few *access nodes* near its source. With the distances between transit nodes in a table,
and each vertex's access nodes in a list, a pair needs no search unless its ends are close together.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.routing.network import SMALL_CORE, SearchGraph
from oddpath_solver.routing.search import Side, arcs_at, borrow_sides, climb_and_meet
from oddpath_solver.routing.sweep import sweep_rows
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

Bits = NDArray[np.int64]

_MAX_SIZE = 2048
"""The most transit nodes, unless the core is larger. More would spare more searches, but the table
grows with the square: this many take 32 MiB."""
_MAX_ACCESS_NODES = 2**26
"""The most access nodes in all, which take 768 MiB. Beyond that, pairs are searched."""
_AREA_WORDS = 4
"""More words tell more pairs apart without a search. Four fill half a cache line."""
# Building takes about as long as this many searches for each transit node, and each other rank.
_COST_INSIDE, _COST_BELOW = 4, 1 / 32


class AccessNodes(NamedTuple):
    """Filled from the top down, so rank `v` has positions `end[v + 1]` up to `end[v]`."""

    end: Ids
    place: Ids
    """The access node's row or column in the table."""
    distance: Reals


class TransitNodes(NamedTuple):
    table: Reals
    entries: AccessNodes
    exits: AccessNodes
    areas: Bits
    """A row for each rank. Two rows overlap if their climbs meet below the transit nodes."""


def transit_nodes_pay(network: SearchGraph, num_pairs: int) -> bool:
    size = _size(network)
    cost = _COST_INSIDE * size + _COST_BELOW * network.num_ranks
    return size <= SMALL_CORE and num_pairs >= cost


def build_transit_nodes(graph: Graph, network: SearchGraph, budget: Budget) -> TransitNodes | None:
    """None if the access nodes would take too much memory."""
    num_ranks, size = network.num_ranks, _size(network)
    ranks = np.arange(num_ranks - size, num_ranks, dtype=np.int32)
    with borrow_sides(graph, network) as (side, _):
        table = sweep_rows(network, side, ranks, ranks, budget)
    entries = exits = _access_nodes(network.up, table, (size, 1), budget)
    if entries is not None and not network.symmetric:
        exits = _access_nodes(network.down, table, (1, size), budget)
    if entries is None or exits is None:
        return None
    areas = np.zeros((num_ranks, _AREA_WORDS), np.int64)
    _mark_areas(network, num_ranks - size, areas)
    return TransitNodes(table, entries, exits, areas)


def _size(network: SearchGraph) -> int:
    num_ranks = network.num_ranks
    return max(min(8 * math.isqrt(num_ranks), num_ranks, _MAX_SIZE), num_ranks - network.first_core)


def _access_nodes(
    arcs: Adjacency, table: Reals, strides: tuple[int, int], budget: Budget
) -> AccessNodes | None:
    num_ranks, size = len(arcs.first_out) - 1, len(table)
    room = min(_MAX_ACCESS_NODES, num_ranks * min(size, 256))
    access = AccessNodes(
        np.zeros(num_ranks + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    )
    nearest, heap = np.full(size, np.inf), new_heap(size)
    count = _find_access_nodes(arcs, table.ravel(), strides, nearest, heap, access, budget.flag)
    budget.check()
    if count == NONE:
        return None
    return AccessNodes(access.end, access.place[:count].copy(), access.distance[:count].copy())


@kernel
def _find_access_nodes(
    arcs: Adjacency,
    table: Reals,
    strides: tuple[int, int],
    nearest: Reals,
    heap: Heap,
    access: AccessNodes,
    flag: Flags,
) -> int:
    """List each vertex's access nodes, and return the total, or NONE if they don't fit.

    They are those of its higher neighbours, less any that it reaches as soon through a nearer one.
    """
    num_ranks = len(access.end) - 1
    ceiling, count = num_ranks - len(nearest), 0
    candidates = np.empty(len(nearest), np.int32)
    for vertex in range(num_ranks - 1, -1, -1):
        if vertex >= ceiling:
            queued = push(heap, 0, 0.0, vertex - ceiling)
        else:
            queued = _queue_inherited(arcs, access, vertex, candidates, nearest, heap)
        if count + queued > len(access.place) or stopped(flag):
            return NONE
        first = count
        while queued > 0:
            distance, place = heap.keys[0], heap.items[0]
            queued = pop(heap, queued)
            for kept in range(as_index(first), as_index(count)):
                cell = as_index(access.place[kept] * strides[0] + place * strides[1])
                if access.distance[kept] + table[cell] <= distance:
                    break
            else:
                access.place[count], access.distance[count] = place, distance
                count += 1
        access.end[vertex] = count
    return count


@step
def _queue_inherited(
    arcs: Adjacency, access: AccessNodes, vertex: int, candidates: Ids, nearest: Reals, heap: Heap
) -> int:
    count = 0
    for arc in arcs_at(arcs, vertex):
        for node in _access_of(access, arcs.head[arc]):
            place, distance = as_index(access.place[node]), arcs.weight[arc] + access.distance[node]
            if distance < nearest[place]:
                if nearest[place] == np.inf:
                    candidates[count] = place
                    count += 1
                nearest[place] = distance
    for position in range(count):
        place = as_index(candidates[position])
        push(heap, position, nearest[place], candidates[position])
        nearest[place] = np.inf
    return count


@step
def _access_of(access: AccessNodes, vertex: int) -> range:
    return range(as_index(access.end[as_index(vertex + 1)]), as_index(access.end[as_index(vertex)]))


@kernel
def _mark_areas(network: SearchGraph, ceiling: int, areas: Bits) -> None:
    """A vertex has the bits of its higher neighbours that are no transit nodes, or else its own."""
    bit = 0
    for vertex in range(ceiling - 1, -1, -1):
        is_peak = True
        for arcs in (network.up, network.down):
            for arc in arcs_at(arcs, vertex):
                if arcs.head[arc] < ceiling:
                    is_peak = False
                    for word in range(_AREA_WORDS):
                        areas[vertex, word] |= areas[as_index(arcs.head[arc]), word]
        if is_peak:
            areas[vertex, bit // 64] = 1 << bit % 64
            bit = (bit + 1) % (64 * _AREA_WORDS)


@kernel
def over_transit_nodes(
    network: SearchGraph,
    transit: TransitNodes,
    forward: Side,
    backward: Side,
    sources: Ids,
    targets: Ids,
    flag: Flags,
) -> Reals:
    table, entries, exits, areas = transit
    ceiling = len(areas) - len(table)
    distances = np.empty(len(sources), np.float64)
    for pair in range(len(sources)):
        source, target = sources[pair], targets[pair]
        start, end = network.start[source], network.end[target]
        best, shared = np.inf, 0
        for word in range(_AREA_WORDS):
            shared |= areas[start, word] & areas[end, word]
        if shared:
            best, _ = climb_and_meet(network, forward, backward, source, target, ceiling, flag)
        for entry in _access_of(entries, start):
            row, onward = as_index(entries.place[entry]), np.inf
            for node in _access_of(exits, end):
                onward = min(onward, table[row, as_index(exits.place[node])] + exits.distance[node])
            best = min(best, entries.distance[entry] + onward)
        distances[pair] = best
        if stopped(flag):
            break
    return distances
