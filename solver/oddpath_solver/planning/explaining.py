"""Why a problem has no plan: the demand without which there would be one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.planning.checking import way_round
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.results import Plan, Rule, Violation
from oddpath_solver.planning.search.instance import merge_junctions
from oddpath_solver.planning.trip import DESTINATION, ORIGIN
from oddpath_solver.planning.wording import counted, some_checkpoints
from oddpath_solver.runtime.budget import Budget

HasPlan = Callable[[PlanProblem], bool | None]
"""Searches briefly. None says that it could not tell."""

_MOST_SINGLED_OUT = 8
"""With more choices than this, trying each by itself would take longer than the answer is worth."""


def stranding_violation(plan: Plan) -> Violation:
    """For a problem whose only plans are like this one, which cuts junctions off."""
    barriers, junctions = (
        counted(len(plan.edges), "barrier"),
        counted(len(plan.stranded), "junction"),
    )
    return Violation(Rule.NOBODY_CUT_OFF, f"{barriers} would do, but cut off {junctions}")


def explain(problem: PlanProblem, named: Ids, has_plan: HasPlan, budget: Budget) -> Violation:
    """The obstacle in a problem with no plan. `named` has the caller's edge for each street."""
    if plain := _plain_obstacle(problem, named, budget):
        return plain
    relaxed = replace(problem, allow_stranding=True)
    if not problem.allow_stranding and has_plan(relaxed) is not False:
        explanation = "any line of barriers cuts junctions off, or leaves a checkpoint unusable"
        return Violation(Rule.NOBODY_CUT_OFF, explanation)
    return _searched_obstacle(relaxed, named, has_plan) or _last_resort(problem, named)


def _plain_obstacle(problem: PlanProblem, named: Ids, budget: Budget) -> Violation | None:
    """A fault of the ends, or one that every site of a choice has by itself."""
    trip, rule = problem.trip, Rule.NO_DEAD_CHECKPOINT
    if not any(trip.has_route(trip.hops, end) for end in (ORIGIN, DESTINATION)):
        return Violation(
            Rule.WAY_THERE, "there is no legal route between the ends, even with nothing closed"
        )
    streets = problem.site_streets
    ends, legal_edges = trip.streets.start.reshape(-1, 2), trip.streets.legal_edge.reshape(-1, 2)
    node = merge_junctions(trip, np.zeros(len(ends), np.bool_))
    assert node is not None
    dead = np.zeros(legal_edges.shape, np.bool_)
    dead[streets] = trip.dead_ways(trip.hops, streets)
    faults = (
        (np.isin(ends, trip.areas[ORIGIN]).all(axis=1), "{} inside the origin's area"),
        (np.isin(ends, trip.areas[DESTINATION]).all(axis=1), "{} inside the destination's area"),
        ((legal_edges == NONE).all(axis=1), "{} on a way that carries no legal through traffic"),
        (
            node[ends[:, 0]] == node[ends[:, 1]],
            "{} on a dead end or a side loop, which no trip between the ends passes through",
        ),
        (
            dead.any(axis=1),
            "{} on a street that trips between the ends can't legally use in each direction that "
            "it runs, even with nothing closed",
        ),
    )
    for choice in problem.choices:
        is_faulty = np.zeros(len(ends), np.bool_)
        for has_fault, text in faults:
            is_faulty |= has_fault
            if all(is_faulty[site].any() for site in choice):
                culprits = np.unique(np.concatenate(choice))
                culprits = culprits[has_fault[culprits]]
                count = len(culprits) if len(choice) == 1 else len(choice[0])
                who = some_checkpoints(count, problem.num_checkpoints)
                return Violation(
                    rule, text.format(f"{who} {'lies' if count == 1 else 'lie'}"), named[culprits]
                )
    closable = ~problem.protected
    closable[streets] = True
    if (route := way_round(trip, closable.view(np.uint8), budget)) is not None:
        explanation = "protected streets lead round the checkpoints: one of them has to be closed"
        return Violation(Rule.NO_WAY_ROUND, explanation, route.edges)
    return None


def _searched_obstacle(problem: PlanProblem, named: Ids, has_plan: HasPlan) -> Violation | None:
    """A demand whose removal leaves a plan, where allowing stranding was not enough."""
    if problem.protected.any() and has_plan(
        replace(problem, protected=np.zeros_like(problem.protected))
    ):
        explanation = "every plan would have to close a protected street: protect fewer"
        return Violation(Rule.NO_WAY_ROUND, explanation)
    streets = problem.site_streets
    count = problem.num_checkpoints
    one_way = replace(problem, needs_routes=(False, False))
    if has_plan(one_way):
        return _lead_one_way(one_way, count, named[streets], has_plan)
    singles = [
        [site] for choice in problem.choices if len(choice) == 1 for site in choice[0][:, None]
    ]
    singles += [list(choice) for choice in problem.choices if len(choice) > 1]
    for choice in singles if 1 < len(singles) <= _MOST_SINGLED_OUT else ():
        if has_plan(replace(one_way, choices=[choice])) is False:
            explanation = (
                "one-way streets or turn bans leave 1 of the checkpoints unusable, whichever "
                "streets are closed: move it"
            )
            return Violation(Rule.NO_DEAD_CHECKPOINT, explanation, named[np.concatenate(choice)])
    return None


def _lead_one_way(problem: PlanProblem, count: int, edges: Ids, has_plan: HasPlan) -> Violation:
    only_there = has_plan(replace(problem, needs_routes=(True, False))) is not False
    rule, missing = (Rule.WAY_BACK, "back") if only_there else (Rule.WAY_THERE, "there")
    if count == 1:
        cause = "the checkpoint is on a one-way street"
    else:
        cause = f"{'both' if count == 2 else 'all the'} checkpoints lead the same way"
    remedy = "add a checkpoint that leads the other way"
    return Violation(rule, f"{cause}, so there is no way {missing}: {remedy}", edges)


def _last_resort(problem: PlanProblem, named: Ids) -> Violation:
    streets = problem.site_streets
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
    return Violation(Rule.NO_DEAD_CHECKPOINT, explanation, named[streets])
