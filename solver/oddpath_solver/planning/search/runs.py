"""The memory that runs of `branch_and_bound` share, and the plans that they find."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, no_ids
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planning.search import branching, clauses
from oddpath_solver.planning.search.dynamic_cut import FREE, new_cut
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.islands import CHECKPOINTS, new_island_search
from oddpath_solver.planning.search.layouts import CheckpointLayout
from oddpath_solver.results import total_weight

_TOLERANCE = 1e-12
"""Costs that differ by less than this share count as equal, since flows are sums of floats."""

_CLAUSES = 10_000
"""The most that are kept. More prune more, but slow each step. With 2,000 some proofs stalled."""

_RUN_WORK = 5000
"""The steps that would take as long as the Python around one run."""

_TRAIL = 500_000
"""About the first length of the cut's trails. A run that overflows them is repeated with longer
ones, which on real towns is rare at this length."""

_NOTHING = no_ids()


class FoundPlan(NamedTuple):
    """A plan. `barriers` and `checkpoints` are streets."""

    cost: float
    barriers: Ids
    checkpoints: Ids
    sites: Ids
    side: Flags
    """For each node."""

    @property
    def threshold(self) -> float:
        """What a plan has to cost less than, to be better."""
        return self.cost * (1 - _TOLERANCE)


class SearchRuns:
    """Each run starts from the root, with the clauses that earlier ones have learnt."""

    def __init__(self, instance: PlanInstance) -> None:
        self.work = 0
        self._instance = instance
        variables = instance.num_nodes + len(instance.sites.first_street) - 1
        updates = min(max(_TRAIL // instance.num_nodes, 3), 32)
        self._cut = new_cut(instance.num_nodes, len(instance.network.cost), updates)
        self._islands = new_island_search(instance)
        self._branch = branching.new_branch(instance, variables)
        self._store = _given_clauses(instance, variables)
        self._num_given = int(self._store.counts[clauses.CLAUSES])
        self.preferred = self._branch.preferred

    def run(
        self,
        threshold: float,
        work: int,
        bound: float,
        flag: Flags,
        assumed: Ids = _NOTHING,
        guide: Ids = _NOTHING,
    ) -> tuple[int, float]:
        """As `branch_and_bound`. No later run will have a threshold of `bound` or less."""
        cut, store, islands = self._cut, self._store, self._islands
        outcome, proven = branching.branch_and_bound(
            self._instance, cut, store, islands, self._branch, assumed, guide, threshold, work, flag
        )
        self.work += branching.work_done(cut.counts, store.counts, islands.counts)
        self.work += _RUN_WORK + len(cut.side) // 2
        if outcome == branching.TRAIL_FULL:
            updates = 4 * len(cut.node_trail) // len(cut.side)
            self._cut = new_cut(len(cut.side), len(cut.street_epoch), updates)
            return self.run(threshold, work, bound, flag, assumed, guide)
        if outcome == branching.STORE_FULL or len(assumed):
            self._forget(bound, outcome == branching.STORE_FULL)
        return outcome, proven

    def teach(self, literals: Ids) -> None:
        """Keep each row as a clause that holds in every plan, as far as half of the room allows."""
        store, size = self._store, literals.shape[1]
        count = int(store.counts[clauses.CLAUSES])
        begin = int(store.first[count])
        room = min(len(store.ceiling) - count, (len(store.literals) - begin) // size) // 2
        literals = literals[:room]
        store.literals[begin : begin + literals.size] = literals.ravel()
        store.first[count : count + len(literals) + 1] = begin + size * np.arange(len(literals) + 1)
        store.ceiling[count : count + len(literals)] = np.inf
        store.counts[clauses.CLAUSES] += len(literals)

    def jitter(self, random: np.random.Generator) -> None:
        """Vary the order in which exits are tried, by up to three moves of distance."""
        self._branch.jitter[:] = 3 * random.random(len(self._branch.jitter))

    def layout(self) -> CheckpointLayout | None:
        """How the last run had laid out the checkpoints, if it had settled them all."""
        instance, value, sites = self._instance, self._store.value, self._branch.chosen
        if (sites < 0).any() or (value[instance.num_nodes + sites] != 1).any():
            return None
        # The run's own list may lack some: it can pause between choosing a site and taking it up.
        checkpoints = instance.sites.streets_of(sites)
        sides = value[instance.network.tip[2 * checkpoints + 1]]
        return None if (sides == FREE).any() else CheckpointLayout(sites.copy(), checkpoints, sides)

    def plan(self) -> FoundPlan:
        """What the last run found, without superfluous barriers."""
        network, side = self._instance.network, self._cut.side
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
        return FoundPlan(cost, barriers, checkpoints, self._branch.chosen.copy(), side)

    def _forget(self, bound: float, halve: bool) -> None:
        """Drop the clauses that can prune no more and, if asked, the longer half of the rest."""
        store = self._store
        count = store.counts[clauses.CLAUSES]
        learnt = self._num_given + np.flatnonzero(store.ceiling[self._num_given : count] > bound)
        if halve:
            sizes = np.diff(store.first[: count + 1])
            order = learnt[np.lexsort((-learnt, sizes[learnt]))][: _CLAUSES // 2]
            learnt = np.sort(order[np.cumsum(sizes[order]) < 16 * _CLAUSES])
        clauses.keep_clauses(store, np.concatenate([np.arange(self._num_given), learnt]))


def _given_clauses(instance: PlanInstance, variables: int) -> clauses.ClauseStore:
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
    store.ceiling[:count], store.counts[clauses.CLAUSES] = np.inf, count
    return store
