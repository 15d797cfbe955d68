"""A table whose columns are Arrow arrays: large text files, Parquet, GIS layers and data frames."""

import copy
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import accumulate
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from oddpath_client import limits
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.cells import tidied
from oddpath_client.formats.tables.factorize import (
    Coded,
    coded_numbers,
    coded_texts,
    distinct_rows,
    numbers_if_possible,
    parallel_map,
)
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Ids, Reals

_LONGEST_WHOLE_NUMBER = 18
"""Digits that always fit in 64 bits."""

# Every cell is padded to the longest, so beyond this many bytes hashing takes too much memory.
_LONGEST_HASHED = 64
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)


def table_from_arrow(source: Source, arrow: Any, row_word: str = "feature") -> Table:
    """The columns of a `pyarrow.Table`, of any types. Its rows are numbered from 1."""
    if arrow.num_columns > limits.MAX_COLUMNS:
        raise source.error(f"has more than the limit of {limits.MAX_COLUMNS:,} columns")
    rows = range(1, arrow.num_rows + 1)
    return ArrowTable(source, arrow.column_names, arrow.column, rows, row_word=row_word)


class ArrowTable(Table):
    """`fetch` gives a column as a chunked array, and is called only for those that are read."""

    def __init__(
        self,
        source: Source,
        header: Sequence[str],
        fetch: Callable[[int], Any],
        places: Sequence[int],
        **layout: Any,
    ) -> None:
        super().__init__(source, header, (), places, **layout)
        self._array = cache(lambda column: _plain(fetch(column)))
        self._is_text_file = self.row_word == "line"

    def take(self, rows: NDArray[Any]) -> Self:
        part = copy.copy(self)
        part.places = self._places_of(rows)
        part._array = cache(lambda column: self._array(column).take(_indices(rows)))
        return part

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        return tidied(_as_text(self._array(column)[start:stop]).to_pylist(), self._is_text_file)

    def distinct(self, column: int) -> tuple[list[str], Ids]:
        return _distinct([_as_text(self._array(column))], self._is_text_file)

    def numbers(self, column: int, *, optional: bool = False) -> Reals:
        array, values = self._array(column), np.empty(len(self))
        if _is_number(array):
            array = pc.cast(array, pa.float64(), safe=False)
            if array.null_count and optional:
                array = array.fill_null(np.nan)
        if array.null_count or not (_is_number(array) or array.type == pa.string()):
            return super().numbers(column, optional=optional)
        try:
            _fill(values, array, lambda chunk: _parsed(chunk, np.float64))
        except ValueError:
            lengths = np.concatenate([cell_lengths(chunk) for chunk in array.chunks])
            if not optional and not lengths.all():
                raise self.bad_cell(int(lengths.argmin()), column, "but must be a number") from None
            return super().numbers(column, optional=optional)
        self._check_dots(column)
        return values

    def coded(self, *columns: int) -> Coded:
        arrays = [_whole_if_possible(self._array(column)) for column in columns]
        if not len(self):
            return super().coded(*columns)
        if (numbers := _whole_numbers(arrays)) is not None:
            names, codes = coded_numbers(numbers.ravel())
            return Coded(names, codes.reshape(numbers.shape).T)
        texts, codes = _distinct([_as_text(array) for array in arrays], self._is_text_file)
        names, codes = numbers_if_possible(Coded(texts, codes))
        return Coded(names, codes.reshape(-1, len(arrays)))


def cell_lengths(chunk: Any) -> NDArray[np.int32]:
    return np.diff(_offsets(chunk))


def first_bytes(chunk: Any) -> NDArray[np.uint8]:
    """Of cells of which none is empty."""
    return _text(chunk).take(_offsets(chunk)[:-1])


def _offsets(chunk: Any) -> NDArray[np.int32]:
    return np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset)


def _text(chunk: Any) -> NDArray[np.uint8]:
    return np.frombuffer(chunk.buffers()[2] or b"", np.uint8)[: _offsets(chunk)[-1]]


# Arrow's own conversions to and from NumPy import pandas wherever that is installed.
def _values(chunk: Any, dtype: type) -> NDArray[Any]:
    size = np.dtype(dtype).itemsize
    return np.frombuffer(chunk.buffers()[1] or b"", dtype, len(chunk), size * chunk.offset)


def _indices(rows: NDArray[Any]) -> Any:
    data = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(rows), [None, data])


def _is_number(array: Any) -> bool:
    return bool(pa.types.is_integer(array.type) or pa.types.is_floating(array.type))


def _plain(array: Any) -> Any:
    """Without a dictionary, and with text of one type."""
    if pa.types.is_dictionary(array.type):
        array = pc.cast(array, array.type.value_type)
    if pa.types.is_large_string(array.type) or str(array.type) == "string_view":
        return pc.cast(array, pa.string())
    # Going by its shortest decimals keeps a 32-bit 0.1 from turning into 0.10000000149.
    if array.type == pa.float32() or pa.types.is_decimal(array.type):
        return pc.cast(pc.cast(array, pa.string()), pa.float64())
    return array


def _whole_if_possible(array: Any) -> Any:
    """Ids that a data frame has turned into floats."""
    if pa.types.is_floating(array.type):
        with suppress(ValueError):
            return pc.cast(array, pa.int64())
    return array


