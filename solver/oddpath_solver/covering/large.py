"""Large blocks: a good walk within the time limit, and a lower bound.

On the terms of an itinerary (`terms`), each is bounded (`tree_bound`, `parity_bound`), given a
first walk (`christofides`), and improved (`improve`). An answer needs only one round of the bound
and the first walk. The time of that round tells what else there is time for.

If the search converges early, the ends for which the bound is least make the next itinerary.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags
from oddpath_solver.covering.bounds.block_bound import (
    Bound,
    either,
    on_terms,
    rounded_up,
    set_prices,
)
from oddpath_solver.covering.bounds.parity_bound import parity_bound
from oddpath_solver.covering.bounds.tree_bound import relax
from oddpath_solver.covering.core import Core, LargeBlocks
from oddpath_solver.covering.ends import Choice, Prices, choose_ends
from oddpath_solver.covering.heuristics.christofides import hurried_parities
from oddpath_solver.covering.heuristics.improve import improved_parities
from oddpath_solver.covering.rounding import has_whole_weights
from oddpath_solver.covering.spanning import connected_uses
from oddpath_solver.covering.terms import Itinerary, Terms, guess_ends, make_itinerary
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_MOST_ITINERARIES = 4
"""The most choices of ends that are tried, time allowing. Each costs a whole search."""
_ROUNDS_TO_SEARCH = 7
"""With less time than this many rounds take, a search would hardly begin."""
_ROUNDS_AFTER_SEARCH = 1.5
"""The time kept back, in rounds of the bound, to turn the tour into a walk."""
_LEAST_IN_CHAINS = 0.4
"""With a smaller share of vertices of degree two, the parity bound is not worth its time."""


class _Attempt(NamedTuple):
    uses: Flags
    """For each edge of the core."""
    ends: tuple[int, int]
    at_best: Choice
    """A lower bound for the whole graph, and the ends that come closest to it."""


def cover_large(
    graph: Graph,
    large: LargeBlocks,
    prices: Prices,
    start: int | None,
    end: int | None,
    uses: Flags,
    seed: int,
    clock: Clock,
    budget: Budget,
) -> Choice:
    """Set the uses of the large blocks' edges. `prices` must hold those of the small blocks.

    Returns the ends of the whole walk, and as the cost a lower bound on that of any other.
    """
    attempts: list[_Attempt] = []
    itineraries: list[Itinerary] = []
    began, is_free = clock.elapsed(), (start is None, end is None)
    rough_ends = guess_ends(graph, large, prices, start, end)
    for _ in range(_MOST_ITINERARIES if any(is_free) else 1):
        itinerary = make_itinerary(graph, large, prices, rough_ends, is_free)
        if any(np.array_equal(itinerary.terms.tolls, tried.terms.tolls) for tried in itineraries):
            break
        itineraries.append(itinerary)
        attempts.append(_attempt(graph, large, prices, start, end, itinerary, seed, clock, budget))
        rough_ends = attempts[-1].at_best[:2]
        if budget.stopped or clock.remaining() <= (clock.elapsed() - began) / len(itineraries):
            break
    best = attempts[0]
    if len(attempts) > 1:
        best = min(attempts, key=lambda attempt: _cost(graph, large, prices, attempt))
    uses[large.edges] = best.uses
    return Choice(*best.ends, max(attempt.at_best.cost for attempt in attempts))


def _attempt(
    graph: Graph,
    large: LargeBlocks,
    prices: Prices,
    start: int | None,
    end: int | None,
    itinerary: Itinerary,
    seed: int,
    clock: Clock,
    budget: Budget,
) -> _Attempt:
    core, whole = large.core, has_whole_weights(graph)
    budget.report("bounding the large blocks")
    relaxed, pace = relax(large, itinerary.terms, clock, budget)
    bound = relaxed.bound
    if _share_in_chains(core.graph) >= _LEAST_IN_CHAINS:
        bound = _better(core, itinerary.terms, bound, parity_bound(core))
    if whole:
        bound = rounded_up(bound)
    set_prices(prices, large, bound)
    at_best = choose_ends(graph, prices, start, end)

    if clock.remaining() > _ROUNDS_TO_SEARCH * pace and not budget.stopped:
        budget.report("improving the walk")
        # Turning the tour back into edges takes longer the more the search has changed.
        reserve = min(0.03 * clock.remaining(), 20 * pace) + _ROUNDS_AFTER_SEARCH * pace
        with clock.enforced(budget, reserve) as share:
            goals = on_terms(core, itinerary.terms, bound)
            odd, ends = improved_parities(core, itinerary.terms, relaxed, goals, whole, seed, share)
    else:
        ends = relaxed.ends
        odd = hurried_parities(core.graph, relaxed.forest, ends, relaxed.bound.penalties)
    return _Attempt(connected_uses(core.graph, odd), itinerary.ends(large, ends), at_best)


def _cost(graph: Graph, large: LargeBlocks, prices: Prices, attempt: _Attempt) -> float:
    """Of the whole walk."""
    prices.closed[large.blocks] = large.core.sum_over_edges(large.core.graph.weights * attempt.uses)
    prices.set_savings(large.blocks, 0.0)
    return choose_ends(graph, prices, *attempt.ends).cost


def _share_in_chains(graph: Graph) -> float:
    degrees = sum(
        np.bincount(end, minlength=graph.num_vertices) for end in (graph.tails, graph.heads)
    )
    return float(np.mean(degrees == 2))


def _better(core: Core, terms: Terms, one: Bound, other: Bound) -> Bound:
    return either(core, on_terms(core, terms, one) >= on_terms(core, terms, other), one, other)
