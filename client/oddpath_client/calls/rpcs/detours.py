"""The routes to sign round roadworks."""

from collections.abc import Iterable
from itertools import groupby

from oddpath.v1 import detours_pb2 as wire
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.detours import ClosedRoad, Detour
from oddpath_client.calls.rpcs.base import Edge, GraphHandle
from oddpath_client.graph import RoadClass
from oddpath_wire import columns


class DetourCalls(GraphHandle):
    def detours(
        self, closed: Iterable[Edge], roads: Iterable[ClosedRoad], *, timeout: float | None = None
    ) -> list[Detour]:
        """For each direction of a closed road, the route to sign.

        It keeps to fit roads if it can, makes no U-turn, and leaves the road as late as it can.
        `DetourQuestion` finds the roads on a map, and adds the signs.

        Args:
            closed: edges that no detour may use.
            roads: the way that each flow of traffic would take, through some of `closed`.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> from oddpath_client import ClosedRoad
        >>> (found,) = square.detours([1], [ClosedRoad(0, [0, 1])])
        >>> found.leaves, found.route.vertices
        (0, [0, 3, 2])
        """
        if not isinstance(roads, Iterable):
            raise arguments.refusal("roads", roads, "must be a list of ClosedRoad")
        listed = [self._closed_road(f"roads[{at}]", road) for at, road in enumerate(roads)]
        request = wire.FindDetoursRequest(graph=self._ref, roads=listed)
        columns.fill(request, {"closed_edges": self._names.edges.ids("closed", closed)})
        parts = self._attempts(timeout).parts("FindDetours", request)
        found = []
        for _, own in groupby((p for p in parts if p.HasField("road")), lambda part: part.road):
            pieces = replies.inner(list(own), "detour")
            route = replies.route(replies.inner(pieces, "route"), self._names)
            found.append(Detour(route, pieces[0].leaves, pieces[0].rejoins, pieces[0].fit))
        return found

    def _closed_road(self, place: str, road: ClosedRoad) -> wire.ClosedRoad:
        if not isinstance(road, ClosedRoad):
            raise arguments.refusal(place, road, "must be a ClosedRoad")
        ids = self._names.edges.ids
        message = wire.ClosedRoad(source=self._names.vertices.id(f"{place}.source", road.source))
        lowest = arguments.bounded(f"{place}.lowest_class", road.lowest_class, 0, max(RoadClass))
        message.lowest_class = lowest  # type: ignore[assignment]
        filled = {
            "edges": ids(f"{place}.edges", road.edges),
            "avoided_edges": ids(f"{place}.avoided", road.avoided),
        }
        return columns.fill(message, filled)
