"""`oddpath convert` and `oddpath generate`, which write graphs and need no server."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from oddpath_client import generate
from oddpath_client.cli import options, outputs, terminal
from oddpath_client.cli.input_options import ClosureCosts, Input
from oddpath_client.cli.progress import Progress
from oddpath_client.cli.session import read
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats import WRITE_FORMATS, write_graph, written_paths
from oddpath_client.formats.catalogue import format_by_name
from oddpath_client.formats.io.source import plain_name
from oddpath_client.formats.writing import unwritten, written_graph
from oddpath_client.graph import Graph
from oddpath_client.reports import parts

_WRITTEN = "The file to write, its format by its suffix, or - for standard output."

Destination = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="FILE", help=_WRITTEN),
]
OutputFormat = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help=f"If the suffix does not say: {', '.join(WRITE_FORMATS)}.",
        autocompletion=lambda: WRITE_FORMATS,
    ),
]
Size = Annotated[int, typer.Argument(metavar="N", help="The number of vertices.")]
MaxWeight = Annotated[int, typer.Option(metavar="N", help="Weights are from 1 to this.")]
_STANDARD_OUTPUT = Path("-")


@dataclass(frozen=True)
class Generating:
    """The options of every generator."""

    seed: options.Seed = 0
    max_weight: MaxWeight = 1000
    output: Destination = _STANDARD_OUTPUT
    output_format: OutputFormat = None
    json: options.Json = False
    quiet: options.Quiet = False

    def write(self, generator: Callable[..., Graph], **shape: Any) -> None:
        def make(_: Progress) -> Graph:
            return generator(seed=self.seed, max_weight=self.max_weight, **shape)

        _write(make, self.output, self.output_format, self.json, self.quiet)


def convert(
    input: Input,
    costs: ClosureCosts,
    destination: Annotated[
        Path | None,
        typer.Argument(metavar="OUTPUT", help=_WRITTEN),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same as OUTPUT.")
    ] = None,
    output_format: OutputFormat = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a network as CSV, GraphML, GeoJSON or protobuf."""
    path = destination or output
    if path is None or (destination and output):
        raise InvalidInputError("name one file to write, as in: oddpath convert in.osm out.csv")
    _write(lambda progress: read(input, progress, costs), path, output_format, json, quiet)


def delaunay(
    common: Generating,
    n: Size,
) -> None:
    """The Delaunay triangulation of random points in the unit square."""
    common.write(generate.delaunay, n=n)


def grid(
    common: Generating,
    rows: Annotated[int, typer.Argument(metavar="ROWS", help="The number of rows.")],
    columns: Annotated[
        int | None, typer.Argument(metavar="COLUMNS", help="By default, as many as rows.")
    ] = None,
    remove: Annotated[
        float, typer.Option(metavar="SHARE", help="Leave out this share of the edges, as in 0.1.")
    ] = 0.0,
) -> None:
    """A rectangular grid, numbered row by row."""
    width = rows if columns is None else columns
    common.write(generate.grid, rows=rows, columns=width, remove=remove)


def cactus(
    common: Generating,
    n: Size,
    longest_cycle: Annotated[
        int, typer.Option(metavar="N", help="The most vertices on a cycle; 2 gives a tree.")
    ] = 8,
    chain: Annotated[
        bool, typer.Option("--chain", help="Hang each block on the one before it.")
    ] = False,
) -> None:
    """Cycles and bridges that share no edge."""
    common.write(generate.cactus, n=n, longest_cycle=longest_cycle, chain=chain)


def _write(
    make: Callable[[Progress], Graph], path: Path, format: str | None, json: bool, quiet: bool
) -> None:
    to_file = path != _STANDARD_OUTPUT
    if json and not to_file:
        raise InvalidInputError("--json and the graph can't share standard output: name a file")
    planned = written_paths(path, format) if to_file else []
    for each in planned:
        outputs.check_writable(each)
    with closing(Progress(quiet)) as progress:
        progress.stage("Generating")
        graph = make(progress)
        for each in planned:
            outputs.check_not_an_input(each, graph.labels.files)
        if to_file:
            progress.stage(f"Writing {path}")
        else:
            progress.pause()
        written = write_graph(graph, path if to_file else "-", format=format)
        remarks = unwritten(graph, path if to_file else "-", format)
        graph = written_graph(graph, path if to_file else "-", format)
        if to_file:
            summary = f"Wrote {' and '.join(map(str, written))}: {parts.size(graph)}"
            progress.note(parts.subtitle(graph, summary))
        for remark in remarks:
            terminal.warning(remark)
        is_protobuf = (format or format_by_name(plain_name(path)) or "").startswith("protobuf")
        if is_protobuf and graph.labels.vertex_names is not None:
            terminal.warning("protobuf keeps no names: in it the vertices are numbered from 0")
    if json:
        sizes = {"num_vertices": graph.num_vertices, "num_edges": graph.num_edges}
        about = {"directed": graph.directed, "weight": parts.weight_name(graph)}
        terminal.say_json({"files": written} | sizes | about)
