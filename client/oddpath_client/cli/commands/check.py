"""`oddpath check`."""

from typing import Annotated

import typer

from oddpath_client.cli import options
from oddpath_client.cli.closure_files import Closures
from oddpath_client.cli.command import EDGE_METAVAR, words
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.session import Session
from oddpath_client.errors import InvalidInputError
from oddpath_client.reports.plan import PlanReport


def check(
    input: Input,
    ends: options.Ends,
    costs: ClosureCosts,
    output: options.Output,
    server: options.Server,
    via: Annotated[
        list[str] | None,
        typer.Option(
            metavar=EDGE_METAVAR, help=f"The street of a checkpoint: {options.EDGE}. Repeatable."
        ),
    ] = None,
    via_edge: options.CheckpointEdge = None,
    close: options.Close = None,
    close_edge: options.CloseEdge = None,
    allow_stranding: options.AllowStranding = False,
) -> None:
    """Check your own closures, and report their impact.

    If traffic can get round the checkpoints, it shows the route that leaks.
    The exit code is 0 if the plan holds, and 1 if it does not.
    """
    closures = Closures.of(close, close_edge)
    if not via and not via_edge:
        raise InvalidInputError("name the checkpoints with --via or --via-edge")
    files = [*ends.files, *closures.files]
    with Session(input, output, server, costs=costs, other_inputs=files) as session:
        closures = closures.with_files_read(session.graph.for_planning())
        trip = session.trip(
            ends,
            via=words(via),
            via_edges=via_edge or (),
            close=closures.named,
            close_edges=closures.keys,
            choose=False,
        )
        found = session.upload("Checking").check(
            trip.sources,
            trip.targets,
            trip.checkpoints,
            trip.closed,
            allow_stranding=allow_stranding,
        )
        session.answer(PlanReport(trip, session.marked(found), checked=True))
