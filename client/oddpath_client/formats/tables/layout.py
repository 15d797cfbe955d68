"""Finding the table in a text file: its delimiter, its header, and the titles above it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

from oddpath_client.formats.io.source import Line, Source, quoted
from oddpath_client.formats.tables.cells import SAMPLED, TableLayout, split_line
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.formats.tables.numerals import SPREADSHEET_ERROR, is_number

COMMENTS = ("#", "%", "//", "```")

_DELIMITERS = ("\t", ";", "|", ",")
# The lines that the layout is guessed from. Each is split once for each delimiter and header tried.
_SAMPLE = 60
_MOST_TITLES = 30


def find_layout(source: Source, is_header: Callable[[Headings], bool]) -> TableLayout:
    """`is_header` knows the headers of the kind of table that is wanted. Others are guessed."""
    _refuse_failed_formulas(source)
    # As they stand, since a leading tab is an empty cell.
    filled = source.lines(COMMENTS, filler='\t;|," ')
    rows = [
        line._replace(
            text=source.utf8[line.start : line.stop][:SAMPLED].decode(errors="ignore").rstrip("\n")
        )
        for line in islice(filled, _SAMPLE)
    ]
    if not rows:
        raise source.error("has no rows")
    return (
        _under_known_header(source, rows, is_header)
        or _under_comment(source, rows[0], is_header)
        or _guessed(source, rows)
    )


def _refuse_failed_formulas(source: Source) -> None:
    """At the start of a line, a spreadsheet's #N/A would pass for a comment."""
    data = source.utf8
    if b"#" in data:
        pattern = SPREADSHEET_ERROR.pattern.encode()
        if found := re.match(pattern, data) or re.search(b"\n" + pattern, data):
            cause = (
                f"starts with {quoted(found[0].decode().strip())}, which stands for a missing value"
            )
            raise source.error(cause, data.count(b"\n", 0, found.end()) + 1)


def leading_comments(source: Source) -> list[Line]:
    comments = []
    for line in islice(source.lines(), 1000):
        if not line.text.startswith(COMMENTS):
            break
        comments.append(line)
    return comments


def _under(line: Line, header: Sequence[str], delimiter: str | None) -> TableLayout:
    return TableLayout(header, line.stop, line.number + 1, delimiter, line.number, COMMENTS)


def _under_known_header(
    source: Source, rows: list[Line], is_header: Callable[[Headings], bool]
) -> TableLayout | None:
    for at, line in enumerate(rows[:_MOST_TITLES]):
        for delimiter in (*(each for each in _DELIMITERS if each in line.text), None):
            header = split_line(line.text, delimiter)
            if any(map(is_number, header[:2])) or not is_header(Headings(header)):
                continue
            if len(header) == 1:
                # In a single column, spaces are part of the names.
                delimiter = delimiter or ","
            cells = [split_line(row.text, delimiter) for row in rows]
            if delimiter == "\t" and _is_aligned(rows):
                continue
            if delimiter is None and len(header) not in map(len, cells[at + 1 :] or [header]):
                continue
            if delimiter is None and any(each in line.text for each in ";|,"):
                continue
            above = [row for row in range(at) if sum(map(bool, cells[row])) == len(header)]
            if _is_a_row(source, line, cells, at, bool(above)):
                continue
            for row in above[:1]:
                _warn_of_title(source, rows[row])
            return _under(line, header, delimiter)
    return None


def _is_a_row(
    source: Source, line: Line, cells: list[list[str]], at: int, under_others: bool
) -> bool:
    """Whether what reads like a header is data: vertices may be called start, end, or node1."""
    header = cells[at]
    below = [row for row in cells[at + 1 :] if row != header]
    over_numbers = [
        is_number(cell)
        for column, cell in enumerate(header)
        if below and all(len(row) > column and is_number(row[column]) for row in below)
    ]
    if over_numbers:
        return all(over_numbers)
    if not any(name in row for row in cells[:at] + below for name in header[:2]):
        return len(header) == 3 and is_number(header[2])
    if under_others:
        return True
    is_row = header[0].lower() not in ("source", "from", "id")
    advice = "if it is a header, add a column of weights" if is_row else "if it is not, add one"
    source.warn(
        f"took {quoted(line.text)} as {'a row' if is_row else 'the header'}; {advice}", line.number
    )
    return is_row


