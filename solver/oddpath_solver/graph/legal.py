"""The legal routes of a road network, as the walks of a plain directed graph.

A *state* is a vertex together with what the rules need to know of the route so far. For turn bans,
that is the longest start of a ban that the route ends with, as in Aho and Corasick's string
matching. For destination-only edges, it is whether the route is still leaving or already arriving.
Only vertices near a rule get more than one state, so a real network grows by a few per cent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.errors import Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import sorted_arcs
from oddpath_solver.graph.roads import DESTINATION, OPEN
from oddpath_solver.runtime.jit import kernel

_BANNED = -2

# Each edge of a ban costs a copy of the arcs out of its head. Junctions have few, so only bans
# made up around a huge hub pass this many copies for each edge of the graph and of its bans.
_MOST_COPIES = 16


class LegalNetwork(NamedTuple):
    """The walks of `graph` from `start[u]` to `end[v]` are the legal routes from `u` to `v`.

    State `v` is vertex `v` in the middle of a route, with no ban begun.
    """

    graph: Graph
    """Directed, over states."""
    dart: Ids
    """For each arc, the dart that it travels, or NONE for a free link between states."""
    vertex: Ids
    """For each state, its vertex."""
    start: Ids
    end: Ids

    def edges_of(self, arcs: Ids) -> Ids:
        """The original edges that a walk travels."""
        darts = self.dart[arcs]
        return darts[darts != NONE] >> 1


class _Arcs(NamedTuple):
    tails: Ids
    heads: Ids
    darts: Ids


def legal_network(graph: Graph) -> LegalNetwork:
    """Obeys turn bans, access and zones. A U-turn is legal unless it is banned."""
    return graph.derived("legal", lambda: _legal_network(graph))


def _legal_network(graph: Graph) -> LegalNetwork:
    arcs, vertex = _with_turn_bans(graph)
    start = np.arange(graph.num_vertices, dtype=np.int32)
    leaving = np.zeros(len(vertex), np.bool_)
    if graph.roads.access.any():
        arcs, vertex, leaving = _with_access(arcs, vertex, graph.roads.access, start)
    arcs, vertex, end = _with_ends(arcs, vertex, leaving, graph)
    weights = np.append(graph.weights, 0.0)[arcs.darts >> 1]
    states = Graph(len(vertex), arcs.tails, arcs.heads, weights, directed=True)
    return LegalNetwork(states, arcs.darts, vertex, start, end)


def _with_turn_bans(graph: Graph) -> tuple[_Arcs, Ids]:
    """The arcs between states that complete no ban, and each state's vertex."""
    count = graph.num_vertices
    first_out, out = sorted_arcs(count, graph.tails, graph.heads, True, not graph.directed)
    degree, vertex = np.diff(first_out), np.arange(count, dtype=np.int32)
    heads, darts = out[:, 0].copy(), out[:, 1].copy()
    sizes, edges = graph.roads.turn_ban_sizes, graph.roads.turn_ban_edges
    if not len(sizes):
        return _Arcs(np.repeat(vertex, degree), heads, darts), vertex

    copies = int(np.delete(degree[graph.heads[edges]], np.cumsum(sizes) - 1).sum())
    if copies > min(_MOST_COPIES * (graph.num_edges + len(edges)) + 2**16, 2**28):
        raise Unsupported("the turn bans are too many for vertices with so many edges")
    # An edge is known by its place among those out of its tail.
    place = np.empty(graph.num_edges, np.int32)
    place[darts >> 1] = np.arange(len(darts)) - np.repeat(first_out[:-1], degree)
    first = np.append(first_out, np.empty(len(edges), np.int32))
    vertex = np.append(vertex, np.empty(len(edges), np.int32))
    follows = np.full(len(darts) + copies, NONE, np.int32)
    bans = _Arcs(graph.tails[edges], graph.heads[edges], place[edges])
    num_states = _insert_bans(sizes, bans, count, first, vertex, follows)
    vertex, first = vertex[:num_states], first[: num_states + 1]
    _link_suffixes(heads, count, first, follows, np.empty((num_states, 2), np.int32))

    tails = np.repeat(np.arange(num_states, dtype=np.int32), np.diff(first))
    kept = np.flatnonzero(follows[: len(tails)] >= 0)
    tails = tails[kept]
    return _Arcs(tails, follows[kept], darts[kept - first[tails] + first[vertex[tails]]]), vertex


