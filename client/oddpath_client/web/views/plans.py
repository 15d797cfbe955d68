"""A plan or a check, and the heat map of sites."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.scene import Layer, Scene
from oddpath_client.graph import Graph
from oddpath_client.places.streets import located
from oddpath_client.plans import Impact, Plan
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports import impact
from oddpath_client.reports.barriers import Spots
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.results import Route, Status

Json = dict[str, Any]
LinesOf = Callable[[Iterable[int]], list[Any]]

SITES_LISTED = 5
"""This many of the best sites are listed and numbered. More numbers would hide the heat map."""


def plan_view(report: PlanReport, lines_of: LinesOf) -> Json:
    barriers = report.barriers
    keys, parts = list(map(str, barriers.ids)), [lines_of([edge]) for edge in barriers.edges]
    rows = [
        {"role": "barrier", "text": str(at + 1), "title": title, "detail": located(crossing)}
        | {"parts": parts[at]}
        for at, (title, crossing) in enumerate(
            zip(barriers.names, barriers.cross_streets, strict=True)
        )
    ]
    view: Json = {"sections": list(_consequences(report)), "actions": list(_actions(report))}
    if rows:
        view["sections"].append({"title": "Barriers", "rows": rows})
    if report.found and not report.checked:
        view["adoption"] = {"close": [], "close_edges": keys} | _chosen_checkpoints(report)
        view["measures"] = {
            "close": [{"key": k, "parts": p} for k, p in zip(keys, parts, strict=True)]
        }
    return view


def _chosen_checkpoints(report: PlanReport) -> Json:
    """Where the plan chose among stretches, a check of it must not choose again."""
    if len(report.checkpoints) == len(report.trip.checkpoints):
        return {}
    return {"via": [], "via_edges": list(map(str, report.checkpoints.ids))}


def _actions(report: PlanReport) -> Iterator[Json]:
    if report.plan.with_stranding is not None:
        yield {"label": "Allow junctions to be cut off", "changes": {"allow_stranding": True}}


def _consequences(report: PlanReport) -> Iterator[Json]:
    graph, plan = report.trip.graph, report.plan
    if plan.leak is not None and plan.leak.cost is not None:
        steps = " → ".join(impact.steps_of(graph, plan.leak))
        yield {
            "title": "The way round the checkpoints",
            "sentences": [steps],
            "alarms": report.offences,
        }
    # With a leak there are no two sides to have detours between.
    elif plan.impact is not None:
        yield _detours(graph, plan.impact, len(plan.stranded))


def _detours(graph: Graph, found: Impact, num_stranded: int) -> Json:
    def length(route: Route) -> str:
        return "no route" if route.cost is None else impact.amount(graph, route.cost)

    trips = {
        "There": (found.there_before, found.there_after),
        "Back": (found.back_before, found.back_after),
    }
    table = [["", "Before", "After", "Detour"]] + [
        [way, length(before), length(after), impact.change(graph, before, after)]
        for way, (before, after) in trips.items()
    ]
    said, alarms = [], []
    if (detours := found.detours).num_trips:
        typical, worst = (impact.amount(graph, each) for each in (detours.typical, detours.worst))
        said.append(
            f"Between the two sides, the typical detour is {typical} and the worst {worst}."
        )
    if num_stranded:
        alarms.append(f"{wording.counted(num_stranded, 'junction is', 'junctions are')} cut off.")
    else:
        said.append("Nobody is cut off.")
    if streets := impact.stranded_streets(graph, found):
        alarms.append(f"Losing access: {', '.join(streets)}.")
    return {"table": table, "sentences": [" ".join(said)], "alarms": alarms}


def sites_view(report: SitesReport, lines_of: LinesOf) -> Json:
    ranked = (plan for plan in report.plans if plan.holds)
    sites = [_site(report, plan, rank, lines_of) for rank, plan in enumerate(ranked, 1)]
    return {"sections": [{"rows": sites[:SITES_LISTED]}], "sites": sites}


def _site(report: SitesReport, plan: Plan, rank: int, lines_of: LinesOf) -> Json:
    graph, spots, found = report.trip.graph, PlanReport(report.trip, plan).checkpoints, plan.impact
    needs = wording.counted(len(plan.edges), "barrier")
    if len(graph.roads.closure_costs):
        needs += f" at a cost of {wording.number(plan.cost or 0)}"
    if plan.status is not Status.OPTIMAL:
        needs += " or fewer"
    if found is not None:
        needs += f" · detour: {impact.change(graph, found.there_before, found.there_after)}"
    return {
        "role": "site",
        "text": str(rank),
        "title": ", with ".join(spots.descriptions),
        "detail": needs,
        "parts": lines_of(spots.edges),
        "changes": {"kind": "plan", "via": [], "via_edges": list(map(str, spots.ids))},
    }


def scene_of(answer: Answer) -> Scene:
    """What the page draws, which for a ranking is more than a command does."""
    report = answer.report
    return _heat_scene(report) if isinstance(report, SitesReport) else report.scene()


def _heat_scene(report: SitesReport) -> Scene:
    """Each site's whole streets are shaded by its cost, and only the best have a number."""
    scene, trip = report.scene(), report.trip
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
        "candidate", label, np.array(list(shaded), int), None, {"rank": ranks, "cost": costs}
    )
    best = [(rank, edge) for rank, plan in ranked[:SITES_LISTED] for edge in plan.checkpoints]
    spots = Spots(trip.places, trip.graph, [edge for _, edge in best])
    numbered = spots.layer("site", "Site, by rank", rank=[rank for rank, _ in best])
    others = [layer for layer in scene.layers if layer.role != "site"]
    subtitle = "The best sites are numbered." if ranked else ""
    return replace(scene, subtitle=subtitle, layers=[*others, heat, numbered])
