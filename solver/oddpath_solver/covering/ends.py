"""Where the walk should start and end: a dynamic program over the block-cut tree.

A walk is closed in every block but those between its two ends. So its cost is that of the best
closed walk, less what it saves in each block that it enters at one vertex and leaves at another.
The best ends are those of the path in the tree that saves the most.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Longs, Reals
from oddpath_solver.covering.exact.cycles import best_exit, best_pair, measure_ring
from oddpath_solver.graph import Graph
from oddpath_solver.graph.blocks import Blocks, blocks, passages
from oddpath_solver.runtime.jit import kernel, step

MAX_SMALL = 15
"""The most vertices in a small block, which is solved exactly. Each more would double the time and
memory. A block with more is large, unless it is a ring."""


class Prices(NamedTuple):
    """What it costs to cover each block that is not a ring."""

    closed: Reals
    first_saved: Longs
    saved: Reals
    """From `first_saved[block]`: for a small block, a square of what each pair of ends saves.
    For a large one, a row of what each end saves; a pair saves the sum."""

    @staticmethod
    def none() -> "Prices":
        return Prices(np.empty(0), np.empty(0, np.int64), np.empty(0))

    @staticmethod
    def blank(tree: Blocks, small: Ids, large: Ids) -> "Prices":
        sizes = np.diff(tree.first_slot)
        room = np.zeros(len(sizes) + 1, np.int64)
        room[small + 1], room[large + 1] = sizes[small] ** 2, sizes[large]
        first_saved = np.cumsum(room)
        return Prices(np.zeros(len(sizes)), first_saved, np.zeros(first_saved[-1]))

    def set_savings(self, large: Ids, savings: Reals | float) -> None:
        """Set the rows of the large blocks, which are in ascending order."""
        is_large = np.zeros(len(self.closed), np.bool_)
        is_large[large] = True
        self.saved[is_large.repeat(np.diff(self.first_saved))] = savings


class Descents(NamedTuple):
    """For each vertex, the best way to end the walk there or further from the root."""

    savings: Reals
    ends: Ids


class Choice(NamedTuple):
    start: int
    end: int
    cost: float


def choose_ends(graph: Graph, prices: Prices, start: int | None, end: int | None) -> Choice:
    """The best ends where they are None, and the cost of the walk at these prices."""
    if start is None and end is not None:
        backwards = choose_ends(graph, prices, end, None)
        return Choice(backwards.end, end, backwards.cost)
    return _solve(graph, prices, start, end)[0]


def descents(graph: Graph, prices: Prices, root: int) -> Descents:
    """With the block-cut tree hung from `root`."""
    return _solve(graph, prices, root, None)[1]


def _solve(
    graph: Graph, prices: Prices, start: int | None, end: int | None
) -> tuple[Choice, Descents]:
    tree = blocks(graph)
    below = Descents(np.zeros(graph.num_vertices), np.arange(graph.num_vertices, dtype=np.int32))
    if end is not None:
        below.savings[:] = -np.inf
        below.savings[end] = 0.0
    order, gates = np.arange(len(tree.num_edges), dtype=np.int32), tree.first_slot
    if start:
        # Hanging the tree from `start` turns over just the blocks between it and vertex 0.
        turned = passages(tree, 0, start)
        order, gates = np.append(np.delete(order, turned.blocks), turned.blocks), gates.copy()
        gates[turned.blocks] = turned.exits
    free = start is None
    closed, saved, one, other = _climb(tree, graph.weights, prices, order, gates, free, below)
    if start is not None:
        one, other, saved = start, int(below.ends[start]), float(below.savings[start])
    return Choice(one, other, closed - saved), below


@kernel
def _climb(
    tree: Blocks,
    weights: Reals,
    prices: Prices,
    order: Ids,
    gates: Ids,
    free: bool,
    below: Descents,
) -> tuple[float, float, int, int]:
    """Fill `below`, taking the blocks in `order`, each of which hangs by the slot in `gates`.

    Returns the cost of the closed walk and, if both ends are `free`, the best saving and its ends.
    """
    savings, ends = below
    closed, best, start, end = 0.0, 0.0, 0, 0
    for block in order:
        first, stop, gate = tree.first_slot[block], tree.first_slot[block + 1], gates[block]
        across, one, other = -np.inf, NONE, NONE
        if tree.num_edges[block] <= stop - first:
            cost, cap = measure_ring(tree, weights, first, stop)
            down, leave = best_exit(tree, weights, first, stop, gate, cap, savings)
            if free and stop - first > 2:
                across, one, other = best_pair(tree, weights, first, stop, cap, savings)
        else:
            cost = prices.closed[block]
            down, leave = _priced_exit(tree, prices, block, gate, gate, savings)
            if free:
                across, one, other = _priced_pair(tree, prices, block, savings)
        closed += cost
        if across > best:
            best, start, end = across, ends[tree.members[one]], ends[tree.members[other]]
        if leave != NONE:
            vertex, far = tree.members[gate], ends[tree.members[leave]]
            if savings[vertex] + down > best:
                best, start, end = savings[vertex] + down, ends[vertex], far
            if down > savings[vertex]:
                savings[vertex], ends[vertex] = down, far
    return closed, best, start, end


@step
def _priced_exit(
    tree: Blocks, prices: Prices, block: int, entry: int, gate: int, savings: Reals
) -> tuple[float, int]:
    """The most saved by going from slot `entry` to any other but `gate` and on, and that slot."""
    first, stop = tree.first_slot[block], tree.first_slot[block + 1]
    row, at_entry = prices.first_saved[block], 0.0
    if stop - first <= MAX_SMALL:
        row += (entry - first) * (stop - first)
    else:
        at_entry = prices.saved[row + entry - first]
    best, best_slot = -np.inf, NONE
    for slot in range(first, stop):
        saved = at_entry + prices.saved[row + slot - first] + savings[tree.members[slot]]
        if saved > best and slot != entry and slot != gate:
            best, best_slot = saved, slot
    return best, best_slot


@step
def _priced_pair(
    tree: Blocks, prices: Prices, block: int, savings: Reals
) -> tuple[float, int, int]:
    """The most saved by leaving at two slots, neither of them the first, and those slots."""
    first, stop = tree.first_slot[block], tree.first_slot[block + 1]
    low, high = first + 1, stop
    if stop - first > MAX_SMALL:
        # Savings add up, so the best single slot is one of the best two.
        low = max(low, _priced_exit(tree, prices, block, first, first, savings)[1])
        high = low + 1
    best, one, other = -np.inf, NONE, NONE
    for entry in range(low, high):
        saved, leave = _priced_exit(tree, prices, block, entry, first, savings)
        if saved + savings[tree.members[entry]] > best:
            best, one, other = saved + savings[tree.members[entry]], entry, leave
    return best, one, other
