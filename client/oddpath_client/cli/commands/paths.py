"""`oddpath path` and `oddpath walk`."""

from typing import Annotated

import typer

from oddpath_client.cli import options
from oddpath_client.cli.closure_files import Closures
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.errors import InvalidInputError
from oddpath_client.reports.routes import RouteReport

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
    close: options.Close = None,
    close_edge: options.CloseEdge = None,
    snap_to: options.SnapTo = "junction",
    method: options.Method = None,
) -> None:
    """Find the shortest path: any, odd, even, or over a given edge.

    A path repeats no vertex. --parity and --via need an undirected graph.
    """
    has_via = via is not None or via_edge is not None
    if (parity is not None) + has_via + (method is not None) > 1:
        raise InvalidInputError("give at most one of --parity, --via and --method")
    closures = Closures.of(close, close_edge)
    whole_streets = has_via or parity is not None
    with Session(
        input, output, server, whole_streets=whole_streets, other_inputs=closures.files
    ) as session:
        start, end = session.ends(source, target, snap_to)
        edge = session.via(via, via_edge) if has_via else None
        closed = session.closed(closures)
        route = session.upload("Searching").path(
            start, end, parity, edge, method=method, closed=closed
        )
        kind = f"{parity} path" if parity else "path"
        session.answer(
            RouteReport(session.graph, session.marked(route), start, end, kind, edge, closed)
        )


def walk(
    input: Input,
    output: options.Output,
    server: options.Server,
    source: options.Source,
    target: options.Target,
    parity: Annotated[options.Parity, _PARITY],
    snap_to: options.SnapTo = "junction",
) -> None:
    """Find the shortest walk with an odd or an even number of edges.

    A walk may repeat vertices and edges, and the graph may be directed.
    """
    with Session(input, output, server) as session:
        start, end = session.ends(source, target, snap_to)
        route = session.marked(session.upload("Searching").walk(start, end, parity))
        session.answer(RouteReport(session.graph, route, start, end, f"{parity} walk"))
