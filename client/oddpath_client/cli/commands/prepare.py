"""`oddpath prepare`."""

from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from oddpath_client import wording
from oddpath_client.cli import options, terminal
from oddpath_client.cli.connect import connect
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import read
from oddpath_client.errors import InvalidInputError
from oddpath_client.places.finding import Places
from oddpath_client.places.lists.places import read_places
from oddpath_client.reports import parts
from oddpath_client.wording import counted


def prepare(
    input: Input,
    server: options.Server,
    order: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Every vertex once, the least important first."),
    ] = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Build a contraction hierarchy, to speed up a server's routes."""
    with closing(Progress(quiet)) as progress:
        graph = read(input, progress)
        vertices = None if order is None else read_places(order, Places(graph)).vertices
        if vertices is not None:
            times = np.bincount(vertices, minlength=graph.num_vertices)
            for vertex in np.flatnonzero(times != 1)[:1]:
                raise InvalidInputError(
                    f"{order} must list every vertex once, but has "
                    f"{wording.vertex_name(graph, vertex)} {times[vertex]} times"
                )
        if not server.server:
            progress.note("Without --server, the hierarchy ends with this command.")
        progress.stage("Building the hierarchy")
        with connect(server, on_progress=progress.stage) as client:
            remote = client.upload(graph)
            built = remote.prepare_routing(vertices)
        progress.pause()
        if json:
            about = {"weight": parts.weight_name(graph), "directed": graph.directed, "snapped": []}
            terminal.say_json({"id": remote.id} | asdict(built) | about)
        else:
            terminal.say_facts(
                {
                    "Id": remote.id,
                    "Weight": parts.weight_name(graph),
                    "Shortcuts": f"{built.num_shortcuts:,}",
                    "Uncontracted": counted(built.core_size, "vertex", "vertices"),
                    "Time": parts.duration(built.seconds),
                }
            )
