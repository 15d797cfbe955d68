"""Where the traffic goes: the difference between the flows before and after some measures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.assignments import Assignment, Reals
from oddpath_client.drawing import style
from oddpath_client.drawing.scene import Layer
from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.graph.labels import pick
from oddpath_client.places.demand.trips import ESTIMATED_TRIPS
from oddpath_client.places.finding import Places
from oddpath_client.places.index import index_of
from oddpath_client.reports.spots import Spots
from oddpath_client.reports.text import Text
from oddpath_client.reports.traffic.assignment import link_columns
from oddpath_client.reports.traffic.bands import band_layers, limits
from oddpath_client.reports.traffic.model import Traffic, amount

GAIN, LOSS = "#e66100", style.BLUE
_LISTED = 5
_NOISE = 1e-5
"""A change of less than this share of the largest flow is within the usual gap's error."""


@dataclass(frozen=True, eq=False)
class Changes:
    traffic: Traffic
    before: Assignment
    after: Assignment

    @cached_property
    def largest(self) -> float:
        """The greatest change on a link."""
        return float(np.abs(self._changes).max(initial=0))

    def say(self, text: Text) -> None:
        unit = (
            f"of every {ESTIMATED_TRIPS:,} trips" if self.traffic.trips.is_estimate else "vehicles"
        )
        for verb, sign in (("gain", 1), ("lose", -1)):
            if edges := self._most(sign):
                text.say()
                text.say(f"The streets that {verb} most ({unit}, in both directions):")
                text.table(self.rows(edges), ("Before", "After", "Change"))

    def rows(self, edges: list[int]) -> dict[str, list[str]]:
        """For reading: each edge's street, with its flows in both directions."""
        before, after = self._both_ways(edges)
        return street_columns(self.traffic.graph, edges) | {
            "Before": list(map(amount, before)),
            "After": list(map(amount, after)),
            "Change": ["+-"[int(each < 0)] + amount(abs(each)) for each in after - before],
        }

    def details(self, edges: list[int]) -> list[dict[str, Any]]:
        """The same for programs."""
        before, after = self._both_ways(edges)
        columns = wording.edge_columns(self.traffic.graph, edges)
        return wording.records(
            columns | {"flow_before": before.tolist(), "flow_after": after.tolist()}
        )

    def json(self) -> dict[str, Any]:
        return {"gaining": self.details(self._most(1)), "losing": self.details(self._most(-1))}

    def table(self) -> dict[str, list[Any]]:
        """A row for each link, in the file's order."""
        columns = {name: wording.distances_or_null(each) for name, each in self._columns.items()}
        return link_columns(self.traffic) | columns

    def layers(self, refined: Graph, widest: float | None = None) -> list[Layer]:
        """Bands on a refinement of the graph. `widest` is the change that sets their scale."""
        widest = self.largest if widest is None else widest
        parents = self.traffic.edges_of(refined, range(refined.num_edges))
        least = max(min(limits(widest), default=np.inf), self._noise)
        unit = f" per {ESTIMATED_TRIPS:,} trips" * self.traffic.trips.is_estimate
        layers = []
        for sign, colour, label in ((-1, LOSS, "{} fewer"), (1, GAIN, "{} more")):
            for direction, changes in enumerate(self._changes):
                sizes = np.append(sign * changes, 0)[parents]
                edges = np.flatnonzero(sizes >= least)
                columns = {
                    name: np.array(wording.distances_or_null(each[parents[edges]]), object)
                    for name, each in self._columns.items()
                }
                layers += band_layers(
                    refined,
                    edges,
                    sizes[edges],
                    widest,
                    colour,
                    label + unit,
                    columns,
                    direction > 0,
                )
        return layers

    @cached_property
    def _changes(self) -> Reals:
        """A row for each direction."""
        before, after = self.before, self.after
        return np.stack([after.flows - before.flows, after.back_flows - before.back_flows])

    @property
    def _noise(self) -> float:
        return _NOISE * float(self.before.flows.max(initial=0)) + 1e-9

    @cached_property
    def _columns(self) -> dict[str, Reals]:
        before, after = self.before, self.after
        columns = {"flow_before": before.flows, "flow_after": after.flows}
        columns |= {
            "change": self._changes[0],
            "time_before": before.times,
            "time_after": after.times,
        }
        if not self.traffic.graph.directed or before.back_flows.any() or after.back_flows.any():
            columns |= {"flow_back_before": before.back_flows, "flow_back_after": after.back_flows}
        return columns

    def _both_ways(self, edges: list[int] | Ids) -> list[Reals]:
        return [self.traffic.two_way_flows(each)[edges] for each in (self.before, self.after)]

    def _most(self, sign: int) -> list[int]:
        """An edge for each name. Streets with none count as one where they meet."""
        graph = self.traffic.graph
        before, after = self._both_ways(np.arange(graph.num_edges))
        sizes, groups = sign * (after - before), index_of(graph).streets.ids
        order = np.argsort(-sizes.round(6), kind="stable")
        order = order[sizes[order] > self._noise]
        names = np.array(pick(graph.labels.edge_names, order) or [""] * len(order), object)
        if (names != "").any():
            unnamed = order[names == ""]
            joined = lowest_connected(
                graph.num_vertices, graph.tails[unnamed], graph.heads[unnamed]
            )
            groups = joined[graph.tails]
        found: dict[object, int] = {}
        for edge, name in zip(order.tolist(), names, strict=True):
            found.setdefault(name or groups[edge], edge)
            if len(found) == _LISTED:
                break
        return list(found.values())


def street_columns(graph: Graph, edges: list[int]) -> dict[str, list[str]]:
    """What tells each edge's street from the others."""
    spots = Spots(Places(graph), graph, edges)
    return {"Street": spots.titles, "Between": spots.between}
