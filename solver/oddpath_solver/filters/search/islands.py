"""Finds the islands that a fractional scheme leaves, each of which gives a constraint.

An *island* is a set of positions that holds a goal and no seed. Every scheme leaves some way into
it open. So a flow from the seeds that falls short of a goal's demand shows a broken constraint.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.filters.blocks import Block
from oddpath_solver.filters.distances import WayArcs
from oddpath_solver.graph.adjacency import Adjacency, build_adjacency
from oddpath_solver.graph.flow import FREE, SINK, SOURCE, augment
from oddpath_solver.runtime.jit import kernel, step, stopped

_SHORTFALL = 0.01
"""A constraint that is broken by less would hardly raise the bound, so branching deals with it."""

_CREEP = 0.002
"""Added to each way's capacity, so that an island with few ways in is found first."""

_NESTED = 3
"""Islands to find round one goal, each beyond the last. They save rounds, and make rows."""


class _Work(NamedTuple):
    capacity: Reals
    flow: Reals
    side: Flags
    width: Reals
    """For each position, a flow that is known to reach it."""
    smallest: Ids
    """For each position, the size of the smallest island found that holds it."""
    queue: Ids
    inside: Flags
    listed: Ids
    """For each way, the last island for which it was listed."""


class IslandFinder:
    def __init__(self, block: Block, flag: Flags) -> None:
        arcs, count = block.arcs, len(block.arcs.first_out) - 1
        self._block, self._flag = block, flag
        self._both = build_adjacency(
            count, arcs.tail, arcs.head, np.ones(len(arcs.way)), True, True
        )
        self._work = _Work(
            np.zeros(2 * len(arcs.way)),
            np.zeros(2 * len(arcs.way)),
            np.empty(count, np.uint8),
            np.empty(count),
            np.empty(count, np.int32),
            np.empty(count, np.int32),
            np.zeros(count, np.uint8),
            np.empty(len(block.runs) + 1, np.int32),
        )
        self._rows = np.empty((8 * len(block.runs) + 64, 2), np.int32)

    def find(self, openness: Reals, demands: Reals) -> tuple[Ids, Ids, Ids]:
        """Each island's goal, as a place in `goals`; and the islands and ways of their entries.

        `openness` has a capacity for each way, and `demands` a flow for each of the block's goals.
        """
        block, wanted = self._block, np.flatnonzero(demands > _SHORTFALL)
        order = wanted[np.argsort(-demands[wanted], kind="stable")].astype(np.int32)
        goals, rows = np.empty(_NESTED * len(order), np.int32), self._rows
        count, size = _find_islands(
            block.arcs, self._both, block.seeds, block.goals, order, openness + _CREEP, demands,
            self._work, goals, rows, self._flag,
        )  # fmt: skip
        return goals[:count], rows[:size, 0].copy(), rows[:size, 1].copy()


@kernel
def _find_islands(
    arcs: WayArcs,
    both: Adjacency,
    seeds: Ids,
    goals: Ids,
    order: Ids,
    openness: Reals,
    demands: Reals,
    work: _Work,
    found: Ids,
    rows: Ids,
    flag: Flags,
) -> tuple[int, int]:
    capacity, flow, side, width, smallest, queue, inside, listed = work
    for position in range(len(width)):
        width[position], smallest[position] = 0.0, len(width)
    for way in range(len(listed)):
        listed[way] = NONE
    for seed in seeds:
        _widen(arcs, openness, work, seed, 1.0)
    count = size = 0
    for at in order:
        goal, demand = goals[at], demands[at] - _SHORTFALL
        if width[goal] >= demand or stopped(flag):
            continue
        for arc in range(len(arcs.way)):
            capacity[2 * arc], flow[2 * arc], flow[2 * arc + 1] = openness[arcs.way[arc]], 0.0, 0.0
        gain = 0.0
        for layer in range(_NESTED):
            for position in range(len(side)):
                side[position] = FREE
            for seed in seeds:
                side[seed] = SOURCE
            side[goal] = SINK
            limit = demands[at] - gain
            gain += augment(both, capacity, flow, side, limit, flag)
            if gain >= demand or stopped(flag):
                if layer == 0:
                    _widen(arcs, openness, work, goal, gain)
                break
            extent = _behind(both, work, goal)
            is_new = (layer > 0 or extent < smallest[goal]) and size + len(listed) <= len(rows)
            for member in queue[:extent]:
                if is_new and layer == 0:
                    smallest[member] = min(smallest[member], extent)
                for entry in range(both.first_out[member], both.first_out[member + 1]):
                    dart, way = both.dart[entry], arcs.way[both.dart[entry] >> 1]
                    if is_new and dart & 1 and not inside[both.head[entry]]:
                        capacity[dart ^ 1] = 1.0
                        if listed[way] != count:
                            listed[way], rows[size, 0], rows[size, 1] = count, count, way
                            size += 1
            for member in queue[:extent]:
                inside[member] = 0
            if not is_new:
                break
            found[count] = at
            count += 1
    return count, size


@step
def _widen(arcs: WayArcs, openness: Reals, work: _Work, origin: int, width: float) -> None:
    """Pass on that so much flow reaches `origin`, along the ways that have room for all of it."""
    if work.width[origin] >= width:
        return
    work.width[origin], work.queue[0], size = width, origin, 1
    while size:
        size -= 1
        position = work.queue[size]
        for arc in range(arcs.first_out[position], arcs.first_out[position + 1]):
            head = arcs.head[arc]
            if work.width[head] < width <= openness[arcs.way[arc]] + _SHORTFALL:
                work.width[head], work.queue[size] = width, head
                size += 1


@step
def _behind(both: Adjacency, work: _Work, goal: int) -> int:
    """Mark and queue the positions from which more could flow to the goal, and count them."""
    work.queue[0], work.inside[goal], done, size = goal, 1, 0, 1
    while done < size:
        position = work.queue[done]
        done += 1
        for entry in range(both.first_out[position], both.first_out[position + 1]):
            other, dart = both.head[entry], both.dart[entry] ^ 1
            if not work.inside[other] and work.flow[dart] < work.capacity[dart]:
                work.inside[other], work.queue[size] = 1, other
                size += 1
    return size
