"""Where trips start and end, if nobody says: at junctions, by the frontage of their streets."""

import numpy as np

from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.roads import RoadClass, RoadForm
from oddpath_client.places.index import index_of
from oddpath_client.roads.links import edge_metres

_MOST_FRONTAGE = 200.0
"""In metres, for one street. A longer run without a junction is mostly through open country."""
_NO_FRONTAGE = RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT | RoadForm.TUNNEL | RoadForm.BRIDGE


def frontage(graph: Graph) -> Reals:
    """A weight for each vertex. It is 0 outside the largest part in which all can come and go."""
    index, count = index_of(graph), graph.num_vertices
    streets = index.streets.ids
    metres = edge_metres(graph)
    lengths = np.ones(graph.num_edges) if metres is None else np.maximum(np.nan_to_num(metres), 1)
    is_fast = np.isin(graph.road_column("road_classes"), (RoadClass.MOTORWAY, RoadClass.TRUNK))
    is_lined = (
        index.streets.is_legal & ~is_fast & (graph.road_column("road_forms") & _NO_FRONTAGE == 0)
    )

    # Both arcs of a two-way street have the same frontage, which counts once.
    low, high = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
    edges = np.unique(low.astype(np.int64) * count + high, return_index=True)[1]
    lined = lengths * is_lined if is_lined.any() else lengths
    whole = np.minimum(np.bincount(streets[edges], lined[edges]), _MOST_FRONTAGE)
    # A vertex inside a street is at an end of two of its edges.
    keys = np.tile(streets[edges].astype(np.int64), 2) * count + np.r_[low[edges], high[edges]]
    keys, times = np.unique(keys, return_counts=True)
    street, junction = np.divmod(keys[times == 1], max(count, 1))
    weights = np.bincount(junction, whole[street] / 2, count)
    weights[graph.zones] = 0
    connected = np.where(index.reach.parts == index.reach.largest_part, weights, 0.0)
    return connected if np.count_nonzero(connected) > 1 else weights.astype(np.float64)


def drawn(weights: Reals, count: int) -> tuple[Ids, Reals]:
    """At most `count` positions that stand for all, evenly by weight, and the share of each."""
    if np.count_nonzero(weights) <= count:
        found = np.flatnonzero(weights)
        return found, weights[found] / weights.sum()
    marks = (np.arange(count) + 0.5) * weights.sum() / count
    found, times = np.unique(np.searchsorted(weights.cumsum(), marks), return_counts=True)
    return found, times / count
