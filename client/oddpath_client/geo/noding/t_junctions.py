"""Joining a line that ends on the middle of another, where that one has no point of its own."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.crs import EARTH_RADIUS, Georeference
from oddpath_client.geo.noding.lines import BLOCK, Indices, Lines, at_one_height
from oddpath_client.geo.noding.spots import unwrapped
from oddpath_client.graph.checks import Reals

# Rounding moves an end and its line by half a diagonal of the last decimal each.
_ROUNDING = 1.5

# From a decimetre or a centimetre to a tenth of a millimetre. If fewer decimals counted, a real gap
# would pass for rounding. RFC 7946 suggests six, and ArcGIS keeps a tenth of a millimetre.
_DEGREE_DECIMALS, _LENGTH_DECIMALS = (6, 7, 8, 9), (2, 3, 4)

# In metres. A change of projection bends a straight segment by this much if it is a kilometre long.
_MOST_BEND = 0.05

# On a street map there is about one end beside each segment. The search gives up at this many, or
# after about a second's work if that is later.
_MOST_PAIRS_PER_SEGMENT, _FREE_PAIRS = 20, 10_000_000


class _Touches(NamedTuple):
    """Ends that lie on a segment, each so large a share of the way from its entry to the next."""

    ends: Indices
    entries: Indices
    shares: Reals


class Precision(NamedTuple):
    """How far from its line, in map units, a point that was drawn on it may have been stored."""

    rounding: float
    metre: float
    """The size of a metre, by which to allow for a change of projection; 0 for a mere drawing."""

    @classmethod
    def of(cls, reference: Georeference, points: Reals) -> "Precision":
        """By the number of decimals that most of `points` have."""
        sample = points[:: len(points) // 1000 + 1]
        choices = _DEGREE_DECIMALS if reference.geographic else _LENGTH_DECIMALS
        with np.errstate(all="ignore"):
            for decimals in choices:
                if np.mean(np.abs(sample - sample.round(decimals)) < 1e-3 / 10**decimals) > 0.5:
                    break
            extent = float(np.ptp(sample, axis=0).max())
        rounding = _ROUNDING / 10**decimals
        if reference.geographic:
            return cls(rounding, math.degrees(1 / EARTH_RADIUS))
        if reference.metres_per_unit is not None:
            return cls(
                min(rounding, _MOST_BEND / reference.metres_per_unit), 1 / reference.metres_per_unit
            )
        # The unit is not known, so the map is taken to be a kilometre across or more.
        return cls(rounding * min(1.0, extent / 1000), 0.0)

    @property
    def most(self) -> float:
        return self.rounding + _MOST_BEND * self.metre

    def at(self, shares: Reals, squared_lengths: Reals) -> Reals | float:
        """For points at these shares of the way along their segments."""
        if not self.metre:
            return self.rounding
        bend = shares * (1 - shares) * squared_lengths / (EARTH_RADIUS * self.metre)
        return np.minimum(self.rounding + bend, self.most)


def with_t_junctions(lines: Lines, precision: Precision, width: float | None) -> Lines | None:
    """`lines` with each end put into the lines that it lies on, at its level and height.

    It gives `lines` themselves if there is no such end, and None if they overlap too much to tell.
    `width` is the map's `world_width`.
    """
    if not len(lines.line):
        return lines
    points = unwrapped(lines.points, width)
    found = []
    allowance = _FREE_PAIRS + _MOST_PAIRS_PER_SEGMENT * len(lines.line)
    with np.errstate(all="ignore"):
        for ends, entries in _ends_near_segments(lines, points, precision.most):
            if (allowance := allowance - len(ends)) < 0:
                return None
            found.append(_touching(lines, points, ends, entries, precision))
    if not sum(len(each.ends) for each in found):
        return lines
    return _joined(
        lines, points, _Touches(*map(np.concatenate, zip(*found, strict=True))), precision.rounding
    )


def _touching(
    lines: Lines, points: Reals, ends: Indices, entries: Indices, precision: Precision
) -> _Touches:
    spot = lines.spot
    others = (spot[ends] != spot[entries]) & (spot[ends] != spot[entries + 1])
    ends, entries = ends[others], entries[others]
    start = points.take(spot[entries], 0)
    step, offset = points.take(spot[entries + 1], 0) - start, points.take(spot[ends], 0) - start
    squares = np.einsum("ij,ij->i", step, step)
    shares = np.nan_to_num(np.einsum("ij,ij->i", offset, step) / squares).clip(0, 1)
    near = np.hypot(*(offset - shares[:, None] * step).T) <= precision.at(shares, squares)
    ends, entries, shares = ends[near], entries[near], shares[near]
    meet = lines.levels[lines.line[ends]] == lines.levels[lines.line[entries]]
    meet &= at_one_height(lines.height_at(ends), lines.height_at(entries, shares))
    return _Touches(ends[meet], entries[meet], shares[meet])


def _joined(lines: Lines, points: Reals, touches: _Touches, error: float) -> Lines:
    """An end at a segment's own end becomes one spot with that. Any other is put into it."""
    ends, entries, shares = touches
    spots, nearest = lines.spot[ends], lines.spot[entries + (shares > 0.5)]
    merges = np.hypot(*(points[spots] - points[nearest]).T) <= error
    joined = lines.through(entries[~merges], shares[~merges], spots[~merges])
    if merges.any():
        # Points that a line already joins were meant to be two, however close they are.
        concerned = np.zeros(len(points), np.bool_)
        concerned[spots[merges]] = concerned[nearest[merges]] = True
        on = concerned[lines.spot]
        steps = np.flatnonzero(on[:-1] & on[1:] & ~lines.ends()[1][:-1])
        ones, others = lines.spot[steps], lines.spot[steps + 1]
        short = np.hypot(*(points[ones] - points[others]).T) <= 2 * error
        piece = lowest_connected(len(points), ones[short], others[short])
        merges &= piece[spots] != piece[nearest]
        merged = lowest_connected(len(points), spots[merges], nearest[merges])
        joined = joined._replace(spot=merged.astype(joined.spot.dtype)[joined.spot])
    return joined.without_repeats()


