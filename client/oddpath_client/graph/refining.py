"""Finer copies of a graph: the one that plans are made on, and one with edges split at points."""

from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oddpath_client.graph.model import Graph


def for_planning(graph: "Graph") -> "Graph":
    labels = graph.labels
    if labels.planning_graph is not None:
        return labels.planning_graph()
    if labels.street_ids is None or len(graph.roads.streets):
        return graph
    return graph.with_roads(replace(graph.roads, streets=labels.street_ids))
