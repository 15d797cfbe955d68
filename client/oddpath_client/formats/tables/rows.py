"""Splitting lines of text into a table."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oddpath_client.formats.io import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables import safe_csv
from oddpath_client.formats.tables.table import Table

LARGE_BYTES = 2 << 20
"""From here on, importing Arrow takes less time than it saves."""

_SAMPLED = 100_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_TIDY = bytes(range(ord("!"), ord("~") + 1)).replace(b"'", b"")


class Layout(NamedTuple):
    """Where a table's rows start, and how they are split."""

    header: Sequence[str]
    """The file's names for the columns, or the reader's."""
    start: int = 0
    """The offset of the first row in `Source.utf8`."""
    first_line: int = 1
    delimiter: str | None = None
    """None for any run of white space."""
    header_line: int | None = None
    """Where the file names its columns. Rows under such a header may leave out empty cells."""
    comments: tuple[str, ...] = ("#", "%")


def read_table(source: Source, layout: Layout) -> Table:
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


def tidied(cells: list[str]) -> list[str]:
    """Without what does not show in a spreadsheet, so that names that look alike are equal."""
    joined = "".join(cells)
    if not joined.encode().translate(None, _TIDY):
        return cells
    if not joined.isascii():
        cells = [
            unicodedata.normalize("NFC", cell).replace("\u200b", "").replace("\u00a0", " ")
            for cell in cells
        ]
    cells = list(map(str.strip, cells))
    return [safe_csv.unescaped(cell).strip() for cell in cells] if "'" in joined else cells


def split_line(text: str, delimiter: str | None) -> list[str]:
    """The cells of one line taken by itself, less the empty ones at its end."""
    if delimiter is None:
        return _words(text[:_SAMPLED], ("#", "%"))
    try:
        row = next(csv.reader([text[:_SAMPLED]], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        row = text[:_SAMPLED].split(delimiter)
    cells = tidied(row)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(text: str, comments: tuple[str, ...]) -> list[str]:
    words = (
        [inside or bare for inside, bare in _WORD.findall(text)] if '"' in text else text.split()
    )
    if "#" in text or "%" in text:
        # A mark that stands alone starts a remark. One inside a word, as in pump#2, doesn't.
        marks = [words.index(mark) for mark in comments if mark in words[1:] and mark in "#%"]
        del words[min(marks, default=len(words)) :]
    return words


def _rows(source: Source, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    lines = enumerate(source.utf8[layout.start :].decode().split("\n"), layout.first_line)
    if layout.delimiter is not None:
        yield from _delimited_rows(source, layout, lines)
        return
    for number, text in lines:
        if (text := text.lstrip()) and not text.startswith(layout.comments):
            yield number, _words(text, layout.comments)


def _delimited_rows(
    source: Source, layout: Layout, lines: Iterator[tuple[int, str]]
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


def _fitted(source: Source, layout: Layout, line: int, row: list[str]) -> list[str]:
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
