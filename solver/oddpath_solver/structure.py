"""A summary of how a graph is put together, ignoring direction."""

from dataclasses import dataclass

import numpy as np

from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import components
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.runtime.budget import Budget


@dataclass(frozen=True)
class Structure:
    """The fields of the GraphStructure message, where each is defined."""

    num_components: int
    largest_component: int
    num_loops: int
    num_parallel_edges: int
    is_planar: bool
    is_cactus: bool
    num_blocks: int
    num_bridges: int
    num_cycle_blocks: int
    largest_block: int
    num_cut_vertices: int


def structure(graph: Graph, budget: Budget | None = None) -> Structure:
    return graph.derived("structure", lambda: _describe(graph, budget))


def _describe(graph: Graph, budget: Budget | None) -> Structure:
    tree = blocks(graph)
    sizes = np.diff(tree.first_slot)
    component_sizes = np.bincount(components(graph))
    only_rings = bool((tree.num_edges <= sizes).all())
    return Structure(
        num_components=len(component_sizes),
        largest_component=int(component_sizes.max(initial=0)),
        num_loops=int(np.count_nonzero(graph.tails == graph.heads)),
        num_parallel_edges=_count_parallel_edges(graph),
        is_planar=only_rings or _is_planar(graph, budget),
        is_cactus=only_rings and len(component_sizes) == 1,
        num_blocks=len(sizes),
        num_bridges=int(np.count_nonzero(tree.num_edges == 1)),
        num_cycle_blocks=int(np.count_nonzero(tree.num_edges == sizes)),
        largest_block=int(sizes.max(initial=0)),
        num_cut_vertices=int(np.count_nonzero(np.bincount(tree.members) > 1)),
    )


def _is_planar(graph: Graph, budget: Budget | None) -> bool:
    from oddpath_solver.planar.embedding import embed

    return embed(graph, budget) is not None


def _count_parallel_edges(graph: Graph) -> int:
    first, second = graph.tails, graph.heads
    if not graph.directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    pairs = np.sort(first.astype(np.int64) * graph.num_vertices + second)
    return int(np.count_nonzero(pairs[1:] == pairs[:-1]))
