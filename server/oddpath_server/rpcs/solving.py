"""What every solve starts with: its graph in hand, and memory set aside."""

import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from oddpath_server.calls.call import Call, Part
from oddpath_server.errors import invalid
from oddpath_server.rpcs.assembly import Assembly
from oddpath_server.rpcs.estimates import Estimate, estimate
from oddpath_server.store import Held, Store
from oddpath_server.store.identity import checked_id
from oddpath_server.store.memory import column_bytes
from oddpath_solver.graph import Graph
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.runner import Runner, run_in_sequence


class Resources(NamedTuple):
    store: Store
    runner: Runner


class Job:
    """A call with its graph."""

    def __init__(self, resources: Resources, call: Call, held: Held) -> None:
        self.store = resources.store
        # A trial is measured by the processor time of its one thread.
        self.runner: Runner = run_in_sequence if call.on_trial else resources.runner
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
    if source == "inline_graph":
        assembly = Assembly(store, call.memory)
        assembly.add(request.graph.inline_graph)
        job = Job(resources, call, Held(None, assembly.graph()))
        _reserve(job, request)
        return problem(job, request)
    call.graph_id = checked_id("graph.id", request.graph.id)
    held = store.pin(call.graph_id, call.memory)
    try:
        job = Job(resources, call, held)
        asked = _reserve(job, request)
        parts = problem(job, request)
        if not call.budget.stopped:
            held.solved.add(asked)
        return parts
    finally:
        store.unpin(held, call.started)


def _reserve(job: Job, request: Any) -> str:
    """Set memory aside for the solve until its answer is sent, and return the problem's name."""
    method, graph, memory = job.call.method, job.graph, job.store.memory
    if method not in ("Divert", "Scan") or graph.directed:
        return _reserve_estimate(job, estimate(method, request, graph))
    from oddpath_solver.planar.embedding import embed, is_embedded

    general = estimate(method, request, graph, planar=is_embedded(graph))
    if is_embedded(graph) or general.first <= memory.capacity - memory.cached - memory.reserved:
        return _reserve_estimate(job, general)
    # The planar method needs a quarter as much, and the solver would test for it first anyway.
    planar = _reserve_estimate(job, estimate(method, request, graph, planar=True))
    return planar if embed(job.graph, job.budget) else _reserve_estimate(job, general)


def _reserve_estimate(job: Job, needs: Estimate) -> str:
    held, reservation, memory = job.held, job.call.memory, job.store.memory
    if needs.problem in held.solved:
        reservation.grow_to(needs.again)
        return needs.problem
    columns = column_bytes(job.graph)
    memory.check_call_fits(reservation.request + columns + needs.first)
    if held.id is not None:
        memory.measure()  # what quick calls have built may not be counted yet
    if held.size + needs.first > memory.capacity and memory.forget_derived(held):
        job.graph = held.graph
    reservation.grow_to(needs.first + (columns if held.id is None else 0))
    return needs.problem
