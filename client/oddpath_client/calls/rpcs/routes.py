"""Paths, walks and distances."""

from collections.abc import Iterable
from typing import Literal

from google.protobuf.message import Message

from oddpath.v1 import service_pb2 as service
from oddpath_client.calls import arguments, planning, replies
from oddpath_client.calls.rpcs.base import Closed, Edge, GraphHandle, Vertex
from oddpath_client.calls.streams import Reals, RowReader, Stream
from oddpath_client.errors import InvalidInputError
from oddpath_client.results import (
    HierarchyInfo,
    Route,
)
from oddpath_wire import columns

Parity = Literal["odd", "even"]
RoutingMethod = Literal["dijkstra", "bidirectional", "hierarchy"]

_PARITIES: dict[str | None, service.Parity.ValueType] = {
    "odd": service.PARITY_ODD,
    "even": service.PARITY_EVEN,
}
_PARITIES_OR_NONE = {**_PARITIES, None: service.PARITY_UNSPECIFIED}
_ROUTING_METHODS = {
    "dijkstra": service.ROUTING_METHOD_DIJKSTRA,
    "bidirectional": service.ROUTING_METHOD_BIDIRECTIONAL,
    "hierarchy": service.ROUTING_METHOD_HIERARCHY,
    None: service.ROUTING_METHOD_UNSPECIFIED,
}


