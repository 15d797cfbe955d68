"""Spanning trees, and what they make of a walk's parities.

A walk is fixed, up to ties, by the edges that it uses once. It is cheapest to join up what those
leave apart along a minimum spanning tree, going there and back.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.graph.union_find import find
from oddpath_solver.runtime.jit import kernel, step


class _Contracted(NamedTuple):
    """The edges that are left between the trees so far, and an entry for each tree."""

    tails: Ids
    heads: Ids
    keys: Reals
    edges: Ids
    parent: Ids
    lightest: Ids
    least: Reals


def spanning_forest(graph: Graph, heights: Reals | None = None, given: Ids | None = None) -> Ids:
    """The lightest edges that span each component, by Borůvka's method in O(m log n).

    An edge counts as its weight plus the `heights` of its ends. The edges in `given` are there
    already, and are not returned.
    """
    n, m = graph.num_vertices, graph.num_edges

    def allocate() -> _Contracted:
        (tails, heads, edges), (parent, lightest) = (
            np.empty(s, np.int32) for s in ((3, m), (2, n))
        )
        return _Contracted(tails, heads, np.empty(m), edges, parent, lightest, np.empty(n))

    if given is None:
        tree_of = np.arange(n, dtype=np.int32)
    else:
        tree_of = label_components(n, graph.tails[given], graph.heads[given])
    heights = np.zeros(n) if heights is None else heights
    forest = np.empty(n, np.int32)
    with graph.scratch("spanning forest", allocate) as left:
        num_edges = _load(graph.tails, graph.heads, graph.weights, heights, tree_of, left)
        return forest[: _contract(left, int(tree_of.max()) + 1, num_edges, forest)]


def connected_uses(graph: Graph, odd: Flags, required: Flags | None = None) -> Flags:
    """The cheapest uses that span each component, and are odd on just the edges in `odd`."""
    taken = odd if required is None else odd | required
    given = np.flatnonzero(taken.view(np.bool_)).astype(np.int32)
    uses = 2 * taken - odd
    uses[spanning_forest(graph, given=given)] = 2
    return uses


@kernel
def _load(
    tails: Ids, heads: Ids, weights: Reals, heights: Reals, tree_of: Ids, left: _Contracted
) -> int:
    kept = 0
    for edge in range(len(tails)):
        tail, head = as_index(tails[edge]), as_index(heads[edge])
        key = weights[edge] + heights[tail] + heights[head]
        kept = _keep(left, kept, tree_of[tail], tree_of[head], key, edge)
    return kept


@kernel
def _contract(left: _Contracted, num_trees: int, num_edges: int, forest: Ids) -> int:
    """Each round, every tree merges along its lightest edge, and the result is renumbered."""
    tails, heads, keys, edges, parent, lightest, least = left
    count = 0
    while num_edges:
        for tree in range(num_trees):
            parent[tree], lightest[tree], least[tree] = tree, NONE, np.inf
        for at in range(num_edges):
            # Written without branches, which would be mispredicted half the time.
            key = keys[at]
            for end in (as_index(tails[at]), as_index(heads[at])):
                lightest[end] += (at - lightest[end]) * (key < least[end])
                least[end] = min(least[end], key)
        for tree in range(num_trees):
            at = lightest[tree]
            if at != NONE:
                a, b = find(parent, tails[at]), find(parent, heads[at])
                if a != b:
                    parent[max(a, b)] = min(a, b)
                    forest[count] = edges[at]
                    count += 1
        # A parent is never above its child, so it has its new number by the time the child asks.
        merged = 0
        for tree in range(num_trees):
            is_root = parent[tree] == tree
            parent[tree] = merged if is_root else parent[parent[tree]]
            merged += is_root
        kept = 0
        for at in range(num_edges):
            tail, head = parent[as_index(tails[at])], parent[as_index(heads[at])]
            kept = _keep(left, kept, tail, head, keys[at], edges[at])
        num_trees, num_edges = merged, kept
    return count


@step
def _keep(left: _Contracted, kept: int, tail: int, head: int, key: float, edge: int) -> int:
    """Append an edge, unless it is a loop, and return the new count."""
    at = as_index(kept)
    left.tails[at], left.heads[at], left.keys[at], left.edges[at] = tail, head, key, edge
    return kept + (tail != head)
