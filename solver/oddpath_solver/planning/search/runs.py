"""The memory that runs of `branch_and_bound` share, and the plans that they find."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, no_ids
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planning.search.branching import clauses, driver
from oddpath_solver.planning.search.branching.dynamic_cut import new_cut
from oddpath_solver.planning.search.branching.literals import CHOSEN, FREE, UNCHOSEN, literals_of
from oddpath_solver.planning.search.branching.state import (
    NUM_CHOSEN,
    Run,
    Search,
    new_branch,
    new_island_search,
)
from oddpath_solver.planning.search.instance import PlanInstance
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
    """A plan. `barriers` and `checkpoints` are streets of the trip."""

    cost: float
    barriers: Ids
    checkpoints: Ids
    sites: Ids
    side: Flags
    """For each node."""
    gates: tuple[Ids, ...] = ()
    """The streets of each site that is a gate."""

    @classmethod
    def of(cls, instance: PlanInstance, side: Flags, sites: Ids) -> "FoundPlan":
        """The plan that closes every street between the sides, but for these sites."""
        tip, streets = instance.network.tip, instance.streets
        checkpoints, closed = instance.sites.streets_of(sites), side[tip[0::2]] != side[tip[1::2]]
        closed[checkpoints] = False
        gates = sites[sites >= instance.sites.first_site[-2], None]
        of_gates = tuple(streets[instance.sites.streets_of(gate)] for gate in gates)
        return cls(0.0, streets[closed], streets[checkpoints], sites, side, of_gates).costed(
            instance
        )

    @property
    def threshold(self) -> float:
        """What a plan has to cost less than, to be better."""
        return self.cost * (1 - _TOLERANCE)

    def costed(self, instance: PlanInstance) -> "FoundPlan":
        """With its cost in an instance that has the same nodes and sites."""
        barriers = total_weight(instance.network.cost, instance.own(self.barriers))
        return self._replace(cost=barriers + total_weight(instance.sites.price, self.sites))


class SearchRuns:
    """Each run starts from the root, with the clauses that earlier ones have learnt."""

    def __init__(self, instance: PlanInstance) -> None:
        self.work = 0
        self._instance = instance
        updates = min(max(_TRAIL // instance.num_nodes, 3), 32)
        self._cut = new_cut(instance.num_nodes, len(instance.network.cost), updates)
        self._islands = new_island_search(instance)
        self._branch = new_branch(instance)
        self.store = _given_clauses(instance)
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
        cut, run = self._cut, Run(assumed, guide, float(threshold), int(work), flag)
        search = Search(*self._instance[:3], cut, self.store, self._islands, self._branch, run)
        outcome, proven = driver.branch_and_bound(search)
        self.work += driver.work_done(search) + _RUN_WORK + self._instance.num_variables // 2
        if outcome == driver.TRAIL_FULL:
            updates = 4 * len(cut.node_trail) // len(cut.side)
            self._cut = new_cut(len(cut.side), len(cut.street_epoch), updates)
            return self.run(threshold, work, bound, flag, assumed, guide)
        if outcome == driver.STORE_FULL or len(assumed):
            self._forget(bound, outcome == driver.STORE_FULL)
        return outcome, proven

    def teach(self, literals: Ids) -> None:
        """Keep each row as a clause that holds in every plan, as far as half of the room allows."""
        store, size = self.store, literals.shape[1]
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
        jitter, gates = self._branch.jitter, self._instance.sites.gates
        jitter[:] = 3 * random.random(len(jitter))
        # The gates' sites come most promising first, and keep roughly that order.
        jitter[self._instance.num_nodes + gates] *= np.sqrt(np.arange(len(gates)))

    def layout(self) -> CheckpointLayout | None:
        """How the last run had laid out the checkpoints, if it had settled each choice of one."""
        instance, sites = self._instance, self._chosen()
        if not len(sites) or not self._branch.num_chosen[:-1].all():
            return None
        checkpoints = instance.sites.streets_of(sites)
        sides = self.store.value[instance.network.tip[2 * checkpoints + 1]]
        return None if (sides == FREE).any() else CheckpointLayout(sites, checkpoints, sides)

    def _chosen(self) -> Ids:
        return np.sort(self._branch.chosen[: self._branch.counts[NUM_CHOSEN]])

    def plan(self) -> FoundPlan:
        """What the last run found, without superfluous barriers."""
        network, side = self._instance.network, self._cut.side
        tails, heads = network.tip[1::2], network.tip[0::2]
        # A piece that is joined to neither end needs no barriers: it goes to the side around it.
        for end in (0, 1):
            is_open = side[tails] == side[heads]
            piece = label_components(len(side), tails[is_open], heads[is_open])
            side = np.where(piece == piece[end], end, end ^ 1).astype(np.uint8)
        return FoundPlan.of(self._instance, side, self._chosen())

    def _forget(self, bound: float, halve: bool) -> None:
        """Drop the clauses that can prune no more and, if asked, the longer half of the rest."""
        store = self.store
        given, count = store.counts[clauses.GIVEN], store.counts[clauses.CLAUSES]
        learnt = given + np.flatnonzero(store.ceiling[given:count] > bound)
        if halve:
            sizes = np.diff(store.first[: count + 1])
            order = learnt[np.lexsort((-learnt, sizes[learnt]))][: _CLAUSES // 2]
            learnt = np.sort(order[np.cumsum(sizes[order]) < 16 * _CLAUSES])
        clauses.keep_clauses(store, np.concatenate([np.arange(given), learnt]))


def _given_clauses(instance: PlanInstance) -> clauses.ClauseStore:
    """Clauses that fix the ends, give each choice a site, and put a site between the sides."""
    sites, tip, nodes = instance.sites, instance.network.tip, instance.num_nodes
    unless = literals_of(nodes + sites.site, UNCHOSEN)
    ends = tip[2 * sites.street], tip[2 * sites.street + 1]
    differ = [[*(literals_of(end, side) for end in ends), unless] for side in (0, 1)]
    literals = np.concatenate(
        [
            np.zeros(sites.most.sum(), np.int32),
            literals_of([0, 1], np.array([0, 1])),
            literals_of(nodes + np.arange(sites.first_site[-2]), CHOSEN),
            np.column_stack([*differ[0], *differ[1]]).ravel(),
        ]
    )
    sizes = np.r_[sites.most, 1, 1, np.diff(sites.first_site[:-1]), np.full(2 * len(unless), 3)]
    count, variables = len(sizes), instance.num_variables
    room = len(literals) + 32 * _CLAUSES + 8 * variables
    store = clauses.new_store(variables, count + _CLAUSES, room)
    store.literals[: len(literals)], store.first[1 : count + 1] = literals, np.cumsum(sizes)
    store.ceiling[:count] = np.inf
    store.counts[[clauses.RESERVED, clauses.GIVEN, clauses.CLAUSES]] = len(sites.most), count, count
    return store
