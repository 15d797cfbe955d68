"""The tree of a branch and bound, whose waiting branch with the least bound goes first.

A branch is its parent plus one decision, written `2 * subject + choice`.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Longs
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.jit import step

MAX_BRANCHES = 8_000_000
"""At 20 bytes each. A full tree keeps its bound, but goes no further."""

# Positions in BranchTree.counts.
_GROWN, _WAITING, _MOST = range(3)


class BranchTree(NamedTuple):
    parent: Ids
    decision: Ids
    heap: Heap
    counts: Longs

    @property
    def bound(self) -> float:
        return float(self.heap.keys[0]) if self.counts[_WAITING] else math.inf

    @property
    def is_full(self) -> bool:
        return bool(self.counts[_GROWN] >= self.counts[_MOST])


def new_branch_tree(num_subjects: int) -> BranchTree:
    # Examining a branch decides each subject at most once, both ways. Unused pages cost nothing.
    room = MAX_BRANCHES + 2 * num_subjects + 4
    counts = np.array([0, 0, MAX_BRANCHES], np.int64)
    return BranchTree(np.empty(room, np.int32), np.empty(room, np.int32), new_heap(room), counts)


@step
def grow(tree: BranchTree, parent: int, decision: int) -> int:
    branch = tree.counts[_GROWN]
    tree.counts[_GROWN] += 1
    tree.parent[branch], tree.decision[branch] = parent, decision
    return branch


@step
def wait(tree: BranchTree, branch: int, bound: float) -> None:
    tree.counts[_WAITING] = push(tree.heap, tree.counts[_WAITING], bound, branch)


@step
def take(tree: BranchTree, ceiling: float) -> int:
    """The next branch, or NONE if the tree is full or none has a bound below `ceiling`."""
    counts = tree.counts
    if counts[_WAITING] == 0 or tree.heap.keys[0] >= ceiling or counts[_GROWN] >= counts[_MOST]:
        return NONE
    branch = tree.heap.items[0]
    counts[_WAITING] = pop(tree.heap, counts[_WAITING])
    return branch
