import itertools
import random

import networkx as nx
import numpy as np

from oddpath_solver.diversion.drawing.planarisation import planarise
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.solver.diversion import instance_of
from tests.support.diversions import random_case, town_case, town_points, untidy_points
from tests.support.graphs import Plain, seeds


def drawn(graph):
    return planarise(graph, np.random.default_rng(0), Budget())


def check_drawing(graph, drawing):
    """It is plane by Euler's formula, and each edge runs straight on over its crossings."""
    owner, origin, turn = (array.tolist() for array in drawing)
    assert sorted(turn) == list(range(len(turn)))
    assert [origin[dart] for dart in turn] == origin
    around = nx.number_connected_components(nx.Graph(enumerate(turn)))
    faces = nx.number_connected_components(nx.Graph((d ^ 1, t) for d, t in enumerate(turn)))
    assert around == graph.num_vertices + drawing.num_crossings(graph)
    assert around - len(owner) + faces == 2
    walked = 0
    for dart in range(0, len(origin), 2):
        if origin[dart] < graph.num_vertices:
            edge = owner[dart >> 1]
            assert origin[dart] == graph.tails[edge]
            while origin[dart ^ 1] >= graph.num_vertices:
                dart, walked = turn[turn[dart ^ 1]], walked + 1
                assert owner[dart >> 1] == edge
            assert origin[dart ^ 1] == graph.heads[edge]
            walked += 1
    assert walked == len(owner)


def test_any_points_give_a_sound_drawing():
    for seed in seeds(150):
        case = random_case(seed, False, False) if seed % 2 else town_case(seed, 6, 6)
        instance = instance_of(case, untidy_points(random.Random(seed), case.graph.num_vertices))
        if instance is not None and (drawing := drawn(instance.graph)) is not None:
            check_drawing(instance.graph, drawing)


def test_a_town_has_few_crossings_with_all_some_or_none_of_its_points():
    case, points = town_case(0, 20, 10), town_points(20)
    patchy = [(np.nan, np.nan) if at % 7 == 0 else point for at, point in enumerate(points)]
    for given in (points, patchy, None):
        graph = instance_of(case, given).graph
        # No bridge has to cross more than three streets.
        assert 0 < drawn(graph).num_crossings(graph) <= 30


def test_a_planar_graph_has_no_crossings_however_it_is_drawn():
    rng = random.Random(0)
    graph = instance_of(town_case(0, 8, 0), [(rng.random(), rng.random()) for _ in range(64)]).graph
    assert drawn(graph).num_crossings(graph) == 0


def test_a_graph_far_from_planar_is_not_drawn():
    complete = Plain(30, [(u, v, 1) for u, v in itertools.combinations(range(30), 2)])
    assert drawn(solver_graph(complete)) is None
