"""Questions about the whole network: its shape, its disjoint paths and a walk that covers it."""

from typing import Literal

from oddpath.v1 import service_pb2 as service
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.rpcs.base import GraphHandle, Vertex
from oddpath_client.results import (
    CoveringWalk,
    DisjointPaths,
    Embedding,
    GraphStructure,
)

_DISJOINT_METHODS = {
    "planar": service.DISJOINT_METHOD_PLANAR,
    "flow": service.DISJOINT_METHOD_FLOW,
    None: service.DISJOINT_METHOD_UNSPECIFIED,
}


class StructureCalls(GraphHandle):
    def embedding(
        self, *, kuratowski: bool = False, summary_only: bool = False, timeout: float | None = None
    ) -> Embedding:
        """A planar embedding with its faces and dual, if there is one.

        Args:
            kuratowski: asks for the proof where there is none.
            summary_only: leaves out the rotation, the faces and the dual, which are large.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.embedding().num_faces
        3
        """
        request = service.EmbedRequest(
            graph=self._ref,
            kuratowski=arguments.flag("kuratowski", kuratowski),
            summary_only=arguments.flag("summary_only", summary_only),
        )
        parts = self._ask("Embed", request, "embedding", timeout)
        return replies.embedding(parts, self._names, request.summary_only)

    def structure(self, *, timeout: float | None = None) -> GraphStructure:
        """The graph's components and blocks, and whether it is planar or a cactus.

        Args:
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.structure().num_bridges
        0
        """
        request = service.AnalyzeGraphRequest(graph=self._ref)
        parts = self._ask("AnalyzeGraph", request, "structure", timeout)
        return replies.plain(GraphStructure, parts[-1])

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

        Args:
            source: the vertex to start from.
            target: the vertex to reach.
            vertex_disjoint: whether they may share no vertex but their ends.
            count: asks for this many paths of least total weight, lightest first.
            method: forces "planar" or "flow".
            timeout: seconds after which the call raises `DeadlineError`.

        >>> [path.vertices for path in square.disjoint_paths(0, 2, count=2).paths]
        [[0, 1, 2], [0, 3, 2]]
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
        """The shortest walk that visits every vertex of an undirected graph.

        Args:
            start: the first vertex; by default the best.
            end: the last vertex; by default the best.
            closed: whether the walk must end where it starts.
            time_limit: seconds to search, where there is no quick exact method; 2 by default.
            seed: seeds the search.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.covering_walk(start=0).vertices
        [0, 1, 2, 3]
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
