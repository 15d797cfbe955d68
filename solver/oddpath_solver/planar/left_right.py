"""The left-right planarity test, in linear time and without recursion.

A graph is planar exactly when each back arc of a depth-first tree can be put to the left or the
right of the tree so that no two cross. A second search keeps the back arcs that are still open on
a stack of *conflict pairs*: two intervals, each of which must stay on one side, opposite the other.
An arc's side is recorded relative to that of another arc, and settled at the end.

The criterion is de Fraysseix and Rosenstiehl's, and the method follows Brandes, "The left-right
planarity test" (2009). Parallel edges are back arcs like any other. Loops are added afterwards.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.locality import layout
from oddpath_solver.planar.darts import Groups
from oddpath_solver.planar.palm_tree import PalmTree, arcs_by_nesting, grow_palm_tree, palm_tree_of
from oddpath_solver.planar.placement import place_darts
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

# A conflict pair is a row of four arcs. An interval is chained from its high end to its low end
# through `Sides.reference`, and is empty if its high end is NONE.
_LEFT, _RIGHT = 0, 2
_LOW, _HIGH = 0, 1

_CROSSING = -1
"""In place of a stack size: the constraints contradict each other."""


class Sides(NamedTuple):
    side: Ids
    """1 if an arc lies on the same side as its reference, or on the right without one; else -1."""
    reference: Ids
    lowest_return: Ids
    """A back arc that reaches the arc's low point."""
    stack_base: Ids
    """The size of the stack when the arc was entered."""
    pairs: Ids


def is_planar(ends: Ids, budget: Budget) -> bool:
    """The test alone, on the graph with a row of `ends` for each edge."""
    tree = palm_tree_of(ends, budget)
    return _choose_sides(tree, arcs_by_nesting(tree), budget) is not None


def planar_rotation(graph: Graph, origins: Ids, budget: Budget) -> Groups | None:
    """The darts around each vertex in a planar embedding, or None if there is none."""
    # A depth-first search can't ask for memory ahead of time, so it needs its neighbours close.
    local = layout(replace(graph, directed=False) if graph.directed else graph)
    tree = grow_palm_tree(Groups(local.arcs.first_out, local.arcs.dart), local.arcs.head, budget)
    arcs = arcs_by_nesting(tree)
    sides = _choose_sides(tree, arcs, budget)
    if sides is None:
        return None
    _settle_sides(sides.side, sides.reference)
    return place_darts(tree, arcs, sides.side, origins, local.rank)


def _choose_sides(tree: PalmTree, arcs: Groups, budget: Budget) -> Sides | None:
    num_arcs = len(tree.dart)
    sides = Sides(
        np.ones(num_arcs, np.int32),
        np.full(num_arcs, NONE, np.int32),
        np.empty(num_arcs, np.int32),
        np.empty(num_arcs, np.int32),
        np.empty((num_arcs + 1, 4), np.int32),
    )
    consistent = _gather_constraints(tree, arcs, arcs.first.copy(), sides, budget.flag)
    budget.check()
    return sides if consistent else None


@kernel
def _gather_constraints(
    tree: PalmTree, arcs: Groups, cursor: Ids, sides: Sides, flag: Flags
) -> bool:
    """Search again, outermost arcs first. False if the constraints can't all be met."""
    for root in range(len(tree.parent_arc)):
        if tree.parent_arc[root] != NONE:
            continue
        vertex, size = root, 0
        while not stopped(flag):
            if cursor[vertex] < arcs.first[vertex + 1]:
                arc = arcs.members[cursor[vertex]]
                sides.stack_base[arc] = size
                if tree.head[arc] > vertex:
                    vertex = tree.head[arc]
                    continue
                sides.lowest_return[arc] = arc
                sides.pairs[size, _LEFT + _LOW] = sides.pairs[size, _LEFT + _HIGH] = NONE
                sides.pairs[size, _RIGHT + _LOW] = sides.pairs[size, _RIGHT + _HIGH] = arc
                size += 1
            elif vertex == root:
                break
            else:
                arc = tree.parent_arc[vertex]
                vertex = tree.tail[arc]
                size = _close_returns(tree, sides, size, arc)
            if tree.low[arc] < vertex:
                entry = tree.parent_arc[vertex]
                if cursor[vertex] == arcs.first[vertex]:
                    sides.lowest_return[entry] = sides.lowest_return[arc]
                else:
                    size = _add_constraints(tree.low, sides, size, arc, entry)
                    if size == _CROSSING:
                        return False
            cursor[vertex] += 1
    return True


