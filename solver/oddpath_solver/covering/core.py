"""The large blocks side by side as one graph, so that a single pass works on all of them."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.blocks import Blocks, blocks
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.runtime.jit import kernel, step


class Core(NamedTuple):
    """Each large block is a component, or *part*, with its own copy of each cut vertex."""

    graph: Graph
    first_vertex: Ids
    """The vertices of part `p` are `first_vertex[p]` up to `first_vertex[p + 1]`, in slot order."""
    part_of: Ids

    def sum_over_edges(self, values: Reals) -> Reals:
        """For each part, the sum of a value that each edge has."""
        sums = np.bincount(self.part_of[self.graph.tails], values, len(self.first_vertex) - 1)
        return sums.astype(np.float64, copy=False)

    def subset(self, stays: Ids, graph: Graph) -> "Core":
        """The core of a graph whose vertices are those in `stays`, which is ascending."""
        first_vertex = np.searchsorted(stays, self.first_vertex).astype(np.int32)
        return Core(graph, first_vertex, self.part_of[stays])


class LargeBlocks(NamedTuple):
    """The core, and where it is in the whole graph."""

    core: Core
    blocks: Ids
    """For each part."""
    vertices: Ids
    edges: Ids
    """In the order of their heads. Of parallel edges, the core has only the lightest."""
    lightest: Reals
    """Two rows: the weights of the lightest and of the next edge at each vertex of the core."""


def large_blocks(graph: Graph, large: Ids) -> LargeBlocks:
    """`large` must list all the graph's large blocks."""
    return graph.derived("large blocks", lambda: _extract(graph, large))


def with_rings_revealed(graph: Graph, large: Ids) -> Graph:
    """The graph or, if some large block is a ring but for parallel edges, one without those.

    They become loops, so that all ids keep their meaning.
    """

    def build() -> Graph | None:
        found = large_blocks(graph, large)
        first_edge = np.searchsorted(found.core.graph.heads, found.core.first_vertex)
        if (np.diff(first_edge) > np.diff(found.core.first_vertex)).all():
            return None
        heads = np.where(np.isin(blocks(graph).block_of, large), graph.tails, graph.heads)
        heads[found.edges] = graph.heads[found.edges]
        return Graph(graph.num_vertices, graph.tails, heads, graph.weights)

    return graph.derived("rings revealed", build) or graph


def _extract(graph: Graph, large: Ids) -> LargeBlocks:
    tree = blocks(graph)
    sizes = np.diff(tree.first_slot)[large]
    first_vertex = np.append(0, np.cumsum(sizes)).astype(np.int32)
    part_of = np.repeat(np.arange(len(large), dtype=np.int32), sizes)
    n = len(part_of)
    shifts = tree.first_slot[large] - first_vertex[:-1]
    vertices = tree.members[np.arange(n) + shifts.repeat(sizes)]
    rows = np.empty((3, tree.num_edges[large].sum()), np.int32)
    weights, latest = np.empty(rows.shape[1]), np.full(n, NONE, np.int32)
    count = _copy_edges(undirected(graph), tree, large, first_vertex, latest, rows, weights)
    tails, heads, edges = rows[:, :count]
    lightest = np.full((2, n), np.inf)
    _find_lightest(tails, heads, weights, lightest)
    core = Core(Graph(n, tails, heads, weights[:count]), first_vertex, part_of)
    return LargeBlocks(core, large, vertices, edges, lightest)


@kernel
def _copy_edges(
    arcs: Adjacency,
    tree: Blocks,
    large: Ids,
    first_vertex: Ids,
    latest: Ids,
    rows: Ids,
    weights: Reals,
) -> int:
    """Fill `rows` with tails, heads and ids. `latest` has the last edge out of each tail."""
    count = 0
    for part in range(len(large)):
        first, stop = tree.first_slot[large[part]], tree.first_slot[large[part] + 1]
        top, shift = tree.members[first], first_vertex[part] - first
        for slot in range(first + 1, stop):
            _expect_slots(arcs, tree, slot, stop - 1)
            vertex, since = tree.members[as_index(slot)], count
            for position in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
                arc = as_index(position)
                # Blocks below this one have lower slots, and no edge leads to one above.
                other = first if arcs.head[arc] == top else tree.slot_of[as_index(arcs.head[arc])]
                if not first <= other < slot:
                    continue
                tail = as_index(other + shift)
                if latest[tail] < since:
                    latest[tail] = count
                    count += 1
                elif weights[latest[tail]] <= arcs.weight[arc]:
                    continue
                edge = as_index(latest[tail])
                rows[0, edge], rows[1, edge] = tail, slot + shift
                rows[2, edge], weights[edge] = arcs.dart[arc] >> 1, arcs.weight[arc]
    return count


@step
def _expect_slots(arcs: Adjacency, tree: Blocks, slot: int, last: int) -> None:
    prefetch(arcs.first_out, tree.members[min(slot + 2 * AHEAD, last)])
    first = arcs.first_out[tree.members[min(slot + AHEAD, last)]]
    for arc in range(first, first + 6, 5):  # the usual few arcs may straddle two cache lines
        prefetch(arcs.head, arc)
        prefetch(arcs.dart, arc)
        prefetch(arcs.weight, arc)


@kernel
def _find_lightest(tails: Ids, heads: Ids, weights: Reals, lightest: Reals) -> None:
    for edge in range(len(tails)):
        for end in (as_index(tails[edge]), as_index(heads[edge])):
            lightest[1, end] = min(lightest[1, end], max(lightest[0, end], weights[edge]))
            lightest[0, end] = min(lightest[0, end], weights[edge])
