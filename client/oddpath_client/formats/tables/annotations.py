"""The rows that people add to a table in a spreadsheet: units under the header, totals below."""

import math
import re

import numpy as np

from oddpath_client.formats.tables import numerals
from oddpath_client.formats.tables.table import Table

_UNIT = re.compile(
    rf"[(\[]?(?:{numerals.UNIT}|met(?:re|er)s?|kilomet(?:re|er)s?|miles?|feet|deg|degrees|°"
    r"|seconds|minutes|hours|km/h|kph|mph|m/s|veh/h|%|t|kg|[-\u2013\u2014])?[)\]]?",
    re.I,
)

# With fewer rows, a last row could equal the sums by chance.
_LEAST_ROWS_SUMMED = 3


def without_annotations(table: Table) -> Table:
    """The table without a first row of units or a last row of totals, each with a warning."""
    start, stop = 0, len(table)
    if stop > 1 and starts_with_units(table):
        table.warn(0, "was skipped as a row of units")
        start = 1
    if stop > start + 1 and _is_totals(table, start):
        table.warn(-1, "was skipped as a row of totals")
        stop -= 1
    return table if stop - start == len(table) else table.take(np.arange(start, stop))


def _row(table: Table, row: int) -> list[str]:
    return [table.texts(column, row, row + 1)[0] for column in range(len(table.header))]


def starts_with_units(table: Table) -> bool:
    """Whether the first row has only units, each above a number."""
    first = _row(table, 0)
    if not all(map(_UNIT.fullmatch, first)):
        return False
    below = [cell for unit, cell in zip(first, _row(table, 1), strict=True) if len(unit.strip("-"))]
    return all(numerals.is_number(numerals.without_unit(cell)[0]) for cell in below if cell) and (
        first[0] in ("", "-") or len(below) == len(first) > 2
    )


def _is_totals(table: Table, start: int) -> bool:
    """Whether the last row is labelled so, and is otherwise numbers that can be no edge."""
    label, *rest = _row(table, len(table) - 1)
    if not numerals.TOTAL.fullmatch(label) or not all(map(numerals.is_number, filter(None, rest))):
        return False
    if not any(rest) or label in table.texts(0, start, -1):
        return False
    if rest[:1] == [""]:
        return True
    rows = table.take(np.arange(start, len(table)))
    summed = (rows.numbers(at, optional=True) for at, cell in enumerate(rest, 1) if cell)
    return len(rows) > _LEAST_ROWS_SUMMED and all(
        math.isclose(np.nansum(values[:-1]), values[-1], rel_tol=1e-4, abs_tol=1e-6)
        for values in summed
    )
