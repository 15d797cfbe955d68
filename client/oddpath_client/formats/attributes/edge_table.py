"""From a table of edges that name their ends, and perhaps one of vertices, to a network."""

import re
from dataclasses import replace

import numpy as np

from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.attributes.rows import Attributes, read_attributes
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.streets import subgraph
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.node_table import Nodes, number_vertices
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo import geometry
from oddpath_client.geo.crs import checked_crs
from oddpath_client.graph import Graph, Labels, Shapes
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import Names, pick

Ends = tuple[int, int]

# Enough lines to meet each name a few times, and few enough to parse in no time.
_SAMPLED_LINES = 2000

# In a city's layer of lines, a bare "from" and "to" are the streets that cross.
_NAMES_A_NODE = re.compile(r"source|target|[uv]|.*(node|vertex).*")


def network_from_table(
    table: Table,
    ends: Ends,
    options: Options,
    nodes: Nodes | None = None,
    *,
    shapes: Shapes | None = None,
    crs: str | None = None,
    conventions: Conventions | None = None,
    measured: Reals | None = None,
) -> Network:
    """The network with an edge for each row that is a street.

    Args:
        table: the edges.
        ends: the columns of their tails and heads.
        options: what the caller asked for.
        nodes: the table of vertices.
        shapes: each row's line. By default they come from a column of well-known text.
        crs: the file's coordinate reference system, which `options.crs` overrules.
        conventions: what the format itself says.
        measured: each row's length, if that is not the length of its line.
    """
    attributes = read_attributes(table, options, conventions, drawn=False)
    graph = graph_of_rows(attributes, ends, nodes, shapes=shapes, crs=crs)
    measured = None if measured is None else measured[attributes.rows]
    return attributes.network(graph, taken=ends, measured=measured)


def named_ends(table: Table, options: Options, drawn: bool = False) -> Ends | None:
    """The columns that name each row's tail and head, if there are any.

    If the rows are `drawn` lines, only columns that clearly name a node in every row will do.
    """
    headings = table.headings
    if options.ends:
        tail, head = (headings.named(name, "column for `ends`") for name in options.ends)
        return tail, head
    if ends := osmnx_ends(table):
        return ends
    if not drawn:
        return headings.ends()
    for pair in headings.end_pairs():
        if all(_NAMES_A_NODE.fullmatch(headings.simple[column]) for column in pair):
            if not any("" in table.distinct(column)[0] for column in pair):
                return pair
    return None


def osmnx_ends(table: Table, given: Ends | None = None) -> Ends | None:
    """`from` and `to`, where they are `u` and `v` (or the `given` ends) in the order of travel."""
    tail, head, u, v = map(table.headings.find, ("from", "to", "u", "v"))
    u, v = given or (u, v)
    if tail is None or head is None or u is None or v is None:
        return None
    codes = table.coded(tail, head, u, v).codes
    return (tail, head) if (np.sort(codes[:, :2]) == np.sort(codes[:, 2:])).all() else None


def names_are_in_several_places(table: Table, ends: Ends) -> bool:
    """Whether the lines show that these columns name no vertices.

    In a city's list of streets, "from" and "to" are often the streets that cross, or house numbers.
    """
    sample = table.take(np.arange(min(len(table), _SAMPLED_LINES)))
    column = table.headings.find(*known.GEOMETRY) or 0
    places: dict[str, list[Reals]] = {}
    for cell, *names in zip(*map(sample.texts, (column, *ends)), strict=True):
        if (line := geometry.line_from_wkt(cell)) is not None and len(line):
            for name in names:
                places.setdefault(name, []).append(line[[0, -1]])
    shared = [np.array(lines) for lines in places.values() if len(lines) > 1]
    # A line may be drawn either way, and may stop a little short of its vertex.
    apart = 0
    for lines in shared:
        gaps = np.linalg.norm(lines[:, :, None] - lines[0], axis=-1).min(axis=1)
        spans = np.linalg.norm(lines[:, 0] - lines[:, 1], axis=-1)
        apart += gaps.max(axis=0).min() > spans.max() / 2
    return 2 * apart > len(shared) or "" in places


