"""Gives the methods turns on one instance, until there is a proof or the budget stops.

The search goes in rounds. In each, the ring bound does a set amount of work, on a second core if
there is one, and the other methods take their turns. They exchange results only between rounds.
Turns are measured in work, not in seconds, so a seed gives the same answers in the same order on
any machine, with one core or two. Only the methods that a huge graph can afford, and the integer
program, depend on the time left.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import no_ids
from oddpath_solver.diversion.background import in_background
from oddpath_solver.diversion.bounds import minimum_cut, ring_bound
from oddpath_solver.diversion.bounds.ring_bound import RingBound, typical_weight
from oddpath_solver.diversion.drawing.dual import Dual, dual_of
from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.diversion.exact import reachability
from oddpath_solver.diversion.exact.crossing_branching import CrossingBranching
from oddpath_solver.diversion.exact.integer_program import MAX_LINKS, solve_program
from oddpath_solver.diversion.exact.route_branching import RouteBranching
from oddpath_solver.diversion.exact.side_branching import SideBranching
from oddpath_solver.diversion.heuristics import local_search, planarised, ring_rounding, via_path
from oddpath_solver.diversion.heuristics.local_search import RouteLocalSearch, follow
from oddpath_solver.diversion.heuristics.planarised import PlanarisedHeuristic
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.reduction import reduce
from oddpath_solver.diversion.restriction import Restriction, restricted
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock


class _StepCost(NamedTuple):
    """The work of one step of a method, fitted to its time on road networks."""

    per_move: int
    """So many steps are as much work as a move of the local search."""
    overhead: int
    """A step's fixed cost is like that of so many links."""


_MOVE, _CUT, _CYCLE = _StepCost(1, 1200), _StepCost(16, 200), _StepCost(5, 200)
_TURN = 20_000
"""A turn is the work of one local search move on this many links: some milliseconds. Shorter turns
spend more of their time in Python, and longer ones delay an easy proof."""
_QUICK_EFFORT, _FULL_EFFORT = 2e6, 3e7
"""The most work for one cut in the first answer, and in later ones. It doubles with each round.
More gives cheaper cuts on a huge graph, and fewer of them within the limit."""
_ROUTE_BRANCHES = 40
"""In each round, while a directed graph has no answer. Road networks seldom need as many."""
_PROPOSALS = 6
"""From the drawing, before local search goes on. Later ones seldom beat these by themselves."""
_LOCAL_TURNS = ((600, 12), (4000, 4), (math.inf, 1))
"""Until so many moves have gained nothing, local search has this many turns in a round. Time thus
passes from finding answers to proving them."""
_PROOF_TURNS = (3, 1)
"""For the branching with the higher bound, and for the other, which may yet overtake it."""
_TOWN_LINKS = 4000
"""With fewer, the ring bound waits for the drawing's turns. Those take milliseconds, and often end
in a proof, which spares a first run the ten seconds of compiling it."""
_RING_WORK = (100, 180)
"""In each round, for each link of a turn. That takes somewhat longer than the other turns, so the
second core is never idle. The second figure is for a directed graph, whose turns are slower."""
_RING_GAIN, _LEAST_RING_SHARE = 0.05, 0.05
"""A cooling that closes less of the gap than the first halves the ring bound's work, down to the
second share of it. The time then goes to the branchings, which alone can finish such a proof."""
_RING_SECONDS_PER_LINK = 5e-6
"""With less time left, the ring bound would not get beyond the minimum cut."""
_SHRINKING = 4
"""The search moves to the links that the ring bound leaves closable once they are this many times
fewer. Moving costs a fresh start of every method."""
_DRAWING_COST = 3
"""A drawing, which stops slowly, needs about this many times as long as the first answer."""
_MOST_DRAWN_QUICKLY = 300_000
"""In links. Every part of a scan has a drawing of its own, which takes much memory."""
_PROGRAM_WAIT = 30
"""The integer program starts at half time, or after this many seconds. The branchings are usually
quicker, so they go first."""
_PROGRAM_SECONDS_PER_LINK = 0.002
"""With less, it would not get past its first relaxation."""


