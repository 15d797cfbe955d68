"""This road is shut for works: which way is its traffic signed, and where do the signs stand?"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from oddpath_client.calls.detours import ClosedRoad, Detour
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import RoadClass
from oddpath_client.places.roadworks.driving import COMPASS, Driving
from oddpath_client.places.roadworks.following import Flow, flows_through, main_part
from oddpath_client.places.roadworks.medians import with_median_bans
from oddpath_client.places.trips import with_streets
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import CLOSING, ClosingQuestion
from oddpath_client.questions.traffic.closures import closed_streets
from oddpath_client.reports.detours import DetourReport
from oddpath_client.roads.profiles import Vehicle

if TYPE_CHECKING:
    from oddpath_client.remote import RemoteGraph

LowestClass = Literal[
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "track",
    "pedestrian",
    "path",
    "ferry",
]


@dataclass(frozen=True, kw_only=True)
class DetourQuestion(ClosingQuestion):
    """The signed diversion for roadworks: a route for each direction, and its signs.

    >>> from oddpath_client import read_graph
    >>> DetourQuestion(close="Mill Bridge").ask(read_graph("examples/riverton.osm"), client).found
    True
    """

    command = "detour"
    takes_measures = CLOSING

    lowest_class: LowestClass | None = None
    """The lowest class of road that is fit. By default, one below that of the closed road."""
    heading: Literal["north", "east", "south", "west"] | None = None
    """Closes only the direction that heads this way."""

    def check_fields(self) -> None:
        if not self.close and not self.close_edges:
            raise InvalidInputError("name the closed road with `close` or `close_edges`")

    def put(self, inquiry: Inquiry) -> Answer:
        inquiry.listener.stage("Following the closed roads")
        inquiry.use(with_streets(inquiry.as_read.for_planning()).cached(with_median_bans))
        streets, named = inquiry.places.streets, closed_streets(inquiry)
        edges = np.flatnonzero(np.isin(streets.ids, streets.ids[named]))
        closed = edges[streets.is_legal[edges]].tolist()
        driving = Driving(inquiry.graph)
        flows = flows_through(driving, closed, self._lowest_class(inquiry))
        if self.heading is not None and flows:
            flows = self._heading_that_way(flows)
            closed = sorted({*closed} & {leg.edge for flow in flows for leg in flow.works})
        if not flows:
            raise InvalidInputError("the closures shut no road that traffic may take", "close")
        remote, whole = inquiry.upload("Finding the detours"), flows
        flows = [main_part(driving, flow) for flow in whole]
        signed, shortcuts = _detours(remote, closed, flows)
        for at, flow in enumerate(whole):
            if not signed[at].route.edges and flow != flows[at]:
                (signed[at],), (shortcuts[at],) = _detours(remote, closed, [flow])
                flows[at] = flow
        report = DetourReport(driving, closed, flows, signed, shortcuts)
        inquiry.warnings += report.warnings
        return inquiry.answer(report, signed)

    def _lowest_class(self, inquiry: Inquiry) -> RoadClass | None:
        if self.lowest_class is None:
            profile = inquiry.as_read.labels.read_with.get("profile") or "drive"
            return None if Vehicle(profile).has_motor else RoadClass.PATH
        if not inquiry.graph.road_column("road_classes").any():
            message = "`lowest_class` needs road classes, and the map has none"
            raise InvalidInputError(message, "lowest_class")
        return RoadClass[self.lowest_class.upper()]

    def _heading_that_way(self, flows: list[Flow]) -> list[Flow]:
        wanted = 90 * COMPASS.index(str(self.heading))
        # A road that runs north-east is northbound to some and eastbound to others.
        kept = [flow for flow in flows if abs((flow.bearing - wanted + 180) % 360 - 180) < 80]
        if not kept:
            known = " or ".join(dict.fromkeys(filter(None, (flow.heading for flow in flows))))
            cause = f"the closed roads head {known}" if known else "the map has no positions"
            raise InvalidInputError(f"`heading` is {self.heading}, but {cause}", "heading")
        return kept


def _detours(
    remote: "RemoteGraph", closed: list[int], flows: list[Flow]
) -> tuple[list[Detour], list[Detour]]:
    """The routes to sign, and those over side streets that drivers who know the town will take."""
    roads = [_closed_road(flow, flow.lowest_class) for flow in flows]
    roads += (_closed_road(e, max(e.lowest_class, RoadClass.RESIDENTIAL)) for e in flows)
    found = remote.detours(closed, roads)
    return found[: len(flows)], found[len(flows) :]


def _closed_road(flow: Flow, lowest_class: RoadClass) -> ClosedRoad:
    edges = [leg.edge for leg in flow.legs]
    return ClosedRoad(flow.legs[0].start, edges, lowest_class, flow.avoided)
