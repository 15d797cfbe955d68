"""Diversion on a directed or non-planar graph: from the caller's ids to the core and back."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.diversion.bounds import ring_bound
from oddpath_solver.diversion.bounds.minimum_cut import minimum_cut_bound
from oddpath_solver.diversion.incumbent import ROUNDING, Incumbent
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.portfolio import Portfolio
from oddpath_solver.diversion.reduction import closures, reduce
from oddpath_solver.diversion.renumbering import renumbered
from oddpath_solver.diversion.reporter import ProgressReporter
from oddpath_solver.errors import Cancelled
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import outgoing
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, advance, new_frontier, trace_back
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.results import Diversion, Route, Status, total_weight
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_LEAST_SECONDS = 0.25
"""Whatever the limit, there is this long for a first bound, and a directed graph's first try.
That is enough for a city, and too short for a caller to mind."""
_WORTH_A_PACKING = 20
"""A quick scan packs rings once so many neighbouring edges lack a proof. A packing takes as long as
five to ten quick searches on a road network."""


class GeneralSolver:
    """The diversions for some via edges, which share one core. Each is known by its position."""

    def __init__(
        self,
        graph: Graph,
        source: int,
        target: int,
        vias: Ids,
        protected: Ids,
        seed: int,
        with_routes: bool = True,
    ) -> None:
        self._vias, self._seed, self._with_routes = vias, seed, with_routes
        self._local = local = renumbered(graph)
        start, goal = local.rank[[source, target]].tolist()
        self._reduction = reduce(local.graph, start, goal, local.new[vias], local.new[protected])
        self._graph, self._source = graph, source
        self._frontier = new_frontier(graph.num_vertices, graph.num_edges)
        self._last: tuple[Solution, Diversion] | None = None

    def solve(
        self,
        position: int,
        clock: Clock,
        on_improvement: Callable[[Diversion], None] | None,
        budget: Budget,
        ceiling: float = math.inf,
    ) -> Diversion:
        """The best answer when there is a proof, the clock runs out or the budget stops.

        The search also ends once its bound is above `ceiling`.
        """
        via, portfolio = int(self._vias[position]), self._portfolio(position)
        if portfolio is None:
            return Diversion(Status.INFEASIBLE, "blocks", via)
        incumbent = portfolio.incumbent
        grace = max(0.0, _LEAST_SECONDS - clock.seconds)
        with suppress(Cancelled), clock.enforced(budget, -grace) as limited:
            portfolio.start(limited if self._reduction.core.directed else budget)
        if incumbent.best is None and not incumbent.proven and not self._reduction.core.directed:
            budget.check()
        # Writing out the last answer will take as long as this one, so that time is set aside.
        before = clock.elapsed()
        self._answer(via, incumbent)
        reserve = 1.5 * (clock.elapsed() - before)
        with suppress(Cancelled), clock.enforced(budget, -grace) as limited:
            portfolio.first_bound(limited)
        reporter = ProgressReporter(
            incumbent, clock, lambda: self._answer(via, incumbent), on_improvement
        )
        reporter.send()
        if not incumbent.proven:
            with (
                suppress(Cancelled),
                clock.enforced(budget, reserve) as limited,
                closing(portfolio.turns(clock, limited)) as turns,
            ):
                while not incumbent.proven and incumbent.bound <= ceiling:
                    limited.check()
                    reporter.send_if_due()
                    next(turns)
        reporter.send()
        return self._answer(via, incumbent)

    def is_ruled_out(self, position: int, ceiling: float, budget: Budget) -> bool:
        """Whether the minimum cut shows that no answer costs `ceiling` or less."""
        if ceiling == math.inf:
            return False
        core = self._reduction.core
        if (link := int(core.vias[position])) == NONE:
            return True
        limit = math.nextafter(ceiling * (1 + ROUNDING), math.inf)
        return minimum_cut_bound(Instance(core, link), limit, budget) == math.inf

    def solve_quickly(self, positions: list[int], budget: Budget) -> list[Diversion]:
        """The answers after a fixed, small amount of work, each helped by the one before."""
        answers, unproven = [], {}
        for position in positions:
            via, portfolio = int(self._vias[position]), self._portfolio(position)
            if portfolio is None:
                answers.append(Diversion(Status.INFEASIBLE, "blocks", via))
                continue
            incumbent = portfolio.incumbent
            portfolio.start(budget)
            portfolio.first_bound(budget)
            if not incumbent.proven:
                for _ in portfolio.quick(None if self._last is None else self._last[0], budget):
                    if incumbent.proven:
                        break
            budget.check()
            if incumbent.best is not None and not incumbent.proven:
                unproven[len(answers)] = incumbent
            answers.append(self._answer(via, incumbent))
        if len(unproven) >= _WORTH_A_PACKING:
            links = self._reduction.core.vias[[positions[each] for each in unproven]]
            self._share_rings(links, list(unproven.values()), budget)
            for each, incumbent in unproven.items():
                answers[each] = _with_bound(answers[each], incumbent)
        return answers

    def _share_rings(self, links: Ids, incumbents: list[Incumbent], budget: Budget) -> None:
        """Pack rings for the link with the median cost, and raise each link's bound with them."""
        chosen = np.argsort([incumbent.cost for incumbent in incumbents])[len(links) // 2]
        instance, best = Instance(self._reduction.core, int(links[chosen])), incumbents[chosen].best
        assert best is not None
        rng = np.random.default_rng(self._seed)
        rings = ring_bound.RingBound.of(instance, best, rng, shared=True)
        for incumbent, bound in zip(incumbents, rings.bounds_for(links, budget), strict=True):
            incumbent.raise_bound(float(bound), ring_bound.METHOD)

    def _portfolio(self, position: int) -> Portfolio | None:
        core = self._reduction.core
        link = int(core.vias[position])
        return None if link == NONE else Portfolio(Instance(core, link), self._seed)

    def _answer(self, via: int, incumbent: Incumbent) -> Diversion:
        if incumbent.best is None:
            if incumbent.proven:
                return Diversion(Status.INFEASIBLE, incumbent.method, via)
            return Diversion(Status.UNKNOWN, incumbent.method, via, lower_bound=incumbent.bound)
        if self._last is None or self._last[0] is not incumbent.best:
            closed = closures(self._reduction, int(self._local.new[via]), incumbent.best.side)
            route = self._open_route(closed) if self._with_routes else None
            closed = np.sort(self._local.old[closed])
            cost = total_weight(self._graph.weights, closed)
            self._last = incumbent.best, Diversion(Status.FEASIBLE, "", via, cost, 0, closed, route)
        return _with_bound(self._last[1], incumbent)

    def _open_route(self, closed: Ids) -> Route:
        """A plain search: `shortest_path` may first prepare the graph, for which there is no time.

        The route belongs to the answer, so no budget stops it.
        """
        (graph, source, target), frontier = self._reduction[:3], self._frontier
        frontier.closed[closed] = 1
        flag = Budget().flag
        advance(outgoing(graph), frontier, NO_LANDMARKS, True, source, target, -math.inf, flag)
        frontier.closed[closed] = 0
        assert frontier.settled[target]
        edges = self._local.old[trace_back(frontier, target)[::-1]]
        return optimal_route(self._graph, self._source, edges, "dijkstra")


def _with_bound(answer: Diversion, incumbent: Incumbent) -> Diversion:
    """The incumbent's best answer, with its latest status, method and bound."""
    assert answer.cost is not None
    status = Status.OPTIMAL if incumbent.proven else Status.FEASIBLE
    bound = answer.cost if incumbent.proven else min(incumbent.bound, answer.cost)
    return replace(answer, status=status, method=incumbent.method, lower_bound=bound)
