"""GeoPandas frames: a layer of lines, or OSMnx's edges and nodes."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import shapely

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.attributes.edge_table import named_ends
from oddpath_client.formats.filetypes.gis.drawn_lines import network_as_drawn
from oddpath_client.formats.filetypes.gis.features import Features, georeference, known_crs
from oddpath_client.formats.filetypes.gis.geometries import geometries_of
from oddpath_client.formats.filetypes.gis.networks import agrees_with_drawing
from oddpath_client.formats.libraries import pandas_frames, values
from oddpath_client.formats.options import Options, check_choice, checked_options
from oddpath_client.geo.components import describe_if_broken
from oddpath_client.graph import Graph


def read(
    edges: Any,
    nodes: Any,
    weight: Hashable | None,
    directed: bool | None,
    joining: Mapping[str, Any],
    given: Mapping[str, Any],
) -> Graph:
    """`joining` has the options `snap` and `join_crossings`, and `given` those for any table."""
    check_choice("directed", directed, (None, True, False))
    edges, nodes = _edges_and_nodes(edges, nodes)
    source, asked = values.Argument("edges"), checked_options(**joining)
    options = values.table_options(weight, given)
    options = replace(options, snap=asked.snap, join_crossings=asked.join_crossings)
    if nodes is not None:
        options.refuse(source, joining, "the edges are joined at their nodes")
    if nodes is not None or not (options.snap or options.join_crossings):
        graph = _by_named_ends(source, edges, nodes, options, directed, given)
        if graph is not None:
            return graph
    keys = edges.index.tolist()
    table = pandas_frames.table_of_frame(source, edges.drop(columns="geometry"), keys)
    cells = shapely.to_wkb(edges.geometry.to_numpy())
    geometries = geometries_of(
        cells, lambda row, cause: source.error(f"row {keys[row]!r}: {cause}")
    )
    crs = known_crs(edges.crs and str(edges.crs))
    features = Features(table, geometries, crs, keys if edges.index.is_unique else None)
    network = network_as_drawn(features, georeference(features, options), options)
    if state := describe_if_broken(network.graph):
        source.warn(f"{state}; if it should be one network, try `snap` or `join_crossings`")
    return values.finished(source, network, directed)


def _edges_and_nodes(edges: Any, nodes: Any) -> tuple[Any, Any]:
    """In one coordinate system, with their geometry called `geometry`. They may come swapped."""
    if isinstance(edges, tuple) and len(edges) == 2 and nodes is None:
        edges, nodes = edges
    edges = _frame(edges, "edges")
    if nodes is None:
        return edges, None
    nodes = _frame(nodes, "nodes")
    if len(edges) and (edges.geom_type == "Point").all():
        edges, nodes = nodes, edges
    if not nodes.geom_type.dropna().eq("Point").all():
        raise InvalidInputError("nodes must have points as its geometry", "nodes")
    if edges.crs and nodes.crs:
        nodes = nodes.to_crs(edges.crs)
    # OSMnx's own x and y are left behind when a frame is projected.
    return edges, nodes.assign(x=nodes.geometry.x, y=nodes.geometry.y)


def _frame(frame: Any, field: str) -> Any:
    values.require(frame, "to_crs", field, "a GeoDataFrame")
    if not hasattr(frame, "columns"):
        return frame.to_frame("geometry")
    if frame.active_geometry_name is None:
        raise InvalidInputError(f"{field} has no geometry: choose it with set_geometry", field)
    if frame.active_geometry_name == "geometry":
        return frame
    return frame.drop(columns="geometry", errors="ignore").rename_geometry("geometry")


def _by_named_ends(
    source: values.Argument,
    edges: Any,
    nodes: Any,
    options: Options,
    directed: bool | None,
    given: Mapping[str, Any],
) -> Graph | None:
    """The graph, if there are nodes, or if the lines name their ends and agree with them."""
    levels = [name for name in edges.index.names if name is not None and name not in edges]
    flat = edges.reset_index(levels) if levels else edges
    ends = named_ends(pandas_frames.table_of_frame(source, flat, range(len(flat))), options, True)
    if ends is None and nodes is None:
        return None
    tail, head = (None, None) if ends is None else flat.columns[list(ends)]
    graph = pandas_frames.read(edges, (tail, head), options.weight, nodes, directed, given)
    if nodes is not None or agrees_with_drawing(graph):
        return graph
    source.warn(f"{tail!r} and {head!r} disagree with the drawing, and were ignored")
    return None