def _as_text(array: Any) -> Any:
    """As a CSV file would hold it, with empty cells for what is absent."""
    if array.type != pa.string():
        if pa.types.is_floating(array.type):
            array = pc.if_else(pc.is_nan(array), pa.nulls(1, array.type)[0], array)
        if _is_number(array) or array.type in (pa.bool_(), pa.null()):
            array = pc.cast(_whole_if_possible(array), pa.string())
        elif pa.types.is_date(array.type) or pa.types.is_timestamp(array.type):
            array = _dates_as_text(array)
        else:
            is_map = pa.types.is_map(array.type)
            cells = (dict(cell or ()) if is_map else cell for cell in array.to_pylist())
            array = pa.chunked_array([list(map(_cell_text, cells))], pa.string())
    return array.fill_null("") if array.null_count else array


def _dates_as_text(array: Any) -> Any:
    try:
        return pa.chunked_array([list(map(_cell_text, array.to_pylist()))], pa.string())
    except (OverflowError, ValueError, LookupError):
        # Databases write the year 0 for "no date", and Python's dates start at the year 1.
        plain = pa.timestamp(array.type.unit) if pa.types.is_timestamp(array.type) else array.type
        return pc.cast(pc.cast(array, plain), pa.string())


def _cell_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, dict):
        return json.dumps(value, default=str)
    return "" if value is None else str(value)


def _fill(target: NDArray[Any], column: Any, convert: Callable[[Any], NDArray[Any]]) -> None:
    """Convert the column into `target`, its chunks in parallel."""
    chunks = [chunk for chunk in column.chunks if len(chunk)]
    bounds = [0, *accumulate(map(len, chunks))]

    def fill(at: int) -> None:
        target[bounds[at] : bounds[at + 1]] = convert(chunks[at])

    parallel_map(fill, range(len(chunks)))


def _parsed(chunk: Any, dtype: type) -> NDArray[Any]:
    """Raises ValueError."""
    return _values(pc.cast(chunk, pa.from_numpy_dtype(dtype)), dtype)


def _whole_numbers(arrays: list[Any]) -> NDArray[Any] | None:
    """A row for each array, if all hold integers or plain digits."""
    if any(array.null_count for array in arrays):
        return None
    longest = 0
    for array in arrays:
        if pa.types.is_integer(array.type):
            longest = max(longest, _LONGEST_WHOLE_NUMBER)
        elif array.type == pa.string() and array[0].as_py().isdecimal():
            longest = max(longest, *(cell_lengths(each).max(initial=1) for each in array.chunks))
        else:
            return None
    if longest > _LONGEST_WHOLE_NUMBER:
        return None
    numbers = np.empty((len(arrays), len(arrays[0])), np.int32 if longest <= 9 else np.int64)
    try:
        for target, array in zip(numbers, arrays, strict=True):
            _fill(target, array, _digits)
    except ValueError:
        return None
    return numbers


def _digits(chunk: Any) -> NDArray[np.int64]:
    """Raises ValueError for text that is not plain digits with no leading zero."""
    if chunk.type == pa.string():
        lengths, text = cell_lengths(chunk), _text(chunk)[_offsets(chunk)[0] :]
        if not lengths.all() or text.min() < ord("0") or text.max() > ord("9"):
            raise ValueError
        if ((first_bytes(chunk) == ord("0")) & (lengths > 1)).any():
            raise ValueError
    return _parsed(chunk, np.int64)


def _distinct(arrays: list[Any], unescape: bool) -> tuple[list[str], Ids]:
    """The texts in the order in which they appear, row by row, and the code of each cell."""
    if not len(arrays[0]):
        return [], np.empty(0, np.int32)
    raw, codes = (len(arrays) > 1 and _hashed_as_words(arrays)) or _dictionary_encoded(arrays)
    if (names := tidied(raw, unescape)) is raw or names == raw:
        return raw, codes
    return list(dict.fromkeys(names)), coded_texts(names).codes[codes]


def _dictionary_encoded(arrays: list[Any]) -> tuple[list[str], Ids]:
    cells = pa.chunked_array([chunk for array in arrays for chunk in array.chunks], pa.string())
    if len(arrays) > 1:
        cells = cells.take(_indices(np.arange(len(cells)).reshape(len(arrays), -1).T.ravel()))
    encoded = pc.dictionary_encode(cells).chunks
    codes = np.concatenate([_values(chunk.indices, np.int32) for chunk in encoded])
    return encoded[-1].dictionary.to_pylist(), codes


def _hashed_as_words(arrays: list[Any]) -> tuple[list[str], Ids] | None:
    """The quicker way for the names of vertices, which are many and short."""
    longest = max(cell_lengths(chunk).max(initial=1) for each in arrays for chunk in each.chunks)
    if longest > _LONGEST_HASHED:
        return None
    width = (longest + 7) // 8
    cells = np.empty((len(arrays[0]), len(arrays), width), np.uint64)
    for at, array in enumerate(arrays):
        _fill(cells[:, at], array, lambda chunk: _as_words(chunk, width))
    words = cells.reshape(-1, width)
    first, codes = distinct_rows(words)
    # All names are decoded as one text, which works unless one holds a line break.
    lines = np.full((len(first), width + 1), ord("\n"), "<u8")
    lines[:, :width] = words.take(first, axis=0)
    names = lines.tobytes().translate(None, b"\0").decode().split("\n")[:-1]
    return (names, codes) if len(names) == len(first) else None


def _as_words(chunk: Any, width: int) -> NDArray[np.uint64]:
    """Each cell's bytes, padded with zeros to `width` words of eight."""
    text = np.concatenate([_text(chunk), np.zeros(8 * width, np.uint8)])
    word_at = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    starts, lengths = _offsets(chunk)[:-1].astype(np.intp), cell_lengths(chunk)
    words = np.empty((len(chunk), width), np.uint64)
    for at in range(width):
        words[:, at] = word_at[starts + 8 * at] & _LOW_BYTES.take(lengths - 8 * at, mode="clip")
    return words
