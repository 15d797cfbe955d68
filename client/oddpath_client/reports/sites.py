"""The report of the best sites for a checkpoint."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from oddpath_client.drawing.scene import Scene
from oddpath_client.keywords import keyword
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.reports import hints, impact, parts
from oddpath_client.reports.barriers import Spots
from oddpath_client.reports.plan import PlanReport, trip_scene
from oddpath_client.reports.text import Text
from oddpath_client.results import Status
from oddpath_client.wording import counted, number

DEFAULT_MARGIN = 0.2
"""The server's: the share of the trip, at each end, in which no site is ranked."""
_RIGHT = [name for name in parts.NUMBERS if name != "ID"]


@dataclass(frozen=True)
class SitesReport:
    """A ranking of sites, each with its plan.

    Args:
        trip: the question, with the graph that all the ids refer to.
        plans: from `RemoteGraph.rank_sites`, best first.
        margin: the share of the trip, at each end, in which sites were left out.
    """

    trip: Trip
    plans: Sequence[Plan]
    margin: float = DEFAULT_MARGIN

    @cached_property
    def _ranked(self) -> list[Plan]:
        return [plan for plan in self.plans if plan.holds]

    @cached_property
    def _sites(self) -> Spots:
        edges = [plan.checkpoints[0] for plan in self._ranked]
        return Spots(self.trip.places, self.trip.graph, edges)

    @property
    def found(self) -> bool:
        return bool(self._ranked)

    @property
    def summary(self) -> str:
        ends = f"for a checkpoint between {self.trip.source_name} and {self.trip.target_name}"
        if not self.found:
            return f"No site {ends} was found"
        count = len(self._ranked)
        return f"The best {'site' if count == 1 else counted(count, 'site')} {ends}"

    def text(self) -> Text:
        trip, text = self.trip, Text()
        text.headline(self.summary + (":" if self.found else "."), self.found)
        if self.found:
            text.say()
            text.table(self._table(), _RIGHT, most=None)
            text.say()
        if caps := [plan.time_limit_cap for plan in self.plans if plan.time_limit_cap is not None]:
            text.say(parts.capped(caps[0]))
        if any(plan.ignored_rules for plan in self.plans):
            text.say(parts.IGNORED_RULES)
        if self.margin:
            text.say(f"The first and last {self.margin:.0%} of the trip are left out (`margin`).")
        if self.found:
            text.say(f"For the plan of the first, add: {self._options(self._ranked[0])}")
        elif hints.are_apart(trip.graph, trip.sources[0], trip.targets[0]):
            hints.say_why_apart(text, trip.graph, trip.sources[0], trip.targets[0])
        else:
            text.say("A longer `time_limit`, a smaller `margin` or `allow_stranding` may find one.")
        return text

    def _options(self, plan: Plan) -> str:
        return keyword("via_edges", list(map(str, PlanReport(self.trip, plan).checkpoints.ids)))

    def _table(self) -> dict[str, Sequence[object]]:
        graph, plans = self.trip.graph, self._ranked
        priced = len(graph.roads.closure_costs) > 0
        impacts = [plan.impact for plan in plans]
        return {
            "Rank": range(1, len(plans) + 1),
            "Barriers": [len(plan.edges) for plan in plans],
            "Cost": [number(plan.cost or 0) if priced else "" for plan in plans],
            "Bound": [
                "" if plan.status is Status.OPTIMAL else number(plan.lower_bound or 0)
                for plan in plans
            ],
            "Detour there": [
                impact.change(graph, each.there_before, each.there_after) if each else ""
                for each in impacts
            ],
            "Detour back": [
                impact.change(graph, each.back_before, each.back_after) if each else ""
                for each in impacts
            ],
            "Cut off": [len(plan.stranded) or "" for plan in plans],
            "Site": self._sites.descriptions,
            "ID": [" + ".join(map(str, PlanReport(self.trip, p).checkpoints.ids)) for p in plans],
        }

    def json(self) -> dict[str, Any]:
        """The keys of the best site's plan, and under `sites` those of each."""
        sites = [
            PlanReport(self.trip, plan).json() | {"rank": rank}
            for rank, plan in enumerate(self._ranked, 1)
        ]
        best = self._ranked[0] if self.found else _NO_PLAN
        return PlanReport(self.trip, best).json() | {"sites": sites, "margin": self.margin}

    def scene(self) -> Scene:
        trip, plans, layers = self.trip, self._ranked, []
        columns: dict[str, list[Any]] = {
            "rank": list(range(1, len(plans) + 1)),
            "barriers": [len(plan.edges) for plan in plans],
            "cost": [plan.cost for plan in plans],
            "status": [plan.status for plan in plans],
            "detour_there": [_added(plan, "there") for plan in plans],
            "detour_back": [_added(plan, "back") for plan in plans],
        }
        if plans and plans[0].impact is not None:
            layers.append(parts.route_layer("The way there today", plans[0].impact.there_before))
        layers.append(self._sites.layer("site", "Site, by rank", **columns))
        needs = ", ".join(str(len(plan.edges)) for plan in plans)
        subtitle = f"Barriers needed, by rank: {needs}." if plans else ""
        scene = trip_scene(trip, self.summary, subtitle, layers, [])
        where = self._sites.columns() | {"edge": self._sites.ids}
        return replace(scene, table={"role": ["site"] * len(plans)} | columns | where)


def _added(plan: Plan, way: str) -> float | None:
    """The weight that a plan adds to the trip "there" or "back"."""
    if plan.impact is None:
        return None
    before, after = (getattr(plan.impact, f"{way}_{when}").cost for when in ("before", "after"))
    return None if before is None or after is None else after - before


_NO_PLAN = Plan(
    Status.UNKNOWN,
    None,
    None,
    "",
    0.0,
    [],
    checkpoints=[],
    stranded=[],
    impact=None,
    violations=[],
    leak=None,
)
