"""The streets as the page draws them: whole, or for one view of a large network."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client import wording
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.scene import Geometry, Scene
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Access, Graph, RoadClass, RoadForm, Shapes
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.places.names.gazetteer import names_in

MOST_LINES_WHOLE = 100_000
"""A browser without a graphics card draws this many lines in about a fifth of a second. A larger
network is sent view by view."""

# One view of a large network has at most this many lines and points, so that it arrives and is
# drawn before the next pan. More would add detail finer than two or three pixels.
_MOST_LINES_IN_VIEW = 50_000
_MOST_POINTS_IN_VIEW = 400_000

# The page checks each label for overlaps at every pan, which takes about 10 ms for this many.
_MOST_LABELS = 5000

# A typical line is longer than this share of the lines. The median is too short on maps with many
# scraps at their junctions, and a higher share makes towns look crowded among country roads.
_TYPICAL = 0.66

# About 60 m in the middle latitudes, as pixels at zoom 0. A map of pavements and crossings has
# shorter lines than that, but should show its names at the same zoom as any other town.
_LEAST_SPACING = 5e-4

# The low bits of a line's style say how it is drawn. static/js/lines.js has the same numbers.
_MINOR, _MIDDLING, _MAJOR, _PASSABLE, _ONE_WAY, _TUNNEL = 0, 1, 2, 3, 4, 8

# Labels are placed in this order. Other landmarks come last, and show only close up.
_LABEL_RANKS = {"city": 0, "town": 0, "village": 1, "suburb": 1, "hospital": 2, "station": 2}
_VERTEX_RANK, _OTHER_RANK = 2, 3


class NetworkDrawing:
    """One line for each edge, or for each two arcs that run both ways along the same course."""

    def __init__(self, graph: Graph, geometry: Geometry, frame: Frame) -> None:
        self._graph, self._geometry, self._frame = graph, geometry, frame
        self._edges, self._styles = _drawn_edges(graph)
        lines = geometry.lines.take(self._edges)
        self._lines = Shapes(lines.first_point, frame.world(lines.points))
        starts, points = lines.first_point[:-1], self._lines.points
        self._low = np.minimum.reduceat(points, starts) if len(points) else points
        self._high = np.maximum.reduceat(points, starts) if len(points) else points

    @property
    def is_large(self) -> bool:
        return len(self._edges) > MOST_LINES_WHOLE

    def json(self) -> dict[str, Any]:
        """All but the lines. `spacing` is a typical line's size, by which the page sets widths."""
        sizes = np.hypot(*(self._high - self._low).T)
        spacing = float(np.quantile(sizes[sizes > 0], _TYPICAL)) if sizes.any() else 1.0
        return {
            "frame": self._frame.json(),
            "spacing": max(spacing, _LEAST_SPACING) if self._frame.on_earth else spacing,
            "labels": self._labels(),
            "caveat": self._geometry.caveat,
            "credit": wording.printable(Scene(self._graph, "", "").credit),
        }

    def whole(self) -> dict[str, Any]:
        return self._batch(np.arange(len(self._edges)), self._lines)

    def around(self, centre: Points) -> dict[str, Any]:
        """As many lines as a page holds whole, the nearest to a point of the world."""
        away = np.hypot(*((self._low + self._high) / 2 - centre).T)
        chosen = np.sort(np.argpartition(away, MOST_LINES_WHOLE)[:MOST_LINES_WHOLE])
        return self._batch(chosen, self._lines.take(chosen))

    def view(self, low: Points, high: Points, pixel: float) -> dict[str, Any]:
        """The lines in a box of the world. If they are too many, near ones are merged."""
        chosen = np.flatnonzero(((self._high >= low) & (self._low <= high)).all(axis=1))
        lines = self._lines
        if len(chosen) <= _MOST_LINES_IN_VIEW and lines.sizes[chosen].sum() <= _MOST_POINTS_IN_VIEW:
            return self._batch(chosen, lines.take(chosen))
        # Where lines merge, the first stands for all, so main roads go first.
        chosen = chosen[np.argsort(-((self._styles[chosen] + 1) % _ONE_WAY), kind="stable")]
        ends = np.c_[lines.first_point[chosen], lines.first_point[chosen + 1] - 1]
        points, cell = lines.points[ends.ravel()], max(pixel, float((high - low).max()) / 4096) * 2
        while len((merged := _merged(points, cell))[0]) > _MOST_LINES_IN_VIEW:
            cell *= 1.1 * (len(merged[0]) / _MOST_LINES_IN_VIEW) ** 0.5
        kept, points = merged
        return self._batch(chosen[kept], Shapes(2 * np.arange(len(kept) + 1), points)) | {
            "merged": True
        }

    def _batch(self, chosen: Ids, lines: Shapes) -> dict[str, Any]:
        """Points are 32-bit offsets from `origin`, which is exact to a centimetre over 100 km."""
        origin = lines.points.mean(axis=0) if len(lines.points) else np.zeros(2)
        labels, numbers = self._graph.labels.edge_names, {"": 0}
        named = np.zeros(len(chosen), np.uint32)
        if labels is not None:
            edges = self._edges[chosen].tolist()
            named[:] = [numbers.setdefault(labels[edge], len(numbers)) for edge in edges]
        return {
            "origin": origin.tolist(),
            "points": _packed(lines.points - origin, "<f4"),
            "starts": _packed(lines.first_point, "<u4"),
            "styles": _packed(self._styles[chosen], "u1"),
            "named": _packed(named, "<u4"),
            "names": [wording.printable(" / ".join(names_in(label))) for label in numbers],
        }

    def _labels(self) -> list[Any]:
        """`[x, y, text, rank]` for landmarks, and for vertices with words for names."""
        graph, labels, found = self._graph, self._graph.labels, []
        if labels.landmarks is not None and len(labels.landmarks.names):
            ranks = [_LABEL_RANKS.get(kind, _OTHER_RANK) for kind in labels.landmarks.kinds]
            points = self._frame.world(labels.landmarks.points).tolist()
            first: dict[tuple[float, ...], Any] = {}
            for point, name, rank in zip(points, labels.landmarks.names, ranks, strict=True):
                first.setdefault(tuple(point), [*point, name, rank])
            found += [label for label in first.values() if np.isfinite(label[:2]).all()]
        if graph.num_vertices <= _MOST_LABELS:
            for vertex, point in enumerate(self._frame.world(self._geometry.points).tolist()):
                name = wording.vertex_name(graph, vertex)
                if any(map(str.isalpha, name)) or not self._frame.on_earth:
                    found.append([*point, name, _VERTEX_RANK])
        found = sorted(found, key=lambda label: label[3])[:_MOST_LABELS]
        return [[x, y, wording.printable(text), rank] for x, y, text, rank in found]


