"""Files that list places: one to a line, or as a table with a header."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.source import Line, Source
from oddpath_client.formats.tables.cells import TableLayout, split_line
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.places.finding import Places

_VERTEX = ("place", "vertex", "vertexid", "node", "nodeid", "osmid")
_LABEL = ("name", "label", "id")


class PlaceList(NamedTuple):
    vertices: Ids
    texts: Sequence[str]
    """The name or the position by which each was found."""
    labels: Sequence[str]
    """What the file calls each."""


def read_places(path: Path, places: Places) -> PlaceList:
    source, lines = _lines(path)
    table = _table(source, lines[0], places, lambda h: (h.find(*_VERTEX, *_LABEL), h.axes()))
    if table is None:
        # A name with a comma in it may be in quotes, as a spreadsheet saves it.
        texts = [split_line(e.text, ",")[0] if _is_quoted(e.text) else e.text for e in lines]
        return _resolve(source, texts, [line.number for line in lines], places.vertex)
    headings = table.headings
    vertex, label, axes = headings.find(*_VERTEX), headings.find(*_LABEL), headings.axes()
    if vertex is None and axes is not None:
        texts = [f"{x},{y}" for x, y in table.points(axes[0], axes[1]).tolist()]
        listed = _resolve(source, texts, table.places, places.vertex_at)
    else:
        column = headings.find(*_VERTEX, *_LABEL) or 0
        listed = _resolve(source, table.texts(column), table.places, places.vertex)
    return listed if label is None else listed._replace(labels=table.texts(label))


def read_pairs(path: Path, places: Places) -> tuple[PlaceList, PlaceList]:
    source, lines = _lines(path)
    table = _table(source, lines[0], places, lambda headings: (headings.ends(),))
    if table is None:
        first = lines[0]
        layout = TableLayout(["from", "to"], first.start, first.number, _delimiter(first.text))
        table = read_table(source, layout)
    starts, ends = (
        _resolve(source, table.texts(column), table.places, places.vertex)
        for column in table.headings.ends() or ()
    )
    return starts, ends


def _lines(path: Path) -> tuple[Source, list[Line]]:
    source = Source("-" if str(path) == "-" else path)
    lines = list(source.lines(("#",)))
    if not lines:
        raise source.error("lists no places")
    return source, lines


def _is_quoted(text: str) -> bool:
    return len(text) > 2 and text[0] == text[-1] == '"'


def _delimiter(text: str) -> str | None:
    return next((each for each in "\t;," if each in text), None)


def _table(
    source: Source, first: Line, places: Places, parts: Callable[[Headings], Sequence[object]]
) -> Table | None:
    """The table under the first line, if that is a header with any of the wanted `parts`."""
    delimiter = _delimiter(first.text)
    header = split_line(first.text, delimiter)
    if all(map(places.is_vertex, header)) or places.is_vertex(first.text):
        return None
    if all(part is None for part in parts(Headings(header, source.error))):
        return None
    delimiter = delimiter or ("\t" if len(header) == 1 else None)
    table = read_table(
        source, TableLayout(header, first.stop, first.number + 1, delimiter, first.number)
    )
    if not len(table):
        raise source.error("lists no places")
    return table


def _resolve(
    source: Source, texts: Sequence[str], lines: Sequence[int], find: Callable[[str], int]
) -> PlaceList:
    found: dict[str, int] = {}
    for text, line in zip(texts, lines, strict=True):
        if text not in found:
            try:
                found[text] = find(text)
            except InvalidInputError as error:
                raise source.error(str(error), line) from None
    vertices = np.array([found[text] for text in texts], np.int32)
    return PlaceList(vertices, texts, texts)
