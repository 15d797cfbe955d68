"""The report of a closure plan, be it one that was found or one that was checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from oddpath_client import wording
from oddpath_client.drawing.scene import Area, EdgeRole, Layer, Mark, Scene
from oddpath_client.graph import Graph
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan, Rule, Violation
from oddpath_client.reports import hints, impact, parts
from oddpath_client.reports.barriers import Barriers
from oddpath_client.reports.plans import advice, choices, leaks
from oddpath_client.reports.plans.existing import ExistingClosures
from oddpath_client.reports.plans.line import Line
from oddpath_client.reports.services import Services
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.results import Route, Status
from oddpath_client.wording import counted

_STRANDING = ": see `allow_stranding`"
# A violation that concerns more streets than this names only the first.
_MOST_NAMED = 6


@dataclass(frozen=True)
class PlanReport:
    """Barriers, checkpoints and their impact, or why there is no plan.

    Args:
        trip: the question, with the graph that all the ids refer to.
        plan: the answer.
        checked: whether the closures are the planner's own, from `RemoteGraph.check`.
        services: what they do to buses and emergency vehicles.
        harms: what this plan and then each alternative does to all the traffic.
        remedies: other questions that were tried, and have a plan.
        remarks: sentences to go below the barriers.
    """

    trip: Trip
    plan: Plan
    checked: bool = False
    services: Services | None = None
    harms: choices.Harms | None = None
    remedies: Sequence[advice.Advice] = ()
    remarks: Sequence[str] = ()

    @property
    def found(self) -> bool:
        return self.plan.holds

    @cached_property
    def barriers(self) -> Barriers:
        gates = self._services.bus_gates
        return Barriers(self.trip.places, self.plan.treatments, self.plan.edges, gates)

    @cached_property
    def checkpoints(self) -> Spots:
        return self._spots(self.plan.checkpoints or self.trip.checkpoints)

    @cached_property
    def existing(self) -> ExistingClosures:
        return ExistingClosures(self.trip.places, self.plan.existing)

    @cached_property
    def line(self) -> Line:
        return Line(self.trip, self.plan)

    @property
    def _services(self) -> Services:
        return self.services or Services(self.trip.graph)

    def _spots(self, edges: Any) -> Spots:
        return Spots(self.trip.places, self.trip.graph, edges)

    @property
    def summary(self) -> str:
        plan, size = self.plan, advice.size(self.trip.graph, self.plan)
        if self.checked:
            return f"The plan {'holds' if plan.holds else 'does not hold'}: {size}"
        if plan.status is Status.UNKNOWN:
            return parts.out_of_time("plan" + " within the budget" * bool(plan.over_budget), plan)
        if plan.over_budget is not None:
            return "No plan exists within the budget"
        if not plan.holds:
            return "No plan exists" + (" that cuts nobody off" if plan.with_stranding else "")
        if not plan.edges:
            return "Nothing needs closing"
        if plan.status is Status.OPTIMAL:
            return f"Put up {size}: proven optimal"
        priced = len(self.trip.graph.roads.closure_costs)
        return f"Put up {size}: {parts.gap(plan, None if priced else 'closure')}"

    @property
    def warnings(self) -> list[str]:
        """What makes the answer unsafe to act on as it stands."""
        spots = self.checkpoints
        return [
            f"the checkpoint on {place} is {hazard}, where stopping traffic is not safe"
            for place, hazard in zip(spots.descriptions, spots.hazards, strict=True)
            if hazard
        ] + self.line.warnings

    def text(self) -> Text:
        trip, plan, text = self.trip, self.plan, Text()
        text.headline(f"{self.summary}.", self.found)
        if not self.checked:
            parts.say_whether_time_helps(text, plan)
        for violation in plan.violations:
            self._say_violation(text, violation)
        if not plan.holds and not self.checked:
            self._say_what_would_work(text)
        leaks.say_leak(text, trip, plan.leak)
        self._say_barriers(text)
        self._say_checkpoints(text)
        self.line.say(text)
        self.existing.say(text)
        choices.say_by_checkpoints(text, trip, plan)
        if plan.impact is not None and plan.leak is None:
            impact.say_impact(text, trip.graph, plan.impact, plan.stranded)
        self._services.say(text)
        choices.say_harm_and_alternatives(text, trip, plan, self.harms)
        advice.say_advice(text, self.remedies)
        if not self.checked:
            parts.say_outcome(text, trip.graph, plan)
        elif plan.ignored_rules:
            text.say(parts.IGNORED_RULES)
        return text

    def _say_barriers(self, text: Text) -> None:
        if not len(barriers := self.barriers):
            return
        text.say()
        if self.checked and barriers.treatments:
            text.say("Where each barrier should stand, and what its street needs:")
        text.table(barriers.table(), parts.NUMBERS)
        lifted = [str(at) for at, each in enumerate(barriers.treatments, 1) if each.lifts_turn_bans]
        if lifted:
            text.say(f"Turn bans would shut people in behind {wording.listed(lifted)}: lift them.")
        for remark in (*barriers.unsafe, *self.remarks):
            text.say(remark)

    def _say_checkpoints(self, text: Text) -> None:
        trip, count = self.trip, len(self.checkpoints)
        if not count:
            return
        text.say()
        if self.found:
            which = "this checkpoint" if count == 1 else "one of these checkpoints"
            who = "All traffic" + " on this map" * bool(self.line.warnings)
            text.say(f"{who} between {trip.source_name} and {trip.target_name} passes {which}:")
        else:
            text.say("The checkpoint:" if count == 1 else "The checkpoints:")
        spots = self.checkpoints
        for place, title, key in zip(spots.descriptions, spots.titles, spots.ids, strict=True):
            text.say(f"  {place}" + (f" (ID {key})" if title else ""))

    def _say_violation(self, text: Text, violation: Violation) -> None:
        explanation = violation.explanation.rstrip(".")
        edges = self.trip.places.streets.one_each(violation.edges)
        if violation.rule is Rule.NOBODY_CUT_OFF:
            explanation, edges = explanation + _STRANDING, []
        elif violation.rule is Rule.NO_WAY_ROUND and self.plan.leak is not None:
            edges = []
        text.say(f"{explanation[:1].upper()}{explanation[1:]}.")
        if (
            not self.checked
            and len(edges) == len(self.checkpoints)
            and violation.rule is not Rule.NO_WAY_ROUND
        ):
            return  # These are the checkpoints, which are listed below.
        for place in self._spots(edges[:_MOST_NAMED]).descriptions:
            text.say(f"  {place}")
        if len(edges) > _MOST_NAMED:
            text.say(f"  ... and {len(edges) - _MOST_NAMED:,} more")

    def _say_what_would_work(self, text: Text) -> None:
        trip, plan = self.trip, self.plan
        offered = any(each.rule is Rule.NOBODY_CUT_OFF for each in plan.violations)
        if (other := plan.with_stranding) is not None and not offered:
            size, junctions = (
                advice.size(trip.graph, other),
                counted(len(other.stranded), "junction"),
            )
            text.say(f"{size} would do, but cut off {junctions}{_STRANDING}.")
        elif trip.sources and hints.are_apart(trip.graph, trip.sources[0], trip.targets[0]):
            hints.say_why_apart(text, trip.graph, trip.sources[0], trip.targets[0])

    @property
    def offences(self) -> list[str]:
        """How the way round the checkpoints breaks the rules of the road, if it does."""
        return [] if self.plan.leak is None else leaks.offences(self.trip, self.plan.leak)

    def json(self) -> dict[str, Any]:
        graph, plan = self.trip.graph, self.plan
        route = plan.impact.there_after.vertices if plan.impact else []
        given = self._spots(plan.edges) if self.checked else self.barriers
        costs = ({"cost": cost} for cost in given.costs)

        def related(other: Plan | None) -> dict[str, Any] | None:
            return None if other is None else PlanReport(self.trip, other).json()

        return parts.result_json(graph, plan, route) | {
            "edges": given.ids,
            "edge_details": [a | b for a, b in zip(given.details(), costs, strict=True)],
            "checkpoints": self.checkpoints.ids,
            "checkpoint_details": self.checkpoints.details(),
            "stranded": wording.vertex_names(graph, plan.stranded),
            "impact": plan.impact and impact.impact_json(graph, plan.impact),
            "holds": plan.holds,
            "violations": [
                {
                    "rule": each.rule,
                    "explanation": each.explanation,
                    "edges": wording.edge_ids(graph, each.edges),
                }
                for each in plan.violations
            ],
            "leak": plan.leak and impact.route_json(graph, plan.leak),
            "with_stranding": related(plan.with_stranding),
            "treatments": self.barriers.json(),
            "existing": self.existing.json(),
            "by_checkpoints": choices.by_checkpoints_json(self.trip, plan),
            "over_budget": related(plan.over_budget),
            "remedies": advice.advice_json(graph, self.remedies),
            "harm": choices.harm_json(self.harms, 0),
            "alternatives": [
                PlanReport(self.trip, each).json() | {"harm": choices.harm_json(self.harms, at)}
                for at, each in enumerate(plan.alternatives, 1)
            ],
            **self.line.json(),
            **self._services.json(),
        }

    def work_order(self) -> dict[str, list[Any]]:
        """The columns of the CSV, which has a row for each barrier."""
        return self.barriers.work_order()

    def scene(self) -> Scene:
        trip, graph, plan = self.trip, self.trip.graph, self.plan
        layers = [parts.edge_layer("protected", "Protected", trip.protected)]
        layers += self._services.layers()
        details = [self.summary]
        shown, loses, cut = plan, "loses", "is"
        offered = [plan.with_stranding, *(each.plan for each in self.remedies if not self.found)]
        if other := next((each for each in offered if each and each.stranded), None):
            shown, loses, cut = other, "would lose", "would be"
        # With a leak there are no two sides, and the other routes would only hide it.
        if shown.impact is not None and plan.leak is None:
            stranded = impact.each_once(graph, shown.impact.stranded_edges)
            layers.append(parts.edge_layer("stranded", f"Street that {loses} access", stranded))
        if plan.impact is not None and plan.leak is None:
            layers.append(_route("The way there", graph, plan.impact.there_after))
            layers.append(_route("The way back", graph, plan.impact.back_after, "route_back"))
            cut_off = counted(len(plan.stranded), "junction") if plan.stranded else "nobody"
            details.append(f"It cuts off {cut_off}")
        if plan.leak is not None:
            layers.append(_route("The way round", graph, plan.leak, "leak"))
            details.append("Traffic can get round the checkpoints")
        layers += self.existing.layers()
        layers += [] if self.found else advice.advice_layer(trip, self.remedies)
        layers += [self.checkpoints.layer("checkpoint", "Checkpoint"), *self.barriers.layers()]
        marks = [Mark("stranded_junction", f"Junction that {cut} cut off", shown.stranded)]
        signs = "CHECKPOINT AHEAD on each approach, and STOP at the checkpoint"
        return replace(
            trip_scene(trip, self._title, ". ".join(details) + ".", layers, marks),
            table=self.work_order(),
            stops=[*self.barriers.stops(), *self.checkpoints.stops("Checkpoint", Signs=signs)],
            refusal="" if self.found else self.summary,
        )

    @property
    def _title(self) -> str:
        trip, spots = self.trip, self.checkpoints
        title = f"Closures between {trip.source_name} and {trip.target_name}"
        title = f"A cordon round {trip.source_name}" if trip.outside else title
        if not (streets := list(dict.fromkeys(filter(None, spots.titles)))):
            return title
        kind = "a checkpoint" if len(spots) == 1 else "checkpoints"
        return f"{title}, with {kind} on {wording.listed(streets)}"


def trip_scene(
    trip: Trip, title: str, subtitle: str, layers: list[Layer], marks: list[Mark]
) -> Scene:
    """A scene with the trip's two ends, each a vertex or an area."""
    areas = []
    if trip.target_area is not None:
        label = "Destination: all outside this line" if trip.outside else "Destination area"
        areas.append(Area("target_area", label, trip.target_area, trip.outside))
    elif len(trip.targets):
        names = [trip.target_name] if len(trip.targets) == 1 else None
        marks = [*marks, Mark("target", "To", trip.targets, names)]
    if trip.source_area is not None:
        areas.append(Area("source_area", "Origin area", trip.source_area))
    elif len(trip.sources):
        names = [trip.source_name] if len(trip.sources) == 1 else None
        marks = [*marks, Mark("source", "From", trip.sources, names)]
    return Scene(trip.graph, title, subtitle, layers, marks, areas=areas)


def _route(label: str, graph: Graph, route: Route, role: EdgeRole = "route") -> Layer:
    return parts.route_layer(f"{label} ({impact.amount(graph, route.cost or 0)})", route, role)
