"""Traffic assignment, and the harm that closures and tolls do."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from oddpath.v1 import traffic_pb2 as wire
from oddpath_client.assignments import Assignment, Demand, Harm, Links, Measures, Reals
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.rpcs.base import GraphHandle
from oddpath_client.calls.streams import Stream
from oddpath_wire import columns


class TrafficCalls(GraphHandle):
    def assign(
        self,
        demand: Demand,
        links: Links | None = None,
        *,
        existing: Measures | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        timeout: float | None = None,
    ) -> Assignment:
        """The user equilibrium: flows under which no trip has a cheaper route than its own.

        Routes obey zones, one-way streets, access and turn bans.

        Args:
            demand: the trips between vertices.
            links: the edges' times and capacities. By default each takes its weight.
            existing: closures and tolls that are in force.
            gap: the relative gap to reach; 1e-8 by default.
            time_limit: seconds after which the round that is under way is the last.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> from oddpath_client import Demand, Links
        >>> found = square.assign(Demand([0], [2], [10]), Links(capacities=1, b=1, powers=1))
        >>> found.flows.round(2).tolist(), found.pair_times.round(2).tolist()
        ([6.38, 6.38, 0.0, 0.0, 1.46], [22.14])
        """
        request = self._assign_request(demand, links, existing, gap, time_limit)
        return _assignment(self._ask("Assign", request, "assignment", timeout))

    def harms(
        self,
        demand: Demand,
        scenarios: Iterable[Measures],
        links: Links | None = None,
        *,
        existing: Measures | None = None,
        flows: bool = True,
        gap: float | None = None,
        time_limit: float | None = None,
        timeout: float | None = None,
    ) -> Stream[Harm]:
        """What each scenario does to the trips, against the open network. They come in order.

        Args:
            demand: the trips between vertices.
            scenarios: the measures of each.
            links: the edges' times and capacities. By default each takes its weight.
            existing: measures that are in force already, and count as part of the open network.
            flows: False leaves out each scenario's own assignment, which is quicker.
            gap: the relative gap to reach; 1e-8 by default.
            time_limit: seconds for each equilibrium.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> from oddpath_client import Demand, Measures
        >>> [harm.delay for harm in square.harms(Demand([0], [2], [10]), [Measures(closed=[0])])]
        [40.0]
        """
        head = self._assign_request(demand, links, existing, gap, time_limit)
        head.harm_only = not arguments.flag("flows", flows)
        if not isinstance(scenarios, Iterable):
            raise arguments.refusal("scenarios", scenarios, "must be a list of Measures")
        listed = [self._measures(f"scenarios[{at}]", each) for at, each in enumerate(scenarios)]
        return Stream(self._attempts(timeout).batches("Assign", _HarmReader(head, listed)))

    def _assign_request(
        self,
        demand: Demand,
        links: Links | None,
        existing: Measures | None,
        gap: float | None,
        time_limit: float | None,
    ) -> wire.AssignRequest:
        if not isinstance(demand, Demand):
            raise arguments.refusal("demand", demand, "must be a Demand")
        if not isinstance(links, Links | None):
            raise arguments.refusal("links", links, "must be a Links")
        request = wire.AssignRequest(
            graph=self._ref,
            existing=None if existing is None else self._measures("existing", existing),
            gap=None if gap is None else arguments.share("gap", gap, 1),
            time_limit=arguments.seconds("time_limit", time_limit),
        )
        sources = self._names.vertices.ids("demand.sources", demand.sources)
        filled: dict[str, Any] = {
            "demand.sources": sources,
            "demand.targets": self._names.vertices.ids("demand.targets", demand.targets),
            "demand.trips": _numbers("demand.trips", demand.trips, len(sources)),
        }
        for name, values in vars(links or Links()).items():
            if values is not None:
                filled[f"links.{name}"] = _numbers(f"links.{name}", values, self.num_edges)
        return columns.fill(request, filled)

    def _measures(self, place: str, measures: Measures) -> wire.Measures:
        if not isinstance(measures, Measures):
            raise arguments.refusal(place, measures, "must be a Measures")
        ids, tolls = self._names.edges.ids, measures.tolls
        if not isinstance(tolls, Mapping):
            raise arguments.refusal(f"{place}.tolls", tolls, "must map edges to tolls")
        filled: dict[str, Any] = {
            "closed_edges": ids(f"{place}.closed", measures.closed),
            "two_way_edges": ids(f"{place}.two_way", measures.two_way),
            "tolled_edges": ids(f"{place}.tolls", tolls),
            "tolls": _numbers(f"{place}.tolls", list(tolls.values()), len(tolls)),
        }
        return columns.fill(wire.Measures(), filled)


class _HarmReader:
    """Reads scenarios over any number of calls, each of which asks only for those still missing."""

    def __init__(self, head: wire.AssignRequest, scenarios: list[wire.Measures]) -> None:
        self._head = head.SerializeToString()
        self._scenarios = scenarios
        self._done = 0

    def request(self) -> bytes | None:
        missing = self._scenarios[self._done :]
        # Joined messages merge.
        return (
            self._head + wire.AssignRequest(scenarios=missing).SerializeToString()
            if missing
            else None
        )

    def read(self, parts: Iterable[wire.AssignResponse]) -> Iterator[list[Harm]]:
        before: Assignment | None = None
        pieces: list[wire.AssignResponse] = []
        for part in parts:
            if before is None and part.HasField("scenario"):
                before, pieces = _assignment(replies.inner(pieces, "assignment")), []
            pieces.append(part)
            if before is not None and part.HasField("harm"):
                after = replies.inner(pieces, "assignment")
                figures = {each.name: getattr(part.harm, each.name) for each in _HARM_FIELDS}
                if not part.harm.HasField("worst_pair"):
                    figures["worst_pair"] = None
                found = _assignment(after) if after else None
                harm = Harm(self._done, **figures, before=before, after=found)
                self._done, pieces = self._done + 1, []
                yield [harm]


_HARM_FIELDS = wire.Harm.DESCRIPTOR.fields


def _assignment(parts: list[wire.Assignment]) -> Assignment:
    found: dict[str, Any] = {
        each.name: getattr(parts[0], each.name) if each.repr else columns.join(parts, each.name)
        for each in fields(Assignment)
    }
    if not len(found["back_flows"]):
        found["back_flows"] = np.zeros_like(found["flows"])
        found["back_times"] = np.full_like(found["times"], np.inf)
    return Assignment(**found)


def _numbers(name: str, values: Any, count: int) -> Reals:
    """A column, or one number `count` times. The server checks the values."""
    try:
        numbers = np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise arguments.refusal(name, values, "must be numbers") from None
    if numbers.ndim and numbers.shape != (count,):
        raise arguments.refusal(name, values, f"must be one number, or a flat list of {count}")
    return np.broadcast_to(numbers, count)
