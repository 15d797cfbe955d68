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
from oddpath_client.drawing.heat import Heat, heat_of
from oddpath_client.drawing.picture.canvas import MOST_VECTOR_POINTS, Canvas
from oddpath_client.drawing.picture.framing import Plane, clipped, reaching, within
from oddpath_client.drawing.picture.lettering import Lettering, shortened
from oddpath_client.drawing.scene import Area, Faces, Layer, Mark, Scene
from oddpath_client.geo.edge_lines import (
    Ids,
    Points,
    each_shifted_left,
    midpoints,
    shifted_left,
    split,
)
from oddpath_client.graph import Access, Graph, RoadForm, Shapes

# Each is the count at which, in a panel of 10 inches, the things began to hide each other.
_MOST_NAMED_VERTICES = 80
_MOST_EDGES_WITH_STREET_NAMES = 450
_MOST_EDGES_WITH_ARROWS = 1500
_MOST_LARGE = 40
_MOST_NAMED = 12
_MOST_LONG_EDGES = 1000
_RANKS_SHOWN = 5
# The shares of the width and the height that the scale bar may take, in the lower left corner.
_SCALE_BAR = (0.2, 0.07)
_ZORDERS = {"protected": 3, "stranded": 3.5, "via": 4, "cut": 4.5, "route_back": 5.5, "leak": 5.8}
_BACKDROPS = ("cell", "main_road", "flow", "bus_line")
_ZORDERS |= dict.fromkeys(_BACKDROPS, 2.2)
_NO_ENTRY = Path([(-1, -0.24), (1, -0.24), (1, 0.24), (-1, 0.24), (-1, -0.24)], closed=True)


class _Name(NamedTuple):
    point: Points
    text: str
    colour: str
    short: str = ""
    """To be lettered if there is no room for `text`."""


