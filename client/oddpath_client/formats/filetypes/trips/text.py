"""Trips in a table: *long*, with a row for each pair, or *square*, with a row for each origin."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from oddpath_client.formats.filetypes.trips.table import (
    WANTED,
    TripTable,
    chosen,
    first_bad,
    warn_of_repeats,
)
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.factorize import coded_texts
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.formats.tables.layout import COMMENTS, find_layout
from oddpath_client.formats.tables.numerals import TOTAL, is_number, whole_name
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph.checks import Reals

_ENDS = ("o|ori?g|origins?|from|source|src|start", "d|dest|destinations?|to|target|dst|end")
# The likeliest first. A table may have an id and a name for each end.
_KINDS = ("(zone|taz|node|vertex|centroid|place)?(id|no|number|code)?", "(zone|place)?name")
_AXES = ("x|xcoord|lon|lng|long|longitude", "y|ycoord|lat|latitude")
_TRIPS = re.compile(r"(num|od)?(trips?|volume|demand|flows?|vehicles|count)")


def read(source: Source, column: str | None) -> TripTable:
    _fill_corner(source)
    layout = find_layout(source, lambda headings: _ends(headings) is not None)
    table, has_header = read_table(source, layout), layout.header_line is not None
    if not len(table):
        raise source.error("has no trips")
    top = list(table.header) if has_header else _row(table, 0)
    body = table if has_header else table.take(np.arange(1, len(table)))
    ends = _ends(table.headings)
    # A square table's zones may be called D, or End.
    if ends is not None and not (len(body) and set(body.texts(0, 0, len(top))) == set(top[1:])):
        return _long(table, ends, column)
    if _is_square(top, body):
        if column is not None:
            raise source.error("has only one matrix: leave out `trips_matrix`")
        return _square(body, top, layout.header_line or table.places[0])
    if len(top) != 3:
        raise source.error(
            "is no trip table. Give the columns origin, destination and trips; or a square table, "
            "with the zones' names across its first row and down its first column",
            layout.header_line or table.places[0],
        )
    if has_header or len(table) == 3:
        source.warn("its three columns were taken as origin, destination and trips")
    return _long(table, ([0], [1]), column)


def zone_name(text: str) -> str:
    """A data frame writes zone 7 as 7.0."""
    return text if (number := whole_name(text)) is None else str(number)


def _fill_corner(source: Source) -> None:
    """Among tabs or spaces, a square table's empty first cell would pass for an indent."""
    lines = list(islice(source.lines(COMMENTS), 2))
    if len(lines) == 2 and source.utf8[lines[0].start] in b" \t":
        first, second = (line.text.split("\t" if "\t" in lines[1].text else None) for line in lines)
        if len(first) + 1 == len(second) and not re.search("[;|]|, ", lines[1].text):
            source.utf8 = source.utf8[: lines[0].start] + b"zone" + source.utf8[lines[0].start :]


def _row(table: Table, row: int) -> list[str]:
    return [table.texts(column, row, row + 1)[0] for column in range(len(table.header))]


def _ends(headings: Headings) -> tuple[list[int], list[int]] | None:
    """For each end, the column of its name, or those of its x and y."""

    def find(end: str, kind: str) -> list[int]:
        pattern = re.compile(f"({end})({kind})|({kind})({end})")
        return [at for at, name in enumerate(headings.simple) if pattern.fullmatch(name)][:1]

    for kinds in (*([each] for each in _KINDS), _AXES):
        start, end = ([at for kind in kinds for at in find(each, kind)] for each in _ENDS)
        if len(start) == len(end) == len(kinds):
            return start, end
    return None


def _is_square(top: Sequence[str], body: Table) -> bool:
    across, down = (
        [zone_name(name).casefold() for name in names if not TOTAL.fullmatch(name)]
        for names in (top[1:], body.texts(0))
    )
    if is_number(top[0]):
        # Three rows of three numbers are likelier to be long.
        return len(top) > 3 and across == down
    if len(top) == 3 and top[0]:
        return (set(down) <= set(across) and not is_number(top[2])) or set(down) == set(across)
    return len(top) > 1 and (not top[0] or not set(across).isdisjoint(down))


