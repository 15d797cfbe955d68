"""A graph's contraction hierarchy: building it once, and storing it."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oddpath_solver.arrays import Ids, for_kernels
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.routing.network import SearchGraph, plain_network, ranks_in_order
from oddpath_solver.routing.transit_nodes import (
    TransitNodes,
    build_transit_nodes,
    transit_nodes_pay,
)
from oddpath_solver.runtime.budget import Budget

_KEY = "routing.hierarchy"


@dataclass(eq=False)
class Hierarchy:
    network: SearchGraph
    _transit: TransitNodes | None = None
    _transit_tried: bool = False
    _transit_lock: threading.Lock = field(default_factory=threading.Lock)

    def transit_nodes_for(
        self, graph: Graph, num_pairs: int, budget: Budget
    ) -> TransitNodes | None:
        """The transit nodes, if they are there or worth building for a batch of this size."""
        if not self._transit_tried and transit_nodes_pay(self.network, num_pairs):
            with holding(self._transit_lock, budget):
                if not self._transit_tried:
                    self._transit = build_transit_nodes(graph, self.network, budget)
                    self._transit_tried = True
        return self._transit

    @property
    def core_size(self) -> int:
        """The caller's vertices that are not contracted."""
        network = self.network
        return int(np.count_nonzero(np.maximum(network.start, network.end) >= network.first_core))

    @property
    def num_shortcuts(self) -> int:
        """One that runs both ways in an undirected graph counts once."""
        up, down, _, _, first_core = self.network
        core_arcs = int(np.count_nonzero(up.dart[up.first_out[first_core] :] < 0))
        listed = int(np.count_nonzero(up.dart < 0))
        # An arc of the core is listed at both of its ends.
        if self.network.symmetric:
            return listed - core_arcs // 2
        return listed + int(np.count_nonzero(down.dart < 0)) - core_arcs


def prepare(
    graph: Graph, order: ArrayLike | None = None, *, budget: Budget | None = None
) -> Hierarchy:
    """The graph's hierarchy, built if there is none.

    An `order` of all vertices, least important first, builds one that replaces any other.
    """
    budget = budget or Budget()
    vertices = None if order is None else _checked_order(graph, order)
    if vertices is None and (hierarchy := prepared(graph)):
        return hierarchy
    with holding(graph.derived("routing.lock", threading.Lock), budget):
        if vertices is None and (hierarchy := prepared(graph)):
            return hierarchy
        from oddpath_solver.routing.contraction import contract

        ranks = None if vertices is None else ranks_in_order(graph, vertices)
        hierarchy = Hierarchy(contract(plain_network(graph), ranks, budget))
        graph.keep(_KEY, hierarchy)
        return hierarchy


def prepared(graph: Graph) -> Hierarchy | None:
    return graph.peek(_KEY)


@contextmanager
def holding(lock: threading.Lock, budget: Budget) -> Iterator[None]:
    """Take a lock that another call may hold for long, and stay cancellable meanwhile."""
    while not lock.acquire(timeout=0.02):
        budget.check()
    try:
        yield
    finally:
        lock.release()


def _checked_order(graph: Graph, order: ArrayLike) -> Ids:
    vertices = checked_ids("order", order, graph.num_vertices, "vertices")
    times = np.bincount(vertices, minlength=graph.num_vertices)
    if times.max(initial=0) > 1:
        vertex = int(vertices[np.argmax(times[vertices] > 1)])
        first, second = np.flatnonzero(vertices == vertex)[:2]
        fault = f"order[{second}] is {vertex}, and so is order[{first}]"
    elif len(vertices) < graph.num_vertices:
        fault = f"order has {len(vertices)} entries and leaves out vertex {times.argmin()}"
    else:
        return vertices
    raise InvalidInput("order", f"{fault}: give each of the {graph.num_vertices} vertices once")


def to_arrays(hierarchy: Hierarchy) -> dict[str, NDArray[Any]]:
    """The stored format: the fields of its `SearchGraph`, without `down` if that is `up`."""
    network = hierarchy.network
    sides = {"up": network.up} if network.symmetric else {"up": network.up, "down": network.down}
    return {
        "start": network.start,
        "end": network.end,
        "first_core": np.array([network.first_core], np.int32),
        **{
            f"{side}_{name}": column
            for side, arcs in sides.items()
            for name, column in arcs._asdict().items()
        },
    }


def restore(graph: Graph, arrays: Mapping[str, NDArray[Any]]) -> Hierarchy:
    """Give the graph a stored hierarchy. Raises `InvalidInput` if the arrays don't fit it."""
    num_ranks = graph.num_vertices + len(graph.zones)
    if graph.has_rules:
        # A stored network is whole in itself, however its states were numbered.
        num_ranks = max(np.size(arrays.get("up_first_out", ())) - 1, num_ranks)

    def column(name: str, length: int, least: float, most: float) -> NDArray[Any]:
        values, dtype = arrays.get(name), np.float64 if name.endswith("weight") else np.int32
        if (
            values is None
            or values.dtype != dtype
            or values.shape != (length,)
            or not ((values >= least) & (values <= most)).all()
            or (name.endswith("first_out") and (np.diff(values) < 0).any())
        ):
            raise InvalidInput(name, f"the stored hierarchy's {name} does not fit the graph")
        return for_kernels(values)

    first_core = int(column("first_core", 1, 0, num_ranks)[0])

    def side(name: str) -> Adjacency:
        first_out = column(f"{name}_first_out", num_ranks + 1, 0, np.inf)
        count = int(first_out[-1])
        arcs = Adjacency(
            first_out,
            column(f"{name}_head", count, 0, num_ranks - 1),
            column(f"{name}_dart", count, -num_ranks, 2 * (graph.num_edges + len(graph.zones))),
            column(f"{name}_weight", count, 0, np.inf),
        )
        if first_out[0] != 0 or not _keeps_rank_order(arcs, first_core):
            raise InvalidInput(name, f"the stored hierarchy's {name} arcs are out of rank order")
        return arcs

    up = side("up")
    network = SearchGraph(
        up,
        side("down") if graph.directed or len(graph.zones) or graph.has_rules else up,
        column("start", graph.num_vertices, 0, num_ranks - 1),
        column("end", graph.num_vertices, 0, num_ranks - 1),
        first_core,
    )
    hierarchy = Hierarchy(network)
    graph.keep(_KEY, hierarchy)
    return hierarchy


def _keeps_rank_order(arcs: Adjacency, first_core: int) -> bool:
    """Arcs lead up or stay in the core, and shortcuts pass a lower rank: so every query ends."""
    owner = np.repeat(np.arange(len(arcs.first_out) - 1, dtype=np.int32), np.diff(arcs.first_out))
    leads_up = arcs.head >= np.minimum(owner + 1, first_core)
    return bool((leads_up & (~arcs.dart < np.minimum(owner, first_core))).all())
