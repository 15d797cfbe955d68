"""Of equally cheap schemes, a local search for the one that adds least to residents' trips."""

from collections.abc import Iterator

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.filters.search.branching import EQUAL, Incumbent
from oddpath_solver.filters.search.expansion import Expansion
from oddpath_solver.filters.search.instance import FilterInstance, Scheme
from oddpath_solver.filters.search.repair import completed
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.runtime.budget import Budget

_MOST_TRIES = 150
"""Schemes to try for one block. Each takes a few searches of the block."""


def shorten_trips(
    instance: FilterInstance, expansion: Expansion, incumbent: Incumbent, budget: Budget
) -> None:
    tries, seen = _MOST_TRIES, set[bytes]()
    while incumbent.scheme is not None:
        before = incumbent.scheme
        for scheme in _neighbours(instance, expansion, before, seen):
            tries -= 1
            if incumbent.offer(scheme) or not tries or budget.stopped:
                break
        if incumbent.scheme is before or not tries or budget.stopped:
            return


def _neighbours(
    instance: FilterInstance, expansion: Expansion, scheme: Scheme, seen: set[bytes]
) -> Iterator[Scheme | None]:
    block, two_way = instance.block, scheme.measures.two_way
    is_first = not seen
    seen.add(scheme.labels.tobytes())
    if is_first:
        yield completed(instance, expansion.labels(block.cost, scheme.labels), two_way)
    for labels in _relabellings(instance, scheme):
        if labels.tobytes() not in seen:
            seen.add(labels.tobytes())
            yield completed(instance, labels, two_way)
    for street in np.flatnonzero(two_way):
        others = np.arange(len(two_way)) != street
        yield completed(instance, scheme.labels, two_way & others, block.is_reversible & others)


def _relabellings(instance: FilterInstance, scheme: Scheme) -> Iterator[Ids]:
    """Those that give a node, two neighbours or a cell another side, and may cost no more."""
    block, labels, links = instance.block, scheme.labels, instance.links
    near, far, weights = instance.near[links], instance.far[links], block.cost[links]
    own = instance.entrance_costs(block.cost)
    own -= own[np.arange(len(labels)), labels, None]
    single = own.copy()
    for one, other in ((near, far), (far, near)):
        np.add.at(single, (one, labels[other]), -weights)
        single += np.bincount(one, weights * (labels[one] == labels[other]), len(labels))[:, None]
    is_inside = labels[near] == labels[far]
    pairs = np.column_stack([near, far])[is_inside]
    double = single[pairs].sum(axis=1) - 2 * weights[is_inside, None]
    cell = label_components(len(labels), near[is_inside], far[is_inside])
    whole = np.zeros((cell.max() + 1, instance.num_sides))
    np.add.at(whole, cell, own)
    for one, other in ((near, far), (far, near)):
        np.add.at(whole, (cell[one], labels[other]), -weights * ~is_inside)
    sides, of_cell = np.arange(instance.num_sides), labels[np.unique(cell, return_index=True)[1]]

    # A further filter can pay for itself by sparing a change of direction.
    allowances = [EQUAL * scheme.cost]
    if scheme.measures.two_way.any():
        allowances.append(allowances[0] + block.two_way_cost)
    for allowance in allowances:
        for changes, now in ((single, labels), (whole, of_cell), (double, labels[pairs[:, 0]])):
            for row, side in np.argwhere((changes <= allowance) & (now[:, None] != sides)):
                members = (
                    row if changes is single else pairs[row] if changes is double else cell == row
                )
                moved = labels.copy()
                moved[members] = side
                yield moved