class Panel:
    """Draws on creation. `legend` then holds an entry for each thing shown.

    What lies within `detail` is drawn small and unnamed, as another panel enlarges it. A
    `close_up` has streets as wide as they look on the spot.
    """

    def __init__(
        self,
        axes: Axes,
        scene: Scene,
        plane: Plane,
        frame: Points,
        detail: Points | None = None,
        close_up: bool = False,
    ) -> None:
        self._canvas = Canvas(axes, frame)
        self.legend: dict[str, Any] = {}
        self._axes, self._graph, self._plane, self._frame = axes, scene.graph, plane, frame
        self._detail, self._close_up = detail, close_up
        self._lettering = Lettering(axes)
        self._lettering.reserve_corner(*_SCALE_BAR)
        self._names: list[_Name] = []
        self._lettered = {""}
        self._is_plan = any(layer.is_points for layer in scene.layers)

        visible = reaching(plane.lines, frame)
        spans = np.hypot(*midpoints(plane.lines.take(visible))[1].T) / np.ptp(frame[:, 0])
        # Lines thin out as they crowd, be it by their number or by their length.
        width = min(9 / (len(visible) + 1) ** 0.3, 40 / (np.minimum(spans, 1).sum() + 1))
        self._width = 5.0 if close_up else float(np.clip(width, 0.25, 2.2))
        self._many_paths = sum(layer.role == "path" for layer in scene.layers) > len(style.PATHS)
        if scene.faces is not None:
            self._draw_faces(scene.faces)
        colour = style.NETWORK if scene.layers or scene.marks else style.FAINT_INK
        self._draw_network(visible, spans, style.INK if scene.faces else colour)
        for area in scene.areas:
            self._draw_area(area, plane.rings(area))
        for layer in scene.layers:
            if heat := heat_of(layer):
                self._draw_heat(layer, heat)
            elif len(layer.edges) and layer.is_points:
                self._draw_spots(layer)
            elif len(layer.edges):
                self._draw_layer(layer)
        for mark in scene.marks:
            self._draw_mark(mark)
        ranked = "site" if any(layer.role == "site" for layer in scene.layers) else "candidate"
        for layer in scene.layers:
            if layer.role == ranked and len(layer.edges):
                self._draw_ranks(layer)
        for name in reversed(self._names):
            for text in filter(None, (name.text, name.short)):
                if self._lettering.beside(name.point, text, name.colour, size=9, gap=8, bold=True):
                    break
        self._name_network(visible, scene)

    def _inside(self, points: Points) -> Ids:
        return np.flatnonzero(within(points, self._frame))

    def _draw_network(self, visible: Ids, spans: Points, colour: str) -> None:
        graph, lines, canvas = self._graph, self._plane.lines, self._canvas
        width = self._width * (0.7 if colour == style.INK else 1)
        # A social network's edges all cross the frame, and would paint it solid.
        long = np.flatnonzero(spans > 0.2)
        hidden = np.random.default_rng(0).permutation(long)[_MOST_LONG_EDGES:]
        self._network_label = "Network (a sample of its long edges)" if len(hidden) else "Network"
        drawn = np.delete(visible, hidden)
        access = graph.roads.access
        passable = access[drawn] == Access.PASSABLE if len(access) else np.zeros(len(drawn), bool)
        legal = drawn[~passable]
        if passable.any():
            track = style.Stroke(colour, float(np.clip(0.5 * width, 0.5, 1.5)), (2.5, 1.5))
            # Dashes on both arcs of a two-way track would fill each other's gaps.
            tracks = drawn[passable]
            tracks = tracks[_is_one_way(graph, tracks) | _is_forward(graph, tracks)]
            self.legend["Passable, not legal"] = canvas.stroke(lines.take(tracks), track, 2)
        road = style.Stroke(colour, width)
        is_tunnel = graph.road_column("road_forms")[legal] & RoadForm.TUNNEL > 0
        if is_tunnel.any():
            self.legend["Tunnel"] = self._draw_tunnels(legal[is_tunnel], road)
        self.legend[self._network_label] = canvas.stroke(lines.take(legal[~is_tunnel]), road, 2)
        shown = self._inside(self._plane.points)
        if len(shown) <= _MOST_NAMED_VERTICES * 3 and not self._is_plan:
            canvas.symbols(self._plane.points[shown], style.Symbol(colour, "o", 4.5), 2.5, mew=0)
        most = _MOST_EDGES_WITH_ARROWS if self._detail is None else _MOST_EDGES_WITH_STREET_NAMES
        if graph.directed and len(visible) <= most:
            one_way, size = lines.take(legal[_is_one_way(graph, legal)]), min(3 + 1.5 * width, 7)
            # An arrow that is longer than its edge would only blot the junction.
            lengths = np.hypot(*midpoints(one_way)[1].T) / canvas.point_size
            if len(roomy := np.flatnonzero(lengths > 1.5 * size)):
                arrows = canvas.arrows(one_way.take(roomy), style.FAINT_INK, size, 1e-3, 2.5)
                self.legend["One-way"] = arrows

    def _draw_tunnels(self, edges: Ids, road: style.Stroke) -> tuple[Line2D, Line2D]:
        """As on a road map: hollow, between dashed walls, and under the streets above."""
        graph = self._graph
        lines = self._plane.lines.take(edges[_is_one_way(graph, edges) | _is_forward(graph, edges)])
        wide = 1.4 + 1.2 * road.width
        walls = style.Stroke(style.FAINT_INK, wide, (3 / wide, 2 / wide))
        bore = style.Stroke(style.PAPER, wide - 1.0)
        return self._canvas.stroke(lines, walls, 1.7), self._canvas.stroke(lines, bore, 1.8)

    def _draw_area(self, area: Area, rings: list[Points]) -> None:
        colour, is_target = style.AREAS[area.role], area.role == "target_area"
        self.legend[area.label] = self._canvas.region(rings, colour, not area.outside, is_target)

    def _draw_faces(self, faces: Faces) -> None:
        shapes = face_shapes(faces, self._plane.lines)
        inner = shapes.inner[reaching(shapes.outlines.take(shapes.inner), self._frame)]
        colours = [style.FACES[face % len(style.FACES)] for face in inner.tolist()]
        fill = PolyCollection(split(shapes.outlines.take(inner)), color=colours, lw=0)
        fill.set_rasterized(shapes.outlines.sizes[inner].sum() > MOST_VECTOR_POINTS / 4)
        self._axes.add_collection(fill, False)
        self.legend[wording.counted(len(faces.sizes), "face")] = Patch(color=style.FACES[0])
        dot = style.Symbol(style.DUAL, "o", 2.4 * self._width)
        crossed, label = reaching(shapes.dual, self._frame), "loose ends meet in the outer face"
        if len(crossed) > max(_MOST_EDGES_WITH_STREET_NAMES, 4 * len(inner)):
            crossed = np.intersect1d(crossed, without_parallels(faces))
            label = f"parallel edges as one; {label}"
        self.legend[f"Dual ({label})"] = (
            self._canvas.stroke(
                shapes.dual.take(crossed),
                style.Stroke(style.DUAL, max(0.35 * self._width, 0.3)),
                1.5,
            ),
            self._canvas.symbols(shapes.centres[inner], dot, 3, mew=0),
        )

    def _draw_layer(self, layer: Layer) -> None:
        colour, width, dashes, offset = style.stroke_of(layer)
        lines = layer.lines(self._graph, self._plane.lines)
        if offset:
            lines = each_shifted_left(lines, offset * self._canvas.point_size)
        if layer.role == "route_back":
            # Beside the way there, with which it shares many streets.
            lines = shifted_left(lines, 5.5 * self._canvas.point_size)
        # A walk over the whole network must not smother it.
        crowded = len(layer.edges) > self._graph.num_edges / 4 or self._many_paths
        if crowded and layer.role in ("route", "path"):
            width = min(width, 0.6 + 1.6 * self._width)
        stroke = style.Stroke(colour, width * (2 if layer.role == "cut" else 1), dashes)
        handles = [self._canvas.stroke(lines, stroke, _ZORDERS.get(layer.role, 5))]
        # Threefold, as a name had better cover a plain street than the answer.
        if layer.role not in _BACKDROPS:
            self._lettering.avoid(np.repeat(_samples(lines), 3, axis=0))
        if layer.starts is not None:
            self._draw_travel(layer, lines, colour, width)
        middles, _ = midpoints(lines)
        large = self._is_large(middles)
        if layer.role in ("closed", "cut") and len(middles) > _MOST_LARGE:
            handles.append(self._canvas.symbols(middles, style.Symbol(colour, "o", 4), 6, mew=0))
        elif layer.role in ("closed", "cut"):
            self._canvas.symbols(middles[~large], style.Symbol(colour, "o", 5), 8)
            size = 13 if len(middles) <= _MOST_NAMED else 9
            handles = self._no_entry(middles[large], style.Symbol(style.RED, "o", size))
        elif layer.role == "via":
            # A ring, so that an edge too short to see can still be found.
            ring = style.Symbol("none", "o", 17)
            self._canvas.symbols(middles, ring, 7, mec=colour, mew=2.6)
            self._lettering.reserve(middles, ring.size)
        named = self._inside(middles[large])
        if layer.role in ("closed", "cut", "via") and len(named) <= _MOST_NAMED:
            ink = style.AMBER_INK if layer.role == "via" else colour
            streets = [wording.street_name(self._graph, edge) for edge in layer.edges[large][named]]
            for street, middle in dict(zip(streets, middles[large][named], strict=True)).items():
                self._names.append(_Name(middle, street, ink))
        if layer.label:
            self.legend[layer.label] = tuple(handles)

    def _is_large(self, points: Points) -> Ids:
        """Which symbols are drawn in full here, as no other panel enlarges them."""
        return np.ones(len(points), bool) if self._detail is None else ~within(points, self._detail)

    def _no_entry(self, points: Points, symbol: style.Symbol) -> list[Line2D]:
        self._lettering.reserve(points, symbol.size)
        return [
            self._canvas.symbols(points, symbol, 8),
            self._canvas.symbols(points, style.Symbol("white", _NO_ENTRY, symbol.size * 0.5), 9),
        ]

    def _draw_spots(self, layer: Layer) -> None:
        """Things that stand on their edges: a symbol for each, with its number and street."""
        self._canvas.stroke(self._plane.lines.take(layer.edges), style.stroke_of(layer), 4)
        if layer.role == "site":
            return
        points, symbol = self._plane.spots(layer), style.SPOTS[layer.role]
        large = self._is_large(points)
        shown = np.intersect1d(self._inside(points), np.flatnonzero(large))
        self._canvas.symbols(points[~large], symbol._replace(size=5), 7)
        if len(shown) > _MOST_NAMED:
            symbol = symbol._replace(size=symbol.size * max(0.35, min(0.7, 8 / len(shown) ** 0.5)))
        if symbol.colour == style.AMBER:
            handles = [self._canvas.symbols(points[shown], symbol, 7, mec=style.INK, mew=1.0)]
            self._lettering.reserve(points[shown], 1.3 * symbol.size)
        else:
            handles = self._no_entry(points[shown], symbol)
        self.legend[layer.label] = tuple(handles)
        numbers = layer.columns.get(layer.role)
        ink = style.AMBER_INK if symbol.colour == style.AMBER else symbol.colour
        if self._close_up:  # the stop in the middle is named beside the panel
            middle = self._frame.mean(axis=0)
            shown = shown[np.abs(points[shown] - middle).max(axis=1) > self._canvas.point_size]
        for at in shown[::-1].tolist() if len(shown) <= _MOST_LARGE else ():
            street = wording.street_name(self._graph, layer.edges[at])
            if numbers is not None:
                # The number, as in the work order, stands alone where the street finds no room.
                text = f"{numbers[at]}  {street}" if len(shown) <= _MOST_NAMED else f"{numbers[at]}"
                self._names.append(_Name(points[at], text.strip(), ink, str(numbers[at])))
            elif all(street != name.text for name in self._names):
                self._names.append(_Name(points[at], street, ink))
            if not self._close_up:
                self._lettered.add(street)

    def _draw_travel(self, layer: Layer, lines: Shapes, colour: str, width: float) -> None:
        edges, place, uses = np.unique(layer.edges, return_inverse=True, return_counts=True)
        if (uses > 1).any() and not self._is_plan:
            again = self._plane.lines.take(edges[uses > 1])
            self.legend["Travelled more than once"] = self._canvas.stroke(
                again, style.Stroke(style.REPEATED, width), 6
            )
        if width >= 1.5:
            once = lines.take(np.flatnonzero(uses[place] == 1))
            self._canvas.arrows(once, colour, max(3.3 * width, 7), 90 if self._is_plan else 60, 6)

    def _draw_heat(self, layer: Layer, heat: Heat) -> None:
        # The lowest are drawn last, over the rest.
        for each, colour in reversed(list(enumerate(heat.colours))):
            lines = self._plane.lines.take(layer.edges[heat.classes == each])
            self._canvas.stroke(lines, style.Stroke(colour, 0.4 + 1.9 * self._width), 4)
        self.legend[heat.shading.unshaded] = self.legend.pop(self._network_label)

    def _draw_ranks(self, layer: Layer) -> None:
        count = _MOST_LARGE if layer.is_points else _RANKS_SHOWN
        best = self._plane.spots(layer)[:count]
        # The two streets of one site share its rank.
        ranks = layer.columns.get("rank") if layer.is_points else None
        for rank, point in zip(ranks or range(1, len(best) + 1), best, strict=False):
            self._lettering.badge(point, str(rank))
        key = Line2D([], [], ls="", marker="o", ms=11, mfc="white", mec=style.INK)
        self.legend[layer.label] = key

    def _draw_mark(self, mark: Mark) -> None:
        if not len(mark.vertices):
            return
        symbol, points = style.SYMBOLS[mark.role], self._plane.points[list(mark.vertices)]
        if len(points) > _MOST_LARGE:
            symbol = symbol._replace(size=5)
        self.legend[shortened(mark.label, 40)] = self._canvas.symbols(
            points, symbol, 6.5 if mark.role == "stranded_junction" else 10
        )
        if len(points) <= _MOST_LARGE and mark.role != "stranded_junction":
            self._lettering.reserve(points, symbol.size)
            names = mark.names or [wording.vertex_name(self._graph, v) for v in mark.vertices]
            for point, name in zip(points, names, strict=True):
                self._names.append(_Name(point, str(name), style.INK))

    def _name_network(self, visible: Ids, scene: Scene) -> None:
        """Letter the streets, or else the vertices, where they are few enough to read."""
        graph, points = self._graph, self._plane.points
        if len(visible) > _MOST_EDGES_WITH_STREET_NAMES * (3 if self._is_plan else 1):
            return
        lines = self._plane.lines.take(visible)
        if self._close_up:
            lines, kept = clipped(lines, self._frame)
            visible = visible[kept]
        self._lettering.avoid(_samples(lines))
        middles, directions = midpoints(lines)
        # From end to end, as a name can't follow a winding street.
        chords = lines.points[lines.first_point[1:] - 1] - lines.points[lines.first_point[:-1]]
        lengths = np.hypot(*chords.T) / self._canvas.point_size
        named = {name.text for name in self._names} | self._lettered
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


def _is_one_way(graph: Graph, edges: Ids) -> Ids:
    """For each of `edges`, whether none of them runs the other way between its ends."""
    tails, heads = graph.tails[edges].astype(np.int64), graph.heads[edges].astype(np.int64)
    return ~np.isin(tails << 32 | heads, heads << 32 | tails) | (not graph.directed)


def _is_forward(graph: Graph, edges: Ids) -> Ids:
    """True for one of any two opposite arcs."""
    return graph.tails[edges] < graph.heads[edges]


def _samples(lines: Shapes) -> Points:
    """Points all along the lines, for the lettering to keep off."""
    starts = np.delete(np.arange(len(lines.points)), lines.first_point[1:] - 1)[:5000]
    share = np.linspace(0, 1, 12)[:, None, None]
    return ((1 - share) * lines.points[starts] + share * lines.points[starts + 1]).reshape(-1, 2)
