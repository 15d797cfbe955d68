"""The legal routes of a road network, one whole street at a time.

A *move* leads from a legal state at a junction to the next. It crosses a street, or turns round
inside one, or is a free link. Searches run both ways, so each state has two *positions*:
`2 * state` follows the moves, and `2 * state + 1` follows them backwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, outgoing, sorted_arcs
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.planning.streets import Streets
from oddpath_solver.runtime.jit import kernel

UNREACHED = 2**30
"""The number of moves to a position that no legal route leads to."""


class Moves(NamedTuple):
    """The moves from position `p` are at `first_out[p]` up to `first_out[p + 1]`."""

    first_out: Ids
    head: Ids
    way: Ids
    """For each move, the way that leaves the junction of its position; NONE for a free link."""
    junction: Ids
    """For each state."""
    home: Ids
    """At `2 * junction`, the position where routes from it start. Next, where those to it end."""
    first_landing: Ids
    landing: Ids
    """The positions after crossing way `w`, in group `2w`, and before it, in group `2w + 1`."""


def legal_moves(graph: Graph, streets: Streets) -> Moves:
    legal = legal_network(graph)
    at_junction = streets.is_junction[legal.vertex]
    street = np.append(streets.of_edge, np.int32(NONE))[legal.dart >> 1]
    rows = np.empty((2 * legal.graph.num_edges, 3), np.int32)
    while (count := _list_moves(outgoing(legal.graph), street, at_junction, rows)) > len(rows):
        rows = np.empty((count, 3), np.int32)
    tails, heads, street = rows[:count].T
    leaves, crosses = legal.vertex[tails], legal.vertex[tails] != legal.vertex[heads]
    second = np.append(streets.start[1::2], np.int32(NONE))[street] == leaves
    way = np.where(street == NONE, NONE, 2 * street + second).astype(np.int32)

    state = np.cumsum(at_junction, dtype=np.int32) - 1
    home = np.column_stack([2 * state[legal.start], 2 * state[legal.end] + 1]).ravel()
    junction, num_ways = legal.vertex[at_junction != 0], len(streets.start)
    return indexed_moves(state[tails], state[heads], way, crosses, junction, home, num_ways)


def indexed_moves(
    tails: Ids,
    heads: Ids,
    way: Ids,
    crosses: NDArray[np.bool_],
    junction: Ids,
    home: Ids,
    num_ways: int,
) -> Moves:
    """From each move's two states, its way, and whether it follows that to the other end."""
    tails, heads = 2 * tails, 2 * heads
    first_out, arcs = sorted_arcs(
        2 * len(junction), np.r_[tails, heads + 1], np.r_[heads, tails + 1], True, False
    )
    groups = 2 * way[crosses]
    landings = np.r_[heads[crosses], tails[crosses] + 1]
    first_landing, landed = sorted_arcs(
        2 * num_ways, np.r_[groups, groups + 1], landings, True, False
    )
    ways = np.r_[way, way ^ crosses][arcs[:, 1] >> 1]
    return Moves(
        first_out, arcs[:, 0].copy(), ways, junction, home, first_landing, landed[:, 0].copy()
    )


@kernel
def _list_moves(arcs: Adjacency, street: Ids, at_junction: Flags, rows: Ids) -> int:
    """Write a row `tail, head, street` for each move that fits, and return how many there are."""
    seen = np.full(len(at_junction), NONE, np.int32)
    queue = np.empty(len(at_junction), np.int32)
    count = 0
    for tail in range(len(at_junction)):
        if not at_junction[tail]:
            continue
        for first in range(arcs.first_out[tail], arcs.first_out[tail + 1]):
            queue[0], done, size = arcs.head[first], 0, 1
            seen[arcs.head[first]] = first
            while done < size:
                state = queue[done]
                done += 1
                if not at_junction[state]:
                    for arc in range(arcs.first_out[state], arcs.first_out[state + 1]):
                        if seen[arcs.head[arc]] != first:
                            seen[arcs.head[arc]], queue[size] = first, arcs.head[arc]
                            size += 1
                elif state != tail:
                    if count < len(rows):
                        rows[count, 0], rows[count, 1] = tail, state
                        rows[count, 2] = street[arcs.dart[first] >> 1]
                    count += 1
    return count


@kernel
def count_moves(moves: Moves, seeds: Ids, closed: Flags) -> Ids:
    """For each position, the fewest moves from a seed that keep off the closed streets."""
    hops = np.full(len(moves.first_out) - 1, UNREACHED, np.int32)
    queue = np.empty(len(hops), np.int32)
    done = size = 0
    for seed in seeds:
        if hops[seed]:
            hops[seed], queue[size] = 0, seed
            size += 1
    while done < size:
        position = queue[done]
        done += 1
        for move in range(moves.first_out[position], moves.first_out[position + 1]):
            head, way = moves.head[move], moves.way[move]
            if hops[head] == UNREACHED and (way == NONE or not closed[way >> 1]):
                hops[head], queue[size] = hops[position] + 1, head
                size += 1
    return hops
