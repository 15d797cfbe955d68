"""A graph from the parts of an upload, or from one inline message."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath.v1 import graph_pb2
from oddpath_server.errors import invalid
from oddpath_server.store import Reservation, Store
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_graph
from oddpath_wire.columns import read
from oddpath_wire.roads import REAL, ROAD_COLUMNS

_COLUMNS = ("tails", "heads", "weights", "x", "y", "rotation", "zones", *ROAD_COLUMNS)
_REALS = ("weights", "x", "y", *(name for name, each in ROAD_COLUMNS.items() if each.dtype == REAL))
_BYTES_PER_PIECE = 160
"""The Python object around a piece of a column."""


class Assembly:
    """Checks the limits at each part, so that a graph which is too large is refused early.

    Until the last part, it holds memory only for what has arrived, whatever size the graph claims.
    """

    def __init__(self, store: Store, reservation: Reservation) -> None:
        self._store = store
        self._reservation = reservation
        self._num_vertices: int | None = None
        self._directed = False
        self._pieces: dict[str, list[NDArray[Any]]] = {name: [] for name in _COLUMNS}
        self._lengths = dict.fromkeys(_COLUMNS, 0)
        self._bytes = 0

    def add(self, part: graph_pb2.Graph) -> None:
        if part.HasField("num_vertices"):
            self._num_vertices = part.num_vertices
        self._directed |= part.directed
        filled = [name for name in _COLUMNS if getattr(part, name)]
        for name in filled:
            self._lengths[name] += len(getattr(part, name))
            self._bytes += (
                len(getattr(part, name)) * (8 if name in _REALS else 4) + _BYTES_PER_PIECE
            )
        self._store.check_size(*self._counts())
        self._store.memory.check_fits(self._bytes)
        self._reservation.grow_to(self._bytes)
        for name in filled:
            self._pieces[name].append(read(part, name))

    def graph(self) -> Graph:
        self._store.admit(self._reservation, *self._counts(), self._bytes)
        tails, heads = self._take("tails"), self._take("heads")
        tails, heads = (np.empty(0, np.int32) if c is None else c for c in (tails, heads))
        num_vertices = self._num_vertices
        if num_vertices is None:
            num_vertices = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
            self._store.admit(self._reservation, num_vertices, len(tails), self._bytes)
        zones = self._take("zones")
        roads = {name: self._take(name) for name in ROAD_COLUMNS}
        return checked_graph(
            tails,
            heads,
            self._take("weights"),
            num_vertices=num_vertices,
            directed=self._directed,
            coordinates=self._coordinates(num_vertices),
            rotation=self._take("rotation"),
            zones=() if zones is None else zones,
            **{name: column for name, column in roads.items() if column is not None},
        )

    def _counts(self) -> tuple[int, int]:
        """The vertices and the edges that are known so far."""
        lengths = self._lengths
        num_vertices = max(self._num_vertices or 0, lengths["x"], lengths["y"])
        return num_vertices, max(lengths["tails"], lengths["heads"], lengths["weights"])

    def _take(self, name: str) -> NDArray[Any] | None:
        pieces = self._pieces.pop(name)
        if len(pieces) < 2:
            return pieces[0] if pieces else None
        return np.concatenate(pieces)

    def _coordinates(self, num_vertices: int) -> NDArray[np.float64] | None:
        if num_vertices < 0 or not (self._lengths["x"] or self._lengths["y"]):
            return None
        for name in "xy":
            if self._lengths[name] != num_vertices:
                raise invalid(
                    name,
                    f"{name} has {self._lengths[name]} entries, "
                    f"but the graph has {num_vertices} vertices",
                )
        points = np.empty((num_vertices, 2))
        for axis, name in enumerate("xy"):
            np.concatenate(self._pieces.pop(name), out=points[:, axis])
        # The solver checks this too, but knows no fields `x` and `y` to name.
        if np.isinf(points).any():
            vertex, axis = np.argwhere(np.isinf(points))[0]
            fault = f"{'xy'[axis]}[{vertex}] is {points[vertex, axis]}"
            raise invalid("xy"[axis], f"{fault}: give a finite number, or NaN if it is unknown")
        return points
