"""Closure plans: making one, checking one, and ranking the sites for a checkpoint."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Self

from oddpath.v1 import planning_pb2
from oddpath_client.calls import arguments, planning
from oddpath_client.calls.names import Names
from oddpath_client.calls.rpcs.base import Closed, Edge, GraphHandle, Place, Site, Vertex
from oddpath_client.calls.transport.attempts import Spare
from oddpath_client.calls.transport.scope import notify
from oddpath_client.calls.trips import about_trip
from oddpath_client.calls.upload import Snapshot
from oddpath_client.plans import Closures, Plan, Ranking
from oddpath_wire import columns

_MOST = 2**31 - 1


class PlanCalls(GraphHandle):
    @about_trip
    def plan(
        self,
        source: Place,
        target: Place,
        via: Site = (),
        *,
        choices: Iterable[Iterable[Site]] = (),
        gates: int = 0,
        margin: float | None = None,
        allow_unsafe_sites: bool = False,
        protected: Iterable[Edge] | None = (),
        closed: Closed = (),
        max_barriers: int | None = None,
        exits: Iterable[Vertex] = (),
        allow_stranding: bool = False,
        alternatives: int = 1,
        remedies: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        impact: bool = True,
        on_improvement: Callable[[Plan], object] | None = None,
        timeout: float | None = None,
    ) -> Plan:
        """The cheapest barriers that force all traffic over checkpoints, and leave it drivable.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            via: an edge of the street with the checkpoint, or a list with one for each checkpoint.
            choices: for each further checkpoint, the sites of which the cheapest is to be taken.
                A site is an edge, or a list with an edge of each carriageway.
            gates: the most further checkpoints that the server may choose, from all safe sites.
            margin: keeps gates further from each end than this share of the trip; 0.2 by default.
            allow_unsafe_sites: lets a gate be in a tunnel, or on a motorway, slip road or
                roundabout.
            protected: edges whose streets may not be closed.
            closed: an edge of each street that is closed already, or an earlier plan.
            max_barriers: the most barriers that a plan may have.
            exits: for a cordon, the vertices of `target` at which a road runs off the map.
            allow_stranding: whether junctions may be cut off.
            alternatives: the most plans to find in all. The others are in the plan's own list.
            remedies: whether, without a plan, to search as long again for the nearest question
                that has one.
            time_limit: seconds to search; 2 by default.
            seed: seeds the search.
            impact: whether to report routes, detours and stranded streets.
            on_improvement: called with each better plan or bound.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> plan = square.plan(0, 2, via=4)
        >>> plan.status, plan.cost, plan.impact.there_after.vertices
        (Status.OPTIMAL, 2.0, [0, 2])
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.PlanRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target, exits),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            choices=[
                planning_pb2.SiteChoice(sites=planning.sites(names, f"choices[{at}]", choice))
                for at, choice in enumerate(planning.listed("choices", choices))
            ],
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
            gates=arguments.bounded("gates", gates, 0, _MOST),
            margin=None if margin is None else arguments.share("margin", margin, 0.5),
            allow_unsafe_sites=arguments.flag("allow_unsafe_sites", allow_unsafe_sites),
            alternatives=arguments.bounded("alternatives", alternatives, 1, _MOST),
            find_remedies=arguments.flag("remedies", remedies),
            omit_impact=not arguments.flag("impact", impact),
            stream_improvements=arguments.callback("on_improvement", on_improvement) is not None,
        )
        if max_barriers is not None:
            request.max_barriers = arguments.bounded("max_barriers", max_barriers, 0, _MOST)
        if not (request.checkpoints or request.choices or gates):
            raise arguments.refusal("via", via, "must name a checkpoint: rank_sites finds some")
        remote._protect(request, protected)
        remote._fill_closed(request, "existing_closures", "closed", closed)

        def attempt(deadline: float) -> Plan:
            parts = []
            for part in self._connection.stream("Plan", request, deadline):
                if on_improvement is not None and part.HasField("improvement"):
                    notify(on_improvement, planning.plan([part.improvement], names))
                else:
                    parts.append(part)
            return planning.honoured(request, planning.answer(parts, names))

        return remote._attempts(timeout).run(attempt)

    @about_trip
    def check(
        self,
        source: Place,
        target: Place,
        via: Site,
        closed: Closed,
        *,
        existing: Closed = (),
        exits: Iterable[Vertex] = (),
        allow_stranding: bool = False,
        timeout: float | None = None,
    ) -> Plan:
        """Check closures against the rules of a plan, and report their impact.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            via: an edge of the street with the checkpoint, or a list with one for each checkpoint.
            closed: an edge of each street that has a barrier, or a plan.
            existing: the same for streets that were closed before, which the rules take as given.
                By default, those of the plan in `closed`.
            exits: for a cordon, the vertices of `target` at which a road runs off the map.
            allow_stranding: whether junctions may be cut off.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> report = square.check(0, 2, via=4, closed=[0])
        >>> report.holds, report.leak.vertices
        (False, [0, 3, 2])
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.CheckPlanRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target, exits),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
        )
        if not request.checkpoints:
            raise arguments.refusal("via", via, "must name at least one checkpoint")
        if isinstance(closed, Plan):
            remote._fill_closed(request, "existing_closures", "closed", closed.existing or ())
            closed = closed.edges
        remote._fill_closed(request, "closed_edges", "closed", closed)
        remote._fill_closed(request, "existing_closures", "existing", existing)
        parts = remote._ask("CheckPlan", request, "plan", timeout)
        return planning.honoured(request, planning.plan(parts, names))

    def closures(self, closed: Closed, *, timeout: float | None = None) -> Closures:
        """Each closed street's treatment, and who is cut off from most of the network.

        Ids are those of the graph's `for_planning()`.

        Args:
            closed: an edge of each street that has a barrier, or a plan.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> square.closures([0, 1]).stranded
        [1]
        """
        remote = self._for_planning
        request = planning_pb2.CheckPlanRequest(graph=remote._ref, closures_only=True)
        remote._fill_closed(request, "closed_edges", "closed", closed)
        parts = remote._ask("CheckPlan", request, "closures", timeout)
        return planning.closures(parts, remote._names)

    @about_trip
    def rank_sites(
        self,
        source: Place,
        target: Place,
        sites: Iterable[Site] | None = None,
        *,
        via: Site = (),
        choices: Iterable[Iterable[Site]] = (),
        top: int = 5,
        margin: float | None = None,
        allow_unsafe_sites: bool = False,
        protected: Iterable[Edge] | None = (),
        closed: Closed = (),
        exits: Iterable[Vertex] = (),
        allow_stranding: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        timeout: float | None = None,
    ) -> Ranking:
        """A plan for each of the best sites for a checkpoint, best first.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            sites: those to compare, each an edge or a list with an edge of each carriageway. By
                default the server chooses.
            via: one more site to compare. With `choices`, it lets this take `Trip.to_plan`.
            choices: lists of further sites to compare.
            top: how many plans to return.
            margin: leaves out sites that are nearer to either end than this share of the trip;
                0.2 by default.
            allow_unsafe_sites: lets the server choose one in a tunnel, or on a motorway, slip road
                or roundabout.
            protected: edges whose streets may not be closed.
            closed: an edge of each street that is closed already, or an earlier plan.
            exits: for a cordon, the vertices of `target` at which a road runs off the map.
            allow_stranding: whether junctions may be cut off.
            time_limit: seconds to search, for all the sites together; 2 by default.
            seed: seeds the search.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> [plan.cost for plan in square.rank_sites(0, 2, [4], margin=0)]
        [2.0]
        """
        remote = self._for_planning
        names = remote._names
        given = [] if sites is None else planning.sites(names, "sites", sites)
        if len(own := planning.one_or_more(names.edges, "via", via)):
            given.append(planning_pb2.Site(edges=own.tolist()))
        for at, choice in enumerate(planning.listed("choices", choices)):
            given += planning.sites(names, f"choices[{at}]", choice)
        request = planning_pb2.RankSitesRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target, exits),
            sites=given,
            top=arguments.bounded("top", top, 1, _MOST),
            allow_unsafe_sites=arguments.flag("allow_unsafe_sites", allow_unsafe_sites),
            margin=None if margin is None else arguments.share("margin", margin, 0.5),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
        )
        if sites is not None and not request.sites:
            return Ranking()
        remote._protect(request, protected)
        remote._fill_closed(request, "existing_closures", "closed", closed)
        ranked: dict[int, list[Any]] = {}
        ranking = Ranking()
        for part in remote._attempts(timeout).parts("RankSites", request):
            if part.HasField("plan"):
                ranked.setdefault(part.rank, []).append(part.plan)
            if part.HasField("summary"):
                ranking.cut_short = part.summary.cut_short
                ranking.num_sites, ranking.num_tried = (
                    part.summary.num_sites,
                    part.summary.num_tried,
                )
        for rank in sorted(ranked):
            ranking.append(planning.honoured(request, planning.plan(ranked[rank], names)))
        return ranking

    def _fill_closed(self, request: Any, field: str, name: str, closed: Closed) -> None:
        if not isinstance(closed, tuple) or closed:
            columns.fill(request, {field: planning.barrier_edges(self._names, name, closed)})

    @cached_property
    def _for_planning(self) -> Self:
        """The graph that plans are made on. A call that misses it on the server sends it."""
        graph = self._names.graph
        if graph is None or (refined := graph.for_planning()) is graph:
            return self
        snapshot = Snapshot.of(refined)
        if self._ref.HasField("inline_graph"):
            inline = snapshot.message()
            return type(self)(self._connection, snapshot.id, Names.of(refined), inline=inline)
        return type(self)(self._connection, snapshot.id, Names.of(refined), spare=Spare(snapshot))
