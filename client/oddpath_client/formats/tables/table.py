"""Columns of text from a file, turned into names and numbers with errors that say where."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from oddpath_client.errors import FormatError
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables import numerals
from oddpath_client.formats.tables.factorize import Coded, coded_texts, numbers_if_possible
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.graph.checks import Ids, Reals, first_bad_weight

ABSENT = frozenset(["", "na", "nan", "n/a", "#n/a", "null", "none", "-"])


class Column(Protocol):
    def __getitem__(self, rows: slice, /) -> Sequence[str]: ...


class Table:
    """The rows of a text file, or the attributes of the nodes or edges in a structured one."""

    def __init__(
        self,
        source: Source,
        header: Sequence[str],
        columns: Sequence[Column],
        places: Sequence[int],
        *,
        header_line: int | None = None,
        row_word: str = "line",
        delimiter: str | None = None,
    ) -> None:
        self.source = source
        self.header = header
        self.places = places
        """The number of each row's line, or of whatever else `row_word` says."""
        start = header_line or next(iter(places), None)
        self.headings = Headings(header, lambda cause: source.error(cause, start, row_word))
        self._columns = columns
        self._row_word = row_word
        self._delimiter = delimiter

    def __len__(self) -> int:
        return len(self.places)

    def place(self, row: int) -> str:
        return f"{self._row_word} {self.places[row]}"

    def error(self, row: int, cause: str) -> FormatError:
        return self.source.error(cause, self.places[row], self._row_word)

    def warn(self, row: int, remark: str) -> None:
        self.source.warn(remark, self.places[row], self._row_word)

    def bad_cell(self, row: int, column: int, complaint: str) -> FormatError:
        cell = self.texts(column, row, row + 1)[0]
        found = quoted(cell) if cell else "missing"
        return self.error(row, f"{quoted(self.header[column])} is {found}, {complaint}")

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        return self._columns[column][start:stop]

    def is_numeric(self, column: int) -> bool:
        """Whether most cells are numbers, so that a stray word is an error and not the rule."""
        cells = [cell for cell in self.texts(column, 0, 200) if cell]
        return 2 * sum(map(numerals.is_number, cells)) >= len(cells) > 0

    def numbers(self, column: int, *, optional: bool = False) -> Reals:
        """The column's numbers. If `optional`, NaN stands for an empty cell."""
        cells = self.texts(column)
        if optional:
            cells = ["nan" if cell.lower() in ABSENT else cell for cell in cells]
        try:
            values = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return self._local_numbers(column, cells)
        self._check_dots(column)
        return values

    def _local_numbers(self, column: int, cells: Sequence[str]) -> Reals:
        mark = numerals.decimal_mark(cells)
        if mark is None and self._delimiter != ";":
            for row, cell in enumerate(cells):
                if "," in cell and numerals.could_be_grouped(cell):
                    either = f"{cell.replace(',', '')} or {cell.replace(',', '.')}"
                    raise self.bad_cell(row, column, f"which could be {either}: write it so")
        mark = mark or ("," if any("," in cell for cell in cells) else ".")
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = numerals.parse(cell, mark)
            except ValueError:
                like = f" with {mark!r} before its decimals, as elsewhere in the column"
                need = "but must be a number" + (like if numerals.is_number(cell) else "")
                raise self.bad_cell(row, column, need) from None
        return values

    def _check_dots(self, column: int) -> None:
        """Where semicolons separate cells, dots may well separate thousands."""
        if (
            self._delimiter == ";"
            and numerals.decimal_mark(cells := self.texts(column, 0, 999)) is None
        ):
            dotted = [row for row, cell in enumerate(cells) if "." in cell]
            if dotted:
                cell = cells[dotted[0]]
                remark = f"read {quoted(cell)} as a decimal; if its dot separates thousands"
                self.warn(dotted[0], f"{remark}, save {quoted(self.header[column])} without dots")

    def weights(self, column: int) -> Reals:
        weights = self.numbers(column)
        if (row := first_bad_weight(weights)) is not None:
            advice = "; --weight unit leaves the weights out" if weights[row] < 0 else ""
            raise self.bad_cell(row, column, f"but a weight must be finite and 0 or more{advice}")
        return weights

    def points(self, x: int, y: int) -> Reals:
        """A row of x and y for each row; NaN where either is missing."""
        points = np.column_stack([self.numbers(each, optional=True) for each in (x, y)])
        for row, axis in np.argwhere(np.isinf(points))[:1].tolist():
            raise self.bad_cell(row, (x, y)[axis], "but a coordinate must be finite")
        points[np.isnan(points).any(axis=1)] = math.nan
        return points

    def ids(self, column: int, first: int, count: int) -> Ids:
        """Vertices that the file numbers from `first`, as ids from 0."""
        numbers = self.numbers(column) - first
        valid = (numbers >= 0) & (numbers < count) & (numbers == np.floor(numbers))
        if not valid.all():
            declared = f"{first} to {first + count - 1}" if count else "none"
            complaint = f"but the vertices that the file declares are {declared}"
            raise self.bad_cell(int(valid.argmin()), column, complaint)
        return numbers.astype(np.int32)

    def names(self, *columns: int) -> Coded:
        """The names in `columns`, with a row of codes for each row. None may be empty."""
        names, codes = self.coded(*columns)
        if isinstance(names, list) and "" in names:
            row, at = np.argwhere(codes == names.index(""))[0].tolist()
            raise self.bad_cell(row, columns[at], "but must name a vertex")
        return Coded(names, codes)

    def coded(self, *columns: int) -> Coded:
        """The same, empty cells allowed."""
        rows = zip(*map(self.texts, columns), strict=True)
        names, codes = numbers_if_possible(coded_texts([cell for row in rows for cell in row]))
        return Coded(names, codes.reshape(-1, len(columns)))
