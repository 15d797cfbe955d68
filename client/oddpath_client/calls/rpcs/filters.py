"""Modal filters: finding a scheme, and checking one."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from oddpath.v1 import filters_pb2
from oddpath_client.calls import arguments, filters
from oddpath_client.calls.rpcs.base import Closed, Edge
from oddpath_client.calls.rpcs.plans import PlanCalls
from oddpath_client.calls.transport.scope import notify
from oddpath_client.errors import ServerError
from oddpath_client.filter_schemes import BlockScheme, FilterScheme
from oddpath_wire import columns

MainRoads = Mapping[Hashable, Iterable[Edge]]
"""For each side, an edge of each of its streets. An edge may have several sides."""

_DEAREST = 1e200


class FilterCalls(PlanCalls):
    def filters(
        self,
        main_roads: MainRoads,
        *,
        split_bends: bool = False,
        within: Iterable[Edge] | None = None,
        protected: Iterable[Edge] | None = (),
        closed: Closed = (),
        keep_one_way: bool = False,
        two_way_cost: float | None = None,
        max_barriers: int | None = None,
        time_limit: float | None = None,
        on_block: Callable[[BlockScheme], object] | None = None,
        timeout: float | None = None,
    ) -> FilterScheme:
        """The cheapest filters that keep through traffic on the main roads, and everyone served.

        Args:
            main_roads: for each side, an edge of each of its streets.
            split_bends: whether a side that bends round a block counts as several.
            within: an edge of each block that is wanted; by default all are.
            protected: edges whose streets may not be filtered.
            closed: an edge of each street that is closed already, or a plan.
            keep_one_way: whether to forbid making open one-way streets two-way.
            two_way_cost: the cost of making a street two-way; 1 by default.
            max_barriers: the most filters in all, to be put where they remove most traffic.
            time_limit: seconds to search, for all the blocks together; 30 by default.
            on_block: called with each block as it is finished.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> scheme = square.filters({"north": [0], "south": [2]})
        >>> scheme.status, scheme.edges
        (Status.OPTIMAL, [1, 3, 4])
        """
        remote = self._for_planning
        request = filters_pb2.FindFiltersRequest(
            **remote._filters_head(main_roads, split_bends, two_way_cost),
            keep_one_way=arguments.flag("keep_one_way", keep_one_way),
            max_barriers=_count("max_barriers", max_barriers, 2**31 - 1),
            time_limit=arguments.seconds("time_limit", time_limit),
        )
        remote._protect(request, protected)
        remote._fill_closed(request, "existing_closures", "closed", closed)
        return remote._ask_by_block("FindFilters", request, within, on_block, timeout)

    def check_filters(
        self,
        main_roads: MainRoads,
        closed: Iterable[Edge] | FilterScheme = (),
        two_way: Iterable[Edge] = (),
        *,
        existing: Closed = (),
        split_bends: bool = False,
        within: Iterable[Edge] | None = None,
        two_way_cost: float | None = None,
        rat_runs: int | None = None,
        on_block: Callable[[BlockScheme], object] | None = None,
        timeout: float | None = None,
    ) -> FilterScheme:
        """Check filters that were placed by hand: the cells, the rat runs, and who is cut off.

        Args:
            main_roads: for each side, an edge of each of its streets.
            closed: an edge of each filtered street, or a scheme with all its measures.
            two_way: an edge of each open one-way street that is made two-way.
            existing: an edge of each street that was closed before, or a plan.
            split_bends: whether a side that bends round a block counts as several.
            within: an edge of each block that is wanted, beside those with measures; by default
                all are.
            two_way_cost: the cost of making a street two-way; 1 by default.
            rat_runs: how many to list for each block; 5 by default.
            on_block: called with each block as it is finished.
            timeout: seconds after which the call raises `DeadlineError`.

        >>> report = square.check_filters({"north": [0], "south": [2]}, closed=[1, 3])
        >>> report.holds, report.rat_runs[0].edges
        (False, [4])
        """
        remote = self._for_planning
        edges = remote._names.edges
        request = filters_pb2.CheckFiltersRequest(
            **remote._filters_head(main_roads, split_bends, two_way_cost),
            rat_runs=_count("rat_runs", rat_runs, 100),
        )
        if isinstance(closed, FilterScheme):
            columns.fill(request, {"two_way_edges": edges.ids("closed", closed.two_way)})
            closed = closed.edges
        measures = edges.ids("closed", closed), edges.ids("two_way", two_way)
        columns.fill(request, {"closed_edges": measures[0], "two_way_edges": measures[1]})
        remote._fill_closed(request, "existing_closures", "existing", existing)
        return remote._ask_by_block("CheckFilters", request, within, on_block, timeout)

    def _filters_head(
        self, main_roads: MainRoads, split_bends: bool, two_way_cost: float | None
    ) -> dict[str, Any]:
        if two_way_cost is not None:
            two_way_cost = arguments.share("two_way_cost", two_way_cost, _DEAREST)
        main = filters.main_roads(self._names, main_roads, split_bends)
        return {"graph": self._ref, "main_roads": main, "two_way_cost": two_way_cost}

    def _ask_by_block(
        self,
        rpc: str,
        request: Any,
        within: Iterable[Edge] | None,
        on_block: Callable[[BlockScheme], object] | None,
        timeout: float | None,
    ) -> FilterScheme:
        arguments.callback("on_block", on_block)
        if within is not None:
            if not len(edges := self._names.edges.ids("within", within)):
                raise arguments.refusal("within", within, "must have an edge, or be None for all")
            columns.fill(request, {"within": edges})
        told = 0

        def attempt(deadline: float) -> FilterScheme:
            nonlocal told
            found: list[BlockScheme] = []
            summary: list[Any] = []
            parts = self._connection.stream(rpc, request, deadline)
            for block in filters.blocks(parts, self._names, summary):
                found.append(block)
                # A call that is sent again has its blocks in the same order.
                if on_block is not None and len(found) > told:
                    told += 1
                    notify(on_block, block)
            if not summary:
                raise ServerError(f"{self._connection.address} ended its reply before the summary")
            return filters.scheme(found, summary, self._names)

        return self._attempts(timeout).run(attempt)


def _count(name: str, value: int | None, most: int) -> int | None:
    return None if value is None else arguments.bounded(name, value, 0, most)
