"""Where each barrier stands, and how the people on its street come and go.

A plan's rules are about junctions, but people live between them. So a closed street gets one
barrier at one of its ends, and is reached from the other. docs/problems/plans.md has the table.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, no_ids
from oddpath_solver.graph.adjacency import undirected
from oddpath_solver.graph.roads import PASSABLE, RoadClass, RoadForm
from oddpath_solver.planning.moves import UNREACHED, count_moves
from oddpath_solver.planning.results import Treatment, TreatmentKind
from oddpath_solver.planning.streets import closure_costs
from oddpath_solver.planning.trip import ORIGIN, Mask, Trip

_CLASSES_WITHOUT_FRONTAGE = (RoadClass.MOTORWAY, RoadClass.TRUNK, RoadClass.FERRY)
_FORMS_WITHOUT_FRONTAGE = int(
    RoadForm.SLIP_ROAD | RoadForm.ROUNDABOUT | RoadForm.TUNNEL | RoadForm.BRIDGE
)

_SHUT_IN, _BY_LIFTING_BANS, _FREE = range(3)
"""How a closed street can be reached from one of its ends, from worst to best."""


class _Segment(NamedTuple):
    """The edges of a street between two neighbouring vertices."""

    edges: list[int]
    one_way: list[int]
    """Its legal edges, if they all run the same way."""
    runs: bool
    cost: float
    cheapest: int


class _Layout(NamedTuple):
    """A street with its barrier as near as may be to the start of `way`."""

    way: int
    vertices: list[int]
    segments: list[_Segment]
    place: int
    """The segment that the barrier stands on."""


class StreetTreater:
    """Keeps the people on `closed` streets in reach of the trip's origin."""

    def __init__(self, trip: Trip, closed: Flags) -> None:
        self._trip, self._graph, self._closed = trip, trip.graph, closed
        self._classes = trip.graph.road_column("road_classes")
        self._forms = trip.graph.road_column("road_forms")
        self._access = trip.graph.road_column("access")
        self._hops = count_moves(trip.moves, trip.homes(ORIGIN), closed)

    def treat(self, edges: Ids, fixed: Collection[int] = ()) -> list[Treatment]:
        """For each edge's street. A barrier on one of the `fixed` edges stays there."""
        of_edge = self._trip.streets.of_edge
        members: dict[int, list[int]] = {street: [] for street in of_edge[edges].tolist()}
        for edge in np.flatnonzero(self._trip.streets.marked(edges)[of_edge]).tolist():
            members[int(of_edge[edge])].append(edge)
        return [
            self._treat(street, members[street], edge if edge in fixed else None)
            for edge, street in zip(edges.tolist(), of_edge[edges].tolist(), strict=True)
        ]

    def _treat(self, street: int, edges: list[int], fixed: int | None) -> Treatment:
        vertices, segments = self._line(street, edges)
        layouts = [
            _lay_out(2 * street, vertices, segments, fixed),
            _lay_out(2 * street + 1, vertices[::-1], segments[::-1], fixed),
        ]
        runs = [bool(self._trip.streets.legal_edge[each.way] != NONE) for each in layouts]
        is_one_way = runs[0] != runs[1]
        is_empty = is_one_way and not self._has_frontage(edges)
        if fixed is not None and layouts[0].place != layouts[1].place:
            chosen = min(layouts, key=lambda each: each.place)
        elif is_one_way:
            chosen, other = layouts if runs[0] else layouts[::-1]
            if not is_empty and self._reach(chosen) == _SHUT_IN < self._reach(other):
                chosen = other
        else:
            chosen = max(layouts, key=self._merit)

        two_way = [] if is_empty else [edge for each in segments for edge in each.one_way]
        kind = TreatmentKind.MADE_TWO_WAY if two_way else TreatmentKind.DEAD_END
        is_used = not is_empty and any(each.runs for each in segments)
        reaches = self._reaches(chosen) if is_used else []
        were_served = self._trip.served[[vertices[0], vertices[-1]]]
        return Treatment(
            TreatmentKind.EMPTY if is_empty else kind,
            chosen.segments[chosen.place].cheapest,
            chosen.vertices[chosen.place],
            chosen.vertices[-1],
            np.array([edge for each in chosen.segments for edge in each.edges], np.int32),
            np.array(sorted(two_way), np.int32) if two_way else no_ids(),
            _BY_LIFTING_BANS in reaches,
            _SHUT_IN in reaches and bool(were_served.all() if is_one_way else were_served.any()),
        )

    def _line(self, street: int, edges: list[int]) -> tuple[list[int], list[_Segment]]:
        """The street's vertices and segments, in order from its first end."""
        tails, heads = self._graph.tails[edges].tolist(), self._graph.heads[edges].tolist()
        between: dict[int, dict[int, list[int]]] = {}
        for edge, tail, head in zip(edges, tails, heads, strict=True):
            shared = between.setdefault(tail, {}).setdefault(head, [])
            between.setdefault(head, {})[tail] = shared
            shared.append(edge)
        vertices, segments = [int(self._trip.streets.start[2 * street])], []
        while between[here := vertices[-1]]:
            onward, shared = between[here].popitem()
            between[onward].pop(here, None)
            vertices.append(onward)
            segments.append(self._segment(shared))
        return vertices, segments

    def _segment(self, edges: list[int]) -> _Segment:
        graph, costs = self._graph, closure_costs(self._graph)
        legal = [edge for edge in edges if self._access[edge] != PASSABLE]
        is_one_way = graph.directed and len({int(graph.tails[edge]) for edge in legal}) == 1
        cost, cheapest = min((float(costs[edge]), edge) for edge in edges)
        return _Segment(edges, legal if is_one_way else [], bool(legal), cost, cheapest)

    def _has_frontage(self, edges: list[int]) -> bool:
        """The short open stretches of a tunnel's bore are its approaches, where nobody lives."""
        forms, weights = self._forms[edges], self._graph.weights[edges]
        fronts = ~np.isin(self._classes[edges], _CLASSES_WITHOUT_FRONTAGE)
        fronts &= forms & _FORMS_WITHOUT_FRONTAGE == 0
        is_bore = weights[forms & RoadForm.TUNNEL != 0].sum() > weights.sum() / 2
        return bool(fronts.any() and not is_bore)

    def _merit(self, layout: _Layout) -> tuple[object, ...]:
        """Of the two ends of a two-way street, the barrier takes the one for which this is more."""
        others = self._roads_at(layout.way)
        edge = layout.segments[layout.place].cheapest
        # To close a cul-de-sac at its tip would close nothing.
        is_tip = not others and not self._is_end[layout.vertices[0]]
        return (
            not is_tip,
            self._reach(layout) if any(each.runs for each in layout.segments) else _FREE,
            -layout.place,
            not self._forms[edge] & RoadForm.TUNNEL,
            len(others) > 1,
            others,
        )

    def _roads_at(self, way: int) -> list[int]:
        """How important each other street is where this way starts, the most important first."""
        streets, arcs = self._trip.streets, undirected(self._graph)
        junction = streets.start[way]
        ranks: dict[int, int] = {}
        for edge in (
            arcs.dart[arcs.first_out[junction] : arcs.first_out[junction + 1]] >> 1
        ).tolist():
            street = int(streets.of_edge[edge])
            is_open = self._access[edge] != PASSABLE and not self._closed[street]
            rank = len(RoadClass) - int(self._classes[edge] or RoadClass.UNCLASSIFIED)
            ranks[street] = max(ranks.get(street, 0), rank if is_open else 0)
        del ranks[way >> 1]
        return sorted(ranks.values(), reverse=True)

    def _reach(self, layout: _Layout) -> int:
        return min(self._reaches(layout))

    def _reaches(self, layout: _Layout) -> list[int]:
        """For the part behind the barrier, and for any part before it."""
        ways = (layout.way ^ 1, layout.way) if layout.place else (layout.way ^ 1,)
        return [self._reach_by(way, layout.segments) for way in ways]

    def _reach_by(self, way: int, segments: list[_Segment]) -> int:
        """How the street can be entered by this way, and left by the other."""
        junction = self._trip.streets.start[way]
        if not self._is_gateway[junction]:
            return _SHUT_IN
        if not any(self._is_in_a_ban[each.edges].any() for each in segments):
            return _FREE
        # A direction that the street did not have is in no ban.
        is_new = self._trip.streets.legal_edge[[way, way ^ 1]] == NONE
        is_new &= all(each.one_way for each in segments) and not is_new.all()
        enters = is_new[0] or self._is_reached(2 * way + 1)
        leaves = is_new[1] or self._is_reached(2 * (way ^ 1))
        return _FREE if enters and leaves else _BY_LIFTING_BANS

    def _is_reached(self, group: int) -> bool:
        """Whether a route from or to the origin has one of a group of `Moves.landing`."""
        moves = self._trip.moves
        positions = moves.landing[moves.first_landing[group] : moves.first_landing[group + 1]]
        return bool((self._hops[positions ^ 1] < UNREACHED).any())

    @cached_property
    def _is_gateway(self) -> Mask:
        """For each vertex, whether trips to and from the origin can go on from it."""
        served = self._trip.round_trips(self._hops)
        served[np.setdiff1d(self._graph.zones, self._trip.parts[ORIGIN])] = False
        return served

    @cached_property
    def _is_end(self) -> Mask:
        is_end = np.zeros(self._graph.num_vertices, np.bool_)
        is_end[np.concatenate(self._trip.areas)] = True
        return is_end

    @cached_property
    def _is_in_a_ban(self) -> Mask:
        is_in = np.zeros(self._graph.num_edges, np.bool_)
        is_in[self._graph.roads.turn_ban_edges] = True
        return is_in


def _lay_out(way: int, vertices: list[int], segments: list[_Segment], fixed: int | None) -> _Layout:
    """A stretch that nobody may drive takes the barrier first, as it parts the street already."""
    merits = [
        (fixed not in each.edges, each.cost, each.runs, place)
        for place, each in enumerate(segments)
    ]
    return _Layout(way, vertices, segments, min(merits)[-1])
