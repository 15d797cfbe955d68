"""Lengths on the plane and on the globe, and lines in well-known text."""

import re

import numpy as np

from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Shapes

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""

_WKT = re.compile(
    r"(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*(?:ZM|Z|M)?\s*(\(.*\)|EMPTY)", re.I | re.S
)
_DEGREES = re.compile(r"CRS:?84|EPSG:+(4326|4258|4269|4283|4979)$|\+proj=l(onglat|atlong)", re.I)


def distances(starts: Reals, ends: Reals, geographic: bool) -> Reals:
    """Point to point: along the great circle in metres, or straight in the points' own unit."""
    if not geographic:
        with np.errstate(over="ignore"):
            return np.hypot(*(ends - starts).T)
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def line_lengths(shapes: Shapes, geographic: bool) -> Reals:
    line = np.repeat(np.arange(len(shapes.sizes)), shapes.sizes)
    steps = np.flatnonzero(line[1:] == line[:-1])
    lengths = distances(shapes.points[steps], shapes.points[steps + 1], geographic)
    return np.bincount(line[steps], lengths, len(shapes.sizes)).astype(np.float64)


def length_name(geographic: bool) -> str:
    return "length in metres" if geographic else "length in map units"


def fits_globe(points: Reals) -> bool:
    return not (np.abs(points) > (180, 90)).any()


def is_geographic(points: Reals, crs: str | None = None) -> bool:
    """Whether x and y are degrees: by `crs`, or else by their looks.

    Degrees have several decimals, and lie further from 0, 0 than from each other. Drawings and
    random points seldom do both.
    """
    if crs:
        return _DEGREES.search(crs) is not None and fits_globe(points)
    points = points[~np.isnan(points[:, 0])]
    if not len(points) or not fits_globe(points):
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    far_out = np.abs(low + high).max() / 2 > max((high - low).max(), 1)
    return bool(far_out and (points != points.round(2)).any())


def line_from_wkt(text: str) -> Reals | None:
    """The points of a LINESTRING, or of all parts of a MULTILINESTRING; None for other text."""
    found = _WKT.fullmatch(text)
    if not text or (found and found[1].upper() == "EMPTY"):
        return np.empty((0, 2))
    if not found:
        return None
    pairs = [pair.split()[:2] for pair in found[1].replace("(", " ").replace(")", " ").split(",")]
    try:
        points = np.array([(float(x), float(y)) for x, y in pairs])
    except ValueError:
        return None
    return points if len(points) > 1 and np.isfinite(points).all() else None


def line_to_wkt(points: Reals) -> str:
    pairs = ", ".join(f"{x} {y}" for x, y in points.tolist())
    return f"LINESTRING ({pairs})" if pairs else ""


def fitted_to_ends(
    shapes: Shapes, tails: Ids, heads: Ids, coordinates: Reals
) -> tuple[Shapes, Reals]:
    """Turn each line to run from its tail, and put unplaced vertices where their lines end."""
    drawn = np.flatnonzero(shapes.sizes)
    tails, heads = tails[drawn], heads[drawn]
    starts = shapes.points[shapes.first_point[drawn]]
    ends = shapes.points[shapes.first_point[drawn + 1] - 1]

    def gap(at_tail: Reals, at_head: Reals) -> Reals:
        sides = [(coordinates[tails], at_tail), (coordinates[heads], at_head)]
        return np.nansum([distances(*side, geographic=False) for side in sides], axis=0)

    backwards = np.zeros(len(shapes.sizes), np.bool_)
    backwards[drawn] = turned = gap(ends, starts) < gap(starts, ends)
    starts[turned], ends[turned] = ends[turned], starts[turned]
    implied = coordinates.copy()
    implied[heads], implied[tails] = ends, starts
    placed = np.where(np.isnan(coordinates), implied, coordinates)
    return shapes.take(np.arange(len(backwards)), backwards), placed
