"""`oddpath disjoint`."""

import math
from typing import Annotated, Any, Literal

import numpy as np
import typer

from oddpath_client import wording
from oddpath_client.cli import hints, options, report, terminal
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Layer, Mark, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.results import DisjointPaths, Path
from oddpath_client.wording import counted, number

_MOST_PRINTED = 20
_MOST_IN_LEGEND = 6


def disjoint(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    vertex_disjoint: Annotated[
        bool, typer.Option("--vertex-disjoint", help="Share no vertex but the two ends.")
    ] = False,
    count: Annotated[
        int | None,
        typer.Option(metavar="K", min=1, help="Find K paths of least total weight instead."),
    ] = None,
    method: Annotated[
        Literal["planar", "flow"] | None,
        typer.Option(
            metavar="planar|flow", help="Force a method for the most edge-disjoint paths."
        ),
    ] = None,
) -> None:
    """Find the most paths that share no edge, and the bottleneck that proves it."""
    if method == "planar" and (vertex_disjoint or count is not None):
        raise InvalidInputError("--method planar can't go with --vertex-disjoint or --count")
    with Session(input, output, server) as session:
        graph = session.graph
        start, end = session.distinct_ends(source, target)
        found = session.upload("Searching").disjoint_paths(
            start, end, vertex_disjoint=vertex_disjoint, count=count, method=method
        )
        kind = "vertex-disjoint path" if vertex_disjoint else "edge-disjoint path"
        summary = _summary(found, kind, report.ends(graph, start, end), count)
        session.answer(
            bool(found.paths),
            text=lambda: _say(graph, start, end, found, summary),
            json=lambda: _json(graph, found),
            scene=lambda: _scene(graph, start, end, found, f"{kind.capitalize()}s", summary),
        )


def _summary(found: DisjointPaths, kind: str, ends: str, count: int | None) -> str:
    most = len(found.cut) + len(found.cut_vertices)
    if count is not None and found.paths:
        return f"The lightest {counted(count, kind)} {ends}: {number(found.cost or 0)} in all"
    if not most:
        return f"There is no path {ends}"
    if count is not None:
        return f"Only {counted(most, kind)} can run {ends}, not {count:,}"
    return f"{counted(most, kind)} {ends}, and there can be no more"


def _cost(graph: Graph, path: Path) -> float:
    return math.fsum(graph.weights[path.edges])


def _say(graph: Graph, start: int, end: int, found: DisjointPaths, summary: str) -> None:
    report.say_headline(f"{summary}.", bool(found.paths))
    for index, path in enumerate(found.paths[:_MOST_PRINTED], 1):
        terminal.say()
        terminal.say(
            f"Path {index} ({counted(len(path), 'edge')}, cost {number(_cost(graph, path))}):"
        )
        report.say_route(graph, path)
    if len(found.paths) > _MOST_PRINTED:
        terminal.say(f"... and {len(found.paths) - _MOST_PRINTED:,} more; --json gives all")
    if found.cut or found.cut_vertices:
        terminal.say()
        terminal.say("The bottleneck, without which no path is left:")
        terminal.say_list([wording.vertex_name(graph, vertex) for vertex in found.cut_vertices])
        if found.cut:
            report.say_edges(graph, found.cut)
    elif not found.paths:
        hints.say_what_parts(graph, start, end)
    report.say_outcome(graph, found)


def _json(graph: Graph, found: DisjointPaths) -> dict[str, Any]:
    paths = [
        {
            "cost": _cost(graph, path),
            "edges": wording.edge_ids(graph, path.edges),
            "vertices": wording.vertex_names(graph, path.vertices),
        }
        for path in found.paths
    ]
    vertices = [vertex for path in found.paths for vertex in path.vertices]
    return report.result_json(graph, found, vertices) | {
        "paths": paths,
        "cut": wording.edge_ids(graph, found.cut),
        "cut_details": report.edge_details(graph, found.cut),
        "cut_vertices": wording.vertex_names(graph, found.cut_vertices),
    }


def _scene(
    graph: Graph, start: int, end: int, found: DisjointPaths, title: str, summary: str
) -> Scene:
    layers = []
    for index, path in reversed(list(enumerate(found.paths, 1))):
        label = f"Path {index}" if len(found.paths) <= _MOST_IN_LEGEND else "Paths, in turn"
        edges, starts = np.array(path.edges), np.array(path.vertices[:-1])
        layers.append(Layer("path", label, edges, starts, {"path": [index] * len(path)}))
    layers.append(Layer("cut", "Bottleneck", np.array(found.cut, int)))
    marks = [Mark("cut", "Bottleneck vertex", found.cut_vertices), *report.terminals(start, end)]
    return Scene(graph, title, report.subtitle(graph, summary), layers, marks)
