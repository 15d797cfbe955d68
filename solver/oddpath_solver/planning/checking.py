"""Checks a planner's own closures against the rules of a plan."""

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.closures.setting import Setting
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.results import Plan, Rule, Violation
from oddpath_solver.planning.routes import RouteFinder
from oddpath_solver.planning.streets import closure_costs
from oddpath_solver.planning.trip import DESTINATION, ORIGIN, Trip
from oddpath_solver.planning.wording import counted, some_checkpoints
from oddpath_solver.results import Route, Status, total_weight
from oddpath_solver.runtime.budget import Budget


def check_plan(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    checkpoints: ArrayLike,
    closed: ArrayLike,
    *,
    existing: ArrayLike = (),
    allow_stranding: bool = False,
    budget: Budget | None = None,
) -> Plan:
    """The closures as a plan with its impact: FEASIBLE if they hold, and otherwise INFEASIBLE.

    Args:
        graph: the road network.
        sources: the origin's vertices.
        targets: the destination's vertices.
        checkpoints: an edge of each street that is a checkpoint.
        closed: an edge of each street that has a barrier. These stay the plan's `edges`.
        existing: an edge of each street that was closed before, which the rules take as given.
        allow_stranding: whether junctions may be cut off.
        budget: cancels the check.
    """
    named = checked_ids("checkpoints", checkpoints, graph.num_edges, "edges")
    barriers = np.unique(checked_ids("closed_edges", closed, graph.num_edges, "edges"))
    if not len(named):
        raise InvalidInput("checkpoints", "checkpoints is required: give an edge of each street")
    budget = budget or Budget()
    setting = Setting(graph, sources, targets, existing)
    setting.check_open("checkpoints", named)
    trip, streets, barriers = (
        setting.trip,
        setting.trip.streets,
        barriers[~setting.is_closed(barriers)],
    )
    named, barriers = streets.one_edge_each(named), streets.one_edge_each(barriers)
    is_closed = streets.marked(barriers)
    is_on_line = is_closed | streets.marked(named)

    violations = []
    if (leak := way_round(trip, is_on_line, budget)) is not None:
        explanation = "a car that ignores the signs can drive round the checkpoints"
        if trip.has_route(trip.hops_with(is_on_line), ORIGIN):
            explanation = "traffic can get round the checkpoints, even by a legal route"
            legal = RouteFinder(trip, True, budget).tree(trip.parts[ORIGIN], is_on_line)
            leak = legal.route(trip.parts[DESTINATION])
        violations.append(Violation(Rule.NO_WAY_ROUND, explanation, leak.edges))
    after = trip.hops_with(is_closed)
    for end, rule, where in (
        (ORIGIN, Rule.WAY_THERE, "to the destination"),
        (DESTINATION, Rule.WAY_BACK, "back to the origin"),
    ):
        if trip.has_route(trip.hops, end) and not trip.has_route(after, end):
            violations.append(Violation(rule, f"the closures leave no legal way {where}"))
    violations += _dead_checkpoints(trip, named, is_closed, is_on_line)
    stranded = trip.stranded(is_closed)
    if len(stranded) and not allow_stranding:
        explanation = f"the closures cut off {counted(len(stranded), 'junction')}"
        violations.append(Violation(Rule.NOBODY_CUT_OFF, explanation))
    report = Plan(
        Status.INFEASIBLE if violations else Status.FEASIBLE,
        "check",
        None if violations else total_weight(closure_costs(graph), barriers),
        None if violations else 0.0,
        barriers,
        named,
        stranded,
        ImpactMeter(trip, budget).impact(is_closed, streets.of_edge[named], stranded),
        tuple(violations),
        leak,
    )
    return setting.treated(report, moves_barriers=False)


def way_round(trip: Trip, closed: Flags, budget: Budget) -> Route | None:
    """The shortest way between the ends that keeps off these streets, whatever the signs say."""
    tree = RouteFinder(trip, False, budget).tree(trip.areas[ORIGIN], closed)
    route = tree.route(trip.areas[DESTINATION])
    return route if route.status is Status.OPTIMAL else None


def _dead_checkpoints(trip: Trip, named: Ids, closed: Flags, on_line: Flags) -> list[Violation]:
    streets = trip.streets.of_edge[named]
    legal_edges = trip.streets.legal_edge.reshape(-1, 2)[streets]
    runs, dead = legal_edges != NONE, trip.dead_ways(trip.hops_with(on_line), streets)
    is_barred = closed[streets] != 0
    is_unused = (dead == runs).all(axis=1) & ~is_barred
    one_way_only = dead & ~(is_unused | is_barred)[:, None]
    cases = (
        (named[is_barred], "a barrier closes the street of {}"),
        (named[is_unused], "no legal trip between the ends can use {}"),
        (legal_edges[one_way_only], "legal trips can use {} in only one of the two directions"),
    )
    return [
        Violation(
            Rule.NO_DEAD_CHECKPOINT, text.format(some_checkpoints(len(edges), len(named))), edges
        )
        for edges, text in cases
        if len(edges)
    ]
