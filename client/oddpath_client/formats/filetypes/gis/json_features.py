"""Packing the features of a JSON file into arrays and columns, a batch at a time."""

import marshal
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from oddpath_client.formats.filetypes.gis.features import (
    KINDS,
    NO_GEOMETRY,
    Features,
    Geometries,
    concatenated,
)
from oddpath_client.formats.geo.wkb import COLLECTION, LINE, LINES, POINT
from oddpath_client.formats.io import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph import Shapes
from oddpath_client.graph.checks import Reals

_KIND_OF = {kind.lower(): number for number, kind in enumerate(KINDS) if number}


class FeaturePacker:
    """Takes decoded GeoJSON features, and keeps them in less memory than their text took."""

    def __init__(self, source: Source, row_word: str = "feature") -> None:
        self._source, self._row_word = source, row_word
        self._count = 0
        self._batches: list[Geometries] = []
        self._number_of: dict[str, int] = defaultdict(count().__next__)
        self._columns: dict[int, _PackedColumn] = defaultdict(_PackedColumn)

    def add(self, features: Sequence[Any]) -> None:
        kinds: list[int] = []
        lines: list[Any] = []
        owners: list[int] = []
        dots: list[Any] = []
        attributes = []
        for row, feature in enumerate(features):
            try:
                geometry, properties = _members(feature)
                before = len(lines)
                kinds.append(_take_apart(geometry, lines, dots))
            except ValueError as error:
                raise self._error(row, str(error)) from None
            owners += [row] * (len(lines) - before)
            attributes.append(properties)
        points = self._points(lines, owners)
        dot_rows = [row for row, kind in enumerate(kinds) if kind == POINT]
        placed = [at for at, dot in enumerate(dots) if dot]
        positions = np.full((len(dots), 2), np.nan)
        found = self._points([[dots[at]] for at in placed], [dot_rows[at] for at in placed])
        positions[placed] = found[:, :2]
        shapes = Shapes(np.cumsum([0, *map(len, lines)]), np.ascontiguousarray(points[:, :2]))
        heights = points[:, 2].copy() if points.shape[1] > 2 else None
        owner = np.array(owners, np.int32)
        self._batches.append(
            Geometries(np.array(kinds, np.int8), shapes, owner, heights, positions)
        )
        self._add_attributes(attributes)
        self._count += len(features)

    def features(self, crs: str | None) -> Features:
        header = [_text(name) for name in self._number_of]
        columns = [self._columns[number] for number in range(len(header))]
        for column in columns:
            column.length = self._count
        table = Table(self._source, header, columns, range(1, self._count + 1), row_word="feature")
        return Features(table, concatenated(self._batches), crs)

    def _error(self, row: int, cause: str) -> Exception:
        return self._source.error(cause, self._count + row + 1, self._row_word)

    def _points(self, lines: list[Any], owners: list[int]) -> Reals:
        """A row of x and y, and z if any has one, for each position in `lines`."""
        if (points := _regular_points(lines)) is not None:
            return points
        rows = []
        for line, owner in zip(lines, owners, strict=True):
            try:
                rows += [_point(position) for position in line]
            except (TypeError, ValueError, OverflowError):
                cause = f"its coordinates are not pairs of finite numbers: {quoted(str(line))}"
                raise self._error(owner, cause) from None
        return np.array(rows, np.float64).reshape(-1, 3)

    def _add_attributes(self, attributes: list[dict[str, Any]]) -> None:
        """The work follows the number of cells, even if each feature has names of its own."""
        names = np.fromiter(map(self._number_of.__getitem__, chain(*attributes)), np.int32)
        if len(self._number_of) > limits.MAX_COLUMNS:
            cause = f"has more than the limit of {limits.MAX_COLUMNS:,} attribute names"
            raise self._source.error(cause)
        values = np.fromiter(chain(*map(dict.values, attributes)), object, len(names))
        rows = np.repeat(np.arange(len(attributes), dtype=np.int32), list(map(len, attributes)))
        order = np.argsort(names.astype(np.int16), kind="stable")
        for cells in np.split(order, np.flatnonzero(np.diff(names[order])) + 1):
            if len(cells):
                column = self._columns[int(names[cells[0]])]
                column.add(self._count + rows[cells], values[cells].tolist())


