"""Columns of text from a file, turned into names and numbers with errors that say where."""

import copy
import math
from collections.abc import Sequence
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from oddpath_client.errors import FormatError
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables import numerals
from oddpath_client.formats.tables.factorize import Coded, coded_texts, numbers_if_possible
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.graph.checks import Ids, Reals, first_bad_weight

ABSENT = frozenset(["", "na", "nan", "n/a", "#n/a", "null", "none", "<na>", "-"])
YES = ("true", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero")
NO = ("false", "no", "n", "0", "0.0", "falsch", "faux", "falso")


class Column(Protocol):
    def __getitem__(self, rows: slice, /) -> Sequence[str]: ...


class _Picked:
    """Some rows of a column, which is read only if they are."""

    def __init__(self, column: Column, rows: NDArray[Any]) -> None:
        self._column, self._rows = column, rows

    def __getitem__(self, rows: slice) -> list[str]:
        wanted = self._rows[rows]
        cells = self._column[: int(wanted.max(initial=-1)) + 1]
        return [cells[row] for row in wanted.tolist()]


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
        self.row_word = row_word
        self._delimiter = delimiter
        self.names_are_text = False
        """Whether 1 and 1.0 are two names, and not one number."""

    def __len__(self) -> int:
        return len(self.places)

    def take(self, rows: NDArray[Any]) -> Self:
        """The table of these rows, which keep their places in the file."""
        part = copy.copy(self)
        part.places = self._places_of(rows)
        part._columns = [_Picked(column, rows) for column in self._columns]
        return part

    def _places_of(self, rows: NDArray[Any]) -> Any:
        places = self.places
        return places.start + rows if isinstance(places, range) else np.asarray(places)[rows]

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.places[row]}"

    def error(self, row: int, cause: str) -> FormatError:
        return self.source.error(cause, self.places[row], self.row_word)

    def warn(self, row: int, remark: str) -> None:
        self.source.warn(remark, self.places[row], self.row_word)

    def bad_cell(self, row: int, column: int, complaint: str) -> FormatError:
        cell = self.texts(column, row, row + 1)[0]
        found = quoted(cell) if cell else "missing"
        return self.error(row, f"{quoted(self.header[column])} is {found}, {complaint}")

    def texts(self, column: int, start: int = 0, stop: int | None = None) -> Sequence[str]:
        return self._columns[column][start:stop]

    def distinct(self, column: int) -> tuple[list[str], Ids]:
        """The texts in a column, each once, and for each row the position of its own."""
        position: dict[str, int] = {}
        codes = (position.setdefault(cell, len(position)) for cell in self.texts(column))
        found = np.fromiter(codes, np.int32, len(self))
        return list(position), found

    def is_empty(self, column: int) -> bool:
        """Whether no cell of the column has a value."""
        if any(cell.lower() not in ABSENT for cell in self.texts(column, 0, 20)):
            return False
        return all(text.lower() in ABSENT for text in self.distinct(column)[0])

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
        if "" in cells:
            raise self.bad_cell(cells.index(""), column, "but must be a number")
        # A unit beside the numbers says nothing new if it is the same throughout.
        if unit := numerals.without_unit(next((each for each in cells if each != "nan"), ""))[1]:
            parts = list(map(numerals.without_unit, cells))
            if all(own == unit or number == "nan" for number, own in parts):
                cells = [number for number, _ in parts]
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

    def weights(self, column: int, what: str = "a weight") -> Reals:
        weights = self.numbers(column)
        if (row := first_bad_weight(weights)) is not None:
            advice = '; `weight="unit"` leaves the weights out' if weights[row] < 0 else ""
            advice = advice if what == "a weight" else ""
            raise self.bad_cell(row, column, f"but {what} must be finite and 0 or more{advice}")
        return weights

    def flags(self, column: int) -> NDArray[np.bool_]:
        """Whether each cell says yes. An empty one says no."""
        texts, codes = self.distinct(column)
        for code, text in enumerate(texts):
            if text.lower() not in (*YES, *NO, ""):
                raise self.bad_cell(
                    int(np.argmax(codes == code)), column, "but must be true or false"
                )
        return np.array([text.lower() in YES for text in texts], np.bool_)[codes]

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
        found = coded_texts([cell for row in rows for cell in row])
        names, codes = found if self.names_are_text else numbers_if_possible(found)
        return Coded(names, codes.reshape(-1, len(columns)))
