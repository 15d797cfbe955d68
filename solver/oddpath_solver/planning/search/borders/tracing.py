"""Lists the borders from one start that are cheaper than a limit, depth first.

A line is dropped once the walks show that it can't be closed cheaply enough, or once the sides of
the streets that it cuts break a clause.
"""

from typing import NamedTuple

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals
from oddpath_solver.planning.search.borders.dual import WINDINGS, Dual
from oddpath_solver.planning.search.borders.walks import is_between_arms
from oddpath_solver.planning.search.branching import clauses
from oddpath_solver.planning.search.branching.clauses import ASSIGNED, CLAUSE_WORK, ClauseStore
from oddpath_solver.planning.search.branching.literals import (
    CHOSEN,
    FREE,
    UNCHOSEN,
    literal_of,
    value_of,
    variable_of,
)
from oddpath_solver.planning.search.sites import Sites
from oddpath_solver.runtime.jit import kernel, step, stopped, subroutine
from oddpath_solver.runtime.references import by_reference

CLOSED, EXHAUSTED, PAUSED = range(3)
"""Why a tracing returned."""

# Columns of Line.steps: the option that is being tried, and how things stood before it.
# ARMS counts the arms passed, and OWED the crossings that still lack one.
OPTION, STATE, TRAIL, VISIT, REPEATS, ARMS, OWED = range(7)

_PASSED = -2
"""In place of the arm that a crossing still lacks: it has both."""


class Options(NamedTuple):
    """The arcs by which a walk below the limit can leave each state, the most promising first."""

    first: Ids
    """For each state, and one more."""
    arc: Ids
    onward: Ids
    """The state that the arc leads to."""
    least: Reals
    """The weight of the cheapest walk to the goal that begins with the arc."""


class Line(NamedTuple):
    """The line so far. A tracing takes it up where the last one left it."""

    depth: Longs
    """One entry: the row of `steps` whose option is tried next."""
    steps: Ids
    costs: Reals
    """For each row, the weight before it, and the tolls."""
    visits: Ids
    """For each face, the number of arms passed before the line last entered it, or NONE."""
    lacking: Ids
    """For each crossing, NONE, or the arm that the line has yet to pass."""


class Tracing(NamedTuple):
    dual: Dual
    line: Line
    store: ClauseStore
    tip: Ids
    sites: Sites
    num_nodes: int
    start_way: int
    start_site: int
    goal: int
    options: Options
    tolled_to_goal: Reals
    toll: Reals
    limit: float
    tolled_limit: float
    most_repeats: int
    threshold: float
    """That of the clauses that hold."""
    most_work: int
    flag: Flags


@kernel
def trace(state: Tracing) -> int:
    """Go on to the next closed line, whose options are then those of `line.steps` up to its depth.

    The line is first laid again, since the clauses may have changed. The store counts the work.
    """
    tracing = by_reference(state)
    options, line, steps = tracing.options, tracing.line, tracing.line.steps
    if not _begin(tracing):
        return EXHAUSTED
    depth, laid = 0, line.depth[0]
    while depth < laid or tracing.store.counts[CLAUSE_WORK] < tracing.most_work:
        if not _has_option(tracing, depth):
            if depth == 0:
                return EXHAUSTED
            depth -= 1
            _retract(tracing, depth)
        elif _extend(tracing, depth):
            depth += 1
            if depth > laid:
                steps[depth, OPTION] = options.first[steps[depth, STATE]]
                if steps[depth, STATE] == tracing.goal and _has_its_sites(tracing, depth):
                    line.depth[0] = depth
                    return CLOSED
                tracing.store.counts[CLAUSE_WORK] += 1
                if stopped(tracing.flag):
                    break
            continue
        steps[depth, OPTION] += 1
        laid = 0
    line.depth[0] = depth
    return PAUSED


