"""`oddpath cover`."""

from typing import Annotated

import typer

from oddpath_client.cli import options
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.errors import InvalidInputError
from oddpath_client.reports.routes import CoveringWalkReport


def cover(
    input: Input,
    output: options.Output,
    server: options.Server,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="PLACE", help=f"Where to start: {options.PLACE}."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="PLACE", help="Where to end, likewise.")
    ] = None,
    closed: Annotated[bool, typer.Option("--closed", help="End where the walk starts.")] = False,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
) -> None:
    """Find the shortest walk that visits every vertex.

    An end that is not given is chosen freely. The graph must be undirected.
    """
    with Session(input, output, server) as session:
        graph = session.graph
        if graph.directed:
            raise InvalidInputError(
                "a covering walk may go back over an edge, and this graph is directed: "
                "use --undirected to ignore direction"
            )
        first = None if start is None else session.vertex("--from", start)
        last = None if end is None else session.vertex("--to", end)
        if closed and None not in (first, last) and first != last:
            raise InvalidInputError("a --closed walk ends where it starts, so leave out --to")
        walk = session.upload("Searching").covering_walk(first, last, closed, time_limit, seed=seed)
        session.answer(CoveringWalkReport(graph, session.marked(walk)))
