"""The questions that can be put to a graph on a server."""

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from typing import Any, Literal

from google.protobuf.message import Message

from oddpath.v1 import graph_pb2, planning_pb2
from oddpath.v1 import service_pb2 as service
from oddpath_client.calls import arguments, planning, replies
from oddpath_client.calls.names import Names
from oddpath_client.calls.streams import Reals, RowReader, ScanReader, Stream, TopScanReader
from oddpath_client.calls.transport.attempts import Attempts, Spare
from oddpath_client.calls.transport.connection import Connection
from oddpath_client.calls.transport.scope import notify
from oddpath_client.calls.upload import Snapshot
from oddpath_client.errors import InvalidInputError
from oddpath_client.plans import Plan
from oddpath_client.results import (
    CoveringWalk,
    DisjointPaths,
    Diversion,
    Embedding,
    GraphStructure,
    HierarchyInfo,
    Route,
)
from oddpath_wire import columns

Vertex = Hashable
Edge = Hashable
Place = Vertex | Collection[Vertex]
"""A vertex, or a list, set or array of the vertices of an area."""
Site = Edge | Collection[Edge]
"""An edge, or a list, set or array of several."""
Closed = Iterable[Edge] | Plan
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
_DISJOINT_METHODS = {
    "planar": service.DISJOINT_METHOD_PLANAR,
    "flow": service.DISJOINT_METHOD_FLOW,
    None: service.DISJOINT_METHOD_UNSPECIFIED,
}