class Portfolio:
    """The methods for one instance, and the `incumbent` that they share."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.incumbent = Incumbent(instance.cost)
        self._instance, self._seed = instance, seed
        instance.effort = _QUICK_EFFORT
        self._rng = np.random.default_rng(seed)
        self._local = RouteLocalSearch(instance, self.incumbent, self._rng)
        self._routes = RouteBranching(instance, self.incumbent)
        self._provers: list[SideBranching | CrossingBranching] = []
        self._rings: RingBound | None = None
        self._ring_share, self._cooled_bound = 1.0, 0.0

    def start(self, budget: Budget) -> None:
        """A first answer, which in an undirected graph never fails."""
        instance, incumbent = self._instance, self.incumbent
        is_directed = instance.core.directed
        if not instance.ways or (
            is_directed and not reachability.deduce_sides(instance, instance.given, budget)
        ):
            incumbent.raise_bound(math.inf, reachability.METHOD)
            return
        first = via_path.first_answer(instance, budget)
        if first is None and not is_directed:
            incumbent.raise_bound(math.inf, via_path.METHOD)
            return
        incumbent.offer(first, via_path.METHOD)
        self._routes.advance(_ROUTE_BRANCHES, budget)

    def first_bound(self, budget: Budget) -> None:
        if not self.incumbent.proven:
            bound = minimum_cut.minimum_cut_bound(self._instance, self.incumbent.ceiling, budget)
            self.incumbent.raise_bound(bound, minimum_cut.METHOD)

    def quick(self, hint: Solution | None, budget: Budget) -> Iterator[None]:
        """A short turn for each method. `hint` answers for a via link nearby in the same core."""
        instance, incumbent, local = self._instance, self.incumbent, self._local
        links = instance.graph.num_edges
        if hint is not None:
            local.consider(follow(instance, hint, budget), local_search.METHOD, budget)
            yield
        SideBranching(instance, incumbent).advance(self._count(_CUT, 0.1), budget)
        yield
        if links <= _MOST_DRAWN_QUICKLY and (dual := self._dual(budget)) is not None:
            proposal = PlanarisedHeuristic(instance, dual, self._rng).propose(budget)
            local.consider(proposal, planarised.METHOD, budget)
            yield
            CrossingBranching(instance, incumbent, dual).advance(1, budget)
            yield
        if hint is None or links < _TURN / 5:
            local.advance(self._count(_MOVE, 0.2), budget)

    def turns(self, clock: Clock, budget: Budget) -> Generator[None, None, None]:
        """Yields after each turn, for ever. The caller stops at a proof."""
        self._instance.effort = _FULL_EFFORT
        first_answer = clock.elapsed()
        yield from self._first_turns(budget)
        turns = self._drawing_turns(first_answer, clock, budget)
        if self._instance.graph.num_edges < _TOWN_LINKS:
            yield from turns
            turns = self._later_turns(budget)
        program_due, has_program_ended = min(clock.seconds / 2, _PROGRAM_WAIT), False
        while (smaller := (yield from self._round(turns, clock, budget))) is None:
            self._provers = [prover for prover in self._provers if not prover.tree.is_full]
            if not self._provers and not has_program_ended:
                yield from self._program(clock.remaining(), budget)
                has_program_ended = True
            elif self._provers and clock.elapsed() > program_due:
                yield from self._program(min(clock.remaining() / 3, program_due), budget)
                program_due = math.inf
            turns = self._later_turns(budget)
        self._provers, self._rings = [], None
        yield from self._turns_within(smaller, clock, budget)

    def _first_turns(self, budget: Budget) -> Iterator[None]:
        """Those that need no drawing, and settle most questions about a town."""
        instance, incumbent = self._instance, self.incumbent
        self._provers.append(SideBranching(instance, incumbent))
        if instance.graph.num_edges < _TURN:
            self._provers[0].advance(self._count(_CUT), budget)
            yield
        self._local.advance(self._count(_MOVE), budget)
        yield
        if incumbent.best is not None:  # its cut may have been kept close to its route
            incumbent.offer(instance.complete(incumbent.best.side, budget), local_search.METHOD)
            yield

    def _drawing_turns(self, first_answer: float, clock: Clock, budget: Budget) -> Iterator[None]:
        instance, local = self._instance, self._local
        is_small = instance.graph.num_edges < _TURN
        has_time = is_small or clock.remaining() > _DRAWING_COST * first_answer
        if not has_time or (dual := self._dual(budget)) is None:
            return
        local.propose = PlanarisedHeuristic(instance, dual, self._rng).propose
        self._provers.append(CrossingBranching(instance, self.incumbent, dual))
        for proposal in range(_PROPOSALS):
            local.consider(local.propose(budget), planarised.METHOD, budget)
            yield
            if proposal == 0:  # with no crossings, this is the proof
                self._provers[-1].advance(1, budget)
                yield

    def _later_turns(self, budget: Budget) -> Iterator[None]:
        self._instance.effort *= 2
        self._routes.advance(_ROUTE_BRANCHES, budget)
        yield
        for _ in range(next(turns for idle, turns in _LOCAL_TURNS if self._local.futile < idle)):
            self._local.advance(self._count(_MOVE), budget)
            yield
        self._provers.sort(key=lambda prover: -prover.tree.bound)
        for prover, turns in zip(self._provers, _PROOF_TURNS, strict=False):
            step = _CUT if isinstance(prover, SideBranching) else _CYCLE
            for _ in range(turns):
                prover.advance(self._count(step), budget)
                yield

    def _round(
        self, turns: Iterator[None], clock: Clock, budget: Budget
    ) -> Generator[None, None, Restriction | None]:
        """The turns beside the ring bound's. Returns a much smaller instance with the optimum."""
        instance, incumbent = self._instance, self.incumbent
        if (rings := self._ring_bound(clock)) is None:
            yield from turns
            return None
        coolings, enough = rings.coolings, incumbent.enough
        work = _RING_WORK[instance.core.directed] * max(_TURN, instance.graph.num_edges)
        advance = partial(rings.advance, self._ring_share * work, enough=enough)

        try:
            with budget.spare_worker() as lent:
                if lent:
                    with in_background(advance, clock, budget):
                        yield from turns
            if not lent:
                yield from turns
                advance(budget)
        finally:
            incumbent.raise_bound(rings.bound, ring_bound.METHOD)
        yield
        if rings.coolings == coolings:
            return None
        gain, self._cooled_bound = rings.bound - self._cooled_bound, rings.bound
        is_stalled = gain < _RING_GAIN * (incumbent.cost - rings.bound)
        self._ring_share = max(self._ring_share / 2, _LEAST_RING_SHARE) if is_stalled else 1.0
        best = incumbent.best
        rounded = ring_rounding.round_prices(instance, rings.prices, best, self._rng, budget)
        self._local.consider(rounded, ring_rounding.METHOD, budget)
        yield
        # Reduced-cost fixing: no better answer closes a link with more slack than the gap.
        may_close = rings.slack < incumbent.enough - rings.bound
        smaller = None if may_close.all() else restricted(instance, may_close, incumbent.best)
        if smaller is None or _SHRINKING * smaller.part.graph.num_edges > instance.graph.num_edges:
            return None
        return smaller

    def _ring_bound(self, clock: Clock) -> RingBound | None:
        """Made afresh if the best answer's closures have come to be of another magnitude."""
        instance, best = self._instance, self.incumbent.best
        if best is None:
            return None
        closures = instance.cost[instance.darts_cut(best.side)]
        if self._rings is not None:
            if 0.2 < typical_weight(closures) / self._rings.scale < 5:
                return self._rings
        elif clock.remaining() < _RING_SECONDS_PER_LINK * instance.graph.num_edges:
            return None
        self._rings = RingBound.of(instance, best, np.random.default_rng(self._rng.integers(2**63)))
        return self._rings

    def _turns_within(self, smaller: Restriction, clock: Clock, budget: Budget) -> Iterator[None]:
        """Search an instance that holds the best answer and every better one."""
        portfolio = Portfolio(smaller.part, self._seed)
        inner, outer = portfolio.incumbent, self.incumbent
        portfolio.start(budget)
        inner.offer(smaller.restrict(outer.best, budget), outer.method)
        portfolio.first_bound(budget)
        inner.raise_bound(outer.bound, outer.method)
        with closing(portfolio.turns(clock, budget)) as turns:
            while True:
                if inner.cost < outer.ceiling:
                    outer.offer(smaller.extend(inner.best, budget), inner.method)
                outer.raise_bound(inner.bound, ring_bound.METHOD)
                yield
                next(turns)

    def _program(self, seconds: float, budget: Budget) -> Iterator[None]:
        instance = self._instance
        if instance.graph.num_edges <= min(MAX_LINKS, seconds / _PROGRAM_SECONDS_PER_LINK):
            yield from solve_program(instance, self.incumbent, seconds, self._seed, budget)

    def _count(self, step: _StepCost, turns: float = 1.0) -> int:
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
    rings = ring_bound.ring_bound(6, tails, heads, graph.weights, [1, 3], [0, 5])
    rings.bounds_for(tails[:1], budget)
