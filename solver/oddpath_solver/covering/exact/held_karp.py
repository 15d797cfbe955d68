"""Small blocks, exactly: Held and Karp's program over subsets, on the block's own distances.

One table of O(2^k k) entries serves all pairs of ends in a block of k vertices, because a walk
between any two passes through the first, and so is two walks out of it.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.covering.ends import MAX_SMALL, Prices
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.blocks import Blocks, blocks
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

_WIDTH = MAX_SMALL + 1
"""Rows have a fixed width, so that the compiler turns loops over them into vector instructions."""


class _Tables(NamedTuple):
    """For one block at a time, its vertices numbered from the entry. Rows are `_WIDTH` apart."""

    weight: Reals
    """Of the lightest edge between two vertices."""
    edge: Ids
    distance: Reals
    previous: Ids
    """In row `a`, the tree of shortest paths from `a`."""
    reach: Reals
    """Row `S`: the shortest walk from vertex 0 through all of `S` to each vertex."""
    between: Reals
    lowest: Ids
    """For each subset, its lowest vertex. Vertex `v` has bit `v - 1`."""


def cover_small(
    graph: Graph,
    chosen: Ids,
    entries: Ids,
    exits: Ids,
    uses: Flags,
    budget: Budget,
    prices: Prices | None = None,
) -> None:
    """Set the uses of the chosen blocks' edges, for the best walk from each entry to its exit.

    With `prices`, the entries must be the blocks' tops, and their prices are filled in too.
    """
    if not len(chosen):
        return
    tree = blocks(graph)
    largest = int((tree.first_slot[chosen + 1] - tree.first_slot[chosen]).max())
    subsets = np.arange(1 << largest - 1)
    square = _WIDTH * _WIDTH
    tables = _Tables(
        np.empty(square),
        np.empty(square, np.int32),
        np.full(square, np.inf),
        np.empty(square, np.int32),
        np.empty(len(subsets) * _WIDTH),
        np.empty(square),
        np.frexp(subsets & -subsets)[1].astype(np.int32),
    )
    budget.report("solving the small blocks")
    arcs = undirected(graph)
    _cover(arcs, tree, chosen, entries, exits, tables, uses, prices or Prices.none(), budget.flag)
    budget.check()


@kernel
def _cover(
    arcs: Adjacency,
    tree: Blocks,
    chosen: Ids,
    entries: Ids,
    exits: Ids,
    tables: _Tables,
    uses: Flags,
    prices: Prices,
    flag: Flags,
) -> None:
    for block in chosen:
        if stopped(flag):
            return
        size = tree.first_slot[block + 1] - tree.first_slot[block]
        _load(arcs, tree, block, entries[block], tables, uses)
        for source in range(size):
            _find_distances(tables, size, source)
        _fill_reach(tables.reach, tables.distance, tables.lowest, size)
        _trace(tables, size, (exits[block] - entries[block]) % size, uses)
        if len(prices.closed):
            _price(tables, size, prices, block)


@step
def _load(
    arcs: Adjacency, tree: Blocks, block: int, entry: int, tables: _Tables, uses: Flags
) -> None:
    first, stop = tree.first_slot[block], tree.first_slot[block + 1]
    size = stop - first
    for cell in range(size * _WIDTH):
        tables.weight[cell] = np.inf
    # The top is left out, since it may be in very many blocks.
    for slot in range(first + 1, stop):
        vertex = tree.members[slot]
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            edge, head = arcs.dart[arc] >> 1, arcs.head[arc]
            if tree.block_of[edge] != block:
                continue
            uses[edge] = 0
            head_slot = first if head == tree.members[first] else tree.slot_of[head]
            a, b = (slot - entry) % size, (head_slot - entry) % size
            if arcs.weight[arc] < tables.weight[a * _WIDTH + b]:
                tables.weight[a * _WIDTH + b] = tables.weight[b * _WIDTH + a] = arcs.weight[arc]
                tables.edge[a * _WIDTH + b] = tables.edge[b * _WIDTH + a] = edge


@step
def _find_distances(tables: _Tables, size: int, source: int) -> None:
    distance, row = tables.distance, source * _WIDTH
    for vertex in range(size):
        distance[row + vertex] = np.inf
    distance[row + source] = 0.0
    settled, vertex = 0, source
    while vertex != NONE:
        settled |= 1 << vertex
        nearest = NONE
        for head in range(size):
            if settled >> head & 1:
                continue
            further = distance[row + vertex] + tables.weight[vertex * _WIDTH + head]
            if further < distance[row + head]:
                distance[row + head], tables.previous[row + head] = further, vertex
            if nearest == NONE or distance[row + head] < distance[row + nearest]:
                nearest = head
        vertex = nearest


@step
def _fill_reach(reach: Reals, distance: Reals, lowest: Ids, size: int) -> None:
    for vertex in range(_WIDTH):
        reach[vertex] = distance[vertex]
    for subset in range(1, 1 << size - 1):
        for vertex in range(_WIDTH):
            reach[subset * _WIDTH + vertex] = np.inf
        left = subset
        while left:
            last = lowest[left]
            so_far = reach[(subset ^ (left & -left)) * _WIDTH + last]
            _lower_row(reach, subset, so_far, distance, last)
            left &= left - 1


@step
def _lower_row(table: Reals, row: int, offset: float, other: Reals, other_row: int) -> None:
    # Unsigned indices spare the test for a negative one, which would prevent vectorising.
    at, other_at = np.uint64(row * _WIDTH), np.uint64(other_row * _WIDTH)
    for column in range(np.uint64(_WIDTH)):
        table[at + column] = min(table[at + column], offset + other[other_at + column])


@step
def _trace(tables: _Tables, size: int, end: int, uses: Flags) -> None:
    subset = (1 << size - 1) - 1
    while subset or end:
        last, least = 0, np.inf
        for vertex in range(1, size):
            if subset >> vertex - 1 & 1:
                cost = tables.reach[(subset ^ 1 << vertex - 1) * _WIDTH + vertex]
                cost += tables.distance[vertex * _WIDTH + end]
                if cost < least:
                    last, least = vertex, cost
        while end != last:
            before = tables.previous[last * _WIDTH + end]
            edge = tables.edge[before * _WIDTH + end]
            # A third use is free, or the walk would not be shortest, but it is needless.
            uses[edge] = 1 if uses[edge] == 2 else uses[edge] + 1
            end = before
        if last:
            subset ^= 1 << last - 1


@step
def _price(tables: _Tables, size: int, prices: Prices, block: int) -> None:
    reach, between, everything = tables.reach, tables.between, (1 << size - 1) - 1
    for cell in range(size * _WIDTH):
        between[cell] = reach[everything * _WIDTH + cell] if cell < _WIDTH else np.inf
    # Half the subsets are enough: the other half give the same walks backwards.
    for subset in range(1, 1 << size - 2):
        left = subset
        while left:
            end = tables.lowest[left]
            _lower_row(between, end, reach[subset * _WIDTH + end], reach, everything ^ subset)
            left &= left - 1
    closed = prices.closed[block] = between[0]
    for a in range(size):
        for b in range(size):
            cost = min(between[a * _WIDTH + b], between[b * _WIDTH + a])
            prices.saved[prices.first_saved[block] + a * size + b] = closed - cost
