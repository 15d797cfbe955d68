"""Network diversion, over one edge or over each of many."""

from collections.abc import Callable, Iterable
from typing import Any

from oddpath.v1 import service_pb2 as service
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.rpcs.base import Edge, GraphHandle, Vertex
from oddpath_client.calls.streams import ScanReader, Stream, TopScanReader
from oddpath_client.calls.transport.scope import notify
from oddpath_client.results import (
    Diversion,
)


class DiversionCalls(GraphHandle):
    def divert(
        self,
        source: Vertex,
        target: Vertex,
        via: Edge,
        protected: Iterable[Edge] | None = (),
        time_limit: float | None = None,
        *,
        seed: int = 0,
        on_improvement: Callable[[Diversion], object] | None = None,
        timeout: float | None = None,
    ) -> Diversion:
        """The cheapest edges to close so that all traffic from source to target crosses `via`.

        It is exact on planar undirected graphs, and searches on others. For a road network with
        one-way streets, use `plan`.

        Args:
            source: the vertex to start from.
            target: the vertex to reach.
            via: the edge that all traffic is to cross.
            protected: edges that may not be closed.
            time_limit: seconds to search; 2 by default.
            seed: seeds the search.
            on_improvement: called with each better answer or bound.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> answer = square.divert(0, 2, via=4)
        >>> answer.status, answer.cost, answer.edges
        (Status.OPTIMAL, 4.0, [0, 2])
        """
        request = service.DivertRequest(
            **self._ends(source, target, distinct=True),
            via=self._names.edges.id("via", via),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
            stream_improvements=arguments.callback("on_improvement", on_improvement) is not None,
        )
        self._protect(request, protected)

        def diversion(parts: list[Any]) -> Diversion:
            return next(replies.diversions(parts, [request.via], self._names))

        def attempt(deadline: float) -> Diversion:
            parts = []
            for part in self._connection.stream("Divert", request, deadline):
                if on_improvement is not None and part.HasField("improvement"):
                    notify(on_improvement, diversion([part.improvement]))
                if part.HasField("diversion"):
                    parts.append(part.diversion)
            return diversion(parts)

        return self._attempts(timeout).run(attempt)

    def scan(
        self,
        source: Vertex,
        target: Vertex,
        edges: Iterable[Edge] | None = None,
        *,
        protected: Iterable[Edge] | None = (),
        time_limit: float | None = None,
        seed: int = 0,
        routes: bool = True,
        top: int | None = None,
        timeout: float | None = None,
    ) -> Stream[Diversion]:
        """A diversion for each of many via edges, each once and in no set order.

        Args:
            source: the vertex to start from.
            target: the vertex to reach.
            edges: the via edges; by default all.
            protected: edges that may not be closed.
            time_limit: seconds to search for each edge, where there is no quick exact method. By
                default a quick heuristic runs alone.
            seed: seeds the search.
            routes: False leaves out the open routes, which is much quicker.
            top: answers only for this many of the cheapest, and skips those that a bound rules out.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> [each.via for each in square.scan(0, 2, top=1)]
        [4]
        """
        head = service.ScanRequest(
            **self._ends(source, target, distinct=True),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
            omit_routes=not arguments.flag("routes", routes),
            top=None if top is None else arguments.bounded("top", top, 1, 2**31 - 1),
        )
        self._protect(head, protected)
        vias = None if edges is None else self._names.edges.ids("edges", edges)
        reader = (ScanReader if top is None else TopScanReader)(head, vias, self._names)
        return Stream(self._attempts(timeout).batches("Scan", reader))
