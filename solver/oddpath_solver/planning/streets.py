"""Edges joined into streets, which run from junction to junction.

The edges with one street number between the same two vertices are a *segment*. A vertex with just
two segments, both with one street number, lies inside a street. Every other vertex is a junction,
so a street number that is given to a branching set of edges makes several streets.

Street `s` has two *ways*, as an edge has two darts: `2s` from its first end, and `2s + 1` back.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, build_adjacency
from oddpath_solver.graph.roads import PASSABLE
from oddpath_solver.runtime.jit import kernel


class Streets(NamedTuple):
    of_edge: Ids
    start: Ids
    """For each way, the junction that it leaves. It ends at `start[way ^ 1]`."""
    legal_edge: Ids
    """For each way, one of its edges; NONE unless traffic may take it from end to end."""
    barrier: Ids
    """For each street, the edge that its barrier would stand on."""
    cost: Reals
    is_junction: Flags

    def marked(self, edges: Ids) -> Flags:
        """For each street, whether it has one of the edges."""
        flags = np.zeros(len(self.cost), np.uint8)
        flags[self.of_edge[edges]] = 1
        return flags

    def one_edge_each(self, edges: Ids) -> Ids:
        """The edges in their order, without those whose street came before."""
        return edges[np.sort(np.unique(self.of_edge[edges], return_index=True)[1])]


class _Segments(NamedTuple):
    of_edge: Ids
    arcs: Adjacency
    cheapest: Ids
    """For each segment, its cheapest edge, and of equals the lowest."""
    cost: Reals
    legal_edge: Ids
    """For each dart of a segment, an edge that traffic may take that way, or NONE."""
    is_junction: Flags


def closure_costs(graph: Graph) -> Reals:
    """For each edge, the cost of a barrier on it."""
    given = graph.roads.closure_costs
    return given if len(given) else graph.derived("unit costs", lambda: np.ones(graph.num_edges))


def streets_of(graph: Graph) -> Streets:
    return graph.derived("streets", lambda: split_streets(graph, np.empty(0, np.int32)))


def split_streets(graph: Graph, vertices: Ids) -> Streets:
    """The streets, with `vertices` as further junctions."""
    segments = graph.derived("segments", lambda: _segments(graph))
    is_junction = segments.is_junction.copy()
    is_junction[vertices] = 1
    room = len(segments.cost)
    of_segment = np.full(room, NONE, np.int32)
    start, legal_edge = np.empty(2 * room, np.int32), np.empty(2 * room, np.int32)
    chosen = np.empty(room, np.int32)
    count = _join_segments(segments, is_junction, of_segment, start, legal_edge, chosen)
    return Streets(
        of_segment[segments.of_edge],
        start[: 2 * count].copy(),
        legal_edge[: 2 * count].copy(),
        segments.cheapest[chosen[:count]],
        segments.cost[chosen[:count]],
        is_junction,
    )


def _segments(graph: Graph) -> _Segments:
    n, numbers, costs = graph.num_vertices, graph.roads.streets, closure_costs(graph)
    edges = np.arange(graph.num_edges, dtype=np.int32)
    of_edge = cheapest = edges
    if len(numbers):
        low, high = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
        pairs = low.astype(np.int64) * n + high
        order = np.lexsort((costs, pairs, numbers)).astype(np.int32)
        is_first = np.r_[True, (np.diff(numbers[order]) != 0) | (np.diff(pairs[order]) != 0)]
        of_edge = np.empty_like(edges)
        of_edge[order] = np.cumsum(is_first) - 1
        cheapest = order[is_first]
    tails, heads = graph.tails[cheapest], graph.heads[cheapest]
    arcs = build_adjacency(n, tails, heads, graph.weights[cheapest], True, True)

    legal = edges[graph.roads.access != PASSABLE] if len(graph.roads.access) else edges
    darts = 2 * of_edge[legal] + (graph.tails[legal] != tails[of_edge[legal]])
    legal_edge = np.full(2 * len(cheapest), NONE, np.int32)
    legal_edge[darts] = legal
    if not graph.directed:
        legal_edge[darts ^ 1] = legal

    is_junction = np.ones(n, np.uint8)
    if len(numbers):
        inner = np.flatnonzero(np.diff(arcs.first_out) == 2)
        one, other = (arcs.dart[arcs.first_out[inner] + k] >> 1 for k in (0, 1))
        is_junction[inner] = (one == other) | (numbers[cheapest[one]] != numbers[cheapest[other]])
    return _Segments(of_edge, arcs, cheapest, costs[cheapest], legal_edge, is_junction)


@kernel
def _join_segments(
    segments: _Segments, is_junction: Flags, street: Ids, start: Ids, legal_edge: Ids, chosen: Ids
) -> int:
    """Walk each street from a junction, and return the number of streets.

    `chosen` gets each street's cheapest segment. Of equals it takes the one nearest the middle,
    which leaves the houses on either half their own junction.
    """
    first_out, head, dart, weight = segments.arcs
    walked = np.empty(len(street), np.int32)
    count = 0
    for rings in range(2):
        for origin in range(len(is_junction)):
            if not (is_junction[origin] or rings):
                continue
            for first in range(first_out[origin], first_out[origin + 1]):
                if street[dart[first] >> 1] != NONE:
                    continue
                is_junction[origin] = 1  # A ring that meets nothing else has none until here.
                arc, size, length = first, 0, 0.0
                while True:
                    street[dart[arc] >> 1], walked[size] = count, arc
                    size, length = size + 1, length + weight[arc]
                    if is_junction[head[arc]]:
                        break
                    onward = first_out[head[arc]]
                    arc = onward + 1 if dart[onward] == dart[arc] ^ 1 else onward
                start[2 * count], start[2 * count + 1] = origin, head[arc]
                passed, least, nearest = 0.0, np.inf, np.inf
                runs_there = runs_back = True
                for at in range(size):
                    arc = walked[at]
                    there, back = segments.legal_edge[dart[arc]], segments.legal_edge[dart[arc] ^ 1]
                    runs_there, runs_back = runs_there and there >= 0, runs_back and back >= 0
                    cost = segments.cost[dart[arc] >> 1]
                    off_middle = abs(2 * passed + weight[arc] - length)
                    if cost < least or (cost == least and off_middle < nearest):
                        least, nearest, chosen[count] = cost, off_middle, dart[arc] >> 1
                        legal_edge[2 * count], legal_edge[2 * count + 1] = there, back
                    passed += weight[arc]
                if not runs_there:
                    legal_edge[2 * count] = NONE
                if not runs_back:
                    legal_edge[2 * count + 1] = NONE
                count += 1
    return count
