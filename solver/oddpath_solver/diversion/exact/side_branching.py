"""Branch and bound on the sides of vertices: exact on any graph, and quick where cuts are local.

Forget that each half of the route must be connected, and the problem is a minimum cut between the
vertices whose sides are fixed: at first the terminals and the ends of the via link. If the cut
strands an end of a half, then the route leaves that end's *island* through one of its neighbours,
so one of those *exits* must change sides. Each is a branch, whose flow starts from its parent's.
Of the four ends, the one whose branches leave the least to do is chosen.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.diversion.exact.branches import BranchTree, grow, new_branch_tree, take, wait
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.diversion.reach import spread
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.flow import FREE, SINK, SOURCE, augment
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped

METHOD = "side branching"

_MOST_TRIED = 24
"""An island with more exits is branched on without trying each. A trial costs a flow, and so many
branches are seldom the best choice."""
_STEEPNESS = 6
"""The work below a branch is guessed to grow as this power of its gap. A higher power prefers
evenly matched branches to few branches."""


class _SideNetwork(NamedTuple):
    arcs: Adjacency
    cost: Reals
    passable: Flags
    given: Flags
    """The sides that hold in every branch."""
    ends: Ids
    """The source, the target, and the tail and head of the via link."""


class _SideWork(NamedTuple):
    fixed: Flags
    side: Flags
    flow: Reals
    trial_side: Flags
    trial_flow: Reals
    seen: Flags
    waiting: Ids
    exits: Ids
    """A row for each end."""
    num_exits: Ids
    bounds: Reals
    """For the first few exits of each end."""
    cuts_left: Longs


class SideBranching:
    """The search tree for one instance, which `advance` grows a little at a time."""

    def __init__(self, instance: Instance, incumbent: Incumbent) -> None:
        self._instance, self._incumbent = instance, incumbent
        core, n = instance.core, instance.graph.num_vertices
        ends = np.array([core.source, core.target, *instance.ways[0]], np.int32)
        self._network = _SideNetwork(
            instance.arcs, instance.cost, instance.passable, instance.given, ends
        )
        self._work = _SideWork(
            np.empty(n, np.uint8),
            np.empty(n, np.uint8),
            np.empty(len(instance.cost)),
            np.empty(n, np.uint8),
            np.empty(len(instance.cost)),
            np.zeros(n, np.uint8),
            np.empty(n, np.int32),
            np.empty((4, n), np.int32),
            np.empty(4, np.int32),
            np.empty((4, _MOST_TRIED)),
            np.zeros(1, np.int64),
        )
        self.tree = new_branch_tree(n)
        _plant(self.tree, np.array(instance.ways, np.int32))

    def advance(self, cuts: int, budget: Budget) -> None:
        """Examine branches until about so many minimum cuts have been found."""
        instance, incumbent, work = self._instance, self._incumbent, self._work
        work.cuts_left[0] = cuts
        while _branch(self._network, work, self.tree, incumbent.ceiling, budget.flag):
            incumbent.offer(instance.complete(work.side, budget), METHOD)
        budget.check()
        incumbent.raise_bound(self.tree.bound, METHOD)


@kernel
def _plant(tree: BranchTree, ways: Ids) -> None:
    for way in range(len(ways)):
        near = grow(tree, NONE, 2 * ways[way, 0] + SOURCE)
        wait(tree, grow(tree, near, 2 * ways[way, 1] + SINK), 0.0)


@kernel
def _branch(
    network: _SideNetwork, work: _SideWork, tree: BranchTree, ceiling: float, flag: Flags
) -> bool:
    """Examine branches, and say whether the last one left a better diversion in `work.side`."""
    while work.cuts_left[0] > 0 and not stopped(flag):
        branch = take(tree, ceiling)
        if branch == NONE:
            break
        _recall(network, work, tree, branch)
        bound = augment(network.arcs, network.cost, work.flow, work.side, ceiling, flag)
        work.cuts_left[0] -= 1
        if bound >= ceiling or stopped(flag):
            continue
        fewest = _list_exits(network, work)
        if fewest == NONE:
            return True
        chosen, least = fewest, np.inf
        most = min(2 * work.num_exits[fewest] + 2, _MOST_TRIED)
        for turn in range(4):
            end = fewest ^ turn
            if 0 <= work.num_exits[end] <= most:
                to_do, tried = 0.0, 0
                while tried < work.num_exits[end] and to_do < least:
                    _start_trial(work, end, tried)
                    gap = ceiling - bound
                    flow, side = work.trial_flow, work.trial_side
                    gain = augment(network.arcs, network.cost, flow, side, gap, flag)
                    work.bounds[end, tried] = bound + gain if gain < gap else np.inf
                    to_do += (1 - gain / gap) ** _STEEPNESS if gain < gap else 0.0
                    tried += 1
                work.cuts_left[0] -= tried
                if to_do < least:
                    chosen, least = end, to_do
        for position in range(work.num_exits[chosen]):
            decision = 2 * work.exits[chosen, position] + (chosen & 1)
            least_cost = work.bounds[chosen, position] if least < np.inf else bound
            if least_cost < ceiling:
                wait(tree, grow(tree, branch, decision), least_cost)
            branch = grow(tree, branch, decision ^ 1)
    return False


@step
def _recall(network: _SideNetwork, work: _SideWork, tree: BranchTree, branch: int) -> None:
    for vertex in range(len(work.fixed)):
        work.fixed[vertex] = work.side[vertex] = network.given[vertex]
    for dart in range(len(work.flow)):
        work.flow[dart] = 0.0
    while branch != NONE:
        decision = tree.decision[branch]
        work.fixed[decision >> 1] = work.side[decision >> 1] = decision & 1
        branch = tree.parent[branch]


@step
def _start_trial(work: _SideWork, end: int, position: int) -> None:
    """The branch in which this exit is the first to change sides."""
    for vertex in range(len(work.fixed)):
        work.trial_side[vertex] = work.fixed[vertex]
    for dart in range(len(work.flow)):
        work.trial_flow[dart] = work.flow[dart]
    for earlier in range(position + 1):
        work.trial_side[work.exits[end, earlier]] = (end & 1) ^ (earlier < position)


@step
def _list_exits(network: _SideNetwork, work: _SideWork) -> int:
    """Returns the stranded end with the fewest exits, or NONE if both halves are connected.

    The ends are the source, the target, and then those of the via link on their sides.
    """
    arcs, seen, waiting = network.arcs, work.seen, work.waiting
    swapped, fewest = work.fixed[network.ends[2]], NONE
    for end in range(4):
        own, backwards = end & 1, (end ^ end >> 1) & 1
        terminal, at_via = network.ends[own], network.ends[2 + (own ^ swapped)]
        start, goal = (terminal, at_via) if end < 2 else (at_via, terminal)
        work.num_exits[end] = NONE
        if end >= 2 and work.num_exits[own] == NONE:
            continue
        seen[start], waiting[0] = 1, start
        size = spread(
            arcs, network.passable, work.side, backwards, seen, waiting, 1, len(seen), goal
        )
        count = 0
        if not seen[goal]:
            for inside in range(size):
                vertex = waiting[inside]
                for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
                    head = arcs.head[arc]
                    if not seen[head] and work.fixed[head] == FREE:
                        if network.passable[arcs.dart[arc] ^ backwards]:
                            seen[head], work.exits[end, count] = 1, head
                            count += 1
            work.num_exits[end] = count
            if fewest == NONE or count < work.num_exits[fewest]:
                fewest = end
        for inside in range(size):
            seen[waiting[inside]] = 0
        for position in range(count):
            seen[work.exits[end, position]] = 0
    return fewest
