"""Proves that no plan is cheaper than a threshold, by trying every border that is.

The walks' bound adds up over the stretches of a long line, where the flow's needs every combination
of them to be branched on. Each closed line goes to `branch_and_bound`, which finds it to be a plan
or leaves a clause that keeps further lines from failing in the same way.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.planning.search.borders import tracing
from oddpath_solver.planning.search.borders.bounds import Start, WalkBounds
from oddpath_solver.planning.search.borders.dual import WINDINGS, Borders, list_borders, list_stops
from oddpath_solver.planning.search.borders.tracing import OPTION, Tracing
from oddpath_solver.planning.search.branching import driver
from oddpath_solver.planning.search.branching.clauses import CLAUSE_WORK
from oddpath_solver.planning.search.branching.literals import CHOSEN, literals_of
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.search.relaxation import node_graph
from oddpath_solver.planning.search.runs import SearchRuns
from oddpath_solver.planning.trip import Trip
from oddpath_solver.runtime.budget import Budget

_MOST_STATES = 3_000_000
"""With more, the walks alone would take most of the default time limit."""

_MOST_CROSSINGS = 200
"""With more, nearly every line can pass one, and the bound is of no use."""

_LEAST_LEAD, _MOST_LEAD, _FADING = 1 / 8, 16, 0.85
"""The lead doubles with each threshold that this search settles, and halves with each that the
other does. It also fades with each turn."""

_TRACING_WORK, _CHECK_WORK = 200_000, 1_000_000
"""For one call. A closed line settles every side, unless it passes a crossing."""

Work = Generator[int, None, bool]
"""Yields the work of each step, and returns whether its lines were all tried."""


class BorderSearch:
    """Passes its bounds and plans on to a search without gates."""

    def __init__(self, search: PlanSearch, kinds: list[Borders], flag: Flags) -> None:
        self.search, self._flag = search, flag
        self._runs = SearchRuns(search.instance)
        self._teach_protected_streets()
        self._kinds = [WalkBounds(borders, flag) for borders in kinds]
        self._unit = search.instance.network.uniform_cost
        self._target, self._steps = 0.0, iter(list[int]())
        self.lead = 2.0
        """The work that it deserves for each step of the other search's."""

    @classmethod
    def of(cls, trip: Trip, search: PlanSearch, budget: Budget) -> "BorderSearch | None":
        """None where it would be of no use."""
        instance = search.instance
        if len(instance.sites.gates) or (found := list_stops(instance)) is None:
            return None
        stops, weight = found
        faces = len(instance.network.way) // 2 - instance.num_nodes + 2
        if WINDINGS * faces << len(stops) + 1 > _MOST_STATES:
            return None
        nodes, streets = node_graph(trip, instance)
        drawing = planarise(nodes, np.random.default_rng(0), budget)
        if drawing is None or drawing.num_crossings(nodes) > _MOST_CROSSINGS:
            return None
        return cls(search, list_borders(nodes, streets, drawing, stops, weight), budget.flag)

    def _teach_protected_streets(self) -> None:
        """The walks may pass those of sites. A border does so only as a checkpoint."""
        instance = self.search.instance
        sites, tip = instance.sites, instance.network.tip
        for street in np.unique(sites.street[instance.network.cost[sites.street] == np.inf]):
            chosen = literals_of(instance.num_nodes + sites.site[sites.street == street], CHOSEN)
            ends = tip[2 * street : 2 * street + 2]
            sides = np.array([[0, 1], [1, 0]])
            self._runs.teach(np.column_stack([literals_of(ends, sides), np.tile(chosen, (2, 1))]))

    def advance(self, work: float, is_up: Callable[[], bool] = bool) -> None:
        """Go on for so much work, or until the time `is_up`."""
        search, self.lead = self.search, max(_FADING * self.lead, _LEAST_LEAD)
        while work > 0 and not (search.finished or self._flag[0] or is_up()):
            if search.bound >= self._target:
                self.lead = self.lead / 2 if self._target else self.lead
                self._aim()
            if (spent := next(self._steps, None)) is None:
                return
            work -= spent

    def _aim(self) -> None:
        search = self.search
        self._target = max(search.bound + search.unit, search.bound * 1.02)
        self._steps = self._settle_target()

    def _settle_target(self) -> Iterator[int]:
        is_complete = True
        for walks in self._kinds:
            yield walks.survey(self._limit + walks.borders.surplus)
            for start in sorted(walks.starts, key=lambda start: start.bound):
                if start.bound < self._limit + walks.borders.surplus:
                    is_complete &= yield from self._try_start(walks, start)
        if is_complete and not self._flag[0]:
            self.search.bound = max(self.search.bound, self._threshold)
            self.lead = min(2 * self.lead, _MOST_LEAD)
            self._aim()
            yield 0

    @property
    def _threshold(self) -> float:
        return min(self._target, self.search.threshold)

    @property
    def _limit(self) -> float:
        """Where all barriers cost the same, a bound is rounded up to a whole number of them."""
        if not self._unit:
            return self._threshold
        return (math.ceil(self._threshold / self._unit - 1e-6) - 1 + 1e-6) * self._unit

    def _try_start(self, walks: WalkBounds, start: Start) -> Work:
        borders, store = walks.borders, self._runs.store
        yield walks.prepare(start, self._limit + borders.surplus, self.search.unit)
        if start.bound >= self._limit + borders.surplus or self._flag[0]:
            return True
        line, is_complete = walks.new_line(start), True
        if start.state == start.goal:
            is_complete = self._check(np.array([start.way]), np.array([start.site]))
        while start.bound < (limit := self._limit + borders.surplus) and not self._flag[0]:
            outcome = tracing.trace(
                Tracing(
                    borders.dual,
                    line,
                    store,
                    self.search.instance.network.tip,
                    self.search.instance.sites,
                    self.search.instance.num_nodes,
                    start.way,
                    start.site,
                    start.goal,
                    walks.options,
                    walks.tolled_to_goal,
                    start.toll,
                    limit,
                    limit + float(start.toll.sum()),
                    walks.most_repeats,
                    self._threshold,
                    _TRACING_WORK,
                    self._flag,
                )
            )
            work, before = int(store.counts[CLAUSE_WORK]) + 1000, self._runs.work
            if outcome == tracing.EXHAUSTED:
                break
            if outcome == tracing.CLOSED:
                arcs = borders.dual.arcs.take(
                    walks.options.arc[line.steps[: line.depth[0], OPTION]]
                )
                is_complete &= self._check(np.r_[start.way, arcs.way], np.r_[start.site, arcs.site])
            yield work + self._runs.work - before
        return is_complete

    def _check(self, ways: Ids, sites: Ids) -> bool:
        """Seek the cheapest plan that cuts these ways. False if that takes too long."""
        search, instance, ways = self.search, self.search.instance, ways[ways != NONE]
        assumed = np.r_[
            literals_of(instance.network.tip[ways ^ 1], 0),
            literals_of(instance.network.tip[ways], 1),
            literals_of(instance.num_nodes + sites[sites != NONE], CHOSEN),
        ]
        outcome = driver.FOUND
        while outcome in (driver.FOUND, driver.STORE_FULL) and not search.finished:
            best = search.best
            outcome, _ = self._runs.run(
                self._threshold, _CHECK_WORK, search.bound, self._flag, assumed
            )
            if outcome == driver.FOUND:
                search.adopt(self._runs.plan())
                if search.best is best:
                    break
        return outcome in (driver.FOUND, driver.REFUTED)
