"""From a graph's coordinates to the page's: Web Mercator on the Earth, and else a plain plane."""

from typing import Any

import numpy as np

from oddpath_client.drawing.scene import Geometry
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import Shapes

# Leaflet's world is a square of this many pixels at zoom 0.
_WORLD = 256
_MERCATOR_LIMIT = 85.0511287798


class Frame:
    """The page takes a position as `[y, x]`: on the Earth, as latitude and longitude."""

    def __init__(self, geometry: Geometry) -> None:
        self._reference = Georeference(geometry.crs, geometry.geographic)
        points = geometry.points if len(geometry.points) else np.zeros((1, 2))
        self.on_earth = self._reference.on_earth and bool(
            np.isfinite(self._reference.to_lonlat(points)).all()
        )
        self._meridian = 0.0
        if self.on_earth:
            turns = np.exp(1j * np.radians(self._reference.to_lonlat(points)[:, 0]))
            self._meridian = float(np.degrees(np.angle(turns.mean())))
        flat = self._flat(np.r_[points, geometry.lines.points])
        self._low, self._high = flat.min(axis=0), flat.max(axis=0)
        self._scale = _WORLD / (float((self._high - self._low).max()) or 1.0)

    def json(self) -> dict[str, Any]:
        return {
            "onEarth": self.on_earth,
            "bounds": [self._low[::-1].tolist(), self._high[::-1].tolist()],
            "scale": self._scale,
        }

    def positions(self, points: Points) -> list[Any]:
        """Rounded to a ten-millionth of a degree, or of the plane's width."""
        decimals = 7 if self.on_earth else 7 + int(np.log10(self._scale / _WORLD))
        return self._flat(points)[:, ::-1].round(decimals).tolist()

    def lines(self, lines: Shapes) -> list[Any]:
        flat, first = self.positions(lines.points), lines.first_point.tolist()
        return [flat[first[at] : first[at + 1]] for at in range(len(first) - 1)]

    def world(self, points: Points) -> Points:
        """Pixels at zoom 0, as Leaflet's `project` gives them."""
        x, y = self._flat(points).T
        if not self.on_earth:
            return np.c_[x - self._low[0], self._high[1] - y] * self._scale
        north = np.arcsinh(np.tan(np.radians(y.clip(-_MERCATOR_LIMIT, _MERCATOR_LIMIT))))
        return np.c_[0.5 + x / 360, 0.5 - north / (2 * np.pi)] * _WORLD

    def _flat(self, points: Points) -> Points:
        """Longitudes run on past 180 degrees, so that a map that crosses there stays whole."""
        if not self.on_earth or not len(points):
            return points
        lon, lat = self._reference.to_lonlat(points).T
        return np.c_[lon - 360 * np.round((lon - self._meridian) / 360), lat]
