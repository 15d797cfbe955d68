"""Answering the page's questions, with the resolver, calls and reports that the commands use."""

import contextlib
import copy
import itertools
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from oddpath_client import generate, wording
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.page.network import NetworkDrawing
from oddpath_client.drawing.page.overlay import overlay_of
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.errors import InvalidInputError, OddpathError
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places, format_position
from oddpath_client.places.trips import resolve_trip, with_streets
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.parts import Report
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.results import Result
from oddpath_client.web import pins, solving
from oddpath_client.web.panel import SITES_LISTED, panel_of
from oddpath_client.web.question import KINDS, Question

if TYPE_CHECKING:
    from oddpath_client.client import Client
    from oddpath_client.remote import RemoteGraph

Json = dict[str, Any]

# Answers are kept for their downloads. Each holds a graph, and a tab shows only its latest.
_ANSWERS_KEPT = 8

# Each move of an end makes another graph. The server keeps the last few, so that undo is quick.
_GRAPHS_KEPT = 4

# A bound may rise hundreds of times a second. The page hears of it at this interval, in seconds.
_BOUND_INTERVAL = 0.25


class MapFile(NamedTuple):
    """The network, and how a command line names it."""

    graph: Graph
    name: str
    reading: Sequence[str] = ()
    """The file and its reading options."""
    costs: Sequence[str] = ()
    """The options that price barriers."""