class _PackedColumn:
    """One property of all features. It becomes text on demand, as most are never looked at."""

    def __init__(self) -> None:
        self.length = 0
        self._stops: list[int] = []
        self._pieces: list[tuple[Any, bytes]] = []

    def add(self, rows: np.ndarray, values: list[Any]) -> None:
        first, stop = int(rows[0]), int(rows[-1]) + 1
        self._stops.append(stop)
        dense = len(rows) == stop - first
        self._pieces.append((range(first, stop) if dense else rows, marshal.dumps(values)))

    def __getitem__(self, wanted: slice) -> list[str]:
        start, stop, _ = wanted.indices(self.length)
        cells = [""] * max(stop - start, 0)
        distinct: dict[str, str] = {}
        for rows, packed in self._pieces[bisect_right(self._stops, start) :]:
            if rows[0] >= stop:
                break
            texts = _texts(marshal.loads(packed))
            texts = list(map(distinct.setdefault, texts, texts))
            if isinstance(rows, range) and start <= rows.start and rows.stop <= stop:
                cells[rows.start - start : rows.stop - start] = texts
                continue
            for row, text in zip(np.asarray(rows).tolist(), texts, strict=True):
                if start <= row < stop:
                    cells[row - start] = text
        return cells


def _texts(values: list[Any]) -> list[str]:
    texts = ["" if value is None else str(value).strip() for value in values]
    return texts if "".join(texts).isascii() else list(map(_text, texts))


def _text(text: str) -> str:
    # JSON can spell half of a surrogate pair, which can't be printed.
    return text.strip().encode(errors="replace").decode()


def _members(feature: Any) -> tuple[Any, dict[str, Any]]:
    """A feature's geometry and properties. Esri's JSON calls the properties `attributes`."""
    if type(feature) is not dict or "geometry" not in feature:
        raise ValueError("is not an object with a geometry")
    properties = feature.get("properties") or feature.get("attributes") or {}
    if type(properties) is not dict:
        raise ValueError("its properties are not an object")
    # Some converters of OpenStreetMap keep a way's tags in an object of their own.
    if "tags" in properties and type(properties["tags"]) is dict:
        properties = properties.pop("tags") | properties
    return feature["geometry"], properties


def _take_apart(geometry: Any, lines: list[Any], dots: list[Any] | None) -> int:
    """The geometry's kind. Its lines go to `lines`, and its position as a Point to `dots`."""
    if geometry is None:
        return NO_GEOMETRY
    if type(geometry) is dict:
        name, positions = geometry.get("type"), geometry.get("coordinates")
        kind = LINE if name == "LineString" else _KIND_OF.get(str(name).strip().lower())
        if kind is None and "paths" in geometry:
            kind, positions = LINES, geometry["paths"]
        if kind == LINE and type(positions) is list:
            if positions:
                lines.append(positions)
            return kind
        if kind == LINES and type(positions) is list:
            lines += (part for part in positions if part != [])
            return kind
        if kind == COLLECTION and type(members := geometry.get("geometries")) is list:
            for member in members:
                _take_apart(member, lines, None)
            return kind
        if kind == POINT and dots is not None:
            dots.append(positions)
        if kind is not None and kind not in (LINE, LINES, COLLECTION):
            return kind
    raise ValueError(f"its geometry is not GeoJSON: {quoted(str(geometry))}")


def _regular_points(lines: list[Any]) -> Reals | None:
    """The quick way, for positions that are all as many finite numbers."""
    try:
        positions = list(chain(*lines))
        (size,) = set(map(len, positions)) or {2}
        numbers = list(chain.from_iterable(positions))
        if size < 2 or not {float, int}.issuperset(map(type, numbers)):
            return None
        points = np.fromiter(numbers, np.float64, len(numbers)).reshape(-1, size)
    except (TypeError, ValueError, OverflowError):
        return None
    return points if np.isfinite(points).all() else None


def _point(position: Any) -> tuple[float, float, float]:
    """Numbers may be in quotes, and a height may be null."""
    if type(position) is not list or bool in map(type, position):
        raise TypeError
    x, y = map(float, position[:2])
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError
    z = float(position[2]) if position[2:3] not in ([], [None]) else math.nan
    return x, y, z if math.isfinite(z) else math.nan
