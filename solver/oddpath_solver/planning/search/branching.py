"""Depth-first branch and bound on the nodes' sides, for a plan that costs less than a threshold.

The bound is the minimum cut between the nodes that are fixed. If that cut is no plan, an island
gives a clause, and the search fixes one of its literals. If the bound reaches the threshold, the
nodes at which the flow starts and ends are a conflict, from which a clause is learnt.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.planning.search import clauses, dynamic_cut, islands
from oddpath_solver.planning.search.clauses import ASSIGNED, BASE_CEILING, LEVEL, ClauseStore
from oddpath_solver.planning.search.dynamic_cut import FREE, MARK_SIZE, DynamicCut
from oddpath_solver.planning.search.instance import PlanInstance
from oddpath_solver.planning.search.islands import CHECKPOINTS, IslandSearch
from oddpath_solver.runtime.jit import kernel, step, stopped

FOUND, REFUTED, PAUSED, STORE_FULL, TRAIL_FULL = range(5)
"""Why a search returned."""

# Columns of Branch.levels, after the cut's mark: how things stood when the next level began.
_ASSIGNED, _FIXED, _GUIDED, _DECIDED, _CHECKPOINTS, _CLAUSE = range(MARK_SIZE, MARK_SIZE + 6)

_ACTIVITY_MOVES = 100
"""A part in the last conflict counts as being this many moves nearer to the goal. A dive has few
conflicts and so heads for the goal; a proof returns to the nodes that fail, and is a tenth shorter.
"""

_RECENT_CLAUSES = 256
"""So many are tried before an island is sought, which takes thousands of steps. After a backjump or
a restart, one of them usually fits. Trying more costs more whenever none does. The value is not
tuned: it about halved the time of Andorra's proofs that there is no plan."""


class Branch(NamedTuple):
    levels: Longs
    flows: Reals
    """For each level, the flow's value."""
    chosen: Ids
    """For each choice that is decided, its site."""
    preferred: Flags
    """For each site and each end of a checkpoint, the value to try first, or FREE."""
    jitter: Reals
    """For each node, a number of moves to add to its distance, which varies the order of exits."""


def new_branch(instance: PlanInstance, num_variables: int) -> Branch:
    return Branch(
        np.empty((num_variables + 1, _CLAUSE + 1), np.int64),
        np.empty(num_variables + 1),
        np.full(len(instance.sites.first_site) - 1, NONE, np.int32),
        np.full(num_variables, FREE, np.uint8),
        np.zeros(instance.num_nodes),
    )


@kernel
def branch_and_bound(
    instance: PlanInstance,
    cut: DynamicCut,
    store: ClauseStore,
    search: IslandSearch,
    branch: Branch,
    assumed: Ids,
    guide: Ids,
    threshold: float,
    most_work: int,
    flag: Flags,
) -> tuple[int, float]:
    """Search from the root, with the `assumed` literals true, and say why it ended.

    The literals of `guide` are the first decisions, as far as the clauses allow. Such a run gives
    up at the threshold, since it would otherwise take them back one by one.

    After FOUND, `cut.side` and `search.checkpoints` are the plan. REFUTED comes with a lower bound.
    """
    network, counts = instance.network, store.counts
    dynamic_cut.clear_cut(network, cut, instance.sites.last_choice)
    conflict = clauses.restart(store, threshold)
    for literal in assumed:
        if store.value[literal >> 1] == FREE:
            clauses.assign(store, literal, NONE)
        # What follows from an assumption holds for no plan in general.
        store.reals[BASE_CEILING] = 0.0
    counts[clauses.CLAUSE_WORK] = 0
    search.counts[islands.ISLAND_WORK] = search.counts[CHECKPOINTS] = 0
    flow, fixed, guided, decided, last_clause = 0.0, 0, 0, 0, NONE
    while work_done(cut.counts, counts, search.counts) < most_work:
        if not clauses.has_clause_room(store):
            return STORE_FULL, 0.0
        if not dynamic_cut.has_trail_room(cut):
            return TRAIL_FULL, 0.0
        if conflict == NONE:
            conflict = clauses.propagate(store)
        while guided < len(guide) and store.value[guide[guided] >> 1] != FREE:
            guided += 1
        literal = guide[guided] if guided < len(guide) else NONE
        if conflict == NONE and literal == NONE:
            for at in range(fixed, counts[ASSIGNED]):
                if store.trail[at] >> 1 < len(cut.side):
                    dynamic_cut.fix_node(network, cut, store.trail[at] >> 1, store.trail[at] & 1)
            fixed = counts[ASSIGNED]
            decided = _take_up_sites(instance, cut, store, search, branch, decided)
            flow = dynamic_cut.raise_flow(network, cut, flow, threshold, flag)
            if flow == NONE:
                return TRAIL_FULL, 0.0
            if flow >= threshold and len(guide):
                break
            if flow >= threshold:
                conflict = _explain_flow(instance, cut, store, branch, decided, flow)
        if stopped(flag):
            break

        if conflict == NONE:
            if literal == NONE:
                literal = _next_checkpoint_literal(instance, store, search, branch, decided)
            if literal == NONE:
                if last_clause == NONE or not _is_broken(cut, store, last_clause):
                    last_clause = _recent_broken_clause(cut, store, threshold)
                if last_clause == NONE:
                    last_clause = _broken_clause(instance, cut, store, search, branch)
                    if last_clause == NONE:
                        return FOUND, flow
                literal, num_open = _best_literal(store, search, branch, last_clause)
                if num_open == 0:
                    conflict = last_clause
                elif num_open == 1:
                    clauses.assign(store, literal, last_clause)
                    continue
            if conflict == NONE:
                level = counts[LEVEL]
                row = branch.levels[level]
                row[_ASSIGNED], row[_FIXED], row[_GUIDED] = counts[ASSIGNED], fixed, guided
                row[_DECIDED], row[_CLAUSE] = decided, last_clause
                for at in range(MARK_SIZE):
                    row[at] = cut.counts[at]
                row[_CHECKPOINTS], branch.flows[level] = search.counts[CHECKPOINTS], flow
                counts[LEVEL] += 1
                clauses.assign(store, literal, NONE)
                continue

        level = clauses.latest_level(store, conflict)
        if level == 0:
            return REFUTED, min(store.ceiling[conflict], store.reals[BASE_CEILING])
        learnt = clauses.learn(store, conflict, level)
        begin = store.first[learnt]
        is_unit = store.first[learnt + 1] == begin + 1
        level = 0 if is_unit else store.level[store.literals[begin + 1] >> 1]
        row = branch.levels[level]
        fixed, guided, decided, last_clause = row[_FIXED], row[_GUIDED], row[_DECIDED], row[_CLAUSE]
        search.counts[CHECKPOINTS], flow = row[_CHECKPOINTS], branch.flows[level]
        dynamic_cut.undo_cut(cut, row)
        clauses.unassign(store, level, row[_ASSIGNED])
        clauses.assign(store, store.literals[begin], learnt)
        conflict = NONE
    return PAUSED, 0.0


