"""NetworkX's graphs, and so OSMnx's: reading one, and making one."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from oddpath_client.formats.attributes import Conventions, read_attributes
from oddpath_client.formats.attributes.edge_table import placed, with_rows_named
from oddpath_client.formats.attributes.lengths import Lengths
from oddpath_client.formats.libraries import values
from oddpath_client.formats.tables.headings import UNIT, Headings
from oddpath_client.geo.directions import BOTH, FORWARD
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import pick


def read(graph: Any, weight: str | None, given: Mapping[str, Any]) -> Graph:
    values.require(graph, "is_multigraph", "graph", "a NetworkX graph")
    source = values.Argument("graph")
    listed = list(
        graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges.data()
    )
    options = values.table_options(weight if listed else None, given)
    keys, data = [edge[:-1] for edge in listed], [edge[-1] for edge in listed]
    columns = _attribute_names(data)

    def fetch(column: int) -> list[Any]:
        # As in NetworkX itself, an edge with no "weight" weighs 1.
        name, default = columns[column], 1 if columns[column] == "weight" else None
        return [each.get(name, default) for each in data]

    way = FORWARD if graph.is_directed() else BOTH
    conventions = Conventions(way, np.full(len(keys), way, np.int8), UNIT)
    table = values.ValueTable(source, columns, fetch, keys)
    attributes = read_attributes(table, options, conventions, drawn=False)
    names, rows = list(graph), attributes.rows
    ends = [
        _ends_in_travel_order(keys[row], data[row], way == BOTH and bool(options.direction))
        for row in rows
    ]
    id_of = {name: vertex for vertex, name in enumerate(names)}
    tails, heads = (np.array([id_of[pair[end]] for pair in ends], np.int32) for end in (0, 1))
    labels = Labels(vertex_names=names, edge_keys=pick(keys, rows), by_name=True)
    coordinates = _node_positions(names, [graph.nodes[name] for name in names])
    own = Graph(tails, heads, None, len(names), coordinates, labels=labels)
    crs = None if graph.graph.get("crs") is None else str(graph.graph["crs"])
    shapes = None if coordinates is None else values.shapes_of(table)
    own = with_rows_named(attributes, placed(own, shapes and shapes.take(rows), crs, attributes))
    network = attributes.network(own)
    return values.finished(source, network if keys else network._replace(ways=way), None)


def _ends_in_travel_order(key: Any, data: Mapping[Any, Any], by_signs: bool) -> Any:
    """OSMnx's `to_undirected` keeps the order of the ends in `from` and `to`."""
    return key[1::-1] if by_signs and (data.get("to"), data.get("from")) == key[:2] else key


def _attribute_names(data: Sequence[Mapping[Any, Any]]) -> list[Any]:
    return list(dict.fromkeys(name for each in data for name in each))


def _node_positions(names: Sequence[Hashable], data: Sequence[Mapping[Any, Any]]) -> Reals | None:
    attributes = _attribute_names(data)
    if axes := Headings([str(name) for name in attributes]).axes():
        pairs: list[Any] = [[each.get(attributes[axis]) for axis in axes[:2]] for each in data]
    elif "pos" in attributes:
        pairs = [each.get("pos", (None, None)) for each in data]
        # Graphviz writes text, and a geometric graph may have any number of dimensions.
        if any(np.shape(pair) != (2,) for pair in pairs):
            return None
    else:
        return None
    return values.positions(names, pairs)


def write(graph: Graph) -> Any:
    """A `MultiDiGraph` in OSMnx's terms, with an arc each way for an undirected edge."""
    import networkx as nx

    labels = graph.labels
    named = graph.vertex_name if labels.by_name else int
    network = nx.MultiDiGraph(crs=labels.crs or ("EPSG:4326" if labels.geographic else None))
    network.add_nodes_from(map(named, range(graph.num_vertices)))
    for vertex, (x, y) in enumerate(
        [] if graph.coordinates is None else graph.coordinates.tolist()
    ):
        network.nodes[named(vertex)].update(x=x, y=y)
    columns = _edge_attributes(graph)
    for edge, ends in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
        data = {
            name: cells[edge] for name, cells in columns.items() if cells[edge] not in ("", None)
        }
        tail, head = map(named, ends)
        network.add_edge(tail, head, **data)
        if not graph.directed and tail != head:
            turned = {"geometry": data["geometry"].reverse()} if "geometry" in data else {}
            network.add_edge(head, tail, **data | turned)
    return network


def _edge_attributes(graph: Graph) -> dict[str, Sequence[Any]]:
    import shapely

    labels, edges = graph.labels, range(graph.num_edges)
    weights = graph.weights.tolist()
    columns = {
        "edge": [*map(graph.edge_key, edges)] if labels.by_name else edges,
        "weight": weights,
        "length": weights,
        "name": labels.edge_names,
        "highway": labels.edge_classes,
    }
    lengths = Lengths(values.ValueTable(values.Argument("graph"), [], lambda _: (), edges), graph)
    if "length" not in (labels.weight_name or "").lower() and lengths.can_measure:
        columns["length"] = lengths.measured().tolist()
    if labels.shapes is not None:
        lines = map(labels.shapes.line, edges)
        columns["geometry"] = [shapely.LineString(line) if len(line) else None for line in lines]
    return {name: cells for name, cells in columns.items() if cells is not None}
