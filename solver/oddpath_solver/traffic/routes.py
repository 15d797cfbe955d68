"""The routes that each pair's trips take, and the step that offers each pair a cheaper one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals, as_index, no_ids
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped
from oddpath_solver.traffic.hierarchy import Hierarchy, Metric, customize
from oddpath_solver.traffic.problem import Demand
from oddpath_solver.traffic.search import Search, climb, cost_to, forget, new_search, trace

Reserve = Callable[[int], None]
"""Is told the bytes that one set of routes is about to take, and may refuse by raising."""

_CHEAPER = 1 - 1e-14
"""A route is new only if it costs less than this share of the best known. Sums of the same costs
in another order differ by less."""


class Routes(NamedTuple):
    """Pair `p` has the routes from `first_route[p]` up to the next pair's, and likewise links."""

    first_route: Longs
    first_link: Longs
    links: Ids
    flow: Reals

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self)


class Offer(NamedTuple):
    routes: Routes
    least: Reals
    """For each pair, the cost of its cheapest route. Infinite if it has none."""


def no_routes(num_pairs: int) -> Routes:
    return Routes(np.zeros(num_pairs + 1, np.int64), np.zeros(1, np.int64), no_ids(), np.empty(0))


def link_flows(routes: Routes, num_links: int) -> Reals:
    flows = np.zeros(num_links)
    _load(routes, flows)
    return flows


def route_sums(routes: Routes, values: Reals) -> Reals:
    """For each route, the sum of its links' values."""
    sums = np.empty(len(routes.flow))
    _sum_routes(routes, values, sums)
    return sums


def pair_means(routes: Routes, values: Reals) -> Reals:
    """For each pair, the mean of `route_sums` over its trips. Infinite if it has no route."""
    sizes = np.diff(routes.first_route)
    pair = np.repeat(np.arange(len(sizes)), sizes)
    trips = np.bincount(pair, routes.flow, len(sizes))[pair]
    # A pair without trips is measured by its newest route, which is its cheapest.
    shares = (np.diff(pair, append=-1) != 0).astype(np.float64)
    np.divide(routes.flow, trips, out=shares, where=trips > 0)
    sums = np.where(shares > 0, route_sums(routes, values), 0.0)
    return np.where(sizes > 0, np.bincount(pair, shares * sums, len(sizes)), np.inf)


def offer_routes(
    hierarchy: Hierarchy,
    demand: Demand,
    known: Routes,
    link_costs: Reals,
    reserve: Reserve,
    budget: Budget,
) -> Offer:
    """The `known` routes that are open and in use, and each pair's cheapest if it is not one.

    Trips that have no open route go to the cheapest. The pairs must be sorted by source.
    """
    metric, search = customize(hierarchy, link_costs, budget), new_search(hierarchy)
    num_pairs, costs = len(demand.trips), route_sums(known, link_costs)
    most = len(known.flow) + num_pairs
    found = Routes(
        np.zeros(num_pairs + 1, np.int64), np.zeros(most + 1, np.int64), no_ids(), np.empty(most)
    )
    least, done = np.empty(num_pairs), 0
    room = len(known.links) * 3 // 2 + 16 * num_pairs + len(search.moves)
    while done < num_pairs:
        reserve(found.nbytes + 4 * room)
        links = np.empty(room, np.int32)
        used = found.first_link[found.first_route[done]]
        links[:used] = found.links[:used]
        found = found._replace(links=links)
        offer = Offer(found, least)
        done = _offer(hierarchy, metric, search, demand, known, costs, offer, done, budget.flag)
        budget.check()
        # The pairs so far tell how long the others' routes will be.
        room = int(room * min(max(1.1 * num_pairs / max(done, 1), 1.5), 4))
    count = found.first_route[-1]
    links = found.links[: found.first_link[count]]
    return Offer(
        Routes(found.first_route, found.first_link[: count + 1], links, found.flow[:count]), least
    )


@kernel
def _load(routes: Routes, flows: Reals) -> None:
    for route in range(len(routes.flow)):
        flow = routes.flow[route]
        for link in routes.links[routes.first_link[route] : routes.first_link[route + 1]]:
            flows[as_index(link)] += flow


@kernel
def _sum_routes(routes: Routes, values: Reals, sums: Reals) -> None:
    for route in range(len(sums)):
        total = 0.0
        for link in routes.links[routes.first_link[route] : routes.first_link[route + 1]]:
            total += values[as_index(link)]
        sums[route] = total


@kernel
def _offer(
    hierarchy: Hierarchy,
    metric: Metric,
    search: Search,
    demand: Demand,
    known: Routes,
    costs: Reals,
    offer: Offer,
    pair: int,
    flag: Flags,
) -> int:
    """Fill `offer` from `pair` on, and return the first pair for which it has no room."""
    found, least = offer
    origin = NONE
    while pair < len(least) and not stopped(flag):
        first, end = known.first_route[pair], known.first_route[pair + 1]
        count = found.first_route[pair]
        needed = known.first_link[end] - known.first_link[first] + len(search.moves)
        if found.first_link[count] + needed > len(found.links):
            break
        source, goal = hierarchy.start[demand.sources[pair]], hierarchy.end[demand.targets[pair]]
        if source != origin:
            if origin != NONE:
                forget(hierarchy, search, origin)
            origin = source
            climb(hierarchy, metric, search, origin)
        least[pair] = cost_to(hierarchy, metric, search, origin, goal)

        best, best_cost = NONE, np.inf
        unplaced = demand.trips[pair] if first == end else 0.0
        for route in range(first, end):
            if costs[route] == np.inf:
                unplaced += known.flow[route]
            elif known.flow[route] > 0 or end - first == 1:
                if costs[route] < best_cost:
                    best, best_cost = count, costs[route]
                _copy_route(known, route, found, count)
                count += 1
        if least[pair] < best_cost * _CHEAPER:
            size = trace(hierarchy, metric, search, origin, goal)
            _add_route(hierarchy, search, size, found, count)
            best, count = count, count + 1
        if best != NONE:
            found.flow[best] += unplaced
        pair += 1
        found.first_route[pair] = count
    if origin != NONE:
        forget(hierarchy, search, origin)
    return pair


@step
def _copy_route(known: Routes, route: int, found: Routes, copy: int) -> None:
    start, place = np.uint64(known.first_link[route]), np.uint64(found.first_link[copy])
    size = known.first_link[route + 1] - known.first_link[route]
    for offset in range(np.uint64(size)):
        found.links[place + offset] = known.links[start + offset]
    found.first_link[copy + 1], found.flow[copy] = found.first_link[copy] + size, known.flow[route]


@step
def _add_route(hierarchy: Hierarchy, search: Search, size: int, found: Routes, route: int) -> None:
    place = found.first_link[route]
    for at in range(size - 1, -1, -1):
        link = hierarchy.move_link[as_index(search.moves[as_index(at)])]
        found.links[np.uint64(place)] = link
        place += link != NONE
    found.first_link[route + 1], found.flow[route] = place, 0.0
