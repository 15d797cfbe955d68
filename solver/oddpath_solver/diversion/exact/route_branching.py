"""Whether a directed graph has any route over the via arc, which is itself NP-hard.

When nothing more follows from `reachability`, a vertex that both halves want goes to each in turn.
"""

import math

import numpy as np

from oddpath_solver.diversion.exact.reachability import deduce_sides, find_half
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.runtime.budget import Budget

METHOD = "route branching"

_Decision = tuple[int, int]
"""A vertex and its side."""


class RouteBranching:
    """A depth-first search that ends with some answer, or with the proof of none."""

    def __init__(self, instance: Instance, incumbent: Incumbent) -> None:
        self._instance, self._incumbent = instance, incumbent
        self._waiting: list[tuple[_Decision, ...]] = [()]

    def advance(self, count: int, budget: Budget) -> None:
        """Examine up to `count` branches, unless there is an answer."""
        for _ in range(count):
            if self._incumbent.best is None and self._waiting:
                decisions = self._waiting[-1]
                choices = self._examine(decisions, budget)
                self._waiting[-1:] = [(*decisions, choice) for choice in choices]
        if self._incumbent.best is None and not self._waiting:
            self._incumbent.raise_bound(math.inf, METHOD)

    def _examine(self, decisions: tuple[_Decision, ...], budget: Budget) -> list[_Decision]:
        """The choices to try next: none if the branch fails, or gives an answer."""
        instance, given = self._instance, self._instance.given.copy()
        for vertex, side in decisions:
            given[vertex] = side
        if not deduce_sides(instance, given, budget):
            return []
        # The halves give way to each other in turn, which leaves only the stubborn conflicts.
        barred = instance.barred_from(given, SOURCE), instance.barred_from(given, SINK)
        halves, taken = {}, None
        for own in (SOURCE, SINK, SOURCE):
            half = find_half(instance, own, barred[own], taken, budget)
            if half is None:
                return []
            halves[own], taken = half, instance.tied_to(half, own)
        assert taken is not None
        wanted = halves[SINK][taken[halves[SINK]] == 1]
        if len(wanted):
            vertex = int(wanted[len(wanted) // 2])
            return [(vertex, SINK), (vertex, SOURCE)]
        self._incumbent.offer(instance.complete(taken ^ np.uint8(1), budget), METHOD)
        return []
