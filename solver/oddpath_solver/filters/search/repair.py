"""From a labelling to a scheme: streets are made two-way until everyone is served."""

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.filters.blocks import Block, Measures
from oddpath_solver.filters.distances import arcs_to, shortest_tree
from oddpath_solver.filters.network import Mask
from oddpath_solver.filters.search.expansion import Expansion
from oddpath_solver.filters.search.instance import FilterInstance, Scheme
from oddpath_solver.graph.adjacency import label_components

_MOST_RETRIES = 30
"""Labellings to try for a first scheme. Without changes of direction there may be none at all."""


def first_scheme(instance: FilterInstance, expansion: Expansion) -> Scheme | None:
    """A filter that shuts someone in is made dearer, until a labelling can be completed."""
    block, labels = instance.block, None
    costs = block.cost.copy()
    for _ in range(_MOST_RETRIES):
        labels = expansion.labels(costs, labels)
        if (scheme := completed(instance, labels)) is not None:
            return scheme
        obstacles = _obstacles(block, instance.filtered(labels))
        if not obstacles.any():
            break
        costs[obstacles] = 2 * costs[obstacles] + (costs.max(where=costs < np.inf, initial=0) or 1)
    return None


def completed(
    instance: FilterInstance,
    labels: Ids,
    two_way: Mask | None = None,
    reversible: Mask | None = None,
) -> Scheme | None:
    """A scheme in which no measure is superfluous, or None if the labels allow none.

    It starts from the changes in `two_way`, and adds only streets that are `reversible`.
    """
    block = instance.block
    labels = _merge_cells(instance, labels)
    filtered = instance.filtered(labels)
    if np.isinf(block.cost[filtered]).any():
        return None
    measures = Measures(filtered, block.untouched.two_way if two_way is None else two_way)
    found = serving(block, measures, block.is_reversible if reversible is None else reversible)
    return found and instance.scheme(labels, found.two_way)


def serving(block: Block, measures: Measures, reversible: Mask) -> Measures | None:
    """The filters with changes of direction that serve everyone, or None if none would."""
    two_way = measures.two_way.copy()
    changes = np.where(block.runs | two_way.repeat(2), 0, np.where(reversible, 1, np.inf).repeat(2))
    changes = np.append(np.where(measures.filtered.repeat(2), np.inf, changes), 0)
    while True:
        tree = shortest_tree(block.arcs, changes, block.seeds)
        needed = tree.distance[block.goals]
        if not needed.any():
            return block.without_spare_two_way(Measures(measures.filtered, two_way))
        if np.isinf(needed).any():
            return None
        ways = block.arcs.way[arcs_to(block.arcs, tree, block.goals[needed.argmax()])]
        ways = ways[changes[ways] > 0]
        changes[ways], two_way[ways >> 1] = 0, True


def _obstacles(block: Block, filtered: Mask) -> Mask:
    """The filters on the least obstructed routes of those who are shut in."""
    is_usable = block.runs | block.is_reversible.repeat(2)
    costs = np.append(np.where(is_usable, filtered.repeat(2), np.inf), 0)
    tree = shortest_tree(block.arcs, costs, block.seeds)
    goals = block.goals[tree.distance[block.goals] > 0]
    ways = block.arcs.way[tree.parent[goals]]
    if len(goals):
        ways = np.append(ways, block.arcs.way[arcs_to(block.arcs, tree, goals[0])])
    found = np.zeros_like(filtered)
    found[ways[costs[ways] > 0] >> 1] = True
    return found


def _merge_cells(instance: FilterInstance, labels: Ids) -> Ids:
    """Relabel whole cells until no filter could be opened without letting traffic through."""
    near, far, fits = instance.near, instance.far, instance.fits
    while True:
        filtered = instance.filtered(labels)
        is_open = instance.block.is_through & ~filtered
        joined, outer = is_open & (far != NONE), is_open & (far == NONE)
        cell = label_components(instance.num_nodes, near[joined], far[joined])
        common = np.ones((instance.num_nodes, instance.num_sides), np.bool_)
        np.logical_and.at(common, cell[near[outer]], fits[outer])
        one, other = cell[near[filtered]], cell[np.where(far == NONE, near, far)[filtered]]
        shared = common[one] & common[other] & fits[filtered]
        if not shared.any():
            return labels
        street, side = np.argwhere(shared)[0]
        labels = np.where((cell == one[street]) | (cell == other[street]), np.int32(side), labels)
