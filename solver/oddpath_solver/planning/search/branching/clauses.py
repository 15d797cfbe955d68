"""Clauses over the nodes' sides and the sites, with unit propagation and learning from conflicts.

Some literal of a clause holds in every plan that costs less than the clause's *ceiling*.
Propagation watches two literals of each clause, and learning stops at the first unique implication
point (Eén and Sörensson, 2003).
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.planning.search.branching.literals import FREE, negation, value_of, variable_of
from oddpath_solver.runtime.jit import step, subroutine

# Positions in ClauseStore.counts. The first RESERVED clauses serve only as reasons, and the first
# GIVEN are never forgotten.
CLAUSES, RESERVED, GIVEN, ASSIGNED, PROPAGATED, LEVEL, CLAUSE_WORK, CONFLICTS = range(8)
# Positions in ClauseStore.reals: the least ceiling behind level 0, and the next bump in activity.
BASE_CEILING, BUMP = range(2)

_ACTIVITY_GROWTH = 1.02
"""Each conflict counts this much more than the last: a higher rate forgets old ones sooner."""


class ClauseStore(NamedTuple):
    """Clause `c` has the `literals` from `first[c]` up to `first[c + 1]`, and watches two first."""

    first: Ids
    literals: Ids
    ceiling: Reals
    first_watch: Ids
    """For each literal, `2 * clause + place` of a clause that watches it, or NONE."""
    next_watch: Ids
    value: Flags
    level: Ids
    reason: Ids
    trail: Ids
    """The true literals, in the order in which they were assigned."""
    activity: Reals
    """For each variable, how much it has had to do with recent conflicts."""
    seen: Flags
    draft: Ids
    """The literals of a clause that is being put together."""
    counts: Longs
    reals: Reals


def new_store(num_variables: int, num_clauses: int, num_literals: int) -> ClauseStore:
    return ClauseStore(
        np.zeros(num_clauses + 1, np.int32),
        np.empty(num_literals, np.int32),
        np.empty(num_clauses),
        np.empty(2 * num_variables, np.int32),
        np.empty(2 * num_clauses, np.int32),
        np.empty(num_variables, np.uint8),
        np.empty(num_variables, np.int32),
        np.empty(num_variables, np.int32),
        np.empty(num_variables, np.int32),
        np.zeros(num_variables),
        np.zeros(num_variables, np.uint8),
        np.empty(num_variables + 1, np.int32),
        np.zeros(8, np.int64),
        np.ones(2),
    )


def keep_clauses(store: ClauseStore, kept: Ids) -> None:
    """Drop all but these clauses, which are in ascending order."""
    count = store.counts[CLAUSES]
    sizes = np.diff(store.first[: count + 1])
    is_kept = np.zeros(count, np.bool_)
    is_kept[kept] = True
    literals = store.literals[: store.first[count]][np.repeat(is_kept, sizes)]
    store.literals[: len(literals)] = literals
    store.first[1 : len(kept) + 1] = np.cumsum(sizes[kept])
    store.ceiling[: len(kept)] = store.ceiling[kept]
    store.counts[CLAUSES] = len(kept)


@subroutine
def restart(store: ClauseStore, threshold: float) -> int:
    """Unassign everything, and take up the clauses that hold for plans below `threshold`.

    Returns one that is false already, or NONE.
    """
    for variable in range(len(store.value)):
        store.value[variable] = FREE
        store.first_watch[2 * variable] = store.first_watch[2 * variable + 1] = NONE
    store.counts[ASSIGNED] = store.counts[PROPAGATED] = store.counts[LEVEL] = 0
    store.reals[BASE_CEILING] = np.inf
    for clause in range(store.counts[RESERVED], store.counts[CLAUSES]):
        if store.ceiling[clause] < threshold:
            continue
        literal = store.literals[store.first[clause]]
        if store.first[clause + 1] - store.first[clause] > 1:
            _watch(store, clause)
        elif store.value[variable_of(literal)] == FREE:
            assign(store, literal, clause)
        elif is_false(store, literal):
            return clause
    return NONE


@step
def has_clause_room(store: ClauseStore) -> bool:
    """Whether a conflict and the clause learnt from it would fit."""
    count = store.counts[CLAUSES]
    literals = len(store.literals) - store.first[count]
    return bool(count + 2 <= len(store.ceiling) and literals >= 2 * len(store.draft))


@step
def is_false(store: ClauseStore, literal: int) -> bool:
    return bool(store.value[variable_of(literal)] == value_of(negation(literal)))


@step
def assign(store: ClauseStore, literal: int, reason: int) -> None:
    variable = variable_of(literal)
    store.value[variable], store.reason[variable] = value_of(literal), reason
    store.level[variable] = store.counts[LEVEL]
    store.trail[store.counts[ASSIGNED]] = literal
    store.counts[ASSIGNED] += 1
    if store.counts[LEVEL] == 0 and reason != NONE:
        store.reals[BASE_CEILING] = min(store.reals[BASE_CEILING], store.ceiling[reason])


@subroutine
def unassign(store: ClauseStore, level: int, num_assigned: int) -> None:
    for at in range(num_assigned, store.counts[ASSIGNED]):
        store.value[variable_of(store.trail[at])] = FREE
    store.counts[ASSIGNED] = store.counts[PROPAGATED] = num_assigned
    store.counts[LEVEL] = level


@subroutine
def write_clause(store: ClauseStore, size: int, ceiling: float) -> int:
    """Copy the draft behind the last clause, where the next one overwrites it unless it is kept.

    Its unassigned literals come first, or else those that were assigned last.
    """
    clause = store.counts[CLAUSES]
    begin, literals = store.first[clause], store.literals
    for at in range(size):
        literals[begin + at] = store.draft[at]
    for place in range(begin, begin + min(size, 2)):
        latest, highest = place, -1
        for at in range(place, begin + size):
            variable = variable_of(literals[at])
            level = len(store.value) if store.value[variable] == FREE else store.level[variable]
            if level > highest:
                latest, highest = at, level
        literals[place], literals[latest] = literals[latest], literals[place]
    store.first[clause + 1], store.ceiling[clause] = begin + size, ceiling
    return int(clause)


@subroutine
def keep_clause(store: ClauseStore, clause: int) -> None:
    """Keep the clause that was written last."""
    store.counts[CLAUSES] += 1
    if store.first[clause + 1] - store.first[clause] > 1:
        _watch(store, clause)


@step
def _watch(store: ClauseStore, clause: int) -> None:
    for place in range(2):
        literal = store.literals[store.first[clause] + place]
        store.next_watch[2 * clause + place] = store.first_watch[literal]
        store.first_watch[literal] = 2 * clause + place


@subroutine
def propagate(store: ClauseStore) -> int:
    """Assign each literal whose clause is otherwise false. Return a false clause, or NONE."""
    literals, counts = store.literals, store.counts
    while counts[PROPAGATED] < counts[ASSIGNED]:
        failed = negation(store.trail[counts[PROPAGATED]])
        counts[PROPAGATED] += 1
        previous, watch = NONE, store.first_watch[failed]
        while watch != NONE:
            counts[CLAUSE_WORK] += 1
            clause, following = watch >> 1, store.next_watch[watch]
            begin, end = store.first[clause], store.first[clause + 1]
            other = literals[begin + (watch & 1 ^ 1)]
            if store.value[variable_of(other)] == value_of(other):
                previous, watch = watch, following
                continue
            at = begin + 2
            while at < end and is_false(store, literals[at]):
                at += 1
            if at < end:
                literal = literals[at]
                literals[begin + (watch & 1)], literals[at] = literal, failed
                store.next_watch[watch] = store.first_watch[literal]
                store.first_watch[literal] = watch
                if previous == NONE:
                    store.first_watch[failed] = following
                else:
                    store.next_watch[previous] = following
            elif is_false(store, other):
                return int(clause)
            else:
                assign(store, other, clause)
                previous = watch
            watch = following
    return NONE


@subroutine
def latest_level(store: ClauseStore, clause: int) -> int:
    """The highest level among the literals of a false clause."""
    level = 0
    for at in range(store.first[clause], store.first[clause + 1]):
        level = max(level, store.level[variable_of(store.literals[at])])
    return level


@step
def asserting_level(store: ClauseStore, learnt: int) -> int:
    """The level at which all but the first literal of a learnt clause are false."""
    second = store.first[learnt] + 1
    if second == store.first[learnt + 1]:
        return 0
    return int(store.level[variable_of(store.literals[second])])


@subroutine
def learn(store: ClauseStore, conflict: int, level: int) -> int:
    """Resolve a false clause until one literal of its latest `level` is left, and keep the result.

    That literal comes first, and the latest of the others second. A literal that the others imply
    is left out, unless that would lower the ceiling.
    """
    seen, draft = store.seen, store.draft
    clause, ceiling = conflict, store.reals[BASE_CEILING]
    size, waiting, position, pivot = 1, 0, store.counts[ASSIGNED], NONE
    while True:
        ceiling = min(ceiling, store.ceiling[clause])
        for at in range(store.first[clause], store.first[clause + 1]):
            variable = variable_of(store.literals[at])
            if variable != pivot and not seen[variable] and store.level[variable] > 0:
                seen[variable] = 1
                store.activity[variable] += store.reals[BUMP]
                if store.level[variable] == level:
                    waiting += 1
                else:
                    draft[size] = store.literals[at]
                    size += 1
        position -= 1
        while not seen[variable_of(store.trail[position])]:
            position -= 1
        pivot = variable_of(store.trail[position])
        seen[pivot], waiting = 0, waiting - 1
        if not waiting:
            break
        clause = store.reason[pivot]
    draft[0] = negation(store.trail[position])
    kept = 1
    for at in range(1, size):
        reason = store.reason[variable_of(draft[at])]
        if reason != NONE and store.ceiling[reason] >= ceiling and _is_implied(store, reason):
            continue
        draft[kept], draft[at] = draft[at], draft[kept]
        kept += 1
    for at in range(1, size):
        seen[variable_of(draft[at])] = 0
    learnt = write_clause(store, kept, ceiling)
    keep_clause(store, learnt)
    store.counts[CONFLICTS] += 1
    store.reals[BUMP] *= _ACTIVITY_GROWTH
    if store.reals[BUMP] > 1e100:
        for variable in range(len(store.activity)):
            store.activity[variable] /= store.reals[BUMP]
        store.reals[BUMP] = 1.0
    return learnt


@step
def _is_implied(store: ClauseStore, reason: int) -> bool:
    """Whether the draft has every variable of a literal's reason, so the literal adds nothing."""
    for at in range(store.first[reason], store.first[reason + 1]):
        variable = variable_of(store.literals[at])
        if not store.seen[variable] and store.level[variable] > 0:
            return False
    return True
