"""Edge lists with any delimiter: spreadsheets, SNAP, KONECT, NetworkX and GMNS link tables."""

from typing import TextIO

from oddpath_client.formats.filetypes.edge_comments import (
    stated_ways,
    unwrap_networkx_attributes,
    with_sides_apart,
)
from oddpath_client.formats.filetypes.gmns import is_link_table, link_shapes
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import FORWARD, Network, Options
from oddpath_client.formats.roads.direction import direction_column, ways_of_rows
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables import safe_csv
from oddpath_client.formats.tables.columns_out import Columns, edge_columns, vertex_columns
from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.node_table import companion_names, read_nodes
from oddpath_client.formats.tables.rows import Layout, read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.formats.tables.tabular import graph_from_tables
from oddpath_client.formats.tables.typo_checks import check_names
from oddpath_client.graph import Graph


def read(source: Source, options: Options) -> Network:
    unwrap_networkx_attributes(source)
    layout = find_layout(source, lambda headings: bool(headings.end_pairs()))
    edges = read_table(source, layout)
    ends = edges.headings.ends() or _ends_by_position(edges, layout)
    node_source = source.companion(options.nodes, companion_names(source.plain_name))
    gmns = is_link_table(edges, ends)
    graph = graph_from_tables(
        edges,
        ends,
        options.weight or _default_weight(edges, ends),
        None if node_source is None else read_nodes(node_source),
        shapes=link_shapes(edges) if gmns else None,
        street_map=gmns,
    )
    check_names(edges, ends, graph, layout.header_line is not None)
    graph = with_sides_apart(source, graph)
    stated = FORWARD if gmns else stated_ways(source, graph)
    return Network(graph, ways_of_rows(edges, graph, stated))


def write(graph: Graph, file: TextIO) -> None:
    columns = edge_columns(graph, vertex_columns(graph)["id"], wkt=True)
    if graph.directed:
        columns["directed"] = ["true"] * graph.num_edges
    _write_columns(file, columns)


def write_nodes(graph: Graph, file: TextIO) -> None:
    axes = ("lon", "lat") if graph.labels.geographic else ("x", "y")
    _write_columns(file, vertex_columns(graph, axes))


def _write_columns(file: TextIO, columns: Columns) -> None:
    safe_csv.write_rows(file, [columns])
    safe_csv.write_rows(file, zip(*columns.values(), strict=True))


def _ends_by_position(edges: Table, layout: Layout) -> tuple[int, int]:
    headings, line = edges.headings, layout.header_line or layout.first_line
    if len(edges.header) < 2:
        cause = "an edge needs two vertices, but this has one cell; is --format right?"
        raise edges.source.error(cause, line)
    if layout.header_line is None:
        return 0, 1
    ends = headings.ends_by_pattern()
    if ends is None and headings.axes():
        cause = "lists vertices, not edges: give the edge file, and this one with --nodes"
        raise headings.error(cause)
    columns = ends or [at for at in range(len(edges.header)) if not headings.is_row_id(at)]
    if len(columns) not in (2, 3) or (not ends and headings.weight(None) in columns[:2]):
        raise headings.error(
            f"can't tell the ends of an edge among {headings.listed()}: "
            "call those two columns source and target"
        )
    edges.source.warn(f"took {headings.listed(columns[:2])} as the ends of each edge", line)
    return columns[0], columns[1]


def _default_weight(edges: Table, ends: tuple[int, int]) -> int | str:
    column = edges.headings.likely_weight({*ends, direction_column(edges)}, edges.is_numeric)
    return known.UNIT if column is None else column