@kernel
def work_done(cut_counts: Longs, store_counts: Longs, search_counts: Longs) -> int:
    """The steps of the last search. They measure time, but are the same on every run."""
    work = cut_counts[dynamic_cut.CUT_WORK] + store_counts[clauses.CLAUSE_WORK]
    return int(work + search_counts[islands.ISLAND_WORK])


@step
def _take_up_sites(
    instance: PlanInstance,
    cut: DynamicCut,
    store: ClauseStore,
    search: IslandSearch,
    branch: Branch,
    decided: int,
) -> int:
    """Make checkpoints of each next choice that has its site. Return how many are then decided."""
    sites = instance.sites
    for choice in range(decided, len(branch.chosen)):
        site, last = sites.first_site[choice], sites.first_site[choice + 1]
        while site < last and store.value[len(cut.side) + site] != 1:
            site += 1
        if site == last:
            return choice
        branch.chosen[choice] = site
        for at in range(sites.first_street[site], sites.first_street[site + 1]):
            if not islands.is_checkpoint(search, sites.street[at]):
                search.place[sites.street[at]] = search.counts[CHECKPOINTS]
                search.checkpoints[search.counts[CHECKPOINTS]] = sites.street[at]
                search.counts[CHECKPOINTS] += 1
        for at in range(sites.first_street[sites.first_site[choice]], sites.first_street[last]):
            street = sites.street[at]
            if sites.last_choice[street] == choice and not islands.is_checkpoint(search, street):
                dynamic_cut.charge_street(instance.network, cut, street)
    return len(branch.chosen)


@step
def _next_checkpoint_literal(
    instance: PlanInstance, store: ClauseStore, search: IslandSearch, branch: Branch, decided: int
) -> int:
    """A literal that turns a checkpoint one way round or chooses a site; NONE if all is settled."""
    for at in range(search.counts[CHECKPOINTS]):
        node = instance.network.tip[2 * search.checkpoints[at]]
        if store.value[node] == FREE:
            return int(2 * node + (branch.preferred[node] & 1))
    if decided == len(branch.chosen):
        return NONE
    best, first_site = NONE, instance.sites.first_site
    for site in range(first_site[decided], first_site[decided + 1]):
        variable = len(branch.jitter) + site
        if store.value[variable] == FREE and (best == NONE or branch.preferred[variable] == 1):
            best = 2 * variable + 1
    return best


