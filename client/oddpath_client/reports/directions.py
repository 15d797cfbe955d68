"""A route as a driver follows it: its streets, its U-turns, and what it relies on."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

from oddpath_client import wording
from oddpath_client.graph import Graph
from oddpath_client.results import Path, Route
from oddpath_client.roads.cautions import route_cautions
from oddpath_client.roads.u_turns import u_turns_in


def streets_along(graph: Graph, edges: Sequence[int]) -> list[str]:
    """The names of the streets of a route, in order."""
    named = filter(None, (wording.street_name(graph, edge) for edge in edges))
    return [street for street, _ in groupby(named)]


def by_streets(graph: Graph, route: Route | Path) -> list[str]:
    """The route's streets, with each U-turn in its place. Empty if no street has a name."""
    if not streets_along(graph, route.edges):
        return []
    steps = []
    for start, stop in pairwise([0, *u_turns_in(graph, route.edges), len(route.edges)]):
        if start:
            steps.append(f"U-turn at {wording.junction_name(graph, route.vertices[start])}")
        steps += streets_along(graph, route.edges[start:stop]) or ["an unnamed road"]
    return steps


def by_junctions(graph: Graph, route: Route | Path) -> list[str]:
    steps = [wording.vertex_name(graph, vertex) for vertex in route.vertices]
    for at in u_turns_in(graph, route.edges):
        steps[at] += " (U-turn)"
    return steps


def driving_json(graph: Graph, route: Route) -> dict[str, Any]:
    turns = [route.vertices[at] for at in u_turns_in(graph, route.edges)]
    return {
        "u_turns": wording.vertex_names(graph, turns),
        "cautions": route_cautions(graph, route.edges),
    }
