"""Depth-first branch and bound on the nodes' sides, for a plan that costs less than a threshold.

The bound is the minimum cut between the nodes that are fixed. If that cut is no plan, an island
gives a clause, and the search fixes one of its literals. If the bound reaches the threshold, the
nodes at which the flow starts and ends are a conflict, from which a clause is learnt.

Most steps return a clause that is false, or NONE.
"""

import numpy as np

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.search.branching import choosing, clauses, costs, dynamic_cut
from oddpath_solver.planning.search.branching.clauses import (
    ASSIGNED,
    BASE_CEILING,
    CLAUSE_WORK,
    LEVEL,
    PROPAGATED,
)
from oddpath_solver.planning.search.branching.decisions import (
    IS_PLAN,
    backjump,
    branch_on_cut,
    decide,
)
from oddpath_solver.planning.search.branching.dynamic_cut import CUT_WORK
from oddpath_solver.planning.search.branching.literals import FREE, UNCHOSEN, value_of, variable_of
from oddpath_solver.planning.search.branching.state import (
    BRANCH_COUNTS,
    FIXED,
    GUIDED,
    ISLAND_WORK,
    LAST_CLAUSE,
    Search,
)
from oddpath_solver.runtime.jit import kernel, stopped, subroutine
from oddpath_solver.runtime.references import by_reference

FOUND, REFUTED, PAUSED, STORE_FULL, TRAIL_FULL = range(5)
"""Why a search returned."""

_NO_ROOM = -3
"""In place of a clause: the cut's queues are full."""


@kernel
def branch_and_bound(state: Search) -> tuple[int, float]:
    """Search from the root, and say why it ended. REFUTED comes with a lower bound.

    After FOUND, `cut.side` and the branch's checkpoints are the plan.
    """
    search = by_reference(state)
    store = search.store
    conflict = _start(search)
    while _work(search) < search.run.most_work and not stopped(search.run.flag):
        if not clauses.has_clause_room(store):
            return STORE_FULL, 0.0
        if not dynamic_cut.has_trail_room(search.cut):
            return TRAIL_FULL, 0.0
        if conflict == NONE:
            conflict = _propagate(search)
        if conflict == NONE and _follow_guide(search):
            continue
        if conflict == NONE:
            conflict = _raise_bound(search)
            if conflict == _NO_ROOM:
                return TRAIL_FULL, 0.0
            if stopped(search.run.flag) or (conflict != NONE and len(search.run.guide)):
                break
        if conflict == NONE:
            conflict = branch_on_cut(search)
        if conflict == IS_PLAN:
            return FOUND, 0.0
        if conflict != NONE and not backjump(search, conflict):
            return REFUTED, min(store.ceiling[conflict], store.reals[BASE_CEILING])
        conflict = NONE
    return PAUSED, 0.0


def work_done(search: Search) -> int:
    """The steps of the last run. They measure time, but are the same on every machine."""
    work = search.cut.counts[CUT_WORK] + search.store.counts[CLAUSE_WORK]
    return int(work + search.islands.counts[ISLAND_WORK])


_work = subroutine(work_done)


@subroutine
def _start(search: Search) -> int:
    """Go back to the root, with the run's assumptions."""
    store, branch, sites = search.store, search.branch, search.sites
    dynamic_cut.clear_cut(search.network, search.cut)
    for entry in range(len(sites.street)):
        dynamic_cut.discount_street(search.cut, sites.street[entry], sites.share[entry])
    for at in range(BRANCH_COUNTS):
        branch.counts[at] = 0
    for choice in range(len(branch.num_chosen)):
        branch.num_chosen[choice] = 0
    branch.counts[LAST_CLAUSE], branch.flow[0] = NONE, 0.0
    store.counts[CLAUSE_WORK] = search.islands.counts[ISLAND_WORK] = 0
    conflict = clauses.restart(store, search.run.threshold)
    for at in range(len(search.run.assumed)):
        if store.value[variable_of(search.run.assumed[at])] == FREE:
            clauses.assign(store, search.run.assumed[at], NONE)
        # What follows from an assumption holds for no plan in general.
        store.reals[BASE_CEILING] = 0.0
    return conflict


@subroutine
def _propagate(search: Search) -> int:
    """Assign all that the clauses and the choices imply."""
    conflict, counts = NONE, search.store.counts
    while conflict == NONE and counts[PROPAGATED] < counts[ASSIGNED]:
        conflict = clauses.propagate(search.store)
        if conflict == NONE:
            conflict = choosing.take_up_sites(search)
    return conflict


@subroutine
def _follow_guide(search: Search) -> bool:
    """Decide the guide's next open literal. False if it has none."""
    guide, counts = search.run.guide, search.branch.counts
    while counts[GUIDED] < len(guide):
        if search.store.value[variable_of(guide[counts[GUIDED]])] == FREE:
            decide(search, guide[counts[GUIDED]])
            return True
        counts[GUIDED] += 1
    return False


@subroutine
def _raise_bound(search: Search) -> int:
    """Bring the cut up to date with the trail. It is a conflict if that leaves no cheap plan."""
    store, branch, cut, run = search.store, search.branch, search.cut, search.run
    for at in range(branch.counts[FIXED], store.counts[ASSIGNED]):
        variable, value = variable_of(store.trail[at]), value_of(store.trail[at])
        if variable < len(cut.side):
            dynamic_cut.fix_node(search.network, cut, variable, value)
        elif value == UNCHOSEN:
            choosing.charge_site(search, variable - len(cut.side))
    branch.counts[FIXED] = store.counts[ASSIGNED]
    allowance, level = costs.allowance(search), store.counts[LEVEL]
    limit = run.threshold + allowance
    flow = dynamic_cut.raise_flow(search.network, cut, branch.flow[level], limit, run.flag)
    if flow == -np.inf:
        return _NO_ROOM
    branch.flow[level] = flow
    return (
        costs.explain_flow(search, max(flow - allowance, run.threshold)) if flow >= limit else NONE
    )
