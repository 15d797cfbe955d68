"""Making a junction wherever two lines cross, for drawings that have none of their own."""

import numpy as np
import shapely

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.noding.lines import Indices, Lines, at_one_height
from oddpath_client.geo.noding.spots import unwrapped
from oddpath_client.graph.checks import Reals

# A grid of 1,000 by 1,000 unbroken lines has a million crossings, and needs about 300 MB. Beyond
# that, the crossings may be a few times as many as the segments.
_FREE_CROSSINGS, _MOST_CROSSINGS_PER_SEGMENT = 1_000_000, 4

# One query gives at most about this many pairs, which bounds the memory before a refusal.
_PAIRS_PER_QUERY = 2_000_000


def with_crossings(lines: Lines, error: float, width: float | None) -> tuple[Lines, str]:
    """`lines` with a spot where they cross on one level and at one height, and words for that.

    Crossings within `error` of each other are one. `width` is the map's `world_width`.
    """
    points = unwrapped(lines.points, width)
    ones, others = _crossing_segments(lines, points)
    (start, step), (other_start, other_step) = (
        _segments(lines, points, at) for at in (ones, others)
    )
    with np.errstate(all="ignore"):
        turn = _cross(step, other_step)
        shares = (_cross(other_start - start, other_step) / turn).clip(0, 1)
        other_shares = (_cross(other_start - start, step) / turn).clip(0, 1)
    # Segments that overlap have no single crossing. Their ends are T-junctions.
    meet = np.abs(turn) > 1e-9 * np.hypot(*step.T) * np.hypot(*other_step.T)
    meet &= at_one_height(lines.height_at(ones, shares), lines.height_at(others, other_shares))
    if not meet.any():
        return lines, "found no crossings to join"
    places = (start + shares[:, None] * step)[meet]
    entries, shares = np.r_[ones[meet], others[meet]], np.r_[shares[meet], other_shares[meet]]
    heights = lines.height_at(entries, shares)[: len(places)]
    spots = np.tile(len(points) + np.arange(len(places)), 2)
    points = np.concatenate([points, places])
    if width is not None:
        places[places[:, 0] > width / 2, 0] -= width
    joined = lines.through(entries, shares, spots)._replace(
        points=np.concatenate([lines.points, places]),
        heights=None if lines.heights is None else np.r_[lines.heights, heights],
    )
    # A crossing at a bend, or of three lines, has been found several times.
    steps = np.flatnonzero(~joined.ends()[1])
    before, after = joined.spot[steps], joined.spot[steps + 1]
    same = np.maximum(before, after) >= len(lines.points)
    same &= np.hypot(*(points[before] - points[after]).T) <= error
    merged = lowest_connected(len(points), before[same], after[same])
    count = len(np.unique(merged[spots]))
    remark = f"joined the lines at {count:,} crossing{'s' * (count != 1)}"
    return joined._replace(spot=merged[joined.spot]).without_repeats(), remark


def _crossing_segments(lines: Lines, points: Reals) -> tuple[Indices, Indices]:
    """The first entries of each two segments on one level that meet, but share no spot."""
    entries = np.flatnonzero(~lines.ends()[1])
    ends = lines.spot[np.column_stack([entries, entries + 1])]
    levels = lines.levels[lines.line[entries]]
    segments = shapely.linestrings(points[ends])
    tree = shapely.STRtree(segments)
    most = _FREE_CROSSINGS + _MOST_CROSSINGS_PER_SEGMENT * len(entries)
    found, count = [np.empty((2, 0), np.int64)], 0
    step = max(_PAIRS_PER_QUERY // (len(entries) + 1), 10)
    for at in range(0, len(entries), step):
        one, other = tree.query(segments[at : at + step], "intersects")
        one += at
        apart = (ends[one][:, :, None] != ends[other][:, None, :]).all(axis=(1, 2))
        kept = (one < other) & apart & (levels[one] == levels[other])
        found.append(entries[np.array([one[kept], other[kept]])])
        if (count := count + int(kept.sum())) > most:
            raise InvalidInputError(
                f"`join_crossings` finds more than the limit of {most:,} crossings for so few lines"
            )
    ones, others = np.concatenate(found, axis=1)
    order = np.lexsort((others, ones))
    return ones[order], others[order]


def _segments(lines: Lines, points: Reals, entries: Indices) -> tuple[Reals, Reals]:
    start = points[lines.spot[entries]]
    return start, points[lines.spot[entries + 1]] - start


def _cross(ones: Reals, others: Reals) -> Reals:
    return ones[:, 0] * others[:, 1] - ones[:, 1] * others[:, 0]
