"""A graph as it travels."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath.v1 import graph_pb2, service_pb2
from oddpath_client.calls.arguments import refusal
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import checked_ids
from oddpath_client.lazy import Ids
from oddpath_wire import columns
from oddpath_wire.identity import graph_id


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A copy of a graph's content, so that its id stays true whatever the caller changes later."""

    num_vertices: int
    tails: Ids
    heads: Ids
    weights: NDArray[np.float64] | None
    directed: bool
    coordinates: NDArray[np.float64] | None
    rotation: Ids
    zones: Ids
    roads: dict[str, NDArray[Any]]

    @classmethod
    def of(cls, graph: Graph) -> "Snapshot":
        if not isinstance(graph, Graph):
            raise refusal(
                "graph",
                graph,
                "must be an oddpath_client.Graph: make one with read_graph, "
                "or Graph.from_networkx, from_scipy or from_pandas",
            )
        # The caller may have replaced or changed any of the arrays since they were checked.
        checked = Graph(
            graph.tails,
            graph.heads,
            graph.weights,
            graph.num_vertices,
            graph.coordinates,
            graph.directed,
            zones=graph.zones,
            roads=graph.roads,
        )
        darts = () if graph.rotation is None else graph.rotation
        return cls(
            checked.num_vertices,
            checked.tails.copy(),
            checked.heads.copy(),
            None if (checked.weights == 1).all() else checked.weights.copy(),
            checked.directed,
            None if checked.coordinates is None else checked.coordinates.copy(),
            checked_ids("rotation", darts, 2 * checked.num_edges, "darts").copy(),
            checked.zones.copy(),
            {name: column.copy() for name, column in checked.roads.filled.items()},
        )

    def labelled_like(self, graph: Graph) -> Graph:
        """A graph with these arrays and the labels of `graph`, from which they were copied."""
        held = copy.copy(graph)
        held.tails, held.heads, held.coordinates = self.tails, self.heads, self.coordinates
        held.weights = np.ones(len(self.tails)) if self.weights is None else self.weights
        held.zones, held.roads = self.zones, replace(graph.roads, **self.roads)
        return held

    @cached_property
    def id(self) -> str:
        return graph_id(
            self.num_vertices,
            self.tails,
            self.heads,
            self.weights,
            directed=self.directed,
            coordinates=self.coordinates,
            rotation=self.rotation,
            zones=self.zones,
            roads=self.roads,
        )

    @property
    def num_parts(self) -> int:
        return max(1, -(-sum(map(len, self._columns().values())) // columns.CHUNK))

    def message(self) -> graph_pb2.Graph:
        return columns.fill(self._head(), self._columns())

    def parts(self) -> Iterator[bytes]:
        """The serialised requests of an upload."""
        nested = {f"graph.{name}": values for name, values in self._columns().items()}
        return columns.split(service_pb2.UploadGraphRequest(graph=self._head()), nested)

    def _head(self) -> graph_pb2.Graph:
        return graph_pb2.Graph(num_vertices=self.num_vertices, directed=self.directed)

    def _columns(self) -> columns.Columns:
        found: dict[str, NDArray[Any]] = {"tails": self.tails, "heads": self.heads}
        if self.weights is not None:
            found["weights"] = self.weights
        if self.coordinates is not None:
            found["x"], found["y"] = self.coordinates.T
        return {**found, "rotation": self.rotation, "zones": self.zones, **self.roads}
