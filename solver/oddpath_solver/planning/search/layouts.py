"""Which streets are the checkpoints and which way round they lie, and the sides that this forces.

A route between a checkpoint and an end keeps to that end's side, so every node that it can't avoid
is on that side. That in turn is a node that the other side's routes have to avoid. In a valley, or
behind a roundabout, this alone often shows that there is no plan.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.planning.search.branching.literals import CHOSEN, FREE, UNCHOSEN, literals_of
from oddpath_solver.planning.search.dominators import dominator_tree
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.trip import ORIGIN

_MOST_TURNS = 24
"""The sides take turns until nothing changes, which on real roads is nearly always sooner."""


class CheckpointLayout(NamedTuple):
    sites: Ids
    """One for each choice, and the gates'."""
    checkpoints: Ids
    first_sides: Flags
    """For each checkpoint, the side of its street's first end."""

    def literals(self, instance: PlanInstance) -> Ids:
        """Those that say that this is the layout."""
        firsts = literals_of(self._first_ends(instance), self.first_sides)
        return np.r_[literals_of(instance.num_nodes + self.sites, CHOSEN), np.unique(firsts)]

    def _first_ends(self, instance: PlanInstance) -> Ids:
        return instance.network.tip[2 * self.checkpoints + 1]

    def halves(self, instance: PlanInstance) -> tuple[Ids, Flags]:
        """The groups of landings from which a route has to reach an end, and that end for each."""
        ways, near = self.ways()
        runs = instance.demands.legal_edge[ways] != NONE
        ways, near = ways[runs], near[runs]
        return np.concatenate([2 * ways, 2 * ways + 1]), np.concatenate([near ^ 1, near])

    def ways(self) -> tuple[Ids, Flags]:
        """Both ways of each checkpoint, and the side that each leaves."""
        ways = np.concatenate([2 * self.checkpoints, 2 * self.checkpoints + 1])
        return ways, np.concatenate([self.first_sides, self.first_sides ^ 1])

    def consequences(self, instance: PlanInstance, sides: Flags | None) -> Ids:
        """A row for each clause that says what `forced_sides` found."""
        ends = self._first_ends(instance)
        other_layout = np.r_[
            literals_of(instance.num_nodes + self.sites, UNCHOSEN),
            np.unique(literals_of(ends, self.first_sides ^ 1)),
        ]
        if sides is None:
            return other_layout[None, :]
        nodes = np.setdiff1d(np.flatnonzero(sides != FREE)[2:], ends)
        rows = np.empty((len(nodes), 1 + len(other_layout)), np.int32)
        rows[:, 0], rows[:, 1:] = literals_of(nodes, sides[nodes]), other_layout[::-1]
        return rows


def forced_sides(
    instance: PlanInstance, layout: CheckpointLayout, flag: Flags
) -> tuple[Flags | None, int]:
    """For each node, its side in all plans with this layout, or FREE; and the work done.

    None says that there is no such plan.
    """
    tip, (ways, near) = instance.network.tip, layout.ways()
    sides = np.full(instance.num_nodes, FREE, np.uint8)
    sides[tip[ways ^ 1]] = near
    sides[:2] = 0, 1
    if (sides[tip[ways ^ 1]] != near).any():
        return None, 0
    known, work = [0, 0], 0
    # A further gate could serve those whom these checkpoints leave cut off.
    minds_stranding = (
        len(instance.demands.served) and len(layout.sites) == instance.sites.most.sum()
    )
    for turn in range(_MOST_TURNS):
        side, count = turn & 1, int(np.count_nonzero(sides != FREE))
        if known[side] == count or flag[0]:
            break
        known[side] = count
        work += 4000 + 2 * len(instance.demands.moves.first_out)
        is_theirs = sides[tip] == side ^ 1
        closed = (is_theirs[0::2] | is_theirs[1::2]).view(np.uint8)
        if not _force_halves(instance, layout, side, closed, sides):
            return None, work
        if minds_stranding and not _force_served(instance, layout, side, closed, sides):
            return None, work
    return sides, work


def _force_halves(
    instance: PlanInstance, layout: CheckpointLayout, side: int, closed: Flags, sides: Flags
) -> bool:
    """Fix what the routes between the checkpoints and this end must pass. False if one is cut."""
    demands, moves = instance.demands, instance.demands.moves
    homes = demands.homes[demands.first_home[2 * side] : demands.first_home[2 * side + 2]]
    tree = dominator_tree(moves, homes, closed)
    groups, ends = layout.halves(instance)
    certain = [np.empty(0, np.int32)]
    for group in groups[ends == side].tolist():
        landings = moves.landing[moves.first_landing[group] : moves.first_landing[group + 1]] ^ 1
        landings = np.unique(landings[tree.rank[landings] != 0])
        if not len(landings):
            return False
        if len(landings) == 1:
            certain.append(landings)
    sides[demands.node[moves.junction[tree.passed(np.concatenate(certain)) >> 1]]] = side
    return True


def _force_served(
    instance: PlanInstance, layout: CheckpointLayout, side: int, closed: Flags, sides: Flags
) -> bool:
    """Fix what keeps this side's junctions in touch with the origin. False if one is cut off."""
    demands, moves = instance.demands, instance.demands.moves
    ways, near = layout.ways()
    # A route to the origin stays on this side at least until it is at a checkpoint.
    leaves = np.zeros(len(demands.start) + 1, np.bool_)
    leaves[ways[near == side]] = True
    before = np.searchsorted(moves.first_out, np.flatnonzero(leaves[moves.way]), "right") - 1
    homes = demands.homes[: demands.first_home[2] if side == ORIGIN else 0]
    tree = dominator_tree(moves, np.r_[homes, before ^ 1].astype(np.int32), closed)
    positions = np.flatnonzero(demands.served) ^ 1
    nodes, is_cut_off = demands.node[moves.junction[positions >> 1]], tree.rank[positions] == 0
    is_ours = sides[nodes] == side
    sides[demands.node[moves.junction[tree.passed(positions[is_ours]) >> 1]]] = side
    if (sides[nodes[is_cut_off]] == side).any():
        return False
    sides[nodes[is_cut_off]] = side ^ 1
    return True
