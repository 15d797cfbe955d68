"""Good labellings by expansion moves (Boykov, Veksler and Zabih, 2001).

A move lets any set of nodes change to one side, and the best such set is a minimum cut. Directions
play no part. Of equally cheap labellings, it leans to the one that puts nodes near their side.
"""

import math

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.filters.blocks import Measures
from oddpath_solver.filters.distances import shortest_tree
from oddpath_solver.filters.network import Mask
from oddpath_solver.filters.search.instance import FilterInstance
from oddpath_solver.graph.adjacency import build_adjacency
from oddpath_solver.graph.flow import FREE, SINK, SOURCE, augment
from oddpath_solver.runtime.budget import Budget

_MOST_SWEEPS = 4
"""Times that each side is tried. A labelling nearly always settles within three."""
_WIDEST_RATIO = 1e12
"""Between the dearest filter and the cheapest. Beyond it, the cheapest is lost in rounding."""


class Expansion:
    def __init__(self, instance: FilterInstance, budget: Budget) -> None:
        self._instance, self._budget = instance, budget
        count, links = instance.num_nodes, instance.links
        self._near, self._far = instance.near[links], instance.far[links]
        nodes = np.arange(count, dtype=np.int32)
        tails = np.concatenate([self._near, np.full_like(nodes, count), nodes])
        heads = np.concatenate([self._far, nodes, np.full_like(nodes, count + 1)])
        self._arcs = build_adjacency(count + 2, tails, heads, np.ones(len(tails)), True, True)
        self._remoteness = _remoteness(instance)

    def labels(self, costs: Reals, first: Ids | None = None) -> Ids:
        """The labelling that moves lead to, from `first` or from the one side that costs least."""
        instance = self._instance
        is_finite = np.isfinite(costs)
        least = costs.min(where=is_finite & (costs > 0), initial=math.inf)
        least = least if least < math.inf else 1
        costs = np.minimum(costs, _WIDEST_RATIO * min(float(least), 1e290)) / least
        costs = np.minimum(costs, 2 * costs.sum(where=is_finite) + 2)
        own, weights = instance.entrance_costs(costs) + self._remoteness, costs[instance.links]
        nodes = np.arange(instance.num_nodes)

        def energy(labels: Ids) -> float:
            return own[nodes, labels].sum() + weights[labels[self._near] != labels[self._far]].sum()

        labels = np.full(len(nodes), own.sum(axis=0).argmin(), np.int32) if first is None else first
        best, failures = energy(labels), 0
        for turn in range(_MOST_SWEEPS * instance.num_sides):
            side = turn % instance.num_sides
            moved = self._expand(labels, side, own[:, side] - own[nodes, labels], weights)
            failures += 1
            if (reached := energy(moved)) < best:
                labels, best, failures = moved, reached, 1
            if failures == instance.num_sides:
                break
        return labels

    def _expand(self, labels: Ids, side: int, change: Reals, weights: Reals) -> Ids:
        """`change` is what each node would pay more at its entrances."""
        near, far, count = self._near, self._far, len(labels)
        now = weights * (labels[near] != labels[far])
        if_near_moves, if_far_moves = (
            weights * (labels[far] != side),
            weights * (labels[near] != side),
        )
        shared = (if_near_moves + if_far_moves - now) / 2
        change = change + np.bincount(near, if_near_moves - now - shared, count)
        change += np.bincount(far, if_far_moves - now - shared, count)
        _, moves = self._cut(shared, np.maximum(change, 0), np.maximum(-change, 0))
        return np.where(moves, np.int32(side), labels)

    def bound(self) -> float:
        """Half the sum of the cheapest cuts round each side, as no filter borders more than two.

        An entrance that has the side and another too may lie within the cut or beyond it.
        """
        instance = self._instance
        costs = instance.block.cost
        costs = np.minimum(costs, costs.sum(where=np.isfinite(costs)))
        is_sole = instance.fits.sum(axis=1) == 1
        is_sole &= instance.block.is_through & (instance.far == NONE)
        inside, total = instance.entrance_costs(costs), 0.0
        for side in range(instance.num_sides):
            own = np.where(is_sole & instance.fits[:, side], costs, 0)
            outside = np.asarray(np.bincount(instance.near, own, instance.num_nodes), np.float64)
            total += self._cut(costs[instance.links], inside[:, side], outside)[0]
        return total / 2

    def _cut(self, weights: Reals, if_in: Reals, if_out: Reals) -> tuple[float, Mask]:
        """The cheapest set of nodes, given what each pays in it or out of it, and its cost."""
        count = len(if_in)
        capacity = np.zeros((len(weights) + 2 * count, 2))
        capacity[: len(weights)] = weights[:, None]
        capacity[len(weights) :, 0] = np.append(if_in, if_out)
        cut = np.full(count + 2, FREE, np.uint8)
        cut[count:] = SOURCE, SINK
        flow = np.zeros(capacity.size)
        cost = augment(self._arcs, capacity.ravel(), flow, cut, math.inf, self._budget.flag)
        self._budget.check()
        return cost, cut[:count] == SINK


def _remoteness(instance: FilterInstance) -> Reals:
    """For each node and side, its residents' trips to that side. All together are under 1."""
    block = instance.block
    lengths = block.way_lengths(Measures(block.untouched.filtered, block.is_reversible))
    trips = np.empty((instance.num_nodes, instance.num_sides))
    for side, entrances in enumerate(block.sides):
        tree = shortest_tree(block.arcs, lengths, block.seeds[np.tile(entrances, 2)])
        each = np.where(block.served, tree.distance[block.homes].sum(axis=1), 0)
        trips[:, side] = np.bincount(instance.node, each, len(trips))
    trips = np.minimum(trips, 2 * trips.max(where=np.isfinite(trips), initial=0) + 1)
    return trips / (2 * trips.max(axis=1).sum() or 1)
