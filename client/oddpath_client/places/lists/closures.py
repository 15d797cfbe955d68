"""What is to be closed: in words, by id, or in a file."""

import csv
import io
import math
import os
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.json_text import json_values
from oddpath_client.formats.io.source import Line, Source, quoted
from oddpath_client.formats.tables.safe_csv import unescaped
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import edge_lines
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places

Words = tuple[str, ...]

_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".geojson", ".gpkg")
_CLOSING_ROLES = ("barrier", "closed")
_KEY_COLUMNS = ("edge", "edge_id", "link_id", "id")
_STREET_COLUMNS = ("street", "name")
_POSITION_COLUMNS = (("longitude", "latitude"), ("lon", "lat"), ("x", "y"))
_END_COLUMNS = ("from", "to")
_MOST_TITLE_LINES = 10
# In metres. A position that is rounded to four decimals of a degree stays within this of its edge.
_MOST_ASTRAY = 25.0


class _Entry(NamedTuple):
    """One closure in a file, with all that the file says of where it is."""

    at: int
    unit: str
    key: str = ""
    position: tuple[float, float] | None = None
    words: Words = ()


@dataclass(frozen=True)
class Closures:
    """What is to be closed: streets in words, edges by their keys, and files that list more."""

    named: list[Words]
    keys: list[str]
    files: list[Path]
    notes: list[str] = field(default_factory=list)
    """How the files were understood, for the report."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        close: Iterable[str | os.PathLike[str] | Sequence[object]] | None,
        close_edge: Iterable[str] | None = None,
    ) -> "Closures":
        """Each of `close` is a phrase, a file, an edge's two ends or a position."""
        given = [
            (os.fspath(each),) if isinstance(each, str | os.PathLike) else tuple(map(str, each))
            for each in close or ()
        ]
        files = [Path(each[0]) for each in given if _is_file(each)]
        return cls([each for each in given if not _is_file(each)], list(close_edge or ()), files)

    def with_files_read(self, graph: Graph) -> "Closures":
        """These closures with no files, each of whose entries is checked against `graph`."""
        named, keys, places = list(self.named), list(self.keys), Places(graph)
        warnings = list(self.warnings)
        for path in self.files:
            source = Source("-" if str(path) == "-" else path)
            for entry in _entries(source):
                try:
                    found = _understood(entry, source, graph, places)
                except InvalidInputError as error:
                    located = source.error(str(error), entry.at, entry.unit)
                    for note in getattr(error, "__notes__", ()):
                        located.add_note(note)
                    raise located from None
                if isinstance(found, str):
                    keys.append(found)
                else:
                    named.append(found)
            warnings += source.warnings
        return Closures(named, keys, [], self.notes, warnings)


def _is_file(given: Words) -> bool:
    text = given[0]
    exists = os.path.exists(text) and not os.path.isdir(text)
    return len(given) == 1 and (text == "-" or exists or text.lower().endswith(_SUFFIXES))


def _understood(entry: _Entry, source: Source, graph: Graph, places: Places) -> str | Words:
    """The entry's key if that is sound, and else its position or its words."""
    position = None if graph.coordinates is None else entry.position
    named = entry.words if position is None else (f"{position[0]!r},{position[1]!r}",)
    if entry.key:
        try:
            edge = places.edge_by_key(entry.key)
        except InvalidInputError:
            if not named:
                raise
        else:
            if edge is None or position is None or _is_near(graph, edge, position):
                return entry.key
            # A spreadsheet saves the key 4227273.10 as 4227273.1, which is another edge.
            remark = f"edge {entry.key} is not at the position beside it, so the position is used"
            source.warn(remark, entry.at, entry.unit)
    if not named:
        raise InvalidInputError("names no edge, street or position")
    if len(named) == 1 and position is None:
        ends = tuple(named[0].replace(",", " ").split())
        named = ends if len(ends) == 2 and all(map(places.is_vertex, ends)) else named
    places.barriers(*named)
    return named


def _is_near(graph: Graph, edge: int, position: tuple[float, float]) -> bool:
    import shapely

    assert graph.coordinates is not None
    reference, point = Georeference.of(graph.labels), np.array([position])
    line = edge_lines(graph, graph.coordinates, graph.labels.shapes, np.array([edge])).points
    if np.isnan(line).any():
        return True
    if reference.on_earth and (np.abs(point) <= (180, 90)).all():
        point = reference.from_lonlat(point)
    flat = reference.local_projection(line)
    drawn = shapely.LineString(flat.to_metres(line))
    # A drawing has no metres, so there the edge's own length is the measure.
    allowed = _MOST_ASTRAY if reference.on_earth else drawn.length / 4
    return bool(drawn.distance(shapely.Point(flat.to_metres(point)[0])) <= allowed)


def _entries(source: Source) -> list[_Entry]:
    if source.head.startswith(b"SQLite format 3"):
        return _chosen(source, list(_geopackage_records(source)), "feature")
    if source.opening().startswith(("{", "[")):
        records = [each for value in json_values(source) for each in _json_records(source, value)]
        return _chosen(source, list(enumerate(records, 1)), "entry")
    lines = list(source.lines(("#", "```")))
    if not lines:
        raise source.error("lists no closures")
    # A spreadsheet may have a title above the header, but a list of one column has none.
    for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
        delimiter = next((each for each in "\t;" if each in line.text), ",")
        header = [name.strip(' "').casefold() for name in line.text.split(delimiter)]
        if _is_header(header) and (at == 0 or len(header) > 1):
            return _chosen(source, _table_records(source, line, delimiter), "line")
    texts = ((line.number, _unquoted(line.text)) for line in lines)
    return [_Entry(number, "line", text, None, (text,)) for number, text in texts]


