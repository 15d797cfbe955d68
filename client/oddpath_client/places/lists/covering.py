"""The streets that a drawn line runs along, or that run through a drawn area."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places.index import PlaceIndex

# In metres. A line that was drawn by hand, or on another map, keeps this near to its street. It may
# overshoot a junction by as much, so a street is closed only if more of it is covered, or half.
_TOLERANCE = 20.0

# The cosine of 40 degrees. A line that is at a wider angle to a street crosses it.
_ALIGNED = 0.77

# A line is compared with the streets every tenth of the tolerance, but at no more points than this.
_MOST_SAMPLES = 20_000


class Covered(NamedTuple):
    edges: list[int]
    """The edge that is covered most, of each street."""
    astray: float = 0.0
    """The length of the line that follows no street."""


class _Segments(NamedTuple):
    """The straight pieces of some edges, as offsets from a point."""

    lines: Any
    headings: Points
    edges: Ids


def covered(index: PlaceIndex, shape: Any, among: Ids | None = None) -> Covered:
    """`shape` is one line or polygon in the graph's coordinates."""
    measure, tolerance = index.measure, index.measure.typical(_TOLERANCE)
    centre = shapely.get_coordinates(shape.envelope.centroid)[0]
    flat = shapely.transform(shape, lambda points: measure.around(points, centre))
    reach = np.hypot(*shapely.get_coordinates(flat).T).max() + tolerance
    edges, _ = measure.edges_near(centre, among, float(reach))
    if not len(edges):
        return Covered([], flat.length)
    segments = _segments(index, edges, centre)
    if flat.geom_type == "Polygon":
        inside = shapely.intersection(segments.lines, shapely.make_valid(flat))
        return Covered(_mostly(index, segments.edges, shapely.length(inside), tolerance))
    step = max(tolerance / 10, flat.length / _MOST_SAMPLES)
    points = shapely.get_coordinates(shapely.segmentize(flat, step))
    steps = np.diff(points, axis=0)
    lengths, samples = np.hypot(*steps.T), shapely.points(points[:-1] + steps / 2)
    tree = shapely.STRtree(segments.lines)
    sample, segment = tree.query(samples, "dwithin", tolerance)
    along = np.abs((steps[sample] * segments.headings[segment]).sum(axis=1))
    sample, segment = np.array([sample, segment])[:, along > _ALIGNED * lengths[sample]]
    away = shapely.distance(samples[sample], segments.lines[segment])
    order = np.lexsort((segments.edges[segment], away.round(6)))
    matched, nearest = np.unique(sample[order], return_index=True)
    crossed = segments.edges[tree.query(flat, "intersects")]
    if not len(matched) and len(crossed) and flat.length < 3 * tolerance:
        # A barrier that is drawn across the road.
        return Covered(index.streets.one_each(np.sort(crossed)))
    found = _mostly(index, segments.edges[segment[order][nearest]], lengths[matched], tolerance)
    astray = float(flat.length - lengths[matched].sum())
    return Covered(found, astray if astray > min(2 * tolerance, flat.length / 2) else 0.0)


def _segments(index: PlaceIndex, edges: Ids, origin: Points) -> _Segments:
    lines = index.measure.lines.take(edges)
    points, owners = index.measure.around(lines.points, origin), np.repeat(edges, lines.sizes)
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    kept = (owners[:-1] == owners[1:]) & (lengths > 0)
    pairs = np.stack([points[:-1][kept], points[1:][kept]], axis=1)
    return _Segments(
        shapely.linestrings(pairs), steps[kept] / lengths[kept, None], owners[1:][kept]
    )


def _mostly(index: PlaceIndex, edges: Ids, lengths: Points, tolerance: float) -> list[int]:
    """Of pieces of edges with these lengths: the streets of which they make up enough."""
    edges, owner = np.unique(edges[lengths > 0], return_inverse=True)
    totals = np.bincount(owner, lengths[lengths > 0])
    ranked = edges[np.argsort(-totals.round(6), kind="stable")]
    best, found = index.streets.one_each(ranked), []
    for edge in best:
        own = index.streets.edges_of(edge)
        # The two arcs of a two-way street lie on each other, and count once.
        ends = np.sort([index.graph.tails[own], index.graph.heads[own]], axis=0)
        link = np.unique(ends, axis=1, return_inverse=True)[1].ravel()
        whole, part = np.zeros((2, link.max() + 1))
        whole[link] = [
            index.measure.point_on(each, index.measure.middle(each)).length for each in own
        ]
        np.maximum.at(part, link[np.isin(own, edges)], totals[np.isin(edges, own)])
        if part.sum() > min(tolerance, whole.sum() / 2):
            found.append(edge)
    return sorted(found or best[:1])
