"""Gives the methods turns on one instance, until there is a proof or the budget stops.

Turns are measured in work, not in seconds, so a seed gives the same answers in the same order on
any machine. Only the drawing of a huge graph and the integer program depend on the time left.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import no_ids
from oddpath_solver.diversion.drawing.dual import Dual, dual_of
from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.diversion.exact.crossing_branching import CrossingBranching
from oddpath_solver.diversion.exact.integer_program import MAX_LINKS, solve_program
from oddpath_solver.diversion.exact.route_branching import RouteBranching, deduce_sides
from oddpath_solver.diversion.exact.side_branching import SideBranching
from oddpath_solver.diversion.heuristics.local_search import METHOD as LOCAL_SEARCH
from oddpath_solver.diversion.heuristics.local_search import RouteLocalSearch, follow
from oddpath_solver.diversion.heuristics.planarised import METHOD as PLANARISED
from oddpath_solver.diversion.heuristics.planarised import PlanarisedHeuristic
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.reduction import reduce
from oddpath_solver.graph import Graph
from oddpath_solver.graph.flow import SINK, SOURCE
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock


class _Step(NamedTuple):
    """The work of one step of a method."""

    per_move: int
    """So many are as much work as a move of the local search."""
    overhead: int
    """Its fixed cost is like that of so many links."""


_MOVE, _CUT, _CYCLE = _Step(1, 1200), _Step(16, 200), _Step(5, 200)
_TURN = 20_000
"""A turn is the work of one local search move on this many links: some milliseconds."""
_QUICK_EFFORT, _FULL_EFFORT = 2e6, 3e7
"""For each cut: before the clock has a say, and afterwards. It doubles with each round."""
_ROUTE_BRANCHES = 40
"""In each round, while a directed graph has no answer."""
_PROPOSALS = 6
"""From the drawing, before anything else is done with it."""
_LOCAL_TURNS = ((600, 12), (4000, 4), (math.inf, 1))
"""Until so many moves have gained nothing, local search has this many turns in a round."""
_PROOF_TURNS = (3, 1)
"""For the branching with the higher bound, and for the other."""
_DRAWING_COST = 3
"""A drawing, which stops slowly, needs about this many times as long as the first answer."""
_MOST_DRAWN_QUICKLY = 300_000
"""In links. Every part of a scan has a drawing of its own, which takes much memory."""
_PROGRAM_WAIT = 30
"""The integer program starts at half time, or after this many seconds."""
_PROGRAM_SECONDS_PER_LINK = 0.002
"""With less, it would not get past its first relaxation."""


class Portfolio:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.incumbent = Incumbent(instance.cost)
        self._instance, self._seed = instance, seed
        instance.effort = _QUICK_EFFORT
        self._rng = np.random.default_rng(seed)
        self._local = RouteLocalSearch(instance, self.incumbent, self._rng)
        self._routes = RouteBranching(instance, self.incumbent)

    def start(self, budget: Budget) -> None:
        """A first answer, which in an undirected graph never fails."""
        instance, incumbent = self._instance, self.incumbent
        is_directed = instance.core.directed
        if not instance.ways or (
            is_directed and not deduce_sides(instance, instance.given, budget)
        ):
            incumbent.raise_bound(math.inf, "reachability")
            return
        halves = instance.route(instance.lengths, budget)
        if halves is None and not is_directed:
            incumbent.raise_bound(math.inf, "via path")
            return
        incumbent.offer(instance.separate(halves, budget), "via path")
        self._routes.advance(_ROUTE_BRANCHES, budget)

    def first_bound(self, budget: Budget) -> None:
        """The least cut that puts each end of the via link on the side of a terminal."""
        instance, incumbent, bounds = self._instance, self.incumbent, []
        if incumbent.proven:
            return
        for way in instance.ways:
            side = instance.given.copy()
            side[list(way)] = SOURCE, SINK
            bounds.append(instance.cut(side, incumbent.ceiling, budget))
        incumbent.raise_bound(min(bounds), "minimum cut")

    def quick(self, hint: Solution | None, budget: Budget) -> Iterator[None]:
        """A short turn for each method. `hint` answers for a via link nearby in the same core."""
        instance, incumbent, local = self._instance, self.incumbent, self._local
        links = instance.graph.num_edges
        if hint is not None:
            local.consider(follow(instance, hint, budget), LOCAL_SEARCH, budget)
            yield
        SideBranching(instance, incumbent).advance(self._count(_CUT, 0.1), budget)
        yield
        if links <= _MOST_DRAWN_QUICKLY and (dual := self._dual(budget)) is not None:
            local.consider(
                PlanarisedHeuristic(instance, dual, self._rng).propose(budget), PLANARISED, budget
            )
            yield
            CrossingBranching(instance, incumbent, dual).advance(1, budget)
            yield
        if hint is None or links < _TURN / 5:
            local.advance(self._count(_MOVE, 0.2), budget)

    def turns(self, clock: Clock, budget: Budget) -> Generator[None, None, None]:
        """Yields after each turn, for ever. The caller stops at a proof."""
        self._instance.effort = _FULL_EFFORT
        provers = yield from self._opening(clock, budget)
        program_due, has_program_ended = min(clock.seconds / 2, _PROGRAM_WAIT), False
        while True:
            self._instance.effort *= 2
            self._routes.advance(_ROUTE_BRANCHES, budget)
            yield
            for _ in range(
                next(turns for idle, turns in _LOCAL_TURNS if self._local.futile < idle)
            ):
                self._local.advance(self._count(_MOVE), budget)
                yield
            provers = [prover for prover in provers if not prover.tree.is_full]
            provers.sort(key=lambda prover: -prover.tree.bound)
            for prover, turns in zip(provers, _PROOF_TURNS, strict=False):
                step = _CUT if isinstance(prover, SideBranching) else _CYCLE
                for _ in range(turns):
                    prover.advance(self._count(step), budget)
                    yield
            if not provers and not has_program_ended:
                yield from self._program(clock.remaining(), budget)
                has_program_ended = True
            elif provers and clock.elapsed() > program_due:
                yield from self._program(min(clock.remaining() / 3, program_due), budget)
                program_due = math.inf

    def _opening(
        self, clock: Clock, budget: Budget
    ) -> Generator[None, None, list[SideBranching | CrossingBranching]]:
        """A first turn for each method, those that need no drawing first. Returns the provers."""
        instance, incumbent, local = self._instance, self.incumbent, self._local
        first_answer, is_small = clock.elapsed(), instance.graph.num_edges < _TURN
        sides = SideBranching(instance, incumbent)
        if is_small:
            sides.advance(self._count(_CUT), budget)
            yield
        local.advance(self._count(_MOVE), budget)
        yield
        if incumbent.best is not None:  # its cut may have been kept close to its route
            incumbent.offer(instance.complete(incumbent.best.side, budget), LOCAL_SEARCH)
            yield
        has_time = is_small or clock.remaining() > _DRAWING_COST * first_answer
        if not has_time or (dual := self._dual(budget)) is None:
            return [sides]
        local.propose = PlanarisedHeuristic(instance, dual, self._rng).propose
        crossings = CrossingBranching(instance, incumbent, dual)
        for proposal in range(_PROPOSALS):
            local.consider(local.propose(budget), PLANARISED, budget)
            yield
            if proposal == 0:  # with no crossings, this is the proof
                crossings.advance(1, budget)
                yield
        return [sides, crossings]

    def _program(self, seconds: float, budget: Budget) -> Iterator[None]:
        instance = self._instance
        if instance.graph.num_edges <= min(MAX_LINKS, seconds / _PROGRAM_SECONDS_PER_LINK):
            yield from solve_program(instance, self.incumbent, seconds, self._seed, budget)

    def _count(self, step: _Step, turns: float = 1.0) -> int:
        """How many of these steps fill so many turns."""
        links = self._instance.graph.num_edges
        return math.ceil(turns * step.per_move * max(_TURN, links) / (links + step.overhead))

    def _dual(self, budget: Budget) -> Dual | None:
        core = self._instance.core

        def build() -> Dual | None:
            drawing = planarise(core.graph, np.random.default_rng(self._seed), budget)
            return None if drawing is None else dual_of(core, drawing)

        return core.graph.derived("dual of a drawing", build)


def warm_up() -> None:
    """Load the kernels that only a search of some length reaches."""
    budget = Budget()
    tails, heads = (ends.astype(np.int32) for ends in np.triu_indices(6, 1))
    graph = Graph(6, tails, heads, np.ones(len(tails)), directed=True)
    core = reduce(graph, 0, 5, np.array([6], np.int32), no_ids()).core
    portfolio = Portfolio(Instance(core, int(core.vias[0])), 0)
    portfolio.start(budget)
    portfolio.first_bound(budget)
    for _ in portfolio.quick(None, budget):
        pass
