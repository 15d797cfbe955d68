"""A block as a labelling: each node gets a side, and the streets between sides are filtered."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.filters.blocks import Block, Measures, cost_of
from oddpath_solver.filters.network import Mask
from oddpath_solver.graph import Graph, blocks
from oddpath_solver.graph.adjacency import label_components


class Scheme(NamedTuple):
    """Measures that leave no through traffic, and serve everyone."""

    labels: Ids
    """For each node, its side."""
    measures: Measures
    cost: float
    driving: float
    """The sum of the residents' trips."""


@dataclass(frozen=True, eq=False)
class FilterInstance:
    block: Block
    node: Ids
    """For each inner junction. Those of one node share a side in some cheapest scheme."""
    near: Ids
    """For each street, the node at one end."""
    far: Ids
    """For each street, the node at its other end, or NONE for an entrance."""
    fits: Mask
    """A row for each street: the sides that its entrance has, or all if it has none."""

    @cached_property
    def num_nodes(self) -> int:
        return int(self.node.max()) + 1

    @property
    def num_sides(self) -> int:
        return len(self.block.sides)

    @cached_property
    def links(self) -> Ids:
        """The streets between two nodes on which a filter may stand."""
        is_link = self.block.is_through & (self.far != NONE) & (self.far != self.near)
        return np.flatnonzero(is_link).astype(np.int32)

    def entrance_costs(self, costs: Reals) -> Reals:
        """For each node and side, the cost of filtering its streets to entrances of other sides."""
        total = np.zeros((self.num_nodes, self.num_sides))
        streets = np.flatnonzero(self.block.is_through & (self.far == NONE))
        np.add.at(total, self.near[streets], np.where(self.fits[streets], 0, costs[streets, None]))
        return total

    def filtered(self, labels: Ids) -> Mask:
        side = labels[self.near]
        misfits = ~self.fits[np.arange(len(side)), side]
        return self.block.is_through & np.where(self.far == NONE, misfits, side != labels[self.far])

    def scheme(self, labels: Ids, two_way: Mask) -> Scheme:
        block, measures = self.block, Measures(self.filtered(labels), two_way)
        driving = float(block.trips(measures)[block.served].sum())
        return Scheme(labels, measures, cost_of(block, measures), driving)


def build_instance(block: Block) -> FilterInstance:
    """For a block with an inner junction. It merges dead ends, side loops and protected streets."""
    inner, ends = len(block.junctions), np.sort(block.start.reshape(-1, 2), axis=1)
    near, far = ends[:, 0].copy(), ends[:, 1].copy()
    is_outer, streets = far >= inner, np.flatnonzero(block.is_through)
    # With all entrances as vertex 0, a piece that does not hold it hangs from one junction.
    tails, heads = near[streets] + 1, np.where(is_outer, 0, far + 1)[streets]
    tree = blocks.blocks(Graph(inner + 1, tails, heads, np.ones(len(streets))))
    hangs = np.append(tree.members[tree.first_slot[:-1]] != 0, False)[tree.block_of]
    merged = streets[(hangs | np.isinf(block.cost[streets])) & ~is_outer[streets]]
    node = label_components(inner, near[merged], far[merged])
    fits = np.ones((len(near), len(block.sides)), np.bool_)
    fits[is_outer] = block.sides.T[far[is_outer] - inner]
    far_node = np.where(is_outer, NONE, node[np.minimum(far, inner - 1)])
    return FilterInstance(block, node, node[near], far_node, fits)
