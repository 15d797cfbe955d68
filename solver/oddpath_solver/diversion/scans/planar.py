"""A scan of a planar undirected graph, which shares its work three times over.

Edges between the same two faces, such as the links of one unbranched road, have one answer. One
search from a face serves all the edges around it. And a task is a patch of nearby faces, whose
searches share the bounds that keep them within narrow `corridors`.
"""

import math
from itertools import pairwise

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.diversion.planar import METHOD, DualPaths, DualSearch, dual_search, open_route
from oddpath_solver.diversion.scans.corridors import cheapest_paths
from oddpath_solver.diversion.scans.open_routes import open_routes
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.results import Diversion, Route, ScanEntry, Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel

_ANSWERS_PER_TASK = 128
"""On average. Each task pays for one search of the whole dual, and a wider patch has looser bounds.
On a Delaunay graph of 10,000 vertices the two costs are least at about this size."""
_MANY_ROUTES = 16
"""So many routes repay the two searches of the whole graph that steer them."""


def split_planar(graph: Graph, whole: ScanTask, budget: Budget) -> list[Ids]:
    """The via edges of each task."""
    with dual_search(graph, whole.source, whole.target, whole.protected, budget) as search:
        vias, paths, first_via = _grouped(whole.vias, search)
    num_tasks = math.ceil(len(paths.start) / _ANSWERS_PER_TASK)
    seeds = np.unique(np.random.default_rng(0).choice(paths.start, num_tasks, replace=False))
    patch = np.repeat(_nearest_seed(search.arcs, seeds)[paths.start], np.diff(first_via))
    order = np.argsort(patch, kind="stable")
    return np.split(vias[order], np.flatnonzero(np.diff(patch[order])) + 1)


def scan_planar(graph: Graph, task: ScanTask, budget: Budget) -> list[ScanEntry]:
    """The answers of one task."""
    source, target = task.source, task.target
    graph = graph.between(source, target)
    with dual_search(graph, source, target, task.protected, budget) as search:
        vias, paths, first_via = _grouped(task.vias, search)
        leaders = vias[first_via[:-1]]
        closed, sizes = cheapest_paths(search, paths, leaders, task)
    groups = [vias[start:stop] for start, stop in pairwise(first_via.tolist())]
    entries = [
        ScanEntry(groups[each], Diversion(Status.INFEASIBLE, METHOD, int(leaders[each])))
        for each in np.flatnonzero((sizes == NONE) & (task.ceiling == math.inf))
    ]
    found = np.flatnonzero(sizes != NONE)
    leaders, sizes = leaders[found], sizes[found]
    first = np.append(0, np.cumsum(sizes))
    # One sort puts each answer's closures in ascending order.
    closed = np.sort(np.repeat(found << 32, sizes) | closed).astype(np.int32)
    routes: list[Route] | list[None] = [None] * len(found)
    if task.routes:
        routes = _routes(graph, task, leaders, closed, first, budget)
    spans, costs = pairwise(first.tolist()), _totals(graph.weights, closed, first)
    answers = zip(found.tolist(), leaders.tolist(), spans, costs, routes, strict=True)
    for each, via, (start, stop), cost, route in answers:
        answer = Diversion(Status.OPTIMAL, METHOD, via, cost, cost, closed[start:stop], route)
        entries.append(ScanEntry(groups[each], answer))
    return entries


def _routes(
    graph: Graph, task: ScanTask, vias: Ids, closed: Ids, first: Longs, budget: Budget
) -> list[Route]:
    if len(vias) < _MANY_ROUTES:
        return [
            open_route(graph, task.source, task.target, via, closed[start:stop], budget)
            for via, (start, stop) in zip(vias.tolist(), pairwise(first), strict=True)
        ]
    edges, vertices, first = open_routes(graph, task, vias, closed, first, budget)
    spans, costs = enumerate(pairwise(first.tolist())), _totals(graph.weights, edges, first)
    return [
        Route(Status.OPTIMAL, "dijkstra", cost, cost, edges[a:b], vertices[a + each : b + each + 1])
        for (each, (a, b)), cost in zip(spans, costs, strict=True)
    ]


def _totals(weights: Reals, edges: Ids, first: Longs) -> list[float]:
    """The correctly rounded weight of each run of edges."""
    chosen = weights[edges]
    running = np.append(0, np.cumsum(chosen))
    if running[-1] < 2**53 and np.array_equal(chosen, np.floor(chosen)):  # so nothing was rounded
        totals: list[float] = np.diff(running[first]).tolist()
        return totals
    return [math.fsum(chosen[start:stop].data) for start, stop in pairwise(first.tolist())]


def _grouped(vias: Ids, search: DualSearch) -> tuple[Ids, DualPaths, Longs]:
    """The via edges sorted by dual path, each path once, and where the edges of each begin."""
    start, goal, parity = search.paths_for(vias)
    turned = search.dual.derived("spared faces", lambda: _spared_faces(search.arcs))[start] == 1
    paths = DualPaths(np.where(turned, goal, start), np.where(turned, start, goal), parity)
    key = (paths.start.astype(np.int64) << 32) | (paths.goal.astype(np.int64) << 1) | parity
    order = np.argsort(key, kind="stable")
    first_via = np.flatnonzero(np.diff(key[order], prepend=-1, append=-1))
    return vias[order], paths.select(order[first_via[:-1]]), first_via


def _spared_faces(arcs: Adjacency) -> Flags:
    """Many faces of which no two are neighbours, so that no search needs to start from them."""
    is_spared = np.zeros(len(arcs.first_out) - 1, np.uint8)
    _spare_greedily(arcs, np.argsort(np.diff(arcs.first_out), kind="stable"), is_spared)
    return is_spared


@kernel
def _spare_greedily(arcs: Adjacency, order: Longs, is_spared: Flags) -> None:
    for face in order:
        is_free = True
        for arc in range(arcs.first_out[face], arcs.first_out[face + 1]):
            is_free &= not is_spared[arcs.head[arc]]
        is_spared[face] = is_free


@kernel
def _nearest_seed(arcs: Adjacency, seeds: Ids) -> Ids:
    """For each vertex, the position of the seed that is the fewest arcs away, or NONE."""
    nearest = np.empty(len(arcs.first_out) - 1, np.int32)
    waiting = np.empty(len(nearest), np.int32)
    for vertex in range(len(nearest)):
        nearest[vertex] = NONE
    for position in range(len(seeds)):
        nearest[seeds[position]], waiting[position] = position, seeds[position]
    done, count = 0, len(seeds)
    while done < count:
        vertex = waiting[done]
        done += 1
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            if nearest[arcs.head[arc]] == NONE:
                nearest[arcs.head[arc]], waiting[count] = nearest[vertex], arcs.head[arc]
                count += 1
    return nearest
