"""Moving trips from each pair's dearer routes to its cheapest, by Newton steps.

The links are updated after each shift, so the next pair sees its effect. Only pairs with several
routes take part, and only with the links on which their routes differ.

Jayakrishnan, Tsai, Prashker and Rajadhyaksha, "A Faster Path-Based Algorithm for Traffic
Assignment" (1994).
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Longs, Reals, as_index
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped
from oddpath_solver.traffic.delay import Curves, Loads, loaded, set_flow
from oddpath_solver.traffic.routes import Routes, no_routes, route_sums

_MOST_PASSES = 100
"""In one round. After so many, new routes gain more than further shifting among the old."""
_PLAIN_PASSES = 2
"""Before the first leap. Their moves are not yet a drift, and most rounds need no more."""
_LEAP = 2.0
"""A leap is this many times the last pass's change. A longer one is more often undone."""
_FOCUSED_SWEEPS = 10
"""Of the pairs with most excess, for each sweep of all. They are few, so these cost little."""
_FOCUS = 0.5
"""Those pairs have more than this share of the mean excess."""
_MOST_STEPS = 40
"""Of one shift. One step nearly always does, and bisection ends the rest within these."""


class _Choices(NamedTuple):
    """The routes of the pairs that have several, without the links that all of a pair's share."""

    routes: Routes
    fixed: Reals
    """For each route, the part of its cost that does not depend on flows."""


class _Difference(NamedTuple):
    """What moving one trip from one route to another does to the links."""

    links: Ids
    change: Reals
    tally: Ids
    """For each link of the network: 0, except while a difference is worked out."""


def shift_flows(
    routes: Routes, curves: Curves, loads: Loads, fixed: Reals, enough: float, budget: Budget
) -> None:
    """Change `routes.flow` and `loads`, until the trips pay at most `enough` over their cheapest.

    `fixed` is each link's cost when it is empty.
    """
    sizes = np.diff(routes.first_route)
    chosen = np.flatnonzero(np.repeat(sizes > 1, sizes))
    lengths = np.diff(routes.first_link)[chosen]
    reduced = Routes(
        np.r_[0, np.cumsum(sizes[sizes > 1])],
        np.zeros(len(chosen) + 1, np.int64),
        np.empty(lengths.sum(), np.int32),
        routes.flow[chosen],
    )
    choices, tally = _Choices(reduced, np.zeros(len(chosen))), np.zeros(len(fixed), np.int32)
    _reduce(routes, chosen, curves, fixed, choices, tally)
    longest = 2 * int(lengths.max(initial=0))
    difference = _Difference(np.empty(longest, np.int32), np.empty(longest), tally)
    if len(chosen):
        _settle(choices, curves, loads, difference, enough, budget)
    routes.flow[chosen] = reduced.flow


def _settle(
    choices: _Choices,
    curves: Curves,
    loads: Loads,
    difference: _Difference,
    enough: float,
    budget: Budget,
) -> None:
    """Sweep all pairs, then those with most excess several times, and repeat.

    Pairs that share a steep link can only trade places on it, a little in each sweep. So each pass
    starts with a leap in the direction of the last, and is undone if that made things worse.
    """
    flow = choices.routes.flow
    pairs = focus = np.arange(len(choices.routes.first_route) - 1, dtype=np.int32)
    excess, leap = np.empty(len(pairs)), None
    for done in range(_MOST_PASSES):
        start = flow.copy()
        if leap is not None:
            leads = _leads(choices, loads)
            _set_routes(choices.routes, curves, loads, _within_bounds(choices.routes, leap))
            _sweep(choices, focus, curves, loads, difference, excess, _FOCUSED_SWEEPS, budget.flag)
        total = _sweep(choices, pairs, curves, loads, difference, excess, 1, budget.flag)
        budget.check()
        if total <= enough:
            return
        focus = pairs[excess > _FOCUS * total / len(pairs)]
        _sweep(choices, focus, curves, loads, difference, excess, _FOCUSED_SWEEPS, budget.flag)
        # The trapezium rule gives the objective's change, where its own digits would not.
        if leap is not None and ((flow - start) * (leads + _leads(choices, loads))).sum() > 0:
            _set_routes(choices.routes, curves, loads, start)
            leap = None
        elif done >= _PLAIN_PASSES:
            leap = _LEAP * (flow - start)


def _leads(choices: _Choices, loads: Loads) -> Reals:
    """What each route costs more than its pair's cheapest."""
    first_route = choices.routes.first_route
    costs = choices.fixed + route_sums(choices.routes, loads.delay)
    return costs - np.repeat(np.minimum.reduceat(costs, first_route[:-1]), np.diff(first_route))


def _within_bounds(routes: Routes, change: Reals) -> Reals:
    """The flows after as much of each pair's `change` as leaves none negative."""
    starts, sizes = routes.first_route[:-1], np.diff(routes.first_route)
    shares = np.divide(routes.flow, -change, out=np.ones(len(change)), where=-change > routes.flow)
    flows = np.maximum(
        routes.flow + change * np.repeat(np.minimum.reduceat(shares, starts), sizes), 0
    )
    # Leap after leap would magnify the rounding in a pair's total.
    scale = np.add.reduceat(routes.flow, starts) / np.maximum(
        np.add.reduceat(flows, starts), 5e-324
    )
    return flows * np.repeat(scale, sizes)


