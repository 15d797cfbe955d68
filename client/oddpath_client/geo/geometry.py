"""Lengths on the plane and on the globe, and lines in well-known text."""

import math
from typing import NamedTuple

import numpy as np

from oddpath_client.geo import wkb
from oddpath_client.geo.crs import (
    Georeference,
    display_name,
    great_circle_distances,
    is_in_degrees,
    straight_distances,
    unit_name,
)
from oddpath_client.geo.multilines import merged_line
from oddpath_client.geo.noding.lines import BLOCK
from oddpath_client.geo.wkt import parse_wkt
from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Shapes


def distances(starts: Reals, ends: Reals, geographic: bool) -> Reals:
    """Point to point: along the great circle in metres, or straight in the points' own unit."""
    return (great_circle_distances if geographic else straight_distances)(starts, ends)


def line_lengths(shapes: Shapes, geographic: bool) -> Reals:
    return Ruler(Georeference(None, geographic), None).line_lengths(shapes)


def length_name(geographic: bool) -> str:
    return "length in metres" if geographic else "length in map units"


class Ruler(NamedTuple):
    """Measures lengths on one map: on the ground, unless the map is true to scale or a drawing."""

    reference: Georeference
    scale_error: float | None
    """For a projection that is too distorted to measure on: the share by which it is off."""

    @classmethod
    def of(cls, reference: Georeference, points: Reals) -> "Ruler":
        """The ruler for the map that `points` cover."""
        distorted = reference.is_distorted(points)
        return cls(reference, reference.scale_error(points) if distorted else None)

    @property
    def metres_per_unit(self) -> float | None:
        """What turns this ruler's lengths into metres; None for a drawing."""
        on_ground = self.reference.geographic or self.scale_error is not None
        return 1.0 if on_ground else self.reference.metres_per_unit

    @property
    def weight_name(self) -> str:
        if self.scale_error is not None:
            return "length in metres on the ground"
        if self.metres_per_unit not in (None, 1.0):
            unit = str(unit_name(self.reference.crs))
            return f"length in map units ({unit.replace('foot', 'feet')})"
        return length_name(self.reference.geographic)

    @property
    def remark(self) -> str | None:
        """The warning for a map whose own lengths are not used."""
        if self.scale_error is None:
            return None
        name = display_name(str(self.reference.crs))
        fault = f"{name} is not in units of length"
        if math.isfinite(self.scale_error):
            fault = f"{name} distorts lengths here by up to {self.scale_error:.1%}"
        return f"{fault}, so lengths were measured on the ground, in metres"

    def distances(self, starts: Reals, ends: Reals) -> Reals:
        if self.scale_error is None:
            return distances(starts, ends, self.reference.geographic)
        return self.reference.ground_distances(starts, ends)

    def line_lengths(self, shapes: Shapes) -> Reals:
        lengths = np.empty(len(shapes.first_point) - 1)
        in_degrees = self.reference.geographic or self.scale_error is not None
        for at in range(0, len(lengths), BLOCK // 8):
            bounds = shapes.first_point[at : at + BLOCK // 8 + 1]
            points = shapes.points[bounds[0] : bounds[-1]]
            if self.scale_error is not None:
                points = self.reference.to_lonlat(points)
            line = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
            steps = distances(points[:-1], points[1:], in_degrees)
            steps[line[1:] != line[:-1]] = 0
            lengths[at : at + len(bounds) - 1] = np.bincount(line[1:], steps, len(bounds) - 1)
        return lengths


def fits_globe(points: Reals) -> bool:
    x, y = points.reshape(-1, 2).T
    return not ((x > 180) | (x < -180) | (y > 90) | (y < -90)).any()


def is_geographic(points: Reals, crs: str | None = None) -> bool:
    """Whether x and y are degrees: by `crs`, or else by their looks.

    Degrees have several decimals, and lie further from 0, 0 than from each other. Drawings and
    random points seldom do both.
    """
    if crs:
        return is_in_degrees(crs) and fits_globe(points)
    points = points[~np.isnan(points[:, 0])]
    if not len(points) or not fits_globe(points):
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    far_out = np.abs(low + high).max() / 2 > max((high - low).max(), 1)
    return bool(far_out and (points != points.round(2)).any())


def line_from_wkt(text: str) -> Reals | None:
    """The points of a LINESTRING, or of a MULTILINESTRING's parts in order; None for other text."""
    found = line_and_gaps_from_wkt(text)
    return None if found is None else found[0]


def line_and_gaps_from_wkt(text: str) -> tuple[Reals, Reals] | None:
    """The same, and a pair of points for each gap between parts, which is no part of the road."""
    try:
        kind, parts = parse_wkt(text) if text else (wkb.LINE, [])
    except ValueError:
        return None
    points, gaps = merged_line([part[:, :2] for part in parts])
    is_line = kind in (wkb.LINE, wkb.LINES) and len(points) != 1 and np.isfinite(points).all()
    return (points, gaps) if is_line else None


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
