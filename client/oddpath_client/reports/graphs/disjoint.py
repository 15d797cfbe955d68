"""The report of disjoint paths and their bottleneck."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer, Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.reports import hints, parts
from oddpath_client.reports.text import Text
from oddpath_client.results import DisjointPaths, Path
from oddpath_client.wording import counted, number

# More paths than these would fill the screen, and take the legend past one row.
_MOST_PRINTED = 20
_MOST_IN_LEGEND = 6


@dataclass(frozen=True)
class DisjointPathsReport:
    """Paths that share no edge or no vertex.

    Args:
        graph: the graph that all the ids refer to.
        answer: the paths and their bottleneck.
        source: the vertex where they start.
        target: the vertex where they end.
        kind: what one is called, such as "edge-disjoint path".
        count: how many were asked for, if not the most.
    """

    graph: Graph
    answer: DisjointPaths
    source: int
    target: int
    kind: str = "disjoint path"
    count: int | None = None

    @property
    def found(self) -> bool:
        return bool(self.answer.paths)

    @property
    def summary(self) -> str:
        answer, kind, ends = (
            self.answer,
            self.kind,
            parts.ends(self.graph, self.source, self.target),
        )
        most = len(answer.cut) + len(answer.cut_vertices)
        if answer.paths and (self.count is not None or not most):
            paths = counted(len(answer.paths), kind)
            return f"The lightest {paths} {ends}: {number(answer.cost or 0)} in all"
        if not most:
            return f"There is no path {ends}"
        if self.count is not None:
            return f"Only {counted(most, kind)} can run {ends}, not {self.count:,}"
        return f"{counted(most, kind)} {ends}, and there can be no more"

    def text(self) -> Text:
        graph, answer, text = self.graph, self.answer, Text()
        text.headline(f"{self.summary}.", self.found)
        for index, path in enumerate(answer.paths[:_MOST_PRINTED], 1):
            text.say()
            text.say(
                f"Path {index} ({counted(len(path), 'edge')}, cost {number(self._cost(path))}):"
            )
            parts.say_route(text, graph, path)
        if len(answer.paths) > _MOST_PRINTED:
            text.say(f"... and {len(answer.paths) - _MOST_PRINTED:,} more; `json()` gives all")
        if answer.cut or answer.cut_vertices:
            text.say()
            text.say("The bottleneck, without which no path is left:")
            text.listing([wording.vertex_name(graph, vertex) for vertex in answer.cut_vertices])
            if answer.cut:
                parts.say_edges(text, graph, answer.cut)
        elif not answer.paths:
            hints.say_why_apart(text, graph, self.source, self.target)
        parts.say_outcome(text, graph, answer)
        return text

    def json(self) -> dict[str, Any]:
        graph, answer = self.graph, self.answer
        paths = [
            {
                "cost": self._cost(path),
                "edges": wording.edge_ids(graph, path.edges),
                "vertices": wording.vertex_names(graph, path.vertices),
            }
            for path in answer.paths
        ]
        vertices = [vertex for path in answer.paths for vertex in path.vertices]
        return parts.result_json(graph, answer, vertices) | {
            "paths": paths,
            "cut": wording.edge_ids(graph, answer.cut),
            "cut_details": parts.edge_details(graph, answer.cut),
            "cut_vertices": wording.vertex_names(graph, answer.cut_vertices),
        }

    def scene(self) -> Scene:
        answer, layers = self.answer, []
        for index, path in reversed(list(enumerate(answer.paths, 1))):
            label = f"Path {index}" if len(answer.paths) <= _MOST_IN_LEGEND else "Paths, in turn"
            edges, starts = np.array(path.edges), np.array(path.vertices[:-1])
            layers.append(Layer("path", label, edges, starts, {"path": [index] * len(path)}))
        layers.append(parts.edge_layer("cut", "Bottleneck", answer.cut))
        marks = [Mark("cut", "Bottleneck vertex", answer.cut_vertices)]
        marks += parts.terminals(self.source, self.target)
        subtitle = parts.subtitle(self.graph, self.summary)
        return Scene(self.graph, f"{self.kind.capitalize()}s", subtitle, layers, marks)

    def _cost(self, path: Path) -> float:
        return math.fsum(self.graph.weights[path.edges])
