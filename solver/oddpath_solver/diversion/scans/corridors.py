"""The cheapest odd cycles through many nearby edges of the dual, each sought in a narrow corridor.

An odd cycle through two faces holds an even walk and an odd walk between them. So it costs at least
their distance plus the dearer of the two cheapest walks, which is the *far walk*. One search from a
central face gives the far walk to every face, and moving the start by some distance shortens that
by no more than this distance. A search for a cycle of a guessed cost then leaves out each face
whose distance and far walk add up to more. If the guess proves too low, it is raised.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.diversion.planar import DualPaths, DualSearch
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.paths.blossom import BARRED, FLIPS, ParitySearch, explore, unfold
from oddpath_solver.runtime.jit import kernel, step, stopped

_FEWEST_PATHS = 8
"""Fewer are found sooner without a search from the centre, unless there is a ceiling."""
_REACH = 1.3
"""The search from the centre ends at this many times its own odd walk. Few cycles cost more, and
those that do have wider corridors."""
_FIRST_GUESS, _LEEWAY = 1.15, 1.03
"""A cycle's cost over its odd walk's is guessed to be the first, and later the last cycle's ratio
times the second. A higher guess widens the corridor, and a lower one more often has to be raised."""
_ROUNDING = 1 + 1e-9
"""Keeps a corridor a little wider than asked, however sums of weights were rounded."""


class _Walks(NamedTuple):
    """The cheapest walks from the centre. State `2 * face + parity` ends one."""

    distance: Reals
    shortfall: Reals
    """For each face, its far walk less the search's radius, and at most 0."""
    reached: Ids
    heap: Heap


def cheapest_paths(
    search: DualSearch, paths: DualPaths, vias: Ids, ceiling: float
) -> tuple[Ids, Ids]:
    """The edges of all the paths in a row, and each one's size.

    The size is NONE if there is no path. It may be NONE if the path costs more than `ceiling`.
    Paths with one start are consecutive, and `vias` has an edge that closes each into a cycle.
    """
    num_faces, num_arcs = len(search.arcs.first_out) - 1, len(search.arcs.head)

    def new_walks() -> _Walks:
        states = np.full(2 * num_faces, np.inf), np.zeros(num_faces)
        return _Walks(*states, np.empty(2 * num_faces, np.int32), new_heap(2 * num_arcs + 1))

    sizes, weights, flag = np.empty_like(vias), search.dual.weights, search.budget.flag
    with search.dual.scratch("far walks", new_walks) as walks:
        problem = paths, vias, weights, ceiling
        edges = _search_all(search.arcs, search.search, walks, *problem, sizes, flag)
        search.budget.check()
    return edges, sizes


@kernel
def _search_all(
    arcs: Adjacency,
    search: ParitySearch,
    walks: _Walks,
    paths: DualPaths,
    vias: Ids,
    weights: Reals,
    ceiling: float,
    sizes: Ids,
    flag: Flags,
) -> Ids:
    centre, heaviest, num_reached, radius = paths.start[len(vias) // 2], 0.0, 0, 0.0
    for via in vias:
        heaviest = max(heaviest, weights[via])
    if len(vias) >= _FEWEST_PATHS or ceiling < np.inf:
        limit = (ceiling + heaviest) * _ROUNDING**2
        num_reached, radius = _walk(arcs, search.marks, walks, centre, paths.start, limit, flag)
    edges, count, first, ratio = np.empty(1024, np.int32), 0, 0, _FIRST_GUESS
    while first < len(vias) and not stopped(flag):
        start, stop, most = paths.start[first], first, 0.0
        while stop < len(vias) and paths.start[stop] == start:
            most = max(most, ceiling + weights[vias[stop]])
            stop += 1
        offset = min(walks.distance[2 * start], walks.distance[2 * start + 1])
        # This estimates the odd walk through the start, and only steers the guess.
        odd_walk = radius + 2 * walks.shortfall[start] - walks.shortfall[centre]
        guess = min(ratio * odd_walk, most) if odd_walk > 0 else most
        for via in vias[first:stop]:
            # The bound holds for cycles that the search can follow both ways round.
            if search.marks[via] & BARRED or offset == np.inf:
                guess = most = np.inf
        while True:
            bound = (guess + offset) * _ROUNDING - radius / _ROUNDING
            goals, parities = paths.goal[first:stop], paths.parity[first:stop]
            explore(arcs, search, 0, start, goals, parities, walks.shortfall, bound, flag)
            filled, dearest = count, 0.0
            for path in range(first, stop):
                sizes[path] = unfold(arcs, search, start, paths.goal[path], paths.parity[path])
                if filled + sizes[path] > len(edges):
                    edges = _grown(edges, filled + sizes[path])
                cost = np.inf if sizes[path] == NONE else weights[vias[path]]
                for position in range(sizes[path]):
                    edges[filled + position] = search.path[position]
                    cost += weights[search.path[position]]
                dearest = max(dearest, cost)
                if cost > guess * (1 + 1e-12):
                    sizes[path] = NONE
                filled += max(sizes[path], 0)
            if dearest <= guess * (1 + 1e-12) or guess >= most:
                break
            is_near = dearest == np.inf and 0 < guess < 2 * odd_walk
            guess = min(_FIRST_GUESS * guess if is_near else dearest, most)
        if dearest < np.inf and odd_walk > 0:
            ratio = _LEEWAY * max(dearest / odd_walk, (dearest / odd_walk + ratio / _LEEWAY) / 2)
        count, first = filled, stop
    for state in walks.reached[:num_reached]:
        walks.distance[state], walks.shortfall[state >> 1] = np.inf, 0.0
    return edges[:count]


@kernel
def _grown(values: Ids, least: int) -> Ids:
    larger = np.empty(2 * least, np.int32)
    for position in range(len(values)):
        larger[position] = values[position]
    return larger


@step
def _walk(
    arcs: Adjacency,
    marks: Flags,
    walks: _Walks,
    centre: int,
    starts: Ids,
    limit: float,
    flag: Flags,
) -> tuple[int, float]:
    """Search to the starts, and up to `limit` beyond. Returns the states reached, and the radius.

    Protected edges count as open, which can only shorten the walks.
    """
    distance, heap = walks.distance, walks.heap
    distance[2 * centre], walks.reached[0] = 0.0, 2 * centre
    size, count, passed, furthest, radius = push(heap, 0, 0.0, 2 * centre), 1, 0, 0.0, 0.0
    while size and not stopped(flag):
        radius, state = heap.keys[0], as_index(heap.items[0])
        size = pop(heap, size)
        if radius > distance[state]:
            continue
        while passed < len(starts):
            if min(distance[2 * starts[passed]], distance[2 * starts[passed] + 1]) > radius:
                break
            passed, furthest = passed + 1, radius
        if passed == len(starts):
            if radius > furthest + min(limit, _REACH * distance[2 * centre + 1]):
                break
        for arc in range(as_index(arcs.first_out[state >> 1]), arcs.first_out[(state >> 1) + 1]):
            flips = marks[as_index(arcs.dart[arc] >> 1)] & FLIPS
            other = as_index(2 * arcs.head[arc] + ((state & 1) ^ flips))
            if radius + arcs.weight[arc] < distance[other]:
                if distance[other] == np.inf:
                    walks.reached[count] = other
                    count += 1
                distance[other] = radius + arcs.weight[arc]
                size = push(heap, size, distance[other], other)
    for state in walks.reached[:count]:
        far_walk = max(distance[state], distance[state ^ 1])
        walks.shortfall[state >> 1] = min(far_walk - radius, 0.0)
    return count, radius
