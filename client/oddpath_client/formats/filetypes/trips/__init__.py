"""Trip tables: how many vehicles travel from each zone to each other."""

import os
import re
from typing import Any

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.trips import omx, text, tntp
from oddpath_client.formats.filetypes.trips.table import TripTable, chosen
from oddpath_client.formats.io.source import FilePath, Source
from oddpath_client.formats.tables.workbook import Sheet, is_workbook, sheets

_TNTP = re.compile(r"(?im)^\s*(<(NUMBER OF|TOTAL OD|END OF)|origin\s+\d+\s+\d+\s*:)")


def read_trip_table(path: FilePath | Any, matrix: str | None = None) -> TripTable:
    """From TNTP, OMX, or text or a workbook in long or square form. The content tells which.

    A data frame will do for `path`.
    `matrix` names a matrix, a sheet or a column, where the file has several.
    """
    source = Source(path) if isinstance(path, str | os.PathLike) else _frame(path)
    if source.head.startswith(omx.SIGNATURE):
        table = omx.read(source, matrix)
    elif is_workbook(source):
        found = {each.title: each for each in sheets(source) if isinstance(each, Sheet)}
        is_sheet = len(found) > 1 or matrix in found
        title = chosen(source, list(found), matrix if is_sheet else None, "sheet")
        table = text.read(found[title], None if is_sheet else matrix)
    elif _TNTP.search(source.opening()):
        if matrix is not None:
            raise source.error("has only one matrix: leave out `trips_matrix`")
        table = tntp.read(source)
    else:
        table = text.read(source, matrix)
    if not len(table.trips):
        raise source.error("has no trips")
    return table


def _frame(frame: Any) -> Source:
    if not hasattr(frame, "to_csv"):
        raise InvalidInputError(f"`trips` is {frame!r:.80}, not a file or a data frame", "trips")
    is_square = hasattr(frame, "columns") and set(map(str, frame.index)) == set(map(str, frame))
    source = Source.in_memory("the data frame")
    source.utf8 = frame.to_csv(
        index=is_square or any(frame.index.names), lineterminator="\n"
    ).encode()
    source.head = source.utf8[:1000]
    return source
