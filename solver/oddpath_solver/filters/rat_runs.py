"""The routes by which through traffic can cross a block, and how much each would draw.

There are no counts to go by. So each pair of entrances stands for one trip, which is shared between
the block and the main roads by Kirchhoff's rule: in inverse proportion to a power of their lengths.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.filters.blocks import Block, Measures
from oddpath_solver.filters.distances import (
    Tree,
    WayArcs,
    arcs_to,
    clear,
    grow,
    new_tree,
    shortest_tree,
)
from oddpath_solver.filters.network import ranges
from oddpath_solver.filters.results import RatRun, ThroughTraffic
from oddpath_solver.filters.town import Town
from oddpath_solver.runtime.jit import kernel

_POWER = 4
"""With this, a route that is a fifth longer than the other draws a third of the drivers."""
_TRIES = 20
"""Rat runs that are looked at for each one listed. Most are variants of a worse one."""


class TrafficMeter:
    def __init__(self, town: Town, block: Block) -> None:
        self._town, self._block = town, block
        sides = block.sides.astype(np.float32)
        has_side = sides.sum(axis=0) > 0
        is_pair = (sides.T @ sides == 0) & has_side & has_side[:, None]
        self._around = np.full(is_pair.shape, np.nan)
        """NaN for a pair of entrances with a side in common."""
        if is_pair.any():
            self._around[is_pair] = town.around(block.entrances, legally=True)[is_pair]
        self._tree = new_tree(block.arcs)

    def measure(self, measures: Measures) -> tuple[ThroughTraffic, Reals, Reals]:
        """The total, each street's part in it, and the rat run's length for each two entrances."""
        block = self._block
        through, loads = np.full(self._around.shape, np.inf), np.zeros(len(block.runs) + 1)
        lengths = self._lengths(measures)
        volume = _assign(
            block.arcs,
            lengths,
            block.entries,
            block.exits,
            self._around,
            self._tree,
            through,
            loads,
        )
        total = ThroughTraffic(int(np.isfinite(through).sum()), volume)
        return total, loads[:-1].reshape(-1, 2).sum(axis=1), through

    def worst(self, measures: Measures, through: Reals, count: int) -> tuple[RatRun, ...]:
        """The rat runs that save most, no two of them mainly on the same streets."""
        block, lengths = self._block, self._lengths(measures)
        pairs = np.argwhere(np.isfinite(through))
        length, around = through[tuple(pairs.T)], self._around[tuple(pairs.T)]
        is_shown = np.zeros(len(block.streets), np.bool_)
        found: list[RatRun] = []
        for at in np.lexsort((length, length - around))[: _TRIES * count].tolist():
            source, target = pairs[at]
            tree = shortest_tree(block.arcs, lengths, block.entries[source : source + 1])
            ways = block.arcs.way[arcs_to(block.arcs, tree, block.exits[target])]
            ways = ways[ways < len(block.runs)]
            if is_shown[ways >> 1].mean() > 0.5:
                continue
            is_shown[ways >> 1] = True
            start, end = block.entrances[pairs[at]].tolist()
            found.append(
                RatRun(start, end, self._edges(ways), float(length[at]), float(around[at]))
            )
            if len(found) == count:
                break
        return tuple(found)

    def _lengths(self, measures: Measures) -> Reals:
        barred = measures.filtered | ~self._block.is_through
        return self._block.way_lengths(Measures(barred, measures.two_way))

    def _edges(self, ways: Ids) -> Ids:
        """In travel order. A street that was made two-way lends its own edges, backwards."""
        block, network = self._block, self._town.network
        runs = block.runs[ways]
        whole = 2 * block.streets[ways >> 1] + ((ways & 1) ^ ~runs)
        begins, ends = network.first_edge[whole], network.first_edge[whole + 1]
        places = ranges(begins, ends)
        mirrored = np.repeat(begins + ends - 1, ends - begins) - places
        return network.path[np.where(np.repeat(runs, ends - begins), places, mirrored)]


@kernel
def _assign(
    arcs: WayArcs,
    lengths: Reals,
    entries: Ids,
    exits: Ids,
    around: Reals,
    tree: Tree,
    through: Reals,
    loads: Reals,
) -> float:
    """Send each pair's share along its rat run, and return the sum of the shares."""
    total, is_target = 0.0, np.zeros(len(tree.parent), np.uint8)
    for source in range(len(entries)):
        count = grow(arcs, lengths, entries[source : source + 1], is_target, NONE, tree)
        for target in range(len(exits)):
            position, by_main = exits[target], around[source, target]
            length = tree.distance[position]
            if length == np.inf or by_main != by_main:
                continue
            share = 0.5 if length == by_main else 1 / (1 + (length / by_main) ** _POWER)
            through[source, target], total = length, total + share
            while tree.parent[position] != NONE:
                loads[arcs.way[tree.parent[position]]] += share
                position = arcs.tail[tree.parent[position]]
        clear(tree, count)
    return total
