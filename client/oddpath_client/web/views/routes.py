"""Routes that were found without regard to direction."""

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Scene
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places

# A walk through a whole town goes up many more one-way streets than anyone would read.
_MOST_NAMED = 6


def wrong_way_warnings(legal: Graph, scene: Scene) -> list[str]:
    """A warning if a route in the scene goes the wrong way up streets of `legal`."""
    graph = scene.graph
    if graph.directed or not legal.directed:
        return []
    whole, parents = legal.cached(Graph.undirected), graph.labels.parent_edges
    arcs = legal.tails.astype(np.int64) << 32 | legal.heads
    wrong: list[int] = []
    for layer in scene.layers:
        if layer.starts is not None:
            # A piece of a split edge points the way that the edge does.
            edges = layer.edges if graph is whole or parents is None else parents[layer.edges]
            onward = graph.tails[layer.edges] == layer.starts
            tails, heads = whole.tails[edges].astype(np.int64), whole.heads[edges].astype(np.int64)
            taken = np.where(onward, tails << 32 | heads, heads << 32 | tails)
            wrong += layer.edges[~np.isin(taken, arcs)].tolist()
    if not wrong:
        return []
    names = list(dict.fromkeys(map(Places(graph).streets.title, wrong)))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    return [f"this can't be driven. It goes the wrong way up {wording.listed(names)}."]
