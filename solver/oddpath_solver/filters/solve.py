"""The cheapest modal filters that leave no through traffic, and everyone served.

docs/problems/filters.md has the rules in full. Each block is a multiway cut with connectivity,
which is NP-hard, and blocks are independent. So each has its own status and bound.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.errors import InvalidInput
from oddpath_solver.filters.blocks import Block, Measures
from oddpath_solver.filters.describing import DEFAULT_RAT_RUNS, describe, summarise
from oddpath_solver.filters.explaining import explain
from oddpath_solver.filters.rat_runs import TrafficMeter
from oddpath_solver.filters.rationing import Offer, offers, share_out
from oddpath_solver.filters.results import BlockScheme, SchemeSummary
from oddpath_solver.filters.search.portfolio import search_block
from oddpath_solver.filters.town import Town
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 30.0
METHOD = "branch and cut"

_SHARES = 3
"""While others wait, a block may take one in so many of the seconds that are left."""


def find_filters(
    town: Town,
    *,
    within: ArrayLike = (),
    protected: ArrayLike = (),
    keep_one_way: bool = False,
    two_way_cost: float | None = None,
    max_barriers: int | None = None,
    time_limit: float | None = None,
    budget: Budget | None = None,
) -> Iterator[BlockScheme | SchemeSummary]:
    """Each block's scheme as it is finished, the smallest first, and then the summary.

    Args:
        town: the network with its main roads.
        within: an edge of each block that is wanted; by default all are.
        protected: edges whose streets may not be filtered.
        keep_one_way: whether to forbid making open streets two-way.
        two_way_cost: the cost of making one two-way; 1 by default.
        max_barriers: the most filters in all. Blocks then come only once all are searched.
        time_limit: seconds for all the blocks. Each gets a first scheme whatever the limit.
        budget: cancels the search.
    """
    check_time_limit(time_limit)
    if max_barriers is not None and max_barriers < 0:
        raise InvalidInput("max_barriers", f"max_barriers is {max_barriers}, but must be 0 or more")
    streets, numbers = town.network.streets, town.chosen(within)
    barred = checked_ids("protected_edges", protected, town.graph.num_edges, "edges")
    costs = np.where(streets.marked(barred), np.inf, streets.cost)
    reversible = town.network.is_reversible & (not keep_one_way)
    blocks = town.blocks(numbers, costs, reversible, checked_two_way_cost(two_way_cost))
    clock = Clock(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    return _TownSearch(town, clock, budget or Budget()).run(blocks, len(numbers), max_barriers)


def checked_two_way_cost(cost: float | None) -> float:
    if cost is not None and not 0 <= cost <= 1e200:
        message = f"two_way_cost is {cost}, but a cost must be finite and 0 or more"
        raise InvalidInput("two_way_cost", message)
    return 1.0 if cost is None else float(cost)


class _TownSearch:
    def __init__(self, town: Town, clock: Clock, budget: Budget) -> None:
        self._town, self._clock, self._budget = town, clock, budget

    def run(
        self, blocks: Iterator[Block], count: int, max_barriers: int | None
    ) -> Iterator[BlockScheme | SchemeSummary]:
        schemes, searched = [], []
        for done, block in enumerate(blocks):
            self._budget.report("placing filters", done / count)
            meter = TrafficMeter(self._town, block)
            scheme, measures = self._solve(block, meter, min(count - done, _SHARES))
            schemes.append(scheme)
            if max_barriers is not None:
                searched.append((block, meter, measures))
                continue
            # The time that a slow reader takes is not the search's.
            self._clock.pause()
            yield scheme
            self._clock.resume()
        if max_barriers is not None:
            if sum(len(each.edges) for each in schemes) > max_barriers:
                schemes = self._rationed(schemes, searched, max_barriers)
            yield from schemes
        yield summarise(self._town, schemes, METHOD)

    def _solve(
        self, block: Block, meter: TrafficMeter, shares: int
    ) -> tuple[BlockScheme, Measures | None]:
        town, budget = self._town, self._budget
        clock = Clock(min(self._clock.remaining(), budget.remaining()) / shares)
        with self._clock.running(), clock.running():
            status, measures, bound = search_block(block, clock, budget)
            scheme = describe(town, block, meter, measures or block.untouched, DEFAULT_RAT_RUNS)
            assert measures is None or scheme.status is Status.FEASIBLE
            cost = None if measures is None else scheme.cost
            scheme = replace(scheme, status=status, method=METHOD, cost=cost, lower_bound=bound)
            if status is Status.INFEASIBLE:
                explanation, streets = explain(town, block, clock, budget)
                edges = np.sort(town.network.streets.barrier[block.streets[streets]])
                scheme = replace(scheme, explanation=explanation, concerned=edges)
        budget.check()
        return scheme, measures

    def _rationed(
        self,
        schemes: list[BlockScheme],
        searched: list[tuple[Block, TrafficMeter, Measures | None]],
        most: int,
    ) -> list[BlockScheme]:
        choices: list[dict[int, Offer]] = []
        for done, (block, meter, full) in enumerate(searched):
            self._budget.report("sharing out the filters", done / len(searched))
            with self._clock.running():
                choices.append(offers(block, meter, full or block.untouched, most, self._clock))
            self._budget.check()
        rationed = []
        for scheme, (block, meter, full), measures in zip(
            schemes, searched, share_out(choices, most), strict=True
        ):
            if full is not None and measures.filtered.sum() < full.filtered.sum():
                part = describe(self._town, block, meter, measures, DEFAULT_RAT_RUNS)
                scheme = replace(
                    part, status=Status.FEASIBLE, method="budget", full_cost=scheme.cost
                )
            rationed.append(scheme)
        return rationed
