"""The quick way through a large table, with Arrow.

It takes only regular text, and gives exactly what `rows.read_table` would. Whatever is unusual,
and so every error, is left to the plain way.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.factorize import (
    Coded,
    coded_numbers,
    coded_texts,
    distinct_rows,
    numbers_if_possible,
    side_by_side,
)
from oddpath_client.formats.tables.rows import Layout, tidied
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Reals

_BLOCK_BYTES = 2 << 20
_LONGEST_HASHED = 64
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)


def read_large_table(source: Source, layout: Layout) -> Table | None:
    lines: Any
    if columns := _columns(source.utf8, layout):
        lines = range(layout.first_line, layout.first_line + len(columns[0]))
    else:
        data, lines = _straightened(source.utf8[layout.start :], layout)
        columns = _columns(data, layout._replace(start=0))
    return _ArrowTable(source, layout, columns, lines) if columns else None


def _straightened(data: bytes, layout: Layout) -> tuple[bytes, NDArray[np.int64]]:
    """The text without empty lines, and the number of each line that is left.

    Where white space separates cells, comments go too, and one space is left between cells.
    """
    dropped = "\n"
    if layout.delimiter is None:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
        data = data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")
        dropped += "".join(mark for mark in layout.comments if len(mark) == 1)
    text = np.frombuffer(data + b"\n", np.uint8)
    bounds = np.r_[0, np.flatnonzero(text == ord("\n")) + 1]
    kept = ~np.isin(text[bounds[:-1]], list(dropped.encode()))
    return text[kept.repeat(np.diff(bounds))].tobytes(), np.flatnonzero(kept) + layout.first_line


def _columns(data: bytes, layout: Layout) -> list[Any] | None:
    """If each line is a row, and is split here as it would be the plain way."""
    start = layout.start
    stop = len(data) - len(tail := data[-4096:]) + len(tail.rstrip(b"\n"))
    delimiter = layout.delimiter or ("\t" if b"\t" in data[start : start + 200] else " ")
    if stop <= start or any(
        data.find(mark, start) >= 0 for mark in _unusual(layout, delimiter, data)
    ):
        return None
    names = [str(at) for at in range(len(layout.header))]
    try:
        columns = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:stop]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        ).columns
    except pa.ArrowInvalid:
        return None
    # An empty cell may be a blank row, or two spaces that are one separator.
    filled = columns if layout.delimiter is None else columns[:1]
    if not all(_lengths(chunk).all() for column in filled for chunk in column.chunks):
        return None
    if _starts_with(columns[0], " \t" + "".join(layout.comments)):
        return None
    if data.find(b'"', start) >= 0 and data.count(b"\n", start, stop) + 1 != len(columns[0]):
        return None
    return columns


def _unusual(layout: Layout, delimiter: str, data: bytes) -> list[bytes]:
    """Text that the two ways would split differently."""
    if layout.delimiter is None:
        spaces = [] if data.isascii() else [b"\xc2\xa0", b"\xe2\x80", b"\xe3\x80\x80"]
        return [b'"', b"#", b"%", b"\t" if delimiter == " " else b" ", *spaces]
    return [f'{delimiter} "'.encode()] if b'"' in data else []


def _starts_with(column: Any, letters: str) -> bool:
    """Whether any cell, of which none is empty, starts with one of these letters."""
    wanted = np.zeros(256, np.bool_)
    wanted[list(letters.encode())] = True
    return any(wanted.take(_first_bytes(chunk)).any() for chunk in column.chunks)


def _offsets(chunk: Any) -> NDArray[np.int32]:
    return np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset)


def _lengths(chunk: Any) -> NDArray[np.int32]:
    return np.diff(_offsets(chunk))


def _text(chunk: Any) -> NDArray[np.uint8]:
    return np.frombuffer(chunk.buffers()[2] or b"", np.uint8)[: _offsets(chunk)[-1]]


def _first_bytes(chunk: Any) -> NDArray[np.uint8]:
    return _text(chunk).take(_offsets(chunk)[:-1])


def _fill(target: NDArray[Any], column: Any, convert: Callable[[Any], NDArray[Any]]) -> None:
    """Convert the column into `target`, its chunks side by side."""

    chunks = [chunk for chunk in column.chunks if len(chunk)]
    bounds = [0, *accumulate(map(len, chunks))]

    def fill(at: int) -> None:
        target[bounds[at] : bounds[at + 1]] = convert(chunks[at])

    side_by_side(fill, range(len(chunks)))


def _parsed(chunk: Any, dtype: type) -> NDArray[Any]:
    """Raises ValueError."""
    # Arrow's own conversion to NumPy imports pandas wherever that is installed.
    return np.frombuffer(pc.cast(chunk, pa.from_numpy_dtype(dtype)).buffers()[1], dtype, len(chunk))


def _whole_numbers(chunk: Any) -> NDArray[np.int64]:
    """Raises ValueError unless each cell is plain digits with no leading zero."""
    lengths, text = _lengths(chunk), _text(chunk)
    if not lengths.all() or text.min() < ord("0") or text.max() > ord("9"):
        raise ValueError
    if ((_first_bytes(chunk) == ord("0")) & (lengths > 1)).any():
        raise ValueError
    return _parsed(chunk, np.int64)


def _as_words(chunk: Any, width: int) -> NDArray[np.uint64]:
    """Each cell's bytes, padded with zeros to `width` words of eight."""
    text = np.concatenate([_text(chunk), np.zeros(8 * width, np.uint8)])
    word_at = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    starts, lengths = _offsets(chunk)[:-1].astype(np.intp), _lengths(chunk)
    words = np.empty((len(chunk), width), np.uint64)
    for at in range(width):
        words[:, at] = word_at[starts + 8 * at] & _LOW_BYTES.take(lengths - 8 * at, mode="clip")
    return words


