"""`oddpath embed`."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer

from oddpath_client import wording
from oddpath_client.cli import options, report, terminal
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.session import Session
from oddpath_client.drawing.scene import Faces, Layer, Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.lazy import Groups, Ids
from oddpath_client.results import Embedding, Status
from oddpath_client.wording import counted


def embed(
    input: Input,
    output: options.Output,
    server: options.Server,
    kuratowski: Annotated[
        bool,
        typer.Option("--kuratowski", help="If it is not planar, find the edges that prove it."),
    ] = False,
) -> None:
    """Test whether the graph can be drawn without crossings, and find its faces and dual.

    Direction is ignored. The exit code is 1 if it is not planar.
    """
    with Session(input, output, server, whole_streets=True) as session:
        graph = session.graph
        found = session.upload("Embedding").embedding(
            kuratowski=kuratowski, summary_only=not (session.json or session.files)
        )
        session.answer(
            found.is_planar,
            text=lambda: _say(graph, found),
            json=lambda: _json(graph, found),
            scene=lambda: _scene(graph, found),
        )


def _branch_vertices(graph: Graph, found: Embedding) -> list[int]:
    edges = np.array(found.kuratowski_edges, int)
    return np.flatnonzero(np.bincount(np.r_[graph.tails[edges], graph.heads[edges]]) > 2).tolist()


def _summary(graph: Graph, found: Embedding) -> str:
    if found.is_planar:
        return f"The graph is planar, with {counted(found.num_faces, 'face')}"
    if not found.kuratowski_edges:
        return "The graph is not planar"
    shape = "K5" if len(_branch_vertices(graph, found)) == 5 else "K3,3"
    edges = counted(len(found.kuratowski_edges), "edge")
    return f"The graph is not planar: {edges} form a subdivision of {shape}"


def _say(graph: Graph, found: Embedding) -> None:
    report.say_headline(f"{_summary(graph, found)}.", found.is_planar)
    if found.kuratowski_edges:
        terminal.say("Its branch vertices:")
        terminal.say_list([wording.vertex_name(graph, v) for v in _branch_vertices(graph, found)])
        terminal.say()
        report.say_edges(graph, found.kuratowski_edges)
    elif found.is_planar:
        terminal.say("--json lists the rotation, the faces and the dual; --output draws them.")
    else:
        terminal.say("--kuratowski finds the edges that prove it.")
    terminal.say()
    terminal.say(f"Method: {found.method}   Time: {report.duration(found.seconds)}", dim=True)


def _listed(groups: Groups, names: Callable[[Ids], list[Any]]) -> list[list[Any]]:
    return Groups(groups.sizes, groups.darts, names).tolist()


def _json(graph: Graph, found: Embedding) -> dict[str, Any]:
    answer = {
        "status": Status.OPTIMAL if found.is_planar else Status.INFEASIBLE,
        "is_planar": found.is_planar,
        "num_faces": found.num_faces if found.is_planar else None,
        "method": found.method,
        "seconds": found.seconds,
        "kuratowski_edges": wording.edge_ids(graph, found.kuratowski_edges),
    }
    if found.dual is None or not isinstance(found.rotation, Groups):
        return answer | {"rotation": [], "faces": [], "dual": []}
    origins = np.column_stack([graph.tails, graph.heads]).ravel()

    def edges(groups: Groups) -> list[list[Any]]:
        return _listed(groups, lambda darts: wording.edge_ids(graph, darts // 2))

    corners = _listed(found.faces, lambda darts: wording.vertex_names(graph, origins[darts]))
    vertices = wording.vertex_names(graph, np.arange(graph.num_vertices))
    dual = {
        "edge": wording.edge_ids(graph, np.arange(graph.num_edges)),
        "left": found.dual.tails.tolist(),
        "right": found.dual.heads.tolist(),
    }
    return answer | {
        "rotation": wording.records({"vertex": vertices, "edges": edges(found.rotation)}),
        "faces": wording.records({"edges": edges(found.faces), "vertices": corners}),
        "dual": wording.records(dual),
    }


def _scene(graph: Graph, found: Embedding) -> Scene:
    summary = f"{_summary(graph, found)}."
    if found.dual is None:
        proof = Layer("kuratowski", "Kuratowski subgraph", np.array(found.kuratowski_edges, int))
        branches = Mark("branch", "Branch vertices", _branch_vertices(graph, found))
        return Scene(graph, "No planar embedding", summary, [proof], [branches])
    left, right = found.dual.tails, found.dual.heads
    faces = Faces(found.faces.sizes, found.faces.darts, left, right, found.method == "coordinates")
    return Scene(graph, "Planar embedding and its dual", summary, faces=faces)
