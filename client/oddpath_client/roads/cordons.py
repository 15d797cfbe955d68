"""The gaps in a cordon that its graph does not show: footways, and the edge of the map."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.edge_lines import midpoints, shape_points_at
from oddpath_client.graph import Graph
from oddpath_client.graph.refining import streets_if_known, way_back

Ids = NDArray[Any]


class Crossing(NamedTuple):
    """A stretch of footway, cycleway or path that leads from one side of a plan to the other."""

    key: str
    """Its key on the map as it is read with `seal`."""
    name: str
    kind: str
    point: tuple[float, float]


def exits(graph: Graph) -> list[int]:
    """The vertices at which a road runs off the map. Only OpenStreetMap files tell of any."""
    return [] if graph.labels.exits is None else graph.labels.exits.tolist()


def paths_across(
    graph: Graph,
    cut: Sequence[int],
    sources: Sequence[int],
    targets: Sequence[int],
    stands: Sequence[tuple[int, int]] = (),
) -> list[Crossing] | None:
    """The footways, cycleways and paths that cross the line between a plan's sides.

    Off the streets, the line runs half way between the sides. Barriers on all the crossings would
    seal it, though a sealed plan may need fewer. The answer is None if the map has no record of its
    paths, or if the streets themselves still join the sides.

    Args:
        graph: the graph for planning, or a refinement of it.
        cut: the edges that the barriers and the checkpoints stand on, in either direction.
        sources: the origin's vertices.
        targets: the destination's.
        stands: edges of the cut, each with the end at which its barrier stands. The others are
            cut in the middle.
    """
    if graph.labels.footways is None:
        return None
    piece = pieces_without(graph, cut, streets_if_known(graph))
    paths: Graph = graph.labels.footways()
    sides = np.zeros(graph.num_vertices + paths.num_vertices, np.int8)
    sides[piece[list(sources)]] = 1
    if sides[piece[list(targets)]].any():
        return None
    sides[piece[list(targets)]] = 2

    # Where a path meets a street, it joins the whole piece of the network that the street is in.
    node = graph.num_vertices + np.arange(paths.num_vertices)
    met, reached = _meetings(graph, paths, stands)
    node[met] = piece[reached]
    tails, heads = node[paths.tails], node[paths.heads]
    _spread(sides, tails, heads)
    across = np.flatnonzero(sides[tails] != sides[heads])
    labels = paths.labels.for_edges(across)
    assert labels.shapes is not None
    points = midpoints(labels.shapes)[0].tolist() if len(across) else []
    columns: Any = labels.edge_keys, labels.edge_names, labels.edge_classes, map(tuple, points)
    return [Crossing(*each) for each in zip(*columns, strict=True)]


def is_left_to_sealing(graph: Graph, key: object) -> bool:
    """Whether a key is that of an edge on a way which only `seal` adds to this map."""
    way, labels = str(key).partition(".")[0], graph.labels
    if labels.footways is None or labels.way_ids is None or not re.fullmatch(r"-?\d{1,18}", way):
        return False
    return int(way) not in labels.way_ids and int(way) in labels.footways().labels.way_ids


def _meetings(graph: Graph, paths: Graph, stands: Sequence[tuple[int, int]]) -> tuple[Ids, Ids]:
    """The vertices of `paths` that lie on a street, and the end of it that each reaches."""
    assert paths.coordinates is not None and graph.coordinates is not None
    met, edges = shape_points_at(graph, paths.coordinates)
    ends = np.array([graph.tails[edges], graph.heads[edges]])
    gaps = np.square(graph.coordinates[ends] - paths.coordinates[met]).sum(axis=2)
    reached = ends[gaps.argmin(axis=0), np.arange(len(met))]
    for edge, junction in stands:
        behind = ((edges == edge) | (edges == way_back(graph, edge))) & gaps.all(axis=0)
        reached[behind] = graph.tails[edge] + graph.heads[edge] - junction
    return met, reached


def pieces_without(graph: Graph, cut: Sequence[int], streets: Ids | None) -> Ids:
    """For each vertex, the lowest that it is joined to once `cut` and its opposites are gone."""
    low, high = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
    pairs, edges = low.astype(np.int64) << 32 | high, np.asarray(cut, np.int64)
    streets = np.arange(graph.num_edges) if streets is None else streets
    is_open = ~(np.isin(pairs, pairs[edges]) & np.isin(streets, streets[edges]))
    return lowest_connected(graph.num_vertices, graph.tails[is_open], graph.heads[is_open])


def _spread(sides: NDArray[np.int8], tails: Ids, heads: Ids) -> None:
    """Give each node that has no side that of the nearest which has one, counting in edges."""
    ones, others = np.r_[tails, heads], np.r_[heads, tails]
    while True:
        unknown = sides[others] == 0
        ones, others = ones[unknown], others[unknown]
        if not (reached := sides[ones] > 0).any():
            return
        sides[others[reached]] = sides[ones[reached]]
