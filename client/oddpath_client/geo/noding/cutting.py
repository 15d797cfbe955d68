"""Cutting lines into edges wherever they share a spot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.crs import WGS84, Georeference
from oddpath_client.geo.geometry import Ruler
from oddpath_client.geo.noding.lines import BLOCK, Indices, Lines, Positions
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Shapes
from oddpath_client.graph.opposites import opposite_arcs


class CutLines(NamedTuple):
    """The edges between junctions, in the order of their lines."""

    junctions: Indices
    """The spot of each vertex, ascending."""
    coordinates: Reals
    tails: Positions
    heads: Positions
    line: Indices
    shapes: Shapes
    lengths: Reals


def streets_of(lines: Lines, geographic: bool, snap: float | None) -> tuple[CutLines, str | None]:
    """The streets, and words for what snapping did if it was asked for."""
    reference = Georeference(WGS84 if geographic else None, geographic)
    lines, remark = lines.without_repeats(), None
    if snap:
        # Snapping needs Shapely, which takes longer to import than a town takes to read.
        from oddpath_client.geo.noding.snapping import snapped

        lines, remark = snapped(lines, reference, snap)
    return cut(lines, Ruler(reference, None)), remark


def edge_entries(lines: Lines, copies: NDArray[np.bool_] | None = None) -> tuple[Indices, Indices]:
    """The first entry of each edge, and the last.

    `copies` marks the lines that only repeat another. They make no junctions along it.
    """
    first, last = lines.ends()
    uses = lines.uses() if copies is None else lines.uses(~copies[lines.line])
    junction = first | last | (uses > 1)[lines.spot]
    return np.flatnonzero(junction & ~last), np.flatnonzero(junction & ~first)


def reversed_copies(lines: Lines) -> NDArray[np.bool_] | None:
    """Which lines run back along an earlier one, point for point. None if none does."""
    starts, stops = map(np.flatnonzero, lines.ends())
    tails, heads = lines.spot[starts], lines.spot[stops]
    ends = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    order = np.argsort(ends)
    equal = np.flatnonzero(np.diff(ends[order]) == 0)
    alike = np.union1d(order[equal], order[equal + 1])
    shapes = shapes_between(lines, starts[alike], stops[alike])
    opposite = opposite_arcs(tails[alike], heads[alike], np.zeros(len(alike)), shapes)
    later = alike[(opposite >= 0) & (opposite < np.arange(len(alike)))]
    copies = np.zeros(len(lines.levels), np.bool_)
    copies[lines.line[starts[later]]] = True
    return copies if len(later) else None


def cut(lines: Lines, ruler: Ruler, copies: NDArray[np.bool_] | None = None) -> CutLines:
    """The edges of `lines`, which have no repeats. `copies` is as for `edge_entries`."""
    starts, stops = edge_entries(lines, copies)
    is_junction = np.zeros(len(lines.points), np.bool_)
    is_junction[lines.spot[starts]] = is_junction[lines.spot[stops]] = True
    junctions = np.flatnonzero(is_junction)
    tails, heads = (np.searchsorted(junctions, lines.spot[at]) for at in (starts, stops))
    shapes = shapes_between(lines, starts, stops)
    lengths = ruler.line_lengths(shapes)
    coordinates = lines.points[junctions]
    return CutLines(junctions, coordinates, tails, heads, lines.line[starts], shapes, lengths)


def shapes_between(lines: Lines, starts: Indices, stops: Indices) -> Shapes:
    """The stretches from each of the entries `starts` to its entry in `stops`."""
    sizes = stops - starts + 1
    first_point = np.concatenate([[0], np.cumsum(sizes)])
    points = np.empty((first_point[-1], 2))
    for at in range(0, len(sizes), BLOCK // 8):
        edges = slice(at, min(at + BLOCK // 8, len(sizes)))
        low, high = first_point[edges.start], first_point[edges.stop]
        entries = np.arange(low, high) + np.repeat(starts[edges] - first_point[edges], sizes[edges])
        points[low:high] = lines.points.take(lines.spot[entries], axis=0)
    return Shapes(first_point, points)