class _ArrowTable(Table):
    def __init__(
        self, source: Source, layout: Layout, columns: list[Any], lines: Sequence[int]
    ) -> None:
        super().__init__(
            source,
            layout.header,
            (),
            lines,
            header_line=layout.header_line,
            delimiter=layout.delimiter,
        )
        self._arrays = columns

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        return tidied(self._arrays[column][start:stop].to_pylist())

    def numbers(self, column: int, *, optional: bool = False) -> Reals:
        values = np.empty(len(self))
        try:
            _fill(values, self._arrays[column], lambda chunk: _parsed(chunk, np.float64))
        except ValueError:
            return super().numbers(column, optional=optional)
        self._check_dots(column)
        return values

    def coded(self, *columns: int) -> Coded:
        arrays = [self._arrays[column] for column in columns]
        longest = max(_lengths(chunk).max(initial=1) for each in arrays for chunk in each.chunks)
        if longest > _LONGEST_HASHED:
            return super().coded(*columns)
        if longest <= 18 and all(each[0].as_py().isdecimal() for each in arrays):
            numbers = np.empty((len(arrays), len(self)), np.int32 if longest <= 9 else np.int64)
            with suppress(ValueError):
                for target, array in zip(numbers, arrays, strict=True):
                    _fill(target, array, _whole_numbers)
                names, codes = coded_numbers(numbers.ravel())
                return Coded(names, codes.reshape(numbers.shape).T)
        names, codes = _coded_words(arrays, (longest + 7) // 8)
        return Coded(names, codes.reshape(-1, len(arrays)))


def _coded_words(arrays: list[Any], width: int) -> Coded:
    cells = np.empty((len(arrays[0]), len(arrays), width), np.uint64)
    for at, array in enumerate(arrays):
        _fill(cells[:, at], array, lambda chunk: _as_words(chunk, width))
    words = cells.reshape(-1, width)
    first, codes = distinct_rows(words)
    # No cell holds a zero byte or a line break, so all names can be decoded as one text.
    lines = np.full((len(first), width + 1), ord("\n"), "<u8")
    lines[:, :width] = words.take(first, axis=0)
    raw = lines.tobytes().translate(None, b"\0").decode().split("\n")[:-1]
    names = tidied(raw)
    if names != raw:
        merged = coded_texts(names)
        return numbers_if_possible(Coded(merged.names, merged.codes[codes]))
    return numbers_if_possible(Coded(names, codes))
