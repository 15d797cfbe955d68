"""The memory that a solve will need, from its graph's counts and its request alone.

The figures are the peaks that `python -m benchmarks.memory estimates` measures on triangulations,
grids, cacti and streets with turn bans, rounded up. Higher ones would refuse calls that fit.
"""

from typing import Any, NamedTuple

import numpy as np

from oddpath.v1 import service_pb2 as wire
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.cores import available_cores


class _Rate(NamedTuple):
    """Bytes for each vertex and each edge."""

    derived: int
    """What the first solve builds, and the graph keeps."""
    working: int
    """What each thread of each solve needs on top."""


_RATES = {
    "path": _Rate(25, 25),
    "odd path": _Rate(35, 40),
    "hierarchy": _Rate(190, 25),
    "planar diversion": _Rate(85, 45),
    "diversion": _Rate(80, 360),
    "Assign": _Rate(250, 250),
    "FindDetours": _Rate(200, 480),
    "FindWalk": _Rate(60, 60),
    "AnalyzeGraph": _Rate(120, 10),
    "Embed": _Rate(70, 50),
    "FindDisjointPaths": _Rate(70, 60),
    "FindCoveringWalk": _Rate(100, 260),
    "Plan": _Rate(140, 380),
    "CheckPlan": _Rate(240, 90),
    "RankSites": _Rate(200, 260),
    "FindFilters": _Rate(300, 500),
    "CheckFilters": _Rate(300, 300),
}
_ROUTING = ("FindPath", "Distances", "Matrix", "PrepareRouting")
_ON_EVERY_CORE = ("Scan", "Distances", "Matrix")
_THREADS = available_cores()

_BYTES_PER_ID = 24
"""An id in a batch: as read, as checked, as renumbered, and in the cuts between tasks."""

_BYTES_PER_RESULT, _RESULTS_PER_TASK, _TASKS_PER_THREAD = 12, 2**17, 6
"""Distances are streamed, so only the tasks in hand count: as an array and as a message."""

_SEARCHES_TO_PREPARE, _WORK_TO_PREPARE = 1000, 2**26
"""From here on, the solver builds a hierarchy unasked."""

_BYTES_PER_BUCKETED_TARGET, _MOST_BUCKET_BYTES = 4000, 128 << 20
"""A matrix on a hierarchy keeps each target's search space, up to the solver's own bound."""

_TRANSIT_BYTES_PER_VERTEX = 250
"""A batch on a hierarchy may build the tables of transit nodes."""


class Estimate(NamedTuple):
    """In bytes, beyond the graph's own columns."""

    problem: str
    first: int
    again: int
    """If the graph has been asked this `problem` before."""


def estimate(method: str, request: Any, graph: Graph, *, planar: bool = False) -> Estimate:
    """`planar` says that a diversion is known to take the planar method."""
    size, extra = graph.num_vertices + graph.num_edges, 0
    if method in _ROUTING:
        problem = _routing_problem(method, request, size)
        extra = _batch_bytes(method, request, graph, problem)
    elif method in ("Divert", "Scan"):
        problem = "planar diversion" if planar else "diversion"
    else:
        problem = method
    derived, working = _RATES[problem]
    if graph.has_rules and (method in _ROUTING or problem in ("Plan", "CheckPlan", "RankSites")):
        size += graph.derived("size of states", lambda: _size_of_states(graph))
    if method in _ON_EVERY_CORE:
        working *= _THREADS
    if method in _ROUTING and _builds_a_copy(method, request):
        derived, working = 0, derived + working + _RATES["path"].derived
    return Estimate(problem, (derived + working) * size + extra, working * size + extra)


def _routing_problem(method: str, request: Any, size: int) -> str:
    if method == "PrepareRouting" or request.method == wire.ROUTING_METHOD_HIERARCHY:
        return "hierarchy"
    if method == "FindPath":
        return "odd path" if request.parity or request.HasField("via") else "path"
    searches = 0 if request.method else len(request.sources)
    is_large = searches >= _SEARCHES_TO_PREPARE and searches * size >= _WORK_TO_PREPARE
    return "hierarchy" if is_large else "path"


def _builds_a_copy(method: str, request: Any) -> bool:
    """Whether the call derives its structures afresh, whatever the graph holds."""
    return bool(request.order if method == "PrepareRouting" else request.closed_edges)


def _batch_bytes(method: str, request: Any, graph: Graph, problem: str) -> int:
    if method not in ("Distances", "Matrix"):
        return 0
    rows = len(request.sources)
    columns = 1 if method == "Distances" else len(request.targets) or graph.num_vertices
    in_hand = min(rows * columns, _TASKS_PER_THREAD * _THREADS * max(_RESULTS_PER_TASK, columns))
    ids = 2 * rows if method == "Distances" else rows + columns * (1 + _THREADS)
    size = _BYTES_PER_ID * ids + _BYTES_PER_RESULT * in_hand
    if problem == "hierarchy":
        # Buckets serve only a matrix with fewer columns than it has rows to share them.
        each = min(_BYTES_PER_BUCKETED_TARGET, 16 * graph.num_vertices)
        size += min(each * min(rows, columns), _MOST_BUCKET_BYTES)
        if method == "Distances":
            size += _TRANSIT_BYTES_PER_VERTEX * graph.num_vertices
    return size


def _size_of_states(graph: Graph) -> int:
    """The states copy the graph, and a vertex with its arcs for each edge of a ban."""
    degrees = np.bincount(graph.tails, minlength=graph.num_vertices)
    banned = graph.roads.turn_ban_edges
    return graph.num_vertices + graph.num_edges + int((degrees[graph.heads[banned]] + 1).sum())
