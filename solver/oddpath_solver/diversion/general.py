"""Diversion on a directed or non-planar graph: from the caller's ids to the core and back."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.diversion.incumbent import Standing
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.portfolio import Search
from oddpath_solver.diversion.reduction import closures, reduce
from oddpath_solver.diversion.renumbering import renumbered
from oddpath_solver.diversion.reporter import Reporter
from oddpath_solver.errors import Cancelled
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import outgoing
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, advance, new_frontier, trace_back
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.results import Diversion, Route, Status, total_weight
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_LEAST_SECONDS = 0.25
"""Whatever the limit, there is this long for a first bound, and a directed graph's first try."""


class Problem:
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
    ) -> Diversion:
        """The best answer when there is a proof, the clock runs out or the budget stops."""
        via, search = int(self._vias[position]), self._search(position)
        if search is None:
            return Diversion(Status.INFEASIBLE, "blocks", via)
        standing = search.standing
        grace = max(0.0, _LEAST_SECONDS - clock.seconds)
        with suppress(Cancelled), clock.enforced(budget, -grace) as limited:
            search.start(limited if self._reduction.core.directed else budget)
        if standing.best is None and not standing.proven and not self._reduction.core.directed:
            budget.check()
        # Writing out the last answer will take as long as this one, so that time is set aside.
        before = clock.elapsed()
        self._answer(via, standing)
        reserve = 1.5 * (clock.elapsed() - before)
        with suppress(Cancelled), clock.enforced(budget, -grace) as limited:
            search.first_bound(limited)
        reporter = Reporter(standing, clock, lambda: self._answer(via, standing), on_improvement)
        reporter.send()
        if not standing.proven:
            with (
                suppress(Cancelled),
                clock.enforced(budget, reserve) as limited,
                closing(search.turns(clock, limited)) as turns,
            ):
                while not standing.proven:
                    limited.check()
                    reporter.send_if_due()
                    next(turns)
        reporter.send()
        return self._answer(via, standing)

    def solve_quickly(self, position: int, budget: Budget) -> Diversion:
        """The answer after a fixed, small amount of work, helped by the one before."""
        via, search = int(self._vias[position]), self._search(position)
        if search is None:
            return Diversion(Status.INFEASIBLE, "blocks", via)
        search.start(budget)
        search.first_bound(budget)
        if not search.standing.proven:
            for _ in search.quick(None if self._last is None else self._last[0], budget):
                if search.standing.proven:
                    break
        return self._answer(via, search.standing)

    def _search(self, position: int) -> Search | None:
        core = self._reduction.core
        link = int(core.vias[position])
        return None if link == NONE else Search(Instance(core, link), self._seed)

    def _answer(self, via: int, standing: Standing) -> Diversion:
        if standing.best is None:
            if standing.proven:
                return Diversion(Status.INFEASIBLE, standing.method, via)
            return Diversion(Status.UNKNOWN, standing.method, via, lower_bound=standing.bound)
        if self._last is None or self._last[0] is not standing.best:
            closed = closures(self._reduction, int(self._local.new[via]), standing.best.side)
            route = self._open_route(closed) if self._with_routes else None
            closed = np.sort(self._local.old[closed])
            cost = total_weight(self._graph.weights, closed)
            self._last = standing.best, Diversion(Status.FEASIBLE, "", via, cost, 0, closed, route)
        answer = self._last[1]
        assert answer.cost is not None
        status = Status.OPTIMAL if standing.proven else Status.FEASIBLE
        bound = answer.cost if standing.proven else min(standing.bound, answer.cost)
        return replace(answer, status=status, method=standing.method, lower_bound=bound)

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
