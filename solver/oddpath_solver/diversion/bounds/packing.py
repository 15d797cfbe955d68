"""A fractional packing of rings, and the prices on links that go with it.

The linear program is: minimise the weight of a fractional cut `x`, such that each ring's prices add
up to its *worth*. Its dual gives each ring an *amount*, and loads each link with the amounts of its
rings. Any amounts at all give a lower bound: their worth, less what exceeds the links' weights.

A link's price is `prior * exp((load - weight) / temperature)`, and at most 1. Changing one ring's
amount so that its prices add up to its worth then has a closed form, as in iterative scaling.
With priors of 1 the prices are smooth, which suits the search for rings. Moving the priors to the
prices is the exponential method of multipliers, which converges to the best amounts.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Longs, Reals, as_index
from oddpath_solver.runtime.jit import kernel, step

_LEAST_EXPONENT = -24.0
"""Lower prices are rounded up to this power of e, which spares most calls of `exp`."""
_LEAST_PRICE = math.exp(_LEAST_EXPONENT)
_MOST_GROWTH = 1e4
"""The most that one step multiplies a price by, so that rounded-up prices cannot overflow."""
_LEAST_LOG_PRIOR = -20.0
"""A lower prior would let a link be overloaded for longer before its price shows it."""
_OVERRELAXATION, _SMALL_STEP = 1.5, 0.1
"""Steps that change a price by less than a tenth are made half as long again, as in successive
over-relaxation. That speeds up trades between rings that overlap. From 2 on it would diverge."""


class Packing(NamedTuple):
    """Ring `r` has `members[first[2r]:first[2r + 1]]` once, and the rest up to `first[2r + 2]`
    twice. A member is a link, or in a directed graph a dart."""

    worth: float
    weight: Reals
    load: Reals
    price: Reals
    log_prior: Reals
    first: Ids
    members: Ids
    amount: Reals
    is_separator: Flags
    """False for a mere path from one side to the other."""
    num_rings: Longs
    """One number, in an array so that kernels can change it."""


def new_packing(weight: Reals, worth: float, most_rings: int, most_members: int) -> Packing:
    return Packing(
        worth,
        weight,
        np.zeros(len(weight)),
        np.zeros(len(weight)),
        np.zeros(len(weight)),
        np.zeros(2 * most_rings + 1, np.int32),
        np.empty(most_members, np.int32),
        np.zeros(most_rings),
        np.zeros(most_rings, np.uint8),
        np.zeros(1, np.int64),
    )


@kernel
def reprice(packing: Packing, temperature: float, moves_priors: bool) -> float:
    """Compute the loads and prices afresh, and return the packing's lower bound."""
    load, count, total = packing.load, packing.num_rings[0], 0.0
    for link in range(len(load)):
        load[link] = 0.0
    for ring in range(count):
        if packing.amount[ring] > 0:
            total += packing.amount[ring]
            add_load(packing, ring, packing.amount[ring])
    excess, sharpness = 0.0, 1 / temperature
    for link in range(len(load)):
        over = load[link] - packing.weight[link]
        excess += max(over, 0.0)
        exponent = min(packing.log_prior[link] + over * sharpness, 0.0)
        if moves_priors:
            packing.log_prior[link] = max(exponent, _LEAST_LOG_PRIOR)
            exponent = min(packing.log_prior[link] + over * sharpness, 0.0)
        packing.price[link] = math.exp(exponent) if exponent > _LEAST_EXPONENT else _LEAST_PRICE
    # A load has a term for each ring, and a ring adds at most twice its amount to each link's.
    rounding = 2.0**-50 * (count + 1) * (len(load) + 1)
    return packing.worth * total - excess - rounding * (total + excess)


@kernel
def balance(packing: Packing, temperature: float, passes: int) -> None:
    """Give each ring in turn the amount that is best while the others stay as they are."""
    for turn in range(passes):
        for ring in range(packing.num_rings[0]):
            if turn == 0 or packing.amount[ring] > 0:
                adjust(packing, ring, temperature)


@step
def adjust(packing: Packing, ring: int, temperature: float) -> None:
    """Change a ring's amount and its links' prices, but not their loads."""
    price, members = packing.price, packing.members
    start, middle = as_index(packing.first[2 * ring]), as_index(packing.first[2 * ring + 1])
    stop = as_index(packing.first[2 * ring + 2])
    once = twice = 0.0
    for slot in range(start, middle):
        once += price[as_index(members[slot])]
    for slot in range(middle, stop):
        twice += price[as_index(members[slot])]
    # This solves once * factor + 2 * twice * factor**2 = worth.
    factor = 2 * packing.worth / (once + math.sqrt(once * once + 8 * twice * packing.worth))
    exponent = math.log(min(factor, _MOST_GROWTH))
    if abs(exponent) < _SMALL_STEP:
        exponent *= _OVERRELAXATION
    change = max(temperature * exponent, -packing.amount[ring])
    if change != 0:
        packing.amount[ring] += change
        factor = math.exp(change / temperature)
        for slot in range(start, middle):
            price[as_index(members[slot])] *= factor
        for slot in range(middle, stop):
            price[as_index(members[slot])] *= factor * factor


@step
def add_load(packing: Packing, ring: int, amount: float) -> None:
    first = packing.first
    for slot in range(as_index(first[2 * ring]), first[2 * ring + 1]):
        packing.load[as_index(packing.members[slot])] += amount
    for slot in range(as_index(first[2 * ring + 1]), first[2 * ring + 2]):
        packing.load[as_index(packing.members[slot])] += 2 * amount


@kernel
def drop_unused(packing: Packing, spared: int) -> None:
    """Forget the rings without an amount, except among the newest `spared`."""
    first, members, kept = packing.first, packing.members, 0
    start, count = 0, packing.num_rings[0]
    for ring in range(count):
        middle, stop = first[2 * ring + 1], first[2 * ring + 2]
        if packing.amount[ring] > 0 or ring >= count - spared:
            shift = start - first[2 * kept]
            for slot in range(start, stop):
                members[slot - shift] = members[slot]
            first[2 * kept + 1], first[2 * kept + 2] = middle - shift, stop - shift
            packing.amount[kept] = packing.amount[ring]
            packing.is_separator[kept] = packing.is_separator[ring]
            kept += 1
        start = stop
    packing.num_rings[0] = kept