@subroutine
def _begin(tracing: Tracing) -> bool:
    line, store = tracing.line, tracing.store
    for face in range(len(line.visits)):
        line.visits[face] = NONE
    for crossing in range(len(line.lacking)):
        line.lacking[crossing] = NONE
    line.visits[line.steps[0, STATE] // (WINDINGS * tracing.dual.num_masks)] = 0
    store.counts[CLAUSE_WORK] = 0
    is_possible = clauses.restart(store, tracing.threshold) == NONE
    return is_possible and _cut(tracing, tracing.start_way, tracing.start_site)


@step
def _has_option(tracing: Tracing, depth: int) -> bool:
    """Whether this row's option, or a later one, can lead to a walk below the limit."""
    line, options = tracing.line, tracing.options
    option = line.steps[depth, OPTION]
    if option == options.first[line.steps[depth, STATE] + 1]:
        return False
    return bool(line.costs[depth, 0] + options.least[option] < tracing.limit)


@step
def _arc(tracing: Tracing, depth: int) -> int:
    return int(tracing.options.arc[tracing.line.steps[depth, OPTION]])


@subroutine
def _has_its_sites(tracing: Tracing, depth: int) -> bool:
    """Whether a closed line passes every street of the sites that it chose."""
    arcs, sites = tracing.dual.arcs, tracing.sites
    for row in range(depth + 1):
        site = arcs.site[_arc(tracing, row)] if row < depth else tracing.start_site
        if site == NONE:
            continue
        for entry in range(sites.first_street[site] + 1, sites.first_street[site + 1]):
            is_passed = tracing.start_way >> 1 == sites.street[entry]
            for other in range(depth):
                is_passed |= arcs.way[_arc(tracing, other)] >> 1 == sites.street[entry]
            if not is_passed:
                return False
    return True


@step
def _extend(tracing: Tracing, depth: int) -> bool:
    """Add the arc of this row to the line, if that can lead to a border."""
    line, arcs, steps = tracing.line, tracing.dual.arcs, tracing.line.steps
    arc, onward = _arc(tracing, depth), tracing.options.onward[steps[depth, OPTION]]
    tracing.store.counts[CLAUSE_WORK] += arc & 1
    face, cost = arcs.head[arc], line.costs[depth, 0] + arcs.weight[arc]
    tolls = line.costs[depth, 1] + tracing.toll[face] * (not is_between_arms(tracing.dual, onward))
    if cost + tolls + tracing.tolled_to_goal[onward] >= tracing.tolled_limit:
        return False
    steps[depth + 1, STATE] = onward
    if not _may_enter(tracing, depth, arc):
        return False
    steps[depth, TRAIL] = tracing.store.counts[ASSIGNED]
    if arcs.way[arc] == NONE:
        is_first = line.lacking[arcs.crossing[arc]] == NONE
        line.lacking[arcs.crossing[arc]] = arcs.other_arm[arc] if is_first else _PASSED
    elif not _cut(tracing, arcs.way[arc], arcs.site[arc]):
        clauses.unassign(tracing.store, 0, steps[depth, TRAIL])
        return False
    steps[depth, VISIT], line.visits[face] = line.visits[face], steps[depth + 1, ARMS]
    line.costs[depth + 1, 0], line.costs[depth + 1, 1] = cost, tolls
    return True


@step
def _may_enter(tracing: Tracing, depth: int, arc: int) -> bool:
    """Whether the rules of `dual` allow the arc and its face. Counts them in the next row."""
    line, arcs = tracing.line, tracing.dual.arcs
    before, after = line.steps[depth], line.steps[depth + 1]
    face, visit = arcs.head[arc], line.visits[arcs.head[arc]]
    after[REPEATS] = before[REPEATS] + (visit != NONE)
    after[ARMS], after[OWED] = before[ARMS], before[OWED]
    if arcs.way[arc] == NONE:
        owed = line.lacking[arcs.crossing[arc]]
        if _has_all_arms(tracing, before[STATE]) or (owed != NONE and owed != arcs.arm[arc]):
            return False
        if not before[ARMS] and arcs.stop[arc] != tracing.dual.first_arm:
            return False
        after[ARMS] += 1
        after[OWED] += 1 if owed == NONE else -1
    if visit == after[ARMS]:
        return False
    if not _has_all_arms(tracing, after[STATE]):
        return bool(after[REPEATS] <= tracing.most_repeats)
    # The line's last stretch runs on into its first, with no arm between them.
    is_goal_face = face == tracing.goal // (WINDINGS * tracing.dual.num_masks)
    if visit == 0 or (is_goal_face and after[STATE] != tracing.goal):
        return False
    return bool(not after[OWED] and 2 * after[REPEATS] <= after[ARMS])


@step
def _has_all_arms(tracing: Tracing, state: int) -> bool:
    last_arm = 2 * tracing.dual.first_arm
    return bool(state // WINDINGS & last_arm == last_arm)


@subroutine
def _retract(tracing: Tracing, depth: int) -> None:
    line, arcs = tracing.line, tracing.dual.arcs
    arc = _arc(tracing, depth)
    line.visits[arcs.head[arc]] = line.steps[depth, VISIT]
    clauses.unassign(tracing.store, 0, line.steps[depth, TRAIL])
    if arcs.way[arc] == NONE:
        was_second = line.lacking[arcs.crossing[arc]] == _PASSED
        line.lacking[arcs.crossing[arc]] = arcs.arm[arc] if was_second else NONE


@subroutine
def _cut(tracing: Tracing, way: int, site: int) -> bool:
    """Put a way's ends on their sides, and choose any site. False if that breaks a clause."""
    holds = _assume(tracing, literal_of(tracing.tip[way ^ 1], 0))
    holds &= _assume(tracing, literal_of(tracing.tip[way], 1))
    if site != NONE:
        first_site, choice = tracing.sites.first_site, tracing.sites.choice[site]
        for other in range(first_site[choice], first_site[choice + 1]):
            value = CHOSEN if other == site else UNCHOSEN
            holds &= _assume(tracing, literal_of(tracing.num_nodes + other, value))
    return holds and clauses.propagate(tracing.store) == NONE


@step
def _assume(tracing: Tracing, literal: int) -> bool:
    if tracing.store.value[variable_of(literal)] == FREE:
        clauses.assign(tracing.store, literal, NONE)
    return bool(tracing.store.value[variable_of(literal)] == value_of(literal))
