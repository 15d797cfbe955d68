"""From one row of a closure list to what it closes: the most exact thing that it says."""

import json
import re
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.source import quoted
from oddpath_client.formats.tables import numerals
from oddpath_client.geo.crs import checked_crs
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.geo.wkt import stated_srid
from oddpath_client.places.finding import Places
from oddpath_client.places.lists.columns import Columns, axis_of, plain
from oddpath_client.places.lists.contents import is_on_map
from oddpath_client.places.lists.records import Listing, Row
from oddpath_client.places.names import positions
from oddpath_client.places.saved import Measure

Words = tuple[str, ...]
Closure = str | Words | Measure
"""An edge's key, a place in words, or a barrier of a work order."""

# In metres. A position that is rounded to four decimals of a degree stays within this of its edge.
_MOST_ASTRAY = 25.0

_WHOLE_STREET = re.compile(r"(?i)(the |its |for its )?(all|whole|entire|full)\b[a-z ]{0,12}")
_JUNCTION_WITH = re.compile(r"(?i)\b(its |the )?(junction|jct|j/w|intersection)( with| of)? (?=\D)")
# Such as "High Street (Mill Lane to Kiln Road)" or "High Street: Mill Lane - Kiln Road".
_STRETCH = re.compile(
    r"(?i)(.{1,200}?) ?(?:[(:,]| [-\u2013]) ?(?:from |between )?"
    r"(.{1,200}?) (?:to|and|[-\u2013&]) ([^)]+)\)?"
)


