"""Data frames of edges and of vertices, read as the same tables are read from CSV files."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.attributes import read_attributes
from oddpath_client.formats.attributes.edge_table import named_ends, placed, with_rows_named
from oddpath_client.formats.filetypes.gmns import conventions_of
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.libraries import values
from oddpath_client.formats.options import Options, check_choice
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.node_table import ZONE
from oddpath_client.geo.directions import BOTH
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.checks import Ids
from oddpath_client.graph.labels import pick


def read(
    edges: Any,
    ends: tuple[Hashable | None, Hashable | None],
    weight: Hashable | None,
    nodes: Any,
    directed: bool | None,
    given: Mapping[str, Any],
) -> Graph:
    values.require(edges, "columns", "edges", "a pandas DataFrame")
    check_choice("directed", directed, (None, True, False))
    options, keys, is_keyed = (
        values.table_options(weight, given),
        _keys(edges),
        edges.index.is_unique,
    )
    crs = str(edges.crs) if "crs" not in edges.columns and getattr(edges, "crs", None) else None
    # OSMnx keeps u and v in the index.
    if levels := [name for name in edges.index.names if name is not None and name not in edges]:
        edges = edges.reset_index(levels)
    table = table_of_frame(values.Argument("edges"), edges, keys)
    columns = _end_columns(table, list(edges.columns), ends, options)
    attributes = read_attributes(table, options, conventions_of(table, columns), drawn=False)
    rows, is_whole = attributes.rows, attributes.chosen is None
    cells = [edges.iloc[slice(None) if is_whole else rows, at] for at in columns]
    for field, column in zip(("source", "target"), cells, strict=True):
        if column.isna().any():
            row = keys[rows[column.isna().to_numpy().argmax()]]
            raise InvalidInputError(f"row {row!r} has no {column.name!r}", field)
    listed: Any = () if nodes is None else _node_ids(nodes)
    names, tails, heads = _numbered(listed, cells)
    if nodes is not None and len(names) > len(listed):
        raise InvalidInputError(f"nodes does not list the vertex {names[len(listed)]!r}", "nodes")
    own_keys = None if not is_keyed else keys if is_whole else pick(keys, rows)
    labels = Labels(vertex_names=names, edge_keys=own_keys, by_name=True)
    graph = Graph(tails, heads, None, len(names), labels=labels)
    if nodes is not None:
        _describe_vertices(
            graph, table_of_frame(values.Argument("nodes"), nodes, names), listed.name
        )
    shapes = values.shapes_of(table)
    graph = placed(graph, shapes and shapes.take(rows), crs, attributes)
    network = attributes.network(with_rows_named(attributes, graph), taken=columns)
    # Rows that state no direction are each an edge, even if two join the same vertices.
    if network.ways is None and not directed:
        network = network._replace(ways=BOTH)
    return values.finished(table.source, network, None if directed is None else bool(directed))


def table_of_frame(source: Source, frame: Any, keys: Sequence[Hashable]) -> values.ValueTable:
    """`keys` name the rows in errors."""

    def fetch(column: int) -> Any:
        return frame.iloc[:, column].to_numpy()

    return values.ValueTable(source, list(frame.columns), fetch, keys)


def _keys(frame: Any) -> Sequence[Hashable]:
    index = frame.index
    return range(index.start, index.stop, index.step) if hasattr(index, "step") else index.tolist()


def _end_columns(
    table: values.ValueTable, columns: list[Any], ends: tuple[Any, Any], options: Options
) -> tuple[int, int]:
    listed = table.headings.listed()
    if ends == (None, None):
        if found := named_ends(table, options) or table.headings.ends_by_pattern():
            return found
        advice = "name them with source and target"
        if table.headings.find(*known.GEOMETRY) is not None:
            advice += ", or join the lines with Graph.from_geopandas"
        raise InvalidInputError(
            f"can't tell the ends of an edge among {listed}: {advice}", "source"
        )
    for field, name in zip(("source", "target"), ends, strict=True):
        if columns.count(name) != 1:
            raise InvalidInputError(f"{field} is {name!r}, but must be one of {listed}", field)
    return columns.index(ends[0]), columns.index(ends[1])


def _numbered(listed: Any, ends: list[Any]) -> tuple[list[Hashable], Ids, Ids]:
    """The names, those `listed` first and the rest as they appear, and the tails and heads."""
    import pandas as pd

    parts = [pd.Series(part) for part in (listed, *ends) if len(part)]
    if len({str(part.dtype) for part in parts}) > 1:
        # Or else a column of floats would round another's long integers.
        parts = [part.astype(object) for part in parts]
    cells = pd.concat(parts or ends, ignore_index=True)
    by_row = np.arange(len(listed), len(cells)).reshape(2, -1).T.ravel()
    codes, names = cells.take(np.r_[: len(listed), by_row]).factorize()
    tails, heads = codes[len(listed) :].reshape(-1, 2).T.astype(np.int32)
    return names.tolist(), tails, heads


def _node_ids(nodes: Any) -> Any:
    values.require(nodes, "columns", "nodes", "a pandas DataFrame")
    # An index that has been set, or that holds names, is meant as the ids.
    indexed = nodes.index.name is not None or nodes.index.dtype.kind not in "iu"
    column = (
        None
        if indexed
        else table_of_frame(values.Argument("nodes"), nodes, ()).headings.only(*known.VERTEX_ID)
    )
    ids = nodes.index.to_series() if column is None else nodes.iloc[:, column]
    if not ids.is_unique:
        repeated = ids.tolist()[int(np.argmax(ids.duplicated()))]
        raise InvalidInputError(f"nodes lists the vertex {repeated!r} twice", "nodes")
    if ids.isna().any():
        raise InvalidInputError("nodes has a row with no id", "nodes")
    return ids


def _describe_vertices(graph: Graph, nodes: values.ValueTable, id_column: Hashable) -> None:
    """Give `graph` the positions, second names and zones in a table with a row for each vertex."""
    headings = nodes.headings
    if axes := headings.axes():
        pairs = list(zip(*(nodes.values(axis).tolist() for axis in axes[:2]), strict=True))
        graph.coordinates = values.positions(list(graph.labels.vertex_names or ()), pairs)
        in_degrees = axes[2] and not (np.abs(graph.coordinates) > (180, 90)).any()
        graph.labels = replace(graph.labels, geographic=in_degrees)
    column = headings.find(*known.VERTEX_ALIAS)
    if column is not None and nodes.header[column] != id_column and not nodes.is_empty(column):
        graph.labels = replace(graph.labels, vertex_aliases=nodes.texts(column))
    if (column := headings.only(known.simplified(ZONE))) is not None:
        graph.zones = np.flatnonzero(nodes.flags(column)).astype(np.int32)
