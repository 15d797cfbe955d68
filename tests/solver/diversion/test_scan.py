import random

import pytest

from oddpath_solver.diversion.scan import scan
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph.validation import checked_graph
from tests.solver import solver_graph
from tests.support.checkers import check_diversion, check_optimum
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
            "oddpath_solver.diversion.scan._PLANAR_ANSWERS_PER_TASK", rng.choice([1, 3, 100])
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


def test_a_scan_keeps_out_of_zones_and_can_omit_routes():
    # Two roads from 0 to 1, one of them through the zone 2.
    graph = checked_graph([0, 2, 0, 3], [2, 1, 3, 1], zones=[0, 2])
    answers = by_via(scan(graph, 0, 1, routes=False))
    assert [answers[via].cost for via in range(4)] == [None, None, 0, 0]
    assert answers[2].route is None


def test_a_bad_scan_is_refused_before_it_is_read():
    graph = checked_graph([0], [1])
    with pytest.raises(InvalidInput, match=r"edges\[1\] is 7"):
        scan(graph, 0, 1, [0, 7])
    with pytest.raises(InvalidInput, match="target"):
        scan(graph, 1, 1)
