import math
import random

import networkx as nx
import numpy as np
import pytest

from oddpath_solver.errors import Cancelled
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.planar.embedding import embed, is_embedded
from oddpath_solver.planar.faces import face_boundaries
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.embeddings import (
    barely_planar_multigraph,
    check_embedding,
    from_networkx,
    to_networkx,
    unweighted,
)
from tests.support.graphs import seeds


def checked_embedding(plain, **extras):
    graph = solver_graph(plain, **extras)
    embedding = embed(graph)
    if embedding is not None:
        faces = check_embedding(plain, embedding.first_out, embedding.rotation, embedding.face_of)
        assert embedding.num_faces == len(faces)
        sizes, darts = face_boundaries(graph, embedding)
        assert sizes.tolist() == [len(face) for face in faces]
        assert darts.tolist() == [dart for face in faces for dart in face]
    return embedding


def test_planarity_agrees_with_networkx():
    verdicts = set()
    for seed in seeds(1000):
        plain = barely_planar_multigraph(random.Random(seed))
        planar = nx.is_planar(to_networkx(plain))
        assert (checked_embedding(plain) is not None) == planar, seed
        verdicts.add(planar)
    assert verdicts == {True, False}


def test_coordinates_never_change_the_verdict():
    methods = set()
    for seed in seeds(400):
        rng = random.Random(seed)
        plain = barely_planar_multigraph(rng)
        values = rng.choice([[0, 1, 2], [0, 1, math.nan], [-1.7e308, 0, 5e-324, 1.7e308], [0]])
        points = [rng.choices(values, k=2) for _ in range(plain.num_vertices)]
        embedding = checked_embedding(plain, coordinates=points)
        assert (embedding is None) == (embed(solver_graph(plain)) is None), seed
        methods.add(embedding and embedding.method)
    assert methods == {"coordinates", "left-right", None}


def test_a_plane_drawing_with_parallel_edges_and_loops_is_accepted():
    for seed in seeds(200):
        rng = random.Random(seed)
        name = rng.sample(range(16), 16)
        points = np.empty((16, 2))
        points[name] = [divmod(vertex, 4) for vertex in range(16)]
        pool = [(v, v + 4) for v in range(12)] + [(v, v) for v in range(0, 16, 3)]
        pool += [(v, v + step) for v in range(16) for step in (1, 5) if v % 4 < 3 and v + step < 16]
        ends = [(name[a], name[b])[:: rng.choice([1, -1])] for a, b in rng.choices(pool, k=70)]
        assert checked_embedding(unweighted(16, ends), coordinates=points).method == "coordinates"


@pytest.mark.parametrize("direction", [(1, 0), (0, 1), (-1, 0), (1, -1)])
def test_edges_that_overlap_on_one_line_are_nested(direction):
    plain = unweighted(4, [(0, 1), (3, 0), (0, 2), (1, 0), (1, 2), (2, 3), (2, 0)])
    points = np.outer(range(4), direction)
    assert checked_embedding(plain, coordinates=points).method == "coordinates"


@pytest.mark.parametrize("spokes", [4, 13, 5000])
def test_darts_are_anticlockwise(spokes):
    angles = np.random.default_rng(spokes).uniform(0, 2 * np.pi, spokes)
    points = np.vstack(([0, 0], np.c_[np.cos(angles), np.sin(angles)]))
    graph = checked_graph(np.zeros(spokes, int), np.arange(1, spokes + 1), coordinates=points)
    assert embed(graph).rotation[:spokes].tolist() == (2 * np.argsort(angles)).tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_least_difference_in_angle_outranks_length(sign):
    points = sign * np.array([(0, 0), (3, 3e-13), (1, 3e-13), (2, 4e-13), (4, 0)])
    graph = checked_graph([0, 0, 0, 0], [1, 2, 3, 4], coordinates=points)
    assert embed(graph).rotation[:4].tolist() == [6, 0, 4, 2]


def test_a_face_lies_to_the_left_of_its_darts():
    # A unit square, anticlockwise, with the diagonal from 0 to 2.
    plain = unweighted(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    embedding = checked_embedding(plain, coordinates=[(0, 0), (1, 0), (1, 1), (0, 1)])
    assert embedding.face_of.tolist() == [0, 1, 0, 1, 2, 1, 2, 1, 2, 0]


def test_a_drawing_with_a_crossing_may_still_be_planar():
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    embedding = checked_embedding(from_networkx(nx.complete_graph(4)), coordinates=square)
    assert (embedding.method, embedding.num_faces) == ("left-right", 4)


@pytest.mark.parametrize("num_vertices", [0, 3])
@pytest.mark.parametrize("drawn", [False, True])
def test_a_graph_without_edges_has_no_faces(num_vertices, drawn):
    points = np.zeros((num_vertices, 2)) if drawn else None
    assert checked_embedding(unweighted(num_vertices, []), coordinates=points).num_faces == 0


@pytest.mark.parametrize("drawn", [False, True])
def test_direction_is_ignored(drawn):
    for seed in seeds(100):
        rng = random.Random(seed)
        plain = barely_planar_multigraph(rng)
        points = [(rng.random(), rng.random()) for _ in range(plain.num_vertices)]
        extras = {"coordinates": points} if drawn else {}
        one, other = (
            checked_embedding(plain._replace(directed=d), **extras) for d in (False, True)
        )
        assert (one and one.method) == (other and other.method), seed


def test_a_deep_search_needs_no_recursion():
    n = 200_000
    vertices = np.arange(n)
    tails, heads = np.r_[vertices[:-1], vertices[:-2], vertices[:-3]], vertices[1:]
    graph = checked_graph(tails, np.r_[heads, vertices[2:], vertices[3:]])
    assert embed(graph).num_faces == 2 * n - 4


def test_an_embedding_is_kept_but_a_cancelled_one_is_not():
    graph = solver_graph(from_networkx(nx.icosahedral_graph()))
    budget = Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        embed(graph, budget)
    assert not is_embedded(graph)
    assert embed(graph) is embed(graph)
    assert is_embedded(graph)
