"""Parquet files: an edge list, perhaps with a node table beside it, or GeoParquet."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from oddpath_client import limits
from oddpath_client.formats.filetypes import edge_list
from oddpath_client.formats.filetypes.gis import geoparquet
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.io.unpacking import check_expansion
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.arrow_table import ArrowTable
from oddpath_client.formats.tables.node_table import Nodes, companion_names, nodes_in, read_nodes
from oddpath_client.formats.tables.table import Table

MAGIC = b"PAR1"


def read(source: Source, options: Options) -> Network:
    if source.encoding:
        source.warn("`encoding` can't be applied: Parquet's text is always UTF-8")
    file = _opened(source)
    if b"geo" in (file.metadata.metadata or {}):
        options.refuse(source, ["nodes"], "GeoParquet has its positions in its lines")
        names, metadata = file.schema_arrow.names, file.metadata.metadata
        arrow = pa.table([_column(source, file, name) for name in names], names, metadata=metadata)
        return geoparquet.read_table(source, arrow, options)
    return edge_list.network_of(_table(source, file), options, lambda: _nodes(source, options))


def _nodes(source: Source, options: Options) -> Nodes | None:
    beside = source.companion(options.nodes, companion_names(source.plain_name))
    if beside is None:
        return None
    is_parquet = beside.head.startswith(MAGIC)
    return nodes_in(_table(beside, _opened(beside))) if is_parquet else read_nodes(beside)


@contextmanager
def _reporting_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = f"its Parquet data is damaged or cut short ({str(error)[:200]!a})"
        raise source.error(cause) from None


def _opened(source: Source) -> Any:
    """The file, if what its footer declares is within the limits."""
    with _reporting_damage(source):
        data = pa.BufferReader(source.data)
        footer = pyarrow.parquet.read_metadata(data)
        if footer.num_columns > limits.MAX_COLUMNS:
            raise source.error(f"has more than the limit of {limits.MAX_COLUMNS:,} columns")
        groups = [footer.row_group(at) for at in range(footer.num_row_groups)]
        # A column that repeats one value takes next to no bytes, whatever its number of rows.
        unpacked = sum(max(group.total_byte_size, 8 * group.num_rows) for group in groups)
        check_expansion(source.name, len(source.data), unpacked)
        columns = (footer.schema.column(at) for at in range(footer.num_columns))
        texts = [
            each.path
            for each in columns
            if each.physical_type == "BYTE_ARRAY" and each.name == each.path
        ]
        return pyarrow.parquet.ParquetFile(data, metadata=footer, read_dictionary=texts)


def _table(source: Source, file: Any) -> Table:
    """Each column is unpacked only if it is read."""
    names, rows = file.schema_arrow.names, range(1, file.metadata.num_rows + 1)
    return ArrowTable(
        source, names, lambda at: _column(source, file, names[at]), rows, row_word="row"
    )


def _column(source: Source, file: Any, name: str) -> Any:
    with _reporting_damage(source):
        array = file.read([name]).column(0)
        array.validate(full=True)
        # Text comes as a dictionary, so that its size is known before it is spelled out.
        if pa.types.is_dictionary(array.type):
            sizes = (pc.binary_length(each.dictionary).take(each.indices) for each in array.chunks)
            unpacked = sum(pc.sum(each).as_py() or 0 for each in sizes)
            check_expansion(source.name, len(source.data), unpacked)
            array = pc.cast(array, array.type.value_type)
    if len(array) != file.metadata.num_rows:
        raise source.error(f"its Parquet data is damaged: {name!r} lacks rows")
    return array
