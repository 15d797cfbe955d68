"""The diversion for each of many via edges, between one source and one target."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids
from oddpath_solver.diversion.scans.planar import scan_planar, split_planar
from oddpath_solver.diversion.scans.task import ScanTask
from oddpath_solver.diversion.solve import check_terminals
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import undirected
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.graph.locality import connected, tree_path
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, advance, new_frontier
from oddpath_solver.planar.embedding import embed
from oddpath_solver.results import Diversion, ScanEntry, Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner, run_on_threads

_Work = Callable[[Graph, ScanTask, Budget], list[ScanEntry]]


def scan(
    graph: Graph,
    source: int,
    target: int,
    edges: ArrayLike | None = None,
    *,
    protected: ArrayLike = (),
    time_limit: float | None = None,
    seed: int = 0,
    routes: bool = True,
    top: int | None = None,
    runner: Runner = run_on_threads,
    budget: Budget | None = None,
) -> Iterator[list[ScanEntry]]:
    """Batches of answers that hold each of `edges` once.

    Args:
        graph: Any graph. A planar undirected one gets exact answers.
        source: Where the traffic starts.
        target: Where it ends, which is another vertex.
        edges: The via edges. By default, every edge.
        protected: Edges that may not be closed.
        time_limit: Seconds for each edge of a directed or non-planar graph. By default each gets a
            quick search.
        seed: Seeds the searches.
        routes: Whether to find the routes that stay open.
        top: Asks for one batch, with only so many of the cheapest answers, in order of cost.
        runner: Spreads the work over threads or machines.
        budget: Stops the scan, and hears how far a scan with `top` has come.
    """
    check_terminals(graph, source, target)
    check_time_limit(time_limit)
    if top is not None and top < 1:
        raise InvalidInput("top", f"top is {top}, but must be 1 or more")
    barred = checked_ids("protected_edges", protected, graph.num_edges, "edges")
    if edges is None:
        vias = np.arange(graph.num_edges, dtype=np.int32)
    else:
        vias = np.unique(checked_ids("edges", edges, graph.num_edges, "edges"))
    whole = ScanTask(source, target, vias, barred, time_limit, seed, routes)
    return _run(graph, whole, top, runner, budget or Budget())


def _run(
    graph: Graph, whole: ScanTask, top: int | None, runner: Runner, budget: Budget
) -> Iterator[list[ScanEntry]]:
    view = graph.between(whole.source, whole.target)
    if not view.directed:
        usable = _on_some_path(view, whole)
        unusable, whole = whole.vias[~usable], whole._replace(vias=whole.vias[usable])
        if len(unusable) and top is None:
            yield [ScanEntry(unusable, Diversion(Status.INFEASIBLE, "blocks", int(unusable[0])))]
    if not len(whole.vias):
        return
    work: _Work
    if view.directed or embed(view, budget) is None:
        # A planar scan is spared the time that loading the other methods takes.
        from oddpath_solver.diversion.scans.general import scan_general, split_general

        work, parts = scan_general, split_general(view, whole)
    else:
        work, parts = scan_planar, split_planar(view, whole, budget)
    if top is None:
        yield from runner(graph, work, (whole._replace(vias=part) for part in parts), budget)
    else:
        parts = _nearest_first(view, whole, parts, budget)
        yield _cheapest(graph, work, whole, parts, top, runner, budget)


def _cheapest(
    graph: Graph,
    work: _Work,
    whole: ScanTask,
    parts: list[Ids],
    top: int,
    runner: Runner,
    budget: Budget,
) -> list[ScanEntry]:
    """The tasks run in ever larger waves. Each wave skips what the waves before it rule out."""
    kept: list[ScanEntry] = []
    done = 0
    while done < len(parts):
        ceiling = _cost(kept[-1]) if len(kept) == top else math.inf
        wave = parts[done : 2 * done + 2]
        tasks = (whole._replace(vias=part, ceiling=ceiling) for part in wave)
        for entries in runner(graph, work, tasks, budget):
            kept += [entry for entry in entries if _cost(entry) < math.inf]
            kept.sort(key=lambda entry: (_cost(entry), entry.diversion.via))
            del kept[top:]
            done += 1
            budget.report("scanning", done / len(parts))
    return kept


def _cost(entry: ScanEntry) -> float:
    return math.inf if entry.diversion.cost is None else entry.diversion.cost


def _nearest_first(graph: Graph, whole: ScanTask, parts: list[Ids], budget: Budget) -> list[Ids]:
    """The cheapest diversions are mostly a few edges from the source or the target."""
    arcs = undirected(graph)._replace(weight=np.ones(2 * graph.num_edges))
    frontier, hops = new_frontier(graph.num_vertices, graph.num_edges), []
    for end in (whole.source, whole.target):
        advance(arcs, frontier, NO_LANDMARKS, False, end, end, math.inf, budget.flag)
        hops.append(frontier.distance.copy())
    nearest = np.minimum(*hops)
    by_edge = nearest[graph.tails] + nearest[graph.heads]
    return sorted(parts, key=lambda part: float(by_edge[part].min()))


def _on_some_path(graph: Graph, task: ScanTask) -> np.ndarray:
    """Simple paths between two vertices all cross the same blocks, and use every edge of them."""
    if not connected(graph, task.source, task.target):
        return np.zeros(len(task.vias), np.bool_)
    reference = tree_path(graph, task.source, task.target)
    block_of = blocks(graph).block_of
    return np.isin(block_of[task.vias], block_of[reference])


def warm_up() -> None:
    """Load the kernels that only a scan of many edges reaches."""
    rim = np.arange(1, 13, dtype=np.int32)
    wheel = Graph(13, np.append(rim, rim), np.append(np.roll(rim, 1), 0 * rim), np.ones(24))
    list(scan(wheel, 1, 7))
