"""A customizable contraction hierarchy over a graph's legal routes.

Its arcs are built once, and *customizing* gives them the costs of a round of the assignment, in
about the time of a few searches by Dijkstra's method.

Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies" (2016).
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.graph.ways_back import with_ways_back
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped
from oddpath_solver.traffic import elimination


class Hierarchy(NamedTuple):
    """Over the ranks of the legal network's states, whose own arcs are called *moves* here.

    Each rank has an arc to some higher ranks, lowest first; in the core, to all its neighbours
    there. Of `a` arcs, *half* `i` runs along arc `i`, and half `a + i` back.
    """

    first_out: Ids
    tail: Ids
    head: Ids
    first_core: int
    first_in: Ids
    arc_in: Ids
    """The arcs that lead to each rank, from outside the core."""
    move_half: Ids
    move_head: Ids
    move_link: Ids
    """NONE for a free move between two states of one vertex."""
    start: Ids
    """For each vertex, the rank where its routes start."""
    end: Ids


class Metric(NamedTuple):
    """For each half, its cost, and the two halves that it stands for, or else a move and NONE."""

    cost: Reals
    first: Ids
    second: Ids


def hierarchy_of(graph: Graph, two_way: Ids, budget: Budget) -> Hierarchy:
    """For `graph`, with its `two_way` edges open in both directions."""
    if len(two_way):
        return _build(with_ways_back(graph, two_way), graph.num_edges, two_way, budget)
    return graph.derived(
        "traffic.hierarchy", lambda: _build(graph, graph.num_edges, two_way, budget)
    )


def links_of(darts: Ids, num_edges: int, two_way: Ids) -> Ids:
    """The link for each dart of `with_ways_back(graph, two_way)`. NONE stays NONE."""
    forward = np.r_[np.arange(num_edges), num_edges + two_way]
    links = np.column_stack([forward, forward + num_edges]).ravel()
    return np.append(links, NONE).astype(np.int32)[darts]


def _build(graph: Graph, num_edges: int, two_way: Ids, budget: Budget) -> Hierarchy:
    legal = legal_network(graph)
    states, count = legal.graph, legal.graph.num_vertices
    rank, first_core, keys = elimination.eliminate(
        count, states.tails, states.heads, elimination.MOST_DEGREE, budget
    )
    tail, head = (ends.astype(np.int32) for ends in np.divmod(keys, max(count, 1)))
    arc_in = np.argsort(head[tail < first_core], kind="stable").astype(np.int32)
    moves = np.flatnonzero(states.tails != states.heads)
    source, target = rank[states.tails[moves]], rank[states.heads[moves]]
    back = target < np.minimum(source, first_core)
    lower, higher = np.where(back, target, source), np.where(back, source, target)
    half = np.searchsorted(keys, lower.astype(np.int64) * count + higher) + back * len(keys)
    ranks = np.arange(count + 1)
    return Hierarchy(
        np.searchsorted(tail, ranks).astype(np.int32),
        tail,
        head,
        first_core,
        np.searchsorted(head[arc_in], ranks).astype(np.int32),
        arc_in,
        half.astype(np.int32),
        target,
        links_of(legal.dart[moves], num_edges, two_way),
        rank[legal.start],
        rank[legal.end],
    )


def customize(hierarchy: Hierarchy, link_costs: Reals, budget: Budget) -> Metric:
    halves = 2 * len(hierarchy.head)
    metric = Metric(np.full(halves, np.inf), np.empty(halves, np.int32), np.empty(halves, np.int32))
    _customize(hierarchy, link_costs, metric, np.empty_like(hierarchy.first_out), budget.flag)
    budget.check()
    return metric


@kernel
def _customize(
    hierarchy: Hierarchy, link_costs: Reals, metric: Metric, arc_to: Ids, flag: Flags
) -> None:
    """Give each half the cost of the cheapest way between its ends through lower ranks."""
    first_out, tail, head = hierarchy.first_out, hierarchy.tail, hierarchy.head
    for move in range(len(hierarchy.move_half)):
        link = hierarchy.move_link[move]
        cost = 0.0 if link == NONE else link_costs[link]
        _improve(metric, hierarchy.move_half[move], cost, move, NONE)
    back = len(head)
    for rank in range(len(first_out) - 1):
        if stopped(flag):
            return
        for arc in range(first_out[rank], first_out[rank + 1]):
            arc_to[head[arc]] = arc
        for place in range(hierarchy.first_in[rank], hierarchy.first_in[rank + 1]):
            near = hierarchy.arc_in[place]
            below = tail[near]
            up, down = metric.cost[near], metric.cost[back + near]
            # An arc of the core is listed at both ends, and each end sees to its own.
            first = near + 1 if rank < hierarchy.first_core else first_out[below]
            for far in range(first, first_out[below + 1]):
                other = head[as_index(far)]
                if other > rank or hierarchy.first_core <= other < rank:
                    arc = arc_to[as_index(other)]
                    _improve(metric, arc, down + metric.cost[as_index(far)], back + near, far)
                    cost = metric.cost[as_index(back + far)] + up
                    _improve(metric, back + arc, cost, back + far, near)


@step
def _improve(metric: Metric, half: int, cost: float, first: int, second: int) -> None:
    at = as_index(half)
    if cost < metric.cost[at]:
        metric.cost[at], metric.first[at], metric.second[at] = cost, first, second