@step
def _add_constraints(low: Ids, sides: Sides, size: int, arc: int, entry: int) -> int:
    """Fit the returns of `arc` inside those of its earlier siblings, and give the stack's size."""
    pairs = sides.pairs
    merged = len(pairs) - 1  # a spare row, which the stack never reaches
    for column in range(4):
        pairs[merged, column] = NONE
    # The arc's own returns all go to one side.
    while size > sides.stack_base[arc]:
        size -= 1
        own = _RIGHT if pairs[size, _LEFT + _HIGH] == NONE else _LEFT
        if pairs[size, _RIGHT - own + _HIGH] != NONE:
            return _CROSSING
        if low[pairs[size, own + _LOW]] > low[entry]:
            _append_interval(sides, size, own, merged, _RIGHT)
        else:
            sides.reference[pairs[size, own + _LOW]] = sides.lowest_return[entry]
    # The siblings' returns that end above its low point go to the other.
    while size > 0:
        left = _returns_above(low, pairs[size - 1, _LEFT + _HIGH], low[arc])
        right = _returns_above(low, pairs[size - 1, _RIGHT + _HIGH], low[arc])
        if left and right:
            return _CROSSING
        if not (left or right):
            break
        size -= 1
        conflicting = _LEFT if left else _RIGHT
        _append_interval(sides, size, _RIGHT - conflicting, merged, _RIGHT)
        _append_interval(sides, size, conflicting, merged, _LEFT)
    if pairs[merged, _LEFT + _HIGH] == NONE and pairs[merged, _RIGHT + _HIGH] == NONE:
        return size
    for column in range(4):
        pairs[size, column] = pairs[merged, column]
    return size + 1


@step
def _returns_above(low: Ids, arc: int, vertex: int) -> bool:
    return arc != NONE and low[arc] > vertex


@step
def _append_interval(sides: Sides, pair: int, half: int, onto: int, onto_half: int) -> None:
    """Hang one interval below the low end of another."""
    pairs = sides.pairs
    high = pairs[pair, half + _HIGH]
    if high == NONE:
        return
    if pairs[onto, onto_half + _HIGH] == NONE:
        pairs[onto, onto_half + _HIGH] = high
    else:
        sides.reference[pairs[onto, onto_half + _LOW]] = high
    pairs[onto, onto_half + _LOW] = pairs[pair, half + _LOW]


@step
def _close_returns(tree: PalmTree, sides: Sides, size: int, arc: int) -> int:
    """On backing out of a tree arc, drop the back arcs that end at its tail."""
    pairs, low, vertex = sides.pairs, tree.low, tree.tail[arc]
    while size > sides.stack_base[arc]:
        top = size - 1
        for half in (_LEFT, _RIGHT):
            high = pairs[top, half + _HIGH]
            while high != NONE and low[high] == vertex:
                high = NONE if high == pairs[top, half + _LOW] else sides.reference[high]
            pairs[top, half + _HIGH] = high
        left, right = pairs[top, _LEFT + _HIGH], pairs[top, _RIGHT + _HIGH]
        if left == NONE and right == NONE:
            if pairs[top, _LEFT + _LOW] != NONE:
                sides.side[pairs[top, _LEFT + _LOW]] = -1
            size -= 1
            continue
        # An interval that has just run out stays opposite the other.
        emptied = _LEFT if left == NONE else _RIGHT
        last = pairs[top, emptied + _LOW]
        if pairs[top, emptied + _HIGH] == NONE and last != NONE:
            sides.reference[last] = pairs[top, _RIGHT - emptied + _LOW]
            sides.side[last] = -1
            pairs[top, emptied + _LOW] = NONE
        # A tree arc takes the side of its highest return.
        higher_left = right == NONE or _returns_above(low, left, low[right])
        sides.reference[arc] = left if higher_left else right
        break
    return size


@kernel
def _settle_sides(side: Ids, reference: Ids) -> None:
    """Turn each relative side into an absolute one: -1 for left, 1 for right."""
    for start in range(len(side)):
        arc, sign = start, 1
        while arc != NONE:
            sign *= side[arc]
            arc = reference[arc]
        arc = start
        while arc != NONE:
            relative, following = side[arc], reference[arc]
            side[arc], reference[arc] = sign, NONE
            sign *= relative
            arc = following
