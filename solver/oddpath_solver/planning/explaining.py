"""Why a problem has no plan: the demand without which there would be one.

In this module `named` has, for each street of a site, the edge by which the caller named it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.planning.checking import way_round
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.results import Plan, Rule, Violation
from oddpath_solver.planning.search.instance import merge_junctions
from oddpath_solver.planning.trip import DESTINATION, ORIGIN, Mask, Trip
from oddpath_solver.planning.wording import counted, some_checkpoints
from oddpath_solver.runtime.budget import Budget

HasPlan = Callable[[PlanProblem], bool | None]
"""Searches briefly. None says that it could not tell."""

_MOST_SINGLED_OUT = 8
"""With more choices than this, trying each by itself would take longer than the answer is worth."""


def stranding_violation(plan: Plan) -> Violation:
    """For a problem whose only plans are like this one, which cuts junctions off."""
    barriers = counted(len(plan.edges), "barrier")
    junctions = counted(len(plan.stranded), "junction")
    return Violation(Rule.NOBODY_CUT_OFF, f"{barriers} would do, but cut off {junctions}")


def budget_violation(most: int, found: int, at_least: int) -> Violation:
    """For a problem whose best plan has `found` barriers, and whose every plan has `at_least`."""
    explanation = f"it takes {counted(found, 'barrier')}"
    if at_least < found:
        explanation = f"the best plan found takes {counted(found, 'barrier')}"
        explanation += f", none takes fewer than {at_least:,}"
    return Violation(Rule.WITHIN_BUDGET, f"{explanation}, and the budget is {most:,}")


def explain(problem: PlanProblem, named: Ids, has_plan: HasPlan, budget: Budget) -> Violation:
    """The obstacle in a problem that has no plan. Causes that need no search come first."""
    trip, relaxed = problem.trip, replace(problem, allow_stranding=True)
    if not any(trip.has_route(trip.hops, end) for end in (ORIGIN, DESTINATION)):
        explanation = "there is no legal route between the ends, even with nothing closed"
        return Violation(Rule.WAY_THERE, explanation)
    if plain := (
        _misplaced(problem, named)
        or _lone_one_way(problem, named)
        or _protected_way_round(problem, budget)
    ):
        return plain
    if not problem.allow_stranding and has_plan(relaxed) is not False:
        explanation = "any line of barriers cuts junctions off, or leaves a checkpoint unusable"
        return Violation(Rule.NOBODY_CUT_OFF, explanation)
    if problem.gates.most:
        return _too_few_gates(problem)
    return _searched_obstacle(relaxed, named, has_plan) or _last_resort(problem, named)


def _misplaced(problem: PlanProblem, named: Ids) -> Violation | None:
    """A choice of which every site has a fault by itself."""
    faults = _faults(problem.trip, problem.site_streets)
    is_faulty = np.zeros(len(named), np.bool_)
    for has_fault, where in faults:
        is_faulty |= has_fault
        for choice in problem.choices:
            if all(is_faulty[site].any() for site in choice):
                streets = np.unique(np.concatenate(choice))
                culprits = streets[has_fault[streets]]
                count = len(culprits) if len(choice) == 1 else len(choice[0])
                who = some_checkpoints(count, problem.num_checkpoints)
                explanation = f"{who} {'lies' if count == 1 else 'lie'} {where}"
                return Violation(Rule.NO_DEAD_CHECKPOINT, explanation, named[culprits])
    return None


def _faults(trip: Trip, streets: Ids) -> list[tuple[Mask, str]]:
    """Places where no checkpoint can be: which streets lie there, and the words for it."""
    ends, legal_edges = trip.streets.start.reshape(-1, 2), trip.streets.legal_edge.reshape(-1, 2)
    node = merge_junctions(trip, np.zeros(len(ends), np.bool_))
    assert node is not None
    is_dead = np.zeros(len(ends), np.bool_)
    is_dead[streets] = trip.dead_ways(trip.hops, streets).any(axis=1)
    inside = [np.isin(ends[:, 0], area) & np.isin(ends[:, 1], area) for area in trip.areas]
    return [
        (inside[ORIGIN], "inside the origin's area"),
        (inside[DESTINATION], "inside the destination's area"),
        ((legal_edges == NONE).all(axis=1), "on a way that carries no legal through traffic"),
        (
            node[ends[:, 0]] == node[ends[:, 1]],
            "on a dead end or a side loop, which no trip between the ends passes through",
        ),
        (
            is_dead,
            "on a street that trips between the ends can't legally use in each direction that it "
            "runs, even with nothing closed",
        ),
    ]


def _lone_one_way(problem: PlanProblem, named: Ids) -> Violation | None:
    """A single checkpoint on a one-way street, where there are routes in both directions."""
    trip, streets = problem.trip, problem.site_streets
    runs = trip.streets.legal_edge.reshape(-1, 2)[streets] != NONE
    is_single = len(problem.choices) == 1 and all(len(site) == 1 for site in problem.choices[0])
    is_single &= not problem.gates.most
    has_both = all(trip.has_route(trip.hops, end) for end in (ORIGIN, DESTINATION))
    if not is_single or not has_both or runs.all(axis=1).any():
        return None
    at, backwards = np.argwhere(runs)[0]
    way = 2 * streets[at] + backwards
    before = trip.moves.home[2 * trip.streets.start[way] + 1] ^ 1
    after = trip.moves.home[2 * trip.streets.start[way ^ 1]] ^ 1
    there, back = (int(trip.hops[end, before]) + int(trip.hops[end ^ 1, after]) for end in (0, 1))
    return _one_way("the checkpoint is on a one-way street", there <= back, named[streets])


def _one_way(cause: str, leads_there: bool, edges: Ids) -> Violation:
    rule, missing = (Rule.WAY_BACK, "back") if leads_there else (Rule.WAY_THERE, "there")
    remedy = "add a checkpoint that leads the other way"
    return Violation(rule, f"{cause}, so there is no way {missing}: {remedy}", edges)


def _protected_way_round(problem: PlanProblem, budget: Budget) -> Violation | None:
    closable = ~problem.protected
    closable[problem.site_streets] = True
    if (route := way_round(problem.trip, closable.view(np.uint8), budget)) is None:
        return None
    explanation = "protected streets lead round the checkpoints: one of them has to be closed"
    return Violation(Rule.NO_WAY_ROUND, explanation, route.edges)


def _searched_obstacle(problem: PlanProblem, named: Ids, has_plan: HasPlan) -> Violation | None:
    """A demand whose removal leaves a plan, where allowing stranding was not enough."""
    unprotected = replace(problem, protected=np.zeros_like(problem.protected))
    if problem.protected.any() and has_plan(unprotected):
        explanation = "every plan would have to close a protected street: protect fewer"
        return Violation(Rule.NO_WAY_ROUND, explanation)
    count = problem.num_checkpoints
    cause = f"{'both' if count == 2 else 'all the'} checkpoints lead the same way"
    runs = problem.trip.streets.legal_edge.reshape(-1, 2)[problem.site_streets] != NONE
    for leads_there in () if runs.all() else (True, False):
        if has_plan(replace(problem, needs_routes=(leads_there, not leads_there))):
            cause = cause if count > 1 else "the checkpoint is on a one-way street"
            return _one_way(cause, leads_there, named[problem.site_streets])
    given = [choice[0] for choice in problem.choices if len(choice) == 1]
    singles = [[site] for streets in given for site in streets[:, None]]
    singles += [list(choice) for choice in problem.choices if len(choice) > 1]
    for choice in singles if 1 < len(singles) <= _MOST_SINGLED_OUT else ():
        if has_plan(replace(unprotected, choices=[choice], needs_routes=(False, False))) is False:
            explanation = (
                "one-way streets or turn bans leave 1 of the checkpoints unusable, whichever "
                "streets are closed: move it"
            )
            return Violation(Rule.NO_DEAD_CHECKPOINT, explanation, named[np.concatenate(choice)])
    return None


def _too_few_gates(problem: PlanProblem) -> Violation:
    if len(problem.gates.streets):
        gates = counted(problem.gates.most, "further gate" if problem.choices else "gate")
        explanation = f"no line of barriers leaves every checkpoint usable, with up to {gates}"
    else:
        explanation = "no street is a safe site for a gate, and outside the margin of both ends"
    return Violation(Rule.NO_DEAD_CHECKPOINT, explanation)


def _last_resort(problem: PlanProblem, named: Ids) -> Violation:
    if problem.num_checkpoints == 1:
        explanation = (
            "the routes to and from the checkpoint can't be kept apart, whichever streets are "
            "closed: move it"
        )
    else:
        explanation = (
            "no one line of barriers passes through all the checkpoints and leaves each usable: "
            "move one, or leave one out"
        )
    return Violation(Rule.NO_DEAD_CHECKPOINT, explanation, named[problem.site_streets])
