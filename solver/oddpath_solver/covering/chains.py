"""Chains of vertices of degree two, shortened for local search or contracted for a bound.

A walk between vertices off a chain leaves out at most one of its edges, best the heaviest. So the
*run* of inner vertices on either side of that edge can become a single edge that must be used.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.covering.core import Core
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.runtime.jit import kernel, step


class Shortened(NamedTuple):
    core: Core
    required: Flags
    """The edges that stand for runs. No two share a vertex."""
    vertices: Ids
    """For each vertex, the one that it was."""
    merged_into: Ids
    """For each edge that was, the one that it is or is part of."""


class Skeleton(NamedTuple):
    """The junctions, with an edge for each chain, whose weight is that of its heaviest edge."""

    core: Core
    rest: Reals
    """For each chain, the weight of its other edges."""
    junctions: Ids
    """For each vertex, the one that it was."""
    chain_of: Ids
    """For each vertex that was, its chain; NONE for a junction."""


def skeleton(core: Core) -> Skeleton:
    arcs = undirected(core.graph)
    inner = np.diff(arcs.first_out) == 2
    junctions = np.flatnonzero(~inner).astype(np.int32)
    num_chains = core.graph.num_edges - len(inner) + len(junctions)
    ends, weights = np.empty((2, num_chains), np.int32), np.zeros((2, num_chains))
    chain_of = np.full(len(inner), NONE, np.int32)
    _measure_chains(arcs, inner.view(np.uint8), ends, weights, chain_of)
    tails, heads = (np.cumsum(~inner, dtype=np.int32) - 1)[ends]
    graph = Graph(len(junctions), tails, heads, weights[0])
    return Skeleton(core.subset(junctions, graph), weights[1], junctions, chain_of)


def shorten(core: Core, keep: Flags) -> Shortened:
    """The vertices in `keep` count as junctions. Each part must have a junction."""
    graph = core.graph
    arcs = undirected(graph)
    inner = ((np.diff(arcs.first_out) == 2) & (keep == 0)).view(np.uint8)
    tails, heads, weights = graph.tails.copy(), graph.heads.copy(), graph.weights.copy()
    leader = np.arange(graph.num_edges, dtype=np.int32)
    required = np.zeros(graph.num_edges, np.uint8)
    stays = np.ones(graph.num_vertices, np.uint8)
    if not _merge_runs(arcs, inner, tails, heads, weights, leader, required, stays):
        return Shortened(core, required, np.arange(graph.num_vertices, dtype=np.int32), leader)
    leads = leader == np.arange(graph.num_edges, dtype=np.int32)
    vertices = np.flatnonzero(stays).astype(np.int32)
    rank = np.cumsum(stays, dtype=np.int32) - 1
    short = Graph(len(vertices), rank[tails[leads]], rank[heads[leads]], weights[leads])
    merged_into = (np.cumsum(leads, dtype=np.int32) - 1)[leader]
    return Shortened(core.subset(vertices, short), required[leads], vertices, merged_into)


@kernel
def _merge_runs(
    arcs: Adjacency,
    inner: Flags,
    tails: Ids,
    heads: Ids,
    weights: Reals,
    leader: Ids,
    required: Flags,
    stays: Flags,
) -> int:
    """Stretch the first edge of each run over all of it. Returns the number of vertices dropped."""
    chain = np.empty(len(inner), np.int32)
    dropped = 0
    for junction in range(len(inner)):
        if inner[junction]:
            continue
        for arc in range(arcs.first_out[junction], arcs.first_out[junction + 1]):
            length, heaviest = _follow_chain(arcs, inner, arc, chain)
            if _is_backwards(arcs, chain, length):
                continue
            for low, high in ((1, heaviest), (heaviest + 1, length - 1)):
                if high - low < 2:
                    continue
                edge = arcs.dart[chain[low]] >> 1
                tails[edge], heads[edge] = arcs.head[chain[low - 1]], arcs.head[chain[high - 1]]
                required[edge] = 1
                for at in range(low + 1, high):
                    weights[edge] += arcs.weight[chain[at]]
                    leader[arcs.dart[chain[at]] >> 1] = edge
                    stays[arcs.head[chain[at - 1]]] = 0
                    dropped += 1
    return dropped


@kernel
def _measure_chains(
    arcs: Adjacency, inner: Flags, ends: Ids, weights: Reals, chain_of: Ids
) -> None:
    chain = np.empty(len(inner), np.int32)
    count = 0
    for junction in range(len(inner)):
        if inner[junction]:
            continue
        for arc in range(arcs.first_out[junction], arcs.first_out[junction + 1]):
            length, heaviest = _follow_chain(arcs, inner, arc, chain)
            if _is_backwards(arcs, chain, length):
                continue
            ends[0, count], ends[1, count] = junction, arcs.head[chain[length - 1]]
            for at in range(length):
                weights[int(at != heaviest), count] += arcs.weight[chain[at]]
                if at + 1 < length:
                    chain_of[arcs.head[chain[at]]] = count
            count += 1


@step
def _is_backwards(arcs: Adjacency, chain: Ids, length: int) -> bool:
    """Each chain is met from both its ends. This is true of just one of the two."""
    return arcs.dart[chain[0]] > arcs.dart[chain[length - 1]] ^ 1


@step
def _follow_chain(arcs: Adjacency, inner: Flags, arc: int, chain: Ids) -> tuple[int, int]:
    """List the arcs from this one to the next junction. Returns their count and the heaviest."""
    length, heaviest = 0, 0
    while arc != NONE:
        chain[length] = arc
        if arcs.weight[arc] > arcs.weight[chain[heaviest]]:
            heaviest = length
        length += 1
        vertex, onward = arcs.head[arc], NONE
        if inner[vertex]:
            onward = arcs.first_out[vertex]
            onward += arcs.dart[onward] == arcs.dart[arc] ^ 1
        arc = onward
    return length, heaviest
