"""The minimum cut between the nodes whose side is fixed, kept up to date and undone on demand.

This is Boykov and Kolmogorov's pair of search trees, as in `graph/flow.py`, which solves one flow
from scratch. Here the trees outlive the flow: fixing a node only mends them nearby, and a trail
takes each change back. A node in a tree is on that side of every minimum cut, so fixing it to the
other side raises the bound.

The flow is largest once either tree is *closed*, with nothing left to grow into. The other may
stay *open*. That matters, because most of a city changes sides at nearly every branch.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.planning.search.branching.literals import FREE
from oddpath_solver.planning.search.instance import NodeNetwork
from oddpath_solver.runtime.jit import step, stopped, subroutine

IDLE_ROOT, USED_ROOT = -2, -3
"""In place of a parent: a fixed node where no flow starts or ends, and one where some does."""

# Positions in DynamicCut.counts. The three about the queues have an entry for each tree.
SAVED_NODES, SAVED_STREETS, _FRONT, _BACK, _ACTIVE = 0, 1, 2, 4, 6
MARK_SIZE = 8
"""The counts up to here are a *mark*, to which the cut can go back."""
CUT_WORK, _EPOCH, _CLOCK, _ORPHANS = range(MARK_SIZE, MARK_SIZE + 4)

_WIDE_FRONT = 16
"""An open tree is left once it has this many nodes to grow from. A tree that would soon close
seldom has as many; a higher number only explores more of the city."""


class DynamicCut(NamedTuple):
    side: Flags
    """For each node, its tree, or FREE."""
    up: Ids
    """For each node in a tree, the way to its parent; NONE for an orphan."""
    active: Flags
    """For each node, whether its tree has yet to grow from it."""
    room: Reals
    """For each way, the flow that it could still take."""
    carried: Reals
    """For each street, the flow along its first way."""
    depth: Ids
    checked: Longs
    """For each node, the clock when it was last seen to have a root."""
    queue: Ids
    """A row for each tree: its active nodes, among stale entries. Only undoing shortens it."""
    orphans: Ids
    node_trail: Ids
    """Rows `node, side, up, active`."""
    street_trail: Ids
    """It has every street that carries flow."""
    room_trail: Reals
    """Rows of the room in each way, and what was carried."""
    node_epoch: Longs
    street_epoch: Longs
    """With `node_epoch`, these keep each entry from going on the trail twice in one update."""
    counts: Longs


def new_cut(num_nodes: int, num_streets: int, updates: int) -> DynamicCut:
    """The trails have room for `updates` that each change everything."""
    return DynamicCut(
        np.empty(num_nodes, np.uint8),
        np.empty(num_nodes, np.int32),
        np.empty(num_nodes, np.uint8),
        np.empty(2 * num_streets),
        np.empty(num_streets),
        np.empty(num_nodes, np.int32),
        np.zeros(num_nodes, np.int64),
        np.empty((2, 2 * updates * num_nodes), np.int32),
        np.empty(num_nodes, np.int32),
        np.empty((updates * num_nodes, 4), np.int32),
        np.empty(updates * num_streets, np.int32),
        np.empty((updates * num_streets, 3)),
        np.zeros(num_nodes, np.int64),
        np.zeros(num_streets, np.int64),
        np.zeros(MARK_SIZE + 4, np.int64),
    )


@subroutine
def clear_cut(network: NodeNetwork, cut: DynamicCut) -> None:
    """Free every node, and give each street its cost as its capacity."""
    for node in range(len(cut.side)):
        cut.side[node], cut.up[node], cut.active[node] = FREE, NONE, 0
    for street in range(len(network.cost)):
        cut.room[2 * street] = cut.room[2 * street + 1] = network.cost[street]
        cut.carried[street] = 0.0
    for at in range(MARK_SIZE):
        cut.counts[at] = 0
    cut.counts[CUT_WORK] = cut.counts[_ORPHANS] = 0
    cut.counts[_EPOCH] += 1


@step
def discount_street(cut: DynamicCut, street: int, capacity: float) -> None:
    """Lower a capacity, in a cut that has just been cleared."""
    cut.room[2 * street] = cut.room[2 * street + 1] = min(cut.room[2 * street], capacity)


@step
def has_trail_room(cut: DynamicCut) -> bool:
    """Whether one more update is sure to fit the trails, and to get under way in the queues."""
    nodes = len(cut.node_trail) - cut.counts[SAVED_NODES]
    streets = len(cut.street_trail) - cut.counts[SAVED_STREETS]
    return bool(nodes >= len(cut.side) and streets >= len(cut.street_epoch) and _queues_fit(cut))


@step
def open_side(cut: DynamicCut) -> int:
    """The tree that is open, or FREE. With the free nodes on its side, the cut is a minimum."""
    return 0 if cut.counts[_ACTIVE] else 1 if cut.counts[_ACTIVE + 1] else FREE


@step
def side_of(cut: DynamicCut, node: int, usual: int) -> int:
    """The node's tree, or `usual` if it is in none."""
    return usual if cut.side[node] == FREE else int(cut.side[node])


