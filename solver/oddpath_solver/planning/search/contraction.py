"""A smaller instance with the same plans, for a question about a small part of a large network.

A move within a node is *fixed*: no plan blocks it. The search only asks what can be reached, so
states that reach each other by fixed moves become one. Of the rest, only those matter that fixed
moves join to a street between nodes.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.graph.adjacency import sorted_arcs
from oddpath_solver.planning.moves import UNREACHED, Moves, count_moves, indexed_moves
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.sites import GateSites, list_sites, offsets
from oddpath_solver.planning.trip import Mask, strong_components

_MERGING_ROUNDS = 3
"""Each merges the states that lie one move further out. Few lie further, and they do no harm."""


def contracted(instance: PlanInstance) -> PlanInstance:
    """For an instance that has no sites yet. Its nodes stay, and its streets are renumbered."""
    network, demands, moves = instance.network, instance.demands, instance.demands.moves
    streets = np.flatnonzero(network.tip[0::2] != network.tip[1::2]).astype(np.int32)
    ways = np.column_stack([2 * streets, 2 * streets + 1]).ravel()
    new_way = np.full(len(network.tip) + 1, NONE, np.int32)
    new_way[ways] = np.arange(len(ways))

    position = np.repeat(
        np.arange(len(moves.first_out) - 1, dtype=np.int32), np.diff(moves.first_out)
    )
    forward = np.flatnonzero(position & 1 == 0)
    tails, heads, way = (
        position[forward] >> 1,
        moves.head[forward] >> 1,
        new_way[moves.way[forward]],
    )
    is_fixed, count = way == NONE, len(moves.junction)
    part = strong_components(*sorted_arcs(count, tails[is_fixed], heads[is_fixed], True, False))
    is_left = ~is_fixed | (part[tails] != part[heads])
    tails, heads, way = part[tails[is_left]], part[heads[is_left]], way[is_left]
    is_fixed = way == NONE
    fixed = _FixedMoves(moves, part, tails[is_fixed], heads[is_fixed])

    ports = np.r_[tails[~is_fixed], heads[~is_fixed]]
    near = fixed.reached(np.r_[2 * ports, 2 * ports + 1])
    is_after, is_before = near[0::2], near[1::2]
    into = fixed.merged(is_before, is_after)
    is_kept = (is_before | is_after) & (into == np.arange(count))
    # One further state stands for all that are dropped.
    state = np.where(is_kept, np.cumsum(is_kept) - 1, is_kept.sum()).astype(np.int32)[into]

    def renumbered(positions: Ids) -> Ids:
        return 2 * state[positions >> 1] + (positions & 1)

    is_left = (is_before[heads] | is_after[tails]) & ~(is_fixed & (state[tails] == state[heads]))
    tails, heads, way = state[tails[is_left]], state[heads[is_left]], way[is_left]
    junction = np.append(moves.junction[is_kept], np.int32(0))
    crosses = demands.node[junction[tails]] != demands.node[junction[heads]]
    home = renumbered(fixed.in_parts(moves.home))
    small = indexed_moves(tails, heads, way, crosses, junction, home, len(ways))

    of_end = [fixed.reached(homes) for homes in np.split(demands.homes, demands.first_home[2:3])]
    groups = [
        renumbered(2 * np.flatnonzero((joined & near)[back::2] & is_kept).astype(np.int32) + back)
        for joined in of_end
        for back in (0, 1)
    ]
    all_open = np.zeros(len(streets), np.uint8)
    hops = np.stack([count_moves(small, np.r_[groups[g], groups[g + 1]], all_open) for g in (0, 2)])
    served = np.zeros(2 * len(junction) if len(demands.served) else 0, np.uint8)
    at_risk = fixed.in_parts(np.flatnonzero(demands.served).astype(np.int32))
    served[renumbered(at_risk[~of_end[0][at_risk ^ 1]])] = 1

    cost = network.cost[streets]
    return PlanInstance(
        network._replace(way=new_way[network.way], tip=network.tip[ways], cost=cost),
        list_sites([], GateSites(), cost),
        demands._replace(
            moves=small,
            hops=hops,
            homes=np.concatenate(groups),
            first_home=offsets([len(group) for group in groups]),
            start=demands.start[ways],
            legal_edge=demands.legal_edge[ways],
            served=served,
        ),
        streets,
    )


class _FixedMoves:
    """The fixed moves between strongly connected parts, each named by one of its states."""

    def __init__(self, moves: Moves, part: Ids, tails: Ids, heads: Ids) -> None:
        self._part, self._tails, self._heads = part, tails, heads
        way, crosses = np.full_like(tails, NONE), np.zeros(len(tails), np.bool_)
        self._moves = indexed_moves(tails, heads, way, crosses, moves.junction, moves.home, 0)

    def in_parts(self, positions: Ids) -> Ids:
        return 2 * self._part[positions >> 1] + (positions & 1)

    def reached(self, seeds: Ids) -> Mask:
        """For each position."""
        return count_moves(self._moves, self.in_parts(seeds), np.empty(0, np.uint8)) < UNREACHED

    def merged(self, is_before: Mask, is_after: Mask) -> Ids:
        """For each state, the one that all its routes to or from the streets go by, or itself."""
        count = len(self._part)
        into = np.arange(count, dtype=np.int32)
        leads = is_before[self._heads] & ~is_after[self._tails]
        follows = is_after[self._tails] & ~is_before[self._heads]
        outer = np.r_[self._tails[leads], self._heads[follows]]
        inner = np.r_[self._heads[leads], self._tails[follows]]
        for _ in range(_MERGING_ROUNDS if len(outer) else 0):
            least, most = np.full(count, count, np.int32), np.full(count, NONE, np.int32)
            np.minimum.at(least, outer, into[inner])
            np.maximum.at(most, outer, into[inner])
            into = np.where(least == most, least, into)
            while not np.array_equal(further := into[into], into):
                into = further
        return into
