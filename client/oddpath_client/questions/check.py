"""Do these closures hold, and what do they do to people?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.places.saved import Measure
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Closures, Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import CLOSING
from oddpath_client.questions.planning import settlements
from oddpath_client.questions.planning.consequences import BarrierQuestion, Consequences
from oddpath_client.reports.plan import PlanReport

# A saved barrier that is more metres than this from where it should stand has to be moved.
_NEAR_ENOUGH = 12


@dataclass(frozen=True, kw_only=True)
class CheckQuestion(BarrierQuestion):
    """Whether your own closures keep the rules of a plan, their treatments, and their impact."""

    command = "check"
    takes_measures = CLOSING | {"checkpoint": "via", "existing": "existing"}

    via: Streets = ()
    """The checkpoints. Of a whole street, the stretch that the closures lead to is taken."""
    via_edges: Keys = ()
    existing: Closures = ()
    """Streets that were closed before, like `close`. Whoever they cut off does not count."""
    existing_edges: Keys = ()
    allow_stranding: bool = False
    """Whether junctions may be cut off."""

    def check_fields(self) -> None:
        if not self.via and not self.via_edges:
            raise InvalidInputError("name the checkpoints with `via` or `via_edges`")
        self.check_traffic()

    def put(self, inquiry: Inquiry) -> Answer:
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
