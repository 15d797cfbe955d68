"""A plan that divides the town which was named as an end: the warning, and what to ask instead."""

from dataclasses import replace
from typing import Any

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.keywords import keyword
from oddpath_client.plans import Remedy
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.planning.remedies import Adviser
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.plans.advice import Advice

# Seconds for the question about whole towns, which is only advice. Its remedies take as long again.
_TIME_LIMIT = 0.5


def radii(report: PlanReport) -> dict[str, int]:
    """The fields that would make each divided settlement an area."""
    return {f"{each.option}_radius": each.radius for each in report.line.divided}


def warnings(report: PlanReport) -> list[str]:
    names = {"source": report.trip.source_name, "target": report.trip.target_name}
    return [
        f"{names[each.option]} was taken as one point, and the plan divides it: streets within "
        f"{each.radius:,} m of its centre are on the other side. To keep it whole, make it an "
        f"area, as with {keyword(f'{each.option}_radius', each.radius)}"
        for each in report.line.divided
    ]


def advice(question: Any, inquiry: Inquiry, report: PlanReport) -> list[Advice]:
    """The question about the whole settlements, with other checkpoints if it needs them."""
    if not (changes := radii(report)):
        return []
    limit = min(_TIME_LIMIT, _TIME_LIMIT if question.time_limit is None else question.time_limit)
    whole = replace(question, **changes, alternatives=1, time_limit=limit)
    aside = Inquiry(whole, inquiry.as_read, lambda: inquiry.client)
    try:
        trip = whole.look_up(aside)
    except InvalidInputError:
        return []  # The two areas overlap.
    plan = whole.search(aside, replace(trip, protected=report.trip.protected))
    names = {"source_radius": report.trip.source_name, "target_radius": report.trip.target_name}
    words = f"keep {wording.listed([names[name] for name in changes])} whole"
    remedies = [Remedy([], [], [], plan)] if plan.holds else plan.remedies[:1]
    return [Adviser(question, trip).changing(each, words, **changes) for each in remedies]
