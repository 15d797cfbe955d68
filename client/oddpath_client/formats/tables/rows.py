"""Splitting lines of text into a table."""

import csv
from collections.abc import Iterator

from oddpath_client.formats.io import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.cells import TableLayout, split_words, tidied
from oddpath_client.formats.tables.table import Table

LARGE_BYTES = 2 << 20
"""From here on, importing Arrow takes less time than it saves."""


def read_table(source: Source, layout: TableLayout) -> Table:
    width = len(layout.header)
    if width > limits.MAX_COLUMNS:
        cause = f"has {width:,} columns, more than the limit of {limits.MAX_COLUMNS:,}"
        raise source.error(cause, layout.header_line or layout.first_line)
    if len(source.utf8) - layout.start >= LARGE_BYTES:
        from oddpath_client.formats.tables.large_table import read_large_table

        if (table := read_large_table(source, layout)) is not None:
            return table
    cells: list[str] = []
    lines = []
    for line, row in _rows(source, layout):
        if len(row) != width:
            row = _fitted(source, layout, line, row)
            if len(cells) > len(source.utf8) + limits.MAX_OMITTED_CELLS:
                cause = f"rows leave out more than the limit of {limits.MAX_OMITTED_CELLS:,} cells"
                raise source.error(cause, line)
        cells += row
        lines.append(line)
    return Table(
        source,
        layout.header,
        [tidied(cells[at::width]) for at in range(width)],
        lines,
        header_line=layout.header_line,
        delimiter=layout.delimiter,
    )


def _rows(source: Source, layout: TableLayout) -> Iterator[tuple[int, list[str]]]:
    lines = enumerate(source.utf8[layout.start :].decode().split("\n"), layout.first_line)
    if layout.delimiter is not None:
        yield from _delimited_rows(source, layout, lines)
        return
    for number, text in lines:
        if (text := text.lstrip()) and not text.startswith(layout.comments):
            yield number, split_words(text, layout.comments)


def _delimited_rows(
    source: Source, layout: TableLayout, lines: Iterator[tuple[int, str]]
) -> Iterator[tuple[int, list[str]]]:
    delimiter = layout.delimiter or ","
    hidden = []
    for number, text in lines:
        if text.lstrip().startswith(layout.comments):
            if text.count(delimiter) == len(layout.header) - 1:
                hidden.append((number, text))
        elif '"' in text:
            if any(map(str.strip, row := _quoted_row(source, number, text, lines, delimiter))):
                yield number, row
        elif text.replace(delimiter, "").strip():
            yield number, text.split(delimiter)
    for number, text in hidden[:1]:
        remark = f"skipped {quoted(text)} as a comment ({len(hidden):,} such in all)"
        source.warn(f"{remark}; if it is a row, put its first cell in quotes", number)


def _quoted_row(
    source: Source, number: int, text: str, lines: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """A row with quotes, which takes more of `lines` while one is open."""

    def continued() -> Iterator[str]:
        yield text + "\n"
        for _, following in lines:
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
    found = quoted((layout.delimiter or " ").join(row))
    cause = f"expected {width} cells ({', '.join(map(quoted, layout.header[:8]))}), but {found}"
    raise source.error(f"{cause} has {len(row)}{advice}", line)