def graph_of_rows(
    attributes: Attributes,
    ends: Ends,
    nodes: Nodes | None = None,
    *,
    shapes: Shapes | None = None,
    crs: str | None = None,
) -> Graph:
    """The vertices, and an edge for each of the rows, for `attributes.network` to complete."""
    edges, chosen = attributes.table, attributes.chosen
    if shapes is None:
        shapes = shapes_of(edges)
    elif chosen is not None:
        shapes = shapes.take(chosen)
    vertices = number_vertices(edges, ends, nodes, shapes)
    tails, heads = np.ascontiguousarray(vertices.ends.T)
    keys = _keys(edges, ends)
    labels = Labels(
        vertex_names=None if _are_positions(vertices.names) else vertices.names,
        vertex_aliases=vertices.aliases,
        edge_keys=None if chosen is None and _are_positions(keys) else keys,
        geographic=vertices.in_degrees,
    )
    graph = Graph(
        tails,
        heads,
        None,
        len(vertices.names),
        vertices.coordinates,
        zones=vertices.zones,
        labels=labels,
    )
    return with_rows_named(attributes, placed(graph, shapes, crs, attributes))


def placed(graph: Graph, shapes: Shapes | None, crs: str | None, attributes: Attributes) -> Graph:
    """`graph` with its shapes, which place the vertices that have no position, and its CRS."""
    points, options = graph.coordinates, attributes.options
    if shapes:
        if points is None:
            points = np.full((graph.num_vertices, 2), np.nan)
        shapes, points = geometry.fitted_to_ends(shapes, graph.tails, graph.heads, points)
    if points is not None and np.isnan(points).all():
        points = None
    if points is None:
        options.refuse(attributes.table.source, ["crs"], "the vertices have no positions")
    crs = checked_crs(options.crs) if options.crs else crs
    said_degrees = graph.labels.geographic and not options.crs
    graph.coordinates = points
    graph.labels = replace(
        graph.labels,
        shapes=shapes,
        geographic=points is not None and (said_degrees or geometry.is_geographic(points, crs)),
        crs=crs,
        street_map=shapes is not None or attributes.table.headings.has("osmid"),
    )
    return graph


def with_rows_named(attributes: Attributes, graph: Graph) -> Graph:
    """Where rows are left out, what went by its position in the file keeps that as its name."""
    if not attributes.drops_rows:
        return graph
    names, keys = graph.labels.vertex_names, graph.labels.edge_keys
    graph.labels = replace(
        graph.labels,
        vertex_names=np.arange(graph.num_vertices) if names is None else names,
        edge_keys=attributes.rows if keys is None else keys,
    )
    if attributes.chosen is None:
        return graph
    return subgraph(graph, np.arange(graph.num_edges), isolated=False)[0]


def _are_positions(names: Names | None) -> bool:
    if not isinstance(names, np.ndarray):
        return False
    ascending = (names[1:] > names[:-1]).all()
    return not len(names) or bool(ascending and names[0] == 0 and names[-1] == len(names) - 1)


def _keys(edges: Table, ends: Ends) -> Names | None:
    """The file's own ids for its edges, if they tell all edges apart."""
    column = edges.headings.find(*known.EDGE_KEY)
    if column is None or column in ends:
        return None
    names, codes = edges.coded(column)
    codes = codes.ravel()
    if len(names) < len(edges):
        return None
    if isinstance(names, list):
        return None if "" in names else pick(names, codes)
    return names[codes]


def shapes_of(edges: Table) -> Shapes | None:
    """The lines in a column of well-known text."""
    column = edges.headings.find(*known.GEOMETRY)
    if column is None:
        return None
    lines = [geometry.line_from_wkt(cell) for cell in edges.texts(column)]
    if unread := [row for row, line in enumerate(lines) if line is None]:
        remark = f"the geometry is no LINESTRING, so the edge is straight ({len(unread):,} such)"
        edges.warn(unread[0], remark)
    shapes = Shapes.from_lines([np.empty((0, 2)) if line is None else line for line in lines])
    return shapes if len(shapes.points) else None
