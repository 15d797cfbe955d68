import random

import pytest

from oddpath_solver.diversion.scan import scan
from oddpath_solver.diversion.solve import divert
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.validation import checked_graph
from tests.solver import solver_graph
from tests.support.checkers import check_diversion, check_optimum
from tests.support.diversions import bridged_town, town_case
from tests.support.graphs import Plain, random_multigraph, random_planar_multigraph, seeds
from tests.support.oracles import best_diversion


def by_via(batches):
    pairs = [(via, e.diversion) for batch in batches for e in batch for via in e.vias.tolist()]
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


def test_a_planar_scan_gives_each_edge_its_optimum(monkeypatch):
    for seed in seeds(300):
        rng = random.Random(seed)
        monkeypatch.setattr(
            "oddpath_solver.diversion.scans.planar._ANSWERS_PER_TASK", rng.choice([1, 3, 100])
        )
        monkeypatch.setattr(
            "oddpath_solver.diversion.scans.corridors._FEWEST_PATHS", rng.choice([1, 100])
        )
        plain = random_planar_multigraph(rng, 8, 16)
        source, target = rng.sample(range(plain.num_vertices), 2)
        protected = rng.choices(range(len(plain.edges)), k=rng.randint(0, 2))
        answers = by_via(scan(solver_graph(plain), source, target, protected=protected))
        assert sorted(answers) == list(range(len(plain.edges)))
        for via, answer in answers.items():
            check_optimum(answer, best_diversion(plain, source, target, via, protected))
            if answer.cost is not None:
                check_diversion(plain, answer, source, target, via, protected)


@pytest.mark.parametrize("directed", [False, True])
def test_any_scan_given_time_proves_each_optimum(directed):
    for seed in range(12):
        rng = random.Random(seed)
        plain = random_multigraph(rng, 7, 40, directed)
        edges = rng.choices(range(len(plain.edges)), k=4)
        answers = by_via(scan(solver_graph(plain), 0, 1, edges, time_limit=60))
        assert set(answers) == set(edges)
        for via, answer in answers.items():
            check_optimum(answer, best_diversion(plain, 0, 1, via))


def test_a_quick_scan_of_a_non_planar_graph_is_valid_and_bounded():
    rng = random.Random(0)
    plain = Plain(9, [(u, v, rng.randint(0, 9)) for u in range(9) for v in range(u)])
    answers = by_via(scan(solver_graph(plain), 0, 1))
    assert len(answers) == len(plain.edges)
    for via, answer in answers.items():
        check_diversion(plain, answer, 0, 1, via)
        assert answer.lower_bound <= best_diversion(plain, 0, 1, via) <= answer.cost


def test_a_quick_scan_raises_its_bounds_with_shared_rings(monkeypatch):
    plain, source, target, via, _ = bridged_town(16)
    graph, ends = solver_graph(plain), set(plain.edges[via][:2])
    edges = [edge for edge, (a, b, _) in enumerate(plain.edges) if {a, b} & ends]
    without = by_via(scan(graph, source, target, edges))
    monkeypatch.setattr("oddpath_solver.diversion.general._WORTH_A_PACKING", 1)
    shared = by_via(scan(graph, source, target, edges))
    for edge in edges:
        best = divert(graph, source, target, edge, time_limit=30).cost
        assert without[edge].lower_bound <= shared[edge].lower_bound <= best
    assert any(shared[edge].lower_bound > without[edge].lower_bound for edge in edges)


def test_a_scan_keeps_out_of_zones_and_can_omit_routes():
    # Two roads from 0 to 1, one of them through the zone 2.
    graph = checked_graph([0, 2, 0, 3], [2, 1, 3, 1], zones=[0, 2])
    answers = by_via(scan(graph, 0, 1, routes=False))
    assert [answers[via].cost for via in range(4)] == [None, None, 0, 0]
    assert answers[2].route is None


def planar_town(seed):
    """Its weights may be tied, zero, real, or of wildly different magnitudes."""
    plain, source, target, _, protected = town_case(seed, 11, 0, protect=seed % 2)
    if seed % 5 == 4:
        rng = random.Random(seed)
        edges = [(a, b, w * rng.choice([1e-12, 1, 1e12])) for a, b, w in plain.edges]
        plain = plain._replace(edges=edges)
    return plain, source, target, protected


def test_corridors_and_steered_routes_match_asking_edge_by_edge(monkeypatch):
    monkeypatch.setattr("oddpath_solver.diversion.scans.planar._ANSWERS_PER_TASK", 40)
    for seed in seeds(15):
        plain, source, target, protected = planar_town(seed)
        graph = solver_graph(plain)
        for via, answer in by_via(scan(graph, source, target, protected=protected)).items():
            check_optimum(answer, divert(graph, source, target, via, protected=protected).cost)
            if answer.cost is not None and via % 8 == 0:
                check_diversion(plain, answer, source, target, via, protected)


@pytest.mark.parametrize("kind", ["planar", "bridged", "directed"])
def test_top_gives_the_cheapest_answers_of_the_whole_scan(kind, monkeypatch):
    monkeypatch.setattr("oddpath_solver.diversion.scans.planar._ANSWERS_PER_TASK", 10)
    for seed in seeds(10 if kind == "planar" else 2):
        if kind == "planar":
            plain, *ends, protected = planar_town(seed)
        else:
            plain, *ends, _, protected = town_case(seed, 4, 5, kind == "directed", seed % 2)
        graph, options = solver_graph(plain), {"protected": protected, "time_limit": 60}
        costs = [entry.diversion.cost for batch in scan(graph, *ends, **options) for entry in batch]
        costs = sorted(cost for cost in costs if cost is not None)
        for top in (1, 4, 30):
            found = [entry for batch in scan(graph, *ends, top=top, **options) for entry in batch]
            assert [entry.diversion.cost for entry in found] == pytest.approx(costs[:top], 1e-12, 0)
            for vias, answer in found[:4]:
                check_diversion(plain, answer, *ends, int(vias[0]), protected)


def test_a_bad_scan_is_refused_before_it_is_read():
    graph = checked_graph([0], [1])
    with pytest.raises(InvalidInput, match=r"edges\[1\] is 7"):
        scan(graph, 0, 1, [0, 7])
    with pytest.raises(InvalidInput, match="top is 0"):
        scan(graph, 0, 1, top=0)
    with pytest.raises(InvalidInput, match="target"):
        scan(graph, 1, 1)
