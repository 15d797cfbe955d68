"""The routes that many diversions leave open, between one source and one target.

Each half is sought from the via edge to its terminal. The distances to that terminal with nothing
closed steer the search (A*), so it goes straight there unless closures are in its way.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.locality import layout
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, Frontier, Landmarks, advance, new_frontier
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped


class _Terminal(NamedTuple):
    rank: int
    arcs: Adjacency
    """An arc's weight is the detour that taking it makes on the way to the terminal."""
    parent: Ids
    edge: Ids
    """For each rank, the next rank and edge on a shortest path to the terminal."""


@dataclass
class _Steering:
    """Working arrays, with the terminals of the last scan that used them."""

    frontier: Frontier
    terminals: tuple[_Terminal, ...] = ()


def open_routes(
    graph: Graph, task: ScanTask, vias: Ids, closed: Ids, first: Longs, budget: Budget
) -> tuple[Ids, Ids, Longs]:
    """The edges of all routes in a row, their vertices likewise, and where each one's edges begin.

    The closures for `vias[i]` are `closed[first[i]:first[i + 1]]`.
    """
    local = layout(graph)
    ranks = local.rank[[task.source, task.target]].tolist()
    ends = local.rank[np.column_stack((graph.tails[vias], graph.heads[vias]))]

    def new_steering() -> _Steering:
        return _Steering(new_frontier(graph.num_vertices, graph.num_edges))

    with graph.scratch("open routes", new_steering) as steering:
        frontier = steering.frontier
        if [terminal.rank for terminal in steering.terminals] != ranks:
            steering.terminals = tuple(_terminal(local.arcs, frontier, r, budget) for r in ranks)
        first_edge, (source, target) = np.zeros_like(first), steering.terminals
        problem = source, target, vias, ends, closed, first
        edges = _find_routes(frontier, NO_LANDMARKS, *problem, first_edge, budget.flag)
        budget.check()
    vertices = _visited(graph.tails, graph.heads, task.source, edges, first_edge)
    return edges, vertices, first_edge


def _terminal(arcs: Adjacency, frontier: Frontier, rank: int, budget: Budget) -> _Terminal:
    advance(arcs, frontier, NO_LANDMARKS, False, rank, rank, math.inf, budget.flag)
    budget.check()
    distance = np.where(frontier.settled, frontier.distance, 0)
    detour = arcs.weight + distance[arcs.head] - np.repeat(distance, np.diff(arcs.first_out))
    arcs = arcs._replace(weight=np.maximum(detour, 0))
    return _Terminal(rank, arcs, frontier.parent.copy(), frontier.edge.copy())


@kernel
def _find_routes(
    frontier: Frontier,
    none: Landmarks,
    source: _Terminal,
    target: _Terminal,
    vias: Ids,
    ends: Ids,
    closed: Ids,
    first: Longs,
    first_edge: Longs,
    flag: Flags,
) -> Ids:
    edges, count, n = np.empty(0, np.int32), 0, len(frontier.parent)
    for each in range(len(vias)):
        if count + n > len(edges):
            fewer, edges = edges, np.empty(2 * count + n, np.int32)
            for position in range(count):
                edges[position] = fewer[position]
        for edge in closed[first[each] : first[each + 1]]:
            frontier.closed[edge] = 1
        frontier.closed[vias[each]] = 1
        # A vertex is on the source's side if a path to it crosses the cut an even number of times.
        vertex, near = ends[each, 0], 0
        while vertex != source.rank:
            vertex, near = source.parent[vertex], near ^ frontier.closed[source.edge[vertex]]
        for half in range(2):
            goal, start = target if half else source, ends[each, near ^ half]
            advance(goal.arcs, frontier, none, True, start, goal.rank, -np.inf, flag)
            if stopped(flag):
                return edges
            if half:
                edges[count] = vias[each]
                count += 1
            vertex, begun = np.int32(goal.rank), count
            while frontier.parent[vertex] != NONE:
                edges[count], vertex = frontier.edge[vertex], frontier.parent[vertex]
                count += 1
            for offset in range(half * (count - begun) // 2):
                left, right = begun + offset, count - 1 - offset
                edges[left], edges[right] = edges[right], edges[left]
        first_edge[each + 1] = count
        for edge in closed[first[each] : first[each + 1]]:
            frontier.closed[edge] = 0
        frontier.closed[vias[each]] = 0
    return edges[:count].copy()


@kernel
def _visited(tails: Ids, heads: Ids, source: int, edges: Ids, first: Longs) -> Ids:
    vertices = np.empty(len(edges) + len(first) - 1, np.int32)
    for each in range(len(first) - 1):
        vertices[first[each] + each] = source
        for position in range(first[each], first[each + 1]):
            edge, at = edges[position], position + each
            vertices[at + 1] = vertices[at] ^ tails[edge] ^ heads[edge]
    return vertices
