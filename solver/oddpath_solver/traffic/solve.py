"""The equilibrium of the open network, and from its routes those of other scenarios."""

import hashlib
import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner, run_on_threads
from oddpath_solver.traffic.equilibrium import DEFAULT_GAP, Equilibrium, Stop, equilibrate
from oddpath_solver.traffic.hierarchy import Hierarchy, hierarchy_of
from oddpath_solver.traffic.problem import Measures, Problem, check_gap, checked_problem
from oddpath_solver.traffic.results import Assignment, Harm, harm_between
from oddpath_solver.traffic.routes import Reserve, pair_means

_WORK_PER_TASK = 20_000_000
"""Links of routes, summed over a task's scenarios. So many outlast sending the task to a worker."""
_MOST_PER_TASK = 32
"""Scenarios. With more, a small network's would all be one task."""


class Scenario(NamedTuple):
    harm: Harm
    assignment: Assignment | None


def _reserve_nothing(size: int) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Baseline:
    """The open network's equilibrium. Inside, the pairs are sorted by source."""

    graph: Graph
    problem: Problem
    place: Ids
    """For each of the caller's pairs, its place among the sorted ones."""
    stop: Stop
    hierarchy: Hierarchy
    equilibrium: Equilibrium
    pair_times: Reals

    @property
    def assignment(self) -> Assignment:
        return self._described(self.problem, self.equilibrium, self.pair_times)

    def scenarios(
        self,
        measures: Sequence[Measures],
        *,
        flows: bool = True,
        runner: Runner = run_on_threads,
        budget: Budget | None = None,
    ) -> Iterator[Scenario]:
        """What each set of measures does on its own, in order. Only `flows` gives assignments."""
        size = len(self.equilibrium.routes.links) + self.graph.num_edges + 1
        each = 1 if flows else min(_WORK_PER_TASK // size + 1, _MOST_PER_TASK)
        recipe = _Recipe(self.problem, self.place, self.stop, self.equilibrium.rounds, self)
        starts = range(0, len(measures), each)
        tasks = (_Task(recipe, measures[at : at + each], flows) for at in starts)
        for results in runner(self.graph, _run, tasks, budget or Budget()):
            yield from results

    def scenario(self, measures: Measures, flows: bool, budget: Budget) -> Scenario:
        problem, routes = measures.applied_to(self.problem), self.equilibrium.routes
        opens = len(problem.two_way) > len(self.problem.two_way)
        hierarchy = hierarchy_of(self.graph, problem.two_way, budget) if opens else self.hierarchy
        dearer = problem.charges > self.problem.charges
        if not (flows or opens or self.equilibrium.flows[dearer].any()):
            found, times = self.equilibrium, self.pair_times
        elif flows or opens or problem.curves.congests:
            found = equilibrate(hierarchy, problem, self.stop, routes, _reserve_nothing, budget)
            times = pair_means(found.routes, found.times)
        else:
            # Without congestion, a trip whose route is untouched has no reason to leave it.
            touched = pair_means(routes, dearer.astype(np.float64)) > 0
            pairs = np.flatnonzero(touched & (self.pair_times < np.inf)).astype(np.int32)
            some = problem._replace(demand=problem.demand.take(pairs))
            found = equilibrate(hierarchy, some, self.stop, None, _reserve_nothing, budget)
            times = self.pair_times.copy()
            times[pairs] = pair_means(found.routes, found.times)
        trips, before, after = (
            v[self.place] for v in (problem.demand.trips, self.pair_times, times)
        )
        harm = harm_between(trips, before, after, found.gap, self.stop.is_met_by(found.gap))
        if not flows:
            return Scenario(harm, None)
        return Scenario(harm, self._described(problem, found, times))

    def _described(self, problem: Problem, found: Equilibrium, pair_times: Reals) -> Assignment:
        count, used = self.graph.num_edges, found.flows > 0
        end = count if self.graph.directed and not len(problem.two_way) else 2 * count
        charged = (found.flows[used] * problem.charges[used]).sum()
        times = np.where(problem.charges < np.inf, found.times, np.inf)
        return Assignment(
            found.flows[:count],
            found.flows[count:end],
            times[:count],
            times[count:end],
            pair_times[self.place],
            found.gap,
            self.stop.is_met_by(found.gap),
            found.rounds,
            float(problem.curves.integral(found.flows).sum() + charged),
            float((found.flows * found.times).sum()),
        )


def assign(
    graph: Graph,
    problem: Problem,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    reserve: Reserve = _reserve_nothing,
    budget: Budget | None = None,
) -> Baseline:
    """The user equilibrium of a problem from `checked_problem`.

    Args:
        gap: the relative gap to reach.
        time_limit: seconds after which the round that is under way is the last.
        reserve: is told how much memory the routes are about to take.
    """
    check_time_limit(time_limit)
    stop = Stop(DEFAULT_GAP if gap is None else gap, math.inf if time_limit is None else time_limit)
    check_gap(stop.gap)
    order = np.argsort(problem.demand.sources, kind="stable").astype(np.int32)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    problem = problem._replace(demand=problem.demand.take(order))
    return _baseline(graph, problem, place, stop, stop, reserve, budget or Budget())


def _baseline(
    graph: Graph,
    problem: Problem,
    place: Ids,
    stop: Stop,
    own: Stop,
    reserve: Reserve,
    budget: Budget,
) -> Baseline:
    """`own` ends this search, and `stop` those of the scenarios."""
    hierarchy = hierarchy_of(graph, problem.two_way, budget)
    found = equilibrate(hierarchy, problem, own, None, reserve, budget)
    times = pair_means(found.routes, found.times)
    return Baseline(graph, problem, place, stop, hierarchy, found, times)


@dataclass(eq=False)
class _Kept:
    """The last baseline that a cluster's worker found on a graph."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    key: bytes = b""
    baseline: Baseline | None = None


@dataclass(frozen=True, eq=False)
class _Recipe:
    """A baseline that travels without its routes, which are large.

    A worker finds the same ones again by the same number of rounds.
    """

    problem: Problem
    place: Ids
    stop: Stop
    rounds: int
    at_hand: Baseline | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Recipe, (self.problem, self.place, self.stop, self.rounds)

    def baseline(self, graph: Graph, budget: Budget) -> Baseline:
        if self.at_hand is not None:
            return self.at_hand
        digest = hashlib.sha256(repr((self.stop, self.rounds)).encode())
        for column in (
            *self.problem.demand,
            *self.problem.curves,
            self.problem.charges,
            self.problem.two_way,
            self.place,
        ):
            digest.update(column.data)
        kept = graph.derived("traffic.baseline", _Kept)
        with kept.lock:
            if kept.baseline is None or kept.key != digest.digest():
                own = Stop(self.stop.gap, rounds=self.rounds)
                kept.baseline = _baseline(
                    graph, self.problem, self.place, self.stop, own, _reserve_nothing, budget
                )
                kept.key = digest.digest()
            return kept.baseline


class _Task(NamedTuple):
    recipe: _Recipe
    measures: Sequence[Measures]
    flows: bool


def _run(graph: Graph, task: _Task, budget: Budget) -> list[Scenario]:
    baseline = task.recipe.baseline(graph, budget)
    return [baseline.scenario(measures, task.flows, budget) for measures in task.measures]


def warm_up() -> None:
    graph = checked_graph([0, 0], [1, 1], [1, 2])
    assign(graph, checked_problem(graph, [0], [1], [9], capacities=[1, 1]))
