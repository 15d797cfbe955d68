"""The quick way through a large table, with Arrow.

It takes only regular text, and gives exactly what `rows.read_table` would. Whatever is unusual,
and so every error, is left to the plain way.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from oddpath_client import limits
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.arrow_table import ArrowTable, cell_lengths, first_bytes
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.table import Table

# Arrow parses blocks on all cores. Smaller ones share the work better, but cost a call each.
_BLOCK_BYTES = 2 << 20

# A shorter line can't hold two cells.
_LEAST_BYTES_PER_LINE = 4


def read_large_table(source: Source, layout: TableLayout) -> Table | None:
    lines: Any
    if columns := _columns(source.utf8, layout):
        lines = range(layout.first_line, layout.first_line + len(columns[0]))
    else:
        data, lines = _straightened(source.utf8[layout.start :], layout)
        columns = _columns(data, layout._replace(start=0))
    if not columns:
        return None
    return ArrowTable(
        source,
        layout.header,
        columns.__getitem__,
        lines,
        header_line=layout.header_line,
        delimiter=layout.delimiter,
    )


def _straightened(data: bytes, layout: TableLayout) -> tuple[bytes, NDArray[np.int64]]:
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
    # Finding the lines takes 30 bytes for each, too much for a text that is mostly line ends.
    if data.count(b"\n") > limits.FREE_ELEMENTS + len(data) // _LEAST_BYTES_PER_LINE:
        return b"", np.empty(0, np.int64)
    text = np.frombuffer(data + b"\n", np.uint8)
    bounds = np.r_[0, np.flatnonzero(text == ord("\n")) + 1]
    kept = ~np.isin(text[bounds[:-1]], list(dropped.encode()))
    return text[kept.repeat(np.diff(bounds))].tobytes(), np.flatnonzero(kept) + layout.first_line


def _columns(data: bytes, layout: TableLayout) -> list[Any] | None:
    """If each line is a row, and is split here as it would be the plain way."""
    start = layout.start
    stop = len(data) - len(tail := data[-4096:]) + len(tail.rstrip(b"\n"))
    delimiter = layout.delimiter or ("\t" if b"\t" in data[start : start + 200] else " ")
    if stop <= start or any(
        data.find(mark, start) >= 0 for mark in _unusual(layout, delimiter, data)
    ):
        return None
    if data.count(b"\n", start, start + _BLOCK_BYTES) > _BLOCK_BYTES // _LEAST_BYTES_PER_LINE + 1:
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
    if not all(cell_lengths(chunk).all() for column in filled for chunk in column.chunks):
        return None
    if _starts_with(columns[0], " \t" + "".join(layout.comments)):
        return None
    if data.find(b'"', start) >= 0 and data.count(b"\n", start, stop) + 1 != len(columns[0]):
        return None
    return columns


def _unusual(layout: TableLayout, delimiter: str, data: bytes) -> list[bytes]:
    """Text that the two ways would split differently."""
    if layout.delimiter is None:
        spaces = [] if data.isascii() else [b"\xc2\xa0", b"\xe2\x80", b"\xe3\x80\x80"]
        return [b'"', b"#", b"%", b"\t" if delimiter == " " else b" ", *spaces]
    return [f'{delimiter} "'.encode()] if b'"' in data else []


def _starts_with(column: Any, letters: str) -> bool:
    """Whether any cell, of which none is empty, starts with one of these letters."""
    wanted = np.zeros(256, np.bool_)
    wanted[list(letters.encode())] = True
    return any(wanted.take(first_bytes(chunk)).any() for chunk in column.chunks)
