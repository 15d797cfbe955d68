import dataclasses
import itertools
import random

import networkx as nx

from oddpath_solver.structure import structure
from tests.solver import solver_graph
from tests.support.covering import blocks_by_definition, cycles
from tests.support.graphs import Plain, random_multigraph, seeds


def test_every_field_agrees_with_its_definition():
    for seed in seeds(300):
        plain = random_multigraph(random.Random(seed), 7, 11, directed=seed % 3 == 0)
        ends = [edge[:2] for edge in plain.edges]
        simple = nx.Graph(ends)
        simple.add_nodes_from(range(plain.num_vertices))
        parts = list(nx.connected_components(simple))
        pieces, rings = blocks_by_definition(plain), cycles(plain)
        apart = all(a.isdisjoint(b) for a, b in itertools.combinations(rings, 2))
        assert dataclasses.asdict(structure(solver_graph(plain))) == {
            "num_components": len(parts),
            "largest_component": max(map(len, parts)),
            "num_loops": sum(tail == head for tail, head in ends),
            "num_parallel_edges": len(ends)
            - len(set(map(tuple if plain.directed else frozenset, ends))),
            "is_planar": nx.is_planar(simple),
            "is_cactus": len(parts) == 1 and apart,
            "num_blocks": len(pieces),
            "num_bridges": sum(len(piece) == 1 for piece in pieces),
            "num_cycle_blocks": len(pieces & rings),
            "largest_block": max((len({v for e in p for v in ends[e]}) for p in pieces), default=0),
            "num_cut_vertices": len(set(nx.articulation_points(simple))),
        }


def test_five_vertices_all_joined_are_not_planar():
    edges = [(a, b, 1.0) for a, b in itertools.combinations(range(5), 2)]
    assert not structure(solver_graph(Plain(5, edges))).is_planar


def test_one_vertex_is_a_cactus_and_none_is_not():
    assert structure(solver_graph(Plain(1, []))).is_cactus
    empty = structure(solver_graph(Plain(0, [])))
    assert (empty.is_cactus, empty.num_components, empty.largest_block) == (False, 0, 0)
