"""The rows of a closure list, from text, a workbook, JSON or a GIS file."""

import csv
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from oddpath_client import limits
from oddpath_client.formats.filetypes.gis.datasets import SIGNATURES
from oddpath_client.formats.filetypes.gis.geojson_features import stated_crs
from oddpath_client.formats.io.json_text import json_values
from oddpath_client.formats.io.source import Line, Source
from oddpath_client.formats.tables import workbook
from oddpath_client.formats.tables.cells import split_line, tidied
from oddpath_client.formats.tables.table import ABSENT
from oddpath_client.places.lists.columns import columns_of, plain

_COMMENTS = ("#", "```")
_CLOSING_ROLES = ("barrier", "closed", "filter")
_MOST_TITLE_LINES = 20
_ONLY_FILTERS = "only its filters are read; a .toml scheme also has the streets to make two-way"

# What oddpath writes in place of the order of a plan that does not hold.
_NO_ORDER = "NOT A WORK ORDER"


class Row(NamedTuple):
    at: int
    cells: list[str]
    """One for each heading."""
    shape: Any = None
    """A GeoJSON geometry, or well-known binary."""


class Listing(NamedTuple):
    """One table of closures. A workbook or a GeoPackage may hold several."""

    source: Source
    unit: str
    """What `Row.at` counts."""
    headings: list[str]
    rows: list[Row]
    crs: str | None = None
    is_own: bool = False
    """Whether oddpath chose the headings, so that the unused ones are no news."""


def read_listings(source: Source) -> list[Listing]:
    if workbook.is_workbook(source):
        found = _workbook(source)
    elif source.head.startswith((b"PK", *SIGNATURES.values())):
        found = list(_layers(source))
    elif source.opening().startswith(("{", "[")):
        found = [_json(source, json_values(source))]
    else:
        found = [_table(source) or _lines(source)]
    return _closing(source, found)


def _workbook(source: Source) -> list[Listing]:
    sheets = workbook.sheets(source)
    tables = [table for sheet in sheets if (table := _table(sheet))]
    # The other sheets of a work order list signs and checkpoints, which close nothing.
    if orders := [table for table in tables if table.is_own]:
        return orders[:1]
    tables = tables or [_lines(sheets[0])]
    for sheet in sheets:
        if all(sheet is not table.source for table in tables):
            sheet.warn("has no heading such as Street, and was left out")
    return tables


def _lines(source: Source) -> Listing:
    """One closure to a line, be it an edge's key or words."""
    rows = []
    for line in source.lines(_COMMENTS, filler=",;"):
        text = line.text.rstrip(",;")
        if len(text) > 2 and text[0] == text[-1] == '"':
            text = text[1:-1].replace('""', '"')
        rows.append(Row(line.number, tidied([text]) * 2))
    if not rows:
        raise source.error("lists no closures")
    return Listing(source, "line", ["edge", "street"], rows, is_own=True)


def _table(source: Source) -> Listing | None:
    """The rows under the line that reads best as a header, if any does."""
    for line in islice(source.lines(), _MOST_TITLE_LINES):
        if (notice := line.text.lstrip('#", ')).startswith(_NO_ORDER):
            raise source.error(notice.rstrip('", '))
    best: tuple[int, Line, str] | None = None
    for at, line in enumerate(islice(source.lines(_COMMENTS), _MOST_TITLE_LINES)):
        for delimiter in ",;\t|":
            cells = split_line(line.text, delimiter)[: limits.MAX_COLUMNS]
            columns = columns_of(cells)
            # A title may stand above a table. Above a lone "Street", a line could be a closure.
            is_header = at == 0 or len(cells) > 1 or _follows_gap(source, line)
            if columns.locates and is_header and len(columns.used) > (best[0] if best else 0):
                best = len(columns.used), line, delimiter
    if best is None:
        return None
    _, header, delimiter = best
    (_, headings), *rows = _split(source, header, delimiter)
    width = len(headings)
    for at, cells in rows:
        if any(cells[width:]):
            advice = f"put quotes round a cell that holds {delimiter!r}"
            raise source.error(f"has more cells than the header's {width}: {advice}", at)
    # The header may be repeated on each printed page.
    kept = [Row(at, _filled(cells, width)) for at, cells in rows if cells != headings]
    names = set(map(plain, headings))
    return Listing(
        source,
        "line",
        headings,
        kept,
        is_own="edge" in names and bool(names & {"barrier", "role", "measure"}),
    )


def _follows_gap(source: Source, line: Line) -> bool:
    return source.utf8[: line.start].rstrip(b"\n") != source.utf8[: line.start - 1]


