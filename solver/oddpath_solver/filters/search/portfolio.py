"""One block's search: a scheme at once, then the proof, and then shorter trips."""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.filters.blocks import Block, Measures, cost_of
from oddpath_solver.filters.search.branching import Incumbent, branch_and_cut
from oddpath_solver.filters.search.expansion import Expansion
from oddpath_solver.filters.search.instance import build_instance
from oddpath_solver.filters.search.repair import first_scheme
from oddpath_solver.filters.search.residents import shorten_trips
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock


class Found(NamedTuple):
    status: Status
    measures: Measures | None = None
    lower_bound: float | None = None


def search_block(block: Block, clock: Clock, budget: Budget) -> Found:
    """A first scheme is made even if the time is up."""
    if len(block.sides) < 2:
        return Found(Status.OPTIMAL, block.untouched, 0.0)
    if not len(block.junctions):
        only = Measures(np.ones(1, np.bool_), block.untouched.two_way)
        cost = cost_of(block, only)
        return Found(Status.OPTIMAL, only, cost) if cost < math.inf else Found(Status.INFEASIBLE)
    instance = build_instance(block)
    if np.isinf(instance.entrance_costs(block.cost)).all(axis=1).any():
        return Found(Status.INFEASIBLE)
    incumbent, expansion = Incumbent(instance), Expansion(instance, budget)
    incumbent.offer(first_scheme(instance, expansion))
    with clock.enforced(budget) as timed:
        bound = branch_and_cut(instance, incumbent, expansion.bound(), timed)
        shorten_trips(instance, expansion, incumbent, timed)
    if incumbent.scheme is None:
        if bound == math.inf:
            return Found(Status.INFEASIBLE)
        return Found(Status.UNKNOWN, None, incumbent.rounded(bound))
    if bound >= incumbent.cutoff:
        return Found(Status.OPTIMAL, incumbent.scheme.measures, incumbent.scheme.cost)
    return Found(Status.FEASIBLE, incumbent.scheme.measures, incumbent.rounded(bound))
