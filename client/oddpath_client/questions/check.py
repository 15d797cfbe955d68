"""Do these closures hold, and what do they do to people?"""

from dataclasses import dataclass

from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import CLOSING, ClosingQuestion, TripQuestion
from oddpath_client.reports.plan import PlanReport


@dataclass(frozen=True, kw_only=True)
class CheckQuestion(ClosingQuestion, TripQuestion):
    """Whether your own closures keep the rules of a plan, and their impact."""

    command = "check"
    takes_measures = CLOSING | {"checkpoint": "via"}

    via: Streets = ()
    """The checkpoints. Of a whole street, the stretch that the closures lead to is taken."""
    via_edges: Keys = ()
    allow_stranding: bool = False
    """Whether junctions may be cut off."""

    def check_fields(self) -> None:
        if not self.via and not self.via_edges:
            raise InvalidInputError("name the checkpoints with `via` or `via_edges`")

    def put(self, inquiry: Inquiry) -> Answer:
        closures = inquiry.closures()
        trip = inquiry.trip(via=self.via, via_edges=self.via_edges, **closures, choose=False)
        found = inquiry.upload("Checking").check(
            trip.sources,
            trip.targets,
            trip.checkpoints,
            trip.closed,
            allow_stranding=self.allow_stranding,
        )
        return inquiry.answer(PlanReport(trip, inquiry.marked(found), checked=True), found)
