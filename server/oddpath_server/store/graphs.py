"""Keeping, finding and deleting graphs, in memory and on disk together."""

import threading
import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from oddpath.v1.graph_pb2 import GraphInfo
from oddpath_server.errors import Reason, Refusal
from oddpath_server.limits import check_counts, footprint, memory_limit, memory_to_validate
from oddpath_server.settings import Limits
from oddpath_server.store.identity import id_of
from oddpath_server.store.memory import Held, Memory, Reservation, size_of
from oddpath_solver.graph import Graph

if TYPE_CHECKING:
    from oddpath_server.store.disk import Disk

_NUM_LOCKS = 64
"""Graphs share these by their hash. Two that collide are only read or written in turn."""


class Store:
    """With a data folder, memory only mirrors it: what another server deletes is gone here too."""

    def __init__(self, limits: Limits, data_dir: Path | None, *, strict: bool) -> None:
        self.limits = limits
        self.memory = Memory(memory_limit(limits), strict=strict)
        self.disk: Disk | None = None
        if data_dir is not None:
            from oddpath_server.store import disk

            self.disk = disk.Disk(data_dir)
        self._locks = [threading.Lock() for _ in range(_NUM_LOCKS)]

    def reservation(self) -> Reservation:
        return Reservation(self.memory)

    def check_size(self, num_vertices: int, num_edges: int) -> None:
        """Refuse a graph that is over a limit, or too large for even a path query to fit."""
        check_counts(self.limits, num_vertices, num_edges)
        self.memory.check_fits(footprint(num_vertices, num_edges))

    def admit(self, reservation: Reservation, num_vertices: int, num_edges: int, size: int) -> None:
        """Check a graph with `size` bytes of columns, and set memory aside to validate it."""
        self.check_size(num_vertices, num_edges)
        reservation.grow_to(memory_to_validate(num_vertices, size))

    def add(self, graph: Graph) -> GraphInfo:
        graph_id = id_of(graph)
        with self._lock_for(graph_id):
            # A file that is there already is replaced, which mends any damage not yet noticed.
            if self.disk is not None:
                self.disk.save(graph_id, graph)
            held = self.memory.add(graph_id, graph)
            try:
                return self.describe(graph_id) or self._describe_held(held)
            finally:
                self.unpin(held, time.monotonic())

    def pin(self, graph_id: str, reservation: Reservation) -> Held:
        """The graph, read from disk if need be. It stays in memory until `unpin`."""
        self._forget_if_deleted(graph_id)
        held = self.memory.pin(graph_id)
        if held is None and self.disk is not None:
            with self._lock_for(graph_id):
                held = self.memory.pin(graph_id)
                if held is None:
                    graph = self.disk.load(graph_id, partial(self.admit, reservation))
                    held = None if graph is None else self.memory.add(graph_id, graph)
                    reservation.release_work()
        if held is None:
            raise not_found(graph_id)
        return held

    def unpin(self, held: Held, since: float) -> None:
        self.memory.unpin(held, since)

    def ids(self) -> list[str]:
        return sorted(self.memory.ids() if self.disk is None else self.disk.ids())

    def describe(self, graph_id: str) -> GraphInfo | None:
        self._forget_if_deleted(graph_id)
        held = self.memory.peek(graph_id)
        if self.disk is None:
            return None if held is None else self._describe_held(held)
        info = self.disk.describe(graph_id)
        if info is not None and info.damaged:
            self.memory.drop(graph_id)
        elif info is not None and held is not None:
            info.MergeFrom(self._describe_held(held))
        return info

    def delete(self, graph_id: str) -> bool:
        with self._lock_for(graph_id):
            in_memory = self.memory.drop(graph_id)
            return in_memory if self.disk is None else self.disk.delete(graph_id)

    def load_hierarchy(self, held: Held) -> None:
        """Before a routing query: take up a hierarchy that any server has stored since the last."""
        if self.disk is None or held.id is None:
            return
        if self.disk.hierarchy_stamp(held.id) != held.hierarchy_stamp:
            from oddpath_solver.routing.hierarchy import prepared

            with held.hierarchy_lock:
                stamp = self.disk.hierarchy_stamp(held.id)
                if stamp != held.hierarchy_stamp:
                    restored = self.disk.restore_hierarchy(held.id, held.graph)
                    held.hierarchy = prepared(held.graph) if restored else None
                    held.hierarchy_stamp = stamp

    def keep_hierarchy(self, held: Held) -> None:
        """After a call that may have built a hierarchy: store it if it is new."""
        from oddpath_solver.routing.hierarchy import prepared, to_arrays

        with held.hierarchy_lock:
            hierarchy = prepared(held.graph)
            if hierarchy is not None and hierarchy is not held.hierarchy:
                if self.disk is not None and held.id is not None:
                    arrays = to_arrays(hierarchy)
                    held.hierarchy_stamp = self.disk.save_hierarchy(held.id, held.graph, arrays)
                held.hierarchy = hierarchy

    def _describe_held(self, held: Held) -> GraphInfo:
        return GraphInfo(
            id=held.id or "",
            num_vertices=held.graph.num_vertices,
            num_edges=held.graph.num_edges,
            directed=held.graph.directed,
            has_coordinates=held.graph.coordinates is not None,
            has_hierarchy=held.hierarchy is not None,
            memory_bytes=size_of(held.graph),
        )

    def _forget_if_deleted(self, graph_id: str) -> None:
        if self.disk is not None and not self.disk.has(graph_id):
            self.memory.drop(graph_id)

    def _lock_for(self, graph_id: str) -> threading.Lock:
        return self._locks[hash(graph_id) % _NUM_LOCKS]


def not_found(graph_id: str) -> Refusal:
    return Refusal(Reason.GRAPH_NOT_FOUND, f"the server holds no graph {graph_id}: upload it")
