"""The immutable graph, and what is derived from it and kept."""

import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import Ids, Reals, for_kernels, no_ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.roads import Roads
from oddpath_solver.graph.sizes import count_bytes

Derived = TypeVar("Derived")

_KEPT_ZONE_VIEWS = 2
"""Each view is as large as the graph. Two serve questions that alternate between two pairs of
ends."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Parallel arrays; an edge's id is its position.

    Kernels do not check bounds, so the constructor is for arrays that the solver made itself.
    Anything from outside goes through `validation.checked_graph`.
    """

    num_vertices: int
    tails: Ids
    heads: Ids
    weights: Reals
    directed: bool = False
    coordinates: Reals | None = None
    """One row `x, y` for each vertex, NaN where unknown."""
    rotation: Ids | None = None
    """The caller's embedding: all darts, by the vertex they leave, anticlockwise around each."""
    zones: Ids = field(default_factory=no_ids)
    """Vertices where a route may start or end, but which it may not pass through."""
    roads: Roads = field(default_factory=Roads)

    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)
    _builders: dict[Hashable, threading.Lock] = field(default_factory=dict, init=False, repr=False)
    _spare: dict[Hashable, list[Any]] = field(
        default_factory=lambda: defaultdict(list), init=False, repr=False
    )
    _views: dict[frozenset[int], "Graph"] = field(default_factory=dict, init=False, repr=False)

    @property
    def num_edges(self) -> int:
        return len(self.tails)

    @property
    def has_rules(self) -> bool:
        """Whether turn bans or limited access make some routes illegal."""
        return self.derived(
            "has_rules", lambda: bool(len(self.roads.turn_ban_sizes) or self.roads.access.any())
        )

    def road_column(self, name: str, default: float = 0) -> NDArray[Any]:
        """A road column with a value for each edge, which is `default` if it is empty."""
        column: NDArray[Any] = getattr(self.roads, name)
        return column if len(column) else np.full(self.num_edges, default, column.dtype)

    @property
    def nbytes(self) -> int:
        """The memory held by the graph's arrays, its derived structures and its idle scratch."""
        return count_bytes(self)

    def derived(self, key: Hashable, build: Callable[[], Derived]) -> Derived:
        """The structure kept under `key`. Of many first callers one builds it and the rest wait.

        A build that raises keeps nothing, and the next caller tries again.
        """
        if key not in self._derived:
            with self._builders.setdefault(key, threading.Lock()):
                if key not in self._derived:
                    self._derived[key] = build()
        return self._derived[key]

    def peek(self, key: Hashable) -> Any:
        """The structure kept under `key`, or None if it has not been built."""
        return self._derived.get(key)

    def keep(self, key: Hashable, structure: object) -> None:
        """Set or replace a derived structure."""
        self._derived[key] = structure

    @contextmanager
    def scratch(self, key: Hashable, build: Callable[[], Derived]) -> Iterator[Derived]:
        """Borrow working arrays for one query. After an exception they are not used again."""
        try:
            arrays = self._spare[key].pop()
        except IndexError:
            arrays = build()
        yield arrays
        self._spare[key].append(arrays)

    def between(self, source: int, target: int) -> "Graph":
        """The graph without zones in which simple paths from `source` to `target` are sought.

        An edge at any other zone becomes a loop there, so all ids keep their meaning.
        """
        if not len(self.zones):
            return self
        ends = frozenset(self.zones[np.isin(self.zones, (source, target))].tolist())
        with self._builders.setdefault("views", threading.Lock()):
            view = self._views.pop(ends, None) or self._with_zones_cut_off(ends)
            self._views[ends] = view
            if len(self._views) > _KEPT_ZONE_VIEWS:
                del self._views[next(iter(self._views))]
        return view

    def _with_zones_cut_off(self, ends: frozenset[int]) -> "Graph":
        barred = np.zeros(self.num_vertices, np.bool_)
        barred[self.zones] = True
        barred[list(ends)] = False
        tails = np.where(barred[self.heads], self.heads, self.tails)
        heads = np.where(barred[tails], tails, self.heads)
        return Graph(self.num_vertices, tails, heads, self.weights, self.directed, self.coordinates)

    def check_vertex(self, name: str, vertex: int) -> None:
        if not 0 <= vertex < self.num_vertices:
            raise InvalidInput(name, out_of_range(name, vertex, self.num_vertices, "vertices"))

    def check_edge(self, name: str, edge: int) -> None:
        if not 0 <= edge < self.num_edges:
            raise InvalidInput(name, out_of_range(name, edge, self.num_edges, "edges"))

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process gets the arrays alone, and derives the rest itself.
        return _restore, tuple(getattr(self, each.name) for each in fields(self) if each.init)


def _restore(*values: Any) -> Graph:
    # Arrays can arrive read-only, for which every kernel would be compiled a second time.
    parts: list[Any] = [for_kernels(v) if isinstance(v, np.ndarray) else v for v in values]
    parts[-1] = Roads(*map(for_kernels, parts[-1]))
    return Graph(*parts)


def out_of_range(place: str, value: int, count: int, things: str) -> str:
    if count == 0:
        return f"{place} is {value}, but the graph has no {things}"
    return f"{place} is {value}, but the graph's {things} are numbered 0 to {count - 1}"
