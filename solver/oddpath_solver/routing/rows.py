"""Rows of a distance matrix from a hierarchy.

Each target climbs once, and leaves its distance in a *bucket* at every rank that it passes. A row
is then one climb from its source, which reads the buckets on its way. With many targets or few
sources, a sweep for each row is quicker, and needs no memory.

Knopp, Sanders, Schultes, Schulz and Wagner, "Computing Many-to-Many Shortest Paths Using Highway
Hierarchies" (2007).
"""

import functools
import threading
import uuid
from typing import Any, NamedTuple

import numpy as np

from oddpath_solver.arrays import Flags, Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, build_adjacency
from oddpath_solver.routing.hierarchy import holding, prepare
from oddpath_solver.routing.network import SearchGraph
from oddpath_solver.routing.search import REACHED, Side, arcs_at, borrow_sides, climb, is_stalled
from oddpath_solver.routing.sweep import sweep_rows
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped

_MAX_BUCKET_ENTRIES = 2**23
"""So many take 128 MiB. A matrix that needs more is swept, which is slower."""
# The cost of a target, in arcs of a sweep: to fill its buckets, and then for each row.
_FILL_COST, _READ_COST = 10_000, 20


Buckets = Adjacency
"""A bucket's entries are arcs, from its rank to columns of the matrix."""


class Columns:
    """The targets of one matrix. Its tasks share the buckets, which each process fills once."""

    def __init__(self, targets: Ids, num_rows: int) -> None:
        self.targets = targets
        self._num_rows = num_rows
        self._name = uuid.uuid4().bytes
        self._lock = threading.Lock()
        self._filled: tuple[SearchGraph, Buckets | None] | None = None

    def fill(self, graph: Graph, budget: Budget) -> tuple[SearchGraph, Buckets | None]:
        """The hierarchy, which may be replaced meanwhile, and its buckets if they pay."""
        with holding(self._lock, budget):
            if self._filled is None:
                network = prepare(graph, budget=budget).network
                by_sweeps = self._num_rows * (network.num_ranks + len(network.down.head))
                by_buckets = len(self.targets) * (_FILL_COST + _READ_COST * self._num_rows)
                pays = by_buckets < by_sweeps
                buckets = _fill_buckets(graph, network, self.targets, budget) if pays else None
                self._filled = network, buckets
            return self._filled

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._name, self.targets.tobytes(), self._num_rows)


@functools.lru_cache(maxsize=4)
def _received(name: bytes, targets: bytes, num_rows: int) -> Columns:
    """In another process, each of a matrix's tasks unpickles to the same `Columns`."""
    return Columns(np.frombuffer(targets, np.int32).copy(), num_rows)


class Rows(NamedTuple):
    """A task for a `Runner`."""

    sources: Ids
    columns: Columns


def solve_rows(graph: Graph, task: Rows, budget: Budget) -> Reals:
    network, buckets = task.columns.fill(graph, budget)
    starts, targets = network.start[task.sources], task.columns.targets
    with borrow_sides(graph, network) as (side, _):
        if buckets is None:
            return sweep_rows(network, side, starts, network.end[targets], budget).ravel()
        return _read_buckets(network, buckets, side, starts, len(targets), budget.flag).ravel()


def _fill_buckets(
    graph: Graph, network: SearchGraph, targets: Ids, budget: Budget
) -> Buckets | None:
    """None if they would take too much memory."""
    room = min(_MAX_BUCKET_ENTRIES, len(targets) * network.num_ranks)
    ranks, columns, distances = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    with borrow_sides(graph, network) as (side, _):
        ends = network.end[targets]
        count = _climb_from_each(network, side, ends, ranks, columns, distances, budget.flag)
    budget.check()
    if count > room:
        return None
    entries = ranks[:count], columns[:count], distances[:count]
    return build_adjacency(network.num_ranks, *entries, True, False)


@kernel
def _climb_from_each(
    network: SearchGraph,
    side: Side,
    ends: Ids,
    ranks: Ids,
    columns: Ids,
    distances: Reals,
    flag: Flags,
) -> int:
    """List the entries and return their number, which is too large if they don't fit."""
    count = 0
    for column in range(len(ends)):
        # The core is left to the sources, so that it does not fill every bucket.
        climb(network, False, side, ends[column], network.first_core, flag)
        for position in range(side.counts[REACHED]):
            vertex = side.reached[position]
            if vertex >= network.first_core or not is_stalled(network.up, side.distance, vertex):
                if count == len(ranks):
                    return count + 1
                ranks[count], columns[count] = vertex, column
                distances[count] = side.distance[vertex]
                count += 1
    return count


@kernel
def _read_buckets(
    network: SearchGraph, buckets: Buckets, side: Side, starts: Ids, num_columns: int, flag: Flags
) -> Reals:
    matrix = np.empty((len(starts), num_columns), np.float64)
    for row in range(len(starts)):
        if stopped(flag):
            break
        for column in range(num_columns):
            matrix[row, column] = np.inf
        climb(network, True, side, starts[row], len(side.distance), flag)
        for position in range(side.counts[REACHED]):
            vertex = side.reached[position]
            so_far = side.distance[vertex]
            if vertex >= network.first_core or not is_stalled(network.down, side.distance, vertex):
                for entry in arcs_at(buckets, vertex):
                    at = as_index(buckets.head[entry])
                    matrix[row, at] = min(matrix[row, at], so_far + buckets.weight[entry])
    return matrix
