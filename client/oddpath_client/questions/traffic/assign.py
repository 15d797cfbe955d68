"""Which way do the trips go, once congestion has had its say?"""

from dataclasses import dataclass

from oddpath_client.assignments import Measures
from oddpath_client.errors import InvalidInputError
from oddpath_client.places.trips import with_streets
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.traffic.closures import (
    CHANGING,
    ChangingQuestion,
    closed_streets,
    surveyed,
    two_way_edges,
)
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.reports.traffic.assignment import AssignmentReport
from oddpath_client.reports.traffic.harm import gap_warnings
from oddpath_client.reports.traffic.model import Traffic


@dataclass(frozen=True, kw_only=True)
class AssignQuestion(TrafficQuestion, ChangingQuestion):
    """The user equilibrium: flows under which no trip has a quicker route than its own.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> AssignQuestion(trips="examples/riverton.trips.csv").ask(town, client).result.converged
    True
    """

    command = "assign"
    takes_measures = CHANGING
    own_fields = ("time_limit",)

    time_limit: float | None = None
    """Seconds after which the round that is under way is the last. By default there is none."""

    def check_fields(self) -> None:
        if self.trips is None:
            raise InvalidInputError("name a trip table with `trips`", "trips")
        self.check_traffic()

    def put(self, inquiry: Inquiry) -> Answer:
        traffic = self.traffic(inquiry)
        measures = self._measures(inquiry, traffic)
        found = inquiry.upload("Assigning the trips").assign(
            traffic.trips.demand,
            traffic.model.links,
            existing=measures,
            gap=self.gap,
            time_limit=self.time_limit,
        )
        inquiry.warnings += gap_warnings(found)
        return inquiry.answer(AssignmentReport(traffic, found), found)

    def _measures(self, inquiry: Inquiry, traffic: Traffic) -> Measures | None:
        if not self.given.keys() & {"close", "close_edges", "two_way", "two_way_edges"}:
            return None
        inquiry.use(with_streets(traffic.graph.for_planning()))
        _, closures = surveyed(inquiry, closed_streets(inquiry), [], [])
        measures = traffic.measures(inquiry.graph, closures.treatments, two_way_edges(inquiry))
        inquiry.use(traffic.graph)
        return measures
