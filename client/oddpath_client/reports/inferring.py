"""A report from the result of a bare call. Its trip, or else its routes, tell its ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.filter_schemes import BlockScheme, FilterScheme
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.reports import parts
from oddpath_client.reports.graphs.disjoint import DisjointPathsReport
from oddpath_client.reports.graphs.diversion import DiversionReport
from oddpath_client.reports.graphs.embedding import EmbeddingReport
from oddpath_client.reports.graphs.routes import CoveringWalkReport, RouteReport
from oddpath_client.reports.numbering import in_ids
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.text import Text
from oddpath_client.results import CoveringWalk, DisjointPaths, Diversion, Embedding, Result, Route


def inferred_report(result: Result | Embedding, graph: Graph | None) -> parts.Report:
    graph = graph or getattr(result, "graph", None)
    if graph is None:
        raise InvalidInputError("this result does not know its graph: pass it as graph", "graph")
    trip = result.trip
    if isinstance(result, Plan):
        graph = graph.for_planning() if trip is None else trip.graph
    result = in_ids(graph, result)
    if isinstance(result, Embedding):
        return EmbeddingReport(graph, result)
    if isinstance(result, Plan):
        checked = result.impact is not None and result.method == "check"
        return PlanReport(trip or _trip_of(graph, result), result, checked)
    if isinstance(result, CoveringWalk):
        return CoveringWalkReport(graph, result)
    if isinstance(result, Route) and result.vertices:
        return RouteReport(graph, result, *_ends(result.vertices), "route")
    if isinstance(result, Diversion) and result.vertices:
        return DiversionReport(graph, result, *_ends(result.vertices))
    if isinstance(result, DisjointPaths) and result.paths:
        return DisjointPathsReport(graph, result, *_ends(result.paths[0].vertices))
    return _BareReport(graph, result)


def _ends(vertices: Sequence[int]) -> tuple[int, int]:
    return vertices[0], vertices[-1]


def _trip_of(graph: Graph, plan: Plan) -> Trip:
    route: Sequence[int] = []
    if plan.impact is not None:
        route = plan.impact.there_before.vertices or plan.impact.back_before.vertices[::-1]
    ends = [[route[0]], [route[-1]]] if route else [[], []]
    names = [wording.junction_name(graph, each[0]) if each else "the end" for each in ends]
    return Trip(graph, ends[0], ends[1], names[0], names[1], Places(graph))


@dataclass(frozen=True)
class _BareReport:
    """An answer with no route to tell its ends: a failure, filters, or a quick scan's diversion."""

    graph: Graph
    result: Result

    @property
    def found(self) -> bool:
        return self.result.cost is not None

    @property
    def summary(self) -> str:
        if self.result.cost is None:
            return f"There is no answer ({self.result.status})"
        return f"A cost of {wording.number(self.result.cost)}: {parts.certainty(self.result)}"

    def text(self) -> Text:
        text = Text()
        text.headline(f"{self.summary}.", self.found)
        if self.result.edges:
            parts.say_edges(text, self.graph, self.result.edges)
        parts.say_outcome(text, self.graph, self.result)
        return text

    def json(self) -> dict[str, Any]:
        return parts.result_json(self.graph, self.result, [])

    def scene(self) -> Scene:
        layers = []
        if isinstance(self.result, Diversion):
            layers.append(parts.edge_layer("via", "Via edge", [self.result.via]))
            layers.append(parts.edge_layer("closed", "Closed", self.result.edges))
        elif isinstance(self.result, DisjointPaths):
            layers.append(parts.edge_layer("cut", "Bottleneck", self.result.cut))
        elif isinstance(self.result, FilterScheme | BlockScheme):
            turned = [edge for street in self.result.two_way_streets for edge in street]
            layers.append(parts.edge_layer("two_way", "Made two-way", turned))
            layers.append(parts.edge_layer("filter", "Filter", self.result.edges))
        return Scene(self.graph, self.summary, "", layers)
