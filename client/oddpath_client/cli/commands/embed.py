"""`oddpath embed`."""

from typing import Annotated

import typer

from oddpath_client.cli import options
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.reports.embedding import EmbeddingReport


def embed(
    input: Input,
    output: options.Output,
    server: options.Server,
    kuratowski: Annotated[
        bool,
        typer.Option("--kuratowski", help="If it is not planar, find the edges that prove it."),
    ] = False,
) -> None:
    """Test whether the graph is planar, and find its faces and dual.

    Direction is ignored. The exit code is 1 if it is not planar.
    """
    with Session(input, output, server, whole_streets=True) as session:
        found = session.upload("Embedding").embedding(
            kuratowski=kuratowski, summary_only=not (session.json or session.files)
        )
        session.answer(EmbeddingReport(session.graph, found))
