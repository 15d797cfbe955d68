"""Which via edges of a scan have the same diversions, and an order that keeps neighbours together.

Where a road goes on without a junction, a simple route takes the edges before and after or neither.
Whatever forces traffic over one edge of such a *chain* therefore forces it over all.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.diversion.reduction import on_route
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.planar.darts import dart_origins


def by_chain(graph: Graph, source: int, target: int, vias: Ids) -> tuple[Ids, Ids]:
    """The via edges, chain by chain in depth-first order, and where each chain's begin and end."""
    chain = _chains(graph, source, target)
    slot = blocks(graph).slot_of
    place = np.full(graph.num_edges, NONE, np.int32)
    np.maximum.at(place, chain, np.maximum(slot[graph.tails], slot[graph.heads]))
    vias = vias[np.lexsort((vias, chain[vias], place[chain[vias]]))]
    return vias, np.flatnonzero(np.diff(chain[vias], prepend=NONE, append=NONE)).astype(np.int32)


def _chains(graph: Graph, source: int, target: int) -> Ids:
    """Each edge's chain. The edges that are on no route make one more."""
    is_used, n = on_route(graph, source, target), graph.num_vertices
    edges = np.flatnonzero(is_used).astype(np.int32)
    here = dart_origins(graph.tails[edges], graph.heads[edges])
    there = dart_origins(graph.heads[edges], graph.tails[edges])
    low, high = np.full(n, n, np.int32), np.full(n, NONE, np.int32)
    np.minimum.at(low, here, there)
    np.maximum.at(high, here, there)
    is_junction = np.zeros(n, np.bool_)
    is_junction[here[(there != low[here]) & (there != high[here])]] = True
    is_junction[[source, target]] = True

    # A lane is a way through a vertex, and needs exactly one edge at either neighbour.
    to_high = there == high[here]
    lane = 2 * here.astype(np.int64)
    if graph.directed:
        lane += to_high ^ (np.arange(len(here)) & 1)
    counts = np.bincount(2 * lane + to_high, minlength=4 * n).reshape(-1, 2)
    darts = np.flatnonzero(((counts[:, 0] == 1) & (counts[:, 1] == 1))[lane] & ~is_junction[here])
    pairs = edges[darts[np.argsort(lane[darts])] >> 1]
    unused = np.flatnonzero(~is_used).astype(np.int32)
    ones, others = np.append(pairs[0::2], unused[1:]), np.append(pairs[1::2], unused[:-1])
    return label_components(graph.num_edges, ones, others)
