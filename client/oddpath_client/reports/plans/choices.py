"""What a planner can choose between: more or fewer checkpoints, and other lines of barriers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from oddpath_client import wording
from oddpath_client.assignments import Harm
from oddpath_client.keywords import keyword
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.reports import impact, parts
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic import harm
from oddpath_client.reports.traffic.model import Traffic
from oddpath_client.results import Status


class Harms(NamedTuple):
    traffic: Traffic
    """The trips, and where they came from."""
    each: Sequence[Harm]
    """For the plan, and then for each of its alternatives."""


def _by_checkpoints(trip: Trip, plan: Plan) -> list[tuple[int, Plan]]:
    named = len(trip.named_checkpoints) if plan.by_gates else 0
    return [(count, each) for count, each in enumerate(plan.by_gates, named) if count]


def say_by_checkpoints(text: Text, trip: Trip, plan: Plan) -> None:
    if len(rows := _by_checkpoints(trip, plan)) < 2:
        return
    priced, plans = len(trip.graph.roads.closure_costs), [each for _, each in rows]
    columns: dict[str, Sequence[object]] = {
        "Checkpoints, at most": [count for count, _ in rows],
        "Barriers": [len(each.edges) if each.holds else "" for each in plans],
        "Cost": [wording.number(e.cost or 0) if priced and e.holds else "" for e in plans],
        "Result": list(map(_certainty, plans)),
    }
    text.say()
    text.table(columns, (*parts.NUMBERS, "Checkpoints, at most"))


def _certainty(plan: Plan) -> str:
    if plan.holds:
        return parts.certainty(plan)
    return "no plan" if plan.status is Status.INFEASIBLE else "none found in time"


def by_checkpoints_json(trip: Trip, plan: Plan) -> list[dict[str, Any]]:
    return [
        {
            "checkpoints": count,
            "status": each.status,
            "barriers": len(each.edges) if each.holds else None,
            "cost": each.cost,
            "lower_bound": each.lower_bound,
            "sites": Spots(trip.places, trip.graph, each.checkpoints).ids,
        }
        for count, each in _by_checkpoints(trip, plan)
    ]


def harm_json(harms: Harms | None, at: int) -> dict[str, Any] | None:
    return harms and harm.harm_json(harms.traffic, harms.each[at])


def say_harm_and_alternatives(text: Text, trip: Trip, plan: Plan, harms: Harms | None) -> None:
    if harms is not None:
        harm.say_harm(text, harms.traffic, harms.each[0])
    if not plan.alternatives:
        return
    graph, plans = trip.graph, [plan, *plan.alternatives]
    priced, impacts = len(graph.roads.closure_costs), [each.impact for each in plans]
    columns: dict[str, Sequence[object]] = {
        "Plan": [f"{at}{' (above)' * (at == 1)}" for at in range(1, len(plans) + 1)],
        "Barriers": [len(each.edges) for each in plans],
        "Cost": [wording.number(each.cost or 0) if priced else "" for each in plans],
        "Detour there": [
            impact.change(graph, each.there_before, each.there_after) if each else ""
            for each in impacts
        ],
        **(harm.harm_columns(harms.traffic, harms.each) if harms else {}),
    }
    text.say()
    text.table(columns, (*parts.NUMBERS, *harm.HARM_COLUMNS))
    for number, each in enumerate(plan.alternatives, 2):
        barriers = Spots(trip.places, graph, each.edges)
        checkpoints = Spots(trip.places, graph, each.checkpoints)
        text.say(f"Plan {number} closes:")
        text.listing(barriers.descriptions)
        options = (
            keyword(name, list(map(str, spots.ids)))
            for name, spots in (("via_edges", checkpoints), ("close_edges", barriers))
        )
        text.say(f"  For its order, ask for a check with {' '.join(options)}")
    if plan.existing is not None:
        text.say("Give such a check the streets that are closed already, as its existing closures.")