@kernel
def _set_routes(routes: Routes, curves: Curves, loads: Loads, flows: Reals) -> None:
    for route in range(len(flows)):
        change = flows[route] - routes.flow[route]
        if change != 0:
            for link in routes.links[routes.first_link[route] : routes.first_link[route + 1]]:
                set_flow(curves, loads, link, loads.flow[link] + change)
            routes.flow[route] = flows[route]


@kernel
def _reduce(
    routes: Routes, chosen: Longs, curves: Curves, fixed: Reals, choices: _Choices, tally: Ids
) -> None:
    first_link, links, reduced = routes.first_link, routes.links, choices.routes
    place = 0
    for pair in range(len(reduced.first_route) - 1):
        first, end = reduced.first_route[pair], reduced.first_route[pair + 1]
        # A link's tally ends at the number of routes only if each of them takes it once. A turn
        # ban can make a route take one twice.
        for route in range(first, end):
            for link in links[first_link[chosen[route]] : first_link[chosen[route] + 1]]:
                at = as_index(link)
                tally[at] = tally[at] + 1 if tally[at] == route - first else -1
        for route in range(first, end):
            for link in links[first_link[chosen[route]] : first_link[chosen[route] + 1]]:
                if tally[as_index(link)] != end - first:
                    choices.fixed[route] += fixed[as_index(link)]
                    reduced.links[place] = link
                    place += curves.rise[as_index(link)] > 0
            reduced.first_link[route + 1] = place
        for link in links[first_link[chosen[first]] : first_link[chosen[end - 1] + 1]]:
            tally[as_index(link)] = 0


@kernel
def _sweep(
    choices: _Choices,
    pairs: Ids,
    curves: Curves,
    loads: Loads,
    difference: _Difference,
    excess: Reals,
    sweeps: int,
    flag: Flags,
) -> float:
    """Visit each of `pairs`, `sweeps` times. Return the sum of the last visits' `excess`.

    That is what the pair's trips paid over its cheapest route, before they were shifted.
    """
    first_route, flow = choices.routes.first_route, choices.routes.flow
    total = 0.0
    for _ in range(sweeps):
        total = 0.0
        for pair in pairs:
            if stopped(flag):
                return total
            first, end = first_route[pair], first_route[pair + 1]
            best, least, trips, paid = first, np.inf, 0.0, 0.0
            for route in range(first, end):
                cost = _cost(choices, loads, route)
                trips, paid = trips + flow[route], paid + flow[route] * cost
                if cost < least:
                    best, least = route, cost
            excess[pair] = paid - trips * least
            total += excess[pair]
            for route in range(first, end):
                if route != best and flow[route] > 0:
                    size = _differ(choices.routes, route, best, difference)
                    fixed = choices.fixed[route] - choices.fixed[best]
                    moved = _shift(curves, loads, difference, size, fixed, flow[route])
                    flow[route] -= moved
                    flow[best] += moved
    return total


@step
def _cost(choices: _Choices, loads: Loads, route: int) -> float:
    routes, cost = choices.routes, choices.fixed[route]
    for place in range(routes.first_link[route], routes.first_link[route + 1]):
        cost += loads.delay[as_index(routes.links[np.uint64(place)])]
    return float(cost)


@step
def _differ(routes: Routes, dear: int, cheap: int, difference: _Difference) -> int:
    """Fill `difference` for a move from `dear` to `cheap`, and return its number of links."""
    tally, size = difference.tally, 0
    for route, sign in ((dear, -1), (cheap, 1)):
        for place in range(routes.first_link[route], routes.first_link[route + 1]):
            tally[as_index(routes.links[np.uint64(place)])] += sign
    for route in (dear, cheap):
        for place in range(routes.first_link[route], routes.first_link[route + 1]):
            link = as_index(routes.links[np.uint64(place)])
            difference.links[as_index(size)], difference.change[as_index(size)] = link, tally[link]
            size += tally[link] != 0
            tally[link] = 0
    return size


@step
def _shift(
    curves: Curves, loads: Loads, difference: _Difference, size: int, fixed: float, most: float
) -> float:
    """Move up to `most` trips, until the dearer route's lead has halved. Return how many."""
    links, change, _ = difference
    lead, slope = fixed, 0.0
    for at in range(size):
        lead -= change[at] * loads.delay[as_index(links[at])]
        slope += change[at] * change[at] * loads.slope[as_index(links[at])]
    if lead <= 0:
        return 0.0
    moved, low, high, enough = 0.0, 0.0, np.inf, lead / 2 + 1e-15 * abs(fixed)
    for _ in range(_MOST_STEPS):
        goal = min(moved + lead / slope, most)
        # Newton's step can overshoot by far where a link is nearly empty, and so nearly flat.
        if not low < goal < high:
            if high == np.inf:
                break
            goal = (low + high) / 2
        lead, slope = fixed, 0.0
        for at in range(size):
            link = as_index(links[at])
            set_flow(curves, loads, link, loads.flow[link] + change[at] * (goal - moved))
            lead -= change[at] * loads.delay[link]
            slope += change[at] * change[at] * loads.slope[link]
        moved = goal
        if abs(lead) <= enough:
            break
        low, high = (moved, high) if lead > 0 else (low, moved)
    return moved


def warm_up() -> None:
    """No small instance is slow enough to need a leap."""
    curves = Curves(*np.ones((4, 1)))
    _set_routes(no_routes(0), curves, loaded(curves, np.ones(1)), np.empty(0))