@step
def _explain_flow(
    instance: PlanInstance,
    cut: DynamicCut,
    store: ClauseStore,
    branch: Branch,
    decided: int,
    flow: float,
) -> int:
    """A false clause: a plan that costs less than `flow` moves a node at which some of it ends."""
    size = 0
    above_root = branch.levels[0, _ASSIGNED] if store.counts[LEVEL] else store.counts[ASSIGNED]
    for at in range(above_root, store.counts[ASSIGNED]):
        node = store.trail[at] >> 1
        if node < len(cut.side) and cut.up[node] == dynamic_cut.USED_ROOT:
            store.draft[size] = store.trail[at] ^ 1
            size += 1
    return clauses.write_clause(store, _add_sites(instance, store, branch, decided, size), flow)


@step
def _add_sites(
    instance: PlanInstance, store: ClauseStore, branch: Branch, decided: int, size: int
) -> int:
    """Add to the draft that some choice falls on another site, and return its new size."""
    for choice in range(decided):
        if instance.sites.first_site[choice + 1] - instance.sites.first_site[choice] > 1:
            store.draft[size] = 2 * (len(branch.jitter) + branch.chosen[choice])
            size += 1
    return size


@step
def _is_broken(cut: DynamicCut, store: ClauseStore, clause: int) -> bool:
    """Whether each literal of the clause is false, or looks false in every minimum cut."""
    usual = dynamic_cut.open_side(cut)
    for at in range(store.first[clause], store.first[clause + 1]):
        literal = store.literals[at]
        if literal >> 1 >= len(cut.side):
            if not clauses.is_false(store, literal):
                return False
        elif dynamic_cut.side_of(cut, literal >> 1, usual) != (literal & 1) ^ 1:
            return False
    return True


@step
def _recent_broken_clause(cut: DynamicCut, store: ClauseStore, threshold: float) -> int:
    """The newest clause that holds below `threshold` and that the cut breaks, or NONE."""
    count = store.counts[clauses.CLAUSES]
    for clause in range(count - 1, max(count - _RECENT_CLAUSES, 0) - 1, -1):
        if store.ceiling[clause] >= threshold and _is_broken(cut, store, clause):
            return clause
    # Most are dismissed at their first literal, in about a quarter of a step.
    store.counts[clauses.CLAUSE_WORK] += min(count, _RECENT_CLAUSES) // 4
    return NONE


@step
def _broken_clause(
    instance: PlanInstance,
    cut: DynamicCut,
    store: ClauseStore,
    search: IslandSearch,
    branch: Branch,
) -> int:
    """Keep a clause that a minimum cut breaks. If a cut is a plan, complete it and return NONE."""
    size, met_site = _all_lead_one_way(instance, store, search), True
    fewest = 0 if size else len(store.value) + 1
    for attempt in range(0 if size else 3):
        lean = (attempt + FREE) % 3
        if lean == dynamic_cut.open_side(cut) ^ 1:
            continue
        if not islands.find_island(instance, cut, store.value, search, lean):
            if lean == FREE:
                continue
            for node in range(len(cut.side)):
                if cut.side[node] == FREE:
                    cut.side[node] = lean
            return NONE
        if search.counts[islands.BEST_OPEN] < fewest:
            fewest, size = search.counts[islands.BEST_OPEN], search.counts[islands.BEST_SIZE]
            met_site = search.counts[islands.MET_SITE] != 0
            for at in range(size):
                store.draft[at] = search.best[at, 0]
                search.distance[search.best[at, 0] >> 1] = search.best[at, 1]
        if lean == FREE:
            break
    if met_site:
        size = _add_sites(instance, store, branch, len(branch.chosen), size)
    clause = clauses.write_clause(store, size, np.inf)
    clauses.keep_clause(store, clause)
    return clause


@step
def _all_lead_one_way(instance: PlanInstance, store: ClauseStore, search: IslandSearch) -> int:
    """If no checkpoint leads from an end that needs a route, draft that one must. 0 if all do."""
    for end in range(2):
        size, leads = 0, not instance.demands.needs_route[end]
        for at in range(2 * search.counts[CHECKPOINTS]):
            way = 2 * search.checkpoints[at >> 1] + (at & 1)
            node = instance.network.tip[way ^ 1]
            if instance.demands.legal_edge[way] != NONE and not store.seen[node]:
                leads = leads or store.value[node] == end
                store.draft[size], store.seen[node] = 2 * node + end, 1
                size += 1
        for at in range(size):
            store.seen[store.draft[at] >> 1] = 0
        if not leads:
            return size
    return 0


@step
def _best_literal(
    store: ClauseStore, search: IslandSearch, branch: Branch, clause: int
) -> tuple[int, int]:
    """The open literal to try first, and the number of open literals."""
    best, least, num_open = NONE, np.inf, 0
    for at in range(store.first[clause], store.first[clause + 1]):
        literal = store.literals[at]
        node = literal >> 1
        if store.value[node] == FREE:
            num_open += 1
            distance = search.distance[node] + branch.jitter[node]
            distance -= _ACTIVITY_MOVES * store.activity[node] / store.reals[clauses.BUMP]
            if distance < least:
                best, least = literal, distance
    return best, num_open
