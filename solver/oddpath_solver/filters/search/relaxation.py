"""The linear relaxation of a block, solved by HiGHS and tightened by islands.

Each node has a share of each side. For each side, a street is open by the lesser of its ends'
shares, and is filtered by what that leaves over (Călinescu, Karloff and Rabani, 2000). A change
of direction is paid for in each side apart. Each island then gives a constraint for one side: its
ways in are open to that side by at least its goal's share. Stated for all sides together, the
constraint would let a node be reached from one side and left towards another.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.filters.search.instance import FilterInstance
from oddpath_solver.filters.search.islands import IslandFinder
from oddpath_solver.runtime.budget import Budget

_SLICE_SECONDS = 0.5
"""HiGHS runs for so long at a time, which is the longest that a cancellation waits."""
_DEAREST = 1e9
"""HiGHS works to absolute tolerances. Costs are scaled so that small ones are near 1, and then cut
off here, which can only lower the bound."""
_STEEPEST_EDGE = 2
"""HiGHS's pricing rule. These programs are so degenerate that its cheaper ones take several times
as many steps."""
_IDLE_ROUNDS = 3
"""An island's row is dropped once it has been slack for so many solves."""


class Point(NamedTuple):
    """An optimum of the relaxation."""

    bound: float
    values: Reals
    """For each column, with a last 0 for the column NONE."""


