"""A lower bound from parity, for networks with long unbranched roads, where the tree's is weak.

Between two junctions, a chain is used once, or twice but for its heaviest edge. Take the cheaper
for each. That leaves some junctions odd, and to pair them up, other chains must take the dearer
way. Moats grown around the odd junctions, as in Kruskal's method, bound what that costs: any
pairing crosses each moat that has an odd number of them inside.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.covering.bounds.block_bound import Bound
from oddpath_solver.covering.chains import skeleton
from oddpath_solver.covering.core import Core
from oddpath_solver.covering.heuristics.christofides import linking_forest, odd_vertices
from oddpath_solver.graph import Graph
from oddpath_solver.graph.union_find import find
from oddpath_solver.runtime.jit import kernel


def parity_bound(core: Core) -> Bound:
    bare, rest, junctions, chain_of = skeleton(core)
    tails, heads, heaviest = bare.graph.tails, bare.graph.heads, bare.graph.weights
    # What it costs to go through a chain, over going in from both ends.
    through = heaviest - rest
    # Some two chains at each junction are gone through, so it can take a share of that in advance.
    share = np.full(len(junctions), np.inf)
    for end in (tails, heads):
        np.minimum.at(share, end, np.maximum(through, 0.0) / 2)
    flips = Graph(len(junctions), tails, heads, np.abs(through - share[tails] - share[heads]))
    odd = odd_vertices(flips, np.flatnonzero(through < 0).astype(np.int32))
    moats, depth = _moats(flips, bare.part_of, odd)
    base = bare.sum_over_edges(rest + np.minimum(rest, heaviest))
    base += np.add.reduceat(2 * share, bare.first_vertex[:-1]) + moats

    # An end spares the moats around it, and its junction needs one chain less. An end inside a
    # chain can be moved to a junction for at most the chain's heaviest edge, or its others.
    spared = depth + share
    inside = np.maximum(spared[tails], spared[heads]) + np.minimum(rest, heaviest)
    penalties = -inside[chain_of]
    penalties[junctions] = -spared
    return Bound(base, penalties, base)


def _moats(graph: Graph, part_of: Ids, odd: Flags) -> tuple[Reals, Reals]:
    """The total width of the moats in each part, and of those around each vertex."""
    links, distance = linking_forest(graph, odd)
    tails, heads = graph.tails[links], graph.heads[links]
    meet = (graph.weights[links] + distance[tails] + distance[heads]) / 2
    order = np.argsort(meet)
    clusters = graph.num_vertices + len(links)
    is_odd, width = np.append(odd, np.zeros(len(links), np.uint8)), np.zeros(clusters)
    totals = np.zeros(part_of[-1] + 1)
    _grow(tails[order], heads[order], meet[order], part_of, is_odd, width, totals)
    return totals, width[: graph.num_vertices]


@kernel
def _grow(
    tails: Ids, heads: Ids, meet: Reals, part_of: Ids, is_odd: Flags, width: Reals, totals: Reals
) -> None:
    """The clusters are the vertices, and then one for each link, of the two that it joins."""
    n = len(part_of)
    parent, above = np.empty(len(width), np.int32), np.empty(len(width), np.int32)
    for cluster in range(len(width)):
        parent[cluster], above[cluster] = cluster, NONE
    for link in range(len(meet)):
        for end in (tails[link], heads[link]):
            cluster = find(parent, end)
            if is_odd[cluster]:
                width[cluster] = meet[link] - (meet[cluster - n] if cluster >= n else 0.0)
                totals[part_of[end]] += width[cluster]
            parent[cluster] = above[cluster] = n + link
            is_odd[n + link] ^= is_odd[cluster]
    for cluster in range(len(width) - 1, -1, -1):
        if above[cluster] != NONE:
            width[cluster] += width[above[cluster]]
