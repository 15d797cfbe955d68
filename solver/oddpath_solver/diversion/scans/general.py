"""A scan of a directed or non-planar graph, with one search for each chain of edges."""

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.diversion.general import GeneralSolver
from oddpath_solver.diversion.scans.chains import by_chain
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.graph import Graph
from oddpath_solver.results import ScanEntry
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_QUICK_CHAINS_PER_TASK = 64
"""They share a core and a drawing. More would share these better, but stream less evenly."""


def split_general(graph: Graph, whole: ScanTask) -> list[Ids]:
    """The via edges of each task. Those of one task can share work."""
    vias, first = by_chain(graph, whole.source, whole.target, whole.vias)
    size = _QUICK_CHAINS_PER_TASK if whole.time_limit is None else 1
    return np.split(vias, first[size:-1:size])


def scan_general(graph: Graph, task: ScanTask, budget: Budget) -> list[ScanEntry]:
    """The answers of one task. With no time limit, each edge gets a quick search."""
    source, target, _, protected, time_limit, seed, routes, ceiling = task
    graph = graph.between(source, target)
    vias, first = by_chain(graph, source, target, task.vias)
    chains, leaders = np.split(vias, first[1:-1]), vias[first[:-1]]
    # A protected via edge may not be closed for the others, so it can't share their core.
    alone = np.isin(leaders, protected) | (time_limit is not None)
    entries: list[ScanEntry] = []
    for part in (np.flatnonzero(~alone), *np.flatnonzero(alone).reshape(-1, 1)):
        if not len(part):
            continue
        clock = Clock(time_limit or 0.0)
        with clock.running():
            solver = GeneralSolver(graph, source, target, leaders[part], protected, seed, routes)
            wanted = [at for at in range(len(part)) if not solver.is_ruled_out(at, ceiling, budget)]
            if time_limit is None:
                answers = solver.solve_quickly(wanted, budget)
            else:
                answers = [solver.solve(at, clock, None, budget, ceiling) for at in wanted]
            budget.check()
            entries += map(ScanEntry, (chains[part[at]] for at in wanted), answers)
    return entries