class RemoteGraph:
    """A graph on a server, from `Client.upload`, `Client.graph` or `Client.inline`.

    Vertices and edges go by their ids, or by the caller's own names and keys if the graph came
    from NetworkX or pandas. `time_limit` bounds a search, which then gives its best answer.
    `timeout` bounds a whole call, which then raises `DeadlineError`.
    """

    def __init__(
        self,
        connection: Connection,
        id: str,
        names: Names,
        *,
        spare: Spare | None = None,
        inline: graph_pb2.Graph | None = None,
    ) -> None:
        self.id = id
        self.num_vertices = names.vertices.count
        self.num_edges = names.edges.count
        self._connection = connection
        self._names = names
        self._spare = spare
        self._ref = (
            graph_pb2.GraphRef(id=id) if inline is None else graph_pb2.GraphRef(inline_graph=inline)
        )

    def __repr__(self) -> str:
        return f"<RemoteGraph {self.id[:12]}: {self.num_vertices} vertices, {self.num_edges} edges>"

    def plan(
        self,
        source: Place,
        target: Place,
        via: Site = (),
        *,
        choices: Iterable[Iterable[Site]] = (),
        protected: Iterable[Edge] | None = (),
        allow_stranding: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        impact: bool = True,
        on_improvement: Callable[[Plan], object] | None = None,
        timeout: float | None = None,
    ) -> Plan:
        """The cheapest barriers that force all traffic over checkpoints, and leave it drivable.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            via: an edge of the street with the checkpoint, or a list with one for each checkpoint.
            choices: for each further checkpoint, the sites of which the cheapest is to be taken.
                A site is an edge, or a list with an edge of each carriageway.
            protected: edges whose streets may not be closed.
            allow_stranding: whether junctions may be cut off.
            time_limit: seconds to search; 2 by default.
            seed: seeds the search.
            impact: whether to report routes, detours and stranded streets.
            on_improvement: called with each better plan or bound.
            timeout: seconds after which the call raises `DeadlineError`.
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.PlanRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            choices=[
                planning_pb2.SiteChoice(sites=planning.sites(names, f"choices[{at}]", choice))
                for at, choice in enumerate(planning.listed("choices", choices))
            ],
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
            omit_impact=not arguments.flag("impact", impact),
            stream_improvements=arguments.callback("on_improvement", on_improvement) is not None,
        )
        if not request.checkpoints and not request.choices:
            raise arguments.refusal("via", via, "must name a checkpoint: rank_sites finds some")
        remote._protect(request, protected)

        def attempt(deadline: float) -> Plan:
            parts = []
            for part in self._connection.stream("Plan", request, deadline):
                if on_improvement is not None and part.HasField("improvement"):
                    notify(on_improvement, planning.plan([part.improvement], names))
                else:
                    parts.append(part)
            other = replies.inner(parts, "with_stranding")
            with_stranding = planning.plan(other, names) if other else None
            return planning.plan(replies.inner(parts, "plan"), names, with_stranding)

        return remote._attempts(timeout).run(attempt)

    def check(
        self,
        source: Place,
        target: Place,
        via: Site,
        closed: Closed,
        *,
        allow_stranding: bool = False,
        timeout: float | None = None,
    ) -> Plan:
        """Check closures against the rules of a plan, and report their impact.

        `closed` lists the edge that each barrier stands on, or is a plan. The other arguments are
        those of `plan`. Read `holds`, `violations` and `leak` in the result.
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.CheckPlanRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
        )
        if not request.checkpoints:
            raise arguments.refusal("via", via, "must name at least one checkpoint")
        barriers = names.edges.ids("closed", closed.edges if isinstance(closed, Plan) else closed)
        columns.fill(request, {"closed_edges": barriers})
        return planning.plan(remote._ask("CheckPlan", request, "plan", timeout), names)

    def rank_sites(
        self,
        source: Place,
        target: Place,
        sites: Iterable[Site] | None = None,
        *,
        top: int = 5,
        margin: float | None = None,
        protected: Iterable[Edge] | None = (),
        allow_stranding: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        timeout: float | None = None,
    ) -> list[Plan]:
        """A plan for each of the `top` best sites for a checkpoint, best first.

        `sites` are those to compare; by default the server chooses. `margin` leaves out sites that
        are nearer to either end than that share of the trip, 0.2 by default. `time_limit` is for
        all the sites together. The other arguments are those of `plan`.
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.RankSitesRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target),
            sites=[] if sites is None else planning.sites(names, "sites", sites),
            top=arguments.bounded("top", top, 1, 2**31 - 1),
            margin=None if margin is None else arguments.share("margin", margin, 0.5),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
        )
        if sites is not None and not request.sites:
            return []
        remote._protect(request, protected)
        ranked: dict[int, list[Any]] = {}
        for part in remote._attempts(timeout).parts("RankSites", request):
            if part.HasField("plan"):
                ranked.setdefault(part.rank, []).append(part.plan)
        return [planning.plan(ranked[rank], names) for rank in sorted(ranked)]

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

        Exact on planar undirected graphs. Elsewhere the search takes up to `time_limit` seconds
        (2 by default), and passes each better answer or bound to `on_improvement`.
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
        """A diversion for each of `edges`, or for every edge, each once and in no set order.

        Where there is no quick exact method, each edge gets `time_limit` seconds, or by default
        a quick heuristic alone. `routes=False` leaves out the open routes, which is much quicker.
        `top` answers only for that many of the cheapest, and skips those that a bound rules out.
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
        """The shortest path: any, with an odd or even number of edges, or over the edge `via`.

        Give at most one of `parity`, `via` and `method`. The first two need an undirected graph.
        `closed` lists edges that are blocked, each in both directions of its street, or is a plan.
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
        """The shortest walk with an odd or an even number of edges. It may repeat vertices."""
        request = service.FindWalkRequest(
            **self._ends(source, target), parity=arguments.choice("parity", parity, _PARITIES)
        )
        return replies.route(self._ask("FindWalk", request, "route", timeout), self._names)

    def embedding(
        self, *, kuratowski: bool = False, summary_only: bool = False, timeout: float | None = None
    ) -> Embedding:
        """A planar embedding with its faces and dual, if there is one.

        `kuratowski` asks for the proof where there is none. `summary_only` leaves out the
        rotation, the faces and the dual, which are as large as the graph.
        """
        request = service.EmbedRequest(
            graph=self._ref,
            kuratowski=arguments.flag("kuratowski", kuratowski),
            summary_only=arguments.flag("summary_only", summary_only),
        )
        parts = self._ask("Embed", request, "embedding", timeout)
        return replies.embedding(parts, self._names, request.summary_only)

    def structure(self, *, timeout: float | None = None) -> GraphStructure:
        """The graph's components and blocks, and whether it is planar or a cactus."""
        request = service.AnalyzeGraphRequest(graph=self._ref)
        parts = self._ask("AnalyzeGraph", request, "structure", timeout)
        return replies.plain(GraphStructure, parts[-1])

    def prepare_routing(
        self, order: Iterable[Vertex] | None = None, *, timeout: float | None = None
    ) -> HierarchyInfo:
        """Build the contraction hierarchy, which later shortest-path queries use unasked.

        `order` lists every vertex once, least important first. By default the server chooses.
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
        """The distance from each source to the target at the same position; inf if unreachable."""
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
        """A row of distances for each source, to each target or by default to every vertex."""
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
        """The rows of `matrix` in order, as they arrive, for a matrix too large to hold."""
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
        """The distance to every vertex, in the graph's order of vertices."""
        self._names.vertices.id("source", source)
        return self.matrix([source], method=method, closed=closed, timeout=timeout)[0]

    def disjoint_paths(
        self,
        source: Vertex,
        target: Vertex,
        *,
        vertex_disjoint: bool = False,
        count: int | None = None,
        method: Literal["planar", "flow"] | None = None,
        timeout: float | None = None,
    ) -> DisjointPaths:
        """The most paths that share no edge, with the cut that proves it.

        With `vertex_disjoint` they share no vertex but their ends. With `count`, that many paths
        of least total weight, lightest first.
        """
        request = service.FindDisjointPathsRequest(
            **self._ends(source, target, distinct=True),
            vertex_disjoint=arguments.flag("vertex_disjoint", vertex_disjoint),
            count=None if count is None else arguments.bounded("count", count, 1, 2**31 - 1),
            method=arguments.choice("method", method, _DISJOINT_METHODS),
        )
        parts = self._ask("FindDisjointPaths", request, "paths", timeout)
        return replies.disjoint_paths(parts, self._names)

    def covering_walk(
        self,
        start: Vertex | None = None,
        end: Vertex | None = None,
        closed: bool = False,
        time_limit: float | None = None,
        *,
        seed: int = 0,
        timeout: float | None = None,
    ) -> CoveringWalk:
        """The shortest walk that visits every vertex. An end that is not given is chosen freely.

        Where there is no quick exact method, the search takes `time_limit` seconds (2 by default).
        """
        request = service.FindCoveringWalkRequest(
            graph=self._ref,
            start=None if start is None else self._names.vertices.id("start", start),
            end=None if end is None else self._names.vertices.id("end", end),
            closed=arguments.flag("closed", closed),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
        )
        if closed and start is not None and end is not None and request.start != request.end:
            raise arguments.refusal("end", end, f"a closed walk ends at its start, {start!r}")
        parts = self._attempts(timeout).parts("FindCoveringWalk", request)
        return replies.covering_walk(parts, self._names)

    @cached_property
    def _for_planning(self) -> "RemoteGraph":
        """The graph that plans are made on. A call that misses it on the server sends it."""
        graph = self._names.graph
        if graph is None or (refined := graph.for_planning()) is graph:
            return self
        snapshot = Snapshot.of(refined)
        if self._ref.HasField("inline_graph"):
            inline = snapshot.message()
            return RemoteGraph(self._connection, snapshot.id, Names.of(refined), inline=inline)
        return RemoteGraph(self._connection, snapshot.id, Names.of(refined), spare=Spare(snapshot))

    def _close(self, request: Message, closed: Closed) -> None:
        if not isinstance(closed, tuple) or closed:
            columns.fill(request, {"closed_edges": planning.closed_edges(self._names, closed)})

    def _attempts(self, timeout: float | None) -> Attempts:
        return Attempts(self._connection, timeout, self._spare)

    def _ask(self, rpc: str, request: Message, answer: str, timeout: float | None) -> list[Any]:
        return replies.inner(self._attempts(timeout).parts(rpc, request), answer)

    def _ends(self, source: Vertex, target: Vertex, distinct: bool = False) -> dict[str, Any]:
        start = self._names.vertices.id("source", source)
        end = self._names.vertices.id("target", target)
        if distinct and start == end:
            raise arguments.refusal("target", target, "must not be the same vertex as the source")
        return {"graph": self._ref, "source": start, "target": end}

    def _protect(self, request: Message, protected: Iterable[Edge] | None) -> None:
        if not isinstance(protected, tuple | None) or protected:
            ids = self._names.edges.ids("protected", protected)
            columns.fill(request, {"protected_edges": ids})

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
