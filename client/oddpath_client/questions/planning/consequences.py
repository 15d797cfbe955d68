"""What plans and checks alike report beyond the rules: buses, emergencies and all the traffic."""

from dataclasses import dataclass, replace
from typing import Any

from oddpath_client.places.trips import Trip
from oddpath_client.plans import Plan
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import ClosingQuestion, TripQuestion
from oddpath_client.questions.asking.services import ServicesQuestion
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.plans.choices import Harms


@dataclass(frozen=True, kw_only=True)
class BarrierQuestion(TrafficQuestion, ServicesQuestion, ClosingQuestion, TripQuestion):
    """A question whose answer is barriers and checkpoints."""


class Consequences:
    """Made before the search, so that a wrong name or file costs no time.

    Args:
        question: what is asked.
        inquiry: with the trip's graph in use.
        trip: the places.
        estimates: whether to estimate the harm where no trips are given.
    """

    def __init__(
        self, question: BarrierQuestion, inquiry: Inquiry, trip: Trip, estimates: bool = False
    ) -> None:
        self._question, self._inquiry, self._trip = question, inquiry, trip
        self.services = question.services(inquiry)
        is_wanted = estimates or question.trips is not None
        self._traffic = question.traffic(inquiry) if is_wanted else None

    def outline(self, plan: Plan, **more: Any) -> PlanReport:
        """The report as far as it needs no further call."""
        lines = self.services.lines_cut(plan.treatments) if plan.treatments else None
        return PlanReport(self._trip, self._inquiry.marked(plan), services=lines, **more)

    def report(self, plan: Plan, **more: Any) -> PlanReport:
        report = self.outline(plan, **more)
        if not plan.treatments:
            return report
        self._inquiry.listener.stage("Measuring the harm")
        existing = plan.existing.treatments if plan.existing else []
        report = replace(report, services=self.services.measure(plan.treatments, existing))
        if (traffic := self._traffic) is None:
            return report
        graph = self._trip.graph
        scenarios = [traffic.measures(graph, e.treatments) for e in (plan, *plan.alternatives)]
        before = traffic.measures(graph, existing) if existing else None
        harms = self._question.harms(self._inquiry, traffic, scenarios, before)
        return replace(report, harms=Harms(traffic, harms))

    def answer(self, report: PlanReport, *warnings: str) -> Answer:
        answer = self._inquiry.answer(report, report.plan)
        return replace(answer, doubts=(*answer.doubts, *report.warnings, *warnings))
