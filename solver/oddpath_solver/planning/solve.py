"""The cheapest barriers that force all traffic over some checkpoints, and leave the roads drivable.

A plan gives each junction a side, and closes every street between the sides but the checkpoints.
docs/problems/plans.md has the rules in full. The problem is NP-hard, so the search keeps its best
plan and a lower bound until they meet or the time is up.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planning.closures.setting import Setting
from oddpath_solver.planning.planner import Planner, Requests
from oddpath_solver.planning.problem import PlanProblem, checked_sites, name_streets
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.sites import GateSites
from oddpath_solver.planning.search.timing import DEFAULT_TIME_LIMIT as DEFAULT_TIME_LIMIT
from oddpath_solver.planning.search.timing import search_time
from oddpath_solver.planning.siting.candidates import SiteSurvey, checked_margin
from oddpath_solver.planning.siting.ranking import Ranking, rank_sites
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

MOST_GATES, MOST_ALTERNATIVES = 100, 20
"""Each takes a search of its own, and a plan in the answer."""


def plan(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    checkpoints: ArrayLike = (),
    *,
    choices: Sequence[Sequence[ArrayLike]] = (),
    protected: ArrayLike = (),
    existing: ArrayLike = (),
    allow_stranding: bool = False,
    gates: int = 0,
    margin: float | None = None,
    allow_unsafe_sites: bool = False,
    max_barriers: int | None = None,
    alternatives: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    impact: bool = True,
    explain: bool = True,
    on_improvement: Callable[[Plan], None] | None = None,
    budget: Budget | None = None,
) -> Plan:
    """The cheapest plan found in time, with a true lower bound; or else why there is none.

    Args:
        graph: the road network.
        sources: the origin's vertices.
        targets: the destination's vertices.
        checkpoints: an edge of each street that is a checkpoint.
        choices: for each further checkpoint its possible sites, each an edge of each carriageway.
        protected: edges whose streets may not be closed.
        existing: an edge of each street that is closed already.
        allow_stranding: whether junctions may be cut off.
        gates: the most further sites that the search may choose.
        margin: keeps those further from each end than this share of the trip.
        allow_unsafe_sites: lets them be in a tunnel, or on a motorway, slip road or roundabout.
        max_barriers: the most that a plan may have.
        alternatives: the most plans to give, the best included. 0 counts as 1.
        time_limit: seconds to search. The first round has 0.25 s whatever the limit.
        seed: seeds the search.
        impact: whether to report routes, detours and stranded edges.
        explain: whether an answer without a plan has the cause, and the plans that come near.
        on_improvement: hears of each better plan or bound, without its impact.
        budget: if it stops, the best plan so far is returned.
    """
    check_time_limit(time_limit)
    _check_count("gates", gates, MOST_GATES)
    _check_count("max_barriers", max_barriers or 0, math.inf)
    _check_count("alternatives", alternatives, MOST_ALTERNATIVES)
    margin, budget = checked_margin(margin), budget or Budget()
    if gates:
        # SciPy takes a while to import, which the clock should not count.
        from oddpath_solver.planning.siting.gates import gate_sites
    clock = Clock(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    with clock.running():
        given = checked_ids("checkpoints", checkpoints, graph.num_edges, "edges")
        if not len(given) and not len(choices) and not gates:
            raise InvalidInput("checkpoints", "checkpoints, choices or gates is required")
        setting = Setting(graph, sources, targets, existing)
        setting.check_open("checkpoints", given)
        trip, barred = setting.trip, setting.protected(protected)
        named = np.full(len(trip.streets.cost), NONE, np.int32)
        sites = [[name_streets(trip, given, named)]] if len(given) else []
        for at, choice in enumerate(choices):
            if not len(choice):
                raise InvalidInput(f"choices[{at}].sites", f"choices[{at}] has no sites")
            sites.append(checked_sites(trip, f"choices[{at}].sites", choice, named))
        named = np.where(named == NONE, trip.streets.barrier, named)
        offered = GateSites()
        if gates:
            offered = gate_sites(trip, SiteSurvey(trip, margin, allow_unsafe_sites, budget), gates)
        problem = PlanProblem(
            trip, sites, trip.whole_streets(barred), allow_stranding, gates=offered
        )
        tell = on_improvement and (lambda better: on_improvement(setting.treated(better)))
        most = math.inf if max_barriers is None else max_barriers
        requests = Requests(impact, explain, most, alternatives, tell)
        with search_time(clock, budget, graph, max(alternatives, 1)) as time:
            return setting.treated(Planner(problem, named, seed, time, requests).solve())


def _check_count(name: str, count: int, most: float) -> None:
    if not 0 <= count <= most:
        allowed = "0 or more" if most == math.inf else f"from 0 to {most}"
        raise InvalidInput(name, f"{name} is {count}, but must be {allowed}")


def rank(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    sites: Sequence[ArrayLike] = (),
    *,
    protected: ArrayLike = (),
    existing: ArrayLike = (),
    **options: Any,
) -> Ranking:
    """`rank_sites`, given the `existing` closures, and with each plan's treatments."""
    setting = Setting(graph, sources, targets, existing)
    barred = setting.protected(protected)
    ranking = rank_sites(setting.trip.graph, sources, targets, sites, protected=barred, **options)
    ranking[:] = map(setting.treated, ranking)
    return ranking
