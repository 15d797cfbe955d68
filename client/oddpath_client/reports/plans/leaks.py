"""The way round the checkpoints that a check has found."""

import numpy as np

from oddpath_client.graph import Access, Graph
from oddpath_client.places.trips import Trip
from oddpath_client.reports import impact
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.results import Route

# An offence on more edges than this names only the streets of the first.
_MOST_NAMED = 6


def say_leak(text: Text, trip: Trip, leak: Route | None) -> None:
    if leak is None or leak.cost is None:
        return
    text.say()
    text.say(f"The shortest way round the checkpoints ({impact.amount(trip.graph, leak.cost)}):")
    text.listing(impact.steps_of(trip.graph, leak))
    for offence in offences(trip, leak):
        text.say(offence)


def offences(trip: Trip, leak: Route) -> list[str]:
    """A sentence for each way in which it breaks the rules of the road."""
    said = []
    for what, edges in _offences(trip.graph, leak).items():
        if names := dict.fromkeys(Spots(trip.places, trip.graph, edges[:_MOST_NAMED]).names):
            said.append(f"It {what}: {', '.join(names)}.")
    return said


def _offences(graph: Graph, leak: Route) -> dict[str, list[int]]:
    """The edges on which a way round breaks the rules of the road, by what it does there."""
    edges, starts = np.array(leak.edges, int), np.array(leak.vertices[:-1], int)
    access = graph.roads.access if len(graph.roads.access) else np.zeros(graph.num_edges, int)
    legal = access != Access.PASSABLE
    wrong_way = np.zeros(len(edges), bool)
    if graph.directed:
        arcs = graph.tails[legal].astype(np.int64) << 32 | graph.heads[legal]
        wrong_way = ~np.isin(starts << 32 | np.array(leak.vertices[1:], int), arcs)
    return {
        "goes the wrong way up a one-way street": edges[wrong_way & legal[edges]].tolist(),
        "takes a way that is passable but not legal": edges[~legal[edges]].tolist(),
    }
