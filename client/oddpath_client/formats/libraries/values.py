"""Python's own values as a table, so that a library's attributes are read as a file's columns."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oddpath_client.errors import FormatError, InvalidInputError
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, with_direction
from oddpath_client.formats.options import Options, check_choice, checked_options
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.cells import tidied
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo import geometry
from oddpath_client.graph import Graph, Shapes
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.constructors import TableOptions
from oddpath_client.roads.profiles import PROFILES


def table_options(weight: Hashable | None, given: Mapping[str, Any]) -> Options:
    for name in given.keys() - TableOptions.__annotations__.keys():
        accepted = ", ".join(TableOptions.__annotations__)
        raise TypeError(f"there is no option {name!r}; the options are {accepted}")
    check_choice("profile", given.get("profile"), (None, *PROFILES))
    return checked_options(weight=weight, **given)


class Argument(Source):
    """Stands for a library's object."""

    def __init__(self, name: str) -> None:
        super().__init__("-")
        self.name = name

    def error(self, cause: str, at: int | None = None, unit: str = "line") -> FormatError:
        error = super().error(cause, at, unit)
        error.field = "weight" if "weight" in cause else self.name
        return error


class ValueTable(Table):
    """`fetch` gives the values of a column, and `keys` name the rows in errors."""

    def __init__(
        self,
        source: Source,
        names: Sequence[Hashable],
        fetch: Callable[[int], Any],
        keys: Sequence[Hashable],
    ) -> None:
        super().__init__(
            source, [str(name) for name in names], (), range(len(keys)), row_word="row"
        )
        self.headings.error = source.error
        self.values, self._keys = cache(fetch), keys

    def take(self, rows: NDArray[Any]) -> Self:
        def fetch(column: int) -> Any:
            values = self.values(column)
            return values[rows] if isinstance(values, np.ndarray) else [values[at] for at in rows]

        part = copy.copy(self)
        part.places, part.values = self._places_of(rows), cache(fetch)
        return part

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        return tidied([_text(value) for value in self.values(column)[start:stop]], unescape=False)

    def numbers(self, column: int, *, optional: bool = False) -> Reals:
        try:
            return np.array(self.values(column), np.float64).reshape(len(self))
        except (TypeError, ValueError, OverflowError):
            return super().numbers(column, optional=optional)

    def bad_cell(self, row: int, column: int, complaint: str) -> FormatError:
        value = self.values(column)[row]
        value = value.item() if isinstance(value, np.generic) else value
        found = "missing" if value is None else repr(value)
        key = self._keys[self.places[row]]
        return self.source.error(f"{self.header[column]!r} of edge {key!r} is {found}, {complaint}")


def _text(value: Any) -> str:
    text = "" if value is None else str(value)
    return "" if text in ("nan", "<NA>") and not isinstance(value, str) else text


def shapes_of(edges: ValueTable) -> Shapes | None:
    """From Shapely's lines, or from well-known text."""
    if (column := edges.headings.find(*known.GEOMETRY)) is None:
        return None
    texts = (getattr(value, "wkt", value) for value in edges.values(column))
    lines = [geometry.line_from_wkt(text) if isinstance(text, str) else None for text in texts]
    shapes = Shapes.from_lines([np.empty((0, 2)) if line is None else line for line in lines])
    return shapes if len(shapes.points) else None


def positions(names: Sequence[Hashable], pairs: Sequence[Sequence[Any]]) -> Reals:
    """A row of x and y for each vertex; NaN where either is no number."""
    points = np.array([(_number(x), _number(y)) for x, y in pairs], np.float64).reshape(-1, 2)
    for at in np.flatnonzero(np.isinf(points).any(axis=1))[:1]:
        raise InvalidInputError(f"the position of {names[at]!r} is infinite", "coordinates")
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def _number(value: Any) -> float:
    """Text counts, since NetworkX reads OSMnx's GraphML as text."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def require(value: Any, method: str, field: str, kind: str) -> None:
    if not hasattr(value, method):
        raise InvalidInputError(f"{field} is a {type(value).__name__}, but must be {kind}", field)


def finished(source: Source, network: Network, directed: bool | None) -> Graph:
    graph = with_direction(network, directed)
    graph.labels = replace(graph.labels, warnings=(*source.warnings, *graph.labels.warnings))
    return graph
