"""User equilibrium: flows under which no trip has a cheaper route than the one that it takes.

Each round loads the known routes, finds each pair's cheapest route at the resulting costs, and
shifts trips among each pair's routes. The cheapest routes also give the *relative gap*: 1 less the
cost of all trips on their cheapest routes, over the sum of flow times cost. Anyone can compute it
from the flows, so it is the answer's certificate.

Wardrop, "Some Theoretical Aspects of Road Traffic Research" (1952).
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock
from oddpath_solver.traffic.delay import loaded
from oddpath_solver.traffic.hierarchy import Hierarchy
from oddpath_solver.traffic.problem import Problem
from oddpath_solver.traffic.routes import Reserve, Routes, link_flows, no_routes, offer_routes
from oddpath_solver.traffic.shifting import shift_flows

DEFAULT_GAP = 1e-8
"""At the customary 1e-4, single links are off by as many vehicles as a closure moves."""

_REDUCTION = 0.05
"""Each round shifts trips until this share of its gap is left among the known routes."""
_TIGHTER = 0.2
_ROUNDING = 1e-14
"""A gap below this is lost in the rounding of the sums that it comes from."""
_PATIENCE = 20
"""Rounds without a tenth off the least gap so far, after which the search gives up."""


class Stop(NamedTuple):
    """The search ends with the first round that meets any of these."""

    gap: float = DEFAULT_GAP
    seconds: float = math.inf
    rounds: float = math.inf

    def is_met_by(self, gap: float) -> bool:
        return gap <= max(self.gap, _ROUNDING)


class Equilibrium(NamedTuple):
    routes: Routes
    flows: Reals
    """For each link."""
    times: Reals
    least: Reals
    """For each pair, the cost of its cheapest route. Infinite if it has none."""
    gap: float
    rounds: int


def equilibrate(
    hierarchy: Hierarchy,
    problem: Problem,
    stop: Stop,
    start: Routes | None,
    reserve: Reserve,
    budget: Budget,
) -> Equilibrium:
    """From the routes `start`, which may be closed, or else from an empty network.

    The pairs must be sorted by source.
    """
    demand, curves, charges, _ = problem
    fixed, clock = curves.base + charges, Clock(stop.seconds)
    known = no_routes(len(demand.trips)) if start is None else start
    gaps: list[float] = []
    with clock.running():
        loads = loaded(curves, link_flows(known, len(fixed)))
        while True:
            costs = fixed + loads.delay
            routes, least = offer_routes(hierarchy, demand, known, costs, reserve, budget)
            routed, used = least < np.inf, loads.flow > 0
            paid = float((loads.flow[used] * costs[used]).sum())
            is_valid = paid < np.inf and np.array_equal(routed, np.diff(known.first_route) > 0)
            if is_valid:
                excess = max(paid - float((demand.trips[routed] * least[routed]).sum()), 0.0)
                gaps.append(excess / paid if paid else 0.0)
                if _is_over(gaps, stop) or not clock.remaining():
                    times = curves.base + loads.delay
                    return Equilibrium(routes, loads.flow, times, least, gaps[-1], len(gaps))
                if start is None:  # scenarios run side by side, and are counted instead
                    budget.report("assigning trips", _share_done(min(gaps), stop))
                enough = _thoroughness(gaps) * max(excess, 5 * stop.gap * paid)
                shift_flows(routes, curves, loads, fixed, enough, budget)
            known = routes
            loads = loaded(curves, link_flows(known, len(fixed)))


def _thoroughness(gaps: list[float]) -> float:
    """Shifting sees each pair only at its turn, and can undercount what is left. So it goes
    further for each round in a row that has not halved the gap."""
    slow = 0
    while slow + 1 < len(gaps) and gaps[-1 - slow] > gaps[-2 - slow] / 2:
        slow += 1
    return _REDUCTION * _TIGHTER ** min(slow, 4)


def _is_over(gaps: list[float], stop: Stop) -> bool:
    earlier, recent = gaps[:-_PATIENCE], gaps[-_PATIENCE:]
    is_stuck = bool(earlier) and min(recent) > 0.9 * min(earlier)
    return stop.is_met_by(gaps[-1]) or len(gaps) >= stop.rounds or is_stuck


def _share_done(gap: float, stop: Stop) -> float:
    """The gap falls by about the same factor in each round."""
    return math.log(min(gap, 1.0)) / math.log(max(stop.gap, _ROUNDING))
