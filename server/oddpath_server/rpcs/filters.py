"""Modal filters: finding a scheme, and checking one. Blocks are sent as they are finished."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

from oddpath.v1 import filters_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.rpcs.fields import optional
from oddpath_server.rpcs.plan_replies import Reply
from oddpath_server.rpcs.replies import set_outcome
from oddpath_server.rpcs.solving import Job
from oddpath_solver.filters.results import BlockScheme, SchemeSummary
from oddpath_wire.columns import fill, read, split

if TYPE_CHECKING:
    from oddpath_solver.filters.town import Town

_COLUMNS = (
    "edges block_edges cells volumes leaking_cells entrances junctions added concerned".split()
)


def find_filters(job: Job, request: wire.FindFiltersRequest) -> Iterable[Part]:
    from oddpath_solver.filters import solve

    results = solve.find_filters(
        _town(job, request),
        within=read(request, "within"),
        protected=read(request, "protected_edges"),
        keep_one_way=request.keep_one_way,
        two_way_cost=optional(request, "two_way_cost"),
        max_barriers=optional(request, "max_barriers"),
        time_limit=optional(request, "time_limit"),
        budget=job.budget,
    )
    job.call.stream(_parts(job, wire.FindFiltersResponse, results))
    return ()


def check_filters(job: Job, request: wire.CheckFiltersRequest) -> Iterable[Part]:
    from oddpath_solver.filters import checking

    results = checking.check_filters(
        _town(job, request),
        read(request, "closed_edges"),
        read(request, "two_way_edges"),
        within=read(request, "within"),
        two_way_cost=optional(request, "two_way_cost"),
        rat_runs=optional(request, "rat_runs"),
        budget=job.budget,
    )
    job.call.stream(_parts(job, wire.CheckFiltersResponse, results))
    return ()


def _town(job: Job, request: wire.FindFiltersRequest | wire.CheckFiltersRequest) -> "Town":
    from oddpath_solver.filters.town import Town

    main, existing = request.main_roads, read(request, "existing_closures")
    return Town(job.graph, read(main, "edges"), read(main, "sides"), main.split_bends, existing)


def _parts(
    job: Job, response: Any, results: Iterable[BlockScheme | SchemeSummary]
) -> Iterator[Part]:
    since = 0.0
    for result in results:
        if isinstance(result, BlockScheme):
            yield from _block_parts(response, result, job.seconds - since)
        else:
            reply = Reply(response())
            set_outcome(reply.head.summary.outcome, result, job.seconds)
            reply.columns["summary.severed"] = result.severed
            yield from reply.add_treatments("summary", result.treatments).parts()
        since = job.seconds


def _block_parts(response: Any, scheme: BlockScheme, seconds: float) -> Iterator[Part]:
    block = wire.BlockScheme(
        num_streets=scheme.num_streets,
        num_sides=scheme.num_sides,
        before=wire.ThroughTraffic(**scheme.before._asdict()),
        after=wire.ThroughTraffic(**scheme.after._asdict()),
        explanation=scheme.explanation,
        full_cost=scheme.full_cost,
    )
    set_outcome(block.outcome, scheme, seconds)
    for edges in scheme.two_way:
        fill(block.two_way.add(), {"edges": edges})
    for source, target, edges, length, around in scheme.rat_runs:
        added = block.rat_runs.add(source=source, target=target, length=length, around=around)
        fill(added, {"edges": edges})
    pieces = split(
        response(block=block), {f"block.{name}": getattr(scheme, name) for name in _COLUMNS}
    )
    # Joined messages merge, so this sets the field in a part that is already serialised.
    continued = response(continued=True).SerializeToString()
    for piece, following in pairwise(chain(pieces, [b""])):
        yield piece + continued if following else piece
