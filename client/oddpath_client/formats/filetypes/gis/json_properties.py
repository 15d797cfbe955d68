"""The properties of JSON features as a table, which keeps each column packed until it is read."""

import copy
import marshal
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import count
from operator import iadd
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oddpath_client import limits
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.cells import tidied
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Ids

_Piece = tuple[slice | Ids, bytes]
"""Some rows of a column, and the list of their values as `marshal` packs it."""

# The rules of the road read a column several times over, and seldom more columns than these.
_COLUMNS_KEPT = 12

# Later versions take twice as long, as they look for objects that occur more than once.
_MARSHAL_VERSION = 2


class PropertyPacker:
    """Takes the properties of one batch of features after another."""

    def __init__(self, source: Source) -> None:
        self._source, self._count = source, 0
        self._columns: dict[str, list[_Piece]] = defaultdict(list)

    def add(self, batch: list[dict[str, Any]]) -> None:
        for name, rows, values in self._split(batch):
            self._columns[name].append((rows, marshal.dumps(values, _MARSHAL_VERSION)))
            if len(self._columns) > limits.MAX_COLUMNS:
                cause = f"has more than the limit of {limits.MAX_COLUMNS:,} attribute names"
                raise self._source.error(cause)
        self._count += len(batch)

    def table(self) -> Table:
        # Names that differ only in the spaces around them are one.
        columns: dict[str, list[_Piece]] = defaultdict(list)
        for name, pieces in zip(_cells(list(self._columns)), self._columns.values(), strict=True):
            columns[name] += pieces
        return _PackedTable(self._source, columns, self._count)

    def _split(self, batch: list[dict[str, Any]]) -> Iterator[tuple[str, slice | Ids, list[Any]]]:
        """The work follows the number of cells, even if each feature has names of its own."""
        names: list[str] = reduce(iadd, batch, [])
        values: list[Any] = reduce(iadd, map(dict.values, batch), [])
        if not names:
            return
        if names == list(batch[0]) * len(batch):
            every_row = slice(self._count, self._count + len(batch))
            for at, name in enumerate(batch[0]):
                yield name, every_row, values[at :: len(batch[0])]
            return
        distinct, codes = _factorized(names)
        rows = np.repeat(np.arange(len(batch), dtype=np.int32), list(map(len, batch))) + self._count
        cells = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        objects = np.fromiter(values, object, len(values))
        for name, own in zip(distinct, cells, strict=True):
            yield name, rows[own], objects[own].tolist()


class _PackedTable(Table):
    def __init__(self, source: Source, columns: dict[str, list[_Piece]], length: int) -> None:
        super().__init__(source, list(columns), (), range(1, length + 1), row_word="feature")
        pieces = list(columns.values())
        self._unpacked = lru_cache(_COLUMNS_KEPT)(lambda column: _unpacked(pieces[column], length))
        self._rows: NDArray[Any] | None = None

    def take(self, rows: NDArray[Any]) -> Self:
        part = copy.copy(self)
        part.places = self._places_of(rows)
        part._rows = rows if self._rows is None else self._rows[rows]
        return part

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        texts, codes = self._unpacked(column)
        return texts[
            codes[start:stop] if self._rows is None else codes[self._rows[start:stop]]
        ].tolist()

    def distinct(self, column: int) -> tuple[list[str], Ids]:
        texts, codes = self._unpacked(column)
        codes = codes if self._rows is None else codes[self._rows]
        first = np.full(len(texts), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        used = codes[np.sort(first[first < len(codes)])]
        rank = np.empty(len(texts), np.int32)
        rank[used] = np.arange(len(used))
        return texts[used].tolist(), rank[codes]


def _unpacked(pieces: list[_Piece], length: int) -> tuple[NDArray[np.object_], Ids]:
    """The texts of a column, each once, and for each row the position of its own."""
    position: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    codes = np.zeros(length, np.int32)
    for rows, packed in pieces:
        values = marshal.loads(packed)
        # Other values can't be looked up as they are: true equals 1, and a list has no hash.
        if not {str, type(None)}.issuperset(map(type, values)):
            values = [value if value is None else str(value) for value in values]
        distinct, own = _factorized(values)
        codes[rows] = np.array([position[text] for text in _cells(distinct)])[own]
    return np.fromiter(position, object, len(position)), codes


def _factorized(values: list[Any]) -> tuple[list[Any], Ids]:
    position: dict[Any, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(position.__getitem__, values), np.int32, len(values))
    return list(position), codes


def _cells(texts: list[Any]) -> Sequence[str]:
    """As any other table would hold them. None is an empty cell."""
    texts = [text or "" for text in texts]
    if not "".join(texts).isascii():
        # JSON can spell half of a surrogate pair, which can't be printed.
        texts = [text.encode(errors="replace").decode() for text in texts]
    return tidied(texts, unescape=False)
