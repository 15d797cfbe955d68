"""Columns whose headings say nothing, but whose cells do: positions, and cross streets."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.finding import Places
from oddpath_client.places.lists.columns import SAMPLE, Columns, plain
from oddpath_client.places.lists.records import Row
from oddpath_client.places.names.positions import POSITION, read_position

_WKT = re.compile(r"(?i)(SRID=\d+;)?(multi)?(point|linestring|polygon)\b.*\(")
# Degrees or metres. A small whole number is more likely a count.
_PRECISE = re.compile(r"-?\d{1,3}[.,]\d{2,}|\d{5,8}([.,]\d+)?")
_ELSEWHERE = re.compile("diver|detour|alternat|via|umleit|deviation|sign|depot|contractor|office")


def by_contents(
    columns: Columns, headings: Sequence[str], rows: Sequence[Row], places: Places
) -> Iterator[tuple[list[int], str]]:
    """Add such columns to `columns`. Yields each finding, with what it was taken for."""
    rows = rows[:SAMPLE]
    free = [
        at
        for at, heading in enumerate(headings)
        if at not in columns.used and any(row.cells[at] for row in rows)
        if not _ELSEWHERE.search(plain(heading))
    ]

    def passes(fits: Callable[..., object], *chosen: int) -> bool:
        cells = ([row.cells[at] for at in chosen] for row in rows)
        try:
            return all(fits(*each) for each in cells if any(each))
        except InvalidInputError:
            return False

    def is_geometry(cell: str) -> bool:
        if not POSITION.fullmatch(cell):
            return bool(_WKT.match(cell))
        x, y, _ = read_position(cell)
        return is_on_map(places, x, y) or is_on_map(places, y, x)

    def is_point(x: str, y: str) -> bool:
        is_precise = _PRECISE.fullmatch(x) and _PRECISE.fullmatch(y)
        return bool(is_precise) and is_on_map(places, *(float(e.replace(",", ".")) for e in (x, y)))

    def crosses(street: str, other: str) -> bool:
        names = places.index.names
        if not other:
            return True
        if not (names.is_street(street) and names.is_street(other)):
            return False
        return len(places.edges(f"{street} at {other}")) > 0

    if columns.geometry is None and not columns.points and not any(row.shape for row in rows):
        numeric = [at for at in free if passes(_PRECISE.fullmatch, at)][:8]
        if len(shapes := [at for at in free if passes(is_geometry, at)]) == 1:
            columns.geometry = shapes[0]
            yield shapes, "a position"
        elif len(pairs := [e for e in permutations(numeric, 2) if passes(is_point, *e)]) == 1:
            columns.points = pairs
            yield list(pairs[0]), "a position"
    if columns.street is not None and {*columns.cross_streets, *columns.ends} == {None}:
        others = [*free, *[columns.crossing] * (columns.crossing is not None)]
        limits = [at for at in others if at is not None and passes(crosses, columns.street, at)]
        if len(limits) == 2:
            columns.cross_streets, columns.crossing = [*limits], None
            yield sorted(limits), "cross streets"


def is_on_map(places: Places, x: float, y: float) -> bool:
    """Whether a point, in degrees or in the map's own units, is within the network's bounds."""
    measure = places.measure
    if not (measure.has_positions and measure.reference.on_earth):
        return False
    point, (low, high) = measure.on_map(np.array([[x, y]]))[0], measure.bounds
    margin = (high - low).max() / 10
    return bool(((low - margin <= point) & (point <= high + margin)).all())