class Entry:
    """A row, read against a map. A key beats a position, which beats ends, which beat names."""

    def __init__(self, listing: Listing, columns: Columns, row: Row, places: Places) -> None:
        self._listing, self._columns, self._row, self._places = listing, columns, row, places
        self._index, self._measure = places.index, places.measure
        self._street = self._cell(columns.street)
        if not self._index.names.is_street(self._street):
            self._street = _JUNCTION_WITH.sub("", self._street)

    def closures(self) -> list[Closure]:
        parts = self._parts()
        if saved := self._saved(parts):
            return [saved]
        keys = (self._cell(self._columns.key), self._cell(self._columns.id))
        if key := next(filter(None, keys), ""):
            try:
                edge = self._places.edge_by_key(key)
            except InvalidInputError:
                if not (parts or self._street or all(map(self._cell, self._columns.ends))):
                    raise
            else:
                if edge is None or not parts or self._is_near(edge, parts[0]):
                    return [key]
                # A spreadsheet saves the key 4227273.10 as 4227273.1, which is another edge.
                self._warn(f"edge {key} is not at the position beside it, so the position is used")
        if parts:
            return [closure for part in parts for closure in self._drawn(part)]
        words = self._words()
        self._places.barriers(*words)
        return [words]

    def fits_id(self) -> bool:
        """Whether the row's "id" is that of an edge where the rest of the row says."""
        try:
            edge, parts = self._places.edge_by_key(self._cell(self._columns.id)), self._parts()
            if edge is None or parts:
                return edge is None or self._is_near(edge, parts[0])
            is_alone = not self._street and not all(map(self._cell, self._columns.ends))
            return is_alone or edge in self._places.stretch(*self._words(), for_plan=True).edges
        except InvalidInputError:
            return False

    def _saved(self, parts: list[Any]) -> Measure | None:
        """A row with a key, a street and a point is found again as a scheme's barrier is."""
        columns, key = self._columns, self._cell(self._columns.key)
        if not key or columns.street is None or [each.geom_type for each in parts] != ["Point"]:
            return None
        between = tuple(filter(None, map(self._cell, columns.cross_streets)))
        treatment = dict(zip(self._listing.headings, self._row.cells, strict=True)).get("treatment")
        position = parts[0].x, parts[0].y
        return Measure("barrier", self._street, between, position, key, treatment or "")

    def _cell(self, column: int | None) -> str:
        return "" if column is None else self._row.cells[column]

    def _warn(self, remark: str) -> None:
        self._listing.source.warn(remark, self._row.at, self._listing.unit)

    def _named_edges(self) -> Ids | None:
        names = self._index.names
        return names.street(self._street, loosely=True) if names.is_street(self._street) else None

    def _words(self) -> Words:
        columns, street, places = self._columns, self._street, self._places
        ends, limits = ([*map(self._cell, pair)] for pair in (columns.ends, columns.cross_streets))
        if all(ends) and (not street or self._is_edge(ends)):
            return tuple(ends)
        if not street:
            raise InvalidInputError("names no edge, street or position")
        limits = [_JUNCTION_WITH.sub("", each) for each in (limits if any(limits) else ends)]
        if all(limits) and limits[0] != limits[1]:
            for limit in filter(str.isdigit, limits):
                named, is_vertex = self._named_edges(), places.is_vertex(limit)
                if named is None and not is_vertex:
                    raise InvalidInputError(
                        f"{limit} is no junction, date or time: write a date as 2027-05-31, and a "
                        "time as 08:30"
                    )
                if named is not None and not (
                    is_vertex
                    and np.isin(places.streets.edges_at(places.vertex(limit)), named).any()
                ):
                    advice = "house numbers are not on the map, so give cross streets or a position"
                    raise InvalidInputError(f"{limit} is no junction of {street}: {advice}")
            return (f"{street} between {limits[0]} and {limits[1]}",)
        if any(limits):
            given = next(filter(None, limits))
            headings = (
                self._listing.headings[at] for at in columns.cross_streets if at is not None
            )
            if not all(limits) and not any(plain(each).startswith("cross") for each in headings):
                raise InvalidInputError(
                    f"closes {street} on one side of {given}, but does not say how far: give both "
                    "cross streets"
                )
            return (f"{street} at {given}",)
        if crossing := self._cell(columns.crossing):
            return self._narrowed(crossing, strictly=True)
        if (extent := self._cell(columns.extent)) and not _WHOLE_STREET.fullmatch(extent):
            return self._narrowed(extent, strictly=bool(re.match("(?i)(between|from) ", extent)))
        if not places.index.names.is_street(street) and (part := _STRETCH.fullmatch(street)):
            if places.index.names.is_street(part[1]):
                return (f"{part[1]} between {part[2]} and {part[3]}",)
        pair = tuple(street.replace(",", " ").split())
        return pair if len(pair) == 2 and all(map(places.is_vertex, pair)) else (street,)

    def _is_edge(self, ends: list[str]) -> bool:
        """Whether these are the ends of an edge, on the row's street if the map has that."""
        if not all(map(self._places.is_vertex, ends)):
            return False
        if (named := self._named_edges()) is None:
            return True
        try:
            return bool(np.isin(self._places.edges(*ends), named).any())
        except InvalidInputError:
            return False

    def _narrowed(self, extent: str, strictly: bool) -> Words:
        """The part of the street that some free words mean."""
        street, words, named = self._street, _JUNCTION_WITH.sub("", extent), self._named_edges()
        complaints = []
        for text in (
            f"{street} {words}",
            f"{street} between {words}",
            f"{street} at {words}",
            words,
        ):
            try:
                edges = self._places.edges(text)
            except InvalidInputError as error:
                complaints.append(error)
            else:
                if named is not None and np.isin(edges, named).all():
                    return (text,)
        heading = self._listing.headings[self._row.cells.index(extent)]
        if named is not None and (strictly or plain(heading) == "between"):
            has_preposition = re.match("(?i)(between|from|at) ", words)
            raise complaints[0 if has_preposition else 1 if plain(heading) == "between" else 2]
        self._warn(
            f"{quoted(heading)} is {quoted(extent)}, which is no place on {street} that the map "
            "knows, so the whole street is closed"
        )
        return (street,)

    def _parts(self) -> list[Any]:
        """The row's points, lines and polygons, in the graph's coordinates."""
        columns, row = self._columns, self._row
        texts = [self._cell(axis) for point in columns.points for axis in point]
        if row.shape is None and not self._cell(columns.geometry) and not any(texts):
            return []
        if not self._measure.has_positions:
            if not self._listing.is_own:
                self._warn("its position is not used, as the map has no coordinates")
            return []
        import shapely

        shape, crs = self._shape()
        parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
        parts = parts[~shapely.is_empty(parts)]
        if not np.isfinite(shapely.get_coordinates(parts)).all():
            raise InvalidInputError("its geometry has a coordinate that is not a finite number")
        parts = shapely.transform(parts, lambda points: self._measure.from_crs(points, crs))
        if np.isnan(shapely.get_coordinates(parts)).any():
            raise InvalidInputError("its position lies outside the map's coordinate system")
        return list(parts)

    def _shape(self) -> tuple[Any, str | None]:
        import shapely

        columns, shape, crs = self._columns, self._row.shape, self._listing.crs
        text = self._cell(columns.geometry)
        if shape is None or self._cell(columns.crs):
            crs = self._stated_crs()
        try:
            if isinstance(shape, bytes):
                return shapely.from_wkb(shape), crs
            if shape is not None or text.startswith("{"):
                return shapely.geometry.shape(json.loads(text) if shape is None else shape), crs
            if positions.POSITION.fullmatch(text):
                x, y, is_lonlat = positions.read_position(text)
                heading = plain(self._listing.headings[columns.geometry or 0])
                is_swapped = heading.startswith(("lat", "geopoint")) and not is_lonlat
                if not (is_swapped or is_lonlat or crs or is_on_map(self._places, x, y)):
                    if is_swapped := is_on_map(self._places, y, x):
                        self._listing.source.warn("its positions were read with the latitude first")
                return shapely.Point((y, x) if is_swapped else (x, y)), crs
            if text:
                crs = checked_crs(srid) if (srid := stated_srid(text)) else crs
                is_binary = re.fullmatch("[0-9a-fA-F]+", text)
                read = shapely.from_wkb if is_binary else shapely.from_wkt
                return read(re.sub(r"(?i)^SRID=\d+;", "", text)), crs
        except InvalidInputError:
            raise
        except (shapely.errors.ShapelyError, ValueError, LookupError, TypeError, AttributeError):
            found = quoted(text if shape is None else str(shape))
            raise InvalidInputError(f"{found} is no position, line or area") from None
        points = [self._point(*axes) for axes in columns.points if any(map(self._cell, axes))]
        return (
            shapely.Point(points[0]) if len(set(points)) == 1 else shapely.LineString(points)
        ), crs

    def _stated_crs(self) -> str | None:
        """In a column of its own, or in a heading such as "Easting (EPSG:27700)"."""
        columns = self._columns
        if stated := self._cell(columns.crs):
            return checked_crs(stated)
        located = [columns.geometry, *(axis for point in columns.points for axis in point)]
        headings = " ".join(self._listing.headings[at] for at in located if at is not None)
        code = re.search(r"(?i)EPSG\W?(\d{4,6})", headings)
        return checked_crs(code[1]) if code else None

    def _point(self, x: int, y: int) -> tuple[float, float]:
        headings, cells = (
            [self._listing.headings[at] for at in (x, y)],
            [self._cell(x), self._cell(y)],
        )
        for at, cell in enumerate(cells):
            if not positions.is_coordinate(cell) and numerals.is_number(cell):
                cells[at] = repr(numerals.parse(cell, numerals.decimal_mark([cell]) or "."))
        if not all(map(positions.is_coordinate, cells)):
            found = ", ".join(map(quoted, cells))
            raise InvalidInputError(f"{' and '.join(headings)} are not numbers: {found}")
        first, second = map(positions.read_coordinate, cells)
        if axis_of(plain(headings[0])) == "longitude" and self._measure.reference.on_earth:
            if not (first.axis or second.axis):
                first, second = first._replace(axis="longitude"), second._replace(axis="latitude")
        return positions.position_of(first, second)[:2]

    def _is_near(self, edge: int, part: Any) -> bool:
        import shapely

        measure = self._measure
        if np.isnan(measure.lines.line(edge)).any():
            return True
        on_part = part.interpolate(0.5, True) if part.geom_type == "LineString" else part.centroid
        nearest = measure.point_on(edge, shapely.get_coordinates(on_part)[0])
        # A drawing has no metres, so there the edge's own length is the measure.
        return nearest.distance <= (
            _MOST_ASTRAY if measure.reference.on_earth else nearest.length / 4
        )

    def _drawn(self, part: Any) -> list[Closure]:
        import shapely

        from oddpath_client.places.lists.covering import covered

        points, named = shapely.get_coordinates(part), self._named_edges()
        if part.length == 0:
            return [self._at(points[0], named)]
        self._places.edges(_written(points[0]))
        is_two_ends = self._row.shape is None and not self._cell(self._columns.geometry)
        if is_two_ends and named is not None:
            # Only the ends are given, and the street may bend between them.
            one, other = (self._measure.nearest_edges(point, named)[0] for point in points)
            ids = self._index.streets.ids
            if len(shared := one[np.isin(ids[one], ids[other])]):
                return [
                    self._at(
                        points.mean(axis=0), self._index.streets.edges_of(int(shared[0])), True
                    )
                ]
            text = f"{self._street} between {_written(points[0])} and {_written(points[1])}"
            self._places.barriers(text)
            return [(text,)]
        found = covered(self._index, part, named)
        if named is not None and (not found.edges or found.astray):
            found = covered(self._index, part)
            if found.edges:
                self._warn(f"its geometry leaves {self._street}; the streets under it are closed")
        if not found.edges:
            raise InvalidInputError("its geometry covers no street of the map")
        if found.astray:
            self._warn(f"{self._measure.length(found.astray)} of its line follow no street")
        return [str(self._index.graph.edge_key(edge)) for edge in found.edges]

    def _at(self, point: Points, named: Ids | None, is_certain: bool = False) -> Closure:
        """Near a junction another street may be the nearest, so the row's own is preferred."""
        words = (_written(point),)
        nearest = int(self._places.edges(*words)[0])
        if named is None or nearest in named:
            return words
        edges, away = self._measure.nearest_edges(point, named)
        if is_certain or away <= self._measure.typical(_MOST_ASTRAY):
            return str(self._index.graph.edge_key(int(edges[0])))
        self._warn(
            f"its position is {self._measure.length(away)} from {self._street}, so "
            f"{self._index.streets.describe(nearest)} is closed instead"
        )
        return words


def _written(point: Points) -> str:
    return "{:.12g},{:.12g}".format(*point)
