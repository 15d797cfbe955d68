"""What is the shortest path or walk? How many independent routes are there?"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.closed import for_routes
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Place, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import (
    CLOSING,
    ClosingQuestion,
    Question,
    RouteQuestion,
    check_one_via,
)
from oddpath_client.reports.graphs.disjoint import DisjointPathsReport
from oddpath_client.reports.graphs.routes import CoveringWalkReport, RouteReport

Parity = Literal["odd", "even"]
Method = Literal["dijkstra", "bidirectional", "hierarchy"]


@dataclass(frozen=True, kw_only=True)
class PathQuestion(ClosingQuestion, RouteQuestion):
    """The shortest path: any, odd, even, or over one edge. The last three ignore direction."""

    command = "path"
    takes_measures = CLOSING
    own_fields = ("via", "via_edges", "method")

    parity: Parity | None = None
    """What the number of edges is to be."""
    via: Streets = ()
    """One edge to cross."""
    via_edges: Keys = ()
    method: Method | None = None

    def check_fields(self) -> None:
        if has_via := bool(self.via or self.via_edges):
            check_one_via(self.via, self.via_edges)
        if (self.parity is not None) + has_via + (self.method is not None) > 1:
            raise InvalidInputError("give at most one of `parity`, `via` and `method`")

    def put(self, inquiry: Inquiry) -> Answer:
        has_via = bool(self.via or self.via_edges)
        if has_via or self.parity is not None:
            inquiry.use_whole_streets()
        whole, barriers = inquiry.graph, inquiry.barriers()
        start, end = inquiry.ends()
        edge = inquiry.via() if has_via else None
        closed = for_routes(whole, inquiry.graph, barriers, (start, end))
        remote = inquiry.upload("Searching")
        route = remote.path(start, end, self.parity, edge, method=self.method, closed=closed)
        kind = f"{self.parity} path" if self.parity else "path"
        shut = [e for each in closed for e in ([each] if isinstance(each, int) else each.edges)]
        report = RouteReport(inquiry.graph, inquiry.marked(route), start, end, kind, edge, shut)
        return inquiry.answer(report, route)


@dataclass(frozen=True, kw_only=True)
class WalkQuestion(RouteQuestion):
    """The shortest walk with an odd or an even number of edges."""

    command = "walk"

    parity: Parity

    def put(self, inquiry: Inquiry) -> Answer:
        start, end = inquiry.ends()
        route = inquiry.marked(inquiry.upload("Searching").walk(start, end, self.parity))
        report = RouteReport(inquiry.graph, route, start, end, f"{self.parity} walk")
        return inquiry.answer(report, route)


@dataclass(frozen=True, kw_only=True)
class DisjointQuestion(RouteQuestion):
    """The most paths that share no edge, and their bottleneck."""

    command = "disjoint"
    own_fields = ("method",)

    vertex_disjoint: bool = False
    """Whether they share no vertex but the two ends."""
    count: int | None = None
    """Asks for so many paths of least total weight instead."""
    method: Literal["planar", "flow"] | None = None

    def check_fields(self) -> None:
        if self.method == "planar" and (self.vertex_disjoint or self.count is not None):
            raise InvalidInputError('`method="planar"` can\'t go with `vertex_disjoint` or `count`')

    def put(self, inquiry: Inquiry) -> Answer:
        start, end = inquiry.ends(distinct=True)
        found = inquiry.upload("Searching").disjoint_paths(
            start, end, vertex_disjoint=self.vertex_disjoint, count=self.count, method=self.method
        )
        kind = f"{'vertex' if self.vertex_disjoint else 'edge'}-disjoint path"
        paths = inquiry.marked(found)
        report = DisjointPathsReport(inquiry.graph, paths, start, end, kind, self.count)
        return inquiry.answer(report, found)


@dataclass(frozen=True)
class CoverQuestion(Question):
    """The shortest walk through every vertex of an undirected graph. A missing end is free."""

    command = "cover"

    source: Place | None = None
    target: Place | None = None
    _: KW_ONLY
    closed: bool = False
    """Whether the walk ends where it starts."""
    time_limit: float | None = None
    seed: int = 0

    def put(self, inquiry: Inquiry) -> Answer:
        if inquiry.graph.directed:
            raise InvalidInputError(
                "a covering walk may go back over an edge, and this graph is directed: "
                "use `directed=False` to ignore direction"
            )
        first = None if self.source is None else inquiry.vertex("source")
        last = None if self.target is None else inquiry.vertex("target")
        if self.closed and None not in (first, last) and first != last:
            raise InvalidInputError("a `closed` walk ends where it starts, so leave out `target`")
        remote = inquiry.upload("Searching")
        walk = remote.covering_walk(first, last, self.closed, self.time_limit, seed=self.seed)
        return inquiry.answer(CoveringWalkReport(inquiry.graph, inquiry.marked(walk)), walk)
