"""The distances between pairs of vertices, by each method."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, Frontier, Landmarks, advance, new_frontier
from oddpath_solver.routing.hierarchy import prepare
from oddpath_solver.routing.network import SearchGraph, plain_network
from oddpath_solver.routing.search import Side, borrow_sides, connect
from oddpath_solver.routing.transit_nodes import over_transit_nodes
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped


class PairsTask(NamedTuple):
    """A task for a `Runner`."""

    method: str
    sources: Ids
    targets: Ids
    batch_size: int
    """The pairs in all of the call's tasks."""


def solve_pairs(graph: Graph, task: PairsTask, budget: Budget) -> Reals:
    method, sources, targets, batch_size = task
    if method == "dijkstra":
        network = plain_network(graph)
        sizes = network.num_ranks, len(network.up.head)
        with graph.scratch("routing.frontier", lambda: new_frontier(*sizes)) as frontier:
            return _by_dijkstra(network, frontier, NO_LANDMARKS, sources, targets, budget.flag)
    if method == "hierarchy":
        hierarchy = prepare(graph, budget=budget)
        network, transit = hierarchy.network, hierarchy.transit_nodes_for(graph, batch_size, budget)
    else:
        network, transit = plain_network(graph), None
    with borrow_sides(graph, network) as (forward, backward):
        if transit is None:
            return _by_meeting(network, forward, backward, sources, targets, budget.flag)
        return over_transit_nodes(
            network, transit, forward, backward, sources, targets, budget.flag
        )


@kernel
def _by_dijkstra(
    network: SearchGraph,
    frontier: Frontier,
    landmarks: Landmarks,
    sources: Ids,
    targets: Ids,
    flag: Flags,
) -> Reals:
    """A run of pairs with one source shares a search."""
    distances = np.empty(len(sources), np.float64)
    for pair in range(len(sources)):
        is_same = pair > 0 and sources[pair] == sources[pair - 1]
        start, end = NONE if is_same else network.start[sources[pair]], network.end[targets[pair]]
        if not (is_same and frontier.settled[end]) and not stopped(flag):
            advance(network.up, frontier, landmarks, False, start, end, -np.inf, flag)
        distances[pair] = frontier.distance[end]
    return distances


@kernel
def _by_meeting(
    network: SearchGraph, forward: Side, backward: Side, sources: Ids, targets: Ids, flag: Flags
) -> Reals:
    distances = np.empty(len(sources), np.float64)
    for pair in range(len(sources)):
        distances[pair] = connect(network, forward, backward, sources[pair], targets[pair], flag)[0]
        if stopped(flag):
            break
    return distances
