"""The geometries in a column of well-known binary or well-known text."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from oddpath_client.formats.filetypes.gis.features import NO_GEOMETRY, Geometries, GeometryBuffer
from oddpath_client.formats.tables.table import ABSENT
from oddpath_client.geo import wkb
from oddpath_client.geo.wkt import parse_wkt
from oddpath_client.graph import Shapes
from oddpath_client.graph.checks import Reals

RowError = Callable[[int, str], Exception]
"""Words a complaint about the feature in some row."""

# An array for each line takes several times the memory of its points, so only so many live at once.
_BATCH = 10_000


def geometries_of(cells: Iterable[bytes | str | None], error: RowError) -> Geometries:
    rows, buffer = enumerate(cells), GeometryBuffer()
    while batch := list(islice(rows, _BATCH)):
        buffer.add(_batch(batch, error))
    return buffer.geometries()


def _batch(cells: list[tuple[int, bytes | str | None]], error: RowError) -> Geometries:
    kinds, owners = [], []
    lines: list[Reals] = []
    dots = [np.empty((0, 2))]
    for row, cell in cells:
        try:
            kind, parts = _parsed(cell)
        except ValueError as cause:
            raise error(row, str(cause)) from None
        kinds.append(kind)
        if kind == wkb.POINT:
            dots += parts[:1] or [np.full((1, 2), np.nan)]
        else:
            lines += parts
            owners += [row] * len(parts)
    first_point = np.cumsum([0, *map(len, lines)])
    width = max((line.shape[1] for line in lines), default=2)
    if width > 2:
        lines = [
            np.c_[each, np.full(len(each), np.nan)] if each.shape[1] < 3 else each for each in lines
        ]
    points = np.concatenate([np.empty((0, width)), *lines])
    if not (finite := np.isfinite(points[:, :2])).all():
        line = np.searchsorted(first_point, finite.all(axis=1).argmin(), "right") - 1
        raise error(owners[line], "its coordinates are not pairs of finite numbers")
    heights = np.where(np.isfinite(points[:, 2]), points[:, 2], np.nan) if width > 2 else None
    positions = np.concatenate(dots)
    positions[~np.isfinite(positions).all(axis=1)] = np.nan
    shapes = Shapes(first_point, points[:, :2])
    feature_of_line = np.array(owners, np.int32) - cells[0][0]
    return Geometries(np.array(kinds, np.int8), shapes, feature_of_line, heights, positions)


def _parsed(cell: bytes | str | None) -> tuple[int, list[Reals]]:
    if isinstance(cell, str):
        return (NO_GEOMETRY, []) if cell[:9].lower() in ABSENT else parse_wkt(cell)
    return wkb.parse_wkb(cell) if cell else (NO_GEOMETRY, [])
