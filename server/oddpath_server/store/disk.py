"""Graphs and their hierarchies as files: `ID.graph` and `ID.hierarchy`."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from oddpath.v1.graph_pb2 import GraphInfo
from oddpath_server.errors import Reason, Refusal
from oddpath_server.store import array_file
from oddpath_server.store.array_file import Damaged, Header
from oddpath_server.store.folder import Folder, Stamp, stamp_of
from oddpath_server.store.identity import id_of, is_id
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_graph

_GRAPH = ".graph"
_HIERARCHY = ".hierarchy"
_COLUMNS = ("tails", "heads", "weights", "coordinates", "rotation", "zones")

_log = logging.getLogger("oddpath")


class Disk:
    """The folder is the truth, and no list of it is kept, since other servers may change it."""

    def __init__(self, path: Path) -> None:
        self.damaged_files = 0
        self._folder = Folder(path)
        self._damage: dict[str, tuple[Stamp, str]] = {}
        for graph_id in self.ids(_HIERARCHY):
            self._remove_if_orphaned(graph_id)

    def ids(self, suffix: str = _GRAPH) -> list[str]:
        parts = map(os.path.splitext, self._folder.names())
        return [stem for stem, ending in parts if ending == suffix and is_id(stem)]

    def has(self, graph_id: str) -> bool:
        return self._folder.stamp(graph_id + _GRAPH) is not None

    def describe(self, graph_id: str) -> GraphInfo | None:
        """From the headers alone, so damage further in shows only once the file is read."""
        info = GraphInfo(id=graph_id, persistent=True)
        try:
            with self._opened(graph_id, _GRAPH) as opened:
                if opened is None:
                    return None
                info.MergeFrom(_info_from(opened[1]))
        except Damaged:
            info.damaged = True
            return info
        try:
            with self._opened(graph_id, _HIERARCHY) as opened:
                info.has_hierarchy = opened is not None
        except Damaged:
            info.has_hierarchy = False
        return info

    def save(self, graph_id: str, graph: Graph) -> None:
        facts = {"id": graph_id, "num_vertices": graph.num_vertices, "directed": graph.directed}
        columns = {name: getattr(graph, name) for name in _COLUMNS}
        present = {name: column for name, column in columns.items() if column is not None}
        self._folder.write(
            graph_id + _GRAPH, _format_of(graph), facts, present | graph.roads.filled
        )

    def load(self, graph_id: str, admit: Callable[[int, int, int], None]) -> Graph | None:
        """`admit` may refuse its numbers of vertices, edges and bytes, before any allocation."""
        try:
            with self._opened(graph_id, _GRAPH) as opened:
                if opened is None:
                    return None
                info = _info_from(opened[1])
                admit(info.num_vertices, info.num_edges, opened[1].nbytes)
                columns = array_file.read_arrays(*opened)
                graph = checked_graph(
                    num_vertices=info.num_vertices, directed=info.directed, **columns
                )
                if id_of(graph) != graph_id:
                    raise Damaged("its content does not hash to its id")
                _check_format(opened[1], graph)
                return graph
        except Damaged as damage:
            message = (
                f"the server's file of graph {graph_id} is damaged ({damage}): upload it again"
            )
            raise Refusal(Reason.GRAPH_DAMAGED, message) from None

    def delete(self, graph_id: str) -> bool:
        existed = self._folder.remove(graph_id + _GRAPH)
        self._folder.remove(graph_id + _HIERARCHY)
        return existed

    def hierarchy_stamp(self, graph_id: str) -> Stamp | None:
        return self._folder.stamp(graph_id + _HIERARCHY)

    def save_hierarchy(self, graph_id: str, graph: Graph, arrays: array_file.Arrays) -> Stamp:
        stamp = self._folder.write(
            graph_id + _HIERARCHY, _format_of(graph), {"id": graph_id}, arrays
        )
        self._remove_if_orphaned(graph_id)  # the graph may have been deleted meanwhile
        return stamp

    def restore_hierarchy(self, graph_id: str, graph: Graph) -> bool:
        """Give the graph its stored hierarchy. Queries do without one that is damaged."""
        from oddpath_solver.routing.hierarchy import restore

        try:
            with self._opened(graph_id, _HIERARCHY) as opened:
                if opened is not None:
                    _check_format(opened[1], graph)
                    restore(graph, array_file.read_arrays(*opened))
                return opened is not None
        except Damaged:
            return False

    def _remove_if_orphaned(self, graph_id: str) -> None:
        if not self.has(graph_id):
            self._folder.remove(graph_id + _HIERARCHY)

    @contextmanager
    def _opened(self, graph_id: str, suffix: str) -> Iterator[tuple[BinaryIO, Header] | None]:
        """A file and its header. Damage that the block finds is logged once, and remembered."""
        name = graph_id + suffix
        with self._folder.reading(name) as file:
            if file is None:
                yield None
                return
            stamp = stamp_of(os.fstat(file.fileno()))
            known = self._damage.get(name)
            if known is not None and known[0] == stamp:
                raise Damaged(known[1])
            try:
                header = array_file.read_header(file)
                if header.facts.get("id") != graph_id:
                    raise Damaged("it belongs to another graph")
                yield file, header
            except (Damaged, InvalidInput, KeyError, TypeError, ValueError) as damage:
                self._damage[name] = stamp, str(damage)
                self.damaged_files += 1
                _log.error("%s is damaged: %s", name, damage)
                raise Damaged(str(damage)) from None


def _format_of(graph: Graph) -> int:
    """The lowest that holds it, so that the most releases can read it."""
    return 2 if graph.roads.filled else 1


def _check_format(header: Header, graph: Graph) -> None:
    """A hierarchy in format 1 knows nothing of turn bans, so it must not route on such a graph."""
    if header.version != _format_of(graph):
        raise Damaged(f"it is in format {header.version}, but must be in {_format_of(graph)}")


def _info_from(header: Header) -> GraphInfo:
    shapes = {entry.name: entry.shape for entry in header.arrays}
    (num_edges,) = shapes["tails"]
    return GraphInfo(
        num_vertices=header.facts["num_vertices"],
        num_edges=num_edges,
        directed=header.facts["directed"],
        has_coordinates="coordinates" in shapes,
    )
