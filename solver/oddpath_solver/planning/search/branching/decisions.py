"""What the search decides next, given the present cut, and how it goes back after a conflict."""

import numpy as np

from oddpath_solver.arrays import NONE
from oddpath_solver.planning.moves import UNREACHED
from oddpath_solver.planning.search.branching import choosing, clauses, costs, dynamic_cut, islands
from oddpath_solver.planning.search.branching.clauses import ASSIGNED, CLAUSES, GIVEN, LEVEL
from oddpath_solver.planning.search.branching.dynamic_cut import MARK_SIZE, open_side, side_of
from oddpath_solver.planning.search.branching.literals import CHOSEN, FREE, value_of, variable_of
from oddpath_solver.planning.search.branching.state import (
    ASSIGNED_COLUMN,
    BEST_OPEN,
    BEST_SIZE,
    BRANCH_COUNTS,
    LAST_CLAUSE,
    NUM_CHOSEN,
    USUAL,
    Search,
)
from oddpath_solver.runtime.jit import step, subroutine

IS_PLAN = -2
"""In place of a clause: the cut is a plan below the threshold."""

_ACTIVITY_MOVES = 100
"""A part in the last conflict counts as being this many moves nearer to the goal. A dive has few
conflicts and so heads for the goal; a proof returns to the nodes that fail, and is a tenth shorter.
"""

_OFF_THE_CUT = 1e6
"""In moves, how much later than any node a gate is tried that the cut would have to move to."""

_RECENT_CLAUSES = 256
"""So many are tried before an island is sought, which takes thousands of steps. After a backjump or
a restart, one of them usually fits. Trying more costs more whenever none does. The value is not
tuned: it about halved the time of Andorra's proofs that there is no plan."""


@subroutine
def decide(search: Search, literal: int) -> None:
    """Make the literal true at a new level."""
    store, branch = search.store, search.branch
    level = store.counts[LEVEL]
    for at in range(MARK_SIZE):
        branch.levels[level, at] = search.cut.counts[at]
    for at in range(BRANCH_COUNTS):
        branch.levels[level, MARK_SIZE + at] = branch.counts[at]
    branch.levels[level, ASSIGNED_COLUMN] = store.counts[ASSIGNED]
    branch.flow[level + 1] = branch.flow[level]
    store.counts[LEVEL] += 1
    clauses.assign(store, literal, NONE)


@subroutine
def backjump(search: Search, conflict: int) -> bool:
    """Learn a clause, and go back to where it has one open literal. False at the root."""
    store, branch = search.store, search.branch
    latest = clauses.latest_level(store, conflict)
    if latest == 0:
        return False
    learnt = clauses.learn(store, conflict, latest)
    level = clauses.asserting_level(store, learnt)
    row = branch.levels[level]
    for at in range(row[MARK_SIZE + NUM_CHOSEN], branch.counts[NUM_CHOSEN]):
        branch.num_chosen[search.sites.choice[branch.chosen[at]]] -= 1
    for at in range(BRANCH_COUNTS):
        branch.counts[at] = row[MARK_SIZE + at]
    dynamic_cut.undo_cut(search.cut, row)
    clauses.unassign(store, level, row[ASSIGNED_COLUMN])
    clauses.assign(store, store.literals[store.first[learnt]], learnt)
    return True


@subroutine
def branch_on_cut(search: Search) -> int:
    """Assign a literal that brings the cut nearer to a plan, or return a conflict or IS_PLAN."""
    literal = choosing.next_checkpoint_literal(search)
    if literal != NONE:
        decide(search, literal)
        return NONE
    clause = search.branch.counts[LAST_CLAUSE]
    if clause == NONE or not _is_broken(search, clause):
        clause = _recent_broken_clause(search)
    if clause == NONE:
        clause = _examine_cut(search)
    if clause < 0:
        return int(clause)
    search.branch.counts[LAST_CLAUSE] = clause
    return _mend(search, clause)


@step
def _is_broken(search: Search, clause: int) -> bool:
    """Whether each literal is false, or looks false in every minimum cut with no more gates."""
    store, cut = search.store, search.cut
    usual = open_side(cut)
    for at in range(store.first[clause], store.first[clause + 1]):
        variable, value = variable_of(store.literals[at]), value_of(store.literals[at])
        if variable < len(cut.side):
            if side_of(cut, variable, usual) != value ^ 1:
                return False
        elif (store.value[variable] == CHOSEN) == (value == CHOSEN):
            return False
    return True