class RouteCalls(GraphHandle):
    def path(
        self,
        source: Vertex,
        target: Vertex,
        parity: Parity | None = None,
        via: Edge | None = None,
        *,
        method: RoutingMethod | None = None,
        closed: Closed = (),
        timeout: float | None = None,
    ) -> Route:
        """The shortest path: any, with an odd or even number of edges, or over a given edge.

        Give at most one of `parity`, `via` and `method`. The first two need an undirected graph.
        Without them the route is legal, and may pass a vertex twice to get round a turn ban.

        Args:
            source: the vertex to start from.
            target: the vertex to reach.
            parity: "odd" or "even".
            via: an edge that the path must use.
            method: forces "dijkstra", "bidirectional" or "hierarchy".
            closed: a plan, `ClosedStreet`s, or edges that are blocked in both directions.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.path(0, 2).vertices, square.path(0, 2, closed=[1]).vertices
        ([0, 1, 2], [0, 3, 2])
        """
        request = service.FindPathRequest(
            **self._ends(source, target),
            parity=arguments.choice("parity", parity, _PARITIES_OR_NONE),
            via=None if via is None else self._names.edges.id("via", via),
            method=arguments.choice("method", method, _ROUTING_METHODS),
        )
        self._close(request, closed)
        return replies.route(self._ask("FindPath", request, "route", timeout), self._names)

    def walk(
        self, source: Vertex, target: Vertex, parity: Parity, *, timeout: float | None = None
    ) -> Route:
        """The shortest walk with an odd or an even number of edges. It may repeat vertices.

        Args:
            source: the vertex to start from.
            target: the vertex to reach.
            parity: "odd" or "even".
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.walk(0, 0, "odd").cost
        12.0
        """
        request = service.FindWalkRequest(
            **self._ends(source, target), parity=arguments.choice("parity", parity, _PARITIES)
        )
        return replies.route(self._ask("FindWalk", request, "route", timeout), self._names)

    def prepare_routing(
        self, order: Iterable[Vertex] | None = None, *, timeout: float | None = None
    ) -> HierarchyInfo:
        """Build the contraction hierarchy, which later shortest-path queries use unasked.

        Args:
            order: every vertex once, least important first. By default the server chooses.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.prepare_routing().core_size
        0
        """
        request = service.PrepareRoutingRequest(graph=self._ref)
        if order is not None:
            columns.fill(request, {"order": self._names.vertices.permutation("order", order)})
        parts = self._ask("PrepareRouting", request, "hierarchy", timeout)
        return replies.plain(HierarchyInfo, parts[-1])

    def distances(
        self,
        sources: Iterable[Vertex],
        targets: Iterable[Vertex],
        *,
        method: RoutingMethod | None = None,
        closed: Closed = (),
        timeout: float | None = None,
    ) -> Reals:
        """The distance from each source to the target at the same position; inf if unreachable.

        Args:
            sources: the vertices to start from.
            targets: the vertices to reach, as many as `sources`.
            method: forces "dijkstra", "bidirectional" or "hierarchy".
            closed: a plan, `ClosedStreet`s, or edges that are blocked in both directions.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.distances([0, 1], [2, 3]).tolist()
        [3.0, 5.0]
        """
        starts = self._names.vertices.ids("sources", sources)
        ends = self._names.vertices.ids("targets", targets)
        if len(starts) != len(ends):
            raise InvalidInputError(
                f"targets has {len(ends)} entries, but sources has {len(starts)}: "
                "distances goes pair by pair, and matrix from each to each",
                "targets",
            )
        head = service.DistancesRequest(
            graph=self._ref, method=arguments.choice("method", method, _ROUTING_METHODS)
        )
        self._close(head, closed)

        def ask(first: int) -> bytes:
            return columns.encode(head, {"sources": starts[first:], "targets": ends[first:]})

        reader = RowReader(ask, len(starts), 1)
        return reader.gather(self._attempts(timeout).batches("Distances", reader))[:, 0]

    def matrix(
        self,
        sources: Iterable[Vertex],
        targets: Iterable[Vertex] | None = None,
        *,
        method: RoutingMethod | None = None,
        closed: Closed = (),
        timeout: float | None = None,
    ) -> Reals:
        """The distance from each source to each target; inf if unreachable.

        Args:
            sources: a vertex for each row.
            targets: a vertex for each column; by default all.
            method: forces "dijkstra", "bidirectional" or "hierarchy".
            closed: a plan, `ClosedStreet`s, or edges that are blocked in both directions.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.matrix([0, 1], [2, 3]).tolist()
        [[3.0, 4.0], [2.0, 5.0]]
        """
        reader = self._matrix_reader(sources, targets, method, closed)
        return reader.gather(self._attempts(timeout).batches("Matrix", reader))

    def rows(
        self,
        sources: Iterable[Vertex],
        targets: Iterable[Vertex] | None = None,
        *,
        method: RoutingMethod | None = None,
        closed: Closed = (),
        timeout: float | None = None,
    ) -> Stream[Reals]:
        """The rows of `matrix` in order, as they arrive, for a matrix too large to hold.

        Args:
            sources: a vertex for each row.
            targets: a vertex for each column; by default all.
            method: forces "dijkstra", "bidirectional" or "hierarchy".
            closed: a plan, `ClosedStreet`s, or edges that are blocked in both directions.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> [row.tolist() for row in square.rows([0], [2, 3])]
        [[3.0, 4.0]]
        """
        reader = self._matrix_reader(sources, targets, method, closed)
        return Stream(reader.padded(self._attempts(timeout).batches("Matrix", reader)))

    def distances_from(
        self,
        source: Vertex,
        *,
        method: RoutingMethod | None = None,
        closed: Closed = (),
        timeout: float | None = None,
    ) -> Reals:
        """The distance to every vertex, in the graph's order of vertices.

        Args:
            source: the vertex to start from.
            method: forces "dijkstra", "bidirectional" or "hierarchy".
            closed: a plan, `ClosedStreet`s, or edges that are blocked in both directions.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.distances_from(0).tolist()
        [0.0, 1.0, 3.0, 4.0]
        """
        self._names.vertices.id("source", source)
        return self.matrix([source], method=method, closed=closed, timeout=timeout)[0]

    def _close(self, request: Message, closed: Closed) -> None:
        if not isinstance(closed, tuple) or closed:
            planning.close(request, self._names, closed)

    def _matrix_reader(
        self,
        sources: Iterable[Vertex],
        targets: Iterable[Vertex] | None,
        method: RoutingMethod | None,
        closed: Closed,
    ) -> RowReader:
        starts = self._names.vertices.ids("sources", sources)
        ends = self._names.vertices.ids("targets", () if targets is None else targets)
        head = service.MatrixRequest(
            graph=self._ref, method=arguments.choice("method", method, _ROUTING_METHODS)
        )
        self._close(head, closed)

        def ask(first: int) -> bytes:
            return columns.encode(head, {"sources": starts[first:], "targets": ends})

        return RowReader(ask, len(starts), self.num_vertices if targets is None else len(ends))
