"""The best answer and the best bound so far, which all methods share."""

import math

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.diversion.instance import Solution

ROUNDING = 2.0**-44
"""Sums of weights that differ by less than this share of themselves count as equal."""


class Incumbent:
    """Starts with no answer and a bound of 0. `costs` has one for each dart."""

    def __init__(self, costs: Reals) -> None:
        self.best: Solution | None = None
        self.bound = 0.0
        self.method = "via path"
        """What found the best answer, or once there is a proof, what finished it."""
        self.unit = _common_unit(costs)
        """Every cost is a whole multiple of this, unless it is 0."""

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def ceiling(self) -> float:
        """Only an answer that costs less than this is an improvement."""
        return self.cost - self.unit / 2 if self.unit else self.cost * (1 - ROUNDING)

    @property
    def enough(self) -> float:
        """A bound this high proves the best answer, once it is rounded up to a whole unit."""
        return self.cost - 0.999 * self.unit if self.unit else self.ceiling

    @property
    def proven(self) -> bool:
        return self.bound >= self.ceiling

    def offer(self, solution: Solution | None, method: str) -> None:
        if solution is not None and solution.cost < self.ceiling:
            self.best, self.method = solution, method

    def raise_bound(self, bound: float, method: str) -> None:
        """Record that no answer is both better than the best and cheaper than `bound`."""
        if bound >= self.ceiling:
            bound = self.cost
        elif self.unit:
            bound = math.ceil(bound / self.unit) * self.unit
        else:
            bound *= 1 - ROUNDING
        if bound > self.bound and not self.proven:
            self.bound = bound
            if self.proven:
                self.method = method


def _common_unit(costs: Reals) -> float:
    """The greatest common divisor of whole costs that add up without rounding, or else 0."""
    finite = costs[np.isfinite(costs)]
    if finite.sum() >= 2**50 or (finite != np.floor(finite)).any():
        return 0.0
    if np.gcd.reduce(finite[:100].astype(np.int64)) == 1:
        return 1.0
    return float(np.gcd.reduce(finite.astype(np.int64)))