@kernel
def _insert_bans(
    sizes: Ids, bans: _Arcs, num_states: int, first: Ids, vertex: Ids, follows: Ids
) -> int:
    """Make a state for each start of a ban, and return the number of states.

    `follows[first[state] + place]` is the state after the edge at that place.
    """
    tails, heads, places = bans
    begin = 0
    for size in sizes:
        state = tails[begin]
        for at in range(begin, begin + size):
            slot = first[state] + places[at]
            if at == begin + size - 1:
                follows[slot] = _BANNED
            if follows[slot] == _BANNED:
                break
            if follows[slot] == NONE:
                head = heads[at]
                follows[slot], vertex[num_states] = num_states, head
                first[num_states + 1] = first[num_states] + first[head + 1] - first[head]
                num_states += 1
            state = follows[slot]
        begin += size
    return num_states


@kernel
def _link_suffixes(heads: Ids, num_vertices: int, first: Ids, follows: Ids, queue: Ids) -> None:
    """Where an edge leaves one ban, go on as the route's longest suffix that starts another would.

    The queue holds each state with that suffix's state, shorter ones first.
    """
    size = 0
    for slot in range(first[num_vertices]):
        if follows[slot] == NONE:
            follows[slot] = heads[slot]
        elif follows[slot] != _BANNED:
            queue[size, 0], queue[size, 1] = follows[slot], heads[slot]
            size += 1
    done = 0
    while done < size:
        state, suffix = queue[done, 0], queue[done, 1]
        done += 1
        for slot in range(first[state], first[state + 1]):
            after_suffix = follows[slot - first[state] + first[suffix]]
            if follows[slot] == NONE or after_suffix == _BANNED:
                follows[slot] = after_suffix
            elif follows[slot] != _BANNED:
                queue[size, 0], queue[size, 1] = follows[slot], after_suffix
                size += 1


def _with_access(
    arcs: _Arcs, vertex: Ids, access: Ids, start: Ids
) -> tuple[_Arcs, Ids, NDArray[np.bool_]]:
    """Give each state at a destination-only edge a copy for leaving and a copy for arriving.

    Moves `start` to the copies for leaving, and says of each state whether it is one.
    """
    kinds = access[arcs.darts >> 1]
    tails, heads, darts = (column[kinds == DESTINATION] for column in arcs)
    touched = np.union1d(tails, heads)
    leaving = np.arange(len(vertex), dtype=np.int32)
    leaving[touched] = len(vertex) + np.arange(len(touched))
    arriving = leaving + len(touched)
    start[:] = leaving[start]
    joined = _joined(
        _Arcs(*(column[kinds == OPEN] for column in arcs)),
        _Arcs(leaving[tails], leaving[heads], darts),
        _links(leaving[touched], touched),
        _Arcs(tails, arriving[heads], darts),
        _Arcs(arriving[tails], arriving[heads], darts),
    )
    is_leaving = np.repeat([False, True, False], [len(vertex), len(touched), len(touched)])
    return joined, np.concatenate([vertex, vertex[touched], vertex[touched]]), is_leaving


def _with_ends(
    arcs: _Arcs, vertex: Ids, leaving: NDArray[np.bool_], graph: Graph
) -> tuple[_Arcs, Ids, Ids]:
    """Give each zone, and each vertex with several states, one state with no way out."""
    count = graph.num_vertices
    split = np.union1d(vertex[count:], graph.zones).astype(np.int32)
    end = np.arange(count, dtype=np.int32)
    end[split] = len(vertex) + np.arange(len(split))
    if len(graph.zones):
        reached = vertex[arcs.heads]
        stops = np.isin(reached, graph.zones) & (arcs.darts != NONE)
        arcs = arcs._replace(heads=np.where(stops, end[reached], arcs.heads))
    # A state for leaving reaches its end by way of its link.
    sources = np.flatnonzero((end[vertex] >= count) & ~leaving).astype(np.int32)
    return _joined(arcs, _links(sources, end[vertex[sources]])), np.append(vertex, split), end


def _links(tails: Ids, heads: Ids) -> _Arcs:
    return _Arcs(tails, heads, np.full(len(tails), NONE, np.int32))


def _joined(*parts: _Arcs) -> _Arcs:
    return _Arcs(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
