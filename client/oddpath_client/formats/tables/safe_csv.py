"""CSV in which text stays text: a spreadsheet that opens it runs no formula."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import TextIO

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s*([#%]|//|```)')


def write_rows(file: TextIO, rows: Iterable[Iterable[object]]) -> None:
    """Write each row as a line. None is an empty cell, and numbers keep all their digits."""
    file.writelines(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, int | float | Real):
        return str(value)
    text = "" if value is None else str(value)
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unescaped(cell: str) -> str:
    """A cell that has been read, without the apostrophe that `write_rows` may have put first."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell
