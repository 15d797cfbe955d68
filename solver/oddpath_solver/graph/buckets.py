"""A ring of buckets that spares the heap most of a Dijkstra search (after Dial and Dinitz).

Each bucket holds the vertices whose distances fall in one short range. A vertex with no edge
lighter than that range can't be improved from within its bucket, so it may settle in any order.
All others, and those that the ring has no room for, go through the heap. So the width of a bucket
decides only the speed, and the worst case is the heap's.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, Longs, Reals, as_index
from oddpath_solver.runtime.jit import step

RING = 256
"""The number of buckets in use at one time. Bucket `b` is in row `b % RING`. The ring spans eight
typical edges, and a longer edge goes through the heap."""

_PER_EDGE = 32
"""About how many buckets a typical edge spans. With fewer, more vertices have an edge lighter than
a bucket and need the heap. With more, more buckets are empty."""
_SAMPLES = 32
"""The weights that are read to size the buckets. Only a power of two is wanted, so few do."""
_FURTHEST = 2.0**50
"""Beyond this bucket, floating point no longer tells one from the next."""


class Buckets(NamedTuple):
    sizes: Ids
    vertices: Ids
    last: Longs
    """One number: all later buckets are empty."""


def new_buckets(num_vertices: int) -> Buckets:
    # A search's rim in the plane holds about the root of the vertices. An odd length keeps the
    # rows from meeting in the same lines of the cache.
    vertices = np.empty((RING, 2 * math.isqrt(num_vertices) + 1), np.int32)
    return Buckets(np.zeros(RING, np.int32), vertices, np.zeros(1, np.int64))


@step
def empty(buckets: Buckets) -> None:
    for row in range(RING):
        buckets.sizes[row] = 0
    buckets.last[0] = 0


@step
def bucket_width(weights: Reals) -> float:
    """A power of two, so that dividing by it is exact. A few huge weights hardly sway it."""
    exponents = count = 0
    for position in range(0, len(weights), len(weights) // _SAMPLES + 1):
        if weights[position] > 0:
            exponents += math.frexp(weights[position])[1]
            count += 1
    return math.ldexp(1 / _PER_EDGE, max(exponents // max(count, 1), -1000))


@step
def bucket_at(widths: float) -> int:
    """The bucket for a distance that is measured in widths."""
    return int(min(widths, _FURTHEST))


@step
def put(buckets: Buckets, current: int, widths: float, vertex: int) -> bool:
    """Put a vertex in a bucket after the current one, unless it belongs in the heap."""
    bucket = bucket_at(widths)
    row = bucket % RING
    slot = as_index(buckets.sizes[row])
    if current < bucket < min(current + RING, _FURTHEST) and slot < buckets.vertices.shape[1]:
        buckets.vertices[row, slot] = vertex
        buckets.sizes[row] += 1
        buckets.last[0] = max(buckets.last[0], bucket)
        return True
    return False
