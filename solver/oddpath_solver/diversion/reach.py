"""What can be reached without leaving one side of a cut."""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.runtime.jit import kernel, step


def reach(
    arcs: Adjacency,
    passable: Flags,
    starts: Ids | list[int],
    *,
    side: Flags | None = None,
    backwards: int = 0,
    most: int | None = None,
) -> Flags:
    """Flag what `starts` reach over passable darts, or with `backwards` 1 are reached from.

    The search keeps to the `side` that it starts on, and to about the nearest `most` vertices.
    """
    n = len(arcs.first_out) - 1
    seen, waiting = np.zeros(n, np.uint8), np.empty(n, np.int32)
    seen[starts] = 1
    distinct = np.flatnonzero(seen)
    waiting[: len(distinct)] = distinct
    side = np.zeros(n, np.uint8) if side is None else side
    _reach(arcs, passable, side, backwards, seen, waiting, len(distinct), most or n)
    return seen


@kernel
def _reach(
    arcs: Adjacency,
    passable: Flags,
    side: Flags,
    backwards: int,
    seen: Flags,
    waiting: Ids,
    count: int,
    most: int,
) -> None:
    spread(arcs, passable, side, backwards, seen, waiting, count, most, NONE)


@step
def spread(
    arcs: Adjacency,
    passable: Flags,
    side: Flags,
    backwards: int,
    seen: Flags,
    waiting: Ids,
    count: int,
    most: int,
    goal: int,
) -> int:
    """Search breadth first from the `count` waiting, until `goal`. Returns how many are listed."""
    done = 0
    while done < count < most and waiting[done] != goal:
        vertex = waiting[done]
        done += 1
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            head = arcs.head[arc]
            if not seen[head] and side[head] == side[vertex]:
                if passable[arcs.dart[arc] ^ backwards]:
                    seen[head], waiting[count] = 1, head
                    count += 1
    return count


def unavoidable(arcs: Adjacency, passable: Flags, barred: Flags, path: Ids) -> Ids:
    """The vertices of a path that no other between its ends gets round, if it avoids `barred`."""
    position = np.full(len(barred), NONE, np.int32)
    position[path] = np.arange(len(path))
    furthest = np.empty(len(path), np.int32)
    _bypass(arcs, passable, barred.copy(), path, position, furthest, np.empty_like(position))
    return path[furthest == np.arange(len(path))]


@kernel
def _bypass(
    arcs: Adjacency,
    passable: Flags,
    seen: Flags,
    path: Ids,
    position: Ids,
    furthest: Ids,
    waiting: Ids,
) -> None:
    """For each position, the furthest at which a detour from an earlier one rejoins the path."""
    rejoined = 0
    for start in range(len(path)):
        furthest[start], waiting[0], size = rejoined, path[start], 1
        while size:
            size -= 1
            vertex = waiting[size]
            for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
                head = arcs.head[arc]
                if passable[arcs.dart[arc]] and not seen[head]:
                    rejoined = max(rejoined, position[head])
                    if position[head] == NONE:
                        seen[head], waiting[size] = 1, head
                        size += 1
