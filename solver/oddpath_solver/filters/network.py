"""A graph's streets as filters see them, whichever roads are main.

Street `s` has the ways `2s` and `2s + 1`. A *move* leads from a legal state at one junction to a
state at the next, so routes made of moves keep to turn bans and limits on access.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, outgoing
from oddpath_solver.graph.roads import OPEN, PASSABLE, RoadForm
from oddpath_solver.planning.moves import legal_moves
from oddpath_solver.planning.streets import Streets, streets_of
from oddpath_solver.runtime.jit import kernel

Mask = NDArray[np.bool_]

_ALWAYS_ONE_WAY = RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT


class StreetNetwork(NamedTuple):
    streets: Streets
    runs: Mask
    """For each way, whether traffic may take it from end to end."""
    length: Reals
    """For each way. One that does not run is as long as its opposite."""
    first_edge: Ids
    path: Ids
    """The edges of way `w`, in travel order, are at `first_edge[w]` up to `first_edge[w + 1]`."""
    is_through: Mask
    """For each street, whether through traffic may use it."""
    is_reversible: Mask
    """For each street, whether it is one-way and could be made two-way."""
    is_limited: Mask
    """For each street, whether some of it is closed to through traffic."""
    moves: Ids
    """Rows `tail, head, way`, with those against reversible streets. A free link's way is NONE."""
    junction: Ids
    """For each state."""
    home: Ids
    """For each junction, a row of states: where routes start, where they end, and in mid-route."""

    def edges_along(self, way: int) -> Ids:
        return self.path[self.first_edge[way] : self.first_edge[way + 1]]


def ranges(begins: NDArray[np.integer], ends: NDArray[np.integer]) -> NDArray[np.int64]:
    """The numbers from each begin up to its end, one range after another."""
    sizes = ends - begins
    return np.repeat(begins - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def street_network(graph: Graph) -> StreetNetwork:
    return graph.derived("street network", lambda: _street_network(graph))


def _street_network(graph: Graph) -> StreetNetwork:
    streets, access = streets_of(graph), graph.road_column("access")
    start, runs = streets.start, streets.legal_edge != NONE
    first_edge, path = np.zeros(len(start) + 1, np.int32), np.empty(2 * graph.num_edges, np.int32)
    _walk_ways(outgoing(graph), access, streets.of_edge, start, streets.is_junction,
               runs.view(np.uint8), first_edge, path)  # fmt: skip
    path = path[: first_edge[-1]].copy()
    way = np.repeat(np.arange(len(start)), np.diff(first_edge))
    length = np.bincount(way, graph.weights[path], len(start)).astype(np.float64)
    length = np.where(runs, length, length[np.arange(len(start)) ^ 1])
    is_open = runs & (np.bincount(way, access[path] != OPEN, len(start)) == 0)
    is_through = is_open[0::2] | is_open[1::2]

    def has(edges: Mask) -> Mask:
        return streets.marked(np.flatnonzero(edges).astype(np.int32)) != 0

    is_reversible = is_through & (runs[0::2] != runs[1::2]) & (start[0::2] != start[1::2])
    is_reversible &= ~has(graph.road_column("road_forms") & int(_ALWAYS_ONE_WAY) != 0)

    legal = graph.derived("moves", lambda: legal_moves(graph, streets))
    tails = np.repeat(np.arange(len(legal.first_out) - 1), np.diff(legal.first_out))
    moves = np.column_stack([tails >> 1, legal.head >> 1, legal.way])[tails & 1 == 0]
    turns = legal.junction[moves[:, 0]] == legal.junction[moves[:, 1]]
    # A move that turns round inside a street counts as a way of it that runs, if one does.
    moves[turns & (moves[:, 2] != NONE) & ~np.append(runs, True)[moves[:, 2]], 2] ^= 1
    moves[~np.append(runs, True)[moves[:, 2]], 2] = NONE
    plain = np.cumsum(streets.is_junction, dtype=np.int32) - 1
    home = np.column_stack([legal.home.reshape(-1, 2) >> 1, plain]).astype(np.int32)

    # A route in mid-course may go against a street: it has just come along an open way.
    is_zone = np.zeros(graph.num_vertices, np.bool_)
    is_zone[graph.zones] = True
    arrived = moves[np.append(is_open, False)[moves[:, 2]] & ~turns, 1]
    states = np.union1d(plain[streets.is_junction != 0], arrived[~is_zone[legal.junction[arrived]]])
    states = states[np.argsort(legal.junction[states], kind="stable")]
    against = np.flatnonzero(np.repeat(is_reversible, 2) & ~runs)
    first = np.searchsorted(legal.junction[states], start[against])
    last = np.searchsorted(legal.junction[states], start[against], "right")
    against = np.repeat(against, last - first)
    heads = home[start[against ^ 1], np.where(is_zone[start[against ^ 1]], 1, 2)]
    added = np.column_stack([states[ranges(first, last)], heads, against])
    return StreetNetwork(
        streets,
        runs,
        length,
        first_edge,
        path,
        is_through,
        is_reversible,
        has((access != OPEN) & (access != PASSABLE)),
        np.concatenate([moves, added]).astype(np.int32),
        legal.junction,
        home,
    )


@kernel
def _walk_ways(
    arcs: Adjacency,
    access: Ids,
    street: Ids,
    start: Ids,
    is_junction: Flags,
    runs: Flags,
    first_edge: Ids,
    path: Ids,
) -> None:
    """List the edges of each way that runs. Of parallel edges it takes the most open and short."""
    # A junction may have very many streets, so each way's own arcs there are found in one pass.
    begin, end = np.zeros(len(start), np.int32), np.zeros(len(start), np.int32)
    for vertex in range(len(is_junction)):
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            first_way = 2 * street[arcs.dart[arc] >> 1]
            for way in range(first_way, first_way + 2):
                if start[way] == vertex:
                    begin[way], end[way] = begin[way] if end[way] else arc, arc + 1
    size = 0
    for way in range(len(start)):
        vertex, previous, low, high = start[way], NONE, begin[way], end[way]
        while runs[way]:
            best, chosen = NONE, NONE
            for arc in range(low, high):
                edge = arcs.dart[arc] >> 1
                if street[edge] != way >> 1 or arcs.head[arc] == previous:
                    continue
                if best == NONE or access[edge] < access[chosen]:
                    best, chosen = arc, edge
                elif access[edge] == access[chosen] and arcs.weight[arc] < arcs.weight[best]:
                    best, chosen = arc, edge
            if best == NONE:
                break
            path[size], size = chosen, size + 1
            vertex, previous = arcs.head[best], vertex
            if is_junction[vertex]:
                break
            low, high = arcs.first_out[vertex], arcs.first_out[vertex + 1]
        first_edge[way + 1] = size
