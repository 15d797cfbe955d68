"""What every solve starts with: its graph in hand, and memory set aside."""

import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from oddpath_server.calls.call import Call, Part
from oddpath_server.calls.limits import footprint, working_memory
from oddpath_server.errors import invalid
from oddpath_server.rpcs.assembly import Assembly
from oddpath_server.store import Held, Store
from oddpath_server.store.identity import checked_id
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner


class Resources(NamedTuple):
    store: Store
    runner: Runner


class Job:
    """A call with its graph."""

    def __init__(self, resources: Resources, call: Call, held: Held) -> None:
        self.store = resources.store
        self.runner = resources.runner
        self.call = call
        self.held = held
        self.graph: Graph = held.graph
        self.budget: Budget = call.budget
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        """The time since the graph was in hand."""
        return time.perf_counter() - self._started


def solve(
    resources: Resources, problem: Callable[[Job, Any], Iterable[Part]], call: Call, request: Any
) -> Iterable[Part]:
    store = resources.store
    source = request.graph.WhichOneof("source")
    if source is None:
        raise invalid("graph", "graph is required: give the id of an upload, or an inline graph")
    with store.reservation() as reservation:
        if source == "inline_graph":
            assembly = Assembly(store, reservation)
            assembly.add(request.graph.inline_graph)
            return problem(Job(resources, call, Held(None, assembly.graph())), request)
        call.graph_id = checked_id("graph.id", request.graph.id)
        held = store.pin(call.graph_id, reservation)
        try:
            counts = held.graph.num_vertices, held.graph.num_edges
            reservation.grow_to(max(working_memory(*counts), footprint(*counts) - held.size))
            return problem(Job(resources, call, held), request)
        finally:
            store.unpin(held, call.started)
