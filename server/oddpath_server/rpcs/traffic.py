"""Traffic assignment, on the open network and under scenarios."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from oddpath.v1 import traffic_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.limits import check_batch
from oddpath_server.rpcs.estimates import estimate
from oddpath_server.rpcs.fields import optional
from oddpath_server.rpcs.solving import Job
from oddpath_solver.runtime.cores import available_cores
from oddpath_wire.columns import read, split

if TYPE_CHECKING:
    from oddpath_solver.traffic.results import Assignment

_BYTES_PER_PAIR = 200
"""Beside its routes: as read and as sorted, its costs and times, and their temporary copies."""
_ROUTE_COPIES = 2
"""A round builds its routes beside those of the last."""


def assign(job: Job, request: wire.AssignRequest) -> Iterable[Part]:
    from oddpath_solver.traffic import problem, solve

    limits, graph, num_pairs = job.store.limits, job.graph, len(request.demand.trips)
    check_batch(limits, "demand", num_pairs * (1 + len(request.scenarios)), "pairs")
    beside_routes = estimate("Assign", request, graph).first + _BYTES_PER_PAIR * num_pairs

    def reserve(route_bytes: int, searches: int = 1) -> None:
        """How long the routes are shows only as they are found."""
        job.call.memory.grow_to(searches * (beside_routes + _ROUTE_COPIES * route_bytes))

    reserve(0)
    checked = problem.checked_problem(graph, **_columns(request.demand), **_columns(request.links))
    existing = problem.checked_measures(graph, "existing", **_columns(request.existing))
    measures = [
        problem.checked_measures(graph, f"scenarios[{at}]", **_columns(each))
        for at, each in enumerate(request.scenarios)
    ]
    baseline = solve.assign(
        graph,
        existing.applied_to(checked),
        gap=optional(request, "gap"),
        time_limit=request.time_limit if request.HasField("time_limit") else limits.max_time_limit,
        reserve=reserve,
        budget=job.budget,
    )
    if not measures:
        return _parts(baseline.assignment, job.seconds)
    reserve(baseline.equilibrium.routes.nbytes, 1 + min(len(measures), available_cores()))

    def parts() -> Iterator[Part]:
        yield from _parts(baseline.assignment, job.seconds)
        job.budget.report("trying the measures", 0.0)
        scenarios = baseline.scenarios(
            measures, flows=not request.harm_only, runner=job.runner, budget=job.budget
        )
        for at, (harm, assignment) in enumerate(scenarios):
            job.budget.report("trying the measures", (at + 1) / len(measures))
            if assignment is not None:
                # Joined messages merge, so this puts the scenario in every part.
                label = wire.AssignResponse(scenario=at).SerializeToString()
                yield from (part + label for part in _parts(assignment, job.seconds))
            yield wire.AssignResponse(scenario=at, harm=wire.Harm(**harm._asdict()))

    job.call.stream(parts())
    return ()


def _columns(message: Any) -> dict[str, Any]:
    return {field.name: read(message, field.name) for field in message.DESCRIPTOR.fields}


def _parts(assignment: "Assignment", seconds: float) -> Iterator[bytes]:
    figures = assignment._asdict()
    names = [name for name, value in figures.items() if isinstance(value, np.ndarray)]
    columns = {f"assignment.{name}": figures.pop(name) for name in names}
    head = wire.AssignResponse(assignment=wire.Assignment(**figures, seconds=seconds))
    return split(head, columns)
