"""Each exact method by itself, since in a whole search another would cover for its mistakes."""

import math
import random
import threading

import numpy as np
import pytest

from oddpath_solver.diversion.drawing.dual import dual_of
from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.diversion.exact.crossing_branching import CrossingBranching
from oddpath_solver.diversion.exact.integer_program import solve_program
from oddpath_solver.diversion.exact.route_branching import RouteBranching
from oddpath_solver.diversion.exact.side_branching import SideBranching
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.budget import Budget
from tests.solver.diversion import first_answer, instance_of
from tests.support.checkers import same_cost
from tests.support.diversions import random_case, town_case, town_points, untidy_points
from tests.support.graphs import seeds
from tests.support.oracles import best_diversion


def by_sides(instance, incumbent):
    search = SideBranching(instance, incumbent)
    while True:
        yield search.advance(20, Budget())


def by_crossings(instance, incumbent):
    drawing = planarise(instance.graph, np.random.default_rng(0), Budget())
    search = CrossingBranching(instance, incumbent, dual_of(instance.core, drawing))
    while True:
        yield search.advance(20, Budget())


def by_program(instance, incumbent):
    return solve_program(instance, incumbent, 600.0, 0, Budget())


def run(method, instance, best, start=None, turns=100_000):
    """The incumbent after a proof or so many turns, with every bound on the way checked."""
    incumbent = Incumbent(instance.cost)
    incumbent.offer(start, "")
    for _ in zip(range(turns), method(instance, incumbent), strict=False):
        assert incumbent.bound <= (math.inf if best is None else best * (1 + 1e-12))
        if incumbent.proven:
            break
    return incumbent


def one_way_town(seed):
    case = town_case(seed, 5, 2, protect=seed % 3 == 0)
    rng, streets = random.Random(seed), case.graph.edges
    back = [(head, tail, weight) for tail, head, weight in streets if rng.random() < 0.35]
    return case._replace(graph=case.graph._replace(edges=streets + back, directed=True))


def cost_of(incumbent):
    return None if incumbent.best is None else incumbent.cost


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("method", [by_sides, by_crossings])
def test_branching_proves_the_exhaustive_optimum(method, directed):
    for seed in seeds(150):
        case = random_case(seed, directed, seed % 3 == 0, 9 if method is by_sides else 7)
        instance = instance_of(case, untidy_points(random.Random(seed), case.graph.num_vertices))
        best = best_diversion(*case)
        if instance is None:
            assert best is None, seed
        else:
            incumbent = run(method, instance, best)
            assert incumbent.proven and same_cost(cost_of(incumbent), best), seed


def test_route_branching_finds_a_directed_diversion_exactly_when_there_is_one():
    for seed in seeds(200):
        small = random_case(seed, True, seed % 3 == 0)
        case = small if seed % 2 else one_way_town(seed)
        if (instance := instance_of(case)) is not None:
            best = best_diversion(*case) if seed % 2 else cost_of(run(by_sides, instance, None))
            incumbent = Incumbent(instance.cost)
            RouteBranching(instance, incumbent).advance(10_000, Budget())
            assert incumbent.proven if best is None else incumbent.best is not None, seed
            assert (incumbent.best is None) == (best is None), seed


@pytest.mark.parametrize("directed", [False, True])
def test_the_program_proves_whole_costs_and_closely_bounds_any_others(directed):
    for seed in seeds(50):
        case = random_case(seed, directed, seed % 3 == 0)
        if (instance := instance_of(case)) is not None:
            best, start = best_diversion(*case), first_answer(instance) if seed % 2 else None
            incumbent = run(by_program, instance, best, start)
            weights = [weight for _, _, weight in case.graph.edges]
            if best is None or (sum(weights) < 10_000 and all(w == int(w) for w in weights)):
                assert incumbent.proven, seed
            if incumbent.proven:
                assert same_cost(cost_of(incumbent), best), seed
            elif start is not None:
                assert incumbent.bound >= best - 1e-4 * start.cost, seed


@pytest.mark.parametrize("directed", [False, True])
def test_the_branchings_agree_on_towns_with_bridges(directed):
    proofs = 0
    for seed in seeds(30):
        case = town_case(seed, 6, seed % 5, directed, protect=seed % 3 == 0)
        if (instance := instance_of(case, town_points(6) if seed % 2 else None)) is not None:
            start = first_answer(instance)
            best = cost_of(run(by_sides, instance, None, start))
            incumbent = run(by_crossings, instance, best, start, turns=50)
            if incumbent.proven:
                assert same_cost(cost_of(incumbent), best), seed
                proofs += 1
    assert proofs >= 10


def test_a_stopped_program_is_left_at_once_and_ends_by_itself():
    case = town_case(3, 14, 30)._replace(source=45, target=52, via=140)
    instance, budget = instance_of(case), Budget()
    turns = solve_program(instance, Incumbent(instance.cost), math.inf, 0, budget)
    next(turns)
    budget.cancel()
    with pytest.raises(Cancelled):
        next(turns)
    for thread in threading.enumerate():
        if thread.name.startswith("oddpath-highs"):
            thread.join(120)
            assert not thread.is_alive()
