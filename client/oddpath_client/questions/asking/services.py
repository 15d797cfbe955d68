"""Which bus lines closures cut, and how much later emergency vehicles arrive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from oddpath_client.formats.transit import TransitLine, transit_lines
from oddpath_client.graph import Graph, Roads
from oddpath_client.places.finding import Places
from oddpath_client.places.reach import Waypoint
from oddpath_client.places.words import as_text
from oddpath_client.plans import ClosedStreet, Treatment, TreatmentKind
from oddpath_client.questions.asking.fields import File, Place
from oddpath_client.questions.asking.inquiry import Inquiry
from oddpath_client.questions.asking.question import Question
from oddpath_client.reports.parts import weight_name
from oddpath_client.reports.services import CutLine, Response, Services

# A station that is more metres than this from any street serves roads that the map lacks.
_FURTHEST_STATION = 500
# Sums of the same times in another order differ by less than this share.
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class ServicesQuestion(Question):
    """A question whose closures may be in the way of buses and emergency vehicles."""

    bus_routes: File | None = None
    """A GIS layer of bus and tram lines, in place of the map's own."""
    bus_gates: bool = False
    """Whether the barriers on those lines are gates that let buses through."""
    emergency: str | Sequence[Place] = ()
    """Where emergency vehicles start. By default, at the map's hospitals and fire stations."""

    def services(self, inquiry: Inquiry) -> "ServiceMeter":
        """Call this once `inquiry.graph` is final, and before a search, as it may refuse a name."""
        graph, layer = inquiry.graph, self.bus_routes and Path(self.bus_routes)
        lines = transit_lines(graph, layer or None)
        for name in ("bus_gates", "keep_bus_routes"):
            if getattr(self, name, False) and not lines:
                inquiry.warnings.append(
                    f"`{name}` changes nothing, as the map has no bus or tram lines: "
                    "give a layer of them with `bus_routes`"
                )
        named = {}
        with inquiry.looking_up("emergency"):
            for text in map(as_text, self.emergency):
                named[inquiry.places.waypoint(text)[1]] = [inquiry.places.vertex(text)]
        return ServiceMeter(inquiry, lines, self.bus_gates, named or _stations(inquiry.places))


@dataclass(frozen=True)
class ServiceMeter:
    inquiry: Inquiry
    lines: list[TransitLine]
    gated: bool
    origins: dict[str, list[int]]
    """By what a report calls them, the vertices from the nearest of which help comes."""

    @property
    def line_edges(self) -> list[int]:
        """All the edges that a bus or a tram takes."""
        return sorted({edge for line in self.lines for edge in line.edges.tolist()})

    def lines_cut(self, treatments: Sequence[Treatment]) -> Services:
        """The part that needs no call to the server."""
        barrier = np.full(self.inquiry.graph.num_edges, -1)
        for at, each in enumerate(treatments):
            barrier[each.edges] = at
        met = ((line, np.setdiff1d(barrier[line.edges], [-1]).tolist()) for line in self.lines)
        cut = [CutLine(line, barriers) for line, barriers in met if barriers]
        return Services(self.inquiry.graph, len(self.lines), cut, self.gated)

    def measure(
        self,
        treatments: Sequence[Treatment],
        existing: Sequence[Treatment] = (),
        two_way: Sequence[int] = (),
    ) -> Services:
        """What closures do on top of the `existing` ones, if the open `two_way` edges become so."""
        found = self.lines_cut(treatments)
        if not self.origins or not treatments:
            return found
        gates = found.bus_gates
        closed = [*existing, *(each for at, each in enumerate(treatments) if at not in gates)]
        graph = self.inquiry.graph
        is_timed = "seconds" in weight_name(graph)
        seconds = graph.weights if is_timed else graph.labels.travel_seconds
        weights = graph.weights if seconds is None else seconds
        network = _with_depots(graph, weights, list(self.origins.values()), two_way)
        ways_back = range(graph.num_edges, graph.num_edges + len(two_way))
        remote = self.inquiry.client.upload(network)
        depots = np.arange(graph.num_vertices, network.num_vertices)
        places = _inhabited(graph, closed)
        before, after = (
            remote.matrix(
                depots, places, closed=[*(ClosedStreet(e.edges, e.edge) for e in streets), *shut]
            )
            for streets, shut in ((existing, ways_back), (closed, ()))
        )
        responses = []
        for origin, then, now in zip(self.origins, before, after, strict=True):
            added = np.subtract(now, then, out=np.zeros(len(now)), where=np.isfinite(now))
            lost = int((np.isfinite(then) & np.isinf(now)).sum())
            worst = int(added.argmax())
            if added[worst] > _ROUNDING * then[worst]:
                figures = float(added[worst]), float(then[worst]), int(places[worst])
                responses.append(Response(origin, *figures, lost))
            else:
                responses.append(Response(origin, 0.0, 0.0, None, lost))
        return replace(found, responses=responses, in_seconds=seconds is not None)


def _stations(places: Places) -> dict[str, list[int]]:
    """The map's stations, kind by kind."""
    graph, measure, kinds = places.index.graph, places.measure, dict[str, dict[int, str]]()
    for name, kind, point in zip(*graph.labels.stations or ((), (), ()), strict=True):
        (snap,) = places.index.reach.snaps([Waypoint(point=point, is_landmark=True)], True)
        if snap is not None and snap.taken.distance <= measure.typical(_FURTHEST_STATION):
            ends = graph.heads if snap.taken.share > 0.5 else graph.tails
            kinds.setdefault(kind, {})[int(ends[snap.taken.edge])] = name
    return {
        f"the nearest of {len(own):,} {kind}s" if len(own) > 1 else min(own.values()): list(own)
        for kind, own in kinds.items()
    }


def _with_depots(
    graph: Graph, weights: np.ndarray, origins: list[list[int]], two_way: Sequence[int]
) -> Graph:
    """The graph, the ways back along `two_way`, and a vertex that leads to each set of origins.

    So one search serves a set, however many stations it has.
    """
    depots, starts = graph.num_vertices + np.arange(len(origins)), np.concatenate(origins)
    turned, free, roads = np.array(two_way, int), np.zeros(len(starts), np.int32), graph.roads
    columns = {
        name: np.r_[column, column[turned], free]
        for name in ("access", "road_classes", "road_forms")
        if len(column := getattr(roads, name))
    }
    return Graph(
        np.r_[graph.tails, graph.heads[turned], np.repeat(depots, list(map(len, origins)))],
        np.r_[graph.heads, graph.tails[turned], starts],
        np.r_[weights, weights[turned], free],
        directed=graph.directed,
        zones=np.r_[np.setdiff1d(graph.zones, starts), depots],
        roads=Roads(
            turn_ban_sizes=roads.turn_ban_sizes, turn_ban_edges=roads.turn_ban_edges, **columns
        ),
    )


def _inhabited(graph: Graph, closed: Sequence[Treatment]) -> np.ndarray:
    """The vertices that are not inside a street which its barrier leaves empty."""
    is_used = np.ones(graph.num_edges, bool)
    for each in closed:
        is_used[each.edges] = each.kind is not TreatmentKind.EMPTY
    return np.union1d(graph.tails[is_used], graph.heads[is_used])
