"""Edge lists with any delimiter: spreadsheets, SNAP, KONECT, NetworkX and GMNS link tables."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TextIO

import numpy as np

from oddpath_client.formats.attributes import read_attributes
from oddpath_client.formats.attributes.edge_table import (
    graph_of_rows,
    named_ends,
    names_are_in_several_places,
)
from oddpath_client.formats.filetypes import edge_comments, gmns
from oddpath_client.formats.filetypes.networkx_lines import attribute_table
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables import safe_csv
from oddpath_client.formats.tables.annotations import starts_with_units, without_annotations
from oddpath_client.formats.tables.columns_out import Columns, edge_columns, vertex_columns
from oddpath_client.formats.tables.headings import Headings
from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.node_table import Nodes, companion_names, read_nodes
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import Table
from oddpath_client.formats.tables.typo_checks import check_names
from oddpath_client.graph import Graph

# Well-known text, or well-known binary in hexadecimal.
_LINE = re.compile(rb"(?i)linestring|\b0[01][0-9a-f]{40}")


def read(source: Source, options: Options) -> Network:
    def nodes() -> Nodes | None:
        beside = source.companion(options.nodes, companion_names(source.plain_name))
        return None if beside is None else read_nodes(beside)

    def is_header(headings: Headings) -> bool:
        if options.ends and all(map(headings.has, options.ends)):
            return True
        has_lines = headings.find(*known.GEOMETRY) is not None
        return bool(headings.end_pairs() or (has_lines and _LINE.search(source.utf8)))

    def check_ends(first_rows: Table) -> None:
        if len(first_rows.header) < 2 and first_rows.headings.find(*known.GEOMETRY) is None:
            _ends_by_position(first_rows, has_header=False)
        ends = named_ends(first_rows, options, drawn=False) if layout.header_line else (0, 1)
        if ends and first_rows.headings.find(*known.GEOMETRY) is None:
            first_rows.take(np.arange(int(starts_with_units(first_rows)), len(first_rows))).names(
                *ends
            )

    if (edges := attribute_table(source)) is not None:
        return _with_attributes(edges, options, nodes)
    layout = edge_comments.with_konect_columns(source, find_layout(source, is_header))
    edges = without_annotations(read_table(source, layout, None if options.where else check_ends))
    return network_of(edges, options, nodes, layout.header_line is not None)


def network_of(
    edges: Table, options: Options, nodes: Callable[[], Nodes | None], has_header: bool = True
) -> Network:
    """The network of a table of edges, or of lines. `nodes` gives the node table, if any."""
    lines = edges.headings.find(*known.GEOMETRY)
    if not options.ends and lines is not None and _is_a_drawing(edges, options):
        options.refuse(edges.source, ["nodes"], "the rows are lines that name no vertices")
        from oddpath_client.formats.filetypes.gis import wkt_table

        return wkt_table.read(edges, lines, options)
    ends = named_ends(edges, options) or _ends_by_position(edges, has_header)
    return _with_named_ends(edges, ends, options, nodes(), has_header)


def _is_a_drawing(edges: Table, options: Options) -> bool:
    """Whether to join the lines where they meet, and not by the names of their ends."""
    if options.snap or options.join_crossings:
        return True
    headings = edges.headings
    if named_ends(edges, options, drawn=True):
        return False
    ends = next(iter(headings.end_pairs()), None) or headings.ends_by_pattern()
    if ends is None:
        # Under other headings, such as von and nach, the first two columns may be the ends.
        first = [at for at in range(len(edges.header)) if not headings.is_row_id(at)]
        if len(first) != 3 or first[2] != headings.find(*known.GEOMETRY):
            return True
        tails, heads = (set(edges.texts(column)) for column in first[:2])
        return tails.isdisjoint(heads) or names_are_in_several_places(edges, (first[0], first[1]))
    if is_ambiguous := names_are_in_several_places(edges, ends):
        edges.source.warn(
            f"{headings.listed(ends)} don't each name one place, so lines were joined where they "
            "meet; `ends` joins them by those names"
        )
    return is_ambiguous


def _with_named_ends(
    edges: Table, ends: tuple[int, int], options: Options, nodes: Nodes | None, has_header: bool
) -> Network:
    source = edges.source
    options.refuse(
        source, ["snap", "join_crossings"], "the edges are joined by the names of their ends"
    )
    conventions, crs, shapes = gmns.conventions_of(edges, ends), None, None
    if is_gmns := gmns.is_link_table(edges, ends):
        conventions, crs = gmns.configured(source, options, conventions)
        shapes = gmns.link_shapes(edges)
        gmns.warn_of_undirected_flags(edges, options)
    elif edges.row_word == "line":
        conventions = conventions._replace(stated=edge_comments.stated_ways(edges, ends))
    attributes = read_attributes(edges, options, conventions, drawn=False)
    graph = graph_of_rows(attributes, ends, nodes, shapes=shapes, crs=crs)
    check_names(attributes.table, ends, graph, has_header)
    if is_gmns:
        graph.labels = replace(graph.labels, street_map=True)
        return gmns.with_movements(attributes.network(graph, taken=ends), edges, attributes)
    if edges.row_word == "line":
        graph = edge_comments.with_sides_apart(source, graph)
    return attributes.network(graph, taken=ends)


def _with_attributes(edges: Table, options: Options, nodes: Callable[[], Nodes | None]) -> Network:
    """Of NetworkX's attributes, only one with a weight's name becomes the weight unasked."""
    options.refuse(edges.source, ["ends"], "each line starts with its two vertices")
    if options.weight is None and edges.headings.weight(None) is None:
        options = replace(options, weight=known.UNIT)
        if numeric := list(filter(edges.is_numeric, edges.headings.spare_columns((0, 1)))):
            listed = edges.headings.listed(numeric)
            edges.source.warn(f"edges weigh 1; `weight` can name one of the attributes {listed}")
    return _with_named_ends(edges, (0, 1), options, nodes(), has_header=True)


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


def _ends_by_position(edges: Table, has_header: bool) -> tuple[int, int]:
    headings = edges.headings
    if len(edges.header) < 2:
        raise headings.error(
            "an edge needs two vertices, but this has one cell; is `format` right?"
        )
    if not has_header:
        return 0, 1
    ends = headings.ends_by_pattern()
    if ends is None and headings.axes():
        cause = "lists vertices, not edges: give the edge file, and this one with `nodes`"
        raise headings.error(cause)
    columns = ends or [at for at in range(len(edges.header)) if not headings.is_row_id(at)]
    if len(columns) not in (2, 3) or (not ends and headings.weight(None) in columns[:2]):
        raise headings.error(
            f"can't tell the ends of an edge among {headings.listed()}: "
            "name those two columns with `ends`, or call them source and target"
        )
    remark = f"took {headings.listed(columns[:2])} as the ends of each edge; `ends` names others"
    edges.source.warnings.append(str(headings.error(remark)))
    return columns[0], columns[1]
