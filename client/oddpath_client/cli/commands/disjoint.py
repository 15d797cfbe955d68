"""`oddpath disjoint`."""

from typing import Annotated, Literal

import typer

from oddpath_client.cli import options
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.errors import InvalidInputError
from oddpath_client.reports.disjoint import DisjointPathsReport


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
    snap_to: options.SnapTo = "junction",
) -> None:
    """Find the most paths that share no edge, and their bottleneck."""
    if method == "planar" and (vertex_disjoint or count is not None):
        raise InvalidInputError("--method planar can't go with --vertex-disjoint or --count")
    with Session(input, output, server) as session:
        start, end = session.ends(source, target, snap_to, distinct=True)
        found = session.upload("Searching").disjoint_paths(
            start, end, vertex_disjoint=vertex_disjoint, count=count, method=method
        )
        kind = "vertex-disjoint path" if vertex_disjoint else "edge-disjoint path"
        session.answer(
            DisjointPathsReport(session.graph, session.marked(found), start, end, kind, count)
        )
