"""The one priority queue: a 4-ary min-heap over two arrays.

There is no decrease-key. Push an item again, and skip its stale entries as they surface. The size
travels as a plain integer so that it stays in a register. The least entry is at index 0.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.runtime.jit import step

SLACK = 4
"""Entries to allocate beyond the largest size, since `pop` reads whole groups of four."""


class Heap(NamedTuple):
    keys: Reals
    items: Ids


def new_heap(capacity: int) -> Heap:
    """Room for `capacity` entries. Pages that are never reached cost no memory."""
    return Heap(np.empty(capacity + SLACK), np.empty(capacity + SLACK, np.int32))


@step
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an entry and return the new size."""
    _sift_up(heap, size, key, item)
    return size + 1


@step
def pop(heap: Heap, size: int) -> int:
    """Drop the least entry and return the new size."""
    keys, items = heap
    size -= 1
    key, item = keys[size], items[size]
    # Padding the last group lets the least child be chosen without a branch.
    keys[size] = keys[size + 1] = keys[size + 2] = np.inf
    if size == 0:
        return 0
    # Unsigned indices spare the test for a negative one.
    one, two = np.uint64(1), np.uint64(2)
    hole, first = np.uint64(0), one
    while first < np.uint64(size):
        a, b, c, d = keys[first], keys[first + one], keys[first + two], keys[first + two + one]
        left, right = first + np.uint64(b < a), first + two + np.uint64(d < c)
        least_left, least_right = min(a, b), min(c, d)
        child = left + (right - left) * np.uint64(least_right < least_left)
        keys[hole] = min(least_left, least_right)
        items[hole] = items[child]
        hole = child
        first = (hole << two) + one
    _sift_up(heap, int(np.int64(hole)), key, item)
    return size


@step
def _sift_up(heap: Heap, start: int, key: float, item: int) -> None:
    keys, items = heap
    hole = np.uint64(start)
    while hole > 0:
        parent = (hole - np.uint64(1)) >> np.uint64(2)
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
