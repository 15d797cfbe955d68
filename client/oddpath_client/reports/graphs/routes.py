"""Reports of one route: a path, a walk, or a walk that covers the graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.reports import hints, parts
from oddpath_client.reports.directions import driving_json
from oddpath_client.reports.text import Text
from oddpath_client.results import CoveringWalk, Route
from oddpath_client.roads.cautions import route_cautions


@dataclass(frozen=True)
class RouteReport:
    """A shortest path or walk, or the finding that there is none.

    Args:
        graph: the graph that all the ids refer to.
        route: the answer.
        source: the vertex where it starts.
        target: the vertex where it ends.
        kind: what was asked for, such as "odd path".
        via: the edge that it had to cross.
        closed: the edges that it could not use.
    """

    graph: Graph
    route: Route
    source: int
    target: int
    kind: str = "path"
    via: int | None = None
    closed: Sequence[int] = ()

    @property
    def found(self) -> bool:
        return self.route.cost is not None

    @property
    def summary(self) -> str:
        if self.found:
            return f"The shortest {self._question} ({parts.size_and_cost(self.route)})"
        return f"There is no {self._question}"

    @property
    def _question(self) -> str:
        question = f"{self.kind} {parts.ends(self.graph, self.source, self.target)}"
        if self.via is not None:
            street = self.graph.labels.street_map and wording.street_name(self.graph, self.via)
            question += f" via {street or wording.edge_name(self.graph, self.via)}"
        return question + (" with the closures in place" if self.closed else "")

    def text(self) -> Text:
        text = Text()
        text.headline(self.summary + (":" if self.found else "."), self.found)
        if self.found:
            parts.say_route(text, self.graph, self.route)
            for caution in route_cautions(self.graph, self.route.edges):
                text.say(caution)
            self._say_two_way(text)
        else:
            hints.say_why_apart(text, self.graph, self.source, self.target)
        parts.say_outcome(text, self.graph, self.route)
        return text

    def _say_two_way(self, text: Text) -> None:
        graph, route, closed = self.graph, self.route, set(self.closed)
        steps = zip(route.edges, route.vertices, strict=False) if closed and graph.directed else ()
        turned = (edge for edge, start in steps if edge in closed and graph.tails[edge] != start)
        for name in dict.fromkeys(wording.street_name(graph, edge) for edge in turned):
            text.say(
                f"It needs {name or 'a one-way street'} to be made two-way behind its barrier."
            )

    def json(self) -> dict[str, Any]:
        graph, route = self.graph, self.route
        return parts.result_json(graph, route, route.vertices) | driving_json(graph, route)

    def scene(self) -> Scene:
        layers = [
            parts.route_layer(self.kind.capitalize(), self.route),
            parts.edge_layer("via", "Via edge", [] if self.via is None else [self.via]),
            parts.edge_layer("closed", "Closed", self.closed),
        ]
        size = parts.size_and_cost(self.route) if self.found else "There is none"
        marks = parts.terminals(self.source, self.target)
        title = f"Shortest {self._question}"
        return Scene(self.graph, title, parts.subtitle(self.graph, size), layers, marks)


@dataclass(frozen=True)
class CoveringWalkReport:
    """A `walk` through every vertex of `graph`, or the two vertices that rule one out."""

    graph: Graph
    walk: CoveringWalk

    @property
    def found(self) -> bool:
        return self.walk.cost is not None

    @property
    def summary(self) -> str:
        graph, walk = self.graph, self.walk
        if walk.separated is not None:
            return f"No walk visits every vertex: none leads {parts.ends(graph, *walk.separated)}"
        if not self.found:
            return "No walk was found"
        visited = wording.counted(graph.num_vertices, "vertex", "vertices")
        return f"A walk through {visited} ({parts.size_and_cost(walk)}): {parts.certainty(walk)}"

    def text(self) -> Text:
        text = Text()
        text.headline(f"{self.summary}.", self.found)
        parts.say_route(text, self.graph, self.walk)
        parts.say_outcome(text, self.graph, self.walk)
        return text

    def json(self) -> dict[str, Any]:
        graph, walk = self.graph, self.walk
        separated = walk.separated and wording.vertex_names(graph, walk.separated)
        return parts.result_json(graph, walk, walk.vertices) | {"separated": separated}

    def scene(self) -> Scene:
        graph, walk = self.graph, self.walk
        if walk.vertices:
            marks = parts.terminals(walk.vertices[0], walk.vertices[-1])
        else:
            marks = [Mark("place", "Not joined", walk.separated or ())]
        subtitle = parts.subtitle(graph, self.summary)
        return Scene(graph, "Covering walk", subtitle, [parts.route_layer("Walk", walk)], marks)
