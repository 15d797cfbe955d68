"""Local search over routes: keep one half, reroute the other at random, and cut again.

A long route that is redrawn at random gains in some places and loses in others, so each stretch in
which two answers differ is judged by itself. On a large graph the moves are made in a band around
the cut, with the rest contracted.
"""

import math
from collections.abc import Callable

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Reals
from oddpath_solver.diversion.heuristics.band import band_around
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Halves, Instance, Solution
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.runtime.budget import Budget

METHOD = "local search"

_PATIENCE = 30
"""Moves without gain before starting again from another route. More polishes one route for
longer, and tries fewer."""
_PROMISING = 1.1
"""An answer that costs more than this times the best gets a fifth of the patience, since it seldom
catches up."""
_MOVES_IN_BAND = 12
"""Enough to repay building the band. With more, the cut would press against the band's rim."""


class RouteLocalSearch:
    """Improves the incumbent's answer, and starts again elsewhere when that stalls."""

    def __init__(self, instance: Instance, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self._instance, self._incumbent, self._rng = instance, incumbent, rng
        self._current: Solution | None = None
        self._known: Solution | None = None
        self._idle = 0
        self.futile = 0
        """The moves since the best answer last changed."""
        self.propose: Callable[[Budget], Solution | None] | None = None
        """A source of fresh answers to start again from."""

    def advance(self, moves: int, budget: Budget) -> None:
        incumbent = self._incumbent
        while moves > 0 and not incumbent.proven:
            if incumbent.best is not self._known:
                self._current = self._known = incumbent.best
                self._idle = self.futile = 0
            if self._current is None or self._idle >= self._patience():
                self.consider(self._current, METHOD, budget)
                self._current, self._idle, effort = self._restart(budget), 0, 1
            else:
                moved, effort = self._step(self._current, budget)
                self._idle = 0 if moved.cost < self._current.cost else self._idle + effort
                self._current = moved
            incumbent.offer(self._current, METHOD)
            self.futile += effort
            moves -= 1

    def consider(self, other: Solution | None, method: str, budget: Budget) -> None:
        """Take into the best answer whatever is better in another."""
        best = self._incumbent.best
        if best is not None and other is not None:
            other = blend(self._instance, best, other, budget)
        self._incumbent.offer(other, method)

    def _patience(self) -> int:
        assert self._current is not None
        is_promising = self._current.cost <= _PROMISING * self._incumbent.cost
        return _PATIENCE if is_promising else _PATIENCE // 5

    def _restart(self, budget: Budget) -> Solution | None:
        instance, best, choice = self._instance, self._incumbent.best, self._rng.random()
        if self.propose is not None and choice < 0.5:
            return self.propose(budget)
        lengths = _noisy_lengths(instance, self._rng)
        if best is not None and self._rng.random() < 0.5:
            halves = _reroute(instance, best, int(self._rng.integers(2)), lengths, budget)
        else:
            halves = instance.route(lengths, budget)
        return instance.separate(halves, budget)

    def _step(self, current: Solution, budget: Budget) -> tuple[Solution, int]:
        """An answer that costs no more, and the number of moves that went into it."""
        instance, rng = self._instance, self._rng
        band = band_around(instance, current, rng)
        if band is None:
            return _move(instance, current, rng, budget), 1
        inner = band.restrict(current, budget)
        for _ in range(_MOVES_IN_BAND):
            inner = _move(band.instance, inner, rng, budget)
        halves = instance.route_within(inner.side[band.group], budget)
        assert halves is not None
        return Solution(inner.cost, inner.side[band.group], halves), _MOVES_IN_BAND


def blend(instance: Instance, base: Solution, other: Solution, budget: Budget) -> Solution:
    """An answer that costs no more than either, with the better of each stretch where they differ.

    A stretch is a connected set of vertices that change sides, together with the old and the new
    way of the route there.
    """
    graph, n = instance.graph, instance.graph.num_vertices
    better = other if other.cost <= base.cost else base
    differs = base.side != other.side
    if not differs.any():
        return better
    inner = np.flatnonzero(differs.take(graph.tails) & differs.take(graph.heads))
    ones, others = [graph.tails[inner]], [graph.heads[inner]]
    for mine, theirs in ((base, other), (other, base)):
        following = np.full(n, NONE, np.int32)
        route = np.concatenate(theirs.halves)
        following[route[:-1]] = route[1:]
        route = np.concatenate(mine.halves)
        apart = np.flatnonzero(following[route[:-1]] != route[1:])
        # A vertex that both routes share parts the stretch before it from the one after.
        is_shared = (following[route[apart]] != NONE) & ~differs[route[apart]]
        ones.append(np.where(is_shared, route[apart] + n, route[apart]))
        others.append(route[apart + 1])
    stretch = label_components(2 * n, np.concatenate(ones), np.concatenate(others))[:n]
    change = np.zeros(n)
    for solution, sign in ((base, -1), (other, 1)):
        darts = instance.darts_cut(solution.side)
        tails, heads = instance.origin[darts], instance.end[darts]
        changed = np.where(differs[tails], tails, heads)
        np.add.at(change, stretch[changed], sign * instance.cost[darts] * differs[changed])
    if change.min() >= 0 or change.max() <= 0:
        return better
    side = np.where(change[stretch] <= 0, other.side, base.side)
    blended = instance.complete(side, budget)
    return blended if blended is not None and blended.cost < better.cost else better


def follow(instance: Instance, hint: Solution, budget: Budget) -> Solution | None:
    """An answer whose route keeps to that of another via link's answer as far as it can."""
    on_route = np.zeros(instance.graph.num_vertices, np.bool_)
    on_route[np.concatenate(hint.halves)] = True
    lengths = instance.lengths.copy()
    along = on_route.take(instance.graph.tails) & on_route.take(instance.graph.heads)
    lengths.reshape(-1, 2)[np.flatnonzero(along)] /= 20
    return instance.separate(instance.route(lengths, budget), budget, hint.side)


def _move(
    instance: Instance, current: Solution, rng: np.random.Generator, budget: Budget
) -> Solution:
    """A neighbour that costs no more, or else `current`."""
    own = int(rng.integers(2))
    side = current.side if rng.random() < 0.3 else _loosened(instance, current, own, rng, budget)
    inside = side == own
    inside = inside.take(instance.graph.tails) & inside.take(instance.graph.heads)
    discount = np.where(inside, 10 ** rng.uniform(-3, -0.3), 1)
    halves = _reroute(instance, current, own, _noisy_lengths(instance, rng, discount), budget)
    moved = instance.separate(halves, budget)
    return current if moved is None else blend(instance, current, moved, budget)


def _loosened(
    instance: Instance, current: Solution, own: int, rng: np.random.Generator, budget: Budget
) -> Flags:
    """The cut that results when a part of one half no longer has to keep its side."""
    halves = list(current.halves)
    half = halves[own]
    start, stop = np.sort(rng.integers(-len(half) // 3, len(half) * 4 // 3 + 1, 2))
    halves[own] = np.concatenate((half[: max(start, 1)], half[min(max(stop, 1), len(half) - 1) :]))
    side = instance.terminals(*halves)
    instance.cut(side, math.inf, budget)
    return side


def _reroute(
    instance: Instance, current: Solution, own: int, lengths: Reals, budget: Budget
) -> Halves | None:
    kept, old = current.halves[own ^ 1], current.halves[own]
    lengths = instance.avoiding(lengths, kept, own ^ 1)
    new = instance.path(int(old[0]), int(old[-1]), lengths, budget)
    if new is None:
        return None
    return (kept, new) if own else (new, kept)


def _noisy_lengths(
    instance: Instance, rng: np.random.Generator, factor: Reals | float = 1.0
) -> Reals:
    noise = np.exp(rng.random(instance.graph.num_edges) * rng.uniform(0.3, 3))
    return instance.lengths * np.repeat(noise * factor, 2)
