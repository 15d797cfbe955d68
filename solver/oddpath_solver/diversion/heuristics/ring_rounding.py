"""Answers from the ring bound's prices: solve the instance in which only priced links may close.

The prices are a fractional cut, and mostly a blend of a few cheapest diversions. With the other
links contracted, so little is left that a short search finds one of those.
"""

import numpy as np

from oddpath_solver.arrays import Reals
from oddpath_solver.diversion.exact.side_branching import SideBranching
from oddpath_solver.diversion.heuristics.local_search import RouteLocalSearch
from oddpath_solver.diversion.heuristics.via_path import first_answer
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance, Solution
from oddpath_solver.diversion.restriction import restricted
from oddpath_solver.runtime.budget import Budget

METHOD = "ring rounding"

_LEAST_PRICES = (0.003, 0.1)
"""The least price of a link that may close is drawn from this range. A higher one leaves a smaller
instance, which is likelier to miss the optimum."""
_MOVES, _CUTS = 10, 100
"""Of local search and of side branching. Together they take about a tenth of a cooling's time."""


def round_prices(
    instance: Instance,
    prices: Reals,
    best: Solution | None,
    rng: np.random.Generator,
    budget: Budget,
) -> Solution | None:
    """An answer that closes only links with a price, and those that `best` closes."""
    least = np.exp(rng.uniform(*np.log(_LEAST_PRICES)))
    restriction = restricted(instance, prices >= least, best)
    if restriction is None or not (part := restriction.part).ways:
        return None
    incumbent = Incumbent(part.cost)
    search = RouteLocalSearch(part, incumbent, rng)
    # The first answer of the part owes nothing to `best`, so it can lie far from it.
    incumbent.offer(first_answer(part, budget), METHOD)
    search.advance(_MOVES, budget)
    search.consider(restriction.restrict(best, budget), METHOD, budget)
    SideBranching(part, incumbent).advance(_CUTS, budget)
    return restriction.extend(incumbent.best, budget)
