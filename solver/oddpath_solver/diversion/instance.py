"""One via link in a core, and the two steps that every heuristic is made of.

Any simple route over the via link has two halves, and the minimum cut between them is a diversion.
The best diversion arises so from any route that it leaves open. What is hard is to pick the route.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.diversion.reach import reach
from oddpath_solver.diversion.reduction import DiversionCore
from oddpath_solver.graph.adjacency import undirected
from oddpath_solver.graph.flow import FREE, SINK, SOURCE, augment
from oddpath_solver.paths.blossom import FLIPS, NO_BOUND, borrowed_search, explore, unfold
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, Frontier, advance, new_frontier, trace_back
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.planar.darts import dart_origins
from oddpath_solver.runtime.budget import Budget

Halves = tuple[Ids, Ids]
"""The vertices, in travel order, from the source to the via link, and from it to the target."""

_NEGOTIATIONS = 8
"""Tries at two disjoint directed halves, of three searches each. Route branching does the rest."""
_LEEWAY = 8
"""The vertices, for each link of a rough cut, that may change sides. More gives a cheaper cut
from a larger flow problem."""


class Solution(NamedTuple):
    cost: float
    side: Flags
    halves: Halves


class Instance:
    """Instances of one core share working arrays, so they belong to one thread."""

    def __init__(self, core: DiversionCore, via: int) -> None:
        self.core, self.via, self.graph = core, via, core.graph
        self.arcs = undirected(core.graph)
        shared = core.graph.derived("darts", lambda: _darts(core))
        self.origin, self.end, self._frontier = shared.origin, shared.end, shared.frontier
        both = slice(2 * via, 2 * via + 2)
        self.cost, self.passable = core.cost.copy(), core.passable.copy()
        self.cost[both] = self.passable[both] = 0
        self.lengths = shared.lengths.copy()
        """For each dart, about what it adds to the cost of cutting off a path on both sides."""
        self.lengths[both] = np.inf
        tail, head = int(core.graph.tails[via]), int(core.graph.heads[via])
        ways = [(tail, head)] if core.directed else [(tail, head), (head, tail)]
        self.ways = [way for way in ways if way[0] != core.target and way[1] != core.source]
        """The directions in which the via link can be crossed."""
        self.given = self.terminals([core.source], [core.target])
        """The sides that every diversion gives to some vertices."""
        if len(self.ways) == 1:
            self.given[list(self.ways[0])] = SOURCE, SINK
        self.effort = math.inf
        """The most work for one cut, counted as its links times the graph's vertices."""
        protected = np.isinf(self.cost)
        self._protected = protected.view(np.uint8) if protected.any() else None

    def terminals(self, sources: Ids | list[int], sinks: Ids | list[int]) -> Flags:
        side = np.full(self.graph.num_vertices, FREE, np.uint8)
        side[sources], side[sinks] = SOURCE, SINK
        return side

    def cut(self, side: Flags, limit: float, budget: Budget) -> float:
        """Complete `side` to a minimum cut and return its cost; infinity if it reaches `limit`."""
        value = augment(self.arcs, self.cost, np.zeros(len(self.cost)), side, limit, budget.flag)
        budget.check()
        return math.inf if value >= limit else self.cost_of(side)

    def cost_of(self, side: Flags) -> float:
        return math.fsum(self.cost[self.darts_cut(side)].tolist())

    def darts_cut(self, side: Flags) -> Longs:
        """The darts from the source's side to the target's."""
        tail_side = side.take(self.graph.tails)
        links = np.flatnonzero(tail_side != side.take(self.graph.heads))
        return 2 * links + tail_side[links]

    def separate(
        self, halves: Halves | None, budget: Budget, rough: Flags | None = None
    ) -> Solution | None:
        """The best diversion that leaves this route open, unless protected arcs allow none.

        If finding it would take more than `effort`, only cuts are tried that are close to the
        `rough` sides, or else to one half.
        """
        if halves is None:
            return None
        side, first_out = self.terminals(*halves), self.arcs.first_out
        strip = min(int((first_out[half + 1] - first_out[half] - 2).sum()) for half in halves)
        if strip * len(side) <= self.effort:
            cost = self.cut(side, math.inf, budget)
        else:
            if rough is None:
                thin = [
                    self.tied_to(halves[SOURCE], SOURCE) ^ np.uint8(1),
                    self.tied_to(halves[SINK], SINK),
                ]
                rough = min(thin, key=self.cost_of)
            cost = self._cut_close_to(np.where(side == FREE, rough, side), side, budget)
        return Solution(cost, side, halves) if cost < math.inf else None

    def complete(self, side: Flags, budget: Budget) -> Solution | None:
        """If these sides leave a route open, an answer that costs no more than they do."""
        return self.separate(self.route_within(side, budget), budget, side)

    def close_to(self, links: Ids | Longs, count: int) -> Flags:
        """Flag about so many vertices nearest to the links, whichever way traffic goes."""
        ends = np.append(self.graph.tails[links], self.graph.heads[links])
        return reach(self.arcs, np.ones_like(self.passable), ends, most=count)

    def path(self, start: int, goal: int, lengths: Reals, budget: Budget) -> Ids | None:
        """The vertices of a shortest path over darts of finite length."""
        arcs, frontier = self.arcs._replace(weight=lengths.take(self.arcs.dart)), self._frontier
        advance(arcs, frontier, NO_LANDMARKS, False, start, goal, -math.inf, budget.flag)
        budget.check()
        if not frontier.settled[goal]:
            return None
        return self._visited(goal, trace_back(frontier, goal))[::-1].copy()

    def route(self, lengths: Reals, budget: Budget) -> Halves | None:
        """A short simple route over the via link. In an undirected graph, None means none exists.

        There, opposite darts must have the same length.
        """
        if self.core.directed:
            return self._negotiate(lengths, budget)
        lengths = lengths.copy()
        lengths[2 * self.via : 2 * self.via + 2] = 0
        arcs = self.arcs._replace(weight=lengths.take(self.arcs.dart))
        source, goals = self.core.source, np.array([self.core.target], np.int32)
        with borrowed_search(self.graph) as search:
            search.marks[self.via] = FLIPS
            explore(arcs, search, 0, source, goals, np.ones(1, np.uint8), *NO_BOUND, budget.flag)
            budget.check()
            length = unfold(arcs, search, source, self.core.target, 1)
            search.marks[self.via] = 0
            if length == NONE:
                return None
            links = search.path[:length]
            vertices, at = self._visited(source, links), int(np.argmax(links == self.via)) + 1
        return vertices[:at], vertices[at:]

    def route_within(self, side: Flags, budget: Budget) -> Halves | None:
        """A route whose halves keep to their sides, if the sides are a diversion."""
        lengths, darts = self.lengths.copy(), self.darts_cut(side)
        lengths[darts] = lengths[darts ^ 1] = np.inf
        for near, far in self.ways:
            if side[near] == side[self.core.source] != side[far]:
                first = self.path(self.core.source, near, lengths, budget)
                second = self.path(far, self.core.target, lengths, budget)
                if first is not None and second is not None:
                    return first, second
        return None

    def tied_to(self, vertices: Ids, side: int) -> Flags:
        """Flag these vertices, and those that protected arcs hold on their side."""
        if self._protected is not None:
            return reach(self.arcs, self._protected, vertices, backwards=side)
        flags = np.zeros(self.graph.num_vertices, np.uint8)
        flags[vertices] = 1
        return flags

    def barred_from(self, given: Flags, own: int) -> Flags:
        """Flag the vertices that the half on the side `own` must avoid."""
        return self.tied_to(np.flatnonzero(given == own ^ 1).astype(np.int32), own ^ 1)

    def avoiding(self, lengths: Reals, vertices: Ids, side: int) -> Reals:
        """The lengths for a half whose counterpart has these vertices on `side`."""
        return np.where(self.tied_to(vertices, side).take(self.end), np.inf, lengths)

    def _cut_close_to(self, rough: Flags, side: Flags, budget: Budget) -> float:
        links = self.darts_cut(rough) >> 1
        np.copyto(side, rough, where=self.close_to(links, _LEEWAY * len(links)) == 0)
        if self.cut(side, math.inf, budget) == math.inf:
            return math.inf
        # The sides that were imposed may have left pockets, which need no closures.
        near = reach(self.arcs, self.passable, [self.core.source], side=side)
        side[:] = reach(self.arcs, self.passable, [self.core.target], side=near, backwards=1)
        return self.cost_of(side)

    def _negotiate(self, lengths: Reals, budget: Budget) -> Halves | None:
        """Disjoint directed paths are NP-hard. Each half in turn goes first, and pays ever more
        for the vertices that the other half then lacks."""
        near, far = self.ways[0]
        ends = (self.core.source, near), (far, self.core.target)
        given = [np.flatnonzero(self.given == own).astype(np.int32) for own in (SOURCE, SINK)]
        toll = np.ones(self.graph.num_vertices)
        for turn in range(_NEGOTIATIONS):
            own, rival = turn % 2, 1 - turn % 2
            tolled = lengths * toll[self.end]
            one = self.path(*ends[own], self.avoiding(tolled, given[rival], rival), budget)
            if one is None:
                return None
            other = self.path(*ends[rival], self.avoiding(lengths, one, own), budget)
            if other is not None:
                return (other, one) if own else (one, other)
            taken = self.tied_to(one, own)
            tolled[taken[self.end] == 1] *= 1000
            other = self.path(*ends[rival], self.avoiding(tolled, given[own], own), budget)
            if other is None:
                return None
            toll[other] *= 4
            toll[other[taken[other] == 1]] *= 8
        return None

    def _visited(self, start: int, links: Ids) -> Ids:
        return optimal_route(self.graph, start, links, "").vertices


