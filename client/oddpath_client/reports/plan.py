"""The report of a closure plan, be it one that was found or one that was checked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Area, EdgeRole, Layer, Mark, Scene
from oddpath_client.graph import Access, Graph
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan, Rule, Violation
from oddpath_client.reports import hints, impact, parts
from oddpath_client.reports.barriers import Spots, barrier_table, work_order
from oddpath_client.reports.text import Text
from oddpath_client.results import Route, Status
from oddpath_client.wording import counted, number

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
    """

    trip: Trip
    plan: Plan
    checked: bool = False

    @property
    def found(self) -> bool:
        return self.plan.holds

    @cached_property
    def barriers(self) -> Spots:
        return self._spots(self.plan.edges)

    @cached_property
    def checkpoints(self) -> Spots:
        return self._spots(self.plan.checkpoints or self.trip.checkpoints)

    def _spots(self, edges: Any) -> Spots:
        return Spots(self.trip.places, self.trip.graph, edges)

    @property
    def summary(self) -> str:
        plan = self.plan
        if self.checked:
            return f"The plan {'holds' if plan.holds else 'does not hold'}: {self._size(plan)}"
        if plan.status is Status.UNKNOWN:
            return parts.out_of_time("plan", plan)
        if not plan.holds:
            return "No plan exists" + (" that cuts nobody off" if plan.with_stranding else "")
        if not plan.edges:
            return "Nothing needs closing"
        return f"Put up {self._size(plan)}: {self._certainty}"

    @property
    def _priced(self) -> bool:
        return len(self.trip.graph.roads.closure_costs) > 0

    @property
    def _certainty(self) -> str:
        if self.plan.status is Status.OPTIMAL:
            return "proven optimal"
        return parts.gap(self.plan, None if self._priced else "closure")

    def _size(self, plan: Plan) -> str:
        priced = self._priced and plan.cost is not None
        cost = f" at a cost of {number(plan.cost or 0)}" if priced else ""
        return counted(len(plan.edges), "barrier") + cost

    def text(self) -> Text:
        trip, plan, text = self.trip, self.plan, Text()
        text.headline(f"{self.summary}.", self.found)
        if not self.checked:
            parts.say_whether_time_helps(text, plan)
        for violation in plan.violations:
            self._say_violation(text, violation)
        if not plan.holds and not self.checked:
            self._say_what_would_work(text)
        if plan.leak is not None and plan.leak.cost is not None:
            self._say_leak(text, plan.leak)
        if plan.edges:
            text.say()
            text.table(barrier_table(trip.graph, self.barriers), parts.NUMBERS)
        self._say_checkpoints(text)
        if plan.impact is not None and plan.leak is None:
            impact.say_impact(text, trip.graph, plan.impact, plan.stranded)
        if not self.checked:
            parts.say_outcome(text, trip.graph, plan)
        elif plan.ignored_rules:
            text.say(parts.IGNORED_RULES)
        return text

    def _say_checkpoints(self, text: Text) -> None:
        trip, count = self.trip, len(self.checkpoints)
        if not count:
            return
        text.say()
        if self.found:
            which = "this checkpoint" if count == 1 else "one of these checkpoints"
            text.say(
                f"All traffic between {trip.source_name} and {trip.target_name} passes {which}:"
            )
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
            junctions = counted(len(other.stranded), "junction")
            text.say(f"{self._size(other)} would do, but cut off {junctions}{_STRANDING}.")
        elif trip.sources and hints.are_apart(trip.graph, trip.sources[0], trip.targets[0]):
            hints.say_why_apart(text, trip.graph, trip.sources[0], trip.targets[0])
        elif plan.status is Status.INFEASIBLE:
            text.say("Without `via`, this question ranks the sites that do have a plan.")

    def _say_leak(self, text: Text, leak: Route) -> None:
        graph = self.trip.graph
        text.say()
        text.say(
            f"The shortest way round the checkpoints ({impact.amount(graph, leak.cost or 0)}):"
        )
        text.listing(impact.steps_of(graph, leak))
        for offence in self.offences:
            text.say(offence)

    @property
    def offences(self) -> list[str]:
        """How the way round the checkpoints breaks the rules of the road, if it does."""
        found = {} if self.plan.leak is None else _offences(self.trip.graph, self.plan.leak)
        return [
            f"It {what}: {', '.join(dict.fromkeys(self._spots(edges[:_MOST_NAMED]).names))}."
            for what, edges in found.items()
            if edges
        ]

    def json(self) -> dict[str, Any]:
        graph, plan = self.trip.graph, self.plan
        route = plan.impact.there_after.vertices if plan.impact else []
        costs = ({"cost": cost} for cost in self.barriers.costs)
        other = plan.with_stranding
        return parts.result_json(graph, plan, route) | {
            "edges": self.barriers.ids,
            "edge_details": [a | b for a, b in zip(self.barriers.details(), costs, strict=True)],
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
            "with_stranding": other and replace(self, plan=other).json(),
        }

    def work_order(self) -> dict[str, list[Any]]:
        """The columns of the CSV, which has a row for each barrier."""
        return work_order(self.trip.graph, self.barriers)

    def scene(self) -> Scene:
        graph, plan, barriers = self.trip.graph, self.plan, self.barriers
        layers = [parts.edge_layer("protected", "Protected", self.trip.protected)]
        details = [self.summary]
        # With a leak there are no two sides, and the other routes would only hide it.
        if plan.impact is not None and plan.leak is None:
            stranded = impact.stranded_edges(graph, plan.impact)
            layers.append(parts.edge_layer("stranded", "Street that loses access", stranded))
            layers.append(_route("The way there", graph, plan.impact.there_after))
            layers.append(_route("The way back", graph, plan.impact.back_after, "route_back"))
            cut_off = counted(len(plan.stranded), "junction") if plan.stranded else "nobody"
            details.append(f"It cuts off {cut_off}")
        if plan.leak is not None:
            layers.append(_route("The way round", graph, plan.leak, "leak"))
            details.append("Traffic can get round the checkpoints")
        layers.append(self.checkpoints.layer("checkpoint", "Checkpoint"))
        numbers = list(range(1, len(barriers) + 1))
        layers.append(barriers.layer("barrier", "Barrier", barrier=numbers, cost=barriers.costs))
        marks = [Mark("stranded_junction", "Junction that is cut off", plan.stranded)]
        scene = trip_scene(self.trip, self._title, ". ".join(details) + ".", layers, marks)
        return replace(scene, table=self.work_order())

    @property
    def _title(self) -> str:
        streets = self.checkpoints.names
        if not streets:
            return "Closure plan"
        kind = "a checkpoint" if len(streets) == 1 else "checkpoints"
        return f"Closures for {kind} on {wording.listed(list(dict.fromkeys(streets)))}"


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


def _offences(graph: Graph, leak: Route) -> dict[str, list[int]]:
    """The edges on which a way round breaks the rules of the road, by what it does there."""
    edges, starts = np.array(leak.edges, int), np.array(leak.vertices[:-1], int)
    access = graph.roads.access if len(graph.roads.access) else np.zeros(graph.num_edges, int)
    legal = access != Access.PASSABLE
    wrong_way = np.zeros(len(edges), bool)
    if graph.directed:
        arcs = graph.tails[legal].astype(np.int64) << 32 | graph.heads[legal]
        wrong_way = ~np.isin(starts << 32 | np.array(leak.vertices[1:], int), arcs)
    return {
        "goes the wrong way up a one-way street": edges[wrong_way & legal[edges]].tolist(),
        "takes a way that is passable but not legal": edges[~legal[edges]].tolist(),
    }
