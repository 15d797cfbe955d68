"""The edges that lines from another source run along."""

import numpy as np
import shapely

from oddpath_client.geo.edge_lines import Ids, Points, ranges
from oddpath_client.graph import Shapes

_ALIGNED = 0.8
"""The cosine of the widest angle, 37 degrees, at which a line still follows an edge."""

_MOST_SAMPLES = 200_000
"""Of one line. At the usual spacing that is 600 km."""


class EdgeMatcher:
    """Everything is in one plane, such as metres east and north of some point.

    Args:
        edges: each edge's line.
        one_way: which edges are followed only in the direction of their line.
        everywhere: all the lines that will be matched. Edges far from them are not indexed.
        tolerance: how far a line may stray from an edge that it follows.
    """

    def __init__(self, edges: Shapes, one_way: Ids, everywhere: Shapes, tolerance: float) -> None:
        self._tolerance = tolerance
        starts, steps, owners = _segments(edges)
        self._lengths = np.bincount(owners, np.hypot(*steps.T), len(edges.sizes))
        low = np.minimum.reduceat(edges.points, edges.first_point[:-1]) - tolerance
        high = np.maximum.reduceat(edges.points, edges.first_point[:-1]) + tolerance
        wanted = shapely.STRtree(_drawn(*_segments(everywhere)[:2]))
        near = np.isin(owners, wanted.query(shapely.box(*low.T, *high.T))[0])
        self._segments = _drawn(starts[near], steps[near])
        self._tree = shapely.STRtree(self._segments)
        self._headings = steps[near] / np.hypot(*steps[near].T)[:, None]
        self._edges, self._one_way = owners[near], one_way[owners[near]]

    def along(self, lines: Shapes) -> Ids:
        """The edges that `lines` follow, in either direction, for half their length or a good way.

        Each direction takes the nearest edge that runs that way. So a line along the middle of a
        divided road has both carriageways.
        """
        starts, steps, _ = _segments(lines)
        lengths = np.hypot(*steps.T)
        spacing = max(self._tolerance / 5, lengths.sum() / _MOST_SAMPLES)
        counts = np.ceil(lengths / spacing).astype(np.int64)
        own = np.repeat(np.arange(len(counts)), counts)
        shares = (ranges(np.zeros_like(counts), counts) + 0.5) / counts[own]
        samples = shapely.points(starts[own] + shares[:, None] * steps[own])
        sample, segment = self._tree.query(samples, "dwithin", self._tolerance)
        away = shapely.distance(samples[sample], self._segments[segment]).round(6)
        order = np.lexsort((segment, away))
        sample, segment = sample[order], segment[order]
        cosines = (steps[own[sample]] * self._headings[segment]).sum(axis=1) / lengths[own[sample]]
        covered = np.zeros(len(self._lengths))
        for sign in (1, -1):
            fits = np.where(self._one_way[segment], sign * cosines, np.abs(cosines)) > _ALIGNED
            matched, nearest = np.unique(sample[fits], return_index=True)
            edges, parts = self._edges[segment[fits][nearest]], (lengths / counts)[own[matched]]
            covered = np.maximum(covered, np.bincount(edges, parts, len(covered)))
        return np.flatnonzero(covered > np.minimum(self._lengths / 2, 2 * self._tolerance))


def _segments(lines: Shapes) -> tuple[Points, Points, Ids]:
    """The start, the step and the line of each segment that has a length."""
    owners = np.repeat(np.arange(len(lines.sizes)), lines.sizes)
    steps = np.diff(lines.points, axis=0)
    lengths = np.hypot(*steps.T)
    kept = np.flatnonzero((owners[1:] == owners[:-1]) & (lengths > 0) & np.isfinite(lengths))
    return lines.points[kept], steps[kept], owners[kept]


def _drawn(starts: Points, steps: Points) -> Ids:
    return np.asarray(shapely.linestrings(np.stack([starts, starts + steps], axis=1)))
