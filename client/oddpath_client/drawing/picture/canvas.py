"""Lines, symbols, arrows and regions on a map's axes. Each gives its entry for the legend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from oddpath_client.drawing import style
from oddpath_client.geo.edge_lines import Points, midpoints
from oddpath_client.graph import Shapes

MOST_VECTOR_POINTS = 200_000
"""A layer with more points than this is a bitmap within an SVG, which viewers could not open."""


class Canvas:
    """Draws on `axes`, whose limits it sets to `frame`. Widths and sizes are in points."""

    def __init__(self, axes: Axes, frame: Points) -> None:
        axes.set(xlim=frame[:, 0], ylim=frame[:, 1], xticks=[], yticks=[], facecolor=style.PAPER)
        axes.spines[:].set(color=style.NETWORK, linewidth=0.6)
        self.axes = axes
        self.point_size = float(np.ptp(frame[:, 0]) / (axes.bbox.width * 72 / axes.figure.dpi))
        """The length on the map of one typographic point."""

    def stroke(self, lines: Shapes, stroke: style.Stroke, zorder: float) -> Line2D:
        """One artist for all the lines, which is far quicker than one for each."""
        points, starts = lines.points, lines.first_point[1:-1]
        # Lines that follow on from each other are one, so that dashes don't start again at each.
        breaks = starts[(points[starts] != points[starts - 1]).any(axis=1)]
        x, y = np.insert(points, breaks, np.nan, axis=0).T
        look: dict[str, Any] = {"color": stroke.colour, "solid_capstyle": "round"}
        look["linestyle"] = (0, stroke.dashes) if stroke.dashes else "-"
        line = Line2D(x, y, lw=stroke.width, zorder=zorder, **look)
        line.set_rasterized(len(x) > MOST_VECTOR_POINTS)
        self.axes.add_line(line)
        return Line2D([], [], lw=max(stroke.width, 1), **look)

    def symbols(self, points: Points, symbol: style.Symbol, zorder: float, **more: Any) -> Line2D:
        look = {"ls": "", "mfc": symbol.colour, "mec": "white", "mew": symbol.size / 9, **more}
        look = {"marker": symbol.marker, "ms": symbol.size, **look}
        self.axes.add_line(Line2D(*points.T, zorder=zorder, **look))
        return Line2D([], [], **{**look, "ms": float(np.clip(symbol.size, 4, 11))})

    def arrows(
        self, lines: Shapes, colour: str, size: float, spacing: float, zorder: float
    ) -> Line2D:
        """Arrowheads at the lines' middles, at least `spacing` apart."""
        middle, direction = midpoints(lines)
        length = np.hypot(*direction.T)
        long = np.flatnonzero(length > 0)
        _, kept = np.unique(np.cumsum(length[long]) // (spacing * self.point_size), True)
        at, heading = middle[long[kept]] @ [1, 1j], (direction[long[kept]] @ [1, 1j])[:, None]
        shape = np.array([0.65, -0.5 + 0.5j, -0.22, -0.5 - 0.5j, 0.65])
        corners = at[:, None] + shape * size * self.point_size * heading / np.abs(heading)
        heads = list(np.stack([corners.real, corners.imag], axis=-1))
        self.axes.add_collection(PolyCollection(heads, color=colour, lw=0, zorder=zorder), False)
        marker = Path(np.column_stack([shape.real, shape.imag]), closed=True)
        return Line2D([], [], color=style.NETWORK, marker=marker, ms=8, mfc=colour, mew=0)

    def region(self, rings: list[Points], colour: str, filled: bool, dashed: bool) -> Patch:
        """A region within its rings, of which the holes run the other way round."""
        look: dict[str, Any] = {"ec": colour, "lw": 1.4, "ls": "--" if dashed else "-"}
        look["fc"] = to_rgba(colour, 0.1 if filled else 0)
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        self.axes.add_artist(PathPatch(outline, zorder=1, **look))
        return Patch(**look)
