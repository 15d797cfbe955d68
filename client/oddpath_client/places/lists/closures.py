"""What is to be closed: in words, by id, or in a file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, time
from pathlib import Path

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.graph import Graph
from oddpath_client.places import phrases
from oddpath_client.places.finding import Places
from oddpath_client.places.lists import periods
from oddpath_client.places.lists.columns import Columns, columns_of
from oddpath_client.places.lists.contents import by_contents
from oddpath_client.places.lists.entries import Closure, Entry, Words
from oddpath_client.places.lists.periods import Moment, Period
from oddpath_client.places.lists.records import Listing, Row, read_listings
from oddpath_client.places.saved import Measure

_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".json", ".geojson", ".gpkg", ".shp", ".fgb", ".zip"),
)


@dataclass(frozen=True)
class Closures:
    """What is to be closed: streets in words, edges by their keys, and files that list more."""

    named: list[Words | Measure]
    keys: list[str]
    files: list[Path]
    at: Moment | None = None
    """Of the files' closures that have dates, only those in force then are taken."""
    notes: list[str] = field(default_factory=list)
    """How the files were understood, for the report."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        close: Iterable[str | os.PathLike[str] | Sequence[object]] | None,
        close_edge: Iterable[str] | None = None,
        at: str | date | time | None = None,
    ) -> "Closures":
        """Each of `close` is a phrase, a file, an edge's two ends or a position."""
        given = [
            (os.fspath(each),) if isinstance(each, str | os.PathLike) else tuple(map(str, each))
            for each in close or ()
        ]
        files = [Path(each[0]) for each in given if _is_file(each)]
        named = [each for each in given if not _is_file(each)]
        return cls(
            [*named], list(close_edge or ()), files, None if at is None else periods.read_at(at)
        )

    def with_files_read(self, graph: Graph) -> "Closures":
        """These closures with no files, each of whose entries is checked against `graph`."""
        found: list[Closure] = []
        notes, warnings, places = list[str](), list(self.warnings), Places(graph)
        has_dates = False
        for path in self.files:
            source = Source("-" if str(path) == "-" else path)
            for listing in read_listings(source):
                columns = _columns(listing, places)
                rows = _in_force(listing, columns, self.at, notes)
                has_dates |= bool(columns.when)
                for row in rows:
                    with _located(listing, row):
                        found += Entry(listing, columns, row, places).closures()
            warnings += source.warnings
        if self.at is not None and not has_dates:
            warnings.append("`at` changes nothing, as no list of closures has dates or hours")
        return replace(
            self,
            named=self.named + [each for each in found if not isinstance(each, str)],
            keys=self.keys + [each for each in found if isinstance(each, str)],
            files=[],
            at=None,
            notes=self.notes + notes,
            warnings=list(dict.fromkeys(warnings)),
        )


def _is_file(given: Words) -> bool:
    text = given[0]
    exists = os.path.exists(text) and not os.path.isdir(text)
    return len(given) == 1 and (text == "-" or exists or text.lower().endswith(_SUFFIXES))


@contextmanager
def _located(listing: Listing, row: Row) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        located = listing.source.error(str(error), row.at, listing.unit)
        for note in getattr(error, "__notes__", ()):
            located.add_note(note)
        raise located from None


def _columns(listing: Listing, places: Places) -> Columns:
    """The columns that are used. A warning names the others."""

    def is_place(text: str) -> bool:
        return places.is_vertex(text) or phrases.starts_with_street(places.index, text)

    source, rows = listing.source, listing.rows
    columns = columns_of(listing.headings, [row.cells for row in rows], is_place)
    for found, meaning in (
        () if listing.is_own else by_contents(columns, listing.headings, rows, places)
    ):
        headings = wording.listed([quoted(listing.headings[at]) for at in found])
        source.warn(f"the cells under {headings} were read as {meaning}")
    others = replace(columns, id=None)
    if columns.id is not None and (others.locates or any(row.shape for row in rows)):
        # A council numbers its closures 1, 2, 3, and so do many maps their edges.
        quiet = listing._replace(source=Source.in_memory(source.name))
        numbered = [row for row in rows if row.cells[columns.id]]
        if all(Entry(quiet, columns, row, places).fits_id() for row in numbered):
            if numbered and columns.key is None and not any(row.shape for row in rows):
                heading = quoted(listing.headings[columns.id])
                source.warn(f"{heading} was read as the map's ids of edges; if not, rename it")
        else:
            columns = others
    unused = [
        quoted(heading)
        for at, heading in enumerate(listing.headings)
        if at not in columns.used and heading
    ]
    if unused and not listing.is_own:
        what = "column {} is" if len(unused) == 1 else "columns {} are"
        source.warn(f"the {what.format(wording.listed(unused))} not used")
    if not rows and not listing.is_own:
        source.warn("lists no closures")
    return columns


def _in_force(listing: Listing, columns: Columns, at: Moment | None, notes: list[str]) -> list[Row]:
    rows, name = listing.rows, listing.source.name
    times = [_period(columns, row) for row in rows]
    if not any(map(any, times)):
        return rows
    count = wording.counted(len(rows), "closure")
    if at is None:
        listing.source.warn(
            f"has dates or hours, but all its closures were taken ({len(rows):,}); `at` picks "
            "those in force"
        )
        return rows
    orders, taken = periods.day_orders(cell for each in times for cell in each), []
    for row, period in zip(rows, times, strict=True):
        with _located(listing, row):
            taken += [row] * periods.is_in_force(period, at, orders)
    when = f"on {at}" if at.clock is None else f"at {at}"
    notes.append(f"{name}: {len(taken):,} of {count} in force {when}")
    return taken


def _period(columns: Columns, row: Row) -> Period:
    cells = {part: row.cells[column] for part, column in columns.when.items()}
    for start, end in (("start", "end"), ("daily_start", "daily_end")):
        if start in cells and columns.when[start] == columns.when.get(end):
            cells[start], cells[end] = periods.ends_of(cells[start])
    return Period(**cells)
