import itertools
import math

import numpy as np
import pytest

from oddpath_solver.diversion.drawing.dual import dual_of
from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.diversion.heuristics import band
from oddpath_solver.diversion.heuristics.local_search import RouteLocalSearch, blend
from oddpath_solver.diversion.heuristics.planarised import PlanarisedHeuristic
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.solve import divert
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.solver.diversion import first_answer, instance_of
from tests.support.checkers import same_cost
from tests.support.diversions import Case, town_case
from tests.support.graphs import Plain, seeds


def check_solution(instance, solution):
    """Its halves keep to their sides and meet over the via link, and its cost is true."""
    core, side = instance.core, solution.side.tolist()
    darts = list(zip(instance.origin.tolist(), instance.end.tolist(), strict=True))
    first, second = (half.tolist() for half in solution.halves)
    assert (first[0], second[-1]) == (core.source, core.target)
    assert (first[-1], second[0]) in instance.ways
    assert {side[vertex] for vertex in first} == {0} and {side[vertex] for vertex in second} == {1}
    usable = set(itertools.compress(darts, instance.passable))
    assert usable.issuperset([*itertools.pairwise(first), *itertools.pairwise(second)])
    cost = math.fsum(itertools.compress(instance.cost, [side[a] < side[b] for a, b in darts]))
    assert same_cost(solution.cost, cost)


@pytest.mark.parametrize("in_bands", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_local_search_gains_and_keeps_answers_valid(directed, in_bands, monkeypatch):
    if in_bands:
        monkeypatch.setattr(band, "_LEAST_VERTICES", 30)
        monkeypatch.setattr(band, "_WORTH_IT", 1)
    gains = 0
    for seed in seeds(12):
        instance = instance_of(town_case(seed, 14, 12, directed, protect=seed % 2))
        if instance is not None and (first := first_answer(instance)) is not None:
            incumbent = Incumbent(instance.cost)
            incumbent.offer(first, "")
            search = RouteLocalSearch(instance, incumbent, np.random.default_rng(seed))
            search.advance(4 if in_bands else 40, Budget())
            check_solution(instance, incumbent.best)
            gains += incumbent.cost < first.cost
    assert gains >= 3


@pytest.mark.parametrize("directed", [False, True])
def test_a_cut_kept_close_to_its_route_is_valid_and_costs_what_it_closes(directed):
    for seed in seeds(25):
        instance = instance_of(town_case(seed, 14, 12, directed, protect=seed % 2))
        if instance is not None and (best := first_answer(instance)) is not None:
            instance.effort = -math.inf
            close = instance.separate(best.halves, Budget())
            check_solution(instance, close)
            assert close.cost >= best.cost * (1 - 1e-12)
            assert same_cost(instance.separate(best.halves, Budget(), best.side).cost, best.cost)


def test_blending_takes_the_better_of_each_stretch():
    # Two diamonds in a row, each with a way that is cheap to cut off from the target, and a dear.
    source, middle, last, target = 0, 3, 6, 7
    edges = [(last, target, 1), (source, target, 1), (middle, target, 1)]
    for before, cheap, dear, after in ((source, 1, 2, middle), (middle, 4, 5, last)):
        edges += [(end, way, 1) for way in (cheap, dear) for end in (before, after)]
        edges += [(cheap, target, 5), (dear, target, 9)]
    instance = instance_of(Case(Plain(8, edges), source, target, 0, []))

    def answer(*half):
        halves = np.array(half, np.int32), np.array([target], np.int32)
        return instance.separate(halves, Budget())

    one, other = answer(0, 1, 3, 5, 6), answer(0, 2, 3, 4, 6)
    assert one.cost == other.cost == 20
    assert blend(instance, one, other, Budget()).cost == 16


def test_without_crossings_the_first_proposal_is_the_planar_optimum():
    for seed in seeds(40):
        case = town_case(seed, 9, 0)
        if (instance := instance_of(case)) is not None:
            rng = np.random.default_rng(seed)
            dual = dual_of(instance.core, planarise(instance.graph, rng, Budget()))
            proposal = PlanarisedHeuristic(instance, dual, rng).propose(Budget())
            check_solution(instance, proposal)
            assert same_cost(proposal.cost, divert(solver_graph(case.graph), *case[1:4]).cost), seed