def _long(table: Table, ends: tuple[list[int], list[int]], wanted: str | None) -> TripTable:
    last = _row(table, len(table) - 1)
    if TOTAL.fullmatch(last[0]) and not last[ends[1][0]]:
        table = table.take(np.arange(len(table) - 1))
    trips = _trips(table, _trips_column(table, [*ends[0], *ends[1]], wanted))
    names, codes = coded_texts([name for end in ends for name in _names(table, end)])
    zones, merged = coded_texts([zone_name(str(name)) for name in names])
    pairs = merged[codes].reshape(2, -1)

    def line_of(zone: int) -> int:
        return int(table.places[int((pairs == zone).any(axis=0).argmax())])

    found = TripTable(table.source, list(zones), pairs[0], pairs[1], trips, line_of)
    heading = table.headings.simple[ends[0][0]]
    if re.search("zone|taz", heading):
        found = found._replace(names="zones")
    elif re.search("node|vertex", heading):
        found = found._replace(names="vertices")
    warn_of_repeats(found, lambda pair: int(table.places[pair]))
    return found.without_zeros()


def _names(table: Table, columns: list[int]) -> Sequence[str]:
    if len(columns) == 1:
        names = table.texts(columns[0])
        if "" in names:
            raise table.bad_cell(names.index(""), columns[0], "but must name a zone")
        return names
    points = table.points(*columns)
    if (unknown := np.isnan(points[:, 0])).any():
        raise table.error(int(unknown.argmax()), "a position is missing")
    return [f"{x},{y}" for x, y in points.tolist()]


def _trips_column(table: Table, taken: list[int], wanted: str | None) -> int:
    headings = table.headings
    if wanted is not None:
        return headings.named(wanted, "column of trips")
    about_an_end = re.compile(f"({'|'.join(_ENDS)})({'|'.join(_KINDS + _AXES)})")
    others = [
        at
        for at, name in enumerate(headings.simple)
        if at not in taken and not headings.is_row_id(at) and not about_an_end.fullmatch(name)
    ]
    columns = [at for at in others if _TRIPS.fullmatch(headings.simple[at])]
    if not columns:
        columns = others if len(others) == 1 else list(filter(table.is_numeric, others))
        if len(columns) == 1 and len(table.header) > 3:
            table.source.warn(f"{quoted(table.header[columns[0]])} was taken as the trips")
    names = [table.header[at] for at in columns]
    return columns[names.index(chosen(table.source, names, None, "column"))]


def _trips(table: Table, column: int) -> Reals:
    trips = table.numbers(column)
    if (bad := first_bad(trips)) is not None:
        raise table.bad_cell(bad, column, WANTED)
    return trips


def _square(body: Table, top: list[str], top_line: int) -> TripTable:
    source, body.header = body.source, top
    if len(body) and TOTAL.fullmatch(body.texts(0)[-1]):
        body = body.take(np.arange(len(body) - 1))
    across = top[1:-1] if TOTAL.fullmatch(top[-1]) else top[1:]
    down = body.texts(0)
    lines = [top_line] * len(across) + list(map(int, body.places))
    names = [zone_name(name) for name in (*across, *down)]
    seen: set[tuple[bool, str]] = set()
    for at, name in enumerate(names):
        if not name or (key := (at < len(across), name)) in seen:
            cause = f"zone {quoted(name)} is named twice" if name else "a zone has no name"
            raise source.error(cause, lines[at])
        seen.add(key)
    if len(down) < len(across):
        source.warn(f"has {len(across):,} destinations but {len(down):,} origins; is it cut short?")
    columns = [_trips(body, at + 1) for at in range(len(across))]
    cells = np.array(columns).reshape(len(across), len(down)).T
    zones, codes = coded_texts(names)
    rows, places = np.nonzero(cells)
    return TripTable(
        source,
        list(zones),
        codes[len(across) :][rows],
        codes[places],
        cells[rows, places],
        lambda zone: lines[int((codes == zone).argmax())],
    )
