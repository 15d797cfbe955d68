"""The ring bound by itself, since a search would hide a bound above the optimum as a proof."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

from oddpath_solver.arrays import NONE
from oddpath_solver.diversion import portfolio
from oddpath_solver.diversion.bounds.ring_bound import RingBound, ring_bound
from oddpath_solver.diversion.heuristics.ring_rounding import round_prices
from oddpath_solver.diversion.instance import Instance
from oddpath_solver.diversion.reduction import reduce
from oddpath_solver.diversion.restriction import restricted
from oddpath_solver.diversion.solve import divert
from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.solver.diversion import first_answer, instance_of
from tests.solver.diversion.test_local_search import check_solution
from tests.solver.diversion.test_proofs import by_sides, cost_of, run
from tests.support.checkers import check_diversion, check_optimum, same_cost
from tests.support.diversions import bridged_town, random_case, town_case
from tests.support.graphs import seeds
from tests.support.oracles import best_diversion


def cooled(instance, answer, seed=0, coolings=1, shared=False):
    rings = RingBound.of(instance, answer, np.random.default_rng(seed), shared)
    for _ in range(coolings):
        rings.advance(math.inf, Budget())
    return rings


def diversions(instance):
    """The cost and the closed darts of each choice of sides that leaves a route."""
    for sides in itertools.product((0, 1), repeat=instance.graph.num_vertices):
        side = np.array(sides, np.uint8)
        if (sides[instance.core.source], sides[instance.core.target]) == (0, 1):
            if instance.route_within(side, Budget()) is not None:
                yield instance.cost_of(side), instance.darts_cut(side)


@pytest.mark.parametrize("directed", [False, True])
def test_the_bound_never_exceeds_the_exhaustive_optimum_and_mostly_meets_it(directed):
    is_met = []
    for seed in seeds(200):
        case = random_case(seed, directed, seed % 3 == 0)
        if (instance := instance_of(case)) and (answer := first_answer(instance)):
            bound, best = cooled(instance, answer, seed).bound, best_diversion(*case)
            assert bound <= best, seed
            is_met.append(bound >= 0.95 * best)
    assert sum(is_met) > 0.6 * len(is_met)


@pytest.mark.parametrize("directed", [False, True])
def test_every_diversion_costs_the_bound_plus_the_slack_of_its_closures(directed):
    for seed in seeds(40):
        instance = instance_of(random_case(seed, directed, seed % 3 == 0, 7))
        if instance and (answer := first_answer(instance)):
            rings = cooled(instance, answer, seed)
            for cost, darts in diversions(instance):
                slack = rings.slack[darts if directed else darts >> 1].sum()
                assert rings.bound + slack <= cost * (1 + 1e-12), seed


@pytest.mark.parametrize("directed", [False, True])
def test_the_rings_of_one_via_edge_bound_every_other(directed):
    gains = 0
    for seed in seeds(40):
        case = random_case(seed, directed, False, 7)
        vias = np.arange(len(case.graph.edges), dtype=np.int32)
        core = reduce(solver_graph(case.graph), case.source, case.target, vias, vias[:0]).core
        if (
            core.vias[case.via] == NONE
            or not (instance := Instance(core, core.vias[case.via])).ways
        ):
            continue
        if answer := first_answer(instance):
            vias = vias[core.vias != NONE]
            bounds = cooled(instance, answer, seed, 0, True).bounds_for(core.vias[vias], Budget())
            for via, bound in zip(vias.tolist(), bounds, strict=True):
                best = best_diversion(*case._replace(via=via))
                assert best is None or bound <= best, seed
                gains += via != case.via and bool(best) and bound > best / 2
    assert gains > 10


def test_each_ring_is_connected_separates_and_counts_its_bridges_twice():
    for seed in seeds(8):
        instance = instance_of(town_case(seed, 12, 15))
        if instance and (answer := first_answer(instance)):
            packing = cooled(instance, answer, seed)._packing
            links = list(zip(instance.graph.tails, instance.graph.heads, strict=True))
            for ring in range(packing.num_rings[0]):
                start, middle, stop = packing.first[2 * ring : 2 * ring + 3]
                subgraph = nx.MultiGraph([links[link] for link in packing.members[start:stop]])
                assert nx.is_connected(subgraph)
                doubled = {frozenset(links[link]) for link in packing.members[middle:stop]}
                assert set(map(frozenset, nx.bridges(subgraph))) <= doubled
                rest = nx.Graph(links)
                rest.remove_nodes_from(subgraph)
                for inner in set(links[instance.via]) - set(subgraph):
                    reached = nx.node_connected_component(rest, inner)
                    assert not reached & {instance.core.source, instance.core.target}


def test_each_directed_ring_leads_from_the_first_half_of_any_route_to_the_second():
    for seed in seeds(8):
        instance = instance_of(town_case(seed, 10, 12, True))
        if instance and (answer := first_answer(instance)):
            packing, (near, far) = cooled(instance, answer, seed)._packing, instance.ways[0]
            darts = np.column_stack((instance.origin, instance.end))
            rng = np.random.default_rng(seed)
            lengths = (instance.lengths * rng.random(len(darts)) ** 9 for _ in range(25))
            routes = list(filter(None, (instance.route(each, Budget()) for each in lengths)))
            assert routes and all((one[-1], other[0]) == (near, far) for one, other in routes)
            for ring in range(packing.num_rings[0]):
                members = packing.members[packing.first[2 * ring] : packing.first[2 * ring + 2]]
                subgraph = nx.DiGraph(darts[members].tolist())
                for one, other in routes:
                    starts = set(one.tolist()) & set(subgraph)
                    reached = set().union(*nx.bfs_layers(subgraph, list(starts)))
                    assert reached & set(other.tolist()), seed


@pytest.mark.parametrize("directed", [False, True])
def test_on_towns_the_bound_holds_and_rounding_gives_valid_answers(directed):
    for seed in seeds(20):
        instance = instance_of(town_case(seed, 6, seed % 5, directed, protect=seed % 3 == 0))
        if instance and (answer := first_answer(instance)):
            rings, rng = cooled(instance, answer, seed), np.random.default_rng(seed)
            rounded = round_prices(instance, rings.prices, answer, rng, Budget())
            check_solution(instance, rounded)
            best = cost_of(run(by_sides, instance, None, answer))
            assert rings.bound <= best <= rounded.cost * (1 + 1e-12), seed
            assert rounded.cost <= answer.cost * (1 + 1e-12)


@pytest.mark.parametrize("directed", [False, True])
def test_a_restriction_has_the_optimum_among_what_may_close(directed):
    for seed in seeds(60):
        instance = instance_of(random_case(seed, directed, seed % 3 == 0, 7))
        if instance and (answer := first_answer(instance)):
            shift, costs = 1 - directed, instance.cost
            may_close = np.random.default_rng(seed).random(len(costs) >> shift) < 0.7
            restriction = restricted(instance, may_close, answer)
            may_close[instance.darts_cut(answer.side) >> shift] = True
            allowed = np.repeat(may_close, 1 + shift) | (instance.passable == 0)
            best = min(cost for cost, darts in diversions(instance) if allowed[darts].all())
            found = run(by_sides, restriction.part, best).best
            assert same_cost(found.cost, best), seed
            extended = restriction.extend(found, Budget())
            check_solution(instance, extended)
            assert extended.cost <= best * (1 + 1e-12)


def test_plain_arrays_may_have_loops_several_components_and_many_terminals():
    for seed in seeds(100):
        rng = random.Random(seed)
        n = rng.randint(4, 7)
        edges = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(n, 3 * n))]
        weights = rng.choices([0, 0.3, 1, 2, math.inf], k=len(edges))
        inner, outer = (rng.sample(range(n), rng.randint(1, 3)) for _ in range(2))
        rings = ring_bound(n, *zip(*edges, strict=True), weights, inner, outer, seed=seed)
        rings.advance(math.inf, Budget())
        for side in itertools.product((0, 1), repeat=n):
            cost = sum(w for (a, b), w in zip(edges, weights, strict=True) if side[a] != side[b])
            if cost < rings.bound:
                kept = nx.Graph([(a, b) for a, b in edges if side[a] == side[b]])
                kept.add_nodes_from(range(n))
                joined = {side[a] for a in inner for b in outer if nx.has_path(kept, a, b)}
                assert joined != {0, 1}, seed


def test_the_bound_meets_the_planar_optimum():
    for seed in range(6):
        case = town_case(seed, 12, 0)
        case = case._replace(
            graph=case.graph._replace(edges=[(a, b, 1 + a * b % 3) for a, b, _ in case.graph.edges])
        )
        if instance := instance_of(case):
            best = divert(solver_graph(case.graph), *case[1:4]).cost
            assert best - 1 < cooled(instance, first_answer(instance), coolings=3).bound <= best


def test_a_stopped_bound_stays_true_and_can_go_on():
    instance, stopped = instance_of(bridged_town(12)), Budget()
    answer = first_answer(instance)
    rings = cooled(instance, answer, coolings=0)
    stopped.cancel()
    with pytest.raises(Cancelled):
        rings.advance(math.inf, stopped)
    rings.advance(math.inf, Budget())
    assert 0 < rings.bound <= answer.cost


@pytest.mark.parametrize("directed", [False, True])
def test_a_search_that_moves_to_a_restriction_proves_the_optimum(directed, monkeypatch):
    # The other methods get such short turns that the ring bound comes first.
    monkeypatch.setattr(portfolio.Portfolio, "_count", lambda *_: 1)
    monkeypatch.setattr(portfolio.Portfolio, "_dual", lambda *_: None)
    monkeypatch.setattr(portfolio, "_SHRINKING", 1.2)
    moves, turns_within = [], portfolio.Portfolio._turns_within
    monkeypatch.setattr(
        portfolio.Portfolio, "_turns_within", lambda *given: moves.append(1) or turns_within(*given)
    )
    for seed in seeds(70 if directed else 25):
        case = town_case(seed, 6, 5, directed, protect=seed % 3 == 0)
        if (instance := instance_of(case)) and (first := first_answer(instance)):
            plain, *question, protected = case
            answer = divert(solver_graph(plain), *question, protected=protected, time_limit=60)
            check_optimum(answer, cost_of(run(by_sides, instance, None, first)))
            check_diversion(plain, answer, *question, protected)
    assert moves