@subroutine
def undo_cut(cut: DynamicCut, mark: Longs) -> None:
    trail = cut.node_trail
    for at in range(cut.counts[SAVED_NODES] - 1, mark[SAVED_NODES] - 1, -1):
        node = trail[at, 0]
        cut.side[node], cut.up[node], cut.active[node] = trail[at, 1], trail[at, 2], trail[at, 3]
    for at in range(cut.counts[SAVED_STREETS] - 1, mark[SAVED_STREETS] - 1, -1):
        way = 2 * cut.street_trail[at]
        cut.room[way], cut.room[way + 1] = cut.room_trail[at, 0], cut.room_trail[at, 1]
        cut.carried[way >> 1] = cut.room_trail[at, 2]
    for at in range(MARK_SIZE):
        cut.counts[at] = mark[at]


@subroutine
def fix_node(network: NodeNetwork, cut: DynamicCut, node: int, side: int) -> None:
    _save_node(cut, node)
    if cut.side[node] != side:
        if cut.side[node] != FREE:
            _leave_tree(network, cut, node)
        cut.side[node] = side
        _activate(cut, node)
    cut.up[node] = IDLE_ROOT


@subroutine
def charge_street(network: NodeNetwork, cut: DynamicCut, street: int, capacity: float) -> None:
    """Raise a capacity."""
    _save_street(cut, street)
    for way in range(2 * street, 2 * street + 2):
        along = -cut.carried[street] if way & 1 else cut.carried[street]
        cut.room[way] = max(cut.room[way], capacity - along)
        if cut.side[network.tip[way]] != FREE:
            _activate(cut, network.tip[way])


@subroutine
def raise_flow(
    network: NodeNetwork, cut: DynamicCut, value: float, limit: float, flag: Flags
) -> float:
    """Add to the flow of `value` until it is largest, and return its value.

    It gives up at `limit`, when the flag goes up, or with minus infinity when a queue is full. The
    cut must then be undone or cleared.
    """
    side, counts = cut.side, cut.counts
    node, arc, last, tree = NONE, 0, 0, FREE
    while value < limit:
        if not _queues_fit(cut):
            return -np.inf
        if counts[_ORPHANS]:
            _adopt(network, cut)
        if arc == last or side[node] != tree:
            tree = 1 if counts[_ACTIVE + 1] < counts[_ACTIVE] else 0
            if not counts[_ACTIVE + tree]:
                tree ^= 1
                if not 0 < counts[_ACTIVE + tree] < _WIDE_FRONT:
                    break
            if stopped(flag):
                break
            node = _next_active(cut, tree)
            arc, last = network.first_out[node], network.first_out[node + 1]
            counts[CUT_WORK] += 1
        while arc < last:
            way = network.way[arc]
            other = network.tip[way]
            if side[other] != tree and cut.room[way ^ tree] > 0:
                if side[other] != FREE:
                    value += _augment(network, cut, way ^ tree)
                    break
                _save_node(cut, other)
                side[other], cut.up[other] = tree, way ^ 1
                _activate(cut, other)
            arc += 1
    counts[_ORPHANS] = 0
    counts[_EPOCH] += 1
    return value


