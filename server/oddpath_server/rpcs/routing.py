"""Paths and distances: the methods that use a hierarchy where there is one."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from oddpath.v1 import service_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.errors import Refusal, invalid
from oddpath_server.limits import check_batch
from oddpath_server.rpcs import replies
from oddpath_server.rpcs.fields import IS_ODD, chosen, ends, optional
from oddpath_server.rpcs.solving import Job
from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.closures import without
from oddpath_solver.graph.validation import checked_ids
from oddpath_wire.columns import read

if TYPE_CHECKING:
    from oddpath_solver.routing.queries import Distances

_METHODS = {
    wire.ROUTING_METHOD_UNSPECIFIED: None,
    wire.ROUTING_METHOD_DIJKSTRA: "dijkstra",
    wire.ROUTING_METHOD_BIDIRECTIONAL: "bidirectional",
    wire.ROUTING_METHOD_HIERARCHY: "hierarchy",
}

_log = logging.getLogger("oddpath")


class _Network(NamedTuple):
    graph: Graph
    blocked: Ids
    original: Ids | None = None
    """For each edge of a `graph` that is not the caller's own, the caller's edge."""


def find_path(job: Job, request: wire.FindPathRequest) -> Iterable[Part]:
    source, target = ends(request)
    odd = chosen(request, "parity", IS_ODD)
    via = optional(request, "via")
    method = chosen(request, "method", _METHODS)
    options = {"parity": odd, "via": via, "method": method}
    given = [name for name, value in options.items() if value is not None]
    if len(given) > 1:
        message = f"{' and '.join(given)} are set, but a path takes at most one of them"
        raise invalid(given[1], message)
    job.graph.check_vertex("source", source)
    job.graph.check_vertex("target", target)
    network = _network(job, request, np.array([source, target], np.int32))
    if odd is not None:
        from oddpath_solver.paths.parity import parity_path

        path = parity_path(
            without(job.graph, network.blocked), source, target, odd, budget=job.budget
        )
    elif via is not None:
        from oddpath_solver.paths.via import via_path

        path = via_path(without(job.graph, network.blocked), source, target, via, budget=job.budget)
    else:
        from oddpath_solver.routing.queries import route

        _before_query(job, method)
        closed = network.blocked if len(network.blocked) else None
        path = route(network.graph, source, target, method=method, closed=closed, budget=job.budget)
        if network.original is not None:
            path = replace(path, edges=network.original[path.edges])
        _after_query(job, method)
    ignored = job.graph.has_rules and (odd is not None or via is not None)
    return replies.route_parts(wire.FindPathResponse(), path, job.seconds, ignored)


def prepare(job: Job, request: wire.PrepareRoutingRequest) -> Iterable[Part]:
    from oddpath_solver.routing import hierarchy

    order = read(request, "order") if request.order else None
    job.store.load_hierarchy(job.held)
    built = hierarchy.prepare(job.graph, order, budget=job.budget)
    response = wire.PrepareRoutingResponse()
    response.hierarchy.num_shortcuts = built.num_shortcuts
    response.hierarchy.core_size = built.core_size
    response.hierarchy.seconds = job.seconds
    job.budget.report("storing the hierarchy")
    job.store.keep_hierarchy(job.held)
    return [response]


def distances(job: Job, request: wire.DistancesRequest) -> Iterable[Part]:
    from oddpath_solver.routing import queries

    method = chosen(request, "method", _METHODS)
    check_batch(job.store.limits, "sources", len(request.sources), "distances")
    sources, targets = read(request, "sources"), read(request, "targets")
    _before_query(job, method)
    graph = _open_part(job, request, sources, targets)
    found = queries.distances(
        graph, sources, targets, method=method, runner=job.runner, budget=job.budget
    )
    return _stream(job, wire.DistancesResponse, found)


def matrix(job: Job, request: wire.MatrixRequest) -> Iterable[Part]:
    from oddpath_solver.routing import queries

    method = chosen(request, "method", _METHODS)
    total = len(request.sources) * (len(request.targets) or job.graph.num_vertices)
    check_batch(job.store.limits, "sources", total, "distances")
    sources = read(request, "sources")
    targets = read(request, "targets") if request.targets else None
    _before_query(job, method)
    graph = _open_part(job, request, sources, targets)
    found = queries.matrix(
        graph, sources, targets, method=method, runner=job.runner, budget=job.budget
    )
    return _stream(job, wire.MatrixResponse, found)


def _network(job: Job, request: Any, ends: Ids) -> _Network:
    """What routes between `ends` run on. Only one inside a closed street needs a new graph."""
    graph, blocked = job.graph, no_ids()
    if request.closed_edges:
        blocked = _edges(job, "closed_edges", read(request, "closed_edges"))
    if not request.closed_streets:
        return _Network(graph, blocked)
    from oddpath_solver.planning.closures import networks

    streets = [
        networks.ClosedStreet(*_closed_street(job, f"closed_streets[{at}]", street))
        for at, street in enumerate(request.closed_streets)
    ]
    if not networks.ends_on_closed_streets(graph, streets, ends):
        return _Network(graph, np.concatenate([blocked, *(each.edges for each in streets)]))
    treated = networks.with_treatments(graph, streets)
    is_blocked = np.isin(treated.original, np.r_[blocked, treated.blocked])
    return _Network(treated.graph, np.flatnonzero(is_blocked).astype(np.int32), treated.original)


def _closed_street(job: Job, name: str, street: Any) -> tuple[Ids, int | None]:
    edges, barrier = (
        _edges(job, f"{name}.edges", read(street, "edges")),
        optional(street, "barrier"),
    )
    if not len(edges):
        raise invalid(f"{name}.edges", f"{name}.edges is empty, but must list the street's edges")
    if barrier is not None and barrier not in edges:
        raise invalid(f"{name}.barrier", f"{name}.barrier is {barrier}, which is not in its edges")
    return edges, barrier


def _edges(job: Job, name: str, edges: Ids) -> Ids:
    return checked_ids(name, edges, job.graph.num_edges, "edges")


def _open_part(job: Job, request: Any, sources: Ids, targets: Ids | None) -> Graph:
    ends, count = no_ids(), job.graph.num_vertices
    if request.closed_streets:
        goals = np.arange(count) if targets is None else targets
        ends = np.r_[
            checked_ids("sources", sources, count, "vertices"),
            checked_ids("targets", goals, count, "vertices"),
        ]
    network = _network(job, request, ends)
    return without(network.graph, network.blocked)


def _stream(job: Job, response_type: Any, found: "Distances") -> Iterable[Part]:
    try:
        job.call.stream(replies.distance_parts(response_type(method=found.method), found.chunks))
    finally:
        _after_query(job, found.method)
    return ()


def _before_query(job: Job, method: str | None) -> None:
    if method in (None, "hierarchy"):
        job.store.load_hierarchy(job.held)


def _after_query(job: Job, method: str | None) -> None:
    """Store a hierarchy that the query built. The answer is good even if that fails."""
    if method == "hierarchy":
        try:
            job.store.keep_hierarchy(job.held)
        except Refusal as refusal:
            _log.warning("the hierarchy of graph %s is in memory only: %s", job.held.id, refusal)
