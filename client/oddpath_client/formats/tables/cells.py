"""Where a table lies in its text, and how a line is split into cells."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from oddpath_client import limits
from oddpath_client.formats.tables import safe_csv

# A header or a sample row is judged by its start. No real one is longer, but a line of WKT may be.
SAMPLED = 100_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_TIDY = bytes(range(ord("!"), ord("~") + 1)).replace(b"'", b"")


class TableLayout(NamedTuple):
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


def tidied(cells: list[str], unescape: bool = True) -> list[str]:
    """Without what does not show in a spreadsheet, so that names that look alike are equal.

    `unescape` also drops the apostrophe that keeps a cell of a CSV file from being a formula.
    """
    joined = "".join(cells)
    if not joined.encode().translate(None, _TIDY):
        return cells
    cells = list(map(str.strip, normalised(cells)))
    return (
        [safe_csv.unescaped(cell).strip() for cell in cells]
        if unescape and "'" in joined
        else cells
    )


def normalised(cells: list[str]) -> list[str]:
    """With accents composed, and without no-break and zero-width spaces."""
    if all(map(str.isascii, cells)):
        return cells
    composed = (unicodedata.normalize("NFC", cell) for cell in cells)
    return [cell.replace("\u200b", "").replace("\u00a0", " ") for cell in composed]


def split_line(text: str, delimiter: str | None) -> list[str]:
    """The cells of one line taken by itself, less the empty ones at its end."""
    if delimiter is None:
        return split_words(text[:SAMPLED], ("#", "%"))
    try:
        row = next(csv.reader([text[:SAMPLED]], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        row = text[:SAMPLED].split(delimiter)
    cells = tidied(row)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_words(text: str, comments: tuple[str, ...]) -> list[str]:
    """The words of a line, but only one more than a table may have columns."""
    if '"' in text:
        found = islice(_WORD.finditer(text), limits.MAX_COLUMNS + 1)
        words = [word[1] or word[2] or "" for word in found]
    else:
        words = text.split(None, limits.MAX_COLUMNS)
    if "#" in text or "%" in text:
        # A mark that stands alone starts a remark. One inside a word, as in pump#2, doesn't.
        marks = [words.index(mark) for mark in comments if mark in words[1:] and mark in "#%"]
        del words[min(marks, default=len(words)) :]
    return words
