"""A block: streets that are joined to each other away from the main roads.

A block numbers its own streets, ways and junctions. Its inner junctions come first, and then its
entrances. Routes are searched both ways at once, so each legal state has two *positions*:
`2 * state` is reached from the main roads, and `2 * state + 1` leads to them. The first states
stand for turning in at each entrance, the next for turning out at each.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.filters.distances import WayArcs, shortest_tree
from oddpath_solver.filters.network import Mask
from oddpath_solver.graph.adjacency import label_components


class Measures(NamedTuple):
    """Each has an entry for each street of a block."""

    filtered: Mask
    two_way: Mask


class Cells(NamedTuple):
    of_street: Ids
    """NONE for a street that is filtered, or that through traffic may not use."""
    leaks: Mask
    """For each cell, whether its entrances have no side in common."""


@dataclass(frozen=True, eq=False)
class Block:
    streets: Ids
    """Their numbers in the whole network."""
    junctions: Ids
    """The inner junctions' vertices."""
    entrances: Ids
    """The entrances' vertices."""
    sides: Mask
    """A row for each side: which entrances have it."""
    start: Ids
    """For each way, the junction that it leaves."""
    runs: Mask
    length: Reals
    is_through: Mask
    is_limited: Mask
    is_reversible: Mask
    cost: Reals
    """For each street, what a filter costs. It is infinite if the street is protected."""
    two_way_cost: float
    arcs: WayArcs
    """Between positions. A free link has the way after the last."""
    homes: Ids
    """For each inner junction, the positions of a trip to it and of a trip from it."""

    @cached_property
    def untouched(self) -> Measures:
        none = np.zeros(len(self.streets), np.bool_)
        return Measures(none, none)

    @cached_property
    def entries(self) -> Ids:
        """For each entrance, the position of having turned in."""
        return 2 * np.arange(len(self.entrances), dtype=np.int32)

    @cached_property
    def exits(self) -> Ids:
        """For each entrance, the position of having turned out."""
        return self.entries + 2 * len(self.entrances)

    @cached_property
    def seeds(self) -> Ids:
        """Where the searches from and to the main roads begin."""
        return np.concatenate([self.entries, self.exits + 1])

    @cached_property
    def trips_before(self) -> Reals:
        return self.trips(self.untouched)

    @cached_property
    def served(self) -> Mask:
        """For each inner junction, whether one can drive from it to the main roads and back."""
        return np.isfinite(self.trips_before)

    @cached_property
    def goals(self) -> Ids:
        """The positions that a scheme must leave within reach."""
        return self.homes[self.served].ravel()

    def way_lengths(self, measures: Measures) -> Reals:
        """For each way and for a free link. It is infinite where one may not drive."""
        is_open = (self.runs | measures.two_way.repeat(2)) & ~measures.filtered.repeat(2)
        return np.append(np.where(is_open, self.length, np.inf), 0.0)

    def trips(self, measures: Measures) -> Reals:
        """For each inner junction, the drive from the nearest main road plus the drive to it."""
        tree = shortest_tree(self.arcs, self.way_lengths(measures), self.seeds)
        return tree.distance[self.homes].sum(axis=1)

    def serves_all(self, measures: Measures) -> bool:
        return bool(np.isfinite(self.trips(measures)[self.served]).all())

    def without_spare_two_way(self, measures: Measures) -> Measures:
        """The measures, less the changes of direction that nobody needs."""
        two_way = measures.two_way & ~measures.filtered
        for street in np.flatnonzero(two_way):
            two_way[street] = False
            two_way[street] = not self.serves_all(Measures(measures.filtered, two_way))
        return Measures(measures.filtered, two_way)

    def cells(self, filtered: Mask) -> Cells:
        count, inner = len(self.streets), len(self.junctions)
        is_open = self.is_through & ~filtered
        ways = np.flatnonzero(is_open.repeat(2)).astype(np.int32)
        inside, outside = ways[self.start[ways] < inner], ways[self.start[ways] >= inner]
        part = label_components(count + inner, inside >> 1, count + self.start[inside])[:count]
        of_street = np.full(count, NONE, np.int32)
        parts, of_street[is_open] = np.unique(part[is_open], return_inverse=True)
        lacks = np.zeros((len(parts), len(self.sides)), np.bool_)
        np.logical_or.at(lacks, of_street[outside >> 1], ~self.sides.T[self.start[outside] - inner])
        has_entrance = np.bincount(of_street[outside >> 1], minlength=len(parts)) > 0
        return Cells(of_street, has_entrance & lacks.all(axis=1))


def cost_of(block: Block, measures: Measures) -> float:
    changes = block.two_way_cost * int(measures.two_way.sum())
    return math.fsum([*block.cost[measures.filtered].tolist(), changes])
