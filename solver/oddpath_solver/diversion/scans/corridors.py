"""The cheapest odd cycles through many nearby edges of the dual, each sought in a narrow corridor.

An odd cycle through two faces holds an even walk and an odd walk between them. At most one of these
passes the *hub*, the largest face, which would otherwise be a short cut for both. One search from a
central face gives the cheapest such *round trip* to every face. Moving the start shortens a round
trip by at most twice the distance moved. So a search for a cycle of a guessed cost can leave out
the faces with dearer round trips. If the guess proves too low, it is raised.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.diversion.planar import DualPaths, DualSearch
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.paths.blossom import FLIPS, ParitySearch, explore, unfold
from oddpath_solver.runtime.jit import kernel, stopped

_FEWEST_PATHS = 24
"""Fewer are found sooner without a search from the centre, unless there is a ceiling."""
_REACH = 1.4
"""The search from the centre ends at this many times its own round trip. Few cycles cost more, and
those that do are sought in the whole graph."""
_FIRST_GUESS, _LEEWAY = 1.1, 1.03
"""A cycle's cost over its round trip's is guessed to be the first, and later the recent ratio times
the second. A higher guess widens the corridor, and a lower one more often has to be raised."""
_EMPHASIS = 1024.0
"""The parity kernel adds a face's distance to its bound. Scaling the bounds makes that minor."""
_ROUNDING = 1 + 1e-9
"""Keeps a corridor a little wider than asked, however sums of weights were rounded."""


class _Walks(NamedTuple):
    """The cheapest walks that do not pass the hub. State `2 * face + parity` ends one."""

    hub: int
    from_hub: Reals
    from_centre: Reals
    shortfall: Reals
    """For each face, its round trip less the search's radius, if below 0, times `_EMPHASIS`."""
    reached: Ids
    heap: Heap


@dataclass
class _KeptWalks:
    """Working arrays, with the source and the target that `from_hub` holds for."""

    walks: _Walks
    terminals: tuple[int, int] | None = None


