"""Branch and cut for one block. The relaxation is so tight that most blocks need no branch."""

import heapq
import math
from itertools import count

import numpy as np

from oddpath_solver.filters.search.instance import FilterInstance, Scheme
from oddpath_solver.filters.search.relaxation import Point, Relaxation
from oddpath_solver.filters.search.repair import completed
from oddpath_solver.runtime.budget import Budget

EQUAL = 1e-9
"""Costs that differ by less than this share count as equal."""

_WHOLE = 1e-6
"""A column that is nearer than this to 0 or 1 is not branched on."""
_MOST_STALLED = 8
"""Rounds of islands that may fail to raise the bound before a branch is made instead."""
_MOST_COLUMNS = 400_000
"""Beyond this, HiGHS would take minutes over the first relaxation, and a gigabyte."""


class Incumbent:
    """The best scheme so far: the cheapest and, of equals, the one with the least driving."""

    def __init__(self, instance: FilterInstance) -> None:
        self.scheme: Scheme | None = None
        block = instance.block
        costs = block.cost[block.is_through & np.isfinite(block.cost)]
        costs = np.append(costs, block.two_way_cost * block.is_reversible.any())
        is_whole = costs.max() < 2**53 and (costs == np.floor(costs)).all()
        self._unit = float(np.gcd.reduce(costs.astype(np.int64))) if is_whole else 0.0

    @property
    def cutoff(self) -> float:
        """A bound that reaches this proves that no scheme is cheaper."""
        if self.scheme is None:
            return math.inf
        return self.scheme.cost - max(EQUAL * self.scheme.cost, 0.99 * self._unit)

    def rounded(self, bound: float) -> float:
        """The least cost that a scheme can have, given a bound from the relaxation."""
        unit = self._unit
        return math.ceil(bound / unit - 0.01) * unit if unit else bound

    def offer(self, scheme: Scheme | None) -> bool:
        best = self.scheme
        if scheme is None or (best is not None and scheme.cost > best.cost * (1 + EQUAL)):
            return False
        if best is not None and scheme.cost >= best.cost * (1 - EQUAL):
            if scheme.driving >= best.driving * (1 - EQUAL):
                return False
        self.scheme = scheme
        return True


def branch_and_cut(
    instance: FilterInstance, incumbent: Incumbent, least: float, budget: Budget
) -> float:
    """Search until the budget stops. Returns a bound on the schemes that the incumbent misses.

    No scheme costs less than `least`.
    """
    size = (instance.num_nodes + 2 * len(instance.links)) * instance.num_sides
    if incumbent.cutoff <= least or budget.stopped or size > _MOST_COLUMNS:
        return least
    relaxation, order = Relaxation(instance, budget), count()
    waiting: list[tuple[float, int, float, dict[int, int]]] = [(least, 0, least, {})]
    unsettled = math.inf
    while waiting and not budget.stopped:
        _, _, bound, fixed = heapq.heappop(waiting)
        if bound >= incumbent.cutoff:
            continue
        relaxation.fix(fixed)
        bound, column = _settle(instance, relaxation, incumbent, bound)
        if column is None:
            unsettled = min(unsettled, bound if bound < incumbent.cutoff else math.inf)
            continue
        # Of branches with one bound the newest goes first, so the search dives for a scheme.
        for value in (0, 1):
            branch = incumbent.rounded(bound), -next(order), bound, fixed | {column: value}
            heapq.heappush(waiting, branch)
    return min([unsettled, *(branch[2] for branch in waiting)])


def _settle(
    instance: FilterInstance, relaxation: Relaxation, incumbent: Incumbent, bound: float
) -> tuple[float, int | None]:
    """Tighten one branch. Returns its bound, and a column to branch on if that could help."""
    stalled, reached = 0, 0.0
    while True:
        point = relaxation.solve(incumbent.cutoff)
        if not isinstance(point, Point):
            return max(bound, point or 0.0), None
        stalled = 0 if point.bound > reached * (1 + 1e-3) else stalled + 1
        bound, reached = max(bound, point.bound), max(reached, point.bound)
        if bound < incumbent.cutoff:
            incumbent.offer(_rounded(instance, relaxation, point))
        if bound >= incumbent.cutoff:
            return bound, None
        column = _most_fractional(relaxation, point)
        if (column is not None and stalled > _MOST_STALLED) or not relaxation.tighten(point):
            return bound, column


def _rounded(instance: FilterInstance, relaxation: Relaxation, point: Point) -> Scheme | None:
    two_way = np.zeros(len(instance.near), np.bool_)
    two_way[relaxation.reversible] = point.values[relaxation.changes].sum(axis=1) > 0.5
    labels = point.values[relaxation.shares].argmax(axis=1).astype(np.int32)
    return completed(instance, labels, two_way)


def _most_fractional(relaxation: Relaxation, point: Point) -> int | None:
    for columns in (relaxation.shares.ravel(), relaxation.changes.ravel()):
        doubt = np.minimum(point.values[columns], 1 - point.values[columns])
        if doubt.max(initial=0) > _WHOLE:
            return int(columns[doubt.argmax()])
    return None
