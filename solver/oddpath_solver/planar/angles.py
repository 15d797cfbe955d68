"""The rotation system that a straight-line drawing suggests. The caller checks that it is planar.

Each edge has a *rising* dart, which points into the upper half plane, and a falling one. Edges that
lie on top of each other are taken to bulge to the left of their rising darts, the longer and then
the later ones further, so that both ends agree on their order. A loop encloses nothing.
"""

import numpy as np

from oddpath_solver.arrays import Ids, Longs, Reals, as_index
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.planar.darts import Groups, group_starts
from oddpath_solver.runtime.jit import kernel, step

# A sort key holds a dart in its low bits, and above them its rounded direction: 0 for a loop, then
# the rising darts' and then the falling darts'.
_DART_BITS = 31
_DART_MASK = (1 << _DART_BITS) - 1
_STEPS = 1 << 29
_RISING, _FALLING = 1, 2 + 2 * _STEPS

_FEW_DARTS = 16
"""Up to this degree, comparing all pairs without a branch is quicker than sorting."""


def sort_by_angle(origins: Ids, points: Reals) -> Groups:
    """The darts out of each vertex, anticlockwise."""
    first_out = group_starts(origins, len(points))
    keys, rotation = np.empty(len(origins), np.int64), np.empty_like(origins)
    _deal_keys(origins, points, first_out.copy(), keys)
    _sort_each_vertex(first_out, keys, origins, points, rotation)
    return Groups(first_out, rotation)


@kernel
def _deal_keys(origins: Ids, points: Reals, cursor: Ids, keys: Longs) -> None:
    """Put each dart's key among those of the vertex that it leaves."""
    for dart in range(0, len(origins), 2):
        if dart + 4 * AHEAD < len(origins):
            for soon in (dart + 2 * AHEAD, dart + 2 * AHEAD + 1):
                prefetch(cursor, origins[soon + 2 * AHEAD])
                prefetch(points, 2 * origins[soon])
                prefetch(keys, cursor[origins[soon]])
        tail, head = origins[dart], origins[dart + 1]
        bearing, falls = _bearing(points, tail, head)
        rounded, turn = int(bearing * _STEPS), falls * (_FALLING - _RISING)
        forth = (tail != head) * (rounded + _RISING + turn)
        back = (tail != head) * (rounded + _FALLING - turn)
        keys[cursor[tail]] = forth << _DART_BITS | dart
        cursor[tail] += 1
        keys[cursor[head]] = back << _DART_BITS | dart + 1
        cursor[head] += 1


@step
def _bearing(points: Reals, start: int, end: int) -> tuple[float, bool]:
    """A number from 0 to 2 that grows with the rising dart's angle, and whether this dart falls."""
    dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
    cosine = dx / (abs(dx) + abs(dy))
    if cosine != cosine:  # the ends coincide, or one has no position
        return 1.0, end < start
    falls = (dy < 0) | ((dy == 0) & (dx < 0))
    return 1.0 + cosine * (2.0 * falls - 1.0), falls


@kernel
def _sort_each_vertex(
    first_out: Ids, keys: Longs, origins: Ids, points: Reals, rotation: Ids
) -> None:
    for vertex in range(len(first_out) - 1):
        start, end = first_out[vertex], first_out[vertex + 1]
        if end - start > _FEW_DARTS or not _place_by_counting(keys, start, end, rotation):
            _sort_exactly(keys, start, end, origins, points)
            for slot in range(start, end):
                rotation[slot] = keys[slot] & _DART_MASK


@step
def _place_by_counting(keys: Longs, start: int, end: int, rotation: Ids) -> bool:
    """Sort without a branch on the keys. False if two darts have the same rounded direction."""
    taken = 0
    for slot in range(as_index(start), as_index(end)):
        direction, place = keys[slot] & ~_DART_MASK, 0
        for other in range(as_index(start), as_index(end)):
            place += keys[other] < direction
        rotation[start + place] = keys[slot] & _DART_MASK
        taken |= 1 << place
    return taken == (1 << end - start) - 1


@step
def _sort_exactly(keys: Longs, start: int, end: int, origins: Ids, points: Reals) -> None:
    """Shell's sort: plain insertion at the usual degrees, and far from quadratic at a hub."""
    gap = end - start
    while gap > 1:
        gap = 1 if gap < 12 else (gap * 4 // 9) | 1
        for slot in range(start + gap, end):
            key, hole = keys[slot], slot
            while hole - gap >= start and _precedes(key, keys[hole - gap], origins, points):
                keys[hole] = keys[hole - gap]
                hole -= gap
            keys[hole] = key


@step
def _precedes(key: int, other_key: int, origins: Ids, points: Reals) -> bool:
    """Compare two darts that leave one vertex."""
    if key >> _DART_BITS != other_key >> _DART_BITS:
        return key < other_key
    dart, other = key & _DART_MASK, other_key & _DART_MASK
    falls = key >> _DART_BITS >= _FALLING
    start, end, other_end = origins[dart], origins[dart ^ 1], origins[other ^ 1]
    if end == other_end:
        return bool((dart > other) == falls)
    bearing, other_bearing = _bearing(points, start, end)[0], _bearing(points, start, other_end)[0]
    if bearing != other_bearing:
        return bearing < other_bearing
    x, y = points[start, 0], points[start, 1]
    length = abs(points[end, 0] - x) + abs(points[end, 1] - y)
    other_length = abs(points[other_end, 0] - x) + abs(points[other_end, 1] - y)
    bulges_more = length > other_length or (not length < other_length and end > other_end)
    return bool(bulges_more == falls)
