"""A directed graph as an undirected one, with each arc and its opposite as one edge."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph.checks import Ids
from oddpath_client.graph.labels import pick, renumbered
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.graph.roads import Roads
from oddpath_wire.roads import ATTRIBUTES

if TYPE_CHECKING:
    from oddpath_client.graph.model import Graph


def undirected(graph: "Graph") -> "Graph":
    from oddpath_client.graph.model import Graph

    opposite = _opposites(graph)
    kept = np.flatnonzero(np.arange(graph.num_edges) <= opposite)
    merged, roads = opposite[kept], graph.roads
    own, other = graph.weights[kept], graph.weights[merged]
    warnings = graph.labels.warnings
    if unequal := np.count_nonzero(~np.isclose(own, other, rtol=1e-6, atol=0)):
        warnings += (
            f"{unequal:,} of the merged pairs of opposite arcs had unequal weights; "
            "each got the smaller of the two",
        )
    if bans := len(roads.turn_ban_sizes):
        count = "1 turn ban is" if bans == 1 else f"{bans:,} turn bans are"
        warnings += (f"{count} ignored, as the streets are taken without their directions",)
    labels = replace(
        graph.labels.for_edges(kept),
        opposite_keys=pick(graph.labels.edge_keys, merged),
        warnings=warnings,
        planning_graph=graph.labels.planning_graph and _UndirectedPlanning(graph),
        planning_columns=_merged(graph.labels.planning_columns, kept, merged),
    )
    columns = _merged(roads.filled, kept, merged)
    if "access" in columns and not columns["access"].any():
        del columns["access"]
    result = Graph(
        graph.tails[kept],
        graph.heads[kept],
        np.minimum(own, other),
        graph.num_vertices,
        graph.coordinates,
        zones=graph.zones,
        labels=labels,
        roads=Roads(renumbered(roads.streets[kept]) if len(roads.streets) else (), **columns),
    )
    if graph.rotation is not None:
        new_id = np.full(graph.num_edges, -1, np.int32)
        new_id[kept] = np.arange(len(kept))
        darts = 2 * new_id[graph.rotation // 2] + graph.rotation % 2
        result.rotation = darts[darts >= 0]
    return result


def _merged(
    columns: Mapping[str, NDArray[Any]], kept: NDArray[Any], merged: NDArray[Any]
) -> dict[str, NDArray[Any]]:
    """The attributes of each `kept` arc together with its `merged` one, which may be itself."""
    return {
        name: np.where(kept == merged, column[kept], ATTRIBUTES[name](column[kept], column[merged]))
        for name, column in columns.items()
        if name in ATTRIBUTES
    }


def _opposites(graph: "Graph") -> Ids:
    """For each arc its opposite, or else itself."""
    opposite = opposite_arcs(graph.tails, graph.heads, graph.weights, graph.labels.shapes)
    return np.where(opposite < 0, np.arange(graph.num_edges), opposite)


class _UndirectedPlanning:
    """Gives `for_planning()` of a directed graph, undirected. Unlike a closure, it pickles."""

    def __init__(self, directed: "Graph") -> None:
        self._directed = directed

    def __call__(self) -> "Graph":
        return self._directed.cached(_undirected_planning)


def _undirected_planning(directed: "Graph") -> "Graph":
    finer = undirected(directed.for_planning())
    if (parents := finer.labels.parent_edges) is not None:
        lower = np.minimum(np.arange(directed.num_edges), _opposites(directed))
        merged_into = np.r_[renumbered(lower), np.int32(-1)]
        finer.labels = replace(finer.labels, parent_edges=merged_into[parents])
    return finer
