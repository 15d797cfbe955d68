"""The routes to sign round roadworks."""

from collections.abc import Iterable, Iterator

from oddpath.v1 import detours_pb2 as wire
from oddpath_server.calls.call import Part
from oddpath_server.errors import invalid
from oddpath_server.limits import check_batch
from oddpath_server.rpcs import replies
from oddpath_server.rpcs.solving import Job
from oddpath_solver.graph.validation import checked_ids
from oddpath_wire.columns import read, split


def find_detours(job: Job, request: wire.FindDetoursRequest) -> Iterable[Part]:
    from oddpath_solver.routing.detours import checked_road, find_detour

    graph, roads = job.graph, []
    check_batch(job.store.limits, "roads", len(request.roads), "detours")
    closed = checked_ids("closed_edges", read(request, "closed_edges"), graph.num_edges, "edges")
    if not request.roads:
        raise invalid("roads", "roads is empty, but must list a road with works on it")
    for at, road in enumerate(request.roads):
        name, edges, avoided = f"roads[{at}]", read(road, "edges"), read(road, "avoided_edges")
        if not road.HasField("source"):
            raise invalid(f"{name}.source", f"{name}.source is required")
        roads.append(
            checked_road(graph, closed, name, road.source, edges, road.lowest_class, avoided)
        )

    def parts() -> Iterator[Part]:
        for at, road in enumerate(roads):
            job.budget.report("finding the detours", at / len(roads))
            started = job.seconds
            found = find_detour(graph, closed, road, budget=job.budget)
            route = found.route
            detour = wire.Detour(leaves=found.leaves, rejoins=found.rejoins, fit=found.fit)
            replies.set_outcome(detour.route.outcome, route, job.seconds - started)
            columns = {"detour.route.edges": route.edges, "detour.route.vertices": route.vertices}
            # Joined messages merge, so this puts the road in every part.
            label = wire.FindDetoursResponse(road=at).SerializeToString()
            head = wire.FindDetoursResponse(detour=detour)
            yield from (part + label for part in split(head, columns))

    job.call.stream(parts())
    return ()
