"""Darts grouped by the vertex that they leave: the shape of every rotation system.

Large arrays are allocated here and in the other modules by NumPy, not by kernels, because NumPy
asks for huge pages, which makes scattered access much quicker.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.runtime.jit import kernel


class Groups(NamedTuple):
    """Group `g` is `members[first[g]:first[g + 1]]`."""

    first: Ids
    members: Ids


def dart_origins(tails: Ids, heads: Ids) -> Ids:
    """The vertex that each dart leaves."""
    origins = np.empty(2 * len(tails), np.int32)
    origins[0::2], origins[1::2] = tails, heads
    return origins


def group_starts(keys: Ids, num_keys: int) -> Ids:
    """The `first` of `group_by`, alone."""
    first = np.zeros(num_keys + 1, np.int32)
    _count_smaller(keys, first)
    return first


def group_by(keys: Ids, num_keys: int) -> Groups:
    """The positions in `keys` that hold each key, ascending: a stable sort in linear time."""
    first, members = group_starts(keys, num_keys), np.empty(len(keys), np.int32)
    _distribute(keys, first.copy(), members)
    return Groups(first, members)


@kernel
def _count_smaller(keys: Ids, first: Ids) -> None:
    for position in range(len(keys)):
        first[keys[position] + 1] += 1
    for key in range(1, len(first)):
        first[key] += first[key - 1]


@kernel
def _distribute(keys: Ids, cursor: Ids, members: Ids) -> None:
    for position in range(len(keys)):
        if position + 4 * AHEAD < len(keys):
            prefetch(cursor, keys[position + 4 * AHEAD])
            prefetch(members, cursor[keys[position + 2 * AHEAD]])
        key = keys[position]
        members[cursor[key]] = position
        cursor[key] += 1
