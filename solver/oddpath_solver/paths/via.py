"""The shortest simple path over a given edge of an undirected graph, in O(m log n).

It is the edge with a cheapest pair of vertex-disjoint paths from its two ends to the source and the
target. As in Suurballe's method, the first path is a shortest one, and the second may take over a
part of it: where it meets the first, it goes back along that for a refund.

Every search starts at the edge. That is where the two paths are in each other's way, so the second
pays for its detour at once, and can then head straight for its goal.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import pop, push
from oddpath_solver.graph.locality import connected
from oddpath_solver.graph.prefetch import prefetch
from oddpath_solver.paths.dijkstra import (
    Frontier,
    Landmarks,
    least_distance,
    note_reached,
    restart,
    trace_back,
)
from oddpath_solver.paths.landmarks import count_search
from oddpath_solver.paths.parity import checked_view
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import PathFinder, borrowed_frontier, two_path_finders
from oddpath_solver.results import Route
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped
from oddpath_solver.runtime.two_cores import both

METHOD = "suurballe"


class _Guide(NamedTuple):
    """A finished search from the edge's tail, which bounds the way to its goal from anywhere."""

    tree: Frontier
    goal: int


def via_path(
    graph: Graph, source: int, target: int, via: int, *, budget: Budget | None = None
) -> Route:
    """The lightest simple path that uses the edge `via`."""
    graph.check_edge("via", via)
    graph = checked_view(graph, source, target, "a path over a given edge")
    tail, edges = int(graph.tails[via]), None
    if source != target and tail != graph.heads[via]:
        if connected(graph, tail, source) and connected(graph, tail, target):
            with two_path_finders(graph, None, budget or Budget()) as finders:
                edges = _over_edge(*finders, source, target, via)
    return optimal_route(graph, source, edges, METHOD)


def _over_edge(
    one: PathFinder, other: PathFinder, source: int, target: int, via: int
) -> Ids | None:
    graph, budget = one.graph, one.budget
    ends = [graph.tails[via], graph.heads[via], source, target]
    tail, head, source, target = one.local.rank[ends].tolist()
    if one.landmarks.unit:
        both(lambda: one.search(tail, source), lambda: other.search(tail, target), budget, True)
    else:  # a search that nothing steers would teach no more about the way to the target
        one.search(tail, source)
        other = one
    guides = _Guide(one.frontier, one.goal), _Guide(other.frontier, other.goal)
    with (
        borrowed_frontier(graph) as frontier,
        graph.scratch("onward", lambda: np.full(graph.num_vertices, NONE, np.int32)) as onward,
    ):
        arcs, flag, first_path = one.local.arcs, budget.flag, _ancestors(one.frontier, source)
        onward[first_path] = np.append(source, first_path[:-1])
        is_found = _add_path(arcs, frontier, one.landmarks, *guides, onward, head, target, flag)
        onward[first_path] = NONE
        count_search(graph, frontier.num_reached)
    budget.check()
    if not is_found:
        return None
    halves = trace_back(one.frontier, source), trace_back(one.frontier, target)
    return np.concatenate((halves[0], [via], halves[1][::-1]))


@kernel
def _ancestors(tree: Frontier, vertex: int) -> Ids:
    """The vertex, and those before it back to the root."""
    path, length = np.empty(len(tree.parent), np.int32), 0
    while vertex != NONE:
        path[length], vertex = vertex, tree.parent[vertex]
        length += 1
    return path[:length]


@kernel
def _add_path(
    arcs: Adjacency,
    frontier: Frontier,
    landmarks: Landmarks,
    first: _Guide,
    second: _Guide,
    onward: Ids,
    start: int,
    target: int,
    flag: Flags,
) -> bool:
    """Find the second path, and leave both in the first guide's tree. False if there is none.

    A vertex of the first path has room for one path only. So to enter it is to go on to the vertex
    before it, and that is the one which gets the label. `onward` has the next vertex for each
    one on the first path, and NONE for all others.
    """
    tree, heap, distance = first.tree, frontier.heap, frontier.distance
    origin = start if onward[start] == NONE else tree.parent[start]
    restart(frontier, origin)
    size = 1
    while size > 0 and not frontier.settled[target] and not stopped(flag):
        vertex = as_index(heap.items[0])
        size = pop(heap, size)
        if frontier.settled[vertex]:
            continue
        frontier.settled[vertex] = 1
        soon = arcs.first_out[as_index(heap.items[0])]
        prefetch(arcs.head, soon)
        prefetch(arcs.weight, soon)
        # On the first path, one more turn of the loop enters the vertex itself, to go further back.
        end = arcs.first_out[vertex + 1]
        for arc in range(arcs.first_out[vertex], end + (onward[vertex] != NONE)):
            head, further = as_index(vertex), distance[vertex]
            if arc < end:
                head, further = as_index(arcs.head[arc]), further + arcs.weight[arc]
            if onward[head] != NONE:
                if tree.parent[head] == NONE:
                    continue
                before = as_index(tree.parent[head])
                head, further = before, further - (tree.distance[head] - tree.distance[before])
            if further < distance[head] and not frontier.settled[head]:
                note_reached(frontier, head)
                distance[head], frontier.parent[head] = further, vertex
                frontier.edge[head] = arcs.dart[arc] >> 1 if arc < end else NONE
                ahead = min(_to_go(landmarks, first, head), _to_go(landmarks, second, head))
                size = push(heap, size, further + ahead, head)
    if frontier.settled[target]:
        _reroute(frontier, tree, onward, target)
    return bool(frontier.settled[target])


@step
def _to_go(landmarks: Landmarks, guide: _Guide, vertex: int) -> float:
    """A lower bound on the way to the guide's goal, less the whole of its shortest path.

    Along the first path the first guide's is exact, and the second's is no lower. So the least of
    the two makes up for every refund, and no key of the search ever falls.
    """
    distance = guide.tree.distance
    by_landmarks = least_distance(landmarks, vertex, guide.goal) - distance[guide.goal]
    return max(by_landmarks, -distance[vertex])


@step
def _reroute(frontier: Frontier, tree: Frontier, onward: Ids, vertex: int) -> None:
    """Each vertex that the second path enters now comes after the one that it was entered from."""
    while vertex != NONE:
        entered = vertex if onward[vertex] == NONE else onward[vertex]
        tree.parent[entered], tree.edge[entered] = frontier.parent[vertex], frontier.edge[vertex]
        vertex = frontier.parent[vertex]
