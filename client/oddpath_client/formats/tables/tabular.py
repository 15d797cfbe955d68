"""From a table of edges, and perhaps one of vertices, to a network. Most readers end here."""

import re
from collections.abc import Sequence

import numpy as np

from oddpath_client.formats.geo import geometry
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.node_table import Nodes, Vertices, number_vertices
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph import Graph, Labels, Shapes
from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Names, pick

_LISTED_NAME = re.compile(r"""'([^']*)'|"([^"]*)\"""")


def graph_from_tables(
    edges: Table,
    ends: tuple[int, int],
    weight: int | str | None,
    nodes: Nodes | None = None,
    *,
    shapes: Shapes | None = None,
    crs: str | None = None,
    street_map: bool = False,
) -> Graph:
    """`weight` is a column, or what the caller asked for."""
    vertices = number_vertices(edges, ends, nodes)
    tails, heads = np.ascontiguousarray(vertices.ends.T)
    coordinates = vertices.coordinates
    if shapes := shapes or shapes_of(edges):
        if coordinates is None:
            coordinates = np.full((len(vertices.names), 2), np.nan)
        shapes, coordinates = geometry.fitted_to_ends(shapes, tails, heads, coordinates)
    if coordinates is not None and np.isnan(coordinates).all():
        coordinates = None
    geographic = coordinates is not None and (
        vertices.in_degrees or geometry.is_geographic(coordinates, crs)
    )
    weights: Reals | None
    if weight == "length" and coordinates is not None and edges.headings.find("length") is None:
        weights = _measured(edges, tails, heads, coordinates, shapes, geographic)
        weight_name = geometry.length_name(geographic)
    else:
        column = weight if isinstance(weight, int) else edges.headings.weight(weight)
        weights = None if column is None else edges.weights(column)
        weight_name = known.UNIT if column is None else edges.header[column]
    labels = Labels(
        vertex_names=_names_unless_ids(vertices),
        vertex_aliases=vertices.aliases,
        edge_keys=_keys(edges, ends),
        edge_names=street_names(edges),
        shapes=shapes,
        geographic=geographic,
        crs=crs,
        street_map=street_map or shapes is not None,
        weight_name=weight_name,
    )
    size = len(vertices.names)
    return Graph(tails, heads, weights, size, coordinates, zones=vertices.zones, labels=labels)


def street_names(edges: Table) -> list[str] | None:
    column = edges.headings.find(*known.EDGE_NAME)
    if column is None or not any(cells := edges.texts(column)):
        return None
    # OSMnx writes the names of a merged street as a Python list.
    return [
        "; ".join(map("".join, _LISTED_NAME.findall(cell))) if cell[:2] in ("['", '["') else cell
        for cell in cells
    ]


def _names_unless_ids(vertices: Vertices) -> Names | None:
    return None if _are_positions(vertices.names) else vertices.names


def _are_positions(names: Sequence[str] | np.ndarray) -> bool:
    if not isinstance(names, np.ndarray):
        return False
    ascending = (names[1:] > names[:-1]).all()
    return not len(names) or bool(ascending and names[0] == 0 and names[-1] == len(names) - 1)


def _keys(edges: Table, ends: tuple[int, int]) -> Names | None:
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
    return None if _are_positions(names[codes]) else names[codes]


def shapes_of(edges: Table) -> Shapes | None:
    column = edges.headings.find(*known.GEOMETRY)
    if column is None:
        return None
    lines = [geometry.line_from_wkt(cell) for cell in edges.texts(column)]
    if unread := [row for row, line in enumerate(lines) if line is None]:
        remark = f"the geometry is no LINESTRING, so the edge is straight ({len(unread):,} such)"
        edges.warn(unread[0], remark)
    shapes = Shapes.from_lines([np.empty((0, 2)) if line is None else line for line in lines])
    return shapes if len(shapes.points) else None


def _measured(
    edges: Table, tails: Ids, heads: Ids, points: Reals, shapes: Shapes | None, geographic: bool
) -> Reals:
    lengths = geometry.distances(points[tails], points[heads], geographic)
    if shapes is not None:
        lengths = np.where(shapes.sizes > 0, geometry.line_lengths(shapes, geographic), lengths)
    if np.isnan(lengths).any():
        row = int(np.isnan(lengths).argmax())
        raise edges.error(row, "the edge's length can't be measured: an end has no position")
    return lengths
