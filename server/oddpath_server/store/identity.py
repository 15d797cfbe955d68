"""The ids of stored graphs."""

import re

from oddpath_server.errors import invalid
from oddpath_solver.graph import Graph
from oddpath_wire.identity import graph_id

is_id = re.compile("[0-9a-f]{64}").fullmatch


def checked_id(field: str, text: str) -> str:
    """Ids become file names, so nothing else gets as far as the store."""
    if not is_id(text):
        shown = ascii(text[:70]) + ("..." if len(text) > 70 else "")
        raise invalid(field, f"{field} is {shown}, but a graph's id is 64 lower-case hex digits")
    return text


def id_of(graph: Graph) -> str:
    return graph_id(
        graph.num_vertices,
        graph.tails,
        graph.heads,
        graph.weights,
        directed=graph.directed,
        coordinates=graph.coordinates,
        rotation=graph.rotation,
        zones=graph.zones,
        roads=graph.roads.filled,
    )
