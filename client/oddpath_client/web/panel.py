"""A report as the page's side panel shows it."""

from itertools import takewhile
from typing import Any

from oddpath_client import wording
from oddpath_client.graph import Graph
from oddpath_client.places.streets import located
from oddpath_client.plans import Impact, Plan
from oddpath_client.reports import impact
from oddpath_client.reports.parts import Report
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.results import Result, Route

Json = dict[str, Any]

SITES_LISTED = 5
"""This many of the best sites are listed and numbered. More numbers would hide the heat map."""


def panel_of(report: Report, result: Result | None) -> Json:
    """The headline and the whole text of any report, and for plans and sites their figures."""
    text = report.text()
    below_headline = (line.text.strip() for line in text.lines[1:])
    panel: Json = {
        "found": report.found,
        "summary": wording.printable(report.summary),
        "text": str(text),
        "remarks": list(takewhile(bool, below_headline)),
    }
    is_check = isinstance(report, PlanReport) and report.checked
    if result is not None and result.cost and result.lower_bound is not None and not is_check:
        panel["bound"] = {
            "share": min(result.lower_bound / result.cost, 1),
            "cost": wording.number(result.cost),
            "least": wording.number(result.lower_bound),
        }
    if isinstance(report, PlanReport):
        panel |= _plan(report)
    if isinstance(report, SitesReport):
        best = [plan for plan in report.plans if plan.holds][:SITES_LISTED]
        panel["sites"] = [_site(report, plan) for plan in best]
    return panel


def _plan(report: PlanReport) -> Json:
    graph, plan, barriers = report.trip.graph, report.plan, report.barriers
    rows = zip(barriers.ids, barriers.names, barriers.cross_streets, strict=True)
    panel: Json = {
        "barriers": [
            {
                "key": str(key),
                "street": wording.printable(title),
                "between": wording.printable(located(crossing)),
            }
            for key, title, crossing in rows
        ],
        "strandingWouldDo": plan.with_stranding is not None,
    }
    if plan.leak is not None and plan.leak.cost is not None:
        panel["leak"] = list(map(wording.printable, impact.steps_of(graph, plan.leak)))
    if plan.impact is not None:
        streets = impact.stranded_streets(graph, plan.impact)
        panel["impact"] = _impact(graph, plan.impact) | {
            "cutOff": len(plan.stranded),
            "strandedStreets": list(map(wording.printable, streets)),
        }
    return panel


def _impact(graph: Graph, found: Impact) -> Json:
    def length(route: Route) -> str:
        return "no route" if route.cost is None else impact.amount(graph, route.cost)

    trips = {
        "There": (found.there_before, found.there_after),
        "Back": (found.back_before, found.back_after),
    }
    detours = found.detours
    return {
        "trips": [
            [way, length(before), length(after), impact.change(graph, before, after)]
            for way, (before, after) in trips.items()
        ],
        "detours": [impact.amount(graph, each) for each in (detours.typical, detours.worst)]
        if detours.num_trips
        else None,
    }


def _site(report: SitesReport, plan: Plan) -> Json:
    one = PlanReport(report.trip, plan)
    graph, spots, found = report.trip.graph, one.checkpoints, plan.impact
    detour = impact.change(graph, found.there_before, found.there_after) if found else ""
    return {
        "street": wording.printable(spots.descriptions[0]),
        "needs": wording.counted(len(plan.edges), "barrier"),
        "detour": detour,
        "text": report.trip.places.measure.written(
            report.trip.places.measure.middle(spots.edges[0])
        ),
    }
