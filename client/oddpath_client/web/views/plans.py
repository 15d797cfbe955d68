"""A plan or a check, and the heat map of sites."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer, Scene, Stroke
from oddpath_client.plans import Plan
from oddpath_client.reports import impact
from oddpath_client.reports.parts import Report
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.plans.advice import Advice, size
from oddpath_client.reports.sites import SitesReport
from oddpath_client.reports.spots import Spots
from oddpath_client.results import Status
from oddpath_client.web.form import field_value
from oddpath_client.web.kinds import KINDS

Json = dict[str, Any]
LinesOf = Callable[[Iterable[int]], list[Any]]

SITES_LISTED = 5
"""This many of the best sites are listed and numbered. More numbers would hide the heat map."""


def plan_view(report: PlanReport, lines_of: LinesOf) -> Json:
    view: Json = {"sites": _remedies(report.remedies, lines_of)}
    if report.found and not report.checked:
        view |= _as_own(report, lines_of)
        others = (PlanReport(report.trip, each) for each in report.plan.alternatives)
        view["actions"] = [
            {
                "label": f"Check plan {number}",
                "changes": _as_own(other, lines_of)["adoption"] | {"kind": "check"},
            }
            for number, other in enumerate(others, 2)
        ]
    return view


def own_measures(lines_of: LinesOf, **by_tool: Spots) -> Json:
    """The `adoption` and the `measures` of a view."""
    adoption: Json = {"two_way": [], "two_way_edges": []}
    measures = {}
    for tool, spots in by_tool.items():
        keys = list(map(str, spots.ids))
        adoption |= {tool: [], f"{tool}_edges": keys}
        pairs = zip(keys, spots.edges, strict=True)
        measures[tool] = [{"key": key, "parts": lines_of([edge])} for key, edge in pairs]
    return {"adoption": adoption, "measures": measures}


def _as_own(report: PlanReport, lines_of: LinesOf) -> Json:
    """Where the plan chose its checkpoints, a check of it must not choose again."""
    view = own_measures(lines_of, close=report.barriers)
    if len(report.checkpoints) != len(report.trip.checkpoints):
        view["adoption"] |= {"via": [], "via_edges": list(map(str, report.checkpoints.ids))}
    return view


def _remedies(remedies: Sequence[Advice], lines_of: LinesOf) -> list[Json]:
    def changes(advice: Advice) -> Json:
        fields = ((KINDS["plan"].field(name), value) for name, value in advice.changes.items())
        return {field: field_value(field, value) for field, value in fields if field}

    return [
        {
            "text": str(number),
            "title": each.words,
            "words": "Take this plan",
            "parts": lines_of(each.added),
            "changes": _checkpoints(each) | changes(each),
            "isListed": True,
        }
        for number, each in enumerate(remedies, 1)
    ]


def _checkpoints(advice: Advice) -> Json:
    """A heat map's remedy must not keep the checkpoints that the page holds for a plan."""
    fields = ("via", "via_edges", "checkpoints")
    return {"kind": "plan"} | {k: field_value(k, getattr(advice.question, k)) for k in fields}


def sites_view(report: SitesReport, lines_of: LinesOf) -> Json:
    ranked = (plan for plan in report.plans if plan.holds)
    sites = [_site(report, plan, rank, lines_of) for rank, plan in enumerate(ranked, 1)]
    return {"sites": sites or _remedies(report.remedies, lines_of)}


def _site(report: SitesReport, plan: Plan, rank: int, lines_of: LinesOf) -> Json:
    graph, spots, found = report.trip.graph, PlanReport(report.trip, plan).checkpoints, plan.impact
    needs = size(graph, plan) + " or fewer" * (plan.status is not Status.OPTIMAL)
    if found is not None:
        needs += f" · detour: {impact.change(graph, found.there_before, found.there_after)}"
    crossing = (name for pair in spots.cross_streets for name in pair)
    near = [name for name in crossing if any(map(str.isalpha, name)) and name not in spots.names]
    title = ", with ".join(dict.fromkeys(spots.names))
    title += ", with its other carriageway" * (len(set(spots.names)) < len(spots))
    keys = list(map(str, spots.ids))
    return {
        "text": str(rank),
        "title": title + (f", near {near[0]}" if near else ""),
        "detail": needs,
        "words": "Plan for this site",
        "parts": lines_of(spots.edges),
        "changes": {"kind": "plan", "via": [], "via_edges": keys, "checkpoints": None},
        "isListed": rank <= SITES_LISTED,
    }


def is_heat_map(report: Report) -> TypeGuard[SitesReport]:
    return isinstance(report, SitesReport) and report.found


def with_heat(report: SitesReport, scene: Scene) -> Scene:
    """Each site's whole streets are shaded by its cost, and only the best have a number."""
    trip = report.trip
    ranked = list(enumerate((plan for plan in report.plans if plan.holds), 1))
    shaded: dict[int, tuple[Any, Any]] = {
        edge: (rank, plan.cost)
        for rank, plan in reversed(ranked)
        for checkpoint in plan.checkpoints
        for edge in trip.places.streets.edges_of(checkpoint).tolist()
    }
    label = "Cost of the barriers" if len(trip.graph.roads.closure_costs) else "Barriers needed"
    ranks, costs = ([each[at] for each in shaded.values()] for at in (0, 1))
    heat = Layer(
        "candidate", label, np.array(list(shaded), int), None, {"site": ranks, "cost": costs}
    )
    best = [(rank, edge) for rank, plan in ranked[:SITES_LISTED] for edge in plan.checkpoints]
    spots = Spots(trip.places, trip.graph, [edge for _, edge in best])
    numbered = spots.layer("site", "Site, by rank", rank=[rank for rank, _ in best])
    # Neither a site's own line nor today's route may hide a shade.
    numbered = replace(numbered, stroke=Stroke(style.AMBER, 0))
    others = [
        replace(layer, stroke=Stroke(style.BLUE, 1.5)) if layer.role == "route" else layer
        for layer in scene.layers
        if layer.role != "site"
    ]
    return replace(scene, subtitle="The best sites are numbered.", layers=[*others, heat, numbered])
