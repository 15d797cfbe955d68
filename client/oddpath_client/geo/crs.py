"""Coordinate reference systems: from a map's own x and y to longitude, latitude and metres.

pyproj is imported only for a system other than WGS 84 and its twins, and never uses the network.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Labels

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""

WGS84 = "EPSG:4326"

# ETRS89, NAD83 and GDA94 lie within two metres of WGS 84, and PROJ does not shift them either.
_LIKE_WGS84 = re.compile(r"(OGC:)?CRS:?84|EPSG:+(4326|4258|4269|4283|4979)", re.I)

# A projection whose scale is off by more than this share is measured on the ground. National grids
# and UTM stay below it, and so keep their own lengths. Web Mercator exceeds it everywhere.
_MOST_SCALE_ERROR = 0.005

# The scale changes slowly, so a few dozen points across the map find its extremes.
_SCALE_SAMPLES = 50


class Georeference(NamedTuple):
    """How a map's coordinates lie on the Earth. Points are rows of x and y, and NaN stays NaN.

    Args:
        crs: the name of the coordinate reference system, or None if it is not known.
        geographic: whether the coordinates are degrees of longitude and latitude.

    >>> utm = Georeference("EPSG:32631", False)
    >>> utm.to_lonlat(np.array([[500_000.0, 0.0]])).round(6).tolist()
    [[3.0, 0.0]]
    """

    crs: str | None
    geographic: bool

    @classmethod
    def of(cls, labels: Labels) -> "Georeference":
        """That of the graph with these labels."""
        return cls(labels.crs, labels.geographic)

    @property
    def on_earth(self) -> bool:
        """Whether the points have a longitude and latitude. Those of a mere drawing do not."""
        return self.geographic or _parsed(self.crs) is not None

    @property
    def metres_per_unit(self) -> float | None:
        """The nominal size of a projected map's unit. None for angles, and if it is not known."""
        system = None if self.geographic else _parsed(self.crs)
        if system is None or not system.is_projected:
            return None
        return float(system.axis_info[0].unit_conversion_factor)

    def to_lonlat(self, points: Reals) -> Reals:
        """The points as longitude and latitude in WGS 84. NaN where they are off the Earth."""
        return self._transformed(points, "FORWARD")

    def from_lonlat(self, points: Reals) -> Reals:
        """The inverse of `to_lonlat`."""
        return self._transformed(points, "INVERSE")

    def ground_distances(self, starts: Reals, ends: Reals) -> Reals:
        """Point to point in metres along the great circle; in map units if not `on_earth`."""
        if not self.on_earth:
            return straight_distances(starts, ends)
        return great_circle_distances(self._degrees(starts), self._degrees(ends))

    def scale_error(self, points: Reals) -> float:
        """The largest share by which a short length near `points` differs from the ground's."""
        if self.geographic or not self.on_earth:
            return 0.0
        if (unit := self.metres_per_unit) is None:
            return math.inf
        import pyproj

        points = points[~np.isnan(points[:, 0])]
        if not len(points):
            return 0.0
        spread = points[:: len(points) // _SCALE_SAMPLES + 1]
        sample = np.r_[spread, points[points.argmin(axis=0)], points[points.argmax(axis=0)]]
        steps = np.repeat([[1.0, 0.0], [0.0, 1.0], [0.6, 0.8]], len(sample), axis=0)
        starts = np.tile(sample, (3, 1))
        pairs = np.c_[self.to_lonlat(starts), self.to_lonlat(starts + 10 / unit * steps)]
        ground = pyproj.Geod(ellps="WGS84").inv(*pairs.T.tolist())[2]
        errors = [abs(10 / length - 1) for length in ground if length > 0]
        return max(errors, default=0.0)

    def is_distorted(self, points: Reals) -> bool:
        """Whether lengths near `points` must be measured on the ground, and not on the map."""
        return self.scale_error(points) > _MOST_SCALE_ERROR

    def local_projection(self, points: Reals) -> "LocalProjection":
        """A flat map in metres of the region that `points` cover."""
        if not self.geographic and not self.is_distorted(points):
            return LocalProjection(self, None, self.metres_per_unit or 1.0)
        around = _unit_vectors(self._degrees(points[:: len(points) // 1000 + 1]))
        x, y, z = np.nansum(around, axis=0)
        centre = (math.atan2(y, x), math.atan2(z, math.hypot(x, y)))
        return LocalProjection(self, centre, 1.0)

    def _degrees(self, points: Reals) -> Reals:
        """Degrees in any datum, as that makes no difference to lengths."""
        return points if self.geographic else self.to_lonlat(points)

    def _transformed(self, points: Reals, direction: str) -> Reals:
        points = np.asarray(points, np.float64)
        if self.geographic and (is_like_wgs84(self.crs or WGS84) or not is_in_degrees(self.crs)):
            return points
        if not self.on_earth:
            raise InvalidInputError(
                "the map has no known coordinate system, so it has no longitude and latitude; "
                "name the system with `crs`"
            )
        x, y = np.ascontiguousarray(points.reshape(-1, 2).T)
        with _offline():
            # pyproj takes an array of one element for a scalar.
            given = (x, y) if len(x) > 1 else (x.tolist(), y.tolist())
            moved = np.column_stack(_transformer(self.crs).transform(*given, direction=direction))
        moved[~np.isfinite(moved).all(axis=1)] = np.nan
        return moved.reshape(points.shape)


class LocalProjection(NamedTuple):
    """Between a map's coordinates and metres on a plane. A mere drawing keeps its own units.

    A map that is true to scale is only scaled. Any other gets the azimuthal equidistant projection
    about its centre, which is off by 0.1% at 500 km and does not mind the antimeridian.
    """

    reference: Georeference
    centre: tuple[float, float] | None
    """Longitude and latitude in radians."""
    scale: float

    def to_metres(self, points: Reals) -> Reals:
        """The map's points, as metres east and north."""
        points = np.asarray(points, np.float64)
        if self.centre is None:
            return points * self.scale
        east, north, up = (_unit_vectors(self.reference._degrees(points)) @ self._axes().T).T
        sine = np.hypot(east, north)
        stretch = EARTH_RADIUS * np.arctan2(sine, up) / np.maximum(sine, 1e-300)
        return np.stack([east * stretch, north * stretch], axis=-1)

    def from_metres(self, points: Reals) -> Reals:
        """The inverse of `to_metres`."""
        points = np.asarray(points, np.float64)
        if self.centre is None:
            return points / self.scale
        east, north = points.T / EARTH_RADIUS
        angle = np.hypot(east, north)
        shrink = np.sinc(angle / np.pi)
        x, y, z = (np.stack([east * shrink, north * shrink, np.cos(angle)], -1) @ self._axes()).T
        degrees = np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))
        return degrees if self.reference.geographic else self.reference.from_lonlat(degrees)

    def _axes(self) -> Reals:
        """East, north and up at the centre."""
        assert self.centre is not None
        (sin_lon, sin_lat), (cos_lon, cos_lat) = np.sin(self.centre), np.cos(self.centre)
        return np.array(
            [
                [-sin_lon, cos_lon, 0],
                [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
            ]
        )


def straight_distances(starts: Reals, ends: Reals) -> Reals:
    with np.errstate(over="ignore"):
        return np.hypot(*(ends - starts).T)


def great_circle_distances(starts: Reals, ends: Reals) -> Reals:
    """In metres, between points in degrees."""
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def is_like_wgs84(crs: str) -> bool:
    return _LIKE_WGS84.fullmatch(short_name(crs)) is not None


def is_in_degrees(crs: str | None) -> bool:
    """Whether x and y in this system are degrees east of Greenwich and north of the equator."""
    if crs and is_like_wgs84(crs):
        return True
    system = _parsed(crs)
    if system is None or not system.is_geographic or system.is_derived:
        return False
    degrees = math.isclose(system.axis_info[0].unit_conversion_factor, math.pi / 180)
    return degrees and system.prime_meridian.longitude == 0


def short_name(crs: str) -> str:
    """`EPSG:27700` for a bare number, an OGC URN or an OGC address; other names as they are."""
    crs = crs.strip()
    if re.fullmatch(r"[0-9]{4,6}", crs):
        return f"EPSG:{crs}"
    spelled = r"urn:(?:x-)?ogc:def:crs:(\w+):(?:[\d.]*:)?|https?://[\w.]+/def/crs/(\w+)/[\d.]+/"
    return re.sub(rf"(?i)^(?:{spelled}|\+init=(epsg):(?=\d+$))", r"\1\2\3:", crs)


def checked_crs(crs: object) -> str:
    """The name of a system that a user gave: a code, WKT, a PROJ string or a `pyproj.CRS`."""
    name = short_name(str(crs))
    if is_like_wgs84(name):
        return name.upper()
    if (system := _parsed(name)) is None:
        raise InvalidInputError(
            f"crs is {name[:60]!r}, which is no known coordinate system; give a code such as "
            "EPSG:27700",
            "crs",
        )
    authority = system.to_authority(min_confidence=100)
    return ":".join(authority) if authority else name


def display_name(crs: str) -> str:
    """A name that is short enough for a message, which WKT is not."""
    system = _parsed(crs) if len(crs) > 40 else None
    return crs[:40] if system is None else str(system.name)


def unit_name(crs: str | None) -> str | None:
    """PROJ's name for the unit of x and y, such as "US survey foot"."""
    system = _parsed(crs)
    return None if system is None else str(system.axis_info[0].unit_name)


def _unit_vectors(degrees: Reals) -> Reals:
    lon, lat = np.radians(degrees).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


@lru_cache(maxsize=32)
def _parsed(crs: str | None) -> Any:
    """The horizontal part as a `pyproj.CRS`, or None if this is no known system of the Earth."""
    if not crs:
        return None
    import pyproj

    crs = short_name(crs)
    try:
        with _offline():
            system = pyproj.CRS.from_user_input(
                re.sub(r"(?i)\+init=(?=epsg:\d+)(\S+).*", r"\1", crs)
            )
            # PROJ matches a bare word loosely: "foo" finds Amersfoort.
            if not re.search(r"[:\[=]", crs) and _letters(crs) != _letters(system.name):
                return None
            system = system.to_2d()
    except (pyproj.exceptions.ProjError, ValueError):
        return None
    earthly = system.ellipsoid is not None and 6.3e6 < system.ellipsoid.semi_major_metre < 6.4e6
    return system if earthly and (system.is_geographic or system.is_projected) else None


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name.casefold())


@lru_cache(maxsize=32)
def _transformer(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(_parsed(crs), WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        cause = f"PROJ knows no way from {display_name(crs)} to longitude and latitude"
        raise InvalidInputError(f"{cause}; name another system with `crs`", "crs") from None


@contextmanager
def _offline() -> Iterator[None]:
    """Keep PROJ from fetching datum grids, even where the user's settings would let it."""
    network = import_module("pyproj.network")
    enabled = network.is_network_enabled()
    if enabled:
        network.set_network_enabled(False)
    try:
        yield
    finally:
        if enabled:
            network.set_network_enabled(True)
