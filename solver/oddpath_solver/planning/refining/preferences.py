"""Of equally cheap plans: safe barriers first, then gates on good roads, then short detours.

A further search has tiny prices on what is not wanted. It may take about as long as the first did.
"""

import math
from contextlib import suppress
from functools import cached_property
from itertools import product

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import Cancelled
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.routes import RouteFinder
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.search.runs import FoundPlan
from oddpath_solver.planning.search.timing import SearchTime
from oddpath_solver.planning.siting.safety import road_ranks, unsafe_barriers
from oddpath_solver.planning.trip import Mask, Trip

_UNSAFE_BARRIER, _ROAD_CLASS, _DETOUR = 1e-4, 1e-7, 1e-9
"""As shares of the cheapest barrier. Each outweighs the next for a usual number of gates."""

_LEAST_WORK = 300_000
"""About 15 ms, which settles the ties in a small town."""


def has_ties_to_break(trip: Trip, search: PlanSearch) -> bool:
    best = search.best
    return best is not None and bool(best.gates or unsafe_barriers(trip)[best.barriers].any())


def preferred(problem: PlanProblem, main: PlanSearch, seed: int, time: SearchTime) -> FoundPlan:
    """The main search's plan, or a better one that costs no more."""
    trip, instance, best = problem.trip, main.instance, main.best
    assert best is not None
    if time.limited.stopped or not has_ties_to_break(trip, main):
        return best
    search = PlanSearch(_priced(trip, instance, main.unit), seed)
    search.adopt(best)
    search.bound, turn = main.standing.bound, time.part(0.5)
    while search.work < main.work + _LEAST_WORK and turn.advance(search):
        pass
    assert search.best is not None
    if (found := search.best.costed(instance)).threshold <= best.cost:
        best = found
    with suppress(Cancelled):
        return _GateMover(problem, instance, time).moved(best)
    return best


def _priced(trip: Trip, instance: PlanInstance, unit: float) -> PlanInstance:
    is_unsafe = unsafe_barriers(trip)[instance.streets]
    instance = instance.with_costs(instance.network.cost + unit * _UNSAFE_BARRIER * is_unsafe)
    sites, gates = instance.sites, instance.sites.gates
    price = np.zeros(len(sites.choice))
    ranks = road_ranks(trip, instance.streets[sites.street[sites.first_street[gates]]])
    price[gates] = unit * (_ROAD_CLASS * ranks + _DETOUR * sites.detour[gates])
    return instance._replace(sites=sites.with_prices(price))


class _GateMover:
    """Moves each gate along the plan's line to where the trips across the line are shortest."""

    def __init__(self, problem: PlanProblem, instance: PlanInstance, time: SearchTime) -> None:
        self._problem, self._trip, self._instance, self._time = (
            problem,
            problem.trip,
            instance,
            time,
        )

    def moved(self, plan: FoundPlan) -> FoundPlan:
        instance, sites = self._instance, self._instance.sites
        places = np.flatnonzero(plan.sites >= sites.first_site[-2]).tolist()
        if not places:
            return plan
        line = np.union1d(plan.barriers, plan.checkpoints)
        is_off = ~np.isin(instance.streets[sites.street], line)
        on_line = np.setdiff1d(sites.gates, sites.site[is_off]).tolist()
        finder, least = RouteFinder(self._trip, True, self._time.budget), None
        for place, site in product(places, on_line):
            if self._time.is_up:
                break
            if site in plan.sites:
                continue
            chosen = plan.sites.copy()
            chosen[place] = site
            other = FoundPlan.of(instance, plan.side, chosen)
            is_dearer = other.threshold > plan.cost or len(other.barriers) > len(plan.barriers)
            if is_dearer or self._demerits(other) > self._demerits(plan):
                continue
            least = least or self._score(finder, plan, line)
            if (score := self._score(finder, other, line)) < least and self._holds(other, line):
                plan, least = other, score
        return plan

    def _demerits(self, plan: FoundPlan) -> tuple[int, int]:
        ranks = road_ranks(self._trip, np.array([gate[0] for gate in plan.gates]))
        return int(self._is_unsafe[plan.barriers].sum()), int(ranks.sum())

    @cached_property
    def _is_unsafe(self) -> Mask:
        return unsafe_barriers(self._trip)

    def _score(self, finder: RouteFinder, plan: FoundPlan, line: Ids) -> tuple[float, ...]:
        """Its demerits, and the trips from each end to the junctions just beyond the line."""
        trip = self._trip
        closed = trip.streets.marked(trip.streets.barrier[plan.barriers])
        junctions = trip.streets.start.reshape(-1, 2)[line].ravel()
        side = plan.side[self._instance.demands.node[junctions]]
        lengths = np.concatenate(
            [
                finder.tree(trip.parts[end], closed).distances(junctions[side != end])
                for end in (0, 1)
            ]
        )
        is_lost = lengths == math.inf
        return *self._demerits(plan), int(is_lost.sum()), float(lengths[~is_lost].sum())

    def _holds(self, plan: FoundPlan, line: Ids) -> bool:
        trip = self._trip
        closed, on_line = (
            trip.streets.marked(trip.streets.barrier[s]) for s in (plan.barriers, line)
        )
        after, needs_route = trip.hops_with(closed), self._instance.demands.needs_route
        return (
            all(trip.has_route(after, end) for end in (0, 1) if needs_route[end])
            and not trip.dead_ways(trip.hops_with(on_line), plan.checkpoints).any()
            and (self._problem.allow_stranding or not len(trip.stranded(closed)))
        )
