import itertools
import math
import random
import threading
from contextlib import closing, nullcontext

import numpy as np
import pytest

from oddpath_solver.diversion import portfolio, reporter
from oddpath_solver.diversion.exact import branches, integer_program
from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.diversion.scans.general import scan_general, split_general
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.diversion.solve import divert
from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock
from tests.solver import solver_graph
from tests.solver.diversion import instance_of
from tests.support.checkers import check_diversion, check_optimum
from tests.support.diversions import (
    Case,
    bridged_town,
    random_case,
    town_case,
    town_points,
    untidy_points,
)
from tests.support.graphs import Plain, random_multigraph, seeds
from tests.support.oracles import best_diversion

K5 = [(u, v, 1.0) for u, v in itertools.combinations(range(5), 2)]


def hard_case():
    """Far too large to prove, so only a limit or a budget ends its search."""
    return bridged_town(40, diagonals=True)[:4]


@pytest.mark.parametrize("protect", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_small_graphs_get_the_exhaustive_optimum_with_a_proof(directed, protect):
    for seed in seeds(150):
        plain, *question, protected = case = random_case(seed, directed, protect)
        graph = solver_graph(
            plain, coordinates=untidy_points(random.Random(seed), plain.num_vertices)
        )
        answer = divert(graph, *question, protected=protected, time_limit=60, seed=seed)
        check_optimum(answer, best_diversion(*case))
        if answer.cost is not None:
            check_diversion(plain, answer, *question, protected)


def test_with_no_time_an_undirected_graph_still_gets_an_answer_or_a_proof_of_none():
    for seed in seeds(150):
        plain, *question, protected = case = random_case(seed, False, seed % 2)
        answer = divert(solver_graph(plain), *question, protected=protected, time_limit=0)
        best = best_diversion(*case)
        if best is None:
            assert answer.status == Status.INFEASIBLE
        else:
            check_diversion(plain, answer, *question, protected)
            assert answer.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize("light", [1e-9, 0.25, 1.0])
@pytest.mark.parametrize("heavy", [1e3, 2.0**40, 1e200])
def test_a_small_difference_counts_beside_heavy_edges_that_stay_open(light, heavy):
    # Vertex 4 goes to whichever side costs less, by one part in a million.
    weights = {(0, 2): heavy, (1, 3): heavy, (0, 4): light * (1 + 1e-6)}
    plain = Plain(5, [(u, v, weights.get((u, v), light)) for u, v, _ in K5])
    via = K5.index((2, 3, 1.0))
    answer = divert(solver_graph(plain), 0, 1, via)
    assert answer.status == Status.OPTIMAL
    assert [K5[edge][:2] for edge in answer.edges] == [(0, 1), (0, 3), (1, 2), (1, 4), (3, 4)]


def test_a_directed_via_arc_is_crossed_one_way_and_opposite_arcs_stay_open():
    tails, heads = [0, 1, 2, 0, 3, 2], [1, 2, 3, 3, 0, 1]
    graph = checked_graph(tails, heads, directed=True)
    assert divert(graph, 0, 3, 1).edges.tolist() == [3]
    assert divert(graph, 0, 3, 5).status == Status.INFEASIBLE
    assert divert(graph, 0, 3, 1, protected=[3]).status == Status.INFEASIBLE


def test_halves_that_need_the_same_vertex_are_proven_impossible_at_once():
    # Two one-way districts lead to one roundabout, and two more lead away from it.
    size, n = 12, 144
    street = town_case(0, size, 0).graph.edges
    edges = [
        (a + district * n, b + district * n, 1.0)
        for district in range(4)
        for tail, head, _ in street
        for a, b in ((tail, head), (head, tail))
    ]
    hub = 4 * n
    for gate in (50, 60, 70):
        edges += [(gate, hub, 1.0), (n + gate, hub, 1.0), (hub, 2 * n + gate, 1.0)]
        edges += [(hub, 3 * n + gate, 1.0), (3 * n + gate, gate, 1.0)]
        edges.append((3 * n + gate, 2 * n + gate, 1.0))
    edges.append((2 * n + 100, n + 100, 1.0))
    graph = solver_graph(Plain(hub + 1, edges, True))
    answer = divert(graph, 100, 3 * n + 100, len(edges) - 1, time_limit=60)
    assert (answer.status, answer.method) == (Status.INFEASIBLE, "reachability")


def reports(directed, seed, count):
    """The first few different costs, from a search that is stopped when it has reported them."""
    plain, *question, _ = bridged_town(40, directed)
    budget, heard = Budget(), []

    def listen(answer):
        heard.append(answer)
        if len({each.cost for each in heard}) == count:
            budget.cancel()

    graph = solver_graph(plain, coordinates=town_points(40))
    options = {"time_limit": math.inf, "seed": seed, "budget": budget}
    last = divert(graph, *question, on_improvement=listen, **options)
    return heard, last


@pytest.mark.parametrize("directed", [False, True])
def test_improvements_are_valid_and_a_stopped_search_returns_the_last(directed, monkeypatch):
    # Every cheaper answer is reported, however soon it follows the last.
    monkeypatch.setattr(reporter, "_REPORT_SHARE", math.inf)
    plain, *question, _ = bridged_town(40, directed)
    heard, last = reports(directed, 0, 2)
    for answer in heard:
        assert answer.status == Status.FEASIBLE
        check_diversion(plain, answer, *question)
    for before, after in itertools.pairwise(heard):
        assert after.cost <= before.cost and after.lower_bound >= before.lower_bound
        assert (after.cost, after.lower_bound) != (before.cost, before.lower_bound)
    assert heard[0].lower_bound > 0
    assert (last.cost, last.lower_bound) == (heard[-1].cost, heard[-1].lower_bound)


def test_the_limit_ends_a_search_that_has_no_proof(monkeypatch):
    monkeypatch.setattr(Incumbent, "raise_bound", lambda *bound: None)  # so none comes in time
    plain, *question = hard_case()
    answer = divert(solver_graph(plain), *question, time_limit=0.1)
    assert answer.status == Status.FEASIBLE and answer.lower_bound < answer.cost
    check_diversion(plain, answer, *question)


def test_a_seed_fixes_the_answers_and_bounds_on_one_core_or_two():
    def progress(seed, has_spare_worker):
        budget = Budget(lender=lambda: nullcontext(has_spare_worker))
        run = portfolio.Portfolio(instance_of(bridged_town(20, diagonals=True)), seed)
        run.start(budget)
        with closing(run.turns(Clock(math.inf), budget)) as turns:
            return [(run.incumbent.cost, run.incumbent.bound) for _ in itertools.islice(turns, 60)]

    assert progress(1, False) == progress(1, True) != progress(2, True)


def test_a_cancelled_search_leaves_no_work_on_the_second_core():
    budget = Budget(lender=lambda: nullcontext(True))
    run = portfolio.Portfolio(instance_of(Case(*hard_case(), [])), 0)
    run.start(budget)
    turns = run.turns(Clock(math.inf), budget)

    def is_helped():
        return any(thread.name == "oddpath-background" for thread in threading.enumerate())

    assert any(is_helped() for _ in itertools.islice(turns, 10))
    budget.cancel()
    with pytest.raises(Cancelled):
        list(turns)
    assert not is_helped()


def test_the_ring_bound_proves_real_weights_on_a_town_with_many_bridges():
    plain, *question, _ = bridged_town(24)
    answer = divert(solver_graph(plain), *question, time_limit=60)
    assert (answer.status, answer.method) == (Status.OPTIMAL, "ring bound")
    check_diversion(plain, answer, *question)


def test_the_integer_program_takes_over_when_the_branches_fill_their_memory(monkeypatch):
    plain, source, target = town_case(2, 5, 6).graph, 11, 13
    graph = solver_graph(plain._replace(edges=[(a, b, 1 + (a * b) % 5) for a, b, _ in plain.edges]))
    expected = [divert(graph, source, target, via, time_limit=60).cost for via in range(14, 22)]
    monkeypatch.setattr(branches, "MAX_BRANCHES", 0)
    monkeypatch.setattr(portfolio, "_TURN", 1)
    monkeypatch.setattr(portfolio, "_RING_SECONDS_PER_LINK", math.inf)
    answers = [divert(graph, source, target, via, time_limit=60) for via in range(14, 22)]
    for answer, cost in zip(answers, expected, strict=True):
        check_optimum(answer, cost)
    assert integer_program.METHOD in {answer.method for answer in answers}


def test_searches_on_one_graph_do_not_disturb_each_other():
    plain, source, target, *_ = town_case(1, 8, 6)
    graph, found = solver_graph(plain), {}

    def solve(via):
        found[via] = divert(graph, source, target, via, time_limit=60)

    threads = [threading.Thread(target=solve, args=(via,)) for via in range(40, 46)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for via in range(40, 46):
        check_optimum(found[via], divert(graph, source, target, via, time_limit=60).cost)


def subdivided(rng, directed):
    """A random graph in which some edges are roads of several links, two-way or not."""
    plain = random_multigraph(rng, 6, 12, directed)
    n, edges = plain.num_vertices, []
    for tail, head, weight in plain.edges:
        road = [(tail, head, weight)]
        if n < 9 and rng.random() < 0.4:
            road, n = [(tail, n, weight), (n, head, rng.randint(0, 3))], n + 1
        edges += road + [(b, a, w) for a, b, w in road if rng.random() < 0.1 + 0.6 * directed]
    return Plain(n, edges, directed)


@pytest.mark.parametrize("time_limit", [None, 60])
@pytest.mark.parametrize("directed", [False, True])
def test_the_parts_of_a_scan_answer_for_every_edge_once(directed, time_limit):
    for seed in seeds(25):
        rng = random.Random(seed)
        plain = subdivided(rng, directed)
        graph, everything = solver_graph(plain), np.arange(len(plain.edges), dtype=np.int32)
        ends = rng.sample(range(plain.num_vertices), 2)
        protected = rng.choices(range(len(plain.edges)), k=rng.randint(0, 2))
        whole = ScanTask(*ends, everything, np.array(protected, np.int32), time_limit, 0, True)
        tasks = [whole._replace(vias=part) for part in split_general(graph, whole)]
        entries = [entry for task in tasks for entry in scan_general(graph, task, Budget())]
        assert sorted(via for entry in entries for via in entry.vias) == everything.tolist()
        for vias, answer in entries:
            assert answer.via == vias[0]
            for via in vias.tolist():
                best = best_diversion(plain, *ends, via, protected)
                if time_limit or answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
                    check_optimum(answer, best)
                if answer.cost is not None:
                    check_diversion(plain, answer, *ends, via, protected)
                    assert answer.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize("directed", [False, True])
def test_a_scan_solves_each_way_along_an_unbranched_road_once(directed):
    # The road 2-5-6-3 has a dead end at 5, which is no junction.
    edges = [(2, 5, 1), (5, 6, 2), (6, 3, 3), (5, 7, 1), *(e for e in K5 if e[:2] != (2, 3))]
    if directed:
        edges = [arc for a, b, w in edges for arc in ((a, b, w), (b, a, w))]
    vias = np.arange(6 if directed else 3, dtype=np.int32)
    parts = split_general(
        solver_graph(Plain(8, edges, directed)), ScanTask(0, 1, vias, vias[:0], 1.0, 0, True)
    )
    assert sorted(map(list, parts)) == ([[0, 2, 4], [1, 3, 5]] if directed else [[0, 1, 2]])


@pytest.mark.parametrize(
    ("arguments", "options", "field"),
    [
        ((0, 0, 1), {}, "target"),
        ((9, 1, 1), {}, "source"),
        ((0, 1, 10), {}, "via"),
        ((0, 1, 1), {"protected": [0, 10]}, "protected_edges"),
        ((0, 1, 1), {"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, options, field):
    with pytest.raises(InvalidInput) as refusal:
        divert(solver_graph(Plain(5, K5)), *arguments, **options)
    assert refusal.value.field == field