def cheapest_paths(
    search: DualSearch, paths: DualPaths, vias: Ids, task: ScanTask
) -> tuple[Ids, Ids]:
    """The edges of all the paths in a row, and each one's size.

    The size is NONE if there is no path. It may be NONE if the path is above the task's ceiling.
    Paths with one start are consecutive, and `vias` has an edge that closes each into a cycle.
    """
    arcs, marks, flag = search.arcs, search.search.marks, search.budget.flag
    sizes, weights = np.empty_like(vias), search.dual.weights
    with search.dual.scratch("round trips", lambda: _KeptWalks(_new_walks(arcs))) as kept:
        walks, centre, count, radius = kept.walks, int(paths.start[len(vias) // 2]), 0, 0.0
        if len(vias) >= _FEWEST_PATHS or task.ceiling < np.inf:
            if kept.terminals != task[:2]:
                walks.from_hub[:] = np.inf
                hub_walks = walks._replace(from_centre=walks.from_hub)
                _walk(arcs, marks, hub_walks, walks.hub, paths.start[:0], np.inf, flag)
                kept.terminals = task.source, task.target
            limit = (task.ceiling + weights[vias].max()) * _ROUNDING**3
            starts = paths.start[paths.start != walks.hub]
            count, radius = _walk(arcs, marks, walks, centre, starts, limit, flag)
            _note_round_trips(walks, centre, count, radius)
        problem = paths, vias, weights, task.ceiling
        edges = _search_all(arcs, search.search, walks, radius, *problem, sizes, flag)
        search.budget.check()
        _forget(walks, count)
    return edges, sizes


def _new_walks(arcs: Adjacency) -> _Walks:
    degrees = np.diff(arcs.first_out)
    return _Walks(
        int(degrees.argmax()),
        np.empty(2 * len(degrees)),
        np.full(2 * len(degrees), np.inf),
        np.zeros(len(degrees)),
        np.empty(2 * len(degrees), np.int32),
        new_heap(2 * len(arcs.head) + 1),
    )


@kernel
def _search_all(
    arcs: Adjacency,
    search: ParitySearch,
    walks: _Walks,
    radius: float,
    paths: DualPaths,
    vias: Ids,
    weights: Reals,
    ceiling: float,
    sizes: Ids,
    flag: Flags,
) -> Ids:
    edges, count, first, ratio = np.empty(1024, np.int32), 0, 0, _FIRST_GUESS
    while first < len(vias) and not stopped(flag):
        start, stop, most = paths.start[first], first, 0.0
        while stop < len(vias) and paths.start[stop] == start:
            most = max(most, ceiling + weights[vias[stop]])
            stop += 1
        offset = min(walks.from_centre[2 * start], walks.from_centre[2 * start + 1])
        round_trip = radius + walks.shortfall[start] / _EMPHASIS
        guess = min(ratio * round_trip, most) if round_trip > 0 else most
        while True:
            bound = ((guess + 2 * offset) * _ROUNDING - radius / _ROUNDING) * _EMPHASIS + 2 * guess
            if not -np.inf < bound < 0:  # no face would be left out
                guess = most = bound = np.inf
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
            is_near = dearest == np.inf and 0 < guess < 2 * round_trip
            guess = min(_FIRST_GUESS * guess if is_near else dearest, most)
        if dearest < np.inf and round_trip > 0:
            ratio = _LEEWAY * max(
                dearest / round_trip, (dearest / round_trip + ratio / _LEEWAY) / 2
            )
        count, first = filled, stop
    return edges[:count]


@kernel
def _grown(values: Ids, least: int) -> Ids:
    larger = np.empty(2 * least, np.int32)
    for position in range(len(values)):
        larger[position] = values[position]
    return larger


@kernel
def _walk(
    arcs: Adjacency,
    marks: Flags,
    walks: _Walks,
    centre: int,
    starts: Ids,
    limit: float,
    flag: Flags,
) -> tuple[int, float]:
    """Search far enough for cycles up to `limit`. Returns the states reached, and the radius.

    With no starts, all is searched. Protected edges count as open, which only shortens the walks.
    """
    distance, heap = walks.from_centre, walks.heap
    distance[2 * centre], walks.reached[0] = 0.0, 2 * centre
    size, count, passed, furthest, radius = push(heap, 0, 0.0, 2 * centre), 1, 0, 0.0, 0.0
    over_hub = walks.from_hub[2 * centre] + walks.from_hub[2 * centre + 1]
    while size and not stopped(flag):
        radius, state = heap.keys[0], as_index(heap.items[0])
        size = pop(heap, size)
        if radius > distance[state]:
            continue
        while passed < len(starts):
            if min(distance[2 * starts[passed]], distance[2 * starts[passed] + 1]) > radius:
                break
            passed, furthest = passed + 1, radius
        if 0 < passed == len(starts):
            own_trip = min(distance[2 * centre + 1], over_hub)
            if radius > 2 * furthest + min(limit, _REACH * own_trip):
                return count, radius
        for arc in range(as_index(arcs.first_out[state >> 1]), arcs.first_out[(state >> 1) + 1]):
            flips = marks[as_index(arcs.dart[arc] >> 1)] & FLIPS
            other = as_index(2 * arcs.head[arc] + ((state & 1) ^ flips))
            if radius + arcs.weight[arc] < distance[other] and arcs.head[arc] != walks.hub:
                if distance[other] == np.inf:
                    walks.reached[count] = other
                    count += 1
                distance[other] = radius + arcs.weight[arc]
                size = push(heap, size, distance[other], other)
    # What has not been reached cannot be, so any radius is true. This one is above most trips.
    return count, 4 * radius


@kernel
def _note_round_trips(walks: _Walks, centre: int, count: int, radius: float) -> None:
    """A distance that is not final is above the radius, so it never makes a shortfall."""
    direct, from_hub = walks.from_centre, walks.from_hub
    for state in walks.reached[:count]:
        back = direct[state ^ 1]
        for parity in range(2):
            back = min(back, from_hub[2 * centre + parity] + from_hub[state ^ 1 ^ parity])
        shortfall = (direct[state] + back - radius) * _EMPHASIS
        walks.shortfall[state >> 1] = min(walks.shortfall[state >> 1], shortfall)
    walks.shortfall[walks.hub] = -np.inf


@kernel
def _forget(walks: _Walks, count: int) -> None:
    for state in walks.reached[:count]:
        walks.from_centre[state], walks.shortfall[state >> 1] = np.inf, 0.0
