"""A subdivision of K5 or K3,3, the proof that a graph is not planar, in O(m log m).

By Kuratowski's theorem that is what remains once every edge is dropped that can be without making
the graph planar. One planarity test for each edge would take quadratic time, so edges go in bulk.
Each round keeps a ball around some vertex, drops whole runs of the edges outside a breadth-first
tree, and replaces each chain with one edge. The tree tends to keep the long paths of the proof
intact, so a few tests remove most of the graph and the proof stays short. Where it doesn't, every
run holds a piece of such a path. Then `frame` finds edges that are sure to leave few pieces out.
"""

import numpy as np

from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.planar import frame
from oddpath_solver.planar.darts import dart_origins
from oddpath_solver.planar.embedding import embed
from oddpath_solver.planar.left_right import is_planar
from oddpath_solver.planar.suspect import (
    Positions,
    Suspect,
    search_breadth_first,
    select,
    smoothed,
    without_parallels,
    without_trees,
)
from oddpath_solver.runtime.budget import Budget

_FEW_EDGES = 16
"""With so few edges left, a planarity test for each is quicker than another round."""
_RUNS = 6
"""A round tries to drop this many runs of edges, with a planarity test for each. More runs drop
more edges in a round, and make it slower."""
_MOST_POOR_ROUNDS = 3
"""After so many rounds that drop little, the frame takes over. It is slower on most graphs, but its
time is bounded."""


def kuratowski_edges(graph: Graph, budget: Budget | None = None) -> Ids:
    """The edges, ascending, of a subdivision of K5 or K3,3; none if the graph is planar."""
    budget = budget or Budget()
    if embed(graph, budget) is not None:
        return no_ids()
    return graph.derived("kuratowski", lambda: _isolate(graph, budget))


def warm_up() -> None:
    """Load the kernels of the frame, which few graphs need."""
    edges = np.arange(10, dtype=np.int32)
    clique = Suspect(5, np.column_stack(np.triu_indices(5, 1)).astype(np.int32), edges, edges)
    _thin_out_frame(clique, Budget())


def _isolate(graph: Graph, budget: Budget) -> Ids:
    budget.report("isolating a Kuratowski subgraph")
    edges = np.arange(graph.num_edges, dtype=np.int32)
    ends = dart_origins(graph.tails, graph.heads).reshape(-1, 2)
    suspect = Suspect(graph.num_vertices, ends, edges, edges)
    rng = np.random.default_rng(0)
    poor_rounds = 0
    while (before := len(suspect.ends)) > _FEW_EDGES:
        if poor_rounds == _MOST_POOR_ROUNDS:
            suspect = _thin_out_frame(suspect, budget)
            break
        suspect = _thin_out_ball(suspect, rng, budget)
        poor_rounds += len(suspect.ends) > 0.8 * before
    each = np.arange(len(suspect.ends))
    return _drop_runs(suspect, each, len(each), budget).members


def _thin_out_ball(suspect: Suspect, rng: np.random.Generator, budget: Budget) -> Suspect:
    suspect = select(suspect, rng.permutation(len(suspect.ends)))
    search = search_breadth_first(suspect.ends, suspect.num_vertices)
    suspect = select(suspect, search.edges)
    suspect = _smallest_ball(suspect._replace(ends=search.number[suspect.ends]), budget)
    spare = np.flatnonzero(~search.in_tree[: len(suspect.ends)])
    return without_parallels(smoothed(without_trees(_drop_runs(suspect, spare, _RUNS, budget))))


def _smallest_ball(suspect: Suspect, budget: Budget) -> Suspect:
    """The first edges, if they are enough. On a road network a small district usually is."""
    size = 4 * _FEW_EDGES
    while 2 * size < len(suspect.ends):
        if not is_planar(suspect.ends[:size], budget):
            return select(suspect, np.arange(size))
        size *= 4
    return suspect


def _thin_out_frame(suspect: Suspect, budget: Budget) -> Suspect:
    """Halve a frame's links round after round, until a few dozen edges are left in all."""
    suspect, links = frame.find_frame(suspect, budget)
    is_link = np.zeros(suspect.members[-1] + 1, np.bool_)
    is_link[suspect.members] = links[suspect.owner]
    runs = 2 * frame.MOST_LINKS_NEEDED
    while True:
        suspect = smoothed(without_trees(suspect))
        spare = np.unique(suspect.owner[is_link[suspect.members]])
        if len(spare) <= runs:
            return suspect
        suspect = _drop_runs(suspect, spare, runs, budget)


def _drop_runs(suspect: Suspect, edges: Positions, runs: int, budget: Budget) -> Suspect:
    """Cut `edges` into runs, and drop each one that the graph stays non-planar without."""
    kept = np.ones(len(suspect.ends), np.bool_)
    for run in reversed(np.array_split(edges, min(runs, len(edges)))):
        kept[run] = False
        kept[run] = is_planar(suspect.ends.compress(kept, axis=0), budget)
    return select(suspect, np.flatnonzero(kept))