def _ends_near_segments(
    lines: Lines, points: Reals, reach: float
) -> Iterator[tuple[Indices, Indices]]:
    """Blocks of pairs, of an end's entry and a segment's first, that include all within `reach`.

    The map is cut into strips from west to east, and the ends are sorted by strip and then by x.
    In each strip that a segment crosses, two binary searches find the ends beside it. An STRtree
    would need a GEOS object of some 200 bytes for each segment.
    """
    first, last = lines.ends()
    ends = np.flatnonzero(first | last)
    levels = lines.levels[lines.line[ends]].astype(np.int64)
    kinds = (levels - levels.min()) << 32 | lines.spot[ends]
    ends = ends[np.unique(kinds, return_index=True)[1]]
    x, y = points.take(lines.spot[ends], 0).T
    west, south, east, north = x.min(), y.min(), x.max(), y.max()
    rise = sum(
        np.abs(np.diff(points[lines.spot[at : at + BLOCK + 1], 1].clip(south, north)))[
            ~last[at : min(at + BLOCK, len(last) - 1)]
        ].sum()
        for at in range(0, len(last), BLOCK)
    )
    # Thinner strips hold fewer ends, but more of them are crossed. A large map can afford one
    # crossing for every two segments, and a small one many more.
    crossings = max(len(last) / 2, min(len(last) * len(ends) ** 0.5 / 4, 500_000))
    height = max(rise / crossings, (north - south) / 2**20, 4 * reach, 1e-300)
    stride, top = 2 * (east - west) + height, (north - south) // height
    if not np.isfinite(stride * top):
        return
    keys = (y - south) // height * stride + (x - west)
    order = np.argsort(keys)
    ends, keys = ends[order], keys[order]
    for at in range(0, len(last), BLOCK):
        entries = at + np.flatnonzero(~last[at : at + BLOCK])
        (x0, y0), (x1, y1) = (
            (points.take(lines.spot[entries + step], 0) - (west, south)).T for step in (0, 1)
        )
        lowest = np.floor((np.minimum(y0, y1) - 2 * reach) / height).clip(0, top + 1)
        highest = np.floor((np.maximum(y0, y1) + 2 * reach) / height).clip(-1, top)
        for segment, strip in _ranges(lowest.astype(np.int64), highest.astype(np.int64) + 1):
            start, run, base = x0[segment], (x1 - x0)[segment], y0[segment]
            slope = np.where(y1 == y0, 1e-300, y1 - y0)[segment]
            one = start + run * ((strip * height - 2 * reach - base) / slope).clip(0, 1)
            other = start + run * (((strip + 1) * height + 2 * reach - base) / slope).clip(0, 1)
            left = (np.minimum(one, other) - reach).clip(0, east - west) + strip * stride
            right = (np.maximum(one, other) + reach).clip(0, east - west) + strip * stride
            starts = np.searchsorted(keys, left)
            some = np.flatnonzero(keys.take(starts, mode="clip") <= right)
            segment, stops = segment[some], np.searchsorted(keys, right[some], "right")
            for crossing, end in _ranges(starts[some], stops):
                yield ends[end], entries[segment[crossing]]


def _ranges(starts: Indices, stops: Indices) -> Iterator[tuple[Indices, Indices]]:
    """Blocks of all pairs of a position `k` and a number from `starts[k]` up to `stops[k]`."""
    sizes = np.maximum(stops - starts, 0)
    totals = np.concatenate([[0], np.cumsum(sizes)])
    low = 0
    while low < len(sizes):
        high = max(low + 1, int(np.searchsorted(totals, totals[low] + 2 * BLOCK, "right")) - 1)
        owners = np.repeat(np.arange(low, high), sizes[low:high])
        yield owners, np.arange(totals[low], totals[high]) - totals[owners] + starts[owners]
        low = high
