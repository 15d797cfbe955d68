"""What the flow says about the cost of a plan, and the clauses that record it.

A plan that leaves the nodes at which the flow starts and ends on their sides cuts all of that flow.
So it costs at least the flow's value, less what its checkpoints carry.
"""

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.search.branching import choosing, clauses
from oddpath_solver.planning.search.branching.choosing import site_literal, site_value
from oddpath_solver.planning.search.branching.clauses import ASSIGNED, BASE_CEILING, LEVEL
from oddpath_solver.planning.search.branching.dynamic_cut import USED_ROOT
from oddpath_solver.planning.search.branching.literals import (
    CHOSEN,
    UNCHOSEN,
    negation,
    value_of,
    variable_of,
)
from oddpath_solver.planning.search.branching.state import ASSIGNED_COLUMN, NUM_CHOSEN, Search
from oddpath_solver.runtime.jit import subroutine


@subroutine
def allowance(search: Search) -> float:
    """The most by which the flow can exceed the cost of a plan in this branch."""
    total = choosing.spare_gates(search) * search.sites.credit
    for at in range(search.branch.counts[NUM_CHOSEN]):
        total += search.sites.saving[search.branch.chosen[at]]
    return float(total)


@subroutine
def explain_flow(search: Search, bound: float) -> int:
    """A false clause: a plan below `bound` moves an end of the flow, or has checkpoints on it."""
    store, sites, size = search.store, search.sites, _draft_roots(search)
    for at in range(_above_root(search), store.counts[ASSIGNED]):
        site = variable_of(store.trail[at]) - len(search.cut.side)
        if site < 0:
            continue
        if value_of(store.trail[at]) == CHOSEN:
            matters = (
                sites.choice[site] == len(sites.most) - 1 and sites.saving[site] < sites.credit
            )
        else:
            matters = False
            for entry in range(sites.first_street[site], sites.first_street[site + 1]):
                matters |= abs(search.cut.carried[sites.street[entry]]) > sites.share[entry]
        if matters:
            store.draft[size] = negation(store.trail[at])
            size += 1
    return clauses.write_clause(store, size, bound)


@subroutine
def cost_of_cut(search: Search, lean: int) -> float:
    """With the prices of the chosen sites."""
    total = 0.0
    for at in range(choosing.list_line(search, lean)):
        total += search.network.cost[search.islands.line[at]]
    for at in range(search.branch.counts[NUM_CHOSEN]):
        total += search.sites.price[search.branch.chosen[at]]
    return total


@subroutine
def explain_cost(search: Search, cost: float) -> int:
    """For a cut that saves less than was allowed: a cheaper plan has other gates on the flow."""
    store, sites, size = search.store, search.sites, _draft_roots(search)
    store.counts[clauses.CLAUSE_WORK] += len(sites.choice) // 8
    for site in range(len(sites.choice)):
        literal = NONE
        if site_value(search, site) == CHOSEN:
            literal = site_literal(search, site, UNCHOSEN) if sites.price[site] else NONE
        else:
            for entry in range(sites.first_street[site], sites.first_street[site + 1]):
                street = sites.street[entry]
                if search.cut.carried[street] and not choosing.is_checkpoint(search, street):
                    literal = site_literal(search, site, CHOSEN)
        if literal != NONE:
            store.draft[size] = literal
            size += 1
    return clauses.write_clause(store, size, min(cost, store.reals[BASE_CEILING]))


@subroutine
def _draft_roots(search: Search) -> int:
    """Draft that some node moves at which the flow starts or ends. Return the draft's size."""
    store, size = search.store, 0
    for at in range(_above_root(search), store.counts[ASSIGNED]):
        node = variable_of(store.trail[at])
        if node < len(search.cut.side) and search.cut.up[node] == USED_ROOT:
            store.draft[size] = negation(store.trail[at])
            size += 1
    return size


@subroutine
def _above_root(search: Search) -> int:
    """Where the trail's literals begin that depend on a decision."""
    counts = search.store.counts
    return int(search.branch.levels[0, ASSIGNED_COLUMN] if counts[LEVEL] else counts[ASSIGNED])
