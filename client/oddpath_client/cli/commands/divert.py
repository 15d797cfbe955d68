"""`oddpath divert`."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from oddpath_client import wording
from oddpath_client.cli import hints, options, report, terminal
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.graph import Graph
from oddpath_client.results import Diversion, Status
from oddpath_client.wording import counted, number

if TYPE_CHECKING:
    from oddpath_client.remote import RemoteGraph

_STAGE = "Finding the diversion"


def divert(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    via: options.Via = None,
    via_edge: options.ViaEdge = None,
    protect: options.Protect = None,
    protect_edge: options.ProtectEdge = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
) -> None:
    """Find the cheapest closures that force all traffic over one edge.

    Closing an edge costs its weight. Ctrl-C ends a long search with the best answer so far.
    """
    with Session(input, output, server, whole_streets=True) as session:
        question = _Question(
            session.graph,
            *session.distinct_ends(source, target),
            session.via(via, via_edge),
            session.edges("--protect", protect, protect_edge),
        )
        remote = session.upload(_STAGE)
        improvements = _Improvements(session.progress)
        try:
            found = remote.divert(
                question.source,
                question.target,
                question.via,
                question.protected,
                time_limit,
                seed=seed,
                on_improvement=improvements.add,
            )
        except KeyboardInterrupt:
            if improvements.best is not None:
                _answer(session, question, improvements.best, _summary(improvements.best))
            raise
        summary = _why_none(remote, question, found) if found.cost is None else _summary(found)
        _answer(session, question, found, summary)


@dataclass(frozen=True)
class _Question:
    graph: Graph
    source: int
    target: int
    via: int
    protected: list[int]

    @property
    def ends(self) -> str:
        return report.ends(self.graph, self.source, self.target)


class _Improvements:
    """Shows each better answer as it comes, and a rising bound at most once a second."""

    def __init__(self, progress: Progress) -> None:
        self.best: Diversion | None = None
        self._progress = progress
        self._began = self._shown_at = time.monotonic()
        self._shown_cost: float | None = None

    def add(self, found: Diversion) -> None:
        if found.route is not None:
            self.best = found
        now = time.monotonic()
        news = found.cost != self._shown_cost or now - self._shown_at >= 1
        if news and found.status is not Status.OPTIMAL:
            self._shown_at, self._shown_cost = now, found.cost
            best = "no answer yet" if found.cost is None else f"cost {number(found.cost)}"
            line = f"{now - self._began:6.2f} s  {best}, bound {number(found.lower_bound or 0)}"
            self._progress.note(line, dim=True)
        self._progress.stage(_STAGE)


def _summary(found: Diversion) -> str:
    if not found.edges:
        return "Nothing needs closing"
    edges = counted(len(found.edges), "edge")
    return f"Close {edges} at a cost of {number(found.cost or 0)}: {report.certainty(found)}"


def _why_none(remote: "RemoteGraph", question: _Question, found: Diversion) -> str:
    if found.status is Status.UNKNOWN:
        return "No diversion was found in time, nor ruled out: try a longer --time-limit"
    source, target, via = question.source, question.target, question.via
    if remote.path(source, target).cost is None:
        return f"No diversion exists: there is no path {question.ends} at all"
    unusable = f"no path {question.ends} can cross that edge without coming back to a vertex"
    if not question.protected:
        return f"No diversion exists: {unusable}"
    if not question.graph.directed and remote.path(source, target, via=via).cost is None:
        return f"No diversion exists: {unusable}"
    return "No diversion exists that keeps the protected edges open"


def _answer(session: Session, question: _Question, found: Diversion, summary: str) -> None:
    session.answer(
        found.cost is not None,
        text=lambda: _say(question, found, summary),
        json=lambda: diversion_json(question.graph, found),
        scene=lambda: _scene(question, found, summary),
    )


def _say(question: _Question, found: Diversion, summary: str) -> None:
    graph = question.graph
    report.say_headline(f"{summary}.", found.cost is not None)
    if found.status is Status.INFEASIBLE:
        hints.say_what_parts(graph, question.source, question.target)
    elif found.status is Status.FEASIBLE:
        terminal.say("A longer --time-limit may find a cheaper one, or prove this one.")
    if found.edges:
        terminal.say()
        report.say_edges(graph, found.edges)
    if found.route is not None:
        terminal.say()
        terminal.say(
            f"All traffic {question.ends} must cross {wording.edge_name(graph, found.via)}."
        )
        terminal.say(f"The shortest open route ({report.size_and_cost(found.route)}):")
        report.say_route(graph, found.route)
    report.say_outcome(graph, found)


def diversion_json(graph: Graph, found: Diversion) -> dict[str, Any]:
    via, *closed = report.edge_details(graph, [found.via, *found.edges])
    route = found.route and {
        "cost": found.route.cost,
        "edges": wording.edge_ids(graph, found.route.edges),
    }
    about = {"via": via["edge"], "via_details": via, "edge_details": closed, "route": route}
    return report.result_json(graph, found, found.vertices) | about


def _scene(question: _Question, found: Diversion, summary: str) -> Scene:
    graph = question.graph
    layers = [Layer("protected", "Protected", np.array(question.protected, int))]
    if found.route is not None:
        layers.append(report.route_layer("Open route", found.route))
    layers.append(Layer("via", "Via edge", np.array([question.via])))
    layers.append(Layer("closed", "Closed", np.array(found.edges, int)))
    via = wording.street_name(graph, question.via) or wording.edge_ends(graph, question.via)
    title = f"Diversion {'' if graph.labels.street_map else question.ends + ' '}via {via}"
    marks = report.terminals(question.source, question.target)
    return Scene(graph, title, report.subtitle(graph, summary), layers, marks)
