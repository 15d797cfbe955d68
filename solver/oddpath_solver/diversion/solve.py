"""Network diversion on any graph: the cheapest closures that force all traffic over one edge.

A planar undirected graph has an exact method of its own. Any other is reduced to its core, which
`portfolio` works on until there is a proof or the time is up.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids
from oddpath_solver.diversion.scans.chains import by_chain
from oddpath_solver.diversion.planar import divert_planar
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planar.embedding import embed
from oddpath_solver.results import Diversion, ScanEntry
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0

_QUICK_CHAINS_PER_PART = 64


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

    An undirected graph gets an answer, or a proof of none, whatever the limit. If `budget` stops,
    the best answer so far is returned. `on_improvement` hears of each better answer or bound.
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


def split_scan(
    graph: Graph, source: int, target: int, vias: Ids, time_limit: float | None
) -> list[Ids]:
    """The parts of a scan for `divert_each`, each with edges that can share work."""
    vias, first = by_chain(graph, source, target, vias)
    size = _QUICK_CHAINS_PER_PART if time_limit is None else 1
    return np.split(vias, first[size:-1:size])


def divert_each(
    graph: Graph,
    source: int,
    target: int,
    vias: Ids,
    protected: Ids,
    time_limit: float | None,
    seed: int,
    routes: bool,
    budget: Budget,
) -> list[ScanEntry]:
    """One part of a scan, with checked arguments. With no limit, each edge gets a quick search."""
    from oddpath_solver.diversion.general import GeneralSolver

    vias, first = by_chain(graph, source, target, vias)
    chains, leaders = np.split(vias, first[1:-1]), vias[first[:-1]]
    # A protected via edge may not be closed for the others, so it can't share their core.
    alone = np.isin(leaders, protected) | (time_limit is not None)
    entries = []
    for part in (np.flatnonzero(~alone), *np.flatnonzero(alone).reshape(-1, 1)):
        if not len(part):
            continue
        clock = Clock(time_limit or 0.0)
        with clock.running():
            solver = GeneralSolver(graph, source, target, leaders[part], protected, seed, routes)
            for position, chain in enumerate(part):
                if time_limit is None:
                    answer = solver.solve_quickly(position, budget)
                else:
                    answer = solver.solve(position, clock, None, budget)
                budget.check()
                entries.append(ScanEntry(chains[chain], answer))
    return entries


def check_terminals(graph: Graph, source: int, target: int) -> None:
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    if source == target:
        raise InvalidInput(
            "target", f"source and target are both {source}, but a diversion needs two vertices"
        )
