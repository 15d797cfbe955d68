"""The cheapest walks in the dual, which bound the borders since they may enter a face again.

A toll on each face makes that dear. No toll is due between a line's first and last arm of a
crossing. So a border pays each at most once, and the cheapest walk less all the tolls is still a
bound. The tolls are set by subgradient steps (Held and Karp, 1971).
"""

from typing import NamedTuple

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph.heap import Heap, pop, push
from oddpath_solver.planning.search.borders.dual import WINDINGS, Dual
from oddpath_solver.runtime.jit import kernel, step, stopped


class WalkSearch(NamedTuple):
    backward: bool
    toll: Reals
    """For each face."""
    rest: Reals
    """For each state, a bound on the other part of a walk through it."""
    limit: float
    """States are left out if no walk through them can be cheaper."""
    heap: Heap
    parent: Ids
    """For each state, the one from which it was reached."""
    flag: Flags


@step
def _state_after(dual: Dual, state: int, arc: int, backward: bool) -> int:
    """The state that an arc leads to, or comes from; NONE if its stop does not fit."""
    arcs, mask = dual.arcs, state // WINDINGS & dual.num_masks - 1
    if mask & arcs.stop[arc] != (arcs.stop[arc] if backward else 0):
        return NONE
    face = arcs.tail[arc] if backward else arcs.head[arc]
    winding = state + (WINDINGS - arcs.winding[arc] if backward else arcs.winding[arc])
    return int((face * dual.num_masks + (mask ^ arcs.stop[arc])) * WINDINGS + winding % WINDINGS)


@step
def is_between_arms(dual: Dual, state: int) -> bool:
    return bool(dual.first_arm and state // WINDINGS & 3 * dual.first_arm == dual.first_arm)


@kernel
def grow_walks(dual: Dual, search: WalkSearch, seeds: Ids, distance: Reals) -> int:
    """Dijkstra's search from seeds whose `distance` is set, as no other's is. Returns the work."""
    arcs, heap, backward = dual.arcs, search.heap, search.backward
    first = dual.first_in if backward else dual.first_out
    size = work = 0
    for seed in seeds:
        size, search.parent[seed] = push(heap, size, distance[seed], seed), NONE
    while size and not stopped(search.flag):
        so_far, state = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if so_far > distance[state]:
            continue
        face = state // (WINDINGS * dual.num_masks)
        work += first[face + 1] - first[face] + 4
        for at in range(first[face], first[face + 1]):
            arc = dual.entering[at] if backward else at
            onward = _state_after(dual, state, arc, backward)
            further = so_far + arcs.weight[arc]
            if not is_between_arms(dual, state if backward else onward):
                further += search.toll[arcs.head[arc]]
            if onward == NONE or further >= distance[onward]:
                continue
            if further + search.rest[onward] < search.limit:
                distance[onward], search.parent[onward] = further, state
                size = push(heap, size, further, onward)
    return work // 4
