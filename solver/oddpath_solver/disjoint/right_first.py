"""The most edge-disjoint paths in an undirected planar graph, by Weihe's method.

1. Give each edge an arc in either direction.
2. Number the faces by their distance in the dual from one at the target, and reverse each arc that
   has the deeper face on its right. That leaves no clockwise cycle, and changes no cut's capacity.
3. From the source, walk on by the rightmost free arc until the target or the source is reached,
   while the source has free arcs. Every vertex has as many arcs in as out, so no walk gets stuck.
4. Undo step 2 and cancel opposite arcs, which gives a largest flow in the graph itself.

Each step takes linear time, but for the union-find that skips used arcs. This follows Ueckerdt's
lecture "Algorithmen für Planare Graphen" of 19 July 2022. The cut is read off the flow.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, as_index
from oddpath_solver.disjoint.unit_flow import Signs, UnitFlow
from oddpath_solver.graph import Graph
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.graph.union_find import find
from oddpath_solver.planar.darts import Groups, dart_origins, group_by
from oddpath_solver.planar.faces import Embedding
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped


class _Plane(NamedTuple):
    """What every query on one embedding needs."""

    origins: Ids
    neighbours: Ids
    """Where each dart of the rotation leads."""
    anticlockwise: Ids
    """The next dart out of the same vertex."""
    dual: Groups
    """For each face, the face across each of its darts."""


def right_first_flow(
    graph: Graph, embedding: Embedding, source: int, target: int, budget: Budget
) -> UnitFlow:
    """A largest flow, and the smallest source side of a cut that it saturates."""
    plane = graph.derived("right-first", lambda: _prepare(graph, embedding))
    darts = Groups(embedding.first_out, embedding.rotation)
    depth = np.full(embedding.num_faces, embedding.num_faces, np.int32)
    if darts.first[target] < darts.first[target + 1]:
        outer_face = int(embedding.face_of[darts.members[darts.first[target]]])
        _measure_depths(plane.dual, outer_face, depth, np.empty(len(depth) + 1, np.int32))
    budget.check()

    free, skip = np.empty(len(plane.origins), np.uint8), np.empty_like(plane.origins)
    flow = np.empty(graph.num_edges, np.int8)
    _reverse_clockwise_arcs(embedding.face_of, depth, plane.anticlockwise, free, skip, flow)
    exits = darts.members[darts.first[source] : darts.first[source + 1]]
    value = _walk_right_first(plane, exits, target, free, skip, flow, budget.flag)
    budget.check()

    near = np.zeros(graph.num_vertices, np.uint8)
    queue = np.empty(len(near) + 1, np.int32)
    _mark_reachable(darts, plane.neighbours, flow, source, near, queue)
    return UnitFlow(value, flow, near)


def _prepare(graph: Graph, embedding: Embedding) -> _Plane:
    anticlockwise = np.empty_like(embedding.rotation)
    first, across = group_by(embedding.face_of, embedding.num_faces)
    _link(embedding.first_out, embedding.rotation, embedding.face_of, anticlockwise, across)
    origins = dart_origins(graph.tails, graph.heads)
    neighbours = origins.take(embedding.rotation ^ 1)
    return _Plane(origins, neighbours, anticlockwise, Groups(first, across))


@kernel
def _link(first_out: Ids, rotation: Ids, face_of: Ids, anticlockwise: Ids, across: Ids) -> None:
    for vertex in range(len(first_out) - 1):
        start, end = first_out[vertex], first_out[vertex + 1]
        for slot in range(start, end):
            anticlockwise[rotation[slot]] = rotation[slot + 1 if slot + 1 < end else start]
    for slot in range(len(across)):
        across[slot] = face_of[across[slot] ^ 1]


@kernel
def _measure_depths(dual: Groups, outer_face: int, depth: Ids, queue: Ids) -> None:
    depth[outer_face], queue[0] = 0, outer_face
    num_done, num_met = 0, 1
    while num_done < num_met:
        if num_done + AHEAD < num_met:
            prefetch(dual.first, queue[num_done + AHEAD])
            prefetch(dual.members, dual.first[queue[num_done + AHEAD // 2]])
        face = as_index(queue[num_done])
        num_done += 1
        deeper = depth[face] + 1
        for slot in range(as_index(dual.first[face]), dual.first[face + 1]):
            other = as_index(dual.members[slot])
            # Without a branch, which could not be predicted. The queue has a place to spare.
            known = depth[other]
            depth[other], queue[num_met] = min(known, deeper), other
            num_met += known > deeper


@kernel
def _reverse_clockwise_arcs(
    face_of: Ids, depth: Ids, anticlockwise: Ids, free: Flags, skip: Ids, flow: Signs
) -> None:
    """Count the arcs along each dart: none, one or two. `skip` leads on to a dart that has one.

    To reverse an arc is to send a unit along it. Starting from that flow does step 4 in advance.
    """
    for edge in range(len(flow)):
        dart = 2 * edge
        sent = depth[face_of[dart + 1]] - depth[face_of[dart]]
        flow[edge], free[dart], free[dart + 1] = sent, 1 - sent, 1 + sent
        skip[dart] = anticlockwise[dart] if sent == 1 else dart
        skip[dart + 1] = anticlockwise[dart + 1] if sent == -1 else dart + 1


@kernel
def _walk_right_first(
    plane: _Plane, exits: Ids, target: int, free: Flags, skip: Ids, flow: Signs, flag: Flags
) -> int:
    """Use up the source's darts, `exits`, and return how many walks reached the target."""
    arrivals = 0
    for first in exits:
        source = plane.origins[first]
        while free[first] and not stopped(flag):
            dart = first
            while True:
                flow[dart >> 1] += 1 - 2 * (dart & 1)
                free[dart] -= 1
                if not free[dart]:
                    skip[dart] = plane.anticlockwise[dart]
                vertex = plane.origins[dart ^ 1]
                if vertex == source or vertex == target:
                    arrivals += vertex == target
                    break
                # Anticlockwise from the way back, the sharpest right turn comes first.
                dart = find(skip, plane.anticlockwise[dart ^ 1])
    return arrivals


@kernel
def _mark_reachable(
    darts: Groups, neighbours: Ids, flow: Signs, source: int, near: Flags, queue: Ids
) -> None:
    """Mark the vertices to which the source could send one more unit."""
    near[source], queue[0] = 1, source
    num_done, num_met = 0, 1
    while num_done < num_met:
        if num_done + AHEAD < num_met:
            soon = darts.first[queue[num_done + AHEAD // 2]]
            prefetch(darts.first, queue[num_done + AHEAD])
            prefetch(darts.members, soon)
            prefetch(neighbours, soon)
        vertex = as_index(queue[num_done])
        num_done += 1
        for slot in range(as_index(darts.first[vertex]), darts.first[vertex + 1]):
            dart, other = darts.members[slot], as_index(neighbours[slot])
            new = (near[other] == 0) & (flow[as_index(dart >> 1)] != 1 - 2 * (dart & 1))
            near[other] |= new
            queue[num_met] = other
            num_met += new
