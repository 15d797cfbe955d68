"""`oddpath graphs`: the graphs that a server holds."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from oddpath_client.cli import options, terminal
from oddpath_client.cli.connect import connect
from oddpath_client.errors import GraphNotFoundError, InvalidInputError
from oddpath_client.results import GraphInfo
from oddpath_client.wording import yes_or_no

if TYPE_CHECKING:
    from oddpath_client.client import Client

_ID_LENGTH = 64
_SHORT_ID_LENGTH = 12
_LEAST_PREFIX = 4

Id = Annotated[str, typer.Argument(metavar="ID", help="A graph's id, or the start of it.")]


def list_(server: options.Server, json: options.Json = False) -> None:
    """List the graphs."""
    with _connect(server) as client:
        graphs = client.graphs()
    if json:
        terminal.say_json({"graphs": [asdict(graph) for graph in graphs]})
    elif graphs:
        rows = [_facts(graph) | {"Id": graph.id[:_SHORT_ID_LENGTH]} for graph in graphs]
        columns: dict[str, Sequence[object]] = {key: [row[key] for row in rows] for key in rows[0]}
        terminal.say_table(columns, ("Vertices", "Edges", "Memory"), most=None)
    else:
        terminal.say("The server holds no graphs.")


def describe(server: options.Server, id: Id, json: options.Json = False) -> None:
    """Describe one graph."""
    with _connect(server) as client:
        graph = client.describe(_whole_id(client, id))
    if json:
        terminal.say_json(asdict(graph))
    else:
        terminal.say_facts(_facts(graph))


def delete(server: options.Server, id: Id, json: options.Json = False) -> None:
    """Remove one graph from the server's memory and disk."""
    with _connect(server) as client:
        id = _whole_id(client, id)
        if not client.delete(id):
            raise GraphNotFoundError(f"the server holds no graph {id}")
    if json:
        terminal.say_json({"deleted": id})
    else:
        terminal.say(f"Deleted {id}")


def _connect(server: options.Server) -> "Client":
    if not server.server:
        raise InvalidInputError("say which server, with --server or ODDPATH_SERVER")
    return connect(server)


def _whole_id(client: "Client", start: str) -> str:
    if len(start) >= _ID_LENGTH:
        return start
    if len(start) < _LEAST_PREFIX:
        raise InvalidInputError(f"give at least {_LEAST_PREFIX} digits of the id, not {start!r}")
    fitting = [graph.id for graph in client.graphs() if graph.id.startswith(start)]
    if not fitting:
        raise GraphNotFoundError(f"the server holds no graph whose id starts with {start!r}")
    if len(fitting) > 1:
        raise InvalidInputError(f"{len(fitting)} ids start with {start!r}: give more of it")
    return fitting[0]


def _facts(graph: GraphInfo) -> dict[str, object]:
    return {
        "Id": graph.id,
        "Vertices": f"{graph.num_vertices:,}",
        "Edges": f"{graph.num_edges:,}",
        "Directed": yes_or_no(graph.directed),
        "Coordinates": yes_or_no(graph.has_coordinates),
        "Hierarchy": yes_or_no(graph.has_hierarchy),
        "Memory": f"{graph.memory_bytes / 2**20:,.1f} MiB",
        "On disk": "damaged" if graph.damaged else yes_or_no(graph.persistent),
    }
