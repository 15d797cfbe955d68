import random

import numpy as np

from oddpath_solver.diversion import planar
from oddpath_solver.diversion.planar import divert_planar
from oddpath_solver.paths import landmarks
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.checkers import check_diversion, check_optimum, same_cost
from tests.support.graphs import random_planar_multigraph, seeds
from tests.support.oracles import best_diversion, best_path


def test_planar_diversions_match_exhaustive_search(monkeypatch):
    for seed in seeds(1500):
        rng = random.Random(seed)
        monkeypatch.setattr(landmarks, "MIN_VERTICES", 100 * (seed % 3))
        monkeypatch.setattr(planar, "LONG_BORDER", 100 * (seed % 5))
        plain = random_planar_multigraph(rng, 8, 18)
        graph = solver_graph(plain)
        # The second query finds the scratch arrays as the first left them.
        for num_protected in (rng.randint(0, 3), 0):
            source, target = rng.sample(range(plain.num_vertices), 2)
            via, *protected = rng.choices(range(graph.num_edges), k=1 + num_protected)
            barred = np.array(protected, np.int32)
            answer = divert_planar(graph, source, target, via, barred, Budget())
            check_optimum(answer, best_diversion(plain, source, target, via, protected))
            if answer.cost is not None:
                check_diversion(plain, answer, source, target, via, protected)
                is_open = set(answer.edges.tolist()).isdisjoint
                assert same_cost(answer.route.cost, best_path(plain, source, target, is_open))
