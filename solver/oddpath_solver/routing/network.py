"""What routing searches run on: the graph renumbered, with each zone split in two.

A zone's start copy has only the arcs out of it and its end copy only those into it, so no search
can pass through one, and none needs to know about them. A graph with turn bans or limited access is
replaced by its states in the same way.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, build_adjacency
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.graph.locality import layout

SMALL_CORE = 4096
"""The most ranks in a core whose distances can all be put in a table."""


class SearchGraph(NamedTuple):
    """Vertices are numbered by rank. Those from `first_core` on are the core.

    Below the core, a vertex lists only its arcs to and from higher ranks. In the core it lists all
    that join it to the rest of the core. An arc's `dart` is twice its edge, or one more; for a
    shortcut it is `~middle`, the complement of the vertex that the shortcut passes. A
    free link between the copies of a vertex has a dart beyond those of the edges.
    """

    up: Adjacency
    """The arcs out of each vertex."""
    down: Adjacency
    """The arcs into each vertex, reversed. The same object as `up` if there is no direction."""
    start: Ids
    """For each of the caller's vertices, the rank at which a route from it starts."""
    end: Ids
    first_core: int

    @property
    def num_ranks(self) -> int:
        return len(self.up.first_out) - 1

    @property
    def symmetric(self) -> bool:
        return self.up is self.down


def plain_network(graph: Graph) -> SearchGraph:
    """The network with nothing contracted: all of it is core."""
    build = _network_of_states if graph.has_rules else _plain_network
    return graph.derived("routing.network", lambda: build(graph))


def ranks_in_order(graph: Graph, vertices: Ids) -> Ids:
    """All the ranks of the plain network, in the order of their `vertices`.

    Copies with no way out come first, since contracting them adds no shortcut.
    """
    plain = plain_network(graph)
    if not graph.has_rules:
        return np.r_[plain.end[graph.zones], plain.start[vertices]]
    legal = legal_network(graph)
    position = np.argsort(vertices)[legal.vertex]
    position[legal.end[legal.end >= graph.num_vertices]] = -1
    return layout(legal.graph).rank[np.argsort(position, kind="stable")]


def _network_of_states(graph: Graph) -> SearchGraph:
    legal = legal_network(graph)
    states, rank = legal.graph, layout(legal.graph).rank
    darts = np.where(legal.dart == NONE, 2 * graph.num_edges, legal.dart)
    tails, heads = rank[states.tails], rank[states.heads]
    down = build_adjacency(states.num_vertices, tails, heads, states.weights, False, True)
    up, down = (arcs._replace(dart=darts[arcs.dart >> 1]) for arcs in (layout(states).arcs, down))
    return SearchGraph(up, down, rank[legal.start], rank[legal.end], 0)


def _plain_network(graph: Graph) -> SearchGraph:
    zones = graph.zones
    end_copy = np.arange(graph.num_vertices, dtype=np.int32)
    end_copy[zones] = graph.num_vertices + np.arange(len(zones))
    split = _split_zones(graph, end_copy) if len(zones) else graph
    local = layout(split)
    up = down = local.arcs
    if split.directed:
        tails, heads = local.rank[split.tails], local.rank[split.heads]
        down = build_adjacency(split.num_vertices, tails, heads, split.weights, False, True)
    if len(zones) and not graph.directed:
        for arcs in (up, down):
            arcs.dart[arcs.dart >= 2 * graph.num_edges] -= 2 * graph.num_edges
    return SearchGraph(up, down, local.rank[: graph.num_vertices], local.rank[end_copy], 0)


def _split_zones(graph: Graph, end_copy: Ids) -> Graph:
    """A directed graph with the graph's edges, then their opposites if it has no direction."""
    tails, heads, weights = graph.tails, graph.heads, graph.weights
    if not graph.directed:
        tails, heads, weights = np.r_[tails, heads], np.r_[heads, tails], np.r_[weights, weights]
    # A free arc from each start copy to its end copy puts a zone at no distance from itself.
    return Graph(
        graph.num_vertices + len(graph.zones),
        np.r_[tails, graph.zones],
        end_copy[np.r_[heads, graph.zones]],
        np.r_[weights, np.zeros(len(graph.zones))],
        directed=True,
    )
