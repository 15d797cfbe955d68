"""Plans with no more than a given number of barriers."""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.search.runs import FoundPlan
from oddpath_solver.planning.search.timing import SearchTime


class OverBudget(NamedTuple):
    """No plan was found within the budget."""

    fewest: FoundPlan
    """The one with the fewest barriers that was."""
    at_least: int
    """Every plan is proven to have so many."""


def limited_to(instance: PlanInstance, most: int) -> PlanInstance:
    return instance.with_limit(np.unique(instance.network.way >> 1), most)


def within_budget(
    main: PlanSearch, most: int, seed: int, time: SearchTime
) -> PlanSearch | OverBudget:
    """For a search whose plan has too many barriers: one whose plan has not, if there is any."""
    instance, cheapest = main.instance, main.best
    assert cheapest is not None
    if unit := instance.network.uniform_cost:
        return OverBudget(cheapest, _whole(main.standing.bound / unit))
    counting = PlanSearch(
        instance.with_costs(np.where(instance.network.cost < np.inf, 1, np.inf)), seed
    )
    counting.adopt(cheapest)
    while counting.threshold > most and time.advance(counting):
        pass
    fewest, bound = counting.standing
    assert fewest is not None
    if len(fewest.barriers) > most:
        return OverBudget(fewest.costed(instance), _whole(bound))
    search = PlanSearch(limited_to(instance, most), seed)
    search.adopt(fewest)
    search.bound = main.standing.bound
    while time.advance(search):
        pass
    return search


def _whole(bound: float) -> int:
    return math.ceil(bound * (1 - 1e-9))
