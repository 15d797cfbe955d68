"""Closure plans: making one, checking one, and ranking the sites for a checkpoint."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Self

from oddpath.v1 import planning_pb2
from oddpath_client.calls import arguments, planning, replies
from oddpath_client.calls.names import Names
from oddpath_client.calls.rpcs.base import Closed, Edge, GraphHandle, Place, Site
from oddpath_client.calls.transport.attempts import Spare
from oddpath_client.calls.transport.scope import notify
from oddpath_client.calls.trips import about_trip
from oddpath_client.calls.upload import Snapshot
from oddpath_client.plans import Plan
from oddpath_wire import columns


class PlanCalls(GraphHandle):
    @about_trip
    def plan(
        self,
        source: Place,
        target: Place,
        via: Site = (),
        *,
        choices: Iterable[Iterable[Site]] = (),
        protected: Iterable[Edge] | None = (),
        allow_stranding: bool = False,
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
            protected: edges whose streets may not be closed.
            allow_stranding: whether junctions may be cut off.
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
            ends=planning.ends(names, source, target),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            choices=[
                planning_pb2.SiteChoice(sites=planning.sites(names, f"choices[{at}]", choice))
                for at, choice in enumerate(planning.listed("choices", choices))
            ],
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
            omit_impact=not arguments.flag("impact", impact),
            stream_improvements=arguments.callback("on_improvement", on_improvement) is not None,
        )
        if not request.checkpoints and not request.choices:
            raise arguments.refusal("via", via, "must name a checkpoint: rank_sites finds some")
        remote._protect(request, protected)

        def attempt(deadline: float) -> Plan:
            parts = []
            for part in self._connection.stream("Plan", request, deadline):
                if on_improvement is not None and part.HasField("improvement"):
                    notify(on_improvement, planning.plan([part.improvement], names))
                else:
                    parts.append(part)
            other = replies.inner(parts, "with_stranding")
            with_stranding = planning.plan(other, names) if other else None
            return planning.plan(replies.inner(parts, "plan"), names, with_stranding)

        return remote._attempts(timeout).run(attempt)

    @about_trip
    def check(
        self,
        source: Place,
        target: Place,
        via: Site,
        closed: Closed,
        *,
        allow_stranding: bool = False,
        timeout: float | None = None,
    ) -> Plan:
        """Check closures against the rules of a plan, and report their impact.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            via: an edge of the street with the checkpoint, or a list with one for each checkpoint.
            closed: the edge that each barrier stands on, or a plan.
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
            ends=planning.ends(names, source, target),
            checkpoints=planning.one_or_more(names.edges, "via", via).tolist(),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
        )
        if not request.checkpoints:
            raise arguments.refusal("via", via, "must name at least one checkpoint")
        barriers = names.edges.ids("closed", closed.edges if isinstance(closed, Plan) else closed)
        columns.fill(request, {"closed_edges": barriers})
        return planning.plan(remote._ask("CheckPlan", request, "plan", timeout), names)

    @about_trip
    def rank_sites(
        self,
        source: Place,
        target: Place,
        sites: Iterable[Site] | None = None,
        *,
        top: int = 5,
        margin: float | None = None,
        protected: Iterable[Edge] | None = (),
        allow_stranding: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        timeout: float | None = None,
    ) -> list[Plan]:
        """A plan for each of the best sites for a checkpoint, best first.

        Args:
            source: the origin: a vertex, or a list of the vertices of an area.
            target: the destination, in the same way.
            sites: those to compare, each an edge or a list with an edge of each carriageway. By
                default the server chooses.
            top: how many plans to return.
            margin: leaves out sites that are nearer to either end than this share of the trip;
                0.2 by default.
            protected: edges whose streets may not be closed.
            allow_stranding: whether junctions may be cut off.
            time_limit: seconds to search, for all the sites together; 2 by default.
            seed: seeds the search.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> [plan.cost for plan in square.rank_sites(0, 2, [4], margin=0)]
        [2.0]
        """
        remote = self._for_planning
        names = remote._names
        request = planning_pb2.RankSitesRequest(
            graph=remote._ref,
            ends=planning.ends(names, source, target),
            sites=[] if sites is None else planning.sites(names, "sites", sites),
            top=arguments.bounded("top", top, 1, 2**31 - 1),
            margin=None if margin is None else arguments.share("margin", margin, 0.5),
            allow_stranding=arguments.flag("allow_stranding", allow_stranding),
            time_limit=arguments.seconds("time_limit", time_limit),
            seed=arguments.seed(seed),
        )
        if sites is not None and not request.sites:
            return []
        remote._protect(request, protected)
        ranked: dict[int, list[Any]] = {}
        for part in remote._attempts(timeout).parts("RankSites", request):
            if part.HasField("plan"):
                ranked.setdefault(part.rank, []).append(part.plan)
        return [planning.plan(ranked[rank], names) for rank in sorted(ranked)]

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
