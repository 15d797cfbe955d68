"""The parts that reports share, as text, as JSON and in scenes."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import EdgeRole, Layer, Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.reports import directions
from oddpath_client.reports.text import Text
from oddpath_client.results import Path, Result, Route, Status
from oddpath_client.wording import counted, number

NUMBERS = ("ID", "Weight", "Rank", "Cost", "Bound", "Closures", "Barriers", "No.", "Cut off")
"""The columns that are aligned right."""

IGNORED_RULES = "This answer ignores the map's turn bans and limits on access."


class Report(Protocol):
    """An answer in the file's own names, in each of the forms that people read."""

    @property
    def found(self) -> bool:
        """Whether there is an answer."""

    @property
    def summary(self) -> str:
        """The answer in one sentence, without its full stop."""

    def text(self) -> Text:
        """The whole answer, for reading."""

    def json(self) -> dict[str, Any]:
        """The same for programs."""

    def scene(self) -> Scene:
        """What a picture or a table shows."""


def weight_name(graph: Graph) -> str:
    return graph.labels.weight_name or ("unit" if (graph.weights == 1).all() else "weight")


def certainty(result: Result) -> str:
    """How sure an answer is, in words."""
    if result.status is Status.OPTIMAL:
        return "proven optimal"
    return f"the best found; none costs less than {number(result.lower_bound or 0)}"


def gap(result: Result, noun: str | None) -> str:
    """How far from the best an answer may be. `noun` is what is counted, if each costs 1.

    >>> gap(Result(Status.FEASIBLE, 12, 8.5, "", 0, []), "closure")
    'at most 3 more closures than the best possible'
    >>> gap(Result(Status.FEASIBLE, 250, 200, "", 0, []), None)
    'at most 50 (25%) more than the best possible cost'
    """
    cost, bound = result.cost or 0, result.lower_bound or 0
    if noun is not None:
        more = round(cost) - math.ceil(bound - 1e-6)
        return f"at most {counted(more, f'more {noun}')} than the best possible"
    share = f" ({math.ceil(100 * (cost - bound) / bound - 1e-9):,}%)" if bound > 0 else ""
    return f"at most {number(cost - bound)}{share} more than the best possible cost"


def capped(seconds: float) -> str:
    return f"The server caps the time limit at {number(seconds)} s, so the search stopped early."


def say_whether_time_helps(text: Text, result: Result) -> None:
    """For an answer that is not proven."""
    if result.status is Status.FEASIBLE and result.time_limit_cap is None:
        text.say("A longer `time_limit` may find a cheaper one, or prove this one.")


def out_of_time(thing: str, result: Result) -> str:
    advice = ": try a longer `time_limit`" if result.time_limit_cap is None else ""
    return f"No {thing} was found in time, nor ruled out{advice}"


def say_outcome(text: Text, graph: Graph, result: Result) -> None:
    text.say()
    if result.time_limit_cap is not None:
        text.say(capped(result.time_limit_cap))
    if result.ignored_rules:
        text.say(IGNORED_RULES)
    text.say(
        f"Status: {result.status}   Weight: {weight_name(graph)}   "
        f"Method: {result.method}   Time: {duration(result.seconds)}",
        "aside",
    )


def duration(seconds: float) -> str:
    return f"{number(seconds, 3)} s" if seconds >= 1 else f"{number(seconds * 1000, 2)} ms"


def edge_table(graph: Graph, edges: Sequence[int]) -> dict[str, Sequence[object]]:
    return {
        "ID": wording.edge_ids(graph, edges),
        "Name": [wording.street_name(graph, edge) for edge in edges],
        "Ends": [wording.edge_ends(graph, edge) for edge in edges],
        "Weight": [number(graph.weights[edge]) for edge in edges],
    }


def say_edges(text: Text, graph: Graph, edges: Sequence[int]) -> None:
    text.table(edge_table(graph, edges), NUMBERS)


def say_route(text: Text, graph: Graph, route: Route | Path) -> None:
    """By its vertices and its streets, but not by junctions that are mere numbers."""
    vertices = [wording.vertex_name(graph, vertex) for vertex in route.vertices]
    streets = directions.by_streets(graph, route) if graph.labels.street_map else []
    if not streets or not all(map(str.isdigit, vertices[1:-1] or vertices)):
        text.listing(directions.by_junctions(graph, route))
    if streets:
        text.listing([f"along {streets[0]}", *streets[1:]])


def size(graph: Graph) -> str:
    vertices = counted(graph.num_vertices, "vertex", "vertices")
    direction = "directed" if graph.directed else "undirected"
    return f"{vertices} and {counted(graph.num_edges, 'edge')}, {direction}"


def size_and_cost(route: Route) -> str:
    return f"{counted(len(route.edges), 'edge')}, cost {number(route.cost or 0)}"


def ends(graph: Graph, source: int, target: int) -> str:
    return f"from {wording.vertex_name(graph, source)} to {wording.vertex_name(graph, target)}"


def result_json(graph: Graph, result: Result, vertices: Sequence[int]) -> dict[str, Any]:
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "edges": wording.edge_ids(graph, result.edges),
        "vertices": wording.vertex_names(graph, vertices),
        "method": result.method,
        "seconds": result.seconds,
        "ignored_rules": result.ignored_rules,
        "time_limit_cap": result.time_limit_cap,
    }


def edge_details(graph: Graph, edges: Sequence[int]) -> list[dict[str, Any]]:
    return wording.records(wording.edge_columns(graph, edges))


def subtitle(graph: Graph, summary: str) -> str:
    return f"{summary}. Weight: {weight_name(graph)}."


def edge_layer(role: EdgeRole, label: str, edges: Sequence[int]) -> Layer:
    return Layer(role, label, np.array(edges, int))


def route_layer(label: str, route: Route, role: EdgeRole = "route") -> Layer:
    return Layer(role, label, np.array(route.edges, int), np.array(route.vertices[:-1], int))


def terminals(source: int, target: int) -> list[Mark]:
    if source == target:
        return [Mark("source", "From and to", [source])]
    return [Mark("target", "To", [target]), Mark("source", "From", [source])]
