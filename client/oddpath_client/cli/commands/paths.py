"""`oddpath path` and `oddpath walk`."""

from typing import Annotated

import numpy as np
import typer

from oddpath_client import wording
from oddpath_client.cli import hints, options, report
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.results import Route

_PARITY = typer.Option(metavar="odd|even", help="What the number of edges is to be.")


def path(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    parity: Annotated[options.Parity | None, _PARITY] = None,
    via: options.Via = None,
    via_edge: options.ViaEdge = None,
    method: options.Method = None,
) -> None:
    """Find the shortest path: any, odd, even, or over a given edge.

    A path repeats no vertex. --parity and --via need an undirected graph.
    """
    has_via = via is not None or via_edge is not None
    if (parity is not None) + has_via + (method is not None) > 1:
        raise InvalidInputError("give at most one of --parity, --via and --method")
    with Session(input, output, server, whole_streets=has_via or parity is not None) as session:
        start, end = session.vertex("--from", source), session.vertex("--to", target)
        edge = session.via(via, via_edge) if has_via else None
        route = session.upload("Searching").path(start, end, parity, edge, method=method)
        _answer(session, f"{parity} path" if parity else "path", start, end, edge, route)


def walk(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    parity: Annotated[options.Parity, _PARITY],
) -> None:
    """Find the shortest walk with an odd or an even number of edges.

    A walk may repeat vertices and edges, and the graph may be directed.
    """
    with Session(input, output, server) as session:
        start, end = session.vertex("--from", source), session.vertex("--to", target)
        route = session.upload("Searching").walk(start, end, parity)
        _answer(session, f"{parity} walk", start, end, None, route)


def _answer(
    session: Session, kind: str, start: int, end: int, via: int | None, route: Route
) -> None:
    graph, found = session.graph, route.cost is not None
    what = f"{kind} {report.ends(graph, start, end)}"
    if via is not None:
        what += f" via {wording.edge_name(graph, via)}"

    def text() -> None:
        if found:
            report.say_headline(f"The shortest {what} ({report.size_and_cost(route)}):")
            report.say_route(graph, route)
        else:
            report.say_headline(f"There is no {what}.", found)
            hints.say_what_parts(graph, start, end)
        report.say_outcome(graph, route)

    def scene() -> Scene:
        layers = [
            report.route_layer(kind.capitalize(), route),
            Layer("via", "Via edge", np.array([] if via is None else [via], int)),
        ]
        summary = report.subtitle(graph, report.size_and_cost(route) if found else "There is none")
        return Scene(graph, f"Shortest {what}", summary, layers, report.terminals(start, end))

    session.answer(
        found, text=text, json=lambda: report.result_json(graph, route, route.vertices), scene=scene
    )
