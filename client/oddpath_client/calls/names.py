"""Between the caller's words for vertices and edges, and the ids that travel."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.calls.arguments import refusal, whole_number
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.lazy import Ids, deferred


@dataclass(frozen=True, eq=False)
class Naming:
    """The `count` vertices, or edges, of a graph. Without `names` the caller uses ids."""

    things: str
    count: int
    names: Sequence[Any] | NDArray[Any] | None = None
    find: Callable[[Any], int] | None = None

    def id(self, place: str, value: Any) -> int:
        """The checked id for one argument."""
        if self.find is not None:
            try:
                return int(self.find(value))
            except InvalidInputError as error:
                raise InvalidInputError(f"{place}: {error}", place.partition("[")[0]) from None
        if isinstance(value, str | tuple):
            lookup = "Graph.vertex(name)" if self.things == "vertices" else "Graph.edge((u, v))"
            raise refusal(place, value, f"must be an int: {lookup} gives the id")
        number = whole_number(place, value)
        if not 0 <= number < self.count:
            known = f"the graph's {self.things} are numbered 0 to {self.count - 1}"
            raise refusal(place, number, known if self.count else f"the graph has no {self.things}")
        return number

    def ids(self, name: str, values: Any) -> Ids:
        """The checked ids for an argument that lists several, in an array of their own."""
        if (
            isinstance(values, str | bytes)
            or not isinstance(values, Iterable)
            or getattr(values, "ndim", 1) != 1
        ):
            raise refusal(name, values, f"must be a flat list of {self.things}")
        # A masked array would give up the values under its mask.
        if not hasattr(values, "__array__") or hasattr(values, "filled"):
            values = list(values)
        if self.find is None and (ids := self._plainly_valid(values)) is not None:
            return ids
        each = (self.id(f"{name}[{at}]", value) for at, value in enumerate(values))
        return np.fromiter(each, np.int32)

    def permutation(self, name: str, values: Any) -> Ids:
        """`ids`, for an argument that must list each one once."""
        ids = self.ids(name, values)
        times = np.bincount(ids, minlength=self.count)
        if (times != 1).any():
            odd = int(np.argmax(times != 1))
            raise InvalidInputError(
                f"{name} must list all {self.things} once, but has {self.name(odd)!r} "
                f"{times[odd]} times",
                name,
            )
        return ids

    def _plainly_valid(self, values: Any) -> Ids | None:
        if isinstance(values, list) and not all(
            kind is int or issubclass(kind, np.integer) for kind in set(map(type, values))
        ):
            return None
        ids = np.asarray(values)
        if ids.ndim != 1 or ids.dtype.kind not in "iu" or not ids.size:
            return None
        return ids.astype(np.int32) if ids.min() >= 0 and ids.max() < self.count else None

    def name(self, number: int) -> Any:
        return number if self.names is None else self.listed(np.array([number]))[0]

    def listed(self, ids: Ids) -> list[Any]:
        if self.names is None:
            return ids.tolist()
        if isinstance(self.names, np.ndarray):
            return self.names[ids].tolist()
        return list(map(self.names.__getitem__, ids.tolist()))

    def later(self, ids: Ids) -> list[Any]:
        """`listed(ids)`, for a `Lazy` field."""
        return deferred(self.listed, ids)


@dataclass(frozen=True)
class Names:
    vertices: Naming
    edges: Naming
    graph: Graph | None = None

    @classmethod
    def numbered(cls, num_vertices: int, num_edges: int) -> "Names":
        return cls(Naming("vertices", num_vertices), Naming("edges", num_edges))

    @classmethod
    def of(cls, graph: Graph) -> "Names":
        labels, names = graph.labels, cls.numbered(graph.num_vertices, graph.num_edges)
        vertices, edges = names.vertices, names.edges
        if labels.by_name and labels.vertex_names is not None:
            vertices = Naming("vertices", graph.num_vertices, labels.vertex_names, graph.vertex)
        if labels.by_name and labels.edge_keys is not None:
            edges = Naming("edges", graph.num_edges, labels.edge_keys, graph.edge)
        return cls(vertices, edges, graph)
