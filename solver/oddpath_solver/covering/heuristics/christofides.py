"""A first walk, after Christofides: a spanning tree, and paths that pair up its odd vertices.

A least matching would take too long. The pairs are joined along the minimum spanning tree of the
odd vertices' distances instead, which Mehlhorn's method finds with one search from all of them.
"""

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals, as_index
from oddpath_solver.covering.bounds.offset_distances import flatten, flatten_roughly
from oddpath_solver.covering.spanning import spanning_forest
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.jit import kernel

_CROWDED = 0.2
"""With this share of odd vertices, few paths between them are more than some edges long."""
_DISCOUNT = 0.3
"""A path over a tree edge may let the walk drop that edge. This share of the likely saving did best
on grids and Delaunay graphs, where it shortens the walk by half a per cent."""


def hurried_parities(graph: Graph, forest: Ids, ends: Ids, penalties: Reals) -> Flags:
    """`first_parities` for a walk that no search will improve. `penalties` gave the forest."""
    weights, in_forest = graph.weights.copy(), graph.weights[forest]
    saving = 2 * in_forest + penalties[graph.tails[forest]] + penalties[graph.heads[forest]]
    weights[forest] = in_forest - np.clip(_DISCOUNT * saving, 0, in_forest)
    discounted = Graph(graph.num_vertices, graph.tails, graph.heads, weights)
    return first_parities(discounted, forest, ends, hurried=True)


def first_parities(graph: Graph, forest: Ids, ends: Ids, hurried: bool = False) -> Flags:
    """The edges that a short walk between each part's `ends` uses once."""
    odd = np.zeros(graph.num_edges, np.uint8)
    odd[forest] = 1
    unpaired = odd_vertices(graph, forest)
    np.bitwise_xor.at(unpaired, ends.ravel(), 1)
    crowded = np.count_nonzero(unpaired) > _CROWDED * len(unpaired)
    links, _ = linking_forest(graph, unpaired, roughly=hurried and bool(crowded))
    degree, edge_sum = np.zeros((2, graph.num_vertices), np.int32)
    _pair_along(graph.tails, graph.heads, links, degree, edge_sum, unpaired, odd)
    return odd


def odd_vertices(graph: Graph, edges: Ids) -> Flags:
    """The vertices that an odd number of these edges meet."""
    is_odd = np.zeros(graph.num_vertices, np.uint8)
    _flip_ends(graph.tails, graph.heads, edges, is_odd)
    return is_odd


def linking_forest(graph: Graph, marked: Flags, roughly: bool = False) -> tuple[Ids, Reals]:
    """A spanning forest with the shortest links between marked vertices, and the distance to one.

    Where none is reached, the distance is given as zero.
    """
    distance = np.where(marked, 0.0, np.inf)
    (flatten_roughly if roughly else flatten)(graph, distance)
    distance[distance == np.inf] = 0.0
    return spanning_forest(graph, distance), distance


@kernel
def _flip_ends(tails: Ids, heads: Ids, edges: Ids, is_odd: Flags) -> None:
    for edge in edges:
        is_odd[tails[edge]] ^= 1
        is_odd[heads[edge]] ^= 1


@kernel
def _pair_along(
    tails: Ids, heads: Ids, forest: Ids, degree: Ids, edge_sum: Ids, unpaired: Flags, odd: Flags
) -> None:
    """Flip `odd` on the forest's paths between the `unpaired` vertices, by peeling off leaves."""
    for edge in forest:
        for end in (as_index(tails[edge]), as_index(heads[edge])):
            degree[end] += 1
            edge_sum[end] ^= edge
    for vertex in range(len(unpaired)):
        leaf = vertex
        while degree[leaf] == 1:
            edge = edge_sum[leaf]
            parent = tails[edge] ^ heads[edge] ^ leaf
            odd[edge] ^= unpaired[leaf]
            unpaired[parent] ^= unpaired[leaf]
            degree[leaf] = unpaired[leaf] = 0
            degree[parent] -= 1
            edge_sum[parent] ^= edge
            leaf = parent
