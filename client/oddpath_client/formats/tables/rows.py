"""Splitting lines of text into a table."""

import csv
import re
from collections.abc import Callable, Iterator

import numpy as np

from oddpath_client import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.cells import TableLayout, split_words, tidied
from oddpath_client.formats.tables.table import Table

LARGE_BYTES = 2 << 20
"""From here on, importing Arrow takes less time than it saves."""

# These take a few milliseconds to look over, and an irregular table of millions takes seconds.
_FIRST_ROWS = 10_000

# Counting lines adds a tenth to the time of reading, and so few columns can't leave out many cells.
_NARROW = 8


def read_table(
    source: Source, layout: TableLayout, check: Callable[[Table], object] | None = None
) -> Table:
    """`check` may refuse a long table by its first rows, before the rest is split."""
    width = len(layout.header)
    if width > limits.MAX_COLUMNS:
        cause = f"has {width:,} columns, more than the limit of {limits.MAX_COLUMNS:,}"
        raise source.error(cause, layout.header_line or layout.first_line)
    _check_omitted_cells(source, layout)
    if len(source.utf8) - layout.start >= LARGE_BYTES:
        from oddpath_client.formats.tables.large_table import read_large_table

        if (table := read_large_table(source, layout)) is not None:
            return table
    cells: list[str] = []
    lines: list[int] = []

    def so_far() -> Table:
        columns = [tidied(cells[at::width]) for at in range(width)]
        header, line, delimiter = layout.header, layout.header_line, layout.delimiter
        return Table(source, header, columns, lines, header_line=line, delimiter=delimiter)

    for line, row in _rows(source, layout):
        cells += row if len(row) == width else _fitted(source, layout, line, row)
        lines.append(line)
        if check and len(lines) == _FIRST_ROWS // width + 1:
            check(so_far())
    return so_far()


def _check_omitted_cells(source: Source, layout: TableLayout) -> None:
    """Rows under a header may be short. Filling them up must not take far more than the file."""
    data, most = source.utf8, len(source.utf8) + limits.MAX_OMITTED_CELLS
    width, delimiter = len(layout.header), layout.delimiter
    if not (layout.header_line and delimiter) or width <= _NARROW or len(data) * width <= most:
        return
    if data.count(b"\n") * width > most:
        ends = np.frombuffer(data.translate(None, f' \t"{delimiter}'.encode()), np.uint8) == 10
        if np.count_nonzero(ends[1:] > ends[:-1]) * width > most:
            cause = f"rows leave out more than the limit of {limits.MAX_OMITTED_CELLS:,} cells"
            raise source.error(cause, layout.first_line)


class _Lines:
    """The numbered lines of a text, of which long runs can be passed over quickly."""

    def __init__(self, text: str, first_line: int) -> None:
        self._text, self._start, self._number = text, 0, first_line

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> tuple[int, str]:
        start = self._start
        if start > len(self._text):
            raise StopIteration
        stop = self._text.find("\n", start)
        self._start = (len(self._text) if stop < 0 else stop) + 1
        self._number += 1
        return self._number - 1, self._text[start : self._start - 1]

    def skip(self, run: re.Pattern[str]) -> None:
        if found := run.match(self._text, self._start):
            self._number += self._text.count("\n", *found.span())
            self._start = max(found.end(), self._start)


def _rows(source: Source, layout: TableLayout) -> Iterator[tuple[int, list[str]]]:
    lines = _Lines(str(memoryview(source.utf8)[layout.start :], "utf-8"), layout.first_line)
    comment = "|".join(map(re.escape, layout.comments))
    if layout.delimiter is not None:
        yield from _delimited_rows(source, layout, lines, comment)
        return
    no_rows = re.compile(rf"(?:\n++|[ \t]*+(?:(?:{comment})[^\n]*+)?\n)*+")
    for number, text in lines:
        if (text := text.lstrip()) and not text.startswith(layout.comments):
            yield number, split_words(text, layout.comments)
        else:
            lines.skip(no_rows)


def _delimited_rows(
    source: Source, layout: TableLayout, lines: _Lines, comment: str
) -> Iterator[tuple[int, list[str]]]:
    delimiter = layout.delimiter or ","
    mark = re.escape(delimiter)
    no_rows = re.compile(rf'(?:\n++|(?:[ {mark}]++|""(?!"))*+\n|(?:{comment})[^{mark}\n]*+\n)*+')
    hidden, num_hidden = (0, ""), 0
    for number, text in lines:
        if text.lstrip().startswith(layout.comments):
            if text.count(delimiter) == len(layout.header) - 1:
                hidden, num_hidden = hidden if num_hidden else (number, text), num_hidden + 1
        elif '"' in text:
            if any(map(str.strip, row := _quoted_row(source, number, text, lines, delimiter))):
                yield number, row
                continue
        elif text.replace(delimiter, "").strip():
            row = text.split(delimiter, limits.MAX_COLUMNS)
            yield (
                number,
                row if len(row) <= limits.MAX_COLUMNS else [*row[:-1], row[-1].strip(delimiter)],
            )
            continue
        lines.skip(no_rows)
    if num_hidden:
        remark = f"skipped {quoted(hidden[1])} as a comment ({num_hidden:,} such in all)"
        source.warn(f"{remark}; if it is a row, put its first cell in quotes", hidden[0])


def _quoted_row(source: Source, number: int, text: str, lines: _Lines, delimiter: str) -> list[str]:
    """A row with quotes, which takes more of `lines` while one is open."""

    def continued() -> Iterator[str]:
        yield text + "\n"
        for at, (_, following) in enumerate(lines):
            if at == limits.MAX_CELL_LINES:
                break
            yield following + "\n"
        raise source.error("a quote is opened here and never closed", number)

    # The limit is the process's own, so it is only ever raised.
    if csv.field_size_limit() < limits.MAX_CELL:
        csv.field_size_limit(limits.MAX_CELL)
    reader = csv.reader(continued(), delimiter=delimiter, skipinitialspace=True)
    try:
        row = next(reader)
    except csv.Error:
        cause = f"a cell is longer than the limit of {limits.MAX_CELL:,} characters"
        raise source.error(cause, number) from None
    # A stray quote closes at the next quoted cell, and would swallow the rows between.
    if reader.line_num > 1 and any("\n" in cell and delimiter in cell for cell in row):
        source.warn(f"a quoted cell runs on over {reader.line_num} lines; check its quotes", number)
    return row


def _fitted(source: Source, layout: TableLayout, line: int, row: list[str]) -> list[str]:
    width = len(layout.header)
    if len(row) > width and not "".join(row[width:]).strip():
        return row[:width]
    if len(row) < width and layout.header_line and layout.delimiter:
        return row + [""] * (width - len(row))
    advice = ""
    if len(row) > width and layout.delimiter == ",":
        advice = "; a comma in a name or a number needs quotes around the cell"
    found = quoted((layout.delimiter or " ").join(row[:60]))
    count = len(row) if len(row) <= limits.MAX_COLUMNS else f"more than {limits.MAX_COLUMNS:,}"
    cause = f"expected {width} cells ({', '.join(map(quoted, layout.header[:8]))}), but {found}"
    raise source.error(f"{cause} has {count}{advice}", line)
