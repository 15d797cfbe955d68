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
from oddpath_wire.identity import ROAD_COLUMNS

_COLUMNS = ("tails", "heads", "weights", "x", "y", "rotation", "zones", *ROAD_COLUMNS)
# Each number is held once as it arrived and once in its whole column.
_BYTES_PER_NUMBER = 16
_BYTES_PER_PIECE = 160


class Assembly:
    """Checks the limits at each part, so that a graph which is too large is refused early."""

    def __init__(self, store: Store, reservation: Reservation) -> None:
        self._store = store
        self._reservation = reservation
        self._num_vertices: int | None = None
        self._directed = False
        self._pieces: dict[str, list[NDArray[Any]]] = {name: [] for name in _COLUMNS}
        self._lengths = dict.fromkeys(_COLUMNS, 0)

    def add(self, part: graph_pb2.Graph) -> None:
        if part.HasField("num_vertices"):
            self._num_vertices = part.num_vertices
        self._directed |= part.directed
        filled = [name for name in _COLUMNS if getattr(part, name)]
        for name in filled:
            self._lengths[name] += len(getattr(part, name))
        self._admit(max(self._num_vertices or 0, self._lengths["x"], self._lengths["y"]))
        for name in filled:
            self._pieces[name].append(read(part, name))

    def graph(self) -> Graph:
        tails, heads = self._take("tails"), self._take("heads")
        tails, heads = (np.empty(0, np.int32) if c is None else c for c in (tails, heads))
        num_vertices = self._num_vertices
        if num_vertices is None:
            num_vertices = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
            self._admit(num_vertices)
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

    def _admit(self, num_vertices: int) -> None:
        num_edges = max(self._lengths[name] for name in ("tails", "heads", "weights"))
        self._store.admit(self._reservation, num_vertices, num_edges)
        size = _BYTES_PER_NUMBER * sum(self._lengths.values())
        size += _BYTES_PER_PIECE * sum(map(len, self._pieces.values()))
        self._store.memory.check_fits(size)
        self._reservation.grow_to(size)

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
