"""What a traffic question is answered with: a graph, its trips and its links."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from oddpath_client.assignments import Assignment, Measures, Reals
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.places.demand.trips import ESTIMATED_TRIPS, Trips
from oddpath_client.places.index import index_of
from oddpath_client.plans import Treatment
from oddpath_client.reports.text import Text
from oddpath_client.roads.links import LinkModel
from oddpath_client.wording import counted, number

LEFT_OUT = "The model leaves out queues, signals, and people who stop driving."
ESTIMATE = (
    "This is an estimate: the trips are made up from the map, and congestion is ignored. "
    "`trips` takes a trip table."
)


@dataclass(frozen=True, eq=False)
class Traffic:
    """Flows and measures go by the edges of `graph`, which is the graph as it was read."""

    graph: Graph
    trips: Trips
    model: LinkModel

    def edges_of(self, refined: Graph, edges: Iterable[int]) -> Ids:
        """For edges of a refinement, those that they are pieces of. -1 for a passable way."""
        found, parents = np.fromiter(edges, np.int64), refined.labels.parent_edges
        if parents is None:
            return found
        return np.where(found < self.graph.num_edges, found, parents[found])

    def both_ways(self, edges: Ids) -> Ids:
        """The edges, and those that run back along them."""
        return np.flatnonzero(np.isin(self.stretches, self.stretches[edges[edges >= 0]]))

    @property
    def stretches(self) -> Ids:
        """For each edge a number, which it shares only with the edge that runs back along it."""
        return self.graph.cached(_stretches)

    def two_way_flows(self, found: Assignment) -> Reals:
        """For each edge, the flow in both directions."""
        sums = np.bincount(self.stretches, found.flows + found.back_flows)
        return np.asarray(sums[self.stretches], np.float64)

    def measures(
        self, refined: Graph, treatments: Iterable[Treatment], two_way: Iterable[int] = ()
    ) -> Measures:
        """For barriers, and one-way edges that are made two-way, on a refinement of the graph."""
        treatments = list(treatments)
        closed = self.both_ways(self.edges_of(refined, (each.edge for each in treatments)))
        turned = [*two_way, *(edge for each in treatments for edge in each.two_way_edges)]
        opened = np.setdiff1d(self.edges_of(refined, turned), np.append(closed, -1))
        return Measures(closed.tolist(), opened.tolist())

    def time(self, time: float, sign: str = "") -> str:
        """With its unit, if that is known. A `sign` of "+" shows that of a rise too."""
        size, sign = abs(time), "-" if time < 0 else sign if time else ""
        if not self.model.in_minutes:
            return sign + amount(size)
        if size < 1.5:
            return f"{sign}{amount(60 * size, 2)} s"
        return f"{sign}{amount(size)} min" if size < 300 else f"{sign}{amount(size / 60)} h"

    def total(self, time: float, sign: str = "") -> str:
        """The time of many trips together."""
        return self.time(time, sign) + f" per {ESTIMATED_TRIPS:,} trips" * self.trips.is_estimate

    def say_basis(
        self, text: Text, before: Assignment, when: str = ", even before any closure"
    ) -> None:
        """What the figures rest on, and the trips that they leave out."""
        trips, origins = self.trips, self.model.origins
        facts = {}
        if not trips.is_estimate:
            self._say_unrouted(text, before, when)
            zones = counted(len(trips.zones), "zone") + f", {trips.placing}" * bool(trips.placing)
            facts["Trips"] = f"{amount(trips.total)} from {trips.file}, between {zones}"
        facts["Times"] = origins["times"] + ", in the file's own unit" * (not self.model.in_minutes)
        headings = {"capacities": "Capacities", "curves": "Delay curves", "charges": "Charges"}
        facts |= {headings[name]: words for name, words in origins.items() if name in headings}
        text.say()
        text.facts(facts)
        text.say(ESTIMATE if trips.is_estimate else LEFT_OUT)

    def json(self, before: Assignment) -> dict[str, Any]:
        unrouted = self.unrouted(before)
        return {
            "estimate": self.trips.is_estimate,
            "trips": self.trips.total,
            "zones": len(self.trips.zones) or None,
            "time_unit": "minutes" if self.model.in_minutes else None,
            "sources": {"trips": self.trips.file or None, **self.model.origins},
            "trips_without_route": float(self.trips.demand.trips[before.unrouted].sum()),
            "without_route": pairs_json(unrouted),
        }

    def unrouted(
        self, found: Assignment, but: Assignment | None = None
    ) -> dict[tuple[str, str], float]:
        """The trips between each two zones that have no route, the most first. An estimate has no
        zones. Those that have no route in `but` either are left out."""
        pairs = found.unrouted if but is None else np.setdiff1d(found.unrouted, but.unrouted)
        totals: dict[tuple[str, str], float] = {}
        for pair in [] if self.trips.is_estimate else pairs.tolist():
            ends = self.trips.ends(self.graph, pair)
            totals[ends] = totals.get(ends, 0.0) + float(self.trips.demand.trips[pair])
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def _say_unrouted(self, text: Text, before: Assignment, when: str) -> None:
        if unrouted := self.unrouted(before):
            text.say()
            text.say(f"There is no route for {trips_words(sum(unrouted.values()))}{when}:")
            say_pairs(text, unrouted)


def amount(value: float, figures: int = 3) -> str:
    """Never in powers of ten.

    >>> amount(12345.6), amount(2.468), amount(3e-9)
    ('12,346', '2.47', '0')
    """
    return number(round(value, 4), figures)


def trips_words(trips: float) -> str:
    return f"{amount(trips)} trip" + "s" * (amount(trips) != "1")


def say_pairs(text: Text, pairs: dict[tuple[str, str], float]) -> None:
    starts, ends = zip(*pairs, strict=True)
    text.table(
        {"From": starts, "To": ends, "Trips": list(map(amount, pairs.values()))}, ["Trips"], 10
    )


def pairs_json(pairs: dict[tuple[str, str], float]) -> list[dict[str, Any]]:
    return [{"from": start, "to": end, "trips": trips} for (start, end), trips in pairs.items()]


def _stretches(graph: Graph) -> Ids:
    ends = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
    keys = np.column_stack([index_of(graph).streets.ids, *ends])
    order = np.lexsort(keys.T)
    found = np.empty(graph.num_edges, np.int64)
    found[order] = np.cumsum(np.diff(keys[order], axis=0, prepend=-1).any(axis=1)) - 1
    return found
