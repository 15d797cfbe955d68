"""The best few sites for a checkpoint, each with its plan.

The sites race in passes of doubling length. A site drops out once its bound shows that it can't be
among the best.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.planner import Planner, Requests
from oddpath_solver.planning.problem import METHOD, PlanProblem, checked_sites, with_sites
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.portfolio import PlanSearch, Standing
from oddpath_solver.planning.search.runs import FoundPlan
from oddpath_solver.planning.search.timing import DEFAULT_TIME_LIMIT, SearchTime, search_time
from oddpath_solver.planning.siting.candidates import SiteSurvey, checked_margin
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TOP = 5

_SAME_SPOT = 0.1
"""A site on the route of a better one, and within this share of the trip from it, adds nothing."""

_EARLY_ROUNDS, _SITES_PER_EFFORT = 5, 4
"""In a grid of one-way streets, a first plan takes about three rounds, and seldom one."""

_FIRST_PASS_SHARE = 0.7
"""Of the time, the most that goes into trying further sites of the server's own choosing."""


class Ranking(list[Plan]):
    """The plans, best first, and how far the ranking got."""

    num_sites = 0
    num_tried = 0
    cut_short = False
    """Whether the time ran out first, so that more of it may find better sites."""


@dataclass(eq=False)
class _Entrant:
    site: Ids
    best: FoundPlan | None = None
    bound: float = 0.0
    is_tried: bool = False
    length: float = math.inf
    """Of the trip there and back under its best plan."""
    route: frozenset[int] = frozenset()
    """The streets of that trip."""
    spot: tuple[float, ...] = ()
    """How far it is from each end."""

    @property
    def rank(self) -> tuple[float, float]:
        return math.inf if self.best is None else self.best.cost, self.length

    @property
    def threshold(self) -> float:
        return math.inf if self.best is None else self.best.threshold

    def without_plan(self, named: Ids) -> Plan:
        """What is known of it, when there is no time to look for a cause."""
        if self.bound == math.inf:
            return Plan(Status.INFEASIBLE, METHOD, checkpoints=named[self.site])
        return Plan(Status.UNKNOWN, METHOD, lower_bound=self.bound, checkpoints=named[self.site])


