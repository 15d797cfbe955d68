"""The minimum cut between the nodes whose side is fixed, kept up to date and undone on demand.

This is Boykov and Kolmogorov's pair of search trees, as in `graph/flow.py`, which solves one flow
from scratch. Here the trees outlive the flow: fixing a node only mends them nearby, and a trail
takes each change back. Both trees are grown in full, so a node in one is on that side of every
minimum cut, and fixing it to the other side raises the bound.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.planning.search.instance import NodeNetwork
from oddpath_solver.runtime.jit import step, stopped

FREE = 2
"""Neither side."""

IDLE_ROOT, USED_ROOT = -2, -3
"""In place of a parent: a fixed node where no flow starts or ends, and one where some does."""

# Positions in DynamicCut.counts.
SAVED_NODES, SAVED_STREETS, CUT_WORK, _EPOCH, _CLOCK, _FRONT, _QUEUED, _ORPHANS = range(8)


class DynamicCut(NamedTuple):
    side: Flags
    """For each node, its tree, or FREE."""
    up: Ids
    """For each node in a tree, the way to its parent; NONE for an orphan."""
    room: Reals
    """For each way, the flow that it could still take."""
    depth: Ids
    checked: Longs
    """For each node, the clock when it was last seen to have a root."""
    queue: Ids
    queued: Flags
    orphans: Ids
    node_trail: Ids
    """Rows `node, side, up`."""
    street_trail: Ids
    """It has every street that carries flow."""
    room_trail: Reals
    node_epoch: Longs
    street_epoch: Longs
    """With `node_epoch`, these keep each entry from going on the trail twice in one update."""
    counts: Longs


def new_cut(num_nodes: int, num_streets: int, updates: int) -> DynamicCut:
    """The trails have room for `updates` that each change everything."""
    return DynamicCut(
        np.empty(num_nodes, np.uint8),
        np.empty(num_nodes, np.int32),
        np.empty(2 * num_streets),
        np.empty(num_nodes, np.int32),
        np.zeros(num_nodes, np.int64),
        np.empty(num_nodes, np.int32),
        np.zeros(num_nodes, np.uint8),
        np.empty(num_nodes, np.int32),
        np.empty((updates * num_nodes, 3), np.int32),
        np.empty(updates * num_streets, np.int32),
        np.empty((updates * num_streets, 2)),
        np.zeros(num_nodes, np.int64),
        np.zeros(num_streets, np.int64),
        np.zeros(8, np.int64),
    )


@step
def clear_cut(network: NodeNetwork, cut: DynamicCut, last_choice: Ids) -> None:
    """Free every node. A street that may become a checkpoint costs nothing until it is charged."""
    for node in range(len(cut.side)):
        cut.side[node], cut.up[node] = FREE, NONE
    for street in range(len(network.cost)):
        cost = network.cost[street] if last_choice[street] == NONE else 0.0
        cut.room[2 * street] = cut.room[2 * street + 1] = cost
    cut.counts[SAVED_NODES] = cut.counts[SAVED_STREETS] = 0
    cut.counts[CUT_WORK] += len(cut.side)
    cut.counts[_EPOCH] += 1


@step
def has_trail_room(cut: DynamicCut) -> bool:
    nodes = len(cut.node_trail) - cut.counts[SAVED_NODES]
    streets = len(cut.street_trail) - cut.counts[SAVED_STREETS]
    return bool(nodes >= len(cut.side) and streets >= len(cut.street_epoch))


@step
def undo_cut(cut: DynamicCut, saved_nodes: int, saved_streets: int) -> None:
    """Go back to when the trails were this long."""
    for at in range(cut.counts[SAVED_NODES] - 1, saved_nodes - 1, -1):
        node = cut.node_trail[at, 0]
        cut.side[node], cut.up[node] = cut.node_trail[at, 1], cut.node_trail[at, 2]
    for at in range(cut.counts[SAVED_STREETS] - 1, saved_streets - 1, -1):
        way = 2 * cut.street_trail[at]
        cut.room[way], cut.room[way + 1] = cut.room_trail[at, 0], cut.room_trail[at, 1]
    cut.counts[SAVED_NODES], cut.counts[SAVED_STREETS] = saved_nodes, saved_streets


@step
def fix_node(network: NodeNetwork, cut: DynamicCut, node: int, side: int) -> None:
    was = cut.side[node]
    _set(cut, node, side, IDLE_ROOT)
    if was != side:
        _enqueue(cut, node)
    if was == side ^ 1:
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            _orphan_child(network, cut, network.way[arc])


@step
def charge_street(network: NodeNetwork, cut: DynamicCut, street: int) -> None:
    """Give a street that is to be no checkpoint its cost."""
    _save_street(cut, street)
    for way in range(2 * street, 2 * street + 2):
        cut.room[way] = network.cost[street]
        _enqueue(cut, network.tip[way])


@step
def raise_flow(
    network: NodeNetwork, cut: DynamicCut, value: float, limit: float, flag: Flags
) -> float:
    """Add to the flow of `value` until it is largest, and return its value.

    It gives up at `limit`, or when the flag goes up, and the cut must then be undone or cleared.
    """
    side, counts = cut.side, cut.counts
    node, arc, last, tree = NONE, 0, 0, FREE
    while value < limit:
        if counts[_ORPHANS]:
            _adopt(network, cut)
        if arc == last or side[node] != tree:
            if not counts[_QUEUED] or stopped(flag):
                break
            node = _dequeue(cut)
            tree = int(side[node])
            last = network.first_out[node + 1]
            arc = last if tree == FREE else network.first_out[node]
            counts[CUT_WORK] += 1
        while arc < last:
            way = network.way[arc]
            other = network.tip[way]
            if side[other] != tree and cut.room[way ^ tree] > 0:
                if side[other] != FREE:
                    value += _augment(network, cut, way ^ tree)
                    break
                _set(cut, other, tree, way ^ 1)
                _enqueue(cut, other)
            arc += 1
    while counts[_QUEUED]:
        _dequeue(cut)
    counts[_ORPHANS] = 0
    counts[_EPOCH] += 1
    return value


@step
def _augment(network: NodeNetwork, cut: DynamicCut, bridge: int) -> float:
    """Send all that fits from root to root, over a way that leads from tree 0 to tree 1."""
    amount = cut.room[bridge]
    for tree in range(2):
        node = network.tip[bridge ^ 1 ^ tree]
        while cut.up[node] >= 0:
            amount = min(amount, cut.room[cut.up[node] ^ 1 ^ tree])
            node = network.tip[cut.up[node]]
            cut.counts[CUT_WORK] += 1
        _set(cut, node, tree, USED_ROOT)
    if amount == np.inf:
        return np.inf
    _send(cut, bridge, amount)
    for tree in range(2):
        node = network.tip[bridge ^ 1 ^ tree]
        while cut.up[node] >= 0:
            up = cut.up[node]
            _send(cut, up ^ 1 ^ tree, amount)
            if cut.room[up ^ 1 ^ tree] <= 0:
                _orphan_child(network, cut, up ^ 1)
            node = network.tip[up]
    return float(amount)


@step
def _adopt(network: NodeNetwork, cut: DynamicCut) -> None:
    """Give each orphan the shallowest parent that has a root, or free it and orphan its own."""
    counts = cut.counts
    counts[_CLOCK] += 1
    while counts[_ORPHANS]:
        counts[_ORPHANS] -= 1
        node = cut.orphans[counts[_ORPHANS]]
        if cut.up[node] != NONE:
            continue
        tree, least, chosen = cut.side[node], len(cut.side), NONE
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            way = network.way[arc]
            if cut.side[network.tip[way]] == tree and cut.room[way ^ 1 ^ tree] > 0:
                steps = _steps_to_root(network, cut, network.tip[way])
                if 0 <= steps < least:
                    least, chosen = steps, way
        counts[CUT_WORK] += 2
        if chosen != NONE:
            cut.up[node], cut.depth[node], cut.checked[node] = chosen, least + 1, counts[_CLOCK]
            continue
        cut.side[node] = FREE
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            way = network.way[arc]
            beside = cut.side[network.tip[way]]
            if beside != FREE and cut.room[way ^ 1 ^ beside] > 0:
                _enqueue(cut, network.tip[way])
            _orphan_child(network, cut, way)


@step
def _steps_to_root(network: NodeNetwork, cut: DynamicCut, start: int) -> int:
    """The node's depth, or NONE if it hangs below an orphan."""
    clock = cut.counts[_CLOCK]
    node, steps = start, 0
    while cut.checked[node] != clock and cut.up[node] >= 0:
        node = network.tip[cut.up[node]]
        steps += 1
    cut.counts[CUT_WORK] += steps >> 2
    if cut.up[node] == NONE:
        return NONE
    total = steps + (cut.depth[node] if cut.up[node] >= 0 else 0)
    node = start
    for passed in range(steps):
        cut.depth[node], cut.checked[node] = total - passed, clock
        node = network.tip[cut.up[node]]
    return int(total)


