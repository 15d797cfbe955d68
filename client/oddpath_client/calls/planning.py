"""The requests about plans, and their replies."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

import numpy as np

from oddpath.v1 import planning_pb2
from oddpath_client.calls import replies
from oddpath_client.calls.arguments import refusal
from oddpath_client.calls.names import Names, Naming
from oddpath_client.errors import InvalidInputError, UnsupportedError
from oddpath_client.graph import Graph
from oddpath_client.lazy import Ids
from oddpath_client.plans import (
    ClosedStreet,
    Closures,
    Detours,
    Impact,
    Plan,
    Remedy,
    Rule,
    Treatment,
    TreatmentKind,
    Violation,
)
from oddpath_wire import columns

_RULES = {planning_pb2.Rule.Value(f"RULE_{rule}"): rule for rule in Rule}
_KINDS = {
    planning_pb2.TreatmentKind.Value(f"TREATMENT_KIND_{kind}"): kind for kind in TreatmentKind
}


def one_or_more(naming: Naming, name: str, value: Any) -> Ids:
    """A list, set, range or array holds several. A tuple may be one name or key."""
    if isinstance(value, list | Set | range) or getattr(value, "ndim", None):
        return naming.ids(name, value)
    if isinstance(value, tuple) and (naming.find is None or not value):
        return naming.ids(name, value)
    return np.array([naming.id(name, value)], np.int32)


def ends(names: Names, source: Any, target: Any, exits: Any = ()) -> planning_pb2.Ends:
    sources = one_or_more(names.vertices, "source", source)
    targets = one_or_more(names.vertices, "target", target)
    for name, given, ids in (("source", source, sources), ("target", target, targets)):
        if not len(ids):
            raise refusal(name, given, "must be a vertex, or list at least one")
    if len(shared := np.intersect1d(sources, targets)):
        vertex = names.vertices.name(int(shared[0]))
        raise InvalidInputError(f"vertex {vertex!r} is in both source and target", "target")
    leaving = names.vertices.ids("exits", exits)
    if len(others := np.setdiff1d(leaving, targets)):
        vertex = names.vertices.name(int(others[0]))
        raise InvalidInputError(f"vertex {vertex!r} is in exits, but not in target", "exits")
    filled = {"sources": sources, "targets": targets, "exits": leaving}
    return columns.fill(planning_pb2.Ends(), filled)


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


def barrier_edges(names: Names, name: str, closed: Any) -> Ids:
    """An edge of each street that is closed by a plan, by treatments, or at the listed edges."""
    if isinstance(closed, Plan):
        closed = [*closed.edges, *(closed.existing.edges if closed.existing else ())]
    return names.edges.ids(name, closed.edges if isinstance(closed, Closures) else closed)


def close(request: Any, names: Names, closed: Any) -> None:
    """Put a plan, closed streets or blocked edges in a request for routes."""
    if isinstance(closed, Plan | Closures):
        edges = _close_treated(request, names, closed)
    else:
        if not hasattr(closed, "__array__"):
            given = listed("closed", closed)
            streets = (each for each in given if isinstance(each, ClosedStreet))
            request.closed_streets.extend(_closed_street(each, names) for each in streets)
            closed = [each for each in given if not isinstance(each, ClosedStreet)]
        edges = names.edges.ids("closed", closed)
    if names.graph is not None and len(edges):
        edges = _with_ways_back(names.graph, edges)
    columns.fill(request, {"closed_edges": edges})


def _closed_street(street: ClosedStreet, names: Names) -> planning_pb2.ClosedStreet:
    return planning_pb2.ClosedStreet(
        edges=names.edges.ids("closed", street.edges).tolist(),
        barrier=None if street.barrier is None else names.edges.id("closed", street.barrier),
    )


def _close_treated(request: Any, names: Names, closed: Plan | Closures) -> Ids:
    """Add the treated streets, and return the barriers of a server that gives no treatments.

    They are on the graph for planning, whose edges may be pieces of those that `names` are for.
    """
    graph, own, parents = names.graph, names, None
    finer = closed.graph if isinstance(closed, Plan) else graph and graph.for_planning()
    if finer is not None and graph is not None:
        own = Names.of(finer)
        parents = finer.labels.parent_edges if finer.num_edges != graph.num_edges else None

    def ids(edges: list[Any]) -> Ids:
        found = own.edges.ids("closed", edges)
        return found if parents is None else np.unique(parents[found][parents[found] >= 0])

    existing = closed.existing if isinstance(closed, Plan) else None
    for each in [*closed.treatments, *(existing.treatments if existing else ())]:
        for barrier in ids([each.edge]).tolist():
            request.closed_streets.add(edges=ids(each.edges).tolist(), barrier=barrier)
    return ids([] if closed.treatments else closed.edges)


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


def answer(parts: Sequence[planning_pb2.PlanResponse], names: Names) -> Plan:
    """The plan, with all those that are related to it."""

    def related(relation: int) -> list[tuple[Plan, list[Any]]]:
        groups: dict[int, list[Any]] = {}
        for part in parts:
            if part.relation == relation:
                groups.setdefault(part.index, []).append(part)
        return [(plan(replies.inner(own, "related"), names), own) for own in groups.values()]

    def plans(relation: int) -> list[Plan]:
        return [each for each, _ in related(relation)]

    def edges(own: list[Any], name: str) -> list[Any]:
        return names.edges.listed(columns.join(own, name))

    stranding = replies.inner(parts, "with_stranding")
    return plan(
        replies.inner(parts, "plan"),
        names,
        with_stranding=plan(stranding, names) if stranding else None,
        by_gates=plans(planning_pb2.RELATION_BY_GATES),
        over_budget=next(iter(plans(planning_pb2.RELATION_OVER_BUDGET)), None),
        alternatives=plans(planning_pb2.RELATION_ALTERNATIVE),
        remedies=[
            Remedy(edges(own, "added"), edges(own, "dropped"), edges(own, "unprotected"), each)
            for each, own in related(planning_pb2.RELATION_REMEDY)
        ],
    )


def honoured(request: Any, found: Plan) -> Plan:
    """The plan, unless a server of an earlier release has passed over what it does not know."""
    has_budget = hasattr(request, "max_barriers") and request.HasField("max_barriers")
    is_ignored = {
        "existing closures": len(request.existing_closures) and found.existing is None,
        "max_barriers": has_budget and len(found.edges) > request.max_barriers,
        "gates": getattr(request, "gates", 0) and found.holds and not found.by_gates,
    }
    for name in filter(is_ignored.get, is_ignored):
        raise UnsupportedError(f"this server is too old to plan with {name}")
    return found


def plan(parts: Sequence[planning_pb2.Plan], names: Names, **related: Any) -> Plan:
    existing = replies.inner(parts, "existing")
    impact, leak = replies.inner(parts, "impact"), replies.inner(parts, "leak")
    found = Plan(
        *replies.outcome(parts),
        names.edges.later(columns.join(parts, "edges")),
        checkpoints=names.edges.listed(columns.join(parts, "checkpoints")),
        stranded=names.vertices.listed(columns.join(parts, "stranded")),
        impact=_impact(impact, names) if impact else None,
        violations=[_violation(each, names) for part in parts for each in part.violations],
        leak=replies.route(leak, names) if leak else None,
        treatments=[treatment(each, names) for part in parts for each in part.treatments],
        existing=closures(existing, names) if existing else None,
        gates=[names.edges.listed(columns.read(s, "edges")) for part in parts for s in part.gates],
        **related,
    )
    return replies.finished(found, parts, names)


def closures(parts: Sequence[planning_pb2.Closures], names: Names) -> Closures:
    return Closures(
        [treatment(each, names) for part in parts for each in part.treatments],
        names.vertices.listed(columns.join(parts, "stranded")),
        names.edges.listed(columns.join(parts, "stranded_edges")),
    )


def treatment(message: planning_pb2.Treatment, names: Names) -> Treatment:
    return Treatment(
        _KINDS[message.kind],
        names.edges.name(message.edge),
        names.vertices.name(message.junction),
        names.vertices.name(message.open_end),
        names.edges.listed(columns.read(message, "edges")),
        names.edges.listed(columns.read(message, "two_way_edges")),
        message.lifts_turn_bans,
        message.cut_off,
    )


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
