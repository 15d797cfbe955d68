"""Where a question has no plan: the nearest questions that have one.

A change adds a checkpoint, drops one, or moves one, which is both at once. Questions are tried in
order of the number of changes, and each remedy comes with the plan that was found for it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import Ids, no_ids
from oddpath_solver.graph import Graph
from oddpath_solver.planning.results import Plan, Remedy
from oddpath_solver.planning.search.timing import DEFAULT_TIME_LIMIT
from oddpath_solver.planning.solve import MOST_GATES
from oddpath_solver.planning.streets import streets_of
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_MOST_ADDED = 3
"""A question that needs more further checkpoints than this is not near the one that was asked."""

_MOST_AFRESH = 8
"""The checkpoints of a last resort. A cordon needs one for each valley that it would cut off."""

_SHARE_OF_A_TRY = 1 / 6
"""Of the time. Most questions fail within milliseconds, and the rest soon have a first plan."""

Choice = Sequence[Ids]


class Demands(NamedTuple):
    """The arguments of `solve.plan` that a remedy may change."""

    checkpoints: Ids
    choices: Sequence[Choice]
    protected: Ids
    gates: int
    margin: float | None
    time_limit: float | None
    max_barriers: int | None = None


def find(
    graph: Graph, demands: Demands, answer: Plan, ask: Callable[..., Plan], budget: Budget
) -> tuple[Remedy, ...]:
    """The cheapest remedy of each kind among those with the fewest changes that were found.

    Args:
        graph: the road network.
        demands: those that have no plan. The search takes about their `time_limit` again.
        answer: what was found for them. A remedy strands, or exceeds `max_barriers`, only if this
            has no such plan to offer.
        ask: `solve.plan`, with all its other arguments given.
        budget: if it stops, the remedies so far are returned.
    """
    seconds = DEFAULT_TIME_LIMIT if demands.time_limit is None else demands.time_limit
    may_strand = answer.with_stranding is None and answer.over_budget is None
    with (clock := Clock(seconds)).running():
        trials = _Trials(graph, demands, ask, clock, budget)
        found = (*trials.unprotecting(), *(trials.nearest() or trials.afresh(may_strand)))
        if found or demands.max_barriers is None or not may_strand:
            return found
        trials = _Trials(graph, demands._replace(max_barriers=None), ask, clock, budget)
        return tuple(trials.nearest() or trials.afresh(may_strand))


class _Trials:
    def __init__(
        self, graph: Graph, demands: Demands, ask: Callable[..., Plan], clock: Clock, budget: Budget
    ) -> None:
        self._demands, self._ask, self._clock, self._budget = demands, ask, clock, budget
        self._streets = streets_of(graph)
        own = [[edge[None]] for edge in demands.checkpoints]
        self._named: list[Choice] = [*own, *demands.choices]

    def unprotecting(self) -> Iterator[Remedy]:
        protected = self._demands.protected
        if len(protected) and (plan := self._try(protected=no_ids())).cost is not None:
            closed = self._streets.marked(protected)[self._streets.of_edge[plan.edges]] != 0
            yield self._remedy(plan, ())._replace(unprotected=plan.edges[closed])

    def nearest(self) -> list[Remedy]:
        named = range(len(self._named))
        for changes in range(1, max(len(named), _MOST_ADDED) + 1):
            best: dict[tuple[int, int], Remedy] = {}
            # To drop a checkpoint is quick to try, so those questions come first.
            for count in range(min(changes, len(named)), -1, -1):
                for dropped in combinations(named, count):
                    if self._budget.stopped or not self._clock.remaining():
                        break
                    if remedy := self._changed(dropped, min(changes, count + _MOST_ADDED)):
                        kind = count, len(remedy.plan.gates)
                        best[kind] = min(best.get(kind, remedy), remedy, key=_cost)
            if best:
                return sorted(best.values(), key=_cost)
        return []

    def afresh(self, may_strand: bool) -> list[Remedy]:
        """The last resorts keep no checkpoint, and each gives up more than the one before."""
        everything = range(len(self._named))
        for added, more in (
            (_MOST_ADDED, {}),
            (_MOST_AFRESH, {"margin": 0.0}),
            (_MOST_AFRESH, {"margin": 0.0, "allow_unsafe_sites": True}),
            (_MOST_ADDED, {"allow_stranding": True}),
            (_MOST_AFRESH, {"margin": 0.0, "allow_unsafe_sites": True, "allow_stranding": True}),
        ):
            if self._budget.stopped or ("allow_stranding" in more and not may_strand):
                break
            if remedy := self._changed(everything, added, **more):
                return [remedy]
        return []

    def _changed(self, dropped: Sequence[int], added: int, **more: object) -> Remedy | None:
        """Without the `dropped`, and with as few further checkpoints as will do."""
        kept = [choice for at, choice in enumerate(self._named) if at not in dropped]
        gates = min(self._demands.gates + added, MOST_GATES)
        plan = self._try(checkpoints=no_ids(), choices=kept, gates=gates, **more)
        most = self._demands.max_barriers
        found = (each for each in (*plan.by_gates, plan) if each.cost is not None)
        found = (each for each in found if most is None or len(each.edges) <= most)
        # Where stranding is the remedy, it should be as little as these plans allow.
        harm = (lambda each: len(each.stranded)) if "allow_stranding" in more else (lambda _: 0)
        fewest = min((each for each in found if len(each.checkpoints)), key=harm, default=None)
        return None if fewest is None else self._remedy(fewest, dropped)

    def _try(self, **changes: object) -> Plan:
        limit = {"time_limit": _SHARE_OF_A_TRY * self._clock.seconds}
        return self._ask(**self._demands._asdict() | limit | changes, impact=False, explain=False)

    def _remedy(self, plan: Plan, dropped: Sequence[int]) -> Remedy:
        left_out = [site for at in dropped for site in self._named[at]]
        added, gone = (np.concatenate([no_ids(), *each]) for each in (plan.gates, left_out))
        return Remedy(added, gone, no_ids(), plan)


def _cost(remedy: Remedy) -> float:
    return remedy.plan.cost or 0.0
