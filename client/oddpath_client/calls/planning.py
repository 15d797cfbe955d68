"""The requests about plans, and their replies."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

import numpy as np

from oddpath.v1 import planning_pb2
from oddpath_client.calls import replies
from oddpath_client.calls.arguments import refusal
from oddpath_client.calls.names import Names, Naming
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.lazy import Ids
from oddpath_client.plans import Detours, Impact, Plan, Rule, Violation
from oddpath_wire import columns

_RULES = {planning_pb2.Rule.Value(f"RULE_{rule}"): rule for rule in Rule}


def one_or_more(naming: Naming, name: str, value: Any) -> Ids:
    """A list, set, range or array holds several. A tuple may be one name or key."""
    if isinstance(value, list | Set | range) or getattr(value, "ndim", None):
        return naming.ids(name, value)
    if isinstance(value, tuple) and (naming.find is None or not value):
        return naming.ids(name, value)
    return np.array([naming.id(name, value)], np.int32)


def ends(names: Names, source: Any, target: Any) -> planning_pb2.Ends:
    sources = one_or_more(names.vertices, "source", source)
    targets = one_or_more(names.vertices, "target", target)
    for name, given, ids in (("source", source, sources), ("target", target, targets)):
        if not len(ids):
            raise refusal(name, given, "must be a vertex, or list at least one")
    if len(shared := np.intersect1d(sources, targets)):
        vertex = names.vertices.name(int(shared[0]))
        raise InvalidInputError(f"vertex {vertex!r} is in both source and target", "target")
    return columns.fill(planning_pb2.Ends(), {"sources": sources, "targets": targets})


def sites(names: Names, name: str, given: Any) -> list[planning_pb2.Site]:
    """Each site is an edge, or a list of an edge of each carriageway."""
    found = []
    for at, site in enumerate(listed(name, given)):
        edges = one_or_more(names.edges, f"{name}[{at}]", site)
        found.append(planning_pb2.Site(edges=edges.tolist()))
    return found


def listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise refusal(name, given, "must be a list")
    return list(given)


def closed_edges(names: Names, closed: Any) -> Ids:
    """The arcs that barriers block: those listed or a plan's, and the way back along each."""
    graph = names.graph
    if isinstance(closed, Plan) and closed.graph is not None and graph is not None:
        edges = Names.of(closed.graph).edges.ids("closed", closed.edges)
        parents = closed.graph.labels.parent_edges
        if parents is not None and closed.graph.num_edges != graph.num_edges:
            edges = parents[edges][parents[edges] >= 0]
    else:
        edges = names.edges.ids("closed", closed.edges if isinstance(closed, Plan) else closed)
    return edges if graph is None or not len(edges) else _with_ways_back(graph, edges)


def _with_ways_back(graph: Graph, edges: Ids) -> Ids:
    streets = graph.roads.streets if len(graph.roads.streets) else graph.labels.street_ids
    if streets is None or not graph.directed:
        return edges
    near = np.flatnonzero(np.isin(streets, streets[edges], kind="table"))
    arcs = np.column_stack([streets[near], graph.tails[near], graph.heads[near]])
    ways_back = np.column_stack([streets[edges], graph.heads[edges], graph.tails[edges]])
    _, codes = np.unique(np.concatenate([arcs, ways_back]), axis=0, return_inverse=True)
    codes = codes.ravel()
    found = near[np.isin(codes[: len(near)], codes[len(near) :])]
    return np.union1d(edges, found).astype(np.int32)


def plan(parts: Sequence[planning_pb2.Plan], names: Names, other: Plan | None = None) -> Plan:
    """`other` is the plan that there would be if stranding were allowed."""
    impact, leak = replies.inner(parts, "impact"), replies.inner(parts, "leak")
    found = Plan(
        *replies.outcome(parts),
        names.edges.later(columns.join(parts, "edges")),
        checkpoints=names.edges.listed(columns.join(parts, "checkpoints")),
        stranded=names.vertices.listed(columns.join(parts, "stranded")),
        impact=_impact(impact, names) if impact else None,
        violations=[_violation(each, names) for part in parts for each in part.violations],
        leak=replies.route(leak, names) if leak else None,
        with_stranding=other,
    )
    return replies.finished(found, parts, names)


def _violation(message: planning_pb2.Violation, names: Names) -> Violation:
    edges = names.edges.listed(columns.read(message, "edges"))
    return Violation(_RULES[message.rule], message.explanation, edges)


def _impact(parts: Sequence[planning_pb2.Impact], names: Names) -> Impact:
    there_before, there_after, back_before, back_after = (
        replies.route(replies.inner(parts, name), names)
        for name in ("there_before", "there_after", "back_before", "back_after")
    )
    given = (replies.inner(parts, "detours") or [planning_pb2.Detours()])[-1]
    trip = None
    if given.HasField("worst_source"):
        trip = names.vertices.name(given.worst_source), names.vertices.name(given.worst_target)
    return Impact(
        there_before,
        there_after,
        back_before,
        back_after,
        Detours(given.num_trips, given.typical, given.worst, trip),
        names.edges.later(columns.join(parts, "stranded_edges")),
    )
