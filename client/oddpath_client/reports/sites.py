"""The report of the best sites for a checkpoint."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from oddpath_client.drawing.scene import Scene
from oddpath_client.keywords import keyword
from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan, Ranking
from oddpath_client.reports import hints, impact, parts
from oddpath_client.reports.plan import PlanReport, trip_scene
from oddpath_client.reports.plans.advice import Advice, advice_json, advice_layer, say_advice
from oddpath_client.reports.spots import Spots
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
        remedies: where no site was found, other questions that have a plan.
    """

    trip: Trip
    plans: Sequence[Plan]
    margin: float = DEFAULT_MARGIN
    remedies: Sequence[Advice] = ()

    @cached_property
    def _ranked(self) -> list[Plan]:
        return [plan for plan in self.plans if plan.holds]

    @cached_property
    def _sites(self) -> list[Spots]:
        """Each has one street, or two one-way streets."""
        return [self._spots(plan.checkpoints) for plan in self._ranked]

    def _spots(self, edges: Sequence[int]) -> Spots:
        return Spots(self.trip.places, self.trip.graph, edges)

    @property
    def cut_short(self) -> str:
        """The words for a ranking that ran out of time, or none."""
        ranking = self.plans
        if not isinstance(ranking, Ranking) or not ranking.cut_short:
            return ""
        tried = f"{ranking.num_tried:,} of {counted(ranking.num_sites, 'site')} tried"
        return f"The time ran out with {tried}, so a longer `time_limit` may find better ones."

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
        elif self.cut_short:
            text.say(self.cut_short)
        if any(plan.ignored_rules for plan in self.plans):
            text.say(parts.IGNORED_RULES)
        if self.margin:
            text.say(f"The first and last {self.margin:.0%} of the trip are left out (`margin`).")
        if self.found:
            options = keyword("via_edges", list(map(str, self._sites[0].ids)))
            text.say(f"For the plan of the first, add: {options}")
        elif hints.are_apart(trip.graph, trip.sources[0], trip.targets[0]):
            hints.say_why_apart(text, trip.graph, trip.sources[0], trip.targets[0])
        say_advice(text, self.remedies)
        return text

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
            "Site": [", with ".join(site.descriptions) for site in self._sites],
            "ID": [" + ".join(map(str, site.ids)) for site in self._sites],
            "Caution": [max(site.hazards) for site in self._sites],
        }

    def json(self) -> dict[str, Any]:
        """The keys of the best site's plan, and under `sites` those of each."""
        sites = [
            PlanReport(self.trip, plan).json() | {"rank": rank}
            for rank, plan in enumerate(self._ranked, 1)
        ]
        best = self._ranked[0] if self.found else _NO_PLAN
        return PlanReport(self.trip, best).json() | {
            "sites": sites,
            "margin": self.margin,
            "cut_short": bool(self.cut_short),
            "remedies": advice_json(self.trip.graph, self.remedies),
        }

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
        of_street = [at for at, site in enumerate(self._sites) for _ in site.edges]
        streets = self._spots([edge for site in self._sites for edge in site.edges])
        repeated = {name: [cells[at] for at in of_street] for name, cells in columns.items()}
        layers.append(streets.layer("site", "Site, by rank", **repeated))
        layers += advice_layer(trip, self.remedies)
        needs = ", ".join(str(len(plan.edges)) for plan in plans)
        subtitle = f"Barriers needed, by rank: {needs}." if plans else ""
        scene = trip_scene(trip, self.summary, subtitle, layers, [])
        first = self._spots([site.edges[0] for site in self._sites])
        table = {"role": ["site"] * len(plans)} | columns | first.columns() | {"edge": first.ids}
        table["other_street"] = [" + ".join(site.streets[1:]) for site in self._sites]
        table["other_edge"] = [" + ".join(map(str, site.ids[1:])) for site in self._sites]
        refusal = "" if self.found else self.summary
        return replace(scene, table=table, refusal=refusal)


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