@subroutine
def _recent_broken_clause(search: Search) -> int:
    """The newest clause that holds below the threshold and that the cut breaks, or NONE."""
    store = search.store
    count = store.counts[CLAUSES]
    oldest = max(count - _RECENT_CLAUSES, store.counts[GIVEN])
    for clause in range(count - 1, oldest - 1, -1):
        if store.ceiling[clause] >= search.run.threshold and _is_broken(search, clause):
            return clause
    # Most are dismissed at their first literal, in about a quarter of a step.
    store.counts[clauses.CLAUSE_WORK] += (count - oldest) // 4
    return NONE


@subroutine
def _examine_cut(search: Search) -> int:
    """A new clause that a minimum cut breaks, or IS_PLAN, or NONE after settling a gate."""
    if not choosing.spare_gates(search) and islands.lacks_a_direction(search):
        return _keep(search, islands.explain_direction(search))
    found, fewest, size = search.islands, UNREACHED, 0
    for attempt in range(3):
        lean = (attempt + FREE) % 3
        if lean == open_side(search.cut) ^ 1:
            continue
        if not islands.find_near_island(search, lean):
            if lean == FREE:
                continue
            if _settle_a_gate(search, lean):
                return NONE
            if islands.lacks_a_direction(search):
                return _keep(search, islands.explain_direction(search))
            if not (islands.find_excess(search) or islands.find_stranded(search)):
                return _complete(search, lean)
        if found.counts[BEST_OPEN] < fewest:
            fewest, size = found.counts[BEST_OPEN], found.counts[BEST_SIZE]
            for at in range(size):
                search.store.draft[at] = found.best[at, 0]
                found.distance[variable_of(found.best[at, 0])] = found.best[at, 1]
        if lean == FREE:
            break
    return _keep(search, clauses.write_clause(search.store, size, np.inf))


@subroutine
def _settle_a_gate(search: Search, lean: int) -> bool:
    """Put a spare gate on the cut, or end a discount there. False if there is nothing to do."""
    literal = choosing.next_gate_literal(search, lean)
    if literal != NONE and choosing.spare_gates(search):
        decide(search, literal)
    elif literal != NONE:
        choosing.rule_out(search, variable_of(literal) - len(search.cut.side))
    return literal != NONE


@subroutine
def _complete(search: Search, lean: int) -> int:
    """For a cut that keeps every rule: IS_PLAN, or a clause if its gates save too little."""
    cost = costs.cost_of_cut(search, lean) if search.sites.most[-1] else -np.inf
    if cost >= search.run.threshold:
        return _keep(search, costs.explain_cost(search, cost))
    side = search.cut.side
    for node in range(len(side)):
        side[node] = side_of(search.cut, node, lean)
    return IS_PLAN


@subroutine
def _keep(search: Search, clause: int) -> int:
    """An empty clause ends the run, and is not kept."""
    if search.store.first[clause] < search.store.first[clause + 1]:
        clauses.keep_clause(search.store, clause)
    return clause


@subroutine
def _mend(search: Search, clause: int) -> int:
    """Assign the best open literal of a broken clause. Return the clause if it has none."""
    store, assigned = search.store, search.store.counts[ASSIGNED]
    best, least, num_open = NONE, np.inf, 0
    for at in range(store.first[clause], store.first[clause + 1]):
        variable = variable_of(store.literals[at])
        if store.value[variable] != FREE:
            continue
        if variable >= len(search.cut.side) and not choosing.spare_gates(search):
            choosing.rule_out(search, variable - len(search.cut.side))
            continue
        num_open += 1
        distance = _distance(search, variable)
        if distance < least:
            best, least = store.literals[at], distance
    store.counts[clauses.CLAUSE_WORK] += num_open >> 3
    if num_open == 0:
        return clause
    if num_open == 1:
        clauses.assign(store, best, clause)
    elif store.counts[ASSIGNED] == assigned:
        decide(search, best)
    return NONE


@step
def _distance(search: Search, variable: int) -> float:
    """In moves, how late an open literal is tried."""
    store, site = search.store, variable - len(search.cut.side)
    if site < 0:
        distance = search.islands.distance[variable] + search.branch.jitter[variable]
    elif choosing.lies_on_cut(search, site, search.islands.counts[USUAL]):
        return float(search.sites.reluctance[site])
    else:
        distance = _OFF_THE_CUT + search.branch.jitter[variable]
    return float(distance - _ACTIVITY_MOVES * store.activity[variable] / store.reals[clauses.BUMP])
