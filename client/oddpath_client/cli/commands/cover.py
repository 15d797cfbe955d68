"""`oddpath cover`."""

from typing import Annotated, Any

import typer

from oddpath_client import wording
from oddpath_client.cli import options, report
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Mark, Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.results import CoveringWalk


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
        session.answer(
            walk.cost is not None,
            text=lambda: _say(graph, walk),
            json=lambda: _json(graph, walk),
            scene=lambda: _scene(graph, walk),
        )


def _summary(graph: Graph, walk: CoveringWalk) -> str:
    if walk.separated is not None:
        return f"No walk visits every vertex: none leads {report.ends(graph, *walk.separated)}"
    if walk.cost is None:
        return "No walk was found"
    visited = wording.counted(graph.num_vertices, "vertex", "vertices")
    return f"A walk through {visited} ({report.size_and_cost(walk)}): {report.certainty(walk)}"


def _say(graph: Graph, walk: CoveringWalk) -> None:
    report.say_headline(f"{_summary(graph, walk)}.", walk.cost is not None)
    report.say_route(graph, walk)
    report.say_outcome(graph, walk)


def _json(graph: Graph, walk: CoveringWalk) -> dict[str, Any]:
    separated = walk.separated and wording.vertex_names(graph, walk.separated)
    return report.result_json(graph, walk, walk.vertices) | {"separated": separated}


def _scene(graph: Graph, walk: CoveringWalk) -> Scene:
    if walk.vertices:
        marks = report.terminals(walk.vertices[0], walk.vertices[-1])
    else:
        marks = [Mark("place", "Not joined", walk.separated or ())]
    summary = report.subtitle(graph, _summary(graph, walk))
    return Scene(graph, "Covering walk", summary, [report.route_layer("Walk", walk)], marks)
