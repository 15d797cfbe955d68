"""Routes, batches of pairs and matrices: choosing the method, and cutting the work into tasks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import Ids, Reals
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.closures import without
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.graph.validation import checked_graph, checked_ids
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import path_finder, shortest_path
from oddpath_solver.results import Route
from oddpath_solver.routing.hierarchy import prepare, prepared
from oddpath_solver.routing.network import plain_network
from oddpath_solver.routing.pairs import PairsTask, solve_pairs
from oddpath_solver.routing.rows import Columns, Rows, solve_rows
from oddpath_solver.routing.unpack import find_edges
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner, run_on_threads

Task = TypeVar("Task")

METHODS = ("dijkstra", "bidirectional", "hierarchy")

MAX_CHUNK = 2**17
"""The most distances in a chunk, and in a task unless one search yields more."""

_TASKS = 64
"""Enough to keep every core busy to the end."""
# Work is counted in vertices and edges visited. A smaller task would not repay handing it to a
# thread, and a larger one would delay the first results and the progress reports.
_LEAST_TASK_WORK, _MOST_TASK_WORK = 2**18, 2**25
_CLIMB_WORK = 2**9
"""About what one search of a hierarchy visits. It only sizes the tasks."""
# A hierarchy takes as long to build as some hundreds of plain searches.
_SEARCHES_TO_PREPARE, _WORK_TO_PREPARE = 1000, 2**26


@dataclass(frozen=True, eq=False)
class Distances:
    method: str
    chunks: Iterator[Reals]
    """Flat and in order; infinite where there is no route. The work is done as they are read."""


def route(
    graph: Graph,
    source: int,
    target: int,
    *,
    method: str | None = None,
    closed: Ids | None = None,
    budget: Budget | None = None,
) -> Route:
    """The shortest legal route that avoids the `closed` edges.

    It repeats a vertex only to get round a turn ban. The method "hierarchy" builds one if need be.
    """
    _check_method(method)
    method = method or ("hierarchy" if prepared(graph) and closed is None else "dijkstra")
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    budget = budget or Budget()
    if method == "dijkstra":
        search = _shortest_legal_route if graph.has_rules else shortest_path
        return search(graph, source, target, closed=closed, budget=budget)
    if closed is not None:
        graph = without(graph, closed)
    if method == "hierarchy":
        network = prepare(graph, budget=budget).network
    else:
        network = plain_network(graph)
    edges = find_edges(graph, network, int(source), int(target), budget)
    return optimal_route(graph, source, edges, method)


def distances(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    method: str | None = None,
    runner: Runner = run_on_threads,
    budget: Budget | None = None,
) -> Distances:
    """The distance from each source to the target at the same position."""
    _check_method(method)
    starts, ends = _vertices(graph, "sources", sources), _vertices(graph, "targets", targets)
    count = len(starts)
    if len(ends) != count:
        raise InvalidInput("targets", f"targets has {len(ends)} entries, but sources has {count}")
    # Dijkstra's search serves a whole run of pairs with one source.
    searches = np.flatnonzero(np.diff(starts, prepend=-1))
    if method is None:
        plain = "dijkstra" if 3 * len(searches) <= count else "bidirectional"
        method = _choose(graph, plain, len(searches) if plain == "dijkstra" else count)
    if method == "dijkstra":
        cuts: Iterable[int] = searches[:: _per_task(graph, method, len(searches), 1)].tolist()
    else:
        cuts = range(0, count, _per_task(graph, method, count, 1))
    tasks = (PairsTask(method, starts[a:b], ends[a:b], count) for a, b in pairwise([*cuts, count]))
    return Distances(method, _run(graph, method, solve_pairs, tasks, count, runner, budget))


def matrix(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    *,
    method: str | None = None,
    runner: Runner = run_on_threads,
    budget: Budget | None = None,
) -> Distances:
    """The distance from each source to each target, row after row. None stands for all vertices."""
    _check_method(method)
    starts = _vertices(graph, "sources", sources)
    ends = _vertices(
        graph, "targets", np.arange(graph.num_vertices) if targets is None else targets
    )
    method = method or _choose(graph, "dijkstra", len(starts))
    count = len(starts) * len(ends)
    rows = _per_task(graph, method, len(starts), len(ends))
    if method == "hierarchy":
        columns = Columns(ends, len(starts))
        tasks = (Rows(starts[a : a + rows], columns) for a in range(0, len(starts), rows))
        return Distances(method, _run(graph, method, solve_rows, tasks, count, runner, budget))
    size = rows * len(ends) if method == "dijkstra" else _per_task(graph, method, count, 1)
    cells = _cells(method, starts, ends, size)
    return Distances(method, _run(graph, method, solve_pairs, cells, count, runner, budget))


def warm_up() -> None:
    """Load the kernels that only a large batch or a turn ban reaches."""
    graph, many = checked_graph([0], [1]), np.zeros(64, np.int32)
    list(distances(graph, many, many, method="hierarchy").chunks)
    legal_network(checked_graph([0], [0], directed=True, turn_ban_sizes=[2], turn_ban_edges=[0, 0]))


def _shortest_legal_route(
    graph: Graph, source: int, target: int, *, closed: Ids | None, budget: Budget
) -> Route:
    legal = legal_network(graph)
    if closed is not None:
        closed = np.flatnonzero(np.isin(legal.dart >> 1, closed)).astype(np.int32)
    with path_finder(legal.graph, closed, budget) as finder:
        arcs = finder.find(legal.start[source], legal.end[target])
    return optimal_route(graph, source, None if arcs is None else legal.edges_of(arcs), "dijkstra")


def _check_method(method: str | None) -> None:
    if method is not None and method not in METHODS:
        raise InvalidInput(
            "method", f"method is {method!r}, but must be one of {', '.join(METHODS)}"
        )


def _vertices(graph: Graph, name: str, values: ArrayLike) -> Ids:
    return checked_ids(name, values, graph.num_vertices, "vertices")


def _choose(graph: Graph, plain: str, num_searches: int) -> str:
    """The hierarchy, if it is there or if building it is far quicker than the plain searches."""
    work = num_searches * (graph.num_vertices + graph.num_edges)
    pays = num_searches >= _SEARCHES_TO_PREPARE and work >= _WORK_TO_PREPARE
    return "hierarchy" if pays or prepared(graph) else plain


def _per_task(graph: Graph, method: str, num_searches: int, results_each: int) -> int:
    """How many searches make a task that is worth handing over, and yet soon done."""
    size = graph.num_vertices + graph.num_edges
    work = max(1, results_each + (min(size, _CLIMB_WORK) if method == "hierarchy" else size))
    even_share = max(num_searches // _TASKS, _LEAST_TASK_WORK // work)
    return max(1, min(even_share, _MOST_TASK_WORK // work, MAX_CHUNK // max(results_each, 1)))


def _cells(method: str, sources: Ids, targets: Ids, size: int) -> Iterator[PairsTask]:
    """A matrix as pairs, `size` at a time."""
    count = len(sources) * len(targets)
    for first in range(0, count, size):
        rows, columns = np.divmod(np.arange(first, min(first + size, count)), len(targets))
        yield PairsTask(method, sources[rows], targets[columns], count)


def _run(
    graph: Graph,
    method: str,
    work: Callable[[Graph, Task, Budget], Reals],
    tasks: Iterable[Task],
    count: int,
    runner: Runner,
    budget: Budget | None,
) -> Iterator[Reals]:
    budget = budget or Budget()
    if method == "hierarchy":
        prepare(graph, budget=budget)
    if count == 0:
        return
    done = 0
    for result in runner(graph, work, tasks, budget):
        done += len(result)
        budget.report("finding distances", done / count)
        for first in range(0, len(result), MAX_CHUNK):
            yield result[first : first + MAX_CHUNK]
