"""Closures as a route meets them: it avoids a closed street, unless it starts or ends on it."""

from collections.abc import Iterable, Mapping

import numpy as np

from oddpath_client.geo.edge_lines import Points
from oddpath_client.graph import Graph
from oddpath_client.places.index import PlaceIndex, index_of
from oddpath_client.plans import ClosedStreet


def for_routes(
    whole: Graph, split: Graph, barriers: Mapping[int, Points | None], ends: Iterable[int]
) -> list[int | ClosedStreet]:
    """What to give a call as `closed`: a `ClosedStreet` where an end lies inside, else the edge.

    Args:
        whole: the graph that the closures were looked up on.
        split: the graph that the routes run on, which may have further vertices at their ends.
        barriers: the edge of `whole` that each stands on, with its position if that is known.
        ends: the vertices at which routes start and end.
    """
    if not barriers:
        return []
    own, finer, ends = index_of(whole), index_of(split), set(ends)
    closed: list[int | ClosedStreet] = []
    treated: set[int] = set()
    for edge, position in barriers.items():
        edges, inner = _street(own, finer, edge)
        is_cut = (split.tails[edge], split.heads[edge]) != (whole.tails[edge], whole.heads[edge])
        barrier: int | None = edge
        if is_cut and position is not None:
            barrier = int(finer.measure.nearest_edges(position, np.array(edges))[0][0])
        elif is_cut and edge not in treated:
            barrier = None
        if inner.isdisjoint(ends) or edge in treated:
            closed.append(edge if barrier is None else barrier)
        else:
            closed.append(ClosedStreet(edges, barrier))
            treated.update(edges)
    return closed


def _street(whole: PlaceIndex, split: PlaceIndex, edge: int) -> tuple[list[int], set[int]]:
    """The edges from junction to junction, and the vertices between them."""
    graph, edges, inner = split.graph, {edge}, set[int]()
    waiting = [int(graph.tails[edge]), int(graph.heads[edge])]
    while waiting:
        if (vertex := waiting.pop()) not in inner and _is_inside(whole, vertex):
            inner.add(vertex)
            met = split.streets.edges_at(vertex)
            edges.update(met.tolist())
            waiting += np.r_[graph.tails[met], graph.heads[met]].tolist()
    return sorted(edges), inner


def _is_inside(whole: PlaceIndex, vertex: int) -> bool:
    graph = whole.graph
    if vertex >= graph.num_vertices:
        return True
    met = whole.streets.edges_at(vertex)
    neighbours = np.setdiff1d(np.r_[graph.tails[met], graph.heads[met]], [vertex])
    return len(neighbours) == 2 and len(set(whole.streets.ids[met].tolist())) == 1
