"""The finer graph that plans are made on, and the streets that a graph knows of."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oddpath_client.graph.checks import Ids
from oddpath_client.graph.opposites import opposite_arcs

if TYPE_CHECKING:
    from oddpath_client.graph.model import Graph


def for_planning(graph: "Graph") -> "Graph":
    if graph.labels.planning_graph is not None:
        read_with, graph = graph.labels.read_with, graph.labels.planning_graph()
        if read_with and not graph.labels.read_with:
            graph.labels = replace(graph.labels, read_with=read_with)
    return graph.cached(_with_labelled_columns) if _labelled_columns(graph) else graph


def _labelled_columns(graph: "Graph") -> dict[str, Any]:
    """The road columns that the labels have and the roads lack."""
    columns = {"streets": graph.labels.street_ids, **graph.labels.planning_columns}
    return {
        name: column
        for name, column in columns.items()
        if column is not None and len(column) > len(getattr(graph.roads, name))
    }


def _with_labelled_columns(graph: "Graph") -> "Graph":
    return graph.with_roads(replace(graph.roads, **_labelled_columns(graph)))


def streets_if_known(graph: "Graph") -> Ids | None:
    """The street of each edge, from the road columns or else from the labels."""
    return graph.roads.streets if len(graph.roads.streets) else graph.labels.street_ids


def way_back(graph: "Graph", edge: int) -> int | None:
    """The arc that runs the other way along the same stretch of street, if there is one."""
    if not graph.directed:
        return None
    tail, head = graph.tails[edge], graph.heads[edge]
    near = np.flatnonzero((graph.tails == tail) | (graph.tails == head))
    near = near[graph.tails[near] + graph.heads[near] == tail + head]
    if (streets := streets_if_known(graph)) is not None:
        near = near[streets[near] == streets[edge]]
        if len(near) == 2 and graph.tails[near[0]] == graph.heads[near[1]]:
            return int(near.sum()) - edge
    shapes = graph.labels.shapes and graph.labels.shapes.take(near)
    opposite = opposite_arcs(graph.tails[near], graph.heads[near], graph.weights[near], shapes)
    found = opposite[np.searchsorted(near, edge)]
    return None if found < 0 else int(near[found])
