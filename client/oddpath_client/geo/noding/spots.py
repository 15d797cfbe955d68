"""Which points of a drawing are one spot: those in one place, on one level and at one height."""

import math

import numpy as np

from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.noding.lines import BLOCK, HEADROOM, Indices, Lines
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Shapes

# Nine decimals of a degree are a tenth of a millimetre: beyond them is only rounding.
_DECIMALS = 9


def world_width(reference: Georeference, points: Reals) -> float | None:
    """For a map across the antimeridian: the difference in x between its two sides."""
    if not len(points) or not reference.on_earth:
        return None
    west, east = points[points[:, 0].argmin()], points[points[:, 0].argmax()]
    if reference.geographic:
        across = east[0] - west[0] > 180 and not (np.abs(points[:, 0]) < 90).any()
        return 360.0 if across or (west[0], east[0]) == (-180, 180) else None
    if east[0] != -west[0]:
        return None
    longitudes = reference.to_lonlat(np.array([west, east]))[:, 0]
    return 2 * east[0] if np.allclose(np.abs(longitudes), 180, rtol=0, atol=1e-5) else None


def unwrapped(points: Reals, width: float | None) -> Reals:
    """The points with the western hemisphere moved to the east of the antimeridian."""
    if width is None:
        return points
    return np.column_stack([points[:, 0] % width, points[:, 1]])


def lines_of(shapes: Shapes, levels: Indices, width: float | None) -> Lines:
    """Equal points are one spot, unless lines on different levels only pass through it.

    A spot's number is that of the first point in it. `width` is the map's `world_width`.
    """
    line = np.repeat(np.arange(len(levels), dtype=np.int32), shapes.sizes)
    lines = Lines(line, _first_equal(shapes.points, width), shapes.points, levels)
    if levels.any():
        uses = lines.uses()
        uses[lines.spot[np.logical_or(*lines.ends())]] = 0
        passing = np.flatnonzero((uses > 1)[lines.spot])
        kinds = lines.spot[passing] + 1j * levels[line[passing]]
        _, first, kind = np.unique(kinds, return_index=True, return_inverse=True)
        lines.spot[passing] = passing[first][kind]
    return lines


def split_by_height(lines: Lines, heights: Reals) -> Lines:
    """`lines`, as `lines_of` gave them, with a spot for each height at which lines pass there.

    A point of unknown height stays with the lowest.
    """
    shared = np.flatnonzero((lines.uses() > 1)[lines.spot])
    shared = shared[np.lexsort((np.nan_to_num(heights[shared], nan=-math.inf), lines.spot[shared]))]
    is_new = np.ones(len(shared), np.bool_)
    is_new[1:] = (np.diff(lines.spot[shared]) != 0) | (np.diff(heights[shared]) > HEADROOM)
    spot = lines.spot.copy()
    if len(shared):
        spot[shared] = np.minimum.reduceat(shared, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    return lines._replace(spot=spot, heights=heights)


def _first_equal(points: Reals, width: float | None) -> Indices:
    """For each point, the first that is in the same place.

    Sorting a hash takes a quarter of the time and memory that sorting the points does.
    """

    def places(part: Reals) -> Reals:
        with np.errstate(over="ignore"):
            return unwrapped(part, width).round(_DECIMALS) + 0.0

    count = len(points)
    bits = np.uint64(count.bit_length())
    # Each key is a hash in its high bits and the point's number in its low bits.
    keys = np.arange(count, dtype=np.uint64)
    for at in range(0, count, BLOCK):
        x, y = np.ascontiguousarray(places(points[at : at + BLOCK])).view(np.uint64).T
        keys[at : at + BLOCK] |= _mixed(_mixed(x) + y) >> bits << bits
    keys.sort()
    is_repeat = np.zeros(count + 1, np.bool_)
    is_repeat[1:-1] = (keys[1:] ^ keys[:-1]) >> bits == 0
    shared = is_repeat[:-1] | is_repeat[1:]
    members = (keys[shared] & np.uint64((1 << int(bits)) - 1)).astype(np.int32)
    del keys
    is_first = ~is_repeat[:-1][shared]
    firsts = members[is_first][np.cumsum(is_first, dtype=np.int32) - 1]
    differs = np.zeros(len(members), np.bool_)
    for at in range(0, len(members), BLOCK):
        own, its_first = (places(points.take(ids[at : at + BLOCK], 0)) for ids in (members, firsts))
        differs[at : at + BLOCK] = (own[:, 0] != its_first[:, 0]) | (own[:, 1] != its_first[:, 1])
    # The few points that only share a hash with the first of their run are sorted exactly.
    others = members[differs]
    x, y = places(points[others]).T
    _, first, kind = np.unique(x + 1j * y, return_index=True, return_inverse=True)
    firsts[differs] = others[first][kind]
    spot = np.arange(count, dtype=np.int32)
    spot[members] = firsts
    return spot


def _mixed(bits: np.ndarray) -> np.ndarray:
    bits = (bits ^ bits >> 32) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ bits >> 29) * np.uint64(0xBF58476D1CE4E5B9)