def scaled_weights(cost: Reals) -> Reals:
    """For each link, the sum of its two costs on a scale of 1, with a protected arc the dearest."""
    finite = np.isfinite(cost)
    scale = float(cost.max(initial=0.0, where=finite)) or 1.0
    cost = np.where(finite, cost, scale) / scale
    return cost[0::2] + cost[1::2]


class _Darts(NamedTuple):
    origin: Ids
    end: Ids
    lengths: Reals
    frontier: Frontier


def _darts(core: DiversionCore) -> _Darts:
    """Lengths are at most about 1 and never tiny, so that penalties can multiply them safely."""
    graph = core.graph
    weight = scaled_weights(core.cost)
    load = np.bincount(graph.tails, weight, graph.num_vertices)
    load += np.bincount(graph.heads, weight, graph.num_vertices)
    strip = np.maximum(load[graph.tails] + load[graph.heads] - 2 * weight, 0) / load.max(initial=1)
    strip += max(strip.min(initial=1, where=strip > 0) / 8, 1e-200)
    return _Darts(
        dart_origins(graph.tails, graph.heads),
        dart_origins(graph.heads, graph.tails),
        np.where(core.passable, np.repeat(strip, 2), np.inf),
        new_frontier(graph.num_vertices, 2 * graph.num_edges),
    )