class Relaxation:
    def __init__(self, instance: FilterInstance, budget: Budget) -> None:
        import highspy

        block, sides = instance.block, instance.num_sides
        self._instance, self._budget = instance, budget
        self._finder = IslandFinder(block, budget.flag)
        links, reversible = instance.links, np.flatnonzero(block.is_reversible)
        counts = np.cumsum([instance.num_nodes, len(links), len(reversible)])
        columns = np.arange(counts[-1] * sides, dtype=np.int32).reshape(-1, sides)
        self.shares, losses, self.changes = np.split(columns, counts[:-1])
        self.reversible = reversible

        # A way is open to a side by its column in `_plus`, less its column in `_minus`.
        plus = np.where(instance.fits, self.shares[instance.near], NONE)
        minus = np.full_like(plus, NONE)
        minus[links] = losses
        self._street_terms = plus[reversible].ravel(), minus[reversible].ravel()
        against = np.full_like(plus, NONE)
        against[reversible] = self.changes
        runs, none = block.runs[:, None], np.full((1, sides), NONE)
        self._plus = np.vstack([np.where(runs, plus.repeat(2, 0), against.repeat(2, 0)), none])
        self._minus = np.vstack([np.where(runs, minus.repeat(2, 0), NONE), none])
        self._always_open = np.append(block.runs & ~block.is_through.repeat(2), True)
        self._goal_shares = self.shares[instance.node[block.served]].repeat(2, 0)
        # A trip that begins or ends on a destination-only street may belong to another side.
        is_mixed = np.isin(np.arange(len(block.junctions)), block.start[block.is_limited.repeat(2)])
        self._is_mixed = is_mixed[block.served].repeat(2)

        own = instance.entrance_costs(block.cost).ravel()
        changes = np.full(self.changes.size, block.two_way_cost)
        costs = np.concatenate([own, block.cost[links].repeat(sides), changes])
        self._upper = np.isfinite(costs).astype(np.float64)
        costs[np.isinf(costs)] = 0
        paid = costs[costs > 0]
        self._unit = max(float(paid.min()), float(np.median(paid)) / 1e6) if len(paid) else 1.0
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "presolve": "off"}
        for name, value in (
            options | {"simplex_dual_edge_weight_strategy": _STEEPEST_EDGE}
        ).items():
            highs.setOptionValue(name, value)
        highs.addVars(columns.size, np.zeros(columns.size), self._upper)
        highs.changeColsCost(
            columns.size, columns.ravel(), np.minimum(costs, _DEAREST * self._unit) / self._unit
        )
        self._add_rows(len(self.shares), [(self.shares // sides, self.shares, 1)], 1, 1)
        rows = np.arange(losses.size)
        near, far = self.shares[instance.near[links]], self.shares[instance.far[links]]
        self._add_rows(len(rows), [(rows, losses, 1), (rows, near, -1), (rows, far, 1)])
        self._num_fixed_rows = highs.getNumRow()
        self._idle = np.zeros(0, np.int32)
        self._last_bound = 0.0
        self._fixed: dict[int, int] = {}

    def fix(self, values: dict[int, int]) -> None:
        """Hold these columns at these values, and free all others."""
        for column in self._fixed.keys() - values.keys():
            self._highs.changeColBounds(column, 0, self._upper[column])
        for column, value in values.items():
            self._highs.changeColBounds(column, value, value)
        self._fixed = values

    def solve(self, cutoff: float) -> Point | float | None:
        """The optimum; or a bound of `cutoff` or more; or None if stopped, or if HiGHS failed."""
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff / self._unit)
        status = "kTimeLimit"
        while status == "kTimeLimit" and not self._budget.stopped:
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE_SECONDS)
            highs.run()
            status = highs.getModelStatus().name
        if status in ("kInfeasible", "kObjectiveBound"):
            return math.inf if status == "kInfeasible" else cutoff
        if status != "kOptimal":
            return None
        info, solution = highs.getInfo(), highs.getSolution()
        bound = (info.objective_function_value - info.sum_dual_infeasibilities) * self._unit
        is_slack = np.array(solution.row_value[self._num_fixed_rows :]) > 1e-6
        self._idle = np.where(is_slack, self._idle + 1, 0).astype(np.int32)
        return Point(bound, np.append(solution.col_value, 0.0))

    def tighten(self, point: Point) -> bool:
        """Add constraints that the point breaks, and say whether there were any."""
        # While the bound stands still, dropped rows could come back for ever.
        if point.bound > self._last_bound * (1 + 1e-9):
            self._drop_idle_rows()
        self._last_bound = point.bound
        values, before = point.values, self._highs.getNumRow()
        plus, minus = self._street_terms
        changes = self.changes.ravel()
        closed = np.flatnonzero(values[changes] > values[plus] - values[minus] + 1e-6)
        rows = np.arange(len(closed))
        terms = [(rows, plus[closed], 1), (rows, minus[closed], -1), (rows, changes[closed], -1)]
        self._add_rows(len(rows), terms)

        openness = np.maximum(values[self._plus] - values[self._minus], 0)
        demands = np.where(self._is_mixed[:, None], 0, values[self._goal_shares])
        for side in range(self._instance.num_sides):
            self._add_islands(openness[:, side], demands[:, side], slice(side, side + 1))
        if self._is_mixed.any():
            self._add_islands(openness.sum(axis=1), self._is_mixed.astype(np.float64), slice(None))
        added = self._highs.getNumRow() - before
        self._idle = np.append(self._idle, np.zeros(added, np.int32))
        return bool(added)

    def _add_islands(self, openness: Reals, demands: Reals, sides: slice) -> None:
        goals, rows, ways = self._finder.find(np.where(self._always_open, 1.0, openness), demands)
        if len(goals):
            shares, plus = self._goal_shares[goals, sides], self._plus[ways, sides]
            width = plus.shape[1]
            own, rows = np.arange(len(goals), dtype=np.int32).repeat(width), rows.repeat(width)
            terms = [(own, shares, -1), (rows, plus, 1), (rows, self._minus[ways, sides], -1)]
            self._add_rows(len(goals), terms)

    def _drop_idle_rows(self) -> None:
        idle = np.flatnonzero(self._idle >= _IDLE_ROUNDS).astype(np.int32)
        if 4 * len(idle) > len(self._idle):
            self._highs.deleteRows(len(idle), idle + self._num_fixed_rows)
            self._idle = np.delete(self._idle, idle)

    def _add_rows(
        self,
        count: int,
        terms: Sequence[tuple[NDArray[Any], NDArray[Any], int]],
        least: float = 0,
        most: float = math.inf,
    ) -> None:
        """Each term gives rows, a column or NONE for each, and their coefficient."""
        if not count:
            return
        rows = np.concatenate([term[0].ravel() for term in terms]).astype(np.int64)
        columns = np.concatenate([term[1].ravel() for term in terms])
        signs = np.repeat([term[2] for term in terms], [term[1].size for term in terms])
        width, kept = len(self._upper), columns != NONE
        cells, place = np.unique((rows * width + columns)[kept], return_inverse=True)
        values = np.bincount(place, signs[kept], len(cells))
        cells, values = cells[values != 0], values[values != 0]
        starts: Ids = np.searchsorted(cells, np.arange(count) * width).astype(np.int32)
        bounds = np.full(count, float(least)), np.full(count, most)
        self._highs.addRows(count, *bounds, len(cells), starts, cells % width, values)
