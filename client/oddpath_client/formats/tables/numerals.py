"""Numbers as people and spreadsheets spell them: decimal commas, and grouped thousands."""

import re
import unicodedata
from collections.abc import Sequence

SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|REF|VALUE|NUM|NULL)!)")
TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.I)
UNIT = r"[$€£¥]|k?m|mi|ft|s|sec|min|h|EUR|USD|GBP"

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0+)?")
_SCIENTIFIC = re.compile(r"-?[0-9](?:\.([0-9]{1,20}))?[eE]\+(0[0-9]|1[0-4])")
_NUMBER = re.compile(r"[-+\u2212]?([0-9][0-9.,]*|[.,][0-9]+)(?<![,])([eE][-+]?[0-9]+)?")
_SPACED_GROUP = re.compile(r"(?<=[0-9])[ \u00a0\u202f\u2009'\u2019](?=[0-9]{3}(?![0-9]))")
_FULL_WIDTH = {ord(mark) + 0xFEE0: mark for mark in "0123456789.,+-"}
_WITH_UNIT = re.compile(rf"([-+]?)([$€£¥])?\s*([-+(]?[0-9][0-9., ']*?\)?)\s*({UNIT})?")
_ACCOUNTANTS_MINUS = re.compile(r"\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*)-")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def without_unit(cell: str) -> tuple[str, str]:
    """A cell without the unit or currency beside its number, and that unit.

    >>> without_unit("241 m"), without_unit("-$30"), without_unit("7")
    (('241', 'm'), ('-30', '$'), ('7', ''))
    """
    if found := _WITH_UNIT.fullmatch(cell[:400]):
        return found[1] + found[3], found[2] or found[4] or ""
    return cell, ""


def is_number(cell: str) -> bool:
    return len(cell) < 400 and _NUMBER.fullmatch(_tidied(cell)) is not None


def whole_name(name: str) -> int | None:
    """The number that a vertex's name stands for, if it is a whole one.

    Not 007, which is a code. But 7.0 and 1e+05, as data frames write numbers, unless that is the
    1.23457E+11 to which a spreadsheet rounds a long one.
    """
    if found := _WHOLE.fullmatch(name if name.isascii() else unicodedata.normalize("NFKC", name)):
        return int(found[1])
    if (found := _SCIENTIFIC.fullmatch(name)) and float(name).is_integer():
        return int(float(name)) if int(found[2]) <= max(10, len(found[1] or "")) else None
    return None


def plain_sign(cell: str) -> str:
    """A code such as -1 or 0 in its plain spelling, however a spreadsheet wrote it."""
    text = _tidied(cell) if len(cell) < 9 else ""
    found = re.fullmatch(r"\+?(-?[0-9])([.,]0+)?", text)
    return found[1] if found else cell


def could_be_grouped(cell: str) -> bool:
    """Whether the one mark in `cell` could as well separate thousands as decimals: 1,234."""
    return _EITHER.fullmatch(_tidied(cell)) is not None


def decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark that the first telling cell uses for decimals; None if no cell tells."""
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if marks and is_number(cell) and not could_be_grouped(cell):
            return marks[-1] if marks.count(marks[-1]) == 1 else _other(marks[-1])
    return None


def parse(cell: str, mark: str) -> float:
    """The number in `cell`, with `mark` before its decimals. Raises ValueError."""
    whole, _, decimals = _tidied(cell).partition(mark)
    if (group := _other(mark)) in whole:
        if not re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+", whole):
            raise ValueError(cell)
        whole = whole.replace(group, "")
    return float(f"{whole}.{decimals}" if decimals else whole)


def _tidied(cell: str) -> str:
    cell = _SPACED_GROUP.sub("", cell.translate(_FULL_WIDTH)).replace("\u2212", "-")
    negative = _ACCOUNTANTS_MINUS.fullmatch(cell)
    return f"-{negative[1] or negative[2]}" if negative else cell


def _other(mark: str) -> str:
    return "," if mark == "." else "."
