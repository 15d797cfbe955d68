"""Blocks that are one cycle, exactly and in linear time.

The walk's two ends split a ring into two arcs. One is used once. The other is used twice, but for
its heaviest edge, which is left out. If the ends coincide, one arc is empty. A bridge is a ring
that has the same edge twice.

Edge `slot` of a ring is `edge_in[slot]`. The steps take a ring as its slots `first` up to `stop`.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph.blocks import Blocks
from oddpath_solver.runtime.jit import kernel, step


@kernel
def cover_rings(tree: Blocks, weights: Reals, entries: Ids, exits: Ids, uses: Flags) -> None:
    """Count the uses of each ring's edges by the shortest walk from its entry slot to its exit."""
    for block in range(len(tree.num_edges)):
        first, stop = tree.first_slot[block], tree.first_slot[block + 1]
        if tree.num_edges[block] > stop - first:
            continue
        low, high = min(entries[block], exits[block]), max(entries[block], exits[block])
        inner_rest, inner_most, inner_gap = _weigh(tree, weights, first, stop, low, high - low)
        outer = stop - first - (high - low)
        outer_rest, outer_most, outer_gap = _weigh(tree, weights, first, stop, high, outer)
        inner_once = inner_most - inner_rest < outer_most - outer_rest
        gap = outer_gap if inner_once else inner_gap
        for slot in range(first, stop):
            if slot != gap:
                uses[tree.edge_in[slot]] += 1 + (((low < slot) & (slot <= high)) != inner_once)


@step
def measure_ring(tree: Blocks, weights: Reals, first: int, stop: int) -> tuple[float, float]:
    """The cost of the shortest closed walk, and a cap on the weights that changes no cost.

    An edge heavier than the rest of its ring is never used. Capping it keeps it from swallowing
    the others' digits.
    """
    rest, most, _ = _weigh(tree, weights, first, stop, first, stop - first)
    return rest + min(rest, most), rest


@step
def best_exit(
    tree: Blocks, weights: Reals, first: int, stop: int, gate: int, cap: float, savings: Reals
) -> tuple[float, int]:
    """The most saved by entering at slot `gate` and leaving at another, and that slot.

    Ending there rather than closing the walk saves `2 * gap - arc`, where `arc` is the length of
    the arc used twice. Leaving at vertex `v` saves a further `savings[v]`.
    """
    best, best_slot = -np.inf, NONE
    ahead = behind = gate
    ahead_arc = ahead_gap = behind_arc = behind_gap = 0.0
    for _ in range(stop - first - 1):
        ahead = _following(ahead, first, stop)
        weight = min(weights[tree.edge_in[ahead]], cap)
        ahead_arc, ahead_gap = ahead_arc + weight, max(ahead_gap, weight)
        saved = 2 * ahead_gap - ahead_arc + savings[tree.members[ahead]]
        best, best_slot = _better(best, best_slot, saved, ahead)

        weight = min(weights[tree.edge_in[behind]], cap)
        behind = behind - 1 if behind > first else stop - 1
        behind_arc, behind_gap = behind_arc + weight, max(behind_gap, weight)
        saved = 2 * behind_gap - behind_arc + savings[tree.members[behind]]
        best, best_slot = _better(best, best_slot, saved, behind)
    return best, best_slot


@step
def best_pair(
    tree: Blocks, weights: Reals, first: int, stop: int, cap: float, savings: Reals
) -> tuple[float, int, int]:
    """The most saved by leaving at two slots, neither of them the first, and those slots.

    The doubled arc has a start, a gap and an end. If it avoids the first slot, one sweep finds the
    three in turn. If not, its part beyond the first slot is on one side, its gap on either.
    """
    best, one, other = -np.inf, NONE, NONE
    total = 0.0
    for slot in range(first, stop):
        total += min(weights[tree.edge_in[slot]], cap)
    # The best partial choices so far, each with the slots that it has chosen.
    start = start_gap = end = gap_end = end_start = -np.inf
    start_at = start_gap_at = end_at = gap_end_at = end_start_at = end_start_to = NONE
    along, widest = 0.0, 0.0
    for slot in range(first + 1, stop + 1):
        weight = min(weights[tree.edge_in[slot if slot < stop else first]], cap)
        if end_start + 2 * weight > best:
            best, one, other = end_start + 2 * weight, end_start_at, end_start_to
        if slot == stop:
            break
        along, widest = along + weight, max(widest, weight)
        as_start = savings[tree.members[slot]] + along
        as_end = savings[tree.members[slot]] - along
        start_gap, start_gap_at = _better(start_gap, start_gap_at, start + 2 * weight, start_at)
        inner, inner_at = _better(
            start_gap + as_end, start_gap_at, gap_end + as_start - total, gap_end_at
        )
        if inner > best:
            best, one, other = inner, inner_at, slot
        if end + as_start - total > end_start:
            end_start, end_start_at, end_start_to = end + as_start - total, end_at, slot
        start, start_at = _better(start, start_at, as_start, slot)
        end, end_at = _better(end, end_at, as_end, slot)
        gap_end, gap_end_at = _better(gap_end, gap_end_at, as_end + 2 * widest, slot)
    return best, one, other


@step
def _weigh(
    tree: Blocks, weights: Reals, first: int, stop: int, slot: int, count: int
) -> tuple[float, float, int]:
    """Of the `count` edges after `slot`: all but the heaviest, the heaviest, and its slot."""
    rest, most, heaviest = 0.0, 0.0, NONE
    for _ in range(count):
        slot = _following(slot, first, stop)
        weight = weights[tree.edge_in[slot]]
        rest += min(weight, most)
        heaviest = slot if weight >= most else heaviest
        most = max(weight, most)
    return rest, most, heaviest


@step
def _following(slot: int, first: int, stop: int) -> int:
    return slot + 1 if slot + 1 < stop else first


@step
def _better(value: float, at: int, rival: float, rival_at: int) -> tuple[float, int]:
    return max(value, rival), rival_at if rival > value else at