@subroutine
def _augment(network: NodeNetwork, cut: DynamicCut, bridge: int) -> float:
    """Send all that fits from root to root, over a way that leads from tree 0 to tree 1."""
    amount = cut.room[bridge]
    for tree in range(2):
        node = network.tip[bridge ^ 1 ^ tree]
        while cut.up[node] >= 0:
            amount = min(amount, cut.room[cut.up[node] ^ 1 ^ tree])
            node = network.tip[cut.up[node]]
            cut.counts[CUT_WORK] += 1
        _save_node(cut, node)
        cut.up[node] = USED_ROOT
    _send(cut, bridge, amount)
    for tree in range(2):
        node = network.tip[bridge ^ 1 ^ tree]
        while cut.up[node] >= 0:
            up = cut.up[node]
            _send(cut, up ^ 1 ^ tree, amount)
            if cut.room[up ^ 1 ^ tree] <= 0:
                _orphan(cut, node)
            node = network.tip[up]
    return float(amount)


@subroutine
def _adopt(network: NodeNetwork, cut: DynamicCut) -> None:
    """Give each orphan the shallowest parent that has a root, or else free it."""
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
        if chosen == NONE:
            _leave_tree(network, cut, node)
        else:
            cut.up[node], cut.depth[node], cut.checked[node] = chosen, least + 1, counts[_CLOCK]


@subroutine
def _leave_tree(network: NodeNetwork, cut: DynamicCut, node: int) -> None:
    """Free a node that is on the trail. Its children are orphaned, and its neighbours may grow."""
    cut.counts[_ACTIVE + cut.side[node]] -= cut.active[node]
    cut.side[node], cut.active[node] = FREE, 0
    for arc in range(network.first_out[node], network.first_out[node + 1]):
        way = network.way[arc]
        other = network.tip[way]
        if cut.side[other] != FREE and cut.room[way ^ 1 ^ cut.side[other]] > 0:
            _activate(cut, other)
        if cut.up[other] == way ^ 1:
            _orphan(cut, other)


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
def _orphan(cut: DynamicCut, node: int) -> None:
    _save_node(cut, node)
    cut.up[node], cut.orphans[cut.counts[_ORPHANS]] = NONE, node
    cut.counts[_ORPHANS] += 1


@step
def _send(cut: DynamicCut, way: int, amount: float) -> None:
    _save_street(cut, way >> 1)
    cut.carried[way >> 1] += -amount if way & 1 else amount
    # An infinite flow ends the branch, and matters only for where it runs.
    if amount < np.inf:
        cut.room[way] -= amount
        cut.room[way ^ 1] += amount


@step
def _save_node(cut: DynamicCut, node: int) -> None:
    if cut.node_epoch[node] != cut.counts[_EPOCH]:
        cut.node_epoch[node] = cut.counts[_EPOCH]
        at, trail = cut.counts[SAVED_NODES], cut.node_trail
        trail[at, 0], trail[at, 1] = node, cut.side[node]
        trail[at, 2], trail[at, 3] = cut.up[node], cut.active[node]
        cut.counts[SAVED_NODES] = at + 1


@step
def _save_street(cut: DynamicCut, street: int) -> None:
    if cut.street_epoch[street] != cut.counts[_EPOCH]:
        cut.street_epoch[street] = cut.counts[_EPOCH]
        at = cut.counts[SAVED_STREETS]
        cut.street_trail[at], cut.counts[SAVED_STREETS] = street, at + 1
        cut.room_trail[at, 0] = cut.room[2 * street]
        cut.room_trail[at, 1] = cut.room[2 * street + 1]
        cut.room_trail[at, 2] = cut.carried[street]


@step
def _queues_fit(cut: DynamicCut) -> bool:
    """Whether each queue could take every node twice: once for mending, and once for growing."""
    longest = max(cut.counts[_BACK], cut.counts[_BACK + 1])
    return bool(longest + 2 * len(cut.side) <= cut.queue.shape[1])


@step
def _activate(cut: DynamicCut, node: int) -> None:
    if not cut.active[node]:
        _save_node(cut, node)
        tree = cut.side[node]
        cut.active[node], cut.queue[tree, cut.counts[_BACK + tree]] = 1, node
        cut.counts[_BACK + tree] += 1
        cut.counts[_ACTIVE + tree] += 1


@step
def _next_active(cut: DynamicCut, tree: int) -> int:
    at = cut.counts[_FRONT + tree]
    while not cut.active[cut.queue[tree, at]] or cut.side[cut.queue[tree, at]] != tree:
        at += 1
    node = cut.queue[tree, at]
    _save_node(cut, node)
    cut.active[node], cut.counts[_FRONT + tree] = 0, at + 1
    cut.counts[_ACTIVE + tree] -= 1
    return int(node)
