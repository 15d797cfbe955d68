"""Routes from the planar method: solve the drawing exactly, then repair the answer.

With a vertex at each crossing the graph is planar, and its best closures are an odd cycle in the
dual. But they may count on traffic turning at a crossing. So a real route is sought that avoids
them as far as it can, and the cut between its halves is the answer.

That drawing also charges for closing a bridge that the route only passes under. So later proposals
discount crossed edges at random, and shun the closures that were already tried.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.diversion.drawing.dual import Dual
from oddpath_solver.diversion.instance import Instance, Solution, scaled_weights
from oddpath_solver.diversion.reach import reach
from oddpath_solver.paths.blossom import BARRED, NO_BOUND, explore, new_search, unfold
from oddpath_solver.runtime.budget import Budget

METHOD = "planarised"

_SHUNNED = 1.1
"""Each proposal makes its closures this much dearer for the next ones. More gives routes that are
more varied, and worse."""
_MEMORY = 16
"""The surcharges are reset after so many proposals, before they outweigh the true costs."""
_CORRIDOR = 6
"""The vertices for each closure that count as close to the cut. That is about two streets on
either side: room to get round a crossing, but not to leave the cut."""


class PlanarisedHeuristic:
    """A source of answers from one drawing, each different from those before."""

    def __init__(self, instance: Instance, dual: Dual, rng: np.random.Generator) -> None:
        self._instance, self._dual, self._rng = instance, dual, rng
        num_pieces = len(dual.owner)
        self._search = new_search(len(dual.elements.first) - 1, len(dual.flips))
        self._search.marks[:] = dual.flips
        self._search.marks[num_pieces:] = BARRED
        self._search.marks[np.flatnonzero(dual.owner == instance.via)] = BARRED
        self._weight = scaled_weights(instance.cost)[dual.owner]
        self._surcharge = np.ones(num_pieces)
        self._num_crossed = np.diff(dual.rivals.first[: num_pieces + 1])
        self._count = 0

    def propose(self, budget: Budget) -> Solution | None:
        rng, weight, is_first = self._rng, self._weight, self._count == 0
        if self._count % _MEMORY == 0:
            self._surcharge[:] = 1
        self._count += 1
        if not is_first:
            noise = 1 + rng.random(len(weight)) * rng.uniform(0, 0.6)
            discount = rng.uniform(0.3, 1) ** np.arange(3)
            weight = weight * noise * discount[self._num_crossed] * self._surcharge
        pieces = self._cheapest_cycle(weight, budget)
        if pieces is None:
            return None
        self._surcharge[pieces] *= _SHUNNED
        instance, closed = self._instance, self._dual.owner[pieces]
        lengths = self._repair_lengths(closed, is_first or rng.random() < 0.6)
        is_open = np.ones_like(instance.passable)
        is_open.reshape(-1, 2)[np.append(closed, instance.via)] = 0
        rough = reach(instance.arcs, is_open, [instance.core.target])
        return instance.separate(instance.route(lengths, budget), budget, rough)

    def _cheapest_cycle(self, weight: Reals, budget: Budget) -> Ids | None:
        dual, search, via = self._dual, self._search, self._instance.via
        # The passages come after the pieces. They are barred, so any weight will do for them.
        arcs = dual.arcs._replace(weight=weight.take(dual.arcs.dart >> 1, mode="clip"))
        start, goal = dual.face_of[2 * via : 2 * via + 2].tolist()
        parity = 1 - int(dual.flips[via])
        goals, parities = np.array([goal], np.int32), np.array([parity], np.uint8)
        explore(arcs, search, 0, start, goals, parities, *NO_BOUND, budget.flag)
        budget.check()
        length = unfold(arcs, search, start, goal, parity)
        return None if length == NONE else search.path[:length]

    def _repair_lengths(self, closed: Ids, keep_close: bool) -> Reals:
        """A route that has to cross the closures either stays close to them, or seldom does so."""
        instance, graph = self._instance, self._instance.graph
        lengths = instance.lengths.copy()
        penalty = 100 * lengths.sum(where=instance.passable == 1) / len(lengths)
        if keep_close and len(closed):
            close = instance.close_to(closed, _CORRIDOR * len(closed))
            inside = np.flatnonzero(close.take(graph.tails) & close.take(graph.heads))
            lengths.reshape(-1, 2)[inside] /= 20
            penalty /= 10
        lengths.reshape(-1, 2)[closed] += penalty
        return lengths