class MapSession:
    """Holds one network and its connection. Any number of threads may ask at once."""

    def __init__(self, file: MapFile, client: "Client") -> None:
        self._file, self._client = file, client
        planning = with_streets(file.graph.for_planning())
        geometry = Scene(planning, "", "").geometry
        self._legal, self._planning = file.graph, planning
        self._layout = geometry.points if geometry.caveat else None
        self._is_all_made_up = geometry.is_layout
        self.graph = self._as_drawn(planning)
        """The graph for planning, at the positions where the page draws it."""
        self._some_point = geometry.points[planning.tails[0]]
        self.frame = Frame(geometry)
        self.drawing = NetworkDrawing(self.graph, geometry, self.frame)
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._reports: OrderedDict[int, Report] = OrderedDict()
        self._uploaded: OrderedDict[str, None] = OrderedDict()

    def about(self) -> Json:
        """What the page starts from."""
        drawing, graph = self.drawing, self._file.graph
        return {
            "name": wording.printable(self._file.name),
            "size": wording.counted(graph.num_edges, "arc" if graph.directed else "edge"),
            "warnings": list(map(wording.printable, graph.labels.warnings)),
            "network": drawing.json() | {"lines": None if drawing.is_large else drawing.whole()},
            "kinds": {
                name: {
                    "title": kind.title,
                    "takes": [each for each in kind.takes if self._offers(each)],
                    "needs": kind.needs,
                }
                for name, kind in KINDS.items()
            },
        }

    def _offers(self, field: str) -> bool:
        """An area means nothing in a layout."""
        return self._layout is None or not field.endswith(("_area", "_radius", "_outside"))

    def ask(self, given: Any, send: Callable[[Json], None]) -> None:
        """Send the question's pins, each better answer, and the final one."""
        asked = Question.from_json(given)
        send({"pins": pins.pins_of(asked, self.graph, self.frame)})
        if not asked.is_complete:
            return solving.check_places(asked, self.graph)
        graph = self._graph_for(asked)
        question = asked
        if self._layout is not None:
            question = pins.with_names_for_positions(asked, self._as_drawn(graph))
        command = question.command_line(self._reading(question, graph))
        send({"command": command})
        shown_at, shown_cost = 0.0, None

        def improved(better: Answer) -> None:
            nonlocal shown_at, shown_cost
            report, result = better.report, better.result
            is_news = result.cost != shown_cost or time.monotonic() > shown_at + _BOUND_INTERVAL
            if result.cost is not None and is_news:
                send({"answer": self._shown(asked, report, result)})
                shown_at, shown_cost = time.monotonic(), result.cost

        answer = solving.answer(question, self._legal, self._client, self._keep, improved)
        result = answer.result if question.kind in ("plan", "check", "divert", "cover") else None
        with self._lock:
            number = next(self._numbers)
            self._reports[number] = answer.report
            while len(self._reports) > _ANSWERS_KEPT:
                self._reports.popitem(last=False)
        final = {
            "number": number,
            "notes": list(map(wording.printable, answer.notes)),
            "warnings": list(map(wording.printable, answer.warnings)),
        }
        send({"answer": self._shown(asked, answer.report, result) | final})
        self.forget_graphs(_GRAPHS_KEPT)

    def scene(self, number: int) -> Scene:
        """That of a final answer, for its downloads."""
        if (report := self._reports.get(number)) is None:
            raise InvalidInputError("that answer is no longer kept: ask the question again")
        return report.scene()

    def warm_up(self) -> None:
        """Do ahead of the first click all that it would wait for: indexes, imports and kernels."""
        grid = generate.grid(6, 6)
        ends = np.r_[grid.tails, grid.heads], np.r_[grid.heads, grid.tails]
        town = Graph(*ends, coordinates=grid.coordinates, directed=True)
        trip = resolve_trip(town, "0.5,0", "4.5,5", via="2.5,2")
        with contextlib.suppress(OddpathError):
            Places(self.graph).street_point(format_position(self._some_point))
            remote = self._client.inline(trip.graph)
            plan = remote.plan(**trip.to_plan)
            remote.check(trip.sources, trip.targets, trip.checkpoints, plan)
            remote.rank_sites(trip.sources, trip.targets, top=1, time_limit=0.1)

    def forget_graphs(self, kept: int = 0) -> None:
        """Take the split graphs of earlier questions off the server, which may be shared."""
        with self._lock:
            stale = [
                self._uploaded.popitem(last=False)[0] for _ in range(len(self._uploaded) - kept)
            ]
        with contextlib.suppress(OddpathError):
            for graph_id in stale:
                self._client.delete(graph_id, timeout=2)

    def _keep(self, graph: Graph, remote: "RemoteGraph") -> None:
        if graph.num_vertices not in (self.graph.num_vertices, self._legal.num_vertices):
            with self._lock:
                self._uploaded[remote.id] = None
                self._uploaded.move_to_end(remote.id)

    def _graph_for(self, question: Question) -> Graph:
        if question.kind in solving.ABOUT_PLANS:
            return self._planning
        if KINDS[question.kind].whole_streets:
            return self._legal.cached(Graph.undirected)
        return self._legal

    def _reading(self, question: Question, graph: Graph) -> list[str]:
        words = list(self._file.reading)
        if question.kind in solving.ABOUT_PLANS:
            return [*words, *self._file.costs]
        if self._legal.directed and not graph.directed:
            return [*(word for word in words if word != "--directed"), "--undirected"]
        return words

    def _shown(self, asked: Question, report: Report, result: Result | None) -> Json:
        scene = report.scene()
        if isinstance(report, SitesReport):
            scene = _as_heat_map(scene, report)
        checkpoints = report.checkpoints.edges if isinstance(report, PlanReport) else ()
        graph = report.trip.graph if isinstance(report, PlanReport | SitesReport) else self.graph
        return {
            "panel": panel_of(report, result),
            "overlay": overlay_of(replace(scene, graph=self._as_drawn(scene.graph)), self.frame),
            "pins": pins.pins_of(asked, self._as_drawn(graph), self.frame, checkpoints),
        }

    def _as_drawn(self, graph: Graph) -> Graph:
        """The graph with made-up positions where it has none. No report or file may hold those."""
        if self._layout is None:
            return graph
        drawn, own = copy.copy(graph), graph.coordinates
        if own is not None and not self._is_all_made_up:
            made_up = np.resize(self._layout, own.shape)
            drawn.coordinates = np.where(np.isnan(own), made_up, own)
        else:
            drawn.coordinates = self._layout[: graph.num_vertices]
            drawn.labels = replace(graph.labels, geographic=False, crs=None, shapes=None)
        return drawn


def _as_heat_map(scene: Scene, report: SitesReport) -> Scene:
    """Each site's whole street is shaded by its cost, and only the best have a number."""
    streets = report.trip.places.streets
    costs = {
        edge: plan.cost
        for plan in reversed(report.plans)
        if plan.holds
        for checkpoint in plan.checkpoints
        for edge in streets.edges_of(checkpoint).tolist()
    }
    priced = len(scene.graph.roads.closure_costs) > 0
    label = "Cost of the barriers" if priced else "Barriers needed"
    heat = Layer("candidate", label, np.array(list(costs), int), None, {"cost": [*costs.values()]})
    *others, sites = scene.layers
    best = slice(SITES_LISTED)
    numbered = replace(
        sites,
        edges=sites.edges[best],
        columns={name: cells[best] for name, cells in sites.columns.items()},
        positions=None if sites.positions is None else sites.positions[best],
    )
    return replace(scene, layers=[*others, heat, numbered])
