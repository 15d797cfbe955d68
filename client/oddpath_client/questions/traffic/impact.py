"""This bridge shuts: what happens?"""

import math
from dataclasses import dataclass, replace

from oddpath_client.errors import InvalidInputError
from oddpath_client.places import sites
from oddpath_client.places.finding import Places
from oddpath_client.places.saved import Measure
from oddpath_client.places.trips import closed_edges, with_streets
from oddpath_client.places.words import each_street
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.fields import Closures, Keys, Streets
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.services import ServicesQuestion
from oddpath_client.questions.traffic.closures import (
    CHANGING,
    ChangingQuestion,
    closed_streets,
    surveyed,
    two_way_edges,
)
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.reports.traffic.harm import gap_warnings
from oddpath_client.reports.traffic.impact import ImpactReport


@dataclass(frozen=True, kw_only=True)
class ImpactQuestion(TrafficQuestion, ServicesQuestion, ChangingQuestion):
    """What closures do to people and to traffic. Without `trips`, it is an estimate.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> ImpactQuestion(close="Toll Bridge").ask(town, client).result.delay > 0
    True
    """

    command = "impact"
    takes_measures = CHANGING | {"checkpoint": "via", "existing": "existing"}
    own_fields = ("time_limit",)

    existing: Closures = ()
    """Streets that were closed before, like `close`. What they do by themselves does not count."""
    existing_edges: Keys = ()
    via: Streets = ()
    """Checkpoints, whose traffic is reported."""
    via_edges: Keys = ()
    toll: float | None = None
    """What drivers count for passing a checkpoint, in minutes."""
    time_limit: float | None = None
    """Seconds for each equilibrium. By default there is no limit."""

    def check_fields(self) -> None:
        self.check_traffic(estimates=True)
        if not self.given.keys() & {"close", "close_edges", "two_way", "two_way_edges", "toll"}:
            raise InvalidInputError("say what changes, with `close`, `two_way` or `toll`")
        if self.toll == math.inf:
            raise InvalidInputError("`toll` must be finite", "toll")
        if self.toll is not None and not self.via and not self.via_edges:
            raise InvalidInputError("name the street of the toll with `via` or `via_edges`")

    def put(self, inquiry: Inquiry) -> Answer:
        traffic = self.traffic(inquiry)
        inquiry.listener.stage("Finding the places")
        inquiry.use(with_streets(inquiry.as_read.for_planning()))
        graph, places = inquiry.graph, inquiry.places
        closed, existing = closed_streets(inquiry), closed_streets(inquiry, "existing")
        two_way, checkpoints = two_way_edges(inquiry), self._checkpoints(inquiry)
        meter = self.services(inquiry)
        before, closures = surveyed(inquiry, closed, existing, two_way)
        services = meter.measure(closures.treatments, before.treatments, two_way)

        measures = traffic.measures(graph, closures.treatments, two_way)
        if self.toll:
            tolled = traffic.both_ways(traffic.edges_of(graph, checkpoints))
            measures = replace(measures, tolls=dict.fromkeys(tolled.tolist(), self.toll))
        inquiry.use(traffic.graph)
        (harm,) = inquiry.upload("Assigning the trips").harms(
            traffic.trips.demand,
            [measures],
            traffic.model.links,
            existing=traffic.measures(graph, before.treatments),
            gap=self.gap,
            time_limit=self.time_limit,
        )
        inquiry.warnings += gap_warnings(harm.before, harm)
        turned = places.streets.one_each(two_way)
        report = ImpactReport(
            places, traffic, harm, closures, services, turned, checkpoints, self.toll, before
        )
        return inquiry.answer(report, harm)

    def _checkpoints(self, inquiry: Inquiry) -> list[int]:
        """An edge of each. A toll on every stretch of a street would be paid many times over."""
        places, found = inquiry.places, list[int]()
        with inquiry.looking_up("via"):
            for words in each_street(self.via):
                if isinstance(words, Measure):
                    found += closed_edges(places, [words], (), [])
                else:
                    found += _one_site(places, words)
        with inquiry.looking_up("via_edges"):
            found += (places.index.graph.edge(key) for key in self.via_edges)
        return places.streets.one_each(found)


def _one_site(places: Places, words: tuple[str, ...]) -> list[int]:
    site, *others = sites.sites_of(places.index, places.stretch(*words, legal=True, for_plan=True))
    if others:
        raise InvalidInputError(
            f"it has {len(others) + 1:,} stretches: name one, such as "
            f"{places.streets.describe(site[0])!r}, or give a position"
        )
    return list(site)
