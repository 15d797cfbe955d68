"""A graph as the caller holds it: the arrays that travel, and the labels that stay here."""

import copy
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oddpath_client.conveniences import PlaceMethods
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import checks, merging, refining
from oddpath_client.graph.constructors import LibraryConstructors
from oddpath_client.graph.labels import Labels, Names
from oddpath_client.graph.lookup import Lookup
from oddpath_client.graph.roads import Roads, checked_roads
from oddpath_wire.roads import ATTRIBUTES, ROAD_COLUMNS

Built = TypeVar("Built")


class Graph(LibraryConstructors, PlaceMethods):
    """A weighted multigraph as parallel arrays. An edge's id is its position.

    Vertices are numbered from 0. `weights` default to 1, and `num_vertices` to the number of
    `coordinates` (a row of x and y for each vertex, NaN where unknown), or else to the least that
    will do. `rotation` lists, for each vertex, the ids of its edges in anticlockwise order, a loop
    twice. A route may start or end at one of the `zones`, but not pass through it. `roads`
    holds the road columns, such as streets, access and turn bans.

    Raises `InvalidInputError`, naming the argument, the position and the value.

    >>> Graph([0, 1, 2], [1, 2, 0], [5, 3, 4])
    <Graph: 3 vertices, 3 edges, undirected>
    """

    _cache: dict[Callable[..., Any], Any]

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        weights: ArrayLike | None = None,
        num_vertices: int | None = None,
        coordinates: ArrayLike | None = None,
        directed: bool = False,
        *,
        rotation: Sequence[Sequence[int]] | None = None,
        zones: ArrayLike = (),
        labels: Labels | None = None,
        roads: Roads | None = None,
    ) -> None:
        if not isinstance(directed, bool | np.bool_):
            raise InvalidInputError(f"directed is {directed!r}, not True or False", "directed")
        bound = checks.MAX_COUNT if num_vertices is None else checks.checked_count(num_vertices)
        self.tails = checks.checked_ids("tails", tails, bound)
        self.heads = checks.checked_ids("heads", heads, bound)
        checks.check_length("heads", len(self.heads), len(self.tails), "tails")
        self.weights = checks.checked_weights(weights, self.num_edges)
        self.coordinates = None if coordinates is None else checks.checked_coordinates(coordinates)
        self.num_vertices = self._least_num_vertices() if num_vertices is None else bound
        if self.coordinates is not None:
            checks.check_length("coordinates", len(self.coordinates), self.num_vertices, "vertices")
        self.directed = bool(directed)
        self.rotation: checks.Ids | None = None
        """As on the wire: all darts, by the vertex that they leave. Edge e has 2e and 2e + 1."""
        if rotation is not None:
            self.rotation = checks.rotation_darts(
                rotation, self.tails, self.heads, self.num_vertices
            )
        zones = checks.checked_ids("zones", zones, self.num_vertices)
        self.zones = np.unique(zones) if len(zones) else zones
        self.roads = checked_roads(roads, self.tails, self.heads, self.directed)
        self.labels = labels or Labels()

    def _least_num_vertices(self) -> int:
        used = int(max(self.tails.max(initial=-1), self.heads.max(initial=-1))) + 1
        return used if self.coordinates is None else max(used, len(self.coordinates))

    @property
    def num_edges(self) -> int:
        return len(self.tails)

    @property
    def labels(self) -> Labels:
        return self._labels

    @labels.setter
    def labels(self, labels: Labels) -> None:
        checks.check_labels(labels, self.num_vertices, self.num_edges)
        self._labels = labels
        self._vertices = _lookups(labels.vertex_names, self.num_vertices, labels.vertex_aliases)
        self._edges = _lookups(labels.edge_keys, self.num_edges, labels.opposite_keys)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {self.num_vertices} vertices, {self.num_edges} edges, {kind}>"

    def vertex(self, name: Hashable) -> int:
        """The id of the vertex with this name, or else this alias. An error suggests others."""
        found = self.vertices_named(name)
        if len(found) > 1:
            listed = ", ".join(repr(self.vertex_name(vertex)) for vertex in found[:10])
            raise InvalidInputError(
                f"{len(found)} vertices are called {name!r}: choose from {listed}"
            )
        if not found:
            raise self.no_such_vertex(name)
        return found[0]

    def vertices_named(self, name: Hashable) -> list[int]:
        """The ids of all the vertices with exactly this name, or else this alias."""
        return _find(self._vertices, name)

    def no_such_vertex(self, name: Hashable) -> InvalidInputError:
        """The error for a name that no vertex has, with suggestions."""
        hint = _hint(self._vertices, name, self.labels.vertex_names, self.num_vertices)
        return InvalidInputError(f"there is no vertex {name!r}{hint}")

    def edges_keyed(self, key: Hashable) -> list[int]:
        """The ids of all the edges with exactly this key."""
        return _find(self._edges, key)

    def edge(self, key: Hashable) -> int:
        """The id of the edge with this key.

        `(u, v)` will do for the only edge from the vertex named `u` to that named `v`. In an
        undirected graph the ends may come in either order.
        """
        found = self.edges_keyed(key)
        if not found and isinstance(key, tuple) and len(key) == 2:
            found = self._edges_between(self.vertex(key[0]), self.vertex(key[1]))
        elif not found and isinstance(key, tuple) and len(key) == 3 and not self.directed:
            found = _find(self._edges, (key[1], key[0], key[2]))
        if len(found) > 1:
            listed = ", ".join(repr(self.edge_key(edge)) for edge in found[:10])
            raise InvalidInputError(f"{key!r} fits {len(found)} edges: choose from {listed}")
        if not found:
            hint = _hint(self._edges, key, self.labels.edge_keys, self.num_edges)
            raise InvalidInputError(f"there is no edge {key!r}{hint}")
        return found[0]

    def _edges_between(self, tail: int, head: int) -> list[int]:
        found = self._by_ends.find(tail << 32 | head)
        if not self.directed and tail != head:
            found += self._by_ends.find(head << 32 | tail)
        return sorted(found)

    @cached_property
    def _by_ends(self) -> Lookup:
        return Lookup(self.tails.astype(np.int64) << 32 | self.heads)

    def vertex_name(self, vertex: int) -> Hashable:
        """The source's own name for a vertex: the inverse of `vertex`."""
        return _name(self.labels.vertex_names, vertex)

    def edge_key(self, edge: int) -> Hashable:
        """The source's own key for an edge: the inverse of `edge`."""
        return _name(self.labels.edge_keys, edge)

    def called_vertices(self, ids: Sequence[int]) -> list[Any]:
        """The vertices as calls take them: by name if `labels.by_name`, and otherwise by id."""
        return list(map(self.vertex_name if self.labels.by_name else int, ids))

    def called_edges(self, ids: Sequence[int]) -> list[Any]:
        """The edges as calls take them: by key if `labels.by_name`, and otherwise by id."""
        return list(map(self.edge_key if self.labels.by_name else int, ids))

    def cached(self, build: Callable[["Graph"], Built]) -> Built:
        """`build(self)`, which is kept until any of the graph's arrays or labels is replaced."""
        if build not in self._cache:
            self._cache[build] = build(self)
        return self._cache[build]

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        self.__dict__["_cache"] = {}

    def __getstate__(self) -> dict[str, Any]:
        # A copy builds its own indexes, since they refer to their graph.
        return self.__dict__ | {"_cache": {}}

    def with_roads(self, roads: Roads) -> "Graph":
        """A copy of this graph with other road columns. The two share their other arrays."""
        graph = copy.copy(self)
        graph.roads = checked_roads(roads, self.tails, self.heads, self.directed)
        return graph

    def road_column(self, name: str) -> NDArray[Any]:
        """Each edge's value in a column such as "road_forms", which may be the column's default.

        It also knows the columns that a reader keeps in the labels until `for_planning`.
        """
        if name not in ATTRIBUTES:
            raise InvalidInputError(f"name is {name!r}, not one of {', '.join(ATTRIBUTES)}", "name")
        own: NDArray[Any] = getattr(self.roads, name)
        own = own if len(own) else self.labels.planning_columns.get(name, own)
        column = ROAD_COLUMNS[name]
        return own if len(own) else np.full(self.num_edges, column.default, column.dtype)

    def for_planning(self) -> "Graph":
        """The graph that plans are made on: with all its road columns, and the passable ways.

        Every vertex keeps its id, and every edge's id names that edge or a piece of it.
        `labels.parent_edges` maps the pieces back.
        """
        return refining.for_planning(self)

    def undirected(self) -> "Graph":
        """This graph with each arc and its opposite as one edge; itself if it is undirected.

        Arcs with different shapes are different streets and stay apart, as do parallel arcs. A
        merged edge has the smaller weight of its two arcs, and `labels.warnings` says if any
        differed. Edges keep their order, but get new ids; `edge` finds one by either arc's key.
        A merged edge has the lower closure cost and the more open access of its arcs. Turn bans
        are dropped, with a warning.
        """
        return merging.undirected(self) if self.directed else self


def _lookups(names: Names | None, count: int, second_names: Names | None) -> list[Lookup]:
    first = Lookup(range(count) if names is None else names)
    return [first] if second_names is None else [first, Lookup(second_names)]


def _find(lookups: list[Lookup], name: Hashable) -> list[int]:
    # An empty second name means that there is none.
    asked = lookups[:1] if isinstance(name, str) and not name else lookups
    return next(filter(None, (lookup.find(name) for lookup in asked)), [])


def _hint(lookups: list[Lookup], name: Hashable, names: Names | None, count: int) -> str:
    if close := dict.fromkeys(each for lookup in lookups for each in lookup.close_to(name)):
        return f"; did you mean {' or '.join(list(close)[:3])}?"
    if not count:
        return ": the graph has none"
    if names is None or isinstance(names, range):
        return f": they are numbered {_name(names, 0)} to {_name(names, count - 1)}"
    return f"; the first is {_name(names, 0)!r}"


def _name(names: Names | None, at: int) -> Hashable:
    name = at if names is None else names[at]
    return name.item() if isinstance(name, np.generic) else name