def _split(source: Source, header: Line, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_CELL))
    text = source.utf8[header.start :].decode()
    rows = csv.reader(io.StringIO(text + '\n""'), delimiter=delimiter, skipinitialspace=True)
    lines, at = text.split("\n"), 0
    try:
        for row in rows:
            if rows.line_num > len(lines) > at:
                raise source.error("a quote is opened here and never closed", header.number + at)
            cells = tidied(row)
            if any(cells) and not _is_remark(lines[at], cells):
                yield header.number + at, cells
            at = rows.line_num
    except csv.Error as error:
        raise source.error(str(error), header.number + at) from None


def _is_remark(line: str, cells: list[str]) -> bool:
    """A row whose first cell is a number such as #12 is none."""
    is_numbered = cells[0][1:].isdigit() and any(cells[1:])
    is_rule = not line.strip("|-:+= ")
    return is_rule or (line.lstrip().startswith(_COMMENTS) and not is_numbered)


def _filled(cells: Sequence[str], width: int) -> list[str]:
    texts = ["" if cell.lower() in ABSENT else " ".join(cell.split()) for cell in cells[:width]]
    return texts + [""] * (width - len(texts))


def _items(source: Source, value: Any) -> list[Any]:
    items = value
    if isinstance(value, dict):
        lists = (value[key] for key in ("features", "edge_details", "edges") if key in value)
        items = [value] if "geometry" in value or "coordinates" in value else next(lists, None)
    if not isinstance(items, list):
        raise source.error('has no "edges" or "features": give what plan wrote, or a list of ids')
    return items


def _json(source: Source, values: list[Any]) -> Listing:
    members = values[0] if isinstance(values[0], dict) else {}
    if members.get("two_way"):
        source.warn(_ONLY_FILTERS)
    records: list[tuple[Mapping[str, Any], Any]] = []
    for item in (item for value in values for item in _items(source, value)):
        if not isinstance(item, dict):
            text = ",".join(map(str, item)) if isinstance(item, list) else item
            records.append(({"edge": text, "street": text}, None))
        elif "geometry" in item and not isinstance(item["geometry"], str):
            properties = item.get("properties")
            records.append((properties if isinstance(properties, dict) else {}, item["geometry"]))
        else:
            records.append(({}, item) if {"type", "coordinates"} <= item.keys() else (item, None))
    listing = _of_records(source, "entry", records, stated_crs(members) if members else None)
    return listing._replace(is_own=listing.is_own or "edge_details" in members)


def _layers(source: Source) -> Iterator[Listing]:
    from oddpath_client.formats.filetypes.gis import gdal

    for table, shapes, crs in gdal.layers(source):
        columns = map(table.texts, range(len(table.header)))
        cells = zip(*columns, strict=True) if table.header else [()] * len(shapes)
        properties = (dict(zip(table.header, each, strict=True)) for each in cells)
        listing = _of_records(source, "feature", list(zip(properties, shapes, strict=True)), crs)
        # A GeoPackage numbers its features itself.
        yield listing._replace(headings=[each * (each != "fid") for each in listing.headings])


def _of_records(
    source: Source, unit: str, records: list[tuple[Mapping[str, Any], Any]], crs: str | None
) -> Listing:
    headings = list(dict.fromkeys(name for record, _ in records for name in record))
    if len(headings) > limits.MAX_COLUMNS:
        raise source.error(f"has more than the limit of {limits.MAX_COLUMNS:,} properties")
    rows = [
        Row(at, _filled([_text(record.get(name)) for name in headings], len(headings)), shape)
        for at, (record, shape) in enumerate(records, 1)
    ]
    return Listing(source, unit, headings, rows, crs, {"edge", "role"} <= set(headings))


def _text(value: Any) -> str:
    return json.dumps(value) if isinstance(value, dict) else "" if value is None else str(value)


def _closing(source: Source, listings: list[Listing]) -> list[Listing]:
    """Where rows have roles, as in the files that oddpath writes, only the closing ones."""

    def roles(listing: Listing) -> list[str]:
        names = list(map(plain, listing.headings))
        at = next((names.index(name) for name in ("role", "measure") if name in names), None)
        return ["" if at is None else row.cells[at] for row in listing.rows]

    found = {role for listing in listings for role in roles(listing)} - {""}
    # A council's list may have a column of that name, with words of its own.
    is_ours = found & {"barrier", "route", "via", "checkpoint", "site"}
    if not (is_ours or any(each.is_own for each in listings)):
        return listings
    if not found.isdisjoint(("two-way", "two_way")) and "filter" in found:
        source.warn(_ONLY_FILTERS)
    if "site" in found:
        raise source.error("ranks sites, and lists no barriers: run plan with `via` for those")
    if not found:
        return listings
    if found.isdisjoint(_CLOSING_ROLES):
        source.warn("has no row or feature whose role is barrier, filter or closed")
    return [
        each._replace(
            rows=[
                r for r, role in zip(each.rows, roles(each), strict=True) if role in _CLOSING_ROLES
            ],
            is_own=True,
        )
        for each in listings
    ]
