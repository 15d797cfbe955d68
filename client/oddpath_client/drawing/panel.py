"""One map: the network within a frame, with the answer drawn over it."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.faces import face_shapes, without_parallels
from oddpath_client.drawing.framing import Plane, reaching, within
from oddpath_client.drawing.heat import Heat, heat_of
from oddpath_client.drawing.lettering import Lettering, shortened
from oddpath_client.drawing.lines import Ids, Points, midpoints, split
from oddpath_client.drawing.scene import Faces, Layer, Mark, Scene
from oddpath_client.graph import Shapes

_MOST_NAMED_VERTICES = 80
_MOST_EDGES_WITH_STREET_NAMES = 450
_MOST_LARGE = 40
_MOST_NAMED = 12
_MOST_LONG_EDGES = 1000
_RANKS_SHOWN = 5
_MOST_VECTOR_POINTS = 200_000
_NO_ENTRY = Path([(-1, -0.24), (1, -0.24), (1, 0.24), (-1, 0.24), (-1, -0.24)], closed=True)


class _Name(NamedTuple):
    point: Points
    text: str
    colour: str


class Panel:
    """Draws on creation. `legend` then holds an entry for each thing shown.

    What lies within `detail` is drawn small and unnamed, as another panel enlarges it.
    """

    def __init__(
        self, axes: Axes, scene: Scene, plane: Plane, frame: Points, detail: Points | None = None
    ) -> None:
        axes.set(xlim=frame[:, 0], ylim=frame[:, 1], xticks=[], yticks=[], facecolor=style.PAPER)
        axes.spines[:].set(color=style.NETWORK, linewidth=0.6)
        self.legend: dict[str, Any] = {}
        self._axes, self._graph, self._plane, self._frame = axes, scene.graph, plane, frame
        self._detail = detail
        self._lettering = Lettering(axes)
        self._names: list[_Name] = []
        self._point_size = float(np.ptp(frame[:, 0]) / (axes.bbox.width * 72 / axes.figure.dpi))

        visible = reaching(plane.lines, frame)
        spans = np.hypot(*midpoints(plane.lines.take(visible))[1].T) / np.ptp(frame[:, 0])
        # Lines thin out as they crowd, be it by their number or by their length.
        width = min(9 / (len(visible) + 1) ** 0.3, 40 / (np.minimum(spans, 1).sum() + 1))
        self._width = float(np.clip(width, 0.25, 2.2))
        self._many_paths = sum(layer.role == "path" for layer in scene.layers) > len(style.PATHS)
        if scene.faces is not None:
            self._draw_faces(scene.faces)
        colour = style.NETWORK if scene.layers or scene.marks else style.FAINT_INK
        self._draw_network(visible, spans, style.INK if scene.faces else colour)
        for layer in scene.layers:
            if heat := heat_of(layer):
                self._draw_heat(layer, heat)
            elif len(layer.edges):
                self._draw_layer(layer)
        for mark in scene.marks:
            self._draw_mark(mark)
        for layer in scene.layers:
            if layer.role == "candidate" and len(layer.edges):
                self._draw_ranks(layer)
        for name in reversed(self._names):
            self._lettering.beside(*name, size=9, gap=8, bold=True)
        self._name_network(visible, scene)

    def _inside(self, points: Points) -> Ids:
        return np.flatnonzero(within(points, self._frame))

    def _stroke(self, lines: Shapes, colour: str, width: float, zorder: float) -> Line2D:
        """One artist for all the lines, which is far quicker than one for each."""
        x, y = np.insert(lines.points, lines.first_point[1:], np.nan, axis=0).T
        line = Line2D(x, y, color=colour, lw=width, zorder=zorder, solid_capstyle="round")
        line.set_rasterized(len(x) > _MOST_VECTOR_POINTS)
        self._axes.add_line(line)
        return Line2D([], [], color=colour, lw=max(width, 1), solid_capstyle="round")

    def _symbols(self, points: Points, symbol: style.Symbol, zorder: float, **more: Any) -> Line2D:
        look = {"ls": "", "mfc": symbol.colour, "mec": "white", "mew": symbol.size / 9, **more}
        look = {"marker": symbol.marker, "ms": symbol.size, **look}
        self._axes.add_line(Line2D(*points.T, zorder=zorder, **look))
        return Line2D([], [], **{**look, "ms": float(np.clip(symbol.size, 4, 11))})

    def _arrows(self, lines: Shapes, colour: str, size: float, spacing: float, z: float) -> None:
        """Arrowheads at the lines' middles, at least `spacing` points apart."""
        middle, direction = midpoints(lines)
        length = np.hypot(*direction.T)
        long = np.flatnonzero(length > 0)
        _, kept = np.unique(np.cumsum(length[long]) // (spacing * self._point_size), True)
        at, heading = middle[long[kept]] @ [1, 1j], (direction[long[kept]] @ [1, 1j])[:, None]
        shape = np.array([0.65, -0.5 + 0.5j, -0.22, -0.5 - 0.5j]) * size * self._point_size
        corners = at[:, None] + shape * heading / np.abs(heading)
        heads = list(np.stack([corners.real, corners.imag], axis=-1))
        self._axes.add_collection(PolyCollection(heads, color=colour, lw=0, zorder=z), False)

    def _draw_network(self, visible: Ids, spans: Points, colour: str) -> None:
        graph, lines = self._graph, self._plane.lines
        width = self._width * (0.7 if colour == style.INK else 1)
        # A social network's edges all cross the frame, and would paint it solid.
        long = np.flatnonzero(spans > 0.2)
        hidden = np.random.default_rng(0).permutation(long)[_MOST_LONG_EDGES:]
        self._network_label = "Network (a sample of its long edges)" if len(hidden) else "Network"
        drawn = lines.take(np.delete(visible, hidden))
        self.legend[self._network_label] = self._stroke(drawn, colour, width, 2)
        shown = self._inside(self._plane.points)
        if len(shown) <= _MOST_NAMED_VERTICES * 3:
            self._symbols(self._plane.points[shown], style.Symbol(colour, "o", 4.5), 2.5, mew=0)
        if graph.directed and len(visible) <= 2 * _MOST_EDGES_WITH_STREET_NAMES:
            tails, heads = graph.tails[visible], graph.heads[visible]
            one_way = visible[~np.isin(tails + 1j * heads, heads + 1j * tails)]
            self._arrows(lines.take(one_way), style.FAINT_INK, 3 + 1.5 * width, 1e-3, 2.5)

    def _draw_faces(self, faces: Faces) -> None:
        shapes = face_shapes(faces, self._plane.lines)
        inner = shapes.inner[reaching(shapes.outlines.take(shapes.inner), self._frame)]
        colours = [style.FACES[face % len(style.FACES)] for face in inner.tolist()]
        fill = PolyCollection(split(shapes.outlines.take(inner)), color=colours, lw=0)
        fill.set_rasterized(shapes.outlines.sizes[inner].sum() > _MOST_VECTOR_POINTS / 4)
        self._axes.add_collection(fill, False)
        self.legend[wording.counted(len(faces.sizes), "face")] = Patch(color=style.FACES[0])
        dot = style.Symbol(style.DUAL, "o", 2.4 * self._width)
        crossed, label = reaching(shapes.dual, self._frame), "loose ends meet in the outer face"
        if len(crossed) > max(_MOST_EDGES_WITH_STREET_NAMES, 4 * len(inner)):
            crossed = np.intersect1d(crossed, without_parallels(faces))
            label = f"parallel edges as one; {label}"
        self.legend[f"Dual ({label})"] = (
            self._stroke(shapes.dual.take(crossed), style.DUAL, max(0.35 * self._width, 0.3), 1.5),
            self._symbols(shapes.centres[inner], dot, 3, mew=0),
        )

    def _draw_layer(self, layer: Layer) -> None:
        colour, width, _ = style.stroke_of(layer)
        lines = layer.lines(self._graph, self._plane.lines)
        # A walk over the whole network must not smother it.
        crowded = len(layer.edges) > self._graph.num_edges / 4 or self._many_paths
        if crowded and layer.role in ("route", "path"):
            width = min(width, 0.6 + 1.6 * self._width)
        zorder = {"protected": 3, "via": 4, "cut": 4.5}.get(layer.role, 5)
        handles = [self._stroke(lines, colour, width * (2 if layer.role == "cut" else 1), zorder)]
        self._lettering.avoid(_samples(lines))
        if layer.starts is not None:
            self._draw_travel(layer, lines, colour, width)
        middles, _ = midpoints(lines)
        large = np.ones(len(middles), bool)
        if self._detail is not None:
            large = ~within(middles, self._detail)
        if layer.role in ("closed", "cut") and len(middles) > _MOST_LARGE:
            handles.append(self._symbols(middles, style.Symbol(colour, "o", 4), 6, mew=0))
        elif layer.role in ("closed", "cut"):
            self._symbols(middles[~large], style.Symbol(colour, "o", 5), 8)
            size = 13 if len(middles) <= _MOST_NAMED else 9
            handles = [
                self._symbols(middles[large], style.Symbol(colour, "o", size), 8),
                self._symbols(middles[large], style.Symbol("white", _NO_ENTRY, size * 0.5), 9),
            ]
            self._lettering.reserve(middles, size)
        elif layer.role == "via":
            # A ring, so that an edge too short to see can still be found.
            ring = style.Symbol("none", "o", 17)
            self._symbols(middles, ring, 7, mec=colour, mew=2.6)
            self._lettering.reserve(middles, ring.size)
        named = self._inside(middles[large])
        if layer.role in ("closed", "cut", "via") and len(named) <= _MOST_NAMED:
            ink = "#9a6700" if layer.role == "via" else colour
            streets = [wording.street_name(self._graph, edge) for edge in layer.edges[large][named]]
            for street, middle in dict(zip(streets, middles[large][named], strict=True)).items():
                self._names.append(_Name(middle, street, ink))
        if layer.label:
            self.legend[layer.label] = tuple(handles)

    def _draw_travel(self, layer: Layer, lines: Shapes, colour: str, width: float) -> None:
        edges, place, uses = np.unique(layer.edges, return_inverse=True, return_counts=True)
        if (uses > 1).any():
            again = self._plane.lines.take(edges[uses > 1])
            self.legend["Travelled more than once"] = self._stroke(again, style.REPEATED, width, 6)
        if width >= 2:
            once = lines.take(np.flatnonzero(uses[place] == 1))
            self._arrows(once, colour, 3.3 * width, 60, 6)

    def _draw_heat(self, layer: Layer, heat: Heat) -> None:
        # The lowest are drawn last, over the rest.
        for each, colour in reversed(list(enumerate(heat.colours))):
            lines = self._plane.lines.take(layer.edges[heat.classes == each])
            self._stroke(lines, colour, 0.4 + 1.9 * self._width, 4)
        self.legend[heat.shading.unshaded] = self.legend.pop(self._network_label)

    def _draw_ranks(self, layer: Layer) -> None:
        best, _ = midpoints(self._plane.lines.take(layer.edges[:_RANKS_SHOWN]))
        for rank, point in enumerate(best, 1):
            self._lettering.badge(point, str(rank))
        key = Line2D([], [], ls="", marker="o", ms=11, mfc="white", mec=style.INK)
        self.legend[layer.label] = key

    def _draw_mark(self, mark: Mark) -> None:
        if not len(mark.vertices):
            return
        symbol, points = style.SYMBOLS[mark.role], self._plane.points[list(mark.vertices)]
        if len(points) > _MOST_LARGE:
            symbol = symbol._replace(size=5)
        self.legend[shortened(mark.label, 40)] = self._symbols(points, symbol, 10)
        if len(points) <= _MOST_LARGE:
            self._lettering.reserve(points, symbol.size)
            names = mark.names or [wording.vertex_name(self._graph, v) for v in mark.vertices]
            for point, name in zip(points, names, strict=True):
                self._names.append(_Name(point, str(name), style.INK))

    def _name_network(self, visible: Ids, scene: Scene) -> None:
        """Letter the streets, or else the vertices, where they are few enough to read."""
        graph, points = self._graph, self._plane.points
        if len(visible) > _MOST_EDGES_WITH_STREET_NAMES:
            return
        lines = self._plane.lines.take(visible)
        self._lettering.avoid(_samples(lines))
        middles, directions = midpoints(lines)
        lengths = np.hypot(*directions.T) / self._point_size
        named = {name.text for name in self._names} | {""}
        if scene.faces is None:
            for i in np.argsort(-lengths):
                street = wording.street_name(graph, visible[i])
                if street not in named and lengths[i] > 3.2 * len(street) + 8:
                    named.add(street)
                    self._lettering.along(middles[i], directions[i], street)
        shown = self._inside(points)
        if len(shown) <= _MOST_NAMED_VERTICES and not graph.labels.street_map:
            marked = {vertex for mark in scene.marks for vertex in mark.vertices}
            for vertex in shown[~np.isin(shown, list(marked))]:
                name = wording.vertex_name(graph, vertex)
                self._lettering.beside(points[vertex], name, style.FAINT_INK, size=6.5, gap=3)


def _samples(lines: Shapes) -> Points:
    """Points all along the lines, for the lettering to keep off."""
    starts = np.delete(np.arange(len(lines.points)), lines.first_point[1:] - 1)[:5000]
    share = np.linspace(0, 1, 12)[:, None, None]
    return ((1 - share) * lines.points[starts] + share * lines.points[starts + 1]).reshape(-1, 2)
