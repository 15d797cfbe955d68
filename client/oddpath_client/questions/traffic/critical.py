"""Which street can least be spared?"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from oddpath_client.assignments import Measures
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.places.streets import StreetIndex
from oddpath_client.places.trips import with_streets
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.questions.asking.inquiry import Inquiry, by_id
from oddpath_client.questions.asking.question import ClosingQuestion
from oddpath_client.questions.traffic.closures import closed_streets
from oddpath_client.questions.traffic.demand import TrafficQuestion
from oddpath_client.reports.traffic.critical import CriticalReport, Trial
from oddpath_client.reports.traffic.harm import gap_warnings
from oddpath_client.reports.traffic.model import Traffic
from oddpath_client.wording import counted

_STAGE = "Closing each street"


@dataclass(frozen=True, kw_only=True)
class CriticalQuestion(TrafficQuestion, ClosingQuestion):
    """The streets in order of the delay that closing each, on its own, would cause.

    `close` names the streets to try. By default they are all that carry traffic.

    >>> from oddpath_client import read_graph
    >>> town = read_graph("examples/riverton.osm")
    >>> CriticalQuestion(close=["Toll Bridge", "Mill Bridge"]).ask(town, client)
    <Answer: 2 streets closed, one at a time>
    """

    command = "critical"
    takes_measures = {"barrier": "close", "filter": "close"}  # noqa: RUF012
    own_fields = ("top", "time_limit")

    busiest: int | None = None
    """Tries only so many streets, those with the most traffic."""
    top: int | None = None
    """How many to list. Files get all."""
    time_limit: float | None = None
    """Seconds for each equilibrium. By default there is no limit."""

    def check_fields(self) -> None:
        self.check_traffic(estimates=True)

    def put(self, inquiry: Inquiry) -> Answer:
        traffic = self.traffic(inquiry)
        named = self._named(inquiry, traffic)
        demand, links, streets = traffic.trips.demand, traffic.model.links, inquiry.places.streets
        inquiry.listener.stage("Assigning the trips")
        before = inquiry.client.upload(by_id(traffic.graph)).assign(
            demand, links, gap=self.gap, time_limit=self.time_limit
        )
        flows = traffic.two_way_flows(before)
        edges = self._busiest_first(
            inquiry, _used(traffic, flows) if named is None else named, flows
        )

        report = CriticalReport(traffic, before, len(edges), self.top)
        scenarios = list(_barriers(traffic, streets, edges))
        with inquiry.upload(_STAGE).harms(
            demand, scenarios, links, flows=False, gap=self.gap, time_limit=self.time_limit
        ) as stream:
            so_far = inquiry.answer(report, report.trials)
            for edge, harm in zip(edges, stream, strict=True):
                report.trials.append(Trial(edge, float(flows[edge]), harm))
                inquiry.best = so_far
                inquiry.listener.stage(_STAGE, len(report.trials) / len(edges))
                if self.top is None:
                    inquiry.listener.item(partial(report.trial_json, report.trials[-1]))
        inquiry.warnings += gap_warnings(before, *(trial.harm for trial in report.trials))
        return inquiry.answer(report, report.ranked)

    def _named(self, inquiry: Inquiry, traffic: Traffic) -> Ids | None:
        """Edges of the graph as it was read."""
        if not self.close and not self.close_edges:
            return None
        inquiry.use(with_streets(traffic.graph.for_planning()))
        edges = traffic.edges_of(inquiry.graph, closed_streets(inquiry))
        inquiry.use(traffic.graph)
        if unused := int(np.count_nonzero(edges < 0)):
            inquiry.note(f"Leaving out {counted(unused, 'way')} that no legal route uses.")
        return edges[edges >= 0]

    def _busiest_first(self, inquiry: Inquiry, named: Ids, flows: np.ndarray) -> list[int]:
        """An edge of each street. An interrupted ranking then has the likeliest ones."""
        order = named[np.argsort(-flows[named], kind="stable")]
        return inquiry.places.streets.one_each(order.tolist())[: self.busiest]


def _barriers(traffic: Traffic, streets: StreetIndex, edges: list[int]) -> Iterator[Measures]:
    """One on each edge. Trips that start or end elsewhere on its street can still come and go."""
    graph, demand, stretches = traffic.graph, traffic.trips.demand, traffic.stretches
    is_end = np.bincount(np.r_[demand.sources, demand.targets], minlength=graph.num_vertices) > 0
    for edge in edges:
        own = streets.edges_of(edge)
        is_closed = stretches[own] == stretches[edge]
        # Opening a street both ways takes a new hierarchy, so it is done only where it matters.
        inside = np.intersect1d(graph.tails[own], graph.heads[own])
        opens = is_end[inside].any() and streets.is_one_way(edge)
        yield Measures(own[is_closed], own[~is_closed] if opens else ())


def _used(traffic: Traffic, flows: np.ndarray) -> Ids:
    """The edges with traffic, less connectors: those at a zone, or of no time at a trip's end."""
    graph, demand = traffic.graph, traffic.trips.demand

    def touch(vertices: Ids) -> np.ndarray:
        return np.asarray(np.isin(graph.tails, vertices) | np.isin(graph.heads, vertices))

    is_free = np.asarray(traffic.model.links.free_times) == 0
    is_connector = touch(graph.zones) | (is_free & touch(np.r_[demand.sources, demand.targets]))
    return np.flatnonzero((flows > 0) & (is_connector.all() | ~is_connector))
