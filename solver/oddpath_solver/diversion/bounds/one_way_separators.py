"""A separator for one half of a directed route, which need not meet the streets that lead the
wrong way. It is chosen as in `separators`, but connection now has a direction."""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, as_index
from oddpath_solver.diversion.bounds.separators import HALF_SHIFTS, INNER, OUTER, PathTree, Strip
from oddpath_solver.runtime.jit import kernel, step

_RELEASED = 4
"""Beside this bit, a vertex has INNER if released vertices lead out to it from an inner one, and
OUTER if they lead on from it to an outer one."""


@kernel
def choose_one_way_separator(
    strip: Strip, tree: PathTree, outward: Flags, half: int, size: int
) -> None:
    """Make a minimal separator for `half` the terminals of a tree that has none yet."""
    state, waiting = np.empty(size, np.uint8), np.empty(size, np.int32)
    for vertex in range(size):
        state[vertex] = 0
    for turn in range(2 * size):
        vertex, is_last_chance = tree.order[size - 1 - turn % size], turn >= size
        if state[vertex] or (tree.is_joined[vertex] and not is_last_chance):
            continue
        if not _release(strip, outward, HALF_SHIFTS[half], state, waiting, vertex):
            tree.is_terminal[vertex] = is_last_chance
            while vertex != NONE and not tree.is_joined[vertex] and not state[vertex]:
                tree.is_joined[vertex], vertex = 1, tree.parent[vertex]


@step
def _release(
    strip: Strip, outward: Flags, shift: int, state: Flags, waiting: Ids, vertex: int
) -> bool:
    """Let the half use a vertex, unless that opens a way between inner and outer."""
    arcs, passes = strip.arcs, INNER << shift
    reach = strip.role[vertex] >> shift & (INNER | OUTER)
    for arc in range(as_index(arcs.first_out[vertex]), arcs.first_out[vertex + 1]):
        beside, dart = state[as_index(arcs.head[arc])], arcs.dart[arc]
        if beside & INNER and outward[dart ^ 1] & passes:
            reach |= INNER
        if beside & OUTER and outward[dart] & passes:
            reach |= OUTER
    if reach == INNER | OUTER:
        return False
    state[vertex], waiting[0], count = _RELEASED | reach, vertex, int(reach != 0)
    while count:
        count -= 1
        here = waiting[count]
        for arc in range(as_index(arcs.first_out[here]), arcs.first_out[here + 1]):
            head = as_index(arcs.head[arc])
            if state[head] == _RELEASED and outward[arcs.dart[arc] ^ (reach == OUTER)] & passes:
                state[head], waiting[count] = _RELEASED | reach, head
                count += 1
    return True
