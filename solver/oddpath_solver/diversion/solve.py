"""Network diversion on any graph: the cheapest closures that force all traffic over one edge.

A planar undirected graph has an exact method of its own. Any other is reduced to its core, which
`portfolio` works on until there is a proof or the time is up.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.diversion.planar import divert_planar
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planar.embedding import embed
from oddpath_solver.results import Diversion
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0


def divert(
    graph: Graph,
    source: int,
    target: int,
    via: int,
    *,
    protected: ArrayLike = (),
    time_limit: float | None = None,
    seed: int = 0,
    on_improvement: Callable[[Diversion], None] | None = None,
    budget: Budget | None = None,
) -> Diversion:
    """The cheapest closures found within `time_limit` seconds, with a true lower bound.

    An undirected graph gets an answer, or a proof of none, whatever the limit.

    Args:
        graph: Any graph.
        source: Where the traffic starts.
        target: Where it ends, which is another vertex.
        via: The edge that all traffic is to cross.
        protected: Edges that may not be closed.
        time_limit: Seconds for a directed or non-planar graph. By default, 2.
        seed: Fixes the order of the search.
        on_improvement: Hears of each better answer or bound.
        budget: If it stops, the best answer so far is returned. It may lend a second core.
    """
    check_terminals(graph, source, target)
    graph.check_edge("via", via)
    check_time_limit(time_limit)
    barred = checked_ids("protected_edges", protected, graph.num_edges, "edges")
    budget = budget or Budget()
    clock = Clock(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    with clock.running():
        graph = graph.between(source, target)
        if not graph.directed and embed(graph, budget) is not None:
            return divert_planar(graph, source, target, via, barred, budget)

        from oddpath_solver.diversion.general import GeneralSolver

        solver = GeneralSolver(graph, source, target, np.array([via], np.int32), barred, seed)
        return solver.solve(0, clock, on_improvement, budget)


def check_terminals(graph: Graph, source: int, target: int) -> None:
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    if source == target:
        raise InvalidInput(
            "target", f"source and target are both {source}, but a diversion needs two vertices"
        )
