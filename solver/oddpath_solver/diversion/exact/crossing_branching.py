"""Branch and bound on the border in a drawing: exact, and quick where crossings are few.

A branch's bound is what its border has paid for, plus the cheapest odd cycle (see `dual`). A cycle
that slips through a crossing is no border yet: either the crossing has one colour and is barred, or
the border also leaves by its other two faces, and has to be traced from there and paid for. Each
cycle is followed as far as it can be, and every other choice on the way waits as a new branch.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs
from oddpath_solver.diversion.drawing.dual import Dual
from oddpath_solver.diversion.exact.border import (
    IN,
    OPEN,
    OUT,
    Border,
    decide,
    element_of,
    new_border,
    undo,
)
from oddpath_solver.diversion.exact.branches import BranchTree, grow, new_branch_tree, take, wait
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.graph.adjacency import Adjacency, label_components
from oddpath_solver.paths.blossom import BARRED, ParitySearch, explore, new_search, unfold
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

METHOD = "crossing branching"

# Positions in _CrossingWork.counts.
_AT_ROOT, _CYCLES_LEFT = range(2)


class _CrossingWork(NamedTuple):
    tree: BranchTree
    counts: Longs
    on_cycle: Flags
    """For each element."""
    mended: Flags
    """For each face, whether the cycle's open edges change its parity."""
    found: Ids


class CrossingBranching:
    """The search tree for one instance and drawing, which `advance` grows a little at a time."""

    def __init__(self, instance: Instance, incumbent: Incumbent, dual: Dual) -> None:
        self._instance, self._incumbent, self._dual = instance, incumbent, dual
        num_faces, num_elements = len(dual.elements.first) - 1, len(dual.faces.first) - 1
        self._search = new_search(num_faces, len(dual.flips))
        weight = np.minimum(instance.cost[0::2], instance.cost[1::2])[dual.owner]
        self._border = new_border(dual, weight, self._search.marks, instance.via)
        self.tree = new_branch_tree(num_elements)
        self._work = _CrossingWork(
            self.tree,
            np.zeros(2, np.int64),
            np.zeros(num_elements, np.uint8),
            np.zeros(num_faces, np.uint8),
            np.empty(num_elements, np.int32),
        )
        decisions = 2 * np.flatnonzero(np.isinf(weight) | (dual.owner == instance.via)) + OUT
        decisions[decisions == 2 * instance.via] += IN
        _plant(dual, self._border, self._work, decisions.astype(np.int32))

    def advance(self, cycles: int, budget: Budget) -> None:
        """Examine branches until about so many cheapest cycles have been found."""
        incumbent, dual, work = self._incumbent, self._dual, self._work
        work.counts[_CYCLES_LEFT] = cycles
        while True:
            size = _branch(dual, self._border, work, self._search, incumbent.ceiling, budget.flag)
            budget.check()
            if size == NONE:
                break
            self._try(dual.owner[work.found[:size]], budget)
            work.counts[_CYCLES_LEFT] -= 2
        incumbent.raise_bound(self.tree.bound, METHOD)

    def _try(self, links: Ids, budget: Budget) -> None:
        """A whole border is a diversion unless a route would have to turn at a crossing."""
        instance, graph = self._instance, self._instance.graph
        kept = np.ones(graph.num_edges, np.bool_)
        kept[links] = False
        part = label_components(graph.num_vertices, graph.tails[kept], graph.heads[kept])
        if part.max() == 1 and part[instance.core.source] != part[instance.core.target]:
            side = (part != part[instance.core.source]).view(np.uint8)
            self._incumbent.offer(instance.complete(side, budget), METHOD)


@kernel
def _plant(dual: Dual, border: Border, work: _CrossingWork, decisions: Ids) -> None:
    size = 0
    for position in range(len(decisions)):
        size = decide(dual, border, size, decisions[position])
        if size < 0:
            return
    border.marks[border.via] |= BARRED
    work.counts[_AT_ROOT] = size
    wait(work.tree, grow(work.tree, NONE, 2 * border.via + IN), 0.0)


