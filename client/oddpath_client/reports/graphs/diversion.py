"""The report of a diversion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.graph import Graph
from oddpath_client.reports import hints, parts
from oddpath_client.reports.text import Text
from oddpath_client.results import Diversion, Status
from oddpath_client.wording import counted, number

if TYPE_CHECKING:
    from oddpath_client.remote import RemoteGraph


@dataclass(frozen=True)
class DiversionReport:
    """The closures that force traffic over one edge, or why there are none.

    Args:
        graph: the graph that all the ids refer to.
        diversion: the answer.
        source: the vertex where the traffic starts.
        target: the vertex where it ends.
        protected: the edges that could not be closed.
        obstacle: why no diversion exists, from `obstacle_to_diversion`.
    """

    graph: Graph
    diversion: Diversion
    source: int
    target: int
    protected: Sequence[int] = ()
    obstacle: str = ""

    @property
    def found(self) -> bool:
        return self.diversion.cost is not None

    @property
    def summary(self) -> str:
        diversion = self.diversion
        if diversion.status is Status.UNKNOWN:
            return parts.out_of_time("diversion", diversion)
        if diversion.cost is None:
            return f"No diversion exists{self.obstacle}"
        if not diversion.edges:
            return "Nothing needs closing"
        edges = counted(len(diversion.edges), "edge")
        return f"Close {edges} at a cost of {number(diversion.cost)}: {parts.certainty(diversion)}"

    def text(self) -> Text:
        graph, diversion, text = self.graph, self.diversion, Text()
        text.headline(f"{self.summary}.", self.found)
        if diversion.status is Status.INFEASIBLE:
            hints.say_why_apart(text, graph, self.source, self.target)
        elif diversion.status is Status.FEASIBLE:
            noun = "closure" if (graph.weights == 1).all() else None
            text.say(f"That is {parts.gap(diversion, noun)}.")
            parts.say_whether_time_helps(text, diversion)
        if diversion.edges:
            text.say()
            parts.say_edges(text, graph, diversion.edges)
        if diversion.route is not None:
            ends = parts.ends(graph, self.source, self.target)
            text.say()
            text.say(f"All traffic {ends} must cross {wording.edge_name(graph, diversion.via)}.")
            text.say(f"The shortest open route ({parts.size_and_cost(diversion.route)}):")
            parts.say_route(text, graph, diversion.route)
        parts.say_outcome(text, graph, diversion)
        return text

    def json(self) -> dict[str, Any]:
        return diversion_json(self.graph, self.diversion)

    def scene(self) -> Scene:
        graph, diversion = self.graph, self.diversion
        layers = [parts.edge_layer("protected", "Protected", self.protected)]
        if diversion.route is not None:
            layers.append(parts.route_layer("Open route", diversion.route))
        layers.append(parts.edge_layer("via", "Via edge", [diversion.via]))
        layers.append(parts.edge_layer("closed", "Closed", diversion.edges))
        via = wording.street_name(graph, diversion.via) or wording.edge_ends(graph, diversion.via)
        if graph.labels.street_map and not wording.street_name(graph, diversion.via):
            via = "an unnamed street"
        ends = parts.ends(graph, self.source, self.target)
        marks = parts.terminals(self.source, self.target)
        subtitle = parts.subtitle(graph, self.summary)
        return Scene(graph, f"Diversion {ends} via {via}", subtitle, layers, marks)


def diversion_json(graph: Graph, diversion: Diversion) -> dict[str, Any]:
    via, *closed = parts.edge_details(graph, [diversion.via, *diversion.edges])
    route = diversion.route and {
        "cost": diversion.route.cost,
        "edges": wording.edge_ids(graph, diversion.route.edges),
    }
    about = {"via": via["edge"], "via_details": via, "edge_details": closed, "route": route}
    return parts.result_json(graph, diversion, diversion.vertices) | about


def obstacle_to_diversion(remote: "RemoteGraph", report: DiversionReport) -> str:
    """Why there is none, as the end of the sentence "No diversion exists"."""
    graph, source, target = report.graph, report.source, report.target
    ends = parts.ends(graph, source, target)
    if remote.path(source, target).cost is None:
        return f": there is no path {ends} at all"
    if not report.protected or (
        not graph.directed and remote.path(source, target, via=report.diversion.via).cost is None
    ):
        return f": no path {ends} can cross that edge without coming back to a vertex"
    return " that keeps the protected edges open"
