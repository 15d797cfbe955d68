"""An .xlsx workbook as tables: each sheet is a source of CSV text, which any table reader takes."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from oddpath_client import limits
from oddpath_client.errors import FormatError
from oddpath_client.formats.io import unpacking
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.safe_csv import write_rows


class Sheet(Source):
    """One sheet of a workbook. Line N of its text is row N, and commas separate its cells."""

    def __init__(self, workbook: Source, title: str, text: str) -> None:
        super().__init__("-", "utf-8")
        self.title, self.name = title, f"{workbook.name}, sheet {quoted(title)}"
        self.path, self.files, self.warnings = workbook.path, workbook.files, workbook.warnings
        self._piped = text.encode(errors="replace")

    def error(self, cause: str, at: int | None = None, unit: str = "line") -> FormatError:
        return super().error(cause, at, "row" if unit == "line" else unit)


def is_workbook(source: Source) -> bool:
    if (source.path and source.path.is_dir()) or not source.head.startswith(b"PK\x03\x04"):
        return False
    return source.plain_name.lower().endswith((".xlsx", ".xlsm")) or b"xl/workbook" in source.data


def sheets(source: Source) -> list[Source]:
    """The sheets that are neither hidden nor empty; or `source` itself, if it is no workbook."""
    if not is_workbook(source):
        return [source]
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            size = sum(each.file_size for each in archive.infolist())
        unpacking.check_expansion(source.name, len(source.data), size)
        # openpyxl warns of the styles and extensions that it would lose in saving.
        with warnings.catch_warnings(action="ignore"):
            saved, typed = (
                openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=values)
                for values in (True, False)
            )
            found = [
                _sheet(source, each, typed[each.title])
                for each in saved.worksheets
                if each.sheet_state == "visible"
            ]
    except FormatError:
        raise
    except Exception as error:
        # openpyxl has no error of its own for damage, and passes on whatever its parsers raise.
        raise source.error(f"is a damaged workbook ({quoted(str(error))})") from None
    if not (filled := [each for each in found if each.data.strip(b",\n")]):
        raise source.error("has no sheet with anything in it")
    return list(filled)


def _sheet(workbook: Source, saved: Any, typed: Any) -> Sheet:
    rows = list(_rows(workbook, saved, typed))
    width, text = max(map(len, rows), default=0), io.StringIO()
    if width * sum(map(bool, rows)) > limits.MAX_OMITTED_CELLS:
        raise workbook.error(f"has more than the limit of {limits.MAX_OMITTED_CELLS:,} cells")
    write_rows(text, (row and row + [None] * (width - len(row)) for row in rows))
    return Sheet(workbook, saved.title, text.getvalue())


def _rows(workbook: Source, saved: Any, typed: Any) -> Iterator[list[object]]:
    # Some programs declare a size that is too small.
    saved.reset_dimensions()
    typed.reset_dimensions()
    for cells, formulas in zip(saved.iter_rows(), typed.iter_rows(), strict=True):
        for cell, formula in zip(cells, formulas, strict=True):
            # A formula that gave empty text has the type "str".
            if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
                raise workbook.error(
                    f"the formula in cell {formula.coordinate} of sheet {quoted(saved.title)} has "
                    "no saved value: open the workbook in a spreadsheet, and save it again"
                )
        row = list(map(_value, cells))
        while row and row[-1] in (None, ""):
            row.pop()
        yield row


def _value(cell: Any) -> object:
    """Dates and times are in ISO 8601."""
    value = cell.value
    if isinstance(value, datetime.datetime):
        is_day = value.time() == datetime.time() and "h" not in cell.number_format.lower()
        return value.date().isoformat() if is_day else value.isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return " ".join(value.splitlines()) if isinstance(value, str) else value
