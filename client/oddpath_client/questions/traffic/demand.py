"""The fields that every traffic question has, and the model that they lead to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from oddpath_client.assignments import Harm, Measures
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.trips import read_trip_table
from oddpath_client.places.demand.trips import estimated_trips
from oddpath_client.places.demand.zones import located
from oddpath_client.places.finding import Places
from oddpath_client.questions.asking.fields import File
from oddpath_client.questions.asking.inquiry import Inquiry, by_id
from oddpath_client.questions.asking.question import Question
from oddpath_client.reports.traffic.harm import gap_warnings
from oddpath_client.reports.traffic.model import Traffic
from oddpath_client.roads.links import link_model


@dataclass(frozen=True, kw_only=True)
class TrafficQuestion(Question):
    """A question about the trips of a trip table."""

    trips: File | None = None
    """TNTP, OMX, or a table in long or square form: a file, or a data frame."""
    zones: File | None = None
    """The zones' vertices, positions or polygons. By default each zone's name is a place."""
    trips_matrix: str | None = None
    """The matrix, sheet or column to take, where `trips` has several."""
    hours: float | None = None
    """Those that the trips are spread over; 1 by default."""
    gap: float | None = None
    """The relative gap to reach; 1e-8 by default."""
    toll_factor: float | None = None
    """The minutes that drivers count for each unit of the file's tolls."""
    distance_factor: float | None = None
    """The same for each unit of its lengths, or for each kilometre on a map."""

    def check_traffic(self, estimates: bool = False) -> None:
        """For `check_fields`. `estimates` says whether trips are made up if none are given."""
        needing = ["zones", "trips_matrix", "hours", "gap"]
        needing += [] if estimates else ["toll_factor", "distance_factor"]
        for name in needing if self.trips is None else ():
            if getattr(self, name) is not None:
                raise InvalidInputError(f"`{name}` needs a trip table: give `trips`", name)
        if self.gap is not None and self.gap >= 1:
            raise InvalidInputError(f"`gap` is {self.gap:g}, but must be less than 1", "gap")
        if self.hours == 0:
            raise InvalidInputError("`hours` is 0, but must be more", "hours")
        for name in ("hours", "toll_factor", "distance_factor"):
            if getattr(self, name) == math.inf:
                raise InvalidInputError(f"`{name}` must be finite", name)

    def traffic(self, inquiry: Inquiry) -> Traffic:
        """The trips and the links of the graph as it was read. Without `trips`, an estimate."""
        graph = inquiry.as_read
        hours = None if self.trips is None else self.hours or 1.0
        model = link_model(graph, hours, self.toll_factor, self.distance_factor)
        inquiry.warnings += model.warnings
        if self.trips is None:
            return Traffic(graph, graph.cached(estimated_trips), model)
        inquiry.listener.stage("Reading the trips")
        places = Places(graph)
        trips = located(read_trip_table(self.trips, self.trips_matrix), places, self.zones)
        inquiry.warnings += places.warnings
        return Traffic(graph, trips, model)

    def harms(
        self,
        inquiry: Inquiry,
        traffic: Traffic,
        scenarios: Sequence[Measures],
        existing: Measures | None = None,
    ) -> list[Harm]:
        """The harm of each scenario, without its flows, as one part of a larger answer."""
        if not scenarios:
            return []
        inquiry.listener.stage("Assigning the trips")
        remote = inquiry.client.upload(by_id(traffic.graph))
        demand, links = traffic.trips.demand, traffic.model.links
        found = list(
            remote.harms(demand, scenarios, links, existing=existing, flows=False, gap=self.gap)
        )
        inquiry.warnings += gap_warnings(found[0].before, *found)
        return found
