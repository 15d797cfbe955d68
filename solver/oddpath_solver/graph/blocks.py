"""The one block decomposition: the maximal pieces that no single vertex separates.

Direction is ignored. A bridge is a block, parallel edges share one, and a loop or an isolated
vertex is in none. Hopcroft and Tarjan's depth-first search, without recursion, in O(n + m).
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.runtime.jit import kernel, step


class Blocks(NamedTuple):
    """The blocks and the block-cut tree, each component's rooted at its least vertex.

    The vertices of block `b` fill the *slots* `first_slot[b]` up to `first_slot[b + 1]` of
    `members`. The first is its *top*, the one nearest the root; a cycle's follow in ring order.
    The tree leads from a vertex to its `parent_block`, and from a block to its top. A block's
    number is lower than that of every block above it.
    """

    block_of: Ids
    """For each edge; NONE for a loop."""
    num_edges: Ids
    """For each block."""
    first_slot: Ids
    members: Ids
    edge_in: Ids
    """For each slot of a cycle or a bridge, the edge from the slot before it, cyclically."""
    parent_block: Ids
    """For each vertex, the one block that holds it below the top; NONE for a root."""
    slot_of: Ids
    """For each vertex, its slot in its parent block; NONE for a root."""


class Passages(NamedTuple):
    """The blocks that every path between two vertices crosses, in order from the source."""

    blocks: Ids
    entries: Ids
    """The slot at which the path enters each block."""
    exits: Ids


def blocks(graph: Graph) -> Blocks:
    return graph.derived("blocks", lambda: _decompose(graph))


def passages(tree: Blocks, source: int, target: int) -> Passages:
    """The way through the block-cut tree; empty if the ends are equal or not connected."""
    rows = np.empty((3, len(tree.num_edges)), np.int32)
    near, far = _climb_to_meet(tree, source, target, rows)
    return Passages(*np.concatenate((rows[:, :near], rows[:, far:]), axis=1))


def _decompose(graph: Graph) -> Blocks:
    n = graph.num_vertices
    # NumPy asks for huge pages where Numba does not, and those never reached cost nothing.
    sizes = (graph.num_edges, n, n + 1, 2 * n, 2 * n, n, n)
    tree = Blocks(*(np.empty(size, np.int32) for size in sizes))
    rank = np.zeros(n, np.int32)
    count = _search(undirected(graph), tree, rank, np.empty((n, 4), np.int32))
    num_slots = tree.first_slot[count]
    tree = tree._replace(
        num_edges=np.zeros(count, np.int32),
        first_slot=tree.first_slot[: count + 1],
        members=tree.members[:num_slots],
        edge_in=tree.edge_in[:num_slots],
    )
    _assign_edges(graph.tails, graph.heads, rank, tree)
    return tree


@kernel
def _search(arcs: Adjacency, tree: Blocks, rank: Ids, waiting: Ids) -> int:
    """Rank the vertices in preorder from 1, fill the slots, and return the number of blocks.

    `waiting` has a row for each vertex reached but not yet in a block: the vertex, the arc that
    led to it, its parent's row, and the least rank that its parent had seen by then.
    """
    first_out, head = arcs.first_out, arcs.head
    count = ranked = 0
    tree.first_slot[0] = 0
    for root in range(len(rank)):
        if rank[root]:
            continue
        tree.parent_block[root] = tree.slot_of[root] = NONE
        ranked += 1
        rank[root] = low = ranked
        waiting[0, 0] = root
        row, size, arc, end = 0, 1, first_out[root], first_out[root + 1]
        while arc < end or row > 0:
            if arc < end:
                vertex = as_index(head[as_index(arc)])
                if rank[vertex]:
                    low = min(low, rank[vertex])
                    arc += 1
                    continue
                ranked += 1
                new = as_index(size)
                waiting[new, 0], waiting[new, 1] = vertex, arc
                waiting[new, 2], waiting[new, 3] = row, low
                rank[vertex] = low = ranked
                row, size = size, size + 1
                arc, end = first_out[vertex], first_out[as_index(vertex + 1)]
                if end - arc > 2:
                    _expect_neighbours(arcs, rank, arc, end)
                continue
            above = waiting[as_index(row), 2]
            parent = as_index(waiting[as_index(above), 0])
            if low >= rank[parent]:
                _close_block(arcs, tree, count, parent, waiting, row, size)
                count, size = count + 1, row
            low, arc = min(low, waiting[as_index(row), 3]), waiting[as_index(row), 1] + 1
            row, end = above, first_out[as_index(parent + 1)]
            # The way back mostly leads through the rows just before this one.
            soon = as_index(max(row - AHEAD, 0))
            prefetch(head, waiting[soon, 1])
            prefetch(first_out, waiting[soon, 0])
            prefetch(rank, waiting[soon, 0])
    return count


@step
def _expect_neighbours(arcs: Adjacency, rank: Ids, first: int, end: int) -> None:
    for arc in range(first, end):
        prefetch(rank, arcs.head[as_index(arc)])
        prefetch(arcs.first_out, arcs.head[as_index(arc)])


@step
def _close_block(
    arcs: Adjacency, tree: Blocks, block: int, top: int, waiting: Ids, row: int, size: int
) -> None:
    """Make a block of `top` and the vertices that wait from `row` on."""
    first = as_index(tree.first_slot[as_index(block)])
    tree.members[first] = top
    tree.edge_in[first] = arcs.dart[as_index(waiting[as_index(row), 1])] >> 1
    for below in range(row, size):
        slot, vertex = as_index(first + 1 + below - row), as_index(waiting[as_index(below), 0])
        tree.members[slot] = vertex
        tree.edge_in[slot] = arcs.dart[as_index(waiting[as_index(below), 1])] >> 1
        tree.parent_block[vertex], tree.slot_of[vertex] = block, slot
    tree.first_slot[as_index(block + 1)] = first + 1 + size - row


@kernel
def _assign_edges(tails: Ids, heads: Ids, rank: Ids, tree: Blocks) -> None:
    """An edge is in the parent block of its deeper end. One outside the search tree ends a ring."""
    for edge in range(len(tails)):
        prefetch(rank, heads[as_index(min(edge + AHEAD, len(heads) - 1))])
        tail, head = as_index(tails[edge]), as_index(heads[edge])
        if tail == head:
            tree.block_of[edge] = NONE
            continue
        deeper = tail if rank[tail] > rank[head] else head
        tree.block_of[edge] = tree.parent_block[deeper]
        block = as_index(tree.block_of[edge])
        tree.num_edges[block] += 1
        first = as_index(tree.first_slot[block])
        may_be_ring = tree.num_edges[block] <= tree.first_slot[as_index(block + 1)] - first
        if may_be_ring and tree.edge_in[as_index(tree.slot_of[deeper])] != edge:
            tree.edge_in[first] = edge


@kernel
def _climb_to_meet(tree: Blocks, source: int, target: int, rows: Ids) -> tuple[int, int]:
    """Fill `rows` from the front for the source's side, and from the back for the target's."""
    count = len(tree.num_edges)
    near, far = 0, count
    while source != target:
        ours, theirs = tree.parent_block[source], tree.parent_block[target]
        if ours == NONE and theirs == NONE:
            return 0, count
        if ours != NONE and (theirs == NONE or ours <= theirs):
            leave = tree.slot_of[target] if ours == theirs else tree.first_slot[ours]
            rows[0, near], rows[1, near], rows[2, near] = ours, tree.slot_of[source], leave
            near += 1
            source = tree.members[leave]
        else:
            far -= 1
            enter = tree.first_slot[theirs]
            rows[0, far], rows[1, far], rows[2, far] = theirs, enter, tree.slot_of[target]
            target = tree.members[enter]
    return near, far
