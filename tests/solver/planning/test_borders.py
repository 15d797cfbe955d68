"""The search along borders by itself, against exhaustive search and against the other search."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np

from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.search.borders.proof import BorderSearch
from oddpath_solver.planning.solve import plan
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.runtime.budget import Budget
from tests.support.graphs import seeds
from tests.support.plans import Rulebook, assert_plan_holds, cheapest_plan
from tests.support.plans_towns import grid_town, random_question, random_town, solver_graph


def along_borders(town, question, least):
    """What a short search knows, and whether streets cross. None if the search does not apply."""
    trip = checked_trip(solver_graph(town), question.sources, question.targets)
    choices = [[question.checkpoints]] * bool(question.checkpoints) + question.choices
    choices = [[np.unique(trip.streets.of_edge[site]) for site in each] for each in choices]
    protected = trip.whole_streets(np.array(question.protected, np.int32))
    problem = PlanProblem(trip, choices, protected, question.allow_stranding)
    search = problem.search(0)
    if (borders := BorderSearch.of(trip, search, Budget())) is None:
        return None
    search.unit = max(search.unit, least / 4)
    for _ in range(30):
        if search.finished or search.bound > least * (1 + 1e-9):
            break
        borders.advance(50_000)
    return problem.plan_of(search.standing, trip.streets.barrier), len(borders._kinds) > 1


def test_borders_alone_find_and_prove_the_cheapest_plan():
    """Random flyovers make crossings. Small towns have an oracle, larger ones the other search."""
    kinds = Counter()
    for seed in seeds(300):
        rng = random.Random(seed)
        town = random_town(rng, rng.choice([8, 18, 30, 30]))
        town = replace(town, closure_costs=[round(cost) for cost in town.closure_costs])
        question = random_question(rng, town)
        options = dict(zip(question._fields[3:], question[3:], strict=True))
        options |= {"impact": False, "explain": False, "time_limit": math.inf}
        if (least := plan(solver_graph(town), *question[:3], **options).cost) is None:
            continue
        rules = Rulebook(town, question.sources, question.targets)
        if len(rules.junctions) <= 8:
            least = cheapest_plan(rules, *question.demands)
        if (result := along_borders(town, question, least)) is not None:
            found, has_crossings = result
            assert found.lower_bound is not None and found.lower_bound <= least, seed
            is_proven = found.status.name == "OPTIMAL"
            assert is_proven or has_crossings, seed
            if is_proven:
                assert found.cost == least, seed
                assert_plan_holds(rules, found, *question.demands)
                kinds[has_crossings, bool(question.choices)] += 1
    assert len(kinds) == 4 and min(kinds.values()) >= 5, kinds


def test_a_long_line_through_three_checkpoints_is_proven():
    side = 30
    town = grid_town(side)
    checkpoints = [
        town.tails.index(row * side + column) for row, column in ((5, 14), (15, 9), (24, 18))
    ]
    ends = [14 * side + 3], [14 * side + 26]
    found = plan(solver_graph(town), *ends, checkpoints, time_limit=120)
    assert found.status.name == "OPTIMAL" and found.cost > 30
    assert_plan_holds(Rulebook(town, *ends), found, checkpoints)