def _table_records(source: Source, header: Line, delimiter: str) -> list[tuple[int, Any]]:
    rows = csv.reader(io.StringIO(source.utf8[header.start :].decode()), delimiter=delimiter)
    try:
        names = [name.strip().casefold() for name in next(rows)]
        return [
            (header.number - 1 + rows.line_num, dict(zip(names, map(unescaped, row), strict=False)))
            for row in rows
            if any(map(str.strip, row)) and not row[0].startswith(("#", "```"))
        ]
    except csv.Error as error:
        raise source.error(str(error), header.number - 1 + rows.line_num) from None


def _coordinate(text: str) -> float:
    """NaN if the text is no number."""
    try:
        return float(unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace(",", "."))
    except ValueError:
        return math.nan


def _is_header(names: list[str]) -> bool:
    pairs = (*_POSITION_COLUMNS, _END_COLUMNS)
    alone = any(name in names for name in _KEY_COLUMNS + _STREET_COLUMNS)
    return alone or any(set(pair) <= set(names) for pair in pairs)


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if len(text) > 2 and text[0] == text[-1] == '"' else text


def _chosen(source: Source, records: list[tuple[int, Any]], unit: str) -> list[_Entry]:
    """The entries of all the records or, where they have roles, of those that close something."""
    roles = {str(record.get("role") or "") for _, record in records} - {""}
    if "site" in roles:
        raise source.error("ranks sites, and lists no barriers: run plan with --via for those")
    if roles:
        records = [each for each in records if each[1].get("role") in _CLOSING_ROLES]
        if not records:
            source.warn("has no row or feature whose role is barrier or closed")
    return [_entry(source, at, unit, record) for at, record in records]


def _entry(source: Source, at: int, unit: str, record: Mapping[str, Any]) -> _Entry:
    def cell(*names: str) -> str:
        cells = (str(record[name]).strip() for name in names if record.get(name) is not None)
        return next(filter(None, cells), "")

    position = None
    for names in _POSITION_COLUMNS:
        if position is None and all(cells := [cell(name) for name in names]):
            position = _coordinate(cells[0]), _coordinate(cells[1])
            if not all(map(math.isfinite, position)):
                cause = f"{' and '.join(names)} are not numbers: {', '.join(map(quoted, cells))}"
                raise source.error(cause, at, unit)
    ends, street = tuple(map(cell, _END_COLUMNS)), cell(*_STREET_COLUMNS)
    crossing = [name for name in (cell("cross_street_1"), cell("cross_street_2")) if name]
    if street and crossing:
        street += (" at ", " between ")[len(crossing) - 1] + " and ".join(crossing)
    named = ends if all(ends) else (street,) if street else ()
    return _Entry(at, unit, cell(*_KEY_COLUMNS), position, named)


def _json_records(source: Source, value: Any) -> Iterator[dict[str, Any]]:
    items = value
    if isinstance(value, dict):
        lists = (value[key] for key in ("features", "edge_details", "edges") if key in value)
        items = [value] if value.get("type") == "Feature" else next(lists, None)
    if not isinstance(items, list):
        raise source.error('has no "edges" or "features": give what plan wrote, or a list of ids')
    for item in items:
        if not isinstance(item, dict):
            yield {"edge": item, "street": item}
        elif "geometry" in item:
            properties, geometry = item.get("properties"), item["geometry"]
            record = _folded(properties if isinstance(properties, dict) else {})
            if isinstance(geometry, dict) and geometry.get("type") == "Point":
                point = geometry.get("coordinates")
                point = point if isinstance(point, list) else []
                record |= dict(zip(_POSITION_COLUMNS[0], point, strict=False))
            yield record
        else:
            yield item


def _geopackage_records(source: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    import pyogrio
    import shapely

    path = source.path.resolve() if source.path and source.path.is_file() else source.data
    try:
        layers = [name for name, _ in pyogrio.list_layers(path)]
        tables = [pyogrio.read_arrow(path, layer=name) for name in layers]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise source.error(f"can't be read as a GeoPackage: {error}") from None
    for about, table in tables:
        reference = Georeference(about["crs"], False)
        for number, row in enumerate(table.to_pylist(), 1):
            shape = row.pop(about["geometry_name"] or "wkb_geometry", None)
            record = _folded(row)
            if record.get("role") in (None, *_CLOSING_ROLES) and shape is not None:
                shape = shapely.from_wkb(shape)
                if shape.geom_type == "Point" and not shape.is_empty:
                    point = shapely.get_coordinates(shape)
                    point = reference.to_lonlat(point) if reference.on_earth else point
                    record |= dict(zip(_POSITION_COLUMNS[0], point[0].tolist(), strict=True))
            yield number, record


def _folded(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name.casefold(): value for name, value in record.items()}
