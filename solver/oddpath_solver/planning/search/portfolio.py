"""Shares the work between finding cheaper plans and raising the bound.

Both are runs of `branch_and_bound`. A run below the best plan's cost dives for a cheaper one, near
the best plan or anywhere. A run below a lower threshold raises the bound to it when it fails.
"""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, no_ids
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planning.search import branching, clauses
from oddpath_solver.planning.search.dynamic_cut import new_cut
from oddpath_solver.planning.search.instance import NodeNetwork, PlanInstance
from oddpath_solver.planning.search.islands import CHECKPOINTS, new_island_search
from oddpath_solver.results import total_weight
from oddpath_solver.runtime.jit import kernel

_TOLERANCE = 1e-12
"""Costs that differ by less than this share count as equal, since flows are sums of floats."""

_FIRST_WORK = 200_000
_MOST_WORK = 8_000_000
_CLAUSES = 10_000
_NOTHING = no_ids()


class Incumbent(NamedTuple):
    cost: float
    barriers: Ids
    checkpoints: Ids
    """These two are streets."""
    side: Flags
    """For each node."""

    @property
    def threshold(self) -> float:
        """What a plan has to cost less than, to be better."""
        return self.cost * (1 - _TOLERANCE)


class PlanSearch:
    """The best plan and bound so far. Each `advance` works on them for a short while."""

    def __init__(self, instance: PlanInstance, seed: int) -> None:
        self.instance = instance
        self.best: Incumbent | None = None
        self.bound = 0.0
        self.work = 0
        self._random = np.random.default_rng(seed)
        nodes, sites = instance.num_nodes, instance.sites
        variables = nodes + len(sites.first_street) - 1
        self._cut = new_cut(nodes, len(instance.network.cost), 8)
        self._islands = new_island_search(instance)
        self._branch = branching.new_branch(instance, variables)
        self._store, self._num_given = _given_clauses(instance, variables)
        costs = instance.network.cost[instance.network.way >> 1]
        costs = costs[(costs > 0) & (costs < np.inf)]
        self._above_all = 2 * float(costs.sum()) + 1.0
        self._unit = self._step = float(costs.min()) if len(costs) else 1.0
        self.rounds = self._step_work = 0
        self._turn_checkpoints(0.0)

    @property
    def threshold(self) -> float:
        """What a plan has to cost less than, to be better than the best."""
        return self._above_all if self.best is None else self.best.threshold

    @property
    def finished(self) -> bool:
        """Whether the best plan is proven cheapest, or it is proven that there is none."""
        return self.bound >= self.threshold

    def advance(self, flag: Flags, ceiling: float = math.inf) -> None:
        """Plans that cost `ceiling` or more are of no interest."""
        nodes = self.instance.num_nodes
        work = min(_FIRST_WORK << min(self.rounds // 3, 30), _MOST_WORK) + 20 * nodes
        if self.rounds % 3 == 1:
            self._raise_bound(flag, ceiling, 2 * work)
        elif self.rounds % 3 == 2 and self.best is not None:
            self._improve(flag, ceiling, work // 2)
        else:
            if self.best is None and self.rounds:
                self._turn_checkpoints(self.rounds)
                self._branch.jitter[:] = self._random.random(nodes) * 3
            self._run(flag, min(self.threshold, ceiling), work if self.best is None else work // 2)
        self.rounds += 1

    def learn_from(self, relaxed: "PlanSearch") -> None:
        """Take over the bound of a search for the same plan with fewer demands."""
        self.bound = max(
            self.bound, min(relaxed.bound, relaxed.threshold) if relaxed.best else relaxed.bound
        )
        if relaxed.finished and relaxed.best is None:
            self.bound = math.inf

    def warm_up(self) -> None:
        self.advance(np.zeros(1, np.uint8))
        _farthest(self.instance.network, np.arange(2, dtype=np.int32), 0, 0.5)

    def _raise_bound(self, flag: Flags, ceiling: float, work: int) -> None:
        until = self.work + work
        while self.work < until and self.bound < min(self.threshold, ceiling) and not flag[0]:
            target = max(self.bound + self._step, self.bound * (1 + 1e-9))
            before = self.work
            outcome = self._run(flag, min(target, self.threshold, ceiling), until - self.work)
            self._step_work += self.work - before
            if outcome == branching.REFUTED:
                is_cheap = self._step_work < 20 * self.instance.num_nodes + 20_000
                self._step = 2 * self._step if is_cheap else max(self._step / 2, self._unit)
                self._step_work = 0
            elif outcome == branching.PAUSED and self._step > self._unit:
                self._step = max(self._step / 4, self._unit)

    def _improve(self, flag: Flags, ceiling: float, work: int) -> None:
        """Free the nodes near a barrier, and keep the ends of the other barriers on their sides."""
        until, tip = self.work + work, self.instance.network.tip
        while self.best is not None and self.work < until and not self.finished and not flag[0]:
            line = np.concatenate([self.best.barriers, self.best.checkpoints])
            ends = tip[np.concatenate([2 * line, 2 * line + 1])]
            share = self._random.uniform(0.3, 0.8)
            kept = _farthest(self.instance.network, ends, int(self._random.choice(ends)), share)
            assumed = 2 * kept + self.best.side[kept]
            self._branch.jitter[:] = self._random.random(len(self._branch.jitter)) * 3
            self._run(flag, min(self.threshold, ceiling), _FIRST_WORK, assumed)

    def _run(self, flag: Flags, threshold: float, work: int, assumed: Ids = _NOTHING) -> int:
        cut, store, islands = self._cut, self._store, self._islands
        outcome, bound = branching.branch_and_bound(
            self.instance, cut, store, islands, self._branch, assumed, threshold, work, flag
        )
        self.work += branching.work_done(cut.counts, store.counts, islands.counts) + len(cut.side) // 2 + 5000
        if outcome == branching.FOUND:
            self._take_plan()
        elif outcome == branching.REFUTED:
            self.bound = max(self.bound, bound)
        elif outcome == branching.TRAIL_FULL:
            updates = 4 * len(cut.node_trail) // len(cut.side)
            self._cut = new_cut(len(cut.side), len(cut.street_epoch), updates)
        if outcome == branching.STORE_FULL or len(assumed):
            self._forget(outcome == branching.STORE_FULL)
        return outcome

    def _take_plan(self) -> None:
        network, side = self.instance.network, self._cut.side
        tails, heads = network.tip[1::2], network.tip[0::2]
        # A piece that is joined to neither end needs no barriers: it goes to the side around it.
        for end in (0, 1):
            is_open = side[tails] == side[heads]
            piece = label_components(len(side), tails[is_open], heads[is_open])
            side = np.where(piece == piece[end], end, end ^ 1).astype(np.uint8)
        checkpoints = self._islands.checkpoints[: self._islands.counts[CHECKPOINTS]].copy()
        closed = side[tails] != side[heads]
        closed[checkpoints] = False
        barriers = np.flatnonzero(closed).astype(np.int32)
        cost = total_weight(network.cost, barriers)
        if self.best is None or cost < self.best.cost:
            self.best = Incumbent(cost, barriers, checkpoints, side)

    def _forget(self, halve: bool) -> None:
        """Drop the clauses that can prune no more and, if asked, the worse half of the rest."""
        store = self._store
        ceiling = store.ceiling[: store.counts[clauses.CLAUSES]]
        learnt = np.flatnonzero(ceiling > self.bound)[self._num_given :]
        if halve:
            order = learnt[np.lexsort((-learnt, store.glue[learnt]))][: _CLAUSES // 2]
            learnt = np.sort(order[np.cumsum(store.glue[order]) < 16 * _CLAUSES])
        clauses.keep_clauses(store, np.concatenate([np.arange(self._num_given), learnt]))

    def _turn_checkpoints(self, noise: float) -> None:
        """Prefer each checkpoint's end that is nearer to the origin on the origin's side."""
        demands, streets = self.instance.demands, self.instance.sites.street
        junctions = demands.start[np.stack([2 * streets, 2 * streets + 1])]
        home = demands.moves.home
        hops = np.minimum(*(demands.hops[:, home[2 * junctions + k] ^ 1] for k in (0, 1)))
        lead = (hops[0] - hops[1]).astype(np.float64)
        is_second = lead[0] - lead[1] + noise * self._random.normal(size=len(streets)) > 0
        self._branch.preferred[demands.node[junctions[0]]] = is_second
        self._branch.preferred[demands.node[junctions[1]]] = ~is_second


def _given_clauses(instance: PlanInstance, variables: int) -> tuple[clauses.ClauseStore, int]:
    """Clauses that fix the ends, give each choice a site, and put that site between the sides."""
    sites, tip, nodes = instance.sites, instance.network.tip, instance.num_nodes
    unchosen = 2 * np.arange(nodes, variables)
    unless = np.repeat(unchosen, np.diff(sites.first_street))
    one, other = 2 * tip[2 * sites.street], 2 * tip[2 * sites.street + 1]
    differ = np.column_stack([one, other, unless, one + 1, other + 1, unless])
    literals = np.concatenate([[0, 3], unchosen + 1, differ.ravel()])
    sizes = np.concatenate([[1, 1], np.diff(sites.first_site), np.full(2 * len(differ), 3)])
    count = len(sizes)
    room = len(literals) + 32 * _CLAUSES + 8 * variables
    store = clauses.new_store(variables, count + _CLAUSES, room)
    store.literals[: len(literals)], store.first[1 : count + 1] = literals, np.cumsum(sizes)
    store.ceiling[:count], store.glue[:count], store.counts[clauses.CLAUSES] = np.inf, 0, count
    return store, count


@kernel
def _farthest(network: NodeNetwork, nodes: Ids, centre: int, share: float) -> Ids:
    """Those of `nodes` that are left when a search from `centre` has met this share of them."""
    state = np.zeros(len(network.first_out) - 1, np.uint8)
    for node in nodes:
        state[node] = 1
    queue = np.empty(len(state), np.int32)
    queue[0], state[centre], done, size, met = centre, 2, 0, 1, 1
    while done < size and met < share * len(nodes):
        node = queue[done]
        done += 1
        for arc in range(network.first_out[node], network.first_out[node + 1]):
            other = network.tip[network.way[arc]]
            if state[other] != 2:
                met += state[other]
                state[other], queue[size] = 2, other
                size += 1
    size = 0
    for node in nodes:
        if state[node] == 1:
            state[node], queue[size] = 2, node
            size += 1
    return queue[:size].copy()
