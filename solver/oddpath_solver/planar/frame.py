"""A *frame*: a cycle and a forest that a few *links* at the cycle make non-planar.

Add ears to a depth-first tree until one, from `u` to `v`, spoils planarity. Embed the rest, and
take a cycle through `u` and `v` that encloses as much as it can. Then each piece that hangs outside
the cycle joins its two halves at one vertex each, and so can't share a side with the ear. Some
piece inside can't share a side with the ear, nor with one of those, or it could be moved out to
make room. So three pieces prove that the graph is not planar, and a spanning tree of each will do.
"""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import Flags, Ids
from oddpath_solver.graph import Graph
from oddpath_solver.planar.embedding import embed
from oddpath_solver.planar.faces import following_darts
from oddpath_solver.planar.left_right import is_planar
from oddpath_solver.planar.palm_tree import palm_tree_of
from oddpath_solver.planar.suspect import Suspect, search_breadth_first, select
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel

MOST_LINKS_NEEDED = 8
"""Two for the ear, two for the piece outside, and two to cross each of those for the one inside."""


def find_frame(suspect: Suspect, budget: Budget) -> tuple[Suspect, NDArray[np.bool_]]:
    """The frame with all its links, and which of the edges those are."""
    suspect = _up_to_spoiling_ear(suspect, budget)
    cycle = _widest_cycle(suspect, budget)
    on_cycle = np.zeros(suspect.num_vertices, np.bool_)
    on_cycle[suspect.ends[cycle]] = True
    touches = on_cycle[suspect.ends[:, 0]] | on_cycle[suspect.ends[:, 1]]
    inner = np.flatnonzero(~touches)
    forest = search_breadth_first(suspect.ends[inner], suspect.num_vertices)
    touches[cycle] = False
    parts = cycle, inner[forest.edges[forest.in_tree]], np.flatnonzero(touches)
    edges = np.concatenate(parts, dtype=np.int32)
    return select(suspect, edges), touches[edges]


def _up_to_spoiling_ear(suspect: Suspect, budget: Budget) -> Suspect:
    """The arcs of a palm tree: its tree arcs, then back arcs by head until it is not planar."""
    tree = palm_tree_of(suspect.ends, budget)
    order = np.argsort(np.where(tree.head > tree.tail, -1, tree.head), kind="stable")
    ends = np.column_stack((tree.tail[order], tree.head[order]))
    sizes = range(1, len(ends))
    size = 1 + bisect_left(sizes, True, key=lambda size: not is_planar(ends[:size], budget))
    return select(suspect, tree.dart[order[:size]] >> 1)._replace(ends=ends[:size])


def _widest_cycle(suspect: Suspect, budget: Budget) -> Ids:
    """The edges of a cycle through both ends of the last arc's ear."""
    (tip, start), ends = suspect.ends[-1].tolist(), suspect.ends[:-1]
    plane = Graph(suspect.num_vertices, ends[:, 0].copy(), ends[:, 1].copy(), np.ones(len(ends)))
    embedding = embed(plane, budget)
    assert embedding is not None
    clockwise = following_darts(embedding.first_out, embedding.rotation)
    clockwise = clockwise.reshape(-1, 2)[:, ::-1].flatten()
    anticlockwise = np.empty_like(clockwise)
    anticlockwise[clockwise] = np.arange(len(clockwise))

    origins, room = ends.ravel(), np.empty(suspect.num_vertices, np.int32)
    path = room[: _path_beside_ear(ends, start, tip, room)][::-1].copy()
    goal = int(origins[path[-1] ^ 1])
    halves = []
    for turn in (anticlockwise, clockwise):
        barred = np.zeros(suspect.num_vertices, np.uint8)
        barred[origins[path]] = 1
        path = room[: _hug(turn, origins, int(path[0]), goal, barred, room)].copy()
        halves.append(path >> 1)
    return np.concatenate(halves)


@kernel
def _path_beside_ear(ends: Ids, start: int, tip: int, darts: Ids) -> int:
    """List the tree's darts, last first, from `start` to where the ear leaves it for `tip`.

    Every back arc so far ends at `start` or nearer the root, so this path lies on a cycle.
    """
    entry, on_ears = np.empty(len(darts), np.int32), np.zeros(len(darts), np.uint8)
    for arc in range(len(ends) - 1, -1, -1):
        tail, head = ends[arc, 0], ends[arc, 1]
        if head > tail:
            entry[head] = arc
        on_ears[tail] |= head < tail or on_ears[head] == 1
    size, vertex = 0, tip
    while vertex != start:
        darts[size] = 2 * entry[vertex]
        size += on_ears[vertex]
        vertex = ends[entry[vertex], 0]
    return size


@kernel
def _hug(turn: Ids, origins: Ids, beside: int, goal: int, barred: Flags, darts: Ids) -> int:
    """List the path to `goal` that keeps closest to the barred one, which starts `beside` it."""
    size, dart = 0, turn[beside]
    while True:
        vertex = origins[dart ^ 1]
        if size and dart ^ 1 == darts[size - 1]:
            size -= 1
            dart = turn[darts[size]]
        elif barred[vertex]:
            dart = turn[dart]
        else:
            barred[vertex], darts[size] = 1, dart
            size += 1
            if vertex == goal:
                return size
            dart = turn[dart ^ 1]
