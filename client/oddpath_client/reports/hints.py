"""What to try when no route joins two places."""

import numpy as np

from oddpath_client import wording
from oddpath_client.geo.components import lowest_connected
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.reports.text import Text


def are_apart(graph: Graph, source: int, target: int) -> bool:
    """Whether nothing joins the two vertices, whatever the directions."""
    piece = lowest_connected(graph.num_vertices, graph.tails, graph.heads)
    return bool(piece[source] != piece[target])


def say_why_apart(text: Text, graph: Graph, source: int, target: int) -> None:
    """Maps have stray scraps of road, and a position snaps to one as readily as to a highway."""
    piece = lowest_connected(graph.num_vertices, graph.tails, graph.heads)
    if piece[source] == piece[target]:
        if graph.directed:
            text.say("The graph is directed; `directed=False` ignores that.")
        return
    sizes = np.bincount(piece)[piece]
    stray, other = sorted((source, target), key=lambda vertex: sizes[vertex])
    name, other_name = wording.vertex_name(graph, stray), wording.vertex_name(graph, other)
    size = wording.counted(sizes[stray], "vertex", "vertices")
    text.say(f"{name} lies in a separate piece of the network, of {size}.")
    places = Places(graph)
    if nearest := places.nearest_among(stray, np.flatnonzero(piece == piece[other])):
        text.say(
            f"The nearest vertex that is joined to {other_name} is "
            f"{wording.vertex_name(graph, nearest[0])}, {places.length(nearest[1])} from it."
        )
