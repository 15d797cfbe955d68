"""Which way do the trips go, once congestion has had its say?"""

from dataclasses import dataclass

from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.reports.traffic.assignment import AssignmentReport
from oddpath_client.reports.traffic.harm import gap_warnings


@dataclass(frozen=True, kw_only=True)
class AssignQuestion(TrafficQuestion):
    """The user equilibrium: flows under which no trip has a quicker route than its own.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> AssignQuestion(trips="examples/riverton.trips.csv").ask(town, client).result.converged
    True
    """

    command = "assign"
    own_fields = ("time_limit",)

    time_limit: float | None = None
    """Seconds after which the round that is under way is the last. By default there is none."""

    def check_fields(self) -> None:
        if self.trips is None:
            raise InvalidInputError("name a trip table with `trips`", "trips")
        self.check_traffic()

    def put(self, inquiry: Inquiry) -> Answer:
        traffic = self.traffic(inquiry)
        found = inquiry.upload("Assigning the trips").assign(
            traffic.trips.demand, traffic.model.links, gap=self.gap, time_limit=self.time_limit
        )
        inquiry.warnings += gap_warnings(found)
        return inquiry.answer(AssignmentReport(traffic, found), found)
