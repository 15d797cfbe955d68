"""Whether a directed graph has any route over the via arc, which is itself NP-hard.

A vertex that one half can't do without is on that half's side, and the other half must avoid it.
When nothing more follows from that, a vertex that both halves want is given to each in turn.
"""

import math

import numpy as np

from oddpath_solver.arrays import Flags, Ids
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.diversion.reach import unavoidable
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.runtime.budget import Budget

METHOD = "route branching"

_DEDUCTIONS = 12
"""The most passes of deduction, each two searches. Stopping early only leaves more to branching."""
_CROWDED = 1e6
"""The length added for a vertex that the other half has taken. It outweighs any detour, since a
link's length is at most about 1."""

_Decision = tuple[int, int]
"""A vertex and its side."""


def deduce_sides(instance: Instance, given: Flags, budget: Budget) -> bool:
    """Add to `given` the sides that follow from it. Returns False if it allows no diversion."""
    for turn in range(_DEDUCTIONS):
        own = turn % 2
        barred = _barred(instance, given, own)
        path = _half(instance, own, barred, None, budget)
        if path is None or barred[given == own].any():
            return False
        needed = unavoidable(instance.arcs, instance.passable, barred, path)
        if turn and (given[needed] == own).all():
            break
        given[needed] = own
    return True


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
        barred = _barred(instance, given, SOURCE), _barred(instance, given, SINK)
        halves, taken = {}, None
        for own in (SOURCE, SINK, SOURCE):
            half = _half(instance, own, barred[own], taken, budget)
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


def _barred(instance: Instance, given: Flags, own: int) -> Flags:
    return instance.tied_to(np.flatnonzero(given == own ^ 1).astype(np.int32), own ^ 1)


def _half(
    instance: Instance, own: int, barred: Flags, taken: Flags | None, budget: Budget
) -> Ids | None:
    """A half that avoids the barred vertices, and as many of those taken as it can."""
    near, far = instance.ways[0]
    ends = (far, instance.core.target) if own == SINK else (instance.core.source, near)
    lengths = (
        instance.lengths if taken is None else instance.lengths + _CROWDED * taken[instance.end]
    )
    return instance.path(*ends, np.where(barred.take(instance.end), np.inf, lengths), budget)
