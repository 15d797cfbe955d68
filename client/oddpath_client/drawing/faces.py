"""The shapes of an embedding's faces and of its dual."""

from typing import NamedTuple

import numpy as np

from oddpath_client.drawing.scene import Faces
from oddpath_client.geo.edge_lines import Ids, Points, left_of, midpoints, offsets
from oddpath_client.graph import Shapes


class FaceShapes(NamedTuple):
    outlines: Shapes
    inner: Ids
    """The faces that are not the outside of a component, largest first, as one may hold others."""
    centres: Points
    """A point in each inner face."""
    dual: Shapes
    """A line across each edge, from its left face to its right. In an outer face it stops short."""


def without_parallels(faces: Faces) -> Ids:
    """One of the edges between each two faces. A winding road may have hundreds."""
    low, high = np.sort([faces.left, faces.right], axis=0).astype(np.int64)
    pairs = low * len(faces.sizes) + high
    order = np.argsort(pairs, kind="stable")
    _, first, counts = np.unique(pairs[order], return_index=True, return_counts=True)
    return order[first + counts // 2]


def face_shapes(faces: Faces, lines: Shapes) -> FaceShapes:
    import shapely

    darts = lines.take(faces.darts // 2, faces.darts % 2 == 1)
    outlines = Shapes(darts.first_point[offsets(faces.sizes)], darts.points)
    first, counts = outlines.first_point[:-1], outlines.sizes
    face = np.repeat(np.arange(len(counts)), counts)
    x, y = (outlines.points - outlines.points[first][face]).T
    swept = x * np.roll(y, -1) - y * np.roll(x, -1)
    areas = np.bincount(face, swept, len(counts))
    # The outside is walked clockwise, and a tree's has no area but for rounding.
    is_inner = areas > 1e-9 * np.bincount(face, np.abs(swept), len(counts))
    inner = np.flatnonzero(is_inner)
    inner = inner[np.argsort(-areas[inner], kind="stable")]

    centres = np.full((len(counts), 2), np.nan)
    if len(inner):
        rings = outlines.take(inner)
        ring = np.repeat(np.arange(len(inner)), counts[inner])
        polygons = shapely.polygons(shapely.linearrings(rings.points, indices=ring))
        middle = shapely.centroid(polygons)
        astray = ~shapely.contains_xy(polygons, *shapely.get_coordinates(middle).T)
        middle[astray] = shapely.point_on_surface(polygons[astray])
        centres[inner] = shapely.get_coordinates(middle)

    crossing, direction = midpoints(lines)
    length = np.hypot(*direction.T)[:, None]
    usual = np.median(length) if len(length) else 0
    across = left_of(direction) * np.minimum(1, usual / np.where(length > 0, length, 1))
    # A bridge has one face on both sides, so its dual edge is a loop that must be opened up.
    bend = across * np.where(faces.left == faces.right, 0.15, 0)[:, None]
    start = np.where(is_inner[faces.left, None], centres[faces.left], crossing + 0.14 * across)
    end = np.where(is_inner[faces.right, None], centres[faces.right], crossing - 0.14 * across)
    points = np.stack([start, crossing + bend, crossing - bend, end], axis=1).reshape(-1, 2)
    return FaceShapes(outlines, inner, centres, Shapes(4 * np.arange(len(start) + 1), points))
