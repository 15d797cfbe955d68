"""The form that every lower bound on the large blocks has, so that the best can serve each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.covering.core import Core, LargeBlocks
from oddpath_solver.covering.ends import Prices
from oddpath_solver.covering.rounding import ROUNDING
from oddpath_solver.covering.terms import Terms
from oddpath_solver.runtime.jit import kernel, step


class Bound(NamedTuple):
    """A walk that covers a part from `a` to `b` costs at least its base and their penalties."""

    base: Reals
    penalties: Reals
    closed: Reals
    """For each part, the bound on a closed walk."""


def cheapest_ends(core: Core, terms: Terms, penalties: Reals) -> tuple[Ids, Reals]:
    """Two rows with the ends in each part whose tolls and penalties are least, and their sums."""
    num_parts = len(terms.is_open)
    ends, sums = np.empty((2, num_parts), np.int32), np.full(num_parts, np.inf)
    _find_ends(core.first_vertex, terms, penalties, ends, sums)
    return ends, sums


def on_terms(core: Core, terms: Terms, bound: Bound) -> Reals:
    """The bound for each part, tolls included."""
    sums = cheapest_ends(core, terms, bound.penalties)[1]
    return np.where(terms.is_open, bound.base + sums, bound.closed)


def either(core: Core, first_wins: NDArray[np.bool_], one: Bound, other: Bound) -> Bound:
    return Bound(
        np.where(first_wins, one.base, other.base),
        np.where(first_wins[core.part_of], one.penalties, other.penalties),
        np.where(first_wins, one.closed, other.closed),
    )


def rounded_up(bound: Bound) -> Bound:
    """For whole weights."""
    return bound._replace(closed=np.ceil(bound.closed * (1 - ROUNDING)))


def set_prices(prices: Prices, large: LargeBlocks, bound: Bound) -> None:
    """At these prices, the best ends give a bound for the whole graph."""
    prices.closed[large.blocks] = bound.closed
    shared = (bound.closed - bound.base) / 2
    prices.set_savings(large.blocks, shared[large.core.part_of] - bound.penalties)


@kernel
def _find_ends(first_vertex: Ids, terms: Terms, penalties: Reals, ends: Ids, sums: Reals) -> None:
    for part in range(len(sums)):
        low, high = first_vertex[part], first_vertex[part + 1]
        # An open walk's ends differ. Both may want one vertex, so each chooses first in turn.
        for side in range(2):
            price, one = _cheapest(terms.tolls, side, penalties, low, high, NONE)
            taken = one if terms.is_open[part] else NONE
            other_price, other = _cheapest(terms.tolls, 1 - side, penalties, low, high, taken)
            if price + other_price < sums[part]:
                sums[part], ends[side, part], ends[1 - side, part] = price + other_price, one, other


@step
def _cheapest(
    tolls: Reals, side: int, penalties: Reals, low: int, high: int, taken: int
) -> tuple[float, int]:
    least, end = np.inf, NONE
    for vertex in range(low, high):
        price = tolls[side, vertex] + penalties[vertex]
        if price < least and vertex != taken:
            least, end = price, vertex
    return least, end