@kernel
def _branch(
    dual: Dual,
    border: Border,
    work: _CrossingWork,
    search: ParitySearch,
    ceiling: float,
    flag: Flags,
) -> int:
    """Examine branches until one holds a whole border. Returns its size in `found`, or NONE."""
    arcs = Adjacency(dual.arcs.first_out, dual.arcs.head, dual.arcs.dart, border.lengths)
    start, goals = dual.face_of[2 * border.via], dual.face_of[2 * border.via + 1 :][:1]
    parities = np.empty(1, np.uint8)
    parities[0] = 1 - dual.flips[border.via]
    tree, counts, found = work.tree, work.counts, NONE
    while found == NONE and counts[_CYCLES_LEFT] > 0 and not stopped(flag):
        branch = take(tree, ceiling)
        if branch == NONE:
            break
        size, ancestor = counts[_AT_ROOT], branch
        while ancestor != NONE and size >= 0:
            size = decide(dual, border, size, tree.decision[ancestor])
            ancestor = tree.parent[ancestor]
        if size >= 0:
            counts[_CYCLES_LEFT] -= 1
            explore(arcs, search, 0, start, goals, parities, border.weight, np.inf, flag)
            length = unfold(arcs, search, start, goals[0], parities[0])
            cycle = search.path[: max(length, 0)]
            bound = _cost(dual, border, size, cycle)
            if length != NONE and bound < ceiling:
                size, found = _follow(dual, border, work, cycle, branch, size, bound)
        undo(dual, border, ~size if size < 0 else size, counts[_AT_ROOT])
    return found


@step
def _cost(dual: Dual, border: Border, size: int, cycle: Ids) -> float:
    cost = 0.0
    for position in range(len(cycle)):
        cost += border.lengths[dual.arc_of[2 * cycle[position]]]
    for position in range(size):
        element = border.trail[position]
        if border.state[element] == IN and element < len(border.weight):
            cost += border.weight[element]
    return cost


@step
def _follow(
    dual: Dual,
    border: Border,
    work: _CrossingWork,
    cycle: Ids,
    branch: int,
    size: int,
    bound: float,
) -> tuple[int, int]:
    """Decide in the cycle's favour while it stays the cheapest, leaving each other choice waiting.

    Returns the trail's size as `decide` does, and the size of a whole border or NONE.
    """
    for position in range(len(cycle)):
        work.on_cycle[element_of(border, cycle[position])] = 1
    found, holds = NONE, True
    while holds and size >= 0:
        decision = _next_decision(dual, border, work, cycle, size)
        if decision == NONE:
            found = 0
            for position in range(size):
                element = border.trail[position]
                if border.state[element] == IN and element < len(border.weight):
                    work.found[found] = element
                    found += 1
            break
        wait(work.tree, grow(work.tree, branch, decision ^ 1), bound)
        branch, before = grow(work.tree, branch, decision), size
        size = decide(dual, border, size, decision)
        for position in range(before, size):
            element = border.trail[position]
            if work.on_cycle[element]:
                holds &= border.state[element] == IN
            elif element < len(border.weight):
                holds &= border.state[element] == OUT
    if not holds:
        wait(work.tree, branch, bound)
    for position in range(len(cycle)):
        work.on_cycle[element_of(border, cycle[position])] = 0
    return size, found


@step
def _next_decision(dual: Dual, border: Border, work: _CrossingWork, cycle: Ids, size: int) -> int:
    """First trace a loose end of the border, then settle the cycle's crossings, then its pieces."""
    crossing = piece = NONE
    for position in range(len(cycle)):
        edge = cycle[position]
        if border.state[element_of(border, edge)] == OPEN:
            work.mended[dual.face_of[2 * edge]] ^= 1
            work.mended[dual.face_of[2 * edge + 1]] ^= 1
            if edge < len(border.weight):
                piece = edge
            else:
                crossing = element_of(border, edge)
    loose, fewest = NONE, 1 << 30
    for position in range(size):
        element = border.trail[position]
        if border.state[element] == IN:
            for slot in range(dual.faces.first[element], dual.faces.first[element + 1]):
                face = dual.faces.members[slot]
                if border.odd[face] != work.mended[face]:
                    if border.num_open[face] < fewest:
                        loose, fewest = face, border.num_open[face]
    for position in range(2 * len(cycle)):
        work.mended[dual.face_of[2 * cycle[position >> 1] + (position & 1)]] = 0
    if crossing != NONE and loose == NONE:
        return 2 * crossing + IN
    if loose != NONE:
        for slot in range(dual.elements.first[loose], dual.elements.first[loose + 1]):
            element = dual.elements.members[slot]
            if border.state[element] == OPEN:
                if not work.on_cycle[element]:
                    return 2 * element + OUT
                piece = element
    return NONE if piece == NONE else 2 * piece + IN
