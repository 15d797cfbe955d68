"""A graph as columns of plain values, under the names that the readers know. For the writers."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.tables.cells import tidied
from oddpath_client.formats.tables.node_table import ZONE
from oddpath_client.formats.tables.numerals import whole_name
from oddpath_client.geo.geometry import line_to_wkt
from oddpath_client.graph import Graph
from oddpath_client.graph.labels import Names

Columns = dict[str, list[Any]]
"""None stands for an absent value."""


def vertex_columns(graph: Graph, axes: tuple[str, str] = ("x", "y")) -> Columns:
    columns: Columns = {"id": _vertex_names(graph)}
    if graph.coordinates is not None:
        known = np.where(np.isnan(graph.coordinates), np.array(None), graph.coordinates)
        columns.update(zip(axes, known.T.tolist(), strict=True))
    if graph.labels.vertex_aliases is not None:
        columns["name"] = [alias or None for alias in graph.labels.vertex_aliases]
    if len(graph.zones):
        columns[ZONE] = np.isin(np.arange(graph.num_vertices), graph.zones).tolist()
    return columns


def edge_columns(graph: Graph, names: list[Any], *, wkt: bool) -> Columns:
    """`names` are those of the vertices."""
    labels = graph.labels
    columns: Columns = {
        "source": [names[tail] for tail in graph.tails.tolist()],
        "target": [names[head] for head in graph.heads.tolist()],
        "weight": [int(w) if w.is_integer() and w < 2**53 else w for w in graph.weights.tolist()],
    }
    if labels.edge_keys is not None:
        columns["id"] = _plain(labels.edge_keys)
    if labels.edge_names is not None:
        columns["name"] = [name or None for name in labels.edge_names]
    if wkt and labels.shapes is not None:
        lines = map(labels.shapes.line, range(graph.num_edges))
        columns["geometry"] = [line_to_wkt(line) or None for line in lines]
    return columns


def present(columns: Columns, row: int) -> dict[str, Any]:
    return {name: cells[row] for name, cells in columns.items() if cells[row] is not None}


def _plain(names: Names) -> list[int | str]:
    values: list[Hashable] = names.tolist() if isinstance(names, np.ndarray) else list(names)
    return [value if type(value) is int else str(value) for value in values]


def _vertex_names(graph: Graph) -> list[Any]:
    if graph.labels.vertex_names is None:
        return list(range(graph.num_vertices))
    names = _plain(graph.labels.vertex_names)
    seen: set[str | int] = {""}
    for vertex, name in enumerate(names):
        if (read_back := name if isinstance(name, int) else _read_back(name)) in seen:
            raise InvalidInputError(
                f"the name {graph.vertex_name(vertex)!r} is empty, or as text is another vertex's"
            )
        seen.add(read_back)
    return names


def _read_back(name: str) -> str | int:
    text = name.strip() if name.isascii() else tidied([name])[0]
    return text if (number := whole_name(text)) is None else number
