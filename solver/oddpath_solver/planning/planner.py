"""Gives the searches their rounds within the time limit, and finds out why if there is no plan."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import Cancelled
from oddpath_solver.planning.explaining import budget_violation, explain, stranding_violation
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.problem import METHOD, PlanProblem
from oddpath_solver.planning.refining.alternatives import find_alternatives
from oddpath_solver.planning.refining.barrier_budget import OverBudget, within_budget
from oddpath_solver.planning.refining.fewer_gates import by_gates, search_fewer_gates
from oddpath_solver.planning.refining.preferences import has_ties_to_break, preferred
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.borders.proof import BorderSearch
from oddpath_solver.planning.search.portfolio import PlanSearch, Standing
from oddpath_solver.planning.search.relaxation import DiversionRelaxation
from oddpath_solver.planning.search.timing import SearchTime
from oddpath_solver.results import Status
from oddpath_solver.runtime.two_cores import both

_BORDER_ROUND = 3
"""The round after which the search along borders joins in. Most searches end before it."""

_LOST_LEAD = 0.5
"""Once that search deserves less than this share of the work, diversions are tried as well."""

_SKETCH_ROUND = 5
"""The round that starts with a quick diversion as a model. Most searches end before it."""

_HOPELESS_GAP = 2.5
_DIVERSION_DUE, _DIVERSION_LATE, _DIVERSION_SHARE, _DIVERSION_HORIZON = 0.2, 0.7, 0.5, 20.0
"""Each barrier of gap makes a proof two or three times as long, so a wide gap will not close soon.
The diversion's bound then gets its turn when 0.2 of the time is gone, and otherwise at 0.7. It may
use half of the time. A limit of more than 20 s counts as that, since its bound rises no further."""

_BRIEF_ROUNDS = 4
"""The rounds of a search whose only use is to explain: about 0.1 s. Most need only the first."""


_NO_PLAN = Standing(None, math.inf)


class Requests(NamedTuple):
    """What is asked for besides the cheapest plan. `solve.plan` has the meanings."""

    impact: bool = True
    explain: bool = True
    max_barriers: float = math.inf
    alternatives: int = 1
    on_improvement: Callable[[Plan], None] | None = None


class Planner:
    """Runs the search for one problem, those that refine its plan, and those that explain."""

    def __init__(
        self, problem: PlanProblem, named: Ids, seed: int, time: SearchTime, requests: Requests
    ) -> None:
        self._problem, self._named, self._seed, self._time = problem, named, seed, time
        self._requests = requests
        self._relaxed = replace(problem, allow_stranding=True)
        self._relaxed_search: PlanSearch | None = None
        self._diversion: DiversionRelaxation | None = None
        self._has_diversion_bound = False
        self._borders: BorderSearch | None = None
        self._round_work = 0
        self._told = (math.inf, 0.0)

    def solve(self) -> Plan:
        problem, search = self._problem, self._problem.search(self._seed)
        fewer = self._search_for_the_cheapest(search) if search else []
        if search is None or search.best is None:
            cheapest = search.standing if search else _NO_PLAN
            found = problem.plan_of(cheapest, self._named)
            found = self._without_a_plan(found) if self._requests.explain else found
        else:
            found, cheapest = self._refine(search)
        if not (most := problem.gates.most):
            return found
        entries = (problem.plan_of(each, self._named) for each in by_gates(cheapest, fewer, most))
        return replace(found, by_gates=tuple(entries))

    def _search_for_the_cheapest(self, search: PlanSearch) -> list[Standing]:
        """Leaves time for what is to follow. Returns what is known for fewer gates."""
        time, requests, fewer = self._time, self._requests, []
        if self._problem.gates.most:
            self._pursue(search, time.part(0.4))
            fewer = search_fewer_gates(search, self._seed, time.part(0.6))
        self._pursue(search, time.part(0.5))
        if (best := search.best) is not None and not search.finished:
            is_over_budget = len(best.barriers) > requests.max_barriers
            if requests.alternatives > 1 or (
                is_over_budget and not search.instance.network.uniform_cost
            ):
                return fewer
            if has_ties_to_break(self._problem.trip, search):
                time = time.part(0.7)
        self._pursue(search, time)
        return fewer

    def _pursue(self, search: PlanSearch, time: SearchTime) -> None:
        tell = self._requests.on_improvement
        for _ in self._turns(search, time):
            if tell and (best := search.best) and self._told != (best.cost, search.bound):
                self._told = best.cost, search.bound
                if len(best.barriers) <= self._requests.max_barriers:
                    tell(self._problem.plan_of(search.standing, self._named))

    def _turns(self, search: PlanSearch, time: SearchTime) -> Iterator[None]:
        """Yields after each round, until there is a proof or the time is up."""
        while self._advance(search, time):
            yield
            if search.finished or self._time.is_up:
                return
            if search.rounds == _BORDER_ROUND:
                with suppress(Cancelled):
                    self._borders = BorderSearch.of(self._problem.trip, copy(search), time.limited)
            if search.best is None and not self._problem.allow_stranding and search.rounds >= 3:
                self._try_stranding(search)
            borders_lead = self._borders is not None and self._borders.lead >= _LOST_LEAD
            if search.rounds >= _SKETCH_ROUND and not (search.finished or borders_lead):
                self._try_diversion(search, time)
                yield

    def _advance(self, search: PlanSearch, time: SearchTime) -> bool:
        """One round, beside a turn of the search along borders if that has joined in.

        Each learns the other's results only afterwards, so an idle core changes nothing but time.
        """
        before = search.work
        if (borders := self._borders) is None:
            went_on = time.advance(search)
        else:
            borders.search.catch_up(search)
            # The borders stay on this thread, whose clock stands still while their kernels compile.
            _, went_on = both(
                partial(borders.advance, borders.lead * self._round_work, lambda: time.is_up),
                partial(time.advance, search),
                time.limited,
                worthwhile=not search.finished,
            )
            search.catch_up(borders.search)
        self._round_work = search.work - before or self._round_work
        return went_on

    def _try_diversion(self, search: PlanSearch, time: SearchTime) -> None:
        """A quick diversion at first, and one that is worked on when that is due."""
        horizon = min(time.clock.seconds, _DIVERSION_HORIZON)
        is_hopeless = search.threshold - search.bound > _HOPELESS_GAP * search.unit
        if self._diversion is None:
            self._diversion = DiversionRelaxation(self._problem.trip, search, self._seed)
            if is_hopeless:
                self._diversion.sketch(time.limited)
        elif not self._has_diversion_bound and search.best is not None:
            due = _DIVERSION_DUE if is_hopeless else _DIVERSION_LATE
            if time.clock.elapsed() > due * horizon:
                self._has_diversion_bound = True
                seconds = min(_DIVERSION_SHARE * horizon, 0.9 * max(time.remaining, 0))
                self._diversion.solve(seconds, time.limited)

    def _refine(self, search: PlanSearch) -> tuple[Plan, Standing]:
        """The answer for a search that has a plan, and how that stands apart from any budget."""
        problem, requests, time, main = self._problem, self._requests, self._time, search
        assert main.best is not None
        if len(main.best.barriers) > requests.max_barriers:
            kept = within_budget(main, int(requests.max_barriers), self._seed, time.part(0.9))
            if isinstance(kept, OverBudget):
                return self._over_budget(kept, main.standing.bound), main.standing
            search = kept
        turn = time.part(1 / max(requests.alternatives, 1))
        final = Standing(preferred(problem, search, self._seed, turn), search.standing.bound)
        others = []
        if requests.alternatives > 1:
            count, most = requests.alternatives - 1, requests.max_barriers
            others = find_alternatives(search.instance, final, count, most, self._seed, time)
        alternatives = tuple(self._answer(problem, Standing(each, final.bound)) for each in others)
        found = replace(self._answer(problem, final), alternatives=alternatives)
        return found, final if search is main else main.standing

    def _over_budget(self, over: OverBudget, bound: float) -> Plan:
        most = int(self._requests.max_barriers)
        found = Plan(Status.INFEASIBLE, METHOD)
        if over.at_least <= most:
            found = Plan(Status.UNKNOWN, METHOD, lower_bound=bound)
        if not self._requests.explain:
            return found
        violation = budget_violation(most, len(over.fewest.barriers), over.at_least)
        fewest = self._answer(self._problem, Standing(over.fewest, bound))
        return replace(found, violations=(violation,), over_budget=fewest)

    def _try_stranding(self, search: PlanSearch) -> None:
        """A plan that strands is a model for one that does not, and the fallback without one."""
        relaxed = self._relaxed_search = self._relaxed_search or self._relaxed.search(self._seed)
        if relaxed is not None and relaxed.best is None and self._time.advance(relaxed):
            search.learn_from(relaxed)

    def _without_a_plan(self, found: Plan) -> Plan:
        """Add the cause, and the plan that there would be if stranding were allowed."""
        time = self._time
        if not self._problem.allow_stranding and not time.budget.stopped:
            relaxed = self._relaxed_search or self._relaxed.search(self._seed)
            while relaxed is not None and relaxed.rounds < _BRIEF_ROUNDS and time.advance(relaxed):
                pass
            other = self._answer(self._relaxed, relaxed.standing if relaxed else _NO_PLAN)
            is_in_budget = len(other.edges) <= self._requests.max_barriers
            if other.cost is not None and not len(other.stranded):
                return other if is_in_budget else replace(found, over_budget=other)
            if other.cost is not None:
                violation = stranding_violation(other)
                return replace(found, violations=(violation,), with_stranding=other)
            if other.status is Status.INFEASIBLE:
                found = other
        if found.status is Status.UNKNOWN:
            return found
        violation = explain(self._problem, self._named, self._has_plan, time.budget)
        return replace(found, violations=(violation,))

    def _has_plan(self, problem: PlanProblem) -> bool | None:
        if (search := problem.search(self._seed)) is None:
            return False
        while search.best is None and search.rounds < _BRIEF_ROUNDS and self._time.advance(search):
            pass
        return True if search.best is not None else False if search.finished else None

    def _answer(self, problem: PlanProblem, standing: Standing) -> Plan:
        if self._requests.impact and standing.best is not None:
            with suppress(Cancelled):  # The plan is still worth having.
                return problem.plan_of(standing, self._named, self._meter)
        return problem.plan_of(standing, self._named)

    @cached_property
    def _meter(self) -> ImpactMeter:
        return ImpactMeter(self._problem.trip, self._time.budget)
