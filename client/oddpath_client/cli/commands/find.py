"""`oddpath find`."""

from typing import Annotated

import typer

from oddpath_client.cli import options, terminal
from oddpath_client.cli.command import NO_ANSWER
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import read
from oddpath_client.places.index import index_of
from oddpath_client.places.search import search


def find(
    input: Input,
    text: Annotated[
        list[str],
        typer.Argument(metavar="TEXT", help='Words of a name, or a phrase such as "A & B".'),
    ],
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="The most matches to list.")] = 50,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """List the streets, junctions and named places that match some text.

    Case and accents don't matter. A street's whole name also lists its stretches. The exit code
    is 1 if nothing matches.
    """
    wanted, progress = " ".join(text), Progress(quiet)
    try:
        graph = read(input, progress)
        found = search(graph, wanted, limit + 1)
    finally:
        progress.close()
    matches, has_more = found[:limit], len(found) > limit
    if json:
        terminal.say_json({"matches": [match._asdict() for match in matches], "more": has_more})
    elif matches:
        terminal.say_table(
            {
                "Kind": [match.kind for match in matches],
                "Name": [match.name for match in matches],
                "Position": [match.position or "" for match in matches],
                "ID": ["" if match.id is None else match.id for match in matches],
                "About": [match.detail for match in matches],
            },
            most=None,
        )
        if has_more:
            terminal.say("  ... and more; a larger --limit lists them")
    else:
        close = index_of(graph).names.close_to(wanted, vertices=True)
        hint = f" Did you mean {' or '.join(close)}?" if close else ""
        terminal.say(f"Nothing matches {wanted!r}.{hint}")
    if not matches:
        raise typer.Exit(NO_ANSWER)
