"""The diversion for each of many via edges, between one source and one target.

On a planar graph the work is shared twice over. Edges between the same two faces, such as the links
of one unbranched road, have the same closures and the same open route. And one search from a face
serves all the edges around it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids, Longs
from oddpath_solver.diversion.planar import (
    DualPaths,
    dual_search,
    open_route,
    proven_diversion,
)
from oddpath_solver.diversion.solve import check_terminals, divert_each, split_scan
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.blocks import blocks
from oddpath_solver.graph.locality import connected, tree_path
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planar.embedding import embed
from oddpath_solver.results import Diversion, ScanEntry, Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner, run_on_threads

_PLANAR_ANSWERS_PER_TASK = 128


class ScanTask(NamedTuple):
    source: int
    target: int
    vias: Ids
    protected: Ids
    time_limit: float | None
    seed: int
    routes: bool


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
    """Batches of answers that hold each of `edges`, or else every edge, once.

    With `top`, there is one batch: that many of the cheapest answers, in order of cost.
    """
    if top is not None and top < 1:
        raise InvalidInput("top", f"top is {top}, but must be 1 or more")
    check_terminals(graph, source, target)
    check_time_limit(time_limit)
    barred = checked_ids("protected_edges", protected, graph.num_edges, "edges")
    if edges is None:
        vias = np.arange(graph.num_edges, dtype=np.int32)
    else:
        vias = np.unique(checked_ids("edges", edges, graph.num_edges, "edges"))
    whole = ScanTask(source, target, vias, barred, time_limit, seed, routes)
    batches = _run(graph, whole, runner, budget or Budget())
    return batches if top is None else _cheapest(batches, top)


def _cheapest(batches: Iterator[list[ScanEntry]], top: int) -> Iterator[list[ScanEntry]]:
    kept: list[ScanEntry] = []
    for batch in batches:
        kept += [entry for entry in batch if entry.diversion.cost is not None]
        kept.sort(key=lambda entry: (entry.diversion.cost, entry.diversion.via))
        del kept[top:]
    yield kept


def _run(
    graph: Graph, whole: ScanTask, runner: Runner, budget: Budget
) -> Iterator[list[ScanEntry]]:
    view = graph.between(whole.source, whole.target)
    vias = whole.vias
    if not view.directed:
        usable = _on_some_path(view, whole)
        if not usable.all():
            unusable, vias = vias[~usable], vias[usable]
            yield [ScanEntry(unusable, Diversion(Status.INFEASIBLE, "blocks", int(unusable[0])))]
    if not len(vias):
        return
    if view.directed or embed(view, budget) is None:
        work = _scan_general
        parts = split_scan(view, whole.source, whole.target, vias, whole.time_limit)
    else:
        with dual_search(view, whole.source, whole.target, whole.protected, budget) as search:
            vias, _, first_via = _grouped(vias, search.paths_for(vias))
        size = _PLANAR_ANSWERS_PER_TASK
        work, parts = _scan_planar, np.split(vias, first_via[size:-1:size])
    yield from runner(graph, work, (whole._replace(vias=part) for part in parts), budget)


def _on_some_path(graph: Graph, task: ScanTask) -> np.ndarray:
    """Simple paths between two vertices all cross the same blocks, and use every edge of them."""
    if not connected(graph, task.source, task.target):
        return np.zeros(len(task.vias), np.bool_)
    reference = tree_path(graph, task.source, task.target)
    block_of = blocks(graph).block_of
    return np.isin(block_of[task.vias], block_of[reference])


def _grouped(vias: Ids, paths: DualPaths) -> tuple[Ids, DualPaths, Longs]:
    """The via edges sorted by dual path, each path once, and where the edges of each begin."""
    key = (paths.start.astype(np.int64) << 32) | (paths.goal.astype(np.int64) << 1) | paths.parity
    order = np.argsort(key, kind="stable")
    first_via = np.flatnonzero(np.diff(key[order], prepend=-1, append=-1))
    return vias[order], paths.select(order[first_via[:-1]]), first_via


def _scan_planar(graph: Graph, task: ScanTask, budget: Budget) -> list[ScanEntry]:
    graph = graph.between(task.source, task.target)
    with dual_search(graph, task.source, task.target, task.protected, budget) as search:
        vias, paths, first_via = _grouped(task.vias, search.paths_for(task.vias))
        closures = search.closures(paths)
    entries = []
    for group, closed in zip(np.split(vias, first_via[1:-1]), closures, strict=True):
        via, route = int(group[0]), None
        if task.routes and closed is not None:
            route = open_route(graph, task.source, task.target, via, closed, budget)
        entries.append(ScanEntry(group, proven_diversion(graph, via, closed, route)))
    return entries


def _scan_general(graph: Graph, task: ScanTask, budget: Budget) -> list[ScanEntry]:
    source, target, vias, protected, time_limit, seed, routes = task
    graph = graph.between(source, target)
    return divert_each(graph, source, target, vias, protected, time_limit, seed, routes, budget)
