"""Diversions, walks, embeddings, disjoint paths and structure.

Each method imports its solver when first called, so that a server loads only what it is asked for.
"""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Literal

import numpy as np

from oddpath.v1 import service_pb2 as wire
from oddpath.v1.graph_pb2 import GraphStructure
from oddpath_server.calls.call import Part
from oddpath_server.errors import invalid
from oddpath_server.limits import check_batch
from oddpath_server.rpcs import replies
from oddpath_server.rpcs.fields import IS_ODD, chosen, ends, optional, required
from oddpath_server.rpcs.solving import Job
from oddpath_solver.results import Diversion
from oddpath_wire.columns import read, split

_DISJOINT_METHODS: dict[int, Literal["planar", "flow"] | None] = {
    wire.DISJOINT_METHOD_UNSPECIFIED: None,
    wire.DISJOINT_METHOD_PLANAR: "planar",
    wire.DISJOINT_METHOD_FLOW: "flow",
}
_DISJOINT_COLUMNS = ("path_sizes", "edges", "vertices", "cut_edges", "cut_vertices")


def analyze(job: Job, request: wire.AnalyzeGraphRequest) -> Iterable[Part]:
    from oddpath_solver.structure import structure

    facts = asdict(structure(job.graph, job.budget))
    return [wire.AnalyzeGraphResponse(structure=GraphStructure(**facts))]


def divert(job: Job, request: wire.DivertRequest) -> Iterable[Part]:
    from oddpath_solver.diversion import solve

    def send_improvement(diversion: Diversion) -> None:
        job.call.send(replies.improvement(diversion, job.seconds, job.graph.has_rules))

    diversion = solve.divert(
        job.graph,
        *ends(request),
        required(request, "via"),
        protected=read(request, "protected_edges"),
        time_limit=optional(request, "time_limit"),
        seed=request.seed,
        on_improvement=send_improvement if request.stream_improvements else None,
        budget=job.budget,
    )
    return replies.diversion_parts(diversion, job.seconds, job.graph.has_rules)


def scan(job: Job, request: wire.ScanRequest) -> Iterable[Part]:
    from oddpath_solver.diversion import scan as solver

    edges = read(request, "edges") if request.edges else None
    check_batch(job.store.limits, "edges", len(request.edges) or job.graph.num_edges, "diversions")
    batches = solver.scan(
        job.graph,
        *ends(request),
        edges,
        protected=read(request, "protected_edges"),
        time_limit=optional(request, "time_limit"),
        seed=request.seed,
        routes=not request.omit_routes,
        top=optional(request, "top"),
        runner=job.runner,
        budget=job.budget,
    )

    def parts() -> Iterator[Part]:
        total = job.graph.num_edges if edges is None else len(np.unique(edges))
        done, since = 0, 0.0
        for entries in batches:
            done += sum(len(entry.vias) for entry in entries)
            if not request.HasField("top"):  # then the solver reports, since it skips edges
                job.budget.report("scanning", done / max(total, 1))
            yield from replies.scan_parts(entries, job.seconds - since, job.graph.has_rules)
            since = job.seconds

    job.call.stream(parts())
    return ()


def find_walk(job: Job, request: wire.FindWalkRequest) -> Iterable[Part]:
    from oddpath_solver.paths.walk import parity_walk

    source, target = ends(request)
    odd = chosen(request, "parity", IS_ODD)
    if odd is None:
        raise invalid("parity", "parity is required: PARITY_ODD or PARITY_EVEN")
    walk = parity_walk(job.graph, source, target, odd, budget=job.budget)
    return replies.route_parts(wire.FindWalkResponse(), walk, job.seconds, job.graph.has_rules)


def embed(job: Job, request: wire.EmbedRequest) -> Iterable[Part]:
    from oddpath_solver.planar import embedding, faces

    head = wire.EmbedResponse()
    found = embedding.embed(job.graph, job.budget)
    columns = {}
    if found is None:
        head.embedding.method = "left-right"
        if request.kuratowski:
            from oddpath_solver.planar.kuratowski import kuratowski_edges

            columns["kuratowski_edges"] = kuratowski_edges(job.graph, job.budget)
    else:
        head.embedding.is_planar = True
        head.embedding.method = found.method
        columns["degrees"] = np.diff(found.first_out)
        columns["face_sizes"], face_darts = faces.face_boundaries(job.graph, found)
        if not request.summary_only:
            columns["rotation"] = found.rotation
            columns["face_darts"] = face_darts
            columns["dual_tails"] = found.face_of[0::2]
            columns["dual_heads"] = found.face_of[1::2]
    head.embedding.seconds = job.seconds
    return split(head, {f"embedding.{name}": column for name, column in columns.items()})


def find_disjoint(job: Job, request: wire.FindDisjointPathsRequest) -> Iterable[Part]:
    from oddpath_solver.disjoint.solve import disjoint_paths

    paths = disjoint_paths(
        job.graph,
        *ends(request),
        vertex_disjoint=request.vertex_disjoint,
        count=optional(request, "count"),
        method=chosen(request, "method", _DISJOINT_METHODS),
        budget=job.budget,
    )
    head = wire.FindDisjointPathsResponse()
    replies.set_outcome(head.paths.outcome, paths, job.seconds, job.graph.has_rules)
    return split(head, {f"paths.{name}": getattr(paths, name) for name in _DISJOINT_COLUMNS})


def cover(job: Job, request: wire.FindCoveringWalkRequest) -> Iterable[Part]:
    from oddpath_solver.covering.solve import covering_walk

    walk = covering_walk(
        job.graph,
        start=optional(request, "start"),
        end=optional(request, "end"),
        closed=request.closed,
        time_limit=optional(request, "time_limit"),
        seed=request.seed,
        budget=job.budget,
    )
    head = wire.FindCoveringWalkResponse(separated=walk.separated)
    return replies.route_parts(head, walk, job.seconds, job.graph.has_rules)