@step
def _orphan_child(network: NodeNetwork, cut: DynamicCut, way: int) -> None:
    """If the way leads from a parent to its child, make the child an orphan."""
    child = network.tip[way]
    if cut.up[child] == way ^ 1:
        _set(cut, child, cut.side[child], NONE)
        cut.orphans[cut.counts[_ORPHANS]] = child
        cut.counts[_ORPHANS] += 1


@step
def _set(cut: DynamicCut, node: int, side: int, up: int) -> None:
    if cut.node_epoch[node] != cut.counts[_EPOCH]:
        cut.node_epoch[node] = cut.counts[_EPOCH]
        at = cut.counts[SAVED_NODES]
        cut.node_trail[at, 0], cut.node_trail[at, 1] = node, cut.side[node]
        cut.node_trail[at, 2], cut.counts[SAVED_NODES] = cut.up[node], at + 1
    cut.side[node], cut.up[node] = side, up


@step
def _send(cut: DynamicCut, way: int, amount: float) -> None:
    _save_street(cut, way >> 1)
    cut.room[way] -= amount
    cut.room[way ^ 1] += amount


@step
def _save_street(cut: DynamicCut, street: int) -> None:
    if cut.street_epoch[street] != cut.counts[_EPOCH]:
        cut.street_epoch[street] = cut.counts[_EPOCH]
        at = cut.counts[SAVED_STREETS]
        cut.street_trail[at], cut.counts[SAVED_STREETS] = street, at + 1
        cut.room_trail[at, 0] = cut.room[2 * street]
        cut.room_trail[at, 1] = cut.room[2 * street + 1]


@step
def _enqueue(cut: DynamicCut, node: int) -> None:
    if not cut.queued[node]:
        at = cut.counts[_FRONT] + cut.counts[_QUEUED]
        cut.queue[at if at < len(cut.queue) else at - len(cut.queue)] = node
        cut.queued[node] = 1
        cut.counts[_QUEUED] += 1


@step
def _dequeue(cut: DynamicCut) -> int:
    front = cut.counts[_FRONT]
    node = cut.queue[front]
    cut.counts[_FRONT] = front + 1 if front + 1 < len(cut.queue) else 0
    cut.counts[_QUEUED] -= 1
    cut.queued[node] = 0
    return int(node)
