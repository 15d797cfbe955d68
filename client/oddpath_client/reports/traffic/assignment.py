"""The report of an assignment: how near it is to equilibrium, and where the traffic is."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.assignments import Assignment, Reals
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Scene
from oddpath_client.places.index import index_of
from oddpath_client.reports import parts
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.bands import band_layers
from oddpath_client.reports.traffic.harm import percent
from oddpath_client.reports.traffic.model import Traffic, amount, trips_words

_LISTED = 10


@dataclass(frozen=True, eq=False)
class AssignmentReport:
    traffic: Traffic
    assignment: Assignment

    @property
    def found(self) -> bool:
        return len(self.assignment.unrouted) < len(self.assignment.pair_times)

    @property
    def summary(self) -> str:
        found = self.assignment
        if not self.found:
            return "No trip has a route"
        state = "in equilibrium" if found.converged else "assigned, but not yet in equilibrium"
        return f"{trips_words(self._routed)} {state}: relative gap {found.relative_gap:.1e}"

    def text(self) -> Text:
        traffic, found, text = self.traffic, self.assignment, Text()
        text.headline(f"{self.summary}.", self.found and found.converged)
        if self.found:
            lost = found.total_time - self._free_time
            facts = {
                "Total time": traffic.time(found.total_time),
                "Mean trip": traffic.time(found.total_time / self._routed),
            }
            if traffic.model.links.capacities is not None:
                share = percent(lost / found.total_time if found.total_time else 0)
                facts["Lost to congestion"] = f"{traffic.time(lost)} ({share})"
                facts["Links over capacity"] = f"{np.count_nonzero(self._loads > 1):,}"
            if self._closed:
                facts["Closed streets"] = f"{len(self._closed):,}"
            text.say()
            text.facts(facts)
            self._say_busiest(text)
        traffic.say_basis(text, found, when="")
        text.say()
        text.say(
            f"Relative gap: {found.relative_gap:.2e}   Rounds: {found.rounds}   "
            f"Time: {parts.duration(found.seconds)}",
            "aside",
        )
        return text

    def json(self) -> dict[str, Any]:
        names = ("relative_gap", "converged", "rounds", "objective", "total_time", "seconds")
        figures = {name: getattr(self.assignment, name) for name in names}
        return (
            figures | self.traffic.json(self.assignment) | {"links": wording.records(self._table)}
        )

    def scene(self) -> Scene:
        graph, flows, columns = self.traffic.graph, self._flows, self._columns
        layers = []
        # An undirected edge is one feature of a GIS file, so its band is for both directions.
        sizes, is_over = flows.sum(axis=0), (self._loads > 1).any(axis=0)
        for chosen, colour, label in (
            (sizes == 0, style.NETWORK, ""),
            ((sizes > 0) & ~is_over, style.BLUE, "{} vehicles"),
            (is_over, style.RED, "Over capacity"),
        ):
            edges = np.flatnonzero(chosen)
            own = {name: np.array(cells, object)[edges] for name, cells in columns.items()}
            layers += band_layers(
                graph, edges, sizes[edges], sizes.max(initial=0), colour, label, own
            )
        layers.append(parts.edge_layer("closed", "Closed", self._closed))
        title = f"Traffic from {self.traffic.trips.file}"
        return Scene(graph, title, f"{self.summary}.", layers, table=self._table)

    @property
    def _closed(self) -> list[int]:
        """An edge of each street."""
        edges = np.flatnonzero(np.isinf(self.assignment.times)).tolist()
        return index_of(self.traffic.graph).streets.one_each(edges) if edges else []

    @property
    def _routed(self) -> float:
        return float(self.traffic.trips.demand.trips[np.isfinite(self.assignment.pair_times)].sum())

    @property
    def _flows(self) -> Reals:
        """A row for each direction."""
        return np.stack([self.assignment.flows, self.assignment.back_flows])

    @property
    def _free_time(self) -> float:
        return float((self._flows * np.asarray(self.traffic.model.links.free_times)).sum())

    @property
    def _capacities(self) -> Reals:
        own = self.traffic.model.links.capacities
        return np.broadcast_to(np.inf if own is None else own, self.traffic.graph.num_edges)

    @property
    def _loads(self) -> Reals:
        return self._flows / self._capacities

    @property
    def _columns(self) -> dict[str, list[Any]]:
        found = self.assignment
        columns = {"flow": found.flows, "time": found.times}
        if not self.traffic.graph.directed or found.back_flows.any():
            columns |= {"flow_back": found.back_flows, "time_back": found.back_times}
        columns["free_time"] = np.asarray(self.traffic.model.links.free_times)
        columns["capacity"] = self._capacities
        return {name: wording.distances_or_null(values) for name, values in columns.items()}

    @property
    def _table(self) -> dict[str, list[Any]]:
        return link_columns(self.traffic) | self._columns

    def _say_busiest(self, text: Text) -> None:
        graph, flows, loads = self.traffic.graph, self._flows.ravel(), self._loads.ravel()
        order = np.lexsort((-flows, -loads))[: 50 * _LISTED]
        # A long street would fill the table with its stretches.
        best: dict[object, int] = {}
        for link in order[flows[order] > 0].tolist():
            best.setdefault(wording.street_name(graph, link % graph.num_edges) or link, link)
        links = np.array(list(best.values())[:_LISTED], int)
        if not len(links):
            return
        edges, found = links % graph.num_edges, self.assignment
        starts = np.r_[graph.tails, graph.heads][links]
        ends = graph.tails[edges] + graph.heads[edges] - starts
        times = np.r_[found.times, found.back_times][links]
        columns = {
            "Street": [wording.street_name(graph, edge) for edge in edges],
            "From": [_junction(self.traffic, *each) for each in zip(edges, starts, strict=True)],
            "To": [_junction(self.traffic, *each) for each in zip(edges, ends, strict=True)],
            "Flow": list(map(amount, flows[links])),
            "Of capacity": [percent(load) if load else "" for load in loads[links]],
            "Time": list(map(self.traffic.time, times)),
        }
        text.say()
        text.say("The fullest links:" if loads.any() else "The busiest links:")
        text.table(columns, ("Flow", "Of capacity", "Time"))


def link_columns(traffic: Traffic) -> dict[str, list[Any]]:
    """What names each link, in the file's order."""
    columns = wording.edge_columns(traffic.graph, np.arange(traffic.graph.num_edges))
    del columns["weight"]
    return columns


def _junction(traffic: Traffic, edge: int, vertex: int) -> str:
    """By another street that meets there, if the vertex has only a number."""
    graph = traffic.graph
    name, own = wording.vertex_name(graph, vertex), wording.street_name(graph, edge)
    others = [each for each in index_of(graph).streets.names_at(vertex) if each not in own]
    return others[0] if others and graph.labels.street_map and name.isdigit() else name
