"""A scene as an Excel workbook, in which names and ids stay the text that they are."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from oddpath_client.drawing import table
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import FormatError
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.wording import printable

_MOST_ROWS = 1_048_576
# Excel keeps fifteen digits of a number, so a longer id has to be text.
_LARGEST_NUMBER = 10**15
_WIDEST_COLUMN = 50


def write(scene: Scene, path: Path) -> None:
    """The first sheet is what the CSV holds. The others have the crew's stops and the report."""
    rows = list(table.rows(scene))
    if len(rows) > _MOST_ROWS:
        raise FormatError(f"{path}: {len(rows):,} rows are too many for a workbook: use .csv")
    book = Workbook(write_only=True)
    _add_sheet(book, "Order" if scene.stops and not scene.refusal else "Answer", rows)
    if scene.stops and not scene.refusal:
        headings = list(dict.fromkeys(heading for stop in scene.stops for heading in stop.facts))
        stops = [
            [stop.name, stop.place, *map(stop.facts.get, headings), "; ".join(stop.cautions)]
            for stop in scene.stops
        ]
        _add_sheet(book, "On site", [["Stop", "Where", *headings, "Cautions"], *stops])
    about = [scene.title, *(scene.report or scene.subtitle).splitlines(), scene.credit]
    _add_sheet(book, "Report", [[line] for line in about], is_table=False)
    with binary_file(path) as file:
        book.save(file)


def _add_sheet(book: Any, name: str, rows: Sequence[Sequence[Any]], is_table: bool = True) -> None:
    sheet = book.create_sheet(name)
    is_table = is_table and len(rows[0]) > 1
    if is_table:
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:200], strict=True), 1):
            widest = max(len(str(cell or "")) for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(
                widest + 2, _WIDEST_COLUMN
            )
    bold, wrapping = Font(bold=True), Alignment(wrap_text=is_table, vertical="top")
    for at, row in enumerate(rows):
        cells = list(_cells(sheet, row))
        for cell in cells:
            cell.alignment = wrapping
            if not at:
                cell.font = bold
        sheet.append(cells)


def _cells(sheet: Any, row: Sequence[Any]) -> Iterable[Any]:
    for value in row:
        is_number = isinstance(value, int | float) and math.fabs(value) < _LARGEST_NUMBER
        if is_number or value is None or value == "":
            yield WriteOnlyCell(sheet, value if is_number else None)
        else:
            cell = WriteOnlyCell(sheet, printable(value))
            cell.data_type, cell.number_format = "s", "@"  # never a formula, even once it is edited
            yield cell
