"""Do these closures hold, and what do they do to people?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.saved import Measure
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets, field_types
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.filters.check import FilterCheckQuestion
from oddpath_client.questions.planning import settlements
from oddpath_client.questions.planning.consequences import BarrierQuestion, Consequences
from oddpath_client.reports.plan import PlanReport

# A saved barrier that is more metres than this from where it should stand has to be moved.
_NEAR_ENOUGH = 12


@dataclass(frozen=True, kw_only=True)
class CheckQuestion(FilterCheckQuestion, BarrierQuestion):
    """Whether your own closures keep the rules of a plan, their treatments, and their impact.

    With no trip and no checkpoint, the closures are modal filters, as in `FilterCheckQuestion`.
    """

    command = "check"
    takes_measures = {**FilterCheckQuestion.takes_measures, "checkpoint": "via"}  # noqa: RUF012

    via: Streets = ()
    """The checkpoints. Of a whole street, the stretch that the closures lead to is taken."""
    via_edges: Keys = ()
    allow_stranding: bool = False
    """Whether junctions may be cut off."""

    @property
    def checks_filters(self) -> bool:
        return not self.via and not self.via_edges

    def check_fields(self) -> None:
        of_filters = field_types(FilterCheckQuestion).keys()
        if self.checks_filters:
            for name in (each for each in self.given if each not in of_filters):
                raise InvalidInputError(
                    f"name the checkpoints with `via` or `via_edges`, or leave out `{name}` to "
                    "check modal filters"
                )
            return super().check_fields()
        shared = {*field_types(BarrierQuestion), "existing", "existing_edges"}
        for name in (each for each in self.given if each in of_filters - shared):
            raise InvalidInputError(
                f"`{name}` is for modal filters, which have no checkpoint", name
            )
        self.check_traffic()

    def put(self, inquiry: Inquiry) -> Answer:
        if self.checks_filters:
            return super().put(inquiry)
        closures = inquiry.closures()
        if self.existing or self.existing_edges:
            closures |= inquiry.closures(name="existing")
        trip = inquiry.trip(via=self.via, via_edges=self.via_edges, **closures, choose=False)
        trip.check_open(trip.existing, "existing")
        after = Consequences(self, inquiry, trip)
        found = inquiry.upload("Checking").check(
            trip.sources,
            trip.targets,
            trip.checkpoints,
            trip.closed,
            existing=trip.existing,
            exits=trip.exits,
            allow_stranding=self.allow_stranding,
        )
        report = after.report(found, checked=True)
        report = replace(report, remarks=[*_misplaced(report, closures["close"]), *report.remarks])
        return after.answer(report, *settlements.warnings(report))


def _misplaced(report: PlanReport, given: Sequence[Any]) -> list[str]:
    """A sentence for each barrier that a file puts elsewhere on its street than it should stand."""
    barriers, measure = report.barriers, report.trip.places.measure
    saved = [each.position for each in given if isinstance(each, Measure) and each.position]
    if not saved or not barriers.treatments or barriers.points is None:
        return []
    points, said = measure.on_map(np.array(saved)), []
    for at, point in enumerate(barriers.points):
        if measure.away(points, point).min() > (near := measure.typical(_NEAR_ENOUGH)):
            edges = np.array(barriers.treatments[at].edges)
            own = [each for each in points if measure.nearest_edges(each, edges)[1] < near / 4]
            for away in measure.away(np.array(own), point)[:1] if own else ():
                said.append(f"Move barrier {at + 1} by {measure.length(away)}, to stand as listed.")
    return said