def _is_aligned(rows: list[Line]) -> bool:
    """Whether tabs only line columns up, so that rows agree on their words but not their tabs."""
    tabs, words = ({len(split_line(row.text, each)) for row in rows} for each in ("\t", None))
    return len(words) == 1 and len(tabs) > 1


def _under_comment(
    source: Source, first: Line, is_header: Callable[[Headings], bool]
) -> TableLayout | None:
    """SNAP and NumPy write the header as a comment."""
    for line in reversed(leading_comments(source)[-3:]):
        for delimiter in (*_DELIMITERS[1:], None, "\t"):
            header = split_line(line.text.lstrip("#%/ "), delimiter)
            if len(header) == len(split_line(first.text, delimiter)) and is_header(
                Headings(header)
            ):
                return TableLayout(
                    header, first.start, first.number, delimiter, line.number, COMMENTS
                )
    return None


def _guessed(source: Source, rows: list[Line]) -> TableLayout:
    delimiter = _delimiter(rows)
    cells = [split_line(row.text, delimiter) for row in rows]
    widths = Counter(len(row) for row in cells if len(row) > 1)
    width = widths.most_common(1)[0][0] if widths else 1
    at = 0
    if delimiter and _heads_empty_columns(rows, cells[0], delimiter):
        return _under(rows[0], cells[0], delimiter)
    while len(cells[at]) != width and not any(map(is_number, cells[at][:1])) and at + 1 < len(rows):
        if len(cells[at]) > 1 and (delimiter or is_number(cells[at][-1])) and _recurs(cells, at):
            break
        _warn_of_title(source, rows[at])
        at += 1
    first, below = cells[at], [row for row in cells[at + 1 :] if len(row) == width]
    numeric = [all(map(is_number, column)) for column in zip(*below, strict=True)]
    if len(first) == width and any(numeric) and not any(map(is_number, first)):
        return _under(rows[at], first, delimiter)
    header = [f"column {number}" for number in range(1, width + 1)]
    return TableLayout(header, rows[at].start, rows[at].number, delimiter, None, COMMENTS)


def _heads_empty_columns(rows: list[Line], first: list[str], delimiter: str) -> bool:
    """Whether the first row is a header, wider than the rest only as their last cells are empty."""
    return (
        not any(map(is_number, first))
        and {row.text.count(delimiter) for row in rows} == {len(first) - 1}
        and len(below := [split_line(row.text, delimiter) for row in rows[1:]]) > 0
        and any(all(map(is_number, column)) for column in zip(*below, strict=False))
    )


def _recurs(cells: list[list[str]], at: int) -> bool:
    """Whether a row starts with a name that later rows use, and so is no title."""
    return any(cells[at][0] in row for row in cells[at + 1 :])


def _delimiter(rows: list[Line]) -> str | None:
    def all_numbers(delimiter: str | None) -> bool:
        return all(is_number(cell) for row in rows[-9:] for cell in split_line(row.text, delimiter))

    for delimiter in _DELIMITERS:
        if 2 * sum(len(split_line(row.text, delimiter)) > 1 for row in rows) >= len(rows):
            # As in "1 2 0,5", where the comma is a decimal one.
            spaced = (
                len(rows[-1].text.split()) > 1 and all_numbers(None) and not all_numbers(delimiter)
            )
            return None if spaced or (delimiter == "\t" and _is_aligned(rows)) else delimiter
    return None


def _warn_of_title(source: Source, line: Line) -> None:
    source.warn(f"skipped {quoted(line.text)} as a title", line.number)
