"""Where the walk may end in each large block, settled before any of them is solved.

A guess at the walk's ends decides which of them lie between those, and where it enters and leaves.
In the outermost two, a free end may still move, paying a *toll* for what that loses in the blocks
beyond.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals
from oddpath_solver.covering.core import LargeBlocks
from oddpath_solver.covering.ends import Prices, choose_ends, descents
from oddpath_solver.graph import Graph
from oddpath_solver.graph.blocks import blocks, passages


class Terms(NamedTuple):
    is_open: Flags
    """For each part. A closed walk is one from the part's first vertex back to it."""
    tolls: Reals
    """Two rows: the price of starting, and of ending, at each vertex. Infinite where barred."""


class FreeEnd(NamedTuple):
    side: int
    """0 for the start and 1 for the end."""
    part: int
    beyond: Ids
    """For each vertex of the graph, where the walk best ends if it leaves the part there."""


class Itinerary(NamedTuple):
    terms: Terms
    rough_ends: tuple[int, int]
    free: list[FreeEnd]

    def ends(self, large: LargeBlocks, part_ends: Ids) -> tuple[int, int]:
        """The ends of the whole walk, given two rows with those in each part."""
        ends = list(self.rough_ends)
        for side, part, beyond in self.free:
            ends[side] = int(beyond[large.vertices[part_ends[side, part]]])
        return ends[0], ends[1]


def guess_ends(
    graph: Graph, large: LargeBlocks, prices: Prices, start: int | None, end: int | None
) -> tuple[int, int]:
    """The best ends if one in a large block saved just the lightest edge there."""
    if start is not None and end is not None:
        return start, end
    prices.set_savings(large.blocks, large.lightest[0])
    return choose_ends(graph, prices, start, end)[:2]


def make_itinerary(
    graph: Graph,
    large: LargeBlocks,
    prices: Prices,
    rough_ends: tuple[int, int],
    is_free: tuple[bool, bool],
) -> Itinerary:
    """`prices` must hold those of the small blocks. The large ones' are overwritten."""
    tree, first_vertex = blocks(graph), large.core.first_vertex
    line = passages(tree, *rough_ends)
    crossed = np.isin(line.blocks, large.blocks)
    parts = np.searchsorted(large.blocks, line.blocks[crossed])
    ends = np.tile(first_vertex[:-1], (2, 1))
    for side, slots in enumerate((line.entries, line.exits)):
        ends[side, parts] += slots[crossed] - tree.first_slot[large.blocks[parts]]
    terms = Terms(np.zeros(len(large.blocks), np.uint8), np.full((2, first_vertex[-1]), np.inf))
    terms.is_open[parts] = 1
    terms.tolls[0, ends[0]] = terms.tolls[1, ends[1]] = 0.0

    # An end that moves must not open another large block, whose terms are already set.
    prices.set_savings(large.blocks, -np.inf)
    free = []
    for side in range(2):
        if not is_free[side] or not len(parts):
            continue
        part = int(parts[-side])
        other, low, high = ends[1 - side, part], first_vertex[part], first_vertex[part + 1]
        below = descents(graph, prices, int(large.vertices[other]))
        savings = below.savings[large.vertices[low:high]]
        if not is_free[1 - side] or len(parts) > 1:
            savings[other - low] = -np.inf
        terms.tolls[side, low:high] = savings.max() - savings
        free.append(FreeEnd(side, part, below.ends))
    return Itinerary(terms, rough_ends, free)
