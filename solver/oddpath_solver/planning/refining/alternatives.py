"""Plans that are nearly as cheap as the best, and really different from it and each other."""

import math

import numpy as np

from oddpath_solver.planning.refining.barrier_budget import limited_to
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.portfolio import PlanSearch, Standing
from oddpath_solver.planning.search.runs import FoundPlan
from oddpath_solver.planning.search.timing import SearchTime

EXTRA_BARRIERS = 2
"""The most that an alternative has beyond the best plan's."""

LEFT_OPEN = 1 / 3
"""An alternative leaves open at least this share of the barriers of each plan before it."""


def find_alternatives(
    instance: PlanInstance, main: Standing, count: int, most: float, seed: int, time: SearchTime
) -> list[FoundPlan]:
    """Up to `count` plans with at most `most` barriers, each the cheapest that was found."""
    last, found = main.best, list[FoundPlan]()
    assert last is not None
    most = int(min(most, len(last.barriers) + EXTRA_BARRIERS))
    ceiling = instance.network.uniform_cost * (most + 0.5) or math.inf
    if ceiling == math.inf:
        instance = limited_to(instance, most)
    bound = main.bound
    while len(found) < count and len(last.barriers):
        shared = len(last.barriers) - math.ceil(LEFT_OPEN * len(last.barriers) - 1e-9)
        instance = instance.with_limit(instance.own(last.barriers), shared)
        search, turn = PlanSearch(instance, seed), time.part(1 / (count - len(found)))
        search.bound = bound
        # The time of later turns is of no use until this one has a plan.
        while (turn if search.best else time).advance(search, ceiling):
            pass
        if search.best is None:
            break
        last, bound = search.best, search.standing.bound
        found.append(last)
    return [found[at] for at in np.argsort([each.cost for each in found], kind="stable")]
