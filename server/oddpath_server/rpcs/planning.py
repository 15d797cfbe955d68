"""Closure plans: finding one, checking one, and ranking sites for a checkpoint.

Each method imports its solver when first called, so that a server loads only what it is asked for.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from oddpath.v1 import planning_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.errors import invalid
from oddpath_server.limits import check_batch
from oddpath_server.rpcs.fields import optional
from oddpath_server.rpcs.plan_replies import Reply
from oddpath_server.rpcs.solving import Job
from oddpath_solver.arrays import Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.results import Plan
from oddpath_wire.columns import read

if TYPE_CHECKING:
    from oddpath_solver.runtime.clock import Clock

_EDGE_LISTS = ("checkpoints", "protected_edges", "existing_closures", "closed_edges")


def plan(job: Job, request: wire.PlanRequest) -> Iterable[Part]:
    from oddpath_solver.planning import remedies, solve

    def send_improvement(better: Plan) -> None:
        reply = Reply(wire.PlanResponse())
        job.call.send(reply.add_plan("improvement", better, clock.elapsed()).outline())

    check_batch(
        job.store.limits, "choices", sum(len(each.sites) for each in request.choices), "sites"
    )
    with _timed() as clock:
        graph = _graph(job, request)
        demands = remedies.Demands(
            read(request, "checkpoints"),
            [_sites(choice.sites) for choice in request.choices],
            read(request, "protected_edges"),
            request.gates,
            optional(request, "margin"),
            optional(request, "time_limit"),
            optional(request, "max_barriers"),
        )
        ask = partial(
            solve.plan,
            graph,
            *_ends(request),
            existing=read(request, "existing_closures"),
            allow_unsafe_sites=request.allow_unsafe_sites,
            allow_stranding=request.allow_stranding,
            seed=request.seed,
            budget=job.budget,
        )
        found = ask(
            **demands._asdict(),
            alternatives=request.alternatives or 1,
            impact=not request.omit_impact,
            on_improvement=send_improvement if request.stream_improvements else None,
        )
        if request.find_remedies and found.cost is None:
            found = replace(found, remedies=remedies.find(graph, demands, found, ask, job.budget))
    return _plan_parts(found, clock.elapsed())


def check_plan(job: Job, request: wire.CheckPlanRequest) -> Iterable[Part]:
    from oddpath_solver.planning import checking
    from oddpath_solver.planning.closures.survey import survey

    reply, closed = Reply(wire.CheckPlanResponse()), read(request, "closed_edges")
    if request.closures_only:
        for field, _ in request.ListFields():
            if field.name not in ("graph", "closed_edges", "closures_only"):
                raise invalid(
                    field.name, f"{field.name} is set, but closures_only has no use for it"
                )
        return reply.add_closures("closures", survey(job.graph, closed)).parts()
    with _timed() as clock:
        report = checking.check_plan(
            _graph(job, request),
            *_ends(request),
            read(request, "checkpoints"),
            closed,
            existing=read(request, "existing_closures"),
            allow_stranding=request.allow_stranding,
            budget=job.budget,
        )
    return reply.add_plan("plan", report, clock.elapsed()).parts()


def rank_sites(job: Job, request: wire.RankSitesRequest) -> Iterable[Part]:
    from oddpath_solver.planning import solve

    check_batch(job.store.limits, "sites", len(request.sites), "sites")
    with _timed() as clock:
        plans = solve.rank(
            _graph(job, request),
            *_ends(request),
            _sites(request.sites),
            top=optional(request, "top"),
            margin=optional(request, "margin"),
            allow_unsafe_sites=request.allow_unsafe_sites,
            protected=read(request, "protected_edges"),
            existing=read(request, "existing_closures"),
            allow_stranding=request.allow_stranding,
            time_limit=optional(request, "time_limit"),
            seed=request.seed,
            budget=job.budget,
        )
    seconds = clock.elapsed()

    def parts() -> Iterator[Part]:
        for rank, found in enumerate(plans):
            reply = Reply(wire.RankSitesResponse()).add_plan("plan", found, seconds / len(plans))
            yield from _labelled(reply, wire.RankSitesResponse(rank=rank))

    summary = wire.RankingSummary(
        cut_short=plans.cut_short, num_sites=plans.num_sites, num_tried=plans.num_tried
    )
    return _with_summary(parts(), wire.RankSitesResponse(summary=summary).SerializeToString())


def _with_summary(parts: Iterator[Part], summary: bytes) -> Iterator[Part]:
    """It joins the first part, so that every message is a part of a plan, if there is any."""
    yield cast(bytes, next(parts, b"")) + summary
    yield from parts


@contextmanager
def _timed() -> Iterator["Clock"]:
    """A clock for the reported time, which stands still while kernels compile or load."""
    from oddpath_solver.runtime.clock import Clock

    with (clock := Clock(0)).running():
        yield clock


def _graph(job: Job, request: Any) -> Graph:
    """The graph that the request is about, with the roads beyond the map's edge if it has exits."""
    if not request.ends.exits:
        return job.graph
    from oddpath_solver.planning.closures.exits import with_exits_joined

    # The edges that are added must not make a wrong id look right.
    named = [(name, read(request, name)) for name in _EDGE_LISTS if hasattr(request, name)]
    for choice in getattr(request, "choices", [request]):
        named += (("sites", edges) for edges in _sites(getattr(choice, "sites", ())))
    for name, edges in named:
        checked_ids(name, edges, job.graph.num_edges, "edges")
    return with_exits_joined(job.graph, *_ends(request), read(request.ends, "exits"))


def _plan_parts(found: Plan, seconds: float) -> Iterator[Part]:
    """The plan comes last, so that a client that reads only the last message has it."""
    for relation, plans in (
        (wire.RELATION_BY_GATES, found.by_gates),
        (wire.RELATION_OVER_BUDGET, [found.over_budget] if found.over_budget else []),
        (wire.RELATION_ALTERNATIVE, found.alternatives),
        (wire.RELATION_REMEDY, [each.plan for each in found.remedies]),
    ):
        for index, other in enumerate(plans):
            reply = Reply(wire.PlanResponse()).add_plan("related", other, seconds)
            if relation == wire.RELATION_REMEDY:
                for name in ("added", "dropped", "unprotected"):
                    reply.columns[name] = getattr(found.remedies[index], name)
            yield from _labelled(reply, wire.PlanResponse(relation=relation, index=index))
    reply = Reply(wire.PlanResponse()).add_plan("plan", found, seconds)
    if found.with_stranding is not None:
        reply.add_plan("with_stranding", found.with_stranding, seconds)
    yield from reply.parts()


def _labelled(reply: Reply, label: Any) -> Iterator[Part]:
    """Joined messages merge, so this puts the label's fields in every part."""
    return (part + label.SerializeToString() for part in reply.parts())


def _ends(request: Any) -> tuple[Ids, Ids]:
    return read(request.ends, "sources"), read(request.ends, "targets")


def _sites(sites: Iterable[wire.Site]) -> list[Ids]:
    return [read(site, "edges") for site in sites]
