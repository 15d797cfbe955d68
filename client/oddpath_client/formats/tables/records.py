"""Gathering the attributes of nodes, edges or features into a table."""

from collections.abc import Mapping

from oddpath_client.formats.io import limits
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.table import Table

Record = tuple[int, dict[str, str]]
"""Where it is in the file, and its attributes."""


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
        return [attributes.get(self._name, self._default) for _, attributes in self._records[rows]]