def _drawn_edges(graph: Graph) -> tuple[Ids, NDArray[np.uint8]]:
    """The edges to draw, and their styles."""
    ids, classes = np.arange(graph.num_edges), graph.road_column("road_classes")
    passable = graph.road_column("access") == Access.PASSABLE
    styles = np.full(len(ids), _MINOR, np.uint8)
    styles[(classes > 0) & (classes <= RoadClass.TERTIARY)] = _MIDDLING
    styles[(classes > 0) & (classes <= RoadClass.PRIMARY)] = _MAJOR
    styles[passable] = _PASSABLE
    styles[graph.road_column("road_forms") & RoadForm.TUNNEL > 0] |= _TUNNEL
    if not graph.directed:
        return ids, styles
    opposite = opposite_arcs(graph.tails, graph.heads, graph.weights, graph.labels.shapes)
    alone = opposite < 0
    styles[(alone | passable[opposite]) & ~passable & (graph.tails != graph.heads)] |= _ONE_WAY
    drawn = alone | np.where(passable == passable[opposite], ids < opposite, ~passable)
    return ids[drawn], styles[drawn]


def _merged(points: Points, cell: float) -> tuple[Ids, Points]:
    """One line for each two squares of a grid that lines join: which, and its ends.

    `points` has each line's two ends. They move to the mean of their square, so lines still meet.
    """
    column, row = ((points - points.min(axis=0)) // cell).astype(np.int64).T
    _, square = np.unique(column * (row.max() + 1) + row, return_inverse=True)
    counts = np.bincount(square)
    means = np.column_stack([np.bincount(square, axis) / counts for axis in points.T])
    one, other = square[0::2], square[1::2]
    apart = np.flatnonzero(one != other)
    pairs = np.minimum(one, other) * len(counts) + np.maximum(one, other)
    kept = apart[np.unique(pairs[apart], return_index=True)[1]]
    return kept, means[np.c_[one[kept], other[kept]].ravel()]


def _packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()
