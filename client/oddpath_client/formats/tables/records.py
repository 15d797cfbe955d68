"""Gathering the attributes of nodes, edges or features into a table."""

from collections.abc import Mapping

from oddpath_client import limits
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.cells import normalised
from oddpath_client.formats.tables.table import Table

Record = tuple[int, dict[str, str]]
"""Where it is in the file, and its attributes."""


class RecordChecks:
    """Refuses a node or an edge as soon as it is read, so that a file of them is not gathered."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._lines: dict[str, int] = {}

    def node(self, record: Record) -> None:
        self._require(record, "id")
        line, name = record[0], record[1]["id"]
        if name in self._lines:
            cause = f"the vertex {quoted(name)} is already listed on line {self._lines[name]}"
            raise self._source.error(cause, line)
        self._lines[name] = line

    def edge(self, record: Record, tail: str = "source", head: str = "target") -> None:
        self._require(record, tail)
        self._require(record, head)

    def _require(self, record: Record, name: str) -> None:
        if not record[1].get(name):
            raise self._source.error(f"{name!r} is missing, but must name a vertex", record[0])


def table_of(
    source: Source,
    records: list[Record],
    first: tuple[str, ...] = (),
    defaults: Mapping[str, str] | None = None,
    row_word: str = "line",
) -> Table:
    """A column for each attribute, starting with `first`."""
    defaults = defaults or {}
    used = (name for _, attributes in records for name in attributes)
    header = list(dict.fromkeys([*first, *used, *defaults]))
    if len(header) > limits.MAX_COLUMNS:
        raise source.error(f"has more than the limit of {limits.MAX_COLUMNS:,} attribute names")
    columns = [_Column(records, name, defaults.get(name, "")) for name in header]
    return Table(source, header, columns, [place for place, _ in records], row_word=row_word)


class _Column:
    """Made on demand, as most attributes are never looked at."""

    def __init__(self, records: list[Record], name: str, default: str) -> None:
        self._records, self._name, self._default = records, name, default

    def __getitem__(self, rows: slice) -> list[str]:
        name, default = self._name, self._default
        return normalised([attributes.get(name, default) for _, attributes in self._records[rows]])
