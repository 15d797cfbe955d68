"""Closure plans: finding one, checking one, and ranking sites for a checkpoint.

Each method imports its solver when first called, so that a server loads only what it is asked for.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from oddpath.v1 import planning_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.limits import check_batch
from oddpath_server.rpcs.fields import optional
from oddpath_server.rpcs.replies import set_outcome
from oddpath_server.rpcs.solving import Job
from oddpath_solver.arrays import Ids
from oddpath_solver.planning.results import Plan
from oddpath_solver.results import Route
from oddpath_wire.columns import CHUNK, encode, fill, read, split

_MOST_VIOLATION_EDGES = 10_000
"""A violation travels whole in one message, so its list of edges is cut short at this length."""


def plan(job: Job, request: wire.PlanRequest) -> Iterable[Part]:
    from oddpath_solver.planning import solve

    def send_improvement(better: Plan) -> None:
        head = wire.PlanResponse()
        columns = _plan_columns(head, "improvement", better, job.seconds)
        job.call.send(encode(head, columns if sum(map(len, columns.values())) <= CHUNK else {}))

    check_batch(
        job.store.limits, "choices", sum(len(each.sites) for each in request.choices), "sites"
    )
    found = solve.plan(
        job.graph,
        *_ends(request),
        read(request, "checkpoints"),
        choices=[_sites(choice.sites) for choice in request.choices],
        protected=read(request, "protected_edges"),
        allow_stranding=request.allow_stranding,
        time_limit=optional(request, "time_limit"),
        seed=request.seed,
        impact=not request.omit_impact,
        on_improvement=send_improvement if request.stream_improvements else None,
        budget=job.budget,
    )
    head = wire.PlanResponse()
    columns = _plan_columns(head, "plan", found, job.seconds)
    if found.with_stranding is not None:
        columns |= _plan_columns(head, "with_stranding", found.with_stranding, job.seconds)
    return split(head, columns)


def check_plan(job: Job, request: wire.CheckPlanRequest) -> Iterable[Part]:
    from oddpath_solver.planning import checking

    report = checking.check_plan(
        job.graph,
        *_ends(request),
        read(request, "checkpoints"),
        read(request, "closed_edges"),
        allow_stranding=request.allow_stranding,
        budget=job.budget,
    )
    head = wire.CheckPlanResponse()
    return split(head, _plan_columns(head, "plan", report, job.seconds))


def rank_sites(job: Job, request: wire.RankSitesRequest) -> Iterable[Part]:
    from oddpath_solver.planning import ranking

    check_batch(job.store.limits, "sites", len(request.sites), "sites")
    plans = ranking.rank_sites(
        job.graph,
        *_ends(request),
        _sites(request.sites),
        top=optional(request, "top"),
        margin=optional(request, "margin"),
        protected=read(request, "protected_edges"),
        allow_stranding=request.allow_stranding,
        time_limit=optional(request, "time_limit"),
        seed=request.seed,
        budget=job.budget,
    )
    seconds = job.seconds

    def parts() -> Iterator[Part]:
        for rank, found in enumerate(plans):
            head = wire.RankSitesResponse()
            # Joined messages merge, so this puts the rank in every part.
            label = wire.RankSitesResponse(rank=rank).SerializeToString()
            for part in split(head, _plan_columns(head, "plan", found, seconds / len(plans))):
                yield part + label

    return parts()


def _ends(request: Any) -> tuple[Ids, Ids]:
    return read(request.ends, "sources"), read(request.ends, "targets")


def _sites(sites: Iterable[wire.Site]) -> list[Ids]:
    return [read(site, "edges") for site in sites]


def _plan_columns(head: Any, name: str, found: Plan, seconds: float) -> dict[str, Ids]:
    """Fill the field `name` of `head` but for its long columns, and return those."""
    message = getattr(head, name)
    set_outcome(message.outcome, found, seconds)
    for rule, explanation, edges in found.violations:
        violation = message.violations.add(rule=rule.value, explanation=explanation)
        fill(violation, {"edges": edges[:_MOST_VIOLATION_EDGES]})
    columns = {"edges": found.edges, "checkpoints": found.checkpoints, "stranded": found.stranded}

    def add_route(parent: Any, path: str, route: Route) -> None:
        set_outcome(getattr(parent, path.rpartition(".")[2]).outcome, route, 0.0)
        columns[f"{path}.edges"], columns[f"{path}.vertices"] = route.edges, route.vertices

    if found.leak is not None:
        add_route(message, "leak", found.leak)
    if (impact := found.impact) is not None:
        for trip in ("there_before", "there_after", "back_before", "back_after"):
            add_route(message.impact, f"impact.{trip}", getattr(impact, trip))
        message.impact.detours.CopyFrom(wire.Detours(**impact.detours._asdict()))
        columns["impact.stranded_edges"] = impact.stranded_edges
    return {f"{name}.{path}": column for path, column in columns.items()}
