"""A walk as the cyclic order of its visits, which is what local search rearranges.

A *leg* joins two consecutive nodes. The nodes are the vertices and, for each open part, two
*doors* that close the cycle. The leg between a door and a vertex costs that end's toll.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.covering.chains import Shortened
from oddpath_solver.covering.heuristics.nearby import Ball, explore, flip_path
from oddpath_solver.covering.terms import Terms
from oddpath_solver.covering.trail import Trails
from oddpath_solver.runtime.jit import kernel, step

FIXED = -np.inf
"""The length of a leg that must stay: no move gains by removing it."""


class Tour(NamedTuple):
    first: Ids
    """Part `p` has the positions `first[p]` up to `first[p + 1]`."""
    order: Ids
    length: Reals
    """Of the leg from each position to the next."""
    position: Ids
    """Of each node."""
    door: Ids
    """For each part, the node that its walk starts from, or NONE. The next is where it ends."""
    part_of: Ids
    """For each node."""


class Origin(NamedTuple):
    """The trails that a tour came from, in which its first legs can be looked up."""

    edges: Ids
    following: Ids
    """For each vertex, the next in the first tour."""
    length: Reals
    since: Ids
    """For each vertex, the leg to the next is `edges[since[v] + 1 : until[v] + 1]`."""
    until: Ids


def tour_of(short: Shortened, terms: Terms, trails: Trails) -> tuple[Tour, Origin]:
    """Shortcut each trail past the vertices that it has visited."""
    graph, first_vertex, part_of = short.core
    n = graph.num_vertices
    doors_before = 2 * np.append(0, np.cumsum(terms.is_open, dtype=np.int32)).astype(np.int32)
    num_nodes = n + doors_before[-1]
    tour = Tour(
        first_vertex + doors_before,
        np.empty(num_nodes, np.int32),
        np.empty(num_nodes),
        np.full(num_nodes, NONE, np.int32),
        np.where(terms.is_open, n + doors_before[:-1], np.int32(NONE)),
        np.append(part_of, np.flatnonzero(terms.is_open).repeat(2)).astype(np.int32),
    )
    following, since, until = np.full((3, n), NONE, np.int32)
    origin = Origin(trails.edges, following, np.zeros(n), since, until)
    on_run = np.zeros(n, np.uint8)
    on_run[graph.tails[short.required == 1]] = on_run[graph.heads[short.required == 1]] = 1
    starts = np.append(np.flatnonzero(trails.edges == NONE), len(trails.edges)).astype(np.int32)
    _shortcut(trails, starts, graph.weights, short.required, on_run, terms.tolls, tour, origin)
    return tour, origin


def ends_of(tour: Tour) -> Ids:
    """Two rows: the vertex beside each door of each open part."""
    doors = tour.door[tour.door != NONE] + np.arange(2)[:, None]
    low, size = tour.first[tour.part_of[doors]], np.diff(tour.first)[tour.part_of[doors]]
    beside = [tour.order[low + (tour.position[doors] - low + way) % size] for way in (-1, 1)]
    return np.minimum(*beside)


@kernel
def flip_changed_legs(tour: Tour, origin: Origin, ball: Ball, reach: int, odd: Flags) -> None:
    """Turn the trails' parities into the tour's. A new leg has one end in `reach` of the other."""
    n = len(origin.following)
    kept = np.zeros(n, np.uint8)
    for at in range(len(tour.order)):
        one, length = tour.order[at], tour.length[at]
        other = tour.order[shifted(tour, tour.part_of[one], at, 1)]
        if one >= n or other >= n or length == FIXED:
            continue
        if origin.following[other] == one:
            one, other = other, one
        if origin.following[one] == other and origin.length[one] <= length:
            kept[one] = 1
            continue
        for _ in range(2):
            ball.goals[other] = 1
            last = ball.settled[explore(ball, one, reach) - 1]
            ball.goals[other] = 0
            if last == other:
                flip_path(ball, other, odd)
                break
            one, other = other, one
    for vertex in range(n):
        if not kept[vertex] and origin.length[vertex] != FIXED:
            for at in range(origin.since[vertex] + 1, origin.until[vertex] + 1):
                odd[origin.edges[at]] ^= 1


@step
def shifted(tour: Tour, part: int, at: int, by: int) -> int:
    """The position `by` after `at`, which is less than once round in either direction."""
    low, high = tour.first[part], tour.first[part + 1]
    at += by
    return at + (high - low) * (int(at < low) - int(at >= high))


@step
def reverse(tour: Tour, part: int, left: int, count: int, before: float, after: float) -> None:
    """Reverse `count` nodes from position `left`, and set the lengths of the legs around them."""
    order, length, position = tour.order, tour.length, tour.position
    low, high = tour.first[part], tour.first[part + 1]
    right = shifted(tour, part, left, count - 1)
    length[shifted(tour, part, left, -1)], length[right] = before, after
    for _ in range(count // 2):
        one, other = order[left], order[right]
        order[left], order[right] = other, one
        position[one], position[other] = right, left
        right = right - 1 if right > low else high - 1
        length[left], length[right] = length[right], length[left]
        left = left + 1 if left + 1 < high else low


@kernel
def _shortcut(
    trails: Trails,
    starts: Ids,
    weights: Reals,
    required: Flags,
    on_run: Flags,
    tolls: Reals,
    tour: Tour,
    origin: Origin,
) -> None:
    vertices, edges = trails
    for part in range(len(tour.door)):
        first, last = starts[part], starts[part + 1] - 1
        at, previous = tour.first[part], vertices[first]
        tour.order[at], tour.position[previous], origin.since[previous] = previous, at, first
        for index in range(first + 1, last + 1):
            vertex = vertices[index]
            origin.length[previous] += weights[edges[index]]
            if index < last and (tour.position[vertex] != NONE or vertex == vertices[last]):
                continue
            # The ends of a run are visited when it is first travelled, one after the other.
            if required[edges[index]]:
                origin.length[previous] = FIXED
            elif on_run[vertex] and not required[edges[index + 1]]:
                continue
            origin.following[previous], origin.until[previous] = vertex, index
            tour.length[at] = origin.length[previous]
            if tour.position[vertex] == NONE:
                at, previous = at + 1, vertex
                tour.order[at], tour.position[vertex], origin.since[vertex] = vertex, at, index
        door = tour.door[part]
        if door != NONE:
            origin.until[previous] = last
            tour.order[at + 1], tour.order[at + 2] = door + 1, door
            tour.position[door + 1], tour.position[door] = at + 1, at + 2
            tour.length[at], tour.length[at + 1] = tolls[1, previous], FIXED
            tour.length[at + 2] = tolls[0, vertices[first]]
