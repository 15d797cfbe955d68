"""What every legal route from some seeds to a position has to pass: its dominators.

They come from the semi-NCA method of Georgiadis, Tarjan and Werneck (2006), which takes nearly
linear time on roads.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.planning.moves import Moves
from oddpath_solver.planning.trip import ORIGIN, Mask, Trip
from oddpath_solver.runtime.jit import kernel


class DominatorTree(NamedTuple):
    """Positions are ranked in depth-first order. Rank 0 is a root above all the seeds."""

    rank: Ids
    """For each position; 0 if it is not reached."""
    position: Ids
    dominator: Ids
    """For each rank, that of its immediate dominator."""

    def passed(self, positions: Ids) -> Ids:
        """These positions, where they are reached, and all that dominate any of them."""
        return self.position[_with_dominators(self.dominator, self.rank[positions]) != 0]


def dominator_tree(moves: Moves, seeds: Ids, closed: Flags) -> DominatorTree:
    """For the routes that keep off the `closed` streets."""
    count = len(moves.first_out) - 1
    is_seed = np.zeros(count, np.uint8)
    is_seed[seeds] = 1
    rank = np.zeros(count, np.int32)
    position, parent = np.zeros((2, count + 1), np.int32)
    size = _rank_positions(moves, seeds, closed, DominatorTree(rank, position, parent))
    tree = DominatorTree(rank, position[:size], parent[:size])
    _find_dominators(moves, is_seed, closed, tree)
    return tree


def lifelines(trip: Trip) -> Mask:
    """For each street, whether closing it alone cuts a junction off. Turn bans can hide a few."""
    all_open = np.zeros(len(trip.streets.cost), np.uint8)
    tree = dominator_tree(trip.moves, trip.homes(ORIGIN), all_open)
    needed = tree.rank[trip.moves.home[np.repeat(trip.served, 2)] ^ 1]
    found = np.zeros(len(all_open), np.uint8)
    _mark_bridges(trip.moves, tree, _with_dominators(tree.dominator, needed), found)
    return found != 0


@kernel
def _rank_positions(moves: Moves, seeds: Ids, closed: Flags, tree: DominatorTree) -> int:
    """Search depth first, with each rank's parent as its `dominator`. Return the count of ranks."""
    rank, position, parent = tree
    next_move, size = moves.first_out.copy(), 1
    for seed in seeds:
        here, found = 0, seed
        while True:
            if found != NONE and not rank[found]:
                rank[found], position[size], parent[size] = size, found, here
                here, size = size, size + 1
            while here and next_move[position[here]] == moves.first_out[position[here] + 1]:
                here = parent[here]
            if not here:
                break
            move = next_move[position[here]]
            next_move[position[here]] += 1
            is_open = moves.way[move] == NONE or not closed[moves.way[move] >> 1]
            found = moves.head[move] if is_open else NONE
    return size


@kernel
def _find_dominators(moves: Moves, is_seed: Flags, closed: Flags, tree: DominatorTree) -> None:
    """Replace each rank's parent by its immediate dominator, by way of its semidominator."""
    dominator, size = tree.dominator, len(tree.dominator)
    ancestor = dominator.copy()
    semi, least, path = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    for rank in range(size - 1, 0, -1):
        position = tree.position[rank]
        low = 0 if is_seed[position] else dominator[rank]
        for move in range(moves.first_out[position ^ 1], moves.first_out[(position ^ 1) + 1]):
            if moves.way[move] != NONE and closed[moves.way[move] >> 1]:
                continue
            before = tree.rank[moves.head[move] ^ 1]
            if before > rank:
                length, top = 0, before
                while ancestor[top] > rank:
                    path[length], top, length = top, ancestor[top], length + 1
                for at in range(length - 1, -1, -1):
                    least[path[at]] = min(least[path[at]], least[ancestor[path[at]]])
                    ancestor[path[at]] = ancestor[top]
                low = min(low, least[before])
            elif before:
                low = min(low, before)
        semi[rank] = least[rank] = low
    for rank in range(1, size):
        while dominator[rank] > semi[rank]:
            dominator[rank] = dominator[dominator[rank]]


@kernel
def _with_dominators(dominator: Ids, ranks: Ids) -> Flags:
    """For each rank but the root, whether it is one of `ranks` or dominates one."""
    marked = np.zeros(len(dominator), np.uint8)
    for rank in ranks:
        while rank and not marked[rank]:
            marked[rank], rank = 1, dominator[rank]
    return marked


@kernel
def _mark_bridges(moves: Moves, tree: DominatorTree, is_needed: Flags, found: Flags) -> None:
    """Mark each street by which all routes first enter a needed rank."""
    dominator, size = tree.dominator, len(tree.dominator)
    # A rank dominates those whose `first` lies within `span` of its own.
    span, first, free = np.ones(size, np.int32), np.zeros(size, np.int32), np.ones(size, np.int32)
    for rank in range(size - 1, 0, -1):
        span[dominator[rank]] += span[rank]
    for rank in range(1, size):
        first[rank] = free[dominator[rank]]
        free[dominator[rank]] += span[rank]
        free[rank] = first[rank] + 1
    for rank in range(1, size):
        position, street, is_only = tree.position[rank], NONE, True
        if not dominator[rank] or not is_needed[rank]:
            continue
        for move in range(moves.first_out[position ^ 1], moves.first_out[(position ^ 1) + 1]):
            before, way = tree.rank[moves.head[move] ^ 1], moves.way[move]
            if before and not 0 <= first[before] - first[rank] < span[rank]:
                is_only = is_only and way != NONE and (street == NONE or street == way >> 1)
                street = way >> 1
        if is_only:
            found[street] = 1
