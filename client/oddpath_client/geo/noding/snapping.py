"""Joining the ends of lines to the lines that they nearly meet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.noding.lines import HEADROOM, Lines
from oddpath_client.graph.checks import Reals

# No junction has this many arms. A snap that reaches more lines would fold the map up, slowly.
_MOST_NEARBY = 100


class _Join(NamedTuple):
    end: int
    """The entry of the end that moves."""
    entry: int
    share: float
    """It moves to the point that lies this share of the way from `entry` to the next."""


def snapped(lines: Lines, reference: Georeference, reach: float) -> tuple[Lines, str]:
    """The lines with their near misses closed, and words for what was done.

    An end moves only if it is a dead end, or to another piece of the network, so that a street
    drawn in short parts does not fold up. `reach` is in metres, or in a drawing's own units.
    """
    unit = "m" if reference.on_earth else "map units"
    projection = reference.local_projection(lines.points)
    flat = projection.to_metres(lines.points)
    joins = list(_near_misses(lines, flat[lines.spot], reach)) if len(lines.line) else []
    if not joins:
        return lines, f"snapping found no end within {reach:g} {unit} of another line"
    ends, entries, shares = map(np.array, zip(*joins, strict=True))
    moved, targets, between = lines.spot[ends], lines.spot[entries], shares > 0
    before, after = (lines.points[lines.spot[entries[between] + step]] for step in (0, 1))
    targets[between] = len(lines.points) + np.arange(len(before))
    if reference.geographic:
        # A segment may cross the antimeridian.
        after[:, 0] -= 360 * np.round((after - before)[:, 0] / 360)
    added = before + shares[between, None] * (after - before)
    if reference.geographic:
        added[:, 0] -= 360 * np.round(added[:, 0] / 360)
    points = np.concatenate([lines.points, added])
    # Each cluster is known by its lowest spot, and lies where a spot that is no loose end did.
    cluster = lowest_connected(len(points), moved, targets)
    anchors = targets[np.argsort(~np.isin(targets, moved), kind="stable")]
    placed = points.copy()
    placed[cluster[anchors]] = points[anchors]
    joined = lines.through(entries[between], shares[between], targets[between])
    shifts = projection.to_metres(points[moved]) - projection.to_metres(placed[cluster[moved]])
    farthest = np.hypot(*shifts.T).max()
    remark = (
        f"snapping joined {len(set(moved)):,} ends, and moved none more than {farthest:.3g} {unit}"
    )
    heights = lines.heights
    if heights is not None:
        heights = np.r_[heights, lines.height_at(entries[between], shares[between])]
    joined = joined._replace(spot=cluster[joined.spot], points=placed, heights=heights)
    return joined.without_repeats(), remark


def _near_misses(lines: Lines, flat: Reals, reach: float) -> Iterator[_Join]:
    """`flat` has the position of each entry, in the unit of `reach`."""
    first, last = lines.ends()
    starts, stops = np.flatnonzero(first), np.flatnonzero(last) + 1
    rank = np.cumsum(first) - 1
    steps = np.flatnonzero(~last)
    piece = lowest_connected(len(lines.points), lines.spot[steps], lines.spot[steps + 1])[
        lines.spot
    ]
    dead = np.bincount(lines.spot)[lines.spot] == 1
    level = lines.levels[lines.line]
    tree = shapely.STRtree(shapely.linestrings(flat, indices=rank))
    for end in np.flatnonzero(first | last).tolist():
        nearby = tree.query(shapely.points(flat[end]), "dwithin", reach)
        if len(nearby) > _MOST_NEARBY:
            raise InvalidInputError(
                f"`snap={reach:g}` is too far: it reaches {len(nearby)} lines at once"
            )
        if len(nearby) == 1:
            continue
        own = slice(starts[rank[end]], stops[rank[end]])
        met = lines.spot[own][np.hypot(*(flat[own] - flat[end]).T) <= 2 * reach]
        for other in np.sort(nearby).tolist():
            start, stop = starts[other], stops[other]
            if not dead[end] and piece[start] == piece[end]:
                continue
            if np.isin(lines.spot[start:stop], met).any():
                continue
            gaps = np.hypot(*(flat[[start, stop - 1]] - flat[end]).T)
            if gaps.min() <= reach:
                join = _Join(end, (start, stop - 1)[int(gaps.argmin())], 0.0)
            elif level[start] == level[end]:
                step, share = _nearest_along(flat[start:stop], flat[end])
                join = _Join(end, start + step, share)
            else:
                continue
            if lines.heights is None or not _rise(lines, join) > HEADROOM:
                yield join


def _rise(lines: Lines, join: _Join) -> float:
    heights = lines.height_at(np.array([join.end, join.entry]), np.array([0, join.share]))
    return float(np.ptp(heights))


def _nearest_along(line: Reals, point: Reals) -> tuple[int, float]:
    steps = np.diff(line, axis=0)
    squares = np.maximum((steps**2).sum(axis=1), 1e-300)
    shares = (((point - line[:-1]) * steps).sum(axis=1) / squares).clip(0, 1)
    step = int(np.hypot(*(line[:-1] + shares[:, None] * steps - point).T).argmin())
    return (step + 1, 0.0) if shares[step] == 1 else (step, float(shares[step]))
