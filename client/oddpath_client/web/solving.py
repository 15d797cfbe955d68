"""Putting each kind of question to the server, as its command does."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.places.trips import naming_option, resolve_trip
from oddpath_client.reports import one_way
from oddpath_client.reports.disjoint import DisjointPathsReport
from oddpath_client.reports.diversion import DiversionReport, obstacle_to_diversion
from oddpath_client.reports.parts import Report
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.routes import CoveringWalkReport, RouteReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.results import Diversion, Result, Status
from oddpath_client.web.question import HEAT_SITES, KINDS, Question, option_of

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

ABOUT_PLANS = ("plan", "check", "sites")

_PARITIES: dict[str, Literal["odd", "even"]] = {"odd": "odd", "even": "even"}


class Answer(NamedTuple):
    report: Report
    result: Result | None
    notes: Sequence[str] = ()
    """How the places were understood."""
    warnings: Sequence[str] = ()


class Service(NamedTuple):
    """The way to the server, and back to the page."""

    client: "Client"
    upload: "Callable[[Graph], RemoteGraph]"
    on_improvement: Callable[[Report, Result], None]


def answer(question: Question, graph: Graph, legal: Graph, service: Service) -> Answer:
    """`graph` is the one that this kind of question is put to, and `legal` the one as read."""
    if question.kind in ABOUT_PLANS:
        return _about_plan(question, graph, service)
    return _about_graph(question, graph, legal, service)


def check_places(question: Question, graph: Graph) -> None:
    """Refuse a place that can't be found, though the question is not yet whole."""
    places = Places(graph)
    for field in ("source", "target"):
        if (text := getattr(question, field)) is not None:
            with naming_option(option_of(field), places, []):
                places.waypoint(text)
    for field in ("via", "protect", "close"):
        for text in getattr(question, field):
            with naming_option(option_of(field), places, []):
                places.stretch(text, for_plan=True)


def _about_plan(question: Question, graph: Graph, service: Service) -> Answer:
    trip = resolve_trip(graph, **question.places, choose=question.kind != "check")
    remote, stranding = service.upload(trip.graph), question.allow_stranding
    if question.kind == "check":
        checked = remote.check(**trip.to_check, allow_stranding=stranding)
        return Answer(PlanReport(trip, checked, checked=True), checked, trip.notes)
    if question.kind == "sites":
        plans = remote.rank_sites(
            trip.sources,
            trip.targets,
            top=HEAT_SITES,
            protected=trip.protected,
            allow_stranding=stranding,
            time_limit=question.time_limit,
        )
        return Answer(SitesReport(trip, plans), None, trip.notes)
    plan = remote.plan(
        **trip.to_plan,
        allow_stranding=stranding,
        time_limit=question.time_limit,
        on_improvement=lambda better: service.on_improvement(PlanReport(trip, better), better),
    )
    return Answer(PlanReport(trip, plan), plan, trip.notes)


def _about_graph(question: Question, graph: Graph, legal: Graph, service: Service) -> Answer:
    kind, notes = question.kind, list[str]()
    graph, ends = _ends(question, graph, notes)
    places = Places(graph)
    via = _via(question, places, notes) if question.has("via") else None
    remote = service.upload(graph)
    # The server can't own up to rules that were dropped before it saw the graph.
    dropped = not graph.directed and one_way.has_rules(legal)
    if kind == "cover":
        walk = remote.covering_walk(*ends, time_limit=question.time_limit)
        walk = replace(walk, ignored_rules=walk.ignored_rules or dropped)
        return Answer(CoveringWalkReport(graph, walk), walk, notes)
    source, target = ends
    assert source is not None and target is not None
    if source == target and kind in ("divert", "disjoint", "apart"):
        raise InvalidInputError("--from and --to are the same vertex, so nothing lies between")
    if kind in ("disjoint", "apart"):
        paths = remote.disjoint_paths(source, target, vertex_disjoint=kind == "apart")
        what = f"{'vertex' if kind == 'apart' else 'edge'}-disjoint path"
        return Answer(DisjointPathsReport(graph, paths, source, target, what), None, notes)
    if kind != "divert":
        closed = _streets("close", question, places, notes)
        route = remote.path(source, target, _PARITIES.get(kind), via, closed=closed)
        route = replace(route, ignored_rules=route.ignored_rules or dropped)
        what = f"{kind} path" if kind in _PARITIES else "path"
        return Answer(RouteReport(graph, route, source, target, what, via, closed), None, notes)
    protected = _streets("protect", question, places, notes)

    def report_of(found: Diversion) -> DiversionReport:
        found = replace(found, ignored_rules=found.ignored_rules or dropped)
        return DiversionReport(graph, found, source, target, protected)

    found = remote.divert(
        source,
        target,
        via,
        protected,
        question.time_limit,
        on_improvement=lambda better: service.on_improvement(report_of(better), better),
    )
    report = report_of(found)
    if found.status is Status.INFEASIBLE:
        report = replace(report, obstacle=obstacle_to_diversion(remote, report))
    warnings = one_way.one_way_warnings(service.client, legal, graph, found)
    return Answer(report, found, notes, warnings)


def _ends(
    question: Question, graph: Graph, notes: list[str]
) -> tuple[Graph, tuple[int | None, int | None]]:
    places = Places(graph)
    if "--snap-to" in KINDS[question.kind].command:
        check_places(Question(source=question.source, target=question.target), graph)
        graph, (source, target) = places.split([str(question.source), str(question.target)])
        notes += [*map(places.describe, places.snaps), *places.notes]
        return graph, (source, target)

    def vertex(option: str, text: str | None) -> int | None:
        with naming_option(option, places, notes):
            return None if text is None else places.vertex(text)

    return graph, (vertex("--from", question.source), vertex("--to", question.target))


def _via(question: Question, places: Places, notes: list[str]) -> int:
    if len(question.via) + len(question.via_edges) > 1:
        raise InvalidInputError("this question takes one --via; a plan takes several")
    with naming_option("--via" if question.via else "--via-edge", places, notes):
        if question.via:
            return places.edge(question.via[0])
        return places.index.graph.edge(question.via_edges[0])


def _streets(field: str, question: Question, places: Places, notes: list[str]) -> list[int]:
    """The edges that are closed, or protected."""
    found: list[int | None] = []
    with naming_option(option_of(field), places, notes):
        for text in getattr(question, field):
            found += places.barriers(text) if field == "close" else places.edges(text).tolist()
    with naming_option(option_of(f"{field}_edges"), places, notes):
        found += map(places.edge_by_key, getattr(question, f"{field}_edges"))
    return list(dict.fromkeys(edge for edge in found if edge is not None))