def rank_sites(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    sites: Sequence[ArrayLike] = (),
    *,
    top: int | None = None,
    margin: float | None = None,
    protected: ArrayLike = (),
    allow_stranding: bool = False,
    allow_unsafe_sites: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> Ranking:
    """The plans of the best sites: cheapest first, and of equals the one with the shorter trip.

    Each plan's status and bound are about its own site. Given sites that have no plan come last.

    Args:
        graph: the road network.
        sources: the origin's vertices.
        targets: the destination's vertices.
        sites: those to compare, each an edge of each carriageway. By default some are chosen.
        top: the most plans to return.
        margin: leaves out sites that are nearer to either end than this share of the trip.
        protected: edges whose streets may not be closed.
        allow_stranding: whether junctions may be cut off.
        allow_unsafe_sites: lets chosen sites be in a tunnel, or on a motorway, slip road or
            roundabout.
        time_limit: seconds to search, for all the sites together.
        seed: seeds the search.
        budget: cancels the ranking.
    """
    top, margin = DEFAULT_TOP if top is None else top, checked_margin(margin)
    if top < 1:
        raise InvalidInput("top", f"top is {top}, but must be 1 or more")
    check_time_limit(time_limit)
    barred = checked_ids("protected_edges", protected, graph.num_edges, "edges")
    budget = budget or Budget()
    clock = Clock(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    with clock.running():
        trip = checked_trip(graph, sources, targets)
        named = np.full(len(trip.streets.cost), NONE, np.int32)
        given = checked_sites(trip, "sites", sites, named)
        survey = SiteSurvey(trip, margin, allow_unsafe_sites, budget)
        meter = ImpactMeter(trip, budget)
        is_protected = trip.whole_streets(barred)
        anywhere = [np.arange(len(named), dtype=np.int32)]
        problem = PlanProblem(trip, [given or anywhere], is_protected, allow_stranding)
        bare = problem.without_sites()
        if given:
            distinct = {frozenset(site.tolist()): site for site in given}.values()
            chosen = [site for site in distinct if survey.is_clear[site].all()]
        else:
            chosen, named = survey.sites(bare, meter) if bare else [], trip.streets.barrier
        race = _Race(problem, bare, survey, meter, top, bool(given))
        with search_time(clock, budget, graph, min(top, len(chosen))) as time:
            entrants = [_Entrant(site) for site in chosen]
            race.run(entrants, seed, time)
            plans = [
                problem.plan_of(Standing(entrant.best, entrant.bound), named, meter)
                for entrant in race.leaders
                if entrant.best is not None
            ]
            failed = [entrant for entrant in entrants if given and entrant.best is None]
            for entrant in failed[: top - len(plans)]:
                if time.limited.stopped:
                    plans.append(entrant.without_plan(named))
                    continue
                alone = replace(problem, choices=[[entrant.site]])
                found = Planner(alone, named, seed, time, Requests()).solve()
                plans.append(replace(found, checkpoints=named[entrant.site], with_stranding=None))
    ranking = Ranking(sorted(plans, key=lambda plan: math.inf if plan.cost is None else plan.cost))
    ranking.num_sites, ranking.num_tried = len(entrants), sum(each.is_tried for each in entrants)
    ranking.cut_short = any(map(race.is_open, entrants))
    return ranking


class _Race:
    def __init__(
        self,
        problem: PlanProblem,
        bare: PlanInstance | None,
        survey: SiteSurvey,
        meter: ImpactMeter,
        top: int,
        are_given: bool,
    ) -> None:
        self._trip, self._bare, self._survey, self._meter = problem.trip, bare, survey, meter
        self._top, self._are_given = top, are_given
        self._placed: list[_Entrant] = []
        self.leaders: list[_Entrant] = []

    def run(self, entrants: list[_Entrant], seed: int, time: SearchTime) -> None:
        clock, limited, budget = time.clock, time.limited, time.budget
        rounds, racing = 1, entrants
        while racing and not (rounds > 1 and time.is_up):
            for place, entrant in enumerate(racing):
                is_owed = rounds == 1 and place < self._top
                is_late = rounds == 1 and clock.elapsed() > _FIRST_PASS_SHARE * clock.seconds
                is_over = time.is_up or (is_late and self.leaders and not self._are_given)
                if limited.stopped or (is_over and not is_owed):
                    racing = racing[:place]
                    break
                # Until some site has a plan, a few get longer, so that an answer comes early.
                is_urgent = rounds == 1 and not self.leaders and place % _SITES_PER_EFFORT == 0
                effort = _EARLY_ROUNDS + place // _SITES_PER_EFFORT if is_urgent else rounds
                self._search(entrant, effort, seed, limited, until_a_plan=is_urgent)
                budget.report("ranking sites", min(clock.elapsed() / max(clock.seconds, 1e-9), 1.0))
            budget.check()
            racing = list(filter(self.is_open, racing))
            racing.sort(key=lambda each: each.rank)
            rounds = 2 * rounds + 1

    def is_open(self, entrant: _Entrant) -> bool:
        """Whether a plan for this site may yet be found that would change the ranking."""
        return entrant.bound < min(entrant.threshold, self._ceiling(entrant))

    def _ceiling(self, entrant: _Entrant) -> float:
        """The cost from which a plan for this site would not be among the best."""
        if len(self.leaders) < self._top or entrant in self.leaders:
            return math.inf
        last = self.leaders[-1]
        # Chosen sites come most direct first, so a later one would rarely win a tie.
        return last.rank[0] * (1 + 1e-9) + 1e-300 if self._are_given else last.threshold

    def _search(
        self, entrant: _Entrant, rounds: int, seed: int, budget: Budget, until_a_plan: bool
    ) -> None:
        ceiling, entrant.is_tried = self._ceiling(entrant), True
        if entrant.bound >= ceiling:
            return
        instance = self._bare and with_sites(self._trip, self._bare, [[entrant.site]])
        if instance is None:
            entrant.bound = math.inf
            return
        search = PlanSearch(instance, seed + rounds)
        search.best, search.bound = entrant.best, entrant.bound
        while search.rounds < rounds and not (
            search.finished or search.bound >= ceiling or budget.stopped
        ):
            search.advance(budget.flag, ceiling)
            if until_a_plan and search.best is not None:
                break
        entrant.bound = search.standing.bound
        if search.best is not None and search.best is not entrant.best:
            self._place(entrant, search.best)

    def _place(self, entrant: _Entrant, best: FoundPlan) -> None:
        trip = self._trip
        if entrant.best is None:
            self._placed.append(entrant)
        trees = self._meter.trees(trip.streets.marked(trip.streets.barrier[best.barriers]))
        there, back = (trees[end].route(trip.parts[end ^ 1]) for end in (0, 1))
        entrant.best, entrant.length = best, (there.cost or 0.0) + (back.cost or 0.0)
        entrant.route = frozenset(trip.streets.of_edge[np.r_[there.edges, back.edges]].tolist())
        entrant.spot = tuple(self._survey.distance[:, entrant.site].mean(axis=1).tolist())
        self._placed.sort(key=lambda each: each.rank)
        self.leaders = []
        for each in self._placed:
            if len(self.leaders) == self._top:
                break
            if self._are_given or not any(self._repeats(each, better) for better in self.leaders):
                self.leaders.append(each)

    def _repeats(self, entrant: _Entrant, better: _Entrant) -> bool:
        apart = max(abs(one - other) for one, other in zip(entrant.spot, better.spot, strict=True))
        is_near = apart <= _SAME_SPOT * self._survey.length
        return is_near and not better.route.isdisjoint(entrant.site.tolist())
