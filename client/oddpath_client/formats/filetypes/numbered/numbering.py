"""What the formats that number their vertices from 1 have in common."""

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client.formats.io.source import Source
from oddpath_client.formats.tables.cells import TableLayout
from oddpath_client.formats.tables.node_table import numbered_positions, read_nodes
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.geo.directions import BOTH
from oddpath_client.geo.geometry import is_geographic
from oddpath_client.graph import Graph, Labels
from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.opposites import opposite_arcs


def positions(nodes: Source | None, size: int) -> Reals | None:
    """The coordinates in a node table, if there is one."""
    return None if nodes is None else numbered_positions(read_nodes(nodes), 1, size)


def listed_positions(source: Source, size: int) -> Reals:
    """From a line `x y` or `x y z` for each vertex in turn."""
    first = next(source.lines(("%", "#")), None)
    axes = ["x", "y", "z"][: 2 if first and len(first.text.split()) == 2 else 3]
    table = read_table(source, TableLayout(axes))
    if len(table) != size:
        raise source.error(f"has {len(table):,} positions, but there are {size:,} vertices")
    return table.points(0, 1)


def undirected_unless_doubled(graph: Graph) -> int | None:
    """BOTH; but None if a file that should list each edge once lists them all both ways."""
    tails, heads = graph.tails, graph.heads
    if not np.count_nonzero(tails < heads) == np.count_nonzero(tails > heads) > 1:
        return BOTH
    unpaired = (opposite_arcs(tails, heads, graph.weights, None) < 0) & (tails != heads)
    return BOTH if unpaired.any() else None


def numbered_graph(
    size: int,
    tails: Ids,
    heads: Ids,
    weighting: tuple[Reals | None, str],
    coordinates: Reals | None,
    zones: ArrayLike = (),
) -> Graph:
    weights, weight_name = weighting
    labels = Labels(
        vertex_names=range(1, size + 1),
        geographic=coordinates is not None and is_geographic(coordinates),
        weight_name=weight_name,
    )
    return Graph(tails, heads, weights, size, coordinates, zones=zones, labels=labels)
