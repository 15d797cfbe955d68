"""The options that say how to read the network's file."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from oddpath_client.formats import PROFILES, READ_FORMATS, read_graph
from oddpath_client.graph import Graph


def _reading(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Reading the file", **settings)


@dataclass(frozen=True)
class Input:
    file: Annotated[Path, Argument(metavar="FILE", help="The network, or - for standard input.")]
    format: Annotated[
        str | None,
        _reading(
            metavar="NAME",
            help=f"If it is not recognised: {', '.join(READ_FORMATS)}.",
            autocompletion=lambda: READ_FORMATS,
        ),
    ] = None
    nodes: Annotated[
        Path | None,
        _reading(metavar="FILE", help="The vertices' coordinates, if not found beside the file."),
    ] = None
    weight: Annotated[
        str | None,
        _reading(metavar="COLUMN", help="The column of weights, or 'unit' to count edges."),
    ] = None
    directed: Annotated[
        bool | None,
        _reading("--directed/--undirected", help="Keep to one-way edges, or ignore direction."),
    ] = None
    profile: Annotated[
        str,
        _reading(
            metavar="NAME",
            help=f"Whose streets to take from OpenStreetMap: {', '.join(PROFILES)}.",
            autocompletion=lambda: PROFILES,
        ),
    ] = "drive"
    snap: Annotated[
        float | None,
        _reading(metavar="DISTANCE", min=0, help="Join lines that miss by up to this (metres)."),
    ] = None
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="The text encoding, if it is guessed wrongly.")
    ] = None

    def read(self, **more: Any) -> Graph:
        """Each option is the argument of `read_graph` with the same name, as is each of `more`."""
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        return read_graph(str(given.pop("file")), **given | more)
